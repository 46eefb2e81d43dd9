"""A score for each minute of a train at a transfer station, which is all that we model of flights.

Flights do not move. So before the solve we can work out, for each possible move of a feeder, what
its connections add to each objective, and which flights they serve. Those tables
replace the paper's variables P and p and their big-M rows (equations 1, 2, 21-23 and 25-27).
Weights, arriving flights, several airports and delays only change the numbers in them.
"""

from typing import NamedTuple

import numpy as np

from ahsync.analysis.connections import Interchange, interchanges, is_optimized, required_flights
from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.domain.objectives import ConnectionSum, FlightSum
from ahsync.linear.graphs import distinct, spans
from ahsync.model.network import Network
from ahsync.model.railway import Railway
from ahsync.model.visits import Visits, approaches_to, surpluses_at, visits_to


class Reach(NamedTuple):
    """A `node` serves a `flight` if its move is from `first` to `last`.

    Every field is by such pair of a node and a flight.
    """

    flight: Ints
    node: Ints
    first: Ints
    last: Ints


class Scores:
    """What each move of each feeder adds to an objective, and which flights it serves.

    A *slot* is one possible move of one scored node. A node's slots stand together, from its lowest
    move up, and end with an empty slot for one minute beyond its range. A feeder that may move from
    -1 to 1 has four slots, for -1, 0, 1 and 2. Flights go by their places in the case.

    Attributes:
        nodes: The scored nodes, in rising order. The search calls them all feeders.
        stops: By possible extra stop, its node. The stop is made if that node's move is above 0.
        node, move: By slot, what it stands for.
        is_counted: By flight, whether `direction` includes it.
        required: The flights that must be served.
        reach: The moves at which each node serves each flight.
        visits: Those of each interchange, and then those of any approaches.

    Args:
        approaches: Also score, at no value, the other end of the segment on which each feeder
            visits. The headway there sharpens a bound, and makes it many times slower to find.
        more: Any other nodes to score at no value, so that they get steps.
    """

    def __init__(
        self, railway: Railway, network: Network, approaches: bool = False, more: Ints | None = None
    ) -> None:
        today, parameters = railway.today, railway.parameters
        self._railway = railway
        self._network = network

        self._flight_number = {flight: place for place, flight in enumerate(today.flights)}
        required = required_flights(today, parameters)
        self.required = flat([[self._flight_number[flight] for flight in required]])
        self.is_counted = np.array([is_optimized(f.arriving, parameters) for f in today.flights])

        self._visits_at = visits_at = {
            interchange: visits_to(interchange, railway, network)
            for interchange in interchanges(today, parameters)
            if is_optimized(interchange.arriving, parameters)
            or any(flight.arriving == interchange.arriving for flight in required)
        }
        self._surpluses = surpluses = {
            each: surpluses_at(each, railway, network) for each in visits_at
        }
        self.visits = list(visits_at.values())
        if approaches:
            self.visits += [approaches_to(each, railway, network) for each in visits_at.values()]
        self.stops = railway.node[flat([railway.stops])]

        scored = [self.stops, *(visits.node for visits in self.visits)]
        scored += [visits.node for visits, _ in surpluses.values()]
        if more is not None:
            scored.append(more)
        self.nodes = distinct(np.concatenate(scored))
        self._place = np.zeros(len(network.low), dtype=np.int64)  # by node, its place in `nodes`
        self._place[self.nodes] = np.arange(len(self.nodes))
        # These three are by place in `nodes`.
        self._low, self._high = network.low[self.nodes], network.high[self.nodes]
        slot_counts = self._high - self._low + 2
        self._first_slot = np.cumsum(slot_counts) - slot_counts
        place, self.move = spans(self._low, slot_counts)
        self.node = self.nodes[place]

        reaches = [self._reach(interchange, visits) for interchange, visits in visits_at.items()]
        self.reach = Reach(*np.concatenate([np.empty((4, 0), dtype=np.int64), *reaches], axis=1))

    def slot(self, nodes: Ints, moves: Ints) -> Ints:
        """The slot of each node at its move.

        A move below the node's range gives its first slot, and one above it gives the empty slot.
        """
        place = self._place[nodes]
        low, high = self._low[place], self._high[place]
        slots: Ints = self._first_slot[place] + np.clip(moves, low, high + 1) - low
        return slots

    def by_slot(self, objective: ConnectionSum) -> Floats:
        """For each slot, the objective's sum over the connections that the feeder then has."""
        parameters, values = self._railway.parameters, np.zeros(len(self.node))
        for interchange, visits in self._visits_at.items():
            if not is_optimized(interchange.arriving, parameters):
                continue
            by_flight = [objective.per_flight(flight, parameters) for flight in interchange.flights]
            by_transfer = [
                objective.per_transfer(each, parameters) for each in interchange.transfers
            ]
            weighted_visits = [(visits, [1.0] * len(visits.node))]
            if objective.by_origin and parameters.weighted:
                weights = self._origin_weights(interchange, visits)
                weighted_visits = [(visits, weights), self._surpluses[interchange]]
            for some_visits, weights in weighted_visits:
                visit, minute, slot = self._every_move(some_visits)
                sums = _sum_over_connections(interchange, minute, by_flight, by_transfer)
                np.add.at(values, slot, np.array(weights)[visit] * sums)
        return values

    def by_flight(self, objective: FlightSum) -> Floats:
        """For each flight, what serving it adds to the objective."""
        today, parameters = self._railway.today, self._railway.parameters
        values = np.array([objective.per_flight(flight, parameters) for flight in today.flights])
        return np.where(self.is_counted, values, 0.0)

    def served(self, moves: Ints) -> Mask:
        """For each flight, whether a timetable gives it a connection."""
        reach = self.reach
        connects = (reach.first <= moves[reach.node]) & (moves[reach.node] <= reach.last)
        return np.bincount(reach.flight[connects], minlength=len(self.is_counted)) > 0

    def _reach(self, interchange: Interchange, visits: Visits) -> Reach:
        """The moves at which each visit is in the transfer window of each flight (1, 2)."""
        # These are by flight of the interchange, in the order of time.
        numbers = flat([[self._flight_number[flight] for flight in interchange.flights]])
        opens, closes = flat(map(interchange.window_of, interchange.flights)).reshape(-1, 2).T

        lowest, highest = visits.least_move, self._network.high[visits.node]
        first_flight = np.searchsorted(closes, visits.minute + lowest)
        end_flight = np.searchsorted(opens, visits.minute + highest, side="right")
        flight_counts = np.where(lowest <= highest, end_flight - first_flight, 0)
        visit, flight = spans(first_flight, flight_counts)
        return Reach(
            flight=numbers[flight],
            node=visits.node[visit],
            first=np.maximum(opens[flight] - visits.minute[visit], lowest[visit]),
            last=np.minimum(closes[flight] - visits.minute[visit], highest[visit]),
        )

    def _origin_weights(self, interchange: Interchange, visits: Visits) -> list[float]:
        """For each visit, the weight of the heaviest origin among its train's stops of today."""
        railway = self._railway
        trains = (railway.today.trains[train] for train in railway.events.train[visits.event])
        return list(map(interchange.origin_weight, trains))

    def _every_move(self, visits: Visits) -> tuple[Ints, Ints, Ints]:
        """For each move at which each visit takes place: the visit, its minute, and the slot."""
        move_counts = np.maximum(self._network.high[visits.node] - visits.least_move + 1, 0)
        visit, move = spans(visits.least_move, move_counts)
        return visit, visits.minute[visit] + move, self.slot(visits.node[visit], move)


def _sum_over_connections(
    interchange: Interchange, minutes: Ints, by_flight: list[float], by_transfer: list[float]
) -> Floats:
    """For a train at each of these minutes, the sum of by_flight * by_transfer over connections.

    `by_transfer` begins with the shortest transfer. Every flight's window has the same shape, so
    the sums for the whole day are one convolution of that shape with the windows' first minutes.
    """
    opens = flat([[interchange.window_of(flight)[0] for flight in interchange.flights]])
    # The later a train comes for a departing flight, the shorter the transfer is.
    by_minute_of_window = by_transfer if interchange.arriving else by_transfer[::-1]
    start = int(min(opens[0], minutes.min(initial=0)))
    end = int(max(opens[-1], minutes.max(initial=0)))
    opening_by_minute = np.bincount(opens - start, by_flight, end - start + 1)
    sums: Floats = np.convolve(opening_by_minute, by_minute_of_window)
    return sums[minutes - start]
