"""Airport travellers: when they want to be at the airport, where they start, and their trains.

Those who land are the mirror image of those who take off, so one set of formulas serves both. For
them *the travellers' clock* runs backwards: it shows each minute times a `sign` of -1, and a ride
"leaves" where they really get off.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from ahsync.demand.assumptions import Assumptions
from ahsync.demand.losses import WaitLoss
from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.domain.case import Flight, ShowUp, Station
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.rules.events import Events

# A flight before this minute belongs to the end of the day.
END_OF_DAY = 3 * 60
# However few take today's trains, at most this many would take a perfect one for each of them.
_LARGEST_SCALE = 5
NO_RIDE = -1


class Rides(NamedTuple):
    """Rides between other stations and the airport. Each array is indexed by ride.

    `origin` is the other station's place on the line. `leaves` and `arrives` are the train's
    events there and at the airport.
    """

    origin: Ints
    leaves: Ints
    arrives: Ints

    def only(self, kept: Ints | Mask) -> "Rides":
        return Rides(self.origin[kept], self.leaves[kept], self.arrives[kept])


class Origins(NamedTuple):
    """Where travellers come from. Each array is indexed by a station's place on the line.

    `share` sums to 1 unless there are no origins, and `fastest` is today's fastest ride.
    """

    share: Floats
    fastest: Ints

    @property
    def places(self) -> Ints:
        return np.flatnonzero(self.share)


class Choices(NamedTuple):
    """Each traveller's best ride, or NO_RIDE, and their wait. Indexed by station and deadline."""

    ride: Ints
    wait: Ints


class Totals(NamedTuple):
    """What a timetable means for some travellers: the minutes that they lose, and their numbers."""

    minutes_lost: float
    by_train: float
    without_train: float
    everybody: float

    @classmethod
    def summed(cls, groups: Iterable["Totals"]) -> "Totals":
        by_figure = zip(cls(0, 0, 0, 0), *groups, strict=True)
        return cls(*(float(sum(figures)) for figures in by_figure))


