"""The doubts about a case's demand, with a button for the one that a click can settle."""

import streamlit as st

from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.demand.evidence import too_many_travellers
from ahsync.reports import demand_words


def show(workspace: Workspace, origin: Origin) -> None:
    """`origin` is that of the figures beside it."""
    case, parameters = origin.case, origin.parameters
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        elements.caveats(list(demand_words.caveats(case, parameters)))
        if excess := too_many_travellers(case, parameters):
            st.button(
                f"Use {excess.most_per_flight:g}",
                type="tertiary",
                icon=":material/check:",
                on_click=workspace.change,
                kwargs={"travellers_per_flight": excess.most_per_flight},
            )
