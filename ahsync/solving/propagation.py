"""Constraint propagation: raising the bounds of integer variables until all constraints agree.

This is the engine of a solver by lazy clause generation (Ohrimenko, Stuckey and Codish, 2009), for
difference constraints that can be switched on. It knows nothing of railways. `encoding` puts a
network into its terms, `learning` analyses its conflicts, and `orders` makes its decisions.

- Variables come in pairs: variable 2n + 1 is variable 2n with its sign turned. So an upper bound on
  one is a lower bound on the other, and only lower bounds need to be kept.
- A *literal* says that a variable is at least some value.
- A *switch* is a variable with two values, and is *on* at the higher. Its negation is then off.
- An *arc* says that head >= tail + length, as long as its switch is on.
- A *nogood* is a list of literals that cannot all hold. A *conflict* is one whose literals all do.
- The *trail* records every rise of a bound with its cause, so that it can be explained and undone.
  It is divided into *levels*, each of which begins with a decision or with assumptions.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import starmap
from typing import TypeVar

import numpy as np

from ahsync.domain.arrays import Ints

# (variable, least), which says that variable >= least. It is a plain pair, and is always unpacked
# into names, because a search makes millions of them.
Literal = tuple[int, int]
NO_ENTRY = -1
_Variables = TypeVar("_Variables", int, Ints)


def negated(variable: _Variables) -> _Variables:
    """The same variable with its sign turned."""
    return variable ^ 1


def on_value(switch: _Variables) -> _Variables:
    """The value at which a switch is on. An even switch is 0 or 1, so an odd one is -1 or 0."""
    return 1 - switch % 2


def on(switch: int) -> Literal:
    return switch, on_value(switch)


def off(switch: int) -> Literal:
    return on(negated(switch))


def opposite(literal: Literal) -> Literal:
    """The literal that holds exactly if this one does not: x < k is the same as -x >= 1 - k."""
    variable, least = literal
    return negated(variable), 1 - least


@dataclass(slots=True)
class Arc:
    """The constraint head >= tail + length, which applies if `switch` has the value `switch_on`."""

    tail: int
    head: int
    length: int
    switch: int
    switch_on: int
    slack_until: int  # while the tail is at most this, any value of the head keeps the arc


# Why a bound rose: an arc pushed it, some literals together imply it, or (None) it was decided.
Cause = Arc | list[Literal] | None


@dataclass(slots=True)
class TrailEntry:
    """One rise of a variable's lower bound, from `old_value` to `value`."""

    variable: int
    value: int
    old_value: int
    previous: int  # the place on the trail of the same variable's rise before, or NO_ENTRY
    cause: Cause


class _ArcsByVariable(dict[int, list[Arc]]):
    """Lists of arcs, each made when it is first asked for. A search touches few of the variables.

    `table` has the fields of an arc in each row. `variable` says by arc whose list it is in, and
    `order` sorts the arcs by that.
    """

    def __init__(self, table: Ints, variable: Ints, order: Ints, variable_count: int) -> None:
        self._table = table
        self._order = order
        self._starts = np.searchsorted(variable[order], np.arange(variable_count + 1)).tolist()

    def __missing__(self, variable: int) -> list[Arc]:
        rows = self._order[self._starts[variable] : self._starts[variable + 1]]
        arcs = self[variable] = list(starmap(Arc, self._table[rows].tolist()))
        return arcs


