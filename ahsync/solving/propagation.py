"""Passing lower bounds along arcs, and learning from a contradiction.

This is lazy clause generation. Variables come in pairs, each
the other with its sign turned, so an upper bound is a lower bound too. A *switch* is a variable
with two values, and is on at the higher.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple, TypeVar

import numpy as np

from ahsync.domain.arrays import Ints

Bound = tuple[int, int]  # a variable, and the least that it is
# Why a bound holds: an arc's tail, length and switch; other bounds; or None for a decision.
Cause = tuple[int, int, int] | list[Bound] | None
# Above which value an arc can push at all, its head, length and switch, and that switch's "on".
Push = tuple[int, int, int, int, int]
_Variables = TypeVar("_Variables", int, Ints)


def negated(variable: _Variables) -> _Variables:
    """The same variable with its sign turned: 2n and 2n + 1 are such a pair."""
    return variable ^ 1


def on_value(switch: _Variables) -> _Variables:
    """An even switch is 0 or 1, so its negation is -1 or 0."""
    return 1 - switch % 2


def on(switch: int) -> Bound:
    return switch, on_value(switch)


def opposite(bound: Bound) -> Bound:
    """The bound that holds exactly if this one does not."""
    variable, least = bound
    return negated(variable), 1 - least


class Entry(NamedTuple):
    """One rise of a variable's bound. `previous` is the place on the trail of the rise before."""

    variable: int
    value: int
    old_value: int
    previous: int
    cause: Cause


class Refutation(NamedTuple):
    """Assumed bounds that cannot all hold, and the variables that this was worked out through."""

    nogood: list[Bound]
    through: set[int]


