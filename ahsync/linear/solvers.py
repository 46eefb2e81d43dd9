"""Minimizing one cost after another in a Pyomo model as it stands, by HiGHS or another solver.

This is the way for a model that a user may have changed. The caller minimizes a cost, caps it at
its optimum, and goes on to the next (lexicographic optimization). The user's model keeps none of
those caps.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyomo.core as pyo

from ahsync.domain.arrays import Floats
from ahsync.domain.errors import AhsyncError
from ahsync.linear import external, highs
from ahsync.linear.from_pyomo import Expression, Reader
from ahsync.linear.watch import Watch

# By default, most solvers call a near miss optimal. These options make the ones that we know leave
# no gap. Of any other solver, we believe only the bound that it reports.
_NO_GAP: dict[str, dict[str, float]] = {
    "cbc": {"ratio": 0},
    "cplex": {"mip_tolerances_mipgap": 0},
    "glpk": {"mipgap": 0},
    "gurobi": {"MIPGap": 0},
    "highs": {"mip_rel_gap": 0},
    "scip": {"limits/gap": 0},
    "xpress": {"miprelstop": 0},
}
# A binary that is off by the default tolerance would, times a big M, hide a real cost.
_STRICT_INTEGERS = {"mip_feasibility_tolerance": 1e-8}


class Answer(NamedTuple):
    """No solution costs less than `bound`. One that `is_found` is in the model's variables."""

    is_found: bool
    bound: float = -math.inf


class Solver(Protocol):
    """A solver that is tied to one model."""

    def minimize(self, cost: Expression) -> Answer:
        """Minimize a cost under the model's constraints and the caps so far."""

    def cap(self, cost: Expression, most: float) -> None:
        """From now on, keep a cost at or below a value."""

    def make_integer(self, variables: list[Any]) -> None:
        """From now on, keep these continuous variables at whole numbers."""


def check_solver(name: str) -> None:
    """Refuse a solver that is unknown or not installed."""
    if name != "highs":
        external.find_solver(name)


@contextmanager
def solver_for(model: Any, name: str, watch: Watch) -> Iterator[Solver]:
    """The named solver. Afterwards, the model has the constraints and objectives that it had."""
    if name == "highs":
        yield _Highs(model, watch)
        return
    active = list(model.component_data_objects(pyo.Objective, active=True))
    try:
        for objective in active:
            objective.deactivate()
        model.ahsync_stages = pyo.Block()
        yield _External(model, model.ahsync_stages, name, watch)
    finally:
        model.del_component("ahsync_stages")
        for objective in active:
            objective.activate()


class _Highs:
    """Reads the model once as arrays, and solves those. Each solve starts from the one before."""

    def __init__(self, model: Any, watch: Watch) -> None:
        self._reader, self._watch = Reader(model), watch
        self._program = self._reader.program()
        # By column, with NaN for a variable that has no value.
        self._start: Floats = np.array([v.value for v in self._reader.variables], dtype=float)

    def minimize(self, cost: Expression) -> Answer:
        factors, constant = self._reader.cost(cost)
        task = highs.Task(self._program, factors, _STRICT_INTEGERS, self._start)
        (outcome,) = highs.run([task], self._watch)
        if outcome.values is not None:
            self._start = np.where(self._program.integer, outcome.values.round(), outcome.values)
            for variable, value in zip(self._reader.variables, self._start.tolist(), strict=True):
                variable.set_value(value, skip_validation=True)
        return Answer(outcome.values is not None, outcome.bound + constant)

    def cap(self, cost: Expression, most: float) -> None:
        factors, constant = self._reader.cost(cost)
        self._program = self._program.capped(factors, most - constant)

    def make_integer(self, variables: list[Any]) -> None:
        factors_of_sum, _ = self._reader.cost(pyo.quicksum(variables))
        is_given = factors_of_sum != 0
        self._program = replace(self._program, integer=self._program.integer | is_given)
        self._start[is_given] = np.nan


class _External:
    """Any solver of Pyomo's. All that it adds to the model goes into one block."""

    def __init__(self, model: Any, block: Any, name: str, watch: Watch) -> None:
        self._model, self._block, self._name, self._watch = model, block, name, watch
        block.caps = pyo.ConstraintList()
        block.cost = pyo.Objective(expr=0)
        words = name.split("_")  # Pyomo's names include "gurobi_direct" and "appsi_highs"
        self._no_gap = next((_NO_GAP[known] for known in _NO_GAP if known in words), {})

    def minimize(self, cost: Expression) -> Answer:
        self._block.cost.set_value(cost)
        results = external.solve(self._model, self._name, self._no_gap, self._watch)
        ending = str(results.solver.termination_condition)
        if ending in ("infeasible", "infeasibleOrUnbounded"):
            return Answer(False, math.inf)
        if ending not in ("optimal", "maxTimeLimit") and not self._watch.is_over():
            raise AhsyncError(f"The solver {self._name} ended as {ending}. Try another solver.")

        is_found = external.load_solution(self._model, results)
        if ending == "optimal" and self._no_gap:
            return Answer(is_found, pyo.value(cost))
        bound = results.problem.lower_bound
        return Answer(is_found, float(bound) if isinstance(bound, int | float) else -math.inf)

    def cap(self, cost: Expression, most: float) -> None:
        if pyo.is_potentially_variable(cost):  # Pyomo refuses a constraint between two numbers
            self._block.caps.add(cost <= most)

    def make_integer(self, variables: list[Any]) -> None:
        """Each is tied to a new integer variable, so that the user's domains stay as they are."""
        self._block.integers = pyo.Var(range(len(variables)), domain=pyo.Integers)
        for variable, integer in zip(variables, self._block.integers.values(), strict=True):
            self._block.caps.add(variable == integer)
