"""xls and ods files give what their CSV gives."""

import io
from datetime import datetime, time, timedelta
from xml.sax.saxutils import escape

import pytest
import xlwt

from ahsync.tables.archive import zip_files
from tests.exchange.samples import FLIGHTS, LONG, WIDE, imported, stops
from tests.tables.samples import problems

_NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def cells(text):
    """With times as a spreadsheet holds them."""
    rows = (line.split(",") for line in text.splitlines())
    return [[time.fromisoformat(c) if ":" in c else c for c in row] for row in rows]


def xls(rows):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet, clock = book.add_sheet("Trains"), xlwt.easyxf(num_format_str="hh:mm")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            sheet.write(r, c, value, *[clock] * isinstance(value, time | datetime))
    book.save(buffer)
    return buffer.getvalue()


def ods(rows, repeated=1):
    def cell(value):
        if isinstance(value, time):
            return f'office:value-type="time" office:time-value="PT{value:%HH%MM}00S">'
        if isinstance(value, timedelta):
            hours, minutes = divmod(value // timedelta(minutes=1), 60)
            return f'office:value-type="time" office:time-value="PT{hours}H{minutes:02}M00S">'
        return f'office:value-type="string"><text:p>{escape(value)}</text:p>' if value else ">"

    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeated}">'
        + "".join(f"<table:table-cell {cell(value)}</table:table-cell>" for value in row)
        + "</table:table-row>"
        for row in rows
    )
    content = (
        f"<office:document-content {_NAMESPACES}><office:body><office:spreadsheet>"
        f'<table:table table:name="Trains">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mime = b"application/vnd.oasis.opendocument.spreadsheet"
    manifest = {"META-INF/manifest.xml": b"<manifest/>"}
    return zip_files({"mimetype": mime, "content.xml": content.encode()} | manifest)


@pytest.mark.parametrize("saved", [xls, ods])
@pytest.mark.parametrize("table", [LONG, WIDE])
def test_trains_and_flights_are_read(saved, table):
    case, plain = imported(saved(cells(table)), saved(cells(FLIGHTS))), imported(table)
    assert (stops(case), case.flights) == (stops(plain), plain.flights)


def test_a_number_in_a_cell_is_a_name_with_no_decimals():
    rows = [[101 if value == "G1" else value for value in row] for row in cells(LONG)]
    assert "101" in stops(imported(xls(rows)))


def test_a_damaged_workbook_and_one_that_repeats_a_row_without_end_are_refused():
    assert "no workbook" in problems(imported, xls(cells(LONG))[:700])[0].message
    assert "the limit" in problems(imported, ods(cells(LONG), repeated=10**9))[0].message


def test_an_ods_time_may_pass_midnight():
    rows = [["Train", "11"], ["City", time(23, 50)], ["Airport", timedelta(hours=24, minutes=10)]]
    assert stops(imported(ods(rows))) == {"11": "City 23:50, Airport 24:10"}


def test_an_xls_date_may_have_the_time_of_midnight():
    rows = [["flight", "departure", "destination"], ["ZZ1", datetime(2026, 3, 4), "Oslo"]]
    assert "cannot be '2026-03-04'" in problems(imported, flights=xls(rows))[0].message
    rows.append(["ZZ2", datetime(2026, 3, 4, 9, 10), "Rome"])
    assert [flight.time for flight in imported(flights=xls(rows)).flights] == [0, 550]


def test_a_lost_format_is_named_as_the_cause():
    rows = [["Train", "11"], ["City", 7.1], ["Airport", 7.25]]
    assert "save it as .xlsx" in problems(imported, xls(rows))[0].remedy
