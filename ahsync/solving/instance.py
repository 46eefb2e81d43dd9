"""A complete case with its parameters, as the search sees it: a network, scores and goals.

A timetable is here an array of moves, with one for each node of the network. Its *costs* are a
list: one for each goal, then the total of least change, and last the moves of all times. Less is
better in each, and an earlier cost counts before all later ones.
"""

from copy import copy
from functools import cached_property

import numpy as np

from ahsync.domain.arrays import Floats, Ints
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
from ahsync.rules.events import other_end
from ahsync.rules.tracks import Crowd, crowds


class Instance:
    """The problem to solve.

    Attributes:
        network: The tightened rules. It is replaced by a narrower one when times are held, and
            whenever a rule on tracks is added.
        goals: The objectives that come before least change, in their order. The last is the
            fewest extra stops.
        requirements: The flights that the planner wants served.
        unmoved: Today's timetable, in which every move is 0.
    """

    def __init__(self, today: Case, parameters: Parameters) -> None:
        self.today = today
        self.parameters = parameters
        self.railway = Railway(today, parameters)
        self.network = tight(self.railway.network)
        self.change = Change(self.railway)
        self.unmoved: Ints = np.zeros_like(self.network.low)
        self.scores = Scores(self.railway, self.network)
        self.goals = goals_of(self.scores, parameters)
        required = tuple(self.scores.required.tolist())
        self.requirements = Requirements(required, parameters.min_coverage or 0)

    def with_approaches(self) -> "Instance":
        """A copy whose relaxation gives a sharper bound, but is slower: see `Scores`."""
        sharper = copy(self)
        sharper.scores = Scores(self.railway, self.network, approaches=True)
        sharper.goals = goals_of(sharper.scores, self.parameters)
        return sharper

    def unit(self, name: str) -> float:
        """What a cost is multiplied by to give the value of the objective with this name."""
        if name == "shift":
            return 1 / len(self.today.trains)
        return self.goals[name].unit if name in self.goals else 1

    def costs(self, moves: Ints) -> list[float]:
        """The costs of a timetable: the goals, the total of least change, and all moves."""
        values = step_values(self.scores, moves)
        goals = [float(goal.cost @ values) for goal in self.goals.values()]
        return [*goals, self.change.total(moves), self.change.all_moves(moves)]

    def loose_bounds(self) -> list[float]:
        """A bound on each cost that needs no solve, and holds whatever the other costs are."""
        return [*(self._loose_bound(goal.cost) for goal in self.goals.values()), 0, 0]

    def is_allowed(self, moves: Ints) -> bool:
        """Whether a timetable that keeps the arcs also meets all requirements, limits and ranges.

        The tracks are checked apart, by `crowds`.
        """
        scores, served = self.scores, self.scores.served(moves)
        return bool(
            served[scores.required].all()
            and served[scores.is_counted].sum() >= self.requirements.coverage
            and np.count_nonzero(moves[scores.stops]) <= self.parameters.max_extra_stops
            and self.change.is_within_limits(moves)
            and self.network.is_in_range(moves)
        )

    def crowds(self, moves: Ints) -> list[Crowd]:
        """Where a timetable has more trains at a station than tracks, if that is a rule."""
        if not self.parameters.respect_tracks:
            return []
        return crowds(self.railway.events, self.railway.minutes(moves))

    def add_track_rules(self, moves: Ints) -> bool:
        """Add a rule against each crowd in a timetable to the network, and say if there was any.

        Such rules are too many, and too seldom needed, to state them all beforehand.
        """
        if found := self.crowds(moves):
            self.network = tight(self.railway.with_tracks(self.network, found))
        return bool(found)

    def pinned(self, network: Network, moves: Ints, nodes: Ints) -> Network:
        """A network in which some nodes are fixed at the moves that a valid timetable has."""
        return network.within(nodes, moves[nodes], moves[nodes])

    def feeders_along_the_day(self, targets: Ints) -> Ints:
        """The places of the scored nodes, in the order in which to try for their targets.

        Extra stops that are not to be made come first. The other feeders follow by the times of
        their targets, one heading after the other, so that neighbours on the line are neighbours.
        """
        nodes = self.scores.nodes
        is_stop_not_made = np.isin(nodes, self.scores.stops) & (targets == 0)
        time = np.where(is_stop_not_made, -1, self._time_of_visit[nodes] + targets)
        return np.argsort(time, kind="stable")

    def trains_along_the_day(self, moves: Ints) -> Ints:
        """The trains of one heading and then of the other, by the middle of their journeys."""
        events, minutes = self.railway.events, self.railway.minutes(moves)
        middle = (minutes[events.first] + minutes[events.last]) // 2
        is_up = events.station[events.last] < events.station[events.first]
        return np.lexsort((middle, is_up))

    @cached_property
    def _time_of_visit(self) -> Ints:
        """By node, the minute of its visit at a move of 0. Up trains count as on a later day."""
        events = self.railway.events
        a_day_after_the_last = events.today.max() + MINUTES_PER_DAY
        time = np.zeros_like(self.unmoved)
        for visits in self.scores.visits:
            leaves, arrives = np.sort([visits.event, other_end(visits.event)], axis=0)
            is_up = events.station[arrives] < events.station[leaves]
            time[visits.node] = visits.minute + is_up * a_day_after_the_last
        return time

    def _loose_bound(self, cost: Floats) -> float:
        """A goal's cost if each feeder took its best move, and each flight in reach were served."""
        scores = self.scores
        step_cost, flight_cost = np.split(cost, [len(scores.node)])
        of_flights = flight_cost[np.unique(scores.reach.flight)].sum()
        if not len(scores.nodes):
            return float(of_flights)
        # A slot costs the sum of its node's steps up to it.
        first_slots = np.flatnonzero(firsts(scores.node))
        running_sum = np.cumsum(step_cost)
        sum_before_node = running_sum[first_slots] - step_cost[first_slots]
        empty_slots = np.append(first_slots[1:], len(step_cost)) - 1
        running_sum[empty_slots] = np.inf
        best_by_node = np.minimum.reduceat(running_sum, first_slots) - sum_before_node
        return float(best_by_node.sum() + of_flights)
