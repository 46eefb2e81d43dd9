"""The operating rules, with one method for each family of constraints.

A method's docstring has its inequality, and the method returns that as `Separations`. The name of
the method is the name of the constraint in the Pyomo model. A new kind of rule gets its method
here, and its name in `STANDING`.

In the inequalities, a[i, s] and d[i, s] are the arrival and departure of train i at station s, and
s + 1 is its next station. Numbers in brackets are the equations of Ke et al. (2020). Their windows
(10-15) and locked trains need no rows, since they are the ranges of the times: see `run_of`.
"""

from collections.abc import Iterable
from itertools import permutations

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.linear.graphs import places_in
from ahsync.model.patterns import Pattern, StopPatterns
from ahsync.model.separations import (
    MIDNIGHT,
    Option,
    Rule,
    Separation,
    Separations,
    all_apart,
    always,
    apart,
    choices,
    either_order,
)
from ahsync.rules.events import Event, Events
from ahsync.rules.held import held_minutes
from ahsync.rules.precedences import NEVER, precedences_of
from ahsync.rules.runs import RunBounds
from ahsync.rules.ties import ties_of
from ahsync.rules.tracks import Crowd

# The families that every network has from the start. Their methods take no argument.
STANDING = (
    "headway",  # first, so that its options keep the numbers by which `exclusions` names them
    "single_track",
    "running_time",
    "dwell_time",
    "journey_time",
    "turnaround",
    "connection",
    "service_gap",
    "series",
    "service_day",
    "unlisted_loop",
    "stopping_pattern",
    "network_headway",
    "whole_journey",
)
# Those of them in which a rule may have several options.
WITH_CHOICES = ("headway", "single_track", "stopping_pattern")
FAMILIES = (*STANDING, "station_tracks", "held_time")


