"""Brute force, the formulation as printed and ours agree on seeded random cases."""

from dataclasses import replace
from functools import cache
from itertools import compress, count, islice, product
from random import Random

import pytest

from ahsync.domain.errors import InputError
from ahsync.rules.stops import extra_stops
from ahsync.solving import relaxation
from ahsync.solving.relaxation import Relaxation
from ahsync.solving.solve import solve
from tests import brute_force
from tests.builders import random_scenario
from tests.solving.railways import careful_railway, for_passengers, random_railway, worth_two_stops


def small_seeds(how_many, draw=random_scenario, **kind):
    return list(islice((seed for seed in count() if is_small(draw, seed, **kind)), how_many))


@cache
def is_small(draw, seed, **kind):
    return 30 <= brute_force.size(*draw(seed, **kind)) <= 6000


def proven_values(case, parameters, **how):
    result = solve(case, parameters, **how)
    assert {stage.status for stage in result.stages} == {"optimal"}
    stops = len(extra_stops(result.today, result.plan))
    return {stage.objective: stage.value for stage in result.stages} | {"stops": stops}


def agree(case, parameters, **how):
    best = brute_force.best_values(case, parameters)
    if best is None:
        with pytest.raises(
            InputError, match=r"cannot be (served|held)|No timetable serves|held times"
        ):
            solve(case, parameters, **how)
    else:
        assert proven_values(case, parameters, **how) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", small_seeds(50))
def test_both_formulations_find_the_optimum_of_brute_force(seed):
    case, parameters = random_scenario(seed)
    best = pytest.approx(brute_force.best_values(case, parameters), abs=1e-5)
    assert proven_values(case, parameters) == best
    assert proven_values(case, replace(parameters, formulation="paper")) == best


@pytest.mark.parametrize("seed", range(12))
def test_both_formulations_agree_on_lines_too_busy_for_brute_force(seed):
    case, parameters = random_scenario(seed, trains=9)
    parameters = replace(parameters, prove_shift=True)
    printed = proven_values(case, replace(parameters, formulation="paper"))
    assert proven_values(case, parameters) == pytest.approx(printed, abs=1e-5)


@pytest.mark.parametrize("seed", small_seeds(150, extended=True))
def test_demand_arrivals_airports_delays_and_limits_combine_as_in_brute_force(seed):
    agree(*random_scenario(seed, extended=True))


@pytest.mark.parametrize("seed", small_seeds(150, random_railway))
def test_two_directions_single_track_handovers_and_ties_combine_with_those(seed):
    agree(*random_railway(seed))


@pytest.mark.parametrize("seed", small_seeds(150, random_railway, levers=True))
def test_extra_stops_and_held_times_combine_with_all_the_rest(seed):
    agree(*random_railway(seed, levers=True))


@pytest.mark.parametrize("seed", small_seeds(80, careful_railway))
def test_stops_the_service_day_meets_and_whole_trains_combine_with_all_the_rest(seed):
    agree(*careful_railway(seed))


@pytest.mark.parametrize("seed", small_seeds(40, careful_railway))
def test_the_cut_for_wide_windows_agrees_too(seed, monkeypatch):
    for name in ("_MANY_STEPS", "_WIDE_RANGE"):
        monkeypatch.setattr(relaxation, name, 0)
    agree(*careful_railway(seed))


def limited_railway(seed):
    case, parameters = random_railway(seed, levers=True)
    draw = Random(seed).choice
    limits = {
        "max_moved_trains": draw([None, 1, 2, 3]),
        "max_total_shift": draw([None, 1, 2, 4, 6]),
    }
    return case, replace(parameters, max_extra_stops=parameters.max_extra_stops or 1, **limits)


# In the last, a timetable is found just before a rule on tracks that excludes it.
@pytest.mark.parametrize("seed", [*small_seeds(40, limited_railway), 2990])
def test_extra_stops_count_against_tight_limits(seed):
    agree(*limited_railway(seed))


@pytest.mark.parametrize("seed", small_seeds(120, for_passengers))
def test_the_best_plan_for_passengers_is_that_of_brute_force(seed):
    agree(*for_passengers(seed))


def test_the_best_two_stops_for_passengers_are_those_of_brute_force():
    stops = []
    for case, parameters in map(worth_two_stops, range(25)):
        best = brute_force.best_values(case, parameters)
        assert proven_values(case, parameters) == pytest.approx(best, abs=1e-4)
        stops.append(best["stops"])
    assert stops.count(2) >= 10


@pytest.mark.parametrize(
    ("draw", "seed"),
    [
        (draw, seed)
        for draw in (random_scenario, careful_railway, limited_railway, for_passengers)
        for seed in small_seeds(20, draw)
    ],
)
def test_the_whole_model_has_the_same_optima_for_each_priority_rule_and_limit(draw, seed):
    agree(*draw(seed), solver="highs")


LIMITS = {
    "max_moved_trains": 2,
    "max_total_shift": 2,
    "max_journey_growth": 0,
    "keep_order": True,
    "keep_covered": True,
    "respect_tracks": True,
}


@pytest.mark.parametrize("seed", range(4))
def test_every_combination_of_limits_ends_proven_in_few_rounds(seed, monkeypatch):
    case, parameters = random_scenario(seed, trains=5)
    case = replace(case, stations=tuple(replace(s, tracks=2) for s in case.stations))
    rounds, solve_relaxation = [], Relaxation.solve

    def counted(*arguments, **budget):
        rounds.append(1)
        assert len(rounds) <= 60
        return solve_relaxation(*arguments, **budget)

    monkeypatch.setattr(Relaxation, "solve", counted)
    for chosen in product([False, True], repeat=len(LIMITS)):
        rounds.clear()
        limits = dict(compress(LIMITS.items(), chosen))
        assert solve(case, replace(parameters, window=7, **limits)).proven
        assert rounds


@pytest.mark.parametrize("seed", range(15))
def test_window_0_with_no_slack_changes_nothing(seed):
    case, parameters = random_scenario(seed, trains=6)
    unbounded = dict.fromkeys(["min_run", "max_run", "min_dwell", "max_dwell"])
    trains = tuple(
        replace(train, window=None, calls=tuple(replace(c, **unbounded) for c in train.calls))
        for train in case.trains
    )
    rigid = replace(parameters, window=0, supplement=0, min_dwell=60, max_dwell=60)
    result = solve(replace(case, trains=trains), rigid)
    assert result.plan == result.today


@pytest.mark.parametrize("seed", range(10))
def test_a_wider_window_never_gives_fewer_synchronizations(seed):
    case, parameters = random_scenario(seed, trains=5)
    settings = (replace(parameters, window=w, priority="synchronizations") for w in (0, 3, 6, 11))
    counts = [solve(case, each).after.synchronizations for each in settings]
    assert counts == sorted(counts)
