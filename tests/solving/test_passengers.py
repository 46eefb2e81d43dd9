"""The objective `passengers`, on cases that are too large for brute force, and its bad input."""

import random
from dataclasses import replace

import pytest

import ahsync
from ahsync import InputError, Parameters, solve
from ahsync.domain.clock import clock
from ahsync.model import memory
from ahsync.model.passengers import pair_costs
from ahsync.reports.html import html_report
from ahsync.solving import passengers
from tests.builders import case, flight, train

FOR_PASSENGERS = Parameters(priority="passengers", riders_per_train=10, move_price=5, window=16)


def busy_line(seed, trains=8):
    """Most trains pass the airport at B, and may get a stop there."""
    rng, runs = random.Random(seed), []
    for number in range(trains):
        start = 480 + 22 * number + rng.randint(0, 10)
        a, b, leaves, c = (clock(start + minutes) for minutes in (0, 20, 22, 45))
        at_airport = f"{b}-{leaves}" if number % 4 == 0 else f"({b})"
        runs.append(train(f"T{number}", f"A {a}, B {at_airport}, C {c}"))
    return case(runs, [flight(f"F{n}", clock(rng.randint(570, 760))) for n in range(12)])


def one_at_a_time(line, most):
    """The value of adding the best stop, then the best to go with that one, and so on."""
    names, chosen = {run.name for run in line.trains if not run.calls[1].stop}, set()

    def value(stops):
        allowed = {"max_extra_stops": len(stops), "no_stop_trains": sorted(names - stops)}
        return solve(line, replace(FOR_PASSENGERS, **allowed)).stages[0].value

    for _ in range(most):
        best, name = max((value(chosen | {name}), name) for name in names - chosen)
        chosen.add(name)
    return best


@pytest.mark.parametrize("seed", range(3))
def test_several_stops_beat_one_at_a_time_and_have_a_true_bound_when_cut_short(seed, monkeypatch):
    line, three = busy_line(seed), replace(FOR_PASSENGERS, max_extra_stops=3)
    best = solve(line, three).stages[0]
    monkeypatch.setattr(passengers, "_WORK", -1)
    short = solve(line, three).stages[0]
    assert (best.status, short.status) == ("optimal", "work_limit")
    assert one_at_a_time(line, 3) <= short.value <= best.value <= short.bound
    assert solve(line, replace(three, max_extra_stops=1)).proven


@pytest.mark.parametrize("settings", [{}, {"max_moved_trains": 2}, {"max_total_shift": 5}], ids=str)
@pytest.mark.parametrize("seed", range(2))
def test_the_cuts_prove_what_highs_does_on_the_whole_model(seed, settings):
    line = busy_line(seed, trains=13)
    parameters = replace(FOR_PASSENGERS, window=10, keep_covered=True, **settings)
    ours, theirs = (solve(line, parameters, solver=solver) for solver in (None, "highs"))
    assert [s.status for s in ours.stages + theirs.stages] == ["optimal"] * 4
    assert [s.value for s in ours.stages] == pytest.approx([s.value for s in theirs.stages])
    assert ours.stages[0].value > 0


@pytest.mark.parametrize("settings", [{}, {"max_extra_stops": 1}, {"max_moved_trains": 2}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_narrow_bands_are_widened_until_they_prove_the_same_plan(seed, settings, monkeypatch):
    line, wide = busy_line(seed, trains=13), replace(FOR_PASSENGERS, window=40, **settings)
    with_every_capacity = solve(line, wide)
    widened = []
    outgrown = pair_costs.PairCosts.outgrown
    monkeypatch.setattr(pair_costs, "_FIRST_STEP_PAIRS", 0)
    monkeypatch.setattr(
        pair_costs.PairCosts,
        "outgrown",
        lambda *given: widened.append(outgrown(*given)) or widened[-1],
    )
    result = solve(line, wide)
    assert any(widened)
    assert [stage.status for stage in result.stages] == ["optimal"] * 2
    assert [s.value for s in result.stages] == [s.value for s in with_every_capacity.stages]


@pytest.mark.parametrize("use", [solve, ahsync.build_model])
def test_a_model_that_would_not_fit_into_memory_is_refused_with_the_remedy(use, monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 10_000)
    with pytest.raises(InputError, match=r"would need about .* GB.*Narrow the window"):
        use(busy_line(0), FOR_PASSENGERS)


@pytest.mark.parametrize("solver", [None, "highs"])
def test_a_case_with_only_arriving_flights_needs_no_direction(solver):
    line = busy_line(0)
    landings = tuple(replace(f, time=f.time - 150, arriving=True) for f in line.flights)
    line = replace(line, flights=landings)
    result = solve(line, FOR_PASSENGERS, solver=solver)
    told = solve(line, replace(FOR_PASSENGERS, direction="arrivals"))
    assert (result.proven, result.stages[0].value) == (True, told.stages[0].value)
    assert result.stages[0].value > 0
    assert "saves passengers" in html_report(result)


def test_counted_travellers_are_the_default_of_a_solve_with_no_parameters():
    line = replace(busy_line(0), travellers_per_flight=8.5)
    assert solve(line).parameters.travellers_per_flight == 8.5
    assert solve(line, Parameters()).parameters.travellers_per_flight == 15


def test_if_no_move_is_worth_its_price_today_is_the_proven_answer():
    result = solve(busy_line(0), replace(FOR_PASSENGERS, move_price=100_000, max_extra_stops=1))
    assert (result.plan, result.proven, result.stages[0].value) == (result.today, True, 0)


def test_a_hundredth_of_a_minute_is_no_tie():
    free = replace(FOR_PASSENGERS, riders_per_train=0, move_price=0, travellers_per_flight=1)
    usual = solve(busy_line(0), free).stages[0].value
    few = solve(busy_line(0), replace(free, travellers_per_flight=0.01 / usual)).stages[0]
    assert few.value == pytest.approx(0.01, abs=1e-3)


def test_a_plan_whose_recount_falls_short_of_the_cut_is_not_proven(monkeypatch):
    recount = passengers.passenger_objective
    monkeypatch.setattr(passengers, "passenger_objective", lambda *given: recount(*given) - 1)
    assert not solve(busy_line(0), FOR_PASSENGERS).proven


def test_a_cancelled_solve_has_a_valid_plan_and_a_true_bound():
    line, two = busy_line(0), replace(FOR_PASSENGERS, max_extra_stops=2)
    best = solve(line, two).stages[0].value
    for polls in (0, 5, 20):
        left = iter(range(polls))
        stage = solve(line, two, cancelled=lambda left=left: next(left, None) is None).stages[0]
        assert stage.status == "cancelled"
        assert 0 <= stage.value <= best <= stage.bound


@pytest.mark.parametrize(
    "name",
    [
        *("travellers_per_flight", "riders_per_train", "longest_wait", "move_price"),
        *("timed_share", "show_up_spread"),
    ],
)
def test_a_negative_number_is_refused_with_the_range(name):
    with pytest.raises(InputError, match=rf"{name} cannot be -1\. Give a .*from 0 to"):
        Parameters(**{name: -1})


@pytest.mark.parametrize("use", [solve, ahsync.build_model])
def test_a_held_time_that_stretches_a_train_is_refused(use):
    with pytest.raises(InputError, match=r"must move whole.*T0=\+5.*priority"):
        use(busy_line(0), replace(FOR_PASSENGERS, held_times=["T0=0/1/1/1"]))
