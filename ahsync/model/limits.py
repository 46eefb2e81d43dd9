"""A planner's limits in the model of the feeders: what their moves use up, at the least.

In today's order and with today's stops that is all that they use, since no train then moves unless
it is pushed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.linear.graphs import Pushes, firsts, matches, spans
from ahsync.linear.program import Rows
from ahsync.model.change import LIMIT_NAMES, Change, Measure
from ahsync.model.network import Network
from ahsync.model.projection import pushed_by
from ahsync.model.steps import MoveBound, StepModel


class Price(NamedTuple):
    """If all the bounds hold, these trains use at least this much of a limit between them."""

    move_bounds: tuple[MoveBound, ...]
    measure: Measure
    trains: tuple[int, ...]
    least: int


class Limits:
    """Adds to a model of the feeders what each train uses of a limit, and the limit on the sum."""

    def __init__(self, steps: StepModel, change: Change) -> None:
        self._steps, self._change = steps, change
        self._ends = np.stack([change.first, change.last], axis=1).ravel()
        # For each train, the variables whose sum it uses of a limit.
        self._uses: dict[Measure, Ints] = {}
        for measure, most in change.limits.items():
            uses = self._add_shifts() if measure == "shift" else self._add_moved_trains()
            steps.add_sums(
                f"implied_{LIMIT_NAMES[measure]}",
                1,
                [(0 * uses.ravel(), 1, uses.ravel())],
                most=most,
            )
            self._uses[measure] = uses

    def prices(self, prices: Sequence[Price]) -> Rows:
        (row, sign, step), constant = self._steps.all_hold([price.move_bounds for price in prices])
        least = flat([[price.least for price in prices]])
        entries = [(row, sign * least[row], step)]
        for number, price in enumerate(prices):
            uses = self._uses[price.measure][list(price.trains)].ravel()
            entries.append((np.full_like(uses, number), np.full_like(uses, -1), uses))
        return Rows.summing(entries, np.full(len(prices), -np.inf), -constant * least)

    def of_stop(self, stop: int, stopping: Network) -> Iterator[Rows]:
        """What each minute of an extra stop uses, by the network in which that stop is made."""
        change, moves = self._change, np.arange(1, self._steps.network.high[stop] + 1)
        later, earlier = (_displaced(stopping, stop, moves, sign) for sign in (1, -1))
        for measure, uses in self._uses.items():
            if measure == "shift":
                least = np.stack([later, earlier], axis=1)[self._ends].reshape(uses.size, -1)
            else:
                least = np.zeros((uses.size, len(moves)), dtype=np.int64)
                np.maximum.at(least, change.train, (later + earlier > 0)[change.node])
            used = np.flatnonzero(least.any(axis=1))
            rises = np.diff(least[used], prepend=0)
            row, minute = np.nonzero(rises)
            steps = self._steps.step(np.full_like(row, stop), 1, moves[minute])
            entries = [
                (np.arange(len(used)), np.ones_like(used), uses.ravel()[used]),
                (row, -rises[row, minute], steps),
            ]
            yield Rows.summing(entries, np.zeros(len(used)), np.full(len(used), np.inf))

    def _pushes(self) -> Iterator[tuple[int, Ints, Ints, Ints]]:
        """A sign, feeders, nodes, and from what move that way each feeder displaces its node."""
        network, feeders = self._steps.network, self._steps.scores.nodes
        for sign in (1, -1):
            pushes, low, high = _way(network, sign)
            found = [
                np.empty((3, 0), dtype=np.int64),
                *map(np.stack, pushed_by(pushes, low, high, feeders)),
            ]
            feeder, node, least = np.concatenate(found, axis=1)
            displaces = high[feeder] + least > 0
            yield sign, feeder[displaces], node[displaces], 1 - least[displaces]

    def _add_moved_trains(self) -> Ints:
        """pushed[train] >= y[f, k] + 1 - y[f, 1 - j].

        Feeder f pushes the train off its times if it moves k minutes later or j minutes earlier.
        It cannot do both, so the two add up. Else the LP would do half of each at half the cost.
        """
        steps, change, network = self._steps, self._change, self._steps.network
        count = len(change.first)
        forced = np.bincount(
            change.moved_trains(np.clip(0, network.low, network.high)), minlength=count
        )
        moved = steps.add_variables("pushed", forced, np.ones(count, dtype=np.int64), integer=False)
        sides = []
        for sign, feeder, node, move in self._pushes():
            push, pair = matches(node, change.node)
            key, move = feeder[push] * count + change.train[pair], move[push]
            order = np.lexsort((move, key))
            soonest = order[firsts(key[order])]
            step = steps.step(key[soonest] // count, sign, move[soonest])
            sides.append(np.stack([key[soonest], np.full_like(step, sign), step]))
        key, signs, step = np.concatenate(sides, axis=1)
        keys, row = np.unique(key, return_inverse=True)
        entries = [(np.arange(len(keys)), 1, moved[keys % count]), (row, -signs, step)]
        steps.add_sums("implied_moved_trains", len(keys), entries, np.bincount(row, signs < 0))
        return moved[:, None]

    def _add_shifts(self) -> Ints:
        """shift[end] >= y[f, k] + y[f, k + 1] + ..., if a move of f by k begins to push that end.

        From there on, each minute of the feeder is a minute of the end. There is one variable for
        pushes to later times and one for earlier ones, so a train has four.
        """
        steps, network, ends = self._steps, self._steps.network, self._ends
        # Which side of today an end lies on is not known, so either may stand for its shift.
        farthest, shifts = np.maximum(network.high, -network.low)[ends], []
        for sign, feeder, node, move in self._pushes():
            _, low, high = _way(network, sign)
            shift = steps.add_variables(
                f"pushed_{'later' if sign > 0 else 'earlier'}",
                low[ends].clip(0),
                farthest,
                integer=False,
            )
            push, end = matches(node, ends)
            feeder, move, rows = feeder[push], move[push], np.arange(len(push))
            minutes = high[feeder] - move + 1
            row, each = spans(move, minutes)
            entries = [(rows, 1, shift[end]), (row, -sign, steps.step(feeder[row], sign, each))]
            steps.add_sums("implied_shift", len(rows), entries, (sign < 0) * minutes)
            shifts.append(shift)
        return np.stack(shifts, axis=1).reshape(-1, 4)


def _displaced(network: Network, source: int, moves: Ints, sign: int) -> Ints:
    """For each node and each move of the source, the least that the node moves that way."""
    pushes, low, high = _way(network, sign)
    least = np.tile(low.clip(0)[:, None], len(moves))
    for _, node, length in pushed_by(pushes, low, high, np.array([source])):
        least[node] = np.maximum(least[node], sign * moves + length[:, None])
    return least


def _way(network: Network, sign: int) -> tuple[Pushes, Ints, Ints]:
    """The pushes and ranges of moves, counted toward later times for 1 and earlier ones for -1."""
    if sign > 0:
        return network.later, network.low, network.high
    return network.earlier, -network.high, -network.low
