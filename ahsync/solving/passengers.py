"""The search for the plan that is best for passengers.

With its extra stops chosen, the problem is one minimum cut. So this module solves for one set of
stops at a time, and `stop_sets` says which sets are worth it. Each solve starts from a relaxation,
and adds what its plan shows to be missing: rules on tracks, and wider bands of capacities.
"""

from functools import cached_property

import numpy as np

from ahsync.analysis.objectives import passenger_objective
from ahsync.analysis.passenger_time import PassengerCount
from ahsync.demand.demand import Demand
from ahsync.domain.arrays import Ints
from ahsync.linear.cut import optima_by_cut
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer, Optimum
from ahsync.model.passengers.cut_model import CutModel
from ahsync.model.passengers.whole_trains import ExtraStops, WholeTrains, stopping_events
from ahsync.rules.tracks import Crowd
from ahsync.solving.incumbent import EQUAL, Incumbent
from ahsync.solving.instance import Instance
from ahsync.solving.stop_sets import StopSet, StopSets
from ahsync.solving.strategy import optimize

# Beyond the best stops one at a time, sets are tried until their models have had so many columns.
_WORK = 3_000_000
# A set counts as this many columns more, for the time that it takes to set up.
_SETUP_WORK = 5_000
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
        return [-self.demand.most_minutes_saved, 0, 0, 0]


def search_for_passengers(incumbent: Incumbent, minimizer: Minimizer) -> None:
    PassengerSearch(incumbent, minimizer).run()
    if not incumbent.costs:
        optimize(incumbent, minimizer)  # it finds none either, and says which limits are to blame


class PassengerSearch:
    """Offers the incumbent the best plan for each set of extra stops that could beat it."""

    def __init__(self, incumbent: Incumbent, minimizer: Minimizer) -> None:
        assert isinstance(incumbent.instance, PassengerInstance)
        self._incumbent, self._minimizer = incumbent, minimizer
        self._instance, self._railway = incumbent.instance, incumbent.instance.railway
        # For each set that was tried, its least cost, or a bound on that if it is no better.
        self._tried: dict[StopSet, float] = {}
        # What plans have shown to be missing so far. It holds for every set of stops.
        self._crowds: set[Crowd] = set()
        self._widths: dict[tuple[int, int], int] = {}
        self._work = 0

    def run(self) -> None:
        with self._minimizer.watch.lenient():
            self._try(_NO_STOPS)
        untried = self._try_extra_stops() if self._railway.stops else np.inf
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
        most_work = self._work + _WORK
        for bound, stops in sets.by_bound():
            if bound > self._cutoff:
                break
            self._incumbent.bound([min(bound, self._cutoff - 2 * EQUAL)])
            if self._work > most_work and len(stops) > 1 and self._incumbent.costs:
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
        self._minimizer.watch.check()
        self._work += _SETUP_WORK
        self._tried[stops] = np.inf
        by_train = self._by_train(stops)
        allowed = self._railway.families.patterns.runs
        if any(stations not in allowed[train] for train, stations in by_train.items()):
            return
        instance = self._instance
        trains = WholeTrains(self._railway, instance.network, by_train)
        if (network := trains.network.tightened()) is None:
            return
        is_stop = stopping_events(self._railway, by_train)
        rides = [group.rides(trains.events, is_stop) for group in instance.demand.travellers]
        while True:
            known = set(self._crowds), dict(self._widths)
            model = CutModel(trains, network, instance.demand, rides, self._widths)
            model = model.requiring(instance.requirements)
            model.add_limits(instance.change)
            model.add_tracks(sorted(self._crowds))
            self._work += model.size
            self._tried[stops] = self._solve(model)
            del model  # or it would share the memory with the next one
            if (self._crowds, self._widths) == known:
                return

    def _by_train(self, stops: StopSet) -> ExtraStops:
        """Each train's stations among these stops, in the order in which it reaches them."""
        return {
            train: made
            for train, stations in self._railway.possible_stops.items()
            if (made := tuple(station for station in stations if (train, station) in stops))
        }

    def _solve(self, model: CutModel) -> float:
        """Offer each plan that the cut finds. Returns the model's least cost, or a bound on it."""
        incumbent, cutoff, optimum = self._incumbent, self._cutoff, Optimum(np.inf)
        cost = model.cost("passengers")
        for optimum in optima_by_cut(model.program(), cost, self._minimizer, cutoff, **NO_PRESOLVE):
            if not self._railway.stops and np.isfinite(optimum.bound):
                incumbent.bound([min([optimum.bound, *incumbent.costs[:1]])])
            if optimum.values is not None and cost @ optimum.values <= cutoff:
                self._offer(model, self._with_least_shift(model, optimum))
        return optimum.bound

    def _with_least_shift(self, model: CutModel, optimum: Optimum) -> Ints:
        """The optimum's values, or if it is proven, those of least shift among all as good."""
        assert optimum.values is not None
        if not (optimum.is_proven and optimum.all_optima):
            return optimum.values
        self._incumbent.work_on(-1)
        start = optimum.values.astype(float)
        least = self._minimizer.minimize(
            optimum.all_optima(), model.cost("shift"), start, **NO_PRESOLVE
        )
        self._incumbent.work_on(0)
        return optimum.values if least.values is None else least.values

    def _offer(self, model: CutModel, values: Ints) -> None:
        """Offer a solution's plan, and note what it shows the model to lack."""
        train_moves = self._instance.unmoved.copy()
        train_moves[model.scores.nodes] = model.moves(values)
        for pair, width in model.pair_costs.outgrown(train_moves).items():
            self._widths[pair] = max(width, self._widths.get(pair, 0))
        moves = self._railway.moves(model.railway.plan(train_moves))
        if crowds := self._instance.crowds(moves):
            self._crowds.update(crowds)
        else:
            self._incumbent.offer(moves, tidy=False)
