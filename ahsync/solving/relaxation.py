"""The best moves of the feeders under all that is known so far: a bound, and targets to try."""

from typing import Any, NamedTuple

import numpy as np

from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer, Optimum
from ahsync.linear.model import Objective
from ahsync.linear.program import Program, Rows
from ahsync.model.limits import Limits, UsageBound
from ahsync.model.network import MoveBound, Network
from ahsync.model.scores import Scores
from ahsync.model.steps import Requirements, StepModel, step_costs
from ahsync.solving.instance import Instance

_MANY_STEPS, _WIDE_RANGE = 6000, 40


class Aim(NamedTuple):
    """No timetable comes before the `bounds`, in the order of the goals.

    `targets` has a move for each scored node, and `optima` is the program of all that are as good.
    Both are None if the relaxation has no solution, or was too hard for its budget.
    """

    bounds: list[float]
    targets: Ints | None = None
    optima: Program | None = None


class Relaxation:
    """The model of the feeders, with the nogoods and prices that the search has learnt.

    It allows every valid timetable, so its optimum is a bound. What it learns is never dropped.
    """

    def __init__(
        self, instance: Instance, network: Network, earlier: "Relaxation | None" = None
    ) -> None:
        self.instance = instance
        self.model = StepModel(instance.railway, instance.scores, network)
        self.limits = Limits(self.model, instance.change)
        self.model.objectives = instance.goals
        self.nogoods: list[tuple[MoveBound, ...]] = earlier.nogoods if earlier else []
        self.prices: list[UsageBound] = earlier.prices if earlier else []
        self.stop_costs: list[Rows] = earlier.stop_costs if earlier else []

    @property
    def learnt(self) -> int:
        return len(self.nogoods) + len(self.prices) + len(self.stop_costs)

    def requiring(self, demands: Requirements) -> StepModel:
        """The model as it stands now, with these demands."""
        model = self.model.requiring(demands)
        model.add_family("implied_nogood", model.nogood_rows(self.nogoods))
        for rows in (self.limits.usage_rows(self.prices), *self.stop_costs):
            model.add_family("implied_price", rows)
        return model

    def aim(self, depth: int, near: Ints, minimizer: Minimizer, **budget: Any) -> Aim:
        """Optimize the first goals in turn. Of their optima, take the nearest to a timetable."""
        model, scores = self.requiring(self.instance.requirements), self.instance.scores
        program = model.program()
        bounds: list[float] = []
        start: Floats = np.empty(0)
        is_exact = True
        for goal in map(model.cost, list(model.objectives)[:depth]):
            if len(start) and not goal.any():
                bounds += [0] if is_exact else []
                continue
            if len(start):
                optimum = minimizer.minimize(program, goal, start, **budget, **NO_PRESOLVE)
            else:
                optimum = self._first(program, goal, minimizer, **budget, **NO_PRESOLVE)
            values = optimum.values
            if is_exact and (not bounds or np.isfinite(optimum.bound)):
                is_exact = optimum.is_proven
                bounds.append(_least(optimum, goal))
            if values is None or optimum.all_optima is None:
                return Aim(bounds)
            program, start = optimum.all_optima(), values * 1.0
        away = abs(scores.move - near[scores.node]) * 1.0
        model.objectives["distance"] = Objective(step_costs(scores, away))
        distance = model.cost("distance")
        nearest = minimizer.minimize(program, distance, start, **budget, **NO_PRESOLVE).values
        return Aim(bounds, self.model.moves(start if nearest is None else nearest), program)

    def _first(self, program: Program, goal: Floats, minimizer: Minimizer, **how: Any) -> Optimum:
        """With no order open and no limit, a minimum cut does in a second what takes the LP 25."""
        network, scores = self.model.network, self.instance.scores
        has_other_rows = network.has_choices or self.instance.change.limits or len(scores.stops)
        counts_flights = goal[len(scores.node) :].any()
        if has_other_rows or counts_flights or not has_wide_ranges(scores, network):
            return minimizer.minimize(program, goal, **how)
        from ahsync.linear.cut import optima_by_cut  # SciPy is slow to load

        *_, optimum = optima_by_cut(program, goal, minimizer, **how)
        return optimum


def has_wide_ranges(scores: Scores, network: Network) -> bool:
    """Whether the LP is slow, since it grows faster than the feeders' ranges."""
    steps = int((network.high - network.low)[scores.nodes].sum())
    return steps > max(_MANY_STEPS, _WIDE_RANGE * len(scores.nodes))


def _least(optimum: Optimum, cost: Floats) -> float:
    """The sharpest bound. Integer costs have only the multiples of their common divisor as sums."""
    if optimum.is_proven and optimum.values is not None:
        return float(cost @ optimum.values)
    bound = optimum.bound
    if not np.isfinite(bound) or not np.allclose(cost, np.rint(cost), rtol=0, atol=1e-9):
        return bound
    divisor = max(np.gcd.reduce(np.rint(cost).astype(np.int64)), 1)
    return float(np.ceil(bound / divisor - 1e-4) * divisor)
