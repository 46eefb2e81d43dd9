"""The goals: the objectives that come before least change, as costs of a `StepModel`'s variables.

They are the objectives of the priority, in its order, and then the fewest extra stops. Every goal
is a cost to minimize, so one that is to be maximized has a negative unit.
"""

import math

import numpy as np

from ahsync.domain import objectives
from ahsync.domain.arrays import Floats
from ahsync.domain.parameters import Parameters
from ahsync.linear.model import Objective
from ahsync.model.scores import Scores
from ahsync.model.steps import step_costs

# Costs are scaled so that the solver's tolerances lie far below any difference that matters.
_SCALE = 100


def goals_of(scores: Scores, parameters: Parameters) -> dict[str, Objective]:
    """The goals under their names, in the order in which they are optimized."""
    goals = {goal.name: _as_cost(goal, scores) for goal in parameters.chosen_priority.goals}
    goals["extra_stops"] = _extra_stops(scores)
    return goals


def _as_cost(goal: objectives.Objective, scores: Scores) -> Objective:
    """A sum over connections is a cost of the slots, and one over flights a cost of `served`."""
    if isinstance(goal, objectives.ConnectionSum):
        values = scores.by_slot(goal)
        cost = step_costs(scores, slots=values)
    elif isinstance(goal, objectives.FlightSum):
        values = scores.by_flight(goal)
        cost = step_costs(scores, flights=values)
    else:  # passengers' time needs variables of its own, so this only holds its place in the order
        return Objective(step_costs(scores), -1)
    # What is maximized may have a user's weights in it. Points and minutes are of a known size.
    unit = -_unit_for(values) if goal.maximize else 1 / _SCALE
    return Objective(cost / unit, unit)


def _extra_stops(scores: Scores) -> Objective:
    """Minimize the number of extra stops that are made."""
    is_made = np.isin(scores.node, scores.stops) & (scores.move > 0)
    return Objective(step_costs(scores, slots=is_made.astype(float)))


def _unit_for(values: Floats) -> float:
    """A unit in which the most valuable slot or flight costs from 100 to 1,000.

    A user's weights may be of any size. The unit is a power of ten, so that sums which are equal in
    decimals stay equal.
    """
    largest = values.max(initial=0)
    return float(10.0 ** math.floor(math.log10(largest)) if largest else 1) / _SCALE
