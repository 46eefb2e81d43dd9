"""The best plan for passengers that has a given set of extra stops, by a minimum cut.

Each solve starts from a relaxation, and adds what its plan shows to be missing: rules on tracks,
and wider bands of capacities. What was added holds for every set of stops, so it is kept.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ahsync.demand.demand import Demand
from ahsync.domain.arrays import Ints
from ahsync.linear.cut import optima_by_cut
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer, Optimum
from ahsync.model.passengers.cut_model import CutModel
from ahsync.model.passengers.whole_trains import ExtraStops, WholeTrains, stopping_events
from ahsync.rules.tracks import Crowd
from ahsync.solving.instance import Instance
from ahsync.solving.stop_sets import StopSet

# A set counts as this many columns more, for the time that it takes to set up.
_SETUP_WORK = 5_000

_PASSENGER_STAGE, _LEAST_CHANGE_STAGE = 0, -1


class Found(NamedTuple):
    """A bound on the cost of all plans with some stops, and the moves of a valid one, if any."""

    bound: float
    moves: Ints | None = None


class PassengerCut:
    """The solver for one set of extra stops after another. It keeps what it learns between them.

    `work` counts the columns of all its models. `work_on` is told which stage the time goes to.
    """

    def __init__(
        self,
        instance: Instance,
        demand: Demand,
        minimizer: Minimizer,
        work_on: Callable[[int], None] = lambda stage: None,
    ) -> None:
        self._instance, self._railway, self._demand = instance, instance.railway, demand
        self._minimizer, self._work_on = minimizer, work_on
        self._crowds: set[Crowd] = set()
        self._widths: dict[tuple[int, int], int] = {}
        self.work = 0

    def solve(self, stops: StopSet, cutoff: float) -> Iterator[Found]:
        """Ever better answers for exactly these stops. The last is the best, or is above `cutoff`.

        Costs are minutes a day lost against today, with the price of the moves.
        """
        self._minimizer.watch.check()
        self.work += _SETUP_WORK
        by_train, allowed = self._by_train(stops), self._railway.families.patterns.runs
        if any(stations not in allowed[train] for train, stations in by_train.items()):
            yield Found(np.inf)
            return
        trains = WholeTrains(self._railway, self._instance.network, by_train)
        if (network := trains.network.tightened()) is None:
            yield Found(np.inf)
            return
        is_stop = stopping_events(self._railway, by_train)
        rides = [group.rides(trains.events, is_stop) for group in self._demand.travellers]
        known = None
        while known != (self._crowds, self._widths):
            known = set(self._crowds), dict(self._widths)
            yield from self._solve(
                CutModel(trains, network, self._demand, rides, self._widths), cutoff
            )

    def _by_train(self, stops: StopSet) -> ExtraStops:
        """Each train's stations among these stops, in the order in which it reaches them."""
        return {
            train: made
            for train, stations in self._railway.possible_stops.items()
            if (made := tuple(station for station in stations if (train, station) in stops))
        }

    def _solve(self, model: CutModel, cutoff: float) -> Iterator[Found]:
        model = model.requiring(self._instance.requirements)
        model.add_limits(self._instance.change)
        model.add_tracks(sorted(self._crowds))
        self.work += model.size
        cost = model.cost("passengers")
        for optimum in optima_by_cut(model.program(), cost, self._minimizer, cutoff, **NO_PRESOLVE):
            yield Found(optimum.bound)  # at once, since the search for least shift may be stopped
            if optimum.values is not None and cost @ optimum.values <= cutoff:
                yield Found(optimum.bound, self._checked(model, self._least_shift(model, optimum)))

    def _least_shift(self, model: CutModel, optimum: Optimum) -> Ints:
        """The optimum's values, or if it is proven, those of least shift among all as good."""
        assert optimum.values is not None
        if not (optimum.is_proven and optimum.all_optima):
            return optimum.values
        self._work_on(_LEAST_CHANGE_STAGE)
        start = optimum.values.astype(float)
        least = self._minimizer.minimize(
            optimum.all_optima(), model.cost("shift"), start, **NO_PRESOLVE
        )
        self._work_on(_PASSENGER_STAGE)
        return optimum.values if least.values is None else least.values

    def _checked(self, model: CutModel, values: Ints) -> Ints | None:
        """A solution's moves, unless it crowds a station. Notes what it shows the model to lack."""
        train_moves = self._instance.unmoved.copy()
        train_moves[model.scores.nodes] = model.moves(values)
        for pair, width in model.pair_costs.outgrown(train_moves).items():
            self._widths[pair] = max(width, self._widths.get(pair, 0))
        moves = self._railway.moves(model.railway.plan(train_moves))
        crowds = self._instance.crowds(moves)
        self._crowds.update(crowds)
        return None if crowds else moves
