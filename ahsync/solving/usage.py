"""What targets use of a planner's limits once the orders are free, for the relaxation to learn.

Each move is priced alone first, and together with others only where their trains overlap.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.linear.graphs import components, distinct
from ahsync.model.change import Measure
from ahsync.model.limits import UsageBound
from ahsync.model.network import MoveBound, exactly
from ahsync.solving.instance import Instance
from ahsync.solving.limit_check import LimitCheck
from ahsync.solving.orders import Orders
from ahsync.solving.relaxation import Relaxation

Group = tuple[MoveBound, ...]


@dataclass
class _Quote:
    """A group uses `least` to `most` of a limit. `moves` use the latter, if they were found."""

    least: int
    most: int
    moves: Ints | None = None
    trains: set[int] = field(default_factory=set)


class Pricing:
    def __init__(
        self, instance: Instance, orders: Orders, relaxation: Relaxation, start: Ints
    ) -> None:
        self._instance, self._orders, self._relaxation = instance, orders, relaxation
        self._start = start
        self._quotes: dict[tuple[Group, Measure], _Quote] = {}

    def timetables(self, targets: Ints, patience: float) -> Iterator[Ints]:
        """Ever nearer tries at the targets within the limits, until something new is learnt."""
        limits, relaxation = self._instance.change.limits, self._relaxation
        wanted = dict(zip(self._instance.scores.nodes.tolist(), targets.tolist(), strict=True))
        groups: list[Group] = [
            (MoveBound(n, 1 if m > 0 else -1, abs(m)),) for n, m in wanted.items() if m
        ]
        known, previous = relaxation.learnt, None
        while groups != previous:
            quotes = [[self._quote(g, measure, patience) for measure in limits] for g in groups]
            yield from (self._overlay(list(own)) for own in zip(*quotes, strict=True))
            if relaxation.learnt > known or any(q.least < q.most for own in quotes for q in own):
                return
            groups, previous = self._refined(groups, quotes, wanted), groups
        fixed = tuple(each for node, move in wanted.items() for each in exactly(node, move))
        self._orders.start_from(self._start)
        miss = self._orders.reach(fixed, patience, LimitCheck(self._instance.change, limits))
        if miss is None:
            yield self._orders.moves
        elif miss.nogood is not None:
            relaxation.nogoods.append(miss.nogood)

    def _quote(self, group: Group, measure: Measure, patience: float) -> _Quote:
        """Halve what is unknown of a price, until its lower end rises or it is settled."""
        change = self._instance.change
        quote = self._quotes.setdefault((group, measure), _Quote(0, change.limits[measure] + 1))
        ceiling = quote.most
        while quote.least < ceiling:
            probe = (quote.least + ceiling - 1) // 2
            check = LimitCheck(change, {measure: probe})
            self._orders.start_from(self._start)
            if (miss := self._orders.reach(group, patience, check)) is None:
                quote.moves = self._orders.moves
                quote.most = ceiling = change.used(measure, quote.moves)
                quote.trains.update(change.moved_trains(quote.moves).tolist())
            elif miss.nogood is None:
                ceiling = probe
            else:
                quote.least = probe + 1
                quote.trains |= check.counted
                trains = tuple(sorted(check.counted))
                self._relaxation.prices.append(UsageBound(miss.nogood, measure, trains, probe + 1))
                if quote.moves is not None or quote.least == ceiling:
                    break
        return quote

    def _overlay(self, first: list[_Quote]) -> Ints:
        """Lay these groups' moves over each other, and then any others', as far as they fit."""
        instance, moves = self._instance, self._start
        before = instance.costs(moves)

        for quotes in (first, self._quotes.values()):
            found = [(quote.moves, quote.most + 0.5) for quote in quotes if quote.moves is not None]
            found.sort(key=lambda item: (instance.costs(item[0])[0] - before[0]) / item[1])
            for own, _ in found:
                trial = np.where(own == self._start, moves, own)
                is_better = quotes is first or instance.costs(trial) < instance.costs(moves)
                fits = is_better and instance.change.is_within_limits(trial)
                if fits and not self._orders.network.arcs.broken(trial).any():
                    moves = trial
        return moves

    def _refined(
        self, groups: list[Group], quotes: list[list[_Quote]], wanted: dict[int, int]
    ) -> list[Group]:
        """Join the groups that share a train, and pin the feeders that they put off target."""
        count = len(groups)
        edges = [(n, count + t) for n, own in enumerate(quotes) for q in own for t in q.trains]
        label = components(count + len(self._instance.today.trains), *flat(edges).reshape(-1, 2).T)
        joined: dict[int, set[MoveBound]] = {n: set() for n in distinct(label[:count]).tolist()}
        for number, (group, own) in enumerate(zip(groups, quotes, strict=True)):
            joined[label[number]].update(group)
            for moves in (quote.moves for quote in own if quote.moves is not None):
                for node, move in wanted.items():
                    if moves[node] not in (move, self._start[node]):
                        joined[label[number]].update(exactly(node, move))
        return [tuple(sorted(move_bounds)) for move_bounds in joined.values()]
