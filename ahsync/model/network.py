"""The event-activity network, in which every rule has one form.

A node's value is its move from today's time. An arc says that its head moves by at least its tail's
move plus `least`. A rule is a choice of options, each a set of arcs: most rules have one option, a
precedence has one for each order. A timetable keeps a rule if it keeps all arcs of any option.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.linear.graphs import Pushes, distinct, firsts, places_in, spans

ORIGIN = 0  # the node that never moves
# An arc that others imply is nearly always implied through one of its tail's tightest.
_DETOURS = 4
_FEW_OPTIONS = 100


@dataclass(frozen=True)
class Arcs:
    """The arcs of a network, as one array for each of their fields.

    The arcs of an option stand together, as do the options of a rule, under rising numbers.
    `topic` tells which trains a rule is about. A model takes in a topic's rules together.
    `family` is the place of the rule's name in `FAMILIES`.
    """

    tail: Ints
    head: Ints
    least: Ints
    option: Ints
    rule: Ints
    topic: Ints
    family: Ints

    def __len__(self) -> int:
        return len(self.tail)

    def __getitem__(self, which: Mask | Ints) -> "Arcs":
        return Arcs(*(column[which] for column in self.columns))

    @property
    def columns(self) -> tuple[Ints, ...]:
        return self.tail, self.head, self.least, self.option, self.rule, self.topic, self.family

    @cached_property
    def is_open(self) -> Mask:
        """For each arc, whether its rule has another option."""
        return _any_of(self.rule, firsts(self.option) & ~firsts(self.rule))

    def kept_options(self, moves: Ints) -> Mask:
        """For each arc, whether a timetable keeps all of its option."""
        return ~_any_of(self.option, moves[self.head] - moves[self.tail] < self.least)

    def broken(self, moves: Ints) -> Mask:
        """For each arc, whether a timetable breaks its rule."""
        return ~_any_of(self.rule, self.kept_options(moves))


@dataclass(frozen=True)
class Network:
    """The range of each node's move, and the arcs between nodes.

    `exclusions` are pairs of options that cannot both hold. They only speed up a search.
    """

    low: Ints
    high: Ints
    arcs: Arcs
    exclusions: Ints

    @cached_property
    def later(self) -> Pushes:
        """What a later time pushes, by the rules that have one option."""
        settled = self.arcs[~self.arcs.is_open]
        return Pushes(len(self.low), settled.tail, settled.head, settled.least)

    @cached_property
    def earlier(self) -> Pushes:
        """The same for an earlier time, on moves with their sign turned."""
        settled = self.arcs[~self.arcs.is_open]
        return Pushes(len(self.low), settled.head, settled.tail, settled.least)

    @property
    def has_choices(self) -> bool:
        return bool(self.arcs.is_open.any())

    @property
    def has_few_choices(self) -> bool:
        """So few that branching on all of them at once is quick."""
        return int((firsts(self.arcs.option) & self.arcs.is_open).sum()) <= _FEW_OPTIONS

    def is_in_range(self, moves: Ints) -> bool:
        return bool(((self.low <= moves) & (moves <= self.high)).all())

    def within(self, nodes: Ints, low: Ints, high: Ints) -> "Network":
        """With narrower ranges for some nodes."""
        lows, highs = self.low.copy(), self.high.copy()
        np.maximum.at(lows, nodes, low)
        np.minimum.at(highs, nodes, high)
        return replace(self, low=lows, high=highs)

    def ordered_as(self, moves: Ints, but: Mask | None = None) -> "Network":
        """With only the option that a valid timetable takes, `but` for the rules of some arcs."""
        arcs, is_kept = self.arcs, self.arcs.kept_options(moves)
        is_first = np.zeros(len(arcs), dtype=bool)
        is_first[np.flatnonzero(is_kept)[firsts(arcs.rule[is_kept])]] = True
        kept = _any_of(arcs.option, is_first)
        return replace(self, arcs=arcs[kept if but is None else kept | _any_of(arcs.rule, but)])

    def tightened(self) -> "Network | None":
        """The same timetables by narrower ranges and fewer arcs. None if there are plainly none."""
        network = self
        while True:
            low, turned, every = network.low.copy(), -network.high, np.arange(len(self.low))
            if not network.later.pass_on(low, every, network.high):
                return None
            network.earlier.pass_on(turned, every, -low)
            arcs, high = network.arcs, -turned
            possible = ~_any_of(arcs.option, high[arcs.head] - low[arcs.tail] < arcs.least)
            if not _any_of(arcs.rule, possible).all():
                return None
            binding = (low[arcs.head] - high[arcs.tail] < arcs.least) & (
                (arcs.head != arcs.tail) | (arcs.least > 0)
            )
            is_safe = _any_of(arcs.rule, ~_any_of(arcs.option, binding))
            kept = possible & binding & ~is_safe
            network = Network(low, high, arcs[kept], self.exclusions)
            if (network.arcs.is_open == arcs.is_open[kept]).all():
                return network._pruned()

    def nearest_times(self) -> Ints:
        """A timetable near today's, for a tightened network with no choices."""
        moves: Ints = np.clip(0, self.low, self.high)
        self.later.pass_on(moves, np.arange(len(moves)), self.high)
        return moves

    def _pruned(self) -> "Network":
        """Without arcs that two others outdo, and exclusions of options that are no choice."""
        arcs, size = self.arcs, len(self.low)
        settled = np.flatnonzero(~arcs.is_open)
        settled = settled[np.lexsort((-arcs.least[settled], arcs.tail[settled]))]
        tail, head, least = arcs.tail[settled], arcs.head[settled], arcs.least[settled]
        by_ends = np.argsort(tail * size + head, kind="stable")
        ends = (tail * size + head)[by_ends]
        starts = np.searchsorted(tail, tail)
        counts = np.minimum(np.arange(len(tail)) - starts, _DETOURS)
        arc, leg = spans(starts, counts)
        onward, exists = places_in(ends, head[leg] * size + head[arc])
        outdone = arc[exists & (least[leg] + least[by_ends[onward]] > least[arc])]
        kept = np.ones(len(arcs), dtype=bool)
        kept[settled[outdone]] = kept[settled[by_ends[~firsts(ends)]]] = False
        options = distinct(arcs.option[arcs.is_open])
        exclusions = self.exclusions[places_in(options, self.exclusions)[1].all(1)]
        return replace(self, arcs=arcs[kept], exclusions=exclusions)


def tight(network: Network) -> Network:
    """Tighten a network that is known to have a timetable."""
    tightened = network.tightened()
    assert tightened is not None
    return tightened


def _any_of(group: Ints, mask: Mask) -> Mask:
    """For each member of the runs of equal numbers, whether the mask is set for any of its run."""
    run = np.cumsum(firsts(group))
    found = np.zeros(len(group) + 1, dtype=bool)
    found[run[mask]] = True
    return found[run]
