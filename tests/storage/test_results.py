import json
import random
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from ahsync import InputError, Parameters, example_case, read_result, solve, write_result
from ahsync.domain.case import Flight, Link, ShowUp, StopCount
from ahsync.storage.results import read_snapshot, snapshot_bytes
from ahsync.tables.archive import unzip, zip_files
from tests.builders import BEFORE_FORMAT_3, BEFORE_FORMAT_4, case, flight, published, train

FIXTURES = Path(__file__).parent / "snapshots"
MINIMAL, FULL = FIXTURES / "format-1-minimal.zip", FIXTURES / "format-1-full.zip"


@pytest.fixture(scope="module")
def result():
    return solve(example_case("tiny"))


def files_of(snapshot):
    return unzip(snapshot.read_bytes(), snapshot.name)


def edited(snapshot, name, old, new):
    files = files_of(snapshot)
    assert old.encode() in files[name]
    return zip_files(files | {name: files[name].replace(old.encode(), new.encode(), 1)})


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["folder", "snapshot.zip"])
def test_a_result_comes_back_as_it_was_written(name, tmp_path):
    result = read_result(FULL)
    write_result(result, tmp_path / name)
    again = read_result(tmp_path / name)
    assert again == result
    assert again.source != again.today
    assert (again.versions, again.today.notices) == (result.versions, result.today.notices)


def test_the_independent_checker_accepts_a_result_folder(result, tmp_path, shared):
    write_result(result, tmp_path / "out")
    printed = subprocess.check_output(
        [sys.executable, shared / "check_result.py", tmp_path / "out"]
    )
    assert json.loads(printed)["after"]["synchronizations"] == 3


def test_the_minimal_format_1_snapshot_opens():
    result = read_result(MINIMAL)
    assert (result.after.synchronizations, result.after.penalty, result.proven) == (3, 11, True)
    assert result.source == result.today


def test_the_full_format_1_snapshot_opens():
    result = read_result(FULL)
    assert (result.after.synchronizations, result.after.arrival_synchronizations) == (3, 2)
    assert result.parameters.locked_trains == ("=1+1",)
    assert result.source.synthetic
    assert result.source.flight_delays == (0, 0, 5, 30)


@pytest.mark.parametrize("kind", ["minimal", "full"])
def test_the_format_2_snapshots_open(kind):
    result = read_result(FIXTURES / f"format-2-{kind}.zip")
    assert (result.before.synchronizations, result.after.synchronizations) == (2, 5)
    assert result.today.headings == ("down", "up")
    assert (len(result.today.links), result.today.trains[0].comes_from) == (2, "Far")
    assert result.extra_stops["train"].to_list() == ["X"]
    levers = {"max_extra_stops": 1, "held_times": ("U2=+0",)}
    assert result.parameters == Parameters.operable(**levers, **BEFORE_FORMAT_3, **BEFORE_FORMAT_4)


@pytest.mark.parametrize("kind", ["minimal", "full"])
def test_the_format_3_snapshots_open(kind):
    result = read_result(FIXTURES / f"format-3-{kind}.zip")
    rules, time = result.parameters, result.passenger_time
    assert (rules.keep_dwell, rules.max_span_loss, rules.keep_meets) == (True, 5, True)
    assert (rules.priority, rules.travellers_per_flight, rules.move_price) == ("passengers", 20, 10)
    assert (result.changed_model, result.proven, result.cost.extra_stops) == (True, True, 1)
    assert (time.airport_minutes_saved, time.other_minutes_lost) == (896.774194, 210.355263)
    assert result.today.stations[0].double_track


def test_a_format_3_plan_with_a_flight_after_midnight_is_recounted_and_loses_its_proof():
    result = read_result(FIXTURES / "format-3-night-flight.zip")
    assert (result.after.moved_trains, result.proven) == (2, False)
    assert (result.stages[0].status, result.stages[0].value) == ("recounted", 365.336022)
    assert solve(result.source, result.parameters).stages[0].value <= result.stages[0].bound
    assert summary_of(result)["format"] == 4
    assert read_snapshot(snapshot_bytes(result), "a.zip") == result


@pytest.mark.parametrize("kind", ["minimal", "full"])
def test_the_format_4_snapshots_open(kind):
    result = read_result(FIXTURES / f"format-4-{kind}.zip")
    case, rules, time = result.source, result.parameters, result.passenger_time
    assert (rules.timed_share, rules.show_up_spread, rules.elastic_demand) == (0.6, 90, True)
    assert (case.riders[1], case.show_up[1]) == (
        StopCount("F1", "Airport", 1.5, 9),
        ShowUp(90, 120, 0.75),
    )
    assert (case.travellers_per_flight, case.travellers_on_line, case.trips_left_out) == (
        12.5,
        0.8,
        2,
    )
    assert (time.airport_minutes_saved, time.other_minutes_lost) == (151.295046, 23.355769)
    assert result.proven


