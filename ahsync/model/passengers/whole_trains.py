"""The railway once trains move whole and their extra stops are chosen: one move for each train."""

from collections.abc import Mapping

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.domain.case import Case
from ahsync.model.network import ORIGIN, Arcs, Network
from ahsync.model.passengers.terms import EventMoves
from ahsync.model.patterns import Pattern
from ahsync.model.railway import Railway
from ahsync.rules.events import stay
from ahsync.rules.runs import retimed, whole_durations
from ahsync.rules.stops import with_stops

# The stations of the extra stops of each train that has any, by the train's place in the case.
ExtraStops = Mapping[int, Pattern]


def lags_of(railway: Railway, stops: ExtraStops) -> Ints:
    """For each event, the minutes by which extra stops delay it against its train's first."""
    events, lags = railway.events, np.zeros_like(railway.events.today)
    for place, stations in stops.items():
        train = railway.today.trains[place]
        times = np.cumsum([train.times[0], *whole_durations(train, railway.parameters, stations)])
        lags[events.first[place] : events.last[place] + 1] = times - train.times
    return lags


def stopping_events(railway: Railway, stops: ExtraStops) -> Mask:
    """For each event, whether passengers can use it once these extra stops are made."""
    is_stop = railway.events.is_stop.copy()
    for place, stations in stops.items():
        for station in stations:
            arrival_and_departure = np.array(stay(railway.today.trains[place], station))
            is_stop[railway.events.first[place] + arrival_and_departure] = True
    return is_stop


class WholeTrains(Railway):
    """A railway in which each event moves as its train's first does, plus the lag of extra stops.

    `network` has the rules of the given one, between the trains' first events. It is only for
    `Scores` and `StepModel` to build on, and has no `families`. So no rule can be added to it:
    `with_tracks` and `with_held_times` are for the railway that it is made from.

    With `stops` of None, any extra stops may be made. An event that they could delay then has a lag
    from 0 up to some most. The rules are eased by that, so that every valid timetable keeps them.
    """

    def __init__(self, railway: Railway, network: Network, stops: ExtraStops | None) -> None:
        self.today, self.parameters = railway.today, railway.parameters
        events = self.events = railway.events
        self.followers, self.stops = {}, {}
        self.changed = {
            place: with_stops(self.today.trains[place], stations, self.parameters)
            for place, stations in (stops or {}).items()
        }
        self.trains = tuple(
            self.changed.get(place, train) for place, train in enumerate(self.today.trains)
        )
        least_lag = lags_of(railway, stops or {})
        most_lag = lags_of(railway, railway.possible_stops) if stops is None else least_lag
        self.minute = events.today + least_lag
        self.node = railway.node[events.first[events.train]]
        self.moving = EventMoves(self.node, least_lag, known=least_lag == most_lag)
        self.network = self._between_trains(railway, network, least_lag, most_lag)

    def plan(self, moves: Ints) -> Case:
        return retimed(self.today, self.events.timetable(self.minutes(moves)), self.changed)

    def _between_trains(
        self, railway: Railway, network: Network, least_lag: Ints, most_lag: Ints
    ) -> Network:
        """Restate each arc and each range of two events for the nodes of their trains.

        move[head] >= move[tail] + least, where an event's move is its train's plus its lag.
        """
        event_node = railway.node[: len(self.node)]
        tail, head, least = _arcs_between_events(network, event_node)
        # The last place stands for midnight, which never moves.
        node = np.append(self.node, ORIGIN)
        least = least + np.append(least_lag, 0)[tail] - np.append(most_lag, 0)[head]
        matters = (node[tail] != node[head]) | (least > 0)
        number = np.arange(matters.sum())
        arcs = Arcs(
            tail=node[tail][matters],
            head=node[head][matters],
            least=least[matters],
            option=number,  # each arc is a settled rule of its own
            rule=number,
            train_pair=np.zeros_like(number),  # these two are never read of such a network
            family=np.zeros_like(number),
        )

        is_used = np.bincount(self.node, minlength=len(network.low)) > 0
        trains = Network(
            network.low * is_used, network.high * is_used, arcs, network.exclusions[:0]
        )
        low, high = network.low[event_node] - most_lag, network.high[event_node] - least_lag
        return trains.within(self.node, low, high)


def _arcs_between_events(network: Network, event_node: Ints) -> tuple[Ints, Ints, Ints]:
    """The tail, head and least of the rules that leave no choice, as events. Midnight is -1.

    The rules of the extra stops themselves are left out, since the lags keep them.
    """
    event_of_node = np.full(len(network.low), -1)
    event_of_node[event_node] = np.arange(len(event_node))
    is_real = (event_of_node >= 0) | (np.arange(len(event_of_node)) == ORIGIN)
    arcs = network.arcs[~network.arcs.is_open]
    arcs = arcs[is_real[arcs.tail] & is_real[arcs.head]]
    # Events that shared a node must still move alike, which takes an arc each way.
    every, representative = np.arange(len(event_node)), event_of_node[event_node]
    return (
        np.concatenate([event_of_node[arcs.tail], every, representative]),
        np.concatenate([event_of_node[arcs.head], representative, every]),
        np.append(arcs.least, np.zeros(2 * len(every), dtype=np.int64)),
    )
