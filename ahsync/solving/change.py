"""Least change: of the timetables that reach the optima, the one nearest to today's."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ahsync.model.highs import NO_PRESOLVE
from ahsync.model.network import Network
from ahsync.model.optimum import Minimizer
from ahsync.rules.events import Ints
from ahsync.solving.instance import GOALS, tight
from ahsync.solving.ledger import Ledger
from ahsync.solving.search import Search
from ahsync.solving.timing import Timed, Timing

# The budget of a part that is branched on. It counts work, not time.
_BUDGET: dict[str, Any] = {"fractions": 150, "mip_max_nodes": 1000}
# Up to this many trains, proving least change takes no longer than approximating it.
_ALWAYS_PROVEN = 8


class LeastChange:
    """Among all optima of a search that is done, or else at the best timetable's own minutes."""

    def __init__(self, ledger: Ledger, minimizer: Minimizer, search: Search | None = None) -> None:
        self._ledger, self._instance = ledger, ledger.instance
        self._timing = Timing(self._instance, minimizer)
        self._ranges = (ledger.valid[self._instance.scores.nodes],) * 2
        if search and (optima := search.aim.optima):
            self._timing = replace(self._timing, optima=(search.relaxation.model, optima))
            self._ranges = search.relaxation.model.ranges(optima)
        change = self._instance.change
        self._gap: dict[str, Any] = {"mip_abs_gap": change.grain / change.tie_break / 2}

    def in_any_order(self) -> None:
        instance, source = self._instance, None
        must_prove = instance.parameters.prove_shift or len(instance.today.trains) <= _ALWAYS_PROVEN
        while source is not instance.network:  # it grows when a timetable crowds a station
            source, best = instance.network, self._ledger.valid
            if source.has_choices and must_prove:
                self._record(self._timing.lazily(self._network(), best, **self._gap))
            elif source.has_choices:
                self._reorder(instance.trains_along_the_day(best))
            self.in_order(math.inf if must_prove else _BUDGET["mip_max_nodes"])

    def in_order(self, nodes: float = 100) -> None:
        """Keep the best timetable's orders. Only feeders' minutes and limits can need branching."""
        source = None
        while source is not self._instance.network:
            source, best = self._instance.network, self._ledger.valid
            network = tight(self._network().ordered_as(best))
            everything = np.ones(len(network.arcs), dtype=bool)
            timed = self._timing.at_once(
                network, everything, best, mip_max_nodes=int(min(nodes, 1e9)), **NO_PRESOLVE
            )
            self._record(timed, is_whole=self._timing.optima is not None and not source.has_choices)

    def _reorder(self, trains: Ints) -> None:
        """Dive among these trains while the others stand. If that is too much, halve them."""
        instance, ledger = self._instance, self._ledger
        standing = instance.change.node[~np.isin(instance.change.train, trains)]
        if np.isin(instance.change.moved_trains(ledger.valid), trains).any():
            network = self._network(standing)
            timed = self._timing.lazily(network, ledger.valid, dive=True, **self._gap, **_BUDGET)
            self._record(timed, is_whole=not len(standing))
            if timed.moves is None and len(trains) > _ALWAYS_PROVEN:
                for half in np.array_split(trains, 2):
                    self._reorder(half)

    def _network(self, standing: Ints | None = None) -> Network:
        instance = self._instance
        network = instance.network.within(instance.scores.nodes, *self._ranges)
        return tight(
            network if standing is None else instance.pinned(network, self._ledger.valid, standing)
        )

    def _record(self, timed: Timed, is_whole: bool = True) -> None:
        change, ledger = self._instance.change, self._ledger
        if is_whole and timed.bound < math.inf:
            # The tie-breaks add up to under half a grain.
            grains = math.ceil(timed.bound * change.tie_break / change.grain - 0.5)
            least = (
                change.total(timed.moves)
                if timed.is_proven and timed.moves is not None
                else grains * change.grain
            )
            ledger.bound([*ledger.costs[:GOALS], least])
        if timed.moves is not None:
            ledger.offer(timed.moves)
