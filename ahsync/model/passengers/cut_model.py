"""The model that the search for passengers solves, once the extra stops are chosen.

Its variables are each train's steps. Its costs and the operating rules make a minimum cut. A
planner's limits and the stations' tracks are further rows, which `linear.cut` handles by prices.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ahsync.demand.demand import Demand
from ahsync.demand.travellers import Rides
from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.linear.graphs import matches, spans
from ahsync.linear.model import Objective
from ahsync.linear.program import Rows
from ahsync.model.change import LIMIT_NAMES, Change, Measure
from ahsync.model.network import ORIGIN, Network
from ahsync.model.passengers.pair_costs import PairCosts, PairTerms, Widths
from ahsync.model.passengers.terms import UnevenGaps, Waits, kept_order, timed_riders_cost
from ahsync.model.passengers.whole_trains import WholeTrains
from ahsync.model.scores import Scores
from ahsync.model.steps import StepModel, step_costs
from ahsync.rules.tracks import Crowd


class CutModel(StepModel):
    """Its objectives are the minutes lost against today, with the price of moves, and the shift.

    `network` is that of the trains, tightened. `rides` has those of each group of travellers.
    """

    railway: WholeTrains

    def __init__(
        self,
        trains: WholeTrains,
        network: Network,
        demand: Demand,
        rides: Sequence[Rides],
        widths: Widths,
    ) -> None:
        scores = Scores(trains, network, more=np.append(trains.node, ORIGIN))
        super().__init__(trains, scores, network)
        self.pair_costs = PairCosts(self, self._pair_terms(demand, rides), widths)

        # Trains that are tied to each other share a node, so a slot can be of several trains.
        events = trains.events
        train, slot = matches(trains.node[events.first], scores.node)
        move, growth = scores.move[slot], trains.moving.lag[events.last][train]
        self._uses: dict[Measure, Floats] = {
            "moved trains": self._cost_of_slots(slot, (move != 0) | (growth > 0)),
            "end moves": self._cost_of_slots(slot, abs(move) + abs(move + growth)),
        }
        is_changed = (move != 0) | np.isin(train, list(trains.changed))
        prices = trains.parameters.move_price * self._cost_of_slots(slot, is_changed)

        timed_riders = timed_riders_cost(demand.riders, trains.moving, scores, network)
        cost = self.pair_costs.cost + self.padded(step_costs(scores, timed_riders)) + prices
        # `Waits` counts what rides save against no train at all, and today's rides save so much.
        cost[self.always] += demand.minutes_saved_by_trains
        cost[self.always] += demand.riders.lost_on_board(trains.moving.lag).sum()
        self.objectives = {
            "passengers": Objective(cost, -1),
            "shift": Objective(self._uses["end moves"], 1 / 2 / len(events.first)),
        }

    def add_limits(self, change: Change) -> None:
        """The trains moved, and the shift, are sums of steps when trains move whole."""
        for measure, most in change.limits.items():
            self.add_family(LIMIT_NAMES[measure], Rows.capping(self._uses[measure], most))

    def add_tracks(self, crowds: Iterable[Crowd]) -> None:
        """In no minute are all trains of a crowd at its station.

        For each minute t: the sum over its trains of (leaves at t or later) - (comes after t)
        <= the number of its trains - 1.
        """
        minute, node = self.railway.minute, self.railway.node
        earliest, latest = minute + self.network.low[node], minute + self.network.high[node]
        for crowd in crowds:
            comes, goes = flat(crowd.stays).reshape(-1, 2).T
            first, last = earliest[comes].max(), latest[goes].min()
            count = max(last - first + 1, 0)
            stay, moment = spans(np.full_like(comes, first), np.full_like(comes, count))
            entries = [
                (moment - first, 1, self._at_or_after(goes[stay], moment)),
                (moment - first, -1, self._at_or_after(comes[stay], moment + 1)),
            ]
            self.add_sums("implied_station_tracks", count, entries, most=len(comes) - 1)

    def _pair_terms(self, demand: Demand, rides: Sequence[Rides]) -> list[PairTerms]:
        moving, rank = self.railway.moving, kept_order(self.railway.events)
        waits = (
            Waits(travellers, their_rides, moving, rank, self.network)
            for travellers, their_rides in zip(demand.travellers, rides, strict=True)
        )
        return [UnevenGaps(demand.riders, moving, rank), *waits]

    def _at_or_after(self, events: Ints, minutes: Ints) -> Ints:
        """The steps that are 1 if these events are at those minutes or later."""
        return self.scores.slot(self.railway.node[events], minutes - self.railway.minute[events])

    def _cost_of_slots(self, slots: Ints, amounts: Ints | Mask) -> Floats:
        """The cost of every variable, if each of these slots costs its amount."""
        by_slot = np.bincount(slots, amounts, len(self.scores.node)).astype(float)
        return self.padded(step_costs(self.scores, by_slot))
