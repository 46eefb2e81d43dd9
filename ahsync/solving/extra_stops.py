"""What an extra stop means for the feeders and a planner's limits, all at once."""

from collections.abc import Iterator

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.model.network import MoveBound, Network
from ahsync.model.projection import pushes_among, without_implied
from ahsync.solving.relaxation import Relaxation


def study(relaxation: Relaxation, stop: int) -> None:
    """Teach the relaxation what follows if this stop is made, at whichever minute."""
    network, place = relaxation.model.network, np.array([stop])
    stopping = network.within(place, np.ones(1, np.int64), network.high[place]).tightened()
    if stopping is None:
        relaxation.nogoods.append((MoveBound(stop, 1, 1),))
        return
    relaxation.nogoods += _consequences(network, stopping, relaxation.instance.scores.nodes, stop)
    relaxation.stop_costs += relaxation.limits.stop_rows(stop, stopping)


def _consequences(
    network: Network, stopping: Network, nodes: Ints, stop: int
) -> Iterator[tuple[MoveBound, ...]]:
    """Nogoods for the ranges of these nodes, and the bounds between them, that the stop adds."""
    made = MoveBound(stop, 1, 1)
    low, high = stopping.low.tolist(), stopping.high.tolist()
    for node in nodes.tolist():
        if low[node] > (1 if node == stop else network.low[node]):
            yield made, MoveBound(node, -1, 1 - low[node])
        if high[node] < network.high[node]:
            yield _given(made, MoveBound(node, 1, high[node] + 1))
    known = set(without_implied(pushes_among(network, nodes), len(low)).listed())
    for tail, head, least in without_implied(pushes_among(stopping, nodes), len(low)).listed():
        if (tail, head, least) not in known:
            for move in range(max(low[tail], low[head] - least) + 1, high[tail] + 1):
                yield *_given(made, MoveBound(tail, 1, move)), MoveBound(head, -1, 1 - move - least)


def _given(made: MoveBound, move_bound: MoveBound) -> tuple[MoveBound, ...]:
    """A stop that is made late enough is made, and saying so twice would weaken the LP."""
    return (move_bound,) if move_bound[0] == made[0] else (made, move_bound)
