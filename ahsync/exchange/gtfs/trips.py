"""The trips of a feed on one date."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate, pairwise
from typing import NamedTuple

from ahsync.domain.case import Call
from ahsync.domain.clock import clock
from ahsync.exchange.gtfs.feed import Feed, read_calendar
from ahsync.exchange.gtfs.stations import Point, read_stations
from ahsync.exchange.rail.network import Network, Times, great_circle
from ahsync.exchange.request import date_error
from ahsync.tables import cells, limits
from ahsync.tables.findings import Findings, count, quoted, some
from ahsync.tables.table import Row

BLANK, UNREADABLE = -1, -2
_DAY = 86_400


class Visit(NamedTuple):
    """A row of stop_times.txt as whole numbers, so that millions fit in memory."""

    sequence: int
    row: int
    station: int
    arrival: int
    departure: int
    boarding: int
    alighting: int


@dataclass(frozen=True, slots=True)
class FeedTrip:
    """`offset` is the seconds by which a run of frequencies.txt follows its template."""

    trip_id: str
    name: str
    labels: tuple[str, ...]
    stops: tuple[str, ...]
    packed: "array[int]"
    points: Mapping[str, Point]
    offset: int | None = None

    def visits(self) -> list[Visit]:
        return _unpack(self.packed)

    def seconds(self) -> list[tuple[int, int] | None]:
        """Each visit's arrival and departure. One serves for both, and 00:10 may follow 23:50."""
        found: list[tuple[int, int] | None] = []
        latest = 0
        for visit in self.visits():
            given = [t + (self.offset or 0) for t in (visit.arrival, visit.departure) if t >= 0]
            for place, time in enumerate(given):
                given[place] = latest = time + _DAY * (latest - time > _DAY * 3 // 4)
            found.append((given[0], given[-1]) if given else None)
        return found

    def times(self) -> Times:
        return [(t[0] // 60, t[1] // 60) if t else (None, None) for t in self.seconds()]

    def calls(self, picks: Sequence[int], findings: Findings) -> tuple[Call, ...]:
        visits, given = self.visits(), self.seconds()
        for visit in visits:
            if UNREADABLE in (visit.arrival, visit.departure):
                remedy = "Write it as HH:MM:SS."
                findings.problem("A time cannot be read.", remedy, "stop_times.txt", visit.row)
        seconds = self._interpolated(given)
        picked = [times for k in picks if (times := seconds[k])]
        flat = [time for times in picked for time in times][1:-1]
        if len(picked) < len(picks) or flat != sorted(flat) or flat[0] < 0:
            where = f"stop_times.txt, row {visits[picks[0]].row}"
            findings.note(
                "left out", f"{self.name}: its times are missing or run backwards ({where})."
            )
            return ()
        if any(time % 60 for k in picks for time in given[k] or ()):
            findings.note("assumed", "The feed's times were cut to whole minutes.")
        if not all(given[k] for k in picks):
            findings.note("assumed", "Stops that the feed gives no time were timed by distance.")
        return tuple(
            Call(
                self.stops[k],
                None if k == picks[0] else arrival // 60,
                None if k == picks[-1] else departure // 60,
                boarding=bool(visits[k].boarding) or k == picks[-1],
                alighting=bool(visits[k].alighting) or k == picks[0],
                assumed=() if given[k] else ("arrival", "departure"),
            )
            for k, (arrival, departure) in zip(picks, picked, strict=True)
        )

    def km(self, stop: int) -> None:
        """shape_dist_traveled has no fixed unit, so it is not used."""

    def _interpolated(self, given: list[tuple[int, int] | None]) -> list[tuple[int, int] | None]:
        filled = list(given)
        timed = [(place, times) for place, times in enumerate(given) if times]
        for (start, (_, leaves)), (end, (arrives, _)) in pairwise(timed):
            points = [self.points.get(stop) for stop in self.stops[start : end + 1]]
            steps = [great_circle(a, b) if a and b else 0 for a, b in pairwise(points)]
            covered = list(accumulate(steps if all(steps) else [1.0] * len(steps)))
            for place, part in enumerate(covered[:-1], start + 1):
                time = leaves + round((arrives - leaves) * part / covered[-1])
                filled[place] = time, time
        return filled


def _unpack(packed: "array[int]") -> list[Visit]:
    size = len(Visit._fields)
    return sorted(Visit(*packed[start : start + size]) for start in range(0, len(packed), size))


def read_network(feed: Feed, day: date | None) -> Network:
    labels = _running(feed, day)
    ids, points = read_stations(feed)
    stations = list(dict.fromkeys(ids.values()))
    patterns: dict[tuple[str, ...], tuple[str, ...]] = {}
    trips = {}
    for trip_id, packed in _stop_times(feed, labels, ids, stations).items():
        stops = tuple(stations[visit.station] for visit in _unpack(packed))
        stops = patterns.setdefault(stops, stops)
        trips[trip_id] = FeedTrip(
            trip_id, labels[trip_id][0], labels[trip_id], stops, packed, points
        )
    if idle := [own[0] for trip_id, own in labels.items() if trip_id not in trips]:
        feed.findings.note("left out", f"Trips with no stop times: {some(idle)}.")
    expanded = list(_with_frequencies(feed, trips))
    feed.findings.raise_problems()
    feed.findings.note("kept", f"{feed.name} has {count(len(expanded), 'trip')} on {day}.")
    return Network(feed.name, expanded, ids, points, gtfs_date=day)


def _running(feed: Feed, day: date | None) -> dict[str, tuple[str, ...]]:
    """The trips of a day, each with its name and then its other labels."""
    calendar = read_calendar(feed)
    feed.findings.raise_problems()
    services = calendar.services(day) if day else set()
    used, rows = set(), []
    for row in feed.rows("trips.txt", "trip_id service_id", "route_id trip_short_name"):
        used.add(row["service_id"])
        if row["service_id"] in services:
            short = row.name("trip_short_name", needed=False)
            rows.append((row["trip_id"], row.name("trip_id"), short, row["route_id"]))
    if not rows:
        message = f"Nothing runs on {day}." if day else "A feed covers many dates."
        raise date_error(message, calendar.dates(used), "date", feed.name)
    routes = {
        row["route_id"]: [row.name(f"route_{n}_name", needed=False) for n in ("short", "long")]
        for row in feed.rows("routes.txt", "route_id", "route_short_name route_long_name")
    }
    trips_of = Counter(route for *_, route in rows)
    labels = {}
    for trip_id, own, short, route in rows:
        names = [name for name in routes.get(route, []) if name]
        # Some feeds have a route for each train, named "ICE 123".
        numbered = [n for n in names if trips_of[route] <= 3 and re.fullmatch(r"\w+ \d+", n)]
        labels[trip_id] = (short or next(iter(numbered), own), own, *names)
    return labels


def _stop_times(
    feed: Feed, running: Mapping[str, object], ids: Mapping[str, str], stations: list[str]
) -> dict[str, "array[int]"]:
    number = {station: place for place, station in enumerate(stations)}
    needed = "trip_id stop_id stop_sequence arrival_time departure_time"
    packed: dict[str, array[int]] = {}
    for row in feed.rows("stop_times.txt", needed, "pickup_type drop_off_type"):
        if row["trip_id"] not in running or not row["stop_id"]:  # no stop: an on-demand zone
            continue
        sequence = row["stop_sequence"].removesuffix(".0")
        if row["stop_id"] not in ids:
            row.problem(f"The stop {quoted(row['stop_id'])} is not in stops.txt.", "Add it there.")
        elif not (sequence.isdecimal() and len(sequence) < 10):
            row.problem(f"The stop_sequence cannot be {quoted(sequence)}.", "Give a whole number.")
        else:
            visit = (int(sequence), row.number, number[ids[row["stop_id"]]])
            times = _seconds(row["arrival_time"]), _seconds(row["departure_time"])
            rules = row["pickup_type"] != "1", row["drop_off_type"] != "1"
            packed.setdefault(row["trip_id"], array("i")).extend(visit + times + rules)
    return packed


def _seconds(text: str) -> int:
    try:
        return cells.seconds(text)
    except cells.CellError:
        return BLANK if cells.is_nothing(text) else UNREADABLE


def _with_frequencies(feed: Feed, trips: dict[str, FeedTrip]) -> Iterator[FeedTrip]:
    """A trip of frequencies.txt is a template, and gives a trip for each of its starts."""
    starts: dict[str, set[int]] = {}
    total = 0
    for row in feed.rows("frequencies.txt", "trip_id start_time end_time headway_secs"):
        if row["trip_id"] in trips:
            total += len(span := _starts(row))
            limits.refuse_above(limits.FEED_TRIPS // 4, total, "trips", "frequencies.txt")
            starts.setdefault(row["trip_id"], set()).update(span)
    if starts:
        message = (
            f"frequencies.txt gives {count(total, 'trip')}, taken to run exactly at its headways."
        )
        feed.findings.note("assumed", message)
    for trip in trips.values():
        if trip.trip_id not in starts:
            yield trip
            continue
        _, leaves = trip.seconds()[0] or (0, 0)
        for start in sorted(starts[trip.trip_id]):
            yield replace(trip, name=f"{trip.name} {clock(start // 60)}", offset=start - leaves)


def _starts(row: Row) -> range:
    start, end = row.read("start_time", cells.seconds), row.read("end_time", cells.seconds)
    step = row.whole("headway_secs", 1, _DAY)
    if start is not None and end is not None and step:
        return range(start, end, step)
    if not row.faulty:
        row.problem("A time or the headway is missing.", "Fill it in.")
    return range(0)
