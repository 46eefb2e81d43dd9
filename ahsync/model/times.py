"""The model of all times, for least change: a row for each arc, and a binary for each open option.

With the binaries fixed only differences of times are bounded, so a vertex is integral.
"""

import numpy as np

from ahsync.domain.arrays import Floats, Ints, Mask
from ahsync.linear.graphs import distinct, firsts, places_in, spans
from ahsync.linear.model import Entry, Model, Names, Objective, Term
from ahsync.linear.program import Rows
from ahsync.model.change import LIMIT_NAMES, Change, Measure
from ahsync.model.families import FAMILIES
from ahsync.model.network import Arcs, Network
from ahsync.model.steps import StepModel, step_values


class TimeModel(Model):
    """The nodes that some arcs name. A move is its minutes later less its minutes earlier.

    It may go on from a model of the feeders, whose steps then decide their moves.
    """

    def __init__(self, change: Change, network: Network, steps: StepModel | None = None) -> None:
        super().__init__(steps)
        self.change, self.network, self.arcs, self._steps = change, network, network.arcs, steps
        self.nodes = self._nodes()
        low, high = network.low[self.nodes], network.high[self.nodes]
        self._later = self.add_variables("later", low.clip(0), high.clip(0), integer=False)
        self._earlier = self.add_variables(
            "earlier", (-high).clip(0), (-low).clip(0), integer=False
        )
        self._zero = np.zeros_like(network.low)  # the value of `_time` for a node that stays
        self._add_times()
        self._add_rules()
        self._longer_journey()
        self._moved = self._trains = np.empty(0, dtype=np.int64)
        if "moved trains" in change.limits:
            self._moved_train()
        if steps:
            self._feeder_move(steps)
        for measure, most in change.limits.items():
            self.add_family(LIMIT_NAMES[measure], Rows.capping(self.measure(measure), most))
        # One sum for two objectives, in units of the second: a minute's move of any time.
        self.objectives["least change"] = Objective(
            self.shift() / change.tie_break + self.all_moves()
        )

    def measure(self, measure: Measure) -> Floats:
        """The cost that counts the trains moved, or the half minutes of shift."""
        cost = np.zeros(self.size)
        if measure == "moved trains":
            cost[self._moved] = 1
        else:
            cost[self._later] = cost[self._earlier] = self.change.ends[self.nodes]
        return cost

    def shift(self) -> Floats:
        """The sum of equation 30, and the weighted minutes by which journeys grow."""
        cost = self.measure("shift") / 2
        cost[self._growth] = self.change.journey_weight
        return cost

    def all_moves(self) -> Floats:
        cost = np.zeros(self.size)
        cost[self._later] = cost[self._earlier] = self.change.times[self.nodes]
        return cost

    def moves(self, values: Ints) -> Ints:
        """A solution's timetable, with all other nodes as near today's as their ranges allow."""
        moves: Ints = np.clip(0, self.network.low, self.network.high)
        moves[self.nodes] = values[self._later] - values[self._earlier]
        return moves

    def values(self, moves: Ints) -> Floats:
        """A valid timetable as a solution."""
        values = np.full(self.size, np.nan)
        if self._steps:
            steps = step_values(self._steps.scores, moves)
            values[: len(steps)] = steps
        values[self._later] = moves[self.nodes].clip(0)
        values[self._earlier] = (-moves[self.nodes]).clip(0)
        growth = moves[self.change.last] - moves[self.change.first]
        values[self._growth] = growth[self._growing].clip(0)
        rule, is_taken = self.arcs.rule[self._options], self.arcs.kept_options(moves)[self._options]
        is_taken[is_taken] = firsts(rule[is_taken])
        values[self._switch] = is_taken[~firsts(rule)]
        values[self._moved] = places_in(self.change.moved_trains(moves), self._trains)[1]
        return values

    def _nodes(self) -> Ints:
        network = self.network
        displaced = np.flatnonzero((network.low > 0) | (network.high < 0))
        scored = self._scored(self._steps) if self._steps else displaced
        named = np.concatenate([self.arcs.tail, self.arcs.head, displaced, scored])
        return self.change.with_other_ends(named)

    def _scored(self, steps: StepModel) -> Ints:
        """The nodes here that stand for those of the model of the feeders."""
        return steps.scores.nodes

    def _add_times(self) -> None:
        """The search needs no variables for times: moves are enough."""

    def _time(self, nodes: Ints, sign: int) -> list[Term]:
        """The terms in which the rules are stated."""
        return self._move(nodes, sign)

    def _move(self, nodes: Ints, sign: int) -> list[Term]:
        place = np.searchsorted(self.nodes, nodes)
        return [(sign, self._later[place]), (-sign, self._earlier[place])]

    def _add_rules(self) -> None:
        """time[head] - time[tail] >= least - M * (1 - taken), in the family of the arc's rule.

        A rule takes exactly one of its options (20). Its first, such as today's order, is taken
        unless another is, and so needs no variable. A rule that has no choice needs no M.
        """
        settled, choice = self.arcs[~self.arcs.is_open], self.arcs[self.arcs.is_open]
        self._separate(settled, [], settled.least)
        self._options = np.flatnonzero(firsts(self.arcs.option) & self.arcs.is_open)
        each = self.arcs[self._options]
        is_first = firsts(each.rule)
        others = each[~is_first]
        self._switch = self.add_variables("option", 0 * others.rule, 0 * others.rule + 1)
        big_m = choice.least - self.network.low[choice.head] + self.network.high[choice.tail]
        (row, sign, switch), constant = self._taken(np.searchsorted(each.option, choice.option))
        self._separate(
            choice, [(row, -big_m[row] * sign, switch)], choice.least - big_m * ~constant
        )
        rule = np.cumsum(is_first)[~is_first] - 1
        has_many = np.bincount(rule) > 1
        row, own = (np.cumsum(has_many) - 1)[rule], has_many[rule]
        families = Names(FAMILIES, each.family[is_first][has_many])
        self.add_sums(families, int(has_many.sum()), [(row[own], 1, self._switch[own])], most=1)
        place, is_here = places_in(each.option, self.network.exclusions)
        sides = [self._taken(side) for side in place[is_here.all(1)].T]
        most = 1 - np.sum([constant for _, constant in sides], axis=0)
        self.add_sums("implied_no_overtake", len(most), [terms for terms, _ in sides], most=most)

    def _taken(self, options: Ints) -> tuple[tuple[Ints, Ints, Ints], Mask]:
        """For each of these places among the options, terms and a constant whose sum is 1 or 0."""
        rule = self.arcs.rule[self._options]
        is_first = firsts(rule)
        others = np.searchsorted(rule, rule, side="right") - np.arange(len(rule)) - 1
        before: Ints = np.cumsum(~is_first) - ~is_first
        row, place = spans(before[options], np.where(is_first, others, 1)[options])
        return (row, 1 - 2 * is_first[options][row], self._switch[place]), is_first[options]

    def _separate(self, arcs: Arcs, more: list[Entry], least: Ints) -> None:
        rows, times = np.arange(len(arcs)), [*self._time(arcs.head, 1), *self._time(arcs.tail, -1)]
        least = least + self._zero[arcs.head] - self._zero[arcs.tail]
        entries = [*((rows, *term) for term in times), *more]
        self.add_sums(Names(FAMILIES, arcs.family), len(arcs), entries, least)

    def _longer_journey(self) -> None:
        """growth[train] >= the move of its last arrival - the move of its first departure."""
        first, last = self.change.first, self.change.last
        is_here = places_in(self.nodes, first)[1] & places_in(self.nodes, last)[1]
        self._growing = np.flatnonzero(is_here & (self.change.journey_weight > 0))
        first, last = first[self._growing], last[self._growing]
        most = (self.network.high[last] - self.network.low[first]).clip(0)
        self._growth = self.add_variables("growth", 0 * most, most, integer=False)
        self.add_rows(
            "longer_journey", [(1, self._growth), *self._move(last, -1), *self._move(first, 1)], 0
        )

    def _moved_train(self) -> None:
        """later + earlier <= M * moved[train], for each of a train's times."""
        place, is_here = places_in(self.nodes, self.change.node)
        train, node, place = self.change.train[is_here], self.change.node[is_here], place[is_here]
        self._trains = distinct(train)
        self._moved = self.add_variables("moved", 0 * self._trains, 0 * self._trains + 1)
        reach = np.maximum(self.network.high, -self.network.low)[node]
        moved = -reach, self._moved[np.searchsorted(self._trains, train)]
        self.add_rows(
            "moved_train", [(1, self._later[place]), (1, self._earlier[place]), moved], most=0
        )

    def _feeder_move(self, steps: StepModel) -> None:
        """later - earlier = the feeder's lowest move + the sum of its steps above that."""
        scores = steps.scores
        rows, is_first = np.arange(len(scores.nodes)), firsts(scores.node)
        entries = [(rows, *term) for term in self._move(self._scored(steps), 1)]
        entries.append((np.cumsum(is_first) - 1, -1, np.arange(len(is_first))))
        lowest = scores.move[is_first] - 1
        self.add_sums("feeder_move", len(rows), entries, lowest, lowest)
