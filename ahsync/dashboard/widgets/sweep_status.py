"""Starting a sweep, watching it fill, and opening its points."""

from collections.abc import Callable
from functools import partial

import polars as pl
import streamlit as st

from ahsync.analysis.result import Result
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, provenance
from ahsync.dashboard.widgets.text import show_problems
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import DECLARATIONS
from ahsync.reports import comparison, words
from ahsync.sweeps.frontier import LIMITS, Against, frontier_points
from ahsync.sweeps.points import Point, Vary, grid, varied_names
from ahsync.sweeps.run import run_points

POINT = "sweep_point"  # the key of the box in which a point is chosen
_REFRESH_SECONDS = 1
Draw = Callable[[Sweep, pl.DataFrame], None]  # it gets no workspace, which may have moved on


def start_grid(workspace: Workspace, kind: str, vary: Vary, help: str | None = None) -> None:
    case, pool = workspace.case, workspace.solves.pool
    try:
        points = grid(workspace.parameters, vary)
    except AhsyncError as error:
        show_problems(error, "These ranges contradict each other")
        return
    if _pressed(f"Sweep {words.counted(len(points), 'point')}", kind, help):
        earlier, known = _last_run(workspace, kind)
        earlier = tuple(point for point in earlier if point.parameters in points)
        stream = partial(run_points, case, points, pool, known=known)
        sweep = Sweep(workspace.origin, varied_names(vary), stream, len(points), earlier)
        workspace.add_sweep(kind, sweep)


def start_frontier(workspace: Workspace, against: Against) -> None:
    if _pressed("Trace the frontier", against, "It takes up to two minutes."):
        origin, case, pool = workspace.origin, workspace.case, workspace.solves.pool
        earlier, known = _last_run(workspace, against)
        if earlier and workspace.sweeps[against].origin != origin:
            earlier = ()
        stream = partial(frontier_points, case, origin.parameters, pool, against, known=known)
        workspace.add_sweep(against, Sweep(origin, LIMITS[against], stream, None, earlier))


def follow(workspace: Workspace, kind: str, draw: Draw) -> None:
    """A sweep's charts and table, redrawn as its points finish."""
    if not (sweep := workspace.sweeps.get(kind)):
        st.caption("Press the button to start. The other parameters stay as they are on the left.")
        return
    with st.container():
        origin = sweep.origin_near(workspace.origin)
        if not provenance.declare(workspace, origin, st.empty(), sweep.varied):
            st.info(
                f"Below is the last sweep, of the plan “{sweep.origin.plan_title}”. It is out of "
                "date: sweep again for the present plan, data and parameters."
            )
    live = sweep.running
    show = st.fragment(_show, run_every=_REFRESH_SECONDS if live else None)
    with st.container():
        show(workspace, sweep, draw, live)


def _pressed(label: str, kind: str, help: str | None) -> bool:
    icon = ":material/play_arrow:"
    return st.button(label, key=f"start_{kind}", type="primary", icon=icon, help=help)


def _last_run(workspace: Workspace, kind: str) -> tuple[tuple[Point, ...], list[Result]]:
    """The points of the last sweep of a kind on this data, and the results that are final."""
    last = workspace.solves.sweeps.get(kind)
    return (last.points, last.finished_results()) if last else ((), [])


def _show(workspace: Workspace, sweep: Sweep, draw: Draw, live: bool) -> None:
    if live and not sweep.running:
        st.rerun()  # ends the refreshing
    with st.container():
        _state(sweep, live)
    rows = sweep.table
    if (rows["status"] != "failed").any():
        _open_point(workspace, sweep, rows)
        draw(sweep, rows)
        if not rows["proven"].all():
            st.caption("A hollow or starred point is valid, but not proven best.")
        if not rows["operable"].all():
            st.caption("A railway could not run the timetable of a point with a cross.")
    if len(rows):
        varied = " and ".join(DECLARATIONS[name].label for name in sweep.varied)
        settings = [point.parameters for point in sweep.points]
        for table in comparison.sweep(sweep.origin.case, settings, rows, sweep.varied):
            elements.table(table, of=f"by {varied}", rows=14)


def _state(sweep: Sweep, live: bool) -> None:
    done = sweep.finished
    of_all = f"{done} of {sweep.total} points" if sweep.total else words.counted(done, "point")
    if live:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.progress(done / (sweep.total or done + 3), f"Sweeping: {of_all} finished")
            st.button("Cancel", on_click=sweep.cancel, help="Stop, and keep the finished points.")
    else:
        plan = f"“{sweep.origin.plan_title}”"
        if sweep.cancelled:
            st.caption(f"Cancelled after {of_all} of the plan {plan}. Start it again to go on.")
        else:
            st.caption(f"Finished {of_all} of the plan {plan}.")
    if sweep.error:
        show_problems(sweep.error, "The sweep stopped")
    if failed := [point.error for point in sweep.points if point.error]:
        title = f"No timetable for {words.counted(len(failed), 'point')}"
        show_problems(AhsyncError("\n".join(dict.fromkeys(failed))), title)


def _open_point(workspace: Workspace, sweep: Sweep, rows: pl.DataFrame) -> None:
    results = {sweep.name(p.parameters): p.result for p in sweep.points if p.result}
    names = [name for name in rows["point"].unique(maintain_order=True) if name in results]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox("Point: choose it here, or click it below", names, key=POINT)
        if st.button("Open as a scenario", icon=":material/open_in_new:"):
            workspace.show(results[chosen])
            frame.go_to("solve")
