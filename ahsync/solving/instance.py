"""A complete case with its parameters, as the search sees it: a network, scores and goals.

A timetable is here an array of moves, with one for each node of the network.
"""

from copy import copy
from functools import cached_property

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.domain.case import Case
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.parameters import Parameters
from ahsync.linear.graphs import firsts
from ahsync.model.change import Change
from ahsync.model.goals import goals_of
from ahsync.model.network import Network, tight
from ahsync.model.railway import Railway
from ahsync.model.scores import Scores
from ahsync.model.steps import Requirements, step_values
from ahsync.rules.tracks import Crowd, crowds

# The paper's three objectives, and the extra stops.
GOALS = 4


class Instance:
    """`goals` are the costs to minimize in turn, before least change."""

    def __init__(self, today: Case, parameters: Parameters) -> None:
        self.today, self.parameters = today, parameters
        self.railway = Railway(today, parameters)
        self.network = tight(self.railway.network)
        self.change = Change(self.railway)
        self.unmoved: Ints = np.zeros_like(self.network.low)
        self._score(Scores(self.railway, self.network))
        required = tuple(self.scores.required.tolist())
        self.requirements = Requirements(required, parameters.min_coverage or 0)

    def with_approaches(self) -> "Instance":
        sharper = copy(self)
        sharper._score(Scores(self.railway, self.network, approaches=True))
        return sharper

    def _score(self, scores: Scores) -> None:
        self.scores, self.goals = scores, goals_of(scores, self.parameters)

    def unit(self, name: str) -> float:
        """What a cost is multiplied by to give its objective's value."""
        if name == "shift":
            return 1 / len(self.today.trains)
        return self.goals[name].unit if name in self.goals else 1

    def costs(self, moves: Ints) -> list[float]:
        """The goals, least change, and the moves of all times."""
        values = step_values(self.scores, moves)
        goals = [float(goal.cost @ values) for goal in self.goals.values()]
        return [*goals, self.change.total(moves), self.change.all_moves(moves)]

    def loose_bounds(self) -> list[float]:
        """What each of those could reach on its own, with no regard to other trains."""
        scores, bounds = self.scores, []
        starts, steps = np.flatnonzero(firsts(scores.node)), len(scores.node)
        for goal, _ in self.goals.values():
            totals = np.cumsum(goal[:steps])
            before = totals[starts] - goal[starts]
            totals[np.append(starts, steps)[1:] - 1] = np.inf  # the empty slots
            best = (np.minimum.reduceat(totals, starts) - before).sum() if steps else 0
            bounds.append(float(best + goal[steps:][np.unique(scores.reach.flight)].sum()))
        return [*bounds, 0, 0]

    def is_allowed(self, moves: Ints) -> bool:
        """Whether a timetable that keeps the network's rules also meets all demands and limits."""
        served, parameters = self.scores.served(moves), self.parameters
        return bool(
            served[self.scores.required].all()
            and served[self.scores.is_counted].sum() >= self.requirements.coverage
            and np.count_nonzero(moves[self.scores.stops]) <= parameters.max_extra_stops
            and self.change.is_within_limits(moves)
            and self.network.is_in_range(moves)
        )

    def feeders_along_the_day(self, targets: Ints) -> Ints:
        """Places among the scored nodes: stops that are not made, and then each heading's day."""
        is_idle = np.isin(self.scores.nodes, self.scores.stops) & (targets == 0)
        keys = np.where(is_idle, -1, self._place_in_day[self.scores.nodes] + targets)
        return np.argsort(keys, kind="stable")

    def trains_along_the_day(self, moves: Ints) -> Ints:
        events = self.railway.events
        minutes = self.railway.minutes(moves)
        middle = (minutes[events.first] + minutes[events.last]) // 2
        return np.lexsort((middle, events.station[events.last] < events.station[events.first]))

    @cached_property
    def _place_in_day(self) -> Ints:
        place, events = np.zeros_like(self.unmoved), self.railway.events
        for event, node, minute, _ in self.scores.visits:
            is_up = events.station[event | 1] < events.station[event & ~1]
            place[node] = minute + is_up * (events.today.max() + MINUTES_PER_DAY)
        return place

    def crowds(self, moves: Ints) -> list[Crowd]:
        if not self.parameters.respect_tracks:
            return []
        return crowds(self.railway.events, self.railway.minutes(moves))

    def add_track_rules(self, moves: Ints) -> bool:
        """Add a rule against each crowd at a station in this timetable, and say if there was any.

        Such rules are too many, and too seldom needed, to state them all beforehand.
        """
        if found := self.crowds(moves):
            self.network = tight(self.railway.with_tracks(self.network, found))
        return bool(found)

    def pinned(self, network: Network, moves: Ints, nodes: Ints | None = None) -> Network:
        """A network in which the feeders, or other nodes, stay as a valid timetable has them."""
        nodes = self.scores.nodes if nodes is None else nodes
        return network.within(nodes, moves[nodes], moves[nodes])
