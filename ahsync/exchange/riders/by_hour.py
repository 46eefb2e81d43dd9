"""Trips between stations, or entries at a station, shared equally among their hour's trains."""

from collections.abc import Mapping

from ahsync.domain.case import Case
from ahsync.domain.grouping import grouped
from ahsync.exchange.riders.account import Fate, Placement
from ahsync.exchange.riders.airport import AirportTrips
from ahsync.exchange.riders.reading import Counts
from ahsync.exchange.riders.rides import Leg, Ride, Rides, hour_of
from ahsync.exchange.riders.service import Service


def place_trips(
    counts: Counts,
    stations: Mapping[str, str],
    rides: Rides,
    case: Case,
    placement: Placement,
) -> AirportTrips:
    """Put everyone in the placement. Trips to and from the airport are kept apart, and returned."""
    airport, airports, hours = AirportTrips(), case.transfer_stations, set[int]()
    for hour, *names, people in counts.rows.select("hour", "origin", "destination", "trips").rows():
        origin, destination = map(stations.get, names)
        unknown = [name for name in dict.fromkeys(names) if name not in stations]
        if origin and origin == destination:
            placement.add(Fate.NOWHERE, people)
        elif origin in airports or destination in airports:
            is_departing = destination in airports
            airport.add(origin if is_departing else destination, is_departing, people)
            placement.add(Fate.UNKNOWN_STATION if unknown else Fate.AIRPORT, people, *unknown)
        elif not (origin and destination):
            placement.add(Fate.UNKNOWN_STATION, people, *unknown)
        else:
            hours.add(hour)
            if legs := rides.legs(hour, origin, destination):
                _place_trip(origin, list(legs), people, placement)
            else:
                placement.add(Fate.NO_TRAIN, people, origin)
    _mark_counted(case, hours, placement)
    return airport


def _place_trip(origin: str, legs: list[Leg], people: float, placement: Placement) -> None:
    """People choose a train for each leg independently, so the shares of the legs multiply."""
    wholly = never = 1.0
    for rides in legs:
        shares = [_board(ride, people / len(rides), placement) for ride in rides]
        wholly *= shares.count(Fate.RIDING) / len(rides)
        never *= shares.count(Fate.ELSEWHERE) / len(rides)
    placement.add(Fate.RIDING, people * wholly)
    placement.add(Fate.PARTLY, people * (1 - wholly - never))
    placement.add(Fate.ELSEWHERE, people * never, origin)


def _board(ride: Ride, people: float, placement: Placement) -> Fate:
    """People board and alight where their ride enters and leaves each train of the case."""
    stops, covered = ride.journey.stops, 0
    for train, first, last in ride.journey.parts(ride.first, ride.last):
        if first < last:
            placement.boardings[train, stops[first].station] += people
            placement.alightings[train, stops[last].station] += people
            covered += last - first
    if covered >= ride.last - ride.first:
        return Fate.RIDING
    return Fate.PARTLY if covered else Fate.ELSEWHERE


def place_entries(
    counts: Counts, stations: Mapping[str, str], service: Service, case: Case, placement: Placement
) -> None:
    """Entries do not say where people go, so all trains that pick up there get a share."""
    departures = grouped(
        ((hour_of(stop.departure), stop.station), (journey, place))
        for journey in service.journeys
        for place, stop in enumerate(journey.stops[:-1])
        if stop.picks_up
    )
    for hour, name, people in counts.rows.select("hour", "station", "entries").rows():
        if not (station := stations.get(name)):
            placement.add(Fate.UNKNOWN_STATION, people, name)
            continue
        if not (leaving := departures[hour, station] or departures[(hour + 1) % 24, station]):
            placement.add(Fate.NO_TRAIN, people, station)
        for journey, place in leaving:
            share, parts = people / len(leaving), journey.parts(place, len(journey.stops) - 1)
            if trains := [part.train for part in parts if part.first == place < part.last]:
                placement.boardings[trains[0], station] += share
                placement.add(Fate.RIDING, share)
            else:
                placement.add(Fate.ELSEWHERE, share, station)
    _mark_counted(case, set(counts.rows["hour"]), placement)


def _mark_counted(case: Case, hours: set[int], placement: Placement) -> None:
    """A file may cover the peaks alone. A train in none of its hours is uncounted, not empty."""
    for train in case.trains:
        if not hours.isdisjoint(map(hour_of, train.times)):
            placement.counted_trains.add(train.name)
