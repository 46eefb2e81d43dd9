"""Who runs between the same two consecutive stops, anywhere in a network."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Halt, Trip
from ahsync.tables.midnight import DAY, service_days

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
    runs = {number: list(_runs(number, trips[number])) for number in own}
    legs = {leg for run in runs.values() for leg, _ in run}
    legs |= {leg[::-1] for leg in legs}
    neighbours, patterns = grouped(legs), {trip.stops for trip in trips.values()}
    near = {stops for stops in patterns if any(n in stops for s in stops for n in neighbours[s])}
    every = (runs.get(n) or _runs(n, trip) for n, trip in trips.items() if trip.stops in near)
    found = grouped(pair for run in every for pair in run if pair[0] in legs)
    return {leg: sorted(passages) for leg, passages in found.items()}


def any_meet(passages: Iterable[Passage], opposing: Sequence[Passage]) -> bool:
    """Whether trains of both directions are ever on a leg at once, so that it has two tracks."""
    entered, cleared = sorted(p.leaves for p in opposing), sorted(p.arrives for p in opposing)
    return any(bisect_right(cleared, p.leaves) < bisect_left(entered, p.arrives) for p in passages)


def _runs(number: int, trip: Trip) -> Iterator[tuple[Leg, Passage]]:
    """A trip's passages, on each day on which it may have set out."""
    stops, is_daily = trip.stops, trip.sets_out is None and not trip.published
    timed = [
        (Halt(number, k), a + trip.shift, d + trip.shift)
        for k, (a, d, _, _) in enumerate(trip.clock)
        if a is not None and d is not None
    ]
    for (start, _, leaves), (end, arrives, _) in pairwise(timed):
        here, there = leg = stops[start.stop], stops[end.stop]
        if leaves <= arrives and here != there:
            for days in service_days(leaves) if is_daily else trip.sets_out or (0,):
                yield leg, Passage(leaves - days * DAY, arrives - days * DAY, start, end)
