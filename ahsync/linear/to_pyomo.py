"""Creating Pyomo's objects for a model that is kept as arrays.

Each family of variables becomes an indexed `Var`, and each family of rows an indexed `Constraint`.
Sums are made as `LinearExpression`s, which is much faster than adding up their terms one by one.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import InequalityExpression, LinearExpression

from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.model import Model, Variables
from ahsync.linear.program import Rows


def concrete_model(source: Model) -> Any:
    """The `ConcreteModel` of a model. Its objectives are in the units that people are shown."""
    model = pyo.ConcreteModel()
    variable_by_column: list[Any] = []
    for name, variables in source.variables.items():
        if len(variables.labels):
            variable_by_column += _add_variables(model, name, variables)
    for name, rows in source.families().items():
        model.add_component(name, _constraints(rows, variable_by_column))

    objectives = {}
    for name, objective in source.objectives.items():
        used = np.flatnonzero(objective.cost)
        factors = _plain(np.round(objective.cost[used] * objective.unit, 12))
        sense = pyo.maximize if objective.unit < 0 else pyo.minimize
        objectives[name] = _sum(factors, used.tolist(), variable_by_column), sense
    add_objectives(model, objectives)
    return model


def add_objectives(model: Any, objectives: Mapping[str, tuple[Any, Any]]) -> None:
    """Give a Pyomo model its objectives, each an expression and a sense, in order of priority.

    The first becomes `objective`. The others become `later_objective[name]`, and are inactive.
    """
    (first_name, (first_expression, first_sense)), *later = objectives.items()
    model.objective = pyo.Objective(expr=first_expression, sense=first_sense, doc=first_name)
    model.later_objective = pyo.Objective(
        [name for name, _ in later],
        rule={name: expression for name, (expression, _) in later},
        sense={name: sense for name, (_, sense) in later},
    )
    model.later_objective.deactivate()


def _add_variables(model: Any, name: str, variables: Variables) -> list[Any]:
    """Add one indexed `Var`, and return its members in the order of their columns."""
    domain = pyo.Integers if variables.integer else pyo.Reals
    component = pyo.Var(list(variables.labels), domain=domain)
    model.add_component(name, component)
    members = list(component.values())
    for member, low, high in zip(
        members, _plain(variables.low), _plain(variables.high), strict=True
    ):
        member.bounds = low, high
    return members


def _constraints(rows: Rows, variable_by_column: list[Any]) -> Any:
    """One `Constraint`, indexed by row."""
    factors, columns = _plain(rows.factor), rows.column.tolist()
    bodies = (
        _sum(factors[start:end], columns[start:end], variable_by_column)
        for start, end in pairwise(rows.starts.tolist())
    )
    relations = list(map(_relation, _plain(rows.least), bodies, _plain(rows.most)))
    return pyo.Constraint(range(len(relations)), rule=lambda _, row: relations[row])


def _relation(least: float, body: Any, most: float) -> Any:
    """The simplest of Pyomo's forms for least <= body <= most."""
    if math.isinf(most):
        return InequalityExpression((least, body), strict=False)
    if math.isinf(least):
        return InequalityExpression((body, most), strict=False)
    return body == least if least == most else (least, body, most)


def _sum(factors: Sequence[float], columns: Sequence[int], variable_by_column: list[Any]) -> Any:
    """A sum of terms. Solvers refuse one with no variable, so an empty sum is 0 times the first."""
    if not columns:
        return LinearExpression(linear_coefs=[0], linear_vars=variable_by_column[:1])
    variables = [variable_by_column[column] for column in columns]
    return LinearExpression(linear_coefs=factors, linear_vars=variables)


def _plain(numbers: Ints | Floats) -> list[float]:
    """Python's numbers, with whole ones as `int`, so that a printed model is easy to read."""
    return [int(number) if number % 1 == 0 else number for number in numbers.tolist()]
