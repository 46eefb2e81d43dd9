"""Passing lower bounds along arcs, and learning from a contradiction (lazy clause generation).

Variables come in pairs: `v ^ 1` is `v` with its sign turned, so an upper bound is a lower one too.
A *switch* is a variable with two values, and is on at the higher: 1 if `v` is even, and else 0.
"""

from bisect import bisect_right
from collections import defaultdict
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ahsync.rules.events import Ints

Bound = tuple[int, int]  # a variable, and the least that it is
# Why a bound holds: an arc's tail, length and switch; other bounds; or None for a decision.
Cause = tuple[int, int, int] | list[Bound] | None
# Above which value an arc can push at all, its head, length and switch, and that switch's "on".
Push = tuple[int, int, int, int, int]


def on(switch: int) -> Bound:
    return switch, 1 - (switch & 1)


def opposite(bound: Bound) -> Bound:
    return bound[0] ^ 1, 1 - bound[1]


class Refutation(NamedTuple):
    """Assumed bounds that cannot all hold, and the variables that this was worked out through."""

    nogood: list[Bound]
    through: set[int]


class Propagator:
    """While its switch is on, an arc keeps its head at least its length above its tail."""

    def __init__(self, floor: Ints, tail: Ints, head: Ints, length: Ints, switch: Ints) -> None:
        tail, head = np.append(tail, head ^ 1), np.append(head, tail ^ 1)
        length, switch = np.tile(length, 2), np.tile(switch, 2)
        idle = floor[head] - length
        order = np.lexsort((idle, tail))
        self._arcs = np.stack([idle, head, length, switch, 1 - (switch & 1)], axis=1)[order]
        self._starts: list[int] = np.searchsorted(tail[order], np.arange(len(floor) + 1)).tolist()
        order = np.argsort(switch, kind="stable")
        self._switched = np.stack([tail, head, length], axis=1)[order]
        self._switch_starts: list[int] = np.searchsorted(
            switch[order], np.arange(len(floor) + 1)
        ).tolist()
        self._lists: dict[int, tuple[list[Push], list[list[int]]]] = {}
        self.floor = floor
        self.low: list[int] = floor.tolist()
        # Each raised bound, with the value and the entry that it replaced, and its cause.
        self.trail: list[tuple[int, int, int, int, Cause]] = []
        self.levels: list[int] = []  # where on the trail each level begins
        self._entry, self._passed = [-1] * len(floor), 0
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

    def holds(self, bound: Bound) -> bool:
        return self.low[bound[0]] >= bound[1]

    def forbid(self, nogood: list[Bound]) -> None:
        """These must not all hold. Only the first two are watched, until one of them does."""
        for variable, _ in nogood[:2] if nogood[1:] else ():
            self._watching[variable].append(nogood)

    def forget(self) -> None:
        self.backtrack(0)
        self._watching.clear()

    def require(self, variable: int, value: int, cause: Cause = None) -> list[Bound] | None:
        """Raise a bound, or return bounds that contradict each other."""
        low = self.low
        if value > low[variable]:
            self.trail.append((variable, value, low[variable], self._entry[variable], cause))
            self._entry[variable], low[variable] = len(self.trail) - 1, value
            if value + low[variable ^ 1] > 0:
                return [(variable, 1 - low[variable ^ 1]), (variable ^ 1, low[variable ^ 1])]
        return None

    def propagate(self) -> list[Bound] | None:
        """Pass on all that was raised, up to the first contradiction."""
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
                elif needed + (room := low[head ^ 1]) > 0 and low[switch ^ 1] + is_on < 1:
                    require(switch ^ 1, 1 - is_on, [(tail, 1 - room - length), (head ^ 1, room)])
            for start, head, length in switched:
                if conflict := require(head, low[start] + length, (start, length, tail)):
                    return conflict
            if tail in self._watching and (conflict := self._wake(tail)):
                return conflict
        return None

    def backtrack(self, level: int) -> None:
        if level < len(self.levels):
            start = self.levels[level]
            for variable, _, value, entry, _ in reversed(self.trail[start:]):
                self.low[variable], self._entry[variable] = value, entry
            del self.trail[start:], self.levels[level:]
            self._passed = min(self._passed, start)

    def learn(self, conflict: list[Bound], assumed: int) -> Refutation | None:
        """Go back to where a contradiction began and rule it out, unless the levels that are
        `assumed` hold its whole cause."""
        needs: dict[int, int] = {}
        entries: list[int] = []
        refutation, bounds = Refutation([], set()), conflict
        while True:
            for variable, value in bounds:
                refutation.through.add(variable)
                entry = self._entry[variable]
                while entry >= 0 and self.trail[entry][2] >= value:
                    entry = self.trail[entry][3]
                if entry >= 0:
                    if entry not in needs:
                        heappush(entries, -entry)
                    needs[entry] = max(needs.get(entry, value), value)
            if not entries:
                return refutation
            entry = -heappop(entries)
            level = bisect_right(self.levels, entry)
            is_alone = level > assumed and (not entries or -entries[0] < self.levels[level - 1])
            variable, *_, cause = self.trail[entry]
            # A bound that crossed its opposite teaches nothing until its cause stands for it.
            if is_alone and (bounds is not conflict or cause is None):
                self._rule_out(needs, assumed)
                return None
            value = needs.pop(entry)
            if cause is None:
                refutation.nogood.append((variable, value))
            bounds = (
                [(cause[0], value - cause[1]), on(cause[2])]
                if isinstance(cause, tuple)
                else cause or []
            )

    def _rule_out(self, needs: dict[int, int], assumed: int) -> None:
        latest: dict[int, int] = {}
        for entry in sorted(needs, reverse=True):
            latest.setdefault(self.trail[entry][0], entry)
        nogood = [(variable, needs[entry]) for variable, entry in latest.items()]
        levels = [bisect_right(self.levels, entry) for entry in list(latest.values())[1:2]]
        self.backtrack(max([assumed, *levels]))
        self.require(*opposite(nogood[0]), nogood[1:])
        self.forbid(nogood)

    def _wake(self, variable: int) -> list[Bound] | None:
        low, nogoods = self.low, self._watching[variable]
        for place in reversed(range(len(nogoods))):
            nogood = nogoods[place]
            if nogood[0][0] == variable:
                nogood[0], nogood[1] = nogood[1], nogood[0]
            other, least = nogood[0]
            if nogood[1][1] > low[variable] or least + low[other ^ 1] > 0:
                continue
            for index in range(2, len(nogood)):
                if low[nogood[index][0]] < nogood[index][1]:
                    nogood[1], nogood[index] = nogood[index], nogood[1]
                    self._watching[nogood[1][0]].append(nogood)
                    del nogoods[place]
                    break
            else:
                if conflict := self.require(other ^ 1, 1 - least, nogood[1:]):
                    return conflict
        return None
