"""Which trains connect with which flights, and what each connection is worth."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from ahsync.analysis.delays import holding_chances
from ahsync.domain.case import Call, Case, Flight, Train
from ahsync.domain.objectives import Transfer
from ahsync.domain.parameters import Parameters
from ahsync.rules.agreement import transfer_range


class Connection(NamedTuple):
    """A synchronization. `minute` is the train's time at the transfer station."""

    train: str
    flight: Flight
    station: str
    minute: int
    transfer: int
    spare: int
    business_penalty: float
    leisure_penalty: float
    origin_weight: float
    chance: float

    @property
    def weight(self) -> float:
        return self.origin_weight * self.flight.weight

    @property
    def penalty(self) -> float:
        return self.business_penalty + self.leisure_penalty


class Interchange:
    """The departing, or the arriving, flights of one transfer station.

    It values any minute of a train there. Demand, arrivals, several airports and delays all
    come down to that one score for each minute.
    """

    def __init__(self, case: Case, parameters: Parameters, station: str, arriving: bool) -> None:
        self.case, self.parameters = case, parameters
        self.station, self.arriving = station, arriving
        self.shortest, self.longest = transfer_range(case, parameters, station, arriving)
        flights = case.arrivals if arriving else case.departures
        here = (flight for flight in flights if case.station_of(flight) == station)
        self.flights = sorted(here, key=lambda flight: flight.time)
        self._times = [flight.time for flight in self.flights]
        self._chances = holding_chances(case, parameters, arriving)
        transfers = range(self.shortest, self.longest + 1)
        self._penalties = list(map(self.penalties, transfers))

    @property
    def transfers(self) -> list[Transfer]:
        """Each transfer that makes a connection, from the shortest to the longest."""
        return [
            Transfer(self.shortest + spare, spare, sum(penalties), self.chance(spare))
            for spare, penalties in enumerate(self._penalties)
        ]

    def minute_of(self, train: Train) -> int | None:
        """When the train exchanges passengers with these flights, if it does."""
        if self.arriving:
            return train.departure_from(self.station)
        return train.arrival_at(self.station)

    def event_of(self, train: Train) -> int:
        """Where that minute stands in a complete train's `times`."""
        call = [call.station for call in train.calls].index(self.station)
        return 2 * call if self.arriving else 2 * call - 1

    def served_calls(self, train: Train) -> list[Call]:
        """The stops where these flights' passengers can join the train, or leave it."""
        here = [call.station for call in train.calls].index(self.station)
        if self.arriving:
            return [call for call in train.calls[here + 1 :] if call.stop and call.alighting]
        return [call for call in train.calls[:here] if call.stop and call.boarding]

    def window_of(self, flight: Flight) -> tuple[int, int]:
        """The first and last minute of a train that connects with the flight (equations 1, 2)."""
        if self.arriving:
            return flight.time + self.shortest, flight.time + self.longest
        return flight.time - self.longest, flight.time - self.shortest

    def penalties(self, transfer: int) -> tuple[float, float]:
        """The business and the leisure penalty of a transfer time (equations 25-27)."""
        settings = self.parameters
        excess = transfer - (self.shortest + self.longest) / 2
        if settings.penalty_as_printed:
            excess = -excess
        return (
            settings.v1 * settings.business_share * max(excess, 0),
            settings.v2 * (1 - settings.business_share) * max(-excess, 0),
        )

    def origin_weight(self, train: Train) -> float:
        """The heaviest origin, not their sum: with weights of 1, a connection then counts once."""
        origins = (self.case.station(call.station).weight for call in self.served_calls(train))
        return max(origins, default=1.0)

    def chance(self, spare: int) -> float:
        """That a connection holds, with these minutes above the shortest transfer."""
        return self._chances[min(spare, len(self._chances) - 1)]

    def reached(self, minute: int) -> list[Flight]:
        """The flights that connect with a train at that minute."""
        sign = -1 if self.arriving else 1
        first, last = sorted((minute + sign * self.shortest, minute + sign * self.longest))
        return self.flights[bisect_left(self._times, first) : bisect_right(self._times, last)]

    def connections(self, train: Train, minute: int) -> Iterator[Connection]:
        """The synchronizations that the train has if it is here at that minute (equation 21)."""
        origin_weight = self.origin_weight(train)
        for flight in self.reached(minute):
            transfer = abs(flight.time - minute)
            spare = transfer - self.shortest
            yield Connection(
                train.name,
                flight,
                self.station,
                minute,
                transfer,
                spare,
                *self._penalties[spare],
                origin_weight=origin_weight,
                chance=self.chance(spare),
            )


def interchanges(case: Case, parameters: Parameters) -> list[Interchange]:
    """Every interchange that has flights, departures first."""
    every = (
        Interchange(case, parameters, station, arriving)
        for arriving in (False, True)
        for station in case.transfer_stations
    )
    return [interchange for interchange in every if interchange.flights]


def find_connections(case: Case, parameters: Parameters) -> list[Connection]:
    return [
        connection
        for interchange in interchanges(case, parameters)
        for train in case.trains
        if (minute := interchange.minute_of(train)) is not None
        for connection in interchange.connections(train, minute)
    ]


def served_flights(case: Case, parameters: Parameters) -> set[Flight]:
    return {
        flight
        for interchange in interchanges(case, parameters)
        for minute in {interchange.minute_of(train) for train in case.trains}
        if minute is not None
        for flight in interchange.reached(minute)
    }


def direction_of(arriving: bool) -> str:
    return "arrivals" if arriving else "departures"


def is_optimized(arriving: bool, parameters: Parameters) -> bool:
    return parameters.direction in ("both", direction_of(arriving))


def required_flights(today: Case, parameters: Parameters) -> list[Flight]:
    """The flights that the planner wants served, whatever else it costs."""
    served = served_flights(today, parameters) if parameters.keep_covered else set()
    return [f for f in today.flights if f in served or f.name in parameters.keep_flights]
