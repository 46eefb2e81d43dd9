"""The paper's own method (section 3.4): one model of everything, solved once for each objective."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo

from ahsync.analysis.objectives import objective_order
from ahsync.analysis.service import unmet_demands
from ahsync.domain.errors import AhsyncError, RuleError, refusal
from ahsync.linear.from_pyomo import Expression
from ahsync.linear.solvers import Answer, Solver, check_solver, solver_for
from ahsync.linear.watch import Watch
from ahsync.rules.check import faults
from ahsync.solving.building import Changes, changes_to, model_of, objectives_of, plan_in, times_of
from ahsync.solving.incumbent import EQUAL, Incumbent
from ahsync.solving.instance import Instance
from ahsync.tables.findings import some

_FRACTION = 0.01  # of a minute, well above what the slack of an earlier optimum allows


class InStages:
    """A user's model with their `changes` to it, or else our own, and the solver for it."""

    def __init__(self, instance: Instance, model: Any, solver: str | None) -> None:
        self._model, self._solver = model, "highs" if solver is None else solver
        self._problem = instance.today, instance.parameters
        check_solver(self._solver)
        self.changes = Changes([], []) if model is None else changes_to(model, *self._problem)

    def solve(self, incumbent: Incumbent, watch: Watch) -> bool:
        """Offer the timetable and bound of each stage. Says whether there is a solution."""
        model = model_of(*self._problem) if self._model is None else self._model
        changes = self.changes
        with _without_implied(model, changes), solver_for(model, self._solver, watch) as solver:
            broken = _stages(incumbent, model, solver, watch)
        if broken is None and any(changes):
            changed = some(changes.added + changes.loosened)
            message = f"No timetable meets the model with its changes to {changed}."
            raise refusal(message, "Loosen or remove those, or widen the window.")
        if broken:
            lines = ["The best timetable of the model breaks these rules:", *broken[:20]]
            if loosened := changes.loosened:
                lines.append(f"Restore {some(loosened)}, and loosen a rule by its parameter.")
            raise RuleError("\n".join(lines))
        return broken is not None


def _stages(incumbent: Incumbent, model: Any, solver: Solver, watch: Watch) -> list[str] | None:
    """Returns the rules that the last timetable breaks, or None if there is no timetable."""
    instance, objectives = incumbent.instance, objectives_of(model)
    today, parameters = instance.today, instance.parameters
    shown: tuple[str, ...] = objective_order(parameters)
    bounds, broken = list[float](), list[str]()
    for name in (*instance.goals, "shift", "all_moves"):
        watch.check()
        incumbent.work_on(shown.index(name) if name in shown else -1)
        if name not in objectives or (name == "extra_stops" and not instance.railway.stops):
            bounds.append(0)
            continue
        cost = objectives[name].expr / instance.unit(name)
        is_found, bound = _in_whole_minutes(model, solver, cost)
        if bound == math.inf and not bounds:
            return None
        if bound == math.inf:
            raise AhsyncError("The solver found no answer where one exists. Try another solver.")
        if is_found:
            plan = plan_in(model, today, parameters)
            broken = [f"{own.rule}: {own.message}" for own in faults(today, plan, parameters)]
            if not (broken := broken or unmet_demands(today, plan, parameters)):
                incumbent.offer(instance.railway.moves(plan), tidy=False)
        if name != "all_moves":
            incumbent.bound(bounds := [*bounds, bound])
        if not is_found or pyo.value(cost) > bound + EQUAL:
            if watch.is_over() or not is_found:
                raise watch.reason()
            break
        solver.cap(cost, pyo.value(cost) + EQUAL / 10)  # (28, 29)
    return broken


def _in_whole_minutes(model: Any, solver: Solver, cost: Expression) -> Answer:
    """A user's constraint can make a time fractional. Integer times are slower, so they wait."""
    answer, times = solver.minimize(cost), times_of(model)
    if answer.is_found and any(abs(own.value - round(own.value)) > _FRACTION for own in times):
        solver.make_integer(times)
        return solver.minimize(cost)
    return answer


@contextmanager
def _without_implied(model: Any, changes: Changes) -> Iterator[None]:
    """What follows from the rules would keep a rule in force that the user has taken out."""
    every = model.component_data_objects(pyo.Constraint, active=True) if changes.loosened else ()
    implied = [own for own in every if own.parent_component().name.startswith("implied_")]
    try:
        for constraint in implied:
            constraint.deactivate()
        yield
    finally:
        for constraint in implied:
            constraint.activate()
