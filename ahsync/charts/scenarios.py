"""Several scenarios in one picture."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import plotly.graph_objects as go

from ahsync.analysis.counterparts import train_pairs
from ahsync.analysis.recount import Recount
from ahsync.charts import style
from ahsync.charts.paths import Canvas, largest_change
from ahsync.domain.case import Case, Heading

_COLOURS = (style.AFTER, style.FLIGHT, style.GAINED, style.ALTERNATIVE, style.LOST, style.VIOLET)
# Lines that coincide show through each other's gaps.
_DASHES = ("solid", "dash", "dashdot", "longdash", "longdashdot", "4px,4px")
_BAR_PIXELS = 18


def figures_chart(results: Mapping[str, Recount], direction: str = "departures") -> go.Figure:
    """A strip for each main figure, with a bar for each scenario: first gains, then costs."""
    prefix = "arrival_" if direction == "arrivals" else ""

    def gained(name: str) -> list[int]:
        sides = ((r.before, r.after) for r in results.values())
        return [getattr(now, prefix + name) - getattr(was, prefix + name) for was, now in sides]

    costs = [result.cost for result in results.values()]
    strips = {
        "Passengers' hours saved a day": [
            round(result.passenger_time.net_hours_saved) for result in results.values()
        ],
        "Connections gained": gained("synchronizations"),
        "Flights gained": gained("coverage"),
        "Trains moved": [result.after.moved_trains for result in results.values()],
        "Minutes added to journeys": [cost.total_journey_growth for cost in costs],
        "Trainsets added": [cost.trainsets_after - cost.trainsets_before for cost in costs],
    }
    # Each strip has its own scale, so the bars say their values and the axis is hidden.
    scales = [max(1, *map(abs, values)) for values in strips.values()]
    rows = len(results) + 2
    traces = []
    for place, (name, colour) in enumerate(zip(results, cycle(_COLOURS), strict=False)):
        values = [strip[place] for strip in strips.values()]
        bars = {
            "x": [value / scale for value, scale in zip(values, scales, strict=True)],
            "y": [rows * strip + place + 1 for strip in range(len(strips))],
            "text": [f"{value:,}" for value in values],
        }
        look = {"orientation": "h", "width": 0.85, "textposition": "outside", "cliponaxis": False}
        label = style.label(name) + ("" if costs[place].operable else style.CANNOT_BE_RUN)
        traces.append(go.Bar(name=label, marker_color=colour, **bars, **look))
    least = min(min(trace.x) for trace in traces)
    titles = [
        {"text": title, "x": 0, "xref": "paper", "xanchor": "left", "y": rows * strip - 0.1}
        for strip, title in enumerate(strips)
    ]
    return style.figure(
        _labelling(list(results.values())),
        traces,
        style.axis(visible=False, range=[least - 0.2 * (least < 0), 1.2], fixedrange=True),
        style.axis(visible=False, range=[rows * len(strips) - 1, -1], fixedrange=True),
        annotations=[title | {"showarrow": False} for title in titles],
        barmode="overlay",
        hovermode=False,
        height=100 + _BAR_PIXELS * rows * len(strips),
    )


def scenarios_diagram(results: Mapping[str, Recount], heading: Heading | None = None) -> go.Figure:
    """The first scenario's today, and each scenario's trains where they run otherwise.

    A scenario of another line is left out. It opens where the plans differ most.
    """
    first = next(iter(results.values()))
    today = first.today
    plans = {name: r.plan for name, r in results.items() if r.plan.position == today.position}
    canvas = Canvas(_labelling(list(results.values())), *plans.values())
    every = [train for train in today.trains if heading in (None, today.heading_of(train))]
    traces = [canvas.paths(every, "Today", color=style.BEFORE, width=1)]
    known = {(train.name, train.times) for train in today.trains}
    for (name, plan), colour, dash in zip(plans.items(), cycle(_COLOURS), cycle(_DASHES)):
        shown = (train for train in plan.trains if heading in (None, plan.heading_of(train)))
        changed = [train for train in shown if (train.name, train.times) not in known]
        traces.append(canvas.paths(changed, style.label(name), color=colour, width=2, dash=dash))
        every += changed
    traces.append(canvas.names(list({train.name: train for train in every}.values())))
    names = {train.name for train in every}
    pairs = (pair for plan in plans.values() for pair in train_pairs(first.plan, plan))
    minute = largest_change(pair for pair in pairs if pair[0].name in names)
    trains = every or today.trains
    return canvas.figure(traces, trains, minute or trains[len(trains) // 2].times[0])


def _labelling(results: Sequence[Recount]) -> Case:
    """The first one's case, which is synthetic if any is."""
    return replace(results[0].today, synthetic=any(r.today.synthetic for r in results))
