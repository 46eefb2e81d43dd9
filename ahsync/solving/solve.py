"""The one entry to solving."""

import time
from collections.abc import Callable
from contextlib import suppress

from ahsync.analysis.result import Result
from ahsync.completion.complete import complete
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import broken_rules
from ahsync.rules.runs import retimed
from ahsync.solving.change import restored
from ahsync.solving.climb import climb
from ahsync.solving.demands import check_reach
from ahsync.solving.instance import Instance, Timetable
from ahsync.solving.ledger import Ledger
from ahsync.solving.printed import solve_as_printed
from ahsync.solving.search import search
from ahsync.solving.watch import Stopped, Watch

# Past its time limit, a solve gets this long for a first gain and to undo needless moves.
_GRACE_SECONDS = 1.0


def solve(
    case: Case,
    parameters: Parameters | None = None,
    *,
    start: Result | None = None,
    on_progress: Callable[[Result], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Find the best timetable for a case, with proof unless the time limit comes first.

    `on_progress` gets today's timetable and then better ones, each a checked result. Once
    `cancelled()` is true, the best so far is returned. `start` is another result of the case: a
    solve that is stopped early is no worse than it, and one that is not does not depend on it.
    """
    parameters = parameters or Parameters()
    if not (isinstance(case, Case) and isinstance(parameters, Parameters)):
        raise TypeError("solve takes a Case, as from ahsync.read_case, and ahsync.Parameters.")
    started, watch = time.perf_counter(), Watch(parameters.time_limit, cancelled)
    instance = Instance(complete(case, parameters), parameters)
    check_reach(instance)
    ledger = Ledger(case, instance, started, on_progress)
    if times := _usable_times(instance, start):
        ledger.fall_back_on(times)
    try:
        (solve_as_printed if parameters.formulation == "paper" else search)(ledger, watch)
    except Stopped as stop:
        if stop.status == "time_limit" and parameters.formulation == "tight":
            _wrap_up(ledger, Watch(_GRACE_SECONDS, cancelled))
        return ledger.result(stop.status)
    return ledger.result("work_limit")


def _wrap_up(ledger: Ledger, watch: Watch) -> None:
    instance = ledger.instance
    with suppress(Stopped):
        if ledger.best == instance.times:
            climb(ledger, watch, first_gain=True)
        ledger.offer(restored(instance, ledger.best, watch))


def _usable_times(instance: Instance, start: Result | None) -> Timetable | None:
    """Another result's times, if they are a valid timetable of this case and these parameters."""
    if start is None or [len(t.times) for t in start.plan.trains] != list(map(len, instance.times)):
        return None
    times = [train.times for train in start.plan.trains]
    valid = not broken_rules(instance.today, retimed(instance.today, times), instance.parameters)
    return times if valid else None
