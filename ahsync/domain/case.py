"""A case: one line, its trains in either direction, and the flights at its transfer stations."""

from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

from ahsync.domain.errors import Notice

# Down follows the order of the stations. "Direction" is taken: it tells departures from arrivals.
Heading = Literal["down", "up"]
Subject = Literal["import", "counts"]
LinkKind = Literal["turnaround", "connection", "headway"]


@dataclass(frozen=True)
class Station:
    """A station of the line. A headway or transfer time left as None follows the parameters.

    `single_track` and `double_track` are about the segment to the next station. `tracks` serve
    all trains, and `tracks_down` and `tracks_up` those of one heading.
    """

    name: str
    km: float | None = None
    arrival_headway: int | None = None
    departure_headway: int | None = None
    tracks: int | None = None
    weight: float = 1.0
    min_transfer: int | None = None
    max_transfer: int | None = None
    min_arrival_transfer: int | None = None
    max_arrival_transfer: int | None = None
    single_track: bool = False
    tracks_down: int | None = None
    tracks_up: int | None = None
    double_track: bool = False

    @property
    def has_track_count(self) -> bool:
        return (self.tracks, self.tracks_down, self.tracks_up) != (None, None, None)


@dataclass(frozen=True)
class Call:
    """A train at a station, stopping or passing. Running times are to its next station.

    A train's first call has no arrival and its last no departure. Every other call has both,
    except a pass whose time is left to completion. `assumed` names the fields that completion
    filled in or widened.
    """

    station: str
    arrival: int | None
    departure: int | None
    stop: bool = True
    pure_run: int | None = None
    min_run: int | None = None
    max_run: int | None = None
    min_dwell: int | None = None
    max_dwell: int | None = None
    boarding: bool = True
    alighting: bool = True
    assumed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Train:
    """A run along the line, with at least two calls. `window` overrides the parameter.

    `comes_from` and `goes_to` name where it starts or ends beyond the case. None means here.
    It `continues` another train if the two are parts of one trip, as after a reversal.
    `operator` names the timetable that it is from, if that is not the one being planned.
    `public_number` is what the public calls it if that is not its name, or else "unnumbered".
    """

    name: str
    calls: tuple[Call, ...]
    window: int | None = None
    comes_from: str | None = None
    goes_to: str | None = None
    continues: str | None = None
    operator: str | None = None
    public_number: str | None = None

    @cached_property
    def times(self) -> tuple[int, ...]:
        """Departure, arrival, departure, ..., arrival: leg k runs from 2k to 2k + 1."""
        both = (time for call in self.calls for time in (call.arrival, call.departure))
        return tuple(time for time in both if time is not None)

    def arrival_at(self, station: str) -> int | None:
        """When passengers can get off at a station, if they can."""
        calls = (c for c in self.calls if c.station == station and c.stop and c.alighting)
        return next((call.arrival for call in calls), None)

    def departure_from(self, station: str) -> int | None:
        """When passengers can leave a station on this train, if they can."""
        calls = (c for c in self.calls if c.station == station and c.stop and c.boarding)
        return next((call.departure for call in calls), None)


@dataclass(frozen=True)
class Flight:
    """A flight that leaves for `cities` at `time`, or lands from them if `arriving`.

    `station` is its transfer station; None means the case's own.
    """

    name: str
    time: int
    cities: tuple[str, ...]
    arriving: bool = False
    station: str | None = None
    weight: float = 1.0


@dataclass(frozen=True)
class Link:
    """A turnaround or connection that every plan keeps, from an arrival to a departure.

    At a train's first or last call, the one time there serves. A side with no train is something
    outside the case, fixed at `time`. A `headway` keeps two trips apart beyond the line. An
    `assumed` connection is one that the timetable implies, and nobody stated.
    """

    kind: LinkKind
    from_train: str | None = None
    from_station: str | None = None
    to_train: str | None = None
    to_station: str | None = None
    time: int | None = None
    least: int | None = None
    most: int | None = None
    assumed: bool = False

    @property
    def always_binds(self) -> bool:
        """Headways and assumed connections bind only with `respect_network`."""
        return self.kind != "headway" and not self.assumed


