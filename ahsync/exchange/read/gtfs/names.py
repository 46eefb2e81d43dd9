"""The names by which people know a feed's trains."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ahsync.domain.errors import Problem
from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Route
from ahsync.tables.cells import fold

_IN_A_HEADSIGN = re.compile(r"\b(?:([A-Z]{1,4}) ?)?(\d{1,6})\b")
_HEADCODE = re.compile(r"\b\d[A-Z]\d\d\b")
_A_TIME = re.compile(r"\b\d\d?[:.]\d\d\b")
_AS_A_BLOCK = re.compile(r"([A-Z]{0,4} ?|\d[A-Z])\d{2,6}")
_AS_A_ROUTE = re.compile(r"\w+ \d+")
_FEW_TRIPS = 3


class Listed(NamedTuple):
    """A row of trips.txt."""

    trip_id: str
    route: Route
    short_name: str
    headsign: str
    block: str
    faults: tuple[Problem, ...]


def public_numbers(trips: Sequence[Listed], stations: Iterable[str]) -> dict[str, str]:
    """For each trip of one day: its short name, else a number of its own, else nothing."""
    place_words = {word for name in stations for word in re.findall(r"\w+", fold(name))}

    def in_headsign(trip: Listed) -> str:
        if headcode := _HEADCODE.search(trip.headsign):
            return headcode[0]
        # Of a line's number and a train's, as in "S8 17801", the train's is the longer.
        numbers = _IN_A_HEADSIGN.finditer(_A_TIME.sub(" ", trip.headsign))
        for found in sorted(numbers, key=lambda found: -len(found[2])):
            prefixed = found[1] and fold(found[1]) not in place_words
            if prefixed or (len(found[2]) > 1 and found[2] not in place_words):
                return found[0] if prefixed else found[2]
        return ""

    def in_block(trip: Listed) -> str:
        return trip.block if _AS_A_BLOCK.fullmatch(trip.block) else ""

    names = {}
    for route, route_trips in grouped((trip.route, trip) for trip in trips).items():
        # Some feeds have a route for each train, named "ICE 123".
        numbered = [
            n for n in route.names if len(route_trips) <= _FEW_TRIPS and _AS_A_ROUTE.fullmatch(n)
        ]
        numbers = _numbers(route_trips, in_block) | _numbers(route_trips, in_headsign)
        for trip in route_trips:
            number = next(iter(numbered), numbers.get(trip.trip_id, ""))
            names[trip.trip_id] = trip.short_name or number
    return names


def _numbers(trips: Sequence[Listed], read: Callable[[Listed], str]) -> dict[str, str]:
    """Numbers that most trips of a route share are those of lines or vehicles, not of trains."""
    found = {trip.trip_id: number for trip in trips if (number := read(trip))}
    alone = sum(uses == 1 for uses in Counter(found.values()).values())
    return found if 2 * alone > len(found) else {}
