"""The rule that a station holds no more trains at once than it has tracks.

A train holds a track from the minute it arrives to the minute it leaves, both included; a passing
train holds one for its minute. Trains that are at a station together today may be so again.
"""

from collections.abc import Iterator
from itertools import combinations, islice
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.rules.events import Events

Stay = tuple[int, int]  # the events that begin and end a train's time at a station


class Crowd(NamedTuple):
    """More trains at a station than there are tracks for them. They must not all be there."""

    station: int
    tracks: int
    stays: tuple[Stay, ...]


def crowds(events: Events, minutes: Ints) -> list[Crowd]:
    """For each moment at which a timetable breaks the rule, one train too many."""
    today, found = events.today, set()
    for station, tracks, present in excesses(events, minutes):
        # Stays that overlap in pairs all overlap, so a new crowd has a pair that is new.
        for one, other in combinations(present, 2):
            if today[one[0]] > today[other[1]] or today[other[0]] > today[one[1]]:
                rest = islice((stay for stay in present if stay not in (one, other)), tracks - 1)
                found.add(Crowd(station, tracks, tuple(sorted((one, other, *rest)))))
    return sorted(found)


def possible_crowds(events: Events, earliest: Ints, latest: Ints) -> Iterator[Crowd]:
    """Every crowd that would break the rule, of those that times in these ranges can make."""
    today = events.today
    for station, tracks, (*present, last) in excesses(events, earliest, latest):
        for others in combinations(present, tracks):
            comes, goes = zip(last, *others, strict=True)
            if today[list(comes)].max() > today[list(goes)].min():
                yield Crowd(station, tracks, tuple(sorted((last, *others))))


def excesses(events: Events, minutes: Ints, leaving: Ints | None = None) -> Iterator[Crowd]:
    """All that are at a station whenever it has too few tracks, in total or for one heading.

    With `leaving`, the stays end at those times.
    """
    is_up = (events.station[events.last] < events.station[events.first])[events.train]
    comes, goes = minutes.tolist(), (minutes if leaving is None else leaving).tolist()
    for place, station in enumerate(events.case.stations):
        for tracks, served in (
            (station.tracks, True),
            (station.tracks_down, ~is_up),
            (station.tracks_up, is_up),
        ):
            if tracks is None:
                continue
            present: list[Stay] = []
            stays = _stays(events, np.flatnonzero((events.station == place) & served))
            for stay in sorted(stays, key=lambda stay: (comes[stay[0]], goes[stay[1]])):
                present = [other for other in present if goes[other[1]] >= comes[stay[0]]] + [stay]
                if len(present) > tracks:
                    yield Crowd(place, tracks, tuple(present))


def _stays(events: Events, here: Ints) -> list[Stay]:
    stays: dict[int, Stay] = {}
    for event, train in zip(here.tolist(), events.train[here].tolist(), strict=True):
        stays[train] = stays.get(train, (event,))[0], event
    return list(stays.values())
