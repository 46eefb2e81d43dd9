"""Trains that a timetable brings closer than the headway, even where a rule allows it."""

from collections import defaultdict
from typing import NamedTuple

from ahsync.domain.case import Case, Heading
from ahsync.domain.parameters import Parameters
from ahsync.rules.precedences import headway


class CloserPair(NamedTuple):
    """Two trains of one heading, at the station where they come closest.

    They are `after` minutes apart there, and `before` today. The first is there at `minute`.
    """

    after: int
    minute: int
    first: str
    second: str
    station: str
    before: int


def closer_pairs(today: Case, plan: Case, parameters: Parameters) -> list[CloserPair]:
    """The pairs that are under the headway somewhere, and closer than today. The closest first."""
    if plan.trains == today.trains:
        return []
    todays, closest = _boards(today), dict[frozenset[str], CloserPair]()
    for (station, heading, arriving), board in _boards(plan).items():
        needed = headway(plan.station(station), arriving, parameters)
        was = todays[station, heading, arriving]
        ordered = sorted((minute, name) for name, minute in board.items() if name in was)
        for place, (minute, first) in enumerate(ordered):
            for behind in range(place + 1, len(ordered)):
                later, second = ordered[behind]
                if later - minute >= needed:
                    break
                if later - minute < (before := abs(was[second] - was[first])):
                    pair = CloserPair(later - minute, minute, first, second, station, before)
                    names = frozenset((first, second))
                    closest[names] = min(pair, closest.get(names, pair))
    return sorted(closest.values())


def _boards(case: Case) -> dict[tuple[str, Heading, bool], dict[str, int]]:
    """Each train's minute, by station, heading and whether it is that of an arrival."""
    boards = defaultdict[tuple[str, Heading, bool], dict[str, int]](dict)
    for train in case.trains:
        heading = case.heading_of(train)
        for call in train.calls:
            if call.arrival is not None:
                boards[call.station, heading, True][train.name] = call.arrival
            if call.departure is not None:
                boards[call.station, heading, False][train.name] = call.departure
    return boards
