"""Who runs on the same track as some trips, anywhere in a network."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Halt, Trip
from ahsync.exchange.patterns import Pattern
from ahsync.exchange.shared_tracks import Leg, track_mates
from ahsync.tables.midnight import DAY, service_days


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
    runs = {number: list(_passages(number, trips[number])) for number in movable}
    legs = dict.fromkeys(passage.leg for run in runs.values() for passage in run)
    stations = set(chain(*legs))
    near = grouped((t.stops, t) for t in trips.values() if not stations.isdisjoint(t.stops))
    patterns = [Pattern(stops, alike) for stops, alike in near.items()]
    exits, entries = (
        _tracks(legs, track_mates(patterns, stations, side)) for side in (False, True)
    )

    both_ways = {*legs, *(leg[::-1] for leg in legs)}
    wanted = both_ways.union(*exits, *entries)
    next_stops = grouped(wanted)
    # A leg may run past stops that have no time, so a trip need only call at both of its ends.
    on_them = {
        stops
        for stops in near
        if not wanted.isdisjoint(pairwise(stops))
        or any(not {*next_stops[stop]}.isdisjoint(stops) for stop in stops)
    }
    every = (
        runs.get(n) or _passages(n, trip) for n, trip in trips.items() if trip.stops in on_them
    )
    found = grouped((passage.leg, passage) for passage in chain(*every) if passage.leg in wanted)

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
    is_daily = trip.sets_out is None and not trip.published
    return service_days(time) if is_daily else trip.sets_out or (0,)


def _tracks(legs: Iterable[Leg], mates: Mapping[Leg, Leg]) -> list[list[Leg]]:
    """All legs of each track that one of these legs is on."""
    members = grouped((mate, leg) for leg, mate in mates.items())
    return [members[track] or [track] for track in dict.fromkeys(mates.get(x, x) for x in legs)]


def _passages(number: int, trip: Trip) -> Iterator[Passage]:
    stops = trip.stops
    timed = [
        (Halt(number, k), a + trip.shift, d + trip.shift)
        for k, (a, d, _, _) in enumerate(trip.clock)
        if a is not None and d is not None
    ]
    for (start, _, leaves), (end, arrives, _) in pairwise(timed):
        here, there = leg = stops[start.stop], stops[end.stop]
        if leaves <= arrives and here != there:
            for days in days_set_out(trip, leaves):
                yield Passage(leaves - days * DAY, arrives - days * DAY, start, end, days, leg)
