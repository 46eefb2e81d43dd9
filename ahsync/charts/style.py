"""One look for every chart. The colours are safe for colour-blind readers, on light and dark."""

import html
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import count
from typing import Any

import plotly.graph_objects as go

from ahsync.domain.case import Case
from ahsync.domain.clock import MINUTES_PER_DAY

BEFORE = "#949CA8"
AFTER = "#1F7FCB"
AFTER_PALE = "#93C7F0"
GAINED = "#009E73"
LOST = "#D55E00"
FLIGHT = "#E69F00"
ALTERNATIVE = "#CC79A7"
GRID = "rgba(128, 136, 150, 0.22)"
SIDES = (("before", "Before", BEFORE), ("after", "After", AFTER))

CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d"],
}

_MIDNIGHT = datetime(2000, 1, 1)
_CLEAR = "rgba(0, 0, 0, 0)"
_SYNTHETIC = {
    "text": "Synthetic example",
    "font": {"size": 11, "color": BEFORE, "weight": 400},
    **{"x": 1, "xanchor": "right", "xref": "paper", "y": 1, "yanchor": "top", "pad": {"t": 3}},
}


def figure(
    case: Case, traces: list[Any], x: dict[str, Any], y: dict[str, Any], **layout: Any
) -> go.Figure:
    """A chart with no colours of its own for text or paper, so that it suits either theme."""
    common = {"automargin": True, "gridcolor": GRID, "zeroline": False, "ticklabelstandoff": 3}
    defaults = {
        "template": {},
        "height": 340,
        "margin": {"l": 8, "r": 12, "t": 44, "b": 8},
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "showlegend": True,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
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


def train_axis(title: str, names: list[str]) -> dict[str, Any]:
    """Every name is shown while there is room, upright if they are many."""
    upright = {"tickangle": -90, "tickfont": {"size": 10}, "dtick": 1 + len(names) // 60}
    return name_axis(title, categoryarray=names) | (upright if len(names) > 16 else {})


def clock_axis(first: int, last: int, end: int = 0) -> dict[str, Any]:
    """A date axis, since that keeps round clock times at any zoom. It can pan as far as `end`."""
    span = [moment(first), moment(last)]
    written = "%H:%M<br>day %-j" if max(last, end) > 2 * MINUTES_PER_DAY else "%H:%M"
    return axis("Time of day", type="date", tickformat=written, range=span, showgrid=True)


@lru_cache(maxsize=16_384)
def moment(minute: int) -> str:
    """A minute of the service day, for a clock axis."""
    return (_MIDNIGHT + timedelta(minutes=minute)).isoformat(" ", "minutes")


def label(text: str) -> str:
    """Plotly reads tags in labels and hover text. Users' text must stay text."""
    return html.escape(text, quote=False)


def labels(texts: Iterable[str]) -> list[str]:
    return [label(text) for text in texts]


def hover(texts: Iterable[str | None]) -> dict[str, Any]:
    """A trace's hover text, already escaped."""
    return {"hovertext": list(texts), "hoverinfo": "text"}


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
