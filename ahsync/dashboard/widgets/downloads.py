"""A result as files."""

from collections.abc import Callable, Sequence

import streamlit as st

from ahsync.analysis.result import Result
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, three_plans
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.domain.errors import InputError
from ahsync.exchange.request import Source
from ahsync.exchange.write.gtfs.export import export_feed
from ahsync.exchange.write.table import table_bytes
from ahsync.reports import result_tables, words
from ahsync.reports.html import html_report
from ahsync.reports.workbook import workbook_bytes
from ahsync.storage.case.writer import case_files
from ahsync.storage.results import snapshot_bytes
from ahsync.tables.archive import zip_files


def menu(workspace: Workspace) -> None:
    """Only the current result can be kept, and never the last one in its place."""
    with st.container(horizontal=True, vertical_alignment="center", width="content", key="keeping"):
        result = workspace.result
        with st.popover("Download", icon=":material/download:", disabled=not result):
            if result:
                without_hand_changes(workspace)
                files(result, list(three_plans.solved(workspace).values()))
        frame.link("scenarios", "Save")


def without_hand_changes(workspace: Workspace) -> None:
    if changes := len(workspace.by_hand):
        st.warning(
            f"This is the solved plan, without your {words.counted(changes, 'change')} by hand. "
            "To have them in it, hold those trains and solve the rest."
        )


def files(result: Result, beside: Sequence[Result] = ()) -> None:
    source, plan = result.source, result.plan
    offered: dict[tuple[str, str], Callable[[], bytes | str]] = {
        ("Report (HTML)", "report.html"): lambda: html_report(result, beside),
        ("Workbook (Excel)", "workbook.xlsx"): lambda: workbook_bytes(result),
        ("New timetable (CSV)", "new-timetable.csv"): lambda: result_tables.timetable(result).csv(),
        ("New timetable, stations down (Excel)", "new-timetable.xlsx"): (
            lambda: table_bytes(source, plan, "stations-down", excel=True)
        ),
        ("New timetable as a case (zip)", "new-timetable-case.zip"): lambda: zip_files(
            case_files(plan)
        ),
        ("Snapshot (zip)", "snapshot.zip"): lambda: snapshot_bytes(result),
    }
    for (label, name), make in offered.items():
        elements.download(label, make, name, width="stretch")
    if source.gtfs_date:
        _gtfs(result)


def _gtfs(result: Result) -> None:
    """The feed is written first, so that what it contradicts is read before it is downloaded."""
    of, exported = st.session_state.get("exported_feed", (None, None))
    if of is result:
        elements.download(
            "New timetable as GTFS (zip)",
            lambda: exported.data,
            "new-timetable-gtfs.zip",
            width="stretch",
        )
        for notice in sorted(exported.notices, key=lambda notice: notice.kind != "warning"):
            (st.warning if notice.kind == "warning" else st.caption)(plain(notice.message))
        return
    feed = st.session_state.get("import_feed")
    if not feed:  # a link or a snapshot carries none
        st.file_uploader(
            "For GTFS, give the feed that was imported", "zip", key="feed", on_change=_keep_feed
        )
    elif st.button("Prepare GTFS", icon=":material/build:", width="stretch"):
        try:
            with st.spinner("Writing the feed"):
                encoding = st.session_state.get("import_feed_encoding", "")
                st.session_state.exported_feed = result, export_feed(feed, result, encoding)
        except InputError as error:
            show_problems(error)
            st.button("Give another feed", on_click=st.session_state.pop, args=("import_feed",))
        else:
            st.rerun()


def _keep_feed() -> None:
    if file := st.session_state.feed:
        st.session_state.import_feed = Source(file.getvalue(), file.name)
