"""One look for every chart. The colours are safe for colour-blind readers, on light and dark."""

import html
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import count
from textwrap import wrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from ahsync.domain.case import Case
from ahsync.domain.clock import MINUTES_PER_DAY, clock

# These are for marks, at a contrast of 3 to 1 on both themes. Text takes the theme's own colour.
BEFORE = "#8A929E"
AFTER = "#1F7FCB"
AFTER_DEEP = "#0B6BC0"
VIOLET = "#8E6BD6"
GAINED = "#009E73"
LOST = "#D55E00"
FLIGHT = "#C98500"
ALTERNATIVE = "#CC79A7"
GRID = "rgba(128, 136, 150, 0.22)"
CANNOT_BE_RUN = " (cannot be run)"
# With more trains than this, bars give way to marks along the day.
MOST_BARS = 40
SIDES = (("before", "Before", BEFORE), ("after", "After", AFTER))

CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}
# The top holds the toolbar. The legend is below the chart, where the toolbar cannot cover it.
MARGIN = {"l": 8, "r": 12, "t": 30, "b": 8}

NO_HOVER = {"hoverinfo": "skip", "hovertemplate": None}
# A minute, a height and a hover text. None ends a line.
Mark = tuple[float, float, str] | None

_MIDNIGHT = datetime(2000, 1, 1)
_LONGEST_NAME = 17
_STATION_PIXELS = 22
_CLEAR = "rgba(0, 0, 0, 0)"
_SYNTHETIC = {
    "text": "Synthetic example",
    "font": {"size": 11, "weight": 400},
    **{"x": 0, "xanchor": "left", "y": 1, "yanchor": "top", "pad": {"t": 8, "l": 8}},
}


def figure(
    case: Case, traces: list[Any], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> go.Figure:
    """A chart with no colours of its own for text or paper, so that it suits either theme."""
    common = {"automargin": True, "gridcolor": GRID, "zeroline": False, "ticklabelstandoff": 3}
    defaults = {
        "template": {},
        "height": 340,
        "margin": MARGIN,
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "showlegend": True,
        "legend": {
            "orientation": "h",
            **{"x": 0, "xref": "container", "y": 0, "yref": "container", "yanchor": "bottom"},
            "font": {"size": 11},
            "traceorder": "normal",
        },
        "modebar": {"bgcolor": _CLEAR, "color": BEFORE, "activecolor": AFTER},
        "hovermode": "closest",
        "dragmode": "zoom",
        "xaxis": common | x,
        "yaxis": common | y,
    }
    chart = go.Figure(traces, defaults | layout)
    if case.synthetic:  # a chart is easily copied away from the label on its page
        chart.update_layout(title=_SYNTHETIC)
    return chart


def axis(title: str | None = None, **options: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 16}, **options}


def count_axis(title: str, most: float) -> dict[str, Any]:
    """An axis from 0 that never ticks between whole numbers."""
    return axis(title, rangemode="tozero", dtick=1 if most < 8 else None)


def name_axis(title: str | None = None, **options: Any) -> dict[str, Any]:
    """Names that look like numbers or dates are still names."""
    return axis(title, type="category", showgrid=False, **options)


def shortened(name: str, longest: int = _LONGEST_NAME) -> str:
    """A long name is cut, at a word if that leaves enough, to leave a phone room for the chart."""
    if len(name) <= longest:
        return name
    words = name[:longest].rpartition(" ")[0]
    return f"{words if 2 * len(words) > longest else name[: longest - 1]}…"


def short_names(names: Iterable[str]) -> dict[str, Any]:
    """For an axis of names."""
    return {"labelalias": {label(name): label(shortened(name)) for name in names}}


def station_rows(names: Sequence[str]) -> tuple[dict[str, Any], int]:
    """An axis with a row for each station, the first on top, and the chart's height for them."""
    rows = name_axis(autorange="reversed", dtick=1, **short_names(names))
    return rows, max(340, 130 + _STATION_PIXELS * len(names))


def hour_columns(hours: Sequence[int]) -> tuple[dict[str, Any], list[str], list[str]]:
    """An axis with a column for each hour of the day, and each hour's place on it and its name."""
    columns = clock_axis(60 * min(hours, default=0), 60 * max(hours, default=23) + 60)
    places = [moment(60 * hour + 30) for hour in hours]
    return columns, places, [f"{clock(60 * hour)} to {clock(60 * hour + 60)}" for hour in hours]


def train_axis(title: str, names: list[str]) -> dict[str, Any]:
    """Names stand upright if they are many. Where they would overprint, Plotly shows fewer."""
    upright = {
        "tickangle": -90,
        "tickfont": {"size": 10},
    }
    return name_axis(title, categoryarray=names) | (upright if len(names) > 8 else {})


def clock_axis(
    first: int, last: int, end: int = 0, title: str | None = "Time of day"
) -> dict[str, Any]:
    """A date axis, since that keeps round clock times at any zoom. It can pan as far as `end`."""
    span = [moment(first), moment(last)]
    written = "%H:%M<br>day %-j" if max(last, end) > 2 * MINUTES_PER_DAY else "%H:%M"
    return axis(title, type="date", tickformat=written, range=span, showgrid=True)


@lru_cache(maxsize=16_384)
def moment(minute: float) -> str:
    """A minute of the service day, for a clock axis."""
    return (_MIDNIGHT + timedelta(minutes=minute)).isoformat(" ", "minutes")


def label(text: str) -> str:
    """Plotly reads tags in labels and hover text. Users' text must stay text."""
    return html.escape(text, quote=False)


def labels(texts: Iterable[str]) -> list[str]:
    return [label(text) for text in texts]


def wrapped(text: str) -> str:
    """A sentence as a hover text that fits on a phone."""
    return "<br>".join(labels(wrap(text, 44)))


def hover(texts: Iterable[str | None]) -> dict[str, Any]:
    """A trace's hover text, already escaped."""
    return {"hovertext": list(texts), "hoverinfo": "text"}


def lines(marks: Sequence[Mark], name: str, **line: Any) -> dict[str, Any]:
    """A trace. Its texts must be escaped already."""
    points = [(moment(m[0]), round(m[1], 4), m[2]) if m else (None,) * 3 for m in marks]
    x, y, texts = np.array(points, dtype=object).reshape(-1, 3).T
    hover = {"text": texts, "hovertemplate": "%{text}<extra></extra>"}
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": line, **hover}


def rows(times: Iterable[int], room: float) -> list[int]:
    """For each of these sorted times, the first row, from 1, where it has room from the last."""
    latest: dict[int, int] = {}
    found = []
    for time in times:
        row = next(r for r in count(1) if r not in latest or time - latest[r] >= room)
        latest[row] = time
        found.append(row)
    return found


def tint(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red}, {green}, {blue}, {opacity})"
