"""Visits: the trains' times at a transfer station, on which connections with flights depend.

An *interchange* is the departing, or the arriving, flights of one transfer station. A train visits
it with its arrival if the flights depart, and with its departure if they arrive. A possible extra
stop visits it with its follower (see `patterns`).
"""

from typing import NamedTuple

import numpy as np

from ahsync.analysis.connections import Interchange
from ahsync.domain.arrays import Ints, flat
from ahsync.model.network import Network
from ahsync.model.patterns import Follower
from ahsync.model.railway import Railway
from ahsync.rules.events import other_end


class Visits(NamedTuple):
    """The visits to one interchange. Every field is by visit.

    A visit takes place at `minute` plus the move of its `node`, if that move is at least
    `least_move`. Below that, it is an extra stop that is not made.
    """

    event: Ints  # the train's arrival or departure, never a follower
    node: Ints
    minute: Ints
    least_move: Ints

    def only(self, places: Ints) -> "Visits":
        return Visits(*(field[places] for field in self))


def visits_to(interchange: Interchange, railway: Railway, network: Network) -> Visits:
    """The trains that stop for an interchange, and then the extra stops that may be made there."""
    stopping = [
        int(first) + interchange.event_of(train)
        for first, train in zip(railway.events.first, railway.trains, strict=True)
        if interchange.minute_of(train) is not None
    ]
    followers = _followers_at(interchange, railway)
    extra = {event: f.real_event for event, f in followers.items() if not f.surplus}
    return _visits(railway, network, flat([stopping, extra.values()]), flat([stopping, extra]))


def surpluses_at(
    interchange: Interchange, railway: Railway, network: Network
) -> tuple[Visits, list[float]]:
    """The visits whose weight an extra stop elsewhere would raise, and by how much for each."""
    followers = {e: f for e, f in _followers_at(interchange, railway).items() if f.surplus}
    real = flat([[follower.real_event for follower in followers.values()]])
    surplus = [follower.surplus for follower in followers.values()]
    return _visits(railway, network, real, flat([followers])), surplus


def approaches_to(visits: Visits, railway: Railway, network: Network) -> Visits:
    """The same trains at the other end of the segment of their visit. Extra stops are left out."""
    is_no_follower = visits.node == railway.node[visits.event]
    events = other_end(visits.event[is_no_follower])
    return _visits(railway, network, events, events)


def _followers_at(interchange: Interchange, railway: Railway) -> dict[int, Follower]:
    return {
        event: follower
        for event, follower in railway.followers.items()
        if follower.station == interchange.station and follower.is_departure == interchange.arriving
    }


def _visits(railway: Railway, network: Network, real: Ints, scored: Ints) -> Visits:
    """Visits from each one's event of a train, and the event to score: the same, or a follower."""
    node = railway.node[scored]
    low = network.low[node]
    least_move = np.where(real == scored, low, np.maximum(low, 1))
    return Visits(real, node, railway.minute[scored], least_move)
