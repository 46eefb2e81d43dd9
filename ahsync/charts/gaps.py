"""The gaps in a day's service, and the options that close them."""

from collections.abc import Sequence

import plotly.graph_objects as go
import polars as pl

from ahsync.asking.gaps import SLOT_MINUTES, gaps_closed
from ahsync.asking.option import Option
from ahsync.charts import style
from ahsync.demand.demand import Demand
from ahsync.domain.clock import clock

# The options that close the most get a colour each, and a pattern for those who cannot tell them.
_LOOKS = ((style.AFTER, ""), (style.GAINED, "/"), (style.FLIGHT, ""), (style.ALTERNATIVE, "\\"))
_KINDS = {"train": "Extra train", "stop": "Extra stop", "moves": "Moves"}


def gaps_chart(demand: Demand, options: Sequence[Option], listed: int | None = None) -> go.Figure:
    """Options go by their numbers, from 1. Those beyond the number that is `listed` have none."""
    rows = gaps_closed(demand, options)
    totals = (
        rows.filter(pl.col("option") < (listed or len(options)))
        .group_by("option")
        .agg(pl.col("travellers").sum())
    )
    largest = sorted(totals.sort("travellers", "option", descending=True)["option"][: len(_LOOKS)])
    is_other = pl.col("option").is_not_null() & ~pl.col("option").is_in(largest)
    traces = [
        _bars(rows.filter(option=place), f"{place + 1}. {_KINDS[options[place].kind]}", *look)
        for place, look in zip(largest, _LOOKS, strict=False)
    ]
    traces.append(_bars(rows.filter(is_other), "Other options", style.LOST, "."))
    traces.append(_bars(rows.filter(pl.col("option").is_null()), "Still none", style.BEFORE, ""))
    deadlines = [int(g.sign * g.deadlines[end]) for g in demand.travellers for end in (0, -1)]
    x = style.clock_axis(min(deadlines) - SLOT_MINUTES, max(deadlines) + SLOT_MINUTES)
    y = style.axis("Travellers", rangemode="tozero")
    drawn = [bars for bars in traces if len(bars.x)]
    return style.figure(demand.today.case, drawn, x, y, barmode="stack", height=280)


def _bars(rows: pl.DataFrame, name: str, colour: str, pattern: str) -> go.Bar:
    rows = rows.group_by("minute").agg(pl.col("travellers").sum()).sort("minute")
    texts = (
        f"{clock(minute)} to {clock(minute + SLOT_MINUTES)}, {name}: {people:,.0f} travellers"
        for minute, people in rows.iter_rows()
    )
    return go.Bar(
        name=name,
        x=[style.moment(minute + SLOT_MINUTES / 2) for minute in rows["minute"]],
        y=rows["travellers"].to_list(),
        width=0.85 * SLOT_MINUTES * 60_000,  # a clock axis counts milliseconds
        marker={"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay"}},
        **style.hover(texts),
    )
