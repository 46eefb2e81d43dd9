"""Splitting a program into smaller ones that can be solved each on its own.

Two free columns are linked if they stand in the same needed row. A *part* is a connected component
of these links. No row joins two parts, so the optimum of the program is the sum of theirs.
"""

from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.linear.graphs import components, distinct, firsts, renumbering
from ahsync.linear.program import Program, Rows

# Starting HiGHS costs more than a small LP, so small parts share one of about this many columns.
_BATCH_COLUMNS = 1500


class Subprogram(NamedTuple):
    """A program over some columns of a larger one, and where it stands in that one."""

    program: Program
    columns: Mask  # by column of the larger program
    rows: Mask  # by row of the larger program


class Parts:
    """The parts of a program. `is_needed` says for each row whether it is not redundant."""

    def __init__(self, program: Program, is_needed: Mask) -> None:
        self._program, self._is_needed = program, is_needed
        rows, size = program.rows, len(program.low)
        is_linking = is_needed[rows.row] & program.is_free[rows.column]  # by term
        column = rows.column[is_linking]
        # To connect the columns of a row, it is enough to join each to the one before it.
        later = np.flatnonzero(~firsts(rows.row[is_linking]))
        # By column: the lowest column of its part, and whether any needed row constrains it.
        self.label: Ints = components(size, column[later - 1], column[later])
        self._is_constrained = np.bincount(column, minlength=size) > 0

    def batches(self) -> list[Mask]:
        """The constrained columns in groups of whole parts, each group as a mask by column."""
        size_by_part = np.bincount(self.label[self._is_constrained], minlength=len(self.label))
        # With the parts laid end to end, each goes to the batch in which its middle lies.
        middle_by_part = np.cumsum(size_by_part) - size_by_part // 2
        batch = (middle_by_part // _BATCH_COLUMNS)[self.label]
        numbers = distinct(batch[self._is_constrained])
        return [self._is_constrained & (batch == number) for number in numbers]

    def containing(self, columns: Mask) -> list[Mask]:
        """The parts that hold any of these columns, each as a mask by column."""
        return [self.label == label for label in distinct(self.label[columns])]

    def subprogram(self, columns: Mask, integer: Mask) -> Subprogram:
        """The program of some whole parts. `integer` is by column of the whole program.

        Any other column in their rows is fixed, so its term moves into the row's limits.
        """
        program, rows = self._program, self._program.rows
        is_inside = columns[rows.column] & self._is_needed[rows.row]  # by term
        is_kept = np.bincount(rows.row[is_inside], minlength=rows.count) > 0
        constant = rows.sums(np.where(is_inside, 0, rows.factor * program.low[rows.column]))
        kept_rows = Rows(
            row=renumbering(is_kept)[rows.row[is_inside]],
            column=renumbering(columns)[rows.column[is_inside]],
            factor=rows.factor[is_inside],
            least=(rows.least - constant)[is_kept],
            most=(rows.most - constant)[is_kept],
        )
        smaller = Program(program.low[columns], program.high[columns], integer[columns], kept_rows)
        return Subprogram(smaller, columns, is_kept)
