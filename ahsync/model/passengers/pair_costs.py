"""Costs that depend on the moves of two nodes, stated in their step variables.

Each such cost is submodular: a later move of one node never makes a later move of the other dearer.
It is then linear in the steps, plus a capacity for each step of one node that is taken without a
step of the other. With the rules as arcs, that makes one minimum cut.

A pair of nodes has as many capacities as the square of the window. So a model may state only a
*band* of them, between steps that are near each other. No capacity is negative, so that gives a
lower bound, and it is exact for every plan in which the two moves differ by at most the band's
width. The search widens a band only where its plan outgrows it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ahsync.domain.arrays import Floats, Ints, flat
from ahsync.linear.graphs import places_in, spans
from ahsync.linear.program import Rows
from ahsync.model.memory import check_memory
from ahsync.model.steps import StepModel
from ahsync.rules.precedences import NEVER

# Capacities are added up for about this many pairs of steps at a time, which fit the CPU's cache.
_CHUNK = 30_000
# A search starts with the widest band that has about this many pairs of steps in all.
_FIRST_STEP_PAIRS = 500_000
# The memory that one pair of steps takes at the peak of a solve, as measured.
_BYTES_IN_A_CUT, _BYTES_IN_PYOMO = 600, 2_500

# For pairs of nodes, the width that their band needs.
Widths = Mapping[tuple[int, int], int]


class PairTerms(Protocol):
    """Terms of one kind. Each depends on the move a of `one` node, and b of an `other`."""

    one: Ints
    other: Ints

    def cost(self, term: Ints, a: Ints, b: Ints) -> Floats: ...

    def capacity(self, term: Ints, a: Ints, b: Ints) -> Floats:
        """cost(a - 1, b) + cost(a, b - 1) - cost(a, b) - cost(a - 1, b - 1), never negative."""
        ...


class _StepPairs(NamedTuple):
    """Pairs of steps: the step to a of a node `pair`'s one node, and the step to b of its other."""

    pair: Ints
    a: Ints
    b: Ints


class _StepRanges(NamedTuple):
    """Each step to a of a node `pair`'s one node, with a range of steps to b of its other."""

    pair: Ints
    a: Ints
    lowest_b: Ints
    highest_b: Ints


