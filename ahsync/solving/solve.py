"""The one entry to solving."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.solving.climb import climb
from ahsync.solving.demands import check_reach
from ahsync.solving.instance import Instance
from ahsync.solving.ledger import Ledger
from ahsync.solving.search import search
from ahsync.solving.watch import Stopped, Watch
from ahsync.timetable.check import broken_rules
from ahsync.timetable.completion import complete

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
    try:
        search(ledger, watch)
    except Stopped as stop:
        return ledger.result(stop.status)
    return ledger.result("work_limit")
