"""The rule between two trains on a segment (equations 16-20), with today's conflicts tolerated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count, pairwise
from operator import sub
from typing import NamedTuple

import numpy as np

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import Run, Times, runs_of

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


def needed_gaps(case: Case, parameters: Parameters) -> tuple[Gaps, ...]:
    """Each segment's headway at its start and at its end."""
    return tuple(
        (
            parameters.headway if start.departure_headway is None else start.departure_headway,
            parameters.headway if end.arrival_headway is None else end.arrival_headway,
        )
        for start, end in pairwise(case.stations)
    )


class Headways:
    """Trains are known by their place in the case, and a pair has the lower place first."""

    def __init__(self, runs: Sequence[Run], needed: Sequence[Gaps], keep_order: bool) -> None:
        self.runs, self.needed, self.keep_order = runs, needed, keep_order
        self._meetings: dict[Pair, dict[int, Meeting]] = {}
        self._neighbours: dict[int, list[Pair]] = {}
        # The range of every train at both ends of every segment; NaN where it does not run.
        self._earliest, self._latest = np.full((2, len(runs), 2 * len(needed)), np.nan)
        for train, run in enumerate(runs):
            events = slice(2 * run.first_station, 2 * run.segments.stop)
            self._earliest[train, events], self._latest[train, events] = run.earliest, run.latest

    def neighbours(self, train: int) -> list[Pair]:
        """The train's pairs with all others that can come within a headway of it."""
        if train not in self._neighbours:
            needed, shape = np.maximum(np.ravel(self.needed), 1), (len(self.runs), -1, 2)
            not_after = (self._earliest - self._latest[train] < needed).reshape(shape).any(2)
            not_before = (self._earliest[train] - self._latest < needed).reshape(shape).any(2)
            others = np.flatnonzero((not_after & not_before).any(1)).tolist()
            self._neighbours[train] = [
                (min(train, other), max(train, other)) for other in others if other != train
            ]
        return self._neighbours[train]

    def close_pairs(self, among: Iterable[int] | None = None) -> list[Pair]:
        """The pairs that can meet, of some trains or of all."""
        trains = range(len(self.runs)) if among is None else among
        return sorted({pair for train in trains for pair in self.neighbours(train)})

    def meetings(self, pair: Pair) -> dict[int, Meeting]:
        """The rule on each segment that two trains share, where there is one."""
        if pair not in self._meetings:
            today = (self.runs[train].times for train in pair)
            every = (self._meeting(*gaps) for gaps in self.gaps(pair, *today))
            self._meetings[pair] = {meeting.segment: meeting for meeting in every if meeting}
        return self._meetings[pair]

    def gaps(self, pair: Pair, first: Times, second: Times) -> Iterator[tuple[int, int, int]]:
        """Each shared segment, and how long after the first train the second starts and ends it."""
        one, other = self.runs[pair[0]].first_station, self.runs[pair[1]].first_station
        start = max(one, other)
        gaps = list(map(sub, second[2 * (start - other) :], first[2 * (start - one) :]))
        return zip(count(start), gaps[::2], gaps[1::2], strict=False)

    def broken(self, pair: Pair, first: Times, second: Times) -> Iterator[int]:
        """The segments on which two trains, each within its own bounds, break the rule."""
        for segment, leaving, arriving in self.gaps(pair, first, second):
            start, end = self.needed[segment]
            apart = (leaving >= start and arriving >= end) or (
                -leaving >= start and -arriving >= end
            )
            if self.keep_order or not apart:
                meeting = self.meetings(pair).get(segment)
                if meeting and not meeting.allows(leaving, arriving):
                    yield segment

    def _meeting(self, segment: int, leaving: int, arriving: int) -> Meeting | None:
        if leaving * arriving < 0:
            return Meeting(segment, None, None, (leaving, arriving)) if self.keep_order else None
        needed = self.needed[segment]
        kept = min(needed[0], abs(leaving)), min(needed[1], abs(arriving))
        swapped = None if self.keep_order else needed
        if (leaving, arriving) >= (0, 0):
            return Meeting(segment, ahead=kept, behind=swapped)
        return Meeting(segment, ahead=swapped, behind=kept)


@lru_cache(maxsize=4)
def headways_of(today: Case, parameters: Parameters) -> Headways:
    """Remembered, since a solve checks many timetables of one case."""
    runs = runs_of(today, parameters)
    return Headways(runs, needed_gaps(today, parameters), parameters.keep_order)
