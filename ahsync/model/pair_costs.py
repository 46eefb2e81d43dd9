"""Costs that depend on the moves of two nodes, stated in their steps.

Each such cost is submodular: it is linear in the steps, plus a capacity for each step of the one
node that is taken without a step of the other. So with the rules it makes one minimum cut.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.graphs import places_in, spans
from ahsync.linear.program import Rows
from ahsync.model.steps import StepModel
from ahsync.rules.precedences import NEVER

# Capacities are added up for about this many pairs of steps at a time, which fit the CPU's cache.
_CHUNK = 30_000


class PairCosts(Protocol):
    """Terms of one kind. Each depends on the move a of `one` node, and b of an `other`."""

    one: Ints
    other: Ints

    def cost(self, term: Ints, a: Ints, b: Ints) -> Floats: ...

    def capacity(self, term: Ints, a: Ints, b: Ints) -> Floats:
        """cost(a - 1, b) + cost(a, b - 1) - cost(a, b) - cost(a - 1, b - 1), never negative."""
        ...


def add_pair_costs(steps: StepModel, kinds: Sequence[PairCosts], constant: float) -> Floats:
    """apart[f, k, g, l] >= y[f, k] - y[g, l]. Returns the cost of every variable.

    The linear part is exact while both nodes move alike. `apart` corrects it by a capacity for
    each step that one node is ahead. Steps that the rules order already need none.
    """
    size, slot = len(steps.network.low), steps.scores.slot
    keys = [kind.one * size + kind.other for kind in kinds]
    pairs = np.unique(np.concatenate([np.empty(0, np.int64), *keys]))
    one, other = np.divmod(pairs, size)
    pair, a, b = _bands(steps, one, other)
    counts = np.bincount(pair, minlength=len(pairs))
    starts, capacities = np.cumsum(counts) - counts, np.zeros(len(pair))
    cost = np.zeros(steps.size)
    cost[steps.always] = constant
    for kind, key in zip(kinds, keys, strict=True):
        _add_linear_part(cost, steps, kind)
        own = np.searchsorted(pairs, key)
        for terms in np.array_split(np.argsort(own), counts[own].sum() // _CHUNK + 1):
            term, cell = spans(starts[own[terms]], counts[own[terms]])
            np.add.at(capacities, cell, kind.capacity(terms[term], a[cell], b[cell]))
    pair, a, b = (column[capacities > 0] for column in (pair, a, b))
    first, second = slot(one[pair], a), slot(other[pair], b)
    ahead, behind = np.where(a > b, first, second), np.where(a > b, second, first)
    apart = steps.add_variables("apart", 0 * pair, 0 * pair + 1, integer=False)
    # These are most of a model's rows. None has a column twice, so they need no sorting.
    column, none = np.stack([behind, ahead, apart], axis=1).ravel(), np.zeros(len(apart))
    row, factor = np.arange(len(column)) // 3, np.tile([1.0, -1, 1], len(apart))
    steps.add_family("moves_apart", Rows(row, column, factor, none, none + np.inf))
    return np.append(cost, capacities[capacities > 0])


def _add_linear_part(cost: Floats, steps: StepModel, kind: PairCosts) -> None:
    """What each step adds on the way from both lowest moves to both highest, `one` going first."""
    low, high, slot = steps.network.low, steps.network.high, steps.scores.slot
    one, other = kind.one, kind.other
    lowest = kind.cost(np.arange(len(one)), low[one], low[other]).sum()
    cost[steps.always] += lowest
    term, a = spans(low[one] + 1, high[one] - low[one])
    b = np.clip(a - 1, low[other][term], high[other][term])
    np.add.at(cost, slot(one[term], a), kind.cost(term, a, b) - kind.cost(term, a - 1, b))
    term, b = spans(low[other] + 1, high[other] - low[other])
    a = np.clip(b, low[one][term], high[one][term])
    np.add.at(cost, slot(other[term], b), kind.cost(term, a, b) - kind.cost(term, a, b - 1))


def _bands(steps: StepModel, one: Ints, other: Ints) -> tuple[Ints, Ints, Ints]:
    """For each pair of nodes, the pairs of steps of which the higher can be taken alone."""
    low, high = steps.network.low, steps.network.high
    pair, a = spans(low[one] + 1, high[one] - low[one])
    behind, ahead = _least(steps, one, other)[pair], -_least(steps, other, one)[pair]
    first = np.maximum(a + np.minimum(behind + 1, 0), low[other][pair] + 1)
    last = np.minimum(a + np.maximum(ahead, 0) - 1, high[other][pair])
    step, b = spans(first, (last - first + 1).clip(0))
    return pair[step], a[step], b


def _least(steps: StepModel, tail: Ints, head: Ints) -> Ints:
    """The least that the head's move exceeds the tail's by, as far as the rules say."""
    size, (tails, heads, least) = len(steps.network.low), steps.pushes
    place, is_known = places_in(tails * size + heads, tail * size + head)
    known = np.where(is_known, np.append(least, 0)[place], -NEVER)
    return np.where(tail == head, 0, known)
