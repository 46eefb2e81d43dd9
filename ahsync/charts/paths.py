"""The frame of a time-distance diagram, and trains as lines in it.

Trains of one kind share one trace, which keeps a diagram smooth with a thousand of them.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import plotly.graph_objects as go

from ahsync.charts import style
from ahsync.charts.style import Mark, lines
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock

HOURS_IN_VIEW = 3
_STATION_PIXELS = 16
_SLIDER_PIXELS = 92

Span = tuple[int, int]


class Canvas:
    """Stations run down from 0 to 1, and a slider moves along the day."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.pixels = max(400, 22 * len(case.stations))
        self.heights = station_heights(case, _STATION_PIXELS / self.pixels)

    def paths(
        self, trains: Iterable[Train], name: str, opacity: float = 1, **line: Any
    ) -> dict[str, Any]:
        marks: list[Mark] = []
        for train in trains:
            who = style.label(train.name)
            for call in train.calls:
                for time in dict.fromkeys((call.arrival, call.departure)):
                    if time is not None:
                        marks.append((time, self.heights[call.station], who))
            marks.append(None)
        return lines(marks, name, **line) | {
            "opacity": opacity,
            "hovertemplate": "%{text} at %{x|%H:%M}",
        }

    def figure(
        self, traces: list[Any], trains: Sequence[Train], span: Span, band: int = 0
    ) -> go.Figure:
        """`band` is the height in pixels of a strip above the stations, whose axis is `y2`."""
        day = min(t.times[0] for t in trains) - 15, max(t.times[-1] for t in trains) + 15
        slides = day[1] - day[0] > 60 * HOURS_IN_VIEW
        if not slides and span[1] - span[0] >= 60 * HOURS_IN_VIEW:
            span = day
        split = self.pixels / (self.pixels + band)
        names: dict[str, Any] = {
            "tickvals": list(self.heights.values()),
            "ticktext": [_station_label(self.case, name) for name in self.heights],
            # Inside, so that long names leave a phone's whole width to the trains.
            "ticklabelposition": "inside top",
            "ticklabeloverflow": "allow",
            "tickfont": {"size": 11, "shadow": "auto"},
        }
        above = (_STATION_PIXELS + 6) / self.pixels
        y = style.axis(range=[1.03, -above], domain=[0, split], fixedrange=True, **names)
        x = style.clock_axis(*span, day[1], title=None)
        layout: dict[str, Any] = {"dragmode": "pan", "height": self.pixels + band + 130}
        if band:
            strip = {"domain": [split, 1], "range": [0, 1], "fixedrange": True, "visible": False}
            layout["yaxis2"] = strip
        if slides:
            layout["sliders"] = [_slider(day, span)]
            layout["margin"] = style.MARGIN | {"t": _SLIDER_PIXELS}
            layout["height"] += _SLIDER_PIXELS - style.MARGIN["t"]
        return style.figure(self.case, [*self._single_track(day), *traces], x, y, **layout)

    def _single_track(self, day: Span) -> list[dict[str, Any]]:
        marks: list[Mark] = []
        for start, end in pairwise(self.case.stations):
            if start.single_track:
                top, bottom = self.heights[start.name], self.heights[end.name]
                corners = (day[0], top), (day[1], top), (day[1], bottom), (day[0], bottom)
                marks += [*((*corner, "") for corner in corners), None]
        shade = {"mode": "none", "fill": "toself", "fillcolor": style.tint(style.BEFORE, 0.16)}
        return [lines(marks, "Single track") | shade | style.NO_HOVER] if marks else []


def around(minute: int) -> Span:
    """The whole hours in view that have this minute in their middle."""
    first = 60 * max(minute // 60 - HOURS_IN_VIEW // 2, 0)
    return first, first + 60 * HOURS_IN_VIEW


def largest_change(pairs: Iterable[tuple[Train, Train]]) -> int | None:
    """When two versions of a train differ most. Of equal moves, that of the most changed train."""
    moves = []
    for old, new in pairs:
        sizes = [abs(now - was) for was, now in zip(old.times, new.times, strict=True)]
        if most := max(sizes):
            times = [time for time, size in zip(new.times, sizes, strict=True) if size == most]
            moves.append((most, sum(sizes), times[len(times) // 2]))
    return max(moves)[2] if moves else None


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


def _slider(day: Span, span: Span) -> dict[str, Any]:
    """It works in the browser alone, so also in the report."""
    first = max(day[0], 0) // 60
    hours = range(first, max(day[1] // 60 - HOURS_IN_VIEW + 2, first + 1))
    views = {"All day": day} | {clock(60 * h): (60 * h, 60 * (h + HOURS_IN_VIEW)) for h in hours}
    steps = [
        {
            "label": name,
            "method": "relayout",
            "args": ["xaxis.range", list(map(style.moment, view))],
        }
        for name, view in views.items()
    ]
    return {
        "steps": steps,
        "active": 1 + min(max(span[0] // 60 - first, 0), len(hours) - 1),
        "currentvalue": {"visible": False},
        "font": {"size": 11},
        "bgcolor": style.AFTER,
        "activebgcolor": style.AFTER,
        "bordercolor": style.BEFORE,
        "tickcolor": style.BEFORE,
        "ticklen": 4,
        "minorticklen": 2,
        "pad": {"b": 6, "l": 12, "r": 12, "t": 0},
        **{"y": 1, "yanchor": "bottom"},
    }
