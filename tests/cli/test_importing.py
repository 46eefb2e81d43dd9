import json
import shlex
from datetime import date

import pytest

import ahsync
from ahsync.cli import main
from ahsync.storage.case.folder import read_case
from ahsync.storage.results import read_result
from tests.exchange.samples import FLIGHTS, LONG, TRIPS, feed, feed_files, stops

LINE = "--date 2024-03-06 --from City --to Coast --transfer Airport --flights flights.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "feed.zip").write_bytes(feed())
    (tmp_path / "flights.csv").write_text(FLIGHTS)

    def run(command, status=0):
        assert main(command.split()) == status
        captured = capsys.readouterr()
        return captured.err if status else captured.out

    return run


def test_other_trains_and_stretches_can_be_repeated(run, tmp_path):
    for hour in (12, 13):
        (tmp_path / f"{hour}.zip").write_bytes(feed({f"r{hour}": f"C {hour}:00, A {hour}:15"}))
    more = "--other-trains 12.zip --other-trains 13.zip --both-directions"
    tracks = "--single-track City:Mill --single-track Airport:Coast --double-track all"
    assert "13.zip has 1 of them" in run(f"import feed.zip {LINE} {more} {tracks} --out case")
    case = read_case("case")
    assert [train.name for train in case.trains if train.operator] == ["r12", "r13"]
    assert [station.single_track for station in case.stations] == [True, False, True, False]
    assert "would replace an input" in run(f"import feed.zip {LINE} {more} --out 12.zip", 1)


def test_a_feed_goes_in_is_solved_and_comes_out_in_each_format(run):
    assert "Left out: 1 train running in the other direction" in run(
        f"import feed.zip {LINE} --out case"
    )
    run("solve case --out result")
    plan = stops(read_result("result").plan)
    assert plan != stops(read_case("case"))
    for out in ("new.zip --feed feed.zip", "new.csv", "new.xlsx --layout stations-down"):
        run(f"export result --out {out}")
        run(f"import {out.split()[0]} {LINE} --out again")
        assert stops(read_case("again")) == plan


def test_an_unpacked_feed_is_taken_too(run, tmp_path):
    for name, data in feed_files().items():
        (tmp_path / name).write_bytes(data)
    run(f"import . {LINE} --out case")
    assert len(read_case("case").trains) == 4


def test_the_account_comes_first_and_both_directions_are_kept_on_request(run):
    lines = run(f"import feed.zip {LINE} --both-directions --out case").splitlines()
    assert lines[0].startswith("Kept: 4 trips set down at Airport on 2024-03-06")
    assert lines[1].startswith("Warning: ")
    assert read_case("case").headings == ("down", "up")


def test_transfer_alone_lists_the_lines_and_their_flags_import_them(run, tmp_path):
    listed = run("import feed.zip --transfer Airport").splitlines()
    assert listed[1].startswith("1. West to East: 3 feeders among 4 trains")
    assert listed[4].startswith("   --date 2024-03-")
    assert (
        main([*shlex.split(f"import feed.zip {listed[4]}"), "--flights=flights.csv", "--out=a"])
        == 0
    )
    assert (len(read_case("a").feeders), len(read_case("a").trains)) == (3, 4)
    assert "could be Airport" in run("import feed.zip")
    (tmp_path / "feed.zip").write_bytes(feed(TRIPS | {"farm": "F 14:00, A 14:15"}))
    command = (
        "import feed.zip --date 2024-03-06 --transfer Airport --flights flights.csv --out case"
    )
    assert "--from West --to East --transfer Airport" in run(command, status=1)
    assert not (tmp_path / "case").exists()


