"""How likely connections are to hold under delays."""

from collections import Counter
from collections.abc import Sequence

import plotly.graph_objects as go
import polars as pl

from ahsync.analysis.recount import Recount
from ahsync.charts import style

_BANDS = {0.5: "Under 50%", 0.7: "50–70%", 0.8: "70–80%", 0.9: "80–90%", 0.99: "90–99%"}
_PAIR = [("Plain plan", style.AFTER), ("Robust plan", style.ALTERNATIVE)]
_SAFE = "99% or more"


def chances_chart(plans: Sequence[Recount], direction: str) -> go.Figure:
    """Connections by their chance of holding: today, and in one plan, or a plain and a robust."""
    series = [("Before", style.BEFORE, _chances(plans[0], direction, "before"))]
    looks = _PAIR if len(plans) > 1 else [("After", style.AFTER)]
    for look, plan in zip(looks, plans, strict=True):
        series.append((*look, _chances(plan, direction, "after")))
    bands, traces = [*_BANDS.values(), _SAFE], []
    for name, colour, chances in series:
        counts = Counter(map(_band, chances))
        bar = {"texttemplate": "%{y}", "textposition": "outside", "cliponaxis": False}
        y = [counts[band] for band in bands]
        traces.append(go.Bar(bar, name=name, x=bands, y=y, marker_color=colour, hoverinfo="skip"))
    y_axis = style.count_axis("Connections", max(max(trace.y) for trace in traces))
    return style.figure(plans[0].today, traces, style.name_axis("Chance of holding"), y_axis)


def _chances(result: Recount, direction: str, side: str) -> pl.Series:
    return result.connections.filter(direction=direction)[f"chance_{side}"].drop_nulls()


def _band(chance: float) -> str:
    return next((band for top, band in _BANDS.items() if chance < top), _SAFE)
