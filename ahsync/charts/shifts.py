"""What the railway pays: how far its trains move (the paper's Figure 7)."""

import math
from collections import Counter

import plotly.graph_objects as go

from ahsync.analysis.recount import Recount
from ahsync.charts import style

# Left of 0, which is for the trains that move only between their ends.
_UNMOVED = -1.5


def shifts_chart(result: Recount) -> go.Figure:
    """A bar for each train that moves, in order of departure. Many are marks along the day."""
    moved = result.shifts.filter("moved").sort("first_departure", "train")
    moved = moved.with_columns(moved["train"].replace(result.train_labels))
    kinds = (("Feeder", True, style.AFTER), ("Other train", False, style.AFTER_PALE))
    many, traces = len(moved) > style.MOST_BARS, []
    for name, feeder, colour in kinds:
        rows = moved.filter(feeder=feeder)
        texts = (
            f"{style.label(row['train'])}: departs {row['departure_move']:+} min, "
            f"arrives {row['arrival_move']:+} min"
            for row in rows.iter_rows(named=True)
        )
        trace = {"name": name, "y": rows["shift"].to_list(), **style.hover(texts)}
        if many:
            times = list(map(style.moment, rows["first_departure"]))
            traces.append(go.Scatter(trace, x=times, mode="markers", marker_color=colour))
        else:
            traces.append(go.Bar(trace, x=style.labels(rows["train"]), marker_color=colour))
    x = style.train_axis("Moved train, in order of departure", style.labels(moved["train"]))
    if many:
        first, last = moved["first_departure"][0], moved["first_departure"][-1]
        x = style.clock_axis(first - 20, last + 20, title="Departure today")
    y = style.count_axis("Shift (min)", result.after.max_shift)
    return style.figure(result.today, traces, x, y, barmode="overlay")


def shift_distribution_chart(result: Recount) -> go.Figure:
    """Trains by their shift, rounded up to whole minutes."""
    counts = Counter(map(math.ceil, result.shifts.filter("moved")["shift"]))
    unmoved = len(result.shifts) - result.after.moved_trains
    minutes = sorted(counts)
    bar = {"texttemplate": "%{y}", "textposition": "outside", "cliponaxis": False, "width": 0.8}
    traces = [
        go.Bar(bar, name="Not moved", x=[_UNMOVED], y=[unmoved], marker_color=style.BEFORE),
        go.Bar(bar, name="Moved", x=minutes, y=[counts[m] for m in minutes]),
    ]
    traces[1].update(marker_color=style.AFTER)
    most = max([5, *minutes])
    ticks = list(range(0, most + 1, 1 + most // 10))
    x = style.axis(
        "Shift (min)",
        showgrid=False,
        range=[_UNMOVED - 0.6, most + 0.6],
        tickvals=[_UNMOVED, *ticks],
        ticktext=["Unmoved", *ticks],
    )
    y = style.count_axis("Trains", max([unmoved, *counts.values()]))
    chart = style.figure(result.today, traces, x, y, barmode="overlay", hovermode=False)
    return chart.update_traces(cliponaxis=False)  # or the tallest bar's number is cut
