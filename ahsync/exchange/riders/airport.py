"""What counted trips to and from the airport say: how many travellers there are, and from where."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from ahsync.domain.case import Case
from ahsync.domain.parameters import DECLARATIONS
from ahsync.exchange.riders.account import people, percent
from ahsync.tables.findings import Findings, count, some

Ends = dict[str | None, float]  # trips by their other station, which is None if it is unknown


@dataclass
class AirportTrips:
    """The trips of those who come for a `departing` flight, or leave from an `arriving` one."""

    departing: Ends = field(default_factory=lambda: defaultdict(float))
    arriving: Ends = field(default_factory=lambda: defaultdict(float))

    def add(self, station: str | None, is_departing: bool, trips: float) -> None:
        (self.departing if is_departing else self.arriving)[station] += trips

    def at(self, station: str) -> float:
        return self.departing.get(station, 0) + self.arriving.get(station, 0)


def with_travellers(case: Case, trips: AirportTrips, findings: Findings) -> Case:
    """The case with its stations' weights, its travellers for each flight and the line's share."""
    everyone = sum(trips.departing.values()) + sum(trips.arriving.values())
    if not (on_line := sum(map(trips.at, case.position))):
        message = "The counts have no trip between the airport and the line's other stations."
        findings.warn(message, "The travellers' number and origins are not taken from them.")
        return case
    if any(station.weight != 1 for station in case.stations):
        message = "The stations' weights that the case had were replaced by counted airport trips."
        findings.warn(message, "To keep them, put them back in stations.csv.")
    stations = [replace(s, weight=round(trips.at(s.name), 2)) for s in case.stations]
    largest = sorted(stations, key=lambda station: -station.weight)[:3]
    origins = some(f"{s.name} ({people(s.weight)})" for s in largest if s.weight)
    findings.note(
        "kept",
        f"Of {people(everyone)} trips to and from the airport, {people(on_line)} "
        f"({percent(on_line, everyone)}) have their other end on the line. They are the stations' "
        f"weights, and the largest origins are {origins}.",
    )
    return replace(
        case,
        stations=tuple(stations),
        travellers_per_flight=_per_flight(case, trips, findings),
        travellers_on_line=round(on_line / everyone, 4),
    )


def without_travellers(case: Case) -> Case:
    """The case without what counted airport trips gave it. Weights from elsewhere stay."""
    if case.travellers_on_line is None:
        return case
    stations = tuple(replace(station, weight=1.0) for station in case.stations)
    return replace(case, stations=stations, travellers_per_flight=None, travellers_on_line=None)


def _per_flight(case: Case, trips: AirportTrips, findings: Findings) -> float | None:
    """Trips count only for a kind of flight that the case lists, and in a direction that it has."""
    sides = []
    if case.departures:
        sides.append((_served(case, trips.departing, 1), "to"))
    if case.arrivals:
        sides.append((_served(case, trips.arriving, -1), "from"))
    # A file may count only those who come to the airport, or only those who leave it.
    flights = {"to": len(case.departures), "from": len(case.arrivals)}
    sides = [(amount, way) for amount, way in sides if amount]
    if not sides:
        message = "No counted airport trip goes the way of the case's trains and flights."
        findings.warn(message, "The number of travellers is not taken from the counts.")
        return None
    travellers, listed = sum(amount for amount, _ in sides), sum(flights[way] for _, way in sides)
    figure = round(travellers / listed, 2)
    basis = (
        f"{people(travellers)} trips {' and '.join(way for _, way in sides)} the airport, for "
        f"{count(listed, 'flight')}"
    )
    if figure > DECLARATIONS["travellers_per_flight"].high:
        message = f"The counts give too many travellers for each flight to be used: {basis}."
        findings.warn(message, "Check that the flights and the counts are those of one whole day.")
        return None
    findings.note("kept", f"The counts give {figure:g} travellers per flight: {basis}.")
    message = "Everyone who uses the airport's station was taken for a traveller, its staff too."
    findings.note("assumed", message)
    return figure


def _served(case: Case, trips: Ends, step: int) -> float:
    """The trips at stations that some train serves before an airport, or after it (`step` -1)."""
    stations = set[str]()
    for places in case.trips:
        calls = [call for place in places for call in case.trains[place].calls if call.stop][::step]
        airports = [k for k, call in enumerate(calls) if call.station in case.transfer_stations]
        stations.update(call.station for call in calls[: max(airports, default=0)])
    return sum(trips.get(station, 0) for station in sorted(stations))
