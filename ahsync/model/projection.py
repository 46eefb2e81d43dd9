"""What the settled rules say of a few nodes, with all other nodes projected away.

Along a path of arcs, the `least`s add up. So the longest path from u to v gives the tightest bound
move[v] - move[u] >= least. Any moves of a few nodes that keep those bounds, and the ranges of a
tightened network, extend to all nodes (Dechter, Meiri and Pearl, 1991). That is why a model of the
feeders alone can be exact.

Only paths along which u can really push v are followed. Within a window, most trains cannot reach
most others.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.linear.graphs import places_in, spans
from ahsync.model.network import Network

# Work is done in batches whose arrays have about this many entries, to keep memory small.
_BATCH_ENTRIES = 250_000


class PairBounds(NamedTuple):
    """Bounds move[head] - move[tail] >= least. Every field is by bound.

    They are sorted by tail and then by head, and no two have the same ends.
    """

    tail: Ints
    head: Ints
    least: Ints

    @classmethod
    def joined(cls, parts: list["PairBounds"]) -> "PairBounds":
        return cls(*np.concatenate([np.empty((3, 0), dtype=np.int64), *parts], axis=1))

    def only(self, kept: Mask | Ints) -> "PairBounds":
        return PairBounds(self.tail[kept], self.head[kept], self.least[kept])

    def at_each_pushing_move(self, network: Network) -> tuple["PairBounds", Ints]:
        """Each bound once for each move of its tail at which it says more than the ranges do.

        Returns the bounds so repeated, and that move for each.
        """
        first = np.maximum(network.low[self.tail], network.low[self.head] - self.least) + 1
        bound, move = spans(first, np.maximum(network.high[self.tail] - first + 1, 0))
        return self.only(bound), move

    def listed(self) -> Iterator[tuple[int, int, int]]:
        """The tail, head and least of one bound after another."""
        return zip(self.tail.tolist(), self.head.tolist(), self.least.tolist(), strict=True)


def longest_paths(network: Network, sources: Ints, sign: int = 1) -> Iterator[PairBounds]:
    """The bound from each source to every node that it can push, itself included, in batches.

    With a sign of -1, the bounds are on negated moves: they tell what a source pushes earlier.
    Each source is put at the far end of its range, with all other nodes at the near end of theirs,
    and the arcs are passed on. A node that then has risen is pushed by that source.
    """
    pushes = network.later if sign > 0 else network.earlier
    low, high = network.signed_ranges(sign)
    node_count = len(low)
    sources = sources[low[sources] < high[sources]]
    batch_size = max(_BATCH_ENTRIES // node_count, 1)
    for start in range(0, len(sources), batch_size):
        batch = sources[start : start + batch_size]
        moves = np.tile(low, len(batch))  # a copy of all nodes for each source, end to end
        raised = np.arange(len(batch)) * node_count + batch
        moves[raised] = high[batch]
        pushes.pass_on(moves, raised, high)
        by_source_and_node = moves.reshape(-1, node_count)
        # `np.nonzero` of a matrix would take several times as long.
        place, head = np.divmod(np.flatnonzero(by_source_and_node > low), node_count)
        tail = batch[place]
        yield PairBounds(tail, head, by_source_and_node[place, head] - high[tail])


def pushes_among(network: Network, nodes: Ints) -> PairBounds:
    """The bound between each two of these nodes of which one can push the other.

    The nodes must be in rising order.
    """
    return PairBounds.joined(
        [
            paths.only(places_in(nodes, paths.head)[1] & (paths.tail != paths.head))
            for paths in longest_paths(network, nodes)
        ]
    )


def without_implied(bounds: PairBounds, node_count: int) -> PairBounds:
    """The bounds that do not follow from two others by way of a third node."""
    tail, head, least = bounds
    ends = tail * node_count + head
    # Two nodes whose moves differ by a constant would each imply the other's bounds away. So a
    # bound between those two is no leg of a detour.
    reverse, has_reverse = places_in(ends, head * node_count + tail)
    legs = np.flatnonzero(~has_reverse | (least + least[reverse] < 0))
    # For each leg, where the legs that go on from its head begin among all legs, and how many.
    legs_by_tail = np.bincount(tail[legs], minlength=node_count)
    first_by_tail = np.cumsum(legs_by_tail) - legs_by_tail
    starts, counts = first_by_tail[head[legs]], legs_by_tail[head[legs]]

    is_needed = np.ones(len(tail), dtype=bool)
    for batch in np.array_split(np.arange(len(legs)), counts.sum() // _BATCH_ENTRIES + 1):
        place_in_batch, onward = spans(starts[batch], counts[batch])
        first, second = legs[batch[place_in_batch]], legs[onward]
        direct, has_direct = places_in(ends, tail[first] * node_count + head[second])
        is_needed[direct[has_direct & (least[first] + least[second] >= least[direct])]] = False
    return bounds.only(is_needed)
