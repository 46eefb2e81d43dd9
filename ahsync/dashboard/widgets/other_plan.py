"""The plan under the other set of rules: what is conceivable beside what can be run."""

import streamlit as st

from ahsync.dashboard.state.rule_sets import other_than
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets.text import plain
from ahsync.reports import verdict

_NAMES = {"paper": "the paper's rules", "operable": "the operable rules"}
_REFRESH_SECONDS = 1


def line(workspace: Workspace, direction: str) -> None:
    """Its headline, and the way to it. A free worker solves it meanwhile."""
    other = workspace.under_other_rules
    if workspace.live and workspace.result and not workspace.solves.awaited:
        workspace.solves.start_spare(other)
    coming = other in workspace.solves.jobs
    st.fragment(_line, run_every=_REFRESH_SECONDS if coming else None)(workspace, direction, coming)


def _line(workspace: Workspace, direction: str, coming: bool) -> None:
    rules, other = other_than(workspace.rules), workspace.under_other_rules
    job = workspace.solves.jobs.get(other)
    if coming and (not job or job.done()):
        st.rerun()  # ends the refreshing
    if result := workspace.solves.results.get(other):
        text = verdict.headline(result, direction) + ("" if result.proven else " Not proven best.")
    elif job and job.best and job.best.after.moved_trains:
        text = f"{verdict.headline(job.best, direction)} Still being solved."
    else:
        text = "Being solved." if job else "Not solved."
    sentence, button = st.container(key="other_plan").columns([4, 1], vertical_alignment="center")
    sentence.markdown(f"**Under {_NAMES[rules]}:** {plain(text)}")
    if button.button("Show that plan", icon=":material/swap_horiz:", width="stretch"):
        workspace.choose_rules(rules)
        if not workspace.result:
            workspace.solve()
        st.rerun()
