"""What passengers gain: synchronizations per train, and transfer times."""

from collections import Counter
from typing import Any

import plotly.graph_objects as go
import polars as pl

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.result import Result
from ahsync.charts import style
from ahsync.domain.clock import clock

_BIN = 5


def synchronizations_chart(result: Result, interchange: Interchange) -> go.Figure:
    """The paper's Figure 5."""
    rows = at(result.synchronizations, interchange)
    trains = style.labels(rows["train"])
    traces = [
        go.Bar(
            name=name,
            x=trains,
            y=rows[side].to_list(),
            marker_color=colour,
            **style.hover(
                f"{train} at {clock(minute)}: {count} {side}"
                for train, (minute, count) in zip(
                    trains, rows.select(f"minute_{side}", side).iter_rows(), strict=True
                )
            ),
        )
        for side, name, colour in style.SIDES
    ]
    x = style.train_axis(f"Train, in order of time at {style.label(interchange.station)}", trains)
    y = style.count_axis("Synchronizations (flights)", max([0, *rows["before"], *rows["after"]]))
    return style.figure(result.today, traces, x, y, bargap=0.25)


def transfers_chart(result: Result, interchange: Interchange) -> go.Figure:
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
        name="Penalty of one connection",
        x=minutes,
        y=[sum(interchange.penalties(minute)) for minute in minutes],
        yaxis="y2",
        mode="lines",
        line={"color": style.FLIGHT, "width": 2.5},
        hovertemplate="%{x} min: penalty %{y:.2f} points<extra></extra>",
    )
