"""The operating rules, a family of constraints for each. A new kind of rule gets its method here.

Every rule keeps one event at least some minutes after another. In the docstrings, a[i, s] and
d[i, s] are the arrival and departure of train i at station s, and s + 1 is its next station.
Numbers in brackets are the equations of Ke et al. (2020). Their windows (10-15) and locked trains
need no rows, since they are the ranges of the times: see `run_of`.
"""

from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.linear.graphs import places_in
from ahsync.model.patterns import StopPatterns
from ahsync.rules.events import Event, Events
from ahsync.rules.held import held_minutes
from ahsync.rules.precedences import NEVER, Precedences, precedences_of
from ahsync.rules.ties import ties_of
from ahsync.rules.tracks import Crowd

# The events of all trains are followed by the followers of extra stops, and last by midnight,
# which stands for all fixed times.
MIDNIGHT = -1
Separation = tuple[int, int, int]  # an event, another, and the least time from the one to the other
Rule = Sequence[Sequence[Separation]]  # a timetable keeps all separations of one of these options

# Those that every model has from the start. The headway is first, as exclusions use its numbers.
STANDING = (
    *("headway", "single_track", "running_time", "dwell_time", "journey_time", "turnaround"),
    *("connection", "service_gap", "series", "service_day", "unlisted_loop", "stopping_pattern"),
    *("network_headway", "whole_journey"),
)
FAMILIES = (*STANDING, "station_tracks", "held_time")


class Separations(NamedTuple):
    """A family's rules as arrays. Its options and rules have rising numbers."""

    before: Ints
    after: Ints
    least: Ints
    option: Ints
    rule: Ints


