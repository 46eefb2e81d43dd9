"""Which cities each station reaches, before and after (the paper's Table 4)."""

import math
from collections import Counter
from typing import Any

import plotly.graph_objects as go

from ahsync.analysis.connections import direction_of
from ahsync.analysis.recount import Recount
from ahsync.charts import style

# More cities than this make a map too long for a page, so they are shared among several.
_CITIES_DOWN = 45
# By whether there is a journey before, and after. A sign in the cell says it without colour.
_CELLS = {
    (False, False): ("No journey", style.tint(style.BEFORE, 0.12), ""),
    (True, True): ("Kept", style.BEFORE, ""),
    (False, True): ("Gained", style.GAINED, "+"),
    (True, False): ("Lost", style.LOST, "−"),
}


def cities_chart(result: Recount, direction: str) -> go.Figure:
    rows = result.accessibility.filter(direction=direction)
    traces = [
        go.Bar(
            name=name,
            x=rows[side].to_list(),
            y=style.labels(rows["station"]),
            orientation="h",
            marker_color=colour,
            texttemplate="%{x}",
            textposition="outside",
            cliponaxis=False,
            hoverinfo="skip",
        )
        for side, name, colour in style.SIDES
    ]
    x = style.count_axis("Accessible cities", max([0, *rows["before"], *rows["after"]]))
    y = style.name_axis(autorange="reversed", dtick=1, **style.short_names(rows["station"]))
    return style.figure(result.today, traces, x, y, height=150 + 32 * len(rows))


def city_maps(
    result: Recount, direction: str, *, changed_only: bool = False
) -> dict[str, go.Figure]:
    """Cities by stations, under their titles: whether a journey is kept, gained or lost.

    The cities that change anywhere come first.
    """
    access = result.accessibility.filter(direction=direction)
    stations = access["station"].to_list()
    changed = {city for names in (*access["gained"], *access["lost"]) for city in names}
    cities = sorted(cities_of(result, direction), key=lambda city: city not in changed)
    cities = cities[: len(changed)] if changed_only else cities
    rows = result.itineraries.filter(direction=direction)
    journeys = Counter(rows.select("timetable", "station", "city").iter_rows())
    parts = math.ceil(len(cities) / _CITIES_DOWN)
    size, maps = math.ceil(len(cities) / max(parts, 1)), {}
    for part in range(parts):
        title = "Stations and cities" + (f", part {part + 1} of {parts}" if parts > 1 else "")
        maps[title] = _map(result, stations, cities[part * size : (part + 1) * size], journeys)
    return maps


def _map(
    result: Recount, stations: list[str], cities: list[str], journeys: Counter[tuple[str, ...]]
) -> go.Figure:
    kinds, cells = list(_CELLS), []
    for station in stations:
        for city in cities:
            before, after = (journeys[side, station, city] for side in ("before", "after"))
            kind = bool(before), bool(after)
            text = f"{style.label(f'{station} and {city}')}<br>{before} → {after} journeys"
            place = style.labels((station, city))
            cells.append((*place, kinds.index(kind), _CELLS[kind][2], text))
    x, y, z, signs, texts = zip(*cells, strict=True) if cells else [()] * 5
    scale = [
        [(place + edge) / len(kinds), colour]
        for place, (_, colour, _) in enumerate(_CELLS.values())
        for edge in (0, 1)
    ]
    colours = {"colorscale": scale, "zmin": -0.5, "zmax": len(kinds) - 0.5, "showscale": False}
    marks = {"text": signs, "texttemplate": "%{text}", "textfont": {"color": "white", "size": 12}}
    heat = go.Heatmap(x=x, y=y, z=z, xgap=2, ygap=2, **colours, **marks, **style.hover(texts))
    every: dict[str, Any] = {"tickfont": {"size": 11}, "fixedrange": True}
    return style.figure(
        result.today,
        [heat, *(_key(name, colour) for name, colour, _ in _CELLS.values())],
        # Where the stations' names would overprint, Plotly shows fewer.
        style.name_axis(tickangle=-90, side="top", **every, **style.short_names(stations)),
        style.name_axis(autorange="reversed", **every, **style.short_names(cities), dtick=1),
        height=210 + 16 * len(cities),
    )


def cities_of(result: Recount, direction: str) -> list[str]:
    every = (*result.today.flights, *result.plan.flights)
    flights = (f for f in every if direction_of(f.arriving) == direction)
    return sorted({city for flight in flights for city in flight.cities})


def _key(name: str, colour: str) -> go.Scatter:
    """An entry in the legend, which a heat map cannot give its own colours."""
    marker = {"color": colour, "symbol": "square", "size": 12}
    return go.Scatter(name=name, x=[None], y=[None], mode="markers", marker=marker)
