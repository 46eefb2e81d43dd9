"""A case's operating rules as a network. A new kind of rule gets its arcs here."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ahsync.domain.case import Case, Train
from ahsync.domain.parameters import Parameters
from ahsync.model.graphs import components, places_in
from ahsync.model.network import ORIGIN, Arcs, Network
from ahsync.rules.events import Event, Events, Ints, flat, stay
from ahsync.rules.precedences import NEVER, Precedences, precedences_of
from ahsync.rules.runs import Run, retimed, run_of
from ahsync.rules.stops import stop_patterns, with_stops
from ahsync.rules.ties import Tie, ties_of
from ahsync.rules.tracks import Crowd

# From one event to another, at least so many minutes. The events of all trains are followed by
# those of extra stops, and last by midnight, which stands for all fixed times.
Bound = tuple[int, int, int]
Rule = Sequence[Sequence[Bound]]  # its options
_MIDNIGHT = -1


class ExtraStop(NamedTuple):
    """A stop that a train may get, with two events of its own.

    Without the stop they stay where they are, a minute before the soonest that it could be. With
    it they follow the train. So a stop is chosen as a minute is, and needs no other mechanism.
    """

    train: int
    station: str
    arrival: int
    departure: int


class Railway:
    """`node` gives each event's node. Events that can only move together share one."""

    def __init__(self, today: Case, parameters: Parameters) -> None:
        self.today, self.parameters, self.events = today, parameters, Events(today)
        self._patterns = [dict(self._possible_runs(train)) for train in today.trains]
        self.runs = [_widest(list(patterns.values())) for patterns in self._patterns]
        self.stops: list[ExtraStop] = []
        ranges = flat(r.earliest for r in self.runs), flat(r.latest for r in self.runs)
        extra = np.array([*self._extra_events(), (0, 0)]).T
        self.minute: Ints = np.concatenate([self.events.today, extra[0]])
        earliest, latest = (np.concatenate(both) for both in zip(ranges, extra, strict=True))

        settled = [self._own_bounds(train, run) for train, run in enumerate(self.runs)]
        ties = list(map(self._tie, ties_of(today, parameters)))
        self.node = self._rigid_nodes([bound for own in settled + ties for bound in own])
        self._numbered = 0
        precedences = precedences_of(self.events, parameters, *ranges)
        parts = [
            self._precedences(precedences),
            self._arcs([[own] for own in settled + ties]),
            self._arcs(list(self._stop_choices())),
        ]
        free = np.full(self.node.max() + 1, NEVER)
        network = Network(-free, free, _joined(parts), self._exclusions(precedences))
        self.network = network.within(self.node, earliest - self.minute, latest - self.minute)

    def minutes(self, moves: Ints) -> Ints:
        """The time of each event of the trains."""
        return (self.minute + moves[self.node])[: len(self.events.today)]

    def plan(self, moves: Ints) -> Case:
        trains: dict[int, Train] = {}
        for train, station, arrival, _ in self.stops:
            if moves[self.node[arrival]]:
                so_far = trains.get(train, self.today.trains[train])
                trains[train] = with_stops(so_far, [station], self.parameters)
        return retimed(self.today, self.events.timetable(self.minutes(moves)), trains)

    def moves(self, plan: Case) -> Ints:
        """The values of the nodes in a valid plan."""
        minutes = self.minute.copy()
        minutes[: len(self.events.today)] = flat(train.times for train in plan.trains)
        for train, station, *own in self.stops:
            if plan.trains[train].arrival_at(station) is not None:
                minutes[own] = minutes[list(self._stay(train, station))]
        moves = np.zeros(len(self.network.low), dtype=np.int64)
        moves[self.node] = minutes - self.minute
        return moves

    def with_tracks(self, network: Network, crowds: Iterable[Crowd]) -> Network:
        """Of one train too many, some train has left before another comes."""
        rules = [
            [[(one[1], other[0], 1)] for one, other in permutations(c.stays, 2)] for c in crowds
        ]
        return replace(network, arcs=_joined([network.arcs, self._arcs(rules)]))

    def _own_bounds(self, train: int, run: Run) -> list[Bound]:
        """Equations 6-9, and the longest journey."""
        first, bounds = int(self.events.first[train]), []
        for event, (least, most) in enumerate(run.steps, first):
            bounds += [(event, event + 1, least), (event + 1, event, -most)]
        if run.longest_journey is not None:
            bounds.append((first + len(run.steps), first, -run.longest_journey))
        return bounds

    def _tie(self, tie: Tie) -> list[Bound]:
        """A link, turnaround, gap in service or series."""
        (first, sooner), (second, later) = self._event(tie.first), self._event(tie.second)
        bounds = []
        if tie.least is not None:
            bounds.append((first, second, tie.least + sooner - later))
        if tie.most is not None:
            bounds.append((second, first, later - sooner - tie.most))
        return bounds

    def _precedences(self, rules: Precedences) -> Arcs:
        """Equations 16-20, and single track. Rule r has the options 2r and 2r + 1."""
        rule, order, _ = np.indices(rules.least.shape).reshape(3, -1)
        before, after, least = rules.before.ravel(), rules.after.ravel(), rules.least.ravel()
        self._numbered = 2 * len(rules.least)
        return self._in_moves(before, after, least, 2 * rule + order, rule)[least < NEVER]

    def _exclusions(self, rules: Precedences) -> Ints:
        """An order on one segment and the reverse on the next, where neither can wait that long."""
        size = len(self.events.today)
        shortest, longest = np.array([s for run in self.runs for s in (*run.steps, (0, 0))]).T
        options = np.flatnonzero(
            np.repeat(~rules.opposing, 2) & (rules.least[..., 0].ravel() < NEVER)
        )
        before, after, least = (
            a.reshape(-1, 2)[options] for a in (rules.before, rules.after, rules.least)
        )
        leaving = before[:, 0] * size + after[:, 0]
        order = np.argsort(leaving)
        slow, fast = before[:, 1], after[:, 1]
        place, exists = places_in(leaving[order], (fast + 1) * size + slow + 1)
        goes_on = (self.events.train[slow] == np.append(self.events.train, -1)[slow + 1]) & exists
        overtake = order[place]
        excluded = goes_on & (longest[slow] - shortest[fast] < least[:, 1] + least[overtake, 0])
        return np.stack([options[excluded], options[overtake[excluded]]], axis=1)

    def _stop_choices(self) -> Iterator[Rule]:
        """For a train that may get extra stops, an option for each set of them."""
        for train, patterns in enumerate(self._patterns):
            if len(patterns) > 1:
                stops = [stop for stop in self.stops if stop.train == train]
                yield [self._pattern(train, run, stops, made) for made, run in patterns.items()]
        least, most = self.parameters.min_dwell, self.parameters.max_dwell
        for _, _, arrival, departure in self.stops:
            yield [[(arrival, departure, least), (departure, arrival, -most)]]

    def _pattern(
        self, train: int, run: Run, stops: list[ExtraStop], made: tuple[str, ...]
    ) -> list[Bound]:
        bounds = self._own_bounds(train, run)
        for _, station, *own in stops:
            for event, real in zip(own, self._stay(train, station), strict=True):
                unused = int(self.minute[event])
                if station in made:
                    bounds += [(_MIDNIGHT, event, unused + 1), (event, real, 0), (real, event, 0)]
                else:
                    bounds.append((event, _MIDNIGHT, -unused))
        return bounds

    def _possible_runs(self, train: Train) -> Iterator[tuple[tuple[str, ...], Run]]:
        for stops in stop_patterns(self.today, train, self.parameters):
            if (run := run_of(train, self.parameters, stops)).is_possible:
                yield stops, run

    def _extra_events(self) -> Iterator[tuple[int, int]]:
        """Note each possible stop, and give the ranges of its two events."""
        for train, patterns in enumerate(self._patterns):
            for station in dict.fromkeys(station for stops in patterns for station in stops):
                run = _widest([run for stops, run in patterns.items() if station in stops])
                arrival, departure = stay(self.today.trains[train], station)
                event = len(self.events.today) + 2 * len(self.stops)
                self.stops.append(ExtraStop(train, station, event, event + 1))
                unused = run.earliest[arrival] - 1
                yield unused, run.latest[arrival]
                yield unused + self.parameters.min_dwell, run.latest[departure]

    def _stay(self, train: int, station: str) -> Iterator[int]:
        first = int(self.events.first[train])
        return (first + index for index in stay(self.today.trains[train], station))

    def _event(self, event: Event) -> tuple[int, int]:
        """An event, and the minutes to add to its time."""
        if event.train is None:
            return _MIDNIGHT, event.index
        return int(self.events.first[event.train]) + event.index, 0

    def _rigid_nodes(self, bounds: list[Bound]) -> Ints:
        size = len(self.minute)
        before, after, least = flat(bounds).reshape(-1, 3).T
        is_tight = (
            (self.minute[after] - self.minute[before] == least) & (before >= 0) & (after >= 0)
        )
        before, after = before[is_tight], after[is_tight]
        is_rigid = places_in(np.sort(before * size + after), after * size + before)[1]
        label = components(size, before[is_rigid], after[is_rigid])
        node = np.cumsum(label == np.arange(size))[label]
        node[_MIDNIGHT] = ORIGIN
        return node

    def _arcs(self, rules: Sequence[Rule]) -> Arcs:
        options = [option for rule in rules for option in rule]
        option = np.repeat(np.arange(len(options)), flat([map(len, options)]))
        rule = np.repeat(np.arange(len(rules)), flat([map(len, rules)]))[option]
        before, after, least = flat(bound for own in options for bound in own).reshape(-1, 3).T
        first, self._numbered = self._numbered, self._numbered + len(options)
        return self._in_moves(before, after, least, first + option, first + rule)

    def _in_moves(self, before: Ints, after: Ints, least: Ints, option: Ints, rule: Ints) -> Arcs:
        owners = np.append(self.events.train, [stop.train for stop in self.stops for _ in range(2)])
        owners = np.append(owners, -1).astype(np.int64)
        first = np.searchsorted(rule, rule)
        one, other = owners[before[first]], owners[after[first]]
        high = np.maximum(one, other)
        topic = (
            np.where(np.minimum(one, other) < 0, high, np.minimum(one, other)) * len(self.runs)
            + high
        )
        least = least - self.minute[after] + self.minute[before]
        return Arcs(self.node[before], self.node[after], least, option, rule, topic)


def _widest(runs: list[Run]) -> Run:
    """The narrowest run that allows all that these do."""
    if len(runs) == 1:
        return runs[0]
    steps = zip(*(run.steps for run in runs), strict=True)
    journeys = [run.longest_journey for run in runs if run.longest_journey is not None]
    return Run(
        tuple((min(step[0] for step in own), max(step[1] for step in own)) for own in steps),
        tuple(map(min, *(run.earliest for run in runs))),
        tuple(map(max, *(run.latest for run in runs))),
        max(journeys, default=None),
    )


def _joined(parts: list[Arcs]) -> Arcs:
    return Arcs(*map(np.concatenate, zip(*(part.columns for part in parts), strict=True)))
