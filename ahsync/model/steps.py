"""The model of the feeders alone, in step variables: y[f, k] is 1 if f moves by k or more.

A feeder that may move from -1 to 2, and moves by 1, has these steps:

    k        -1   0   1   2   3
    y[f, k]   1   1   1   0   0

So y[f, k] - y[f, k + 1] is 1 at its move alone, and any score of the move is linear in the steps.

Where no rule is open, any moves that keep the bounds between pairs of feeders extend to a whole
timetable (see `projection`), so the model is exact. Each of those bounds is rows of the form
y[f, k] <= y[g, k + d]. They make a closure problem, whose LP is integral (Möhring, Schulz, Stork
and Uetz, 2003). Where rules are open, the model is a relaxation: it leaves them out, and has only
the rows of `lanes`, and the nogoods that a search has learnt, in their place.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.linear.graphs import distinct, firsts, renumbering, spans
from ahsync.linear.model import Entry, Model
from ahsync.linear.program import Program, Rows
from ahsync.model.lanes import Lane, lanes_of
from ahsync.model.network import MoveBound, Network
from ahsync.model.projection import pushes_among, without_implied
from ahsync.model.railway import Railway
from ahsync.model.scores import Scores


@dataclass(frozen=True)
class Requirements:
    """The flights that must be served, and how many of the counted flights must be."""

    flights: tuple[int, ...] = ()
    coverage: int = 0


class Indicators(NamedTuple):
    """Linear expressions in binary variables, each 1 if its condition holds and at most 0 if not.

    `row`, `sign` and `variable` are by term, and `row` says which expression a term is of.
    `constant` is by expression.
    """

    row: Ints
    sign: Ints
    variable: Ints
    constant: Ints

    @property
    def terms(self) -> Entry:
        return self.row, self.sign, self.variable

    def terms_times(self, factors: Ints) -> Entry:
        """The terms, with each expression multiplied by its factor."""
        return self.row, self.sign * factors[self.row], self.variable


class StepModel(Model):
    """The steps `y` of the scored nodes, and a variable `served` for each flight.

    The steps come first, so a step's number is that of its slot in `Scores`. The variables of the
    flights follow them. `pair_bounds` has the bounds between each two scored nodes.

    Args:
        network: A tightened network. The families whose names begin with `implied` follow from it.
        loose: The network before it was tightened, if the steps are to have those wider ranges.
            Then nothing but the `implied` families rests on the rules, and a user who takes out a
            rule can take those out too.
    """

    always = 0  # a node's first step is always 1, so the first of all carries a cost's constant

    def __init__(
        self, railway: Railway, scores: Scores, network: Network, loose: Network | None = None
    ) -> None:
        super().__init__()
        self.railway = railway
        self.scores = scores
        self.network = network
        self.pair_bounds = pushes_among(network, scores.nodes)
        # By node, the range that the bounds of the variables give it.
        self._low, self._high = (loose or network).low, (loose or network).high
        must_be_on = scores.move <= self._low[scores.node]
        may_be_on = scores.move <= self._high[scores.node]
        self.add_variables("y", must_be_on.astype(np.int64), may_be_on.astype(np.int64))

        self._implied_range()
        self._step_order()
        self._implied_pair_bounds()
        self._coverage()
        if network.has_choices:
            for visits in scores.visits:
                for lane in lanes_of(railway, visits):
                    self._implied_headway(lane)
        if len(scores.stops):
            self._max_extra_stops()

    def y(self, nodes: Ints, moves: Ints) -> Ints:
        """The variables y[node, move]. Below a node's range that is always 1, and above it 0."""
        return self.scores.slot(nodes, moves)

    def step(self, nodes: Ints, sign: int | Ints, least: Ints) -> Ints:
        """The variables that tell whether sign * move[node] >= least.

        For a sign of 1, that holds if the variable is 1. For a sign of -1, it holds if it is 0.
        """
        return self.y(nodes, np.where(sign > 0, least, 1 - least))

    @property
    def stops_made(self) -> Ints:
        """For each possible extra stop, the step that is 1 if it is made."""
        return self.y(self.scores.stops, np.ones_like(self.scores.stops))

    def moves(self, values: Ints | Floats) -> Ints:
        """For each scored node, its move in a solution: that of its last step which is 1."""
        scores = self.scores
        is_first_slot = firsts(scores.node)
        steps_on = np.bincount(renumbering(is_first_slot), values[: len(scores.node)])
        return scores.move[is_first_slot] + steps_on.astype(np.int64) - 1

    def ranges(self, program: Program) -> tuple[Ints, Ints]:
        """For each scored node, the least and the greatest move that a program's bounds leave."""
        return self.moves(program.low), self.moves(program.high)

    def requiring(self, requirements: Requirements) -> Self:
        """A copy of the model in which the required flights, and enough flights, are served.

        served[flight] = 1 for each required flight, and the sum of served >= min_coverage.
        """
        model, served = self.copy(), self.variables["served"]
        low = served.low.copy()
        low[flat([requirements.flights])] = 1
        model.variables["served"] = served._replace(low=low)
        if requirements.coverage:
            counted = self._served[self.scores.is_counted]
            model.add_sums("min_coverage", 1, [total_of(counted)], least=requirements.coverage)
        return model

    def all_hold(self, sets: Sequence[Sequence[MoveBound]]) -> Indicators:
        """For each set of bounds, the expression 1 - (the number of them that do not hold).

        A bound that does not hold counts 1 - y if its sign is 1, and y if its sign is -1.
        """
        row = np.repeat(np.arange(len(sets)), flat([map(len, sets)]))
        node, sign, least = flat(bound for bounds in sets for bound in bounds).reshape(-1, 3).T
        constant = 1 - np.bincount(row[sign > 0], minlength=len(sets))
        return Indicators(row, sign, self.step(node, sign, least), constant)

    def nogood_rows(self, nogoods: Sequence[Sequence[MoveBound]]) -> Rows:
        """all_hold(nogood) <= 0, for each set of bounds that cannot all hold."""
        holds = self.all_hold(nogoods)
        return Rows.summing([holds.terms], np.full(len(nogoods), -np.inf), -1.0 * holds.constant)

    def _step_order(self) -> None:
        """y[f, k] >= y[f, k + 1]. With the scores, the steps stand for equations 21-23."""
        node, move = self.scores.node, self.scores.move
        both_are_free = (self._low[node] < move) & (move < self._high[node])
        step = np.flatnonzero(both_are_free)
        self.add_rows("step_order", [(1, step), (-1, step + 1)], least=0)

    def _coverage(self) -> None:
        """served[flight] <= the sum of y[f, first] - y[f, last + 1] over the feeders (24).

        A feeder reaches the flight if its move is from `first` to `last`. A flight that some feeder
        reaches at all of its moves is served for sure, and needs no row.
        """
        flight, feeder, first, last = self.scores.reach
        flight_count = len(self.scores.is_counted)
        low, high = self._low[feeder], self._high[feeder]
        always_reaches = (first <= low) & (high <= last)
        is_sure = np.bincount(flight[always_reaches], minlength=flight_count) > 0
        self._served = self.add_variables(
            "served", is_sure.astype(np.int64), np.ones(flight_count, dtype=np.int64)
        )

        row_of_flight = renumbering(~is_sure)
        counts = ~is_sure[flight] & (first <= high) & (low <= last)
        row, feeder = row_of_flight[flight[counts]], feeder[counts]
        entries = [
            (row_of_flight[~is_sure], -1, self._served[~is_sure]),
            (row, 1, self.y(feeder, first[counts])),
            (row, -1, self.y(feeder, last[counts] + 1)),
        ]
        self.add_sums("coverage", int((~is_sure).sum()), entries, least=0)

    def _max_extra_stops(self) -> None:
        """The sum of y[stop, 1] over all possible extra stops <= max_extra_stops."""
        most = self.railway.parameters.max_extra_stops
        self.add_sums("max_extra_stops", 1, [total_of(self.stops_made)], most=most)

    def _implied_range(self) -> None:
        """y[f, low] = 1 and y[f, high + 1] = 0, where other trains narrow f's range to those."""
        nodes, low, high = self.scores.nodes, self.network.low, self.network.high
        raised = nodes[low[nodes] != self._low[nodes]]
        lowered = nodes[high[nodes] != self._high[nodes]]
        self.add_rows("implied_range", [(1, self.y(raised, low[raised]))], 1, 1)
        self.add_rows("implied_range", [(1, self.y(lowered, high[lowered] + 1))], 0, 0)

    def _implied_pair_bounds(self) -> None:
        """y[g, k + d] >= y[f, k], where settled rules make g move by f's move + d or more."""
        bounds = without_implied(self.pair_bounds, len(self.network.low))
        (f, g, d), k = bounds.at_each_pushing_move(self.network)
        self.add_rows("implied_pair_bounds", [(1, self.y(g, k + d)), (-1, self.y(f, k))], least=0)

    def _implied_headway(self, lane: Lane) -> None:
        """At most one train of a lane visits in any span of its gap, whatever their order (16-19).

        The sum of y[f, first] - y[f, last + 1] over the lane's feeders <= 1, for each such span.
        A feeder is in the span if its move is from `first` to `last`.
        """
        row_count, row, feeder, first, last = _spans_of_a_gap(lane, self.network)
        entries = [(row, 1, self.y(feeder, first)), (row, -1, self.y(feeder, last + 1))]
        self.add_sums("implied_headway", row_count, entries, most=1)


