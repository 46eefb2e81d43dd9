"""Hand a linear Pyomo model to HiGHS.

Pyomo's own interface captures the process's output, which hangs when two threads solve, and it
takes longer to load a small model than HiGHS takes to solve it. This passes the rows directly.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import highspy
import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn import generate_standard_repn

from ahsync.domain.errors import AhsyncError

Expression = Any  # Pyomo has no type annotations
Model = Any

Ending = Literal["optimal", "infeasible", "out of nodes", "interrupted"]

_STATUS = highspy.HighsModelStatus
_ENDINGS: dict[Any, Ending] = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnboundedOrInfeasible: "infeasible",  # no objective of ours is unbounded
    _STATUS.kSolutionLimit: "out of nodes",
    _STATUS.kTimeLimit: "interrupted",
    _STATUS.kInterrupt: "interrupted",
}
# The default relative gap would call a near miss optimal.
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-6, "threads": 1}
# On small big-M models, plain branching is several times faster than these aids to it.
LEAN = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Deadline(Protocol):
    @property
    def remaining(self) -> float: ...

    def is_over(self) -> bool: ...


@dataclass(frozen=True)
class Outcome:
    """`value` is infinite where no solution was found. No solution is below `bound`."""

    ending: Ending
    value: float
    bound: float

    @property
    def found(self) -> bool:
        return self.value < math.inf


class Solver:
    """Minimizes one objective after another over a model, and leaves each answer in its variables.

    The search starts from the values that variables hold; HiGHS completes a partial start.
    """

    def __init__(self, model: Model, deadline: Deadline | None = None) -> None:
        self._deadline = deadline
        self._variables = list(model.component_data_objects(Var))
        self._column = {id(variable): place for place, variable in enumerate(self._variables)}
        self._places = np.arange(len(self._variables), dtype=np.int32)
        self._whole = np.array([v.is_integer() for v in self._variables], dtype=np.uint8)
        self._contradicted = False
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._configure(_OPTIONS)
        self._lower, self._upper = _limits(variable.bounds for variable in self._variables)
        self._highs.addVars(len(self._places), self._lower, self._upper)
        self._highs.changeColsIntegrality(len(self._places), self._places, self._whole)
        self._add_rows(
            row.to_bounded_expression() for row in model.component_data_objects(Constraint)
        )
        if deadline:
            self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(deadline.is_over()))

    def hold(self, expression: Expression, at_most: float) -> None:
        """Keep an objective at the value that it reached."""
        self._add_rows([(None, expression, at_most)])

    def minimize(self, objective: Expression, **options: Any) -> Outcome:
        constant = self._set_objective(objective)
        if self._contradicted:
            return Outcome("infeasible", math.inf, math.inf)
        if not self._variables:
            return Outcome("optimal", constant, constant)
        if self._deadline:
            options["time_limit"] = self._deadline.remaining
        self._configure(options)
        start = {p: v.value for p, v in enumerate(self._variables) if v.value is not None}
        if start and self._whole.any():
            places, values = np.array(list(start), dtype=np.int32), np.array(list(start.values()))
            self._highs.setSolution(len(start), places, values.astype(float))
        self._highs.run()
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if (ending := _ENDINGS.get(status)) is None:
            raise AhsyncError(f"HiGHS failed ({status.name}). Try slightly other parameters.")
        if ending == "infeasible":
            return Outcome(ending, math.inf, math.inf)
        value = math.inf
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            value = info.objective_function_value
            self._load()
        if self._whole.any():
            return Outcome(ending, value, info.mip_dual_bound)
        return Outcome(ending, value, value if ending == "optimal" else -math.inf)

    def settle(self, objective: Expression) -> Outcome:
        """Fix every whole-number variable where it is, and move the rest to the best vertex."""
        places = self._places[self._whole == 1]
        values = np.array([round(self._variables[place].value) for place in places], dtype=float)
        self._highs.changeColsBounds(len(places), places, values, values)
        self._whole[:] = 0
        self._highs.changeColsIntegrality(len(self._places), self._places, self._whole)
        self._deadline = None  # it takes a moment, and an answer is of no use without it
        return self.minimize(objective, time_limit=math.inf)

    def _configure(self, options: Mapping[str, Any]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses {name} = {value!r}")

    def _set_objective(self, objective: Expression) -> float:
        places, factors, constant = self._linear(objective)
        costs = np.zeros(len(self._places))
        costs[places] = factors
        self._highs.changeColsCost(len(self._places), self._places, costs)
        self._highs.changeObjectiveOffset(constant)
        return constant

    def _add_rows(self, rows: Iterable[tuple[Any, Expression, Any]]) -> None:
        ranges, starts = [], []
        places: list[int] = []
        factors: list[float] = []
        for low, body, high in rows:
            columns, coefficients, constant = self._linear(body)
            low, high = (None if limit is None else limit - constant for limit in (low, high))
            if not columns:
                self._contradicted |= (low or 0) > 1e-9 or (high or 0) < -1e-9
                continue
            ranges.append((low, high))
            starts.append(len(places))
            places += columns
            factors += coefficients
        indices = (np.array(numbers, dtype=np.int32) for numbers in (starts, places))
        self._highs.addRows(len(ranges), *_limits(ranges), len(places), *indices, np.array(factors))

    def _linear(self, expression: Expression) -> tuple[list[int], list[float], float]:
        form = generate_standard_repn(expression, quadratic=False)
        places = [self._column[id(variable)] for variable in form.linear_vars]
        return places, list(form.linear_coefs), float(form.constant)

    def _load(self) -> None:
        values = self._highs.getSolution().col_value
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(value, skip_validation=True)


def _limits(ranges: Iterable[tuple[Any, Any]]) -> tuple[np.ndarray, np.ndarray]:
    both = np.array(list(ranges), dtype=float).reshape(-1, 2)  # None becomes NaN
    lower, upper = both[:, 0], both[:, 1]
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
