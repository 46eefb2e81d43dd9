"""What the rules with one option say of a few nodes, with all others projected away."""

from collections.abc import Iterator

import numpy as np

from ahsync.domain.arrays import Ints
from ahsync.linear.graphs import Pushes, places_in, spans
from ahsync.model.network import Network

# Sources are followed together, in tables of about this many entries.
_TABLE = 250_000


def pushed_by(
    pushes: Pushes, low: Ints, high: Ints, sources: Ints
) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Arcs from each source to every node that it can push, by the longest path, some at a time."""
    sources = sources[low[sources] < high[sources]]
    size = max(_TABLE // len(low), 1)
    for start in range(0, len(sources), size):
        some = sources[start : start + size]
        table, raised = np.tile(low, len(some)), np.arange(len(some)) * len(low) + some
        table[raised] = high[some]
        pushes.pass_on(table, raised, high)
        source, node = np.nonzero(table.reshape(-1, len(low)) > low)
        yield some[source], node, table[source * len(low) + node] - high[some[source]]


def pushes_among(network: Network, nodes: Ints) -> Ints:
    """The tail, head and least difference of each two of these nodes that can push each other."""
    found = [np.empty((3, 0), dtype=np.int64)]
    for tail, head, least in pushed_by(network.later, network.low, network.high, nodes):
        found.append(np.stack([tail, head, least])[:, places_in(nodes, head)[1] & (tail != head)])
    return np.concatenate(found, axis=1)


def pair_bounds(network: Network, nodes: Ints) -> Ints:
    return without_implied(pushes_among(network, nodes), len(network.low))


def without_implied(bounds: Ints, size: int) -> Ints:
    """The pushes in a network of this size, but for those that follow through a third node."""
    tail, head, least = bounds
    ends = tail * size + head
    back, exists = places_in(ends, head * size + tail)
    # Two nodes that are rigid to each other would each imply the other's bounds away.
    legs = np.flatnonzero(~exists | (least + least[back] < 0))
    starts = np.searchsorted(tail[legs], head[legs])
    counts = np.searchsorted(tail[legs], head[legs], side="right") - starts
    is_needed = np.ones(len(tail), dtype=bool)
    for some in np.array_split(np.arange(len(legs)), counts.sum() // _TABLE + 1):
        first, second = spans(starts[some], counts[some])
        first, second = legs[some[first]], legs[second]
        direct, exists = places_in(ends, tail[first] * size + head[second])
        is_needed[direct[exists & (least[first] + least[second] >= least[direct])]] = False
    return bounds[:, is_needed]
