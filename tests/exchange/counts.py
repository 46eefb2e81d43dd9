"""A small feed, counts of its passengers, and ways to import them."""

import pytest

from ahsync.domain.errors import InputError
from ahsync.exchange.request import NO_FILE, Request, Source
from ahsync.exchange.riders.adding import add_counts
from tests.exchange.samples import FLIGHTS, LINE, feed, from_feed, imported
from tests.tables.samples import encoded

# West and East lie beyond the line, and Farm on a branch. The express passes Mill and Airport.
TRIPS = {
    "local": "W 6:45, C1 6:58-7:00, M 7:10-7:11, A 7:20-7:22, K 7:50-7:52, E 8:05",
    "second": "C 7:30, M 7:40, A 7:50, K 8:20",
    "express": "C 7:15, K 7:45",
    "night": "C 24:10, M 24:20, A 24:30, K 24:59",
    "back": "K 7:05, A 7:35, M 7:45, C 7:55",
    "branch": "F 7:00, M 7:08",
}
NAMES = {"local": {"trip_short_name": "101"}, "second": {"trip_short_name": "103"}}
UNCOUNTED = from_feed(feed(TRIPS, NAMES), both=True)
BY_TRAIN = """train,station,boardings,alightings
103,City Central,50,0
103,Mill,20,5
103,Airport,4,30
103,Coast,0,39
"""
SECOND = {"City Central": (50, 0), "Mill": (20, 5), "Airport": (4, 30), "Coast": (0, 39)}
HOURLY = "hour,origin,destination,trips\n"
AIRPORT = HOURLY + "7,C,A,30\n7,M,A,10\n7,A,C,15\n6,W,A,25\n7,C,K,6"
DAYS = "2024-03-08,7,C,M,20\n2024-03-08,7,M,C,6\n2024-03-09,7,C,M,10\n2024-03-11,7,C,M,30\n"


def new(counts, flights=FLIGHTS, both=True, trips=TRIPS, **options):
    options = {name.replace("_", "-"): value for name, value in options.items()}
    return imported(feed(trips, NAMES), flights, LINE | options, both=both, riders=counts)


def added(case, counts, **options):
    options = {name.replace("_", "-"): value for name, value in options.items()}
    source = Source(encoded({"": counts})[""], "counts.csv")
    return add_counts(case, source, Request(NO_FILE, options=options))


def riders(case):
    """The stops at which somebody gets on or off, by train."""
    found = {}
    for stop in case.riders:
        if stop.boardings or stop.alightings:
            found.setdefault(stop.train, {})[stop.station] = stop.boardings, stop.alightings
    return found


def said(case, kind=None):
    return " ".join(notice.message for notice in case.notices if kind in (None, notice.kind))


def refused(case, counts, **options):
    with pytest.raises(InputError) as error:
        added(case, counts, **options)
    return error.value.problems
