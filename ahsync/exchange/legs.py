"""Who runs on the same track as some trips, anywhere in a network."""

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Halt, Trip
from ahsync.exchange.shared_tracks import Leg, tracks_of
from ahsync.tables.midnight import DAY, NIGHT_ENDS, service_days


class Passage(NamedTuple):
    """A trip's run from one stop to its next, in seconds of the case's day.

    A trip that runs daily has one for each night near that day: it set out `days` before it.
    """

    leaves: int
    arrives: int
    start: Halt
    end: Halt
    days: int
    leg: Leg

    def meets(self, other: "Passage") -> bool:
        return self.leaves < other.arrives and other.leaves < self.arrives


class Neighbours(NamedTuple):
    """The passages of some trips, and of all that may be in their way.

    `by_leg` has those on the trips' legs and on those legs reversed, in order of departure. A list
    in `leaving` has those that leave a station on one track, whatever their next stops, in the
    same order. One in `arriving` has those that reach a station on one track, in order of arrival.
    """

    by_leg: dict[Leg, list[Passage]]
    leaving: list[list[Passage]]
    arriving: list[list[Passage]]


def neighbours_of(trips: Mapping[int, Trip], movable: Iterable[int]) -> Neighbours:
    legs = dict.fromkeys(leg for number in movable for leg, *_ in _timed_legs(trips[number]))
    stations = set(chain(*legs))
    by_stops = {trip.stops: trip for trip in trips.values()}
    near = [trip for stops, trip in by_stops.items() if not stations.isdisjoint(stops)]
    exits, entries = (tracks_of(legs, near, arriving) for arriving in (False, True))

    both_ways = {*legs, *(leg[::-1] for leg in legs)}
    wanted = both_ways.union(*exits, *entries)
    # One of ours may run past stops that have no time, and so may another trip on that leg.
    next_stops = grouped(both_ways)
    on_them = {
        trip.stops
        for trip in near
        if not wanted.isdisjoint(pairwise(trip.stops))
        or any(there in trip.stops for here in trip.stops for there in next_stops[here])
    }
    every = (_passages(n, trip, wanted) for n, trip in trips.items() if trip.stops in on_them)
    found = grouped((passage.leg, passage) for passage in chain.from_iterable(every))

    def on(track: Sequence[Leg]) -> list[Passage]:
        return sorted(passage for leg in track for passage in found[leg])

    return Neighbours(
        {leg: sorted(passages) for leg, passages in found.items() if leg in both_ways},
        [on(track) for track in exits],
        [sorted(on(track), key=attrgetter("arrives")) for track in entries],
    )


def any_meet(passages: Iterable[Passage], opposing: Sequence[Passage]) -> bool:
    """Whether trains of both directions are ever on a leg at once, so that it has two tracks."""
    entered, cleared = sorted(p.leaves for p in opposing), sorted(p.arrives for p in opposing)
    return any(bisect_right(cleared, p.leaves) < bisect_left(entered, p.arrives) for p in passages)


def days_set_out(trip: Trip, time: int) -> Iterable[int]:
    """The days before the case's on which a trip may have set out, for one of its times."""
    if trip.sets_out is not None or trip.published:
        return trip.sets_out or (0,)
    return (0,) if NIGHT_ENDS <= time < DAY else service_days(time)


def _passages(number: int, trip: Trip, legs: Container[Leg]) -> Iterator[Passage]:
    """A trip's passages on some legs."""
    for leg, start, end, leaves, arrives in _timed_legs(trip):
        if leg in legs:
            halts = Halt(number, start), Halt(number, end)
            for days in days_set_out(trip, leaves + trip.shift):
                offset = trip.shift - days * DAY
                yield Passage(leaves + offset, arrives + offset, *halts, days, leg)


def _timed_legs(trip: Trip) -> Iterator[tuple[Leg, int, int, int, int]]:
    """Each leg between stops that have times, with their places in the trip, and those times."""
    stops, start, leaves = trip.stops, 0, None
    for end, (arrives, leaves_next, _, _) in enumerate(trip.clock):
        if arrives is None:
            continue
        if leaves is not None and leaves <= arrives and stops[start] != stops[end]:
            yield (stops[start], stops[end]), start, end, leaves, arrives
        start, leaves = end, leaves_next
