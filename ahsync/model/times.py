"""The model of all times, in which least change is solved.

It is the usual disjunctive model. Each arc of the network is a row. The options of an open rule
have binary variables, and big-M terms switch off the rows of those that are not taken. A move is
split into minutes later and minutes earlier, so that its absolute value is linear.

With the binaries fixed, the rules bound only differences of times. So every vertex is integral,
and the times need not be integer variables. A limit on the total shift is the exception, and then
`Minimizer` branches on any time that is left fractional.
"""

import numpy as np

from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.graphs import distinct, firsts, places_in, renumbering, spans
from ahsync.linear.model import Entry, Model, Names, Objective, Term
from ahsync.linear.program import Rows
from ahsync.model.change import LIMIT_NAMES, Change, Measure
from ahsync.model.families import FAMILIES
from ahsync.model.network import Arcs, Network
from ahsync.model.steps import Indicators, StepModel, step_values


class TimeModel(Model):
    """The moves of a network's nodes under all of its rules, and under the planner's limits.

    Only the `nodes` that may have to move get variables: move = later - earlier. Its objective is
    named "least change". With `steps`, it goes on from that model of the feeders, and has its
    variables and rows too.
    """

    def __init__(self, change: Change, network: Network, steps: StepModel | None = None) -> None:
        super().__init__(steps)
        self.change = change
        self.network = network
        self._steps = steps
        self.nodes = self._modelled_nodes()
        low, high = network.low[self.nodes], network.high[self.nodes]
        # These variables are by place in `nodes`.
        self._later = self.add_variables("later", low.clip(0), high.clip(0), integer=False)
        self._earlier = self.add_variables(
            "earlier", (-high).clip(0), (-low).clip(0), integer=False
        )
        # By node, the value that the terms of `_time` have at a move of 0.
        self._time_unmoved = np.zeros_like(network.low)
        self._add_time_variables()

        self._settled_rules()
        self._options = _Options(self, network.arcs)
        self._open_rules()
        self._one_option()
        self._implied_no_overtake()
        self._longer_journey()
        self._movable_trains = self._moved = np.empty(0, dtype=np.int64)
        if "moved trains" in change.limits:
            self._moved_train()
        if steps:
            self._feeder_move(steps)
        for measure, most in change.limits.items():
            self.add_family(LIMIT_NAMES[measure], Rows.capping(self.usage(measure), most))
        # One sum for two objectives, in units of the second: a minute's move of any time.
        self.objectives["least change"] = Objective(
            self.total() / change.tie_break + self.all_moves()
        )

    def usage(self, measure: Measure) -> Floats:
        """By variable, the cost that adds up to `Change.used`."""
        cost = np.zeros(self.size)
        if measure == "moved trains":
            cost[self._moved] = 1
        else:
            cost[self._later] = cost[self._earlier] = self.change.end_count[self.nodes]
        return cost

    def total(self) -> Floats:
        """By variable, the cost that adds up to `Change.total`: the shifts (30), and growth."""
        cost = self.usage("end moves") / 2
        cost[self._growth] = self.change.journey_weight
        return cost

    def all_moves(self) -> Floats:
        """By variable, the cost that adds up to `Change.all_moves`."""
        cost = np.zeros(self.size)
        cost[self._later] = cost[self._earlier] = self.change.time_count[self.nodes]
        return cost

    def moves(self, values: Ints) -> Ints:
        """The timetable of a solution. A node that has no variable moves as little as it may."""
        moves = self.network.smallest_moves()
        moves[self.nodes] = values[self._later] - values[self._earlier]
        return moves

    def values(self, moves: Ints) -> Floats:
        """A valid timetable as a solution, for a solver to start from. NaN is left to it."""
        values = np.full(self.size, np.nan)
        if self._steps:
            steps = step_values(self._steps.scores, moves)
            values[: len(steps)] = steps
        values[self._later] = moves[self.nodes].clip(0)
        values[self._earlier] = (-moves[self.nodes]).clip(0)
        values[self._growth] = self.change.growth(moves)[self._growing_trains]
        values[self._options.variables] = self._options.values(moves)
        values[self._moved] = np.isin(self._movable_trains, self.change.moved_trains(moves))
        return values

    # `WholeModel` overrides the next three, to give every time a variable of its own.

    def _modelled_nodes(self) -> Ints:
        """The nodes that are in an arc, cannot stay where they are, or have steps."""
        network = self.network
        must_move = np.flatnonzero(network.smallest_moves())
        nodes = [network.arcs.tail, network.arcs.head, must_move]
        if self._steps:
            nodes.append(self._steps.scores.nodes)
        return self.change.with_other_ends(np.concatenate(nodes))

    def _add_time_variables(self) -> None:
        """The search needs no variables for times, since moves are enough."""

    def _time(self, nodes: Ints, sign: int) -> list[Term]:
        """The terms of sign * time[node], in which the rules are stated. Here a time is a move."""
        return self._move(nodes, sign)

    def _move(self, nodes: Ints, sign: int) -> list[Term]:
        """The terms of sign * move[node]."""
        place = np.searchsorted(self.nodes, nodes)
        return [(sign, self._later[place]), (-sign, self._earlier[place])]

    def _settled_rules(self) -> None:
        """time[head] - time[tail] >= least, for each arc of a rule that has one option."""
        arcs = self.network.arcs[~self.network.arcs.is_open]
        self._add_arc_rows(arcs, [], arcs.least)

    def _open_rules(self) -> None:
        """time[head] - time[tail] >= least - M * (1 - taken[option]), for each arc of an open rule.

        Each M is the smallest that lets the two times be anywhere in their ranges.
        """
        network = self.network
        arcs = network.arcs[network.arcs.is_open]
        big_m = arcs.least - (network.low[arcs.head] - network.high[arcs.tail])
        taken = self._options.taken(np.searchsorted(self._options.number, arcs.option))
        least = arcs.least - big_m * (1 - taken.constant)
        self._add_arc_rows(arcs, [taken.terms_times(-big_m)], least)

    def _add_arc_rows(self, arcs: Arcs, more: list[Entry], least: Ints | Floats) -> None:
        """Add move[head] - move[tail] + more >= least for each arc, to the family of its rule."""
        rows = np.arange(len(arcs))
        difference = [*self._time(arcs.head, 1), *self._time(arcs.tail, -1)]
        entries = [(rows, factor, variables) for factor, variables in difference]
        least = least + self._time_unmoved[arcs.head] - self._time_unmoved[arcs.tail]
        self.add_sums(Names(FAMILIES, arcs.family), len(arcs), entries + more, least)

    def _one_option(self) -> None:
        """The sum of a rule's variables <= 1, so that it takes exactly one option (20).

        A rule with two options has one variable, and needs no row.
        """
        options = self._options
        rule_of_variable = options.rule[~options.is_first]
        needs_row = np.bincount(rule_of_variable) > 1
        is_in_row = needs_row[rule_of_variable]
        row = renumbering(needs_row)[rule_of_variable[is_in_row]]
        families = Names(FAMILIES, options.family[options.is_first][needs_row])
        entries = [(row, 1, options.variables[is_in_row])]
        self.add_sums(families, int(needs_row.sum()), entries, most=1)

    def _implied_no_overtake(self) -> None:
        """taken[one] + taken[other] <= 1, for two options that exclude each other."""
        place, is_open = places_in(self._options.number, self.network.exclusions)
        one, other = map(self._options.taken, place[is_open.all(axis=1)].T)
        most = 1 - one.constant - other.constant
        self.add_sums("implied_no_overtake", len(most), [one.terms, other.terms], most=most)

    def _longer_journey(self) -> None:
        """growth[train] >= the move of its last arrival - the move of its first departure."""
        change, network = self.change, self.network
        has_first = places_in(self.nodes, change.first_node)[1]
        has_last = places_in(self.nodes, change.last_node)[1]
        trains = np.flatnonzero(has_first & has_last & (change.journey_weight > 0))
        first, last = change.first_node[trains], change.last_node[trains]
        most = (network.high[last] - network.low[first]).clip(0)
        self._growing_trains = trains
        self._growth = self.add_variables("growth", np.zeros_like(most), most, integer=False)
        terms = [(1, self._growth), *self._move(last, -1), *self._move(first, 1)]
        self.add_rows("longer_journey", terms, least=0)

    def _moved_train(self) -> None:
        """later[node] + earlier[node] <= M * moved[train], for each node of each train."""
        pairs = self.change.train_nodes
        place, is_modelled = places_in(self.nodes, pairs.node)
        train, node, place = pairs.train[is_modelled], pairs.node[is_modelled], place[is_modelled]
        trains = self._movable_trains = distinct(train)
        self._moved = self.add_variables("moved", np.zeros_like(trains), np.ones_like(trains))
        moved, big_m = self._moved[np.searchsorted(trains, train)], self.network.farthest[node]
        terms: list[Term] = [(1, self._later[place]), (1, self._earlier[place]), (-big_m, moved)]
        self.add_rows("moved_train", terms, most=0)

    def _feeder_move(self, steps: StepModel) -> None:
        """move[f] = (f's lowest move - 1) + the sum of y[f, k] over all k."""
        scores = steps.scores
        rows, is_first_slot = np.arange(len(scores.nodes)), firsts(scores.node)
        entries = [(rows, factor, variables) for factor, variables in self._move(scores.nodes, 1)]
        row_of_step, every_step = renumbering(is_first_slot), np.arange(len(scores.node))
        entries.append((row_of_step, -1, every_step))
        below_lowest = scores.move[is_first_slot] - 1
        self.add_sums("feeder_move", len(rows), entries, below_lowest, below_lowest)


