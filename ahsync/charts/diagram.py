"""The time-distance diagram (the paper's Figures 3 and 9).

Trains of one kind share one trace, which keeps the diagram smooth with a thousand of them.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ahsync.analysis.connections import Interchange
from ahsync.analysis.result import Result
from ahsync.charts import style
from ahsync.charts.gains import at
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock

# The diagram opens on the span of at most this many trains, and pans to the rest.
TRAINS_IN_VIEW = 150
_STATION_PIXELS = 15
# The share of the height that the flights' windows take at most, and that one row of them takes.
_BAND, _ROW = 0.17, 0.011
_STATUSES = {
    "kept": ("Flight served", style.tint(style.FLIGHT, 0.5)),
    "unserved": ("Flight unserved", style.BEFORE),
    "gained": ("Flight gained", style.GAINED),
    "lost": ("Flight lost", style.LOST),
}


def diagram(result: Result, interchange: Interchange, chosen: str | None = None) -> go.Figure:
    """Today's paths under the new ones, with each flight's window at the transfer station."""
    today, plan = result.today, result.plan
    height = max(640, 26 * len(today.stations) + 120)
    heights = station_heights(today, _STATION_PIXELS / (height - 140))
    feeders = {train.name for train in today.feeders}
    others = [train for train in plan.trains if train.name not in feeders]
    # The old path of a train that keeps its times would be hidden under its new one.
    moved = [
        old for old, new in zip(today.trains, plan.trains, strict=True) if old.times != new.times
    ]
    fade = 0.2 if chosen else 1
    transfer = heights[interchange.station]
    traces = [
        *_windows(result, interchange, transfer, chosen),
        _paths(moved, heights, "Before", style.BEFORE, 1, 0.6 * fade, "dot"),
        _paths(others, heights, "After", style.AFTER, 1, 0.5 * fade),
        _paths(plan.feeders, heights, "Feeder, after", style.AFTER, 2.4, fade),
    ]
    in_view = sorted(today.trains, key=lambda train: train.times[0])[:TRAINS_IN_VIEW]
    if chosen:
        for faded in traces[-3:]:
            faded["showlegend"] = False
        old, new = in_view = [t for case in (today, plan) for t in case.trains if t.name == chosen]
        name = style.label(chosen)
        traces.append(_paths([old], heights, f"{name}, before", style.BEFORE, 3, 1, "dot"))
        traces.append(_paths([new], heights, f"{name}, after", style.AFTER, 3.5, 1))
    traces.append(_handles(plan, interchange.station, heights, fade))
    margin = 45 if chosen else 15
    first, last = min(t.times[0] for t in in_view), max(t.times[-1] for t in in_view)
    x = style.clock_axis(first - margin, last + margin, max(t.times[-1] for t in plan.trains))
    y = style.axis(
        tickvals=list(heights.values()),
        ticktext=[_station_label(today, name) for name in heights],
        range=[max(1, transfer + _BAND / 2) + 0.02, min(0, transfer - _BAND / 2) - 0.02],
        fixedrange=True,
    )
    return style.figure(today, traces, x, y, height=height)


def station_heights(case: Case, least: float) -> dict[str, float]:
    """Each station's place from 0 to 1: by distance, but with room for every name."""
    kms = [station.km for station in case.stations if station.km is not None]
    gaps = [abs(end - start) for start, end in pairwise(kms)]
    if len(kms) < len(case.stations) or not sum(gaps):
        gaps = [1.0] * (len(case.stations) - 1)
    floor = 0.0
    for _ in gaps:  # widening the narrow gaps shrinks all the others, so repeat until it settles
        floor = least * sum(max(gap, floor) for gap in gaps)
    widened = [max(gap, floor) for gap in gaps]
    return {name: sum(widened[:place]) / sum(widened) for name, place in case.position.items()}


def _station_label(case: Case, name: str) -> str:
    km = case.station(name).km
    text = style.label(name) + ("" if km is None else f" · {km:.0f} km")
    return f"<b>{text}</b>" if name in case.transfer_stations else text


def _paths(
    trains: Iterable[Train],
    heights: dict[str, float],
    name: str,
    colour: str,
    width: float,
    opacity: float,
    dash: str = "solid",
) -> dict[str, Any]:
    points: list[tuple[str | None, float | None, str | None]] = []
    for train in trains:
        who = style.label(train.name)
        for call in train.calls:
            height = round(heights[call.station], 4)
            for time in dict.fromkeys((call.arrival, call.departure)):
                if time is not None:
                    points.append((style.moment(time), height, who))
        points.append((None, None, None))
    x, y, names = np.array(points, dtype=object).reshape(-1, 3).T
    return {
        "name": name,
        "x": x,
        "y": y,
        "text": names,
        "mode": "lines",
        "line": {"color": colour, "width": width, "dash": dash},
        "opacity": opacity,
        "hovertemplate": "%{text} at %{x|%H:%M}",
    }


def _handles(plan: Case, station: str, heights: dict[str, float], opacity: float) -> dict[str, Any]:
    """Dots to click, since Plotly selects no lines: at each start, and each stop at the station."""
    dots = [
        (train.name, call.station, train.times[0] if call.arrival is None else call.arrival)
        for train in plan.trains
        for call in train.calls
        if call is train.calls[0] or (call.station == station and call.stop)
    ]
    names, stations, times = zip(*dots, strict=True)
    return {
        "name": "Train",
        "x": [style.moment(time) for time in times],
        "y": [round(heights[name], 4) for name in stations],
        "customdata": style.labels(names),
        "mode": "markers",
        "marker": {"color": style.AFTER, "size": 6},  # a larger one loses clicks to its line
        "opacity": max(opacity, 0.4),
        "showlegend": False,
        "hovertemplate": "%{customdata} at %{x|%H:%M}<extra></extra>",
    }


def _windows(
    result: Result, interchange: Interchange, height: float, chosen: str | None
) -> list[dict[str, Any]]:
    """The span in which a train must be at the station, for each flight or the chosen train's."""
    rows = result.connections.filter(train=chosen) if chosen else result.flights
    listed = at(rows, interchange).select("flight", "flight_time", "status").iter_rows()
    statuses = {(name, time): status for name, time, status in listed}
    shown = [flight for flight in interchange.flights if (flight.name, flight.time) in statuses]
    points: dict[str, list[tuple[Any, ...]]] = {status: [] for status in _STATUSES}
    room = interchange.longest - interchange.shortest + 5
    lanes = style.rows([flight.time for flight in shown], room)
    step = min(_ROW, _BAND / max(lanes, default=1))
    for flight, lane in zip(shown, lanes, strict=True):
        opens, closes = interchange.window_of(flight)
        row = round(height + (-1) ** lane * step * (lane // 2), 4)  # above and below, in turn
        about = style.label(f"{flight.name}, {clock(flight.time)}, {', '.join(flight.cities)}")
        text = f"{about}<br>needs a train from {clock(opens)} to {clock(closes)}"
        marks = [(style.moment(m), row, text) for m in (opens, (opens + closes) // 2, closes)]
        points[statuses[flight.name, flight.time]] += [*marks, (None, None, None)]
    traces = []
    for status, (name, colour) in _STATUSES.items():
        if points[status]:
            x, y, texts = zip(*points[status], strict=True)
            width = 4 if chosen or status in ("gained", "lost") else 3 if step > _ROW / 2 else 1.5
            line = {"mode": "lines", "line": {"color": colour, "width": width}}
            traces.append({"name": name, "x": x, "y": y, **line, **style.hover(texts)})
    return traces
