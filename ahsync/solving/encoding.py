"""A network in the terms of `propagation`: variables for its moves, and switches for its options.

Variable 2n is the move of node n, and variable 2n + 1 is that move negated. The switches follow
the nodes. Each option of an open rule has one, which turns that option's arcs on. Most open rules
have two options, the two orders of two trains. Those are one switch and its negation, so exactly
one of them is on.
"""

from itertools import pairwise

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.graphs import firsts, renumbering
from ahsync.model.network import ORIGIN, MoveBound, Network
from ahsync.solving.propagation import Literal, Propagator, negated, on_value

# The negated move of the origin is always 0, which is where an odd switch is on.
_ALWAYS_ON = negated(2 * ORIGIN)


def node_of(variable: int) -> int:
    return variable // 2


def literal_of(bound: MoveBound) -> Literal:
    variable = 2 * bound.node
    return (variable if bound.sign > 0 else negated(variable)), bound.least


def move_bound_of(literal: Literal) -> MoveBound:
    variable, least = literal
    return MoveBound(node_of(variable), -1 if variable % 2 else 1, least)


def by_variable(low: Ints, high: Ints) -> Ints:
    """The lower bound of each move variable, given the range of each node's move."""
    return np.stack([low, -high], axis=1).ravel()


class Encoding:
    """The numbers of a network's switches, and a propagator with its arcs.

    Attributes:
        first_switch: The variables below this are moves, and the others are switches.
        rules: For each open rule, the switches of its options.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self.first_switch = 2 * len(network.low)
        # These arrays are by open option.
        is_first = firsts(network.arcs.rule[network.arcs.open_options])
        rule = renumbering(is_first)
        is_second_of_two = ~is_first & (np.bincount(rule)[rule] == 2)
        pair = renumbering(~is_second_of_two)
        self._switch: Ints = self.first_switch + 2 * pair + is_second_of_two

        switches: list[int] = self._switch.tolist()
        starts = [*np.flatnonzero(is_first).tolist(), len(switches)]
        self.rules = [switches[start:end] for start, end in pairwise(starts)]
        self._rule_of_pair: list[int] = rule[~is_second_of_two].tolist()

    def rule_of(self, switch: int) -> list[int]:
        """The switches of the rule that a switch, or its negation, belongs to."""
        return self.rules[self._rule_of_pair[(switch - self.first_switch) // 2]]

    def kept_switches(self, moves: Ints) -> set[int]:
        """The switches of the options that a timetable keeps."""
        arcs = self._network.arcs
        return set(self._switch[arcs.kept_options(moves)[arcs.open_options]].tolist())

    def propagator(self) -> Propagator:
        """A new propagator with the ranges, arcs and exclusions of the network."""
        network, arcs = self._network, self._network.arcs
        switches_undecided = np.tile(np.array([0, -1]), len(self._rule_of_pair))
        floor = np.append(by_variable(network.low, network.high), switches_undecided)
        switch_of_arc = np.full(len(arcs), _ALWAYS_ON)
        switch_of_arc[arcs.is_open] = self._switch[renumbering(firsts(arcs.option[arcs.is_open]))]

        # An exclusion is an arc too. Its length is such that if one switch is on, it pushes the
        # negation of the other one on.
        places = np.searchsorted(arcs.option[arcs.open_options], network.exclusions)
        one, other = self._switch[places].T
        return Propagator(
            floor,
            tail=np.append(2 * arcs.tail, one),
            head=np.append(2 * arcs.head, negated(other)),
            length=np.append(arcs.least, on_value(negated(other)) - on_value(one)),
            switch=np.append(switch_of_arc, np.full(len(one), _ALWAYS_ON)),
        )
