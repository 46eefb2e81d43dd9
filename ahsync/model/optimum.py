"""Minimizing over whole numbers: the LP first, and branching only where that leaves fractions.

Our LPs are mostly integral, and a program falls into parts that share no row, more of them with
every objective that is held. A part that has been branched on before is not solved again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any

import numpy as np

from ahsync.model import highs
from ahsync.model.graphs import Mask, components, distinct, firsts
from ahsync.model.highs import LEAN, NO_PRESOLVE, Outcome, Task
from ahsync.model.program import Floats, Program, Rows
from ahsync.model.watch import Watch
from ahsync.rules.events import Ints

_TOLERANCE = 1e-6
_FRACTION = 1e-5
_SPARE = 1e-4 / 3  # what a held cost may exceed its optimum by
# Small parts share one LP of about this many columns.
_BATCH = 1500
_LP = NO_PRESOLVE | {"simplex_dual_edge_weight_strategy": 1}  # Devex, a third faster on large ones


@dataclass(frozen=True)
class _Relaxed:
    """An LP's optimum, and each column's part."""

    values: Floats
    duals: Floats
    row_duals: Floats
    part: Ints


@dataclass(frozen=True)
class Optimum:
    """No solution costs less than `bound`, which is infinite if there is none."""

    bound: float
    values: Ints | None = None
    is_proven: bool = False
    held: Callable[[], Program] | None = None


class Minimizer:
    def __init__(self, watch: Watch) -> None:
        self.watch = watch
        self.work = 0  # a measure of the time spent that is the same on every machine
        self._known: dict[bytes, Outcome] = {}

    def minimize(
        self,
        program: Program,
        cost: Floats,
        start: Floats | None = None,
        fractions: float = np.inf,
        **options: Any,
    ) -> Optimum:
        """Give up on a part with more `fractions` than that. The `options` are those of HiGHS."""
        self.watch.check()
        self.work += len(cost)
        binding = _binding_rows(program)
        if binding is None or (relaxed := self._relax(program, cost, binding)) is None:
            return Optimum(np.inf)
        values, part, is_proven = relaxed.values.copy(), relaxed.part, True
        bound = float(cost @ values)
        if np.bincount(part[_is_fraction(values) & program.whole]).max(initial=0) > fractions:
            return Optimum(bound)
        # Only a limit can make a time fractional once the whole variables are whole.
        for whole in (program.whole, np.ones_like(program.whole)):
            members = [part == label for label in distinct(part[_is_fraction(values)])]
            sections = (_section(replace(program, whole=whole), own, binding)[0] for own in members)
            tasks = [
                Task(section, cost[own], LEAN | options, None if start is None else start[own])
                for section, own in zip(sections, members, strict=True)
            ]
            rise = 0.0
            for own, outcome in zip(members, self._branch(tasks), strict=True):
                rise += max(outcome.bound - cost[own] @ relaxed.values[own], 0)
                if outcome.values is None:
                    return Optimum(max(bound, float(cost @ relaxed.values + rise)))
                values[own] = outcome.values
                is_proven &= outcome.ending == "optimal"
            bound = max(bound, float(cost @ relaxed.values + rise))
        rounded = np.rint(values).astype(np.int64)
        return Optimum(bound, rounded, is_proven, lambda: _held(program, cost, rounded, relaxed))

    def _relax(self, program: Program, cost: Floats, binding: Mask) -> _Relaxed | None:
        rows = program.rows
        linking = binding[rows.row] & (program.low < program.high)[rows.column]
        column, follows = rows.column[linking], np.flatnonzero(~firsts(rows.row[linking]))
        part = components(len(cost), column[follows - 1], column[follows])
        is_linked = np.bincount(column, minlength=len(cost)) > 0
        sizes = np.bincount(part[is_linked], minlength=len(cost))
        batch = ((np.cumsum(sizes) - sizes // 2) // _BATCH)[part]
        members = [is_linked & (batch == number) for number in distinct(batch[is_linked])]
        linear = replace(program, whole=np.zeros_like(program.whole))
        sections = [_section(linear, own, binding) for own in members]
        tasks = [Task(lp, cost[own], _LP) for (lp, _), own in zip(sections, members, strict=True)]
        values = np.where(cost < 0, program.high, program.low)
        duals, row_duals = cost.copy(), np.zeros(len(binding))
        for own, (_, its_rows), outcome in zip(members, sections, self._run(tasks), strict=True):
            if outcome.values is None:
                return None
            values[own], duals[own] = outcome.values, outcome.column_duals
            row_duals[its_rows] = outcome.row_duals
        return _Relaxed(values, duals, row_duals, part)

    def _branch(self, tasks: list[Task]) -> list[Outcome]:
        keys = list(map(_fingerprint, tasks))
        new = {key: task for key, task in zip(keys, tasks, strict=True) if key not in self._known}
        self._known.update(zip(new, self._run(list(new.values())), strict=True))
        return [self._known[key] for key in keys]

    def _run(self, tasks: list[Task]) -> list[Outcome]:
        self.work += sum(len(task.cost) + int(task.program.whole.sum()) ** 2 for task in tasks)
        outcomes = highs.run(tasks, self.watch)
        if any(outcome.ending == "interrupted" for outcome in outcomes):
            raise self.watch.reason()
        return outcomes


def _held(program: Program, cost: Floats, values: Ints, relaxed: _Relaxed) -> Program:
    """The program of all solutions that are as good as this one (equations 28 and 29).

    Whatever has a dual above its part's gap to the LP cannot leave its bound. Where there is no
    gap, that leaves exactly the optima, and the next LP is nearly empty. Elsewhere a row is added.
    """
    rows, part, row_duals = program.rows, relaxed.part, relaxed.row_duals
    gaps = np.bincount(part, cost * (values - relaxed.values), len(part)).clip(0)
    row_gaps = np.zeros(len(rows.least))
    is_free = (program.low < program.high)[rows.column]
    row_gaps[rows.row[is_free]] = gaps[part[rows.column[is_free]]]
    # The row of an earlier cost has a fractional bound, which it can leave by less than 1.
    is_tight = (abs(row_duals) > row_gaps + _TOLERANCE) & (rows.most == np.floor(rows.most))
    is_loose = (abs(row_duals) > _TOLERANCE) & (rows.most != np.floor(rows.most))
    least = np.where(is_tight & (row_duals < 0), rows.most, rows.least)
    most = np.where(is_tight & (row_duals > 0), rows.least, rows.most)
    is_fixed = abs(relaxed.duals) > gaps[part] + _TOLERANCE
    low, high = (np.where(is_fixed, values, bound) for bound in (program.low, program.high))
    held = Program(low, high, program.whole, replace(rows, least=least, most=most))
    needs_row = gaps > _TOLERANCE
    needs_row[part[rows.column[is_free & is_loose[rows.row]]]] = True
    for label in np.flatnonzero(needs_row):
        own = np.where(part == label, cost, 0)
        held = held.capped(own, float(own @ values) + _SPARE)
    return _narrowed(held)


def _binding_rows(program: Program) -> Mask | None:
    """The rows that the columns' bounds do not already keep. None if one cannot be kept."""
    rows = program.rows
    ends = rows.factor * program.low[rows.column], rows.factor * program.high[rows.column]
    smallest, largest = rows.sums(np.minimum(*ends)), rows.sums(np.maximum(*ends))
    if (smallest > rows.most + _TOLERANCE).any() or (largest < rows.least - _TOLERANCE).any():
        return None
    return (smallest < rows.least - _TOLERANCE) | (largest > rows.most + _TOLERANCE)


