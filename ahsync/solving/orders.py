"""Finding orders in which feeders reach their targets, or the reason that there are none.

Big-M models are slow to tell whether a few trains fit, and passing on their bounds is quick. The
search stays near a valid timetable, and decides only those rules that its moves have broken.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.graphs import firsts
from ahsync.linear.watch import Watch
from ahsync.model.network import ORIGIN, MoveBound, Network
from ahsync.solving.limit_check import LimitCheck
from ahsync.solving.propagation import Bound, Propagator, negated, on, on_value, opposite

# The targets that were reached are assumed on one level, and the one being tried on the next.
_ASSUMED = 2
_ALWAYS = 2 * ORIGIN + 1


class Miss(NamedTuple):
    """Bounds of targets that cannot all hold, and the nodes in their way. None if it gave up."""

    nogood: tuple[MoveBound, ...] | None = None
    nodes: frozenset[int] = frozenset()


class Orders:
    """Moves a valid timetable toward targets, changing the order of trains where it must.

    Variable 2n of its propagator is node n's move. After the nodes come the options' switches.
    """

    def __init__(self, network: Network, watch: Watch) -> None:
        self.network, self._watch = network, watch
        self._options = np.flatnonzero(firsts(network.arcs.option) & network.arcs.is_open)
        self._switches, self._rules, self._rule_of = _number_switches(network, self._options)
        self._wide_rules = [switches for switches in self._rules if len(switches) > 2]
        self._bounds = _propagator(network, self._options, self._switches, len(self._rule_of))
        self._near: list[int] = []
        self._taken: set[int] = set()
        self._displaced: list[int] = []

    @property
    def moves(self) -> Ints:
        """A valid timetable that has every target reached so far."""
        return np.array(self._near[::2])

    def start_from(self, moves: Ints) -> None:
        """Drop all targets, and take up a valid timetable."""
        self._bounds.forget()
        self._bounds.levels.append(0)
        self._near = _signed(moves, moves).tolist()
        self._displaced = np.flatnonzero(_signed(moves, moves) > 0).tolist()
        self._taken = set(
            self._switches[self.network.arcs.kept_options(moves)[self._options]].tolist()
        )
        for switches in self._wide_rules:
            self._bounds.forbid([opposite(on(switch)) for switch in switches])

    def reach(
        self, move_bounds: Iterable[MoveBound], patience: float, limits: LimitCheck | None = None
    ) -> Miss | None:
        """Change the timetable so that it keeps these bounds, and all that were reached before.

        Returns None if it does. Else nothing changes, and the miss says why, unless the search
        gave up after more contradictions than its `patience`.
        """
        self._watch.check()
        bounds = self._bounds
        scanned, resume, conflict = len(bounds.trail), list[int](), None
        bounds.levels.append(scanned)
        for node, sign, least in move_bounds:
            conflict = conflict or bounds.require(2 * node + (sign < 0), least)
        while patience >= 0:
            conflict = conflict or bounds.propagate()
            if limits and not conflict:
                conflict = limits.exceeded(bounds)
            if conflict is not None:
                if refutation := bounds.learn(conflict, _ASSUMED):
                    bounds.backtrack(_ASSUMED - 1)
                    nogood = sorted(
                        MoveBound(v // 2, 1 - 2 * (v % 2), least) for v, least in refutation.nogood
                    )
                    nodes = (v // 2 for v in refutation.through if v < len(self._near))
                    return Miss(tuple(nogood), frozenset(nodes))
                self._watch.check()
                scanned = resume[len(bounds.levels) - _ASSUMED]
                del resume[len(bounds.levels) - _ASSUMED :]
                conflict, patience = None, patience - 1
                continue
            scanned, decision = self._next_decision(scanned)
            if (decision := decision or (self._toward_today() if limits else None)) is None:
                self._accept()
                return None
            resume.append(scanned)
            bounds.levels.append(len(bounds.trail))
            conflict = bounds.require(*decision)
        bounds.backtrack(_ASSUMED - 1)
        return Miss()

    def _next_decision(self, scanned: int) -> tuple[int, Bound | None]:
        """Look along the trail for a rule that the nearest times within the bounds break."""
        bounds, near, taken = self._bounds, self._near, self._taken
        low, trail = bounds.low, bounds.trail
        for place in range(scanned, len(trail)):
            variable, value, _, _, _ = trail[place]
            if variable >= len(near):
                if decision := self._mend(variable):
                    return place, decision
            elif value > near[variable] and value == low[variable]:
                for idle, head, length, switch, _ in bounds.arcs_of(variable)[0]:
                    if value <= idle:
                        break
                    is_broken = switch in taken and low[head] < value + length > near[head]
                    if is_broken and (decision := self._mend(switch)):
                        return place, decision
        return len(trail), None

    def _toward_today(self) -> Bound | None:
        """A limit counts what the bounds force, so no node may lie further off than that."""
        low = self._bounds.low
        astray = (v for v in self._displaced if self._time(v) > max(low[v], 0))
        return next(((negated(v), -max(low[v], 0)) for v in astray), None)

    def _mend(self, switch: int) -> Bound | None:
        """A step toward keeping a switch's rule: the least broken option, and then room for it."""
        bounds, switches = self._bounds, self._rules[self._rule_of[switch // 2]]
        if not (chosen := [own for own in switches if bounds.holds(on(own))]):
            possible = (own for own in switches if not bounds.holds(opposite(on(own))))
            return on(min(possible, key=lambda own: self._worst(own)[0]))
        excess, _, head = max(map(self._worst, chosen))
        return (head, min(self._time(head) + excess, bounds.high(head))) if excess > 0 else None

    def _worst(self, switch: int) -> tuple[int, int, int]:
        """By how much an option is broken at most, and the variable that had best give way."""
        worst, low = (0, 0, 0), self._bounds.low
        for tail, head, length in self._bounds.arcs_of(switch)[1]:
            time = self._time(head)
            if (excess := self._time(tail) + length - time) > 0 and time < -low[negated(head)]:
                worst = max(worst, (excess, -time, head))
        return worst

    def _time(self, variable: int) -> int:
        low = self._bounds.low
        return min(max(self._near[variable], low[variable]), -low[negated(variable)])

    def _accept(self) -> None:
        bounds, near = self._bounds, self._near
        for variable, value, _, _, _ in bounds.trail[bounds.levels[_ASSUMED - 1] :]:
            if variable >= len(near):
                switches = self._rules[self._rule_of[variable // 2]]
                self._taken.difference_update(switches)
                self._taken.update(own for own in switches if bounds.holds(on(own)))
            elif value > near[variable]:
                near[variable], near[negated(variable)] = value, -value
        bounds.backtrack(_ASSUMED)
        bounds.levels.pop()


def _number_switches(network: Network, options: Ints) -> tuple[Ints, list[list[int]], list[int]]:
    """Each open option's switch, each rule's switches, and the rule of each pair of variables.

    The two options of a rule that has no others are one switch and its negation.
    """
    is_first = firsts(network.arcs.rule[options])
    rule = np.cumsum(is_first) - 1
    is_second = ~is_first & (np.bincount(rule)[rule] == 2)
    switches = 2 * (len(network.low) - 1 + np.cumsum(~is_second)) + is_second
    every, starts = switches.tolist(), [*np.flatnonzero(is_first).tolist(), len(rule)]
    rules = [every[start:end] for start, end in pairwise(starts)]
    return switches, rules, [-1] * len(network.low) + rule[~is_second].tolist()


def _propagator(network: Network, options: Ints, switches: Ints, pairs: int) -> Propagator:
    """The network's arcs, and for each exclusion an arc by which one switch turns the other off."""
    arcs, is_open = network.arcs, network.arcs.is_open
    switch = np.full(len(arcs), _ALWAYS)
    switch[is_open] = switches[np.cumsum(firsts(arcs.option[is_open])) - 1]
    one, other = switches[np.searchsorted(arcs.option[options], network.exclusions)].T
    floor = np.tile([0, -1], pairs)
    floor[: 2 * len(network.low)] = _signed(network.low, network.high)
    return Propagator(
        floor,
        np.append(2 * arcs.tail, one),
        np.append(2 * arcs.head, negated(other)),
        np.append(arcs.least, 1 - on_value(other) - on_value(one)),
        np.append(switch, np.full(len(one), _ALWAYS)),
    )


def _signed(low: Ints, high: Ints) -> Ints:
    return np.stack([low, -high], axis=1).ravel()