class Propagator:
    """The current bounds of the variables, and how each came about.

    It is made from each variable's `floor`, the lower bound that always holds, and from four arrays
    by arc. The floors must already keep the arcs that are always on.

    Attributes:
        low: By variable, its lower bound now.
        trail: Every rise of a bound that still stands, oldest first.
        latest_entry: By variable, the place on the trail of its last rise, or NO_ENTRY.
        level_starts: The place on the trail at which level 1 begins, then level 2, and so on.
        arcs_from: By variable, the arcs whose tail it is, in the order of `slack_until`.
        arcs_switched_by: By variable, the arcs whose switch it is.
    """

    def __init__(self, floor: Ints, tail: Ints, head: Ints, length: Ints, switch: Ints) -> None:
        # Each arc also stands mirrored, as -tail >= -head + length, which passes on upper bounds.
        tail, head = np.append(tail, negated(head)), np.append(head, negated(tail))
        length, switch = np.tile(length, 2), np.tile(switch, 2)
        slack_until = floor[head] - length
        table = np.stack([tail, head, length, switch, on_value(switch), slack_until], axis=1)
        by_tail, by_switch = np.lexsort((slack_until, tail)), np.argsort(switch, kind="stable")
        self.arcs_from = _ArcsByVariable(table, tail, by_tail, len(floor))
        self.arcs_switched_by = _ArcsByVariable(table, switch, by_switch, len(floor))

        self.floor = floor
        self.low: list[int] = floor.tolist()
        self.trail: list[TrailEntry] = []
        self.latest_entry = [NO_ENTRY] * len(floor)
        self.level_starts: list[int] = []
        self._propagated = 0  # how many entries of the trail have been passed on
        self._nogoods_watching: defaultdict[int, list[list[Literal]]] = defaultdict(list)

    def high(self, variable: int) -> int:
        """A variable's upper bound now."""
        return -self.low[negated(variable)]

    def holds(self, literal: Literal) -> bool:
        variable, least = literal
        return self.low[variable] >= least

    def require(self, variable: int, least: int, cause: Cause = None) -> list[Literal] | None:
        """Make a literal hold. Returns a conflict if that leaves the variable no value."""
        low = self.low
        if least <= low[variable]:
            return None
        previous = self.latest_entry[variable]
        self.latest_entry[variable] = len(self.trail)
        self.trail.append(TrailEntry(variable, least, low[variable], previous, cause))
        low[variable] = least
        high = -low[negated(variable)]
        if least > high:
            return [(variable, high + 1), (negated(variable), -high)]
        return None

    def propagate(self) -> list[Literal] | None:
        """Pass on every new rise along arcs and nogoods. Returns the first conflict, if any."""
        low, trail = self.low, self.trail
        while self._propagated < len(trail):
            entry = trail[self._propagated]
            self._propagated += 1
            variable = entry.variable
            if entry.value < low[variable]:
                continue  # it has risen again since, and that later entry will do
            if conflict := self._push_heads(variable, entry.value):
                return conflict
            # A switch that has risen is on, so its arcs apply from now on.
            for arc in self.arcs_switched_by[variable]:
                if conflict := self.require(arc.head, low[arc.tail] + arc.length, arc):
                    return conflict
            if variable in self._nogoods_watching and (conflict := self._check_nogoods(variable)):
                return conflict
        return None

    def forbid(self, nogood: list[Literal]) -> None:
        """Add a nogood: from now on, once all its literals but one hold, that one is ruled out.

        Nothing can follow from a nogood while two of its literals do not hold. So only the first
        two are watched, as in a SAT solver. A nogood of one literal is not kept.
        """
        if len(nogood) > 1:
            for variable, _ in nogood[:2]:
                self._nogoods_watching[variable].append(nogood)

    def open_level(self) -> None:
        self.level_starts.append(len(self.trail))

    def merge_last_level(self) -> None:
        """Make the last level a part of the one before, so that the two are undone together."""
        self.level_starts.pop()

    def backtrack(self, level: int) -> None:
        """Undo all levels after this one."""
        if level >= len(self.level_starts):
            return
        start = self.level_starts[level]
        low, latest_entry = self.low, self.latest_entry
        for entry in reversed(self.trail[start:]):
            low[entry.variable] = entry.old_value
            latest_entry[entry.variable] = entry.previous
        del self.trail[start:]
        del self.level_starts[level:]
        self._propagated = min(self._propagated, start)

    def reset(self) -> None:
        """Undo all levels, and drop all nogoods."""
        self.backtrack(0)
        self._nogoods_watching.clear()

    def _push_heads(self, tail: int, value: int) -> list[Literal] | None:
        """Pass a variable's new bound on along the arcs that leave it.

        An arc that is on raises its head. An arc that is undecided is switched off if its head
        could no longer keep it.
        """
        low = self.low
        for arc in self.arcs_from[tail]:
            if value <= arc.slack_until:
                break  # and so it is for all arcs after this one
            needed = value + arc.length
            if needed <= low[arc.head]:
                continue
            if low[arc.switch] == arc.switch_on:
                if conflict := self.require(arc.head, needed, arc):
                    return conflict
                continue
            high = -low[negated(arc.head)]
            if needed > high and -low[negated(arc.switch)] >= arc.switch_on:
                no_room = [(tail, high + 1 - arc.length), (negated(arc.head), -high)]
                self.require(negated(arc.switch), 1 - arc.switch_on, no_room)
        return None

    def _check_nogoods(self, variable: int) -> list[Literal] | None:
        """Visit the nogoods that watch a variable which has risen.

        Where the watched literal now holds, the nogood watches another that does not. If there is
        none, its other watched literal is the last one left, and must not hold.
        """
        low, nogoods = self.low, self._nogoods_watching[variable]
        for place in reversed(range(len(nogoods))):
            nogood = nogoods[place]
            first_variable, _ = nogood[0]
            if first_variable == variable:  # put this variable's literal second
                nogood[0], nogood[1] = nogood[1], nogood[0]
            (other, other_least), (_, least) = nogood[0], nogood[1]
            if least > low[variable] or other_least > -low[negated(other)]:
                continue  # this literal does not hold yet, or the other one never will
            for index in range(2, len(nogood)):
                candidate, candidate_least = nogood[index]
                if low[candidate] < candidate_least:
                    nogood[1], nogood[index] = nogood[index], nogood[1]
                    self._nogoods_watching[candidate].append(nogood)
                    del nogoods[place]
                    break
            else:
                if conflict := self.require(*opposite(nogood[0]), nogood[1:]):
                    return conflict
        return None
