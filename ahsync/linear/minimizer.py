"""Minimizing over integers: the LP first, and branching only where that leaves fractions.

Our LPs are mostly integral, and a program falls into parts that share no row, more of them with
every objective that is fixed. A part that has been branched on before is not solved again.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear import highs
from ahsync.linear.fixing import FRACTION, Relaxed, binding_rows, fix_objective
from ahsync.linear.graphs import components, distinct, firsts
from ahsync.linear.highs import LEAN, NO_PRESOLVE, Outcome, Task
from ahsync.linear.program import Program, Rows
from ahsync.linear.watch import Watch

# Small parts share one LP of about this many columns.
_BATCH = 1500
_LP = NO_PRESOLVE | {"simplex_dual_edge_weight_strategy": 1}  # Devex, a third faster on large ones


@dataclass(frozen=True)
class Optimum:
    """No solution costs less than `bound`, which is infinite if there is none.

    `all_optima()` gives the program of every solution that is as good as `values`.
    """

    bound: float
    values: Ints | None = None
    is_proven: bool = False
    all_optima: Callable[[], Program] | None = None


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
        """Find the integer solution of least cost, or else a bound on that cost.

        It gives up on a part whose LP has more `fractions` than that. `options` go to HiGHS.
        """
        self.watch.check()
        self.work += len(cost)
        binding = binding_rows(program)
        if binding is None or (relaxed := self._relax(program, cost, binding)) is None:
            return Optimum(np.inf)
        values, part, is_proven = relaxed.values.copy(), relaxed.part, True
        bound = float(cost @ values)
        if np.bincount(part[_is_fraction(values) & program.integer]).max(initial=0) > fractions:
            return Optimum(bound)
        # Only a limit can make a time fractional once the integer variables are integers.
        for integer in (program.integer, np.ones_like(program.integer)):
            members = [part == label for label in distinct(part[_is_fraction(values)])]
            sections = (
                _section(replace(program, integer=integer), own, binding)[0] for own in members
            )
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
        return Optimum(
            bound, rounded, is_proven, lambda: fix_objective(program, cost, rounded, relaxed)
        )

    def _relax(self, program: Program, cost: Floats, binding: Mask) -> Relaxed | None:
        rows = program.rows
        linking = binding[rows.row] & (program.low < program.high)[rows.column]
        column, follows = rows.column[linking], np.flatnonzero(~firsts(rows.row[linking]))
        part = components(len(cost), column[follows - 1], column[follows])
        is_linked = np.bincount(column, minlength=len(cost)) > 0
        sizes = np.bincount(part[is_linked], minlength=len(cost))
        batch = ((np.cumsum(sizes) - sizes // 2) // _BATCH)[part]
        members = [is_linked & (batch == number) for number in distinct(batch[is_linked])]
        linear = replace(program, integer=np.zeros_like(program.integer))
        sections = [_section(linear, own, binding) for own in members]
        tasks = [Task(lp, cost[own], _LP) for (lp, _), own in zip(sections, members, strict=True)]
        values = np.where(cost < 0, program.high, program.low)
        duals, row_duals = cost.copy(), np.zeros(len(binding))
        for own, (_, its_rows), outcome in zip(members, sections, self._run(tasks), strict=True):
            if outcome.values is None:
                return None
            values[own], duals[own] = outcome.values, outcome.column_duals
            row_duals[its_rows] = outcome.row_duals
        return Relaxed(values, duals, row_duals, part)

    def _branch(self, tasks: list[Task]) -> list[Outcome]:
        keys = list(map(_fingerprint, tasks))
        new = {key: task for key, task in zip(keys, tasks, strict=True) if key not in self._known}
        self._known.update(zip(new, self._run(list(new.values())), strict=True))
        return [self._known[key] for key in keys]

    def _run(self, tasks: list[Task]) -> list[Outcome]:
        self.work += sum(len(task.cost) + int(task.program.integer.sum()) ** 2 for task in tasks)
        outcomes = highs.run(tasks, self.watch)
        if any(outcome.ending == "interrupted" for outcome in outcomes):
            raise self.watch.reason()
        return outcomes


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
    return Program(program.low[own], program.high[own], program.integer[own], section), kept


def _is_fraction(values: Floats) -> Mask:
    return abs(values - np.rint(values)) > FRACTION


def _fingerprint(task: Task) -> bytes:
    """The start is left out: it is the same question from another."""
    program = task.program
    digest = blake2b(repr(task.options).encode())
    for array in (
        task.cost,
        program.low,
        program.high,
        program.integer,
        *vars(program.rows).values(),
    ):
        digest.update(len(array).to_bytes(8) + array.tobytes())
    return digest.digest()
