"""Minimizing in a Pyomo model by any solver, one cost after another."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np
import pyomo.core as pyo

from ahsync.domain.arrays import Floats
from ahsync.domain.errors import AhsyncError, refusal
from ahsync.linear import highs
from ahsync.linear.from_pyomo import Expression, Reader
from ahsync.linear.watch import Watch

# By default, most solvers call a near miss optimal. Any other must report a bound that proves it.
_NO_GAP = {
    "cbc": {"ratio": 0},
    "cplex": {"mip_tolerances_mipgap": 0},
    "glpk": {"mipgap": 0},
    "gurobi": {"MIPGap": 0},
    "highs": {"mip_rel_gap": 0},
    "scip": {"limits/gap": 0},
    "xpress": {"miprelstop": 0},
}
# A binary that is off by the default tolerance would, times a big M, hide a real cost.
_INTEGRALITY = {"mip_feasibility_tolerance": 1e-8}


class Answer(NamedTuple):
    """No solution costs less than `bound`. One that `is_found` is in the model's variables."""

    is_found: bool
    bound: float = -math.inf


class Solver(Protocol):
    def minimize(self, cost: Expression) -> Answer: ...

    def cap(self, cost: Expression, most: float) -> None: ...

    def make_integer(self, variables: list[Any]) -> None: ...


def check_solver(name: str) -> None:
    if name != "highs":
        _factory(name)


@contextmanager
def solver_for(model: Any, name: str, watch: Watch) -> Iterator[Solver]:
    """Afterwards, the model has the constraints and objectives that it had before."""
    if name == "highs":
        yield _Highs(model, watch)
        return
    active = list(model.component_data_objects(pyo.Objective, active=True))
    try:
        for objective in active:
            objective.deactivate()
        model.ahsync_stages = pyo.Block()
        yield _Other(model, name, watch)
    finally:
        model.del_component("ahsync_stages")
        for objective in active:
            objective.activate()


class _Highs:
    """Run as in the default search, which can be cancelled, and is safe in threads."""

    def __init__(self, model: Any, watch: Watch) -> None:
        self._reader, self._watch = Reader(model), watch
        self._program = self._reader.program()
        self._start: Floats = np.array([v.value for v in self._reader.variables], dtype=float)

    def minimize(self, cost: Expression) -> Answer:
        factors, constant = self._reader.cost(cost)
        task = highs.Task(self._program, factors, _INTEGRALITY, self._start)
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
        is_named = self._reader.cost(pyo.quicksum(variables))[0] != 0
        self._program = replace(self._program, integer=self._program.integer | is_named)
        self._start[is_named] = np.nan


class _Other:
    def __init__(self, model: Any, name: str, watch: Watch) -> None:
        self._model, self._name, self._watch = model, name, watch
        model.ahsync_stages.caps = pyo.ConstraintList()
        model.ahsync_stages.cost = pyo.Objective(expr=0)

    def minimize(self, cost: Expression) -> Answer:
        model, solver = self._model, _factory(self._name)
        model.ahsync_stages.cost.set_value(cost)
        exact = next((own for kind, own in _NO_GAP.items() if kind in self._name.split("_")), {})
        settings = {"timelimit": math.ceil(self._watch.remaining), "load_solutions": False}
        try:
            solver.options.update(exact)
            if hasattr(solver, "set_instance"):
                solver.set_instance(model)
            results = solver.solve(model, **settings)
        except Exception as error:  # each solver fails in a way of its own
            self._watch.check()
            raise AhsyncError(f"The solver {self._name} failed: {error}") from error
        ending = str(results.solver.termination_condition)
        if ending in ("infeasible", "infeasibleOrUnbounded"):
            return Answer(False, math.inf)
        if ending != "optimal" and not self._watch.is_over() and ending != "maxTimeLimit":
            raise AhsyncError(f"The solver {self._name} ended as {ending}. Try another solver.")
        if is_found := len(results.solution) > 0:
            with _quiet():
                model.solutions.load_from(results)
        if ending == "optimal" and exact:
            return Answer(is_found, pyo.value(cost))
        bound = results.problem.lower_bound
        return Answer(is_found, float(bound) if isinstance(bound, int | float) else -math.inf)

    def cap(self, cost: Expression, most: float) -> None:
        if pyo.is_potentially_variable(cost):
            self._model.ahsync_stages.caps.add(cost <= most)

    def make_integer(self, variables: list[Any]) -> None:
        stages = self._model.ahsync_stages
        stages.integers = pyo.Var(range(len(variables)), domain=pyo.Integers)
        for variable, integer in zip(variables, stages.integers.values(), strict=True):
            stages.caps.add(variable == integer)


def _factory(name: str) -> Any:
    from pyomo.environ import SolverFactory  # all of Pyomo's plugins, which are slow to load

    with _quiet():
        solver = SolverFactory(name)
        if solver.available(exception_flag=False):
            return solver
    if name in SolverFactory:
        message = f"The solver {name} is not installed."
        raise refusal(message, "Install it, so that Pyomo finds it, or use highs.")
    remedy = "Use highs, cbc, glpk, gurobi, or another name that `pyomo help --solvers` lists."
    raise refusal(f"Pyomo knows no solver named {name!r}.", remedy)


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs what we report ourselves: a missing solver, and a solve that was cut short."""
    log = logging.getLogger("pyomo")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        log.setLevel(level)
