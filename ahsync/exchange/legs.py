"""Who runs between the same two consecutive stops, anywhere in a network."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ahsync.exchange.network import Halt, Trip
from ahsync.tables.midnight import DAY, NIGHT_ENDS

Leg = tuple[str, str]


class Passage(NamedTuple):
    """A trip's run from one stop to its next, in seconds of the case's day."""

    leaves: int
    arrives: int
    start: Halt
    end: Halt

    def meets(self, other: "Passage") -> bool:
        return self.leaves < other.arrives and other.leaves < self.arrives


def passages_beside(trips: Mapping[int, Trip], own: Iterable[int]) -> dict[Leg, list[Passage]]:
    """All passages, in order of departure, on the legs of some trips and on those legs reversed."""
    legs = {run[0] for number in own for run in _runs(trips[number])}
    legs |= {leg[::-1] for leg in legs}
    neighbours = defaultdict(set)
    for here, there in legs:
        neighbours[here].add(there)
    patterns = {trip.stops for trip in trips.values()}
    near = {stops for stops in patterns if any(neighbours[s].intersection(stops) for s in stops)}
    found = defaultdict(list)
    for number, trip in trips.items():
        for leg, leaves, arrives, start, end in _runs(trip) if trip.stops in near else ():
            if leg in legs:
                halts = Halt(number, start), Halt(number, end)
                for days in _days_back(trip, leaves):
                    found[leg].append(Passage(leaves - days * DAY, arrives - days * DAY, *halts))
    return {leg: sorted(passages) for leg, passages in found.items()}


def any_meet(passages: Iterable[Passage], opposing: Sequence[Passage]) -> bool:
    """Whether trains of both directions are ever on a leg at once, so that it has two tracks."""
    entered, cleared = sorted(p.leaves for p in opposing), sorted(p.arrives for p in opposing)
    return any(bisect_right(cleared, p.leaves) < bisect_left(entered, p.arrives) for p in passages)


def _runs(trip: Trip) -> Iterator[tuple[Leg, int, int, int, int]]:
    """Each leg, the times at which the trip leaves and arrives, and the places of its two stops."""
    start, leaves, stops, shift = 0, None, trip.stops, trip.shift
    for end, (arrives, departure, _, _) in enumerate(trip.clock):
        if arrives is not None:
            if leaves is not None and leaves <= arrives and stops[start] != stops[end]:
                yield (stops[start], stops[end]), leaves + shift, arrives + shift, start, end
            start, leaves = end, departure


def _days_back(trip: Trip, time: int) -> Iterable[int]:
    """The days since each run of a trip set out. A table with no dates is daily."""
    if trip.published or trip.sets_out is not None:
        return trip.sets_out or (0,)
    return range(time // DAY - (time % DAY < NIGHT_ENDS), time // DAY + 1)
