"""Undo and Redo take one change back or forth, and nothing else."""

from dataclasses import replace

from ahsync.dashboard.state import edits
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from tests.awkward import awkward_case
from tests.dashboard.idle import finish

TINY = example_case("tiny")
FLIGHTS = edits.DEPARTURES.rows_of(TINY)
UNREADABLE = [*FLIGHTS[1:], ("XA9", "soon", "Sanya", 1.0, None)]


def test_undo_and_redo_leave_the_sliders_and_the_chosen_plan(solved):
    solved.edit(edits.DEPARTURES, FLIGHTS[1:])
    solved.choose_plan("passengers")
    solved.change(window=12)
    wanted = solved.parameters
    solved.undo()
    assert (solved.case, solved.parameters) == (TINY, wanted)
    solved.redo()
    assert (len(solved.case.flights), solved.parameters) == (3, wanted)


def test_after_a_refused_edit_undo_clears_that_and_keeps_the_good_one(solved):
    solved.edit(edits.DEPARTURES, FLIGHTS[1:])
    solved.edit(edits.DEPARTURES, UNREADABLE)
    solved.undo()
    assert (len(solved.case.flights), solved.unapplied) == (3, {})
    solved.redo()
    assert solved.unapplied[edits.DEPARTURES].rows == UNREADABLE


def test_an_edit_that_took_several_tries_is_one_step(solved):
    for rows in (UNREADABLE, UNREADABLE[1:], FLIGHTS[1:]):
        solved.edit(edits.DEPARTURES, rows)
    solved.undo()
    assert (solved.case, solved.unapplied) == (TINY, {})
    assert solved.history.to_undo == f"opening a result of {TINY.name}"


def test_a_new_change_ends_what_could_be_redone(solved):
    solved.edit(edits.DEPARTURES, FLIGHTS[1:])
    solved.undo()
    solved.change_by_hand("F1", "F1=+1")
    solved.redo()
    assert (solved.case, solved.history.to_redo) == (TINY, None)


def test_undo_brings_back_the_parameters_that_the_change_itself_set(solved):
    solved.change(locked_trains=("F1",))
    solved.open(solve(awkward_case(), Parameters.operable(window=20, v1=0.5)))
    solved.change(window=8)
    solved.undo()
    assert solved.parameters == Parameters(window=8, locked_trains=("F1",))
    assert (solved.case, solved.plan) == (TINY, "paper")


def test_a_refused_hold_is_not_in_force_and_is_no_step(solved):
    result = solved.result
    solved.change_by_hand("F3", "F3=11:20")
    solved.hold()
    solved.solves.jobs.clear()
    solved.solves.failures[solved.parameters] = error = AhsyncError("Too late.")
    solved.catch_up()
    assert (solved.result, solved.hold_refusal, list(solved.by_hand)) == (result, error, ["F3"])
    solved.undo()
    assert (solved.result, solved.hold_refusal, solved.by_hand) == (result, None, {})


def test_undoing_a_hold_gives_the_change_by_hand_back(solved):
    result = solved.result
    solved.change_by_hand("F3", "F3=+3")
    solved.hold()
    finish(solved)
    solved.undo()
    assert (solved.result, solved.by_hand) == (result, {"F3": "F3=+3"})
    solved.redo()
    assert (solved.result.parameters.held_times, solved.by_hand) == (("F3=+3",), {})


def test_an_edit_keeps_the_sweeps_and_the_changes_by_hand(solved):
    before = Sweep(solved.origin, ["window"], lambda cancelled: [])
    solved.add_sweep("window", before)
    solved.change_by_hand("F3", "F3=+3")
    solved.load(replace(TINY, train_delays=(0, 9)), "the new delays")
    assert (solved.sweeps, list(solved.by_hand)) == ({"window": before}, ["F3"])
    solved.add_sweep("window", after := Sweep(solved.origin, ["window"], lambda cancelled: []))
    solved.undo()
    assert solved.sweeps == {"window": before}
    solved.redo()
    assert solved.sweeps == {"window": after}


def test_what_is_derived_is_made_again_for_other_data_or_parameters(solved):
    def figure():
        return solved.derived("figure", lambda: [len(solved.case.flights), solved.parameters.v1])

    assert figure() is figure()
    solved.change(v1=0.2)
    assert figure() == [4, 0.2]
    solved.edit(edits.DEPARTURES, FLIGHTS[1:])
    assert figure() == [3, 0.2]
