"""Teaching the relaxation all that follows from one extra stop, at once.

An extra stop is an option of an open rule, so the relaxation does not know that it makes its train
slower. Rounds of the search would find that out one minute at a time. Here we assume that the stop
is made and tighten the network, which is called probing. Whatever is tighter then holds on the
condition that the stop is made.
"""

from collections.abc import Iterator

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.model.network import MoveBound, Network, at_least, at_most
from ahsync.model.projection import PairBounds, pushes_among, without_implied
from ahsync.solving.relaxation import Relaxation


def probe_stop(relaxation: Relaxation, stop: int) -> None:
    """Add to a relaxation what follows if the extra stop with this node is made, at any minute."""
    network, learnt = relaxation.model.network, relaxation.learnt
    node = np.array([stop])
    stopping = network.within(node, np.array([1]), network.high[node]).tightened()
    if stopping is None:
        learnt.nogoods.append((_is_made(stop),))
        return
    feeders = relaxation.instance.scores.nodes
    learnt.nogoods += _narrower_ranges(network, stopping, feeders, stop)
    learnt.nogoods += _tighter_pairs(network, stopping, feeders, stop)
    learnt.stop_rows += relaxation.limits.stop_rows(stop, stopping)


def _narrower_ranges(
    network: Network, stopping: Network, feeders: Ints, stop: int
) -> Iterator[tuple[MoveBound, ...]]:
    """Nogoods that say: the stop is not made with a feeder outside the range that it leaves."""
    low, high = stopping.low.tolist(), stopping.high.tolist()
    for feeder in feeders.tolist():
        low_before = 1 if feeder == stop else network.low[feeder]
        if low[feeder] > low_before:
            yield _is_made(stop), at_most(feeder, low[feeder] - 1)
        if high[feeder] < network.high[feeder]:
            yield _made_and_at_least(stop, feeder, high[feeder] + 1)


def _tighter_pairs(
    network: Network, stopping: Network, feeders: Ints, stop: int
) -> Iterator[tuple[MoveBound, ...]]:
    """Nogoods for each bound between two feeders that holds only if the stop is made.

    For each move k of the tail, the stop is not made with tail >= k and head < k + least.
    """
    known = set(_pair_bounds(network, feeders).listed())
    bounds, moves = _pair_bounds(stopping, feeders).at_each_pushing_move(stopping)
    for (tail, head, least), move in zip(bounds.listed(), moves.tolist(), strict=True):
        if (tail, head, least) not in known:
            yield *_made_and_at_least(stop, tail, move), at_most(head, move + least - 1)


def _pair_bounds(network: Network, feeders: Ints) -> PairBounds:
    return without_implied(pushes_among(network, feeders), len(network.low))


def _is_made(stop: int) -> MoveBound:
    return at_least(stop, 1)


def _made_and_at_least(stop: int, node: int, move: int) -> tuple[MoveBound, ...]:
    """The bounds that say that the stop is made, and that a node moves at least so far.

    If that node is the stop, the second implies the first. Saying both would weaken the LP.
    """
    if node == stop:
        return (at_least(node, move),)
    return _is_made(stop), at_least(node, move)
