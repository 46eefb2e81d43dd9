"""Passengers' time: who gains and who loses, and how that depends on the assumed demand."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import polars as pl

from ahsync.analysis.connections import Interchange
from ahsync.analysis.lead_times import lead_times
from ahsync.analysis.passenger_time import PassengerCount
from ahsync.analysis.recount import Recount
from ahsync.charts import style
from ahsync.charts.style import Mark
from ahsync.domain.clock import clock
from ahsync.domain.parameters import DECLARATIONS

_SAVED = "Hours a day saved (+) or lost (−)"
# The travellers of the three lines, as multiples of those assumed.
_DEMANDS = ((0.5, style.ALTERNATIVE, "dot"), (1, style.AFTER, "solid"), (2, style.GAINED, "dash"))


def stations_chart(result: Recount) -> go.Figure:
    rows = result.hours_by_station
    names = style.labels(rows["station"])
    y, height = style.station_rows(rows["station"].to_list())
    traces = _bars(rows, names, names, "y", "x")
    return style.figure(result.today, traces, _hours_axis(), y, barmode="relative", height=height)


def day_chart(result: Recount) -> go.Figure:
    rows = result.hours_by_time_of_day
    x, places, names = style.hour_columns(rows["hour"].to_list())
    traces = _bars(rows, places, names, "x", "y")
    return style.figure(result.today, traces, x, _hours_axis(), barmode="relative")


def _bars(rows: pl.DataFrame, places: list[str], names: list[str], at: str, size: str) -> list[Any]:
    """Gains and losses on either side of 0, with a mark for their balance."""
    groups = {
        "Airport travellers": (rows["airport_hours_saved"], style.AFTER),
        "Other riders": (-rows["other_hours_lost"], style.FLIGHT),
        "All passengers": (rows["net_hours_saved"], style.ALTERNATIVE),
    }
    traces = []
    for group, (hours, colour) in groups.items():
        texts = (
            f"{name}: {group.lower()} {h:+,.1f} h" for name, h in zip(names, hours, strict=True)
        )
        trace = {"name": group, at: places, size: hours.to_list(), **style.hover(texts)}
        if group == "All passengers":
            marker = {"color": colour, "symbol": "diamond", "size": 8, "line": {"width": 1}}
            traces.append(go.Scatter(trace, mode="markers", marker=marker))
        else:
            traces.append(go.Bar(trace, orientation="v" if at == "x" else "h", marker_color=colour))
    return traces


def _hours_axis() -> dict[str, Any]:
    return style.axis(_SAVED, zeroline=True, zerolinecolor=style.BEFORE)


def assumptions_chart(result: Recount) -> go.Figure:
    """For each assumption, bars from the central hours to those at its low and its high value."""
    rows, central = result.hours_by_assumption, result.passenger_time.net_hours_saved
    names = [DECLARATIONS[name].label for name in rows["assumption"]]
    traces = []
    for end, colour in (("low", style.FLIGHT), ("high", style.AFTER)):
        values, nets = [f"{round(value, 2):,g}" for value in rows[end]], rows[f"net_hours_at_{end}"]
        texts = zip(names, values, nets, strict=True)
        bars = go.Bar(
            name=f"At its {end} value",
            y=names,
            x=(nets - central).to_list(),
            base=central,
            orientation="h",
            marker_color=colour,
            text=values,
            textposition="outside",
            cliponaxis=False,
            **style.hover(f"{name} at {value}: {net:+,.1f} h" for name, value, net in texts),
        )
        traces.append(bars)
    time = result.passenger_time
    least, most = min(time.net_hours_low, 0), max(time.net_hours_high, 0)
    room = (most - least) / 8 or 1  # for the values at the bars' ends
    x = _hours_axis() | {"range": [least - room, most + room]}
    y = style.name_axis(autorange="reversed")
    return style.figure(result.today, traces, x, y, barmode="group", height=140 + 44 * len(names))


def demand_chart(result: Recount) -> go.Figure:
    """The same plan with more or fewer people. Its hours are linear in travellers and in riders."""
    time, travellers = result.passenger_time, result.parameters.travellers_per_flight
    count = PassengerCount.of(result.today, result.plan, result.parameters)
    saved_each = count.assuming(travellers_per_flight=1).airport_minutes_saved
    with_none, with_one = (count.assuming(riders_per_train=n).other_minutes_lost for n in (0, 1))
    riders = result.parameters.riders_per_train
    most = max(2.5 * riders, min(1.2 * (time.break_even_riders or 0), 2_000), 100)
    counts = np.linspace(0, most, 21).round()
    lost = with_none + counts * (with_one - with_none)
    traces = [
        go.Scatter(
            name=f"{factor * (travellers or 10):g} travellers a flight",
            x=counts,
            y=(factor * (travellers or 10) * saved_each - lost) / 60,
            mode="lines",
            line={"color": colour, "dash": dash},
            hovertemplate="%{x} other riders a train: %{y:+,.1f} h",
        )
        for factor, colour, dash in _DEMANDS
    ]
    marker = {"color": style.AFTER, "size": 13}
    point = {"x": [riders], "y": [time.net_hours_saved], "mode": "markers"}
    traces.append(go.Scatter(point, name="As assumed", marker=marker))
    x = style.axis("Other riders a train" + (" without counts" if result.today.riders else ""))
    return style.figure(result.today, traces, x, _hours_axis(), height=420)


def lead_chart(result: Recount, interchange: Interchange, station: str) -> go.Figure:
    """For each flight, the minutes between it and the best train's stop at a station."""
    flights = interchange.flights
    leads = [lead_times(interchange, case, station) for case in (result.today, result.plan)]
    traces = []
    shorter, longer = ("Gain", 1, style.GAINED), ("Loss", -1, style.LOST)
    for name, sign, colour in (shorter, longer):
        strokes: list[Mark] = []
        for flight, was, now in zip(flights, *leads, strict=True):
            if was is not None and now is not None and sign * (was - now) > 0:
                strokes += [(flight.time, was, ""), (flight.time, now, ""), None]
        traces.append(style.lines(strokes, name, color=colour, width=2) | style.NO_HOVER)
    for (side, name, colour), side_leads in zip(style.SIDES, leads, strict=True):
        dots: list[Mark] = [
            (f.time, lead, style.label(f"{f.name} at {clock(f.time)}: {lead} min {side}"))
            for f, lead in zip(flights, side_leads, strict=True)
            if lead is not None
        ]
        marker = {"color": colour, "size": 8 if side == "before" else 5}
        traces.append(style.lines(dots, name) | {"mode": "markers", "marker": marker})
    times = [flight.time for flight in flights]
    x = style.clock_axis(min(times) - 20, max(times) + 20, title="Time of the flight")
    title = "Minutes after landing" if interchange.arriving else "Minutes before the flight"
    return style.figure(result.today, traces, x, style.axis(title), height=420)
