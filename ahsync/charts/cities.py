"""Which cities each station reaches, before and after (the paper's Table 4)."""

import math
from collections import Counter
from typing import Any

import plotly.graph_objects as go

from ahsync.analysis.connections import direction_of
from ahsync.analysis.result import Result
from ahsync.charts import style

# More cities than this do not fit side by side, so they are shared among several maps.
_CITIES_ACROSS = 48
# By whether there is a journey before, and after. A sign in the cell says it without colour.
_CELLS = {
    (False, False): ("No journey", style.tint(style.BEFORE, 0.12), ""),
    (True, True): ("Kept", style.tint(style.BEFORE, 0.65), ""),
    (False, True): ("Gained", style.GAINED, "+"),
    (True, False): ("Lost", style.LOST, "−"),
}


def cities_chart(result: Result, direction: str) -> go.Figure:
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
    y = style.name_axis(autorange="reversed", dtick=1)
    return style.figure(result.today, traces, x, y, height=150 + 32 * len(rows))


def city_maps(result: Result, direction: str) -> dict[str, go.Figure]:
    """Stations by cities, under their titles: whether a journey is kept, gained or lost."""
    stations = result.accessibility.filter(direction=direction)["station"].to_list()
    cities = cities_of(result, direction)
    rows = result.itineraries.filter(direction=direction)
    journeys = Counter(rows.select("timetable", "station", "city").iter_rows())
    parts = math.ceil(len(cities) / _CITIES_ACROSS)
    size, maps = math.ceil(len(cities) / parts), {}
    for part in range(parts):
        title = "Stations and cities" + (f", part {part + 1} of {parts}" if parts > 1 else "")
        maps[title] = _map(result, stations, cities[part * size : (part + 1) * size], journeys)
    return maps


def _map(
    result: Result, stations: list[str], cities: list[str], journeys: Counter[tuple[str, ...]]
) -> go.Figure:
    kinds, cells = list(_CELLS), []
    for station in stations:
        for city in cities:
            before, after = (journeys[side, station, city] for side in ("before", "after"))
            kind = bool(before), bool(after)
            text = f"{style.label(f'{station} and {city}')}<br>{before} → {after} journeys"
            place = style.labels((city, station))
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
    every: dict[str, Any] = {"dtick": 1, "tickfont": {"size": 11}, "fixedrange": True}
    return style.figure(
        result.today,
        [heat, *(_key(name, colour) for name, colour, _ in _CELLS.values())],
        style.name_axis(tickangle=-90, **every),
        style.name_axis(autorange="reversed", **every),
        height=190 + 20 * len(stations),
    )


def cities_of(result: Result, direction: str) -> list[str]:
    flights = (f for f in result.today.flights if direction_of(f.arriving) == direction)
    return sorted({city for flight in flights for city in flight.cities})


def _key(name: str, colour: str) -> go.Scatter:
    """An entry in the legend, which a heat map cannot give its own colours."""
    marker = {"color": colour, "symbol": "square", "size": 12}
    return go.Scatter(name=name, x=[None], y=[None], mode="markers", marker=marker)
