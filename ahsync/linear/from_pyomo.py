"""Reading any linear Pyomo model as arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn import generate_standard_repn

from ahsync.domain.arrays import Floats
from ahsync.domain.errors import refusal
from ahsync.linear.program import Program, Rows

Expression = Any  # Pyomo has no type annotations
_OTHER_SOLVER = "State it with linear constraints, or choose a solver that takes it."


class Reader:
    """A model's variables are its columns, in their order. One that is fixed has no range."""

    def __init__(self, model: Any) -> None:
        self._model = model
        every = model.component_data_objects(pyo.Var, descend_into=True)
        self.variables = list({id(variable): variable for variable in every}.values())
        self._column = {id(variable): place for place, variable in enumerate(self.variables)}

    def program(self) -> Program:
        """With the constraints that are active."""
        for kind in (pyo.SOSConstraint, pyo.LogicalConstraint, *_disjunctions(self._model)):
            for other in self._model.component_objects(kind, active=True):
                raise refusal(f"HiGHS cannot take {other.name}.", _OTHER_SOLVER)
        bounds = [(v.value, v.value) if v.fixed else v.bounds for v in self.variables]
        integer = np.array([variable.is_integer() for variable in self.variables], dtype=bool)
        rows = self.rows(self._model.component_data_objects(pyo.Constraint, active=True))
        low, high = _limits(bounds)
        return Program(low, high, integer, rows)

    def rows(self, constraints: Iterable[Any]) -> Rows:
        row, column, factor = list[int](), list[int](), list[float]()
        bounds, constants = [], []
        for place, constraint in enumerate(constraints):
            least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
            form = self._linear(body, constraint)
            row += [place] * len(form.linear_vars)
            column += (self._column[id(variable)] for variable in form.linear_vars)
            factor += form.linear_coefs
            bounds.append((least, most))
            constants.append(form.constant)
        least, most = _limits(bounds) - np.array(constants, dtype=float)
        places = np.array([row, column], dtype=np.int64)
        return Rows(places[0], places[1], np.array(factor, dtype=float), least, most)

    def cost(self, expression: Expression) -> tuple[Floats, float]:
        """An expression's factor for each column, and its constant."""
        form, cost = self._linear(expression, expression), np.zeros(len(self.variables))
        cost[[self._column[id(variable)] for variable in form.linear_vars]] = form.linear_coefs
        return cost, float(form.constant)

    def _linear(self, expression: Expression, owner: Any) -> Any:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise refusal(f"{owner} is not linear, as HiGHS needs.", _OTHER_SOLVER)
        if strangers := [v.name for v in form.linear_vars if id(v) not in self._column]:
            message = f"{owner} uses {strangers[0]}, which is a variable of another model."
            raise refusal(message, "Use the variables of this model.")
        return form


def _disjunctions(model: Any) -> list[Any]:
    return [kind for kind in model.collect_ctypes() if kind.__name__ == "Disjunction"]


def _limits(bounds: list[Any]) -> Floats:
    """Lower and upper bounds, of which a missing one is infinite."""
    limits = np.array(bounds, dtype=float).reshape(-1, 2)
    return np.where(np.isnan(limits), [-np.inf, np.inf], limits).T.copy()
