"""An event is a train's arrival or departure at a station. Every rule is about times of events."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, Mask, flat
from ahsync.domain.case import Case, Train

Times = tuple[int, ...]


class Event(NamedTuple):
    """A train's place in the case, and a place in its `times`. With no train, a fixed minute."""

    train: int | None
    index: int  # type: ignore[assignment]

    def minute(self, case: Case) -> int:
        return self.index if self.train is None else case.trains[self.train].times[self.index]

    def station(self, case: Case) -> str | None:
        if self.train is None:
            return None
        return case.trains[self.train].calls[(self.index + 1) // 2].station


def stay(train: Train, station: str) -> tuple[int, int]:
    """Where a complete train's arrival and departure stand in its times. At an end, they agree."""
    leaving = 2 * [call.station for call in train.calls].index(station)
    return max(leaving - 1, 0), min(leaving, len(train.times) - 1)


class Events:
    """The events of a complete case, numbered train after train, so that rules can be arrays."""

    def __init__(self, case: Case) -> None:
        self.case = case
        counts = [len(train.times) for train in case.trains]
        ends = np.cumsum(counts, dtype=np.int64)
        self.first: Ints = ends - counts
        self.last: Ints = ends - 1
        self.train: Ints = np.repeat(np.arange(len(counts)), counts)
        self.today = flat(train.times for train in case.trains)
        places = ([case.position[call.station] for call in t.calls] for t in case.trains)
        self.station = flat(
            [place for place in train_places for _ in range(2)][1:-1] for train_places in places
        )

    @cached_property
    def is_departure(self) -> Mask:
        """For each event. Every train has an even number of events, and begins with a departure."""
        return np.tile([True, False], len(self.today) // 2)

    @cached_property
    def is_stop(self) -> Mask:
        """For each event, whether passengers can get on or off there."""
        ways = (
            [call.stop and way for call in train.calls for way in (call.alighting, call.boarding)]
            for train in self.case.trains
        )
        return flat(of_train[1:-1] for of_train in ways).astype(bool)

    @cached_property
    def platform(self) -> Ints:
        """For each event, a number for its station and its train's heading."""
        runs_up = self.station[self.last] < self.station[self.first]
        return 2 * self.station + runs_up[self.train]

    def event(self, number: int) -> Event:
        train = int(self.train[number])
        return Event(train, number - int(self.first[train]))

    def train_name(self, event: int) -> str:
        return self.case.trains[int(self.train[event])].name

    def station_name(self, event: int) -> str:
        return self.case.stations[int(self.station[event])].name

    def timetable(self, minutes: Ints) -> list[Times]:
        every = minutes.tolist()
        return [tuple(every[a : b + 1]) for a, b in zip(self.first, self.last, strict=True)]


def other_end(events: Ints) -> Ints:
    """The arrival that follows each departure, and the departure before each arrival."""
    return events ^ 1
