"""How much a timetable differs from today's: least change, and a planner's limits on it."""

from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Literal

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.graphs import distinct, firsts
from ahsync.model.railway import Railway

Measure = Literal["moved trains", "shift"]  # the shift in half minutes, so that it is an integer
LIMIT_NAMES: dict[Measure, str] = {"moved trains": "max_moved_trains", "shift": "max_total_shift"}


class Change:
    """Measures a timetable's distance from today's, and knows the limits on it.

    `ends` and `times` count for each node the trains' ends, and all times, that it stands for.
    `train` and `node` pair each train with each of its nodes.
    """

    def __init__(self, railway: Railway) -> None:
        events, parameters, network = railway.events, railway.parameters, railway.network
        size, node = len(network.low), railway.node[: len(events.train)]
        self.first, self.last = node[events.first], node[events.last]
        self.train, self.node = np.divmod(distinct(events.train * size + node), size)
        self.ends = np.bincount(np.append(self.first, self.last), minlength=size)
        self.times = np.bincount(node[firsts(node) | firsts(events.today)], minlength=size)
        self.journey_weight = parameters.journey_weight
        # Two totals differ by a grain at least, and all tie-breaks together by under half of one.
        weight = Fraction(self.journey_weight).limit_denominator(1000)
        self.grain = 1 / lcm(2, weight.denominator)
        farthest = int(self.times @ np.maximum(network.high, -network.low))
        self.tie_break = self.grain / (2 + 2 * farthest)
        self.limits: dict[Measure, int] = {}
        if parameters.max_moved_trains is not None:
            self.limits["moved trains"] = parameters.max_moved_trains
        if parameters.max_total_shift is not None:
            self.limits["shift"] = 2 * parameters.max_total_shift

    @cached_property
    def trains_at(self) -> list[list[int]]:
        """For each node, as lists, which Python reads faster one at a time."""
        trains: list[list[int]] = [[] for _ in self.ends]
        for train, node in zip(self.train.tolist(), self.node.tolist(), strict=True):
            trains[node].append(train)
        return trains

    @cached_property
    def ends_at(self) -> list[int]:
        return list(self.ends.tolist())

    def total(self, moves: Ints) -> float:
        """The sum of equation 30, and the weighted minutes by which journeys grow."""
        growth = int((moves[self.last] - moves[self.first]).clip(0).sum())
        return self.used("shift", moves) / 2 + self.journey_weight * growth

    def all_moves(self, moves: Ints) -> int:
        return int(self.times @ abs(moves))

    def moved_trains(self, moves: Ints) -> Ints:
        return distinct(self.train[moves[self.node] != 0])

    def used(self, measure: Measure, moves: Ints) -> int:
        return int(self.ends @ abs(moves)) if measure == "shift" else len(self.moved_trains(moves))

    def is_within_limits(self, moves: Ints) -> bool:
        return all(self.used(measure, moves) <= most for measure, most in self.limits.items())

    def with_other_ends(self, nodes: Ints) -> Ints:
        """These nodes, and where journeys count, both ends of every train that has one of them."""
        is_in = np.bincount(nodes, minlength=len(self.ends)) > 0
        while self.journey_weight and (half := is_in[self.first] != is_in[self.last]).any():
            is_in[self.first[half]] = is_in[self.last[half]] = True
        return np.flatnonzero(is_in)
