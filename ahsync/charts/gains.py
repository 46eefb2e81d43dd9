"""What passengers gain: connections per train, and transfer times."""

from collections import Counter
from typing import Any

import plotly.graph_objects as go
import polars as pl

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.recount import Recount
from ahsync.charts import style
from ahsync.charts.style import Mark
from ahsync.domain.clock import clock

_BIN = 5


def synchronizations_chart(result: Recount, interchange: Interchange) -> go.Figure:
    """The paper's Figure 5. Many trains are marks along the day, with a stroke for each change."""
    rows = at(result.synchronizations, interchange)
    trains = style.labels(rows["train"].replace(result.train_labels))
    y = style.count_axis("Connections", max([0, *rows["before"], *rows["after"]]))
    minutes = rows["minute_after"].fill_null(rows["minute_before"])
    many = len(rows) > style.MOST_BARS
    traces = _strokes(rows, minutes) if many else []
    for side, name, colour in style.SIDES:
        texts = (
            f"{train}{'' if minute is None else f' at {clock(minute)}'}: {count} {side}"
            for train, minute, count in zip(trains, rows[f"minute_{side}"], rows[side], strict=True)
        )
        trace = {"name": name, "y": rows[side].to_list(), **style.hover(texts)}
        if many:
            marker = {"color": colour, "size": 4 if side == "before" else 5}
            x = list(map(style.moment, minutes))
            traces.append(go.Scatter(trace, x=x, mode="markers", marker=marker))
        else:
            traces.append(go.Bar(trace, x=trains, marker_color=colour))
    if many:
        along = style.clock_axis(min(minutes) - 20, max(minutes) + 20, title="Time at airport")
        return style.figure(result.today, traces, along, y)
    order = style.train_axis("Trains by time", trains)
    return style.figure(result.today, traces, order, y, bargap=0.25)


def _strokes(rows: pl.DataFrame, minutes: pl.Series) -> list[Any]:
    traces = []
    for name, sign, colour in (("Gain", 1, style.GAINED), ("Loss", -1, style.LOST)):
        marks: list[Mark] = []
        for minute, before, after in zip(minutes, rows["before"], rows["after"], strict=True):
            if sign * (after - before) > 0:
                marks += [(minute, before, ""), (minute, after, ""), None]
        traces.append(style.lines(marks, name, color=colour, width=1.5) | style.NO_HOVER)
    return traces


def transfers_chart(result: Recount, interchange: Interchange) -> go.Figure:
    """Transfer times under the V-shaped penalty of the paper's Figure 2."""
    rows = at(result.connections, interchange)
    bars = [
        _transfer_bars(interchange, rows[f"transfer_{side}"].drop_nulls().to_list(), name, colour)
        for side, name, colour in style.SIDES
    ]
    most = max(max(bar.y) for bar in bars)
    y = style.count_axis("Connections", most) | {"domain": [0, 0.62]}
    above = style.axis(
        "Penalty", domain=[0.7, 1], rangemode="tozero", gridcolor=style.GRID, zeroline=False
    )
    x = style.axis("Transfer time (min)", showgrid=False)
    traces = [*bars, _penalty_line(interchange)]
    return style.figure(result.today, traces, x, y, yaxis2=above, height=420)


def at(rows: pl.DataFrame, interchange: Interchange) -> pl.DataFrame:
    return rows.filter(direction=direction_of(interchange.arriving), station=interchange.station)


def _transfer_bars(interchange: Interchange, transfers: list[int], name: str, colour: str) -> Any:
    shortest, longest = interchange.shortest, interchange.longest
    starts = list(range(shortest, max(longest, shortest + 1), _BIN))
    ends = [*(start - 1 for start in starts[1:]), longest]
    counts = Counter(min((t - shortest) // _BIN, len(starts) - 1) for t in transfers)
    return go.Bar(
        name=name,
        x=[start + _BIN / 2 for start in starts],
        y=[counts[place] for place in range(len(starts))],
        marker_color=colour,
        **style.hover(
            f"{start}–{end} min: {counts[place]} {name.lower()}"
            for place, (start, end) in enumerate(zip(starts, ends, strict=True))
        ),
    )


def _penalty_line(interchange: Interchange) -> go.Scatter:
    minutes = list(range(interchange.shortest, interchange.longest + 1))
    return go.Scatter(
        name="Penalty",
        x=minutes,
        y=[sum(interchange.penalties(minute)) for minute in minutes],
        yaxis="y2",
        mode="lines",
        line={"color": style.FLIGHT, "width": 2.5},
        hovertemplate="%{x} min: penalty %{y:.2f} points<extra></extra>",
    )