class Families:
    """The rules of a complete case.

    Attributes:
        followers: The events that stand for extra stops, under their numbers.
        stops: Those of the followers that are the arrival at a possible extra stop.
        earliest, latest: By event of the trains, the range that its train's rules leave it.
    """

    def __init__(self, today: Case, parameters: Parameters) -> None:
        self._parameters = parameters
        self.events = Events(today)
        self.patterns = StopPatterns(self.events, parameters)
        self.followers = dict(enumerate(self.patterns.followers, start=len(self.events.today)))
        self.stops = {
            event: follower
            for event, follower in self.followers.items()
            if not (follower.is_departure or follower.surplus)
        }
        runs = self.patterns.widest
        self.earliest = flat(run.earliest for run in runs)
        self.latest = flat(run.latest for run in runs)
        self._least_to_next, self._most_to_next = _times_to_next_event(runs)
        self._ties = ties_of(today, parameters)
        precedences = precedences_of(self.events, parameters, self.earliest, self.latest)
        self._same_heading = precedences[~precedences.opposing]
        self._opposing = precedences[precedences.opposing]

    def running_time(self) -> Separations:
        """min_run <= a[i, s + 1] - d[i, s] <= max_run (6, 7).

        Where trains move whole, both bounds are today's running time.
        """
        departures = np.arange(0, len(self.events.today), 2)
        return self._until_next_event(departures)

    def dwell_time(self) -> Separations:
        """min_dwell <= d[i, s] - a[i, s] <= max_dwell at a stop, and 0 at a pass (8, 9).

        With `keep_dwell` the lower bound is today's stop, and where trains move whole, both are.
        """
        arrivals = np.arange(1, len(self.events.today), 2)
        return self._until_next_event(arrivals[~np.isin(arrivals, self.events.last)])

    def journey_time(self) -> Separations:
        """a[i, last] - d[i, first] <= today's journey + max_journey_growth. Not in the paper."""
        trains = zip(self.events.first, self.events.last, self.patterns.widest, strict=True)
        return always(
            separation
            for first, last, run in trains
            for separation in apart(first, last, None, run.longest_journey)
        )

    def headway(self) -> Separations:
        """d[j, s] - d[i, s] >= HD and a[j, s + 1] - a[i, s + 1] >= HA, or j goes first (16-20).

        A pair that is closer today may keep its gap. With the order kept, there is no "or".
        """
        return either_order(self._same_heading, per_order=2)

    def single_track(self) -> Separations:
        """d[j, s + 1] - a[i, s + 1] >= crossing_margin for an opposing train j, or j goes first.

        With `keep_meets`, this holds on every segment that has no meet today. Not in the paper.
        """
        return either_order(self._opposing, per_order=1)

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

        A train that may get extra stops has one rule, with an option for each set of them. The two
        followers of a stop are also kept a dwell time apart, whether or not it is made.
        """
        followers_of: dict[int, list[int]] = {}
        for event, follower in self.followers.items():
            followers_of.setdefault(follower.train, []).append(event)
        one_pattern: list[Rule] = [
            [self._pattern_option(train, pattern, followers_of[train]) for pattern in runs]
            for train, runs in enumerate(self.patterns.runs)
            if len(runs) > 1
        ]
        least, most = self._parameters.min_dwell, self._parameters.max_dwell
        dwells: list[Rule] = [[apart(arrival, arrival + 1, least, most)] for arrival in self.stops]
        return choices(one_pattern + dwells)

    def station_tracks(self, crowds: Iterable[Crowd]) -> Separations:
        """a[j, s] - d[i, s] >= 1 for some two trains i and j of a crowd at s. Not in the paper.

        A crowd is one train more than the station has tracks. Its trains are never all there at
        once exactly if one of them leaves before another comes.
        """
        return choices(
            [
                [
                    [Separation(i_leaves, j_comes, 1)]
                    for (_, i_leaves), (j_comes, _) in permutations(crowd.stays, 2)
                ]
                for crowd in crowds
            ]
        )

    def held_time(self) -> Separations:
        """a[i, s] or d[i, s] = the minute that `held_times` gives. Not in the paper."""
        separations = []
        for train, minutes in held_minutes(self.events.case, self._parameters).items():
            for index, minute in minutes.items():
                separations += apart(MIDNIGHT, self.events.first[train] + index, minute, minute)
        return always(separations)

    def exclusions(self) -> Ints:
        """Pairs of the headway's options that cannot both hold, one pair in each row.

        If a slow train reaches a station ahead of a fast one and leaves behind it, it stays for at
        least the arrival headway, the fast train's stop and the departure headway. Where it may not
        stay so long, the order in which they arrive excludes the opposite order of leaving.
        """
        precedences, event_count = self._same_heading, len(self.events.today)
        is_allowed = precedences.least[..., 0] < NEVER
        options = np.flatnonzero(is_allowed)
        # All arrays from here on are by option: one order of two trains on one segment.
        first_leaves, slow_arrives = precedences.before[is_allowed].T
        second_leaves, fast_arrives = precedences.after[is_allowed].T
        departure_headway, arrival_headway = precedences.least[is_allowed].T

        # The overtake is the option of the next segment in which the fast train leaves first.
        departures = first_leaves * event_count + second_leaves
        by_departures = np.argsort(departures)
        fast_leaves, slow_leaves = fast_arrives + 1, slow_arrives + 1
        place, exists = places_in(
            departures[by_departures], fast_leaves * event_count + slow_leaves
        )
        overtake = by_departures[place]
        # The event after a train's last one is another train's first.
        ends = self.events.last
        both_run_on = ~np.isin(slow_arrives, ends) & ~np.isin(fast_arrives, ends)

        wait = arrival_headway + self._least_to_next[fast_arrives] + departure_headway[overtake]
        is_excluded = exists & both_run_on & (wait > self._most_to_next[slow_arrives])
        return np.stack([options[is_excluded], options[overtake[is_excluded]]], axis=1)

    def _until_next_event(self, events: Ints) -> Separations:
        """The bounds on the time from each of these events to its train's next one."""
        least, most = self._least_to_next[events], self._most_to_next[events]
        return all_apart(events, events + 1, least, most)

    def _pattern_option(self, train: int, pattern: Pattern, followers: list[int]) -> Option:
        """What holds of a train and of its followers if it makes exactly these extra stops."""
        run = self.patterns.runs[train][pattern]
        first, last = int(self.events.first[train]), int(self.events.last[train])
        option = []
        for event, (least, most) in enumerate(run.durations, start=first):
            option += apart(event, event + 1, least, most)
        option += apart(first, last, None, run.longest_journey)
        for event in followers:
            follower = self.followers[event]
            if pattern in follower.patterns:
                option += apart(MIDNIGHT, event, follower.rest + 1, None)
                option += apart(event, follower.real_event, 0, 0)
            else:
                option += apart(MIDNIGHT, event, None, follower.rest)
        return option

    def _tied(self, kind: str) -> Separations:
        """The separations of all ties of one kind. `rules.ties` says which events are tied."""
        separations = []
        for tie in self._ties:
            if tie.kind == kind:
                first, first_offset = self._number_and_offset(tie.first)
                second, second_offset = self._number_and_offset(tie.second)
                offset = second_offset - first_offset
                least = None if tie.least is None else tie.least - offset
                most = None if tie.most is None else tie.most - offset
                separations += apart(first, second, least, most)
        return always(separations)

    def _number_and_offset(self, event: Event) -> tuple[int, int]:
        """An event's number, and the minutes to add to its time. A fixed time follows midnight."""
        if event.train is None:
            return MIDNIGHT, event.index
        return int(self.events.first[event.train]) + event.index, 0


def _times_to_next_event(runs: list[RunBounds]) -> tuple[Ints, Ints]:
    """By event, the least and the most time until its train's next. Both are 0 at a train's end."""
    least, most = (
        flat(bounds for run in runs for bounds in (*run.durations, (0, 0))).reshape(-1, 2).T
    )
    return least, most
