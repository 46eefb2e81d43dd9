"""A CSV file or a workbook as numbered rows of trimmed text, before any meaning is given to it."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import IO

from ahsync.domain.errors import refusal
from ahsync.tables import footnotes, limits
from ahsync.tables.archive import OPEN_DOCUMENT, Archive, is_zip
from ahsync.tables.encoding import detect_encoding, unreadable
from ahsync.tables.findings import Findings, some
from ahsync.tables.other_files import START_BYTES, refuse_other_files

Numbered = tuple[int, list[str]]
Opener = Callable[[], AbstractContextManager[IO[bytes]]]

TOP_ROWS = 50
_REMARK_ROWS = 5_000
_BLOCK = 8192  # characters that are read at once
_DELIMITERS = "\t;,|"
_BLANKS = " \t\r\n\xa0\u3000\u2009\u202f\u200b\ufeff\x1a"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Text:
    """A CSV file's own text, for a reader that parses many rows at once. `size` is in bytes."""

    file: str
    opener: Opener
    encoding: str
    delimiter: str
    size: int

    def blocks(self, characters: int) -> Iterator[str]:
        """Runs of whole rows, each of about this length."""
        with self.opener() as stream:
            text = io.TextIOWrapper(stream, self.encoding, newline=None)
            try:
                while block := text.read(characters) + text.readline(limits.LINE_CHARACTERS):
                    # A line may end inside a quoted cell.
                    is_open, rest = block.count('"') % 2, list[str]()
                    while is_open and len(rest) < TOP_ROWS:
                        rest.append(text.readline(limits.LINE_CHARACTERS))
                        is_open ^= rest[-1].count('"') % 2
                    yield block + "".join(rest)
            except UnicodeError as error:
                raise unreadable(self.file) from error


@dataclass(frozen=True)
class Grid:
    """`lines()` goes through the rows that are not blank, afresh at each call.

    A sheet's `hidden_columns` have their letters by their places. A streamed CSV file has `text`.
    """

    file: str
    lines: Callable[[], Iterator[Numbered]]
    sheet: str = ""
    decimal_comma: bool = False
    hidden_rows: Collection[int] = ()
    hidden_columns: Mapping[int, str] = field(default_factory=dict)
    text: Text | None = None

    @property
    def place(self) -> str:
        return f"{self.file}, sheet {self.sheet}" if self.sheet else self.file

    @cached_property
    def top(self) -> list[Numbered]:
        return list(islice(self.lines(), TOP_ROWS))

    @cached_property
    def key(self) -> dict[str, str]:
        """The words of each footnote mark that the sheet explains."""
        return footnotes.key_of(texts for _, texts in self.lines())

    @cached_property
    def remarks(self) -> list[str]:
        """The texts that have a row to themselves."""
        rows = (set(texts) - {""} for _, texts in islice(self.lines(), _REMARK_ROWS))
        return list(dict.fromkeys(min(texts) for texts in rows if len(texts) == 1))

    def warn_of_hidden(self, findings: Findings, read: Collection[int] | None = None) -> None:
        """A filter hides what counts, and a planner what does not. `read` are the columns used."""
        columns = [name for k, name in self.hidden_columns.items() if read is None or k in read]
        for kind, names in (("rows", self.hidden_rows), ("columns", columns)):
            if names:
                message = f"Hidden {kind} of {self.place} were read like the others: {some(names)}."
                findings.warn(message, "Delete them if they do not count.")


def read_grids(data: bytes, name: str, findings: Findings, streamed: bool = False) -> list[Grid]:
    """A grid for each sheet. The contents tell the format, not the name.

    A text file may be far larger if it is `streamed`: the caller then limits what it keeps.
    """
    opener, size = opened(data, name)
    with opener() as stream:
        start = stream.read(START_BYTES)
    refuse_other_files(start, name)
    is_workbook = start.startswith(_OLD_EXCEL) or is_zip(start)
    if streamed and not is_workbook:
        return [text_grid(opener, name, findings, size)]
    data = read_whole(data, name)
    if is_workbook:  # the readers are slow to import
        if is_zip(data) and OPEN_DOCUMENT not in Archive(data, name).members:
            from ahsync.tables import workbook

            sheets = workbook.read_sheets(data, name)
        else:
            from ahsync.tables import other_workbooks

            sheets = other_workbooks.read_sheets(data, name, findings)
        return [
            Grid(name, list(_trimmed(enumerate(rows, 1))).__iter__, title, False, unseen, letters)
            for title, rows, unseen, letters in sheets
        ]
    limits.refuse_above(limits.ROWS, max(data.count(b"\n"), data.count(b"\r")), "rows", name)
    limits.refuse_above(limits.CELLS, max(map(data.count, _DELIMITERS.encode())), "cells", name)
    return [text_grid(lambda: io.BytesIO(data), name, findings)]


