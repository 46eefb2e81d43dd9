"""The sets of extra stops that a plan for passengers could have, with a bound on the cost of each.

A set's bound has two parts. One minimum cut gives the least cost without the rides of the trains
that may get a stop, and with room for any stops. From that is taken the most that each of those
trains can gain travellers on its own. Those gains may be summed, because a traveller takes only the
best train, so one more never adds to another's gain. Sets are listed by best-first branch and
bound.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from ahsync.demand.demand import Demand
from ahsync.linear.cut import optima_by_cut
from ahsync.linear.minimizer import Minimizer
from ahsync.model.network import tight
from ahsync.model.passengers.cut_model import CutModel
from ahsync.model.passengers.stop_gains import StopGains
from ahsync.model.passengers.whole_trains import WholeTrains
from ahsync.solving.instance import Instance

Stop = tuple[int, str]  # a train's place in the case, and a station
StopSet = frozenset[Stop]


class _Branch(NamedTuple):
    """The sets that have the `chosen` ones among the first `decided` stops. Newest first."""

    bound: float
    age: int
    chosen: StopSet
    decided: int


class StopSets:
    """`stops` are those that can be made, the most promising first."""

    def __init__(self, instance: Instance, demand: Demand, minimizer: Minimizer) -> None:
        railway, self._most = instance.railway, instance.parameters.max_extra_stops
        gains = StopGains(railway, instance.network, demand)
        self._cost_without = _relaxed_cost(instance, demand, gains, minimizer)
        self._gain: dict[Stop, float] = {}
        for train, stations in railway.possible_stops.items():
            # Even with no extra stop, the train may serve another airport.
            unchanged = max(gains.most(train, ()), 0)
            self._cost_without -= unchanged
            # The stops of one train share the gain of the best pattern that each is part of.
            per_stop = {
                pattern: (gains.most(train, pattern) - unchanged) / len(pattern)
                for pattern in railway.families.patterns.runs[train]
                if pattern
            }
            for station in stations:
                with_station = (gain for pattern, gain in per_stop.items() if station in pattern)
                self._gain[train, station] = max(with_station)
        possible = (stop for stop, gain in self._gain.items() if gain > -np.inf)
        self.stops = sorted(possible, key=lambda stop: -self._gain[stop])

    def bound(self, stops: StopSet) -> float:
        """No plan with exactly these stops costs less."""
        return self._cost_without - sum(self._gain[stop] for stop in stops)

    @property
    def bound_of_all(self) -> float:
        return self._bound_with_more(frozenset(), decided=0)

    def by_bound(self) -> Iterator[tuple[float, StopSet]]:
        """Every set, with a bound on its cost and on that of all sets that follow it."""
        ages = count(step=-1)
        queue = [_Branch(-np.inf, next(ages), frozenset(), 0)]
        while queue:
            branch = heappop(queue)
            if branch.decided == len(self.stops) or len(branch.chosen) == self._most:
                yield branch.bound, branch.chosen
                continue
            for chosen in (branch.chosen | {self.stops[branch.decided]}, branch.chosen):
                bound = self._bound_with_more(chosen, branch.decided + 1)
                heappush(queue, _Branch(bound, next(ages), chosen, branch.decided + 1))

    def _bound_with_more(self, chosen: StopSet, decided: int) -> float:
        """The bound if the best of the undecided stops are added, as far as there is room."""
        undecided = self.stops[decided : decided + self._most - len(chosen)]
        return self.bound(chosen) - sum(max(self._gain[stop], 0) for stop in undecided)


def _relaxed_cost(
    instance: Instance, demand: Demand, gains: StopGains, minimizer: Minimizer
) -> float:
    """The least cost with room for any extra stops, if travellers have only the fixed rides."""
    trains = WholeTrains(instance.railway, instance.network, stops=None)
    model = CutModel(trains, tight(trains.network), demand, gains.fixed_rides, widths={})
    *_, optimum = optima_by_cut(model.program(), model.cost("passengers"), minimizer)
    return optimum.bound
