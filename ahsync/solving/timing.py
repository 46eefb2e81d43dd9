"""Solving for all times, with a rule taken in only once an answer has broken it. Most never are."""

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

# Beyond this many open options, the time that HiGHS takes grows steeply.
_LARGE = 200


class Timed(NamedTuple):
    """No timetable costs less than `bound`. If `is_proven`, none costs less than `moves`."""

    bound: float
    moves: Ints | None = None
    is_proven: bool = False


@dataclass(frozen=True)
class Timing:
    """Finds the timetable of least change in a network, within the planner's limits.

    With `optima`, a model of the feeders that is narrowed to its optima, they keep to those.
    """

    instance: Instance
    minimizer: Minimizer
    optima: StepModel | None = None

    def at_once(self, network: Network, start: Ints | None = None, **budget: Any) -> Timed:
        """Solve one model that has all the network's rules. `start` is a valid timetable."""
        model = TimeModel(self.instance.change, network, self.optima)
        program, cost = model.program(), model.cost("least change")
        values = None if start is None else model.values(start)
        optimum = self.minimizer.minimize(program, cost, values, **budget)
        moves = None if optimum.values is None else model.moves(optimum.values)
        return Timed(optimum.bound, moves, optimum.is_proven)

    def lazily(
        self, network: Network, start: Ints | None = None, *, dive: bool = False, **budget: Any
    ) -> Timed:
        """Solve with no rules, take in those that the answer breaks, and repeat until none does.

        A `dive` keeps most orders from one answer to the next, which is quicker but no proof.
        """
        arcs, count = network.arcs, len(self.instance.today.trains)
        taken, bound = np.zeros(len(arcs), dtype=bool), 0.0
        scopes = [replace(network, arcs=arcs[taken])]  # each is freer than the one before
        while scopes:
            scope = scopes.pop(0)
            is_unrestricted = all(len(scope.arcs) == len(freer.arcs) for freer in scopes)
            timed = self.at_once(scope, start if is_unrestricted else None, **budget)
            if is_unrestricted:
                bound = max(bound, timed.bound)
            if timed.moves is None:
                scopes = [freer for freer in scopes if len(freer.arcs) > len(scope.arcs)]
                continue
            broken = distinct(arcs.train_pair[arcs.broken(timed.moves)])
            if not len(broken):
                return Timed(bound, timed.moves, timed.is_proven and is_unrestricted)
            clashing = distinct(np.concatenate(np.divmod(broken, count)))
            taken |= np.isin(arcs.train_pair, np.append(broken, clashing * (count + 1)))
            scopes = [replace(network, arcs=arcs[taken])]
            if dive and not scopes[0].has_few_choices:
                scopes[:0] = _around(scopes[0], timed.moves, clashing, count)
        return Timed(bound)


def _around(network: Network, moves: Ints, clashing: Ints, count: int) -> list[Network]:
    """Leave open the orders of trains that clash: in a large group, first only among themselves."""
    arcs = network.arcs
    one, other = np.divmod(arcs.train_pair, count)
    either = np.isin(one, clashing) | np.isin(other, clashing)
    both = np.isin(one, clashing) & np.isin(other, clashing)
    group = components(count, one, other)[one]
    is_large = np.bincount(group, either & arcs.is_open & firsts(arcs.option))[group] > _LARGE
    return [network.ordered_as(moves, own) for own in (np.where(is_large, both, either), either)]
