"""Reading a program of 0-1 columns as a graph, whose cuts are the program's solutions.

Two kinds of rows are arcs from a tail to a head:

    head - tail >= 0            A hard arc. If its tail is 1, its head must be 1.
    head - tail + slack >= 0    A soft arc. A tail of 1 and a head of 0 cost what the slack costs.

A slack is a continuous column that has a positive cost and stands in no other row. All other
columns are the nodes of the graph. Rows that are not arcs are called *side rows*.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear.flow import Fixed, Flow
from ahsync.linear.graphs import renumbering
from ahsync.linear.program import Program, Rows

_NO_COLUMN = -1


class _Arcs(NamedTuple):
    """The columns of some arcs. Each array is by arc, and a hard arc's slack is `_NO_COLUMN`."""

    tail: Ints
    head: Ints
    slack: Ints


class ArcGraph:
    """The graph of a program with a cost. It translates between columns and nodes."""

    def __init__(self, program: Program, cost: Floats) -> None:
        assert program.low.min() >= 0
        assert program.high.max() <= 1
        self.program, self.cost = program, cost
        is_arc, self._arcs = _find_arcs(program.rows, _can_be_slack(program, cost))
        self.side_rows = program.rows.only(~is_arc)
        slack = self._arcs.slack
        self.is_node: Mask = np.bincount(slack[slack != _NO_COLUMN], minlength=len(cost)) == 0

    def flow(self) -> Flow:
        """The program without its side rows, as a minimum cut problem."""
        arcs, program, is_node = self._arcs, self.program, self.is_node
        node_of_column = renumbering(is_node)
        capacity = np.where(arcs.slack == _NO_COLUMN, np.inf, self.cost[arcs.slack])
        fixed = Fixed(ones=program.low[is_node] == 1, zeros=program.high[is_node] == 0)
        flow = Flow(node_of_column[arcs.tail], node_of_column[arcs.head], capacity, fixed)
        return flow.with_added(self.cost[is_node])

    def values(self, is_one: Mask) -> Floats:
        """The value of each column, given that of each node. A slack is 1 if its arc is cut."""
        values, soft = self._by_column(is_one), self._soft_arcs()
        values[soft.slack] = values[soft.tail] > values[soft.head]
        return values

    def program_with(self, fixed: Fixed) -> Program:
        """The program with some nodes fixed, and without the rows that this makes redundant."""
        low, high = self._by_column(fixed.ones), self._by_column(~fixed.zeros)
        soft = self._soft_arcs()
        low[soft.slack] = low[soft.tail] > high[soft.head]  # the arc is surely cut
        high[soft.slack] = high[soft.tail] > low[soft.head]  # the arc may be cut
        program = replace(self.program, low=low, high=high)
        is_needed = program.needed_rows()
        return program if is_needed is None else replace(program, rows=program.rows.only(is_needed))

    def _by_column(self, by_node: Mask) -> Floats:
        """The nodes' values at their columns, and 0 at the slacks."""
        values = np.zeros(len(self.cost))
        values[self.is_node] = by_node
        return values

    def _soft_arcs(self) -> _Arcs:
        arcs, is_soft = self._arcs, self._arcs.slack != _NO_COLUMN
        return _Arcs(arcs.tail[is_soft], arcs.head[is_soft], arcs.slack[is_soft])


def _can_be_slack(program: Program, cost: Floats) -> Mask:
    """For each column, whether it would serve as the slack of a soft arc."""
    is_in_one_row: Mask = np.bincount(program.rows.column, minlength=len(cost)) == 1
    is_unfixed: Mask = (program.low == 0) & (program.high == 1)
    return is_in_one_row & is_unfixed & ~program.integer & (cost > 0)


def _find_arcs(rows: Rows, can_be_slack: Mask) -> tuple[Mask, _Arcs]:
    """For each row, whether it is an arc, and then the arcs themselves."""
    # The terms by the role that they have if their row is an arc.
    tails, positive = np.flatnonzero(rows.factor == -1), np.flatnonzero(rows.factor == 1)
    is_slack = can_be_slack[rows.column[positive]]
    slacks, heads = positive.compress(is_slack), positive.compress(~is_slack)

    def count_by_row(terms: Ints) -> Ints:
        return np.bincount(rows.row[terms], minlength=rows.count)

    slack_counts = count_by_row(slacks)
    is_arc = (rows.least == 0) & (rows.most == np.inf)
    is_arc &= (count_by_row(tails) == 1) & (count_by_row(heads) == 1) & (slack_counts <= 1)
    is_arc &= np.bincount(rows.row, minlength=rows.count) == 2 + slack_counts  # and no other term

    def column_by_arc(terms: Ints) -> Ints:
        column_by_row = np.full(rows.count, _NO_COLUMN)
        column_by_row[rows.row[terms]] = rows.column[terms]
        by_arc: Ints = column_by_row[is_arc]
        return by_arc

    return is_arc, _Arcs(column_by_arc(tails), column_by_arc(heads), column_by_arc(slacks))
