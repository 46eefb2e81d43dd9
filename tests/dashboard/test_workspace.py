from dataclasses import replace

import pytest

from ahsync.dashboard.state import address, edits, hand_changes
from ahsync.dashboard.state.open_case import LIVE_SECONDS
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.solves import RESULTS_KEPT
from ahsync.domain.case import Flight, Link
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from ahsync.sweeps.points import Point
from tests.awkward import FORMULA, TAG, awkward_case
from tests.dashboard.idle import finish
from tests.workers.support import eventually

TINY = example_case("tiny")
SHEETS = (edits.DEPARTURES, edits.ARRIVALS, edits.TRAINS, edits.LINKS)


def slide(workspace, **values):
    workspace.change(**values)
    workspace.catch_up()
    return [job.parameters.window for job in workspace.solves.awaited]


def test_a_result_is_current_only_for_its_own_data_and_parameters(solved):
    result = solved.result
    solved.change(v1=0.7)
    assert (solved.result, solved.last) == (None, result)
    solved.change(v1=0.6)
    assert solved.result is result
    solved.load(replace(TINY, flights=TINY.flights[1:]))
    assert (solved.result, solved.last) == (None, result)
    assert Origin.of(result).apart_from(solved.origin) == "Data: as it was before you changed it"
    solved.load(awkward_case())
    assert (solved.result, solved.last) == (None, None)


def test_the_results_kept_are_bounded(solved):
    for window in range(RESULTS_KEPT + 2):
        solved.open(solve(TINY, Parameters(window=window)))
    assert [kept.window for kept in solved.solves.results] == list(range(2, RESULTS_KEPT + 2))


def test_other_data_drops_only_the_parameters_that_cannot_apply(fresh):
    workspace = fresh()
    name = workspace.case.trains[0].name
    workspace.change(window=12, direction="both", respect_tracks=True, locked_trains=(name,))
    workspace.change(no_stop_trains=(name,), held_times=(f"{name}=+1", "F1=+2"))
    workspace.load(TINY)
    assert workspace.parameters == Parameters(window=12, held_times=("F1=+2",))


def test_once_solved_a_change_solves_again_and_cancels_what_it_outdates(fresh, solved):
    assert slide(fresh(), window=10) == []
    assert slide(solved, window=10) == [10]
    (outdated,) = solved.solves.awaited
    assert slide(solved, window=12) == [12]
    assert outdated.cancelled
    assert slide(solved, window=30) == []


def test_live_solving_can_be_switched_off_and_on(solved):
    solved.set_live(False)
    assert slide(solved, window=10) == []
    solved.set_live(True)
    assert slide(solved) == [10]


def test_live_solving_pauses_after_a_long_solve_and_resumes_after_a_quick_one(solved):
    first, *others = solved.result.stages
    solved.open(replace(solved.result, stages=(replace(first, seconds=LIVE_SECONDS + 1), *others)))
    assert slide(solved, window=10) == []
    solved.solve()
    finish(solved)
    assert slide(solved, window=12) == [12]


def test_a_change_does_not_throw_away_a_solve_that_has_run_for_long(solved):
    slide(solved, window=10)
    solved.solves.awaited[0].submitted -= LIVE_SECONDS + 1
    assert slide(solved, window=12) == [10]


def test_a_cancelled_live_solve_does_not_start_again(solved):
    slide(solved, window=10)
    solved.solves.cancel()
    assert slide(solved) == slide(solved) == []


@pytest.mark.parametrize("settings", [{}, {"time_limit": 600}])
def test_a_result_gives_way_only_to_one_at_least_as_good(solved, settings):
    solved.change(**settings)
    solved.solve()
    finish(solved, cancelled=lambda: True)
    assert (solved.result.after.synchronizations, solved.result.proven) == (3, True)


def test_a_sweep_run_again_keeps_its_points_until_better_ones_come():
    good, other = (Point(p, solve(TINY, p)) for p in (Parameters(), Parameters(window=0)))
    worse = Point(Parameters(), solve(TINY, cancelled=lambda: True))
    origin = Origin(TINY, Parameters())
    sweep = Sweep(origin, ["window"], lambda cancelled: [worse], 2, [good, other])
    eventually(lambda: not sweep.running)
    assert (sweep.points, sweep.finished) == ((good, other), 1)


