"""Finding all times of least change in one network, with the model of `model.times`.

With a free order, that model has a binary for every two trains that could meet, which is far too
many for HiGHS. But most trains stay where they are, and most rules never bind. So the rules can be
taken in as lazy constraints: solve without them, add those that the answer breaks, and repeat.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.graphs import components, distinct, firsts
from ahsync.linear.minimizer import Minimizer
from ahsync.model.network import Network
from ahsync.model.steps import StepModel
from ahsync.model.times import TimeModel
from ahsync.solving.instance import Instance

# Beyond this many open options in a connected group of trains, HiGHS's time grows steeply.
_LARGE = 200


class Timed(NamedTuple):
    """The outcome of a solve for least change, in the units of the objective of `TimeModel`.

    No timetable of the network costs less than `bound`. `moves` is a valid one, if one was found.
    If `is_proven`, none costs less than it does.
    """

    bound: float
    moves: Ints | None = None
    is_proven: bool = False


@dataclass(frozen=True)
class Timing:
    """Finds the timetable of least change in a network, within the planner's limits.

    With `optima`, a model of the feeders that is narrowed to its optima, the feeders keep to those.
    In both methods, `start` is a valid timetable, and the `budget` goes to `Minimizer.minimize`.
    """

    instance: Instance
    minimizer: Minimizer
    optima: StepModel | None = None

    def at_once(self, network: Network, start: Ints | None = None, **budget: Any) -> Timed:
        """Solve one model that has all the network's rules."""
        model = TimeModel(self.instance.change, network, self.optima)
        program, cost = model.program(), model.cost("least change")
        values = None if start is None else model.values(start)
        optimum = self.minimizer.minimize(program, cost, values, **budget)
        moves = None if optimum.values is None else model.moves(optimum.values)
        return Timed(optimum.bound, moves, optimum.is_proven)

    def lazily(
        self, network: Network, start: Ints | None = None, *, dive: bool = False, **budget: Any
    ) -> Timed:
        """Solve with no rules, and take in those that the answer breaks, until it breaks none.

        A model with only some of the rules is a relaxation. So each of its optima is a bound, and
        one that breaks no rule is optimal.

        A `dive` first tries each new model with most orders fixed as the last answer had them. That
        is much quicker, but gives no bound and no proof.
        """
        arcs, train_count = network.arcs, len(self.instance.today.trains)
        is_taken_in = np.zeros(len(arcs), dtype=bool)
        relaxed, bound = replace(network, arcs=arcs[is_taken_in]), 0.0
        attempts = [relaxed]  # each leaves more orders open than the one before, up to `relaxed`
        while attempts:
            attempt = attempts.pop(0)
            is_unrestricted = len(attempt.arcs) == len(relaxed.arcs)
            timed = self.at_once(attempt, start if is_unrestricted else None, **budget)
            if is_unrestricted:
                bound = max(bound, timed.bound)
            if timed.moves is None:
                attempts = [freer for freer in attempts if len(freer.arcs) > len(attempt.arcs)]
                continue

            broken_pairs = distinct(arcs.train_pair[arcs.broken(timed.moves)])
            if not len(broken_pairs):
                return Timed(bound, timed.moves, timed.is_proven and is_unrestricted)
            # Take in all rules between two trains that clash, and all rules of each by itself.
            clashing = distinct(np.concatenate(np.divmod(broken_pairs, train_count)))
            each_by_itself = clashing * train_count + clashing
            is_taken_in |= np.isin(arcs.train_pair, np.append(broken_pairs, each_by_itself))
            relaxed = replace(network, arcs=arcs[is_taken_in])
            attempts = [relaxed]
            if dive and not relaxed.has_few_choices:
                attempts = [*_dives(relaxed, timed.moves, clashing, train_count), relaxed]
        return Timed(bound)


def _dives(network: Network, moves: Ints, clashing: Ints, train_count: int) -> list[Network]:
    """Two networks that have the orders of `moves`, but for those of the trains that clash in it.

    The second leaves open every rule of a clashing train. So does the first, but in a large group
    of connected trains it leaves open only the rules between two clashing trains.
    """
    arcs = network.arcs
    # All these arrays are by arc.
    one, other = np.divmod(arcs.train_pair, train_count)
    either_clashes = np.isin(one, clashing) | np.isin(other, clashing)
    both_clash = np.isin(one, clashing) & np.isin(other, clashing)
    group = components(train_count, one, other)[one]
    begins_open_option = either_clashes & arcs.is_open & firsts(arcs.option)
    is_in_large_group = np.bincount(group, begins_open_option)[group] > _LARGE
    return [
        network.ordered_as(moves, np.where(is_in_large_group, both_clash, either_clashes)),
        network.ordered_as(moves, either_clashes),
    ]
