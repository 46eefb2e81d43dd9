"""Airport travellers: when they want to be at the airport, where they start, and their trains.

Those who land are the mirror image of those who take off, so for them the clock runs backwards:
`sign` is -1, and a ride "leaves" where they get off.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ahsync.analysis.connections import Interchange
from ahsync.domain.arrays import Floats, Ints, flat
from ahsync.domain.case import Case, Train
from ahsync.rules.events import Events


class Rides(NamedTuple):
    """The trains between one station and the airport, by their events at the two."""

    leaves: Ints
    arrives: Ints


class Origin(NamedTuple):
    """A station's share of the travellers, and today's fastest ride from it."""

    share: float
    fastest: int


class Travellers:
    """Those of one interchange, at one traveller for an average flight.

    `counts` says how many want to be at the airport's station by each of the `deadlines`.
    """

    def __init__(self, interchange: Interchange, today: Events) -> None:
        self.interchange, self.sign = interchange, -1 if interchange.arriving else 1
        weights = np.array([flight.weight for flight in interchange.flights], dtype=float)
        times = self.sign * flat([[flight.time for flight in interchange.flights]])
        ideal = (interchange.shortest + interchange.longest) // 2
        margins = np.arange(interchange.shortest, ideal + 1)
        self.deadlines, place = np.unique((times[:, None] - margins).ravel(), return_inverse=True)
        each = weights / (weights.mean() or 1) / len(margins)
        self.counts: Floats = np.bincount(place, np.repeat(each, len(margins))).astype(float)
        self.todays_rides = self.rides(today, enumerate(today.case.trains))
        self.origins = self._origins(today.case, self.sign * today.today)

    def rides(self, events: Events, trains: Iterable[tuple[int, Train]]) -> dict[str, Rides]:
        """For each station. `trains` come with their places, and may have extra stops."""
        found, interchange = defaultdict(list), self.interchange
        for number, train in trains:
            if interchange.minute_of(train) is not None:
                first = int(events.first[number])
                airport = first + interchange.event_of(train)
                places = {call.station: place for place, call in enumerate(train.calls)}
                for call in interchange.served_calls(train):
                    there = first + 2 * places[call.station] - interchange.arriving
                    found[call.station].append((there, airport))
        return {station: Rides(*flat(own).reshape(-1, 2).T) for station, own in found.items()}

    def losses(self, origin: Origin, leaves: Ints, arrives: Ints) -> tuple[Floats, Ints]:
        """The minutes that a traveller with each deadline loses, and their ride, or -1 for none.

        Each takes the ride that lets them leave last. Both times count on the travellers' clock.
        """
        longest = self.interchange.parameters.longest_wait
        if not len(leaves):
            return np.full(len(self.deadlines), float(longest)), np.full_like(self.deadlines, -1)
        by_arrival = np.argsort(arrives, kind="stable")
        latest = np.maximum.accumulate(leaves[by_arrival])
        best = np.maximum.accumulate((leaves[by_arrival] == latest) * np.arange(len(latest)))
        in_time = np.searchsorted(arrives[by_arrival], self.deadlines, side="right") - 1
        lost = np.where(in_time < 0, longest, self.deadlines - latest[in_time] - origin.fastest)
        ride = np.where(lost < longest, by_arrival[best[in_time]], -1)
        return np.minimum(lost, longest).astype(float), ride

    def _origins(self, today: Case, times: Ints) -> dict[str, Origin]:
        rides, has_weights = self.todays_rides, len({s.weight for s in today.stations}) > 1
        sizes = {s: today.station(s).weight if has_weights else len(rides[s].leaves) for s in rides}
        return {
            station: Origin(
                sizes[station] / sum(sizes.values()), int(min(times[arrives] - times[leaves]))
            )
            for station, (leaves, arrives) in rides.items()
            if sizes[station]
        }


def lead_times(interchange: Interchange, case: Case, station: str) -> list[int | None]:
    """For each flight, how long before it one must leave a station, with the shortest transfer.

    After a landing, it is how long until one gets there. None is a flight with no train in time,
    or with one that means more than the longest wait at the airport.
    """
    events = Events(case)
    travellers = Travellers(interchange, events)
    sign, rides = travellers.sign, travellers.todays_rides.get(station, Rides(flat([]), flat([])))
    leaves, arrives = (sign * events.today[end] for end in rides)
    leads = []
    for flight in interchange.flights:
        spare = sign * flight.time - interchange.shortest - arrives
        usable = leaves[(spare >= 0) & (spare <= interchange.parameters.longest_wait)]
        leads.append(sign * flight.time - int(usable.max()) if len(usable) else None)
    return leads
