"""Reading the trips of a feed on one date. A trip carries its faults, to be told if it is kept."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from ahsync.domain.clock import clock
from ahsync.exchange.network import Network, Route, Trip
from ahsync.exchange.read.gtfs.calendar import Calendar
from ahsync.exchange.read.gtfs.feed import Feed, code
from ahsync.exchange.read.gtfs.names import Listed, public_numbers
from ahsync.exchange.read.gtfs.stations import Stations, read_stations
from ahsync.exchange.read.gtfs.stop_times import FILE, StopTimes
from ahsync.exchange.read.gtfs.transfers import read_transfers
from ahsync.exchange.read.services import with_services
from ahsync.exchange.request import date_error
from ahsync.tables import cells, limits
from ahsync.tables.findings import count
from ahsync.tables.midnight import DAY, SLIP
from ahsync.tables.rows import Row
from ahsync.tables.times import seconds
from ahsync.tables.words import A_BUS, A_REPLACEMENT

_BUS = 3
# Ferries and trolleybuses; and the extended types of replacements, buses, boats, flights and taxis.
_NOT_ON_RAILS = {4, 11, 110, *range(200, 300), *range(700, 900), *range(1000, 1300)}
_NOT_ON_RAILS |= {*range(1500, 1600)}
_LORRY_TRAIN = 112


def read_network(feed: Feed, day: date | None) -> Network:
    calendar = Calendar(feed)
    days = [day, day - timedelta(1)] if day and day > date.min else []
    listed = _listed(feed, calendar, days)
    if not listed or not listed[0]:
        message = f"Nothing runs on {day}." if day else "A feed covers many dates."
        if usual := calendar.usual_weekday():
            message += f" A usual day is {usual:%A} {usual}."
        raise date_error(message, calendar.dates, "date", feed.name)
    stations = read_stations(feed)
    times = StopTimes(feed, {trip.trip_id for own in listed for trip in own}, stations)
    idle = [trip.trip_id for trip in listed[0] if trip.trip_id not in times.packed]
    feed.findings.note_names("left out", "Trips with no stop times", idle)
    starts = _starts_by_trip(feed, times)

    def may_run_late(key: str) -> bool:  # a time zone can move any trip into the day
        return bool(stations.zones) or key in starts or times.latest(key) >= DAY - SLIP

    today = _trips(listed[0], times.packed, times, starts, stations)
    yesterday = _trips(listed[1], filter(may_run_late, times.packed), times, starts, stations)
    if runs := sum(trip.repeated for trip in today):
        message = f"frequencies.txt gives {count(runs, 'trip')}"
        feed.findings.note("assumed", f"{message}, taken to run exactly at its headways.")
    feed.findings.note("kept", f"{feed.name} has {count(len(today), 'trip')} on {day}.")
    zones = (row["agency_timezone"] for row in feed.rows("agency.txt", "", "agency_timezone"))
    transfers = read_transfers(feed, today, stations)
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


def _listed(feed: Feed, calendar: Calendar, days: Sequence[date]) -> list[list[Listed]]:
    """The trips of each day, with those that a faulty row of the calendar may concern."""
    about = "route_short_name route_long_name route_type"
    routes = {row["route_id"]: _route(row) for row in feed.rows("routes.txt", "route_id", about)}
    running = [dict.fromkeys(calendar.services(day), ()) | calendar.doubtful(day) for day in days]
    found: list[list[Listed]] = [[] for _ in days]
    optional = "route_id trip_short_name trip_headsign block_id"
    for row in feed.rows("trips.txt", "trip_id service_id", optional):
        service = row["service_id"]
        for services, own in zip(running, found, strict=True):
            if service in services:
                route = routes.get(row["route_id"]) or Route(row["route_id"])
                short = row.name("trip_short_name", needed=False)
                row.name("trip_id")
                texts = row["trip_headsign"], row["block_id"]
                problems = row.faults + services[service]
                own.append(Listed(row["trip_id"], route, short, *texts, problems))
    return found


def _starts_by_trip(feed: Feed, times: StopTimes) -> dict[str, set[int]]:
    """The starts of each trip of frequencies.txt. A faulty row's problems go to its trip."""
    starts: dict[str, set[int]] = {}
    total = 0
    for row in feed.rows("frequencies.txt", "trip_id start_time end_time headway_secs"):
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
    return starts


def _route(row: Row) -> Route:
    names = tuple(filter(None, (row["route_short_name"], row["route_long_name"])))
    kind = code(row, "route_type")
    title = cells.fold(" ".join(names))
    is_bus = re.search(A_REPLACEMENT, title) or (kind == _BUS and re.search(A_BUS, title))
    if kind == _LORRY_TRAIN:
        return Route(row["route_id"], (*names, "Freight"))
    if kind in _NOT_ON_RAILS or is_bus:
        return Route(row["route_id"], names, "road")
    return Route(row["route_id"], names, "marked" if kind == _BUS else "rail")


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
        stops, own = patterns.setdefault(stops := times.stops(key), stops), about[key]
        faults = (*times.faults.get(key, ()), *own.faults)
        read, timed = partial(times.visits, key), partial(times.clock, key)
        given = numbers[key] or key, stops, read, timed, FILE, faults, own.route
        trip = Trip(
            *given, key=key, block=own.block, published=True, is_numbered=bool(numbers[key])
        )
        if key not in starts:
            trips.append(trip)
        for start in sorted(starts.get(key, ())):
            run = partial(timed, start - (trip.clock[0].departure or 0))
            name = f"{trip.name} {clock(start // 60)}"
            trips.append(replace(trip, name=name, read_clock=run, repeated=True))
    rows = (about[trip.key] for trip in trips)
    return with_services(trips, ((own.short_name, own.headsign, *own.route.names) for own in rows))
