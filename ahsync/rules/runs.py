"""A complete train as a chain of events, with the range that its own rules leave to each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from operator import le
from typing import cast

from ahsync.domain.case import Case, Train
from ahsync.domain.parameters import Parameters

Times = tuple[int, ...]
_UNBOUNDED = 10**7


@dataclass(frozen=True)
class Run:
    """Events are numbered as in `Train.times`, which `times` holds for today.

    `steps` has the least and most time from each event to the next: running, dwell, running, ...
    """

    first_station: int
    times: Times
    steps: tuple[tuple[int, int], ...]
    earliest: Times
    latest: Times
    longest_journey: int | None = None

    @property
    def segments(self) -> range:
        """Segment s leads from station s to station s + 1."""
        return range(self.first_station, self.first_station + len(self.times) // 2)

    @property
    def is_possible(self) -> bool:
        """Whether narrowing has left every event a minute."""
        return all(map(le, self.earliest, self.latest))

    def departure_on(self, segment: int) -> int:
        """The event that starts a segment. The next one ends it."""
        return 2 * (segment - self.first_station)

    def allows(self, times: Times) -> bool:
        return all(a <= t <= b for a, t, b in zip(self.earliest, times, self.latest, strict=True))

    def narrowed(self, event: int, earliest: int, latest: int) -> "Run":
        """Restrict one event, and pass the effect along the run."""
        low, high = list(self.earliest), list(self.latest)
        low[event], high[event] = max(low[event], earliest), min(high[event], latest)
        self._propagate(low, high)
        if self.longest_journey is not None:
            low[0] = max(low[0], low[-1] - self.longest_journey)
            high[-1] = min(high[-1], high[0] + self.longest_journey)
            self._propagate(low, high)
        return replace(self, earliest=tuple(low), latest=tuple(high))

    def held_at(self, times: Times) -> "Run":
        return replace(self, earliest=times, latest=times)

    def least_shift(self, event: int, minute: int) -> float:
        """The smallest shift that lets an event take place at that minute, on an empty line."""
        ahead, behind = self.steps[:event], self.steps[event:]
        since, until = minute - self.times[0], self.times[-1] - minute
        return (_excess(since, ahead) + _excess(until, behind)) / 2

    def _propagate(self, low: list[int], high: list[int]) -> None:
        for event, (least, most) in enumerate(self.steps):
            low[event + 1] = max(low[event + 1], low[event] + least)
            high[event + 1] = min(high[event + 1], high[event] + most)
        for event, (least, most) in reversed(list(enumerate(self.steps))):
            low[event] = max(low[event], low[event + 1] - most)
            high[event] = min(high[event], high[event + 1] - least)


def _excess(duration: int, steps: Sequence[tuple[int, int]]) -> int:
    least, most = sum(step[0] for step in steps), sum(step[1] for step in steps)
    return max(least - duration, duration - most, 0)


def shift(old: Times, new: Times) -> float:
    """Equation 30."""
    return (abs(new[0] - old[0]) + abs(new[-1] - old[-1])) / 2


def leeway(train: Train, parameters: Parameters) -> int:
    """How far either end of a train may move (equations 12-15)."""
    return (parameters.window if train.window is None else train.window) // 2


def steps_of(train: Train) -> tuple[tuple[int, int], ...]:
    steps = []
    for call, following in pairwise(train.calls):
        dwell = (following.min_dwell, following.max_dwell) if following.stop else (0, 0)
        steps += [(call.min_run, call.max_run), dwell]
    return cast("tuple[tuple[int, int], ...]", tuple(steps[:-1]))


def runs_of(today: Case, parameters: Parameters) -> tuple[Run, ...]:
    return tuple(_run(today, train, parameters) for train in today.trains)


def _run(today: Case, train: Train, parameters: Parameters) -> Run:
    times, growth = train.times, parameters.max_journey_growth
    run = Run(
        first_station=today.position[train.calls[0].station],
        times=times,
        steps=steps_of(train),
        earliest=(0,) * len(times),  # nothing happens before the service day starts
        latest=(_UNBOUNDED,) * len(times),
        longest_journey=None if growth is None else times[-1] - times[0] + growth,
    )
    if train.name in parameters.locked_trains:
        return run.held_at(times)
    reach = leeway(train, parameters)
    for end in (0, len(times) - 1):
        run = run.narrowed(end, times[end] - reach, times[end] + reach)
    return run


def retimed(today: Case, timetable: Sequence[Times]) -> Case:
    """The same case with other times."""
    trains = tuple(map(_retimed_train, today.trains, timetable))
    return replace(today, trains=trains)


def _retimed_train(train: Train, times: Times) -> Train:
    if times == train.times:
        return train
    padded = (None, *times, None)
    calls = tuple(
        replace(call, arrival=padded[2 * place], departure=padded[2 * place + 1])
        for place, call in enumerate(train.calls)
    )
    return replace(train, calls=calls)
