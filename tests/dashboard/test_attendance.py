import sys
import threading
import time

import pytest
from playwright.sync_api import expect

from ahsync.dashboard.state.abandoned_work import GRACE_SECONDS, Attendance
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.solves import Solves
from ahsync.dashboard.state.workspace import Workspace
from ahsync.domain.parameters import Parameters
from ahsync.storage.examples import example_case
from ahsync.workers.job import Job, JobQueue
from tests.dashboard.browsing import serving

LONG = 2 * GRACE_SECONDS


@pytest.fixture
def busy():
    """A workspace with a solve that waits for a worker, and a sweep that waits for the test."""
    case, queue, over = example_case("tiny"), JobQueue(), threading.Event()
    queue.jobs.append(job := Job(case, Parameters(), None, queue))
    sweep = Sweep(Origin(case, Parameters()), ["window"], lambda cancelled: over.wait() and [])
    yield Workspace(
        store=None, solves=Solves(None, case, jobs={Parameters(): job}), sweeps={"window": sweep}
    )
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


OPEN_TABS = """
import streamlit as st
from ahsync.dashboard.undocumented import is_open, this_tab

tabs = st.cache_resource(lambda: [])()
if this_tab() not in tabs:
    tabs.append(this_tab())

@st.fragment(run_every=1)
def count():
    st.text(f"open: {sum(map(is_open, tabs))} of {len(tabs)}")

count()
"""


def test_streamlit_tells_which_tabs_are_open(browser, tmp_path):
    """This rests on Streamlit's internals, which may change in any release."""
    (tmp_path / "tabs.py").write_text(OPEN_TABS)
    flags = "--server.headless true --server.address 127.0.0.1 --browser.gatherUsageStats false"
    command = [sys.executable, *f"-m streamlit run tabs.py {flags} --server.port".split()]
    with serving(tmp_path, command) as address, browser.new_context() as context:
        first, second = context.new_page(), context.new_page()
        for count, tab in enumerate((first, second), 1):
            tab.goto(address)
            expect(tab.get_by_text(f"open: {count} of {count}")).to_be_visible()
        second.close()
        expect(first.get_by_text("open: 1 of 2")).to_be_visible()
