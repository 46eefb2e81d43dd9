"""Minimizing a cost over the integer solutions of a program: the LP first, and then branching.

HiGHS could take the whole program at once. Three facts about our programs make this way faster:

- The LP relaxation mostly has an integer optimum already.
- A program falls into parts that share no row (parts.py), and into more of them with every
  objective that is fixed. Only a part with fractions needs branch and bound, and needs it alone.
- A search asks about many programs that differ in a few parts. A part that was branched on before
  is not solved again.

Every column has finite bounds, and is an integer in the answer. `Program.integer` marks only those
that are worth branching on, since the others nearly always follow.
"""

from collections.abc import Callable
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear import highs
from ahsync.linear.fixing import Relaxed, fix_objective
from ahsync.linear.highs import LEAN, NO_PRESOLVE, Outcome, Task
from ahsync.linear.parts import Parts
from ahsync.linear.program import INTEGER_TOLERANCE, Program
from ahsync.linear.watch import Watch

# Devex pricing makes the dual simplex method a third faster on our large LPs.
_LP_OPTIONS = NO_PRESOLVE | {"simplex_dual_edge_weight_strategy": 1}


@dataclass(frozen=True)
class Optimum:
    """What is known of a program's optimum.

    No solution costs less than `bound`, which is infinite if there is no solution. `values` is the
    best solution found, by column, and `is_proven` says that none is better. `all_optima()` gives
    the program of the solutions that are as good, on which the next objective is minimized.
    """

    bound: float
    values: Ints | None = None
    is_proven: bool = False
    all_optima: Callable[[], Program] | None = None


class Minimizer:
    """Minimizes the programs of one solve. It raises `Stopped` once the watch says so."""

    def __init__(self, watch: Watch) -> None:
        self.watch = watch
        self.work = 0  # a measure of the time spent that is the same on every machine
        self._outcome_by_fingerprint: dict[bytes, Outcome] = {}

    def minimize(
        self,
        program: Program,
        cost: Floats,
        start: Floats | None = None,
        fractions: float = np.inf,
        **options: Any,
    ) -> Optimum:
        """Find the integer solution of least cost, or else a bound on that cost.

        `cost` is by column, and so is `start`, a solution for branching to begin with. If the LP
        leaves more than `fractions` integer columns of one part fractional, branching would take
        too long, and only the LP's bound is returned. `options` go to HiGHS when it branches.
        """
        self.watch.check()
        self.work += len(cost)
        is_needed = program.needed_rows()
        if is_needed is None:
            return Optimum(np.inf)
        parts = Parts(program, is_needed)
        relaxed = self._relax(program, cost, parts)
        if relaxed is None:
            return Optimum(np.inf)

        values, is_proven = relaxed.values.copy(), True
        bound = lp_bound = float(cost @ values)
        fractions_by_part = np.bincount(parts.label[_is_fraction(values) & program.integer])
        if fractions_by_part.max(initial=0) > fractions:
            return Optimum(bound)

        # A part that still has fractions after the first pass is solved with all columns integer.
        for integer in (program.integer, np.ones_like(program.integer)):
            fractional_parts = parts.containing(_is_fraction(values))
            tasks = [
                Task(
                    parts.subprogram(columns, integer).program,
                    cost[columns],
                    LEAN | options,
                    None if start is None else start[columns],
                )
                for columns in fractional_parts
            ]
            above_lp = 0.0  # the parts are independent, so what each adds to the bound adds up
            for columns, outcome in zip(fractional_parts, self._branch(tasks), strict=True):
                lp_cost = float(cost[columns] @ relaxed.values[columns])
                above_lp += max(outcome.bound - lp_cost, 0)
                bound = max(bound, lp_bound + above_lp)
                if outcome.values is None:
                    return Optimum(bound)
                values[columns] = outcome.values
                is_proven &= outcome.ending == "optimal"

        solution = np.rint(values).astype(np.int64)
        return Optimum(
            bound, solution, is_proven, lambda: fix_objective(program, cost, solution, relaxed)
        )

    def _relax(self, program: Program, cost: Floats, parts: Parts) -> Relaxed | None:
        """Solve the LP relaxation, a batch of parts at a time. None if it has no solution."""
        no_integers = np.zeros_like(program.integer)
        batches = [parts.subprogram(columns, no_integers) for columns in parts.batches()]
        tasks = [Task(batch.program, cost[batch.columns], _LP_OPTIONS) for batch in batches]

        # A column that is in no batch sits at its cheaper bound, and its reduced cost is its cost.
        values = np.where(cost < 0, program.high, program.low)
        reduced_costs, row_duals = cost.copy(), np.zeros(program.rows.count)
        for batch, outcome in zip(batches, self._run(tasks), strict=True):
            if outcome.values is None:
                return None
            values[batch.columns] = outcome.values
            reduced_costs[batch.columns] = outcome.column_duals
            row_duals[batch.rows] = outcome.row_duals
        return Relaxed(values, reduced_costs, row_duals, parts.label)

    def _branch(self, tasks: list[Task]) -> list[Outcome]:
        """The outcome of each task. HiGHS gets only those that it has not had before."""
        known, fingerprints = self._outcome_by_fingerprint, list(map(_fingerprint, tasks))
        new = {key: task for key, task in zip(fingerprints, tasks, strict=True) if key not in known}
        known.update(zip(new, self._run(list(new.values())), strict=True))
        return [known[key] for key in fingerprints]

    def _run(self, tasks: list[Task]) -> list[Outcome]:
        self.work += sum(len(task.cost) + int(task.program.integer.sum()) ** 2 for task in tasks)
        outcomes = highs.run(tasks, self.watch)
        if any(outcome.ending == "interrupted" for outcome in outcomes):
            raise self.watch.reason()
        return outcomes


def _is_fraction(values: Floats) -> Mask:
    return abs(values - np.rint(values)) > INTEGER_TOLERANCE


def _fingerprint(task: Task) -> bytes:
    """A hash of the question that a task asks. Another start does not make it another question."""
    program, rows = task.program, task.program.rows
    by_column = task.cost, program.low, program.high, program.integer
    digest = blake2b(repr(task.options).encode())
    for array in (*by_column, rows.row, rows.column, rows.factor, rows.least, rows.most):
        digest.update(len(array).to_bytes(8) + array.tobytes())
    return digest.digest()
