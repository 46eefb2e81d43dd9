"""routes.txt and trips.txt: which trips run on a day, and on the days before it."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ahsync.exchange.network import Route
from ahsync.exchange.read.gtfs.calendar import Calendar
from ahsync.exchange.read.gtfs.feed import Feed, code
from ahsync.exchange.read.gtfs.names import Listed
from ahsync.tables import cells
from ahsync.tables.findings import some
from ahsync.tables.row_account import USED
from ahsync.tables.rows import Row
from ahsync.tables.unread_columns import Omissions
from ahsync.tables.words import A_BUS, A_REPLACEMENT

_BUS = 3
# Ferries and trolleybuses; and the extended types of replacements, buses, boats, flights and taxis.
_NOT_ON_RAILS = {4, 11, 110, *range(200, 300), *range(700, 900), *range(1000, 1300)}
_NOT_ON_RAILS |= {*range(1500, 1600)}
_LORRY_TRAIN = 112
_ROUTES = "routes.txt", "route_id", "route_short_name route_long_name route_type"
_TRIPS = "trips.txt", "trip_id service_id", "route_id trip_short_name trip_headsign block_id"


class _Routes(NamedTuple):
    """By their ids. `omitted` has the reason for each route that the user leaves out."""

    known: dict[str, Route]
    omitted: dict[str, str]


def listed_trips(
    feed: Feed, calendar: Calendar, days: Sequence[date], omissions: Omissions
) -> list[list[Listed]]:
    """The trips of each day, with those that a faulty row of the calendar may concern.

    The account of trips.txt is of the first day.
    """
    omissions.refuse_unknown(feed.name, feed.header(*_ROUTES), feed.header(*_TRIPS))
    references, routes = feed.references, _read_routes(feed, omissions)
    references.ids["service"] = calendar.named
    unwanted = omissions.of(feed.header(*_TRIPS))
    running = [dict.fromkeys(calendar.services(day), ()) | calendar.doubtful(day) for day in days]
    found: list[list[Listed]] = [[] for _ in days]
    wanted = set[str]().union(*running)
    fates, services, todays = Counter[str](), set[str](), list[Row]()
    for row in feed.rows(*_TRIPS):
        services.add(service := row["service_id"])
        is_new, is_todays = references.define("trip", row), service in running[0]
        todays += [row] * is_todays
        if not references.check("service", row, "service_id", "Such trips never run."):
            fates["with a service that is not defined"] += 1
        elif service not in wanted:
            fates["of other days"] += 1
        elif reason := unwanted.reason(row.texts) or routes.omitted.get(row["route_id"]):
            fates[reason] += 1
        else:
            fates["of other days" if not is_todays else USED if is_new else "repeating an id"] += 1
            trip = _trip(feed, row, routes.known)
            for on_a_day, trips in zip(running, found, strict=True):
                if doubts := on_a_day.get(service):
                    trips.append(trip._replace(faults=trip.faults + doubts))
                elif service in on_a_day:
                    trips.append(trip)
    unwanted.warn_of_unmatched(feed.name)
    feed.account_for("trips.txt", fates)
    feed.tell_unread(todays, omissions.option)
    message = "Services of the calendar that no trip has"
    feed.findings.note_names("left out", message, calendar.unused(services), 4)
    return found


def _trip(feed: Feed, row: Row, routes: dict[str, Route]) -> Listed:
    if routes:
        feed.references.check("route", row, "route_id", "Such trips are taken for trains.")
    route = routes.get(row["route_id"]) or Route(row["route_id"])
    short = row.name("trip_short_name", needed=False)
    row.name("trip_id")
    texts = row["trip_headsign"], row["block_id"]
    return Listed(row["trip_id"], route, short, *texts, row.faults)


def _read_routes(feed: Feed, omissions: Omissions) -> _Routes:
    rows, unwanted = list(feed.rows(*_ROUTES)), omissions.of(feed.header(*_ROUTES))
    routes = _Routes({}, {})
    for row in rows:
        feed.references.define("route", row)
        routes.known[row["route_id"]] = _route(row)
        if reason := unwanted.reason(row.texts):
            routes.omitted[row["route_id"]] = reason
    unwanted.warn_of_unmatched(feed.name)
    typed = (row for row in rows if "route_type" in row.table)
    if unread := [row.number for row in typed if code(row, "route_type") is None]:
        message = f"In {feed.name}, routes.txt has no valid route_type in row {some(unread)}."
        feed.findings.warn(message, "Such routes are taken for trains. Write 2, or 3 for a bus.")
    feed.tell_unread(rows, omissions.option)
    return routes


def _route(row: Row) -> Route:
    names = tuple(filter(None, (row["route_short_name"], row["route_long_name"])))
    kind = code(row, "route_type")
    title = cells.fold(" ".join(names))
    is_bus = re.search(A_REPLACEMENT, title) or (kind == _BUS and re.search(A_BUS, title))
    if kind == _LORRY_TRAIN:
        return Route(row["route_id"], (*names, "Freight"))
    if kind in _NOT_ON_RAILS or is_bus:
        return Route(row["route_id"], names, "road")
    return Route(row["route_id"], names, "marked" if kind == _BUS else "rail")
