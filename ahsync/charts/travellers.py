"""Airport travellers today: who takes a train, and who has none that they can use."""

import plotly.graph_objects as go
import polars as pl

from ahsync.analysis.passenger_hours import travellers_today
from ahsync.charts import style
from ahsync.demand.demand import Demand

_GROUPS = {
    "travellers_without_train": ("Have no usable train", style.LOST),
    "travellers_by_train": ("Take a train", style.AFTER),
}


def hours_chart(demand: Demand) -> go.Figure:
    rows = travellers_today(demand, "hour")
    x, places, names = style.hour_columns(rows["hour"].to_list())
    traces = _bars(rows, places, names, upright=True)
    return style.figure(demand.today.case, traces, x, style.axis("Travellers"), barmode="stack")


def stations_chart(demand: Demand) -> go.Figure:
    rows = travellers_today(demand, "station")
    names = style.labels(rows["station"])
    y, height = style.station_rows(rows["station"].to_list())
    traces, x = _bars(rows, names, names, upright=False), style.axis("Travellers")
    return style.figure(demand.today.case, traces, x, y, barmode="stack", height=height)


def _bars(rows: pl.DataFrame, places: list[str], names: list[str], upright: bool) -> list[go.Bar]:
    texts = [
        f"{name}: {row['travellers_by_train']:,.0f} take a train, and "
        f"{row['travellers_without_train']:,.0f} have none.<br>"
        f"They lose {row['airport_hours_lost']:,.0f} hours a day."
        for name, row in zip(names, rows.iter_rows(named=True), strict=True)
    ]
    at, size = ("x", "y") if upright else ("y", "x")
    return [
        go.Bar(
            {at: places, size: rows[column].to_list(), **style.hover(texts)},
            name=name,
            marker_color=colour,
            orientation="v" if upright else "h",
        )
        for column, (name, colour) in _GROUPS.items()
    ]
