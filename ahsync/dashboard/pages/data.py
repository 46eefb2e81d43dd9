"""The sections of the Data page. Whatever is refused leaves the loaded case as it is."""

from collections.abc import Callable
from functools import partial
from typing import Any

import polars as pl
import streamlit as st

from ahsync.completion.complete import complete
from ahsync.dashboard.state import edits
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame
from ahsync.dashboard.widgets.import_wizard import import_panel, import_pending
from ahsync.dashboard.widgets.text import plain, problems_shown
from ahsync.domain.case import Case
from ahsync.reports import case_tables, summary, words
from ahsync.reports.table import Table
from ahsync.storage.case.folder import case_files
from ahsync.storage.examples import example_case
from ahsync.tables.archive import zip_files

_REFUSED = "Nothing was changed: the loaded case stays as it is"
_EXAMPLES = {"demo": "The line of the paper's size", "tiny": "Three trains, to check by hand"}


def load(workspace: Workspace) -> None:
    if isinstance(work := import_panel(), Case):
        _use(workspace, work)
    elif work:
        workspace.open(work)
        frame.go_to("solve")
    if not import_pending():
        with st.container(horizontal=True):
            for name, label in _EXAMPLES.items():
                if st.button(label, help=words.SYNTHETIC):
                    _use(workspace, example_case(name))


def _use(workspace: Workspace, case: Case, verb: str = "Loaded") -> None:
    workspace.load(case)
    frame.finish(f"{verb} {case.name}: {summary.about(case)}")


def loaded(workspace: Workspace) -> None:
    case = workspace.case
    elements.section("The loaded case", plain(summary.about(case)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        station = st.selectbox(
            "Transfer station",
            case.position,
            case.position[case.transfer_station],
            key=f"transfer_station_{workspace.loads}",
            help="Where passengers change between train and flight.",
            width=320,
        )
        elements.download("This case", lambda: zip_files(case_files(case)), "ahsync-input.zip")
        if not import_pending() and st.button(
            "Go on to solve it", type="primary", icon=":material/arrow_forward:"
        ):
            frame.go_to("solve")
    if station != case.transfer_station:
        with problems_shown(_REFUSED):
            _use(workspace, edits.with_transfer_station(case, station), "Changed")


def contents(workspace: Workspace) -> None:
    views: dict[str, Callable[[Workspace], None]] = {
        "Timetable": lambda w: elements.table(case_tables.timetable(w.case)),
        "Stations": lambda w: elements.table(case_tables.stations(w.case), rows=15),
        "Departing flights": partial(_flights, arriving=False),
        "Arriving flights": partial(_flights, arriving=True),
        "Train windows": _windows,
    }
    elements.tabs("contents", workspace, views)


def _flights(workspace: Workspace, arriving: bool) -> None:
    case = workspace.case
    st.caption(
        "Edit, add or delete rows, then apply. A flight has a row for each city, and its "
        "passengers as weight."
    )
    _editor(
        workspace,
        Table("arrivals" if arriving else "flights", edits.flight_rows(case, arriving)),
        partial(edits.with_flights, case, arriving),
        num_rows="dynamic",
        column_config={
            "Transfer station": st.column_config.SelectboxColumn(options=list(case.position))
        },
    )


def _windows(workspace: Workspace) -> None:
    st.caption("A train with a window of its own ignores the slider. 0 holds both of its ends.")
    rows = edits.window_rows(workspace.case)
    apply = partial(edits.with_windows, workspace.case)
    _editor(workspace, Table("windows", rows), apply, disabled=rows.columns[:-1])


def _editor(
    workspace: Workspace, table: Table, apply: Callable[[list[Any]], Case], **options: Any
) -> None:
    key = f"{table.title}_{workspace.loads}"
    rows: pl.DataFrame = st.data_editor(
        table.frame, key=key, hide_index=True, placeholder="", alt=table.title, **options
    )
    with st.container(horizontal=True):
        unchanged = rows.equals(table.frame)
        pressed = st.button("Apply the changes", type="primary", disabled=unchanged)
        elements.download("CSV", table.csv, f"{table.title}.csv", type="tertiary")
    if pressed:
        with problems_shown(f"{_REFUSED}. The headings are row 1"):
            _use(workspace, apply(rows.rows()), "Changed")


def findings(workspace: Workspace) -> None:
    """What reading and completing the case assumed, and the conflicts that it has today."""
    elements.section("What was assumed", "Filling in the gaps never changes a published time.")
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