def test_a_minimal_folder_keeps_its_links_and_is_replaced_whole(result, tmp_path):
    shutil.unpack_archive(FIXTURES / "format-2-minimal.zip", tmp_path / "out")
    assert len(read_result(tmp_path / "out").plan.links) == 2
    write_result(result, tmp_path / "out")
    assert not (tmp_path / "out/after/links.csv").exists()


def summary_of(result):
    return json.loads(unzip(snapshot_bytes(result), "a.zip")["summary.json"])


def test_a_result_that_uses_nothing_new_is_written_as_format_1_was():
    stored, written = json.loads(files_of(FULL)["summary.json"]), summary_of(read_result(FULL))
    assert written["format"] == 1
    assert written["parameters"] == stored["parameters"]


def with_first(items, **values):
    return replace(items[0], **values), *items[1:]


TINY = example_case("tiny")


@pytest.mark.parametrize(
    ("parts", "settings"),
    [
        ({}, {"keep_series": True}),
        ({}, {"held_times": ("F3=+0",)}),
        ({"stations": tuple(replace(s, km=None) for s in TINY.stations[::-1])}, {}),
        ({"stations": with_first(TINY.stations, single_track=True)}, {}),
        ({"stations": with_first(TINY.stations, tracks_down=2)}, {}),
        ({"trains": with_first(TINY.trains, goes_to="Far")}, {}),
        ({"links": (Link("connection", "F1", "Coast", time=600),)}, {}),
    ],
)
def test_whatever_a_reader_of_format_1_would_overlook_makes_format_2(parts, settings):
    result = solve(replace(TINY, **parts), Parameters(window=0, **BEFORE_FORMAT_4, **settings))
    summary = summary_of(result)
    stored = json.loads(files_of(FIXTURES / "format-2-full.zip")["summary.json"])
    assert (summary["format"], summary["parameters"].keys()) == (2, stored["parameters"].keys())
    assert read_snapshot(snapshot_bytes(result), "a.zip") == result


@pytest.mark.parametrize(
    ("parts", "settings"),
    [
        ({}, {"keep_dwell": True}),
        ({}, {"max_span_loss": 0}),
        ({}, {"riders_per_train": 50}),
        ({"stations": with_first(TINY.stations, double_track=True)}, {}),
    ],
)
def test_whatever_a_reader_of_format_2_would_overlook_makes_format_3(parts, settings):
    result = solve(replace(TINY, **parts), Parameters(window=0, **BEFORE_FORMAT_4, **settings))
    assert summary_of(result)["format"] == 3
    assert read_snapshot(snapshot_bytes(result), "a.zip") == result


@pytest.mark.parametrize(
    ("parts", "settings"),
    [
        ({}, {"timed_share": 0.7}),
        ({}, {"show_up_spread": 90}),
        ({}, {"elastic_demand": True}),
        ({"riders": (StopCount("F1", "City", 5),)}, {}),
        ({"show_up": (ShowUp(60, 90, 1),)}, {}),
        ({"trips_left_out": 1}, {}),
        ({"flights": (*TINY.flights, Flight("N", 30, ("Sanya",)))}, {"priority": "passengers"}),
    ],
)
def test_whatever_a_reader_of_format_3_would_overlook_makes_format_4(parts, settings):
    result = solve(replace(TINY, **parts), Parameters(window=0, **BEFORE_FORMAT_4 | settings))
    assert summary_of(result)["format"] == 4
    assert read_snapshot(snapshot_bytes(result), "a.zip") == result


def test_a_zipped_folder_opens_with_its_top_folder_and_other_line_ends():
    files = {f"out/{name}": data.replace(b"\r\n", b"\n") for name, data in files_of(FULL).items()}
    assert read_snapshot(zip_files(files), "out.zip") == read_result(FULL)


@pytest.mark.parametrize(
    ("snapshot", "name", "old", "new", "message"),
    [
        (FULL, "after/flights.csv", "Haikou", "Sanya", "after/flights.csv was altered"),
        (FULL, "input/stations.csv", "60", "61", "input/stations.csv was altered"),
        (FULL, "summary.json", '"window": 30', '"window": 40', "summary.json was altered"),
        (FULL, "summary.json", '"format": 1', '"format": 5', "newer version"),
        (FULL, "summary.json", "{", "", "damaged"),
        (MINIMAL, "summary.json", '"coverage": 3', '"coverage": 4', "gives after coverage as 4"),
        (MINIMAL, "summary.json", '"value": 11', '"value": 10', "penalty stage has the value 10"),
        (MINIMAL, "summary.json", '"bound": 3', '"bound": 4', "optimal, although its bound is 4"),
        (MINIMAL, "summary.json", '"shift"', '"coverage"', "one stage for each"),
        (MINIMAL, "summary.json", '"window": 30', '"window": 10', "F1 leaves its window"),
        (MINIMAL, "summary.json", '"window": 30', '"window": -1', "window cannot be -1"),
        (MINIMAL, "after/timetable.csv", "08:12", "08:13", "breaks these rules"),
        (MINIMAL, "after/timetable.csv", "08:12", "noon!", "after/timetable.csv"),
        (MINIMAL, "after/flights.csv", "14:00", "14:05", "givens of the case changed"),
    ],
)
def test_an_altered_snapshot_is_refused_with_the_reason(snapshot, name, old, new, message):
    with pytest.raises(InputError, match=message):
        read_snapshot(edited(snapshot, name, old, new), "altered.zip")


