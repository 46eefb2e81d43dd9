"""A linear program as arrays, which is how HiGHS and the minimum cut take it.

    low <= x <= high,    least <= A x <= most,    x is an integer where `integer` says so

The matrix A is sparse, and is kept as a list of its terms (the coordinate format). The cost is no
part of a program, because one program is minimized for several costs in turn.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear.graphs import firsts, renumbering

TOLERANCE = 1e-6  # two real numbers that are nearer than this count as equal
INTEGER_TOLERANCE = 1e-5  # a value that is nearer than this to an integer counts as that integer


@dataclass(frozen=True)
class Rows:
    """Linear constraints. In each, the sum of its terms lies between `least` and `most`.

    The terms are sorted by row, and a row holds a column at most once.
    """

    row: Ints  # by term
    column: Ints  # by term
    factor: Floats  # by term
    least: Floats  # by row, and -inf where there is no such limit
    most: Floats  # by row, and inf where there is no such limit

    @classmethod
    def summing(
        cls, entries: Iterable[tuple[Ints, ArrayLike, Ints]], least: Floats, most: Floats
    ) -> "Rows":
        """Make rows from terms that come in any order.

        Each entry gives the rows, factors and columns of some terms. A single factor stands for all
        of them. Terms of the same row and column are added up, and dropped if they cancel.
        """
        broadcast = (np.broadcast_arrays(*entry) for entry in entries)
        row, factor, column = map(np.concatenate, zip(*broadcast, strict=True))
        cell = row * (column.max(initial=0) + 1) + column
        order = np.argsort(cell, kind="stable")
        starts_cell = firsts(cell[order])
        factor_by_cell = np.bincount(renumbering(starts_cell), factor[order]).astype(float)
        is_nonzero = factor_by_cell != 0
        kept = order[starts_cell][is_nonzero]
        return cls(row[kept], column[kept], factor_by_cell[is_nonzero], least, most)

    @classmethod
    def capping(cls, cost: Floats, most: float) -> "Rows":
        """The single row that keeps a cost, given by column, at or below a value."""
        used = np.flatnonzero(cost)
        return cls(np.zeros_like(used), used, cost[used], np.array([-np.inf]), np.array([most]))

    @classmethod
    def joined(cls, blocks: Sequence["Rows"]) -> "Rows":
        """The rows of several blocks over the same columns, one block after another."""
        first_rows = np.cumsum([0, *(block.count for block in blocks[:-1])])
        rows = [block.row + first for block, first in zip(blocks, first_rows, strict=True)]
        return cls(
            row=np.concatenate(rows),
            column=np.concatenate([block.column for block in blocks]),
            factor=np.concatenate([block.factor for block in blocks]),
            least=np.concatenate([block.least for block in blocks]),
            most=np.concatenate([block.most for block in blocks]),
        )

    @property
    def count(self) -> int:
        return len(self.least)

    @property
    def starts(self) -> Ints:
        """For each row, the place of its first term. A last entry gives the number of terms."""
        return np.searchsorted(self.row, np.arange(self.count + 1))

    def only(self, kept: Mask) -> "Rows":
        """The rows that a mask by row keeps, numbered anew."""
        terms = kept[self.row]
        row = renumbering(kept)[self.row[terms]]
        return Rows(row, self.column[terms], self.factor[terms], self.least[kept], self.most[kept])

    def sums(self, by_term: Floats) -> Floats:
        """For each row, the sum of a quantity that is given for each term."""
        return np.bincount(self.row, by_term, self.count).astype(float)

    def activity(self, values: Floats) -> Floats:
        """For each row, the sum of its terms when the columns have these values."""
        return self.sums(self.factor * values[self.column])

    def activity_range(self, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """For each row, its smallest and its largest activity within these column bounds."""
        at_low, at_high = self.factor * low[self.column], self.factor * high[self.column]
        return self.sums(np.minimum(at_low, at_high)), self.sums(np.maximum(at_low, at_high))


NO_ROWS = Rows(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Program:
    """The feasible set of a mixed-integer linear program."""

    low: Floats  # by column
    high: Floats  # by column
    integer: Mask  # by column
    rows: Rows

    @property
    def is_free(self) -> Mask:
        """For each column, whether its bounds leave it a choice. Any other column is fixed."""
        return self.low < self.high

    def capped(self, cost: Floats, most: float) -> "Program":
        """The program with one more row, which keeps a cost at or below a value.

        This is how a later objective keeps an earlier one at its optimum (equations 28 and 29 of
        Ke et al., 2020).
        """
        return replace(self, rows=Rows.joined([self.rows, Rows.capping(cost, most)]))

    def needed_rows(self) -> Mask | None:
        """For each row, whether some values within the columns' bounds would break it.

        The other rows are redundant. The answer is None if all such values break one and the same
        row, for then the program has no solution.
        """
        rows = self.rows
        smallest, largest = rows.activity_range(self.low, self.high)
        if (smallest > rows.most + TOLERANCE).any() or (largest < rows.least - TOLERANCE).any():
            return None
        return (smallest < rows.least - TOLERANCE) | (largest > rows.most + TOLERANCE)
