"""The sheets of an xls or ods file. Their reader gives values, but no formats of numbers."""

import io
import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from itertools import starmap

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from ahsync.domain.errors import InputError, Problem, refusal
from ahsync.tables import limits
from ahsync.tables.archive import is_zip, unzip
from ahsync.tables.findings import Findings
from ahsync.tables.sheet import Sheet, spread, text_of

_TAG = re.compile(rb"<\w+:(?:covered-)?table(-row|-cell|)(\s[^<>]*)?>")
_REPEATED = re.compile(rb"""-repeated=["'](\d{1,18})""")
_SPANNED = re.compile(rb"""(rows|columns)-spanned=["'](\d{1,9})""")
_TIME_WITH_A_POINT = re.compile(r"[12]?\d\.([0-5]\d?)")
_HIDDEN_ROW = re.compile(rb"""visibility=["'](collapse|filter)""")

Area = tuple[tuple[int, int], tuple[int, int]]  # its first and last cell, by row and column


def read_sheets(data: bytes, name: str, findings: Findings) -> list[Sheet]:
    """The visible sheets."""
    layouts = _layouts(unzip(data, name).get("content.xml", b""), name) if is_zip(data) else []
    try:
        sheets = list(_sheets(CalamineWorkbook.from_filelike(io.BytesIO(data)), layouts, name))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file makes the reader panic, which is no Exception
        message = "This is no workbook, or it is damaged or has a password."
        remedy = "Save it again as .xlsx or CSV, with no password."
        raise refusal(message, remedy, name) from error
    texts = (text for sheet in sheets for row in sheet.rows for text in row)
    if len({len(time[1]) for time in map(_TIME_WITH_A_POINT.fullmatch, texts) if time}) > 1:
        message = "Its number formats are not read, so a time that shows as 7.10 is 7.1."
        findings.suspects.append(Problem(message, "If it has such times, save it as .xlsx.", name))
    return sheets


def _sheets(
    book: CalamineWorkbook, layouts: list[tuple[list[Area], list[int]]], name: str
) -> Iterator[Sheet]:
    cells = 0
    for place, about in enumerate(book.sheets_metadata):
        if about.visible == SheetVisibleEnum.Visible:
            sheet = book.get_sheet_by_index(place)
            cells += (sheet.total_height + 1) * (sheet.total_width + 1)
            limits.refuse_above(limits.CELLS, cells, "cells", name)
            rows = _texts(sheet.to_python(skip_empty_area=False))
            merged, hidden = layouts[place] if layouts else (sheet.merged_cell_ranges or [], [])
            for (top, left), (bottom, right) in merged:
                spread(rows[top : bottom + 1], left, min(right, sheet.total_width) + 1)
            yield Sheet(about.name, rows, hidden, {})


def _texts(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    """Among dates with times, a date alone has the time 00:00."""
    timed = {k for row in rows for k, value in enumerate(row) if isinstance(value, datetime)}

    def text(place: int, value: object) -> str:
        is_midnight = place in timed and type(value) is date and value.year > 1900
        return f"{value} 00:00:00" if is_midnight else text_of(value)

    return [list(starmap(text, enumerate(row))) for row in rows]


def _layouts(xml: bytes, name: str) -> list[tuple[list[Area], list[int]]]:
    """The merged cells and hidden rows of each sheet of an ods file.

    A few bytes there can repeat a cell for millions, so its size is checked here too.
    """
    found: list[tuple[list[Area], list[int]]] = []
    row = rows = column = width = 0
    is_hidden = False
    for tag, attributes in _TAG.findall(xml):
        repeats = int(n[1]) if (n := _REPEATED.search(attributes)) else 1
        if not tag:
            found.append(([], []))
            row = rows = width = 0
        elif tag == b"-row":
            row, rows, column = rows, rows + repeats, 0
            is_hidden = bool(_HIDDEN_ROW.search(attributes))
        elif found:
            if b"value" in attributes:
                width = max(width, column + repeats)
                limits.refuse_above(limits.CELLS, rows * width, "cells", name)
                found[-1][1].extend([row + 1] * is_hidden)
                is_hidden = False
            if span := {side: int(size) - 1 for side, size in _SPANNED.findall(attributes)}:
                last = row + span.get(b"rows", 0), column + span.get(b"columns", 0)
                found[-1][0].append(((row, column), last))
            column += repeats
    return found
