"""The time-distance diagram (the paper's Figures 3 and 9)."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ahsync.analysis.connections import Interchange
from ahsync.analysis.counterparts import train_pairs
from ahsync.analysis.levers import new_stops
from ahsync.analysis.recount import Recount
from ahsync.charts import style
from ahsync.charts.gains import at
from ahsync.charts.paths import Canvas, Span, largest_change
from ahsync.charts.style import Mark, lines
from ahsync.domain.case import Heading, Train
from ahsync.domain.clock import clock

# The strip of the flights' windows is at most this high, and one row of it at most this.
_BAND_PIXELS, _ROW_PIXELS = 110, 7
# Turnarounds that overlap take these heights in turn.
_TURN_PIXELS = (4, 8, 12, 16)
_STATUSES = {
    "kept": ("Flight served", style.FLIGHT),
    "unserved": ("Flight unserved", style.BEFORE),
    "gained": ("Flight gained", style.GAINED),
    "lost": ("Flight lost", style.LOST),
}


def diagram(
    result: Recount,
    interchange: Interchange,
    chosen: str | None = None,
    heading: Heading | None = None,
) -> go.Figure:
    """Today's paths under the new ones, of one heading or of all, below the flights' windows.

    It opens on the chosen train, or else on the first broken rule, the first extra train or the
    largest change.
    """
    canvas, fade = Canvas(result.today, result.plan), 0.2 if chosen else 1
    before, after = (
        [t for t in case.trains if heading in (None, case.heading_of(t)) or t.name == chosen]
        for case in (result.today, result.plan)
    )
    feeders = {train.name for train in result.plan.feeders}
    # The old path of a train that keeps its times would be hidden under its new one.
    planned = {(train.name, train.times) for train in after}
    moved = (train for train in before if (train.name, train.times) not in planned)
    ours, theirs = ([t for t in after if bool(t.operator) == kind] for kind in (False, True))
    others, feeding = ([t for t in ours if (t.name in feeders) == kind] for kind in (False, True))
    paths = [
        canvas.paths(moved, "Before", fade, color=style.BEFORE, width=1, dash="dot"),
        canvas.paths(others, "After", fade, color=style.AFTER, width=0.8),
        canvas.paths(theirs, "Other operator", fade, color=style.VIOLET, width=1.5, dash="dash"),
        canvas.paths(feeding, "Feeder, after", fade, color=style.AFTER, width=2),
        canvas.paths(_added(result, after), "Extra train", fade, color=style.GAINED, width=3.5),
    ]
    if chosen:
        old, new = ([train for train in side if train.name == chosen] for side in (before, after))
        name = style.label(canvas.labels[chosen])
        clashing = {train for f in result.faults if chosen in f.trains for train in f.trains}
        in_the_way = (t for t in after if t.name in clashing - {chosen})
        paths = [
            *(faded | {"showlegend": False} for faded in paths),
            canvas.paths(in_the_way, "In the way", color=style.LOST, width=1.5),
            canvas.paths(old, f"{name}, before", color=style.BEFORE, width=3, dash="dot"),
            canvas.paths(new, f"{name}, after", color=style.AFTER, width=3.5),
        ]
    shown = {train.name for train in (*before, *after)}
    windows, band = _windows(result, interchange, chosen)
    traces = [
        *windows,
        _turnarounds(result, canvas, shown, chosen),
        *paths,
        canvas.names(after, max(fade, 0.5)),
        _handles(after, interchange.station, canvas, fade),
        _extra_stops(result, canvas, shown),
        _faults(result, canvas, shown),
    ]
    drawn = [trace for trace in traces if len(trace["x"])]
    every = [*before, *after] or result.today.trains
    return canvas.figure(drawn, every, _opening(result, every, chosen), band)


def _added(result: Recount, trains: Sequence[Train]) -> list[Train]:
    added = set(result.train_changes.filter(change="added")["train"])
    return [train for train in trains if train.name in added]


def _opening(result: Recount, trains: Sequence[Train], chosen: str | None) -> int | Span:
    if chosen_times := [train.times for train in trains if train.name == chosen]:
        return min(times[0] for times in chosen_times) - 45, max(
            times[-1] for times in chosen_times
        ) + 45
    shown = {train.name for train in trains}
    pairs = (pair for pair in train_pairs(result.today, result.plan) if pair[0].name in shown)
    minutes = [fault.minute for fault in result.faults if shown.intersection(fault.trains)]
    minutes += [train.times[0] for train in _added(result, trains)]
    minutes += [largest_change(pairs), sorted(t.times[0] for t in trains)[len(trains) // 2]]
    return next(minute for minute in minutes if minute is not None)


def _handles(trains: list[Train], station: str, canvas: Canvas, opacity: float) -> dict[str, Any]:
    """Dots to click, since Plotly selects no lines: at each start, and each stop at the station."""
    places = [
        (call.arrival or train.times[0], canvas.heights[call.station], train.name)
        for train in trains
        for call in train.calls
        if call is train.calls[0] or (call.station == station and call.stop)
    ]
    dots = [(minute, height, style.label(canvas.labels[name])) for minute, height, name in places]
    trace = _markers(dots, "Train", color=style.AFTER, size=6)  # larger loses clicks to its line
    return trace | {
        "customdata": style.labels(name for _, _, name in places),
        "opacity": max(opacity, 0.4),
        "showlegend": False,
        "hovertemplate": "%{text} at %{x|%H:%M}<extra></extra>",
    }


def _turnarounds(
    result: Recount, canvas: Canvas, shown: set[str], chosen: str | None
) -> dict[str, Any]:
    """An arc from a trainset's arrival to its next departure, on the side away from the trains."""
    marks: list[Mark] = []
    drawn: Counter[str] = Counter()
    for first, second, station, arrives, leaves, _ in result.turnarounds.iter_rows():
        if shown & {first, second} and chosen in (None, first, second):
            height = canvas.heights[station]
            drawn[station] += 1
            pixels = _TURN_PIXELS[drawn[station] % len(_TURN_PIXELS)]
            peak = height + (1 if height > 0.5 else -1) * pixels / canvas.pixels
            comes, goes = canvas.labels[first], canvas.labels[second]
            text = style.label(f"{comes} turns into {goes} in {leaves - arrives} min")
            bend = min((leaves - arrives) / 2, 3)
            way = (arrives, height), (arrives + bend, peak), (leaves - bend, peak), (leaves, height)
            marks += [*((*point, text) for point in way), None]
    return lines(marks, "Turnaround", color=style.ALTERNATIVE, width=1.2)


