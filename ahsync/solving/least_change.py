"""Least change: of the timetables that reach the optima, the one nearest to today's."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer
from ahsync.model.network import Network, tight
from ahsync.solving.incumbent import Incumbent
from ahsync.solving.instance import GOALS
from ahsync.solving.search import Search
from ahsync.solving.timing import Timed, Timing

# The budget of a part that is branched on. It counts work, not time.
_NODES: dict[str, Any] = {"mip_max_nodes": 1000}
# A line that has to be split is dense, and has many such parts to get through.
_FRACTIONS, _FRACTIONS_IF_SPLIT = 250, 100
# After this much work, which is some seconds, no further part of the day is taken up.
_WORK = 1_500_000
# Up to this many trains, proving least change takes no longer than approximating it.
_ALWAYS_PROVEN = 8


class LeastChange:
    """Among all optima of a search that is done, or else at the best timetable's own minutes."""

    def __init__(
        self, incumbent: Incumbent, minimizer: Minimizer, search: Search | None = None
    ) -> None:
        self._incumbent, self._instance = incumbent, incumbent.instance
        self._timing = Timing(self._instance, minimizer)
        self._ranges = (incumbent.moves[self._instance.scores.nodes],) * 2
        if search and (optima := search.aim.optima):
            feeders = search.relaxation.model.narrowed_to(optima, "earlier_optima")
            self._timing = replace(self._timing, optima=feeders)
            low, high = search.relaxation.model.ranges(optima)
            # The best timetable may be an optimum only within the tolerance.
            self._ranges = np.minimum(low, self._ranges[0]), np.maximum(high, self._ranges[1])
        self._narrowed: tuple[Network | None, Network] = None, self._instance.network
        change = self._instance.change
        self._gap: dict[str, Any] = {"mip_abs_gap": change.grain / change.tie_break / 2}

    def in_any_order(self) -> None:
        instance, source = self._instance, None
        must_prove = instance.parameters.prove_shift or len(instance.today.trains) <= _ALWAYS_PROVEN
        nodes = {} if must_prove else _NODES
        while source is not instance.network:  # it grows when a timetable crowds a station
            source, network, best = instance.network, self._network(), self._incumbent.moves
            if network.has_few_choices:
                self._record(self._solve(network, **nodes))
                continue
            if must_prove:
                self._record(self._timing.lazily(network, best, **self._gap))
            else:
                self._dive(network)
            self.in_order()

    def in_order(self) -> None:
        """Keep the best timetable's orders. Only feeders' minutes and limits can need branching."""
        source = None
        while source is not self._instance.network:
            source, best = self._instance.network, self._incumbent.moves
            network = tight(self._network().ordered_as(best))
            self._record(self._solve(network, **_NODES), is_unrestricted=False)

    def _solve(self, network: Network, **budget: Any) -> Timed:
        """With few choices, the whole line is one LP, unless a limit keeps most of it still."""
        if self._instance.change.limits:
            return self._timing.lazily(network, self._incumbent.moves, **budget)
        return self._timing.at_once(network, self._incumbent.moves, **budget, **NO_PRESOLVE)

    def _dive(self, network: Network) -> None:
        """Over the whole day at once if that is not too much, and else part by part."""
        best, budget = self._incumbent.moves, self._gap | _NODES
        timed = self._timing.lazily(network, best, dive=True, fractions=_FRACTIONS, **budget)
        self._record(timed)
        if timed.moves is None:
            self.in_order()
            best, work = self._incumbent.moves, self._timing.minimizer.work + _WORK
            trains = self._instance.trains_along_the_day(best)
            self._by_halves(trains, self._instance.pinned(network, best), work)

    def _by_halves(self, trains: Ints, network: Network, most_work: int) -> None:
        instance, incumbent, timing = (
            self._instance,
            self._incumbent,
            replace(self._timing, optima=None),
        )
        budget = self._gap | _NODES | {"fractions": _FRACTIONS_IF_SPLIT}
        for half in np.array_split(trains, 2) if len(trains) > _ALWAYS_PROVEN else ():
            is_moved = np.isin(instance.change.moved_trains(incumbent.moves), half).any()
            if is_moved and timing.minimizer.work < most_work:
                pairs = instance.change.train_nodes
                standing = pairs.node[~np.isin(pairs.train, half)]
                part = tight(instance.pinned(network, incumbent.moves, standing))
                if (
                    moves := timing.lazily(part, incumbent.moves, dive=True, **budget).moves
                ) is None:
                    self._by_halves(half, part, most_work)
                else:
                    incumbent.offer(moves)

    def _network(self) -> Network:
        """The instance's, with the feeders kept to their optima."""
        if self._narrowed[0] is not (source := self._instance.network):
            narrowed = tight(source.within(self._instance.scores.nodes, *self._ranges))
            self._narrowed = source, narrowed
        return self._narrowed[1]

    def _record(self, timed: Timed, is_unrestricted: bool = True) -> None:
        change, incumbent = self._instance.change, self._incumbent
        if is_unrestricted and timed.bound < math.inf:
            # The tie-breaks add up to under half a grain.
            least = change.grain * math.ceil(timed.bound * change.tie_break / change.grain - 0.5)
            if timed.is_proven and timed.moves is not None:
                least = change.total(timed.moves)
            incumbent.bound([*incumbent.costs[:GOALS], min(least, incumbent.costs[GOALS])])
        if timed.moves is not None:
            incumbent.offer(timed.moves)
