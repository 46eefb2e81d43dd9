import pytest

from ahsync.cli import main
from ahsync.storage.case.folder import read_case
from ahsync.storage.results import read_result
from tests.exchange.samples import FLIGHTS, LONG, feed, feed_files, stops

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
