"""Which trips share a track at a station, although their next stops differ.

An express from Oak to Ash and a local from Oak by Pine to Ash leave Oak on one track. No timetable
says so, but it shows: both come to Ash soon after, and take about as long. Read backwards, the same
test tells that they reach Ash on one track.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from itertools import combinations, pairwise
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


def track_mates(trips: Iterable[Trip], stations: Container[str], arriving: bool) -> dict[Leg, Leg]:
    """For the legs that leave these stations, or that arrive at them, one that has the same track.

    All legs of a track get the same one. A leg that is missing has a track to itself. Of several
    `trips` with the same stops, one is enough.
    """
    ways: dict[str, dict[str, list[_Way]]] = defaultdict(lambda: defaultdict(list))
    for trip in trips:
        stops = trip.stops[::-1] if arriving else trip.stops
        has_a_loop = len(set(stops)) < len(stops)
        for place, station in enumerate(stops[:-1]):
            if station in stations:
                onward = stops[place + 1 :]
                if has_a_loop and station in onward:
                    onward = onward[: onward.index(station)]
                if onward:
                    ways[station][onward[0]].append(_Way(onward, trip, place))
    return {
        (stop, station) if arriving else (station, stop): (
            (mate, station) if arriving else (station, mate)
        )
        for station, by_next_stop in ways.items()
        if len(by_next_stop) > 1
        for stop, mate in _mates(by_next_stop, arriving).items()
    }


def _mates(ways: dict[str, list[_Way]], arriving: bool) -> dict[str, str]:
    """For each next stop from one station, the next stop that stands for its track."""
    soon = {
        stop: {s for way in stop_ways for s in way.stops[:_SOON]}
        for stop, stop_ways in ways.items()
    }
    ever = {
        stop: set().union(*(way.stops for way in stop_ways)) for stop, stop_ways in ways.items()
    }
    mates = {stop: stop for stop in ways}
    for one, other in combinations(ways, 2):
        if mates[one] == mates[other]:
            continue
        if not (shared := soon[one] & ever[other] | soon[other] & ever[one]):
            continue
        meeting = min(shared & {one, other} or shared)
        if _ride(ways[one], meeting, arriving).is_like(_ride(ways[other], meeting, arriving)):
            kept, dropped = mates[one], mates[other]
            mates = {stop: kept if mate == dropped else mate for stop, mate in mates.items()}
    return mates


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
