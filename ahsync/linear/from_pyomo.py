"""Reading any linear Pyomo model as a program, so that a user's model can go to our HiGHS.

Pyomo's standard representation gives the terms of each expression. Whatever a program cannot state
is refused by name, since leaving it out would solve another problem than the user's.
"""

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
    """Reads one model. `variables` holds the variable of each column, in the model's order."""

    def __init__(self, model: Any) -> None:
        self._model = model
        # A variable cannot be hashed, and a `Reference` lists it a second time: so we go by id.
        listed = model.component_data_objects(pyo.Var, descend_into=True)
        self.variables = list({id(variable): variable for variable in listed}.values())
        self._column_by_id = {id(variable): n for n, variable in enumerate(self.variables)}

    def program(self) -> Program:
        """The variables and the active constraints. A fixed variable's bounds are its value."""
        self._refuse_other_kinds_of_constraints()
        low, high = _limits([_bounds(variable) for variable in self.variables])
        integer = np.array([variable.is_integer() for variable in self.variables], dtype=bool)
        rows = self._rows(self._model.component_data_objects(pyo.Constraint, active=True))
        return Program(low, high, integer, rows)

    def cost(self, expression: Expression) -> tuple[Floats, float]:
        """An expression's factor for each column, and its constant."""
        form = self._linear_form(expression, owner=expression)
        cost = np.zeros(len(self.variables))
        cost[self._columns(form)] = form.linear_coefs
        return cost, float(form.constant)

    def _rows(self, constraints: Iterable[Any]) -> Rows:
        row, column, factor = list[int](), list[int](), list[float]()  # by term
        limits, constants = [], []  # by row
        for number, constraint in enumerate(constraints):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            form = self._linear_form(body, owner=constraint)
            row += [number] * len(form.linear_vars)
            column += self._columns(form)
            factor += form.linear_coefs
            limits.append((lower, upper))
            constants.append(form.constant)
        least, most = _limits(limits)
        constant = np.array(constants, dtype=float)
        return Rows(
            row=np.array(row, dtype=np.int64),
            column=np.array(column, dtype=np.int64),
            factor=np.array(factor, dtype=float),
            least=least - constant,
            most=most - constant,
        )

    def _columns(self, form: Any) -> list[int]:
        return [self._column_by_id[id(variable)] for variable in form.linear_vars]

    def _linear_form(self, expression: Expression, owner: Any) -> Any:
        """The terms and the constant of an expression. A refusal names its `owner`."""
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise refusal(f"{owner} is not linear, as HiGHS needs.", _OTHER_SOLVER)
        for variable in form.linear_vars:
            if id(variable) not in self._column_by_id:
                message = f"{owner} uses {variable.name}, which is a variable of another model."
                raise refusal(message, "Use the variables of this model.")
        return form

    def _refuse_other_kinds_of_constraints(self) -> None:
        # Disjunctions are found by name, because pyomo.gdp is slow to load.
        kinds = self._model.collect_ctypes()
        disjunctions = [kind for kind in kinds if kind.__name__ == "Disjunction"]
        for kind in (pyo.SOSConstraint, pyo.LogicalConstraint, *disjunctions):
            for component in self._model.component_objects(kind, active=True):
                raise refusal(f"HiGHS cannot take {component.name}.", _OTHER_SOLVER)


def _bounds(variable: Any) -> Any:
    return (variable.value, variable.value) if variable.fixed else variable.bounds


def _limits(pairs: list[Any]) -> tuple[Floats, Floats]:
    """The lower and the upper limits of some pairs, with infinity where Pyomo has None."""
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
