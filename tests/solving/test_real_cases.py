"""Real timetables against their proven optima and the independent checker."""

import csv
import json
import random
import subprocess
import sys
from dataclasses import replace

import pytest

from ahsync import import_case
from ahsync.domain.case import ShowUp, StopCount
from ahsync.domain.parameters import OPERABLE, Parameters
from ahsync.rules.conflicts import existing_conflicts
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import read_case
from ahsync.storage.results import write_result
from benchmarks.variants import extended
from tests.builders import BEFORE_FORMAT_3, BEFORE_FORMAT_4

NOT_BINDING = {
    "weighted": True,
    "robust": True,
    "train_delay": 0,
    "max_moved_trains": 200,
    "max_total_shift": 5000,
    "max_journey_growth": 60,
    "min_coverage": 1,
}


def known(shared, kind, name, flags):
    with (shared / f"cases/{kind}-optima.csv").open() as file:
        return next(r for r in csv.DictReader(file) if (r["case"], r["flags"]) == (name, flags))


def solve_and_check(shared, folder, name, **settings):
    result = solve(read_case(shared / "cases" / name), Parameters(time_limit=600, **settings))
    write_result(result, folder / "result")
    command = [sys.executable, shared / "check_result.py", folder / "result"]
    checked = subprocess.run(command, capture_output=True, text=True, check=False)
    assert checked.returncode == 0, checked.stderr
    assert result.proven
    return result


@pytest.mark.parametrize(
    ("name", "window", "priority", "more"),
    [
        ("zhengding-2019", 0, "synchronizations", {}),
        ("zhengding-2019", 30, "synchronizations", {}),
        ("zhengding-2019", 30, "synchronizations", NOT_BINDING),
        ("zhengding-2016", 30, "coverage", {}),
        ("caltrain-sfo", 30, "synchronizations", {}),
    ],
)
def test_the_known_optima_are_reached(shared, tmp_path, name, window, priority, more):
    with (shared / "cases/optima.csv").open() as file:
        key = name, str(window), priority, "0.6"
        row = next(r for r in csv.DictReader(file) if tuple(r.values())[:4] == key)
    after = solve_and_check(shared, tmp_path, name, window=window, priority=priority, **more).after
    for figure in ("synchronizations", "coverage", "penalty"):
        assert getattr(after, figure) == pytest.approx(float(row[figure]))
    if least := row["least_mean_shift"]:
        assert float(least) - 1e-4 <= after.mean_shift <= 1.01 * float(least)


@pytest.mark.parametrize(
    ("name", "flags", "settings"),
    [
        ("zhengding-2019-both", "--operable", OPERABLE),
        (
            "zhengding-2019-both",
            "--operable --max-extra-stops 3",
            OPERABLE | {"max_extra_stops": 3},
        ),
        ("caltrain-sfo-both", "--window 10", {"window": 10}),
        ("njt-ewr-both", "--operable", OPERABLE),
        ("lirr-jfk", "--keep-order", {"keep_order": True}),
    ],
)
def test_the_whole_railway_s_optima_are_reached(shared, tmp_path, name, flags, settings):
    row = known(shared, "railway", name, flags)
    result = solve_and_check(shared, tmp_path, name, **settings | BEFORE_FORMAT_3)
    for figure in ("synchronizations", "coverage", "penalty"):
        assert getattr(result.after, figure) == pytest.approx(float(row[figure]))
    if row["change"]:
        change = result.stages[3].value * len(result.today.trains)
        assert change == pytest.approx(float(row["change"]), abs=1e-3)


@pytest.mark.parametrize(
    ("name", "flags", "settings"),
    [
        ("zhengding-2019-both", "--operable", {}),
        ("caltrain-sfo-both", "--operable --whole-trains", {"whole_trains": True}),
        ("trondheim-both", "--operable --no-keep-covered", {"keep_covered": False}),
    ],
)
def test_the_operable_optima_are_reached(shared, tmp_path, name, flags, settings):
    row = known(shared, "operable", name, flags)
    after = solve_and_check(shared, tmp_path, name, **OPERABLE | settings).after
    for figure in ("synchronizations", "coverage", "penalty"):
        assert getattr(after, figure) == pytest.approx(float(row[figure]))


