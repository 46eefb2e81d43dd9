"""The one table reader: it finds the sheet, the header and the columns, and reads the cells."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from ahsync.domain.errors import InputError, Problem
from ahsync.tables import cells, limits
from ahsync.tables.csv_out import unguard
from ahsync.tables.findings import ChoiceError, Findings, quoted, some
from ahsync.tables.grid import Grid, Line, read_grids
from ahsync.tables.headers import Columns, header_key

T = TypeVar("T")

_PROSE = re.compile(r"[\s#:：]")
_SUMS = frozenset(["Total", "TOTAL", "total", "Total:", "Sum", "合计", "总计"])
_UNIT = re.compile(r"([(\[].*[)\]]|km|min|hh:?mm|-)?", re.IGNORECASE)
_DOTTED_TIME, _BARE_MINUTES = re.compile(r"\d\d?[.,]\d\d"), re.compile(r"\d\d?(\.0)?")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]")


@dataclass(frozen=True)
class Hints:
    """The user's word on a table: its sheet, and the header (or number) of some fields' columns.

    `prefix` begins the names of the options that give them. None means that there are none.
    """

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    prefix: str | None = None


@dataclass(frozen=True)
class Table:
    """`places` gives the column of each field that the table has."""

    grid: Grid
    header_row: int
    header: list[str]
    places: dict[str, int]
    findings: Findings
    names_stand_alone: bool = False
    time_styles: dict[re.Pattern[str], str] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def __iter__(self) -> Iterator["Row"]:
        width, remarks, previous = len(self.header), [], 0
        for number, texts in self.grid.lines():
            set_apart, previous = number > previous + 1 and len(texts) < width, number
            if number <= self.header_row or texts == self.header:
                continue
            # Where a name alone makes a row, only a gap above tells a footnote from it.
            prose = set_apart if self.names_stand_alone else len(self.places) > 1
            if _is_remark(texts, prose) or (number == self.header_row + 1 and _are_units(texts)):
                remarks.append(number)
            elif len(texts) > width and any(texts[width:]) and not self.grid.sheet:
                remedy = "Put quotation marks around a value that holds the separator."
                Row(self, number, texts).problem("It has more cells than the header.", remedy)
            else:
                yield Row(self, number, texts)
        if remarks:
            message = f"Rows of {self.grid.place} with a remark, units or a total: {some(remarks)}."
            self.findings.note("left out", message)

    def note_unused_columns(self) -> None:
        used = set(self.places.values())
        if unused := [text for place, text in enumerate(self.header) if text and place not in used]:
            message = f"Columns of {self.grid.place} that are not used: {some(unused, 20)}."
            self.findings.note("left out", message)


def _is_remark(texts: list[str], prose: bool) -> bool:
    """A total, or a subtitle or footnote: prose in the first cell alone, or merged across."""
    first = texts[0]
    if first in _SUMS or first == "```":
        return not any(":" in text for text in texts[1:])
    alone = len(texts) == 1 or (texts[1] in ("", first) and set(texts) <= {"", first})
    return prose and alone and bool(_PROSE.search(first))


def _are_units(texts: list[str]) -> bool:
    return (
        len(texts) > 1 and all(map(_UNIT.fullmatch, texts)) and not texts[0].startswith(("(", "["))
    )


@dataclass(slots=True)
class Row:
    """Each reading method gives None for an empty cell, and for a bad one, which it reports."""

    table: Table
    number: int
    texts: list[str]
    faulty: bool = False

    def __getitem__(self, name: str) -> str:
        place = self.table.places.get(name)
        return "" if place is None or place >= len(self.texts) else self.texts[place]

    def problem(self, message: str, remedy: str) -> None:
        self.faulty = True
        self.table.findings.problem(message, remedy, self.table.grid.place, self.number)

    def name(self, name: str, needed: bool = True) -> str:
        text = unicodedata.normalize("NFC", unguard(self[name]))
        if not text.isprintable():
            text = " ".join(text.split())
        if needed and not text:
            self.problem(f"The {name} is missing.", "Fill it in, or delete the row.")
        elif len(text) > limits.NAME_CHARACTERS or _CONTROL.search(text):
            remedy = f"Use plain text of at most {limits.NAME_CHARACTERS} characters."
            self.problem(f"The {name} cannot be {quoted(text)}.", remedy)
        return text

    def text(self, name: str) -> str | None:
        """A name that may be absent."""
        return None if cells.is_nothing(self[name]) else self.name(name)

    def read(self, name: str, parse: Callable[[str], T]) -> T | None:
        text = self[name]
        if not text or cells.is_nothing(text := unguard(text)):
            return None
        try:
            return parse(text)
        except cells.CellError as error:
            self.problem(f"The {name} cannot be {quoted(text)}.", str(error))
            return None

    def time(self, name: str) -> int | None:
        seconds = self.read(name, cells.seconds)
        if seconds is not None and ":" not in self[name]:
            self._check_time_style(self[name])
        if seconds and seconds % 60:
            message = f"Times in {self.table.grid.place} were cut to whole minutes."
            self.table.findings.note("assumed", message)
        return None if seconds is None else seconds // 60

    def _check_time_style(self, text: str) -> None:
        """7 is 00:07 among times such as 705, but may be 7.00 with its zeros lost among 7.05."""
        styles = self.table.time_styles
        for style in (_DOTTED_TIME, _BARE_MINUTES):
            if style not in styles and style.fullmatch(text):
                styles[style] = text
                if len(styles) > 1:
                    bare, dotted = styles[_BARE_MINUTES], styles[_DOTTED_TIME]
                    message = f"Beside times such as {dotted}, {bare} could be hours or minutes."
                    self.problem(message, "Write the times as HH:MM.")

    def amount(self, name: str, low: float, high: float, whole: bool = False) -> float | None:
        def parse(text: str) -> float:
            value = cells.number(text, self.table.grid.decimal_comma)
            if not low <= value <= high or (whole and not value.is_integer()):
                kind = "whole number" if whole else "number"
                raise cells.CellError(f"Give a {kind} from {low:,} to {high:,}.")
            return value

        return self.read(name, parse)

    def whole(self, name: str, low: int = 0, high: int = limits.MINUTES) -> int | None:
        value = self.amount(name, low, high, whole=True)
        return None if value is None else int(value)

    def span(self, low: str, high: str, most: int, least: int = 0) -> tuple[int | None, int | None]:
        """A lower and an upper bound."""
        bottom, top = self.whole(low, least, most), self.whole(high, least, most)
        if bottom is not None and top is not None and bottom > top:
            message = f"{low} ({bottom}) is above {high} ({top})."
            self.problem(message, f"Lower {low} or raise {high}.")
        return bottom, top

    def weight(self) -> float | None:
        if self.table.grid.decimal_comma and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", self["weight"]):
            message = f"The point in the weight {self['weight']} may mark decimals or thousands."
            self.problem(message, "Write it with a decimal comma, or without the point.")
        return self.amount("weight", 0, limits.WEIGHT)

    def switch(self, name: str, default: bool = True) -> bool:
        value = self.read(name, cells.switch)
        return default if value is None else value


def read_table(
    data: bytes, name: str, columns: Columns, findings: Findings, hints: Hints | None = None
) -> Table:
    return find_table(read_grids(data, name, findings), columns, findings, hints or Hints())


def find_table(grids: list[Grid], columns: Columns, findings: Findings, hints: Hints) -> Table:
    """Raise an InputError, or a ChoiceError if hints can help, unless the columns are clear."""
    if unknown := [name for name in hints.columns if name not in columns.fields]:
        message = f"--{hints.prefix}column knows no field {quoted(unknown[0])}."
        raise InputError([Problem(message, f"Use one of: {some(columns.fields, 30)}.")])
    grid = choose_sheet(grids, lambda g: find_header(g, columns, hints)[0], findings, hints)
    _, (number, header) = find_header(grid, columns, hints)
    if any(re.fullmatch(r"\d+:\d\d(:\d\d)?", text) for text in header):
        remedy = f"Add a first row that names the columns: {some(columns.needed)}."
        raise InputError([Problem("It has no header.", remedy, grid.place)])
    if titles := [row for row, _ in grid.top() if row < number]:
        findings.note("left out", f"Title rows of {grid.place}: {some(titles)}.")
    places = {}
    for name in columns.fields:
        found = _candidates(name, header, columns, hints)
        if len(found) == 1 or (found and _are_copies(grid, number, found)):
            places[name] = found[0]
        elif found or name in columns.needed or hints.columns.get(name):
            raise column_error(Table(grid, number, header, places, findings), name, found, hints)
    return Table(grid, number, header, places, findings, columns.needed == ("station",))


def choose_sheet(
    grids: list[Grid], fit: Callable[[Grid], float], findings: Findings, hints: Hints
) -> Grid:
    """The sheet that the user names, or else the only one that fits best."""
    filled = [grid for grid in grids if next(grid.lines(), None)]
    if not filled:
        file = grids[0].file if grids else None
        raise InputError([Problem("The file is empty.", "Give it a header and rows.", file)])
    if hints.sheet and filled[0].sheet:
        best = [grid for grid in filled if cells.fold(grid.sheet) == cells.fold(hints.sheet)]
        message = f"There is no sheet {quoted(hints.sheet)}."
    else:
        fits = list(map(fit, filled)) if len(filled) > 1 else [1]
        best = [grid for grid, its in zip(filled, fits, strict=True) if its == max(fits)]
        message = "More than one sheet could be the table."
    if len(best) != 1:
        sheets = [grid.sheet for grid in best or filled]
        how = "Keep one of" if hints.prefix is None else f"Give --{hints.prefix}sheet with one of"
        problem = Problem(message, f"{how}: {some(sheets, 20)}.", filled[0].file)
        raise ChoiceError(problem, f"{hints.prefix}sheet", "Which sheet is it?", sheets)
    if others := [grid.sheet for grid in filled if grid is not best[0]]:
        findings.note("left out", f"Read {best[0].place}, and not {some(others)}.")
    return best[0]


def find_header(grid: Grid, columns: Columns, hints: Hints) -> tuple[float, Line]:
    """The share of the needed fields that the header has, and the header.

    It is the top row that names the most fields; where none does, the first of full width.
    """

    def named(header: list[str], names: tuple[str, ...]) -> int:
        found = {tuple(_candidates(name, header, columns, hints)) for name in names}
        return len(found - {()})

    def rank(line: Line) -> tuple[int, int, int]:
        known = named(line[1], columns.fields)
        return named(line[1], columns.needed), known, 0 if known else len(set(line[1]) - {""})

    best = max(grid.top(), key=rank, default=(0, []))
    return named(best[1], columns.needed) / len(columns.needed), best


def _candidates(name: str, header: list[str], columns: Columns, hints: Hints) -> list[int]:
    if name in hints.columns:
        return _hinted(hints.columns[name], header)
    taken = {place for hint in hints.columns.values() for place in _hinted(hint, header)}
    return [place for place in columns.candidates(name, header) if place not in taken]


def _hinted(hint: str, header: list[str]) -> list[int]:
    if re.fullmatch(r"[1-9][0-9]{0,3}", hint) and int(hint) <= len(header):
        return [int(hint) - 1] if any(header[int(hint) - 1 :]) else []
    keys = map(header_key, header)
    return [place for place, key in enumerate(keys) if key and key == header_key(hint)]


def _are_copies(grid: Grid, header_row: int, places: list[int]) -> bool:
    rows = (texts for number, texts in grid.lines() if number > header_row)
    return all(len({"".join(texts[p : p + 1]) for p in places}) == 1 for texts in rows)


def column_error(
    table: Table, name: str, found: list[int], hints: Hints, kind: str = ""
) -> ChoiceError:
    """The question of which column holds a field, when none does or several could."""
    header = table.header
    places = found or [
        p for p, text in enumerate(header) if text and p not in table.places.values()
    ]
    choices = [header[p] if header.count(header[p]) == 1 else str(p + 1) for p in places]
    listed = some(map(quoted, (header[p] for p in found) if found else filter(None, header)), 20)
    if found:
        message = f"More than one column could be the {name}: {listed}."
    else:
        message = f"No column is the {kind}{name}. The header has: {listed}."
    remedy = f"Name just one column {name!r}"
    if hints.prefix is not None:
        remedy += f", or give --{hints.prefix}column {name}=HEADER (or the column's number)"
    problem = Problem(message, remedy + ".", table.grid.place, table.header_row)
    option = f"{hints.prefix}column {name}"
    return ChoiceError(problem, option, f"Which column is the {kind}{name}?", choices)
