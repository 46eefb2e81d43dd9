"""Small files for the tests of reading, and ways to save and to damage them."""

import io
import re

import pytest
from openpyxl import Workbook

from ahsync.domain.errors import InputError

CASE = {
    "case.toml": 'name = "Test"\ntransfer_station = "Airport"\n',
    "stations.csv": "station,km\nCity,0\nAirport,40.5\nCoast,95\n",
    "timetable.csv": "train,station,arrival,departure\n"
    "007,City,,07:05\n007,Airport,07:25,07:27\n007,Coast,07:55,\n"
    "T2,City,,23:40\nT2,Airport,23:58,24:02\nT2,Coast,24:30,\n",
    "flights.csv": "flight,departure,destination\nXX1,08:45,Oslo\nXX1,08:45,Rome\nXX2,13:10,Lima\n",
}


def encoded(files):
    return {n: text.encode() if isinstance(text, str) else text for n, text in files.items()}


def workbook(sheets, merged=(), styles=None):
    """An xlsx file from {name: rows}. Merged areas and number formats go on the last sheet."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for area in merged:
        sheet.merge_cells(area)
    for cell, style in (styles or {}).items():
        sheet[cell].number_format = style
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def problems(read, *args, **details):
    with pytest.raises(InputError) as caught:
        read(*args, **details)
    assert all(problem.remedy for problem in caught.value.problems)
    return caught.value.problems


def told(case, kind=None):
    return "\n".join(notice.message for notice in case.notices if kind in (None, notice.kind))


_ODD = [
    *("", " ", "0", "-1", "1e999", "nan", "9" * 5000, "99:99", "999:59", "00:00", "²", "٣", "--"),
    *('"', "\0", "\x1b[2J", "=1+1", "'", "|", "(", "()", "/", "到", "arr", "km", "\ufeff", "1,234"),
    *("00010101", "99991231", "0001-01-01", "31/02/2024", "01/02/2024", "[", "{}", "null", "true"),
    *("PM", "7:05s", "0705½", "07/05", "7:05Z", "#REF!", "Mo-Fr", "Days", "Station", "up"),
]


def mutated(data, rng):
    """The bytes after one to three slips: of a value, a line or a byte."""
    for _ in range(rng.randint(1, 3)):
        lines, at = data.splitlines(keepends=True) or [b""], rng.randrange(len(data) + 1)
        one, other = rng.randrange(len(lines)), rng.randrange(len(lines))
        values = list(re.finditer(rb'[^,;\r\n"<> ]+', data))
        match rng.randrange(10):
            case 0:
                data = data[:at]
            case 1:
                data = data[:at] + rng.randbytes(rng.randint(1, 3)) + data[at + 1 :]
            case 2:
                data = data[:at] + rng.choice(b"0159,;:A \n").to_bytes() + data[at + 1 :]
            case 3:
                data = b"".join(lines[:one] + lines[one + 1 :])
            case 4:
                data = b"".join([*lines[:one], lines[other], *lines[one:]])
            case 5:
                lines[one], lines[other] = lines[other], lines[one]
                data = b"".join(lines)
            case kind if values:
                old = rng.choice(values)
                new = rng.choice(_ODD).encode() if kind < 8 else rng.choice(values)[0]
                data = data[: old.start()] + new + data[old.end() :]
    return data
