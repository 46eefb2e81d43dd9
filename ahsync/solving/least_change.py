"""Least change: of the timetables that are optimal in all goals, the one nearest to today's.

With the orders of trains fixed, this is little more than an LP. With a free order it is the hardest
stage, since it depends on every time of every train. So the method depends on the size:

- With few open rules, one model has them all.
- If a proof is asked for, or the case is small, the rules are taken in lazily until it is proven.
- Otherwise a dive finds a good timetable within a budget of work. If the whole day is too much for
  that, the day is halved again and again.

`Timing` does each single solve.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer
from ahsync.model.network import Network, tight
from ahsync.solving.incumbent import Incumbent
from ahsync.solving.search import Search
from ahsync.solving.timing import Timed, Timing

# The budgets count work and not time, so that every machine gives the same timetable.
_NODES: dict[str, Any] = {"mip_max_nodes": 1000}  # for a part of a model that is branched on
_FRACTIONS = 250  # a part with more fractional variables than this is given up
_FRACTIONS_IF_SPLIT = 100  # a day that has to be halved is dense, and has many parts to get through
_WORK = 1_500_000  # after this much, which is some seconds, no further half is taken up
# Up to this many trains, proving least change takes no longer than approximating it.
_ALWAYS_PROVEN = 8
_SMALLEST_PART = 8  # trains, which are not halved again


class LeastChange:
    """Improves the incumbent's least change, and leaves it as good as it is in the goals.

    Given a `search` that is done, the feeders may take any optimum of its relaxation. Without one,
    they keep the incumbent's minutes.
    """

    def __init__(
        self, incumbent: Incumbent, minimizer: Minimizer, search: Search | None = None
    ) -> None:
        self._incumbent = incumbent
        self._instance = instance = incumbent.instance
        self._timing = Timing(instance, minimizer)
        # By scored node, the range of its moves in those optima.
        self._low = self._high = incumbent.moves[instance.scores.nodes]
        if search and (optima := search.optimum.optima):
            model = search.relaxation.model
            self._timing = Timing(instance, minimizer, model.narrowed_to(optima, "earlier_optima"))
            low, high = model.ranges(optima)
            # The incumbent may be an optimum only within the tolerance, and must stay in range.
            self._low, self._high = np.minimum(low, self._low), np.maximum(high, self._high)
        self._source: Network | None = None  # the network that `_narrowed` was made from
        self._narrowed = instance.network
        # With this gap, branching ends once the total is proven, though the tie-break may not be.
        change = instance.change
        self._gap: dict[str, Any] = {"mip_abs_gap": change.grain / change.tie_break / 2}

    def in_any_order(self) -> None:
        """Minimize the change, with the order of trains free."""
        instance, solved = self._instance, None
        must_prove = instance.parameters.prove_shift or len(instance.today.trains) <= _ALWAYS_PROVEN
        while solved is not instance.network:  # which gains rules when a timetable crowds a station
            solved, network = instance.network, self._network()
            if network.has_few_choices:
                self._record(self._solve_few_choices(network, **({} if must_prove else _NODES)))
                continue
            if must_prove:
                self._record(self._timing.lazily(network, self._incumbent.moves, **self._gap))
            else:
                self._dive(network)
            self.in_order()  # which settles the tie-break

    def in_order(self) -> None:
        """Minimize the change, with the incumbent's orders of trains. That proves no bound."""
        solved = None
        while solved is not self._instance.network:
            solved = self._instance.network
            network = tight(self._network().ordered_as(self._incumbent.moves))
            moves = self._solve_few_choices(network, **_NODES).moves
            if moves is not None:
                self._incumbent.offer(moves)

    def _solve_few_choices(self, network: Network, **budget: Any) -> Timed:
        """Solve the whole line as one model, unless a limit keeps most of its trains still."""
        if self._instance.change.limits:
            return self._timing.lazily(network, self._incumbent.moves, **budget)
        return self._timing.at_once(network, self._incumbent.moves, **budget, **NO_PRESOLVE)

    def _dive(self, network: Network) -> None:
        """Dive over the whole day at once, and if that is over the budget, half by half."""
        instance, incumbent = self._instance, self._incumbent
        budget = self._gap | _NODES | {"fractions": _FRACTIONS}
        timed = self._timing.lazily(network, incumbent.moves, dive=True, **budget)
        self._record(timed)
        if timed.moves is None:
            self.in_order()
            trains = instance.trains_along_the_day(incumbent.moves)
            feeders_pinned = instance.pinned(network, incumbent.moves, instance.scores.nodes)
            self._dive_by_halves(trains, feeders_pinned, self._timing.minimizer.work + _WORK)

    def _dive_by_halves(self, trains: Ints, network: Network, most_work: int) -> None:
        """Dive for each half of these trains with all others pinned, and halve one that fails."""
        if len(trains) <= _SMALLEST_PART:
            return
        instance, incumbent = self._instance, self._incumbent
        timing = replace(self._timing, optima=None)  # the feeders are pinned, so need no steps
        budget = self._gap | _NODES | {"fractions": _FRACTIONS_IF_SPLIT}
        pairs = instance.change.train_nodes
        for half in np.array_split(trains, 2):
            has_moved_trains = np.isin(instance.change.moved_trains(incumbent.moves), half).any()
            if not has_moved_trains or timing.minimizer.work >= most_work:
                continue
            other_nodes = pairs.node[~np.isin(pairs.train, half)]
            part = tight(instance.pinned(network, incumbent.moves, other_nodes))
            moves = timing.lazily(part, incumbent.moves, dive=True, **budget).moves
            if moves is None:
                self._dive_by_halves(half, part, most_work)
            else:
                incumbent.offer(moves)

    def _network(self) -> Network:
        """The instance's network of the moment, with each feeder in the range of its optima."""
        instance = self._instance
        if self._source is not instance.network:
            self._source = instance.network
            narrowed = instance.network.within(instance.scores.nodes, self._low, self._high)
            self._narrowed = tight(narrowed)
        return self._narrowed

    def _record(self, timed: Timed) -> None:
        """Give the incumbent the bound and the timetable of a solve that had a free order."""
        incumbent = self._incumbent
        if timed.bound < math.inf:
            *goals, total, _all_moves = incumbent.costs
            incumbent.bound([*goals, min(self._least_total(timed), total)])
        if timed.moves is not None:
            incumbent.offer(timed.moves)

    def _least_total(self, timed: Timed) -> float:
        """The bound that a solve gives on `Change.total`, without the tie-break."""
        change = self._instance.change
        if timed.is_proven and timed.moves is not None:
            return change.total(timed.moves)
        # A total is a whole number of grains, and the tie-break adds under half of one.
        grains = timed.bound * change.tie_break / change.grain
        return change.grain * math.ceil(grains - 0.5)
