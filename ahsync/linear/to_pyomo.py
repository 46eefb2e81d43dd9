"""Creating Pyomo's objects for a model that is kept as arrays."""

import math
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import InequalityExpression, LinearExpression

from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.program import Rows


def concrete_model(
    variables: Mapping[str, tuple[Ints | Floats, Ints | Floats, bool, Sequence[Hashable]]],
    families: Mapping[str, Rows],
    objectives: Mapping[str, tuple[Floats, float]],
) -> Any:
    model, columns = pyo.ConcreteModel(), []
    for name, (low, high, integer, index) in variables.items():
        if len(index):
            family = pyo.Var(list(index), domain=pyo.Integers if integer else pyo.Reals)
            model.add_component(name, family)
            for variable, *bounds in zip(family.values(), _plain(low), _plain(high), strict=True):
                variable.bounds = bounds
            columns += family.values()
    for name, rows in families.items():
        model.add_component(name, _constraints(rows, columns))
    expressions = {}
    for name, (cost, unit) in objectives.items():
        used = np.flatnonzero(cost)
        terms = _plain(np.round(cost[used] * unit, 12)), [columns[n] for n in used]
        expressions[name] = _sum(*terms, columns), pyo.maximize if unit < 0 else pyo.minimize
    add_objectives(model, expressions)
    return model


def add_objectives(model: Any, objectives: Mapping[str, tuple[Any, Any]]) -> None:
    """Each is an expression and its sense. Only the first is active."""
    (name, (expression, sense)), *later = objectives.items()
    model.objective = pyo.Objective(expr=expression, sense=sense, doc=name)
    model.later_objective = pyo.Objective(
        [name for name, _ in later],
        rule={name: expression for name, (expression, _) in later},
        sense={name: sense for name, (_, sense) in later},
    )
    model.later_objective.deactivate()


def _constraints(rows: Rows, columns: list[Any]) -> Any:
    factors, variables = _plain(rows.factor), [columns[n] for n in rows.column.tolist()]
    bodies = (
        _sum(factors[start:end], variables[start:end], columns)
        for start, end in pairwise(rows.starts.tolist())
    )
    relations = list(map(_relation, _plain(rows.least), bodies, _plain(rows.most)))
    return pyo.Constraint(range(len(relations)), rule=lambda _, row: relations[row])


def _relation(least: float, body: Any, most: float) -> Any:
    if math.isinf(least) or math.isinf(most):
        return InequalityExpression((least, body) if math.isinf(most) else (body, most), False)
    return body == least if least == most else (least, body, most)


def _sum(factors: Sequence[float], variables: list[Any], columns: list[Any]) -> Any:
    """Solvers refuse a row or an objective with no variable, so an empty sum names one."""
    factors, variables = (factors, variables) if factors else ([0], columns[:1])
    return LinearExpression(linear_coefs=factors, linear_vars=variables)


def _plain(numbers: Ints | Floats) -> list[float]:
    """As Python's numbers, and integers as such, so that a printed model is easy to read."""
    return [int(n) if n % 1 == 0 else n for n in numbers.tolist()]
