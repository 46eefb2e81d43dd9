from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import highspy
import pytest

from ahsync.domain.case import Station
from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.model import network
from ahsync.solving import least_change, relaxation, search, strategy
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from tests.builders import at, case, flight, published, random_scenario, train

FEEDER = train("feeder", "A 8:00, B 8:30-8:32, C 9:00")
EXPRESS = train("express", "A 7:55, B (8:25), C 8:50")
LATER = train("later", "A 12:00, B (12:25), C 12:50", slack=2)
# The feeder must arrive by 8:26 for this flight.
EARLY_FLIGHT = flight("F1", "9:26")


def arrival(result, name):
    return next(t for t in result.plan.trains if t.name == name).calls[1].arrival


def statuses(result):
    return [stage.status for stage in result.stages]


def busy():
    """Ten trains, five minutes apart, of which every other is a feeder."""
    ways = ("A {}, B {}-{}, C {}", "A {0}, B ({1}), C {3}")
    trains = [
        train(f"T{n}", ways[n % 2].format(*(clock(480 + 5 * n + m) for m in (0, 30, 32, 34))), 1, 6)
        for n in range(10)
    ]
    flights = [
        flight(f"F{n}", clock(566 + minute)) for n, minute in enumerate((0, 1, 9, 20, 21, 95, 112))
    ]
    return case(trains, flights), Parameters(window=14)


def test_a_feeder_moves_to_the_ideal_transfer_time():
    result = solve(case([FEEDER], [flight("F1", "9:50")]))
    assert arrival(result, "feeder") == at("8:20")
    assert (result.after.synchronizations, result.after.penalty) == (1, 0)


def test_other_trains_make_room_and_those_with_no_reason_keep_every_time():
    result = solve(case([FEEDER, EXPRESS, LATER], [EARLY_FLIGHT]), Parameters(window=8))
    assert (arrival(result, "feeder"), arrival(result, "express")) == (at("8:26"), at("8:23"))
    assert result.plan.trains[2] == LATER


def test_a_train_s_own_window_overrides_the_parameter():
    result = solve(case([replace(FEEDER, window=7)], [EARLY_FLIGHT]))
    assert result.after.synchronizations == 0


def test_a_station_s_own_headway_overrides_the_parameter():
    stations = ["A", Station("B", arrival_headway=5), "C"]
    result = solve(case([FEEDER, EXPRESS], [EARLY_FLIGHT], stations), Parameters(window=8))
    assert arrival(result, "express") == at("8:21")


def test_a_feeder_may_be_overtaken_at_a_station_where_today_it_is_not():
    waiting = train("feeder", "A 8:10, B 8:40-8:42, C 9:12", dwell_slack=8)
    fixed = train("express", "A 8:05, B (8:30), C 8:55", window=0)
    result = solve(case([waiting, fixed], [flight("F1", "9:27")]))
    call = result.plan.trains[0].calls[1]
    assert (call.arrival, call.departure) == (at("8:25"), at("8:35"))


def test_priority_decides_between_more_connections_and_more_flights():
    fixed = train("fixed", "A 7:00, B 7:45-7:47, C 8:15", window=0)
    flights = [flight("F1", "9:20"), flight("F2", "9:20"), flight("F3", "10:40")]
    line = case([fixed, FEEDER], flights)
    first, second = (solve(line, Parameters(priority=p)) for p in ("synchronizations", "coverage"))
    assert (first.after.synchronizations, first.after.coverage) == (4, 2)
    assert (second.after.synchronizations, second.after.coverage) == (3, 3)
    assert [stage.objective for stage in second.stages[:2]] == ["coverage", "synchronizations"]


def test_no_train_is_moved_to_before_the_service_day():
    first = train("first", "A 0:02, B 0:30-0:32, C 1:00")
    assert solve(case([first], [flight("F1", "1:40")])).plan.trains[0].times[0] == 0


def test_a_published_timetable_is_completed_and_the_source_kept():
    given = case([published("feeder", "A 8:00, C 9:00")], [flight("F1", "10:30")], transfer="C")
    result = solve(given)
    assert result.source == given
    assert [call.station for call in result.today.trains[0].calls] == ["A", "B", "C"]


def test_a_started_solve_gives_the_timetable_of_a_cold_one():
    drawn, parameters = busy()
    other = solve(drawn, replace(parameters, v1=0.1, window=4))
    warm = solve(drawn, parameters, start=other)
    assert warm.after.moved_trains > 0
    assert warm.plan == solve(drawn, parameters).plan


def test_progress_starts_with_today_and_never_gets_worse():
    seen = []
    final = solve(*busy(), on_progress=seen.append)
    assert seen[0].plan == seen[0].today
    counts = [result.stages[0].value for result in [*seen, final]]
    assert counts == sorted(counts)
    assert all(result.stages[0].bound >= counts[-1] for result in seen)


def test_with_no_time_there_is_still_a_gain_and_a_bound_but_no_proof():
    trains = [FEEDER, EXPRESS, train("noon", "A 12:00, B 12:30-12:32, C 13:00")]
    result = solve(case(trains, [EARLY_FLIGHT, flight("F2", "13:26")]), Parameters(time_limit=0))
    assert statuses(result) == ["time_limit"] * 4
    assert (result.stages[0].value, result.stages[0].bound) == (2, 2)


