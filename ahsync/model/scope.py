"""What a model is built from. A scope may hold the whole line or a few of its trains.

Trains and flights are known by their place in the case. Everything here is hashable, so that a
model that was solved once need not be solved again.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ahsync.rules.headways import Meeting, Pair
from ahsync.rules.runs import Run
from ahsync.rules.tracks import Crowd

Event = tuple[int, int]  # a train, and an event of its run
Slot = tuple[int, int, int]  # the same, at one minute
Sketch = tuple[tuple[Event, float], ...]  # times for some events, to start a solve from


class Lane(NamedTuple):
    """Exchanges at one point of the line that all keep the full headway from each other."""

    point: int
    number: int
    headway: int


class Exchange(NamedTuple):
    """A train's event at a transfer station: the minutes that it may take, and their flights."""

    train: int
    event: int
    lane: Lane
    flights: tuple[tuple[int, tuple[int, ...]], ...]

    @property
    def slots(self) -> list[Slot]:
        return [(self.train, self.event, minute) for minute, _ in self.flights]


@dataclass(frozen=True)
class Goal:
    """A quantity to minimize: a cost for each slot taken, and for each flight served.

    Every objective about flights is one of these, with negative costs for gains.
    """

    slots: tuple[tuple[Slot, float], ...] = ()
    flights: tuple[tuple[int, float], ...] = ()


class Hold(NamedTuple):
    """A goal that must stay at or below a value (equations 28 and 29)."""

    goal: Goal
    at_most: float


@dataclass(frozen=True)
class Scope:
    """Leaving out a train or a rule gives a relaxation; narrowing a run gives a restriction."""

    runs: tuple[tuple[int, Run], ...]
    meetings: tuple[tuple[Pair, tuple[Meeting, ...]], ...] = ()
    crowds: tuple[Crowd, ...] = ()
    exchanges: tuple[Exchange, ...] = ()
    holds: tuple[Hold, ...] = ()
    max_moved_trains: int | None = None
    max_total_shift: float | None = None

    @property
    def is_limited(self) -> bool:
        return (self.max_moved_trains, self.max_total_shift) != (None, None)
