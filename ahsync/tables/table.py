"""The one table reader: it finds the sheet, the header and the columns."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ahsync.domain.errors import refusal
from ahsync.tables import cells
from ahsync.tables.findings import Advice, ChoiceError, Doubt, Findings, ask, named, quoted, some
from ahsync.tables.grid import Grid, Numbered, cell, read_grids
from ahsync.tables.headers import Columns, columns_called
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row
from ahsync.tables.unread_columns import Omissions


@dataclass(frozen=True)
class Hints:
    """The user's word on a table: its sheet, and the header (or number) of some fields' columns.

    Rows are `omitted` by texts such as "status=cancelled". `prefix` begins the names of the options
    that give all these. None means that there are none.
    """

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    prefix: str | None = None
    omitted: tuple[str, ...] = ()

    def omissions(self, findings: Findings) -> Omissions:
        return Omissions(self.omitted, f"{self.prefix or ''}omit", findings)

    def option(self, what: str) -> Advice:
        return named(f"{self.prefix}{what}")


NO_HINTS = Hints()


def read_table(
    data: bytes, name: str, columns: Columns, findings: Findings, hints: Hints = NO_HINTS
) -> InputTable:
    return find_table(read_grids(data, name, findings), columns, findings, hints)


def find_table(
    grids: list[Grid], columns: Columns, findings: Findings, hints: Hints = NO_HINTS
) -> InputTable:
    """Raise an InputError, or a ChoiceError if hints can help, unless the columns are clear."""
    if unknown := [name for name in hints.columns if name not in columns.fields]:
        message = Advice("{} knows no field {}.", hints.option("column"), quoted(unknown[0]))
        raise refusal(message, f"Use one of: {some(columns.fields, 30)}.")
    grid = choose_sheet(grids, lambda g: find_header(g, columns, hints).share, findings, hints)
    number, header, _ = find_header(grid, columns, hints)
    if any(re.fullmatch(r"\d+:\d\d(:\d\d)?", text) for text in header):
        remedy = f"Add a first row that names the columns: {some(columns.needed)}."
        raise refusal("It has no header.", remedy, grid.place)
    titles = [row for row, _ in grid.top if row < number]
    findings.note_names("left out", f"Title rows of {grid.place}", titles)
    if hints.columns:
        findings.used.add(f"{hints.prefix}column")
    table = InputTable(grid, number, header, {}, findings, columns.needed == ("station",))
    doubts = []
    for name in columns.fields:
        found = _best_fitting(table, name, columns, hints)
        if found[1:] and name in columns.along:
            found = _changing(table, found, columns.along[name]) or found
        if len(found) == 1 or (found and _are_copies(grid, number, found)):
            table.places[name] = found[0]
        elif found or name in columns.needed or hints.columns.get(name):
            doubts.append((name, found))
    if doubts:
        raise ChoiceError(column_doubt(table, *doubt, hints) for doubt in doubts)
    grid.warn_of_hidden(findings, table.places.values())
    return table


def _best_fitting(table: InputTable, name: str, columns: Columns, hints: Hints) -> list[int]:
    """The columns that are headed as a field, and whose values suit it best."""
    if name in hints.columns:
        return columns_called(hints.columns[name], table.header)
    fit, sign, header = columns.fit.get(name), columns.sign.get(name), table.header
    fits = [fit(text, table.sample(k)) if fit else 0 for k, text in enumerate(header)]
    found = columns.candidates(name, [text * (fits[k] >= 0) for k, text in enumerate(header)])
    if sign and not found:
        unknown = (k for k, text in enumerate(header) if not columns.knows(text))
        found = [k for k in unknown if sign(header[k], table.sample(k))]
    found = _not_hinted(found, header, hints)
    return [place for place in found if fits[place] == max(fits[k] for k in found)]


def _changing(table: InputTable, places: list[int], owner: str) -> list[int]:
    """Those of these columns that mostly change from one row of a train to its next."""
    rows = [Row(table, *line) for line in table.grid.top if line[0] > table.header_row]
    steps = [(a.texts, b.texts) for a, b in pairwise(rows) if b[owner] in ("", a[owner])]

    def changes(place: int) -> int:
        pairs = ([cell(texts, place) for texts in step] for step in steps)
        return sum(below not in ("", above) for above, below in pairs)

    return [place for place in places if owner in table and 3 * changes(place) > len(steps)]


def choose_sheet(
    grids: list[Grid], fit: Callable[[Grid], float], findings: Findings, hints: Hints
) -> Grid:
    """The sheet that the user names, or else the only one that fits best."""
    filled = [grid for grid in grids if next(grid.lines(), None)]
    if not filled:
        file = grids[0].file if grids else None
        raise refusal("The file is empty.", "Give it a header and rows.", file)
    if hints.sheet and filled[0].sheet:
        best = [grid for grid in filled if cells.fold(grid.sheet) == cells.fold(hints.sheet)]
        findings.used.add(f"{hints.prefix}sheet")
        message = f"There is no sheet {quoted(hints.sheet)}."
    else:
        fits = list(map(fit, filled)) if len(filled) > 1 else [1]
        best = [grid for grid, its in zip(filled, fits, strict=True) if its == max(fits)]
        message = "More than one sheet could be the table."
    if len(best) != 1:
        sheets = [grid.sheet for grid in best or filled]
        how = "Keep" if hints.prefix is None else Advice("Give {} with", hints.option("sheet"))
        remedy, file = Advice("{} one of: {}.", how, some(sheets, 20)), filled[0].file
        raise ask(f"{hints.prefix}sheet", "Which sheet is it?", sheets, message, remedy, file)
    if others := [grid.sheet for grid in filled if grid is not best[0]]:
        findings.note("left out", f"Read {best[0].place}, and not {some(others)}.")
    return best[0]


class Header(NamedTuple):
    """`share` is that of the needed fields which it names."""

    row: int
    texts: list[str]
    share: float


def find_header(grid: Grid, columns: Columns, hints: Hints = NO_HINTS) -> Header:
    """The top row that names the most fields; where none does, the first of full width."""

    def _named(header: list[str], names: tuple[str, ...]) -> int:
        if not (hints.columns or any(map(columns.knows, header))):
            return 0
        found = {tuple(_candidates(name, header, columns, hints)) for name in names}
        return len(found - {()})

    def rank(line: Numbered) -> tuple[int, int, int]:
        known = _named(line[1], columns.fields)
        return _named(line[1], columns.needed), known, 0 if known else len(set(line[1]) - {""})

    best = max(grid.top, key=rank, default=(0, []))
    return Header(*best, _named(best[1], columns.needed) / max(1, len(columns.needed)))


def _candidates(name: str, header: list[str], columns: Columns, hints: Hints) -> list[int]:
    if name in hints.columns:
        return columns_called(hints.columns[name], header)
    return _not_hinted(columns.candidates(name, header), header, hints)


def _not_hinted(places: list[int], header: list[str], hints: Hints) -> list[int]:
    taken = {place for hint in hints.columns.values() for place in columns_called(hint, header)}
    return [place for place in places if place not in taken]


def _are_copies(grid: Grid, header_row: int, places: list[int]) -> bool:
    rows = (texts for number, texts in grid.lines() if number > header_row)
    return all(len({cell(texts, p) for p in places}) == 1 for texts in rows)


def column_doubt(
    table: InputTable, name: str, found: list[int], hints: Hints, kind: str = ""
) -> Doubt:
    """The question of which column holds a field, when none does or several could."""
    header = table.header
    shown = found or [place for place, text in enumerate(header) if text]
    places = found or [place for place in shown if place not in table.places.values()]
    choices = [f"{p + 1}: " * (header.count(header[p]) > 1) + header[p] for p in places]
    listed = some((f"{quoted(header[p])} (column {p + 1})" for p in shown), 20)
    if found:
        message = f"More than one column could be the {name}: {listed}."
    else:
        message = f"No column is the {kind}{name}. The header has: {listed}."
    remedy = f"Name just one column {name!r}."
    if hints.prefix is not None:
        template = "Name just one column {}, or give {} {}=HEADER (or the column's number)."
        remedy = Advice(template, repr(name), hints.option("column"), name)
    asked = f"{hints.prefix}column {name}", f"Which column is the {kind}{name}?", tuple(choices)
    return Doubt(message, remedy, table.grid.place, table.header_row, *asked)
