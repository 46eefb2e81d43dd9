"""The sections of the Overview page."""

import streamlit as st

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.figures import count_figures
from ahsync.charts.day import day_chart
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, solve_status
from ahsync.dashboard.widgets.text import plain
from ahsync.reports import rules, summary, words


def introduction(workspace: Workspace) -> None:
    st.markdown(
        "ahsync moves a line's trains by a few minutes, so that more of them connect with flights."
        "  \nIt shows what passengers gain, what the railway pays, and how sure both are."
    )
    st.caption(plain(rules.rules_kept(workspace.case, workspace.parameters)))


def next_step(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "See the result" if workspace.result else "Solve this case"
        if workspace.parameters in workspace.solves.jobs:
            label = "Follow the solve"
        solve_status.go_solve_button(workspace, label)
        frame.link("data", "Use your own data")


def today(workspace: Workspace) -> Interchange:
    case = workspace.case
    elements.section("Today", plain(summary.about(case)))
    interchange = elements.choose_interchange(workspace)
    figures = count_figures(case, case, workspace.parameters)
    elements.figures(words.GAINS, direction_of(interchange.arriving), figures)
    return interchange


def day(interchange: Interchange) -> None:
    elements.chart(f"The day at {interchange.station}", day_chart(interchange))
    span = f"{interchange.shortest} to {interchange.longest} minutes"
    rule = f"leaves {span} after it lands" if interchange.arriving else f"arrives {span} before it"
    st.caption(
        f"A flight is served if a train {rule}. Each such pair is a synchronization, or "
        "connection. A feeder is a train that sets passengers down at the transfer station."
    )


def terms() -> None:
    with st.expander("The terms"):
        st.markdown("\n".join(f"- **{term}.** {text}" for term, text in words.TERMS.items()))
