"""What a plan does for passengers: connections, by train and by flight, before and after."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from ahsync.analysis.connections import (
    Connection,
    direction_of,
    find_connections,
    interchanges,
    is_optimized,
    required_flights,
    served_flights,
)
from ahsync.analysis.counterparts import flights_now
from ahsync.domain.case import Case, Flight
from ahsync.domain.clock import clock
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import Fault
from ahsync.rules.runs import run_of
from ahsync.rules.stops import stop_patterns, with_stops

OUT_OF_REACH = "no train can reach it within the window"
TRADED_AWAY = "traded away"
GONE = "it no longer flies"
# A connection with fewer minutes to spare than this is tight.
TIGHT_BELOW = 3

_MEASURES = {"minute": int, "transfer": int, "spare": int, "penalty": float, "chance": float}
FLIGHT_COLUMNS = {
    "direction": str,
    "station": str,
    "flight": str,
    "flight_time": int,
    "cities": str,
}


class Sides:
    """The connections of two timetables. In `before`, each flight is as the plan has it."""

    def __init__(self, today: Case, plan: Case, parameters: Parameters) -> None:
        self.today, self.plan, self.parameters = today, plan, parameters
        now = flights_now(today, plan)
        self.flights = tuple(dict.fromkeys((*now.values(), *plan.flights)))
        self.interchanges = interchanges(replace(plan, flights=self.flights), parameters)
        self.after = find_connections(plan, parameters)
        self.before = find_connections(today, parameters)
        if today.flights != plan.flights:
            self.before = [link._replace(flight=now[link.flight]) for link in self.before]


def compared_connections(sides: Sides) -> pl.DataFrame:
    before, after = (
        {(link.train, link.flight): link for link in links} for links in (sides.before, sides.after)
    )
    rows = [
        (
            link.train,
            *describe_flight(sides.plan, link.flight),
            link.weight,
            _status(key in before, key in after),
            *_measures(before.get(key)),
            *_measures(after.get(key)),
        )
        for key, link in (before | after).items()
    ]
    schema = {"train": str} | FLIGHT_COLUMNS | {"weight": float, "status": str}
    for side in ("before", "after"):
        schema |= {f"{name}_{side}": kind for name, kind in _MEASURES.items()}
    return pl.DataFrame(rows, schema, orient="row").sort("flight_time", "flight", "train")


def per_train(sides: Sides) -> pl.DataFrame:
    """A train that serves the station in only one of the two has no minute in the other."""
    before, after = (
        Counter((link.train, link.station, link.flight.arriving) for link in links)
        for links in (sides.before, sides.after)
    )
    rows = []
    for interchange in sides.interchanges:
        was, now = (
            {
                t.name: minute
                for t in case.trains
                if (minute := interchange.minute_of(t)) is not None
            }
            for case in (sides.today, sides.plan)
        )
        place = direction_of(interchange.arriving), interchange.station
        first, last = now | was, was | now
        for train in sorted(first, key=lambda train: (first[train], last[train], train)):
            key = train, interchange.station, interchange.arriving
            figures = before[key], after[key], after[key] - before[key]
            rows.append((train, *place, was.get(train), now.get(train), *figures))
    counts = ["minute_before", "minute_after", "before", "after", "change"]
    schema = {"train": str, "direction": str, "station": str} | dict.fromkeys(counts, int)
    return pl.DataFrame(rows, schema, orient="row")


def per_flight(sides: Sides) -> pl.DataFrame:
    before, after = (
        Counter(link.flight for link in links) for links in (sides.before, sides.after)
    )
    reasons = dict.fromkeys(sides.flights, GONE) | dict.fromkeys(sides.plan.flights, OUT_OF_REACH)
    reachable = reachable_flights(
        replace(sides.today, flights=sides.plan.flights), sides.parameters
    )
    reasons |= dict.fromkeys(reachable, TRADED_AWAY)
    rows = [
        (
            *describe_flight(sides.plan, flight),
            flight.weight,
            before[flight],
            after[flight],
            _status(flight in before, flight in after),
            None if flight in after else reasons[flight],
        )
        for flight in sides.flights
    ]
    schema = FLIGHT_COLUMNS | {
        "weight": float,
        "before": int,
        "after": int,
        "status": str,
        "reason": str,
    }
    return pl.DataFrame(rows, schema, orient="row").sort("flight_time", "flight")


def penalties(sides: Sides) -> pl.DataFrame:
    both = sides.before, sides.after
    rows = [
        (direction_of(arriving), group, *(_penalty(links, arriving, group) for links in both))
        for arriving in sorted({flight.arriving for flight in sides.flights})
        for group in ("business", "leisure")
    ]
    schema = {"direction": str, "passengers": str, "before": float, "after": float}
    return pl.DataFrame(rows, schema, orient="row")


def transfers(sides: Sides) -> pl.DataFrame:
    """A flight's best train is that of least penalty, and of two such the one with less wait."""
    rows = []
    for arriving in sorted({flight.arriving for flight in sides.flights}):
        row: dict[str, object] = {"direction": direction_of(arriving)}
        for side, every in (("before", sides.before), ("after", sides.after)):
            links = [link for link in every if link.flight.arriving == arriving]
            best = {link.flight: link for link in sorted(links, key=_rank, reverse=True)}.values()
            row[f"best_transfer_{side}"] = _mean([link.transfer for link in best])
            row[f"best_penalty_{side}"] = _mean([link.penalty for link in best])
            row[f"tight_{side}"] = sum(link.spare < TIGHT_BELOW for link in links)
        rows.append(row)
    kinds = {"best_transfer": float, "best_penalty": float, "tight": int}
    schema = {f"{name}_{side}": kinds[name] for name in kinds for side in ("before", "after")}
    return pl.DataFrame(rows, {"direction": str, **schema})


