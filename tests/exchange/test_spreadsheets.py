"""What a spreadsheet does to a table: times without their format, and hidden rows."""

import io
from datetime import time

import pytest
from openpyxl import load_workbook

from ahsync.storage.case.folder import read_case_files
from tests.exchange.samples import LONG, WIDE, imported, long_table, stops
from tests.exchange.test_tables import transposed
from tests.tables.samples import CASE, encoded, problems, told, workbook

HEADER = ["train", "station", "arrival", "departure"]


def sheet(text, rows=(), columns=()):
    book = load_workbook(io.BytesIO(workbook({"S": [x.split(",") for x in text.splitlines()]})))
    for row in rows:
        book["S"].row_dimensions[row].hidden = True
    for first, last in columns:
        book["S"].column_dimensions.group(first, last, hidden=True)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize(
    "table",
    [
        workbook({"S": [HEADER, ["G1", "City", None, 0.25], ["G1", "Airport", time(6, 20)]]}),
        workbook({"S": [["Station", "km", "G1"], ["City", 0.25, 0.25], ["Airport", 9, 19 / 72]]}),
        long_table({"G1": "City 0.25, Airport 06:20"}),
        long_table({"G1": "City 0.25, Airport 0.263888889"}),
        "Station;G1\nCity;0,25\nAirport;0,2639\n",
        "Train,City,Airport\nG1,0.25,6:20\n",
    ],
    ids=range(6),
)
def test_a_part_of_a_day_is_its_time(table):
    case = imported(table)
    assert stops(case) == {"G1": "City 06:00, Airport 06:20"}
    assert "is 06:00" in told(case)


def test_so_it_is_in_flights_and_in_a_case_folder():
    flights = "flight,departure,destination\nXX1,0.25,Oslo\nXX2,0.375,Rome\nXX3,1.0069444,Lima\n"
    folder = read_case_files(encoded(CASE | {"flights.csv": flights}))
    for case in (folder, imported(LONG, flights)):
        assert [flight.time for flight in case.flights] == [360, 540, 1450]
        assert not told(case, "warning")


@pytest.mark.parametrize(
    ("others", "minute", "warning"),
    [
        (["7.05", "13.10"], 25, ""),
        (["07:05"], 360, "parts of a day: 0.25 is 06:00"),
        (["0.37"], 25, "0.25 was read as 00:25"),
        (["1.15"], 25, "0.25 was read as 00:25"),
    ],
)
def test_the_other_times_tell_what_a_short_number_is(others, minute, warning):
    rows = (f"XX{k},{text},Oslo\n" for k, text in enumerate(["0.25", *others]))
    case = imported(LONG, "flight,departure,destination\n" + "".join(rows))
    assert next(flight.time for flight in case.flights if flight.name == "XX0") == minute
    assert warning in told(case, "warning") if warning else not told(case, "warning")


def test_a_number_too_short_to_tell_its_minute_is_refused():
    (problem,) = problems(imported, LONG, "flight,departure,destination\nXX1,0.333,Oslo\n")
    assert problem.row == 2


@pytest.mark.parametrize("table", [LONG, WIDE, transposed(WIDE)])
def test_hidden_rows_and_columns_are_read_and_named(table):
    case = imported(sheet(table, rows=(3, 40), columns=[("C", "D"), ("X", "Z")]))
    assert stops(case) == stops(imported(table))
    assert "Hidden rows of timetable, sheet S were read like the others: 3." in told(case)
    assert "others: C, D." in told(case, "warning")


def test_a_hidden_column_that_is_not_read_needs_no_warning():
    files = {name: text for name, text in CASE.items() if name != "flights.csv"}
    text = "flight,departure,destination,gate\nXX1,08:45,Oslo,A\nXX2,09:45,Rome,B\n"
    files["flights.xlsx"] = sheet(text, rows=[3], columns=[("D", "D")])
    (warning,) = told(read_case_files(encoded(files)), "warning").splitlines()
    assert warning.startswith("Hidden rows of flights.xlsx")
