"""The model of the feeders alone, in step variables: y[f, k] is 1 if f moves by k or more.

Where no rule has a choice left, any moves that keep the bounds between pairs of feeders extend to
a whole timetable, so the model is exact. Each of those bounds is rows y[f, k] <= y[g, k + d], which
make a closure problem, whose LP is integral (Möhring, Schulz, Stork and Uetz, 2003). Where orders
are open it is a relaxation, and lanes and nogoods stand in for them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.linear.graphs import distinct, firsts, spans
from ahsync.linear.model import Model
from ahsync.linear.program import Program, Rows
from ahsync.model.lanes import lanes_of
from ahsync.model.network import Network
from ahsync.model.projection import pushes_among, without_implied
from ahsync.model.railway import Railway
from ahsync.model.scores import Scores

# A node, a sign of 1 or -1, and the least that the node's move times that sign is.
MoveBound = tuple[int, int, int]


def between(node: int, low: int, high: int) -> tuple[MoveBound, MoveBound]:
    return (node, 1, low), (node, -1, -high)


@dataclass(frozen=True)
class Requirements:
    """The flights that must be served, and how many of those that are optimized for."""

    flights: tuple[int, ...] = ()
    coverage: int = 0


class StepModel(Model):
    """Its first variables are a step for each slot, and then one for each flight that is served.

    Its families whose names begin with `implied` follow from the rules of a tightened `network`.
    Where the steps have the wider ranges of a `loose` one, nothing else rests on those rules.
    """

    always = 0  # a node's first step is always 1, so the first of all carries a cost's constant

    def __init__(
        self, railway: Railway, scores: Scores, network: Network, loose: Network | None = None
    ) -> None:
        super().__init__()
        self.railway, self.scores, self.network = railway, scores, network
        self._low, self._high = (loose or network).low, (loose or network).high
        node, move = scores.node, scores.move
        self.add_variables("y", (move <= self._low[node]) * 1, (move <= self._high[node]) * 1)
        self._implied_range()
        self.pushes = pushes_among(network, scores.nodes)
        self._step_order()
        self._implied_pair_bounds()
        self._coverage()
        if network.has_choices:
            self._implied_headway()
        if len(scores.stops):
            self._max_extra_stops()

    @property
    def stops_made(self) -> Ints:
        """For each possible extra stop, the step that is 1 if it is made."""
        return self.step(self.scores.stops, 1, np.ones_like(self.scores.stops))

    def step(self, nodes: Ints, sign: int | Ints, minutes: Ints) -> Ints:
        """The step that is 1 if a node moves so much later, or for a sign of -1, 0 if earlier."""
        return self.scores.slot(nodes, np.where(sign > 0, minutes, 1 - minutes))

    def moves(self, values: Ints | Floats) -> Ints:
        """Each of the scored nodes' move in a solution."""
        scores = self.scores
        starts = np.flatnonzero(firsts(scores.node))
        taken = np.bincount(np.cumsum(firsts(scores.node)) - 1, values[: len(scores.node)])
        return scores.move[starts] + taken.astype(np.int64) - 1

    def requiring(self, demands: Requirements) -> Self:
        """A copy in which served[f] = 1 for each required flight, and enough flights are served."""
        model, served = self.copy(), self.variables["served"]
        low = served.low.copy()
        low[flat([demands.flights])] = 1
        model.variables["served"] = served._replace(low=low)
        if demands.coverage:
            counted = len(self.scores.node) + np.flatnonzero(self.scores.is_counted)
            model.add_sums("min_coverage", 1, [(0 * counted, 1, counted)], demands.coverage)
        return model

    def all_hold(
        self, sets: Sequence[Sequence[MoveBound]]
    ) -> tuple[tuple[Ints, Ints, Ints], Floats]:
        """For each set of bounds, terms and a constant whose sum is 1 if all hold, else less."""
        row = np.repeat(np.arange(len(sets)), flat([map(len, sets)]))
        node, sign, least = flat(each for own in sets for each in own).reshape(-1, 3).T
        return (row, sign, self.step(node, sign, least)), 1.0 - np.bincount(
            row, sign > 0, len(sets)
        )

    def nogoods(self, nogoods: Sequence[Sequence[MoveBound]]) -> Rows:
        """A row for each set of bounds that cannot all hold."""
        terms, constant = self.all_hold(nogoods)
        return Rows.summing([terms], np.full(len(nogoods), -np.inf), -constant)

    def ranges(self, program: Program) -> tuple[Ints, Ints]:
        """The least and greatest move that a program's bounds leave to each of the scored nodes."""
        return self.moves(program.low), self.moves(program.high)

    def _step_order(self) -> None:
        """y[f, k] >= y[f, k + 1]. With the scores, the steps stand for equations 21-23."""
        node, move = self.scores.node, self.scores.move
        free = np.flatnonzero((self._low[node] < move) & (move < self._high[node]))
        self.add_rows("step_order", [(1, free), (-1, free + 1)], least=0)

    def _max_extra_stops(self) -> None:
        """The sum of y[stop, 1] over all possible extra stops <= max_extra_stops."""
        made, most = self.stops_made, self.railway.parameters.max_extra_stops
        self.add_sums("max_extra_stops", 1, [(0 * made, 1, made)], most=most)

    def _implied_range(self) -> None:
        """y[f, least] = 1 and y[f, most + 1] = 0, where other trains narrow f's moves to those."""
        nodes, network = self.scores.nodes, self.network
        for wide, narrow, value in ((self._low, network.low, 1), (self._high, network.high, 0)):
            own = nodes[wide[nodes] != narrow[nodes]]
            step = self.scores.slot(own, narrow[own] + 1 - value)
            self.add_rows("implied_range", [(1, step)], value, value)

    def _implied_pair_bounds(self) -> None:
        """y[g, k + d] >= y[f, k], where settled rules make g move by f's move + d or more."""
        low, high, slot = self.network.low, self.network.high, self.scores.slot
        tail, head, least = without_implied(self.pushes, len(low))
        first = np.maximum(low[tail], low[head] - least) + 1
        pair, move = spans(first, np.maximum(high[tail] - first + 1, 0))
        pushing, pushed = slot(tail[pair], move), slot(head[pair], move + least[pair])
        self.add_rows("implied_pair_bounds", [(1, pushed), (-1, pushing)], least=0)

    def _coverage(self) -> None:
        """served[flight] <= the sum of y[f, first] - y[f, last + 1] over the feeders (24).

        A feeder reaches the flight if its move is from `first` to `last`.
        """
        scores, count = self.scores, len(self.scores.is_counted)
        flight, node, first, last = scores.reach
        low, high = self._low[node], self._high[node]
        is_sure = np.bincount(flight[(first <= low) & (high <= last)], minlength=count) > 0
        served = self.add_variables("served", is_sure * 1, np.ones(count, dtype=np.int64))
        row, kept = np.cumsum(~is_sure) - 1, ~is_sure[flight] & (first <= high) & (low <= last)
        entries = [
            (row[~is_sure], -1, served[~is_sure]),
            (row[flight[kept]], 1, scores.slot(node, first)[kept]),
            (row[flight[kept]], -1, scores.slot(node, last + 1)[kept]),
        ]
        self.add_sums("coverage", int((~is_sure).sum()), entries, least=0)

    def _implied_headway(self) -> None:
        """At most one train of a lane in any span of its gap, whatever their order (16-19)."""
        low, high, slot = self.network.low, self.network.high, self.scores.slot
        lanes = [lane for visits in self.scores.visits for lane in lanes_of(self.railway, visits)]
        for (_, node, minute, first), gap, is_new in lanes:
            first = np.maximum(first, low[node])
            visit, move = spans(
                first - gap + 1, np.where(first <= high[node], high[node] - first + gap, 0)
            )
            times = minute[visit] + move
            row = np.searchsorted(distinct(times), times)
            is_needed = (np.bincount(row) > 1) & (np.bincount(row, is_new[visit]) > 0)
            kept, row = is_needed[row], (np.cumsum(is_needed) - 1)[row]
            entries = [
                (row[kept], sign, slot(node[visit], edge)[kept])
                for sign, edge in ((1, np.maximum(move, first[visit])), (-1, move + gap))
            ]
            self.add_sums("implied_headway", int(is_needed.sum()), entries, most=1)


def step_costs(
    scores: Scores, slots: Floats | None = None, flights: Floats | None = None
) -> Floats:
    """A step costs what its slot costs more than the one before."""
    slots = np.zeros(len(scores.node)) if slots is None else slots
    flights = np.zeros(len(scores.is_counted)) if flights is None else flights
    return np.concatenate([slots - np.where(firsts(scores.node), 0, np.roll(slots, 1)), flights])


def step_values(scores: Scores, moves: Ints) -> Mask:
    """The variables' values in a timetable."""
    return np.concatenate([scores.move <= moves[scores.node], scores.served(moves)])
