"""The sections of the Accessibility page."""

from functools import partial

import polars as pl
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from ahsync.analysis.connections import direction_of, interchanges
from ahsync.analysis.result import Result
from ahsync.charts import cities, hours
from ahsync.dashboard.widgets import elements
from ahsync.reports import chart_tables, result_tables, summary, words


def views(result: Result, direction: str) -> None:
    every = {
        "Which cities benefit": _per_station,
        "When to leave": _lead_times,
        "Stations and cities": _maps,
        "One journey": _journey,
        "Unserved flights": _unserved,
    }
    elements.tabs(
        "access", {name: partial(view, result, direction) for name, view in every.items()}
    )


def _per_station(result: Result, direction: str) -> None:
    how = "reach it by one flight and one train" if direction == "arrivals" else None
    how = how or "it reaches by one train and one flight"
    st.caption(f"For each station, the cities that {how}.")
    chart = cities.cities_chart(result, direction)
    elements.chart("Cities per station", chart, f"As in Table 4 of {words.PAPER}.")
    elements.table(result_tables.accessibility(result, direction), of=direction, rows=15)
    changes = result_tables.city_changes(result, direction)
    elements.table(changes, "No station gains or loses a city.", direction)


@st.fragment
def _lead_times(result: Result, direction: str) -> None:
    """It opens on the station whose travellers' time changes most."""
    change = result.hours_by_station["airport_hours_saved"].abs()
    names = result.hours_by_station.sort(change, descending=True, maintain_order=True)["station"]
    for place in interchanges(result.today, result.parameters):
        if direction_of(place.arriving) == direction:
            stations = [s.name for s in result.today.stations if s.name != place.station]
            first = next((stations.index(name) for name in names if name in stations), 0)
            key = f"lead_{direction}_{place.station}"
            station = st.selectbox(
                "Station", stations, first, key=key, persist_state="session", width=360
            )
            title = f"How early one must leave {station} for each flight at {place.station}"
            if place.arriving:
                title = f"How long after each landing at {place.station} one reaches {station}"
            elements.chart(title, hours.lead_chart(result, place, station), "Lower is better.")
            elements.table(
                chart_tables.leads(result, place, station), of=f"{station} {place.station}"
            )


def _maps(result: Result, direction: str) -> None:
    maps = list(cities.city_maps(result, direction).items())
    for title, heat_map in maps[:1]:
        elements.chart(title, heat_map, "The cities that are gained or lost anywhere come first.")
    if maps[1:] and (more := st.expander("More cities", key="cities", on_change="rerun")).open:
        with more:
            for title, heat_map in maps[1:]:
                elements.chart(title, heat_map)


@st.fragment
def _journey(result: Result, direction: str) -> None:
    st.caption("The trains and flights between a station and a city.")
    stations = result.accessibility.filter(direction=direction)["station"].to_list()
    if not stations:
        st.caption("No station lies on the way to these flights.")
        return
    changed = _changed_pairs(result, direction)
    left, right = st.columns(2)
    first = next(iter(changed), stations[0])
    station = _choose(left, "Station", stations, first, f"journey_{direction}_station")
    names = cities.cities_of(result, direction)
    city = _choose(
        right, "City", names, changed.get(station, names[0]), f"journey_{direction}_city"
    )
    if not changed:
        st.caption("This plan changes no journey.")
    empty = "No train and flight connect these two, before or after. Choose another pair."
    journeys = result_tables.itineraries(result, direction, station, city)
    elements.table(journeys, empty, f"{direction} {station} {city}")


def _changed_pairs(result: Result, direction: str) -> dict[str, str]:
    """For each station with a change, a city: one gained, else lost, else with other times."""
    access = result.accessibility.filter(direction=direction)
    journeys = result.itineraries.filter(direction=direction).drop("timetable")
    pairs = [
        *(access.select("station", city=change).explode("city") for change in ("gained", "lost")),
        journeys.filter(journeys.is_unique()).select("station", "city"),
    ]
    firsts = pl.concat(pairs).drop_nulls().unique("station", keep="first", maintain_order=True)
    return dict(firsts.iter_rows())


def _choose(place: DeltaGenerator, label: str, names: list[str], first: str, key: str) -> str:
    """A choice lasts until another plan, or another station, has its change elsewhere."""
    index = names.index(first)
    return place.selectbox(label, names, index, key=f"{key}_{first}", persist_state="session")


def _unserved(result: Result, direction: str) -> None:
    st.caption(
        "A flight that no train can reach needs a wider window, or another train. One that was "
        "traded away is within reach, but other flights or the rules came first: to "
        "insist on it, name it in Planner's limits, under Advanced.",
    )
    elements.table(result_tables.unserved(result, direction), "Every flight is served.", direction)
    if misses := summary.near_misses(result, direction):
        elements.section("Advice for the airlines", f"{misses} {words.NEAR_MISS_CAVEAT}")
        if (table := result_tables.near_misses(result, direction)).frame.height:
            elements.table(table, of=direction)
