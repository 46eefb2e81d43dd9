"""The rule between two trains on a segment (equations 16-20), with today's conflicts tolerated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.timetable.runs import Run, Times

Pair = tuple[int, int]
Gaps = tuple[int, int]


class Meeting(NamedTuple):
    """The ways in which two trains may share a segment.

    `ahead` has the least gaps, at departure and arrival, if the first train leads, and `behind`
    if the second does. None forbids that order. In `crossing` they change order on the way, as
    they do today: the gaps are then signed, second less first, and only their signs must hold.
    """

    segment: int
    ahead: Gaps | None
    behind: Gaps | None
    crossing: Gaps | None = None

    def allows(self, leaving: int, arriving: int) -> bool:
        if self.crossing:
            return leaving * self.crossing[0] > 0 and arriving * self.crossing[1] > 0
        return bool(
            (self.ahead and leaving >= self.ahead[0] and arriving >= self.ahead[1])
            or (self.behind and -leaving >= self.behind[0] and -arriving >= self.behind[1])
        )


@dataclass(frozen=True)
class Conflict:
    """Two trains that are closer today than the headway, or cross between two stations."""

    lead: str
    follower: str
    start: str
    end: str
    minute: int
    departure_gap: int
    arrival_gap: int


def headways_of(case: Case, parameters: Parameters) -> tuple[Gaps, ...]:
    """Each segment's headway at its start and at its end."""
    return tuple(
        (
            parameters.headway if start.departure_headway is None else start.departure_headway,
            parameters.headway if end.arrival_headway is None else end.arrival_headway,
        )
        for start, end in zip(case.stations, case.stations[1:], strict=False)
    )


class Headways:
    """Trains are known by their place in the case, and a pair has the lower place first."""

    def __init__(self, runs: Sequence[Run], needed: Sequence[Gaps], keep_order: bool) -> None:
        self.runs, self.needed, self.keep_order = runs, needed, keep_order
        self._meetings: dict[Pair, tuple[Meeting, ...]] = {}
        self._margin = max(max(gaps) for gaps in needed)

    def meetings(self, pair: Pair) -> tuple[Meeting, ...]:
        """The rule on each segment that two trains share, where there is one."""
        if pair not in self._meetings:
            today = (self.runs[train].times for train in pair)
            every = (self._meeting(*gaps) for gaps in self.gaps(pair, *today))
            self._meetings[pair] = tuple(meeting for meeting in every if meeting)
        return self._meetings[pair]

    def gaps(self, pair: Pair, first: Times, second: Times) -> Iterator[tuple[int, int, int]]:
        """Each shared segment, and how long after the first train the second starts and ends it."""
        one, other = self.runs[pair[0]], self.runs[pair[1]]
        start = max(one.first_station, other.first_station)
        for segment in range(start, min(one.segments.stop, other.segments.stop)):
            a, b = one.departure_on(segment), other.departure_on(segment)
            yield segment, second[b] - first[a], second[b + 1] - first[a + 1]

    def broken(self, pair: Pair, first: Times, second: Times) -> list[int]:
        """The segments on which two trains with these times break the rule."""
        gaps = {segment: rest for segment, *rest in self.gaps(pair, first, second)}
        return [m.segment for m in self.meetings(pair) if not m.allows(*gaps[m.segment])]

    def clashes(self, timetable: Sequence[Times], among: Iterable[int]) -> list[Pair]:
        """The pairs with one of these trains that break the rule."""
        # A kept order is also broken by a train that jumps clear of another, so look at its path.
        spans = [
            (tuple(map(min, run.times, times)), tuple(map(max, run.times, times)))
            if self.keep_order and times != run.times
            else (times, times)
            for run, times in zip(self.runs, timetable, strict=True)
        ]
        return [
            pair
            for pair in self.close_pairs(spans, among)
            if self.broken(pair, timetable[pair[0]], timetable[pair[1]])
        ]

    def close_pairs(self, spans: Sequence[tuple[Times, Times]], among: Iterable[int]) -> list[Pair]:
        """The pairs with one of these trains that can come within a headway of each other.

        `spans` has the earliest and the latest times of every train.
        """
        ends = np.array([(low[0], high[-1]) for low, high in spans])
        rows: dict[int, np.ndarray] = {}

        def padded(train: int) -> np.ndarray:
            if train not in rows:
                rows[train] = np.full((2, 2 * len(self.needed)), np.nan)
                start = 2 * self.runs[train].first_station
                rows[train][:, start : start + len(spans[train][0])] = spans[train]
            return rows[train]

        needed = np.maximum(np.ravel(self.needed), 1)
        pairs = set()
        for train in among:
            start, end = ends[train] + (-self._margin, self._margin)
            around = np.flatnonzero((ends[:, 0] <= end) & (ends[:, 1] >= start)).tolist()
            own, others = padded(train), np.array([padded(other) for other in around])
            not_after = (others[:, 0] - own[1] < needed).reshape(len(around), -1, 2).any(2)
            not_before = (own[0] - others[:, 1] < needed).reshape(len(around), -1, 2).any(2)
            for place in np.flatnonzero((not_after & not_before).any(1)):
                if (other := around[place]) != train:
                    pairs.add((min(train, other), max(train, other)))
        return sorted(pairs)

    def _meeting(self, segment: int, leaving: int, arriving: int) -> Meeting | None:
        if leaving * arriving < 0:
            return Meeting(segment, None, None, (leaving, arriving)) if self.keep_order else None
        needed = self.needed[segment]
        kept = min(needed[0], abs(leaving)), min(needed[1], abs(arriving))
        swapped = None if self.keep_order else needed
        if (leaving, arriving) >= (0, 0):
            return Meeting(segment, ahead=kept, behind=swapped)
        return Meeting(segment, ahead=swapped, behind=kept)
