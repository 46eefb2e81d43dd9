"""What a plan does for passengers: connections, by train and by flight, before and after."""

from collections import Counter

import polars as pl

from ahsync.analysis.connections import (
    Connection,
    direction_of,
    find_connections,
    interchanges,
    is_optimized,
    required_flights,
)
from ahsync.domain.case import Case, Flight
from ahsync.domain.clock import clock
from ahsync.domain.parameters import Parameters
from ahsync.rules.headways import headways_of

OUT_OF_REACH = "no train can reach it within the window"
TRADED_AWAY = "traded away"

_MEASURES = {"minute": int, "transfer": int, "spare": int, "penalty": float, "chance": float}
_FLIGHT = {"direction": str, "station": str, "flight": str, "flight_time": int, "cities": str}


def compared_connections(today: Case, plan: Case, parameters: Parameters) -> pl.DataFrame:
    before, after = (
        {(link.train, link.flight): link for link in find_connections(case, parameters)}
        for case in (today, plan)
    )
    rows = [
        (
            link.train,
            *_describe(today, link.flight),
            link.weight,
            _status(key in before, key in after),
            *_measures(before.get(key)),
            *_measures(after.get(key)),
        )
        for key, link in (before | after).items()
    ]
    schema = {"train": str} | _FLIGHT | {"weight": float, "status": str}
    for side in ("before", "after"):
        schema |= {f"{name}_{side}": kind for name, kind in _MEASURES.items()}
    return pl.DataFrame(rows, schema, orient="row").sort("flight_time", "flight", "train")


def per_train(today: Case, plan: Case, parameters: Parameters) -> pl.DataFrame:
    rows = []
    for interchange in interchanges(today, parameters):
        here = []
        for old, new in zip(today.trains, plan.trains, strict=True):
            was, now = interchange.minute_of(old), interchange.minute_of(new)
            if was is not None and now is not None:
                before, after = (len(list(interchange.connections(old, at))) for at in (was, now))
                here.append((was, now, old.name, before, after))
        place = direction_of(interchange.arriving), interchange.station
        rows += [
            (train, *place, was, now, before, after, after - before)
            for was, now, train, before, after in sorted(here)
        ]
    counts = ["minute_before", "minute_after", "before", "after", "change"]
    schema = {"train": str, "direction": str, "station": str} | dict.fromkeys(counts, int)
    return pl.DataFrame(rows, schema, orient="row")


def per_flight(today: Case, plan: Case, parameters: Parameters) -> pl.DataFrame:
    before, after = (
        Counter(link.flight for link in find_connections(case, parameters))
        for case in (today, plan)
    )
    reachable = reachable_flights(today, parameters)
    rows = [
        (
            *_describe(today, flight),
            flight.weight,
            before[flight],
            after[flight],
            _status(flight in before, flight in after),
            None if flight in after else TRADED_AWAY if flight in reachable else OUT_OF_REACH,
        )
        for flight in today.flights
    ]
    schema = _FLIGHT | {"weight": float, "before": int, "after": int, "status": str, "reason": str}
    return pl.DataFrame(rows, schema, orient="row").sort("flight_time", "flight")


def penalties(today: Case, plan: Case, parameters: Parameters) -> pl.DataFrame:
    sides = [find_connections(case, parameters) for case in (today, plan)]
    rows = [
        (direction_of(arriving), group, *(_penalty(links, arriving, group) for links in sides))
        for arriving in sorted({flight.arriving for flight in today.flights})
        for group in ("business", "leisure")
    ]
    schema = {"direction": str, "passengers": str, "before": float, "after": float}
    return pl.DataFrame(rows, schema, orient="row")


def reachable_flights(today: Case, parameters: Parameters) -> set[Flight]:
    """The flights that some train could serve within its own bounds, if the line were empty."""
    runs = headways_of(today, parameters).runs
    reachable: set[Flight] = set()
    for interchange in interchanges(today, parameters):
        spans = [
            (run.earliest[event := interchange.event_of(train)], run.latest[event])
            for train, run in zip(today.trains, runs, strict=True)
            if interchange.minute_of(train) is not None
        ]
        for flight in interchange.flights:
            opens, closes = interchange.window_of(flight)
            if any(earliest <= closes and opens <= latest for earliest, latest in spans):
                reachable.add(flight)
    return reachable


def unmet_demands(today: Case, plan: Case, parameters: Parameters) -> list[str]:
    """The part of the rule check that needs flights."""
    required = required_flights(today, parameters)
    if not (required or parameters.min_coverage):
        return []
    served = {link.flight for link in find_connections(plan, parameters)}
    faults = [
        f"Flight {flight.name} at {clock(flight.time)} must be served, and is not."
        for flight in required
        if flight not in served
    ]
    count = sum(is_optimized(flight.arriving, parameters) for flight in served)
    if count < (parameters.min_coverage or 0):
        faults.append(f"{count} flights are served, fewer than {parameters.min_coverage}.")
    return faults


def _describe(case: Case, flight: Flight) -> tuple[str, str, str, int, str]:
    direction, cities = direction_of(flight.arriving), ", ".join(flight.cities)
    return direction, case.station_of(flight), flight.name, flight.time, cities


def _status(before: bool, after: bool) -> str:
    if before:
        return "kept" if after else "lost"
    return "gained" if after else "unserved"


def _measures(link: Connection | None) -> list[float | None]:
    return [getattr(link, name, None) for name in _MEASURES]


def _penalty(links: list[Connection], arriving: bool, group: str) -> float:
    own = (getattr(link, f"{group}_penalty") for link in links if link.flight.arriving == arriving)
    return round(float(sum(own)), 6)
