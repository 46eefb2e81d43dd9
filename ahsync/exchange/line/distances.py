"""How far along the line each station lies: by coordinates, or else by the timetable's own km."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from statistics import median

from ahsync.domain.case import Station
from ahsync.exchange.network import Network
from ahsync.exchange.patterns import Patterns
from ahsync.storage.case.sense import FASTEST_KMH, is_too_fast
from ahsync.tables.findings import Findings

_LEAST_KM = 0.02


def measured(
    network: Network, patterns: Patterns, route: Sequence[str], findings: Findings
) -> tuple[Station, ...]:
    """The stations of a route, each with its km if that is known."""
    kms = _by_coordinates(network, patterns, route, findings) or _as_given(
        patterns, route, findings
    )
    return tuple(Station(name, kms.get(name)) for name in route)


def _by_coordinates(
    network: Network, patterns: Patterns, route: Sequence[str], findings: Findings
) -> dict[str, float]:
    located = [name for name in route if name in network.points]
    misplaced = _misplaced(network, patterns, located)
    findings.warn_of(
        f"By their coordinates, trains would reach these stations at over {FASTEST_KMH} km/h",
        misplaced,
        "They were given no distance. Correct stop_lat and stop_lon in stops.txt.",
    )
    placed = [name for name in located if name not in misplaced]
    lengths = [network.distance(*leg) or 0 for leg in pairwise(placed)]
    if not any(lengths):
        return {}
    findings.note("assumed", "Distances are straight lines from station to station.")
    message = "Stations with no coordinates have no distance"
    findings.note_names("assumed", message, (name for name in route if name not in located))
    kms = [0.0, *accumulate(max(length, _LEAST_KM) for length in lengths)]
    return {name: round(km, 2) for name, km in zip(placed, kms, strict=True)}


def _misplaced(network: Network, patterns: Patterns, stations: Sequence[str]) -> list[str]:
    """Those that are too far from each of their neighbours for every train between the two."""

    def is_too_far(here: str, there: str) -> bool:
        km = network.distance(here, there) or 0
        if not is_too_fast(km, 0):
            return False
        rides = (ride for way in ([here, there], [there, here]) for ride, _ in patterns.rides(way))
        slowest = max(rides, default=None)
        return slowest is not None and is_too_fast(km, slowest.minutes)

    too_far = [is_too_far(*leg) for leg in pairwise(stations)]
    inner = {k for k, (before, after) in enumerate(pairwise(too_far), 1) if before and after}
    # An end has one neighbour, and is at fault only if that neighbour is not.
    last = len(too_far)
    ends = {
        end
        for end, leg, neighbour in ((0, 0, 1), (last, -1, last - 1))
        if too_far and too_far[leg] and neighbour not in inner
    }
    return [stations[k] for k in sorted(inner | ends)]


def _as_given(patterns: Patterns, route: Sequence[str], findings: Findings) -> dict[str, float]:
    """Each train counts its km from its own start, so only the lengths of its legs are used."""
    position = {name: place for place, name in enumerate(route)}
    legs: dict[str, dict[str, list[float]]] = {name: {} for name in route}
    for trip in (trip for pattern in patterns.calling(*route) for trip in pattern.trips):
        for k, (here, there) in enumerate(pairwise(trip.stops)):
            if here != there and here in position and there in position:
                near, far = trip.visits[k].km, trip.visits[k + 1].km
                first, second = sorted((here, there), key=position.__getitem__)
                if near is not None and far is not None and near != far:
                    legs[second].setdefault(first, []).append(abs(far - near))
    known = {route[0]: 0.0}
    for name in route[1:]:
        guesses = [known[h] + km for h, kms in legs[name].items() if h in known for km in kms]
        if guesses and round(median(guesses), 2) > max(known.values()):
            known[name] = round(median(guesses), 2)
    if len(known) == 1:
        return {}
    findings.note("assumed", "Each station's km is the median of what the trains' rows give.")
    return known
