"""What the railway pays: how far its trains move (the paper's Figure 7)."""

import math
from collections import Counter

import plotly.graph_objects as go

from ahsync.analysis.recount import Recount
from ahsync.charts import style


def shifts_chart(result: Recount) -> go.Figure:
    """A bar for each train that moves, in order of departure. Many are marks along the day."""
    moved = result.shifts.filter("moved").sort("first_departure", "train")
    moved = moved.with_columns(moved["train"].replace(result.train_labels))
    kinds = (("Feeder", True, style.AFTER), ("Other train", False, style.ALTERNATIVE))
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
    """The moved trains by their shift, rounded up to whole minutes. The others are a number."""
    counts = Counter(map(math.ceil, result.shifts.filter("moved")["shift"]))
    note = f"{len(result.shifts) - counts.total():,} unmoved"
    if on_the_way := counts.pop(0, 0):  # they keep both ends, so they have no shift
        note += f", {on_the_way:,} only midway"
    minutes = sorted(counts)
    bars = go.Bar(
        name="Moved",
        x=minutes,
        y=[counts[minute] for minute in minutes],
        width=0.8,
        marker_color=style.AFTER,
        texttemplate="%{y}",
        textposition="outside",
        cliponaxis=False,  # or the tallest bar's number is cut
        **style.hover(f"Over {minute - 1} and up to {minute} min" for minute in minutes),
    )
    most = max([5, *minutes])
    x = style.axis(
        f"Minutes ({note})",
        showgrid=False,
        range=[0.4, most + 0.6],
        tickvals=list(range(1, most + 1, 1 + most // 10)),
    )
    y = style.count_axis("Trains", max(counts.values(), default=0))
    return style.figure(result.today, [bars], x, y, showlegend=False)
