"""The line and its transfer station: from a stations file, the timetable's list, or its ends."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from statistics import median

from ahsync.domain.case import Station
from ahsync.domain.errors import InputError, Problem
from ahsync.exchange.rail.network import Network
from ahsync.exchange.rail.route import find_route
from ahsync.exchange.request import Request
from ahsync.storage.case.stations import Names, read_stations
from ahsync.tables.findings import Findings, count, some

QUESTIONS = {
    "from": "Where does the line start?",
    "to": "Where does the line end?",
    "via": "Which station does the line run through?",
    "transfer": "Which station serves the airport?",
}


def choose_line(
    network: Network, request: Request, findings: Findings
) -> tuple[tuple[Station, ...], str]:
    def choose(option: str, among: Sequence[str], text: str = "") -> str:
        text = text or request.text(option)
        return network.choose(option, text, among, QUESTIONS[option], findings)

    known = network.stations()
    if request.stations:
        line = _listed(network, request, known, findings)
    elif network.line:
        first = known.index(choose("from", known, request.text("from") or known[0]))
        last = known.index(choose("to", known, request.text("to") or known[-1]))
        line = network.line[first : last + 1] if first < last else _reversed(network, last, first)
    else:
        start, end = usual_ends(network)
        start = choose("from", known, request.text("from") or start)
        end = choose("to", [name for name in known if name != start], request.text("to") or end)
        via = [choose("via", known, text) for text in request.via]
        route = find_route(network, [start, *via, end], trial := Findings())
        airport = network.lookalikes(request.text("transfer"), known)
        if len(airport) == 1 and airport[0] not in route and not via:
            route = find_route(network, [start, *airport, end], trial := Findings())
        findings.notices |= trial.notices
        line = _measured(network, route, findings)
    names = [station.name for station in line]
    if len(names) < 2:
        raise InputError([Problem("The line has only one station.", "Check --from and --to.")])
    findings.note("kept", f"The line has {count(len(names), 'station')}: {some(names, 60)}.")
    # A name that is exactly that of a station elsewhere must not pass for one on the line.
    exact = Names(known).get(request.text("transfer"))
    among = names[1:]
    if exact and exact not in among:
        among = [name for name in among if name not in network.lookalikes(exact, among)]
    return line, choose("transfer", among)


def _listed(
    network: Network, request: Request, known: list[str], findings: Findings
) -> tuple[Station, ...]:
    """The stations file, under the names that the timetable uses."""
    assert request.stations
    if request.text("from") or request.text("to") or request.via:
        message = "The line is given twice."
        raise InputError([Problem(message, "Give --stations, or --from and --to, not both.")])
    listed = read_stations(*request.stations, findings, request.hints("station-"))
    findings.raise_problems()
    names = Names(known)
    line = [replace(s, name=names.get(s.name) or network.ids.get(s.name, s.name)) for s in listed]
    served = set(known)
    if unknown := [station.name for station in line if station.name not in served]:
        message = f"No train of {network.file} calls at {some(unknown)}. Check the spelling."
        findings.note("warning", message)
    return tuple(line)


def _reversed(network: Network, first: int, last: int) -> tuple[Station, ...]:
    stations = network.line[first : last + 1][::-1]
    far = max(station.km or 0 for station in stations)
    return tuple(replace(s, km=None if s.km is None else round(far - s.km, 3)) for s in stations)


def usual_ends(network: Network) -> tuple[str, str]:
    """The ends need no asking if the timetable is of one direction of one line."""
    if network.line:
        return network.line[0].name, network.line[-1].name
    patterns = {trip.stops for trip in network.trips}
    left = {stop for stops in patterns for stop in stops[:-1]}
    reached = {stop for stops in patterns for stop in stops[1:]}
    starts, ends = left - reached, reached - left
    return (starts.pop(), ends.pop()) if len(starts) == len(ends) == 1 else ("", "")


def _measured(network: Network, route: Sequence[str], findings: Findings) -> tuple[Station, ...]:
    """Stations with their km: the timetable's own, or else straight lines between coordinates."""
    lengths = [network.distance(*leg) for leg in pairwise(route)]
    if all(lengths):
        findings.note("assumed", "Distances are straight lines from station to station.")
        kms = [0.0, *accumulate(max(length or 0, 0.02) for length in lengths)]
        return tuple(Station(name, round(km, 2)) for name, km in zip(route, kms, strict=True))
    position = {name: place for place, name in enumerate(route)}
    legs: dict[str, dict[str, list[float]]] = {name: {} for name in route}
    for trip in network.trips:
        for k, (here, there) in enumerate(pairwise(trip.stops)):
            if position.get(here, len(route)) < position.get(there, -1):
                near, far = trip.km(k), trip.km(k + 1)
                if near is not None and far is not None and near != far:
                    legs[there].setdefault(here, []).append(abs(far - near))
    known = {route[0]: 0.0}
    for name in route[1:]:
        guesses = [known[h] + km for h, kms in legs[name].items() if h in known for km in kms]
        if guesses and round(median(guesses), 2) > max(known.values()):
            known[name] = round(median(guesses), 2)
    if len(known) == 1:
        return tuple(map(Station, route))
    findings.note("assumed", "Each station's km is the median of what the trains' rows give.")
    return tuple(Station(name, known.get(name)) for name in route)
