"""Walks over graphs that are given as arrays of arcs, and the index work that they are made of.

Each function does in a few NumPy calls what a loop over single nodes or arcs would do slowly.
"""

import numpy as np

from ahsync.domain.arrays import Ints, Mask


def components(size: int, one: Ints, other: Ints) -> Ints:
    """The connected components of a graph: for each node, the lowest node of its component.

    Edge k joins the nodes `one[k]` and `other[k]`. This is union-find on all edges at once. Each
    round hooks the higher root of every edge onto the lower, and then compresses all paths.
    """
    root = np.arange(size)
    while (is_apart := root[one] != root[other]).any():
        one, other = one[is_apart], other[is_apart]
        ends = root[one], root[other]
        np.minimum.at(root, np.maximum(*ends), np.minimum(*ends))
        while (root != (next_root := root[root])).any():
            root = next_root
    return root


class Pushes:
    """Difference constraints, as arcs along which a higher value at one node pushes others up.

        value[head] >= value[tail] + least

    `tail`, `head` and `least` are by arc, and the nodes are numbered below `size`.
    """

    def __init__(self, size: int, tail: Ints, head: Ints, least: Ints) -> None:
        by_tail = np.argsort(tail, kind="stable")
        self._size = size
        # A head is kept as its distance from the tail, which is the same in every copy of a node.
        self._tail_to_head = (head - tail)[by_tail]
        self._least = least[by_tail]
        self._arc_count = np.bincount(tail, minlength=size)  # by node
        self._first_arc = np.cumsum(self._arc_count) - self._arc_count  # by node

    def pass_on(self, values: Ints, raised: Ints, most: Ints) -> bool:
        """Raise `values` in place until the arcs hold, and say whether all stay within `most`.

        This is the Bellman-Ford method for longest paths, started from the places in `values` that
        were `raised`. `most` is by node. `values` is by node too, but may hold several copies of
        the nodes end to end. Each copy is then a problem of its own, and all are solved together.
        """
        while len(raised):
            nodes = raised % self._size
            if (values[raised] > most[nodes]).any():
                return False
            pusher, arcs = spans(self._first_arc[nodes], self._arc_count[nodes])
            tails = raised[pusher]
            heads = tails + self._tail_to_head[arcs]
            needed = values[tails] + self._least[arcs]
            is_pushed = needed > values[heads]
            pushed = heads[is_pushed]
            np.maximum.at(values, pushed, needed[is_pushed])
            raised = distinct(pushed)
        return True


def spans(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Lay ranges of integers end to end. For each member, give its range's number and its value.

    The starts [10, 20] and the counts [2, 3] give [0, 0, 1, 1, 1] and [10, 11, 20, 21, 22].
    """
    range_of = np.repeat(np.arange(len(counts)), counts)
    first_place = np.cumsum(counts) - counts
    return range_of, np.arange(len(range_of)) + (starts - first_place)[range_of]


def matches(wanted: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Join two arrays: give every pair of a place in each at which they hold the same value.

    The arrays [7, 5] and [5, 7, 5] give the places [0, 1, 1] and [1, 0, 2].
    """
    order = np.argsort(values, kind="stable")
    ordered = values[order]
    starts = np.searchsorted(ordered, wanted, "left")
    ends = np.searchsorted(ordered, wanted, "right")
    in_wanted, in_ordered = spans(starts, ends - starts)
    return in_wanted, order[in_ordered]


def distinct(values: Ints) -> Ints:
    """Each value once, in rising order. Sorting is several times faster here than `np.unique`."""
    values = np.sort(values)
    return values[firsts(values)]


def firsts(ordered: Ints) -> Mask:
    """For each place, whether a run of equal values begins there."""
    is_first = np.ones(len(ordered), dtype=bool)
    is_first[1:] = ordered[1:] != ordered[:-1]
    return is_first


def renumbering(kept: Mask) -> Ints:
    """For each kept place, its number among the kept. Any other has that of the last kept one."""
    return np.cumsum(kept) - 1


def places_in(ordered: Ints, values: Ints) -> tuple[Ints, Mask]:
    """Look values up in a rising array. For each, give its place there and whether it was found.

    The place of a value that was not found means nothing.
    """
    if not len(ordered):
        return np.zeros_like(values), np.zeros(values.shape, dtype=bool)
    places = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return places, ordered[places] == values
