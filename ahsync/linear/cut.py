"""Minimizing by minimum cuts, for programs of 0-1 columns whose rows are nearly all arcs.

An arc is a row head >= tail, or head + slack >= tail with a slack of its own that has a cost. Arcs
alone make a minimum cut (Picard, 1976). Other rows get prices, so that the cut is still a bound.
It then fixes most columns, and HiGHS decides the few that are left.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear import highs
from ahsync.linear.fixing import TOLERANCE, binding_rows
from ahsync.linear.flow import Flow
from ahsync.linear.minimizer import Minimizer, Optimum
from ahsync.linear.program import Program, Rows

# A cut is exact to a tenth of this, and solutions that are this close all go to HiGHS.
_TIE = 1e-4
_PRICINGS = 60


def optima_by_cut(
    program: Program, cost: Floats, minimizer: Minimizer, cutoff: float = np.inf, **options: Any
) -> Iterator[Optimum]:
    """Ever better answers. The last is proven, or has a bound that reaches the `cutoff`."""
    minimizer.watch.check()
    cut = Cut(program, cost)
    bound = cut.priced_bound(minimizer, cutoff)
    gap, start = _TIE, None
    while bound < cutoff:
        narrowed = cut.within(gap, minimizer)
        optimum = minimizer.minimize(narrowed, cost, start, **options)
        value = np.inf if optimum.values is None else float(cost @ optimum.values)
        if optimum.bound <= bound + gap - _TIE / 2 or cut.fixes_nothing_in(narrowed):
            yield replace(optimum, bound=max(optimum.bound, bound))
            return
        yield replace(optimum, bound=bound + gap - _TIE / 2, is_proven=False)
        if bound + gap - _TIE / 2 >= cutoff:
            return
        gap = min(min(value, cutoff) - bound + _TIE, max(3 * gap, cut.usual_cost))
        start = None if optimum.values is None else optimum.values * 1.0
    yield Optimum(bound)


class Cut:
    """A program read as a graph. Its columns are the nodes, but for the slacks."""

    def __init__(self, program: Program, cost: Floats) -> None:
        self._program, self._cost, rows = program, cost, program.rows
        assert program.low.min() >= 0
        assert program.high.max() <= 1
        is_slack = ~program.integer & (cost > 0) & (program.low == 0) & (program.high == 1)
        is_slack &= np.bincount(rows.column, minlength=len(cost)) == 1
        is_arc, self._tail, self._head, self._slack = _arcs(rows, is_slack)
        self._is_node = np.bincount(self._slack[self._slack >= 0], minlength=len(cost)) == 0
        self._others, node = rows.only(~is_arc), np.cumsum(self._is_node) - 1
        capacity = np.where(self._slack < 0, np.inf, cost[self._slack])
        fixed = program.low[self._is_node] == 1, program.high[self._is_node] == 0
        graph = Flow(node[self._tail], node[self._head], capacity, *fixed)
        self._flow = graph.with_added(cost[self._is_node])
        self._best = np.zeros_like(fixed[0])
        free = abs(cost[self._is_node & (program.low < program.high)])
        self.usual_cost = float(free[free > 0].mean()) / 8 if free.any() else 1.0

    def fixes_nothing_in(self, narrowed: Program) -> bool:
        """Whether it has only those columns fixed that the arcs fix at any cost."""
        widest = self._fixed(*self._flow.sure(np.inf))
        return np.array_equal(narrowed.high - narrowed.low, widest.high - widest.low)

    def priced_bound(self, minimizer: Minimizer, cutoff: float) -> float:
        """The best bound that prices on the other rows give (Dantzig-Wolfe decomposition).

        Each round mixes the cuts so far into one that keeps those rows, and takes that LP's duals
        as prices for the next cut.
        """
        others, bound, flow = self._others, -np.inf, self._flow
        prices: Floats = np.zeros(len(others.least))
        paid, highest = 0.0, 8 * self.usual_cost
        totals, uses = list[float](), list[Floats]()
        if binding_rows(replace(self._program, rows=others)) is None:
            return np.inf
        for _ in range(_PRICINGS):
            minimizer.watch.check()
            if (best := flow.minimize(_TIE / 10, cutoff - paid)) is None:
                return max(flow.bound + paid, cutoff)
            if flow.bound + paid > bound:
                self._flow, self._best, bound = flow, best, flow.bound + paid
            values = self._values(best)
            totals.append(float(self._cost @ values))
            uses.append(others.sums(others.factor * values[others.column]))
            mixed, new = _mix(np.array(totals), np.array(uses), others, highest)
            if abs(new).max(initial=0) >= highest * (1 - TOLERANCE):
                highest *= 2
            elif mixed - bound <= max(_TIE, self.usual_cost / 16 * new.any()):
                break
            rise = np.bincount(
                others.column, others.factor * (prices - new)[others.row], len(values)
            )
            flow, prices = flow.with_added(rise[self._is_node]), new
            paid = float(new[new != 0] @ np.where(new > 0, others.least, others.most)[new != 0])
        return bound

    def within(self, gap: float, minimizer: Minimizer) -> Program:
        """The program with the columns fixed that all solutions within a gap of the bound share."""
        ones, zeros = self._flow.sure(gap)
        if gap > _TIE:
            # A train's steps stand side by side, so these are the first that it would take.
            best = self._best
            for side, sign, edge in ((zeros, -1, np.roll(best, 1)), (ones, 1, ~np.roll(best, -1))):
                minimizer.watch.check()
                side |= self._unmoved(edge & (best == (sign > 0)), sign, gap)
            flow = self._flow.with_added(np.zeros(len(best)))
            flow.ones, flow.zeros = ones, zeros
            ones, zeros = flow.sure(gap)
        return self._fixed(ones, zeros)

    def _unmoved(self, probed: Mask, sign: int, gap: float) -> Mask:
        """Of these nodes, those that keep their value even if changing it earns more than the gap.

        By submodularity, changing one of them costs at least that reward.
        """
        best = self._flow.with_added(probed * sign * (gap + _TIE)).minimize(_TIE / 10)
        unmoved: Mask = probed & (best == self._best)
        return unmoved

    def _values(self, nodes: Mask) -> Floats:
        values, is_soft = np.zeros(len(self._cost)), self._slack >= 0
        values[self._is_node] = nodes
        values[self._slack[is_soft]] = (values[self._tail] > values[self._head])[is_soft]
        return values

    def _fixed(self, ones: Mask, zeros: Mask) -> Program:
        """A slack is 1 only where its arc is cut, and a row goes once its arc is decided."""
        low, high, is_soft = self._values(ones), self._values(~zeros), self._slack >= 0
        tail, head, slack = (own[is_soft] for own in (self._tail, self._head, self._slack))
        low[slack], high[slack] = low[tail] > high[head], high[tail] > low[head]
        program = replace(self._program, low=low, high=high)
        binding = binding_rows(program)
        return program if binding is None else replace(program, rows=program.rows.only(binding))


def _arcs(rows: Rows, is_slack: Mask) -> tuple[Mask, Ints, Ints, Ints]:
    """Which rows are arcs, and the tail, head and slack of each. A missing slack is -1."""
    count, is_own = len(rows.least), is_slack[rows.column] & (rows.factor == 1)
    roles = rows.factor == -1, (rows.factor == 1) & ~is_own, is_own
    tails, heads, slacks = (np.bincount(rows.row[role], minlength=count) for role in roles)
    is_arc = (rows.least == 0) & (rows.most == np.inf) & (tails == 1) & (heads == 1) & (slacks <= 1)
    is_arc &= np.bincount(rows.row, minlength=count) == 2 + slacks
    columns = np.full((3, count), -1)
    for own, role in zip(columns, roles, strict=True):
        own[rows.row[role]] = rows.column[role]
    tail, head, slack = columns[:, is_arc]
    return is_arc, tail, head, slack


def _mix(totals: Floats, uses: Floats, rows: Rows, highest: float) -> tuple[float, Floats]:
    """The cheapest mix of some solutions, and the prices of the rows, up to `highest`."""
    broken = np.flatnonzero(
        ((uses < rows.least - TOLERANCE) | (uses > rows.most + TOLERANCE)).any(0)
    )
    prices, count, size = np.zeros(len(rows.least)), len(broken), len(totals)
    if not count:
        return float(totals.min()), prices
    table = np.vstack([uses[:, broken].T, np.ones(size)])
    table = np.hstack([table, np.eye(count + 1, count), -np.eye(count + 1, count)])
    limits = np.append(rows.least[broken], 1), np.append(rows.most[broken], 1)
    row, column = np.nonzero(table)
    mixing = Rows(row, column, table[row, column], *limits)
    cost = np.append(totals - totals.min(), np.full(2 * count, highest))
    program = Program(0 * cost, 0 * cost + np.inf, np.zeros(len(cost), dtype=bool), mixing)
    (outcome,) = highs.run([highs.Task(program, cost)])
    assert outcome.row_duals is not None
    duals = outcome.row_duals[:-1]
    is_bounded = np.isfinite(np.where(duals > 0, rows.least[broken], rows.most[broken]))
    prices[broken] = duals * is_bounded
    return outcome.bound + float(totals.min()), prices
