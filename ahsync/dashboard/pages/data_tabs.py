"""The tabs of the Data page, which show and edit the loaded case."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ahsync.completion.complete import complete
from ahsync.completion.links import widened_links
from ahsync.dashboard.state import edits
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import accounts, elements, sheets
from ahsync.dashboard.widgets.assumed_links import assumed_links
from ahsync.dashboard.widgets.passenger_files import passengers_tab
from ahsync.dashboard.widgets.text import plain, problems_shown
from ahsync.dashboard.widgets.track import track_fields
from ahsync.domain.case import Station
from ahsync.domain.naming import train_labels
from ahsync.reports import case_tables, words
from ahsync.reports.table import Table
from ahsync.storage.case.accounts import account_on

_SHEETS = {
    "Timetable": edits.TIMETABLE,
    "Stations": edits.STATIONS,
    "Departing flights": edits.DEPARTURES,
    "Arriving flights": edits.ARRIVALS,
    "Windows and handovers": edits.TRAINS,
    "Ties": edits.LINKS,
}
_LARGEST_MOVE = 720


def contents(workspace: Workspace) -> None:
    views: dict[str, Callable[[], None]] = {
        "Timetable": partial(_timetable, workspace),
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


def _timetable(workspace: Workspace) -> None:
    case, sheet = workspace.case, edits.TIMETABLE
    text = "These are today's times, which every plan starts from."
    if others := sum(bool(train.operator) for train in case.trains):
        text += f" The last column marks {words.counted(others, 'train')} of another operator."
    st.caption(text)
    labels = train_labels(case)
    shown = ["Train", "Station", "Stops", "Arrival", "Departure"]
    shown += ["Known as"] if any(name != label for name, label in labels.items()) else []
    shown += ["Other operator"] if others else []
    columns = {
        "Station": _list_of(case.position),
        "Stops": st.column_config.CheckboxColumn(default=True),
    }
    look = {"column_order": shown, "column_config": columns, "disabled": shown[5:]}
    sheets.editor(workspace, sheet, num_rows="dynamic", **look)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        train = st.selectbox(
            "Move all times of a train", labels, None, labels.__getitem__, width=230
        )
        minutes = st.number_input(
            "Minutes later, or − earlier", -_LARGEST_MOVE, _LARGEST_MOVE, 5, width=170
        )
        is_ready = train is not None and sheet not in workspace.unapplied
        if st.button("Move it", disabled=not is_ready) and train:
            with problems_shown("Nothing was changed"):
                moved = edits.with_train_moved(case, train, minutes)
                workspace.load(moved, f"the move of train {labels[train]}")
                st.rerun()


def _stations(workspace: Workspace) -> None:
    case = workspace.case

    def change(stations: tuple[Station, ...]) -> None:
        if workspace.case is case:
            workspace.load(replace(case, stations=stations), "the change of the track")

    st.caption(
        "A station's weight is its share of the airport's travellers, beside the others' weights. "
        "A blank headway or transfer time follows the parameters."
    )
    marks = ("Single track to the next", "Double track to the next")
    shown = [heading for heading in edits.STATIONS.columns if heading not in marks]
    sheets.editor(workspace, edits.STATIONS, column_order=shown, disabled=["Station"])
    st.subheader("Single or double track", anchor=False)
    if len(case.headings) > 1:
        track_fields(case.stations, "case", change)
    else:
        st.caption(
            "All trains of this case run one way, so none ever meets another, and the kind of "
            "track changes nothing. It can be set once the case has trains in both directions."
        )


def _flights(workspace: Workspace, sheet: edits.Sheet) -> None:
    st.caption("A flight has a row for each city, and its passengers as weight.")
    stations = {"Transfer station": _list_of(workspace.case.position)}
    sheets.editor(workspace, sheet, num_rows="dynamic", column_config=stations)


def _trains(workspace: Workspace) -> None:
    st.caption(
        "A train with a window of its own ignores the slider, and 0 holds both of its ends. One "
        "that comes from or goes on to a place beyond the line is handed over there. Under the "
        "operable rules such an end moves less, and is no turnaround. A train that continues "
        "another is the next part of the same trip. Another operator's train keeps its window of 0."
    )
    sheets.editor(workspace, edits.TRAINS, disabled=list(edits.TRAINS.columns)[:-4])
    elements.table(case_tables.handovers(workspace.case), "No train goes beyond the line.")


def _ties(workspace: Workspace) -> None:
    case, parameters = workspace.case, workspace.parameters
    st.subheader("Links", anchor=False)
    st.caption(
        "A link leads from an arrival to a departure: a trainset's turnaround, or a connection "
        "that passengers rely on. Every plan keeps the least and the most minutes between the two. "
        "For something outside the case, leave its train blank and give the fixed time."
    )
    links = [link for link in case.links if link.always_binds]
    outside = (s for link in links for s in (link.from_station, link.to_station) if s)
    lists = {
        "Kind": _list_of(["turnaround", "connection"]),
        **dict.fromkeys(["From train", "To train"], _list_of(t.name for t in case.trains)),
        **dict.fromkeys(["Arriving at", "Leaving from"], _list_of([*case.position, *outside])),
    }
    sheets.editor(workspace, edits.LINKS, num_rows="dynamic", column_config=lists)
    parameters = replace(parameters, respect_network=False)
    today = None
    with st.container(), problems_shown(), st.spinner("Filling in the timetable"):
        today = complete(case, parameters)
        for notice in widened_links(today):
            st.warning(plain(notice.message))
    assumed_links(workspace)
    if headways := sum(link.kind == "headway" for link in case.links):
        title = f"{words.counted(headways, 'headway link')} for the rest of the network"
        with st.expander(title):
            st.caption(
                "The import wrote these. Under the operable rules they keep the case's trips in "
                "order with all others beyond the line, and apart from them. Each binds the times "
                "on the line that those trips move with, so its least minutes can be negative."
            )
            elements.table(Table("Headway links", edits.LINKS.frame(edits.LINKS.unseen(case))))
    if today:
        empty = "None is given. The operable rules infer turnarounds, gaps in service and series."
        elements.name_plan(workspace.origin.plan_title)
        elements.table(case_tables.ties(today, parameters), empty)


def _list_of(names: Iterable[str]) -> Any:
    return st.column_config.SelectboxColumn(options=list(dict.fromkeys(names)))


def _findings(workspace: Workspace) -> None:
    """What importing, reading and completing the case assumed, and its conflicts today."""
    case, parameters = workspace.case, workspace.parameters
    if account_on(case, "import"):
        elements.section("The import's account")
        with st.container(height=360, border=False):
            accounts.show(case, "import")
        elements.section("Filling in the timetable")
    st.caption("Filling in the gaps of a timetable never changes a published time.")
    with problems_shown(), st.spinner("Filling in the timetable"):
        today = complete(case, parameters)
        told = {notice for account in case.accounts for notice in account.notices}
        notices = [notice for notice in today.notices if notice not in told]
        with st.container(height=300 if len(notices) > 10 else "content", border=False):
            accounts.listed(notices)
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
