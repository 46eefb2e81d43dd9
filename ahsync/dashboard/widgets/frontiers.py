"""What the gain costs: against trains moved, flights served or extra stops."""

from dataclasses import replace
from functools import partial

import polars as pl
import streamlit as st

from ahsync.analysis.result import Result
from ahsync.charts.sweeps import Column, sweep_chart
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.dashboard.widgets.sweep_status import POINT, follow, start_frontier
from ahsync.dashboard.widgets.text import plain
from ahsync.reports import summary, words
from ahsync.sweeps.frontier import Against
from ahsync.sweeps.run import run_points

_ONE_STOP = "one_stop"
_REFRESH_SECONDS = 1


def frontier(workspace: Workspace, against: Against) -> None:
    start_frontier(workspace, against)
    follow(workspace, against, partial(_draw, against))


def best_few_changes(workspace: Workspace, result: Result) -> None:
    """The frontier against trains moved, with the best single extra stop if a train passes."""
    today, parameters = result.today, workspace.parameters
    passes = any(
        call.station in today.transfer_stations and not call.stop
        for train in today.trains
        for call in train.calls
    )
    st.markdown("A few trains often give most of the gain.")
    if start_frontier(workspace, "moved_trains", "Find the best few changes") and passes:
        points = [replace(parameters, max_extra_stops=stops) for stops in (0, 1)]
        stream = partial(run_points, workspace.case, points, workspace.solves.pool)
        sweep = Sweep(workspace.origin, ["max_extra_stops"], stream, len(points))
        workspace.add_sweep(_ONE_STOP, sweep)
    with st.container():
        stop = workspace.sweeps.get(_ONE_STOP)
        if stop and not stop.origin.apart_from(workspace.origin, stop.varied):
            live = stop.running
            st.fragment(_one_stop, run_every=_REFRESH_SECONDS if live else None)(
                workspace, stop, live
            )
    follow(workspace, "moved_trains", partial(_draw, "moved_trains"))


def _one_stop(workspace: Workspace, sweep: Sweep, live: bool) -> None:
    if sweep.running:
        st.caption("Looking for the best single extra stop.")
        return
    if live:
        st.rerun()  # ends the refreshing
    results = [point.result for point in sweep.points if point.result]
    if best := next((result for result in results if result.cost.extra_stops), None):
        gain = summary.few_stops(results, _gain(sweep)[0]) or ""
        st.subheader(plain(summary.best_stop(best)), anchor=False)
        st.markdown(plain(gain))
        if st.button("Open the plan with this stop"):
            workspace.show(best)
            st.rerun()
    elif len(results) == sweep.total and all(result.proven for result in results):
        st.markdown("No single extra stop at the airport would gain anything.")


def column(sweep: Sweep, name: str) -> Column:
    """A figure's column in a sweep's table, for the flights that are optimized for."""
    direction = summary.main_direction(sweep.origin.case, sweep.origin.parameters)
    field = words.for_direction(name, direction)
    return field, words.MEASURES[field].title


def _gain(sweep: Sweep) -> Column:
    for_passengers = sweep.origin.plan == "passengers"
    return column(sweep, "net_hours_saved" if for_passengers else "synchronizations")


def _one_point(sweep: Sweep, x: Column, y: Column, values: tuple[float, ...]) -> None:
    figures = "; ".join(
        f"{title}: {words.MEASURES[name].write(value)}"
        for (name, title), value in zip((x, y), values, strict=True)
    )
    opening = "There is nothing to trade: this frontier is a single point."
    st.subheader(
        f"{'It has one point so far.' if sweep.cancelled else opening} {figures}.", anchor=False
    )


def _draw(against: Against, sweep: Sweep, rows: pl.DataFrame) -> None:
    x, y = column(sweep, against), _gain(sweep)
    results = [point.result for point in sweep.points if point.result]
    if len(points := rows.select(x[0], y[0]).drop_nulls().unique()) == 1:
        if not sweep.running:
            _one_point(sweep, x, y, points.row(0))
        return
    few = {"moved_trains": summary.few_trains, "extra_stops": summary.few_stops}.get(against)
    if few and not sweep.running and (sentence := few(results, y[0])):
        st.subheader(sentence, anchor=False)
    today = getattr(results[0].before, y[0], 0) if results else None
    figure = sweep_chart(sweep.origin.case, rows.drop("priority", strict=False), x, y, today)
    elements.chart(f"{y[1]} against {x[1].lower()}", figure, sets=POINT)