def test_each_set_of_rules_is_found_again_as_it_was_left(fresh):
    workspace = fresh()
    workspace.change(window=12, keep_covered=True)
    workspace.choose_rules("operable")
    assert workspace.parameters == Parameters.operable(window=12)
    workspace.choose_rules("paper")
    assert workspace.parameters == Parameters(window=12, keep_covered=True)


def test_a_reset_keeps_the_rules_and_the_held_times(solved):
    solved.choose_rules("operable")
    solved.change(window=12, keep_order=False, held_times=("F1=+1",))
    solved.reset()
    assert solved.parameters == Parameters.operable(held_times=("F1=+1",))


def test_the_other_plans_follow_one_at_a_time_and_go_on_when_the_visitor_turns_to_them(solved):
    solved.solve_other_plans()
    solved.solve_other_plans()
    (job,) = solved.solves.jobs.values()
    assert solved.solves.awaited == []
    solved.choose_plan("passengers")
    solved.catch_up()
    assert solved.solves.awaited == [job]
    solved.choose_plan("operable")
    solved.catch_up()
    assert (job.spare, job.cancelled) == (True, False)


def test_the_three_plans_stay_the_same_whichever_is_chosen(fresh):
    workspace = fresh()
    workspace.change(window=12, priority="coverage")
    plans = {
        "paper": Parameters(window=12, priority="coverage"),
        "operable": Parameters.operable(window=12, priority="coverage"),
        "passengers": Parameters.operable(window=12, priority="passengers"),
    }
    for name in ("passengers", "operable", "paper", "passengers", "paper"):
        workspace.choose_plan(name)
        assert (workspace.plan, workspace.parameters, workspace.plans) == (name, plans[name], plans)


def test_a_query_restores_the_changes_by_hand_and_refuses_those_of_no_train(fresh, solved):
    solved.by_hand |= {"F1": "F1=08:25", "F3": "F3=+3"}
    address.restore(theirs := fresh("guest"), query := address.query_of(solved))
    assert theirs.by_hand == solved.by_hand
    with pytest.raises(InputError, match="no train 'F9'"):
        address.restore(fresh("guest"), query | {"by_hand": ["F9=+3"]})


def test_the_untouched_example_needs_no_query(fresh):
    assert address.query_of(fresh()) == {}


@pytest.mark.parametrize("rules", ["paper", "operable"])
def test_a_query_restores_uploaded_data_and_every_kind_of_parameter(fresh, rules):
    mine, theirs = fresh(), fresh("guest")
    mine.load(awkward_case())
    mine.choose_rules(rules)
    mine.change(window=7, v1=0.35, priority="coverage", max_moved_trains=0, min_turnaround=None)
    mine.change(keep_order=rules == "paper", held_times=(f"{FORMULA}=+1",))
    mine.change(locked_trains=(TAG, FORMULA), keep_flights=("A, B",))
    address.restore(theirs, address.query_of(mine))
    assert (theirs.case, theirs.parameters, theirs.rules) == (mine.case, mine.parameters, rules)


def test_an_address_that_names_no_rules_means_the_papers(fresh):
    workspace = fresh()
    address.restore(workspace, {"window": ["20"], "keep_order": ["true"]})
    assert workspace.parameters == Parameters(window=20, keep_order=True)


def test_a_query_restores_a_result_and_its_rules_without_solving(fresh):
    mine, theirs = fresh(), fresh("guest")
    mine.open(solve(awkward_case(), Parameters.operable(window=20)))
    assert address.query_of(mine) == address.query_of(mine)
    address.restore(theirs, address.query_of(mine))
    assert (theirs.result.plan, theirs.rules) == (mine.result.plan, "operable")


def test_bad_values_in_a_query_are_reported_together_and_none_is_used(fresh):
    workspace = fresh()
    query = {"window": ["-1"], "v1": ["much"], "v2": ["0.1"], "operable": ["true"]}
    with pytest.raises(InputError) as caught:
        address.restore(workspace, query)
    assert len(caught.value.problems) == 2
    assert workspace.parameters == Parameters()


