"""Brute force, the formulation as printed and ours agree on seeded random cases."""

from dataclasses import replace
from itertools import count, islice

import pytest

from ahsync.domain.errors import InputError
from ahsync.solving.solve import solve
from tests import brute_force
from tests.builders import random_scenario


def small_seeds(how_many, **kind):
    seeds = (s for s in count() if 30 <= brute_force.size(*random_scenario(s, **kind)) <= 6000)
    return list(islice(seeds, how_many))


def proven_values(case, parameters):
    stages = solve(case, parameters).stages
    assert [stage.status for stage in stages] == ["optimal"] * 4
    return {stage.objective: stage.value for stage in stages}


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
    case, parameters = random_scenario(seed, extended=True)
    best = brute_force.best_values(case, parameters)
    if best is None:
        with pytest.raises(InputError, match=r"cannot be served|No timetable serves"):
            solve(case, parameters)
    else:
        assert proven_values(case, parameters) == pytest.approx(best, abs=1e-4)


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