def reachable_flights(today: Case, parameters: Parameters) -> set[Flight]:
    """The flights that some train could serve within its own bounds, if the line were empty."""
    runs = [
        (with_stops(train, stops, parameters), run)
        for train in today.trains
        for stops in stop_patterns(today, train, parameters)
        if (run := run_of(train, parameters, stops)).is_possible
    ]
    reachable: set[Flight] = set()
    for interchange in interchanges(today, parameters):
        spans = [
            (run.earliest[event := interchange.event_of(train)], run.latest[event])
            for train, run in runs
            if interchange.minute_of(train) is not None
        ]
        for flight in interchange.flights:
            opens, closes = interchange.window_of(flight)
            if any(earliest <= closes and opens <= latest for earliest, latest in spans):
                reachable.add(flight)
    return reachable


def demand_faults(today: Case, plan: Case, parameters: Parameters) -> list[Fault]:
    """The part of the rule check that needs flights. One that no longer flies needs no train."""
    required = required_flights(today, parameters)
    if not (required or parameters.min_coverage):
        return []
    served = served_flights(plan, parameters)
    now, unserved = flights_now(today, plan), set(plan.flights) - served
    faults = [
        Fault(
            "flights", f"Flight {flight.name} at {clock(flight.time)} must be served, and is not."
        )
        for flight in map(now.__getitem__, required)
        if flight in unserved
    ]
    count = sum(is_optimized(flight.arriving, parameters) for flight in served)
    if count < (least := parameters.min_coverage or 0):
        faults.append(Fault("limit", f"{count} flights are served, fewer than {least}."))
    return faults


def unmet_demands(today: Case, plan: Case, parameters: Parameters) -> list[str]:
    return [fault.message for fault in demand_faults(today, plan, parameters)]


def describe_flight(case: Case, flight: Flight) -> tuple[str, str, str, int, str]:
    direction, cities = direction_of(flight.arriving), ", ".join(flight.cities)
    return direction, case.station_of(flight), flight.name, flight.time, cities


def _status(before: bool, after: bool) -> str:
    if before:
        return "kept" if after else "lost"
    return "gained" if after else "unserved"


def _measures(link: Connection | None) -> list[float | None]:
    return [getattr(link, name, None) for name in _MEASURES]


def _penalty(links: list[Connection], arriving: bool, group: str) -> float:
    link_penalties = (
        getattr(link, f"{group}_penalty") for link in links if link.flight.arriving == arriving
    )
    return round(float(sum(link_penalties)), 6)


def _rank(link: Connection) -> tuple[float, int]:
    return round(link.penalty, 6), link.transfer


def _mean(values: Sequence[float]) -> float | None:
    return round(sum(values) / len(values), 6) if values else None
