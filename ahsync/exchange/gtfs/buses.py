"""Telling a feed's buses from its trains, though some feeds mark trains as buses."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from statistics import median

from ahsync.exchange.gtfs.trips import BUS, NOT_ON_RAILS, FeedTrip, Route
from ahsync.exchange.rail.patterns import Pattern, Patterns
from ahsync.tables.cells import fold
from ahsync.tables.findings import Findings, some

_SAYS_SO = re.compile(r"\b(bus|coach|sev)\b|replacement|ersatz")
# A route marked as a bus is a train if it takes at most this many times as long as the trains.
_PACE = 1.2


def bus_routes(
    trips: Collection[FeedTrip], named: Collection[str], findings: Findings
) -> set[Route]:
    """The routes that are no trains. If no train serves a `named` station, marks are wrong."""
    routes = {trip.route for trip in trips}
    marked = {route for route in routes if route.mode == BUS}
    others = {route for route in routes if route.mode in NOT_ON_RAILS}
    others |= {route for route in marked if _SAYS_SO.search(fold(" ".join(route.names)))}
    marked -= others
    if not marked | others:
        return set()
    on_rails = routes - marked - others
    serving = [{trip.route for trip in trips if name in trip.stops} for name in named]
    trains = on_rails | _keeping_pace(trips, on_rails, marked)
    for doubtful in (marked, others):
        if not trains or any(own and own.isdisjoint(trains) for own in serving):
            trains |= doubtful
    if taken := sorted({_title(route) for own in serving for route in own & trains - on_rails}):
        message = f"Routes that the feed marks as buses were taken for trains: {some(taken)}."
        findings.note("assumed", f"{message} --trains can leave them out.")
    return routes - trains


def _keeping_pace(
    trips: Collection[FeedTrip], on_rails: set[Route], marked: set[Route]
) -> set[Route]:
    """The routes that are about as quick as the trains, between the stations that both serve."""
    rail = Patterns([trip for trip in trips if trip.route in on_rails])
    by_route = defaultdict(list)
    for trip in trips:
        if trip.route in marked:
            by_route[trip.route].append(trip)

    def minutes(patterns: list[Pattern], leg: tuple[str, str]) -> list[float]:
        places = ((p, k) for p in patterns for k, own in enumerate(pairwise(p.stops)) if own == leg)
        return [pattern.ride(k, k + 1).minutes for pattern, k in places]

    found = set()
    for route, own in by_route.items():
        road = Patterns(own)
        legs = {leg for stops in {trip.stops for trip in own} for leg in pairwise(stops)}
        shared = {leg: taken for leg in legs if (taken := minutes(rail.calling(leg[0]), leg))}
        by_road = sum(median(minutes(road.calling(leg[0]), leg)) for leg in shared)
        if shared and by_road <= _PACE * sum(map(median, shared.values())):
            found.add(route)
    return found


def _title(route: Route) -> str:
    return next(iter(route.names), route.route_id)
