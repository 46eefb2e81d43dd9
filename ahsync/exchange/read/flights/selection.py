"""The flights of one airport on one day."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import date
from statistics import mean

from ahsync.domain.case import Flight
from ahsync.domain.errors import InputError, Problem, refusal
from ahsync.exchange.airports import airport_key, is_airport
from ahsync.exchange.read.days import choose_day, runs_on
from ahsync.exchange.read.flights.codeshares import without_codeshares
from ahsync.exchange.read.flights.listing import (
    AWAY,
    OF_OTHER_DAYS,
    FlightList,
    Listing,
    account_as,
    airport_error,
    sifted,
)
from ahsync.exchange.read.flights.ssim import is_ssim, read_ssim
from ahsync.exchange.read.flights.table import read_list
from ahsync.exchange.request import Request, Source, matches
from ahsync.storage.case.delays import delays_of
from ahsync.storage.case.stations import Names
from ahsync.tables import limits
from ahsync.tables.cells import fold
from ahsync.tables.findings import Advice, Findings, count, quoted, some
from ahsync.tables.fits import are_airports
from ahsync.tables.row_account import USED


def import_flights(
    request: Request, line: Names, findings: Findings
) -> tuple[list[Flight], tuple[int, ...]]:
    """The flights, and the delays that their file has observed."""
    listings, accounts = days_listings(request, findings)
    limits.refuse_above(limits.FLIGHTS, len(listings), "flights", request.flights.name)
    listings = [_at_its_station(x, line) for x in _without_unwanted(listings, request, findings)]
    findings.report(dict.fromkeys(fault for listing in listings for fault in listing.faults))
    findings.raise_problems()
    account_as(USED, listings)
    for account in accounts:
        account.tell(findings)
    listings = _through(listings, findings)
    if not (flights := without_codeshares(listings, request.has("merge-codeshares"), findings)):
        remedy = Advice("Check the file, {airport}, {flight-date} and what you leave out.")
        raise refusal("There are no flights.", remedy, request.flights.name)
    timed = [f.row for f in flights if f.row and "delay" in f.row.table and not f.arriving]
    if delays := delays_of([replace(row, held=None) for row in timed], findings):
        findings.note("kept", f"{count(len(delays), 'observed delay')}, as the flights' delays.")
    return _weighed(flights, findings), delays


def days_listings(request: Request, findings: Findings) -> FlightList:
    """Those at the airport on the day. A file of arrivals replaces any in the other."""
    listings, accounts = _read(request.flights, False, request, findings)
    if not request.arrivals:
        return FlightList(listings, accounts)
    reason = f"of arrivals, which {request.arrivals.name} replaces"
    departures = sifted(listings, lambda listing: not listing.arriving, reason)
    arrivals = _read(request.arrivals, True, request, findings)
    return FlightList(departures + arrivals.listings, accounts + arrivals.accounts)


def outline(request: Request) -> tuple[str, set[date]]:
    """The flights' airport, if their file names it, and the dates that it has."""
    listings = _listings(request.flights, False, request, request.findings()).listings
    periods = {days for listing in listings for days in listing.days if not days.is_weekly}
    airport = max((airport_key(listing.airport) for listing in listings), default="")
    return airport, {day for days in periods for day in days.dates()}


def flight_days(request: Request) -> set[date]:
    """The flights' dates, as far as they can be told. Any fault of theirs is left for later."""
    with suppress(InputError):
        if day := request.date("flight-date"):
            return {day}
        return outline(request)[1] if request.flights.data else set()
    return set()


def _read(source: Source, arrivals: bool, request: Request, findings: Findings) -> FlightList:
    listings, accounts = _listings(source, arrivals, request, findings)
    return FlightList(listings and _on_the_day(listings, request, source.name, findings), accounts)


def _listings(source: Source, arrivals: bool, request: Request, findings: Findings) -> FlightList:
    if is_ssim(source):
        listings, accounts = read_ssim(source, findings)
        listings = [listing for listing in listings if listing.arriving or not arrivals]
    else:
        hints = request.hints("arrival-" if arrivals else "flight-")
        listings, accounts = read_list(source, request, hints, arrivals, findings)
    findings.raise_problems()
    return FlightList(
        listings and _at_the_airport(listings, request, source.name, findings), accounts
    )


def _at_the_airport(
    listings: list[Listing], request: Request, file: str, findings: Findings
) -> list[Listing]:
    airports = Counter(airport_key(listing.airport) for listing in listings if listing.airport)
    wanted = airport_key(request.text("airport"))
    if not airports:
        outbound = (x for x in listings if wanted and not x.arriving)
        if home := [x.name for x in outbound if all(is_airport(city, wanted) for city in x.cities)]:
            message = f"It names no origin, and has flights to {wanted} itself: {some(home)}."
            remedy = Advice("If they arrive there, give {flight-column} origin=HEADER.")
            raise refusal(message, remedy, file)
        if wanted:
            findings.note("assumed", f"{file} names no airport, so its flights are {wanted}'s.")
        return listings
    origins = {airport_key(listing.airport) for listing in listings if not listing.arriving}
    is_named = any(is_airport(name, wanted) for name in airports)
    if not wanted:  # it needs no asking if every flight leaves from it, or touches it
        everywhere = [a for a in airports if all(_touches(listing, a) for listing in listings)]
        candidates = list(origins) if len(origins) == 1 else everywhere
        wanted = candidates[0] if len(candidates) == 1 else ""
    elif len(origins) == 1 and not (is_named or are_airports([*origins])):
        findings.note("assumed", f"{wanted} is taken to be {min(origins)}, as {file} calls it.")
        wanted = min(origins)
    if not any(is_airport(name, wanted) for name in airports):
        raise airport_error(wanted, airports, file)
    return sifted(listings, lambda x: not x.airport or is_airport(x.airport, wanted), AWAY)


