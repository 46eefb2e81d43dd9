"""A planner's limits in the search for orders: bounds that force too much change contradict it."""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np

from ahsync.model.change import Change, Measure
from ahsync.solving.propagation import Bound, Propagator


class LimitCheck:
    """Adds up the change that the bounds force, and says when that exceeds a limit.

    `counted` gathers the trains that any such contradiction has rested on.
    """

    def __init__(self, change: Change, limits: Mapping[Measure, int]) -> None:
        self._change, self._limits = change, limits
        self._size = 2 * len(change.end_count)
        self._places: list[int] = []  # on the trail, of the bounds that displace a node
        self._always: list[int] | None = None
        self.counted: set[int] = set()

    def exceeded(self, bounds: Propagator) -> list[Bound] | None:
        """Bounds that alone use more than a limit, if there are any."""
        trail, since = bounds.trail, bounds.levels[-1]
        if self._always is None:
            self._always = np.flatnonzero(bounds.floor[: self._size] > 0).tolist()
        del self._places[bisect_left(self._places, since) :]
        self._places += [
            place
            for place in range(since, len(trail))
            if (entry := trail[place]).value > 0 >= entry.old_value and entry.variable < self._size
        ]
        displaced = self._always + [trail[place].variable for place in self._places]
        for measure, most in self._limits.items():
            find = self._too_much_shift if measure == "shift" else self._too_many_trains
            if (conflict := find(displaced, bounds.low, most)) is not None:
                return conflict
        return None

    def _too_many_trains(
        self, displaced: list[int], low: list[int], most: int
    ) -> list[Bound] | None:
        trains_at, first = self._change.trains_at, dict[int, int]()
        for variable in displaced:
            for train in trains_at[variable // 2]:
                first.setdefault(train, variable)
            if len(first) > most:
                self.counted.update(first)
                return [(variable, 1) for variable in first.values()]
        return None

    def _too_much_shift(
        self, displaced: list[int], low: list[int], most: int
    ) -> list[Bound] | None:
        ends = self._change.ends_at
        displaced = [variable for variable in displaced if ends[variable // 2]]
        spare = sum(ends[variable // 2] * low[variable] for variable in displaced) - most - 1
        if spare < 0:
            return None
        conflict = []
        for variable in reversed(displaced):
            # The weaker the bounds, the more they teach.
            given = min(spare // ends[variable // 2], low[variable])
            spare -= given * ends[variable // 2]
            if low[variable] > given:
                conflict.append((variable, low[variable] - given))
                self.counted.update(self._change.trains_at[variable // 2])
        return conflict