class Families:
    """The rules of a complete case. `earliest` and `latest` bound the time of each event."""

    def __init__(self, today: Case, parameters: Parameters) -> None:
        self._parameters, self.events = parameters, Events(today)
        self.patterns = StopPatterns(self.events, parameters)
        self.followers = dict(enumerate(self.patterns.followers, len(self.events.today)))
        self.stops = {e: f for e, f in self.followers.items() if not (f.is_departure or f.surplus)}
        runs = self.patterns.widest
        self.earliest, self.latest = flat(r.earliest for r in runs), flat(r.latest for r in runs)
        # The least and most time from each event to the next. A train's last event has no next.
        self._steps = flat(step for run in runs for step in (*run.steps, (0, 0))).reshape(-1, 2).T
        self._ties = ties_of(today, parameters)
        precedences = precedences_of(self.events, parameters, self.earliest, self.latest)
        self._following = precedences[~precedences.opposing]
        self._opposing = precedences[precedences.opposing]

    def running_time(self) -> Separations:
        """min_run <= a[i, s + 1] - d[i, s] <= max_run (6, 7).

        Where trains move whole, both bounds are today's running time.
        """
        return self._between_events(np.arange(0, len(self.events.today), 2))

    def dwell_time(self) -> Separations:
        """min_dwell <= d[i, s] - a[i, s] <= max_dwell at a stop, and 0 at a pass (8, 9).

        With `keep_dwell` the lower bound is today's stop, and where trains move whole, both are.
        """
        arrivals = np.arange(1, len(self.events.today), 2)
        return self._between_events(arrivals[~np.isin(arrivals, self.events.last)])

    def journey_time(self) -> Separations:
        """a[i, last] - d[i, first] <= today's journey + max_journey_growth. Not in the paper."""
        ends = zip(self.events.first, self.events.last, self.patterns.widest, strict=True)
        return _always(
            (last, first, -run.longest_journey)
            for first, last, run in ends
            if run.longest_journey is not None
        )

    def headway(self) -> Separations:
        """d[j, s] - d[i, s] >= HD and a[j, s + 1] - a[i, s + 1] >= HA, or j goes first (16-20).

        A pair that is closer today may keep its gap. With the order kept, there is no "or".
        """
        return _either_order(self._following)

    def single_track(self) -> Separations:
        """d[j, s + 1] - a[i, s + 1] >= crossing_margin for an opposing train j, or j goes first.

        With `keep_meets`, this holds on every segment that has no meet today. Not in the paper.
        """
        return _either_order(self._opposing, ends=1)

    def turnaround(self) -> Separations:
        """d[j, first] - a[i, last] >= min_turnaround, if j takes i's trainset. Not in the paper."""
        return self._tied("turnaround")

    def connection(self) -> Separations:
        """least <= d[j, t] - a[i, s] <= most, for a given link. Not in the paper."""
        return self._tied("connection")

    def network_headway(self) -> Separations:
        """least <= d[j, t] - a[i, s], for a headway link, with `respect_network`. Not in the paper.

        The two times are those with which the trips move beyond the line.
        """
        return self._tied("headway")

    def whole_journey(self) -> Separations:
        """a[j, last] - d[i, first] <= today's + max_journey_growth. Not in the paper.

        The trains i and j are the first and the last part of one trip.
        """
        return self._tied("journey")

    def service_gap(self) -> Separations:
        """d[j, s] - d[i, s] <= today's gap + max_gap_growth, if j is next. Not in the paper."""
        return self._tied("gap")

    def series(self) -> Separations:
        """d[j, s] - d[i, s] = a[j, s] - a[i, s] = the period, if j repeats i. Not in the paper."""
        return self._tied("series")

    def service_day(self) -> Separations:
        """d[i, s] <= today's + max_span_loss, for the first train at a station. Not in the paper.

        For the last train there, d[i, s] >= today's - max_span_loss.
        """
        return self._tied("service day")

    def unlisted_loop(self) -> Separations:
        """d[j, s + 1] - d[i, s] = today's, if the two meet on single track. Not in the paper."""
        return self._tied("meet")

    def stopping_pattern(self) -> Separations:
        """6-9 hold with the bounds of one of a train's sets of extra stops. Not in the paper.

        A stop's followers have the train's times if it is made, and else they rest.
        """
        options: dict[int, dict[tuple[str, ...], list[Separation]]] = {}
        for train, runs in enumerate(self.patterns.runs):
            first, last = int(self.events.first[train]), int(self.events.last[train])
            for stops, run in runs.items() if len(runs) > 1 else ():
                own = options.setdefault(train, {})[stops] = []
                for event, (least, most) in enumerate(run.steps, first):
                    own += [(event, event + 1, least), (event + 1, event, -most)]
                if run.longest_journey is not None:
                    own.append((last, first, -run.longest_journey))
        for event, (train, _, _, real, followed, rest, *_) in self.followers.items():
            following = [(MIDNIGHT, event, rest + 1), (event, real, 0), (real, event, 0)]
            for stops, own in options[train].items():
                own += following if stops in followed else [(event, MIDNIGHT, -rest)]
        least, most = self._parameters.min_dwell, self._parameters.max_dwell
        dwells = ([[(e, e + 1, least), (e + 1, e, -most)]] for e in self.stops)
        return _choices([*(list(own.values()) for own in options.values()), *dwells])

    def station_tracks(self, crowds: Iterable[Crowd]) -> Separations:
        """a[j, s] - d[i, s] >= 1 for some two of one train too many at s. Not in the paper."""
        return _choices(
            [[[(i[1], j[0], 1)] for i, j in permutations(crowd.stays, 2)] for crowd in crowds]
        )

    def held_time(self) -> Separations:
        """a[i, s] or d[i, s] = the minute that `held_times` gives. Not in the paper."""
        return _always(
            separation
            for train, minutes in held_minutes(self.events.case, self._parameters).items()
            for index, minute in minutes.items()
            for event in [self.events.first[train] + index]
            for separation in ((MIDNIGHT, event, minute), (event, MIDNIGHT, -minute))
        )

    def exclusions(self) -> Ints:
        """Pairs of the headway's options that cannot both hold, since no train can wait so long.

        If a slow train reaches a station ahead of a fast one and leaves behind it, it stays for at
        least the arrival headway, the fast train's stop and the departure headway.
        """
        rules, (shortest, longest) = self._following, self._steps
        size, train = len(self.events.today), np.append(self.events.train, -1)
        is_possible = rules.least[..., 0] < NEVER
        options = np.flatnonzero(is_possible)
        (lead, slow), (follower, fast), (on_leaving, on_arriving) = (
            ends[is_possible].T for ends in (rules.before, rules.after, rules.least)
        )
        # A train's next event after an arrival is its departure, unless it ends there.
        by_departures = np.argsort(departures := lead * size + follower)
        place, exists = places_in(departures[by_departures], (fast + 1) * size + slow + 1)
        overtake = by_departures[place]
        cannot_wait = longest[slow] < on_arriving + shortest[fast] + on_leaving[overtake]
        excluded = exists & (train[slow] == train[slow + 1]) & cannot_wait
        return np.stack([options[excluded], options[overtake[excluded]]], axis=1)

    def _between_events(self, events: Ints) -> Separations:
        least, most = self._steps[:, events]
        both_ways = np.stack([events, events + 1, least, events + 1, events, -most], axis=1)
        return _each_alone(both_ways.reshape(-1, 3))

    def _tied(self, kind: str) -> Separations:
        separations = []
        for tie in (tie for tie in self._ties if tie.kind == kind):
            (first, sooner), (second, later) = self._event(tie.first), self._event(tie.second)
            if tie.least is not None:
                separations.append((first, second, tie.least + sooner - later))
            if tie.most is not None:
                separations.append((second, first, later - sooner - tie.most))
        return _always(separations)

    def _event(self, event: Event) -> tuple[int, int]:
        """An event's number, and the minutes to add to its time."""
        if event.train is None:
            return MIDNIGHT, event.index
        return int(self.events.first[event.train]) + event.index, 0


def _either_order(rules: Precedences, ends: int = 2) -> Separations:
    """Rule r has the options 2r and 2r + 1, unless one of the orders is forbidden."""
    before, after, least = (a[..., :ends].ravel() for a in (rules.before, rules.after, rules.least))
    option = np.arange(len(least)) // ends
    return Separations(*(a[least < NEVER] for a in (before, after, least, option, option // 2)))


def _always(separations: Iterable[Separation]) -> Separations:
    return _each_alone(flat(separations).reshape(-1, 3))


def _each_alone(separations: Ints) -> Separations:
    before, after, least = separations.T
    return Separations(before, after, least, np.arange(len(least)), np.arange(len(least)))


def _choices(rules: Sequence[Rule]) -> Separations:
    options = [option for rule in rules for option in rule]
    option = np.repeat(np.arange(len(options)), flat([map(len, options)]))
    rule = np.repeat(np.arange(len(rules)), flat([map(len, rules)]))[option]
    return _always(each for own in options for each in own)._replace(option=option, rule=rule)