class PairCosts:
    """Adds terms to a model of steps. `cost` is then what each of the model's variables costs.

    With `widths` of None, every capacity is stated. Otherwise bands are narrow where the model
    would be large, but at least as wide as given.
    """

    def __init__(self, steps: StepModel, kinds: Sequence[PairTerms], widths: Widths | None) -> None:
        self._steps, self._low, self._high = steps, steps.network.low, steps.network.high
        keys = [kind.one * len(self._low) + kind.other for kind in kinds]
        pairs = np.unique(np.concatenate([flat([]), *keys]))
        self._one, self._other = np.divmod(pairs, len(self._low))
        self._width, step_pairs = self._bands(widths)

        linear, capacities = np.zeros(steps.size), np.zeros(len(step_pairs.pair))
        for kind, key in zip(kinds, keys, strict=True):
            linear += self._linear_part(kind)
            capacities += self._capacities(kind, np.searchsorted(pairs, key), step_pairs)
        is_needed = capacities > 0
        self._moves_apart(_StepPairs(*(column[is_needed] for column in step_pairs)))
        self.cost: Floats = np.append(linear, capacities[is_needed])
        del self._steps  # the model keeps this object, and a cycle would hold both in memory

    def outgrown(self, moves: Ints) -> Widths:
        """Wider bands for the pairs whose cost the model understates at these moves."""
        apart = abs(moves[self._one] - moves[self._other])
        return {
            (int(self._one[pair]), int(self._other[pair])): 2 * int(apart[pair])
            for pair in np.flatnonzero(apart > self._width)
        }

    def _moves_apart(self, step_pairs: _StepPairs) -> None:
        """apart >= y[ahead] - y[behind]: it is 1 if the higher step is taken without the lower."""
        pair, a, b = step_pairs
        slot = self._steps.scores.slot
        of_one, of_other = slot(self._one[pair], a), slot(self._other[pair], b)
        ahead, behind = np.where(a > b, of_one, of_other), np.where(a > b, of_other, of_one)
        zeros = np.zeros_like(pair)
        apart = self._steps.add_variables("apart", zeros, zeros + 1, integer=False)
        # These are most of a model's rows. None has a column twice, so they need no sorting.
        column = np.stack([behind, ahead, apart], axis=1).ravel()
        row, factor = np.arange(len(column)) // 3, np.tile([1.0, -1.0, 1.0], len(apart))
        least, most = np.zeros(len(apart)), np.full(len(apart), np.inf)
        self._steps.add_family("moves_apart", Rows(row, column, factor, least, most))

    def _linear_part(self, kind: PairTerms) -> Floats:
        """What each step adds while both nodes move alike, from their lowest to their highest.

        At each minute `one` steps first. Away from that path, the capacities make up the rest.
        """
        low, high, slot = self._low, self._high, self._steps.scores.slot
        one, other = kind.one, kind.other
        cost = np.zeros(self._steps.size)
        cost[self._steps.always] = kind.cost(np.arange(len(one)), low[one], low[other]).sum()

        term, a = spans(low[one] + 1, high[one] - low[one])
        b = np.clip(a - 1, low[other][term], high[other][term])
        np.add.at(cost, slot(one[term], a), kind.cost(term, a, b) - kind.cost(term, a - 1, b))

        term, b = spans(low[other] + 1, high[other] - low[other])
        a = np.clip(b, low[one][term], high[one][term])
        np.add.at(cost, slot(other[term], b), kind.cost(term, a, b) - kind.cost(term, a, b - 1))
        return cost

    def _capacities(self, kind: PairTerms, pair_of_term: Ints, step_pairs: _StepPairs) -> Floats:
        """For each pair of steps, the sum of the capacities of its nodes' terms."""
        counts = np.bincount(step_pairs.pair, minlength=len(self._one))
        starts, capacities = np.cumsum(counts) - counts, np.zeros(len(step_pairs.pair))
        chunks = counts[pair_of_term].sum() // _CHUNK + 1
        for terms in np.array_split(np.argsort(pair_of_term), chunks):
            which, place = spans(starts[pair_of_term[terms]], counts[pair_of_term[terms]])
            a, b = step_pairs.a[place], step_pairs.b[place]
            np.add.at(capacities, place, kind.capacity(terms[which], a, b))
        return capacities

    def _bands(self, widths: Widths | None) -> tuple[Ints, _StepPairs]:
        """The width of each pair's band, and the pairs of steps that lie in the bands."""
        allowed = self._steps_that_may_part()
        width = self._band_widths(allowed, widths)
        pair, a, lowest_b, highest_b = allowed
        lowest_b = np.maximum(lowest_b, a - width[pair] + 1)
        highest_b = np.minimum(highest_b, a + width[pair] - 1)
        counts = (highest_b - lowest_b + 1).clip(0)
        each = _BYTES_IN_PYOMO if widths is None else _BYTES_IN_A_CUT
        check_memory(each * int(counts.sum()), "Narrow the window, or lock some of the trains.")
        step, b = spans(lowest_b, counts)
        return width, _StepPairs(pair[step], a[step], b)

    def _steps_that_may_part(self) -> _StepRanges:
        """The pairs of steps of which the rules let the higher be taken without the lower.

        No other pair needs a capacity.
        """
        one, other, low, high = self._one, self._other, self._low, self._high
        # By pair: how far the other node's move may fall behind the one's, and run ahead of it.
        most_behind, most_ahead = -self._least_lead(one, other), -self._least_lead(other, one)
        pair, a = spans(low[one] + 1, high[one] - low[one])
        lowest_b = np.maximum(a - (most_behind[pair] - 1).clip(0), low[other][pair] + 1)
        highest_b = np.minimum(a + most_ahead[pair].clip(0) - 1, high[other][pair])
        return _StepRanges(pair, a, lowest_b, highest_b)

    def _band_widths(self, allowed: _StepRanges, widths: Widths | None) -> Ints:
        """By pair, no limit if the model is small or must be exact, and else a narrow band."""
        step_pairs = (allowed.highest_b - allowed.lowest_b + 1).clip(0).sum()
        if widths is None or step_pairs <= _FIRST_STEP_PAIRS:
            return np.full(len(self._one), NEVER)
        narrow = max(_FIRST_STEP_PAIRS // (2 * len(allowed.a)), 1)
        nodes = zip(self._one.tolist(), self._other.tolist(), strict=True)
        return flat([[widths.get(ends, narrow) for ends in nodes]]).clip(narrow)

    def _least_lead(self, tail: Ints, head: Ints) -> Ints:
        """The least that the head's move exceeds the tail's by, as far as the rules say."""
        size, (tails, heads, least) = len(self._low), self._steps.pair_bounds
        place, is_known = places_in(tails * size + heads, tail * size + head)
        lead = np.where(is_known, np.append(least, 0)[place], -NEVER)
        return np.where(tail == head, 0, lead)
