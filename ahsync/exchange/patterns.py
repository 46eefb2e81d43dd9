"""Trips grouped by their stops, and the quickest ways between stations that they show."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Trip

# On one railway, running times differ by at most this factor, plus what stopping costs: these
# minutes for each leg, though never much more than the quicker ride takes in all.
_SLOWER = 1.3
_MINUTES_PER_LEG = 5
_STOPPING_SHARE = 1.5
_SAMPLE = 3
UNKNOWN = 12 * 60.0  # minutes of a leg with no time at one end, which must not seem quick


class Ride(NamedTuple):
    """Stations in order, and the minutes of running from the first to the last."""

    minutes: float
    stations: tuple[str, ...]

    def is_far_slower_than(self, minutes: float, factor: float = _SLOWER) -> bool:
        legs = min(len(self.stations) - 1, 1 + _STOPPING_SHARE * minutes / _MINUTES_PER_LEG)
        return self.minutes > factor * minutes + _MINUTES_PER_LEG * legs

    def is_like(self, other: "Ride") -> bool:
        """Whether both could be on one railway, by their times."""
        return not any(a.is_far_slower_than(b.minutes) for a, b in ((self, other), (other, self)))


@dataclass(frozen=True, eq=False)
class Pattern:
    """The trips that have the same stops."""

    stops: tuple[str, ...]
    trips: list[Trip]

    @cached_property
    def clock(self) -> list[float]:
        """The running minutes up to each stop. The quickest of a few trips has no slip in it."""
        return min(map(running_clock, self.trips[:_SAMPLE]), key=lambda clock: clock[-1])

    def ride(self, first: int, last: int) -> Ride:
        return Ride(self.clock[last] - self.clock[first], self.stops[first : last + 1])


def running_clock(trip: Trip) -> list[float]:
    """The minutes that a trip has moved at each stop. Untimed stops share their leg's equally."""
    minutes = [UNKNOWN] * (len(trip.stops) - 1)
    timed = [(k, a, d) for k, (a, d) in enumerate(trip.times) if a is not None and d is not None]
    for (start, _, leaves), (end, arrives, _) in pairwise(timed):
        minutes[start:end] = [(arrives - leaves) % MINUTES_PER_DAY / (end - start)] * (end - start)
    return [0.0, *accumulate(minutes)]


class Patterns:
    def __init__(self, trips: Sequence[Trip]) -> None:
        self.trips = trips
        by_stops = grouped((trip.stops, trip) for trip in trips)
        self._by_stops = {
            stops: Pattern(stops, pattern_trips) for stops, pattern_trips in by_stops.items()
        }
        self._calling = grouped((s, p) for p in self._by_stops.values() for s in set(p.stops))
        self._quickest: dict[tuple[str, str], Ride | None] = {}

    def plus(self, trips: Iterable[Trip]) -> "Patterns":
        more = list(trips)
        return Patterns([*self.trips, *more]) if more else self

    def stations(self) -> list[str]:
        return sorted(self._calling)

    def of(self, trip: Trip) -> Pattern:
        return self._by_stops[trip.stops]

    def calling(self, *stations: str) -> list[Pattern]:
        """Those that call at any of these stations."""
        return list(dict.fromkeys(p for s in stations for p in self._calling.get(s, ())))

    def rides(self, stations: Sequence[str]) -> Iterator[tuple[Ride, int]]:
        """Those in one train that call once at each of these in order, and how many trips do."""
        for pattern in self.calling(stations[0]):
            if stations[-1] in pattern.stops:
                stops = [(k, stop) for k, stop in enumerate(pattern.stops) if stop in stations]
                calls = [
                    (name, [k for k, _ in station_stops])
                    for name, station_stops in groupby(stops, itemgetter(1))
                ]
                for start in range(len(calls)):
                    part = calls[start : start + len(stations)]
                    if [name for name, _ in part] == list(stations):
                        yield pattern.ride(part[0][1][-1], part[-1][1][0]), len(pattern.trips)

    def quickest(self, start: str, end: str) -> Ride | None:
        """The quickest ride in one train."""
        if (start, end) not in self._quickest:
            rides = (ride for ride, _ in self.rides([start, end]))
            self._quickest[start, end] = min(rides, default=None)
        return self._quickest[start, end]

    def with_changes(self, start: str, end: str) -> Ride | None:
        """Dijkstra's way over the legs of several trains."""
        queue, reached = [Ride(0, (start,))], set[str]()
        while queue:
            ride = heapq.heappop(queue)
            if (here := ride.stations[-1]) == end:
                return ride
            if here not in reached:
                reached.add(here)
                for there, legs in self.legs_from(here).items():
                    heapq.heappush(queue, Ride(ride.minutes + min(legs), (*ride.stations, there)))
        return None

    def legs_from(self, station: str) -> dict[str, list[float]]:
        """The minutes that each pattern takes to the stop after this one."""
        return grouped(
            (p.stops[k + 1], p.clock[k + 1] - p.clock[k]) for p, k in self._leaving.get(station, ())
        )

    @cached_property
    def _leaving(self) -> dict[str, list[tuple[Pattern, int]]]:
        """For each station, the patterns that go on from it, each with the number of that stop."""
        patterns = self._by_stops.values()
        return grouped((stop, (p, k)) for p in patterns for k, stop in enumerate(p.stops[:-1]))