class Propagator:
    """The lower bound of each variable, in `low`, and the `trail` of how each came about.

    While its switch is on, an arc keeps its head at least its length above its tail. Each
    decision or assumption opens a level, and `levels` has where on the trail each begins.
    """

    def __init__(self, floor: Ints, tail: Ints, head: Ints, length: Ints, switch: Ints) -> None:
        tail, head = np.append(tail, negated(head)), np.append(head, negated(tail))
        length, switch = np.tile(length, 2), np.tile(switch, 2)
        idle = floor[head] - length
        order = np.lexsort((idle, tail))
        self._arcs = np.stack([idle, head, length, switch, on_value(switch)], axis=1)[order]
        self._starts: list[int] = np.searchsorted(tail[order], np.arange(len(floor) + 1)).tolist()
        order = np.argsort(switch, kind="stable")
        self._switched = np.stack([tail, head, length], axis=1)[order]
        self._switch_starts: list[int] = np.searchsorted(
            switch[order], np.arange(len(floor) + 1)
        ).tolist()
        self._lists: dict[int, tuple[list[Push], list[list[int]]]] = {}
        self.floor = floor
        self.low: list[int] = floor.tolist()
        self.trail: list[Entry] = []
        self.levels: list[int] = []
        self._latest_entry, self._passed = [-1] * len(floor), 0
        self._watching: defaultdict[int, list[list[Bound]]] = defaultdict(list)

    def arcs_of(self, variable: int) -> tuple[list[Push], list[list[int]]]:
        """The arcs that leave it, and the tail, head and length of those that it switches."""
        if (lists := self._lists.get(variable)) is None:
            own = self._arcs[self._starts[variable] : self._starts[variable + 1]]
            switched = self._switched[
                self._switch_starts[variable] : self._switch_starts[variable + 1]
            ]
            lists = self._lists[variable] = own.tolist(), switched.tolist()
        return lists

    def high(self, variable: int) -> int:
        return -self.low[negated(variable)]

    def holds(self, bound: Bound) -> bool:
        variable, least = bound
        return self.low[variable] >= least

    def forbid(self, nogood: list[Bound]) -> None:
        """These must not all hold. Only the first two are watched, until one of them does."""
        for variable, _ in nogood[:2] if nogood[1:] else ():
            self._watching[variable].append(nogood)

    def forget(self) -> None:
        self.backtrack(0)
        self._watching.clear()

    def require(self, variable: int, value: int, cause: Cause = None) -> list[Bound] | None:
        """Raise a bound, or return bounds that contradict each other."""
        low, latest = self.low, self._latest_entry
        if value > low[variable]:
            self.trail.append(Entry(variable, value, low[variable], latest[variable], cause))
            latest[variable], low[variable] = len(self.trail) - 1, value
            if value > (high := -low[negated(variable)]):
                return [(variable, high + 1), (negated(variable), -high)]
        return None

    def propagate(self) -> list[Bound] | None:
        """Pass on all that was raised, and return the first contradiction, if there is one."""
        low, trail, require = self.low, self.trail, self.require
        while self._passed < len(trail):
            tail, value, _, _, _ = trail[self._passed]
            self._passed += 1
            if value < low[tail]:
                continue
            pushes, switched = self.arcs_of(tail)
            for idle, head, length, switch, is_on in pushes:
                if value <= idle:
                    break
                if (needed := value + length) <= low[head]:
                    continue
                if low[switch] == is_on:
                    if conflict := require(head, needed, (tail, length, switch)):
                        return conflict
                elif needed > (high := -low[negated(head)]) and -low[negated(switch)] >= is_on:
                    no_room = [(tail, high + 1 - length), (negated(head), -high)]
                    require(negated(switch), 1 - is_on, no_room)
            for start, head, length in switched:
                if conflict := require(head, low[start] + length, (start, length, tail)):
                    return conflict
            if tail in self._watching and (conflict := self._wake(tail)):
                return conflict
        return None

    def backtrack(self, level: int) -> None:
        """Undo everything but the first so many levels."""
        if level < len(self.levels):
            start = self.levels[level]
            for variable, _, old_value, previous, _ in reversed(self.trail[start:]):
                self.low[variable], self._latest_entry[variable] = old_value, previous
            del self.trail[start:], self.levels[level:]
            self._passed = min(self._passed, start)

    def learn(self, conflict: list[Bound], assumed: int) -> Refutation | None:
        """Trace a contradiction back along the trail, replacing each bound by its cause.

        Once a single bound of the last decision's level is left (the first unique implication
        point), what remains is forbidden, the search jumps back, and this returns None. If the
        trace ends in the first `assumed` levels instead, it returns the assumptions to blame.
        """
        needs: dict[int, int] = {}  # for an entry, the value that the contradiction needs of it
        latest_first: list[int] = []
        refutation, bounds = Refutation([], set()), conflict
        while True:
            refutation.through.update(variable for variable, _ in bounds)
            self._blame(bounds, needs, latest_first)
            if not latest_first:
                return refutation
            place = -heappop(latest_first)
            entry, level = self.trail[place], bisect_right(self.levels, place)
            is_alone = not latest_first or -latest_first[0] < self.levels[level - 1]
            # A bound that crossed its opposite teaches nothing until its cause stands for it.
            if level > assumed and is_alone and (bounds is not conflict or entry.cause is None):
                self._rule_out(needs, assumed)
                return None
            value = needs.pop(place)
            if entry.cause is None:
                refutation.nogood.append((entry.variable, value))
            bounds = _reasons(entry.cause, value)

    def _blame(self, bounds: Iterable[Bound], needs: dict[int, int], heap: list[int]) -> None:
        """Note the earliest entry that gives each bound. One that always holds has none."""
        for variable, value in bounds:
            place = self._latest_entry[variable]
            while place >= 0 and self.trail[place].old_value >= value:
                place = self.trail[place].previous
            if place >= 0:
                if place not in needs:
                    heappush(heap, -place)
                needs[place] = max(needs.get(place, value), value)

    def _rule_out(self, needs: dict[int, int], assumed: int) -> None:
        """Jump back to where all these bounds hold but the latest, and require its opposite."""
        latest: dict[int, int] = {}
        for place in sorted(needs, reverse=True):
            latest.setdefault(self.trail[place].variable, place)
        nogood = [(variable, needs[place]) for variable, place in latest.items()]
        levels = [bisect_right(self.levels, place) for place in list(latest.values())[1:2]]
        self.backtrack(max([assumed, *levels]))
        self.require(*opposite(nogood[0]), nogood[1:])
        self.forbid(nogood)

    def _wake(self, variable: int) -> list[Bound] | None:
        """Where a watched bound now holds, watch another, or else rule out the last one left."""
        low, nogoods = self.low, self._watching[variable]
        for place in reversed(range(len(nogoods))):
            nogood = nogoods[place]
            if nogood[0][0] == variable:
                nogood[0], nogood[1] = nogood[1], nogood[0]
            (other, least), (_, watched) = nogood[0], nogood[1]
            if watched > low[variable] or least > -low[negated(other)]:
                continue
            for index in range(2, len(nogood)):
                candidate, needed = nogood[index]
                if low[candidate] < needed:
                    nogood[1], nogood[index] = nogood[index], nogood[1]
                    self._watching[candidate].append(nogood)
                    del nogoods[place]
                    break
            else:
                if conflict := self.require(*opposite(nogood[0]), nogood[1:]):
                    return conflict
        return None


def _reasons(cause: Cause, value: int) -> list[Bound]:
    """The bounds from which a cause gives at least this value."""
    if isinstance(cause, tuple):
        tail, length, switch = cause
        return [(tail, value - length), on(switch)]
    return cause or []
