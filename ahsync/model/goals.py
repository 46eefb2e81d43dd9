"""The goals: the objectives that come before least change, as costs of a `StepModel`'s variables.

They are the paper's three objectives in the order of the priority, and then the fewest extra stops.
Every goal is a cost to minimize, so one that is to be maximized has a negative unit.
"""

import math

import numpy as np

from ahsync.analysis.objectives import objective_order
from ahsync.domain.arrays import Floats
from ahsync.domain.parameters import Parameters
from ahsync.linear.model import Objective
from ahsync.model.scores import Scores
from ahsync.model.steps import step_costs

# Costs are scaled so that the solver's tolerances lie far below any difference that matters.
_SCALE = 100


def goals_of(scores: Scores, parameters: Parameters) -> dict[str, Objective]:
    """The goals under their names, in the order in which they are optimized."""
    *names, _least_change = objective_order(parameters)
    goals: dict[str, Objective] = {name: _GOALS[name](scores) for name in names}
    goals["extra_stops"] = _extra_stops(scores)
    return goals


def _synchronizations(scores: Scores) -> Objective:
    """Maximize the worth of all connections (3)."""
    unit = -_unit_for(scores.worth)
    return Objective(step_costs(scores, slots=scores.worth) / unit, unit)


def _coverage(scores: Scores) -> Objective:
    """Maximize the worth of the flights that are served (4)."""
    unit = -_unit_for(scores.flight_worth)
    return Objective(step_costs(scores, flights=scores.flight_worth) / unit, unit)


def _penalty(scores: Scores) -> Objective:
    """Minimize the penalty of all connections (5)."""
    unit = 1 / _SCALE
    return Objective(step_costs(scores, slots=scores.penalty) / unit, unit)


def _passengers(scores: Scores) -> Objective:
    """Passengers' time needs variables of its own, so this only holds its place in the order."""
    return Objective(step_costs(scores), -1)


def _extra_stops(scores: Scores) -> Objective:
    """Minimize the number of extra stops that are made."""
    is_made = np.isin(scores.node, scores.stops) & (scores.move > 0)
    return Objective(step_costs(scores, slots=is_made.astype(float)))


_GOALS = {
    "synchronizations": _synchronizations,
    "coverage": _coverage,
    "penalty": _penalty,
    "passengers": _passengers,
}


def _unit_for(weights: Floats) -> float:
    """A unit in which the largest weight costs from 100 to 1,000.

    A user's weights may be of any size. The unit is a power of ten, so that sums which are equal in
    decimals stay equal.
    """
    largest = weights.max(initial=0)
    return float(10.0 ** math.floor(math.log10(largest)) if largest else 1) / _SCALE
