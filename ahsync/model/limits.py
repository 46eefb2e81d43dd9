"""A planner's limits in the model of the feeders: what their moves use up, at the least.

In today's order that is all that they use, since no train then moves unless it is pushed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ahsync.model.change import Change, Measure
from ahsync.model.graphs import firsts, spans
from ahsync.model.program import Rows
from ahsync.model.projection import pushed_by
from ahsync.model.steps import Literal, StepModel
from ahsync.rules.events import Ints, flat


class Price(NamedTuple):
    """If all the literals hold, these trains use at least this much of a limit between them."""

    literals: tuple[Literal, ...]
    measure: Measure
    trains: tuple[int, ...]
    least: int


class Limits:
    def __init__(self, steps: StepModel, change: Change) -> None:
        self._steps, self._change = steps, change
        # For each train, the variables whose sum it uses of a limit.
        self._uses: dict[Measure, Ints] = {}
        for measure, most in change.limits.items():
            uses = self._add_shifts() if measure == "shift" else self._add_moved_trains()
            steps.add_sums(f"most {measure}", 1, [(0 * uses.ravel(), 1, uses.ravel())], most=most)
            self._uses[measure] = uses

    def prices(self, prices: Sequence[Price]) -> Rows:
        (row, sign, step), constant = self._steps.all_hold([price.literals for price in prices])
        least = flat([[price.least for price in prices]])
        entries = [(row, sign * least[row], step)]
        for number, price in enumerate(prices):
            uses = self._uses[price.measure][list(price.trains)].ravel()
            entries.append((np.full_like(uses, number), np.full_like(uses, -1), uses))
        return Rows.summing(entries, np.full(len(prices), -np.inf), -constant * least)

    def _pushes(self) -> Iterator[tuple[int, Ints, Ints, Ints]]:
        """A sign, feeders, nodes, and from what move that way each feeder displaces its node."""
        network, feeders = self._steps.network, self._steps.scores.nodes
        for sign, pushes, low, high in (
            (1, network.later, network.low, network.high),
            (-1, network.earlier, -network.high, -network.low),
        ):
            found = [
                np.empty((3, 0), dtype=np.int64),
                *map(np.stack, pushed_by(pushes, low, high, feeders)),
            ]
            feeder, node, least = np.concatenate(found, axis=1)
            displaces = high[feeder] + least > 0
            yield sign, feeder[displaces], node[displaces], 1 - least[displaces]

    def _reaches(self, sign: int, feeder: Ints, move: Ints) -> Ints:
        """The step that is 1 if a feeder moves that much later, or 0 if that much earlier."""
        return self._steps.scores.slot(feeder, move if sign > 0 else 1 - move)

    def _add_moved_trains(self) -> Ints:
        steps, change, network = self._steps, self._change, self._steps.network
        count = len(change.first)
        forced = np.bincount(
            change.moved_trains(np.clip(0, network.low, network.high)), minlength=count
        )
        moved = steps.add_variables("moved", forced, np.ones(count, dtype=np.int64), whole=False)
        by_node = np.argsort(change.node, kind="stable")
        for sign, feeder, node, move in self._pushes():
            starts, ends = (
                np.searchsorted(change.node[by_node], node, side) for side in ("left", "right")
            )
            push, pair = spans(starts, ends - starts)
            feeder, move, train = feeder[push], move[push], change.train[by_node[pair]]
            order = np.lexsort((move, feeder * count + train))
            soonest = order[firsts((feeder * count + train)[order])]
            step = self._reaches(sign, feeder[soonest], move[soonest])
            steps.add_rows(
                f"moving {sign}", [(1, moved[train[soonest]]), (-sign, step)], least=sign < 0
            )
        return moved[:, None]

    def _add_shifts(self) -> Ints:
        steps, network = self._steps, self._steps.network
        ends = np.stack([self._change.first, self._change.last], axis=1).ravel()
        by_node, uses = np.argsort(ends, kind="stable"), []
        for sign, feeder, node, move in self._pushes():
            low, high = (network.low, network.high) if sign > 0 else (-network.high, -network.low)
            # Which side of today an end lies on is not known, so either may stand for its shift.
            farthest = np.maximum(network.high, -network.low)[ends]
            uses.append(
                steps.add_variables(f"shift {sign}", low[ends].clip(0), farthest, whole=False)
            )
            starts, stops = (
                np.searchsorted(ends[by_node], node, side) for side in ("left", "right")
            )
            push, end = spans(starts, stops - starts)
            feeder, move, rows = feeder[push], move[push], np.arange(len(push))
            row, each = spans(move, high[feeder] - move + 1)
            entries = [
                (rows, 1, uses[-1][by_node[end]]),
                (row, -sign, self._reaches(sign, feeder[row], each)),
            ]
            steps.add_sums(
                f"shifting {sign}", len(rows), entries, (sign < 0) * (high[feeder] - move + 1)
            )
        return np.stack(uses, axis=1).reshape(-1, 4)