def _touches(listing: Listing, airport: str) -> bool:
    return airport in map(airport_key, (listing.airport, *listing.cities))


def _on_the_day(
    listings: list[Listing], request: Request, file: str, findings: Findings
) -> list[Listing]:
    """--flight-date, or else the trains' date, or else the file's only date."""
    schedules = {(listing.days, listing.later) for listing in listings}
    if not (day := choose_day(schedules, request, "flight-date", file, findings)):
        return listings
    findings.note("kept", f"The flights of {file} are those of {day:%A} {day}.")
    if any(listing.later and listing.arriving and listing.row for listing in listings):
        findings.note("assumed", f"The dates of {file} are those on which its flights leave.")
    near = (x for x in listings if x.guessed and any(runs_on(x.days, day, n) for n in (0, 1)))
    message = f"The day on which these flights of {file} land is a guess"
    remedy = "Name airports by IATA code, or write +1 or the date."
    findings.warn_of(message, dict.fromkeys(listing.name for listing in near), remedy)
    return sifted(listings, lambda listing: _may_be_on(listing, day), OF_OTHER_DAYS)


def _may_be_on(listing: Listing, day: date) -> bool:
    """An arrival with a fault may land on any day near its own, so its fault must be told."""
    laters = range(-1, 3) if listing.arriving and listing.faults else [listing.later]
    return any(runs_on(listing.days, day, later) for later in laters)


def _without_unwanted(
    listings: list[Listing], request: Request, findings: Findings
) -> list[Listing]:
    patterns = request.patterns("skip-flights")
    if skipped := dict.fromkeys(x.name for x in listings if matches(x.name, patterns)):
        findings.used.add("skip-flights")
        message = count(len(skipped), "flight")
        findings.note("left out", Advice("{} named by {skip-flights}: {}.", message, some(skipped)))
    kept = sifted(listings, lambda listing: listing.name not in skipped, "left out by name")
    lettered = dict.fromkeys(x.name for x in kept if re.search(r"\d{3}[A-Z]$", x.name))
    message = f"A letter ends {count(len(lettered), 'flight number')}, which can mark a connecting"
    message += " itinerary instead of a flight"
    findings.warn_of(message, lettered, "{skip-flights} '*[A-Z]' drops them.")
    return kept


def _at_its_station(listing: Listing, line: Names) -> Listing:
    if listing.row and listing.station and not line.get(listing.station):
        remedy = Advice("Name one, or give {flight-column} station= if it means something else.")
        message, row = f"{quoted(listing.station)} is no station of the line.", listing.row
        fault = Problem(message, remedy, row.table.grid.place, row.number)
        return listing._replace(faults=(*listing.faults, fault))
    return listing._replace(station=line.get(listing.station or ""))


def _through(listings: list[Listing], findings: Findings) -> list[Listing]:
    """Rows with the same name and time are one flight, which serves all of their cities."""
    flights: dict[tuple[object, ...], Listing] = {}
    for listing in listings:
        key = (fold(listing.name), listing.time, listing.arriving, listing.station)
        first = flights.setdefault(key, listing)
        weights = [weight for weight in (first.weight, listing.weight) if weight is not None]
        if len(set(weights)) > 1:
            findings.note("assumed", "A flight whose rows differ in weight has the largest.")
        cities = tuple(dict.fromkeys(first.cities + listing.cities))
        limits.refuse_above(limits.CITIES, len(cities), f"cities for {quoted(first.name)}", None)
        flights[key] = first._replace(
            cities=cities,
            weight=max(weights, default=None),
            operator=first.operator or listing.operator,
            partners=tuple(dict.fromkeys(first.partners + listing.partners)),
        )
    if repeats := len(listings) - len(flights):
        message = f"{count(repeats, 'row')} with the flight and time of another"
        findings.note("merged", f"{message}: a through flight serves all of its cities.")
    return list(flights.values())


def _weighed(flights: list[Listing], findings: Findings) -> list[Flight]:
    given = [flight.weight for flight in flights if flight.weight is not None]
    usual = round(mean(given), 2) if given else 1.0
    if 0 < len(given) < len(flights):
        missing = count(len(flights) - len(given), "flight")
        findings.note("assumed", f"The mean weight, {usual:g}, serves for {missing} without one.")
    return [
        Flight(
            f.name, f.time, f.cities, f.arriving, f.station, usual if f.weight is None else f.weight
        )
        for f in sorted(flights, key=lambda flight: (flight.arriving, flight.time))
    ]