@pytest.mark.parametrize(
    ("name", "flags", "settings"),
    [
        (
            "zhengding-2019-both",
            "--operable --max-extra-stops 1 --timed-share 0 --show-up-spread none "
            "--no-elastic-demand",
            OPERABLE | BEFORE_FORMAT_4 | {"max_extra_stops": 1},
        ),
        ("caltrain-sfo-counted", "--move-price 10", {"move_price": 10}),
        ("njt-ewr-both", "--operable", OPERABLE),
    ],
)
def test_the_optima_for_passengers_are_reached(shared, tmp_path, name, flags, settings):
    row = known(shared, "passenger", name, flags)
    result = solve_and_check(shared, tmp_path, name, priority="passengers", **settings)
    assert result.stages[0].value == pytest.approx(float(row["objective"]), abs=0.01)
    for figure in ("airport_minutes_before", "airport_minutes_saved", "other_minutes_lost"):
        assert getattr(result.passenger_time, figure) == pytest.approx(float(row[figure]), abs=0.01)


def with_invented_counts(case):
    """A third of the trains have no counts, a third boardings only, and a third both kinds."""
    rng = random.Random(1)
    riders = tuple(
        StopCount(
            train.name, call.station, rng.randint(0, 60), rng.randint(0, 60) * (number % 3 - 1)
        )
        for number, train in enumerate(case.trains)
        for call in train.calls
        if call.stop and number % 3
    )
    stations = tuple(replace(station, weight=1) for station in case.stations)
    show_up = ShowUp(40, 80, 1), ShowUp(75, 130, 2)
    return replace(case, stations=stations, riders=riders, show_up=show_up)


@pytest.mark.parametrize(
    "settings",
    [
        {"weighted": True, "direction": "both"},
        OPERABLE | {"priority": "passengers", "max_extra_stops": 1, "riders_per_train": 80},
    ],
)
@pytest.mark.parametrize("has_counts", [False, True])
def test_the_count_is_that_of_the_independent_program(shared, tmp_path, settings, has_counts):
    """On a line with invented weights and arrivals, with a free order or with extra stops."""
    case = extended(read_case(shared / "cases/zhengding-2019"))
    if has_counts:
        case = with_invented_counts(case)
    result = solve(case, Parameters(**settings))
    assert result.cost.extra_stops == settings.get("max_extra_stops", 0)
    write_result(result, tmp_path / "result")
    command = [sys.executable, shared / "passenger_time.py", tmp_path / "result"]
    theirs = json.loads(subprocess.check_output(command))
    ours = {name: getattr(result.passenger_time, name) for name in theirs}
    assert ours == pytest.approx(theirs, abs=0.01)
    assert ours["other_minutes_lost"] > 0


def small_fault(shared, name, **flags):
    """The plans under the operable rules, without and with those that keep the unexplained."""
    folder = shared / "faults" / name
    case = import_case(
        folder / "feed", folder / "flights.csv", transfer="Airport", date="2030-03-06", **flags
    )
    return (solve(case, Parameters.operable(**off)) for off in (BEFORE_FORMAT_3, {}))


def test_a_long_stop_stays(shared):
    cut, kept = small_fault(shared, "long-stop-cut", from_station="Ash", to_station="Fir")
    assert (cut.cost.largest_stop_cut, cut.after.coverage) == (43, 1)
    assert (kept.cost.shorter_stops, kept.after.coverage) == (0, 0)


def test_the_day_loses_five_minutes_at_most_at_each_end(shared):
    plans = small_fault(shared, "shorter-day", from_station="Ash", to_station="Airport")
    assert [plan.cost.largest_span_loss for plan in plans] == [15, 0]


def test_meets_stay_at_their_loop(shared):
    line = {"from_station": "Ash", "to_station": "Airport", "both_directions": True}
    assert [plan.cost.moved_meets for plan in small_fault(shared, "meet-moved", **line)] == [14, 0]


def test_a_stops_only_timetable_is_completed_and_solved(shared, tmp_path):
    result = solve_and_check(shared, tmp_path, "zhengding-2019-published")
    assert len(existing_conflicts(result.today, result.parameters)) <= 18
    assert result.before.synchronizations == 69
    assert result.after.synchronizations >= 96
    assert result.after.mean_shift < 2


def test_keep_covered_loses_none_of_caltrain_s_flights(shared, tmp_path):
    result = solve_and_check(shared, tmp_path, "caltrain-sfo", keep_covered=True)
    assert result.flights.filter(status="kept").height == 428


def test_the_robust_plan_expects_more_connections_than_the_paper_s(shared, tmp_path):
    paper, robust = (
        solve_and_check(shared, tmp_path, "zhengding-2019", train_delay=3, robust=robust).after
        for robust in (False, True)
    )
    assert robust.expected_synchronizations > paper.expected_synchronizations
