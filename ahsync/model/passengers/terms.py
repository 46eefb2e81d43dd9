"""Passengers' time as a sum of terms, none of which depends on more than two trains' moves.

That holds if trains move whole and keep today's order. The travellers whose deadlines fall between
two trains' arrivals then take the first of the two, and a gap lies between two known departures.
What one person loses comes from the `Demand`. This module only says which moves it depends on.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ahsync.demand.riders import Riders
from ahsync.demand.travellers import Rides, Travellers
from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear.graphs import spans
from ahsync.model.network import ORIGIN, Network
from ahsync.model.scores import Scores
from ahsync.rules.events import Events, other_end
from ahsync.rules.precedences import NEVER


class EventMoves(NamedTuple):
    """How each event moves: as its `node` does, plus a `lag` that an extra stop causes.

    Each array is indexed by event. Where the lag is not `known`, the event's riders are left out,
    so the cost is then a lower bound.
    """

    node: Ints
    lag: Ints
    known: Mask


def kept_order(events: Events) -> Ints:
    """For each event, its rank in the order that the rules keep. Ties go by the leg's other end."""
    at_other_end = events.today[other_end(np.arange(len(events.today)))]
    return np.argsort(np.lexsort((at_other_end, events.today)))


def timed_riders_cost(
    riders: Riders, moving: EventMoves, scores: Scores, network: Network
) -> Floats:
    """For each slot, what the riders who chose their train for its time lose by that move."""
    places = np.flatnonzero(moving.known[riders.platforms.departure])
    departures = riders.platforms.departure[places]
    node, lag = moving.node[departures], moving.lag[departures]
    which, move = spans(network.low[node], network.high[node] - network.low[node] + 1)
    lost = riders.lost_by_moves(places[which], move + lag[which])
    return np.bincount(scores.slot(node[which], move), lost, len(scores.node)).astype(float)


class UnevenGaps:
    """What riders who turn up at random lose, with a term for each two neighbouring trains.

    If the gap's first end moves by a and its second by b, they lose factor * (b - a + lag)².
    All stations at which the same two nodes are neighbours, with the same lag, share one term.
    """

    def __init__(self, riders: Riders, moving: EventMoves, rank: Ints) -> None:
        platforms = riders.platforms
        queue = platforms.departure[np.lexsort((rank[platforms.departure], platforms.platform))]
        gaps = np.flatnonzero(~platforms.is_first)
        gaps = gaps[moving.known[queue[gaps - 1]] & moving.known[queue[gaps]]]
        first, second = queue[gaps - 1], queue[gaps]
        ends = moving.node[first], moving.node[second], moving.lag[second] - moving.lag[first]
        (self.one, self.other, self._lag), self._factor = _merged(ends, riders.gap_factors[gaps])

    def cost(self, term: Ints, a: Ints, b: Ints) -> Floats:
        cost: Floats = self._factor[term] * (b - a + self._lag[term]) ** 2
        return cost

    def capacity(self, term: Ints, a: Ints, b: Ints) -> Floats:
        """The mixed second difference of a square is the same everywhere."""
        return 2 * self._factor[term]


