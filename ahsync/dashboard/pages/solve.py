"""The sections of the Solve and compare page."""

from collections.abc import Callable

import streamlit as st

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.result import Result
from ahsync.charts import diagram, gains, shifts
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, solve_status
from ahsync.dashboard.widgets.import_wizard import gtfs_download
from ahsync.dashboard.widgets.text import plain
from ahsync.exchange.rail.table_out import table_bytes
from ahsync.reports import result_tables, summary, verdict, words
from ahsync.reports.html import html_report
from ahsync.reports.workbook import workbook_bytes
from ahsync.storage.case.folder import case_files
from ahsync.storage.results import snapshot_bytes
from ahsync.tables.archive import zip_files

_FOLLOWED = "followed_train"


def headline(workspace: Workspace, result: Result) -> Interchange:
    """The outcome in a sentence, and gain beside cost."""
    sentence = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        interchange = elements.choose_interchange(workspace)
        _downloads(result)
    direction = direction_of(interchange.arriving)
    sentence.subheader(summary.outcome(result, direction), anchor=False)
    elements.figures(words.GAINS, direction, result.after, result.before)
    if asked_for := words.asked_for(result.today, result.parameters):
        elements.figures(asked_for, direction, result.after, result.before)
    elements.figures(words.COSTS, direction, result.after)
    if losses := summary.losses_elsewhere(result, direction):
        remedy = "To count both, see Arriving flights, under Advanced."
        st.markdown(f":red[:material/trending_down:] {losses} {remedy}")
    covered = words.for_direction("coverage", direction)
    fewer = getattr(result.after, covered) < getattr(result.before, covered)
    if fewer and result.parameters.direction in (direction, "both"):
        _keep_covered(workspace)
    show, icon = (st.success, "verified") if result.proven else (st.warning, "hourglass_top")
    show(summary.certainty(result), icon=f":material/{icon}:")
    if not result.proven:
        solve_status.solve_button(workspace, "Solve again")
        if any(stage.status == "time_limit" for stage in result.stages):
            st.caption("To give it longer, raise the time limit in Solver, under Advanced.")
    return interchange


def _keep_covered(workspace: Workspace) -> None:
    def solve() -> None:
        workspace.change(keep_covered=True)
        workspace.solve(workspace.parameters)

    st.button("Solve again, losing no flight that is served today", on_click=solve)


def gain(result: Result, interchange: Interchange) -> None:
    direction = direction_of(interchange.arriving)
    note = summary.turnover(result, direction)
    if result.parameters.direction not in (direction, "both"):
        note += " These flights were not optimized for: see Arriving flights, under Advanced."
    elements.section("What passengers gain", note)
    per_train = gains.synchronizations_chart(result, interchange)
    elements.chart("Synchronizations per train", per_train, "As in the paper's Figure 5.")
    elements.chart(
        "Transfer times",
        gains.transfers_chart(result, interchange),
        "Business passengers dislike long waits (v1), and leisure passengers tight transfers (v2), "
        "as in the paper's Figure 2.",
    )
    elements.table(result_tables.penalties(result, direction))
    elements.table(result_tables.connections(result, direction), "No connection changes.")
    frame.link("accessibility", "See which cities benefit")


def cost(result: Result) -> None:
    elements.section("What it costs the railway", words.MEASURES["mean_shift"].help)
    if not result.after.moved_trains:
        st.markdown("Nothing: every train keeps its times. Widen the window to let trains move.")
        return
    st.markdown(plain(" ".join(verdict.railway(result))))
    elements.chart("Shift per train", shifts.shifts_chart(result), "The paper's equation 30.")
    elements.chart(
        "Distribution of shifts",
        shifts.shift_distribution_chart(result),
        "As in the paper's Figure 7. A moved train has a shift of 0 if it keeps both of its ends.",
    )
    elements.table(result_tables.changes(result))


@st.fragment
def paths(result: Result, interchange: Interchange) -> None:
    elements.section(
        "Train by train",
        "Each bar at the transfer station is the time in which a train must be there for one "
        "flight. Drag across the diagram to zoom, and double-click to go back.",
    )
    rows = result.shifts.sort("moved", "feeder", "first_departure", descending=[True, True, False])
    labels = {
        train: f"{train} ({'feeder, ' if feeder else ''}{'moved' if moved else 'not moved'})"
        for train, feeder, moved in rows.select("train", "feeder", "moved").iter_rows()
    }
    train = st.selectbox(
        "Follow a train",
        labels,
        index=None,
        format_func=labels.__getitem__,
        placeholder="Choose one, or click its dot below",
        key=_FOLLOWED,
        persist_state="session",
        width=360,
    )
    figure = diagram.diagram(result, interchange, train)
    elements.chart("Time-distance diagram", figure, "As in the paper's Figures 3 and 9.", _FOLLOWED)
    if train:
        links = result_tables.connections(result, direction_of(interchange.arriving), train)
        elements.table(links, "This train gains no flight, and loses none.", key="train")
        times = result_tables.changes(result, train)
        elements.table(times, "This train keeps every time.", key="train")


@st.fragment
def certainty(result: Result) -> None:
    elements.section(
        "How sure it is",
        "Each objective is made as good as it can be without harming those before it. Every figure "
        "is recounted from the times, and the timetable has passed the rule check.",
    )
    elements.table(result_tables.stages(result))
    title = "All figures, with those of demand, delays and arriving flights"
    if (more := st.expander(title, key="all_figures", on_change="rerun")).open:
        with more:
            elements.table(result_tables.figures(result), rows=20)
    frame.link("robustness", "See what delays do to it")


def _downloads(result: Result) -> None:
    source, plan = result.source, result.plan
    files: dict[tuple[str, str], Callable[[], bytes | str]] = {
        ("Report (HTML)", "report.html"): lambda: html_report(result),
        ("Workbook (Excel)", "workbook.xlsx"): lambda: workbook_bytes(result),
        ("New timetable (CSV)", "timetable.csv"): lambda: result_tables.timetable(result).csv(),
        ("New timetable, stations down (Excel)", "timetable.xlsx"): (
            lambda: table_bytes(source, plan, "stations-down", excel=True)
        ),
        ("New timetable as a case (zip)", "case.zip"): lambda: zip_files(case_files(plan)),
        ("Snapshot (zip)", "snapshot.zip"): lambda: snapshot_bytes(result),
    }
    with st.popover("Download", icon=":material/download:"):
        for (label, name), make in files.items():
            prefix = "ahsync-synthetic" if source.synthetic else "ahsync"
            elements.download(label, make, f"{prefix}-{name}", width="stretch")
        gtfs_download(result)
    frame.link("scenarios", "Save and share")
