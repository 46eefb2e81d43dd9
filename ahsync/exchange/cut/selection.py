"""The trips that are wanted: those that the user names, and no buses."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from statistics import median
from typing import NamedTuple

from ahsync.domain.errors import refusal
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut.account import BY_ROAD, Reason
from ahsync.exchange.network import Network, Route, Trip
from ahsync.exchange.patterns import Patterns
from ahsync.exchange.request import Request, matches
from ahsync.tables.findings import Advice, Findings, quoted, some

# A route marked as a bus is a train if it takes at most this many times as long as the trains.
_PACE = 1.2


def bus_routes(trips: Collection[Trip], named: Collection[str], findings: Findings) -> set[Route]:
    """The routes that are no trains. If no train serves a `named` station, marks are wrong."""
    routes = {trip.route for trip in trips}
    marked, others = ({r for r in routes if r.mode == mode} for mode in ("marked", "road"))
    if not marked | others:
        return set()
    railed = routes - marked - others
    serving = [{trip.route for trip in trips if name in trip.stops} for name in named]
    trains = railed | (marked and _keeping_pace(trips, railed, marked))
    for doubtful in (marked, others):
        if not trains or any(
            station_routes and station_routes.isdisjoint(trains) for station_routes in serving
        ):
            trains |= doubtful
    if taken := sorted(
        {_title(route) for station_routes in serving for route in station_routes & trains - railed}
    ):
        message = f"Routes that are marked as buses were taken for trains: {some(taken)}."
        findings.note("assumed", Advice("{} {trains} can leave them out.", message))
    return routes - trains


def on_rails(trips: Sequence[Trip], transfer: str, kept: Iterable[int]) -> dict[int, Trip]:
    """The trains among all trips, by their places. Those `kept` in a case are trains for sure."""
    buses = bus_routes(trips, [transfer], Findings()) - {trips[number].route for number in kept}
    return {number: trip for number, trip in enumerate(trips) if trip.route not in buses}


def _keeping_pace(trips: Collection[Trip], railed: set[Route], marked: set[Route]) -> set[Route]:
    """The routes that are about as quick as the trains, between the stations that both serve."""
    rail = Patterns([trip for trip in trips if trip.route in railed])
    found = set()
    for route, route_trips in grouped((t.route, t) for t in trips if t.route in marked).items():
        road = Patterns(route_trips)
        served = (stop for stop in road.stations() if rail.calling(stop))
        legs = [(road.legs_from(stop), rail.legs_from(stop)) for stop in served]
        shared = [(median(a[stop]), median(b[stop])) for a, b in legs for stop in a if stop in b]
        if shared and sum(a for a, _ in shared) <= _PACE * sum(b for _, b in shared):
            found.add(route)
    return found


def _title(route: Route) -> str:
    return next(iter(route.names), route.key)


class Selection(NamedTuple):
    """`why_not` gives the reason for a trip that is not wanted. `patterns` are of the rest."""

    why_not: Callable[[Trip], Reason | None]
    patterns: Patterns


def select_trips(network: Network, request: Request, findings: Findings) -> Selection:
    if not network.trips:
        raise refusal("It has no trains.", "Check the file.", network.file)
    wanted = request.patterns("trains")
    is_named = cache(lambda trip: not wanted or _matches(trip, wanted))
    if not (trips := list(filter(is_named, network.trips))):
        message = Advice("No train matches {trains} {}.", quoted(request.text("trains")))
        remedy = f"Use * for any text. Its trains are: {some(t.name for t in network.trips)}."
        raise refusal(message, remedy, network.file)
    for pattern in wanted:
        if not any(_matches(trip, [pattern]) for trip in trips):
            message = Advice("In {trains}, {} has no effect: none matches.", quoted(pattern))
            findings.note("warning", message)
    texts = [*map(request.text, ("transfer", "from", "to")), *request.texts("via")]
    known = network.stations()
    named = [found[0] for text in texts if len(found := network.lookalikes(text, known)) == 1]
    buses = bus_routes(trips, named, findings)

    def why_not(trip: Trip) -> Reason | None:
        if not is_named(trip):
            return Reason(f"not matching {request.text('trains')}")
        return BY_ROAD if trip.route in buses else None

    return Selection(why_not, Patterns([trip for trip in trips if not why_not(trip)]))


def _matches(trip: Trip, patterns: list[str]) -> bool:
    labels = filter(None, (trip.name, trip.key, *trip.route.names))
    return any(matches(label, patterns) for label in labels)