class _Options:
    """The options of a network's open rules, and the variables `option` that it adds to a model.

    A rule's first option, such as today's order, is taken unless another is. So only the others
    have `variables`. The other attributes are by open option.

    Attributes:
        number, family: As in `Arcs`.
        rule: The place of its rule among the open ones.
        is_first: Whether it is the first of its rule.
    """

    def __init__(self, model: Model, arcs: Arcs) -> None:
        self._arcs = arcs
        self.number = arcs.option[arcs.open_options]
        self.family = arcs.family[arcs.open_options]
        self.is_first = firsts(arcs.rule[arcs.open_options])
        self.rule = renumbering(self.is_first)
        zeros = np.zeros_like(self.number[~self.is_first])
        self.variables = model.add_variables("option", zeros, zeros + 1)

    def taken(self, places: Ints) -> Indicators:
        """For the option at each place, the expression that is 1 if it is taken, and else 0.

        That is its variable, or for a first option, 1 - the sum of its rule's variables.
        """
        has_variable = ~self.is_first
        variables_before: Ints = np.cumsum(has_variable) - has_variable
        variables_of_rule = np.bincount(self.rule) - 1
        is_first = self.is_first[places]
        term_counts = np.where(is_first, variables_of_rule[self.rule[places]], 1)
        row, variable = spans(variables_before[places], term_counts)
        sign = np.where(is_first[row], -1, 1)
        return Indicators(row, sign, self.variables[variable], is_first.astype(np.int64))

    def values(self, moves: Ints) -> Floats:
        """The variables' values in a valid timetable. A rule takes the first option that holds."""
        kept = np.flatnonzero(self._arcs.kept_options(moves)[self._arcs.open_options])
        is_taken = np.zeros(len(self.number))
        is_taken[kept[firsts(self.rule[kept])]] = 1
        return is_taken[~self.is_first]
