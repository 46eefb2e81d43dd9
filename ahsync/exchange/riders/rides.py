"""The trains that take people from one station to another in a given hour."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ahsync.exchange.riders.service import Journey

_CHANGE_MINUTES = 10  # what a change of trains adds to a trip


class Ride(NamedTuple):
    """A journey, and the places of the stops at which someone gets on and off it."""

    journey: Journey
    first: int
    last: int

    @property
    def minutes(self) -> int:
        stops = self.journey.stops
        return max(0, stops[self.last].arrival - stops[self.first].departure)


Leg = Sequence[Ride]  # the rides among which the people of one leg of a trip are shared


def hour_of(minute: float) -> int:
    """The hour of the clock, so that a train at 24:20 runs in hour 0."""
    return int(minute // 60) % 24


class Rides:
    """Finds the ways between some stations. A trip's hour is that of its start, or `by_exit`.

    Trips by the hour of exit are the mirror image. So a ride is filed under its *timed* end, where
    the hour applies, and a way with changes is followed from there.
    """

    def __init__(self, journeys: Sequence[Journey], by_exit: bool) -> None:
        self._step = -1 if by_exit else 1  # the direction of time, from the timed end
        self._calls: dict[tuple[int, str], list[tuple[Journey, int]]] = defaultdict(list)
        for journey in journeys:
            for place, stop in enumerate(journey.stops):
                if stop.sets_down if by_exit else stop.picks_up:
                    hour = hour_of(stop.arrival if by_exit else stop.departure)
                    self._calls[hour, stop.station].append((journey, place))
        self._stations = sorted({stop.station for journey in journeys for stop in journey.stops})
        self._index = {station: k for k, station in enumerate(self._stations)}
        self._direct = cache(self._find_direct)
        self._graph = cache(self._build_graph)
        self._tree = cache(self._find_quickest_ways)

    def legs(self, hour: int, origin: str, destination: str) -> Sequence[Leg]:
        """The hour's direct trains; else its quickest way with changes; else the next hour's.

        The next hour serves those who enter at 07:55 for a train at 08:05. Empty if none will do.
        """
        timed, other = (origin, destination)[:: self._step]
        for tried in (hour, (hour + self._step) % 24):
            if rides := self._direct(tried, timed).get(other):
                return [rides]
            if legs := self._with_changes(tried, timed, other):
                return legs
        return []

    def _find_direct(self, hour: int, timed: str) -> dict[str, list[Ride]]:
        """The rides that have their timed end at a station in an hour, by their other end."""
        found = defaultdict(list)
        for journey, place in self._calls.get((hour, timed), ()):
            reached = set[str]()
            for other in range(len(journey.stops))[place :: self._step][1:]:
                stop = journey.stops[other]
                if stop.station == timed:  # nobody rides out and back
                    break
                is_open = stop.sets_down if self._step > 0 else stop.picks_up
                if is_open and stop.station not in reached:
                    reached.add(stop.station)
                    found[stop.station].append(Ride(journey, *sorted((place, other))))
        return found

    def _with_changes(self, hour: int, timed: str, other: str) -> Sequence[Leg]:
        """Each leg takes the trains of the hour in which people from mid-hour come to it."""
        if not (way := self._way(hour, timed, other)):
            return []
        legs, minute = [], 60.0 * hour + 30
        for here, there in pairwise(way):
            rides = (
                self._direct(hour_of(minute), here).get(there) or self._direct(hour, here)[there]
            )
            legs.append(rides)
            minute += self._step * _cost(rides)
        return legs

    def _way(self, hour: int, timed: str, other: str) -> list[str]:
        if timed not in self._index or other not in self._index:
            return []
        previous, way = self._tree(hour, timed), [self._index[other]]
        while (before := previous[way[-1]]) >= 0:
            way.append(before)
        return [self._stations[k] for k in reversed(way)] if way[1:] else []

    def _find_quickest_ways(self, hour: int, timed: str) -> list[int]:
        """For each station, the one before it on the quickest way; negative where there is none."""
        _, previous = dijkstra(
            self._graph(hour), indices=self._index[timed], return_predecessors=True
        )
        return list(map(int, previous))

    def _build_graph(self, hour: int) -> csr_array:
        """The minutes of the hour's direct rides, from station to station."""
        edges = [
            (_cost(rides), self._index[here], self._index[there])
            for here in self._stations
            for there, rides in self._direct(hour, here).items()
        ]
        minutes, starts, ends = np.array(edges).reshape(-1, 3).T
        size = len(self._stations)
        return csr_array((minutes, (starts.astype(np.int32), ends.astype(np.int32))), (size, size))


def _cost(rides: Collection[Ride]) -> float:
    return fmean(ride.minutes for ride in rides) + _CHANGE_MINUTES
