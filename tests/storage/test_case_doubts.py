"""What a case folder may hold that can hardly be meant."""

import pytest

from ahsync.cli import main
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from tests.exchange.samples import feed, from_feed, long_table
from tests.tables.samples import CASE, encoded, problems, told

TIMETABLE = long_table(
    {
        "D1": "City 7:00, Airport 7:20, Coast 7:50",
        "D2": "City 7:10, Airport 7:30, Coast 8:00",
        "D3": "City 9:00, Airport 9:20",
        "U0": "Coast 6:00, City 6:50",
        "U1": "Coast 8:20, City 9:10",
        "U2": "Coast 8:30, City 9:20",
    }
)


def linked(*rows, **others):
    header = "kind,from_train,to_train,least,most,time\n"
    links = header + "".join(f"turnaround,{row}\n" for row in rows)
    files = {"timetable.csv": TIMETABLE, "links.csv": links}
    return read_case_files(encoded(CASE | files | {f"{n}.csv": t for n, t in others.items()}))


def test_a_train_cannot_turn_into_itself():
    (problem,) = problems(linked, "D1,U1", "D2,d2")
    assert (problem.file, problem.row, problem.message) == (
        "links.csv",
        3,
        "'D2' turns into itself.",
    )


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (["D1,U0,15"], "row 2: U0 leaves at 06:00, before D1 arrives at 07:50"),
        (["D1,U0,-10"], "row 2: U0 leaves at 06:00"),
        (["D1,,,,0:10"], "row 2: the train outside leaves at 00:10"),
        (["D1,D3,15"], "row 2: D1 turns at Coast into D3, which leaves from City"),
        (["D1,U1,15", "D1,U2,15"], "row 2, 3: D1 turns into 2 trains"),
        (["D1,U1", "D2,U1"], "row 2, 3: U1 takes over from 2 trains"),
    ],
)
def test_an_odd_turnaround_is_named(rows, warning):
    (message,) = told(linked(*rows), "warning").splitlines()
    assert message.startswith(f"links.csv, {warning}")


@pytest.mark.parametrize(
    "rows", [["D1,U1,45", "D2,U2"], ["D1,U0,-110"], ["D1,D3,,1440"], ["D1,U1", "D1,U2,,1440"]]
)
def test_one_that_is_meant_is_not(rows):
    assert not told(linked(*rows), "warning")


def test_nor_is_one_beyond_the_line():
    assert not told(linked("D1,D3", "D1,U1", trains="train,goes_to\nD1,Border\n"), "warning")


def test_nor_are_a_feeds_splits_joins_and_empty_runs():
    trips = {
        "in": "C 7:00, A 7:20, K 7:50",
        "one": "K 8:10, A 8:40, C 9:00",
        "two": "K 8:20, A 8:50, C 9:10",
        "joined": "C 9:30, A 9:50, K 10:20",
        "elsewhere": "C 12:00, A 12:20, K 12:50",
    }
    pairs = ("in,one", "in,two", "one,joined", "two,joined", "joined,elsewhere")
    transfers = "from_trip_id,to_trip_id,transfer_type\n" + "".join(f"{p},5\n" for p in pairs)
    case = from_feed(feed(trips, transfers=transfers), both=True)
    assert [(link.least, link.most) for link in case.links] == [(None, 1440)] * 5
    assert not told(read_case_files(case_files(case)), "warning")


@pytest.mark.parametrize(("encoding", "city"), [("cp1251", "Москва"), ("cp949", "서울")])
def test_check_names_the_flag_for_a_code_page_that_it_guessed(encoding, city, tmp_path, capsys):
    for name, text in CASE.items():
        (tmp_path / name).write_bytes(text.replace("Oslo", city).encode(encoding))
    assert main(["check", str(tmp_path)]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    assert "Warning: flights.csv is not UTF-8" in printed
    assert "--encoding" in printed


def test_so_does_a_refusal_that_the_guess_may_have_caused():
    files = {name: text.replace("Airport", "Москва").encode() for name, text in CASE.items()}
    files["stations.csv"] = files["stations.csv"].decode().encode("cp1251")
    assert "--encoding" in problems(read_case_files, files)[0].remedy
    assert read_case_files(files, encoding="cp1251").transfer_station == "Москва"
