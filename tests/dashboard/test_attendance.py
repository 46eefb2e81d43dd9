import threading
import time

import pytest

from ahsync.dashboard.state.abandoned_work import GRACE_SECONDS, Attendance
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.solves import Solves
from ahsync.dashboard.state.workspace import Workspace
from ahsync.domain.parameters import Parameters
from ahsync.storage.examples import example_case
from ahsync.workers.job import Job, JobQueue

LONG = 2 * GRACE_SECONDS


@pytest.fixture
def busy():
    """A workspace with a solve that waits for a worker, and a sweep that waits for the test."""
    case, queue, over = example_case("tiny"), JobQueue(), threading.Event()
    queue.jobs.append(job := Job(case, Parameters(), None, queue))
    sweep = Sweep(Parameters(), ["window"], lambda cancelled: over.wait() and [])
    yield Workspace(None, Solves(None, case, jobs={Parameters(): job}), sweeps={"window": sweep})
    over.set()


def stopped(workspace):
    return [workspace.solves.jobs[Parameters()].done(), workspace.sweeps["window"].cancelled]


def test_work_stops_once_its_tab_has_been_closed_for_a_while(busy):
    tabs = {"first"}
    attendance = Attendance(tabs.__contains__)
    attendance.add("first", busy)
    attendance.check(closed := time.monotonic() + LONG)
    tabs.clear()
    attendance.check(closed + 1)
    assert stopped(busy) == [False, False]
    attendance.check(closed + LONG)
    assert stopped(busy) == [True, True]


def test_work_that_a_reloaded_tab_took_over_goes_on(busy):
    attendance = Attendance({"reloaded"}.__contains__)
    attendance.add("first", busy)
    attendance.add("reloaded", busy.copy())
    attendance.check(time.monotonic() + LONG)
    assert stopped(busy) == [False, False]
