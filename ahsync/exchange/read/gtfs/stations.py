"""Which stops of a feed are one station: platforms of a parent, and twins under two ids."""

from collections import Counter, defaultdict
from itertools import takewhile
from typing import NamedTuple

from ahsync.domain.errors import Problem
from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Point, great_circle
from ahsync.exchange.read.gtfs.feed import Feed
from ahsync.tables import cells
from ahsync.tables.grid import TOP_ROWS
from ahsync.tables.rows import Row

_TWIN_KM = 1.0
_SHARED_LETTERS = 12


class Stop(NamedTuple):
    name: str
    point: Point | None
    parent: str
    zone: str
    faults: tuple[Problem, ...]


class Stations(NamedTuple):
    """The station of each stop id, the place and time zone of each station, and faulty ids.

    `parents` gives the outermost parent_station of each stop id, or else that id.
    """

    ids: dict[str, str]
    points: dict[str, Point]
    zones: dict[str, str]
    faults: dict[str, tuple[Problem, ...]]
    parents: dict[str, str]


def read_stations(feed: Feed) -> Stations:
    optional = "stop_name stop_lat stop_lon parent_station stop_timezone"
    rows, stops = feed.rows("stops.txt", "stop_id", optional), dict[str, Stop]()
    first, children, nameless = list[Row](), list[Row](), list[str]()
    for row in rows:
        feed.references.define("stop", row)
        stops[row["stop_id"]] = _stop(row)
        first += [row] * (len(first) < TOP_ROWS)
        if row["parent_station"] and row["parent_station"] not in stops:
            children.append(row)  # its parent may yet come
        elif "stop_name" in row.table and not (row["stop_name"] or row["parent_station"]):
            nameless.append(row["stop_id"])
    for row in children:
        feed.references.check("stop", row, "parent_station", "Such stops stand by themselves.")
    feed.findings.note_names("assumed", "Stops with no name go by their ids", nameless, 4)
    feed.tell_unread(first)
    return _stations(stops)


def _stations(stops: dict[str, Stop]) -> Stations:
    tops = {key: _top(key, stops) for key in stops}
    homes = _twins({top: stops[top] for top in tops.values()})
    members = grouped((home, stops[top].name) for top, home in homes.items())
    names = {
        home: _shared_name(stop_names) or stop_names[0] for home, stop_names in members.items()
    }
    uses = Counter(names.values())
    names = {home: name if uses[name] == 1 else f"{name} ({home})" for home, name in names.items()}
    ids = {key: names[homes[top]] for key, top in tops.items()}
    points: dict[str, Point] = {}
    for key in sorted(stops, key=lambda key: key != homes[tops[key]]):
        if point := stops[key].point:
            points.setdefault(ids[key], point)
    zones = {ids[top]: stops[top].zone for top in homes if stops[top].zone}
    faulty = {
        key: stop_faults
        for key in stops
        if (stop_faults := stops[key].faults or stops[tops[key]].faults)
    }
    return Stations(ids, points, zones, faulty, tops)


def _stop(row: Row) -> Stop:
    try:
        point = cells.number(row["stop_lat"], True), cells.number(row["stop_lon"], True)
    except cells.CellError:
        point = 0, 0
    known = point if any(point) and abs(point[0]) <= 90 and abs(point[1]) <= 180 else None
    name = row.name("stop_name", needed=False) or row.name("stop_id")
    return Stop(name, known, row["parent_station"], row["stop_timezone"], row.faults)


def _top(key: str, stops: dict[str, Stop]) -> str:
    for _ in range(2):  # a boarding area has a platform, which has a station
        key = stops[key].parent if stops[key].parent and stops[key].parent in stops else key
    return key


def _twins(stops: dict[str, Stop]) -> dict[str, str]:
    """Each stop's first twin: of the same name nearby, or a level of it on the very same spot."""
    by_name: dict[str, list[str]] = defaultdict(list)
    by_point: dict[Point | None, str] = {}
    homes: dict[str, str] = {}
    for key, stop in stops.items():
        namesakes = by_name[cells.fold(stop.name)]
        home = next((other for other in namesakes[-200:] if _near(stop, stops[other])), key)
        level = by_point.setdefault(stop.point, key)
        shared = _shared_name([stop.name, stops[level].name]) if stop.point and level != key else ""
        if home == key and len(shared) >= _SHARED_LETTERS:
            home = homes[level]
        if home == key:
            namesakes.append(key)
        homes[key] = home
    return homes


def _near(one: Stop, other: Stop) -> bool:
    return not one.point or not other.point or great_circle(one.point, other.point) <= _TWIN_KM


def _shared_name(names: list[str]) -> str:
    """The words with which all of these names begin."""
    columns = zip(*(name.split() for name in names), strict=False)
    same = takewhile(lambda words: len(set(map(cells.fold, words))) == 1, columns)
    return " ".join(words[0] for words in same).rstrip(" ,-")
