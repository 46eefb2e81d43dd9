"""What the gain costs: against trains moved, flights served or extra stops."""

from functools import partial

import polars as pl
import streamlit as st

from ahsync.charts.sweeps import Column, sweep_chart
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.dashboard.widgets.sweep_status import POINT, follow, start_frontier
from ahsync.reports import summary, words
from ahsync.sweeps.frontier import Against


def frontier(workspace: Workspace, against: Against) -> None:
    start_frontier(workspace, against)
    follow(workspace, against, partial(_draw, against))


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
