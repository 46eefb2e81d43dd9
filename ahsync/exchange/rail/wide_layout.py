"""Where a wide timetable has its names, its marks of arrival and departure, and its times."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ahsync.domain.errors import InputError, Problem
from ahsync.exchange.rail.long_table import COLUMNS, minutes
from ahsync.storage.case.timetable import PASS_MARKS
from ahsync.tables import cells, limits
from ahsync.tables.findings import Findings, some
from ahsync.tables.grid import Grid
from ahsync.tables.headers import header_key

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
_MISTYPED = re.compile(r"(?<![\d.])\d\d?[:：.;]\d\d(?![\d.])")
# Rows and columns whose figures could pass for times.
_FACTS = re.compile(
    "miles?|seats|days|platforms?|plat|tracks?|gleis|duration|(journey|travel|running)time"
    "|total|合计|站台|股道|定员|历时|运行时间|全程时间"
)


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


def read_matrix(grid: Grid, findings: Findings) -> list[list[Cell]]:
    """The rectangle from the header down, without titles, footnotes and empty columns."""
    lines = list(grid.lines())
    while lines and len(set(lines[-1][1]) - {""}) < 2:
        findings.note("left out", f"Row {lines.pop()[0]} of {grid.place} holds only a remark.")
    used = sorted({place for _, texts in lines for place, text in enumerate(texts) if text})
    limits.refuse_above(limits.CELLS // 10, len(used) * len(lines), "cells", grid.place)
    matrix = [[Cell("".join(texts[p : p + 1]), row) for p in used] for row, texts in lines]
    if (top := _header_row(matrix)) is None:
        remedy = "Give a GTFS feed, or a table with trains, stations and times."
        raise InputError([Problem("No timetable was found in it.", remedy, grid.place)])
    header = matrix[top]
    if top:
        findings.note("left out", f"The title rows of {grid.place}, above row {header[0].row}.")
    kept = [k for k in range(len(used)) if any(row[k].text for row in matrix[top:])]
    if before := _before_the_names(matrix[top:], kept):
        names = some(header[k].text for k in before)
        findings.note("left out", f"Columns of {grid.place} that are not used: {names}.")
    return [[row[k] for k in kept if k not in before] for row in matrix[top:]]


def _header_row(matrix: list[list[Cell]]) -> int | None:
    """The first row of full width, unless one just below is labelled as that of the names."""
    texts = [[cell.text for cell in row] for row in matrix[:-1]]
    full = (k for k, row in enumerate(texts) if len(set(row) - {""}) > 1 and any(row[-2:]))
    if (top := next(full, None)) is None:
        return None
    for place, row in enumerate(texts[top : top + 5], top):
        label, *names = [text for text in row if text]
        labelled = is_corner(label) or header_key(label) in ("no", "nr", "number")
        if labelled and row[-1] and names and not _are_sides(names):
            return place if len(set(row)) >= len(set(texts[top])) else top
    return top


def is_corner(text: str) -> bool:
    return any(COLUMNS.candidates(name, [text]) for name in ("train", "station"))


def _before_the_names(matrix: list[list[Cell]], places: list[int]) -> list[int]:
    """Columns, such as a running number, to the left of the one that is headed as the names."""
    header = [cell.text for cell in matrix[0]]
    named = next((k for k in places if is_corner(header[k])), places[0])
    below = [row[named].text for row in matrix[1:]]
    if not header[places[0]] or not any(below) or _are_sides(below):
        return []
    return [k for k in places if k < named and k not in COLUMNS.candidates("km", header)]


def find_headings(
    matrix: list[list[Cell]], km_column: int | None
) -> tuple[list[Heading], list[Heading], list[str]]:
    """The trains' columns and the stations' rows, and the names of those that are neither."""
    texts = [[cell.text for cell in row] for row in matrix]
    label, *inner = [k for k in range(len(texts[0])) if k != km_column]
    side_row = next((row for row in texts[1:2] if _are_sides([row[k] for k in inner])), None)
    body = range(2 if side_row else 1, len(texts))
    side_column = next((k for k in inner if _are_sides([texts[r][k] for r in body])), None)
    figures = [text for r in body for text in texts[r]]
    colons = sum(":" in t for t in figures) > sum(len(t) == 3 and t.isdigit() for t in figures)
    sides = [row[side_column] if side_column else "" for row in texts]

    def holds_times(name: str, mark: str, found: list[str]) -> bool:
        """Among times such as 7:05, a small number is a platform, unless it is marked as a time."""
        numbers = colons and not (_side(mark) or split_label(name)[1])
        entries = (text for text in found if not (numbers and len(text) < 4 and text.isdigit()))
        is_fact = _FACTS.fullmatch(header_key(name))
        return not is_fact and any(_is_entry(t) or _MISTYPED.search(t) for t in entries)

    marks = side_row or [""] * len(texts[0])
    timed = [k for k in inner if holds_times(texts[0][k], marks[k], [texts[r][k] for r in body])]
    remarks = {
        r
        for r in body
        if not holds_times(texts[r][label], sides[r], found := [texts[r][k] for k in timed])
        and not (all(map(cells.is_nothing, found)) and _could_be_station(texts[r][label], sides[r]))
    }
    columns = _named([(k, texts[0][k], marks[k]) for k in timed])
    rows = _named([(r, texts[r][label], sides[r]) for r in body if r not in remarks])
    ignored = [texts[0][k] for k in inner if k != side_column and k not in timed]
    ignored += [texts[r][label] for r in sorted(remarks)]
    return columns, rows, [name or "one with no name" for name in ignored]


def _could_be_station(name: str, mark: str) -> bool:
    """A station at which no train calls stays on the line."""
    return bool(name or mark) and not _FACTS.fullmatch(header_key(name))


def _are_sides(texts: list[str]) -> bool:
    """Most are marks of arrival or departure; a remark or a heading may stand among them."""
    return 2 * sum(bool(_side(text)) for text in texts) > sum(map(bool, texts))


def _side(text: str) -> str:
    found = _SIDE.fullmatch(text)
    return "" if not found else "arrival" if found["arrival"] else "departure"


def split_label(label: str) -> tuple[str, str]:
    found = _LABEL.fullmatch(label)
    return (found[1], _side(found[2])) if found else (label, "")


def _named(labels: list[tuple[int, str, str]]) -> list[Heading]:
    """A blank label goes on with the one before it, as under a merged cell."""
    headings: list[Heading] = []
    for place, label, mark in labels:
        name, side = (label, _side(mark)) if _side(mark) else split_label(label)
        if headings and (not name or (_side(name) and name.lower() not in ("a", "d"))):
            name, side = headings[-1].name, side or _side(name)
        headings.append(Heading(place, name, side))
    return headings


def _is_entry(text: str) -> bool:
    return (
        cells.fold(text) in PASS_MARKS or minutes(times_of(text)[0].strip("()[]（）")) is not None
    )


def times_of(text: str) -> list[str]:
    """A cell may hold both times, as 07:05/07:07."""
    parts = _TWO_TIMES.split(text[:100])
    both = len(parts) == 2 and any(minutes(part) is not None for part in parts)
    return parts if both and minutes(text) is None and not cells.is_nothing(text) else [text]
