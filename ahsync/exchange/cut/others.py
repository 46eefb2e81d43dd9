"""Other operators' timetables. Their trains join the network under its stations, and never move."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ahsync.domain.errors import refusal
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut.clocks import clock_at
from ahsync.exchange.network import Halt, Join, Line, Network, Trip, great_circle
from ahsync.storage.case.stations import Names
from ahsync.tables.cells import fold
from ahsync.tables.findings import Findings, count, some

# Two stops of one name or id are a station unless they are further apart than the first. With
# neither in common, they are one if they are within the second.
_NAMESAKES_KM, _SAME_PLACE_KM = 2.0, 0.25


def with_others(network: Network, line: Line, findings: Findings) -> Network:
    """A trip that is there already, with the same stops and times, is not added again."""
    for other in network.others:
        names = _station_names(other, network, line)
        _check_stations(other, names, line, findings)
        if other.gtfs_date:
            zone = network.zones.get(line.transfer) or network.zone
            zones = {names[station]: station_zone for station, station_zone in other.zones.items()}
            other = replace(other, zones=zones | ({line.transfer: zone} if zone else {}))
            other = clock_at(other, line.transfer).applied(other)
        renamed, late = (
            [
                replace(trip, stops=tuple(map(names.__getitem__, trip.stops)), operator=other.file)
                for trip in day_trips
            ]
            for day_trips in (other.trips, other.yesterday)
        )
        new = _not_among(renamed, network.trips)
        places = {number: place for place, number in enumerate(new, len(network.trips))}
        if again := len(renamed) - len(new):
            message = f"{count(again, 'trip')} of {other.file} that an earlier file has too"
            findings.note("merged", f"{message}, with the same stops and times, are read once.")
        network = replace(
            network,
            trips=[*network.trips, *(renamed[number] for number in new)],
            yesterday=[*network.yesterday, *(late[k] for k in _not_among(late, network.yesterday))],
            joins=[*network.joins, *_through(other.joins, places)],
        )
    return network


def _station_names(other: Network, network: Network, line: Line) -> dict[str, str]:
    """For each of the other's stations: ours of its name, else of its id, else at its place."""
    ours = Names([*network.stations(), *line.position])
    served = [name for name in dict.fromkeys(ours.names) if name in network.points]
    ids = grouped((station, key) for key, station in other.ids.items())

    def km(theirs: str, name: str) -> float:
        here, there = other.points.get(theirs), network.points.get(name)
        return great_circle(here, there) if here and there else 0

    def match(theirs: str) -> str:
        keys = ids.get(theirs, [theirs])
        known = ours.get(theirs), *(network.ids.get(key) or ours.get(key) for key in keys)
        near = (name for name in known if name and km(theirs, name) <= _NAMESAKES_KM)
        if found := next(near, None):
            return found
        nearest = min(served, key=lambda name: km(theirs, name), default=None)
        if nearest and theirs in other.points and km(theirs, nearest) <= _SAME_PLACE_KM:
            return nearest
        return f"{theirs} ({other.file})" if known[0] else theirs

    stations = {stop for trip in (*other.trips, *other.yesterday) for stop in trip.stops}
    return {station: match(station) for station in sorted(stations | other.zones.keys())}


def _check_stations(other: Network, names: dict[str, str], line: Line, findings: Findings) -> None:
    if not other.trips:
        raise refusal("It has no trains.", "Check the file.", other.file)
    if not (shared := {theirs: ours for theirs, ours in names.items() if ours in line.position}):
        message = f"None of its stations ({some(names, 4)}) is on the line, by id, name or place."
        remedy = f"Name them as the line does ({some(line.position, 4)}), or leave this file out."
        raise refusal(message, remedy, other.file)
    odd = [f"{theirs} = {ours}" for theirs, ours in shared.items() if fold(theirs) != fold(ours)]
    message = f"Stations of {other.file} that were matched by id or place"
    findings.note_names("merged", message, odd)


def _not_among(trips: Sequence[Trip], known: Sequence[Trip]) -> list[int]:
    """The places of the trips that are new. Times are read only where the stops are the same."""

    def journey(trip: Trip) -> tuple[object, ...]:
        return trip.stops, *[time for pair in trip.times for time in pair][1:-1]

    shared = {trip.stops for trip in trips} & {trip.stops for trip in known}
    seen = {journey(trip) for trip in known if trip.stops in shared}
    return [k for k, t in enumerate(trips) if t.stops not in shared or journey(t) not in seen]


def _through(joins: Sequence[Join], places: dict[int, int]) -> Iterator[Join]:
    """Trains that never move need no links, but a through train is still one."""
    for join in joins:
        if join.through and join.arrival.trip in places and join.departure.trip in places:
            arrival, departure = (Halt(places[n], k) for n, k in (join.arrival, join.departure))
            yield join._replace(arrival=arrival, departure=departure)
