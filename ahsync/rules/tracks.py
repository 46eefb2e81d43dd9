"""The rule that a station holds no more trains at once than it has tracks.

A train holds a track from the minute it arrives to the minute it leaves, both included; a passing
train holds one for its minute. Trains that are at a station together today may be so again.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, islice
from typing import NamedTuple

from ahsync.domain.case import Station
from ahsync.rules.runs import Run, Times


class Crowd(NamedTuple):
    """One train more than a station has tracks. They must not all be there at once."""

    station: int
    trains: tuple[int, ...]


def stay(run: Run, station: int) -> tuple[int, int]:
    """The events that begin and end a train's time at a station of its run."""
    leaving = run.departure_on(station)
    return max(leaving - 1, 0), min(leaving, len(run.times) - 1)


def crowds(
    runs: Sequence[Run], stations: Sequence[Station], timetable: Sequence[Times]
) -> list[Crowd]:
    """A crowd for each moment at which a timetable breaks the rule."""
    today = [run.times for run in runs]
    found: set[Crowd] = set()
    for station, room in enumerate(s.tracks for s in stations):
        if room is None:
            continue
        was = _stays(runs, today, station)
        for present in _overfull(_stays(runs, timetable, station), room):
            # Stays that overlap in pairs all overlap, so a new crowd has a pair that is new.
            new_pairs = (
                (one, other)
                for one, other in combinations(present, 2)
                if was[one][0] > was[other][1] or was[other][0] > was[one][1]
            )
            for pair in new_pairs:
                rest = islice((train for train in present if train not in pair), room - 1)
                found.add(Crowd(station, tuple(sorted((*pair, *rest)))))
    return sorted(found)


def excesses(runs: Sequence[Run], stations: Sequence[Station]) -> Iterator[tuple[int, list[int]]]:
    """Each station and set of trains that exceeds its tracks today."""
    today = [run.times for run in runs]
    for station, room in enumerate(s.tracks for s in stations):
        if room is not None:
            for present in _overfull(_stays(runs, today, station), room):
                yield station, present


def _stays(
    runs: Sequence[Run], timetable: Sequence[Times], station: int
) -> dict[int, tuple[int, int]]:
    stays = {}
    for train, (run, times) in enumerate(zip(runs, timetable, strict=True)):
        if run.first_station <= station <= run.segments.stop:
            begins, ends = stay(run, station)
            stays[train] = times[begins], times[ends]
    return stays


def _overfull(stays: dict[int, tuple[int, int]], room: int) -> Iterator[list[int]]:
    present: list[int] = []
    for train in sorted(stays, key=stays.__getitem__):
        present = [other for other in present if stays[other][1] >= stays[train][0]] + [train]
        if len(present) > room:
            yield present
