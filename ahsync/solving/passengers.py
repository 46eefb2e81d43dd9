"""The search for the plan that is best for passengers.

With its extra stops chosen, the problem is one minimum cut. So the search tries sets of stops:
first the best one at a time, and then all others that a bound does not rule out.
"""

from collections.abc import Iterator
from functools import cached_property
from heapq import heappop, heappush
from itertools import count

import numpy as np

from ahsync.analysis.objectives import passenger_objective
from ahsync.domain.arrays import Ints
from ahsync.linear.cut import optima_by_cut
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer, Optimum
from ahsync.model.passenger_model import PassengerModel
from ahsync.model.passengers import Passengers
from ahsync.model.patterns import Pattern
from ahsync.model.stop_gains import StopGains
from ahsync.model.whole_trains import WholeTrains
from ahsync.rules.tracks import Crowd
from ahsync.solving.incumbent import EQUAL, Incumbent
from ahsync.solving.instance import Instance
from ahsync.solving.strategy import optimize

Stops = frozenset[tuple[int, str]]  # the train and the station of each extra stop
# Beyond the best stops one at a time, sets are tried until their models have had so many columns.
_WORK = 3_000_000
_LEAST_WORK = 5_000


class PassengerInstance(Instance):
    """Its first cost is in minutes a day, and is recounted from a timetable's times."""

    @cached_property
    def passengers(self) -> Passengers:
        return Passengers(self.railway.events, self.parameters)

    def costs(self, moves: Ints) -> list[float]:
        plan = self.railway.plan(moves)
        saved = passenger_objective(self.today, plan, self.parameters) if moves.any() else 0.0
        return [-saved, *super().costs(moves)[1:]]

    def loose_bounds(self) -> list[float]:
        """No traveller does better than to arrive as they leave."""
        rides = (g.shares @ g.fastest * g.travellers.counts.sum() for g in self.passengers.groups)
        return [-self.passengers.before - float(sum(rides)), 0, 0, 0]


def search_for_passengers(incumbent: Incumbent, minimizer: Minimizer) -> None:
    PassengerSearch(incumbent, minimizer).run()
    if not incumbent.costs:
        optimize(incumbent, minimizer)  # it finds none either, and says which demands are to blame


