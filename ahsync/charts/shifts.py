"""What the railway pays: how far its trains move (the paper's Figure 7)."""

import math
from collections import Counter

import plotly.graph_objects as go

from ahsync.analysis.result import Result
from ahsync.charts import style

# Left of 0, which is for the trains that move only between their ends.
_UNMOVED = -1.5


def shifts_chart(result: Result) -> go.Figure:
    """A bar for each train that moves, in order of departure."""
    moved = result.shifts.filter("moved").sort("first_departure", "train")
    kinds = (("Feeder", True, style.AFTER), ("Other train", False, style.AFTER_PALE))
    traces = []
    for name, feeder, colour in kinds:
        rows = moved.filter(feeder=feeder)
        texts = (
            f"{style.label(row['train'])}: departs {row['departure_move']:+} min, "
            f"arrives {row['arrival_move']:+} min"
            for row in rows.iter_rows(named=True)
        )
        bars = {"x": style.labels(rows["train"]), "y": rows["shift"].to_list()}
        traces.append(go.Bar(name=name, marker_color=colour, **bars, **style.hover(texts)))
    order = style.labels(moved["train"])
    x = style.train_axis("Moved train, in order of departure", order)
    y = style.count_axis("Shift (min)", result.after.max_shift)
    return style.figure(result.today, traces, x, y, barmode="overlay")


def shift_distribution_chart(result: Result) -> go.Figure:
    """Trains by their shift, rounded up to whole minutes."""
    counts = Counter(map(math.ceil, result.shifts.filter("moved")["shift"]))
    unmoved = len(result.today.trains) - result.after.moved_trains
    minutes = sorted(counts)
    bar = {"texttemplate": "%{y}", "textposition": "outside", "cliponaxis": False, "width": 0.8}
    traces = [
        go.Bar(bar, name="Not moved", x=[_UNMOVED], y=[unmoved], marker_color=style.BEFORE),
        go.Bar(bar, name="Moved", x=minutes, y=[counts[m] for m in minutes]),
    ]
    traces[1].update(marker_color=style.AFTER)
    most = max([5, *minutes])
    ticks = list(range(0, most + 1, 1 + most // 20))
    x = style.axis(
        "Shift (min, rounded up)",
        showgrid=False,
        range=[_UNMOVED - 0.6, most + 0.6],
        tickvals=[_UNMOVED, *ticks],
        ticktext=["None", *ticks],
    )
    y = style.count_axis("Trains", max([unmoved, *counts.values()]))
    return style.figure(result.today, traces, x, y, barmode="overlay", hovermode=False, height=300)
