"""The timetable of a spreadsheet: stations down and trains across, or the reverse."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from typing import NamedTuple

from ahsync.domain.case import Station
from ahsync.domain.errors import InputError, Problem
from ahsync.formats import cells, limits
from ahsync.formats.csv_out import unguard
from ahsync.formats.findings import ChoiceError, Findings, quoted, some
from ahsync.formats.grid import Grid
from ahsync.formats.table import Row, Table
from ahsync.formats.timetable import PASS_MARKS
from ahsync.importers.rail.long_table import COLUMNS, TableTrip, minutes
from ahsync.importers.rail.network import Network
from ahsync.importers.request import Request

LAYOUTS = ("long", "stations-down", "stations-across")
_ARRIVAL = r"arrival|arrives?|arr|an|a|到达|到站|到点|到"
_DEPARTURE = r"departure|departs?|dep|ab|d|出发|发车|发点|开点|发|开"
_SIDE = re.compile(rf"(?:(?P<arrival>{_ARRIVAL})|{_DEPARTURE})\.?", re.IGNORECASE)
# In "Airport arr" the last word is a mark; in "Terminal A" it is not.
_LABEL = re.compile(
    r"(.+?)(?:[\s,_-]+|\s*[(（]|(?=[到发]))"
    r"(arrival|arrives?|arr|an|departure|departs?|dep|ab|到达|出发|到|发)\.?[)）]?",
    re.IGNORECASE,
)
_TWO_TIMES = re.compile(r"\s*[/\n~]\s*|(?<=\d)\s*[–-]\s*(?=\d)|(?<=\d\d)\s+(?=\d+[:.])")
_FIELDS = ("train", "station", "arrival", "departure", "stop", "km")


class Cell(NamedTuple):
    text: str
    row: int


@dataclass(frozen=True)
class Heading:
    """A row or a column: whose it is, and whether it holds only arrivals or only departures."""

    place: int
    name: str
    side: str


def looks_wide(grid: Grid) -> bool:
    """A long table names its columns, or at least repeats its trains down one of them."""
    top = [texts for _, texts in grid.top()]
    for texts in top:
        if sum(len(COLUMNS.candidates(name, texts)) == 1 for name in COLUMNS.needed) >= 3:
            return False
    firsts = Counter(next(filter(None, texts)) for texts in top[1:])
    names = {texts[1] for texts in top[1:] if len(texts) > 1 and _is_name(texts[1])}
    if len(names) > 1 and max(firsts.values()) > 1 and len(names) * 2 > len(firsts):
        return False
    return max(firsts.values(), default=3) <= 2 or all(_side(t) for t, n in firsts.items() if n > 2)


def _is_name(text: str) -> bool:
    return any(map(str.isalpha, text)) and not (_side(text) or _is_entry(text))


def read_wide(grid: Grid, request: Request, findings: Findings) -> Network:
    matrix = _matrix(grid, findings)
    if _stations_across(matrix, request, grid.place):
        matrix = [list(column) for column in zip(*matrix, strict=True)]
    table = Table(grid, 0, list(_FIELDS), {name: k for k, name in enumerate(_FIELDS)}, findings)
    km_column = next(iter(COLUMNS.candidates("km", [cell.text for cell in matrix[0]])), None)
    columns, rows, ignored = _headings(matrix, km_column)
    line: dict[str, Station] = {}
    groups = [list(group) for _, group in groupby(rows, lambda heading: heading.name)]
    limits.refuse_above(limits.STATIONS, len(groups), "stations", grid.place)
    for group in groups:
        km = "" if km_column is None else max(matrix[h.place][km_column].text for h in group)
        row = Row(table, matrix[group[0].place][0].row, ["", group[0].name, "", "", "", km])
        if (name := row.name("station")) in line or len(group) > 2:
            remedy = "Keep one block of stations on a sheet. For a long table, give --layout long."
            row.problem(f"The station {quoted(name)} is listed again.", remedy)
        line[name] = Station(name, row.amount("km", -100_000, 100_000))
    findings.raise_problems()
    trips = [_trip(matrix, train, groups, table) for train in _by_train(columns)]
    if not trips or len(line) < 2:
        remedy = "Put stations along one edge and trains along the other, or give --layout long."
        raise InputError([Problem("No timetable was found in it.", remedy, grid.place)])
    if ignored:
        findings.note("left out", f"Rows or columns of {grid.place} with no time: {some(ignored)}.")
    return Network(grid.place, trips, line=_with_rising_km(list(line.values()), findings))


def _matrix(grid: Grid, findings: Findings) -> list[list[Cell]]:
    """The rectangle from the header down, without titles, footnotes and empty columns."""
    lines = list(grid.lines())
    while lines and len(set(lines[-1][1]) - {""}) < 2:
        findings.note("left out", f"Row {lines.pop()[0]} of {grid.place} holds only a remark.")
    used = sorted({place for _, texts in lines for place, text in enumerate(texts) if text})
    limits.refuse_above(limits.CELLS // 10, len(used) * len(lines), "cells", grid.place)
    matrix = [[Cell("".join(texts[p : p + 1]), row) for p in used] for row, texts in lines]
    for top, row in enumerate(matrix):
        is_header = len({cell.text for cell in row} - {""}) > 1 and (row[-1].text or row[-2].text)
        if is_header and top < len(matrix) - 1:
            if top:
                findings.note(
                    "left out", f"The title rows of {grid.place}, above row {row[0].row}."
                )
            filled = [k for k in range(len(used)) if any(r[k].text for r in matrix[top:])]
            return [[r[k] for k in filled] for r in matrix[top:]]
    remedy = "Give a GTFS feed, or a table with trains, stations and times."
    raise InputError([Problem("No timetable was found in it.", remedy, grid.place)])


def _stations_across(matrix: list[list[Cell]], request: Request, file: str) -> bool:
    """Stations are along the edge with the transfer station, beside the km, or with few digits."""
    if layout := request.text("layout"):
        return layout == "stations-across"
    if COLUMNS.candidates("km", [matrix[0][0].text]):
        return False
    across, down = [cell.text for cell in matrix[0][1:]], [row[0].text for row in matrix[1:]]
    transfer = cells.fold(request.text("transfer"))
    named = [
        any(cells.fold(unguard(_split(text)[0])) == transfer for text in edge)
        for edge in (across, down)
    ]
    if transfer and named[0] != named[1]:
        return named[0]
    kms = [bool(COLUMNS.candidates("km", edge)) for edge in (across, down)]
    if kms[0] != kms[1]:
        return kms[1]
    numbered = [_share_with_digits(edge) for edge in (across, down)]
    if abs(numbered[0] - numbered[1]) > 0.4:
        return numbered[0] < numbered[1]
    remedy = f"Give --layout with one of: {some(LAYOUTS)}."
    problem = Problem("It is not clear which way the stations run.", remedy, file)
    raise ChoiceError(problem, "layout", "How is the table laid out?", LAYOUTS)


def _share_with_digits(texts: list[str]) -> float:
    return sum(bool(re.search(r"\d", text)) for text in texts) / max(1, sum(map(bool, texts)))


def _headings(
    matrix: list[list[Cell]], km_column: int | None
) -> tuple[list[Heading], list[Heading], list[str]]:
    """The trains' columns and the stations' rows, and the names of those that are neither."""
    texts = [[cell.text for cell in row] for row in matrix]
    label, *inner = [k for k in range(len(texts[0])) if k != km_column]
    side_row = next((row for row in texts[1:2] if _are_sides([row[k] for k in inner])), None)
    body = range(2 if side_row else 1, len(texts))
    side_column = next((k for k in inner if _are_sides([texts[r][k] for r in body])), None)
    colons = any(":" in text for row in texts for text in row)

    def is_entry(text: str) -> bool:
        """Among times such as 7:05, a small number is a platform or the like."""
        return _is_entry(text) and not (colons and len(text) < 3 and text.isdigit())

    timed = [k for k in inner if any(is_entry(texts[r][k]) for r in body)]
    remarks = [
        r
        for r in body
        if not any(is_entry(texts[r][k]) for k in timed)
        and not all(cells.is_nothing(texts[r][k]) for k in timed)
        and not any(re.search(r"\d\D\d\d", texts[r][k]) for k in timed)  # a mistyped time
    ]
    columns = _named([(k, texts[0][k], side_row[k] if side_row else "") for k in timed])
    sides = [row[side_column] if side_column else "" for row in texts]
    rows = _named([(r, texts[r][label], sides[r]) for r in body if r not in remarks])
    ignored = [texts[0][k] for k in inner if k != side_column and k not in timed]
    return columns, rows, list(filter(None, ignored + [texts[r][label] for r in remarks]))


def _are_sides(texts: list[str]) -> bool:
    """Most are marks of arrival or departure; a remark or a heading may stand among them."""
    return 2 * sum(bool(_side(text)) for text in texts) > sum(map(bool, texts))


def _side(text: str) -> str:
    found = _SIDE.fullmatch(text)
    return "" if not found else "arrival" if found["arrival"] else "departure"


def _split(label: str) -> tuple[str, str]:
    found = _LABEL.fullmatch(label)
    return (found[1], _side(found[2])) if found else (label, "")


def _named(labels: list[tuple[int, str, str]]) -> list[Heading]:
    """A blank label goes on with the one before it, as under a merged cell."""
    headings: list[Heading] = []
    for place, label, mark in labels:
        name, side = (label, _side(mark)) if _side(mark) else _split(label)
        if headings and (not name or (_side(name) and name.lower() not in ("a", "d"))):
            name, side = headings[-1].name, side or _side(name)
        headings.append(Heading(place, name, side))
    return headings


def _is_entry(text: str) -> bool:
    return cells.fold(text) in PASS_MARKS or minutes(_times(text)[0].strip("()[]（）")) is not None


def _times(text: str) -> list[str]:
    """A cell may hold both times, as 07:05/07:07."""
    parts = _TWO_TIMES.split(text[:100])
    both = len(parts) == 2 and any(minutes(part) is not None for part in parts)
    return parts if both and minutes(text) is None and not cells.is_nothing(text) else [text]


def _by_train(columns: list[Heading]) -> list[list[Heading]]:
    trains: list[list[Heading]] = []
    for column in columns:
        last = trains[-1][-1] if trains else None
        if last and (last.name, last.side, column.side) == (column.name, "arrival", "departure"):
            trains[-1].append(column)
        else:
            trains.append([column])
    return trains


def _trip(
    matrix: list[list[Cell]], train: list[Heading], groups: list[list[Heading]], table: Table
) -> TableTrip:
    rows = [row for group in groups if (row := _row(matrix, train, group, table))]
    name = Row(table, matrix[0][train[0].place].row, [train[0].name]).name("train")
    times = [t for row in rows if (t := minutes(row["departure"] or row["arrival"])) is not None]
    steps = [later - sooner for sooner, later in pairwise(times)]
    if steps and all(-6 * 60 < step < 0 for step in steps) and len(steps) > 1:
        rows.reverse()  # a train of the other direction, which is read upwards
    return TableTrip(name, tuple(row.name("station") for row in rows), rows)


def _row(
    matrix: list[list[Cell]], train: list[Heading], station: list[Heading], table: Table
) -> Row | None:
    """One train at one station, as a row of a long table. A time in brackets is a pass."""
    entries = [
        (row.side or column.side, part, matrix[row.place][column.place].row)
        for row in station
        for column in train
        for part in _times(matrix[row.place][column.place].text)
        if not cells.is_nothing(part)
    ]
    if not entries:
        return None
    entries.sort(key=lambda entry: entry[0] == "departure")
    texts = [text for _, text, _ in (entries[0], entries[-1])]
    passes = any(text[0] in "([（" for text in texts)
    times = [text.strip("()[]（）") for text in texts]
    return Row(
        table, entries[0][2], [train[0].name, station[0].name, *times, "0" if passes else ""]
    )


def _with_rising_km(line: list[Station], findings: Findings) -> tuple[Station, ...]:
    """Kilometre posts may count down along a line."""
    kms = [station.km for station in line if station.km is not None]
    if sorted(set(kms)) not in (kms, kms[::-1]):
        findings.note("left out", "The km, which neither rise nor fall all along the line.")
        return tuple(Station(station.name) for station in line)
    if kms and kms[0] > kms[-1]:
        return tuple(replace(s, km=None if s.km is None else round(kms[0] - s.km, 3)) for s in line)
    return tuple(line)