class PassengerSearch:
    def __init__(self, incumbent: Incumbent, minimizer: Minimizer) -> None:
        assert isinstance(incumbent.instance, PassengerInstance)
        self._incumbent, self._minimizer, self._instance = incumbent, minimizer, incumbent.instance
        self._railway, self._most = (
            self._instance.railway,
            self._instance.parameters.max_extra_stops,
        )
        self._tried: dict[Stops, float] = {}
        self._crowds: set[Crowd] = set()
        self._work = 0

    def run(self) -> None:
        with self._minimizer.watch.lenient():
            self._try(frozenset())
        bound = self._try_stops() if self._railway.stops else np.inf
        costs, tried = self._incumbent.costs, min(self._tried.values())
        # The costs are recounted from the times, so a fault in the model cannot pass for a proof.
        if costs and bound > costs[0] + EQUAL and tried >= costs[0] - EQUAL:
            self._incumbent.bound(costs)

    def _try_stops(self) -> float:
        """Returns the least that any set of stops costs that was not tried."""
        self._incumbent.bound([min(self._tried[frozenset()], self._bound(frozenset(), self._most))])
        chosen: Stops = frozenset()
        while len(chosen) < self._most:
            larger = [chosen | {stop} for stop in self._stops if stop not in chosen]
            for stops in sorted(larger, key=self._bound):
                if self._bound(stops) <= self._cutoff:
                    self._try(stops)
            best = min(larger, key=lambda stops: self._tried.get(stops, np.inf), default=chosen)
            if self._tried.get(best, np.inf) >= self._tried[chosen]:
                break
            chosen = best
        most_work = self._work + _WORK
        for bound, stops in self._by_bound():
            if bound > self._cutoff:
                break
            self._incumbent.bound([min(bound, self._cutoff - 2 * EQUAL)])
            if self._work > most_work and len(stops) > 1 and self._incumbent.costs:
                return bound
            self._try(stops)
        return np.inf

    def _by_bound(self) -> Iterator[tuple[float, Stops]]:
        """Every set of stops, with a bound on its cost and on that of all that follow it."""
        order, number = count(), len(self._stops)
        queue = [(-np.inf, next(order), frozenset[tuple[int, str]](), 0)]
        while queue:
            bound, _, stops, start = heappop(queue)
            if start == number or len(stops) == self._most:
                yield bound, stops
                continue
            for own in (stops | {self._stops[start]}, stops):
                least = self._bound(own, self._most - len(own), start + 1)
                heappush(queue, (least, -next(order), own, start + 1))

    def _bound(self, stops: Stops, more: int = 0, start: int = 0) -> float:
        """The least that these stops can cost, with up to `more` of those from `start` on."""
        added = (max(self._gains[stop], 0) for stop in self._stops[start : start + more])
        return self._relaxed - sum(self._gains[stop] for stop in stops) - sum(added)

    @cached_property
    def _stops(self) -> list[tuple[int, str]]:
        possible = (stop for stop, gain in self._gains.items() if gain > -np.inf)
        return sorted(possible, key=lambda stop: -self._gains[stop])

    @cached_property
    def _gains(self) -> dict[tuple[int, str], float]:
        """The most that each stop adds to what its train brings with any of its other stops."""
        gains = {}
        for train, stations in self._railway.possible_stops.items():
            patterns = self._railway.families.patterns.runs[train]
            most = {own: self._stop_gains.most(train, own) for own in patterns}
            for station in stations:
                gains[train, station] = max(
                    (most[own] - self._unchanged[train]) / len(own)
                    for own in most
                    if station in own
                )
        return gains

    @cached_property
    def _unchanged(self) -> dict[int, float]:
        """The same for a train with no extra stop, which may serve another airport already."""
        return {t: max(self._stop_gains.most(t, ()), 0) for t in self._railway.possible_stops}

    @cached_property
    def _stop_gains(self) -> StopGains:
        return StopGains(self._railway, self._instance.network, self._instance.passengers)

    @cached_property
    def _relaxed(self) -> float:
        """The least cost with room for any extra stops, and before travellers gain from them."""
        trains = WholeTrains(self._railway, self._instance.network, None)
        network, trips = trains.network.tightened(), self._stop_gains.fixed_trips
        assert network is not None
        model = PassengerModel(trains, network, self._instance.passengers, trips)
        *_, optimum = optima_by_cut(model.program(), model.cost("passengers"), self._minimizer)
        return optimum.bound - sum(self._unchanged.values())

    @property
    def _cutoff(self) -> float:
        """A plan that costs more than this is worse than the best one."""
        return self._incumbent.costs[0] + 2 * EQUAL if self._incumbent.costs else np.inf

    def _try(self, stops: Stops) -> None:
        """Offer the best plan with exactly these stops, and note its cost or a bound on that."""
        if stops in self._tried:
            return
        self._minimizer.watch.check()
        self._work += _LEAST_WORK
        self._tried[stops] = np.inf
        patterns: dict[int, Pattern] = {
            train: tuple(s for s in stations if (train, s) in stops)
            for train, stations in self._railway.possible_stops.items()
        }
        patterns = {train: own for train, own in patterns.items() if own}
        if any(own not in self._railway.families.patterns.runs[t] for t, own in patterns.items()):
            return
        instance, trains = (
            self._instance,
            WholeTrains(self._railway, self._instance.network, patterns),
        )
        if (network := trains.network.tightened()) is None:
            return
        trips = [group.trips_with(trains.changed) for group in instance.passengers.groups]
        model = PassengerModel(trains, network, instance.passengers, trips)
        model = model.requiring(instance.requirements)
        model.add_limits(instance.change)
        self._work += model.size
        known: set[Crowd] = set()
        while True:
            model.add_tracks(sorted(self._crowds - known))
            known = set(self._crowds)
            self._tried[stops] = self._solve(model)
            if self._crowds == known:
                return

    def _solve(self, model: PassengerModel) -> float:
        """The least cost, unless its plan has a crowd that the model does not know of yet."""
        incumbent, cutoff, optimum = self._incumbent, self._cutoff, Optimum(np.inf)
        cost = model.cost("passengers")
        for optimum in optima_by_cut(model.program(), cost, self._minimizer, cutoff, **NO_PRESOLVE):
            if not self._railway.stops and np.isfinite(optimum.bound):
                incumbent.bound([min([optimum.bound, *incumbent.costs[:1]])])
            if optimum.values is None or cost @ optimum.values > cutoff:
                continue
            values = optimum.values
            if optimum.is_proven and optimum.all_optima:
                incumbent.work_on(-1)
                least = self._minimizer.minimize(
                    optimum.all_optima(), model.cost("shift"), values * 1.0, **NO_PRESOLVE
                )
                values = values if least.values is None else least.values
                incumbent.work_on(0)
            self._offer(model, values)
        return optimum.bound

    def _offer(self, model: PassengerModel, values: Ints) -> None:
        trains, moves = model.railway, self._instance.unmoved.copy()
        moves[model.scores.nodes] = model.moves(values)
        moves = self._railway.moves(trains.plan(moves))
        if found := self._instance.crowds(moves):
            self._crowds.update(found)
        else:
            self._incumbent.offer(moves, tidy=False)
