"""Running HiGHS on programs, several side by side, so that they can be stopped at any time.

We do not use Pyomo's interface to HiGHS, for two reasons. It captures the output of the process,
which hangs when two threads solve at once. And HiGHS keeps a pool of workers for each thread that
calls it, whose size cannot change afterwards. So we hand the arrays over directly, in threads of
our own, where our solves and those of the calling program cannot disturb each other.
"""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from threading import Event
from typing import Any, Literal

import highspy
import numpy as np

from ahsync.domain.arrays import Floats
from ahsync.domain.errors import AhsyncError
from ahsync.linear.program import Program
from ahsync.linear.watch import Watch

Ending = Literal["optimal", "infeasible", "out of nodes", "interrupted"]

_STATUS = highspy.HighsModelStatus
_ENDINGS: dict[Any, Ending] = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnboundedOrInfeasible: "infeasible",  # no objective of ours is unbounded
    _STATUS.kSolutionLimit: "out of nodes",
    _STATUS.kTimeLimit: "interrupted",
    _STATUS.kInterrupt: "interrupted",
}

# Every task begins with these options. HiGHS's default relative gap would call a near miss optimal.
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-6, "threads": 1}
# A proof rests on these. All other options only tune, so a later HiGHS may drop or rename them.
_ESSENTIAL_OPTIONS = ("mip_rel_gap", "mip_abs_gap", "mip_feasibility_tolerance")
# Options for plain branch and bound. On small big-M models, it is several times faster without
# the heuristics, restarts and strong branching that HiGHS adds by default.
LEAN = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
# To presolve long chains of rows y >= x takes HiGHS up to ten times as long as to solve them.
NO_PRESOLVE: dict[str, Any] = {"presolve": "off"}

_THREADS = min(os.cpu_count() or 1, 4)
_POLL_SECONDS = 0.02


@dataclass(frozen=True)
class Task:
    """A program with a cost to minimize. It is an LP if none of its columns is an integer."""

    program: Program
    cost: Floats  # by column
    options: Mapping[str, Any] = field(default_factory=dict)
    start: Floats | None = None  # by column: a solution, with NaN where HiGHS is to fill it in


@dataclass(frozen=True)
class Outcome:
    """What HiGHS found for a task. Only an LP that ended optimal has duals."""

    ending: Ending
    values: Floats | None = None  # by column: the best solution found
    bound: float = -np.inf  # no solution costs less
    column_duals: Floats | None = None  # by column: the reduced costs
    row_duals: Floats | None = None  # by row


def run(tasks: Sequence[Task], watch: Watch | None = None) -> list[Outcome]:
    """Solve tasks side by side, and return the outcome of each.

    An outcome depends on its task alone, unless the watch interrupts it. Only the calling thread
    asks whether the solve is cancelled, since the user's function need not be safe in threads.
    """
    stop = Event()
    largest_first = sorted(range(len(tasks)), key=lambda number: -len(tasks[number].cost))
    with ThreadPoolExecutor(_THREADS) as pool:
        try:
            futures = {n: pool.submit(_run, tasks[n], stop, watch) for n in largest_first}
            while wait(futures.values(), _POLL_SECONDS).not_done:
                if watch and watch.is_over():
                    stop.set()
        finally:
            stop.set()  # or after Ctrl-C, leaving the pool would wait for every task
    return [futures[number].result() for number in range(len(tasks))]


def _run(task: Task, stop: Event, watch: Watch | None) -> Outcome:
    """Solve one task in the present thread, until it is done or `stop` is set."""
    if stop.is_set():
        return Outcome("interrupted")
    highs, is_lp = _loaded(task), not task.program.integer.any()
    if watch:
        highs.setOptionValue("time_limit", watch.remaining)
    interrupt = highs.cbSimplexInterrupt if is_lp else highs.cbMipInterrupt
    interrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    highs.run()

    was_presolved = not is_lp and task.options.get("presolve") != "off"
    if was_presolved and _ENDINGS.get(highs.getModelStatus()) in ("infeasible", None):
        # Presolve has been known to call a feasible program infeasible, and a proof may rest on it.
        highs.setOptionValue("presolve", "off")
        highs.run()
    return _outcome(highs, is_lp)


def _loaded(task: Task) -> Any:
    """A new instance of HiGHS that holds the task."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {**_OPTIONS, **task.options}.items():
        status = highs.setOptionValue(name, value)
        if name in _ESSENTIAL_OPTIONS:
            _check(status, f"{name} = {value!r}")

    program, size = task.program, len(task.program.low)
    columns = np.arange(size, dtype=np.int32)
    _check(highs.addVars(size, program.low, program.high), "a variable's bounds")
    _check(highs.changeColsCost(size, columns, task.cost), "the objective")
    if program.integer.any():
        integer = program.integer.astype(np.uint8)
        _check(highs.changeColsIntegrality(size, columns, integer), "the integer variables")

    rows = program.rows
    starts, column = rows.starts[:-1].astype(np.int32), rows.column.astype(np.int32)
    status = highs.addRows(
        rows.count, rows.least, rows.most, len(column), starts, column, rows.factor
    )
    _check(status, "a constraint")

    if task.start is not None and len(given := columns[~np.isnan(task.start)]):
        highs.setSolution(len(given), given, task.start[given])
    return highs


def _check(status: Any, what: str) -> None:
    """Raise if HiGHS refused something. It would go on, and call the rest of the model optimal."""
    if status == highspy.HighsStatus.kError:
        raise AhsyncError(f"HiGHS refuses {what}. Look for a huge or missing number in the model.")


def _outcome(highs: Any, is_lp: bool) -> Outcome:
    """Read the outcome from an instance of HiGHS that has run."""
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    ending = _ENDINGS.get(status)
    if ending is None:
        raise AhsyncError(f"HiGHS failed ({status.name}). Try slightly other parameters.")
    if ending == "infeasible":
        return Outcome(ending, bound=np.inf)
    is_found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(solution.col_value) if is_found else None
    if not is_lp:
        return Outcome(ending, values, info.mip_dual_bound)
    if ending != "optimal":
        return Outcome(ending)
    return Outcome(
        ending,
        values,
        bound=info.objective_function_value,
        column_duals=np.array(solution.col_dual),
        row_duals=np.array(solution.row_dual),
    )