@dataclass(frozen=True)
class StopCount:
    """The other riders who get on and off one train at one station, on an average day."""

    train: str
    station: str
    boardings: float = 0.0
    alightings: float = 0.0


@dataclass(frozen=True)
class ShowUp:
    """A share of departing travellers, and how long before take-off they want to be at the airport.

    They are spread evenly over the whole minutes from `least` to `most`.
    """

    least: int
    most: int
    share: float


@dataclass(frozen=True)
class Account:
    """What an import, or a file of counts, kept, assumed and left out. Its first notice sums it up.

    `fingerprints` has one for each part of the case, by its name, as that was at the time.
    """

    subject: Subject
    notices: tuple[Notice, ...]
    fingerprints: tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class Case:
    """Everything that is given. `flights` holds departing and arriving flights alike.

    `gtfs_date` is the day of the feed that the trains were imported from, if they were.
    `trips_left_out` counts the imported trips that serve the airport and are not on the line.

    Where trips to and from the airport were counted, `travellers_per_flight` is what they come to,
    and `travellers_on_line` is the share of them whose other end is a station of the line.

    `notices` are those of reading it this time. Its `accounts` are stored with it.
    """

    name: str
    transfer_station: str
    stations: tuple[Station, ...]
    trains: tuple[Train, ...]
    flights: tuple[Flight, ...]
    train_delays: tuple[int, ...] = ()
    flight_delays: tuple[int, ...] = ()
    synthetic: bool = False
    notices: tuple[Notice, ...] = field(default=(), compare=False)
    gtfs_date: date | None = None
    links: tuple[Link, ...] = ()
    riders: tuple[StopCount, ...] = ()
    show_up: tuple[ShowUp, ...] = ()
    travellers_per_flight: float | None = None
    travellers_on_line: float | None = None
    trips_left_out: int = 0
    accounts: tuple[Account, ...] = field(default=(), compare=False)

    @cached_property
    def position(self) -> dict[str, int]:
        """Each station's place on the line, from 0."""
        return {station.name: place for place, station in enumerate(self.stations)}

    @cached_property
    def departures(self) -> tuple[Flight, ...]:
        return tuple(flight for flight in self.flights if not flight.arriving)

    @cached_property
    def arrivals(self) -> tuple[Flight, ...]:
        return tuple(flight for flight in self.flights if flight.arriving)

    @cached_property
    def transfer_stations(self) -> tuple[str, ...]:
        """The case's transfer station and all others that have flights, in the line's order."""
        names = {self.transfer_station, *map(self.station_of, self.flights)}
        return tuple(sorted(names, key=self.position.__getitem__))

    @cached_property
    def feeders(self) -> tuple[Train, ...]:
        """The trains that set passengers down at a transfer station."""
        return tuple(
            train
            for train in self.trains
            if any(train.arrival_at(station) is not None for station in self.transfer_stations)
        )

    @cached_property
    def headings(self) -> tuple[Heading, ...]:
        """Those in which any train runs, down first."""
        return tuple(sorted({self.heading_of(train) for train in self.trains}))

    @cached_property
    def trips(self) -> tuple[tuple[int, ...], ...]:
        """The places of each whole trip's trains, in its order. Most trips are one train."""
        following = {train.continues: place for place, train in enumerate(self.trains)}
        later = {following.get(train.name) for train in self.trains}
        trips = [[place] for place in range(len(self.trains)) if place not in later]
        for trip in trips:
            while (place := following.get(self.trains[trip[-1]].name)) is not None:
                trip.append(place)
        return tuple(map(tuple, trips))

    def heading_of(self, train: Train) -> Heading:
        first, last = (self.position[train.calls[end].station] for end in (0, -1))
        return "up" if last < first else "down"

    def station(self, name: str) -> Station:
        return self.stations[self.position[name]]

    def station_of(self, flight: Flight) -> str:
        return flight.station or self.transfer_station
