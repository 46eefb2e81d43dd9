"""How much a timetable differs from today's: the objective of least change, and limits on it.

Least change has two objectives, in this order. The *total* is the sum of the trains' shifts
(equation 30), plus the weighted minutes by which journeys grow. *All moves* is the sum of the
absolute moves of all times, and breaks ties, so that a train with no reason to move keeps every
time.
"""

from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Literal, NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.graphs import distinct, firsts
from ahsync.model.railway import Railway

# What a planner may limit. *End moves* are the absolute moves of all trains' two ends, summed. That
# is twice the total shift, and so an integer.
Measure = Literal["moved trains", "end moves"]
LIMIT_NAMES: dict[Measure, str] = {
    "moved trains": "max_moved_trains",
    "end moves": "max_total_shift",
}


class TrainNodes(NamedTuple):
    """Each train with each of its nodes. Both fields are by such pair."""

    train: Ints
    node: Ints


class Change:
    """Measures a timetable's distance from today's, and knows the planner's limits on it.

    Attributes:
        first_node, last_node: By train, the nodes of its first departure and its last arrival.
        end_count: By node, how many of those ends of trains it stands for.
        time_count: By node, how many times it stands for. A pass is one time, and not two, unless
            the railway is not merged.
        journey_weight: The parameter, as the nearest fraction with a denominator up to 1,000.
        grain: The least by which two totals can differ.
        tie_break: A weight for all moves that is so small that they add under half a grain to the
            total. One weighted sum therefore orders timetables as the two objectives do in turn.
        limits: The most that a timetable may use of each measure that the planner limits.
    """

    def __init__(self, railway: Railway) -> None:
        events, parameters = railway.events, railway.parameters
        node_count = len(railway.network.low)
        node = railway.node[: len(events.train)]
        self.first_node, self.last_node = node[events.first], node[events.last]
        pairs = distinct(events.train * node_count + node)
        self.train_nodes = TrainNodes(*np.divmod(pairs, node_count))
        ends = np.append(self.first_node, self.last_node)
        self.end_count = np.bincount(ends, minlength=node_count)
        is_another_time = firsts(node) | firsts(events.today)
        self.time_count = np.bincount(node[is_another_time], minlength=node_count)

        weight = Fraction(parameters.journey_weight).limit_denominator(1000)
        self.journey_weight = float(weight)
        self.grain = 1 / lcm(2, weight.denominator)
        most_moves = int(self.time_count @ railway.network.farthest)
        self.tie_break = self.grain / (2 + 2 * most_moves)

        self.limits: dict[Measure, int] = {}
        if parameters.max_moved_trains is not None:
            self.limits["moved trains"] = parameters.max_moved_trains
        if parameters.max_total_shift is not None:
            self.limits["end moves"] = 2 * parameters.max_total_shift

    @cached_property
    def trains_at(self) -> list[list[int]]:
        """By node, its trains. It is a list, since Python reads those faster one at a time."""
        trains: list[list[int]] = [[] for _ in self.end_count]
        pairs = self.train_nodes
        for train, node in zip(pairs.train.tolist(), pairs.node.tolist(), strict=True):
            trains[node].append(train)
        return trains

    @cached_property
    def ends_at(self) -> list[int]:
        """`end_count` as a list, for the same reason."""
        return list(self.end_count.tolist())

    def total(self, moves: Ints) -> float:
        """The sum of the trains' shifts (30), and the weighted minutes by which journeys grow."""
        growth = int(self.growth(moves).sum())
        return self.used("end moves", moves) / 2 + self.journey_weight * growth

    def all_moves(self, moves: Ints) -> int:
        """The sum of the absolute moves of all times."""
        return int(self.time_count @ abs(moves))

    def growth(self, moves: Ints) -> Ints:
        """By train, the minutes by which its journey is longer than today, or else 0."""
        growth: Ints = np.maximum(moves[self.last_node] - moves[self.first_node], 0)
        return growth

    def moved_trains(self, moves: Ints) -> Ints:
        """The trains of which any time moves, in rising order."""
        return distinct(self.train_nodes.train[moves[self.train_nodes.node] != 0])

    def used(self, measure: Measure, moves: Ints) -> int:
        """How much of a measure a timetable uses."""
        if measure == "end moves":
            return int(self.end_count @ abs(moves))
        return len(self.moved_trains(moves))

    def is_within_limits(self, moves: Ints) -> bool:
        return all(self.used(measure, moves) <= most for measure, most in self.limits.items())

    def with_other_ends(self, nodes: Ints) -> Ints:
        """These nodes in rising order, with those needed to tell how much their journeys grow.

        If one end of a train is among the nodes, so is its other end. That end may be the end of
        another train too, so this repeats.
        """
        is_in = np.bincount(nodes, minlength=len(self.end_count)) > 0
        while self.journey_weight:
            lacks_an_end = is_in[self.first_node] != is_in[self.last_node]
            if not lacks_an_end.any():
                break
            is_in[self.first_node[lacks_an_end]] = True
            is_in[self.last_node[lacks_an_end]] = True
        return np.flatnonzero(is_in)
