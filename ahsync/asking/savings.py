"""What one more train would save airport travellers, for every minute at which it could leave.

For one origin, a ride's saving depends only on when it leaves, and on how much slower it is than
today's fastest. So one table for each origin serves all patterns, and a pattern's savings are the
sum of one slice from each origin at which it stops.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ahsync.asking.free_paths import DEPARTURES
from ahsync.demand.demand import Demand
from ahsync.demand.travellers import Travellers
from ahsync.domain.arrays import Floats, Ints
from ahsync.rules.events import Events


class Ride(NamedTuple):
    """What a pattern offers one `group` of travellers at one `origin`.

    It is there `after_start` minutes after its own start, and is `slower` than today's fastest
    ride.
    """

    group: int
    origin: int
    after_start: int
    slower: int


def rides_by_pattern(demand: Demand, patterns: Events) -> list[list[Ride]]:
    """For each pattern, those of its rides that could be of use to anybody."""
    by_pattern: list[list[Ride]] = [[] for _ in patterns.first]
    minute = patterns.today - patterns.today[patterns.first][patterns.train]
    for number, group in enumerate(demand.travellers):
        rides = group.rides(patterns)
        duration = abs(minute[rides.arrives] - minute[rides.leaves])
        slower = duration - group.origins.fastest[rides.origin]
        is_useful = (group.origins.share[rides.origin] > 0) & (slower < group.loss.longest)
        columns = patterns.train[rides.leaves], rides.origin, minute[rides.leaves], slower
        for pattern, *ride in np.stack(columns, axis=1)[is_useful].tolist():
            by_pattern[pattern].append(Ride(number, *ride))
    return by_pattern


class Savings:
    """The savings on top of the `running` trains, with today's shares, scale and fastest rides."""

    def __init__(self, demand: Demand, running: Events, minutes: int) -> None:
        self._groups, self._minutes = demand.travellers, minutes
        self._waits = [g.choices(g.rides(running), running.today).wait for g in self._groups]
        self._tables: dict[tuple[int, int], Floats] = {}

    def by_departure(self, rides: list[Ride]) -> Floats:
        """For each minute of departure, what a pattern with these rides saves."""
        savings = np.zeros(DEPARTURES)
        for group, origin, after_start, slower in rides:
            if (group, origin) not in self._tables:
                waits = self._waits[group][origin]
                self._tables[group, origin] = _table(
                    self._groups[group], origin, waits, self._minutes
                )
            savings += self._tables[group, origin][slower, after_start : after_start + DEPARTURES]
        return savings


def _table(travellers: Travellers, origin: int, waits: Ints, minutes: int) -> Floats:
    """What one more ride saves an origin's travellers, who have these waits by deadline without it.

    Row s is for a ride that is s minutes slower than the fastest, and column m for its time at the
    origin. Those who would wait x for it gain if that is less than their wait now, and are in time
    if x is at least s. So row s is the sum of the gains at each x from s on.
    """
    longest, sign = travellers.loss.longest, travellers.sign
    # On the travellers' clock, the deadline at which the earliest ride would have no wait.
    first_ideal = min(0, sign * (minutes - 1)) + int(travellers.origins.fastest[origin])
    place = travellers.deadlines - first_ideal
    is_near = (place >= 0) & (place < minutes + longest - 1)
    people, lost_now = np.zeros((2, minutes + longest - 1))
    people[place[is_near]] = travellers.origins.share[origin] * travellers.people[is_near]
    lost_now[place[is_near]] = travellers.loss.minutes(waits[is_near])

    lost_then = travellers.loss.minutes(np.arange(longest))[:, None]
    gains = (sliding_window_view(lost_now, minutes) - lost_then).clip(0)
    gains *= sliding_window_view(people, minutes)
    table: Floats = np.cumsum(gains[::-1], axis=0)[::-1, ::sign]
    return table
