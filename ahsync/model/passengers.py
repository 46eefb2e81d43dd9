"""Passengers' time as costs of pairs of trains. That takes whole trains, in today's order.

Travellers whose deadlines fall between two trains' arrivals take the first, and a gap lies between
two departures. So no term depends on more than two moves.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ahsync.analysis.connections import interchanges
from ahsync.analysis.riders import platforms
from ahsync.analysis.travellers import Rides, Travellers
from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.domain.case import Train
from ahsync.domain.parameters import Parameters
from ahsync.model.network import ORIGIN
from ahsync.rules.events import Events, other_end
from ahsync.rules.precedences import NEVER


class Trips(NamedTuple):
    """Rides to one interchange, each with the place of its station among the origins."""

    origin: Ints
    leaves: Ints
    arrives: Ints

    def only(self, kept: Ints | Mask) -> "Trips":
        return Trips(*(column[kept] for column in self))


class Group:
    """The travellers of one interchange, as arrays over their origins."""

    def __init__(self, travellers: Travellers, events: Events, parameters: Parameters) -> None:
        self.travellers, self.sign, self._events = travellers, travellers.sign, events
        self.longest_wait, origins = parameters.longest_wait, travellers.origins
        self.shares = parameters.travellers_per_flight * np.array(
            [o.share for o in origins.values()]
        )
        self.fastest = flat([[origin.fastest for origin in origins.values()]])
        self.today = self._flat(travellers.todays_rides)
        times = self.sign * events.today
        self.before = float(self.shares @ self.losses(self.today, times, times) @ travellers.counts)

    def trips_of(self, trains: Iterable[tuple[int, Train]]) -> Trips:
        return self._flat(self.travellers.rides(self._events, trains))

    def trips_with(self, changed: Mapping[int, Train]) -> Trips:
        """Today's, with some trains in place of today's."""
        kept = self.today.only(~np.isin(self._events.train[self.today.leaves], list(changed)))
        return Trips(*map(np.append, kept, self.trips_of(changed.items())))

    def losses(self, trips: Trips, leaving: Ints, arriving: Ints) -> Floats:
        """For each origin and deadline, if each event has these times on the travellers' clock."""
        rows = [
            self.travellers.losses(origin, leaving[own.leaves], arriving[own.arrives])[0]
            for place, origin in enumerate(self.travellers.origins.values())
            for own in [trips.only(trips.origin == place)]
        ]
        return np.array(rows).reshape(len(rows), len(self.travellers.deadlines))

    def _flat(self, rides: Mapping[str, Rides]) -> Trips:
        own = [(n, rides[name]) for n, name in enumerate(self.travellers.origins) if name in rides]
        every = ((place, *ride) for place, lot in own for ride in zip(*lot, strict=True))
        return Trips(*flat(every).reshape(-1, 3).T)


class Passengers:
    """All that the costs need of a case. `rank` orders events as the rules keep them ordered."""

    def __init__(self, events: Events, parameters: Parameters) -> None:
        self.groups = [
            Group(Travellers(interchange, events), events, parameters)
            for interchange in interchanges(events.case, parameters)
        ]
        self.before = sum(group.before for group in self.groups)
        today = events.today
        self.rank: Ints = np.argsort(np.lexsort((today[other_end(np.arange(len(today)))], today)))
        boards = list(platforms(events))
        queues = [own.departures[np.argsort(self.rank[own.departures])] for own in boards]
        self.gap_ends = flat(q[:-1] for q in queues), flat(q[1:] for q in queues)
        costs = np.concatenate([np.empty(0), *(own.gap_costs for own in boards)])
        self.gap_costs = parameters.riders_per_train * costs


