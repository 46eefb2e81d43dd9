"""The event-activity network, in which every operating rule has one form.

A node stands for one or more events. Its value is its *move*, the minutes from today's time, so a
timetable is an array of moves by node. An *arc* is the difference constraint

    move[head] - move[tail] >= least.

An *option* is a set of arcs that hold together, and a *rule* is a choice of options: a timetable
keeps the rule if it keeps all arcs of any one option. A running time is a rule with one option,
which we call *settled*. A headway has an option for each order of two trains, and is *open*.

This is a disjunctive temporal network. Its settled rules alone are a system of difference
constraints, which longest paths solve (Dechter, Meiri and Pearl, 1991).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.linear.graphs import Pushes, distinct, firsts, places_in, spans

ORIGIN = 0  # the node that never moves
# An arc that others imply is nearly always implied through one of its tail's tightest few arcs.
_DETOURS = 4
# Up to this many open options, branching on all of them at once is quick.
_FEW_OPTIONS = 100


class MoveBound(NamedTuple):
    """A bound on one node's move: sign * move[node] >= least, with a sign of 1 or -1.

    So (n, 1, 5) says "at least 5 minutes later", and (n, -1, 5) "at least 5 minutes earlier".
    """

    node: int
    sign: int
    least: int


def at_least(node: int, move: int) -> MoveBound:
    """The bound move[node] >= move."""
    return MoveBound(node, 1, move)


def at_most(node: int, move: int) -> MoveBound:
    """The bound move[node] <= move."""
    return MoveBound(node, -1, -move)


def exactly(node: int, move: int) -> tuple[MoveBound, MoveBound]:
    """The two bounds that fix a node's move."""
    return at_least(node, move), at_most(node, move)


@dataclass(frozen=True)
class Arcs:
    """The arcs of a network. Every field is an array by arc.

    The arcs of an option stand together, as do the options of a rule, under rising numbers.
    """

    tail: Ints
    head: Ints
    least: Ints
    option: Ints
    rule: Ints
    # The trains i <= j that the rule is about, as i * (the number of trains) + j. For a rule of one
    # train, i = j.
    train_pair: Ints
    family: Ints  # the place of the rule's name in `families.FAMILIES`

    @classmethod
    def joined(cls, parts: list["Arcs"]) -> "Arcs":
        by_field = zip(*(part.columns for part in parts), strict=True)
        return cls(*map(np.concatenate, by_field))

    def __len__(self) -> int:
        return len(self.tail)

    def __getitem__(self, which: Mask | Ints) -> "Arcs":
        return Arcs(*(column[which] for column in self.columns))

    @property
    def columns(self) -> tuple[Ints, ...]:
        """The fields, in their order."""
        return tuple(getattr(self, name) for name in self.__dataclass_fields__)

    @cached_property
    def is_open(self) -> Mask:
        """For each arc, whether its rule has another option."""
        begins_a_later_option = firsts(self.option) & ~firsts(self.rule)
        return _any_in_group(self.rule, begins_a_later_option)

    @cached_property
    def open_options(self) -> Ints:
        """For each option of an open rule, the place of its first arc."""
        return np.flatnonzero(firsts(self.option) & self.is_open)

    def kept_options(self, moves: Ints) -> Mask:
        """For each arc, whether a timetable keeps all arcs of its option."""
        is_violated = moves[self.head] - moves[self.tail] < self.least
        return ~_any_in_group(self.option, is_violated)

    def broken(self, moves: Ints) -> Mask:
        """For each arc, whether a timetable keeps no option of its rule."""
        return ~_any_in_group(self.rule, self.kept_options(moves))


