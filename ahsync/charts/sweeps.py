"""Charts of a sweep's table. They take the rows that have finished so far.

A click on a point reports its cell of the column `point`.
"""

from itertools import cycle
from typing import Any

import plotly.graph_objects as go
import polars as pl

from ahsync.charts import style
from ahsync.domain.case import Case
from ahsync.domain.objectives import PRIORITY_TITLES

# A column of the table, with its title.
Column = tuple[str, str]
# The colour and the dash of each priority's line, in the order in which they are declared.
_LOOKS = (
    (style.AFTER, "solid"),
    (style.ALTERNATIVE, "dash"),
    (style.GAINED, "dashdot"),
    (style.FLIGHT, "longdash"),
)


def sweep_chart(
    case: Case, rows: pl.DataFrame, x: Column, y: Column, today: float | None = None
) -> go.Figure:
    """One figure against another, with a line for each priority that the sweep has."""
    rows = rows.drop_nulls([x[0], y[0]]).sort(x[0], y[0])
    if "priority" in rows.columns:
        traces = [
            _line(part, x, y, PRIORITY_TITLES[priority], *look)
            for priority, look in zip(PRIORITY_TITLES, cycle(_LOOKS), strict=False)
            if len(part := rows.filter(priority=priority))
        ]
    else:
        traces = [_line(rows, x, y, "After", style.AFTER, "solid")]
    if len(unfit := rows.filter(~pl.col("operable"))):
        cross = {"symbol": "x-thin", "size": 14, "line": {"width": 1.5, "color": style.LOST}}
        marks = {"x": unfit[x[0]].to_list(), "y": unfit[y[0]].to_list(), "marker": cross}
        traces.append(go.Scatter(marks, name="Cannot be run", mode="markers", hoverinfo="skip"))
    if today is not None and len(rows):
        ends = [rows[x[0]].min(), rows[x[0]].max()]
        line = {"color": style.BEFORE, "dash": "dot"}
        traces.append(go.Scatter(name="Before", x=ends, y=[today] * 2, mode="lines", line=line))
    return style.figure(case, traces, _axis(rows, x), _axis(rows, y), height=320)


def grid_chart(case: Case, rows: pl.DataFrame, x: Column, y: Column, z: Column) -> go.Figure:
    """A figure for each pair of values of two parameters. * is not proven, and × cannot be run."""
    rows = rows.drop_nulls(z[0])
    texts = [
        f"{round(value, 2):,.12g}{'' if proven else '*'}{'' if operable else ' ×'}"
        for value, proven, operable in rows.select(z[0], "proven", "operable").iter_rows()
    ]
    heat = go.Heatmap(
        x=[_tick(value) for value in rows[x[0]]],
        y=[_tick(value) for value in rows[y[0]]],
        z=rows[z[0]].to_list(),
        text=texts,
        texttemplate="%{text}",
        colorscale=[[0, style.BEFORE], [1, style.AFTER_DEEP]],
        colorbar={"title": {"text": z[1], "side": "right"}, "thickness": 12},
        xgap=2,
        ygap=2,
        hoverinfo="skip",
    )
    handles = go.Scatter(  # Plotly selects no cells, so each has an invisible mark
        x=heat.x,
        y=heat.y,
        customdata=style.labels(rows["point"]),
        mode="markers",
        marker={"symbol": "square", "size": 44, "opacity": 0},
        selected={"marker": {"opacity": 0.4, "color": style.FLIGHT}},
        hoverinfo="none",
    )
    axes = [
        style.name_axis(title, categoryarray=[_tick(v) for v in rows[name].unique().sort()])
        for name, title in (x, y)
    ]
    layout = {"height": 420, "showlegend": False, "hoverdistance": -1}  # the whole cell counts
    return style.figure(case, [heat, handles], axes[0], axes[1], **layout)


def _tick(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return PRIORITY_TITLES.get(value, value) if isinstance(value, str) else f"{value:g}"


def _axis(rows: pl.DataFrame, column: Column) -> dict[str, Any]:
    values = rows[column[0]]
    few_whole = values.dtype.is_integer() and len(rows) and max(values) - min(values) < 6
    return style.axis(column[1], dtick=1 if few_whole else None)


def _line(rows: pl.DataFrame, x: Column, y: Column, name: str, colour: str, dash: str) -> Any:
    """A hollow mark is a point that is not proven."""
    return go.Scatter(
        name=name,
        x=rows[x[0]].to_list(),
        y=rows[y[0]].to_list(),
        customdata=style.labels(rows["point"]),
        mode="lines+markers",
        line={"color": colour, "dash": dash},
        marker={
            "size": 12 if dash == "solid" else 7,  # the two priorities often coincide
            "symbol": ["circle" if proven else "circle-open" for proven in rows["proven"]],
        },
        hovertemplate=f"{x[1]}: %{{x}}<br>{y[1]}: %{{y:.4~r}}<extra></extra>",
    )
