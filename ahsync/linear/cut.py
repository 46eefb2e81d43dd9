"""Minimizing by minimum cuts, for programs of 0-1 columns whose rows are nearly all arcs.

If all rows are arcs (arcs.py), the optimum is a minimum cut (Picard, 1976), which a maximum flow
finds far sooner than the simplex method does. With side rows too, the cut only gives a bound. The
same three steps serve both cases:

1. Find a minimum cut, with prices on the side rows (pricing.py). Its cost is a lower bound.
2. Choose a gap, and fix the nodes on which all solutions within that gap of the bound agree. The
   residual graph shows them (flow.py). They are nearly all nodes.
3. Let HiGHS minimize over the few nodes that are left, with the side rows.

If HiGHS's optimum lies within the gap, step 2 removed no better solution, so it is the optimum of
the whole program. If not, no solution lies within the gap. The bound then rises by the gap, and
steps 2 and 3 are repeated with a wider one.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ahsync.domain.arrays import Floats, Mask
from ahsync.linear.arcs import ArcGraph
from ahsync.linear.flow import Fixed
from ahsync.linear.minimizer import Minimizer, Optimum
from ahsync.linear.pricing import CUT_TOLERANCE, TIE, PricedCut, priced_cut, typical_cost
from ahsync.linear.program import Program
from ahsync.linear.watch import Watch

# These only tune the speed. The optimum is the same however the gap grows.
_FIRST_GAP = 1 / 8  # of the typical cost
_GAP_GROWTH = 3


def optima_by_cut(
    program: Program, cost: Floats, minimizer: Minimizer, cutoff: float = np.inf, **options: Any
) -> Iterator[Optimum]:
    """Yield ever better answers. The last is proven, or has a bound that reaches the `cutoff`.

    `cost` is by column. `options` go to `Minimizer.minimize`, and a budget among them may leave the
    last answer unproven.
    """
    minimizer.watch.check()
    graph = ArcGraph(program, cost)
    cut = priced_cut(graph, minimizer.watch, cutoff)
    if cut is None or cut.bound >= cutoff:
        yield Optimum(np.inf if cut is None else cut.bound)
        return

    # The first gap keeps only the minimum cuts. With no side rows, those are the optima.
    gap, start = TIE, None
    while True:
        narrowed = graph.program_with(_fixed_within(cut, gap, minimizer.watch))
        optimum = minimizer.minimize(narrowed, cost, start, **options)
        least_removed = cut.bound + gap - TIE / 2  # no solution that was removed costs less
        if optimum.bound <= least_removed or _removes_nothing(narrowed, graph, cut):
            yield replace(optimum, bound=max(optimum.bound, cut.bound))
            return
        yield replace(optimum, bound=least_removed, is_proven=False)
        if least_removed >= cutoff:
            return

        # The gap grows by steps, but never past the best solution known, or past the cutoff.
        start = None if optimum.values is None else optimum.values.astype(float)
        to_beat = cutoff if optimum.values is None else min(float(cost @ optimum.values), cutoff)
        wider = max(_GAP_GROWTH * gap, _FIRST_GAP * typical_cost(graph))
        gap = min(wider, to_beat - cut.bound + TIE)


def _fixed_within(cut: PricedCut, gap: float, watch: Watch) -> Fixed:
    """Nodes that have the same value in all solutions within a gap of the bound.

    The residual graph misses a node if changing it cuts many small arcs, which exceed the gap only
    together. With a wide gap that is common, so some nodes are probed as well.
    """
    ones, zeros = cut.flow.fixed_within(gap)
    if gap <= TIE:
        return Fixed(ones, zeros)
    # Our nodes come in chains, which are numbered in order and read 1, ..., 1, 0, ..., 0. To fix
    # the last 1 or the first 0 of a chain fixes all beyond it, so those are worth probing.
    is_first_zero = ~cut.is_one & np.roll(cut.is_one, 1)
    is_last_one = cut.is_one & ~np.roll(cut.is_one, -1)
    watch.check()
    zeros |= _dearer_to_change(cut, is_first_zero, gap)
    watch.check()
    ones |= _dearer_to_change(cut, is_last_one, gap)
    return cut.flow.with_fixed(Fixed(ones, zeros)).fixed_within(gap)


def _dearer_to_change(cut: PricedCut, is_probed: Mask, gap: float) -> Mask:
    """Of some nodes that all have the same value, those that it costs more than the gap to change.

    One more minimum cut probes them all at once: each is offered a reward just above the gap for
    changing. Say that they are 0, that z is the minimum cut with rewards, and that a probed node
    is still 0 in z. Take any solution y in which it is 1. A cut's cost f is submodular:

        f(y) >= f(y and z) + f(y or z) - f(z)

    Here f(y and z) is at least the bound. And f(y or z) - f(z) is at least the reward, or else
    "y or z" would have beaten z. So y is not within the gap. For nodes that are 1, swap 0 and 1.
    """
    reward = gap + TIE
    added_costs = np.where(is_probed, np.where(cut.is_one, reward, -reward), 0)
    with_rewards = cut.flow.with_added(added_costs).minimize(CUT_TOLERANCE)
    is_unchanged: Mask = is_probed & (with_rewards == cut.is_one)
    return is_unchanged


def _removes_nothing(narrowed: Program, graph: ArcGraph, cut: PricedCut) -> bool:
    """Whether the gap is so wide that only the hard arcs fix any column."""
    widest = graph.program_with(cut.flow.fixed_within(np.inf))
    return np.array_equal(narrowed.is_free, widest.is_free)