def total_of(variables: Ints) -> Entry:
    """The terms of a single row that adds up these variables."""
    return np.zeros_like(variables), 1, variables


def step_costs(
    scores: Scores, slots: Floats | None = None, flights: Floats | None = None
) -> Floats:
    """The cost of each variable, given the cost of each slot and of serving each flight.

    A step costs what its slot costs more than the slot before. So the steps that are 1 add up to
    the cost of the slot that the feeder takes.
    """
    slots = np.zeros(len(scores.node)) if slots is None else slots
    flights = np.zeros(len(scores.is_counted)) if flights is None else flights
    slot_before = np.where(firsts(scores.node), 0, np.roll(slots, 1))
    return np.concatenate([slots - slot_before, flights])


def step_values(scores: Scores, moves: Ints) -> Mask:
    """The value of each step, and then of each flight's `served`, in a timetable."""
    return np.concatenate([scores.move <= moves[scores.node], scores.served(moves)])


class _Spans(NamedTuple):
    """A `feeder` visits in the span of time of a `row` if its move is from `first` to `last`.

    The arrays are by such pair of a feeder and a row.
    """

    row_count: int
    row: Ints
    feeder: Ints
    first: Ints
    last: Ints


def _spans_of_a_gap(lane: Lane, network: Network) -> _Spans:
    """The spans of a lane's gap in which two of its trains could visit, one of them a new one."""
    visits, gap = lane.visits, lane.gap
    lowest = np.maximum(visits.least_move, network.low[visits.node])
    highest = network.high[visits.node]
    # Each visit with each span that it can be in. `start` is the move at the span's first minute.
    visit, start = spans(lowest - gap + 1, np.where(lowest <= highest, highest - lowest + gap, 0))
    first_minute = visits.minute[visit] + start
    span = np.searchsorted(distinct(first_minute), first_minute)
    needs_row = (np.bincount(span) > 1) & (np.bincount(span, lane.is_new[visit]) > 0)

    kept = needs_row[span]
    visit, start = visit[kept], start[kept]
    return _Spans(
        row_count=int(needs_row.sum()),
        row=renumbering(needs_row)[span[kept]],
        feeder=visits.node[visit],
        first=np.maximum(start, lowest[visit]),
        last=start + gap - 1,
    )
