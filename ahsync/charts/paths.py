"""The frame of a time-distance diagram, and trains as lines in it.

Trains of one kind share one trace, which keeps a diagram smooth with a thousand of them.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ahsync.charts import style
from ahsync.charts.style import Mark, lines
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.naming import train_labels

HOURS_IN_VIEW = 3
_STATION_PIXELS = 20
_EDGE_PIXELS = 20
_NAME_PLACES = (0.08, 0.26, 0.17, 0.35)
_LONGEST_LABEL = 30  # enough for a time and two stations
_TOP_PIXELS = 68

Span = tuple[int, int]


class Canvas:
    """Stations run down from 0 to 1, under the times. A menu chooses the hours in view.

    It draws the trains of the case and of the `plans`, under the labels that people know.
    """

    def __init__(self, case: Case, *plans: Case) -> None:
        self.case, self.labels = case, train_labels(case, *plans)
        self.pixels = max(480, 24 * len(case.stations))
        self.heights = station_heights(case, _STATION_PIXELS / self.pixels)

    def paths(
        self, trains: Iterable[Train], name: str, opacity: float = 1, **line: Any
    ) -> dict[str, Any]:
        marks: list[Mark] = []
        for train in trains:
            text = style.label(self.labels[train.name])
            for call in train.calls:
                for time in dict.fromkeys((call.arrival, call.departure)):
                    if time is not None:
                        marks.append((time, self.heights[call.station], text))
            marks.append(None)
        return lines(marks, name, **line) | {
            "opacity": opacity,
            "hovertemplate": "%{text} at %{x|%H:%M}",
        }

    def names(self, trains: Sequence[Train], opacity: float = 1) -> dict[str, Any]:
        """Each train's name on its path, at a few heights in turn so that names keep apart."""
        marks: list[Mark] = []
        for place, train in enumerate(sorted(trains, key=lambda train: train.times[0])):
            ends = [self.heights[call.station] for call in train.calls for _ in range(2)][1:-1]
            way = np.abs(np.subtract(ends, ends[0]))
            along = way[-1] * _NAME_PLACES[place % len(_NAME_PLACES)]
            minute, height = (float(np.interp(along, way, of)) for of in (train.times, ends))
            label = style.shortened(self.labels[train.name], _LONGEST_LABEL)
            marks.append((minute, height, " " + style.label(label)))
        look = {"mode": "text", "textposition": "middle right", "textfont": {"size": 10}}
        return lines(marks, "Train names") | look | style.NO_HOVER | {"opacity": opacity}

    def figure(
        self, traces: list[Any], trains: Sequence[Train], focus: int | Span, band: int = 0
    ) -> go.Figure:
        """It opens on `focus`: a span, or the hours around a minute.

        `band` is the height in pixels of a strip for flights, on top. Its axis is `y2`.
        """
        day = min(t.times[0] for t in trains) - 15, max(t.times[-1] for t in trains) + 15
        views = _views(day)
        span = focus if isinstance(focus, tuple) else _view_of(focus, views)
        split = self.pixels / (self.pixels + band)
        y = style.axis(
            tickvals=list(self.heights.values()),
            ticktext=_station_labels(self.case),
            tickfont={"size": 11},
            range=[1 + _EDGE_PIXELS / self.pixels, -_EDGE_PIXELS / self.pixels],
            domain=[0, split],
            fixedrange=True,
        )
        on_top = {"side": "top", "anchor": "free", "position": 1}
        x = style.clock_axis(*span, day[1], title=None) | on_top
        layout: dict[str, Any] = {"dragmode": "pan", "height": self.pixels + band + 140}
        layout["margin"] = style.MARGIN | {"t": _TOP_PIXELS}
        if band:
            label = {"tickvals": [0.5], "ticktext": ["Flights"], "tickfont": {"size": 11}}
            bare = {"fixedrange": True, "showgrid": False, "zeroline": False}
            layout["yaxis2"] = {"domain": [split, 1], "range": [0, 1], **label, **bare}
        if len(views) > 1:
            layout["updatemenus"] = [_menu(views, span)]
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


def _station_labels(case: Case) -> list[str]:
    """With their distances, if that leaves every name whole."""
    texts = [s.name + ("" if s.km is None else f" · {s.km:.0f} km") for s in case.stations]
    if any(style.shortened(text) != text for text in texts):
        texts = [style.shortened(station.name) for station in case.stations]
    return [
        f"<b>{text}</b>" if name in case.transfer_stations else text
        for name, text in zip(case.position, style.labels(texts), strict=True)
    ]


def _views(day: Span) -> dict[str, Span]:
    """The whole day, and unless it is short, a few hours from each full hour."""
    views = {"All day": day}
    if day[1] - day[0] > 60 * HOURS_IN_VIEW:
        start = max(day[0], 0) // 60
        for hour in range(start, max(day[1] // 60 - HOURS_IN_VIEW + 1, start) + 1):
            first, last = 60 * hour, 60 * (hour + HOURS_IN_VIEW)
            views[f"{clock(first)} to {clock(last)}"] = first, last
    return views


def _view_of(minute: int, views: dict[str, Span]) -> Span:
    day, *parts = views.values()
    return min(parts, key=lambda view: abs(sum(view) / 2 - minute), default=day)


def _menu(views: dict[str, Span], span: Span) -> dict[str, Any]:
    """It works in the browser alone, so also in the report."""
    distances = [abs(first - span[0]) + abs(last - span[1]) for first, last in views.values()]
    buttons = [
        {"label": name, "method": "relayout", "args": ["xaxis.range", [*map(style.moment, view)]]}
        for name, view in views.items()
    ]
    return {
        "buttons": buttons,
        "active": distances.index(min(distances)),
        "font": {"size": 12, "color": "#1B2430"},
        "bgcolor": "#F3F5F8",
        "bordercolor": style.BEFORE,
        "pad": {"b": 26, "l": 24},
        **{"x": 0, "xanchor": "left", "y": 1, "yanchor": "bottom"},
    }