def test_a_mutated_snapshot_opens_or_raises_our_own_error():
    rng, refused = random.Random(1), 0
    odd_values = [None, "x", -1, 1e400, 10**400, [], {}, [[]], True]
    for _ in range(300):
        files = files_of(rng.choice([MINIMAL, MINIMAL, FULL]))
        if rng.random() < 0.5:
            parent = summary = json.loads(files["summary.json"])
            while True:
                key = rng.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
                if not (
                    parent[key] and isinstance(parent[key], dict | list) and rng.random() < 0.8
                ):
                    break
                parent = parent[key]
            parent[key] = rng.choice(odd_values)
            data = zip_files(files | {"summary.json": json.dumps(summary).encode()})
        elif rng.random() < 0.8:
            name = rng.choice(sorted(files))
            data = zip_files(files | {name: mutated(rng, files[name])})
        else:
            data = mutated(rng, zip_files(files))
        try:
            assert read_snapshot(data, "mutated.zip").after.synchronizations == 3
        except InputError:
            refused += 1
    assert 150 < refused < 300


def mutated(rng, data):
    at = rng.randrange(len(data))
    return data[:at] + rng.choice([b"", b"9", b",", b"\n", b"\xff"]) + data[at + rng.randrange(9) :]


@pytest.mark.parametrize(
    ("out", "users_file"),
    [("out", "out/notes.txt"), ("out", "out/summary.json"), ("out", "out"), ("a.zip", "a.zip")],
)
def test_what_is_not_a_result_is_never_overwritten(result, tmp_path, out, users_file):
    (tmp_path / users_file).parent.mkdir(exist_ok=True)
    (tmp_path / users_file).write_text('{"format": 1}')
    with pytest.raises(InputError, match="not overwritten"):
        write_result(result, tmp_path / out)
    assert contents(tmp_path) == {tmp_path / users_file: b'{"format": 1}'}


def test_a_new_result_replaces_all_of_the_old_one_and_none_of_the_users_files(result, tmp_path):
    out = tmp_path / "out"
    write_result(read_result(FULL), out)
    for name in ("notes.txt", "after/remarks.csv"):
        (out / name).write_text("mine")
    write_result(result, out)
    assert read_result(out) == result
    assert (out / "notes.txt").read_text() == (out / "after/remarks.csv").read_text() == "mine"
    assert not (out / "after/arrivals.csv").exists()


def test_the_current_folder_is_not_swapped_from_under_the_user(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="current folder"):
        write_result(result, ".")


def test_a_failed_write_leaves_the_old_result(result, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_result(result, tmp_path / "out")
    before = contents(tmp_path)
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_result(replace(result, parameters=Parameters(window=40)), tmp_path / "out")
    assert contents(tmp_path) == before


def test_the_same_result_gives_the_same_snapshot(result):
    assert snapshot_bytes(read_snapshot(snapshot_bytes(result), "a.zip")) == snapshot_bytes(result)


def with_stages(change):
    files = files_of(MINIMAL)
    summary = json.loads(files["summary.json"])
    summary["stages"] = change(summary["stages"])
    return zip_files(files | {"summary.json": json.dumps(summary).encode()})


def test_no_stages_prove_nothing(result):
    assert not replace(result, stages=()).proven
    with pytest.raises(InputError, match="one stage for each objective"):
        read_snapshot(with_stages(lambda _: []), "empty.zip")


def test_an_unproven_stage_counts_wherever_it_is_listed():
    def listed_last(stages):
        return [*stages[1:], stages[0] | {"status": "time_limit"}]

    assert read_snapshot(with_stages(list), "same.zip").proven
    assert not read_snapshot(with_stages(listed_last), "turned.zip").proven


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"formulation": "paper"},
        {"priority": "passengers", "riders_per_train": 0, "move_price": 0},
    ],
)
def test_no_train_moves_past_the_last_time_that_can_be_read(settings):
    """Moved later, the train would serve the flight better, and would end after 999:59."""
    late = case([train("T", "A 997:00, B 997:50-997:52, C 999:55")], [flight("F", "999:59")])
    plan = solve(late, Parameters(window=60, **settings))
    assert plan.plan.trains[0].times[-1] <= 999 * 60 + 59
    assert plan.proven
    assert read_snapshot(snapshot_bytes(plan), "late.zip").plan == plan.plan


def test_no_bound_is_assumed_that_cannot_be_read():
    slow = case([published("T", "A 0:00, B 999:59")], [flight("F", "9:00")], stations="AB")
    plan = solve(slow)
    assert read_snapshot(snapshot_bytes(plan), "slow.zip").plan == plan.plan
