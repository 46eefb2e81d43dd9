"""A case's rules as one network, in which a timetable is an array of moves."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case, Train
from ahsync.domain.parameters import Parameters
from ahsync.linear.graphs import components, places_in
from ahsync.model.families import FAMILIES, MIDNIGHT, STANDING, Families, Separations
from ahsync.model.network import ORIGIN, Arcs, Network
from ahsync.rules.precedences import NEVER
from ahsync.rules.runs import retimed
from ahsync.rules.stops import added_stops, with_stops
from ahsync.rules.tracks import Crowd

# The families whose rules never leave a choice, and so may tie two events rigidly.
_RIGID = [name for name in STANDING if name not in ("headway", "single_track", "stopping_pattern")]


class Railway:
    """Translates a case and its parameters into a network, and timetables to moves and back.

    `node` gives each event's node. If `merged`, events that can only move together share one.
    """

    def __init__(self, today: Case, parameters: Parameters, merged: bool = True) -> None:
        self.today, self.trains, self.parameters = today, today.trains, parameters
        families = self.families = Families(today, parameters)
        self.events, self.followers, self.stops = (
            families.events,
            families.followers,
            families.stops,
        )
        extra = flat([*((f.train, f.rest, f.latest) for f in self.followers.values()), (-1, 0, 0)])
        owners, rests, latest = extra.reshape(-1, 3).T
        self._owner = np.append(self.events.train, owners)
        self.minute: Ints = np.append(self.events.today, rests)
        earliest, latest = np.append(families.earliest, rests), np.append(families.latest, latest)

        rules: dict[str, Separations] = {name: getattr(families, name)() for name in STANDING}
        self.node = self._nodes([rules[name] for name in _RIGID] if merged else [])
        self._numbered = 0
        arcs = _joined([self._arcs(name, own) for name, own in rules.items()])
        free = np.full(self.node.max() + 1, NEVER)
        network = Network(-free, free, arcs, families.exclusions())
        self.network = network.within(self.node, earliest - self.minute, latest - self.minute)

    @property
    def possible_stops(self) -> dict[int, tuple[str, ...]]:
        """For each train that may get extra stops, all their stations."""
        stations: dict[int, tuple[str, ...]] = {}
        for train, station, *_ in self.stops.values():
            stations[train] = *stations.get(train, ()), station
        return stations

    def minutes(self, moves: Ints) -> Ints:
        """The time of each event of the trains."""
        return (self.minute + moves[self.node])[: len(self.events.today)]

    def plan(self, moves: Ints) -> Case:
        trains: dict[int, Train] = {}
        for arrival, (train, station, *_) in self.stops.items():
            if moves[self.node[arrival]]:
                so_far = trains.get(train, self.today.trains[train])
                trains[train] = with_stops(so_far, [station], self.parameters)
        return retimed(self.today, self.events.timetable(self.minutes(moves)), trains)

    def moves(self, plan: Case) -> Ints:
        """The values of the nodes in a valid plan."""
        minutes = self.minute.copy()
        minutes[: len(self.events.today)] = flat(train.times for train in plan.trains)
        for event, follower in self.followers.items():
            trains = (case.trains[follower.train] for case in (self.today, plan))
            if added_stops(*trains) in follower.patterns:
                minutes[event] = minutes[follower.real]
        moves = np.zeros(len(self.network.low), dtype=np.int64)
        moves[self.node] = minutes - self.minute
        return moves

    def with_tracks(self, network: Network, crowds: Iterable[Crowd]) -> Network:
        return self._with(network, "station_tracks", self.families.station_tracks(crowds))

    def with_held_times(self, network: Network) -> Network:
        return self._with(network, "held_time", self.families.held_time())

    def _with(self, network: Network, family: str, rules: Separations) -> Network:
        return replace(network, arcs=_joined([network.arcs, self._arcs(family, rules)]))

    def _nodes(self, rules: list[Separations]) -> Ints:
        """Two events share a node if today's time between them is both the least and the most."""
        size, every = (
            len(self.minute),
            [np.empty((3, 0), np.int64), *(np.stack(own[:3]) for own in rules)],
        )
        before, after, least = np.concatenate(every, axis=1)
        is_tight = self.minute[after] - self.minute[before] == least
        is_tight &= (before != MIDNIGHT) & (after != MIDNIGHT)
        before, after = before[is_tight], after[is_tight]
        is_rigid = places_in(np.sort(before * size + after), after * size + before)[1]
        label = components(size, before[is_rigid], after[is_rigid])
        node = np.cumsum(label == np.arange(size))[label]
        node[MIDNIGHT] = ORIGIN
        return node

    def _arcs(self, family: str, rules: Separations) -> Arcs:
        """The same rules between the moves of nodes, with numbers that no others have."""
        before, after, least, option, rule = rules
        first = np.searchsorted(rule, rule)
        low, high = np.sort([self._owner[before[first]], self._owner[after[first]]], axis=0)
        topic = np.where(low < 0, high, low) * len(self.today.trains) + high
        least = least - self.minute[after] + self.minute[before]
        start, self._numbered = self._numbered, self._numbered + int(option.max(initial=-1)) + 1
        numbers = start + option, start + rule, topic, np.full_like(rule, FAMILIES.index(family))
        return Arcs(self.node[before], self.node[after], least, *numbers)


def _joined(parts: list[Arcs]) -> Arcs:
    return Arcs(*map(np.concatenate, zip(*(part.columns for part in parts), strict=True)))
