"""Which cities each station can reach by train and flight (the paper's section 4.3.5)."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import product

import polars as pl

from ahsync.analysis.connections import Connection, direction_of, interchanges
from ahsync.analysis.service import Sides
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters

_ITINERARY = {
    "timetable": str,
    "direction": str,
    "station": str,
    "city": str,
    "train": str,
    "station_time": int,
    "transfer_station": str,
    "transfer_time": int,
    "flight": str,
    "flight_time": int,
    "transfer": int,
}


def itineraries(today: Case, plan: Case, parameters: Parameters) -> pl.DataFrame:
    """`station` is where the train is joined for a departure, or left after an arrival."""
    rows = []
    for side, case in (("before", today), ("after", plan)):
        for interchange in interchanges(case, parameters):
            direction = direction_of(interchange.arriving)
            for train in case.trains:
                if (minute := interchange.minute_of(train)) is None:
                    continue
                links = list(interchange.connections(train, minute))
                for call in interchange.served_calls(train):
                    time = call.arrival if interchange.arriving else call.departure
                    ride = train.name, time, interchange.station, minute
                    for link in links:
                        flight = link.flight.name, link.flight.time, link.transfer
                        rows += [
                            (side, direction, call.station, city, *ride, *flight)
                            for city in link.flight.cities
                        ]
    return pl.DataFrame(rows, _ITINERARY, orient="row")


def cities_reached(
    sides: Sides, case: Case, links: Iterable[Connection]
) -> dict[tuple[bool, str], set[str]]:
    """By these connections of a case's trains: for arrivals or not, and for each station."""
    by_train: dict[tuple[str, str, bool], set[str]] = defaultdict(set)
    for link in links:
        by_train[link.train, link.station, link.flight.arriving].update(link.flight.cities)
    reached: dict[tuple[bool, str], set[str]] = defaultdict(set)
    for place, train in product(sides.interchanges, case.trains):
        if cities := by_train.get((train.name, place.station, place.arriving)):
            for call in place.served_calls(train):
                reached[place.arriving, call.station] |= cities
    return reached


def per_station(sides: Sides) -> pl.DataFrame:
    """A row for every station on the way to a departure, or from an arrival, served or not."""
    today, plan = sides.today, sides.plan
    was, now = cities_reached(sides, today, sides.before), cities_reached(sides, plan, sides.after)
    rows = []
    for arriving in (False, True):
        direction = direction_of(arriving)
        for station in _on_the_way(today, plan, arriving):
            before, after = was[arriving, station], now[arriving, station]
            counts = len(before), len(after), len(after) - len(before)
            gained, lost = sorted(after - before), sorted(before - after)
            rows.append((direction, station, *counts, gained, lost))
    schema = {"direction": str, "station": str, "before": int, "after": int, "change": int}
    lists = dict.fromkeys(["gained", "lost"], pl.List(pl.String))
    return pl.DataFrame(rows, {**schema, **lists}, orient="row")


def _on_the_way(today: Case, plan: Case, arriving: bool) -> list[str]:
    """The stations before a transfer station, or after it for arrivals, in any heading."""
    places: set[int] = set()
    for case in (today, plan):
        stations = {case.station_of(f) for f in case.flights if f.arriving == arriving}
        for place, heading in product(map(case.position.__getitem__, stations), case.headings):
            earlier = (heading == "down") != arriving
            places.update(range(place) if earlier else range(place + 1, len(case.stations)))
    return [today.stations[place].name for place in sorted(places)]
