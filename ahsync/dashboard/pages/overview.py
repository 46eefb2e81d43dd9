"""The sections of the Overview page."""

import time

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.figures import count_figures
from ahsync.analysis.passenger_hours import demand_today
from ahsync.charts.day import day_chart
from ahsync.charts.travellers import hours_chart, stations_chart
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import demand_caveats, elements, frame, solve_status
from ahsync.dashboard.widgets.text import plain
from ahsync.reports import case_tables, demand_words, passenger_side, summary, words

# A browser shows nothing new while it starts Plotly, so on a first visit the rest goes ahead.
# With less time than this, a slow computer starts Plotly first, and the figures come seconds late.
_HEAD_START_SECONDS = 0.7


def introduction() -> None:
    st.markdown(
        "ahsync finds the extra trains, stops and small moves that would connect best with flights."
        "  \nIt shows whether passengers gain, whether a railway can run it, and how sure that is."
    )


def next_step(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "See the result" if workspace.result else "Solve this case"
        if workspace.parameters in workspace.solves.jobs:
            label = "Follow the solve"
        solve_status.go_solve_button(workspace, label)
        frame.link("data", "Use your own data")


def time_lost(workspace: Workspace) -> DeltaGenerator:
    """The case for a change, before any plan. Returns the place for its charts."""
    case, parameters = workspace.case, workspace.parameters
    lost = passenger_side.time_lost_today(case, parameters)
    with st.container(gap="xsmall"):
        elements.section(lost.removesuffix("."), demand_words.basis(case, parameters))
        demand_caveats.show(workspace, workspace.origin)
        return st.container()


def today(workspace: Workspace) -> Interchange:
    case = workspace.case
    heading = st.container()
    interchange = elements.choose_interchange(case, workspace.parameters)
    figures = count_figures(case, case, workspace.parameters)
    direction = direction_of(interchange.arriving)
    served = getattr(figures, words.for_direction("coverage", direction))
    flights = words.counted(
        len(case.arrivals if interchange.arriving else case.departures), "flight"
    )
    with heading:
        elements.section(f"Today, trains serve {served:,} of {flights}", plain(summary.about(case)))
    elements.figures(words.GAINS, direction, figures)
    st.caption(summary.reading(case, workspace.parameters, direction))
    return interchange


def travellers(workspace: Workspace, place: DeltaGenerator) -> None:
    """Who has no usable train. It is drawn into its `place` once the text is on show."""
    case, parameters = workspace.case, workspace.parameters
    if "seen_overview" not in st.session_state:
        st.session_state.seen_overview = True
        time.sleep(_HEAD_START_SECONDS)
    demand = demand_today(case, parameters)
    help = (
        f"Usable train: {words.TERMS['Usable train']} The figures rest on "
        f"{demand_words.travellers_rest_on(case, parameters)}."
    )

    def figures() -> None:
        for by in ("hour", "station"):
            elements.table(case_tables.travellers_today(case, parameters, by))

    views = {
        "By hour": lambda: elements.chart("Travellers by hour", hours_chart(demand), help),
        "By station": lambda: elements.chart("Travellers by station", stations_chart(demand), help),
        "Figures": figures,
    }
    with place:
        elements.tabs("travellers_today", views)


def day(interchange: Interchange) -> None:
    elements.chart(f"The day at {interchange.station}", day_chart(interchange))


def terms() -> None:
    with st.expander("The terms"):
        st.markdown("\n".join(f"- **{term}.** {text}" for term, text in words.TERMS.items()))
