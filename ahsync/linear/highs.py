"""Running HiGHS.

Pyomo's own interface captures the process's output, which hangs when two threads solve. And HiGHS
keeps one pool of workers for each thread that calls it, whose size cannot change. So programs are
handed over directly, in threads of ours, where they neither meet nor disturb the caller's own use.
"""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from threading import Event
from typing import Any, Literal, Protocol

import highspy
import numpy as np

from ahsync.domain.arrays import Floats
from ahsync.domain.errors import AhsyncError
from ahsync.linear.program import Program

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
# The default relative gap would call a near miss optimal.
_OPTIONS = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-6, "threads": 1}
# A proof rests on these. All other options only tune, so a later HiGHS may drop or rename them.
_ESSENTIAL = ("mip_rel_gap", "mip_abs_gap", "mip_feasibility_tolerance")
# On small big-M models, plain branching is several times faster than these aids to it.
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
# Presolving chains of steps and arcs takes HiGHS up to ten times as long as solving them.
NO_PRESOLVE: dict[str, Any] = {"presolve": "off"}
_THREADS = min(os.cpu_count() or 1, 4)
_POLL_SECONDS = 0.02


class Deadline(Protocol):
    @property
    def remaining(self) -> float: ...

    def is_over(self) -> bool: ...


@dataclass(frozen=True)
class Task:
    """Minimize a cost. `start` has a value for each column, or NaN for HiGHS to fill in."""

    program: Program
    cost: Floats
    options: Mapping[str, Any] = field(default_factory=dict)
    start: Floats | None = None


@dataclass(frozen=True)
class Outcome:
    """No solution costs less than `bound`. The duals are those of an LP that ended optimal."""

    ending: Ending
    values: Floats | None = None
    bound: float = -np.inf
    column_duals: Floats | None = None
    row_duals: Floats | None = None


def run(tasks: Sequence[Task], deadline: Deadline | None = None) -> list[Outcome]:
    """Solve side by side. Each outcome depends on its task alone, unless it is interrupted."""
    stop = Event()
    with ThreadPoolExecutor(_THREADS) as pool:
        try:
            largest_first = sorted(enumerate(tasks), key=lambda item: -len(item[1].cost))
            futures = {n: pool.submit(_run, task, stop, deadline) for n, task in largest_first}
            while wait(futures.values(), _POLL_SECONDS).not_done:
                if deadline and deadline.is_over():
                    stop.set()
        finally:
            stop.set()
    return [futures[number].result() for number in range(len(tasks))]


def _run(task: Task, stop: Event, deadline: Deadline | None) -> Outcome:
    if stop.is_set():
        return Outcome("interrupted")
    highs, is_lp = _loaded(task), not task.program.integer.any()
    if deadline:
        highs.setOptionValue("time_limit", deadline.remaining)
    interrupt = highs.cbSimplexInterrupt if is_lp else highs.cbMipInterrupt
    interrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    highs.run()
    is_doubtful = not is_lp and task.options.get("presolve") != "off"
    if is_doubtful and _ENDINGS.get(highs.getModelStatus(), "infeasible") == "infeasible":
        # A proof may hang on this, and presolve has been known to say it falsely.
        highs.setOptionValue("presolve", "off")
        highs.run()
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if (ending := _ENDINGS.get(status)) is None:
        raise AhsyncError(f"HiGHS failed ({status.name}). Try slightly other parameters.")
    if ending == "infeasible":
        return Outcome(ending, bound=np.inf)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    values = np.array(solution.col_value) if found else None
    if not is_lp:
        return Outcome(ending, values, info.mip_dual_bound)
    if ending != "optimal":
        return Outcome(ending)
    duals = np.array(solution.col_dual), np.array(solution.row_dual)
    return Outcome(ending, values, info.objective_function_value, *duals)


def _loaded(task: Task) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {**_OPTIONS, **task.options}.items():
        status = highs.setOptionValue(name, value)
        if name in _ESSENTIAL:
            _check(status, f"{name} = {value!r}")
    program, rows = task.program, task.program.rows
    size, columns = len(program.low), np.arange(len(program.low), dtype=np.int32)
    _check(highs.addVars(size, program.low, program.high), "a variable's bounds")
    _check(highs.changeColsCost(size, columns, task.cost), "the objective")
    if program.integer.any():
        integer = program.integer.astype(np.uint8)
        _check(highs.changeColsIntegrality(size, columns, integer), "the integer variables")
    places = rows.starts[:-1].astype(np.int32), rows.column.astype(np.int32)
    matrix = len(rows.row), *places, rows.factor
    _check(highs.addRows(len(rows.least), rows.least, rows.most, *matrix), "a constraint")
    if task.start is not None and len(given := columns[~np.isnan(task.start)]):
        highs.setSolution(len(given), given, task.start[given])
    return highs


def _check(status: Any, what: str) -> None:
    """HiGHS raises nothing, and would call the rest of the model optimal."""
    if status == highspy.HighsStatus.kError:
        raise AhsyncError(f"HiGHS refuses {what}. Look for a huge or missing number in the model.")
