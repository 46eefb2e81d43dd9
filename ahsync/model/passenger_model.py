"""The model that the search for passengers solves: a train's steps, and the cost of each pair."""

from collections.abc import Iterable

import numpy as np

from ahsync.analysis.riders import ride_growth
from ahsync.domain.arrays import Floats, Ints, flat
from ahsync.linear.graphs import matches, spans
from ahsync.linear.model import Objective
from ahsync.linear.program import Rows
from ahsync.model.change import LIMIT_NAMES, Change, Measure
from ahsync.model.network import ORIGIN, Network
from ahsync.model.pair_costs import PairCosts, add_pair_costs
from ahsync.model.passengers import Passengers, Trips, UnevenGaps, Waits
from ahsync.model.scores import Scores
from ahsync.model.steps import StepModel, step_costs
from ahsync.model.whole_trains import WholeTrains
from ahsync.rules.tracks import Crowd


class PassengerModel(StepModel):
    """`trips` has the rides of each group of travellers. `network` is the trains', tightened."""

    railway: WholeTrains

    def __init__(
        self, trains: WholeTrains, network: Network, passengers: Passengers, trips: list[Trips]
    ) -> None:
        scores = Scores(trains, network, more=np.append(trains.node, ORIGIN))
        super().__init__(trains, scores, network)
        events, parameters = trains.events, trains.parameters
        kinds: list[PairCosts] = [UnevenGaps(passengers, trains.node, trains.lag, trains.known)]
        for group, own in zip(passengers.groups, trips, strict=True):
            kinds.append(Waits(group, own, passengers.rank, trains.node, trains.minute))
        lags = events.timetable(trains.lag) if trains.changed else []
        longer = sum(ride_growth(trains.today.trains[t], lags[t]) for t in trains.changed)
        constant = parameters.riders_per_train * longer - passengers.before
        cost = add_pair_costs(self, kinds, constant)
        train, slot = matches(trains.node[events.first], scores.node)
        move, growth = scores.move[slot], trains.lag[events.last][train]
        self._uses: dict[Measure, Floats] = {
            "moved trains": self._of_slots(slot, (move != 0) | (growth > 0)),
            "shift": self._of_slots(slot, abs(move) + abs(move + growth)),
        }
        is_changed = (move != 0) | np.isin(train, list(trains.changed))
        prices = parameters.move_price * self._of_slots(slot, is_changed)
        self.objectives = {
            "passengers": Objective(cost + prices, -1),
            "shift": Objective(self._uses["shift"], 1 / 2 / len(events.first)),
        }

    def add_limits(self, change: Change) -> None:
        """The trains moved, and the shift, are sums of steps when trains move whole."""
        for measure, most in change.limits.items():
            self.add_family(LIMIT_NAMES[measure], Rows.capping(self._uses[measure], most))

    def add_tracks(self, crowds: Iterable[Crowd]) -> None:
        """In no minute are all trains of a crowd at its station: the steps of `station_tracks`."""
        node, minute, low, high = self.railway.node, self.railway.minute, *self._ranges
        for crowd in crowds:
            comes, goes = flat(crowd.stays).reshape(-1, 2).T
            first, last = (minute + low)[comes].max(), (minute + high)[goes].min()
            count = max(last - first + 1, 0)
            stay, moment = spans(np.full_like(comes, first), np.full_like(comes, count))
            entries = [
                (moment - first, sign, self.scores.slot(node[own], moment + after - minute[own]))
                for sign, own, after in ((1, goes[stay], 0), (-1, comes[stay], 1))
            ]
            self.add_sums("implied_station_tracks", count, entries, most=len(comes) - 1)

    @property
    def _ranges(self) -> tuple[Ints, Ints]:
        return self.network.low[self.railway.node], self.network.high[self.railway.node]

    def _of_slots(self, slot: Ints, amounts: Ints) -> Floats:
        of_slots = np.bincount(slot, amounts, len(self.scores.node)) * 1.0
        return self.padded(step_costs(self.scores, of_slots))
