"""Solving for all times, with a rule taken in only once an answer has broken it. Most never are."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ahsync.model.graphs import Mask, distinct
from ahsync.model.network import Network
from ahsync.model.optimum import Minimizer
from ahsync.model.program import Program
from ahsync.model.steps import StepModel
from ahsync.model.times import TimeModel
from ahsync.rules.events import Ints
from ahsync.solving.instance import Instance

# With so few open arcs, a dive need not give up its proof.
_FEW_ARCS = 200


class Timed(NamedTuple):
    """No timetable costs less than `bound`. If `is_proven`, none costs less than `moves`."""

    bound: float
    moves: Ints | None = None
    is_proven: bool = False


@dataclass(frozen=True)
class Timing:
    """A question about times. The feeders keep to `optima`, a model and its program, if given."""

    instance: Instance
    minimizer: Minimizer
    optima: tuple[StepModel, Program] | None = None

    def at_once(
        self, network: Network, taken: Mask, start: Ints | None = None, **budget: Any
    ) -> Timed:
        """Under the rules of some arcs."""
        steps, optima = self.optima or (None, None)
        model = TimeModel(self.instance.change, network, network.arcs[taken], steps)
        program = Program.of(model.pyomo, optima)
        for measure, most in self.instance.change.limits.items():
            program = program.capped(model.measure(measure), most)
        values = None if start is None else model.values(start)
        optimum = self.minimizer.minimize(program, model.least_change(), values, **budget)
        moves = None if optimum.values is None else model.moves(optimum.values)
        return Timed(optimum.bound, moves, optimum.is_proven)

    def lazily(
        self, network: Network, start: Ints | None = None, *, dive: bool = False, **budget: Any
    ) -> Timed:
        """Under all rules. A `dive` leaves open only the orders of trains that just clashed."""
        count = len(self.instance.today.trains)
        one, other = np.divmod(network.arcs.topic, count)
        topics, bound, scope = np.empty(0, dtype=np.int64), 0.0, network
        while True:
            taken = np.isin(scope.arcs.topic, topics)
            is_whole = taken.sum() == np.isin(network.arcs.topic, topics).sum()
            timed = self.at_once(scope, taken, start if is_whole else None, **budget)
            if is_whole:
                bound = max(bound, timed.bound)
            if timed.moves is None:
                if is_whole:
                    return Timed(bound)
                scope = network
                continue
            broken = distinct(network.arcs.topic[network.arcs.broken(timed.moves)])
            if not len(broken):
                return timed._replace(bound=bound, is_proven=timed.is_proven and is_whole)
            clashing = distinct(np.concatenate(np.divmod(broken, count)))
            topics = distinct(np.concatenate([topics, broken, clashing * (count + 1)]))
            if dive and network.arcs.is_open[np.isin(network.arcs.topic, topics)].sum() > _FEW_ARCS:
                scope = network.ordered_as(
                    timed.moves, np.isin(one, clashing) | np.isin(other, clashing)
                )
