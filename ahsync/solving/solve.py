"""The one entry to solving."""

import time
from collections.abc import Callable
from contextlib import suppress

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.solving.climb import climb
from ahsync.solving.demands import check_reach
from ahsync.solving.instance import Instance, Timetable
from ahsync.solving.ledger import Ledger
from ahsync.solving.printed import solve_as_printed
from ahsync.solving.search import search
from ahsync.solving.watch import Stopped, Watch
from ahsync.timetable.check import broken_rules
from ahsync.timetable.completion import complete
from ahsync.timetable.runs import retimed

# A solve that has gained nothing by its time limit may run this much longer for a first gain.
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
    started, watch = time.perf_counter(), Watch(parameters.time_limit, cancelled)
    instance = Instance(complete(case, parameters), parameters)
    check_reach(instance)
    ledger = Ledger(case, instance, started, on_progress)
    if times := _usable_times(instance, start):
        ledger.fall_back_on(times)
    try:
        (solve_as_printed if parameters.formulation == "paper" else search)(ledger, watch)
    except Stopped as stop:
        in_vain = stop.status == "time_limit" and ledger.best == instance.times
        if in_vain and parameters.formulation == "tight":
            with suppress(Stopped):
                climb(ledger, Watch(_GRACE_SECONDS, cancelled), first_gain=True)
        return ledger.result(stop.status)
    return ledger.result("work_limit")


def _usable_times(instance: Instance, start: Result | None) -> Timetable | None:
    """Another result's times, if they are a valid timetable of this case and these parameters."""
    if start is None or [len(t.times) for t in start.plan.trains] != list(map(len, instance.times)):
        return None
    times = [train.times for train in start.plan.trains]
    valid = not broken_rules(instance.today, retimed(instance.today, times), instance.parameters)
    return times if valid else None