@dataclass(frozen=True)
class Travellers:
    """The travellers of the departing flights of one transfer station, or of its arriving ones.

    `transfers` are the shortest and the longest transfer there. A `kept_scale` stands in for the
    scale that these flights would give.
    """

    today: Events
    station: str
    arriving: bool
    flights: tuple[Flight, ...]
    transfers: tuple[int, int]
    todays_rides: Rides
    origins: Origins
    assumptions: Assumptions
    kept_scale: float | None = None

    @property
    def sign(self) -> int:
        return -1 if self.arriving else 1

    @property
    def loss(self) -> WaitLoss:
        return WaitLoss(self.assumptions.longest_wait, self.assumptions.elastic_demand)

    @property
    def deadlines(self) -> Ints:
        """The minutes by which any of them want to be at the airport's station, in rising order."""
        return self._wanted[0]

    @cached_property
    def people(self) -> Floats:
        """For each deadline, those who would take a train if it suited them perfectly."""
        return self.assumptions.travellers_per_flight * self.scale * self._wanted[1]

    @cached_property
    def scale(self) -> float:
        """How many would take a perfect train, for each who takes one of today's."""
        if self.kept_scale is not None:
            return self.kept_scale
        wanted = self._wanted[1]
        if not (self.loss.elastic and wanted.any() and self.origins.share.any()):
            return 1.0
        by_train = self.origins.share @ self.loss.share_by_train(self.todays_choices.wait) @ wanted
        return 1 / max(float(by_train / wanted.sum()), 1 / _LARGEST_SCALE)

    @cached_property
    def todays_choices(self) -> Choices:
        return self.choices(self.todays_rides, self.today.today)

    def with_flights(self, flights: Sequence[Flight]) -> Self:
        """The travellers of a draft's flights. Today's trains decided the scale, so it stays."""
        return replace(self, flights=tuple(flights), kept_scale=self.scale)

    def rides(self, events: Events, is_stop: Mask | None = None) -> Rides:
        """A timetable's rides for them. `is_stop` stands in for its own, to try extra stops."""
        return rides_of(events, self.station, self.arriving, is_stop)

    def choices(self, rides: Rides, minutes: Ints, arrival_minutes: Ints | None = None) -> Choices:
        """Each takes the ride that lets them leave last and be in time, as a journey planner would.

        Their wait is the time from its departure to their deadline, less today's fastest ride.
        `minutes` has the time of each event. With `arrival_minutes`, rides arrive at those instead.
        """
        leaves = self.sign * minutes[rides.leaves]
        arrives = (
            self.sign * (minutes if arrival_minutes is None else arrival_minutes)[rides.arrives]
        )
        shape, longest = (len(self.origins.share), len(self.deadlines)), self.loss.longest
        choices = Choices(np.full(shape, NO_RIDE), np.full(shape, longest))
        for origin in self.origins.places:
            if len(from_here := np.flatnonzero(rides.origin == origin)):
                best = _last_to_leave(leaves[from_here], arrives[from_here], self.deadlines)
                wait = self.deadlines - leaves[from_here[best]] - self.origins.fastest[origin]
                is_usable = (best != NO_RIDE) & (wait < longest)
                choices.ride[origin, is_usable] = from_here[best[is_usable]]
                choices.wait[origin, is_usable] = wait[is_usable]
        return choices

    def totals(self, waits: Ints) -> Totals:
        """Sum over all of them, given their waits by station and deadline."""
        share, people, loss = self.origins.share, self.people, self.loss
        return Totals(
            minutes_lost=float(share @ loss.minutes(waits) @ people),
            by_train=float(share @ loss.share_by_train(waits) @ people),
            without_train=float(share @ (waits >= loss.longest) @ people),
            everybody=float(share.sum() * people.sum()),
        )

    @cached_property
    def _wanted(self) -> tuple[Ints, Floats]:
        """The deadlines, and how many have each if an average flight has one traveller."""
        if not self.flights:
            return flat([]), np.empty(0)
        times = self.sign * flat([map(time_in_day, self.flights)])
        weights = np.array([flight.weight for flight in self.flights], dtype=float)
        by_margin = self._margin_shares()
        margins = np.flatnonzero(by_margin)
        deadlines, place = np.unique((times[:, None] - margins).ravel(), return_inverse=True)
        people = np.outer(weights / (weights.mean() or 1), by_margin[margins])
        return deadlines, np.bincount(place, people.ravel()).astype(float)

    def _margin_shares(self) -> Floats:
        """For each number of minutes between train and flight, the share who want that margin.

        The margins are spread. With a single one, an optimizer would park trains on that minute.
        """
        shortest, longest = self.transfers
        spread, given = self.assumptions.show_up_spread, self.today.case.show_up
        if self.arriving or (spread is None and not given):
            bands: Sequence[ShowUp] = [ShowUp(shortest, (shortest + longest) // 2, 1)]
        else:
            bands = given or [ShowUp(shortest, shortest + (spread or 0), 1)]
        shares = np.zeros(max(shortest, *(band.most for band in bands)) + 1)
        for band in bands:
            margins = np.arange(band.least, band.most + 1).clip(shortest)
            np.add.at(shares, margins, band.share / len(margins))
        return shares / (shares.sum() or 1)


def time_in_day(flight: Flight) -> int:
    """A flight's minute. One that leaves just after midnight is reached by the evening's trains."""
    return flight.time + MINUTES_PER_DAY * (flight.time < END_OF_DAY)


def rides_of(events: Events, station: str, arriving: bool, is_stop: Mask | None = None) -> Rides:
    """All rides to a station, or from it if `arriving`. They come train by train."""
    is_stop = events.is_stop if is_stop is None else is_stop
    at_airport = is_stop & (events.station == events.case.position[station])
    at_airport &= events.is_departure == arriving
    airport_event = np.full(len(events.first), -1)  # by train
    airport_event[events.train[at_airport]] = np.flatnonzero(at_airport)
    elsewhere = np.flatnonzero(is_stop & (events.is_departure != arriving))
    airport = airport_event[events.train[elsewhere]]
    is_ride = (airport >= 0) & ((elsewhere > airport) if arriving else (elsewhere < airport))
    return Rides(events.station[elsewhere], elsewhere, airport).only(is_ride)


def origins_of(today: Events, rides: Rides) -> Origins:
    """The stations that have a ride today, with shares from the best evidence that the case has.

    That is the stations' weights if they differ, then counted boardings, then the number of rides.
    """
    case = today.case
    ride_counts = np.bincount(rides.origin, minlength=len(case.stations))
    sizes = np.array([station.weight for station in case.stations]) * (ride_counts > 0)
    if not has_origin_weights(today.case.stations):
        places = flat([[case.position[count.station] for count in case.riders]])
        boardings = np.bincount(places, [count.boardings for count in case.riders], len(sizes))
        sizes = boardings * (ride_counts > 0) if boardings @ ride_counts else ride_counts
    durations = abs(today.today[rides.arrives] - today.today[rides.leaves])
    fastest = np.full(len(sizes), durations.max(initial=0))
    np.minimum.at(fastest, rides.origin, durations)
    return Origins(sizes / (sizes.sum() or 1), fastest)


def has_origin_weights(stations: Sequence[Station]) -> bool:
    return len({station.weight for station in stations}) > 1


def _last_to_leave(leaves: Ints, arrives: Ints, deadlines: Ints) -> Ints:
    """For each deadline, the ride that leaves last of those that arrive in time, or NO_RIDE."""
    by_arrival = np.argsort(arrives, kind="stable")
    leaves = leaves[by_arrival]
    is_latest_yet = leaves == np.maximum.accumulate(leaves)
    contenders = by_arrival[is_latest_yet]
    in_time = np.searchsorted(arrives[contenders], deadlines, side="right")
    return np.append(NO_RIDE, contenders)[in_time]
