"""Starting a solve, following it, and saying why there is no result."""

import streamlit as st

from ahsync.analysis.figures import count_figures
from ahsync.analysis.result import Result
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.domain.parameters import Parameters
from ahsync.reports import summary, words
from ahsync.workers.job import Job

_REFRESH_SECONDS = 0.5


def result_or_stop(workspace: Workspace) -> Result:
    """The current result. Without one, the page ends here with the way to get it."""
    with st.container():  # always there, so that what follows keeps its place
        if workspace.jobs:
            progress(workspace)
    solving, result = workspace.parameters in workspace.jobs, workspace.result
    if solving or not result:
        if not solving:
            _invitation(workspace)
        _today(workspace)
        st.stop()
    return result


def solve_button(workspace: Workspace, label: str, *wanted: Parameters) -> bool:
    wanted = wanted or (workspace.parameters,)
    icon = ":material/play_arrow:"
    return st.button(label, type="primary", icon=icon, on_click=workspace.solve, args=wanted)


def _today(workspace: Workspace) -> None:
    case, parameters = workspace.case, workspace.parameters
    elements.section("Today", "These figures follow the sliders, and need no solve.")
    today = count_figures(case, case, parameters)
    elements.figures(words.GAINS, summary.main_direction(case, parameters), today)


def _invitation(workspace: Workspace) -> None:
    last = next(reversed(workspace.results), None)
    with st.container(border=True):
        if error := workspace.failures.get(workspace.parameters):
            show_problems(error, "The solve gave no timetable")
        elif last:
            changed = words.describe(last, words.differences(last, workspace.parameters))
            st.markdown("**The parameters have changed.** Solve again to see what they give.")
            st.caption(f"The last result was for: {plain(changed)}.")
        else:
            st.markdown(
                "**Not solved yet.** Set how far trains may move with the window width on the "
                "left, then press Solve. It usually takes a few seconds."
            )
        with st.container(horizontal=True):
            solve_button(workspace, "Solve")
            if last:
                earlier = workspace.results[last]
                st.button("Back to the last result", on_click=workspace.open, args=(earlier,))


@st.fragment(run_every=_REFRESH_SECONDS)
def progress(workspace: Workspace) -> None:
    """The solves under way, each with its best answer so far."""
    jobs = list(workspace.jobs.values())
    if not jobs or any(job.done() for job in jobs):
        st.rerun()
    with st.container(border=True):
        for job in jobs:
            st.progress(*_state(job, workspace))
        st.button("Cancel", on_click=workspace.cancel, help="Stop, and keep the best so far.")
        if len(jobs) == 1 and jobs[0].parameters == workspace.parameters and (best := jobs[0].best):
            direction = summary.main_direction(best.today, best.parameters)
            st.markdown(f"**Best so far.** {summary.outcome(best, direction)}")
            st.caption(summary.certainty(best))


def _state(job: Job, workspace: Workspace) -> tuple[float, str]:
    which = ""
    if changed := words.differences(job.parameters, workspace.parameters):
        which = f" ({plain(words.describe(job.parameters, changed))})"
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
