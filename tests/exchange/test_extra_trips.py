"""A plan's extra trains, exported and imported again."""

from dataclasses import replace

import pytest

from ahsync import Comparison, InputError, Parameters, compare, export_timetable
from ahsync.completion.complete import complete
from ahsync.domain.case import Call, Train
from ahsync.domain.naming import train_labels
from ahsync.exchange.request import Source
from ahsync.exchange.write.gtfs.export import export_feed
from ahsync.rules.runs import shifted
from tests.builders import at
from tests.exchange.samples import (
    EVERY_20,
    STOPS,
    TRIPS,
    feed,
    feed_table,
    from_feed,
    imported,
    stops,
)
from tests.exchange.test_real_files import line, raw
from tests.tables.samples import told

OPERABLE = Parameters.operable()
ROUTES = "route_id,route_short_name,route_type\nR,Red,2\nS,Slow,2\n"
LISTED = {
    "local": {"route_id": "S", "direction_id": "0", "block_id": "7", "shape_id": "long"},
    "back": {"direction_id": "1", "trip_headsign": "Train 55", "shape_id": "home"},
}


def repeating(today, name, start, end, leaves, called="Extra"):
    """The part of one of today's trains between two stations, at another time."""
    calls = next(train.calls for train in today.trains if train.name == name)
    way = [call.station for call in calls]
    first, *between, last = calls[way.index(start) : way.index(end) + 1]
    part = replace(first, arrival=None), *between, replace(last, departure=None)
    return shifted(Train(called, part), at(leaves) - first.departure)


def adding(today, *trains):
    return Comparison(today, replace(today, trains=(*today.trains, *trains)), OPERABLE)


def exported(data, package):
    return export_feed(Source(data, "feed.zip"), package)


def rows_of(data, file, trip="Extra"):
    return [row for row in feed_table(data, file) if row["trip_id"] == trip]


def test_an_extra_train_is_a_new_trip_like_the_one_that_it_repeats():
    data = feed(listed=LISTED, routes=ROUTES)
    today = complete(from_feed(data, both=True), OPERABLE)
    package = adding(today, repeating(today, "local", "City Central", "Coast", "3:25"))
    new = exported(data, package)
    assert rows_of(new.data, "trips.txt") == [
        {
            **{"route_id": "S", "service_id": "week", "trip_id": "Extra", "direction_id": "0"},
            **{"block_id": "", "shape_id": "", "trip_headsign": "Coast"},
            "trip_short_name": "Extra",
        }
    ]
    assert [list(row.values())[1:5] for row in rows_of(new.data, "stop_times.txt")] == [
        ["03:25:00", "03:25:00", "C1", "1"],
        ["03:35:00", "03:36:00", "M", "2"],
        ["03:45:00", "03:47:00", "A", "3"],
        ["04:15:00", "04:15:00", "K", "4"],
    ]
    assert "Extra (like local)" in told(new, "assumed")
    assert stops(from_feed(new.data, both=True)) == stops(package.plan)


def test_extra_trains_go_with_moves_and_with_each_other_and_take_no_id_that_is_used():
    data = feed(TRIPS | {"Extra": "F 5:00, V 5:30"}, LISTED, routes=ROUTES, frequencies=EVERY_20)
    today = complete(from_feed(data, both=True), OPERABLE)
    home = repeating(today, "55", "Coast", "City Central", "25:10")
    short = repeating(today, "local 12:00", "Mill", "Airport", "4:00", called="Shuttle")
    trains = (*(shifted(train, 2) for train in today.trains), home, short)
    package = Comparison(today, replace(today, trains=trains), OPERABLE)
    new = exported(data, package).data
    [trip] = rows_of(new, "trips.txt", "Extra-2")
    assert (trip["route_id"], trip["direction_id"], trip["shape_id"]) == ("R", "1", "home")
    assert stops(from_feed(new, both=True)) == stops(package.plan)


