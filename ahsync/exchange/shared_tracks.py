"""Which trips share a track at a station, although their next stops differ.

An express from Oak to Ash and a local from Oak by Pine to Ash leave Oak on one track. No timetable
says so, but it shows: both come to Ash soon after, and take about as long. Read backwards, the same
test tells that they reach Ash on one track.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ahsync.exchange.network import Trip
from ahsync.exchange.patterns import Ride

Leg = tuple[str, str]  # two consecutive stops of a trip

# Two trips must meet again within this many stops of one of them, as on a skip-stop service.
_SOON = 2


class _Way(NamedTuple):
    """The stops that a trip makes after its stop number `place`, forwards or backwards."""

    stops: tuple[str, ...]
    trip: Trip
    place: int


def tracks_of(legs: Collection[Leg], trips: Iterable[Trip], arriving: bool) -> list[list[Leg]]:
    """The tracks on which these legs leave their stations, or arrive at them, each as all its legs.

    Of several `trips` with the same stops, one is enough.
    """
    step = -1 if arriving else 1  # `leg[::step]` is the station, and then the next stop from it
    forks = _forks(trips, {leg[::step][0] for leg in legs}, arriving)
    tracks: list[list[Leg]] = []
    placed: set[Leg] = set()
    for leg in legs:
        if leg not in placed:
            station, stop = leg[::step]
            mates = forks[station].on_the_track_to(stop)
            tracks.append([(mate, station) if arriving else (station, mate) for mate in mates])
            placed.update(tracks[-1])
    return tracks


class _Fork:
    """The `ways` from one station, by their next stops."""

    def __init__(self, ways: Mapping[str, Sequence[_Way]], arriving: bool) -> None:
        self._ways, self._arriving = ways, arriving
        # Both are by next stop, and have the stations that its trips come to.
        self._soon = {stop: {s for way in ways[stop] for s in way.stops[:_SOON]} for stop in ways}
        self._ever = {stop: set().union(*(way.stops for way in ways[stop])) for stop in ways}

    def on_the_track_to(self, stop: str) -> list[str]:
        """This next stop, those that share a track with it, those that do with them, and so on."""
        if stop not in self._ways:  # its leg runs past stops that have no time
            return [stop]
        found, others = [stop], [other for other in self._ways if other != stop]
        for known in found:  # it grows on the way
            mates = [other for other in others if self._share_a_track(known, other)]
            found += mates
            others = [other for other in others if other not in mates]
        return found

    def _share_a_track(self, one: str, other: str) -> bool:
        shared = self._soon[one] & self._ever[other] | self._soon[other] & self._ever[one]
        if not shared:
            return False
        meeting = min(shared & {one, other} or shared)
        first, second = (_ride(self._ways[stop], meeting, self._arriving) for stop in (one, other))
        return first.is_like(second)


def _forks(trips: Iterable[Trip], stations: Collection[str], arriving: bool) -> dict[str, _Fork]:
    """The fork at each of these stations. If `arriving`, the trips are read backwards."""
    ways: dict[str, dict[str, list[_Way]]] = {station: defaultdict(list) for station in stations}
    for trip in trips:
        stops = trip.stops[::-1] if arriving else trip.stops
        has_a_loop = len(set(stops)) < len(stops)
        for place, station in enumerate(stops[:-1]):
            if station in ways:
                onward = stops[place + 1 :]
                if has_a_loop and station in onward:
                    onward = onward[: onward.index(station)]
                if onward:
                    ways[station][onward[0]].append(_Way(onward, trip, place))
    return {station: _Fork(by_next_stop, arriving) for station, by_next_stop in ways.items()}


def _ride(ways: Sequence[_Way], station: str, arriving: bool) -> Ride:
    """The ride to a station, or from it, on the first of these ways that has it."""
    stops, trip, place = next(way for way in ways if station in way.stops)
    first, last = place, place + 1 + stops.index(station)
    if arriving:
        end = len(trip.stops) - 1
        first, last = end - last, end - first
    timed = [stop for stop in trip.clock[first : last + 1] if stop.arrival is not None]
    seconds = sum((there.arrival or 0) - (here.departure or 0) for here, there in pairwise(timed))
    return Ride(seconds / 60, trip.stops[first : last + 1])
