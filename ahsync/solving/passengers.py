"""The search for the plan that is best for passengers.

With its extra stops chosen, the problem is one minimum cut, which `passenger_cut` solves. So this
search tries sets of stops: first the best one at a time, and then all others that the bounds of
`stop_sets` do not rule out.
"""

from functools import cached_property

import numpy as np

from ahsync.analysis.objectives import passenger_objective
from ahsync.analysis.passenger_time import PassengerCount
from ahsync.demand.demand import Demand
from ahsync.domain.arrays import Ints
from ahsync.linear.minimizer import Minimizer
from ahsync.solving.incumbent import EQUAL, Incumbent
from ahsync.solving.instance import Instance
from ahsync.solving.passenger_cut import PassengerCut
from ahsync.solving.stop_sets import StopSet, StopSets
from ahsync.solving.strategy import optimize

# Beyond the best stops one at a time, sets are tried until their models have had so many columns.
_WORK = 3_000_000
_NO_STOPS: StopSet = frozenset()


class PassengerInstance(Instance):
    """An instance whose first cost is in minutes a day, recounted from a timetable's times."""

    @cached_property
    def demand(self) -> Demand:
        return Demand.of(self.railway.events, self.parameters)

    def costs(self, moves: Ints) -> list[float]:
        saved = 0.0
        if moves.any():
            count = PassengerCount.under(self.demand, self.railway.plan(moves))
            saved = passenger_objective(count, self.parameters)
        return [-saved, *super().costs(moves)[1:]]

    def loose_bounds(self) -> list[float]:
        return [-self.demand.most_minutes_saved, *super().loose_bounds()[1:]]


def search_for_passengers(incumbent: Incumbent, minimizer: Minimizer) -> None:
    PassengerSearch(incumbent, minimizer).run()
    if not incumbent.costs:
        optimize(incumbent, minimizer)  # it finds none either, and says which limits are to blame


class PassengerSearch:
    """Offers the incumbent the best plan for each set of extra stops that could beat it."""

    def __init__(self, incumbent: Incumbent, minimizer: Minimizer) -> None:
        assert isinstance(incumbent.instance, PassengerInstance)
        self._incumbent, self._minimizer = incumbent, minimizer
        self._instance = instance = incumbent.instance
        self._cut = PassengerCut(instance, instance.demand, minimizer, incumbent.work_on)
        # For each set that was tried, its least cost, or a bound on that if it is no better.
        self._tried: dict[StopSet, float] = {}

    def run(self) -> None:
        with self._minimizer.watch.lenient():
            self._try(_NO_STOPS)
        untried = self._try_extra_stops() if self._instance.railway.stops else np.inf
        costs, tried = self._incumbent.costs, min(self._tried.values())
        # The costs are recounted from the times, so a fault in the model cannot pass for a proof.
        if costs and untried > costs[0] + EQUAL and tried >= costs[0] - EQUAL:
            self._incumbent.bound(costs)

    def _try_extra_stops(self) -> float:
        """Try the best stops one at a time, and then all sets by their bounds, while work is left.

        Returns a bound on the cost of the sets that were neither tried nor ruled out.
        """
        sets = StopSets(self._instance, self._instance.demand, self._minimizer)
        self._incumbent.bound([min(self._tried[_NO_STOPS], sets.bound_of_all)])
        self._add_one_at_a_time(sets)
        most_work = self._cut.work + _WORK
        for bound, stops in sets.by_bound():
            if bound > self._cutoff:
                break
            self._incumbent.bound([min(bound, self._cutoff - 2 * EQUAL)])
            if self._cut.work > most_work and len(stops) > 1 and self._incumbent.costs:
                return bound
            self._try(stops)
        return np.inf

    def _add_one_at_a_time(self, sets: StopSets) -> None:
        """Add the stop that helps most, for as long as one helps."""
        chosen = _NO_STOPS
        while len(chosen) < self._instance.parameters.max_extra_stops:
            larger = [chosen | {stop} for stop in sets.stops if stop not in chosen]
            for stops in sorted(larger, key=sets.bound):
                if sets.bound(stops) <= self._cutoff:
                    self._try(stops)
            best = min(larger, key=lambda stops: self._tried.get(stops, np.inf), default=chosen)
            if self._tried.get(best, np.inf) >= self._tried[chosen]:
                return
            chosen = best

    @property
    def _cutoff(self) -> float:
        """A plan that costs more than this is worse than the incumbent."""
        return self._incumbent.costs[0] + 2 * EQUAL if self._incumbent.costs else np.inf

    def _try(self, stops: StopSet) -> None:
        """Offer the best plan with exactly these stops, and note its cost or a bound on that."""
        if stops in self._tried:
            return
        incumbent = self._incumbent
        for bound, moves in self._cut.solve(stops, self._cutoff):
            self._tried[stops] = bound
            if not self._instance.railway.stops and np.isfinite(bound):
                incumbent.bound([min([bound, *incumbent.costs[:1]])])
            if moves is not None:
                incumbent.offer(moves, tidy=False)