def test_a_train_like_none_of_todays_takes_the_usual_platforms_of_its_direction():
    trips = {"a": "C1 7:00, A 7:20, K 7:50", "b": "M2 8:10, A 8:20", "c": "A 9:00, M 9:10, C 9:20"}
    data = feed(trips)
    today = complete(from_feed(data, both=True), OPERABLE)
    calls = (
        Call("City Central", None, at("5:00")),
        Call("Mill", at("5:12"), at("5:13"), alighting=False),
        Call("Airport", at("5:25"), at("5:26")),
        Call("Coast", at("5:59"), None),
    )
    rows = rows_of(exported(data, adding(today, Train("Extra", calls))).data, "stop_times.txt")
    assert [(row["stop_id"], row["drop_off_type"]) for row in rows] == [
        ("C1", "0"),
        ("M2", "1"),
        ("A", "0"),
        ("K", "0"),
    ]


def test_an_extra_trains_times_go_back_to_the_feeds_clock():
    zoned = STOPS.replace("parent_station", "parent_station,stop_timezone")
    data = feed(stops=zoned.replace("A,Airport,50,8.4,", "A,Airport,50,8.4,,Europe/Berlin"))
    today = complete(from_feed(data), OPERABLE)

    def leaving(time):
        return exported(data, adding(today, repeating(today, "local", "Mill", "Coast", time)))

    assert rows_of(leaving("3:25").data, "stop_times.txt")[0]["departure_time"] == "02:25:00"
    with pytest.raises(InputError, match="Extra would start before 00:00"):
        leaving("0:30")


def test_an_extra_train_is_checked_against_trips_that_the_case_lacks():
    data = feed()
    case = from_feed(data)
    kept = tuple(train for train in case.trains if train.name != "express")
    today = complete(replace(case, trains=kept, links=()), OPERABLE)
    new = exported(data, adding(today, repeating(today, "local", "City Central", "Coast", "8:01")))
    assert "express and Extra (headway after City Central" in told(new, "warning")


def test_a_draft_that_drops_a_train_is_a_table_and_no_feed(tmp_path):
    today = complete(from_feed(), OPERABLE)
    draft = Comparison(today, replace(today, trains=today.trains[1:]), OPERABLE)
    with pytest.raises(InputError, match="drops or reroutes 07:00 City Central–East"):
        exported(feed(), draft)
    export_timetable(draft, tmp_path / "new.csv")
    assert stops(imported((tmp_path / "new.csv").read_bytes())) == stops(draft.plan)


@pytest.mark.parametrize("layout", ["long", "stations-down", "stations-across"])
def test_a_table_has_the_extra_train_without_its_estimated_passes(layout, tmp_path):
    today = complete(from_feed(both=True), OPERABLE)
    package = adding(today, repeating(today, "back", "Coast", "City Central", "3:25"))
    export_timetable(package, tmp_path / "new.csv", layout=layout)
    again = imported((tmp_path / "new.csv").read_bytes())
    assert stops(again) == stops(package.plan)
    [extra] = (train for train in again.trains if train.name == "Extra")
    assert "Mill" not in [call.station for call in extra.calls if call.arrival]


def test_a_trip_with_no_number_is_not_called_by_its_id():
    trips = {"17": TRIPS["local"], "18": TRIPS["night"]}
    labels = train_labels(from_feed(feed(trips, {"18": {"trip_short_name": "3202"}})))
    assert labels == {"17": "07:00 City Central–East (from West)", "3202": "3202"}


def test_new_jersey_with_an_extra_train_has_the_same_hours_when_imported_again(shared):
    data, flights = (
        raw(shared, "gtfs/njtransit-rail-2014.zip"),
        raw(shared, "flights/ewr-2013-04-17.csv"),
    )
    options = line("2014-04-16", "148", "105", "37953")
    case = imported(data, flights, options, both=True)
    today, ends = complete(case, OPERABLE), ("NEW BRUNSWICK", "NEWARK PENN STATION")
    name = next(
        train.name
        for train in today.trains
        if (train.arrival_at(ends[1]) or 0) - (train.departure_from(ends[0]) or 9999) == 41
        and train.arrival_at(today.transfer_station)
    )
    package = adding(today, repeating(today, name, *ends, "3:25"))
    new = exported(data, package)
    again = compare(case, imported(new.data, flights, options, both=True), OPERABLE)
    assert again.train_changes.rows() == [("Extra", "added", None, *ends, at("3:25"))]
    assert (again.after.moved_trains, again.faults, told(new, "warning")) == (0, [], "")
    assert again.passenger_time == package.passenger_time
    assert package.passenger_time.net_hours_saved > 90
