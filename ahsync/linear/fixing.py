"""Narrowing a program to the optima of one cost, so that the next cost has little to decide.

The plain way is one more row, cost <= optimum (equations 28 and 29 of Ke et al., 2020). But that
row joins all columns into one part, and gives the next LP fractional vertices. So we use
reduced-cost fixing, and add the row only where that is not enough.

By LP duality, the cost of any solution is

    the LP's optimum + the sum of |dual| * (distance from the bound that the LP's optimum is at)

where the sum runs over all columns and rows, and the dual of a column is its reduced cost. A best
integer solution exceeds the LP's optimum by some gap. Distances are whole numbers, so a column or
row whose |dual| is above the gap is at its bound in every solution that is as good. If the gap is
0, these conditions describe exactly the optima (complementary slackness).
"""

from dataclasses import dataclass, replace

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear.program import INTEGER_TOLERANCE, TOLERANCE, Program, Rows

# What a capped cost may exceed its optimum by, for rounding errors. It must leave the cap's limit
# fractional, since that is how `_has_whole_limit` tells a cap from the other rows.
_CAP_MARGIN = 1e-4 / 3


@dataclass(frozen=True)
class Relaxed:
    """The optimum of a program's LP relaxation, with its duals.

    A *part* is a set of columns that shares no row with the other free columns. Each part is a
    problem of its own, with a gap of its own.
    """

    values: Floats  # by column
    reduced_costs: Floats  # by column
    row_duals: Floats  # by row: positive where `least` holds the row, negative where `most` does
    part: Ints  # by column: the lowest column of its part


def fix_objective(program: Program, cost: Floats, values: Ints, relaxed: Relaxed) -> Program:
    """The program of the solutions that cost no more than the solution `values`, in each part."""
    rows, part = program.rows, relaxed.part
    gap_by_part = np.bincount(part, cost * (values - relaxed.values), len(part)).clip(0)
    is_free_term = program.is_free[rows.column]
    gap_by_row = np.zeros(rows.count)
    gap_by_row[rows.row[is_free_term]] = gap_by_part[part[rows.column[is_free_term]]]

    is_fixed = abs(relaxed.reduced_costs) > gap_by_part[part] + TOLERANCE
    narrowed = Program(
        low=np.where(is_fixed, values, program.low),
        high=np.where(is_fixed, values, program.high),
        integer=program.integer,
        rows=_held_at_limits(rows, relaxed.row_duals, gap_by_row),
    )

    # Fixing alone lets dearer solutions through if a part has a gap, or if one of its rows has a
    # dual and could not be held at its limit. Such a part gets the row that caps its cost.
    is_unheld = (abs(relaxed.row_duals) > TOLERANCE) & ~_has_whole_limit(rows)
    needs_cap = gap_by_part > TOLERANCE
    needs_cap[part[rows.column[is_free_term & is_unheld[rows.row]]]] = True
    for label in np.flatnonzero(needs_cap):
        cost_of_part = np.where(part == label, cost, 0)
        narrowed = narrowed.capped(cost_of_part, float(cost_of_part @ values) + _CAP_MARGIN)
    return _propagate_bounds(narrowed)


def _held_at_limits(rows: Rows, duals: Floats, gaps: Floats) -> Rows:
    """Turn each row whose dual exceeds its gap into an equation. Both arrays are by row."""
    is_held = (abs(duals) > gaps + TOLERANCE) & _has_whole_limit(rows)
    return replace(
        rows,
        least=np.where(is_held & (duals < 0), rows.most, rows.least),
        most=np.where(is_held & (duals > 0), rows.least, rows.most),
    )


def _has_whole_limit(rows: Rows) -> Mask:
    """For each row, whether it leaves its limit in whole steps. An earlier cost's cap does not."""
    is_whole: Mask = rows.most == np.floor(rows.most)
    return is_whole


def _propagate_bounds(program: Program) -> Program:
    """Tighten the columns' bounds as far as single rows imply, and drop the redundant rows.

    This is the bound tightening of a presolver. The program must have a solution, and all its
    columns are taken as integers.
    """
    low, high, rows = program.low.copy(), program.high.copy(), program.rows
    while True:
        smallest, largest = rows.activity_range(low, high)
        # By row: how far it may rise from its smallest activity, and fall from its largest.
        room_up, room_down = rows.most - smallest, largest - rows.least

        # By term: the bounds that its row implies for its column.
        old_low, old_high = low[rows.column], high[rows.column]
        new_high = old_low + _whole_steps(rows, if_positive=room_up, if_negative=room_down)
        new_low = old_high - _whole_steps(rows, if_positive=room_down, if_negative=room_up)
        lowers_high, raises_low = new_high < old_high, new_low > old_low
        np.minimum.at(high, rows.column[lowers_high], new_high[lowers_high])
        np.maximum.at(low, rows.column[raises_low], new_low[raises_low])

        can_be_broken = np.minimum(room_up, room_down) < largest - smallest - TOLERANCE
        rows = rows.only(can_be_broken)
        if not (lowers_high.any() or raises_low.any()):
            return Program(low, high, program.integer, rows)


def _whole_steps(rows: Rows, if_positive: Floats, if_negative: Floats) -> Floats:
    """For each term, how many whole steps of its column fit into the room of its row.

    The sign of the term's factor says which of the two rooms, both by row, the steps use up.
    """
    room = np.where(rows.factor > 0, if_positive[rows.row], if_negative[rows.row])
    steps: Floats = np.floor(room / abs(rows.factor) + INTEGER_TOLERANCE)
    return steps
