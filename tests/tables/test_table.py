"""A table as people save it reads like the clean one."""

from datetime import time, timedelta

import pytest

from ahsync.domain.errors import InputError
from ahsync.storage.case.delays import read_delays
from ahsync.storage.case.folder import read_case_files
from ahsync.tables import limits
from tests.tables.samples import CASE, encoded, problems, told, workbook

CLEAN = read_case_files(encoded(CASE))
HEADER = "train,station,arrival,departure"


def read(**changed):
    return read_case_files(encoded(CASE | {f"{name}.csv": new for name, new in changed.items()}))


HABITS = {
    "semicolons": lambda text: text.replace(",", ";").replace("40.5", "40,5"),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "titles": lambda text: f"Summer 2019, draft\n\n{text}\nPrinted by the office\n",
    "blank rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "spaces": lambda text: text.replace(",", "\xa0 , "),
    "quotes": lambda text: '"' + text.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "empty columns": lambda text: "," + text.strip().replace("\n", ",\n,"),
    "units and a total": lambda text: text.replace("\n", "\n,(unit)\n", 1) + "Total,12\n",
    "repeated header": lambda text: text + text.splitlines()[0],
    "capital headers": lambda text: text[:10].upper() + text[10:],
}


@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_of_saving_changes_nothing(habit):
    tables = {
        name: HABITS[habit](CASE[f"{name}.csv"]) for name in ("stations", "timetable", "flights")
    }
    assert read(**tables) == CLEAN


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("正定机场", e) for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "gbk")]
    + [(name, "cp1252") for name in ("Köln", "Größe", "Aéroport – Été", "São João")],
)
def test_encodings(name, encoding):
    files = {file: text.replace("Airport", name).encode(encoding) for file, text in CASE.items()}
    case = read_case_files(files)
    assert case.transfer_station == case.stations[1].name == name
    assert ("not UTF-8" in told(case)) == (encoding in ("gbk", "cp1252"))


def test_one_foreign_row_in_utf8_is_named_not_misread():
    flights = CASE["flights.csv"].replace("Oslo", "乌鲁木齐市").encode() + b"XX3,14:00,K\xf6ln\n"
    assert [problem.row for problem in problems(read, flights=flights)] == [5]


def test_chinese_headers_and_any_case_of_station_names():
    timetable = CASE["timetable.csv"].replace(HEADER, "车次,站名,到达时间,出发时间")
    flights = CASE["flights.csv"].replace("flight,departure,destination", "航班号,计划起飞,目的地")
    assert read(timetable=timetable.replace("City", "CITY"), flights=flights) == CLEAN


def test_a_run_over_midnight_may_restart_the_clock():
    case = read(timetable=CASE["timetable.csv"].replace("24:", "00:"))
    assert case == CLEAN
    assert "T2" in told(case, "assumed")


def test_a_workbook_with_time_cells_merged_cells_and_several_sheets():
    rows = [
        ["Summer timetable"],
        HEADER.split(","),
        [7, "City", None, time(7, 5)],
        [None, "Airport", 7.25, "7:27"],
        [None, "Coast", 755, "--"],
        ["T2", "City", None, time(23, 39, 59, 999_000)],
        [None, "Airport", time(23, 58), timedelta(hours=24, minutes=2)],
        [None, "Coast", 24.3],
    ]
    sheets = {"Notes": [["Ask the office"]], "Times": rows}
    data = workbook(sheets, ["A1:D1", "A3:A5", "A6:A8"], {"A3": "000", "C8": "0.00"})
    case = read(timetable=data)
    assert case == CLEAN
    assert "Notes" in told(case, "left out")


def test_two_sheets_that_both_fit_are_not_guessed_between():
    rows = [line.split(",") for line in CASE["flights.csv"].splitlines()]
    (problem,) = problems(read, flights=workbook({"Mon": rows, "Tue": rows}))
    assert "Mon, Tue" in problem.remedy


@pytest.mark.parametrize(
    ("flights", "row", "words"),
    [
        ("flight,dep,depart,destination\nXX1,8:00,9:00,Oslo\n", 1, "More than one column"),
        ("flight,when,destination\nXX1,8:00,Oslo\n", 1, "No column is the departure"),
        ("flight,departure,destination\n\nXX1,8:00,Washington, DC\n", 3, "more cells"),
        ('flight,departure,destination\nXX1,8:00,"Oslo\nXX2,9:00,Rome\n', 2, "never closed"),
        ("flight,departure,destination\nXX1,7.05,Oslo\nXX2,8,Rome\n", 3, "hours or minutes"),
        ("flight;departure;destination;seats\nXX1;7:05;Oslo;1.200\n", 2, "decimals or thousands"),
        ("", None, "empty"),
        (b"\xd0\xcf\x11\xe0 and so on", None, "no workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81\x8d" * 9, None, "a picture"),
    ],
)
def test_an_unclear_table_names_the_cause(flights, row, words):
    (problem,) = problems(read, flights=flights)
    assert (problem.file, problem.row) == ("flights.csv", row)
    assert words in problem.message


@pytest.mark.parametrize(
    ("limit", "value"),
    [
        ("TABLE_BYTES", 99),
        ("ROWS", 5),
        ("CELLS", 9),
        ("STATIONS", 2),
        ("TRAINS", 1),
        ("FLIGHTS", 2),
    ],
)
def test_input_past_a_limit_is_refused(monkeypatch, limit, value):
    monkeypatch.setattr(limits, limit, value)
    assert any(f"more than {value} " in problem.message for problem in problems(read))


def test_delays_skip_missing_figures_and_keep_early_ones():
    assert read_delays(b"flight,dep_delay,arr_delay\n1,-3,9\n2,NA,9\n3,31,9\n", "x") == (-3, 31)
    assert [p.row for p in problems(read_delays, b"delay\n4\nlate\n", "x")] == [3]
    assert "no delay" in problems(read_delays, b"delay\nNA\n", "x")[0].message


@pytest.mark.parametrize(
    ("city", "encoding"), [("Сочи Адлер", "cp1251"), ("ソウル", "cp932"), ("부산", "cp949")]
)
def test_another_code_page_is_never_misread_in_silence(city, encoding):
    files = encoded(
        CASE | {"flights.csv": CASE["flights.csv"].replace("Lima", city).encode(encoding)}
    )
    try:
        words = told(read_case_files(files), "warning")
    except InputError as error:
        words = str(error)
    assert "--encoding" in words
    assert read_case_files(files, encoding=encoding).flights[1].cities == (city,)
