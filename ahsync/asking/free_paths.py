"""The minutes at which an extra train fits among the others, with no train moved to make room.

Each train that is there rules out a span of minutes for entering a segment. The spans depend only
on the segment and on the running time, so each such pair is worked out once for all patterns.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.domain.case import Call, Train
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events
from ahsync.rules.meets import with_single_track
from ahsync.rules.nights import nights_of
from ahsync.rules.precedences import headway

# An extra train leaves at one of this many minutes, from 00:00 to 29:59.
DEPARTURES = 30 * 60
# Trains run on the day before and on the day after too.
_DAYS = np.array([-1, 0, 1]) * MINUTES_PER_DAY


def minutes_spanned(patterns: Sequence[Train]) -> int:
    """All times of an extra train with any of these patterns lie below this minute."""
    return DEPARTURES + max(pattern.times[-1] - pattern.times[0] for pattern in patterns)


class FreePaths:
    """The room that the `running` trains leave. What the track allows is known from `today`'s.

    `minutes` is what `minutes_spanned` gives for the patterns that will be asked about.
    """

    def __init__(
        self, today: Events, running: Events, parameters: Parameters, minutes: int
    ) -> None:
        self._running, self._parameters, self._minutes = running, parameters, minutes
        self._stations = with_single_track(today, parameters)
        self._is_day = {
            station: night.depth(np.arange(minutes)) <= parameters.night_margin
            for station, night in nights_of(today).items()
        }
        self._entries: dict[tuple[int, int, int], Mask] = {}
        self._present: dict[tuple[str, str | None], Ints] = {}

    def departures(self, pattern: Train) -> Mask:
        """For each minute of departure, whether the pattern fits."""
        position = self._running.case.position
        offsets = np.array(pattern.times) - pattern.times[0]
        fits = np.ones(DEPARTURES, dtype=bool)
        for leg, (here, there) in enumerate(pairwise(call.station for call in pattern.calls)):
            leaves, arrives = offsets[2 * leg : 2 * leg + 2].tolist()
            fits &= self._may_enter(position[here], position[there], arrives - leaves)[leaves:][
                :DEPARTURES
            ]
            fits &= self._is_day[here][leaves:][:DEPARTURES]
            fits &= self._is_day[there][arrives:][:DEPARTURES]
        if self._parameters.respect_tracks:
            fits &= self._has_tracks(pattern)
        return fits

    def _may_enter(self, here: int, there: int, run: int) -> Mask:
        """For each minute, whether a train that takes `run` minutes may then enter a segment."""
        if (here, there, run) not in self._entries:
            # It is ahead of a train at both ends, or behind it at both, by the headway.
            leaves, arrives = self._runs(here, there)
            at_start = headway(self._stations[here], False, self._parameters)
            at_end = headway(self._stations[there], True, self._parameters)
            ahead = np.minimum(leaves - at_start, arrives - at_end - run)
            behind = np.maximum(leaves + at_start, arrives + at_end - run)
            blocked = self._counted(ahead + 1, behind)
            if self._stations[min(here, there)].single_track:
                # It has left before an opposing train enters, or enters after that has left.
                leaves, arrives = self._runs(there, here)
                margin = self._parameters.crossing_margin
                blocked += self._counted(leaves - margin - run + 1, arrives + margin)
            self._entries[here, there, run] = blocked == 0
        return self._entries[here, there, run]

    def _runs(self, here: int, there: int) -> tuple[Ints, Ints]:
        """When each train enters a segment in one direction, and when it leaves it."""
        station, time = self._running.station, self._running.today
        entering = 2 * np.flatnonzero((station[0::2] == here) & (station[1::2] == there))
        return time[entering], time[entering + 1]

    def _has_tracks(self, pattern: Train) -> Mask:
        """For each minute of departure, whether every station has a track free for the pattern."""
        case, fits = self._running.case, np.ones(DEPARTURES, dtype=bool)
        heading = case.heading_of(pattern)
        for call in pattern.calls:
            station, (comes, goes) = case.station(call.station), _stay(call)
            for tracks, of_heading in (
                (station.tracks, None),
                (getattr(station, f"tracks_{heading}"), heading),
            ):
                if tracks is not None:
                    is_free = self._trains_at(call.station, of_heading) < tracks
                    for minute in range(comes - pattern.times[0], goes - pattern.times[0] + 1):
                        fits &= is_free[minute:][:DEPARTURES]
        return fits

    def _trains_at(self, station: str, heading: str | None) -> Ints:
        """For each minute, the trains that hold one of a station's tracks, or of one heading's."""
        if (station, heading) not in self._present:
            case = self._running.case
            trains = (t for t in case.trains if heading in (None, case.heading_of(t)))
            stays = [_stay(call) for t in trains for call in t.calls if call.station == station]
            comes, goes = np.array(stays, dtype=np.int64).reshape(-1, 2).T
            self._present[station, heading] = self._counted(comes, goes + 1)
        return self._present[station, heading]

    def _counted(self, starts: Ints, ends: Ints) -> Ints:
        """For each minute, how many spans hold it on any of three days. A span's end is outside."""
        is_span = starts < ends
        starts, ends = (
            (edge[is_span, None] + _DAYS).clip(0, self._minutes) for edge in (starts, ends)
        )
        begun, ended = (
            np.bincount(edge.ravel(), minlength=self._minutes + 1) for edge in (starts, ends)
        )
        return np.cumsum(begun - ended)[:-1]


def _stay(call: Call) -> tuple[int, int]:
    """The first and the last minute of a call. At a train's end, they are the same."""
    times = [time for time in (call.arrival, call.departure) if time is not None]
    return times[0], times[-1]
