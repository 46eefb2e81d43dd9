"""The sections of the Overview page."""

import streamlit as st

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.figures import count_figures
from ahsync.charts.day import day_chart
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame
from ahsync.dashboard.widgets.text import plain
from ahsync.reports import summary, words


def introduction() -> None:
    st.markdown(
        "ahsync moves a line's trains by a few minutes, so that more of them connect with flights."
        "  \nIt keeps every operating rule, and shows the gain, the cost, and how sure both are."
    )


def next_step(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        solved = workspace.result is not None
        label = "See the result" if solved else "Solve this case"
        if workspace.parameters in workspace.jobs:
            label = "Follow the solve"
        if st.button(label, type="primary", icon=":material/play_arrow:"):
            if not solved:
                workspace.solve(workspace.parameters)
            frame.go_to("solve")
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