class UnevenGaps:
    """Other riders lose weight * (b - a + lag) ** 2, where a gap's ends move by a and b.

    `node` and `lag` give each event's move as a node's plus some minutes. A gap counts only if
    both its ends are `known`.
    """

    def __init__(self, passengers: Passengers, node: Ints, lag: Ints, known: Mask) -> None:
        first, second = passengers.gap_ends
        counts = known[first] & known[second]
        first, second = first[counts], second[counts]
        alike, self._weight = _summed(
            (node[first], node[second], lag[second] - lag[first]), passengers.gap_costs[counts]
        )
        self.one, self.other, self._lag = alike

    def cost(self, term: Ints, a: Ints, b: Ints) -> Floats:
        cost: Floats = self._weight[term] * (b - a + self._lag[term]) ** 2
        return cost

    def capacity(self, term: Ints, a: Ints, b: Ints) -> Floats:
        return 2 * self._weight[term]


class Waits:
    """Travellers lose the sum of min(longest_wait, deadline - departure - fastest ride).

    A term has those of one origin whose deadlines fall between a train's arrival and the next's.
    """

    def __init__(self, group: Group, trips: Trips, rank: Ints, node: Ints, minute: Ints) -> None:
        self._sign, self._longest = sign, longest = group.sign, group.longest_wait
        deadlines, counts = group.travellers.deadlines, group.travellers.counts
        self._start = deadlines[0] - 1
        self._counts = np.bincount(deadlines - self._start, counts, deadlines[-1] + 2 - self._start)
        self._people = np.cumsum(self._counts) - self._counts
        self._moments = np.cumsum(np.append(0, self._counts * np.arange(len(self._counts))))
        # Each origin also has a ride before the day and one after it, which nobody can use.
        size, origins = len(rank), np.arange(len(group.shares))
        time, rank = (
            np.append(sign * minute, [-NEVER, NEVER]),
            np.append(sign * rank, [-size, size]),
        )
        node, ends = np.append(node, [ORIGIN] * 2), np.repeat([size, size + 1], len(origins))
        trips = Trips(*map(np.append, trips, (np.tile(origins, 2), ends, ends)))
        trips = trips.only(np.lexsort((rank[trips.arrives], trips.origin)))
        leaving = trips.origin * 3 * size + rank[trips.leaves]
        origin, leaves, arrives = trips.only(leaving == np.maximum.accumulate(leaving))
        taken = np.flatnonzero(origin[:-1] == origin[1:])
        self.one, self.other = node[arrives[taken]], node[arrives[taken + 1]]
        self._share = group.shares[origin[taken]]
        self._ideal = time[leaves[taken]] + group.fastest[origin[taken]] - self._start
        self._from, self._until = (time[arrives[n]] - self._start for n in (taken, taken + 1))
        self._room = self._ideal + longest - self._until

    def cost(self, term: Ints, a: Ints, b: Ints) -> Floats:
        a, b = self._sign * a, self._sign * b
        ideal = self._ideal[term] + a
        lost = self._lost(ideal, self._until[term] + b) - self._lost(ideal, self._from[term] + a)
        cost: Floats = self._share[term] * lost
        return cost

    def capacity(self, term: Ints, a: Ints, b: Ints) -> Floats:
        """The people whom the next train's step hands to this one, if its own step helps them."""
        if self._sign < 0:
            a, b = 1 - a, 1 - b
        people = self._counts.take(self._until[term] + b - 1, mode="clip")
        capacity: Floats = self._share[term] * people * (b - a <= self._room[term])
        return capacity

    def _lost(self, ideal: Ints, until: Ints) -> Floats:
        """By all whose deadlines come before a minute, if a deadline at `ideal` loses nothing."""
        last = len(self._people) - 1
        until, by_rail = until.clip(0, last), np.minimum(until, ideal + self._longest).clip(0, last)
        by_road = self._people[until] - self._people[by_rail]
        waits = self._moments[by_rail] - ideal * self._people[by_rail]
        lost: Floats = waits + self._longest * by_road
        return lost


def _summed(keys: tuple[Ints, ...], weights: Floats) -> tuple[list[Ints], Floats]:
    """The distinct rows of some columns, and the sum of the weights of each."""
    order = np.lexsort(keys)
    is_first = np.diff(np.stack(keys)[:, order], prepend=-NEVER).any(axis=0)
    sums = np.bincount(np.cumsum(is_first) - 1, weights[order]).astype(float)
    return [column[order[is_first]] for column in keys], sums
