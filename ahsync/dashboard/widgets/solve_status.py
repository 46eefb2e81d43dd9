"""Starting a solve, following it, and saying why the result on show is not the current one."""

import time
from contextlib import suppress

import streamlit as st

from ahsync.analysis.result import Result
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, provenance, three_plans
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.reports import summary, verdict, words
from ahsync.tables.findings import some
from ahsync.workers.job import Job

# A solve is waited for this long, with the page left as it is. Drawing it twice would be slower.
_PATIENCE_SECONDS = 2.0
_REFRESH_SECONDS = 0.4
_CHANGES_NAMED = 3


def result_to_show(workspace: Workspace) -> Result | None:
    """The current result, or else the last one, marked as such."""
    with st.container():  # always there, so that what follows keeps its place
        mark = st.empty()
        if not workspace.result and workspace.last:
            provenance.declare(workspace, Origin.of(workspace.last), mark)
        wait_briefly(workspace)
        if workspace.result:
            provenance.declare(workspace, workspace.origin, mark)
        if workspace.solves.awaited:
            progress(workspace)
        if workspace.parameters not in workspace.solves.jobs:
            if error := workspace.solves.failures.get(workspace.parameters):
                show_problems(error, "The solve gave no timetable")
            if not workspace.result:
                _invitation(workspace)
        if workspace.last and workspace.by_hand:
            _pending_changes(workspace, workspace.last)
    return workspace.last


def _pending_changes(workspace: Workspace, result: Result) -> None:
    """The figures of the solved plan leave out the changes by hand, and must say so."""
    changes = [words.held(entry, result.train_labels) for entry in workspace.by_hand.values()]
    text = f"The plan's figures leave out your {words.counted(len(changes), 'change')} by hand: "
    text += f"{some(changes, _CHANGES_NAMED)}."
    with suppress(AhsyncError):  # the diagram's tab gives the reason
        can = "can" if workspace.changed_by_hand(result).cost.operable else "cannot"
        text += f" With {'them' if changes[1:] else 'it'}, the timetable {can} be run."
    elements.caveats([text, "See Diagram and editing, under Solve and compare."])


def wait_briefly(workspace: Workspace) -> None:
    if jobs := workspace.solves.awaited:
        for job in jobs:
            job.done(max(job.submitted + _PATIENCE_SECONDS - time.monotonic(), 0))
        st.session_state.get("workspace")  # ends this drawing, if a newer one has begun meanwhile
        workspace.catch_up()


def solve_button(workspace: Workspace, label: str, *wanted: Parameters) -> bool:
    icon = ":material/play_arrow:"
    return st.button(label, type="primary", icon=icon, on_click=workspace.solve, args=wanted)


def go_solve_button(workspace: Workspace, label: str) -> None:
    """To the Solve page, with the solve begun unless there is a result."""
    if st.button(label, type="primary", icon=":material/play_arrow:"):
        if not workspace.result:
            workspace.solve()
        frame.go_to("solve")


def _invitation(workspace: Workspace) -> None:
    last = workspace.last
    is_of_this_data = last is not None and last.source == workspace.case
    changed = "**The parameters have changed.**" if is_of_this_data else "**The data has changed.**"
    with st.container(border=True):
        if not last:
            st.markdown(
                "**Not solved yet.** Set how far trains may move in the side panel, and press "
                "Solve. It makes three plans, the chosen one first, usually in a few seconds."
            )
        elif workspace.live and workspace.paused:
            st.markdown(
                f"{changed} This case takes long to solve, so it waits until you press Solve."
            )
        else:
            st.markdown(f"{changed} Below is the last result.")
        if not last:
            three_plans.side_by_side(workspace)
        with st.container(horizontal=True):
            solve_button(workspace, "Solve")
            if is_of_this_data:
                st.button("Back to the last result", on_click=workspace.show, args=(last,))


@st.fragment(run_every=_REFRESH_SECONDS)
def progress(workspace: Workspace) -> None:
    """The solves under way, each with its best answer so far."""
    jobs = workspace.solves.awaited
    if not jobs or any(job.done() for job in jobs):
        st.rerun()
    with st.container(border=True):
        for job in jobs:
            st.progress(*_state(job, workspace))
        st.button(
            "Cancel", on_click=workspace.solves.cancel, help="Stop, and keep the best so far."
        )
        if len(jobs) == 1 and jobs[0].parameters == workspace.parameters and (best := jobs[0].best):
            st.markdown(f"**Best so far.** {plain(verdict.headline(best))}")
            st.caption(plain(summary.certainty(best)))


def _state(job: Job, workspace: Workspace) -> tuple[float, str]:
    which = ""
    if job.parameters != workspace.parameters:
        apart = Origin(workspace.case, job.parameters).apart_from(workspace.origin)
        which = f" ({plain(apart)})"
    if job.state == "queued":
        ahead = f", behind {words.counted(job.ahead, 'other solve')}" if job.ahead else ""
        return 0.0, f"Waiting for a free solver{ahead}{which}"
    if not job.best:
        return 0.05, f"Solving{which}: checking today's timetable"
    stages = job.best.stages
    running = [stage for stage in stages if stage.status == "running"] or [stages[-1]]
    step = len(stages) - len(running) + 1
    objective = summary.objective_title(running[0], job.parameters).lower()
    return step / (len(stages) + 1), f"Solving{which}: {objective}, step {step} of {len(stages)}"
