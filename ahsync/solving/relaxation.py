"""The relaxation: the best moves of the feeders under all that is known so far.

It is the model of the feeders (`model.steps`), which leaves out the open rules, together with the
rows that the search has learnt about them. It allows every valid timetable, so its optimum is a
bound. The feeders' moves in that optimum are the *targets* that the search tries to reach.

In the terms of logic-based Benders decomposition, this is the master problem.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer, Optimum
from ahsync.linear.program import Program, Rows
from ahsync.model.limits import Limits, UsageBound
from ahsync.model.network import MoveBound, Network
from ahsync.model.scores import Scores
from ahsync.model.steps import Requirements, StepModel, step_costs
from ahsync.solving.instance import Instance

# The LP is slow once the feeders have more steps than this in all, and more than this each.
_MANY_STEPS, _WIDE_RANGE = 6000, 40


class RelaxedOptimum(NamedTuple):
    """What a solve of the relaxation gives.

    `bounds` are by goal, and no timetable comes before them in the order of the goals. They end
    with the first goal that was not solved exactly. A first bound of infinity means no solution.

    `targets` has a move for each scored node, and `optima` is the program of all solutions that are
    as good. Both are None if the relaxation has no solution, or was too hard for its budget.
    """

    bounds: list[float]
    targets: Ints | None = None
    optima: Program | None = None


@dataclass
class Learnt:
    """What a search has found out about the rules that the relaxation leaves out.

    Nothing is ever dropped from it, so no round can propose again what an earlier one ruled out.
    """

    nogoods: list[tuple[MoveBound, ...]] = field(default_factory=list)
    usage_bounds: list[UsageBound] = field(default_factory=list)
    stop_rows: list[Rows] = field(default_factory=list)  # see `Limits.stop_rows`

    @property
    def count(self) -> int:
        return len(self.nogoods) + len(self.usage_bounds) + len(self.stop_rows)


class Relaxation:
    """The model of the feeders in a tightened network, with what was `learnt` about that network.

    What was learnt stays true when rules are added, so a later relaxation may take it over. Only
    its `stop_rows` name columns, and so hold only in a model with the same scores.
    """

    def __init__(self, instance: Instance, network: Network, learnt: Learnt | None = None) -> None:
        self.instance = instance
        self.model = StepModel(instance.railway, instance.scores, network)
        self.limits = Limits(self.model, instance.change)
        self.model.objectives = instance.goals
        self.learnt = learnt or Learnt()

    def requiring(self, requirements: Requirements) -> StepModel:
        """A model with these requirements, and with the rows for all that has been learnt."""
        model, learnt = self.model.requiring(requirements), self.learnt
        model.add_family("implied_nogood", model.nogood_rows(learnt.nogoods))
        for rows in (self.limits.usage_rows(learnt.usage_bounds), *learnt.stop_rows):
            model.add_family("implied_usage", rows)
        return model

    def solve(
        self, goal_count: int, near: Ints, minimizer: Minimizer, **budget: Any
    ) -> RelaxedOptimum:
        """Optimize the first goals in turn, each among the optima of those before it (28, 29).

        Of the last optima, the targets are those nearest to the timetable `near`. The `budget` goes
        to `Minimizer.minimize`.
        """
        model = self.requiring(self.instance.requirements)
        program, options = model.program(), budget | NO_PRESOLVE
        bounds: list[float] = []
        solution: Floats | None = None
        all_proven = True  # a goal's bound counts only if the optima before it are proven
        for name in list(model.objectives)[:goal_count]:
            cost = model.cost(name)
            if solution is None:
                optimum = self._minimize_first(program, cost, minimizer, **options)
            elif cost.any():
                optimum = minimizer.minimize(program, cost, solution, **options)
            else:
                if all_proven:
                    bounds.append(0)
                continue
            # Only the first goal's bound may be infinite. A later goal is known to have a solution.
            if all_proven and (not bounds or np.isfinite(optimum.bound)):
                bounds.append(_sharpest_bound(optimum, cost))
                all_proven = optimum.is_proven
            if optimum.values is None or optimum.all_optima is None:
                return RelaxedOptimum(bounds)
            program, solution = optimum.all_optima(), optimum.values.astype(float)

        assert solution is not None
        scores = self.instance.scores
        distance_by_slot = abs(scores.move - near[scores.node]).astype(float)
        distance = model.padded(step_costs(scores, distance_by_slot))
        nearest = minimizer.minimize(program, distance, solution, **options).values
        targets = model.moves(solution if nearest is None else nearest)
        return RelaxedOptimum(bounds, targets, program)

    def _minimize_first(
        self, program: Program, cost: Floats, minimizer: Minimizer, **options: Any
    ) -> Optimum:
        """Minimize the first goal, as a minimum cut if it is a large closure problem.

        The cut then takes a second where the LP takes 25 seconds.
        """
        network, scores = self.model.network, self.instance.scores
        has_other_rows = network.has_choices or self.instance.change.limits or len(scores.stops)
        counts_flights = cost[len(scores.node) :].any()
        if has_other_rows or counts_flights or not has_wide_ranges(scores, network):
            return minimizer.minimize(program, cost, **options)
        from ahsync.linear.cut import optima_by_cut  # SciPy is slow to load

        *_, optimum = optima_by_cut(program, cost, minimizer, **options)
        return optimum


def has_wide_ranges(scores: Scores, network: Network) -> bool:
    """Whether the feeders can move so far that the LP is slow. It grows faster than they do."""
    steps = int((network.high - network.low)[scores.nodes].sum())
    return steps > max(_MANY_STEPS, _WIDE_RANGE * len(scores.nodes))


def _sharpest_bound(optimum: Optimum, cost: Floats) -> float:
    """The cost of a proven optimum, or else the solver's bound, rounded up where that is safe.

    If all costs are integers, the cost of any solution is a multiple of their common divisor.
    """
    if optimum.is_proven and optimum.values is not None:
        return float(cost @ optimum.values)
    are_integers = np.allclose(cost, np.rint(cost), rtol=0, atol=1e-9)
    if not (np.isfinite(optimum.bound) and are_integers):
        return optimum.bound
    divisor = max(np.gcd.reduce(np.rint(cost).astype(np.int64)), 1)
    return float(np.ceil(optimum.bound / divisor - 1e-4) * divisor)
