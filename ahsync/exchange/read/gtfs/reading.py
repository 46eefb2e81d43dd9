"""Reading the trips of a feed on one date. A trip carries its faults, to be told if it is kept."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from ahsync.domain.clock import clock
from ahsync.exchange.network import Network, Trip
from ahsync.exchange.read.gtfs.calendar import Calendar
from ahsync.exchange.read.gtfs.feed import Feed
from ahsync.exchange.read.gtfs.names import Listed, public_numbers
from ahsync.exchange.read.gtfs.stations import Stations, read_stations
from ahsync.exchange.read.gtfs.stop_times import FILE, StopTimes
from ahsync.exchange.read.gtfs.transfers import read_transfers
from ahsync.exchange.read.gtfs.trips import listed_trips
from ahsync.exchange.read.services import with_services
from ahsync.exchange.request import date_error
from ahsync.tables import limits
from ahsync.tables.findings import Advice, count, some
from ahsync.tables.midnight import DAY, SLIP
from ahsync.tables.table import NO_HINTS, Hints
from ahsync.tables.times import seconds

_READ_FILES = {
    *("agency.txt", "stops.txt", "routes.txt", "trips.txt", "stop_times.txt"),
    *("calendar.txt", "calendar_dates.txt", "frequencies.txt", "transfers.txt"),
}


def read_network(
    feed: Feed,
    day: date | None,
    flown: Callable[[], Collection[date]] = set,
    hints: Hints = NO_HINTS,
) -> Network:
    """If the day is missing or has no trips, one is proposed that is like the days `flown`."""
    calendar = Calendar(feed)
    listed = _listed(feed, calendar, day, 1, hints)
    if not (day and listed and listed[0]):
        message = f"Nothing runs on {day}." if day else "A feed covers many dates."
        if day and hints.omitted:
            message = Advice("Nothing runs on {}, or {omit} leaves out all that does.", day)
        if usual := calendar.usual_day(flown()):
            message = Advice("{} A usual day is {}.", message, f"{usual:%A} {usual}")
        raise date_error(message, calendar.dates, "date", feed.name)
    stations = read_stations(feed)
    times = StopTimes(feed, listed, stations)
    if times.most_days > 1:  # some trip is still under way two days after it sets out
        again = feed.unheard()
        listed = _listed(again, calendar, day, times.most_days, hints) or listed
        times = StopTimes(again, listed, stations)
    idle = [trip.trip_id for trip in listed[0] if trip.trip_id not in times.packed]
    feed.findings.note_names("left out", "Trips with no stop times", idle)
    starts = _starts_by_trip(feed, times)

    def still_running(days: int) -> Iterator[Trip]:
        def may_run_late(key: str) -> bool:  # a time zone can move any trip into the next day
            is_unsure = days == 1 and (bool(stations.zones) or key in starts)
            return is_unsure or times.latest(key) >= days * DAY - SLIP

        late = _trips(listed[days], filter(may_run_late, times.packed), times, starts, stations)
        return (replace(trip, days_before=days) for trip in late)

    today = _trips(listed[0], times.packed, times, starts, stations)
    yesterday = [trip for days in range(1, len(listed)) for trip in still_running(days)]
    if runs := sum(trip.repeated for trip in today):
        message = f"frequencies.txt gives {count(runs, 'trip')}"
        feed.findings.note("assumed", f"{message}, taken to run exactly at its headways.")
    feed.findings.note("kept", f"{feed.name} has {count(len(today), 'trip')} on {day}.")
    zones = (row["agency_timezone"] for row in feed.rows("agency.txt", "", "agency_timezone"))
    transfers = read_transfers(feed, today, stations)
    feed.references.warn(feed.name, feed.findings)
    unread = sorted(feed.members.keys() - _READ_FILES)
    feed.findings.note_names("left out", f"Files of {feed.name} that are not used", unread)
    return Network(
        feed.name,
        today,
        stations.ids,
        stations.points,
        gtfs_date=day,
        joins=transfers.joins,
        change_time=transfers.change_time,
        yesterday=yesterday,
        zone=next(filter(None, zones), ""),
        zones=stations.zones,
        undefined=frozenset(times.undefined),
    )


def _listed(
    feed: Feed, calendar: Calendar, day: date | None, days_back: int, hints: Hints
) -> list[list[Listed]]:
    """The trips of a day, and of each of some days before it."""
    if not day or day.toordinal() <= days_back:
        return []
    days = [day - timedelta(back) for back in range(days_back + 1)]
    return listed_trips(feed, calendar, days, hints.omissions(feed.findings))


def _starts_by_trip(feed: Feed, times: StopTimes) -> dict[str, set[int]]:
    """The starts of each trip of frequencies.txt. A faulty row's problems go to its trip."""
    starts: dict[str, set[int]] = {}
    total, unread = 0, list[int]()
    for row in feed.rows("frequencies.txt", "trip_id start_time end_time headway_secs"):
        feed.references.check("trip", row, "trip_id", "Such rows are left out.")
        if (trip := row["trip_id"]) not in times.packed:
            continue
        start, end = row.read("start_time", seconds), row.read("end_time", seconds)
        step = row.whole("headway_secs", 1, DAY)
        if start is not None and end is not None and end < start:
            row.problem("The end_time is before the start_time.", "After midnight, write 24:10:00.")
        elif start is not None and end is not None and step:
            total += len(span := range(start, max(end, start + 1), step))
            limits.refuse_above(limits.FEED_TRIPS // 4, total, "trips", "frequencies.txt")
            starts.setdefault(trip, set()).update(span)
        elif not row.faulty:
            row.problem("A time or the headway is missing.", "Fill it in.")
        times.faults[trip] += row.faults
        unread += [row.number] * row.faulty
    if unread:
        message = f"In {feed.name}, frequencies.txt cannot be read in row {some(unread)}."
        feed.findings.warn(message, "Plans may overlook such trips. Correct it.")
    return starts


def _trips(
    listed: Sequence[Listed],
    keys: Iterable[str],
    times: StopTimes,
    starts: Mapping[str, set[int]],
    stations: Stations,
) -> list[Trip]:
    """A day's trips under their names. A template gives one for each of its starts."""
    numbers, about = public_numbers(listed, stations.ids.values()), {t.trip_id: t for t in listed}
    patterns: dict[tuple[str, ...], tuple[str, ...]] = {}  # one tuple for all trips that share it
    trips = []
    for key in filter(about.__contains__, keys):
        stops, trip_row = patterns.setdefault(stops := times.stops(key), stops), about[key]
        faults = (*times.faults.get(key, ()), *trip_row.faults)
        read, timed = partial(times.visits, key), partial(times.clock, key)
        given = numbers[key] or key, stops, read, timed, FILE, faults, trip_row.route
        trip = Trip(
            *given, key=key, block=trip_row.block, published=True, is_numbered=bool(numbers[key])
        )
        if key not in starts:
            trips.append(trip)
        for start in sorted(starts.get(key, ())):
            run = partial(timed, start - (trip.clock[0].departure or 0))
            name = f"{trip.name} {clock(start // 60)}"
            trips.append(replace(trip, name=name, read_clock=run, repeated=True))
    rows = (about[trip.key] for trip in trips)
    return with_services(
        trips,
        ((trip_row.short_name, trip_row.headsign, *trip_row.route.names) for trip_row in rows),
    )
