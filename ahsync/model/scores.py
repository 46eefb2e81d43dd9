"""A score for each minute of a train at a transfer station: all that we model of flights.

What a minute is worth is known before the solve, so it replaces the paper's P, p and their big-M
(equations 1, 2, 21-23 and 25-27). Demand, arrivals, airports and delays only change these numbers.
"""

from typing import NamedTuple

import numpy as np

from ahsync.analysis.connections import Interchange, interchanges, is_optimized, required_flights
from ahsync.analysis.objectives import flight_worth
from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.linear.graphs import distinct, spans
from ahsync.model.network import Network
from ahsync.model.patterns import Follower
from ahsync.model.railway import Railway
from ahsync.rules.events import other_end


class Visits(NamedTuple):
    """The trains that may exchange passengers with the flights of one interchange.

    A train's time is `minute` plus the move of its `node`, if that is at least `first`: below it,
    an extra stop is not made. `event` is the train's own arrival or departure.
    """

    event: Ints
    node: Ints
    minute: Ints
    first: Ints


class Reach(NamedTuple):
    """Each flight that a node serves, if its move is from `first` to `last`."""

    flight: Ints
    node: Ints
    first: Ints
    last: Ints


class Scores:
    """What each move of each feeder is worth, what penalty it brings, and which flights it serves.

    A *slot* is a move of one of the `nodes`. After a node's last slot comes an empty one.
    With `approaches`, the other ends of the feeders' segments are nodes too, of no worth. Their
    lanes sharpen a bound, and make it many times slower to find. So are any `more` nodes.
    """

    def __init__(
        self, railway: Railway, network: Network, approaches: bool = False, more: Ints | None = None
    ) -> None:
        today, parameters = railway.today, railway.parameters
        self._railway, self._network = railway, network
        number = {flight: place for place, flight in enumerate(today.flights)}
        required = required_flights(today, parameters)
        self.required = flat([[number[flight] for flight in required]])
        self.is_counted = np.array([is_optimized(f.arriving, parameters) for f in today.flights])
        self.flight_worth = self.is_counted * [flight_worth(f, parameters) for f in today.flights]
        wanted = [
            interchange
            for interchange in interchanges(today, parameters)
            if is_optimized(interchange.arriving, parameters)
            or any(flight.arriving == interchange.arriving for flight in required)
        ]
        self.visits = [self._visits(interchange) for interchange in wanted]
        surpluses = [self._surpluses(interchange) for interchange in wanted]
        if approaches:
            ends = (
                other_end(own.event[own.node == railway.node[own.event]])
                for own in list(self.visits)
            )
            self.visits += [self._visits_of(events, events) for events in ends]
        self.stops = railway.node[flat([railway.stops])]
        scored = [own.node for own in (*self.visits, *(own for own, _ in surpluses))]
        self.nodes = distinct(
            np.concatenate([self.stops, *scored, *([] if more is None else [more])])
        )
        self._low, self._high = network.low[self.nodes], network.high[self.nodes]
        counts = self._high - self._low + 2
        self._starts = np.cumsum(counts) - counts
        owner, self.move = spans(self._low, counts)
        self.node = self.nodes[owner]
        self.worth, self.penalty = np.zeros((2, len(owner)))
        reaches = [np.empty((4, 0), dtype=np.int64)]
        for interchange, visits, surplus in zip(wanted, self.visits, surpluses, strict=False):
            flights = flat([[number[flight] for flight in interchange.flights]])
            reaches.append(self._reach(interchange, visits, flights))
            if (
                is_optimized(interchange.arriving, parameters)
                and parameters.priority != "passengers"
            ):
                self._add_scores(interchange, visits, *surplus)
        self.reach = Reach(*np.concatenate(reaches, axis=1))

    def slot(self, nodes: Ints, moves: Ints) -> Ints:
        """A move below a node's range gives its first slot, and one above it the empty one."""
        place = np.searchsorted(self.nodes, nodes)
        low = self._low[place]
        slots: Ints = self._starts[place] + np.clip(moves, low, self._high[place] + 1) - low
        return slots

    def served(self, moves: Ints) -> Mask:
        flight, node, first, last = self.reach
        reached = flight[(first <= moves[node]) & (moves[node] <= last)]
        return np.bincount(reached, minlength=len(self.is_counted)) > 0

    def _visits(self, interchange: Interchange) -> Visits:
        railway = self._railway
        events = [
            int(first) + interchange.event_of(train)
            for first, train in zip(railway.events.first, railway.trains, strict=True)
            if interchange.minute_of(train) is not None
        ]
        extra = {e: f.real for e, f in self._followers(interchange).items() if not f.surplus}
        return self._visits_of(flat([events, extra.values()]), flat([events, extra]))

    def _surpluses(self, interchange: Interchange) -> tuple[Visits, list[float]]:
        own = {e: f for e, f in self._followers(interchange).items() if f.surplus}
        visits = self._visits_of(flat([[f.real for f in own.values()]]), flat([own]))
        return visits, [follower.surplus for follower in own.values()]

    def _followers(self, interchange: Interchange) -> dict[int, Follower]:
        here = interchange.station, interchange.arriving
        followers = self._railway.followers.items()
        return {e: f for e, f in followers if (f.station, f.is_departure) == here}

    def _visits_of(self, real: Ints, scored: Ints) -> Visits:
        node = self._railway.node[scored]
        low = self._network.low[node]
        return Visits(
            real, node, self._railway.minute[scored], np.where(real == scored, low, low.clip(1))
        )

    def _reach(self, interchange: Interchange, visits: Visits, flights: Ints) -> Ints:
        opens, closes = flat(map(interchange.window_of, interchange.flights)).reshape(-1, 2).T
        highest = self._network.high[visits.node]
        starts = np.searchsorted(closes, visits.minute + visits.first)
        ends = np.searchsorted(opens, visits.minute + highest, side="right")
        visit, flight = spans(starts, np.where(visits.first <= highest, ends - starts, 0))
        first = np.maximum(opens[flight] - visits.minute[visit], visits.first[visit])
        last = np.minimum(closes[flight] - visits.minute[visit], highest[visit])
        return np.stack([flights[flight], visits.node[visit], first, last])

    def _add_scores(
        self, interchange: Interchange, visits: Visits, more: Visits, surplus: list[float]
    ) -> None:
        railway, parameters = self._railway, self._railway.parameters
        transfers = range(interchange.shortest, interchange.longest + 1)
        chances = [
            interchange.chance(t - transfers[0]) if parameters.robust else 1 for t in transfers
        ]
        penalties = [sum(interchange.penalties(transfer)) for transfer in transfers]
        weights = [flight_worth(flight, parameters) for flight in interchange.flights]
        trains = [railway.today.trains[train] for train in railway.events.train[visits.event]]
        demands = [interchange.demand(train) if parameters.weighted else 1 for train in trains]
        for score, own, per_train, per_flight, per_transfer in (
            (self.worth, visits, demands, weights, chances),
            (self.worth, more, surplus, weights, chances),
            (self.penalty, visits, [1.0] * len(trains), [1.0] * len(weights), penalties),
        ):
            visit, move = spans(own.first, (self._network.high[own.node] - own.first + 1).clip(0))
            sums = _by_minute(interchange, own.minute[visit] + move, per_flight, per_transfer)
            np.add.at(score, self.slot(own.node[visit], move), np.array(per_train)[visit] * sums)


def _by_minute(
    interchange: Interchange, minutes: Ints, per_flight: list[float], per_transfer: list[float]
) -> Floats:
    """For a train at each of these minutes, the two multiplied, summed over its connections."""
    opens = flat([[interchange.window_of(flight)[0] for flight in interchange.flights]])
    along = per_transfer if interchange.arriving else per_transfer[::-1]
    start = min(opens[0], minutes.min(initial=0))
    size = max(opens[-1], minutes.max(initial=0)) - start + 1
    sums: Floats = np.convolve(np.bincount(opens - start, per_flight, size), along)
    return sums[minutes - int(start)]
