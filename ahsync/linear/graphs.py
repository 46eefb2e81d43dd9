"""Walks over graphs that are given as arrays of arcs."""

import numpy as np

from ahsync.domain.arrays import Ints, Mask


def spans(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Ranges end to end: for each member, which range it is of, and its value."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) + (starts - np.cumsum(counts) + counts)[owner]


def matches(wanted: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Every pair of places, in the one array and in the other, that hold the same value."""
    order = np.argsort(values, kind="stable")
    starts, ends = (np.searchsorted(values[order], wanted, side) for side in ("left", "right"))
    own, other = spans(starts, ends - starts)
    return own, order[other]


def components(size: int, one: Ints, other: Ints) -> Ints:
    """For each node, the lowest node that the edges join it to."""
    label = np.arange(size)
    while (apart := label[one] != label[other]).any():
        one, other = one[apart], other[apart]
        ends = label[one], label[other]
        np.minimum.at(label, np.maximum(*ends), np.minimum(*ends))
        while (label != (shorter := label[label])).any():
            label = shorter
    return label


class Pushes:
    """Arcs that each say: the head's value is at least the tail's plus `least`."""

    def __init__(self, size: int, tail: Ints, head: Ints, least: Ints) -> None:
        order = np.argsort(tail, kind="stable")
        self._size, self._step, self._least = size, (head - tail)[order], least[order]
        self._counts = np.bincount(tail, minlength=size)
        self._starts = np.cumsum(self._counts) - self._counts

    def pass_on(self, values: Ints, raised: Ints, most: Ints) -> bool:
        """Raise what the `raised` nodes push, and say whether all stay within `most`.

        `values` may hold several copies of the nodes end to end, which are passed on together.
        """
        while len(raised):
            nodes = raised % self._size
            if (values[raised] > most[nodes]).any():
                return False
            owner, arcs = spans(self._starts[nodes], self._counts[nodes])
            tails = raised[owner]
            heads, needed = tails + self._step[arcs], values[tails] + self._least[arcs]
            pushed = needed > values[heads]
            heads = heads[pushed]
            np.maximum.at(values, heads, needed[pushed])
            raised = distinct(heads)
        return True


def distinct(values: Ints) -> Ints:
    """In rising order. Sorting is several times faster here than np.unique's hashing."""
    values = np.sort(values)
    return values[firsts(values)]


def firsts(ordered: Ints) -> Mask:
    """Where each run of equal values begins."""
    mask = np.ones(len(ordered), dtype=bool)
    mask[1:] = ordered[1:] != ordered[:-1]
    return mask


def places_in(ordered: Ints, values: Ints) -> tuple[Ints, Mask]:
    """Where values stand in a rising array, and whether they do."""
    if not len(ordered):
        return np.zeros_like(values), np.zeros(values.shape, dtype=bool)
    places = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return places, ordered[places] == values
