"""A planner's limits on moved trains and on shift, in the model of the feeders.

The limits count all trains, and that model has only the feeders. So it gets variables for what each
train uses of a limit, and rows that raise them by what the feeders' moves force: a feeder that
moves far enough pushes other trains off their times, along the longest paths of settled rules.

In today's order and with today's stops, that is all that the trains use, since none then moves
unless it is pushed. Otherwise it is a lower bound, and the search adds `UsageBound`s to it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.linear.graphs import firsts, matches, spans
from ahsync.linear.model import Entry
from ahsync.linear.program import Rows
from ahsync.model.change import LIMIT_NAMES, Change, Measure
from ahsync.model.network import MoveBound, Network
from ahsync.model.projection import PairBounds, longest_paths
from ahsync.model.steps import StepModel, total_of

_LATER, _EARLIER = 1, -1  # the signs of the two ways to move


class UsageBound(NamedTuple):
    """If all the `move_bounds` hold, the `trains` together use at least so much of a limit."""

    move_bounds: tuple[MoveBound, ...]
    measure: Measure
    trains: tuple[int, ...]
    least: int


class _Displacements(NamedTuple):
    """A `feeder` pushes a `node` off today's time if it moves `threshold` minutes or more one way.

    Every field is by such pair. Each further minute of the feeder is a further minute of the node.
    """

    feeder: Ints
    node: Ints
    threshold: Ints


class Limits:
    """Adds to a model of the feeders what each train uses of a limit, and the limit on the sum."""

    def __init__(self, steps: StepModel, change: Change) -> None:
        self._steps = steps
        self._change = change
        # The nodes of the trains' ends: the first train's first and last, then the second's, ...
        self._ends = np.stack([change.first_node, change.last_node], axis=1).ravel()
        # For each measure, a row for each train with the variables whose sum the train uses.
        self._usage: dict[Measure, Ints] = {}
        for measure, most in change.limits.items():
            usage = self._add_shifts() if measure == "end moves" else self._add_moved_trains()
            self._usage[measure] = usage
            name = f"implied_{LIMIT_NAMES[measure]}"
            steps.add_sums(name, 1, [total_of(usage.ravel())], most=most)

    def usage_rows(self, bounds: Sequence[UsageBound]) -> Rows:
        """least * all_hold(move_bounds) <= the sum of what the trains use, for each bound."""
        holds = self._steps.all_hold([bound.move_bounds for bound in bounds])
        least = flat([[bound.least for bound in bounds]])
        entries = [holds.terms_times(least)]
        for row, bound in enumerate(bounds):
            usage = self._usage[bound.measure][list(bound.trains)].ravel()
            entries.append((np.full_like(usage, row), -1, usage))
        return Rows.summing(entries, np.full(len(bounds), -np.inf), -1.0 * holds.constant * least)

    def stop_rows(self, stop: int, stopping: Network) -> Iterator[Rows]:
        """Rows for what an extra stop uses of each limit, from the network in which it is made.

        usage >= the sum of (forced[k] - forced[k - 1]) * y[stop, k] over k >= 1, for each variable
        of usage, where forced[k] is what the stop forces on it at a move of k, and forced[0] = 0.
        """
        moves = np.arange(1, self._steps.network.high[stop] + 1)
        later = _forced_moves(stopping, stop, moves, _LATER)
        earlier = _forced_moves(stopping, stop, moves, _EARLIER)
        for measure, usage in self._usage.items():
            forced = self._forced_usage(measure, later, earlier)
            affected = np.flatnonzero(forced.any(axis=1))
            rises = np.diff(forced[affected], prepend=0)
            row, k = np.nonzero(rises)
            entries: list[Entry] = [
                (np.arange(len(affected)), 1, usage.ravel()[affected]),
                (row, -rises[row, k], self._steps.y(np.full_like(row, stop), moves[k])),
            ]
            yield Rows.summing(entries, np.zeros(len(affected)), np.full(len(affected), np.inf))

    def _forced_usage(self, measure: Measure, later: Ints, earlier: Ints) -> Ints:
        """By variable of usage and by column, its least value, given the nodes' forced moves.

        `later` and `earlier` are by node and by column.
        """
        shape = self._usage[measure].size, later.shape[1]
        if measure == "end moves":
            return np.stack([later, earlier], axis=1)[self._ends].reshape(shape)
        pairs, is_moved = self._change.train_nodes, np.zeros(shape, dtype=np.int64)
        np.maximum.at(is_moved, pairs.train, (later + earlier > 0)[pairs.node])
        return is_moved

    def _add_moved_trains(self) -> Ints:
        """pushed[train] >= y[f, k] + (1 - y[f, 1 - j]), for each feeder f that can push the train.

        The feeder pushes the train off its times if it moves k minutes later or j minutes earlier.
        It cannot do both, so the two add up. Else the LP would do half of each at half the cost.
        """
        steps, change = self._steps, self._change
        train_count = len(change.first_node)
        must_move = change.moved_trains(steps.network.smallest_moves())
        low = np.bincount(must_move, minlength=train_count)
        pushed = steps.add_variables("pushed", low, np.ones_like(low), integer=False)

        both_ways = [self._first_pushes(_LATER), self._first_pushes(_EARLIER)]
        feeder, train, sign, threshold = np.concatenate(both_ways, axis=1)
        pairs, row = np.unique(feeder * train_count + train, return_inverse=True)
        entries: list[Entry] = [
            (np.arange(len(pairs)), 1, pushed[pairs % train_count]),
            (row, -sign, steps.step(feeder, sign, threshold)),
        ]
        least = np.bincount(row, sign == _EARLIER)
        steps.add_sums("implied_moved_trains", len(pairs), entries, least)
        return pushed.reshape(-1, 1)

    def _first_pushes(self, sign: int) -> tuple[Ints, Ints, Ints, Ints]:
        """For each feeder and each train that it can push one way, the least move that does so.

        Returns the feeder, the train, the sign and that threshold, each by such pair.
        """
        displacements, pairs = self._displacements(sign), self._change.train_nodes
        place, pair = matches(displacements.node, pairs.node)
        feeder, train = displacements.feeder[place], pairs.train[pair]
        threshold = displacements.threshold[place]
        feeder_and_train = feeder * len(self._change.first_node) + train
        order = np.lexsort((threshold, feeder_and_train))
        lowest = order[firsts(feeder_and_train[order])]
        return feeder[lowest], train[lowest], np.full_like(lowest, sign), threshold[lowest]

    def _add_shifts(self) -> Ints:
        """Add four variables for each train: how far each end is pushed later, and earlier."""
        later = self._add_pushed_ends("pushed_later", _LATER)
        earlier = self._add_pushed_ends("pushed_earlier", _EARLIER)
        return np.stack([later, earlier], axis=1).reshape(-1, 4)

    def _add_pushed_ends(self, name: str, sign: int) -> Ints:
        """pushed_later[end] >= y[f, k] + y[f, k + 1] + ..., if f pushes that end from a move of k.

        For `pushed_earlier`, each y[f, k] becomes 1 - y[f, 1 - k].
        """
        steps, ends = self._steps, self._ends
        low, high = steps.network.signed_ranges(sign)
        # A `UsageBound` does not say which way an end moves, so either variable may have to stand
        # for all of its shift.
        most = steps.network.farthest[ends]
        pushed = steps.add_variables(name, low[ends].clip(0), most, integer=False)

        displacements = self._displacements(sign)
        place, end = matches(displacements.node, ends)
        feeder, threshold = displacements.feeder[place], displacements.threshold[place]
        step_counts = high[feeder] - threshold + 1
        row, k = spans(threshold, step_counts)
        entries = [
            (np.arange(len(end)), 1, pushed[end]),
            (row, -sign, steps.step(feeder[row], sign, k)),
        ]
        steps.add_sums("implied_shift", len(end), entries, step_counts if sign == _EARLIER else 0)
        return pushed

    def _displacements(self, sign: int) -> _Displacements:
        """Which nodes each feeder can push off today's time one way, and from which move on."""
        network, feeders = self._steps.network, self._steps.scores.nodes
        _, high = network.signed_ranges(sign)
        paths = PairBounds.joined(list(longest_paths(network, feeders, sign)))
        paths = paths.only(high[paths.tail] + paths.least > 0)
        return _Displacements(paths.tail, paths.head, threshold=1 - paths.least)


def _forced_moves(network: Network, source: int, moves: Ints, sign: int) -> Ints:
    """By node and by each of these moves of the source, the least that the node moves one way."""
    low, _ = network.signed_ranges(sign)
    forced = np.tile(low.clip(0)[:, None], len(moves))
    for paths in longest_paths(network, np.array([source]), sign):
        forced[paths.head] = np.maximum(forced[paths.head], sign * moves + paths.least[:, None])
    return forced
