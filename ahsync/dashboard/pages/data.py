"""The sections of the Data page. Whatever is refused leaves the loaded case as it is."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ahsync.completion.complete import complete
from ahsync.dashboard.state import edits, notes
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, sheets, solve_status
from ahsync.dashboard.widgets.import_wizard import import_panel, import_pending, lone_counts
from ahsync.dashboard.widgets.passenger_files import passengers_tab, use_counts
from ahsync.dashboard.widgets.text import plain, problems_shown
from ahsync.dashboard.widgets.track import track_fields
from ahsync.domain.case import Case, Station
from ahsync.domain.errors import AhsyncError
from ahsync.reports import case_tables, summary, words
from ahsync.reports.table import Table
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
_SHEETS = {
    "Departing flights": edits.DEPARTURES,
    "Arriving flights": edits.ARRIVALS,
    "Windows and handovers": edits.TRAINS,
    "Ties": edits.LINKS,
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
    workspace.load(case)
    frame.finish(f"Loaded {case.name}: {summary.about(case)}")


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


def contents(workspace: Workspace) -> None:
    views: dict[str, Callable[[], None]] = {
        "Timetable": lambda: elements.table(case_tables.timetable(workspace.case)),
        "Stations": partial(_stations, workspace),
        "Departing flights": partial(_flights, workspace, edits.DEPARTURES),
        "Arriving flights": partial(_flights, workspace, edits.ARRIVALS),
        "Passengers": partial(passengers_tab, workspace),
        "Windows and handovers": partial(_trains, workspace),
        "Ties": partial(_ties, workspace),
        "Assumptions": partial(_findings, workspace),
    }
    above = st.container()
    elements.tabs("contents", views)
    with above:
        for tab, sheet in _SHEETS.items():
            if tab != st.session_state.last_contents:  # an open sheet gives its own
                sheets.refusal(workspace, sheet)


def _stations(workspace: Workspace) -> None:
    case = workspace.case

    def change(stations: tuple[Station, ...]) -> None:
        if workspace.case is case:
            workspace.load(replace(case, stations=stations), "the change of the track")

    if len(case.headings) > 1:
        track_fields(case.stations, "case", change)
    elements.table(case_tables.stations(case), rows=15)


def _flights(workspace: Workspace, sheet: edits.Sheet) -> None:
    st.caption("A flight has a row for each city, and its passengers as weight.")
    stations = {"Transfer station": _list_of(workspace.case.position)}
    sheets.editor(workspace, sheet, num_rows="dynamic", column_config=stations)


def _trains(workspace: Workspace) -> None:
    st.caption(
        "A train with a window of its own ignores the slider, and 0 holds both of its ends. One "
        "that comes from or goes on to a place beyond the line is handed over there. Under the "
        "operable rules such an end moves less, and is no turnaround. A train that continues "
        "another is the next part of the same trip."
    )
    sheets.editor(workspace, edits.TRAINS, disabled=list(edits.TRAINS.columns)[:-3])
    elements.table(case_tables.handovers(workspace.case), "No train goes beyond the line.")


def _ties(workspace: Workspace) -> None:
    case, parameters = workspace.case, workspace.parameters
    st.subheader("Links", anchor=False)
    st.caption(
        "A link leads from an arrival to a departure: a trainset's turnaround, or a connection "
        "that passengers rely on. Every plan keeps the least and the most minutes between the two. "
        "For something outside the case, leave its train blank and give the fixed time."
    )
    links = [link for link in case.links if link.kind != "headway"]
    outside = (s for link in links for s in (link.from_station, link.to_station) if s)
    lists = {
        "Kind": _list_of(["turnaround", "connection"]),
        **dict.fromkeys(["From train", "To train"], _list_of(t.name for t in case.trains)),
        **dict.fromkeys(["Arriving at", "Leaving from"], _list_of([*case.position, *outside])),
    }
    sheets.editor(workspace, edits.LINKS, num_rows="dynamic", column_config=lists)
    if headways := len(case.links) - len(links):
        title = f"{words.counted(headways, 'headway link')} for the rest of the network"
        with st.expander(title):
            st.caption(
                "The import wrote these. Under the operable rules they keep the case's trips in "
                "order with all others beyond the line, and apart from them. Each binds the times "
                "on the line that those trips move with, so its least minutes can be negative."
            )
            elements.table(Table("Headway links", edits.LINKS.frame(edits.LINKS.unseen(case))))
    parameters = replace(parameters, respect_network=False)
    with problems_shown(), st.spinner("Filling in the timetable"):
        empty = "None is given. The operable rules infer turnarounds, gaps in service and series."
        elements.table(case_tables.ties(complete(case, parameters), parameters), empty)


def _list_of(names: Iterable[str]) -> Any:
    return st.column_config.SelectboxColumn(options=list(dict.fromkeys(names)))


def _findings(workspace: Workspace) -> None:
    """What reading and completing the case assumed, and the conflicts that it has today."""
    st.caption("Filling in the gaps of a timetable never changes a published time.")
    with problems_shown(), st.spinner("Filling in the timetable"):
        today, parameters = complete(workspace.case, workspace.parameters), workspace.parameters
        lines = [f"- **{n.kind.capitalize()}:** {plain(n.message)}" for n in today.notices]
        with st.container(height=300 if len(lines) > 10 else "content", border=False):
            st.markdown("\n".join(lines))
        elements.table(case_tables.assumptions(today), "Nothing: the case gives every value.")
        conflicts = case_tables.conflicts(today, parameters)
        elements.section(
            f"Today's timetable has {words.counted(conflicts.frame.height, 'conflict')}",
            "A conflict is a pair of trains closer than the headway. It is tolerated, and never "
            "made worse. A negative gap is an overtake between two stations.",
        )
        if conflicts.frame.height:
            elements.table(conflicts)
        if parameters.respect_tracks:
            elements.table(case_tables.track_excesses(today, parameters))
