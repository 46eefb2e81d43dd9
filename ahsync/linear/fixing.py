"""Narrowing a program to its good solutions, so that the next objective has little to decide."""

from dataclasses import dataclass, replace

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear.program import Program

TOLERANCE = 1e-6
FRACTION = 1e-5  # a value that is nearer than this to an integer counts as that integer
_SPARE = 1e-4 / 3  # what a fixed cost may exceed its optimum by


@dataclass(frozen=True)
class Relaxed:
    """An LP's optimum with its duals. Columns of one `part` share no row with those of another."""

    values: Floats
    reduced_costs: Floats
    row_duals: Floats
    part: Ints


def fix_objective(program: Program, cost: Floats, values: Ints, relaxed: Relaxed) -> Program:
    """The program of all solutions that are as good as `values` (equations 28 and 29).

    This is reduced-cost fixing. The gap of a part is what `values` cost above the LP there, and a
    column or row whose dual exceeds that gap cannot leave its bound. With no gap, that leaves
    exactly the optima. A part with a gap also gets a row that caps its cost.
    """
    rows, part, row_duals = program.rows, relaxed.part, relaxed.row_duals
    gaps = np.bincount(part, cost * (values - relaxed.values), len(part)).clip(0)
    row_gaps = np.zeros(len(rows.least))
    is_free = (program.low < program.high)[rows.column]
    row_gaps[rows.row[is_free]] = gaps[part[rows.column[is_free]]]
    # The row of an earlier cost has a fractional bound, which it can leave by less than 1.
    is_tight = (abs(row_duals) > row_gaps + TOLERANCE) & (rows.most == np.floor(rows.most))
    is_loose = (abs(row_duals) > TOLERANCE) & (rows.most != np.floor(rows.most))
    least = np.where(is_tight & (row_duals < 0), rows.most, rows.least)
    most = np.where(is_tight & (row_duals > 0), rows.least, rows.most)
    is_fixed = abs(relaxed.reduced_costs) > gaps[part] + TOLERANCE
    low, high = (np.where(is_fixed, values, bound) for bound in (program.low, program.high))
    fixed = Program(low, high, program.integer, replace(rows, least=least, most=most))
    needs_row = gaps > TOLERANCE
    needs_row[part[rows.column[is_free & is_loose[rows.row]]]] = True
    for label in np.flatnonzero(needs_row):
        own = np.where(part == label, cost, 0)
        fixed = fixed.capped(own, float(own @ values) + _SPARE)
    return propagate_bounds(fixed)


def binding_rows(program: Program) -> Mask | None:
    """The rows that the columns' bounds do not already keep. None if one cannot be kept."""
    rows = program.rows
    ends = rows.factor * program.low[rows.column], rows.factor * program.high[rows.column]
    smallest, largest = rows.sums(np.minimum(*ends)), rows.sums(np.maximum(*ends))
    if (smallest > rows.most + TOLERANCE).any() or (largest < rows.least - TOLERANCE).any():
        return None
    return (smallest < rows.least - TOLERANCE) | (largest > rows.most + TOLERANCE)


def propagate_bounds(program: Program) -> Program:
    """A feasible program with the bounds that its rows imply, and without the rows these keep."""
    low, high, rows = program.low.copy(), program.high.copy(), program.rows
    while True:
        factor, column = rows.factor, rows.column
        ends = factor * low[column], factor * high[column]
        above = rows.most - rows.sums(np.minimum(*ends))
        below = rows.sums(np.maximum(*ends)) - rows.least
        rise, fall = (
            np.floor(np.where(factor > 0, one[rows.row], other[rows.row]) / abs(factor) + FRACTION)
            for one, other in ((above, below), (below, above))
        )
        was_low, was_high = low[column], high[column]
        lower, higher = was_low + rise < was_high, was_high - fall > was_low
        np.minimum.at(high, column[lower], (was_low + rise)[lower])
        np.maximum.at(low, column[higher], (was_high - fall)[higher])
        width = rows.sums(abs(ends[1] - ends[0]))
        rows = rows.only(np.minimum(above, below) < width - TOLERANCE)
        if not (lower.any() or higher.any()):
            return Program(low, high, program.integer, rows)
