"""Finding orders of trains in which feeders reach their targets, or the reason that there are none.

A big-M model is slow to tell whether a few trains fit between each other. Constraint propagation
with learning is quick at it. This module is the search on top of `propagation` and `learning`.

A line has thousands of open rules, and a feeder's move touches a handful. So the search does not
decide them all. It holds a valid timetable, the *reference*, and looks at the *candidate*: the
reference with each move clipped into its current bounds. It decides only rules that the candidate
breaks. Once the candidate breaks none, it is a valid timetable, and becomes the reference.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.watch import Watch
from ahsync.model.network import MoveBound, Network
from ahsync.solving.encoding import Encoding, by_variable, literal_of, move_bound_of, node_of
from ahsync.solving.learning import Refutation, learn
from ahsync.solving.limit_check import LimitCheck
from ahsync.solving.propagation import Literal, negated, off, on

# The propagator's first level assumes the targets that were reached, and its second the target that
# is being tried. Each level after those begins with a decision.
_REACHED_LEVEL, _TRIED_LEVEL = 1, 2


class Miss(NamedTuple):
    """Why a target was not reached.

    `nogood` has bounds that cannot all hold, each implied by that target or by one reached before.
    It is None if the search gave up. `nodes` are those that the proof of the nogood went through.
    """

    nogood: tuple[MoveBound, ...] | None = None
    nodes: frozenset[int] = frozenset()


class _Violation(NamedTuple):
    """An arc that the candidate breaks by so many `minutes`, and whose `head` has room to rise.

    An arc and its mirror image are broken alike: either the train behind moves later, or the train
    ahead moves earlier. `below_zero` is the head's value negated. So in the order of tuples, the
    greater of the two is the one whose head moves toward today's time, or least far from it.
    """

    minutes: int
    below_zero: int
    head: int


_NO_VIOLATION = _Violation(0, 0, 0)


class Orders:
    """Moves a valid timetable toward targets, changing the order of trains where it must.

    Call `start_from`, then `reach` for one target after another, and read the result in `moves`.
    The network must be tightened.
    """

    def __init__(self, network: Network, watch: Watch) -> None:
        self.network = network
        self._watch = watch
        self._encoding = Encoding(network)
        self._propagator = self._encoding.propagator()
        self._rules_of_many_options = [rule for rule in self._encoding.rules if len(rule) > 2]
        self._reference: list[int] = []  # by move variable
        self._reference_switches: set[int] = set()  # of options that the reference keeps
        self._moved_at_start: list[int] = []  # the move variables that began above 0

    @property
    def moves(self) -> Ints:
        """By node, a valid timetable that keeps every target reached so far."""
        return np.array(self._reference[::2])

    def start_from(self, moves: Ints) -> None:
        """Drop all targets and all that was learnt, and take a valid timetable as the reference."""
        self._propagator.reset()
        self._propagator.open_level()
        values = by_variable(moves, moves)
        self._reference = values.tolist()
        self._reference_switches = self._encoding.kept_switches(moves)
        self._moved_at_start = np.flatnonzero(values > 0).tolist()
        for switches in self._rules_of_many_options:
            self._propagator.forbid([off(switch) for switch in switches])

    def reach(
        self, target: Iterable[MoveBound], max_conflicts: float, limits: LimitCheck | None = None
    ) -> Miss | None:
        """Change the timetable so that it keeps these bounds, and all that were reached before.

        Returns None if it succeeds. Otherwise the timetable stays as it was, and the miss says why.
        The search gives up after more than `max_conflicts`. With `limits`, the timetable must also
        be within those.
        """
        self._watch.check()
        propagator = self._propagator
        checked = len(propagator.trail)  # the entries before this place break no rule
        checked_at_decision: list[int] = []
        propagator.open_level()
        conflict = None
        for bound in target:
            conflict = conflict or propagator.require(*literal_of(bound))

        conflicts = 0
        while conflicts <= max_conflicts:
            conflict = conflict or propagator.propagate()
            if limits and not conflict:
                conflict = limits.exceeded(propagator)

            if conflict is not None:
                if refutation := learn(propagator, conflict, assumed_levels=_TRIED_LEVEL):
                    propagator.backtrack(_REACHED_LEVEL)
                    return self._miss(refutation)
                self._watch.check()
                # Learning has undone some decisions, so what they repaired must be checked again.
                standing = len(propagator.level_starts) - _TRIED_LEVEL
                checked = checked_at_decision[standing]
                del checked_at_decision[standing:]
                conflict = None
                conflicts += 1
                continue

            checked, decision = self._next_decision(checked)
            if decision is None and limits:
                decision = self._step_toward_today()
            if decision is None:
                self._accept_candidate()
                return None
            checked_at_decision.append(checked)
            propagator.open_level()
            conflict = propagator.require(*decision)

        propagator.backtrack(_REACHED_LEVEL)
        return Miss()

    def _next_decision(self, checked: int) -> tuple[int, Literal | None]:
        """Find an open rule that the candidate breaks, and a decision toward repairing it.

        Settled rules need no look. The reference keeps them, and after propagation so do the lower
        bounds and the upper bounds. Taking the greater or the lesser of two solutions of difference
        constraints, variable by variable, gives another, so the candidate keeps them too.

        An open rule was kept by the reference, so it can have broken in only two ways:

        1. One of its switches was set, perhaps to an option that the reference does not keep.
        2. A move was pushed past its reference value, and breaks the reference's option. A move
           that is pushed earlier shows as a rise of its negated variable.

        Either left an entry on the trail. So it is enough to go through the entries from `checked`
        on: one that was passed over can do harm only after a later rise, which has its own entry.

        Returns the place of the first that shows a broken rule, and the decision. That entry is
        looked at again next time, since one decision may not be the whole repair. If there is none,
        returns the end of the trail and None.
        """
        trail, low = self._propagator.trail, self._propagator.low
        reference, first_switch = self._reference, self._encoding.first_switch
        for place in range(checked, len(trail)):
            variable, value = trail[place].variable, trail[place].value
            if variable >= first_switch:
                decision = self._repair(variable)
            elif value > reference[variable] and value == low[variable]:  # its latest rise
                decision = self._repair_after_push(variable, value)
            else:
                continue
            if decision:
                return place, decision
        return len(trail), None

    def _repair_after_push(self, tail: int, value: int) -> Literal | None:
        """A decision for the first rule whose option in the reference this new value breaks."""
        low, reference = self._propagator.low, self._reference
        for arc in self._propagator.arcs_from[tail]:
            if value <= arc.slack_until:
                break
            if arc.switch in self._reference_switches:
                needed = value + arc.length
                is_broken = needed > low[arc.head] and needed > reference[arc.head]
                if is_broken and (decision := self._repair(arc.switch)):
                    return decision
        return None

    def _repair(self, switch: int) -> Literal | None:
        """The next decision toward keeping a switch's rule, or None if nothing is left to do.

        If no option of the rule is on yet, choose the one that the candidate breaks least. If one
        is on and broken, make room for it: raise the head of its worst arc as far as is needed, or
        as far as it can go.
        """
        propagator, switches = self._propagator, self._encoding.rule_of(switch)
        chosen = [option for option in switches if propagator.holds(on(option))]
        if not chosen:
            possible = [option for option in switches if not propagator.holds(off(option))]
            return on(min(possible, key=lambda option: self._worst_violation(option).minutes))
        worst = max(map(self._worst_violation, chosen))
        if not worst.minutes:
            return None
        needed = self._candidate(worst.head) + worst.minutes
        return worst.head, min(needed, propagator.high(worst.head))

    def _worst_violation(self, switch: int) -> _Violation:
        """The arc of an option that the candidate breaks most."""
        worst = _NO_VIOLATION
        for arc in self._propagator.arcs_switched_by[switch]:
            head_value = self._candidate(arc.head)
            minutes = self._candidate(arc.tail) + arc.length - head_value
            if minutes > 0 and head_value < self._propagator.high(arc.head):
                worst = max(worst, _Violation(minutes, -head_value, arc.head))
        return worst

    def _step_toward_today(self) -> Literal | None:
        """A decision that takes back a move of the first reference which the bounds do not force.

        A `LimitCheck` counts only the change that the bounds force. For the candidate to be within
        the limits, no node may lie further from today than that.
        """
        for variable in self._moved_at_start:
            forced = max(self._propagator.low[variable], 0)
            if self._candidate(variable) > forced:
                return negated(variable), -forced
        return None

    def _candidate(self, variable: int) -> int:
        """A move variable's value in the candidate: the reference's, clipped into its bounds."""
        low = self._propagator.low
        return min(max(self._reference[variable], low[variable]), -low[negated(variable)])

    def _accept_candidate(self) -> None:
        """Make the candidate the reference, and add the tried target to those that were reached.

        The decisions are undone, so that they do not bind the next target.
        """
        propagator, reference = self._propagator, self._reference
        for entry in propagator.trail[propagator.level_starts[_TRIED_LEVEL - 1] :]:
            if entry.variable >= self._encoding.first_switch:
                switches = self._encoding.rule_of(entry.variable)
                self._reference_switches.difference_update(switches)
                self._reference_switches.update(s for s in switches if propagator.holds(on(s)))
            elif entry.value > reference[entry.variable]:
                reference[entry.variable] = entry.value
                reference[negated(entry.variable)] = -entry.value
        propagator.backtrack(_TRIED_LEVEL)
        propagator.merge_last_level()

    def _miss(self, refutation: Refutation) -> Miss:
        """A refutation in the terms of the network."""
        nogood = sorted(map(move_bound_of, refutation.nogood))
        moves = (v for v in refutation.variables if v < self._encoding.first_switch)
        return Miss(tuple(nogood), frozenset(map(node_of, moves)))
