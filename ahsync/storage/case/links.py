"""links.csv: the turnarounds and connections that every plan keeps."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Literal

from ahsync.domain.case import Link, Train
from ahsync.domain.clock import MINUTES_PER_DAY, clock
from ahsync.storage.case.stations import Names
from ahsync.tables import cells, limits
from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.headers import Columns
from ahsync.tables.table import Row, read_table

LINK_FIELDS = tuple(field.name for field in fields(Link))
_COLUMNS = Columns(
    ("kind", "from_train", "to_train"),
    ("from_station", "to_station", "time", "least", "most"),
    {
        "kind": "type 类型",
        "from_train": "前序车次 到达车次",
        "to_train": "后续车次 接续车次 出发车次",
        "from_station": "到达站 > station 车站",
        "to_station": "出发站 > station 车站",
        "time": "时间 时刻",
        "least": "min minimum at_least 最短 最小",
        "most": "max maximum at_most 最长 最大",
    },
)
_KINDS: dict[str, Literal["turnaround", "connection"]] = {
    **dict.fromkeys(("turnaround", "turn around", "turn-around", "turnround"), "turnaround"),
    **dict.fromkeys(("折返", "交路"), "turnaround"),
    **dict.fromkeys(("connection", "transfer", "换乘"), "connection"),
}
_LONGEST = 60 * limits.HOURS

_Doubt = tuple[list[int], str]  # the places of some links, and what is odd about them


def read_links(
    data: bytes, name: str, trains: Sequence[Train], line: Names, findings: Findings
) -> tuple[Link, ...]:
    table = read_table(data, name, _COLUMNS, findings)
    by_name = {train.name: train for train in trains}
    known = Names(by_name)
    links, numbers, needless = list[Link](), list[int](), []
    for row in table:
        limits.refuse_above(limits.LINKS, len(links) + 1, "links", name)
        kind = _KINDS.get(cells.fold(row["kind"]))
        if not kind:
            message = f"The kind cannot be {quoted(row['kind'])}."
            row.problem(message, "Write turnaround or connection.")
        time = row.time("time")
        inside = [side for side in ("from", "to") if row.text(f"{side}_train")]
        if not inside:
            row.problem("It has no train on either side.", "Name a train, or delete the row.")
        elif len(inside) == 1 and time is None and cells.is_nothing(row["time"]):
            remedy = "Name that train, or give the time of what lies outside the case."
            row.problem("One side has no train, and there is no time.", remedy)
        elif len(inside) == 2 and time is not None:
            needless.append(row.number)
        start, end = (_side(row, side, kind, by_name, known, line) for side in ("from", "to"))
        # A bound is negative where a link beyond the line binds the ends of its trains here.
        bounds = row.span("least", "most", _LONGEST, -_LONGEST)
        if kind == "turnaround" and start[0] and start[0] == end[0]:
            remedy = "Name the train that it becomes, or delete the row."
            row.problem(f"{quoted(start[0])} turns into itself.", remedy)
        links.append(Link(kind or "connection", *start, *end, time, *bounds))
        numbers.append(row.number)
    if not findings.problems:
        for places, message in (*_backward(links, by_name), *_unusual(links, by_name)):
            findings.note("warning", f"{name}, row {some(numbers[k] for k in places)}: {message}")
    if needless:
        message = f"A link between two trains does not use its time: {name}, row {some(needless)}."
        findings.note("left out", message)
    table.note_unused_columns()
    return tuple(links)


def vouched(links: Sequence[Link], trains: Sequence[Train]) -> tuple[Link, ...]:
    """An operator's own links: an empty run or a split gets a `most` that binds nothing."""
    by_name = {train.name: train for train in trains}
    meant = {place for places, _ in _unusual(links, by_name) for place in places}

    def most(link: Link) -> int:
        arrives, leaves = _times(link, by_name)
        return MINUTES_PER_DAY * (2 * max(0, (leaves or 0) - (arrives or 0)) // MINUTES_PER_DAY + 1)

    return tuple(replace(x, most=most(x)) if k in meant else x for k, x in enumerate(links))


def _backward(links: Sequence[Link], trains: Mapping[str, Train]) -> Iterator[_Doubt]:
    """Turnarounds into a train that has left, unless a negative `least` allows for that."""
    for place, link in enumerate(links):
        arrives, leaves = _times(link, trains)
        if link.kind != "turnaround" or arrives is None or leaves is None:
            continue
        if leaves - arrives < min(0, link.least or 0):
            first, second = (t or "the train outside" for t in (link.from_train, link.to_train))
            message = f"{second} leaves at {clock(leaves)}, before {first} arrives at"
            yield (
                [place],
                f"{message} {clock(arrives)}. Check the trains; after midnight, write 24:10.",
            )


def _unusual(links: Sequence[Link], trains: Mapping[str, Train]) -> Iterator[_Doubt]:
    """Turnarounds that need an empty run, a split or a join, and have no `most` to say so.

    Of what a train does beyond the line, nothing is known.
    """
    meant = "Check the trains. If it is meant, give a most, such as 1440."
    partners: dict[tuple[str, str], dict[object, int]] = defaultdict(dict)
    for place, link in enumerate(links):
        if link.kind != "turnaround" or link.most is not None:
            continue
        one, other = trains.get(link.from_train or ""), trains.get(link.to_train or "")
        if one and not one.goes_to and link.from_station == one.calls[-1].station:
            partners[one.name, "turns into"][link.to_train or link.time] = place
        if other and not other.comes_from and link.to_station == other.calls[0].station:
            partners[other.name, "takes over from"][link.from_train or link.time] = place
        is_here = one and other and not (one.goes_to or other.comes_from)
        if is_here and link.from_station != link.to_station:
            message = f"{link.from_train} turns at {link.from_station} into {link.to_train}"
            yield [place], f"{message}, which leaves from {link.to_station}. {meant}"
    for (train, verb), places in partners.items():
        if len(places) > 1:
            yield sorted(places.values()), f"{train} {verb} {len(places)} trains. {meant}"


def _times(link: Link, trains: Mapping[str, Train]) -> tuple[int | None, int | None]:
    """Today's arrival and departure. A pass may have no time yet."""

    def time(train: str | None, station: str | None, arriving: bool) -> int | None:
        if train is None:
            return link.time
        calls = (call for call in trains[train].calls if call.station == station)
        both = [t for call in calls for t in (call.arrival, call.departure) if t is not None]
        return both[0 if arriving else -1] if both else None

    return (
        time(link.from_train, link.from_station, arriving=True),
        time(link.to_train, link.to_station, arriving=False),
    )


def _side(
    row: Row, side: str, kind: str | None, trains: Mapping[str, Train], known: Names, line: Names
) -> tuple[str | None, str | None]:
    """A train and one of its stations. Outside the case, the station is only a label."""
    column = f"{side}_station"
    # A timetable or line that could not be read has its problem already.
    if not (row.text(f"{side}_train") and trains and line.names):
        return None, row.text(column)
    train = trains.get(known.find(row, f"{side}_train", "timetable.csv") or "")
    way = [call.station for call in train.calls] if train else []
    station = None
    if row.text(column):
        station = line.find(row, column, "stations.csv")
    elif way and kind == "turnaround":
        station = way[-1 if side == "from" else 0]
    elif way and kind:
        row.problem(f"The {column} is missing.", "Name the station of the connection.")
    if train and station and all(way) and station not in way:
        message = f"{quoted(train.name)} has no row at {quoted(station)} in timetable.csv."
        row.problem(message, f"Give one of its stations: {some(way)}.")
    return (train.name if train else None), station
