"""Today's flights and trains across the day, and the gaps that no train serves."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ahsync.analysis.connections import Interchange
from ahsync.charts import style
from ahsync.domain.case import Flight
from ahsync.domain.clock import clock
from ahsync.domain.naming import train_labels

# Marks that are closer than this share of the axis go on different rows.
_CROWDED = 1 / 85


def day_chart(interchange: Interchange) -> go.Figure:
    """A mark for each flight, above a mark for each train. Unserved times of day are shaded."""
    case, flights = interchange.case, interchange.flights
    labels = train_labels(case)
    served_at = ((interchange.minute_of(train), labels[train.name]) for train in case.trains)
    trains = [(minute, label) for minute, label in served_at if minute is not None]
    minutes = sorted(minute for minute, _ in trains)
    every = [*minutes, flights[0].time, flights[-1].time]
    first, last = min(every) - 30, max(every) + 30
    gaps = unserved_gaps(interchange, minutes, first, last)
    rows = style.rows([flight.time for flight in flights], (last - first) * _CROWDED)
    served: list[tuple[Flight, int]] = []
    unserved: list[tuple[Flight, int]] = []
    for flight, row in zip(flights, rows, strict=True):
        in_gap = any(start <= flight.time <= end for start, end in gaps)
        (unserved if in_gap else served).append((flight, row))
    top = max(*rows, 4) + 1
    traces = [
        _shade(gaps, top),
        _flights(served, "Flight with a train", style.BEFORE, "circle"),
        _flights(unserved, "Flight without a train", style.LOST, "x"),
        _trains(trains, "Train departure" if interchange.arriving else "Feeder arrival"),
    ]
    y = style.axis(
        tickvals=[-1, top / 2],
        ticktext=["Trains", "Flights"],
        range=[-2, top],
        showgrid=False,
        fixedrange=True,
    )
    height = min(170 + 16 * top, 520)
    return style.figure(case, traces, style.clock_axis(first, last), y, height=height)


def unserved_gaps(
    interchange: Interchange, minutes: Sequence[int], first: int, last: int
) -> list[tuple[int, int]]:
    """The spans of flight times, ends included, that no train at these sorted minutes serves."""
    sign = -1 if interchange.arriving else 1
    near, far = sorted((sign * interchange.shortest, sign * interchange.longest))
    starts = [first, *(minute + far + 1 for minute in minutes)]
    ends = [*(minute + near - 1 for minute in minutes), last]
    return [(start, end) for start, end in zip(starts, ends, strict=True) if start <= end]


def _shade(gaps: list[tuple[int, int]], top: int) -> dict[str, Any]:
    corners = [
        corner
        for start, end in gaps
        for corner in ((start, 0), (start, top), (end + 1, top), (end + 1, 0))
    ]
    return {
        "name": "Unserved gap",
        "x": [style.moment(minute) for minute, _ in corners],
        "y": [height for _, height in corners],
        "mode": "none",
        "fill": "toself",
        "fillcolor": style.tint(style.LOST, 0.14),
        "hoverinfo": "skip",
    }


def _flights(marks: list[tuple[Flight, int]], name: str, colour: str, symbol: str) -> Any:
    texts = (f"{f.name}, {clock(f.time)}, {', '.join(f.cities)}" for f, _ in marks)
    return {
        "name": f"{name} ({len(marks)})",
        "x": [style.moment(flight.time) for flight, _ in marks],
        "y": [row for _, row in marks],
        "mode": "markers",
        "marker": {"color": colour, "symbol": symbol, "size": 8},
        **style.hover(style.labels(texts)),
    }


def _trains(trains: list[tuple[int, str]], event: str) -> dict[str, Any]:
    return {
        "name": f"{event} ({len(trains)})",
        "x": [style.moment(minute) for minute, _ in trains],
        "y": [-1] * len(trains),
        "mode": "markers",
        "marker": {"color": style.ALTERNATIVE, "symbol": "triangle-up", "size": 12},
        **style.hover(style.label(f"{name} at {clock(minute)}") for minute, name in trains),
    }
