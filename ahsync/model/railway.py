"""A case's rules as one network, and the translation between its moves and timetables.

`families` states the rules between the times of events. The network has them between the moves of
nodes. Events that can only move together, such as the arrival and departure at a station that a
train passes, share a node, which makes the network smaller.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case, Train
from ahsync.domain.parameters import Parameters
from ahsync.linear.graphs import components, places_in
from ahsync.model.families import FAMILIES, STANDING, WITH_CHOICES, Families
from ahsync.model.network import ORIGIN, Arcs, Network
from ahsync.model.separations import MIDNIGHT, Separations
from ahsync.rules.precedences import NEVER
from ahsync.rules.runs import retimed
from ahsync.rules.stops import added_stops, with_stops
from ahsync.rules.tracks import Crowd

_NO_TRAIN = -1


class Railway:
    """The network of a complete case under its parameters.

    Arrays "by event" have the trains' events, then the followers of extra stops, then midnight.

    Attributes:
        minute: By event, its time at a move of 0. That is today's time, or where a follower rests.
        node: By event, its node. Unless `merged`, every event has a node to itself.
        network: The rules of all `STANDING` families, not yet tightened.
        events, followers, stops: As in `Families`.
    """

    def __init__(self, today: Case, parameters: Parameters, merged: bool = True) -> None:
        self.today = today
        self.trains = today.trains
        self.parameters = parameters
        self.families = families = Families(today, parameters)
        self.events = families.events
        self.followers = families.followers
        self.stops = families.stops

        followers = self.followers.values()
        rests = [follower.rest for follower in followers]
        self._train = _by_event(self.events.train, [f.train for f in followers], _NO_TRAIN)
        self.minute = _by_event(self.events.today, rests, 0)
        earliest = _by_event(families.earliest, rests, 0)
        latest = _by_event(families.latest, [f.latest for f in followers], 0)

        rules: dict[str, Separations] = {name: getattr(families, name)() for name in STANDING}
        settled = [rules[name] for name in STANDING if name not in WITH_CHOICES]
        self.node = _shared_nodes(self.minute, settled if merged else [])
        self._options_numbered = 0
        arcs = Arcs.joined([self._arcs(name, rules[name]) for name in STANDING])
        unbounded = np.full(self.node.max() + 1, NEVER)
        network = Network(-unbounded, unbounded, arcs, families.exclusions())
        self.network = network.within(self.node, earliest - self.minute, latest - self.minute)

    @property
    def possible_stops(self) -> dict[int, tuple[str, ...]]:
        """For each train that may get extra stops, all their stations."""
        stations: dict[int, tuple[str, ...]] = {}
        for stop in self.stops.values():
            stations[stop.train] = *stations.get(stop.train, ()), stop.station
        return stations

    def minutes(self, moves: Ints) -> Ints:
        """The time of each of the trains' events, given the move of each node."""
        return (self.minute + moves[self.node])[: len(self.events.today)]

    def plan(self, moves: Ints) -> Case:
        """The case with the times and the extra stops that these moves stand for."""
        stopping: dict[int, Train] = {}
        for arrival, stop in self.stops.items():
            if moves[self.node[arrival]]:
                train = stopping.get(stop.train, self.today.trains[stop.train])
                stopping[stop.train] = with_stops(train, [stop.station], self.parameters)
        return retimed(self.today, self.events.timetable(self.minutes(moves)), stopping)

    def moves(self, plan: Case) -> Ints:
        """The move of each node in a valid plan. This is the inverse of `plan`."""
        minutes = self.minute.copy()
        minutes[: len(self.events.today)] = flat(train.times for train in plan.trains)
        for event, follower in self.followers.items():
            pattern = added_stops(self.today.trains[follower.train], plan.trains[follower.train])
            if pattern in follower.patterns:
                minutes[event] = minutes[follower.real_event]
        moves = np.zeros(len(self.network.low), dtype=np.int64)
        moves[self.node] = minutes - self.minute
        return moves

    def with_tracks(self, network: Network, crowds: Iterable[Crowd]) -> Network:
        """A network of this railway, with a rule added against each crowd at a station."""
        return self._with_family(network, "station_tracks", self.families.station_tracks(crowds))

    def with_held_times(self, network: Network) -> Network:
        """A network of this railway, with a rule added for each time that the planner holds."""
        return self._with_family(network, "held_time", self.families.held_time())

    def _with_family(self, network: Network, family: str, rules: Separations) -> Network:
        return replace(network, arcs=Arcs.joined([network.arcs, self._arcs(family, rules)]))

    def _arcs(self, family: str, rules: Separations) -> Arcs:
        """A family's rules as arcs. Its options and rules get numbers above all earlier ones."""
        first_number = self._options_numbered
        self._options_numbered += int(rules.option.max(initial=-1)) + 1
        gap_today = self.minute[rules.after] - self.minute[rules.before]
        return Arcs(
            tail=self.node[rules.before],
            head=self.node[rules.after],
            least=rules.least - gap_today,
            option=first_number + rules.option,
            rule=first_number + rules.rule,
            train_pair=self._train_pairs(rules),
            family=np.full_like(rules.rule, FAMILIES.index(family)),
        )

    def _train_pairs(self, rules: Separations) -> Ints:
        """For each separation, the trains of the first one of its rule, as `Arcs` numbers them."""
        first = np.searchsorted(rules.rule, rules.rule)
        trains = self._train[rules.before[first]], self._train[rules.after[first]]
        lower, higher = np.sort(trains, axis=0)
        lower = np.where(lower == _NO_TRAIN, higher, lower)
        pairs: Ints = lower * len(self.today.trains) + higher
        return pairs


def _by_event(of_trains: Ints, of_followers: list[int], of_midnight: int) -> Ints:
    return np.append(of_trains, [*of_followers, of_midnight])


def _shared_nodes(minute: Ints, settled: list[Separations]) -> Ints:
    """By event, its node. Two events share one if the time between them cannot change.

    That is so if today's time between them is both the least and the most that the rules allow.
    Nodes are numbered from 1 in the order of their first events, and midnight is the `ORIGIN`.
    """
    event_count = len(minute)
    tables = [np.stack([rules.before, rules.after, rules.least]) for rules in settled]
    before, after, least = np.concatenate([np.empty((3, 0), np.int64), *tables], axis=1)
    has_no_slack = minute[after] - minute[before] == least
    has_no_slack &= (before != MIDNIGHT) & (after != MIDNIGHT)
    before, after = before[has_no_slack], after[has_no_slack]
    forward, backward = before * event_count + after, after * event_count + before
    is_rigid = places_in(np.sort(forward), backward)[1]

    first_of_group = components(event_count, before[is_rigid], after[is_rigid])
    node = np.cumsum(first_of_group == np.arange(event_count))[first_of_group]
    node[MIDNIGHT] = ORIGIN
    return node