@dataclass(frozen=True)
class Network:
    """The range of each node's move, and the arcs between nodes.

    `low` and `high` are by node. Each row of `exclusions` has the numbers of two options that
    cannot both hold. That follows from the arcs, so exclusions only speed up a search.
    """

    low: Ints
    high: Ints
    arcs: Arcs
    exclusions: Ints

    @cached_property
    def later(self) -> Pushes:
        """The settled arcs, along which a node that moves later pushes others later."""
        settled = self.arcs[~self.arcs.is_open]
        return Pushes(len(self.low), settled.tail, settled.head, settled.least)

    @cached_property
    def earlier(self) -> Pushes:
        """The settled arcs reversed. On negated moves, they push nodes earlier."""
        settled = self.arcs[~self.arcs.is_open]
        return Pushes(len(self.low), settled.head, settled.tail, settled.least)

    @property
    def has_choices(self) -> bool:
        """Whether any rule is open."""
        return bool(self.arcs.is_open.any())

    @property
    def has_few_choices(self) -> bool:
        """Whether so few rules are open that one model can branch on all of them."""
        return len(self.arcs.open_options) <= _FEW_OPTIONS

    @property
    def farthest(self) -> Ints:
        """For each node, the most minutes that it can move either way."""
        farthest: Ints = np.maximum(self.high, -self.low)
        return farthest

    def signed_ranges(self, sign: int) -> tuple[Ints, Ints]:
        """For each node, the least and the most that its move times a sign of 1 or -1 can be."""
        return (self.low, self.high) if sign > 0 else (-self.high, -self.low)

    def smallest_moves(self) -> Ints:
        """For each node, the move in its range that is nearest to 0. They may break rules."""
        moves: Ints = np.clip(0, self.low, self.high)
        return moves

    def is_in_range(self, moves: Ints) -> bool:
        return bool(((self.low <= moves) & (moves <= self.high)).all())

    def within(self, nodes: Ints, low: Ints, high: Ints) -> "Network":
        """The same network, with the ranges of some nodes narrowed. A node may stand twice."""
        narrowed = replace(self, low=self.low.copy(), high=self.high.copy())
        np.maximum.at(narrowed.low, nodes, low)
        np.minimum.at(narrowed.high, nodes, high)
        return narrowed

    def ordered_as(self, moves: Ints, leave_open: Mask | None = None) -> "Network":
        """The same network with a timetable's orders: each rule has the first option that it keeps.

        `leave_open` is by arc. The rules of those arcs keep all their options. The timetable must
        keep every other rule.
        """
        arcs = self.arcs
        kept_arcs = np.flatnonzero(arcs.kept_options(moves))
        is_first_kept = np.zeros(len(arcs), dtype=bool)
        is_first_kept[kept_arcs[firsts(arcs.rule[kept_arcs])]] = True
        stays = _any_in_group(arcs.option, is_first_kept)
        if leave_open is not None:
            stays |= _any_in_group(arcs.rule, leave_open)
        return replace(self, arcs=arcs[stays])

    def tightened(self) -> "Network | None":
        """A network with the same timetables, but narrower ranges and fewer arcs.

        The settled arcs narrow the ranges. The ranges then rule out options, which may settle more
        rules, and so on until no further rule is settled. Returns None if that shows that there is
        no timetable. A network with open rules may have none even so.
        """
        network = self
        while True:
            if (ranges := network._propagated_ranges()) is None:
                return None
            arcs = network.arcs
            if (matters := _arcs_that_matter(arcs, *ranges)) is None:
                return None
            network = Network(*ranges, arcs[matters], self.exclusions)
            if (network.arcs.is_open == arcs.is_open[matters]).all():
                return network._pruned()

    def nearest_times(self) -> Ints:
        """A valid timetable near today's. The network must be tightened, and have no open rule.

        Each node takes its smallest move, and then is pushed later as far as the arcs require.
        """
        moves = self.smallest_moves()
        self.later.pass_on(moves, np.arange(len(moves)), self.high)
        return moves

    def _propagated_ranges(self) -> tuple[Ints, Ints] | None:
        """The `low` and `high` that the settled arcs leave, or None if they leave a node none."""
        every_node = np.arange(len(self.low))
        low, negated_high = self.low.copy(), -self.high
        if not self.later.pass_on(low, every_node, self.high):
            return None
        self.earlier.pass_on(negated_high, every_node, -low)
        return low, -negated_high

    def _pruned(self) -> "Network":
        """The same network without redundant arcs, or exclusions of options that are not open."""
        arcs = self.arcs
        is_open_option = places_in(distinct(arcs.option[arcs.is_open]), self.exclusions)[1]
        return replace(
            self,
            arcs=arcs[~_is_redundant(arcs, len(self.low))],
            exclusions=self.exclusions[is_open_option.all(axis=1)],
        )


def tight(network: Network) -> Network:
    """Tighten a network that is known to have a timetable."""
    tightened = network.tightened()
    assert tightened is not None
    return tightened


def _arcs_that_matter(arcs: Arcs, low: Ints, high: Ints) -> Mask | None:
    """For each arc, whether it still decides anything once the moves have these ranges.

    Returns None if some rule has no option left.
    """
    never_holds = high[arcs.head] - low[arcs.tail] < arcs.least
    option_is_possible = ~_any_in_group(arcs.option, never_holds)
    if not _any_in_group(arcs.rule, option_is_possible).all():
        return None
    is_harmless_loop = (arcs.head == arcs.tail) & (arcs.least <= 0)
    may_fail = (low[arcs.head] - high[arcs.tail] < arcs.least) & ~is_harmless_loop
    option_always_holds = ~_any_in_group(arcs.option, may_fail)
    rule_always_holds = _any_in_group(arcs.rule, option_always_holds)
    matters: Mask = option_is_possible & may_fail & ~rule_always_holds
    return matters


def _is_redundant(arcs: Arcs, node_count: int) -> Mask:
    """For each arc, whether it is settled and other settled arcs say at least as much.

    That is so for all but the tightest of parallel arcs, and for an arc u -> w if a detour
    u -> v -> w is longer. The detour must be strictly longer, or two arcs could each be dropped for
    the other. Only a few detours are tried, so some redundant arcs stay.
    """
    # The settled arcs by tail, with the tightest of each tail first. Places below are among these.
    settled = np.flatnonzero(~arcs.is_open)
    settled = settled[np.lexsort((-arcs.least[settled], arcs.tail[settled]))]
    tail, head, least = arcs.tail[settled], arcs.head[settled], arcs.least[settled]
    ends = tail * node_count + head
    by_ends = np.argsort(ends, kind="stable")
    sorted_ends = ends[by_ends]
    parallel = by_ends[~firsts(sorted_ends)]

    tightest_of_tail = np.searchsorted(tail, tail)
    tighter_arcs = np.arange(len(tail)) - tightest_of_tail
    direct, first_leg = spans(tightest_of_tail, np.minimum(tighter_arcs, _DETOURS))
    place, has_second_leg = places_in(sorted_ends, head[first_leg] * node_count + head[direct])
    second_leg = by_ends[place]
    outdone = direct[has_second_leg & (least[first_leg] + least[second_leg] > least[direct])]

    is_redundant = np.zeros(len(arcs), dtype=bool)
    is_redundant[settled[parallel]] = True
    is_redundant[settled[outdone]] = True
    return is_redundant


def _any_in_group(group: Ints, is_set: Mask) -> Mask:
    """For each arc, whether any arc of its group is set. The arcs of a group stand together."""
    group_number = np.cumsum(firsts(group))
    group_has_one = np.zeros(len(group) + 1, dtype=bool)
    group_has_one[group_number[is_set]] = True
    return group_has_one[group_number]