def opened(data: bytes, name: str) -> tuple[Opener, int]:
    """A file's table and its size: the file itself, or the one table in a zip."""
    if not is_zip(data) or (archive := Archive(data, name, limits.FILE_BYTES)).is_workbook:
        return lambda: io.BytesIO(data), len(data)
    if len(tables := archive.tables()) != 1:
        message = f"It holds several tables: {some(tables)}." if tables else "It holds no table."
        raise refusal(message, "Give one table, as CSV or .xlsx.", name)
    return lambda: archive.open(tables[0]), archive.members[tables[0]].file_size


def read_whole(data: bytes, name: str) -> bytes:
    opener, size = opened(data, name)
    limits.refuse_above(limits.TABLE_BYTES, size, "bytes", name)
    with opener() as stream:
        return stream.read(size + 1)


def text_grid(opener: Opener, name: str, findings: Findings, size: int = 0) -> Grid:
    """A grid that streams from its source, so that the file may be larger than memory.

    If its `size` in bytes is given, it has its `text` too.
    """
    with opener() as stream:
        encoding = detect_encoding(stream.read(limits.TABLE_BYTES), name, findings)

    def blocks() -> Iterator[list[str]]:
        with opener() as stream:
            text = io.TextIOWrapper(stream, encoding, newline=None)
            try:
                while block := text.read(_BLOCK) + text.readline(limits.LINE_CHARACTERS + 1):
                    lines = io.StringIO(block).readlines()
                    if max(map(len, lines)) > limits.LINE_CHARACTERS or "\0" in block:
                        raise unreadable(name)
                    yield lines
            except UnicodeError as error:
                raise unreadable(name) from error

    def texts() -> Iterator[str]:
        return chain.from_iterable(blocks())

    delimiter = _delimiter(list(islice(filter(str.strip, texts()), TOP_ROWS)))
    return Grid(
        name,
        lambda: _trimmed(_records(texts(), delimiter, name)),
        decimal_comma=delimiter == ";",
        text=Text(name, opener, encoding, delimiter, size) if size else None,
    )


def _delimiter(lines: list[str]) -> str:
    """The one that Excel's `sep=` line names, or else the one that splits the most lines."""
    if lines and (named := re.fullmatch(r'"?sep=([\t;,|])"?\n?', lines[0])):
        return named[1]
    bare = re.sub(r'"[^"]*"', "", "".join(lines)).strip().split("\n")
    bare = [line.strip() for line in bare]

    def splits(delimiter: str) -> tuple[int, int]:
        counts = [line.count(delimiter) for line in bare]
        return sum(map(bool, counts)), sum(counts)

    best = max(_DELIMITERS, key=splits)
    return best if splits(best)[0] > (len(bare) > 2) else ","


def _records(texts: Iterator[str], delimiter: str, name: str) -> Iterator[Numbered]:
    # The empty last line shows up inside a cell whose quotation mark is never closed.
    reader = csv.reader(chain(texts, ["\n"]), delimiter=delimiter, skipinitialspace=True)
    number = lines_read = 0
    try:
        for cells in reader:
            if reader.line_num > lines_read + 1 and _swallows_rows(cells, delimiter):
                raise csv.Error
            number, lines_read = number + 1, reader.line_num
            yield number, cells
    except csv.Error as error:
        message = "A quotation mark is never closed, or a cell is far too long."
        raise refusal(message, "Mend the row.", name, number + 1) from error


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    too_many = max(2, len(cells) - 1)
    return cells[-1].endswith("\n\n") or any(x.count(delimiter) >= too_many for x in later_lines)


def _trimmed(lines: Iterable[Numbered]) -> Iterator[Numbered]:
    for number, cells in lines:
        whole = "".join(cells)
        if not whole.isprintable():
            cells = [cell.strip(_BLANKS) for cell in cells]
        elif " " in whole:  # the only blank that is printable
            cells = list(map(str.strip, cells))
        if any(cells):
            yield number, cells


def cell(texts: Sequence[str], place: int) -> str:
    """A row may end before its last columns."""
    return texts[place] if place < len(texts) else ""
