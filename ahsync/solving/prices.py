"""What targets use of a planner's limits once the orders are free, for the relaxation to learn."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ahsync.model.change import Measure
from ahsync.model.graphs import components, distinct
from ahsync.model.limits import Price
from ahsync.model.network import ORIGIN, Network
from ahsync.model.optimum import Minimizer
from ahsync.model.steps import Literal
from ahsync.model.times import TimeModel
from ahsync.rules.events import Ints, flat
from ahsync.solving.instance import Instance
from ahsync.solving.relaxation import Relaxation
from ahsync.solving.timing import Timed, Timing


class Pricing:
    def __init__(
        self, instance: Instance, network: Network, relaxation: Relaxation, minimizer: Minimizer
    ) -> None:
        self._instance, self._network = instance, network
        self._relaxation, self._minimizer = relaxation, minimizer
        self._asked: set[tuple[Literal, ...]] = set()

    def timetables(self, targets: Ints) -> Iterator[Ints]:
        """Learn something new about targets that fit the line, or reach them within the limits.

        The cheapest question comes first: each move alone, all of them, and all to the minute.
        """
        pairs = list(zip(self._instance.scores.nodes.tolist(), targets.tolist(), strict=True))
        away = [(node, 1 if move > 0 else -1, abs(move)) for node, move in pairs if move]
        for questions in ([(literal,) for literal in away], [tuple(away)]):
            if new := [literals for literals in questions if literals not in self._asked]:
                self._asked.update(new)
                for literals in new:
                    yield from self._price(literals)
                return
        exactly = tuple((node, sign, sign * move) for node, move in pairs for sign in (1, -1))
        moves = self._cheapest(exactly, next(iter(self._instance.change.limits)), True).moves
        if moves is None:
            self._relaxation.nogoods.append(exactly)
        else:
            yield moves

    def _price(self, literals: tuple[Literal, ...]) -> Iterator[Ints]:
        change = self._instance.change
        for measure in change.limits:
            _, moves, _, model = self._cheapest(literals, measure, len(literals) == 1)
            if moves is None or model is None:
                self._relaxation.nogoods.append(literals)
                return
            # Groups that share no rule or train were each solved as if alone.
            tail, head = model.arcs.tail, model.arcs.head
            inner = (tail != ORIGIN) & (head != ORIGIN)
            edges = (
                np.append(tail[inner], change.node),
                np.append(head[inner], change.first[change.train]),
            )
            group = components(len(moves), *edges)
            if len(literals) == 1:
                group = 0 * group  # its limit joins them all
            for label in distinct(group[flat(literals)[::3]]):
                own = tuple(literal for literal in literals if group[literal[0]] == label)
                trains = distinct(
                    change.train[np.isin(change.node, model.nodes[group[model.nodes] == label])]
                )
                least = change.used(measure, moves * (group == label))
                self._relaxation.prices.append(Price(own, measure, tuple(trains.tolist()), least))
            yield moves

    def _cheapest(self, literals: Sequence[Literal], measure: Measure, is_limited: bool) -> Timed:
        network = self._network
        node, sign, least = flat(literals).reshape(-1, 3).T
        low, high = (
            np.where(sign > 0, least, network.low[node]),
            np.where(sign < 0, -least, network.high[node]),
        )
        tie_break = self._instance.change.tie_break
        timing = Timing(
            self._instance, self._minimizer, partial(_cost, measure, tie_break), None, is_limited
        )
        return timing.lazily(network.within(node, low, high), mip_abs_gap=0.5 / tie_break)


def _cost(measure: Measure, tie_break: float, model: TimeModel) -> np.ndarray:
    return model.measure(measure) / tie_break + model.all_moves()