class Waits:
    """What rides save airport travellers against having no train, as a cost below 0.

    A term is one ride. Its travellers are those of its origin whose deadlines fall between its
    arrival and that of the next ride. So it depends on the move a of its `one` train, and on the
    move b of the `other` train that comes next. All times here are on the travellers' clock.
    """

    def __init__(
        self, travellers: Travellers, rides: Rides, moving: EventMoves, rank: Ints, network: Network
    ) -> None:
        sign = self._sign = travellers.sign
        minute = sign * (travellers.today.today + moving.lag)
        rides = rides.only(travellers.origins.share[rides.origin] > 0)
        rides = _never_overtaken(rides, sign * rank)
        has_next = rides.origin == np.append(rides.origin, -1)[1:]
        next_arrival = np.roll(rides.arrives, -1)

        self.one = moving.node[rides.arrives]
        self.other = np.where(has_next, moving.node[next_arrival], ORIGIN)
        self._share = travellers.origins.share[rides.origin]
        # A traveller whose deadline is the ride's ideal one has no wait.
        self._ideal = minute[rides.leaves] + travellers.origins.fastest[rides.origin]
        self._arrival = minute[rides.arrives]
        self._next_arrival = np.where(has_next, minute[next_arrival], NEVER)
        # The table of benefits must reach down to the least wait that `cost` can look up. That is
        # below 0 where the next train's move brings its arrival before this ride's.
        furthest_apart = network.high.max() - network.low.min()
        earliest_deadline = np.minimum(self._arrival, self._next_arrival - furthest_apart)
        shortest_wait = int((earliest_deadline - self._ideal).min(initial=0))
        self._benefits = _Benefits(travellers, shortest_wait)

    def cost(self, term: Ints, a: Ints, b: Ints) -> Floats:
        a, b = self._sign * a, self._sign * b
        ideal = self._ideal[term] + a
        before_next = self._benefits.up_to(ideal, self._next_arrival[term] + b)
        too_early = self._benefits.up_to(ideal, self._arrival[term] + a)
        cost: Floats = -self._share[term] * (before_next - too_early)
        return cost

    def capacity(self, term: Ints, a: Ints, b: Ints) -> Floats:
        """How much more this train's step to a is worth once the next train has stepped to b.

        By stepping from b - 1 to b, the next train arrives too late for one deadline, whose
        travellers fall back on this train. This train's step from a - 1 to a then shortens their
        wait by a minute too. So the capacity is their number, times the worth of that minute.
        """
        if self._sign < 0:  # a step from k - 1 to k goes from -k to 1 - k on their clock
            a, b = 1 - a, 1 - b
        missed_deadline = self._next_arrival[term] + b - 1
        wait = missed_deadline - (self._ideal[term] + a)
        people = self._share[term] * self._benefits.people_at(missed_deadline)
        return people * self._benefits.worth_of_minute(wait)


class _Benefits:
    """Running sums of what one ride saves travellers. Any span of deadlines is two look-ups.

    `_sums[i, k]` is for the i-th ideal deadline, and covers the waits from `shortest` up to k more.
    """

    def __init__(self, travellers: Travellers, shortest: int) -> None:
        self._shortest = shortest
        benefits = travellers.loss.benefit(np.arange(shortest, travellers.loss.longest + 2))
        self._worth = -np.diff(benefits)
        # With nobody at either end, a ride far outside the day can take the first or the last row.
        margin = len(benefits)
        self._start = int(travellers.deadlines[0]) - margin
        minutes = int(travellers.deadlines[-1]) + 1 + margin - self._start
        self._people = np.bincount(travellers.deadlines - self._start, travellers.people, minutes)
        by_wait = sliding_window_view(self._people, len(benefits)) * benefits
        self._sums = np.cumsum(by_wait, axis=1) - by_wait

    def up_to(self, ideal: Ints, deadline: Ints) -> Floats:
        """What a ride saves all whose deadlines come before this one."""
        rows, columns = self._sums.shape
        first_deadline = ideal + self._shortest
        row = (first_deadline - self._start).clip(0, rows - 1)
        sums: Floats = self._sums[row, (deadline - first_deadline).clip(0, columns - 1)]
        return sums

    def people_at(self, deadline: Ints) -> Floats:
        return self._people.take(deadline - self._start, mode="clip").astype(float, copy=False)

    def worth_of_minute(self, wait: Ints) -> Floats:
        """What one traveller gains if their wait falls from one minute more to this."""
        return self._worth.take(wait - self._shortest, mode="clip")


def _never_overtaken(rides: Rides, rank: Ints) -> Rides:
    """Each origin's rides by their arrival, without those that leave before an earlier arrival."""
    rides = rides.only(np.lexsort((rank[rides.arrives], rides.origin)))
    leaving_order = rides.origin * 2 * len(rank) + rank[rides.leaves]
    return rides.only(leaving_order == np.maximum.accumulate(leaving_order))


def _merged(columns: tuple[Ints, ...], weights: Floats) -> tuple[list[Ints], Floats]:
    """The distinct rows of some columns, and the sum of the weights of each."""
    order = np.lexsort(columns)
    is_first = np.diff(np.stack(columns)[:, order], prepend=-NEVER).any(axis=0)
    sums = np.bincount(np.cumsum(is_first) - 1, weights[order]).astype(float)
    return [column[order[is_first]] for column in columns], sums
