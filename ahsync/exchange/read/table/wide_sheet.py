"""Finding a wide timetable on its sheet, and turning it so that stations run down its left edge."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from ahsync.domain.errors import refusal
from ahsync.exchange.options import LAYOUTS
from ahsync.exchange.read.table.long import COLUMNS
from ahsync.exchange.read.table.wide_cells import (
    CALENDAR,
    are_sides,
    fact_of,
    is_corner,
    is_entry,
    split_label,
)
from ahsync.exchange.read.table.wide_layout import Layout, squared
from ahsync.exchange.request import Request
from ahsync.tables import cells, footnotes
from ahsync.tables.csv_out import unguard
from ahsync.tables.findings import Advice, Findings, ask, some
from ahsync.tables.grid import Grid, Numbered, cell
from ahsync.tables.halves import is_half
from ahsync.tables.headers import header_key
from ahsync.tables.table import find_header
from ahsync.tables.words import A_HOLIDAY, side_of

_MOST_TIME_COLUMNS = 4  # of a long table: the arrival and the departure, as planned and as run


def looks_wide(grid: Grid, transfer: str) -> bool:
    """A long table names its columns, or at least has several stations for each train."""
    _, header, share = find_header(grid, COLUMNS)
    if share == 1 or (share > 1 / 2 and sum(bool(side_of(text)) for text in header) <= 2):
        return False
    top = [texts for _, texts in grid.top]
    top = top[: [*_starts(top), None][1]]
    if header in top and _has_a_column_of_trains(header, top[top.index(header) + 1 :], transfer):
        return False
    firsts = Counter(next(filter(None, texts)) for texts in top[1:])
    margin = min((texts.index(next(filter(None, texts))) for texts in top[1:]), default=0)
    pairs = {
        tuple(texts[margin : margin + 2]) for texts in top[1:] if _is_name(cell(texts, margin + 1))
    }
    trains, stations = ({pair[k] for pair in pairs} for k in (0, 1))
    if len(trains) < len(pairs) and 2 * len(stations) > len(firsts):
        return False
    repeated = [text for text, times in firsts.items() if times > 2]
    return bool(firsts) and all(
        side_of(t) or is_half(t) or fact_of(t) or is_entry(t) for t in repeated
    )


def _has_a_column_of_trains(header: list[str], rows: list[list[str]], transfer: str) -> bool:
    """Whether some column keeps its value from row to row, while another names new places.

    A wide table's header has trains, most often with numbers, or stations such as the `transfer`.
    """
    titles = [cells.fold(text) for text in header if text]
    if cells.fold(transfer) in titles or any(map(str.isdigit, "".join(titles))):
        return False
    columns = [
        [cell(texts, k) for texts in rows] for k, text in enumerate(header) if not fact_of(text)
    ]
    timed = [column for column in columns if any(":" in text for text in column)]
    full = [c for c in columns if all(c) and c not in timed and not are_sides(c)]

    def mostly_stays(column: list[str]) -> bool:
        return 2 * sum(above == below for above, below in pairwise(column)) >= len(column) - 1 > 0

    has_places = any(all(map(_is_name, column)) and not mostly_stays(column) for column in full)
    return len(timed) <= _MOST_TIME_COLUMNS and has_places and any(map(mostly_stays, full))


def _is_name(text: str) -> bool:
    return any(map(str.isalpha, text)) and not (side_of(text) or is_entry(text) or is_half(text))


def blocks(grid: Grid) -> list[Grid]:
    """The parts of a sheet that each begin with a header, such as one for each direction."""
    lines = list(grid.lines())
    starts = _starts([texts for _, texts in lines])
    parts = [lines[a:b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    key = [line for line in lines if footnotes.is_rule(line[1])]
    if len(parts) == 1:
        parts = _side_by_side([line for line in lines if line not in key])
    parts = [part + [line for line in key if line not in part] for part in parts]
    return [replace(grid, lines=part.__iter__) for part in parts]


def _starts(rows: list[list[str]]) -> list[int]:
    labels = [next(filter(None, texts)) for texts in rows]
    heads = [k for k, label in enumerate(labels) if is_corner(label) and len(set(rows[k])) > 1]
    return [0, *(k for k in heads[1:] if labels[k] == labels[heads[0]] and k > heads[0] + 2)]


def is_of_one_day(parts: list[Grid]) -> bool:
    """Whether no title between the blocks names days that the one above them all does not."""
    rows = [texts for part in parts[:-1] for _, texts in part.lines()]
    titles = [set(texts) - {""} for texts in rows]
    top = next((k for k, row_titles in enumerate(titles) if len(row_titles) > 1), 0)
    texts = (cells.fold(min(row_titles)) if len(row_titles) == 1 else "" for row_titles in titles)
    days = [{*cells.weekdays_in(text), *re.findall(A_HOLIDAY, text)} for text in texts]
    return set().union(*days[top:]) <= set().union(*days[:top])


def _side_by_side(lines: list[Numbered]) -> list[list[Numbered]]:
    """Two tables, if a later column lists the stations the other way round."""
    width = max((len(texts) for _, texts in lines), default=0)
    columns = [[cell(texts, k) for _, texts in lines] for k in range(width)]
    names = [list(dict.fromkeys(filter(_is_name, column))) for column in columns]
    first = next((k for k, column_names in enumerate(names) if len(column_names) > 2), width)
    for cut in range(first + 2, width):
        places = [names[first].index(name) for name in names[cut] if name in names[first]]
        if any(a > b for a, b in pairwise(places)):
            halves = [[(n, texts[s]) for n, texts in lines] for s in (slice(cut), slice(cut, None))]
            return [[line for line in half if any(line[1])] for half in halves]
    return [lines]


def read_layout(grid: Grid, request: Request, findings: Findings) -> Layout:
    """The trains' names in the first row and the stations' in the first column, with no titles."""
    lines = list(grid.lines())
    while lines and _is_footnote(lines[-1][1]):
        findings.note("left out", f"Row {lines.pop()[0]} of {grid.place} holds only a remark.")
    lines = squared(lines, grid.place)
    if (top := _row_of_names([texts for _, texts in lines])) is None:
        remedy = "Give a GTFS feed, or a table with trains, stations and times."
        raise refusal("No timetable was found in it.", remedy, grid.place)
    above = [line for line in lines[:top] if not _is_title(line[1])]
    titles = [line[0] for line in lines[:top] if line not in above]
    findings.note_names("left out", f"Title rows of {grid.place}", titles)
    # A row of arr and dep must stay right below the names.
    body = top + 1 + are_sides(lines[top + 1][1][1:] if lines[top + 1 :] else [])
    lines = [*lines[top:body], *above, *lines[body:]]
    across = Layout([texts for _, texts in lines], [number for number, _ in lines]).turned()
    across.texts.insert(0, across.texts.pop(_label_column(across.texts)))
    down = across.turned()
    return across if _stations_across(down.texts, request, grid.place) else down


def _is_footnote(texts: list[str]) -> bool:
    filled_texts = set(texts) - {""}
    is_alone = len(filled_texts) < 2 or footnotes.entry(texts) is not None
    return is_alone and not any(is_entry(text) or is_half(text) for text in filled_texts)


def _is_title(texts: list[str]) -> bool:
    return not (_is_about_the_trains(texts) or _has_times(texts) or fact_of(texts[0]) == "km")


def _is_about_the_trains(texts: list[str]) -> bool:
    """AM and PM, or days, which may stand above the names."""
    label, *others = filter(None, texts)
    return all(map(is_half, others or [label])) or (bool(others) and fact_of(label) in CALENDAR)


def _has_times(texts: list[str]) -> bool:
    """Whether most cells after the label are plainly times."""
    return 2 * sum(":" in text and is_entry(text) for text in texts[1:]) > sum(map(bool, texts[1:]))


def _row_of_names(texts: list[list[str]]) -> int | None:
    """The first row of full width, unless a later one is labelled as that of the names."""
    full = (
        k
        for k, row in enumerate(texts[:-1])
        if len(set(row) - {""}) > 1 or (not any(row[:-1]) and is_entry(texts[k + 1][-1]))
        if any(row[-2:]) and not _is_about_the_trains(row)
    )
    if (top := next(full, None)) is None:
        return None
    found = []
    for place, row in enumerate(texts[top : None if _has_times(texts[top]) else top + 5], top):
        label, *names = [text for text in row if text]
        labelled = any(map(is_corner, row)) or header_key(label) in ("no", "nr", "number")
        if labelled and row[-1] and names and not are_sides(names):
            found.append(place)
    # Trains' numbers come before their names, which several may share.
    below = [
        k for k in found[1:] if is_corner(texts[k][0]) and _share_with_digits(texts[k][1:]) == 1
    ]
    place = below[0] if below and not _share_with_digits(texts[found[0]]) else [*found, top][0]
    return place if len(set(texts[place])) >= len(set(texts[top])) else top


def _label_column(columns: list[list[str]]) -> int:
    """The one that is headed as the names, wherever it stands. Else the first that has names."""
    for place, column in enumerate(columns):
        has_names = any(column[1:]) and not are_sides(column[1:]) and not _has_times(column)
        if is_corner(column[0]) and has_names:
            return place
    first = columns[0]
    for place, column in enumerate(columns):
        if 2 * sum(map(_is_name, column[1:])) > sum(map(bool, column[1:])):
            is_figures = _has_times(first) or fact_of(first[0]) == "km"
            return place if is_figures or (first[0] and not column[0]) else 0
    return 0


def _stations_across(texts: list[list[str]], request: Request, file: str) -> bool:
    """Stations are along the edge with the transfer station, beside the km, or with few digits."""
    if layout := request.text("layout"):
        return layout == "stations-across"
    across, down = texts[0][1:], [row[0] for row in texts[1:]]
    transfer = cells.fold(request.text("transfer"))
    named = [
        any(cells.fold(unguard(split_label(text)[0])) == transfer for text in edge)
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
    message = "It is not clear which way the stations run."
    remedy = Advice("Give {layout} with one of: {}.", some(LAYOUTS))
    raise ask("layout", "How is the table laid out?", LAYOUTS, message, remedy, file)


def _share_with_digits(texts: list[str]) -> float:
    names = [text for text in texts if text and not (fact_of(text) or is_half(text))]
    return sum(bool(re.search(r"\d", text)) for text in names) / max(1, len(names))