def test_a_stopped_solve_is_no_worse_than_its_start():
    drawn, parameters = busy()
    start = solve(drawn, parameters)
    assert solve(drawn, parameters, start=start, cancelled=lambda: True).plan == start.plan


def test_a_start_that_breaks_the_rules_here_is_not_used():
    drawn, parameters = busy()
    start = solve(drawn, parameters)
    stopped = solve(
        drawn, replace(parameters, max_moved_trains=0), start=start, cancelled=lambda: True
    )
    assert stopped.plan == stopped.today


@pytest.mark.parametrize("polls", [0, 3, 10, 30])
def test_wherever_it_is_cancelled_the_bounds_hold_and_only_proofs_are_optimal(polls):
    drawn, parameters = busy()
    best = solve(drawn, replace(parameters, prove_shift=True))
    asked = iter(range(10**9))
    result = solve(drawn, parameters, cancelled=lambda: next(asked) >= polls)
    for stage, optimum in zip(result.stages, best.stages, strict=True):
        sign = -1 if stage.objective in ("penalty", "shift") else 1
        assert sign * stage.bound >= sign * optimum.value - 1e-6
        assert stage.status != "optimal" or stage.value == optimum.value


def test_the_paper_s_formulation_refuses_what_the_paper_lacks():
    with pytest.raises(InputError, match="has no keep_order"):
        solve(case([FEEDER], [EARLY_FLIGHT]), Parameters(formulation="paper", keep_order=True))


def test_the_caller_s_own_use_of_highs_neither_disturbs_a_solve_nor_is_disturbed():
    def own_use():
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 3)
        highs.addVar(0, 1)
        highs.run()
        return highs.getModelStatus().name

    def program():
        return own_use(), solve(*busy()).proven, own_use()

    with ThreadPoolExecutor(1) as fresh:  # HiGHS keeps its pool for the life of a thread
        assert fresh.submit(program).result() == ("kOptimal", True, "kOptimal")


def test_a_shift_limit_with_a_journey_that_may_not_grow_ends_proven():
    # Arriving a minute later costs half a minute of shift only if the journey may grow.
    line = case([train("T", "A 8:00, B 8:30-8:32, C 9:00", 2)], [flight("F1", "10:32")])
    result = solve(line, Parameters(max_total_shift=1, max_journey_growth=0))
    assert statuses(result) == ["optimal"] * 4
    assert result.after.synchronizations == 0


@pytest.mark.parametrize("seed", range(4))
def test_budgets_that_run_out_change_no_optimum(seed, monkeypatch):
    """So small a budget sends a modest case the way of a dense one: in parts, and many tries."""
    drawn, parameters = random_scenario(seed, trains=14)
    parameters = replace(parameters, window=9)
    usual = solve(drawn, parameters)
    for name, value in (("_MISSES", 0.25), ("_CONFLICTS", 0.5), ("_FRACTIONS", 0.5)):
        monkeypatch.setattr(search, name, value)
    monkeypatch.setattr(strategy, "_FEEDERS", 3)
    monkeypatch.setattr(strategy, "_SMALL_MOVE", 1)
    for name in ("_MANY_STEPS", "_WIDE_RANGE"):
        monkeypatch.setattr(relaxation, name, 1)
    monkeypatch.setattr(least_change, "_FRACTIONS", 0)
    monkeypatch.setattr(network, "_FEW_OPTIONS", 0)
    starved = solve(drawn, parameters)
    assert usual.proven
    assert starved.proven
    assert [s.value for s in starved.stages[:3]] == [s.value for s in usual.stages[:3]]
    assert starved.stages[3].bound <= usual.stages[3].value + 1e-6


def test_a_path_in_place_of_a_case_is_explained():
    with pytest.raises(TypeError, match="read_case"):
        solve("demo")


@pytest.mark.parametrize("solver", [None, "highs"])
def test_a_train_that_ends_is_not_mistaken_for_the_next_in_the_list_which_starts_there(solver):
    through = train("through", "A 8:00, B (8:20), C 8:40")
    ending, starting = train("ending", "A 8:03, B 8:23"), train("starting", "B 8:17, C 8:37")
    line = case([through, ending, starting], [flight("F1", "10:30")])
    result = solve(line, Parameters(window=20), solver=solver)
    assert arrival(result, "ending") == at("8:33")
    assert result.shifts.filter("moved")["train"].to_list() == ["ending"]


def test_the_rounds_of_the_manual_s_example_rule_out_a_range_of_moves_each(monkeypatch):
    rounds, solve_relaxation = [], relaxation.Relaxation.solve

    def recorded(self, *arguments, **budget):
        optimum = solve_relaxation(self, *arguments, **budget)
        rounds.append(optimum.targets.tolist())
        return optimum

    monkeypatch.setattr(relaxation.Relaxation, "solve", recorded)
    parameters = Parameters(locked_trains=["X2"], window=40, max_transfer=115, business_share=0.3)
    result = solve(example_case("tiny"), parameters)
    assert rounds[1:] == [[10, 2], [15, 2], [19, 2]]  # after the one in today's order
    assert [stage.value for stage in result.stages[:3]] == [3, 3, 10.84]
    assert result.proven