def _extra_stops(result: Recount, canvas: Canvas, shown: set[str]) -> dict[str, Any]:
    stops = new_stops(result.today, result.plan)
    calls = [(canvas.labels[new.name], new.calls[k]) for _, new, k in stops if new.name in shown]
    marks: list[Mark] = [
        (call.arrival or 0, canvas.heights[call.station], style.label(f"{name} now stops here"))
        for name, call in calls
    ]
    return _markers(marks, "Extra stop", color=style.GAINED, size=13, symbol="diamond")


def _faults(result: Recount, canvas: Canvas, shown: set[str]) -> dict[str, Any]:
    marks: list[Mark] = [
        (fault.minute, canvas.heights[fault.station], style.wrapped(fault.message))
        for fault in result.faults
        if fault.minute is not None and fault.station and shown.intersection(fault.trains)
    ]
    return _markers(marks, "Broken rule", color=style.LOST, size=13, symbol="x")


def _markers(marks: Sequence[Mark], name: str, **marker: Any) -> dict[str, Any]:
    return lines(marks, name) | {"mode": "markers", "marker": marker}


def _windows(
    result: Recount, interchange: Interchange, chosen: str | None
) -> tuple[list[dict[str, Any]], int]:
    """The span in which a train must be at the station, for each flight or the chosen train's.

    With them comes the height of their strip.
    """
    rows = result.connections.filter(train=chosen) if chosen else result.flights
    listed = at(rows, interchange).select("flight", "flight_time", "status").iter_rows()
    statuses = {(name, time): status for name, time, status in listed}
    shown = [flight for flight in interchange.flights if (flight.name, flight.time) in statuses]
    room = interchange.longest - interchange.shortest + 5
    lanes = style.rows([flight.time for flight in shown], room)
    count = max(lanes, default=0) + 1
    band = min(_BAND_PIXELS, _ROW_PIXELS * count)
    marks: dict[str, list[Mark]] = {status: [] for status in _STATUSES}
    for flight, lane in zip(shown, lanes, strict=True):
        opens, closes = interchange.window_of(flight)
        about = style.label(f"{flight.name}, {clock(flight.time)}, {', '.join(flight.cities)}")
        text = f"{about}<br>needs a train from {clock(opens)} to {clock(closes)}"
        bar = [(minute, lane / count, text) for minute in (opens, (opens + closes) // 2, closes)]
        marks[statuses[flight.name, flight.time]] += [*bar, None]
    traces = []
    for status, (name, colour) in _STATUSES.items():
        width = max(0.6 * band / count, 1 if status == "kept" else 2.5)
        traces.append(lines(marks[status], name, color=colour, width=width) | {"yaxis": "y2"})
    return traces, band if shown else 0
