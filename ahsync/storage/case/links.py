"""links.csv: turnarounds, connections, and headways beyond the line.

assumed_links.csv has the same columns. It is a file of its own so that a program which does not
know of it never takes an assumed connection for one that always binds.
"""

from collections.abc import Mapping, Sequence

from ahsync.domain.case import Link, LinkKind, Train
from ahsync.domain.clock import clock
from ahsync.storage.case.link_doubts import doubts
from ahsync.storage.case.stations import Names
from ahsync.tables import cells, limits
from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.headers import Columns
from ahsync.tables.rows import Row
from ahsync.tables.table import read_table

LINK_FIELDS = (
    *("kind", "from_train", "from_station", "to_train", "to_station"),
    *("time", "least", "most"),
)
_COLUMNS = Columns(
    ("kind", "from_train", "to_train"),
    ("from_station", "to_station", "time", "least", "most"),
    {
        "kind": "type 类型",
        "from_train": "前序车次 到达车次",
        "to_train": "后续车次 接续车次 出发车次",
        "from_station": "arriving_at 到达站 > station 车站",
        "to_station": "leaving_from 出发站 > station 车站",
        "time": "fixed_time 时间 时刻",
        "least": "min minimum at_least 最短 最小",
        "most": "max maximum at_most 最长 最大",
    },
)
_KINDS: dict[str, LinkKind] = {
    **dict.fromkeys(("turnaround", "turn around", "turn-around", "turnround"), "turnaround"),
    **dict.fromkeys(("折返", "交路"), "turnaround"),
    **dict.fromkeys(("connection", "transfer", "换乘"), "connection"),
    "headway": "headway",
}
_LONGEST = 60 * limits.HOURS


def read_links(
    data: bytes,
    name: str,
    trains: Sequence[Train],
    line: Names,
    findings: Findings,
    assumed: bool = False,
) -> tuple[Link, ...]:
    table = read_table(data, name, _COLUMNS, findings)
    by_name = {train.name: train for train in trains}
    known, ways = Names(by_name), {t.name: [call.station for call in t.calls] for t in trains}
    links, numbers, needless = list[Link](), list[int](), []
    for row in table:
        limits.refuse_above(limits.LINKS, len(links) + 1, "links", name)
        kind = _KINDS.get(cells.fold(row["kind"]))
        if not kind:
            message = f"The kind cannot be {quoted(row['kind'])}."
            row.problem(message, "Write turnaround, connection or headway.")
        elif assumed and kind != "connection":
            row.problem(f"A {kind} cannot be assumed.", "Move its row to links.csv.")
        time = row.time("time")
        inside = [side for side in ("from", "to") if row.text(f"{side}_train")]
        if not inside:
            row.problem("It has no train on either side.", "Name a train, or delete the row.")
        elif len(inside) == 1 and time is None and cells.is_nothing(row["time"]):
            remedy = "Name that train, or give the time of what lies outside the case."
            row.problem("One side has no train, and there is no time.", remedy)
        elif len(inside) == 2 and time is not None:
            needless.append(row.number)
        start, end = (
            _side(row, side, side in inside, kind, ways, known, line) for side in ("from", "to")
        )
        # A bound is negative where a link beyond the line binds the ends of its trains here.
        bounds = row.span("least", "most", _LONGEST, -_LONGEST)
        if kind == "turnaround" and start[0] and start[0] == end[0]:
            remedy = "Name the train that it becomes, or delete the row."
            row.problem(f"{quoted(start[0])} turns into itself.", remedy)
        links.append(Link(kind or "connection", *start, *end, time, *bounds, assumed))
        numbers.append(row.number)
    if not findings.problems:
        for places, message in doubts(links, by_name):
            findings.note("warning", f"{name}, row {some(numbers[k] for k in places)}: {message}")
    if needless:
        message = f"A link between two trains does not use its time: {name}, row {some(needless)}."
        findings.note("left out", message)
    table.note_unused_columns()
    return tuple(links)


def link_cells(link: Link) -> tuple[object, ...]:
    """A link's row, under LINK_FIELDS."""
    time = None if link.time is None else clock(link.time)
    sides = link.from_train, link.from_station, link.to_train, link.to_station
    return link.kind, *sides, time, link.least, link.most


def _side(
    row: Row,
    side: str,
    is_inside: bool,
    kind: str | None,
    ways: Mapping[str, list[str]],
    known: Names,
    line: Names,
) -> tuple[str | None, str | None]:
    """A train and one of its stations. Outside the case, the station is only a label."""
    column = f"{side}_station"
    # A timetable or line that could not be read has its problem already.
    if not (is_inside and ways and line.names):
        return None, row.text(column)
    train = known.find(row, f"{side}_train", "timetable.csv") or None
    way, station = ways.get(train or "", []), None
    if not cells.is_nothing(row[column]):
        station = line.find(row, column, "stations.csv")
    elif way and kind == "turnaround":
        station = way[-1 if side == "from" else 0]
    elif way and kind:
        row.problem(f"The {column} is missing.", "Name the station of the link.")
    if train and station and station not in way and all(way):
        message = f"{quoted(train)} has no row at {quoted(station)} in timetable.csv."
        row.problem(message, f"Give one of its stations: {some(way)}.")
    return train, station
