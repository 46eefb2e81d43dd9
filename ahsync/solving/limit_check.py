"""A planner's limits as one more constraint in the search for orders.

A move variable whose lower bound is above 0 is *displaced*: its node cannot keep today's time,
whatever is decided later. If the displaced variables alone move too many trains or shift them too
far, their bounds are a conflict, from which the search learns as from any other.
"""

from bisect import bisect_left
from collections.abc import Mapping

import numpy as np

from ahsync.model.change import Change, Measure
from ahsync.solving.encoding import node_of
from ahsync.solving.propagation import Literal, Propagator


class LimitCheck:
    """Checks some limits during one call of `Orders.reach`, directly after `start_from`.

    `blamed_trains` gathers the trains that any of its conflicts has counted. If the search ends in
    a refutation, that holds for the usage of those trains alone.
    """

    def __init__(self, change: Change, limits: Mapping[Measure, int]) -> None:
        self._change = change
        self._limits = limits
        self._move_variables = 2 * len(change.end_count)
        self._always_displaced: list[int] | None = None
        self._displacing_entries: list[int] = []  # their places on the trail
        self.blamed_trains: set[int] = set()

    def exceeded(self, propagator: Propagator) -> list[Literal] | None:
        """Literals that hold now and together use more than a limit, if there are any."""
        displaced = self._displaced(propagator)
        for measure, most in self._limits.items():
            if measure == "end moves":
                conflict = self._too_much_shift(displaced, propagator.low, most)
            else:
                conflict = self._too_many_trains(displaced, most)
            if conflict is not None:
                return conflict
        return None

    def _displaced(self, propagator: Propagator) -> list[int]:
        """The displaced variables, in the order in which they became so.

        Only the last level of the trail can have changed since the call before.
        """
        if self._always_displaced is None:
            floor = propagator.floor[: self._move_variables]
            self._always_displaced = np.flatnonzero(floor > 0).tolist()
        trail, level_start = propagator.trail, propagator.level_starts[-1]
        places = self._displacing_entries
        del places[bisect_left(places, level_start) :]
        for place in range(level_start, len(trail)):
            entry = trail[place]
            if entry.old_value <= 0 < entry.value and entry.variable < self._move_variables:
                places.append(place)
        return self._always_displaced + [trail[place].variable for place in places]

    def _too_many_trains(self, displaced: list[int], most: int) -> list[Literal] | None:
        """One literal for each of the first trains to be displaced, if they are too many."""
        trains_at = self._change.trains_at
        first_variable_of_train: dict[int, int] = {}
        for variable in displaced:
            for train in trains_at[node_of(variable)]:
                first_variable_of_train.setdefault(train, variable)
            if len(first_variable_of_train) > most:
                self.blamed_trains.update(first_variable_of_train)
                return [(variable, 1) for variable in first_variable_of_train.values()]
        return None

    def _too_much_shift(
        self, displaced: list[int], low: list[int], most: int
    ) -> list[Literal] | None:
        """Bounds on the ends of trains that add up to just over the limit, if there are any.

        The weaker a conflict's literals are, the more its nogood rules out. So whatever the bounds
        have beyond the first unit over the limit is taken off them, the latest first.
        """
        ends_at = self._change.ends_at
        ends_by_variable = {v: ends for v in displaced if (ends := ends_at[node_of(v)])}
        shift = sum(ends * low[variable] for variable, ends in ends_by_variable.items())
        if shift <= most:
            return None
        surplus = shift - (most + 1)
        conflict = []
        for variable, ends in reversed(ends_by_variable.items()):
            taken_off = min(surplus // ends, low[variable])
            surplus -= taken_off * ends
            if low[variable] > taken_off:
                conflict.append((variable, low[variable] - taken_off))
                self.blamed_trains.update(self._change.trains_at[node_of(variable)])
        return conflict
