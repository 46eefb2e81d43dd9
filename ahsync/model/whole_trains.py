"""The railway once trains move whole and their extra stops are chosen: one move for each train."""

from collections.abc import Mapping

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.domain.case import Case
from ahsync.model.network import ORIGIN, Arcs, Network
from ahsync.model.patterns import Pattern
from ahsync.model.railway import Railway
from ahsync.rules.runs import retimed, whole_steps
from ahsync.rules.stops import with_stops


def lags_of(railway: Railway, train: int, stops: Pattern) -> Ints:
    """The minutes by which extra stops delay each of a train's events, against its first."""
    today = railway.today.trains[train]
    lags: Ints = np.cumsum([today.times[0], *whole_steps(today, railway.parameters, stops)])
    return lags - today.times


class WholeTrains(Railway):
    """Each event moves as its train's first does, plus its `lag`. `network` has a railway's rules.

    With `stops` of None, any may be made. The lags that they could add are then not `known`, and
    the rules are eased by them, so that the network allows every valid timetable.
    """

    def __init__(
        self, railway: Railway, network: Network, stops: Mapping[int, Pattern] | None
    ) -> None:
        self.today, self.parameters = railway.today, railway.parameters
        events = self.events = railway.events
        self.followers, self.stops = {}, {}
        self.changed = {
            train: with_stops(self.today.trains[train], own, self.parameters)
            for train, own in (stops or {}).items()
        }
        self.trains = tuple(self.changed.get(*own) for own in enumerate(self.today.trains))
        self.lag, most = np.zeros((2, len(events.today)), dtype=np.int64)
        for train, own in (railway.possible_stops if stops is None else stops).items():
            most[events.first[train] : events.last[train] + 1] = lags_of(railway, train, own)
        self.lag = self.lag if stops is None else most
        self.known = self.lag == most
        self.minute = events.today + self.lag
        self.node = railway.node[events.first[events.train]]
        self.network = self._contracted(railway, network, most)

    def plan(self, moves: Ints) -> Case:
        return retimed(self.today, self.events.timetable(self.minutes(moves)), self.changed)

    def _contracted(self, railway: Railway, network: Network, most: Ints) -> Network:
        """The rules that have one option, between trains. Those of the stops hold by the lags."""
        real = railway.node[: len(most)]
        event = np.full(len(network.low), -1)
        event[real] = np.arange(len(most))
        arcs = network.arcs[~network.arcs.is_open]
        is_real = (event >= 0) | (np.arange(len(event)) == ORIGIN)
        arcs = arcs[is_real[arcs.tail] & is_real[arcs.head]]
        # Events that shared a node must still move alike.
        every, shared = np.arange(len(most)), event[real]
        tail = np.concatenate([event[arcs.tail], every, shared])
        head = np.concatenate([event[arcs.head], shared, every])
        node, lag, most = np.append(self.node, ORIGIN), np.append(self.lag, 0), np.append(most, 0)
        least = np.append(arcs.least, np.tile(0 * every, 2)) + lag[tail] - most[head]
        kept = (node[tail] != node[head]) | (least > 0)
        number = np.arange(kept.sum())
        between = Arcs(node[tail][kept], node[head][kept], least[kept], *[number] * 4)
        is_used = np.bincount(self.node, minlength=len(event)) > 0
        trains = Network(
            network.low * is_used, network.high * is_used, between, network.exclusions[:0]
        )
        return trains.within(
            self.node, network.low[real] - most[:-1], network.high[real] - self.lag
        )
