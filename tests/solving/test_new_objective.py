"""An objective is one object: one that is only declared is solved, recounted, told and stored."""

from dataclasses import replace

import pytest

from ahsync import Parameters, example_case, solve
from ahsync.domain import objectives
from ahsync.domain.objectives import COVERAGE, ConnectionSum, Priority
from ahsync.domain.parameters import DECLARATIONS
from ahsync.reports import summary
from ahsync.storage.results import read_snapshot, snapshot_bytes

RELAXED = ConnectionSum(
    name="relaxed",
    title="Connections with 40 min to spare",
    maximize=True,
    per_transfer=lambda transfer, _: float(transfer.spare >= 40),
)
PRIORITY = Priority(
    name="relaxed", title="Relaxed first", explanation="", goals=(RELAXED, COVERAGE)
)


@pytest.fixture(autouse=True)
def declared(monkeypatch):
    """As if it stood in PRIORITIES, from which the other two are made on import."""
    monkeypatch.setitem(objectives.PRIORITIES, "relaxed", PRIORITY)
    monkeypatch.setitem(objectives.OBJECTIVES, "relaxed", RELAXED)
    choices = tuple(objectives.PRIORITIES)
    monkeypatch.setitem(
        DECLARATIONS, "priority", replace(DECLARATIONS["priority"], choices=choices)
    )


@pytest.mark.parametrize("solver", [None, "highs"])
def test_it_is_solved_by_the_search_and_by_the_whole_model(solver):
    """F1 gets 40 to spare for XA2 if it moves 5 later, and F3 for XA3 if it moves 10 earlier."""
    result = solve(example_case("tiny"), Parameters(priority="relaxed"), solver=solver)
    assert [(stage.objective, stage.status) for stage in result.stages] == [
        ("relaxed", "optimal"),
        ("coverage", "optimal"),
        ("shift", "optimal"),
    ]
    assert [stage.value for stage in result.stages[:2]] == [2, 3]
    assert result.shifts["departure_move"].to_list()[::2] == [5, -10]
    assert "first in connections with 40 min to spare" in summary.certainty(result)
    assert read_snapshot(snapshot_bytes(result), "a.zip") == result
