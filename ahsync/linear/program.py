"""A linear program as arrays, which is how HiGHS and the minimum cut take it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear.graphs import firsts


@dataclass(frozen=True)
class Rows:
    """`least` <= the sum of `factor` times the value of `column` <= `most`, for each `row`."""

    row: Ints
    column: Ints
    factor: Floats
    least: Floats
    most: Floats

    @classmethod
    def summing(
        cls, entries: Iterable[tuple[Ints, ArrayLike, Ints]], least: Floats, most: Floats
    ) -> "Rows":
        """From rows, factors and columns in any order, and with a column twice in a row."""
        parts = zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        row, factor, column = map(np.concatenate, parts)
        key = row * (column.max(initial=0) + 1) + column
        order = np.argsort(key, kind="stable")
        is_first = firsts(key[order])
        sums = np.bincount(np.cumsum(is_first) - 1, factor[order]).astype(float)
        kept = order[is_first][sums != 0]
        return cls(row[kept], column[kept], sums[sums != 0], least, most)

    @classmethod
    def capping(cls, cost: Floats, most: float) -> "Rows":
        used = np.flatnonzero(cost)
        return cls(np.zeros_like(used), used, cost[used], np.array([-np.inf]), np.array([most]))

    @classmethod
    def joined(cls, parts: Sequence["Rows"]) -> "Rows":
        starts = np.cumsum([0, *(len(part.least) for part in parts)])
        moved = (replace(p, row=p.row + start) for p, start in zip(parts, starts, strict=False))
        return cls(*map(np.concatenate, zip(*(vars(p).values() for p in moved), strict=True)))

    @property
    def starts(self) -> Ints:
        return np.searchsorted(self.row, np.arange(len(self.least) + 1))

    def only(self, kept: Mask) -> "Rows":
        terms = kept[self.row]
        row = (np.cumsum(kept) - 1)[self.row[terms]]
        return Rows(row, self.column[terms], self.factor[terms], self.least[kept], self.most[kept])

    def sums(self, terms: Floats) -> Floats:
        return np.bincount(self.row, terms, len(self.least)).astype(float)


NO_ROWS = Rows(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Program:
    """The range of each column, which columns must be integers, and the rows."""

    low: Floats
    high: Floats
    integer: Mask
    rows: Rows

    def capped(self, cost: Floats, most: float) -> "Program":
        """With a cost kept at or below a value (equations 28 and 29)."""
        return replace(self, rows=Rows.joined([self.rows, Rows.capping(cost, most)]))
