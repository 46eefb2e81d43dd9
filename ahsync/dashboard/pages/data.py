"""The top of the Data page. Whatever is refused leaves the loaded case as it is."""

import streamlit as st

from ahsync.dashboard.state import edits, notes
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, solve_status
from ahsync.dashboard.widgets.import_wizard import import_panel, import_pending, lone_counts
from ahsync.dashboard.widgets.passenger_files import use_counts
from ahsync.dashboard.widgets.text import plain
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.reports import summary
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from ahsync.tables.archive import zip_files

_REFUSED = "Nothing was changed: the loaded case stays as it is"
_EXAMPLES = {
    "demo": "A line of the size in Ke et al. (2020)",
    "two-way": "Both directions, with trainsets",
    "counted": "With counts of riders",
    "tiny": "Three trains, to check by hand",
}


def load(workspace: Workspace) -> None:
    if isinstance(work := import_panel(), Case):
        _use(workspace, work)
    elif work:
        workspace.open(work)
        frame.go_to("solve")
    elif counted := lone_counts(workspace.case):
        use_counts(workspace, counted)
    if not import_pending():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("Or a synthetic example:", width="content")
            for name, label in _EXAMPLES.items():
                if st.button(label):
                    _use(workspace, example_case(name))


def _use(workspace: Workspace, case: Case) -> None:
    old, had_results = workspace.case, bool(workspace.last or workspace.sweeps)
    workspace.load(case)
    way_back = f" Undo brings back {old.name} with its results." * (had_results and case != old)
    frame.finish(f"Loaded {case.name}: {summary.about(case)}{way_back}")


def loaded(workspace: Workspace) -> None:
    case = workspace.case
    elements.section("The loaded case", plain(summary.about(case)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.session_state.transfer_station = case.transfer_station
        st.selectbox(
            "Transfer station",
            case.position,
            key="transfer_station",
            on_change=_change_station,
            args=(workspace,),
            help="Where passengers change between train and flight.",
            width=280,
        )
        elements.download("This case", lambda: zip_files(case_files(case)), "input.zip")
        frame.undo_buttons(workspace)
        if not import_pending():
            solve_status.go_solve_button(workspace, "Go on to solve it")


def _change_station(workspace: Workspace) -> None:
    try:
        old = workspace.case
        case = edits.with_transfer_station(old, st.session_state.transfer_station)
        workspace.load(case, "the change of the transfer station")
        notes.add(f"Changed {case.name}: {summary.about(case)}")
        if case.travellers_on_line != old.travellers_on_line:
            notes.add(case.notices[0].message)
    except AhsyncError as error:
        notes.add(_REFUSED, error)