def test_a_link_keeps_the_servers_base_path():
    assert (
        address.link_to("https://host/sync/scenarios", "7") == "https://host/sync/solve?scenario=7"
    )


@pytest.mark.parametrize("name", ["awkward", "demo", "two-way"])
def test_applying_untouched_sheets_changes_nothing(name):
    case = awkward_case() if name == "awkward" else example_case(name)
    for sheet in SHEETS:
        assert sheet.apply(case, sheet.rows_of(case)) == case


def test_edits_reach_the_case():
    rows = [*edits.DEPARTURES.rows_of(TINY), ("007", "7:05 PM", "Sanya", None, None)]
    assert edits.DEPARTURES.apply(TINY, rows).flights[-1] == Flight("007", 1145, ("Sanya",))
    train = edits.TRAINS.apply(TINY, [("X2", *[None] * 6, 0, "Inland", None, None)]).trains[1]
    assert (train.window, train.comes_from) == (0, "Inland")
    link = ("connection", "F1", "Coast", None, None, "09:00", 5, None)
    assert edits.LINKS.apply(TINY, [link]).links == (
        Link("connection", "F1", "Coast", time=540, least=5),
    )
    assert edits.with_transfer_station(TINY, "Coast").transfer_stations == ("Coast",)


def test_a_refused_edit_is_kept_with_its_row_through_other_edits(solved):
    rows = [("XA1", "soon", "Sanya", 1.0, None)]
    solved.edit(edits.DEPARTURES, rows)
    assert solved.result
    solved.edit(edits.TRAINS, [("X2", *[None] * 6, 0, None, None, None)])
    assert solved.unapplied[edits.DEPARTURES].rows == rows
    assert "flights.csv, row 2" in str(solved.unapplied[edits.DEPARTURES].error)


def test_undo_brings_back_the_data_with_its_results_and_changes_by_hand(solved):
    result = solved.result
    solved.by_hand["F1"] = hand_changes.moved(result.today, result.plan.trains[0], 1)
    solved.edit(edits.DEPARTURES, edits.DEPARTURES.rows_of(TINY)[1:])
    solved.load(awkward_case())
    solved.undo()
    assert (len(solved.case.flights), solved.result) == (3, None)
    solved.undo()
    assert (solved.case, solved.result, list(solved.by_hand)) == (TINY, result, ["F1"])


def test_each_change_by_hand_is_held_as_it_was_meant(solved):
    today, train = solved.result.today, solved.result.plan.trains[0]
    start = train.times[0] - today.trains[0].times[0]
    assert hand_changes.moved(today, train, -2) == f"F1={start - 2:+d}"
    plan = hand_changes.changed_plan(solved.result, {"F1": "F1=08:25"})
    assert plan.trains[0].times == (485, 505, 507, 527)
    for entry, refusal in (("F1=-600", "before the day begins"), ("F1=999:50", "after 999:59")):
        with pytest.raises(InputError, match=refusal):
            hand_changes.changed_plan(solved.result, {"F1": entry})


def test_a_change_by_hand_stays_until_a_plan_has_it(solved):
    result = solved.result
    solved.by_hand["F3"] = hand_changes.moved(result.today, result.today.trains[2], 3)
    solved.hold()
    solved.catch_up()
    assert list(solved.by_hand) == ["F3"]
    finish(solved)
    assert (solved.by_hand, solved.result.plan.trains[2].times[0]) == ({}, 603)


def test_counted_travellers_come_and_go_with_their_case_and_a_link_keeps_another_number(fresh):
    workspace = fresh()
    workspace.load(example_case("counted"))
    assert workspace.parameters.travellers_per_flight == 20
    workspace.change(travellers_per_flight=15)
    address.restore(guest := fresh("guest"), address.query_of(workspace))
    assert guest.parameters.travellers_per_flight == 15
    guest.reset()
    assert guest.parameters.travellers_per_flight == 20
    guest.load(TINY)
    assert guest.parameters.travellers_per_flight == 15
