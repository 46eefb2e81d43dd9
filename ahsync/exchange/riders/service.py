"""The journeys on which people were counted, and which of their stops are the case's trains.

A new import knows every trip of the timetable, also beyond the line. A case knows only its own.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from ahsync.domain.case import Case, Train
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut.account import BY_ROAD
from ahsync.exchange.cut.clocks import PREVIOUS_DAY
from ahsync.exchange.cut.railway import Traffic
from ahsync.exchange.network import Halt, Trip


class Stop(NamedTuple):
    """A journey at a station. `trains` are those of the case that make this stop."""

    station: str
    arrival: int
    departure: int
    picks_up: bool
    sets_down: bool
    trains: frozenset[str]


class Part(NamedTuple):
    """A train of the case, and the places of its first and last stop among a journey's."""

    train: str
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class Journey:
    """A train from its start to its end. `names` are what people call it, and `ids` a feed's."""

    names: tuple[str, ...]
    ids: tuple[str, ...]
    stops: tuple[Stop, ...]

    @cached_property
    def places(self) -> dict[str, list[int]]:
        """For each of its trains in the case, the places of that train's stops."""
        stops = enumerate(self.stops)
        return grouped((train, place) for place, stop in stops for train in sorted(stop.trains))

    def parts(self, first: int, last: int) -> Iterator[Part]:
        """What a ride between two of its stops shares with the case's trains. It may be a stop."""
        for train, places in self.places.items():
            if within := [place for place in places if first <= place <= last]:
                yield Part(train, within[0], within[-1])


@dataclass(frozen=True)
class Service:
    """`stop_ids` gives the station of each id. Only a new import has the `whole` timetable."""

    journeys: Sequence[Journey]
    stations: Sequence[str]
    whole: bool
    stop_ids: Mapping[str, str] = field(default_factory=dict)


def service_of_case(case: Case) -> Service:
    journeys = []
    for places in case.trips:
        trains = [case.trains[place] for place in places]
        if not trains[0].name.endswith(PREVIOUS_DAY):  # today's late trains have those riders
            stops = (stop for train in trains for stop in _stops_of_train(train))
            journeys.append(Journey(tuple(t.name for t in trains), (), _one_for_each_stay(stops)))
    return Service(journeys, list(case.position), whole=False)


def service_of_import(traffic: Traffic) -> Service:
    network, absent = traffic.account.network, traffic.account.absent
    trains_at = grouped(
        (Halt(piece.number, pick), run.name)
        for run in traffic.runs
        for piece in run.pieces
        for pick in piece.picks
    )
    wanted = {
        number: trip
        for number, trip in enumerate(network.trips)
        if trip.passengers and absent.get(number) != BY_ROAD
        if (number not in absent or trip.is_of_the_day) and not trip.name.endswith(PREVIOUS_DAY)
    }
    # A train of the case that the timetable writes as several trips is one journey.
    following = {
        join.arrival.trip: join.departure.trip
        for join in network.joins
        if join.through and {*trains_at[join.arrival]} & {*trains_at[join.departure]}
    }
    journeys = []
    for start in sorted(wanted.keys() - following.values()):
        chain = [start]
        while (number := following.get(chain[-1])) in wanted and number not in chain:
            chain.append(number)
        stops = (stop for n in chain for stop in _stops_of_trip(n, wanted[n], trains_at))
        names = tuple(dict.fromkeys(wanted[number].name for number in chain))
        ids = tuple(filter(None, (wanted[number].key for number in chain)))
        journeys.append(Journey(names, ids, _one_for_each_stay(stops)))
    stations = [*traffic.account.line.position, *(s for trip in network.trips for s in trip.stops)]
    return Service(
        journeys, list(dict.fromkeys([*stations, *network.ids.values()])), True, network.ids
    )


def _stops_of_train(train: Train) -> Iterator[Stop]:
    minute, trains = train.times[0], frozenset([train.name])
    for call in train.calls:
        if call.stop:
            arrival, minute = _both_times(call.arrival, call.departure, minute)
            picks_up = call.boarding and call.departure is not None
            sets_down = call.alighting and call.arrival is not None
            yield Stop(call.station, arrival, minute, picks_up, sets_down, trains)


def _stops_of_trip(number: int, trip: Trip, trains_at: Mapping[Halt, list[str]]) -> Iterator[Stop]:
    minute = next((time for times in trip.times for time in times if time is not None), 0)
    for place, (station, visit) in enumerate(zip(trip.stops, trip.visits, strict=True)):
        if visit.terms.stop:
            arrival, minute = _both_times(*trip.times[place], minute)
            trains = frozenset(trains_at.get(Halt(number, place), ()))
            yield Stop(
                station, arrival, minute, visit.terms.boarding, visit.terms.alighting, trains
            )


def _both_times(arrival: int | None, departure: int | None, before: int) -> tuple[int, int]:
    """One time serves for both, and a stop with none has that of the stop before."""
    known = [time for time in (arrival, departure) if time is not None] or [before]
    return known[0], known[-1]


def _one_for_each_stay(stops: Iterable[Stop]) -> tuple[Stop, ...]:
    """A train that reverses, or changes its number, has two rows at one station."""
    merged = []
    for station, group in groupby(stops, lambda stop: stop.station):
        stay = list(group)
        picks_up, sets_down = any(s.picks_up for s in stay), any(s.sets_down for s in stay)
        trains = frozenset().union(*(stop.trains for stop in stay))
        merged.append(
            Stop(station, stay[0].arrival, stay[-1].departure, picks_up, sets_down, trains)
        )
    return tuple(merged)
