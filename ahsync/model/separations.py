"""The terms in which `families` states the operating rules.

A *separation* keeps one event at least some minutes after another. It is an arc of the network,
but between the times of events, where an arc is between the moves of nodes. `Railway` turns the
one into the other.

Events go by their numbers. Those of the trains come first, as in `rules.events.Events`. The
followers of extra stops come next (see `patterns`), and midnight is last.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.rules.precedences import NEVER, Precedences

MIDNIGHT = -1  # the event at minute 0, from which any fixed time is counted


class Separation(NamedTuple):
    """The inequality time[after] - time[before] >= least."""

    before: int
    after: int
    least: int


Option = Sequence[Separation]  # all of these hold
Rule = Sequence[Option]  # one of these holds


class Separations(NamedTuple):
    """A family's rules. Every field is by separation. Options and rules have rising numbers."""

    before: Ints
    after: Ints
    least: Ints
    option: Ints
    rule: Ints


def apart(first: int, second: int, least: int | None, most: int | None) -> list[Separation]:
    """The separations for least <= time[second] - time[first] <= most. None is no bound."""
    separations = []
    if least is not None:
        separations.append(Separation(first, second, least))
    if most is not None:
        separations.append(Separation(second, first, -most))
    return separations


def all_apart(first: Ints, second: Ints, least: Ints, most: Ints) -> Separations:
    """Settled rules for least <= time[second] - time[first] <= most, place by place."""
    both_ways = np.stack([first, second, least, second, first, -most], axis=1)
    return _each_a_rule(both_ways.reshape(-1, 3))


def always(separations: Iterable[Separation]) -> Separations:
    """A settled rule for each separation."""
    return _each_a_rule(flat(separations).reshape(-1, 3))


def choices(rules: Sequence[Rule]) -> Separations:
    """Rules that each have any number of options."""
    options = [option for rule in rules for option in rule]
    rule_of_option = np.repeat(np.arange(len(rules)), flat([map(len, rules)]))
    option_of_separation = np.repeat(np.arange(len(options)), flat([map(len, options)]))
    separations = always(separation for option in options for separation in option)
    return separations._replace(
        option=option_of_separation, rule=rule_of_option[option_of_separation]
    )


def either_order(precedences: Precedences, per_order: int) -> Separations:
    """A rule for each precedence, with the first `per_order` separations of each order.

    Rule r has the option 2r for today's order and 2r + 1 for the other, unless that is forbidden.
    """
    before = precedences.before[..., :per_order].ravel()
    after = precedences.after[..., :per_order].ravel()
    least = precedences.least[..., :per_order].ravel()
    option = np.arange(len(least)) // per_order
    is_allowed = least < NEVER
    fields = before, after, least, option, option // 2
    return Separations(*(field[is_allowed] for field in fields))


def _each_a_rule(table: Ints) -> Separations:
    """Settled rules from a table that has a separation in each row."""
    before, after, least = table.T
    numbers = np.arange(len(table))
    return Separations(before, after, least, option=numbers, rule=numbers)
