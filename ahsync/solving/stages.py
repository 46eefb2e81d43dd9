"""The paper's own method (section 3.4): one model of everything, solved once for each objective.

After each stage, its objective is capped at its optimum (28, 29), and the next one is minimized.
This is much slower than our search, but it works for any solver and for a model that a user has
changed. The solver is not trusted: each stage's timetable must pass the rule check.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import pyomo.core as pyo

from ahsync.analysis.service import unmet_demands
from ahsync.domain.errors import AhsyncError, RuleError, refusal
from ahsync.linear.from_pyomo import Expression
from ahsync.linear.solvers import Answer, Solver, check_solver, solver_for
from ahsync.linear.watch import Watch
from ahsync.rules.check import faults
from ahsync.solving.building import model_of, objectives_of, plan_in, times_of
from ahsync.solving.incumbent import EQUAL, Incumbent
from ahsync.solving.instance import Instance
from ahsync.solving.user_edits import Edits, edits_to, implied_rows
from ahsync.tables.findings import some

_FRACTION = 0.01  # of a minute, well above what the slack of an earlier optimum allows
_MOST_FAULTS_SHOWN = 20


class _Outcome(NamedTuple):
    has_solution: bool
    broken_rules: list[str]  # by the timetable of the last stage


class InStages:
    """A solve of the whole model: a user's, with their `edits` of it, or else our own.

    Making one checks the model and the solver, so that a mistake in either is refused at once.
    """

    def __init__(self, instance: Instance, model: Any, solver: str | None) -> None:
        self._today, self._parameters = instance.today, instance.parameters
        self._model = model
        self._solver = "highs" if solver is None else solver
        check_solver(self._solver)
        self.edits = Edits(added=[], loosened=[])
        if model is not None:
            self.edits = edits_to(model, self._today, self._parameters)

    def solve(self, incumbent: Incumbent, watch: Watch) -> bool:
        """Give the incumbent each stage's timetable and bound. Returns whether there is any.

        If a model with changes has no solution, or its best one breaks a rule, that is an error.
        """
        model = model_of(self._today, self._parameters) if self._model is None else self._model
        edits = self.edits
        with _without_implied(model, edits), solver_for(model, self._solver, watch) as solver:
            outcome = _solve_stages(incumbent, model, solver, watch)
        if not outcome.has_solution and any(edits):
            changed = some(edits.added + edits.loosened)
            message = f"No timetable meets the model with its changes to {changed}."
            raise refusal(message, "Loosen or remove those, or widen the window.")
        if outcome.broken_rules:
            lines = ["The best timetable of the model breaks these rules:"]
            lines += outcome.broken_rules[:_MOST_FAULTS_SHOWN]
            if loosened := edits.loosened:
                lines.append(f"Restore {some(loosened)}, and loosen a rule by its parameter.")
            raise RuleError("\n".join(lines))
        return outcome.has_solution


def _solve_stages(incumbent: Incumbent, model: Any, solver: Solver, watch: Watch) -> _Outcome:
    """Minimize the instance's costs in turn, until all are done or one is left unproven."""
    instance, objectives = incumbent.instance, objectives_of(model)
    stage_names = instance.parameters.chosen_priority.stage_names
    bounds: list[float] = []
    broken_rules: list[str] = []
    for name in (*instance.goals, "shift", "all_moves"):
        watch.check()
        incumbent.work_on(stage_names.index(name) if name in stage_names else -1)
        if name not in objectives or (name == "extra_stops" and not instance.railway.stops):
            bounds.append(0)  # no timetable has any such cost
            continue

        cost = objectives[name].expr / instance.unit(name)
        answer = _minimize_in_whole_minutes(model, solver, cost)
        if answer.bound == math.inf:
            if bounds:  # the timetable of the stage before is a solution
                message = "The solver found no answer where one exists. Try another solver."
                raise AhsyncError(message)
            return _Outcome(has_solution=False, broken_rules=[])
        if answer.is_found:
            broken_rules = _offer_if_valid(incumbent, model)
        if name != "all_moves":  # which only breaks ties, and is never reported
            bounds.append(answer.bound)
            incumbent.bound(bounds)

        if not answer.is_found:
            raise watch.reason()
        if pyo.value(cost) > answer.bound + EQUAL:  # not proven, so no later stage can be
            if watch.is_over():
                raise watch.reason()
            break
        solver.cap(cost, pyo.value(cost) + EQUAL / 10)  # (28, 29)
    return _Outcome(has_solution=True, broken_rules=broken_rules)


def _offer_if_valid(incumbent: Incumbent, model: Any) -> list[str]:
    """Offer the timetable in the model's variables, or else return what it breaks."""
    instance = incumbent.instance
    today, parameters = instance.today, instance.parameters
    plan = plan_in(model, today, parameters)
    broken = [f"{fault.rule}: {fault.message}" for fault in faults(today, plan, parameters)]
    broken = broken or unmet_demands(today, plan, parameters)
    if not broken:
        # Tidying knows nothing of a user's constraints, and could break them.
        incumbent.offer(instance.railway.moves(plan), tidy=False)
    return broken


def _minimize_in_whole_minutes(model: Any, solver: Solver, cost: Expression) -> Answer:
    """Minimize with real times, which is faster, and again with integer times if that is needed.

    Only a user's constraint can make a time fractional.
    """
    answer, times = solver.minimize(cost), times_of(model)
    if answer.is_found and any(abs(time.value - round(time.value)) > _FRACTION for time in times):
        solver.make_integer(times)
        return solver.minimize(cost)
    return answer


@contextmanager
def _without_implied(model: Any, edits: Edits) -> Iterator[None]:
    """If a user has loosened any rule, deactivate our implied rows for a while.

    They follow from the rules as they were built, so they would keep that rule in force.
    """
    implied = implied_rows(model) if edits.loosened else []
    try:
        for row in implied:
            row.deactivate()
        yield
    finally:
        for row in implied:
            row.activate()
