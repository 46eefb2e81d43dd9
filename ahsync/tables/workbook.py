"""The sheets of an xlsx file, with the formats of their numbers, which only openpyxl gives."""

import io
import posixpath
import re
import warnings
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils import get_column_letter, range_boundaries

from ahsync.domain.errors import InputError, refusal
from ahsync.tables import limits
from ahsync.tables.archive import unzip
from ahsync.tables.cells import UNCALCULATED
from ahsync.tables.sheet import FIRST_DAY, Sheet, spread, text_of

_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
# A formula's cell: its attributes, and the value that was stored with it.
_FORMULA = re.compile(
    rb"<(?:\w+:)?c ([^<>]*)>\s*<(?:\w+:)?f(?:[^<>]*/>|[^<>]*>[^<]*<[^<>]*>)"
    rb"\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)\s([^<>]*\bhidden=["'](?:1|true)[^<>]*)>""")


def read_sheets(data: bytes, name: str) -> list[Sheet]:
    """The visible sheets."""
    # openpyxl would unpack without limits, so it gets the members already unpacked.
    with ZipFile(unpacked := io.BytesIO(), "w") as archive:
        for member, content in (members := unzip(data, name)).items():
            archive.writestr(member, content)
    # Programs that write formulas but cannot calculate them store 0, and ask Excel to.
    stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', members.get("xl/workbook.xml", b"")))
    try:
        with warnings.catch_warnings(action="ignore"):
            book = load_workbook(unpacked, read_only=True, data_only=True)
            return list(_sheets(book, _sources(members), stale, name))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        message = "This is no Excel workbook, or it is damaged."
        raise refusal(message, "Save it again as .xlsx or CSV.", name) from error


def _sources(members: Mapping[str, bytes]) -> dict[str, bytes]:
    """The XML of each sheet, by its title."""

    def related(part: str) -> dict[str, str]:
        folder, file = posixpath.split(part)
        listed = fromstring(members[posixpath.join(folder, "_rels", f"{file}.rels")])
        paths = {r.attrib["Id"]: posixpath.join("/", folder, r.attrib["Target"]) for r in listed}
        return {key: posixpath.normpath(path).lstrip("/") for key, path in paths.items()}

    book = next(part for part in members if re.search(r"(^|/)workbook\d*\.xml$", part))
    parts = related(book)
    return {
        sheet.attrib["name"]: members.get(parts[value], b"")
        for sheet in fromstring(members[book]).iterfind("{*}sheets/{*}sheet")
        for key, value in sheet.attrib.items()
        if key.endswith("}id")
    }


def _sheets(book: Any, sources: Mapping[str, bytes], stale: bool, name: str) -> Iterator[Sheet]:
    cells = 0
    day_zero = max(book.epoch, FIRST_DAY)  # a workbook counts from 1900 or from 1904
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # the declared size is often wrong
        rows: list[list[str]] = []
        for row in sheet.iter_rows():
            cells += len(row) + 1
            limits.refuse_above(limits.CELLS, cells, "cells", name)
            limits.refuse_above(limits.ROWS * 2, len(rows), "rows", name)
            rows.append([_text(cell, day_zero) for cell in row])
        # Read-only mode keeps memory low, but does not report merged cells.
        merged = _MERGED.findall(xml := sources[sheet.title])
        for cell in _uncalculated(xml, stale):
            column, row, *_ = range_boundaries(cell)
            rows[row - 1][column - 1] = UNCALCULATED + cell
        width = max(map(len, rows), default=0)
        for area in merged:
            left, top, right, bottom = range_boundaries(area.decode())
            block, right = rows[top - 1 : bottom], min(right, width + 1)
            cells += len(block) * right
            limits.refuse_above(limits.CELLS, cells, "cells", name)
            spread(block, left - 1, right)
        yield Sheet(sheet.title, rows, *_hidden(xml, rows))


def _hidden(xml: bytes, rows: list[list[str]]) -> tuple[list[int], dict[int, str]]:
    numbers, spans = [], set()
    for tag, attributes in _HIDDEN.findall(xml):
        position = {
            key: int(n) for key, n in re.findall(rb"""\b(r|min|max)=["'](\d+)""", attributes)
        }
        if tag == b"col":
            spans.add(range(position.get(b"min", 1) - 1, position.get(b"max", 0)))
        elif 0 < position.get(b"r", 0) <= len(rows) and any(rows[position[b"r"] - 1]):
            numbers.append(position[b"r"])
    filled = {k for row in rows for k, text in enumerate(row) if text} if spans else ()
    places = sorted(k for k in filled if any(k in span for span in spans))
    return numbers, {k: get_column_letter(k + 1) for k in places}


def _uncalculated(xml: bytes, stale: bool) -> Iterator[str]:
    """The cells whose formula has no value. One that gave empty text is marked as text."""
    for attributes, value in _FORMULA.findall(xml):
        cell = re.search(rb'\br="([A-Z]+\d+)"', attributes)
        if cell and ((not value and b't="str"' not in attributes) or (stale and value == b"0")):
            yield cell[1].decode()


def _text(cell: Any, day_zero: datetime) -> str:
    value = cell.value
    return text_of(value, cell.number_format if isinstance(value, int | float) else "", day_zero)
