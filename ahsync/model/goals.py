"""The paper's objectives, and the count of extra stops, as costs of the steps."""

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
    """All that comes before least change, in its order (equations 3-5).

    Passengers' time needs variables of its own, so its cost here is only a place to be filled.
    """
    every = {
        "synchronizations": (step_costs(scores, scores.worth), -_unit(scores.worth)),
        "coverage": (step_costs(scores, None, scores.flight_worth), -_unit(scores.flight_worth)),
        "penalty": (step_costs(scores, scores.penalty), 1 / _SCALE),
        "passengers": (step_costs(scores), -1),
    }
    goals: dict[str, Objective] = {}
    for name in objective_order(parameters)[:-1]:
        values, unit = every[name]
        goals[name] = Objective(values / unit, unit)
    is_stop = np.isin(scores.node, scores.stops) & (scores.move > 0)
    return goals | {"extra_stops": Objective(step_costs(scores, is_stop * 1.0))}


def _unit(values: Floats) -> float:
    """Weights come in any unit. A power of ten leaves equal sums of them equal."""
    largest = values.max(initial=0)
    return float(10.0 ** math.floor(math.log10(largest)) if largest else 1) / _SCALE
