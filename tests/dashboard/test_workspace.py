from dataclasses import replace

import pytest

from ahsync.dashboard.state import address, edits
from ahsync.dashboard.state.workspace import RESULTS_KEPT, Workspace
from ahsync.domain.case import Flight
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from ahsync.storage.scenarios import Scenarios
from tests.awkward import FORMULA, TAG, awkward_case


@pytest.fixture
def fresh(tmp_path):
    return lambda visitor="planner": Workspace(
        Scenarios(tmp_path, visitor, True), None, example_case()
    )


def test_a_result_is_current_only_for_its_own_data_and_parameters(fresh):
    workspace, result = fresh(), solve(example_case("tiny"))
    workspace.open(result)
    workspace.change(v1=0.7)
    assert workspace.result is None
    workspace.change(v1=0.6)
    assert workspace.result is result
    workspace.load(replace(result.source, flights=result.source.flights[1:]))
    assert workspace.result is None


def test_the_results_kept_are_bounded(fresh):
    workspace = fresh()
    for window in range(RESULTS_KEPT + 2):
        workspace.open(solve(example_case("tiny"), Parameters(window=window)))
    assert [kept.window for kept in workspace.results] == list(range(2, RESULTS_KEPT + 2))


def test_other_data_drops_only_the_parameters_that_cannot_apply(fresh):
    workspace = fresh()
    locked = (workspace.case.trains[0].name,)
    workspace.change(window=12, direction="both", respect_tracks=True, locked_trains=locked)
    workspace.load(example_case("tiny"))
    assert workspace.parameters == Parameters(window=12)


def test_the_untouched_example_needs_no_query(fresh):
    assert address.query_of(fresh()) == {}


def test_a_query_restores_uploaded_data_and_every_kind_of_parameter(fresh):
    mine, theirs = fresh(), fresh("guest")
    mine.load(awkward_case())
    mine.change(window=7, v1=0.35, priority="coverage", keep_order=True, max_moved_trains=0)
    mine.change(locked_trains=(TAG, FORMULA), keep_flights=("A, B",))
    address.restore(theirs, address.query_of(mine))
    assert (theirs.case, theirs.parameters) == (mine.case, mine.parameters)


def test_a_query_restores_a_result_without_solving(fresh):
    mine, theirs = fresh(), fresh("guest")
    mine.open(solve(awkward_case(), Parameters(window=20)))
    assert address.query_of(mine) == address.query_of(mine)
    address.restore(theirs, address.query_of(mine))
    assert theirs.result.plan == mine.result.plan


def test_bad_values_in_a_query_are_reported_together_and_none_is_used(fresh):
    workspace = fresh()
    with pytest.raises(InputError) as caught:
        address.restore(workspace, {"window": ["-1"], "v1": ["much"], "v2": ["0.1"]})
    assert len(caught.value.problems) == 2
    assert workspace.parameters == Parameters()


def test_a_link_keeps_the_servers_base_path():
    assert (
        address.link_to("https://host/sync/scenarios", "7") == "https://host/sync/solve?scenario=7"
    )


@pytest.mark.parametrize("case", [awkward_case(), example_case()], ids=["awkward", "demo"])
def test_applying_untouched_editors_changes_nothing(case):
    for arriving in (False, True):
        assert edits.with_flights(case, arriving, edits.flight_rows(case, arriving).rows()) == case
    assert edits.with_windows(case, edits.window_rows(case).rows()) == case


def test_edits_reach_the_case():
    tiny = example_case("tiny")
    rows = [*edits.flight_rows(tiny, False).rows(), ("007", "7:05 PM", "Sanya", None, None)]
    assert edits.with_flights(tiny, False, rows).flights[-1] == Flight("007", 1145, ("Sanya",))
    assert [t.window for t in edits.with_windows(tiny, [("X2", 0)]).trains] == [None, 0, None]
    assert edits.with_transfer_station(tiny, "Coast").transfer_stations == ("Coast",)


def test_a_bad_edit_is_refused_with_its_row():
    with pytest.raises(InputError, match=r"flights\.csv, row 2"):
        edits.with_flights(example_case("tiny"), False, [("XA1", "soon", "Sanya", 1.0, None)])
