"""How likely connections are to hold under delays."""

from collections.abc import Sequence

import plotly.graph_objects as go
import polars as pl

from ahsync.analysis.delays import CHANCE_BANDS, by_chance
from ahsync.analysis.recount import Recount
from ahsync.charts import style

_PAIR = [("Plain plan", style.AFTER), ("Robust plan", style.ALTERNATIVE)]


def chances_chart(plans: Sequence[Recount], direction: str) -> go.Figure:
    """Connections by their chance of holding: today, and in one plan, or a plain and a robust."""
    series = [("Before", style.BEFORE, _chances(plans[0], direction, "before"))]
    looks = _PAIR if len(plans) > 1 else [("After", style.AFTER)]
    for look, plan in zip(looks, plans, strict=True):
        series.append((*look, _chances(plan, direction, "after")))
    bands, traces = list(CHANCE_BANDS), []
    for name, colour, chances in series:
        bar = {"texttemplate": "%{y}", "textposition": "outside", "cliponaxis": False}
        y = by_chance(chances)
        traces.append(go.Bar(bar, name=name, x=bands, y=y, marker_color=colour, hoverinfo="skip"))
    y_axis = style.count_axis("Connections", max(max(trace.y) for trace in traces))
    return style.figure(plans[0].today, traces, style.name_axis("Chance of holding"), y_axis)


def _chances(result: Recount, direction: str, side: str) -> pl.Series:
    return result.connections.filter(direction=direction)[f"chance_{side}"].drop_nulls()