def test_the_library_imports_and_exports_as_the_commands_do(run):
    run(f"import feed.zip {LINE} --out case")
    line = {"from_station": "City", "to_station": "Coast", "transfer": "Airport"}
    case = ahsync.import_case("feed.zip", "flights.csv", date=date(2024, 3, 6), **line)
    assert case == read_case("case")
    result = ahsync.solve(case)
    notices = ahsync.export_timetable(result, "new.zip", feed="feed.zip", layout="long")
    assert notices[0].message == "--layout has no effect on GTFS."
    again = ahsync.import_case("new.zip", "flights.csv", date="2024-03-06", **line)
    assert stops(again) == stops(result.plan)
    with pytest.raises(ahsync.InputError, match="Did you mean 'transfer'"):
        ahsync.import_case("feed.zip", "flights.csv", transfr="Airport")


def test_a_doubt_names_the_flag_that_settles_it_and_writes_nothing(run, tmp_path):
    (tmp_path / "trains.csv").write_text(LONG.replace("train,", "Zug,"))
    command = "import trains.csv --transfer Airport --flights flights.csv --out case"
    assert "--column train=HEADER" in run(command, status=1)
    assert not (tmp_path / "case").exists()
    run(f"{command} --column train=Zug")
    assert len(read_case("case").trains) == 3


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"import none.zip {LINE} --out case", "no such file"),
        (f"import feed.zip {LINE} --out feed.zip", "would replace an input"),
        (f"import feed.zip {LINE} --out case --between noon", "06:30-20:00"),
        (f"import feed.zip {LINE} --out case --column train", "FIELD=HEADER"),
        (f"import feed.zip {LINE} --out case --flight-column depature=x", "departure"),
        ("export result --out new.zip", "--feed"),
    ],
)
def test_a_bad_command_is_explained(run, command, words):
    assert words in run(command, status=1)


COUNTS = "train,station,on,off\nlocal,City Central,40,0\nlocal,Coast,0,40\n"


def test_counts_go_into_a_new_import_or_into_a_case_that_exists(run, tmp_path):
    (tmp_path / "counts.csv").write_text(COUNTS)
    placed = "40 (100%) were placed, on 1 train"
    assert placed in run(f"import feed.zip {LINE} --riders counts.csv --out counted")
    run(f"import feed.zip {LINE} --out case.zip")
    assert placed in run("import case.zip --riders counts.csv --out again")
    assert read_case("again") == read_case("counted") != read_case("case.zip")
    assert "would replace an input" in run("import again --riders counts.csv --out again", 1)
    assert run("check case.zip --riders counts.csv").count(placed) == 1
    notices = json.loads(run("check case.zip --riders counts.csv --json"))["notices"]
    assert placed in notices[0]["message"]
    run("solve case.zip --riders counts.csv --out result")
    assert read_result("result").source.riders == read_case("counted").riders


def test_rows_are_left_out_by_a_value_in_the_terminal(tmp_path, capsys):
    (tmp_path / "trains.csv").write_text(LONG)
    flights = tmp_path / "flights.csv"
    flights.write_text("flight,departure,destination,ac\nXX1,08:45,Oslo,A320\nXX2,09:50,Bonn,BUS\n")
    flags = ["--transfer", "Airport", "--flights", flights, "--flight-omit", "ac=BUS"]
    command = ["import", tmp_path / "trains.csv", *flags, "--out", tmp_path / "case"]
    assert main(list(map(str, command))) == 0
    assert "2 rows: 1 used; 1 left out as asked, with ac=BUS" in capsys.readouterr().out
    assert [flight.name for flight in read_case(tmp_path / "case").flights] == ["XX1"]


def test_bad_counts_and_idle_flags_write_nothing(run, tmp_path):
    (tmp_path / "counts.csv").write_text(COUNTS.replace("40,0", "-40,0"))
    assert "counts.csv, row 2" in run("import tiny --riders counts.csv --out new", 1)
    assert "Give --riders too" in run("check tiny --rider-date Mon-Fri", 1)
    with pytest.raises(SystemExit):
        run("import tiny --riders counts.csv --transfer City --out new")
    assert not (tmp_path / "new").exists()