def _narrowed(program: Program) -> Program:
    """With the bounds that the rows imply, and without the rows that these then keep."""
    low, high, rows = program.low.copy(), program.high.copy(), program.rows
    while True:
        factor, column = rows.factor, rows.column
        ends = factor * low[column], factor * high[column]
        above = rows.most - rows.sums(np.minimum(*ends))
        below = rows.sums(np.maximum(*ends)) - rows.least
        rise, fall = (
            np.floor(np.where(factor > 0, one[rows.row], other[rows.row]) / abs(factor) + _FRACTION)
            for one, other in ((above, below), (below, above))
        )
        was_low, was_high = low[column], high[column]
        lower, higher = was_low + rise < was_high, was_high - fall > was_low
        np.minimum.at(high, column[lower], (was_low + rise)[lower])
        np.maximum.at(low, column[higher], (was_high - fall)[higher])
        width = rows.sums(abs(ends[1] - ends[0]))
        rows = rows.only(np.minimum(above, below) < width - _TOLERANCE)
        if not (lower.any() or higher.any()):
            return Program(low, high, program.whole, rows)


def _section(program: Program, own: Mask, binding: Mask) -> tuple[Program, Mask]:
    """Some free columns with their rows, and which rows those are. All else in them is fixed."""
    rows = program.rows
    inside = own[rows.column] & binding[rows.row]
    kept = np.bincount(rows.row[inside], minlength=len(binding)) > 0
    fixed = rows.sums(np.where(inside, 0, rows.factor * program.low[rows.column]))
    section = Rows(
        (np.cumsum(kept) - 1)[rows.row[inside]],
        (np.cumsum(own) - 1)[rows.column[inside]],
        rows.factor[inside],
        (rows.least - fixed)[kept],
        (rows.most - fixed)[kept],
    )
    return Program(program.low[own], program.high[own], program.whole[own], section), kept


def _is_fraction(values: Floats) -> Mask:
    return abs(values - np.rint(values)) > _FRACTION


def _fingerprint(task: Task) -> bytes:
    """The start is left out: it is the same question from another."""
    program = task.program
    digest = blake2b(repr(task.options).encode())
    for array in (
        task.cost,
        program.low,
        program.high,
        program.whole,
        *vars(program.rows).values(),
    ):
        digest.update(len(array).to_bytes(8) + array.tobytes())
    return digest.digest()
