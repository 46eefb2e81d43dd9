"""Maximum flows with real capacities, from SciPy's, which takes 32-bit integers."""

import math
from copy import copy
from typing import Any, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ahsync.domain.arrays import Floats, Ints, Mask

_UNLIMITED = 2**29


class Flow:
    """Minimizes the costs of the nodes that are 1, plus the capacities of the arcs from a 1 to a 0.

    Sending flow from a node of negative cost to one of positive cost changes no solution's total.
    So `costs` and the spare capacities always state the same problem, and `bound` is true for it,
    however the flow was rounded. Some nodes are fixed, as `ones` or as `zeros`.
    """

    def __init__(self, tail: Ints, head: Ints, capacity: Floats, ones: Mask, zeros: Mask) -> None:
        size = self._size = len(ones)
        self.ones, self.zeros, self.costs = ones, zeros, np.zeros(size)
        nodes = np.arange(size)
        self._source, self._sink = size, size + 1
        tail = np.concatenate([tail, np.full(size, self._source), nodes], dtype=np.int32)
        head = np.concatenate([head, nodes, np.full(size, self._sink)], dtype=np.int32)
        capacity = np.append(capacity, np.zeros(len(tail) + 2 * size))
        both_ways = np.append(tail, head), np.append(head, tail)
        self._graph = csr_array((capacity, both_ways), shape=(size + 2, size + 2))
        self._spare: Floats = self._graph.data
        self._tail = np.repeat(np.arange(size + 2, dtype=np.int32), np.diff(self._graph.indptr))
        self._head = self._graph.indices
        self._supplies = np.flatnonzero(self._tail == self._source)
        self._drains = np.flatnonzero(self._head == self._sink)
        self._is_inner = np.maximum(self._tail, self._head) < size

    @property
    def bound(self) -> float:
        return float(self.costs @ (self.ones | (~self.zeros & (self.costs < 0))))

    def with_added(self, costs: Floats) -> Self:
        """A problem with other costs, which goes on from this one's flow."""
        twin = copy(self)
        twin.costs, twin._spare = self.costs + costs, self._spare.copy()
        return twin

    def minimize(self, tolerance: float, cutoff: float = np.inf) -> Mask | None:
        """A solution within a tolerance of the bound. None if there is none below the cutoff.

        Each pass rounds the capacities down, and leaves a far smaller gap to the next.
        """
        best = self.sure(np.inf)[0]
        if (best & self.zeros).any():
            return None
        gap = self._excess(best)
        while gap > tolerance and self.bound < cutoff:
            scale = 2.0 ** math.floor(math.log2(_UNLIMITED / 2 / gap))
            self._push(scale)
            best = self.sure(1 / scale)[0]
            gap, before = self._excess(best), gap
            if gap > before / 2:
                break
        return best if self.bound < cutoff else None

    def sure(self, gap: float) -> tuple[Mask, Mask]:
        """The nodes that are 1, and those that are 0, in all solutions under `bound` + `gap`.

        A solution exceeds the bound by the spare capacities that it cuts, so it cuts none so large.
        """
        graph = self._with_capacities((self._capacities() >= gap).astype(np.int8))
        graph.eliminate_zeros()
        found = np.zeros((2, self._size + 2), dtype=bool)
        for own, way, start in zip(
            found, (graph, graph.T), (self._source, self._sink), strict=True
        ):
            own[breadth_first_order(way, start, return_predecessors=False)] = True
        return found[0, : self._size], found[1, : self._size]

    def _excess(self, solution: Mask) -> float:
        side = np.append(solution, [True, False])
        return float(self._capacities()[side[self._tail] & ~side[self._head]].sum())

    def _capacities(self) -> Floats:
        free = np.where(self.ones | self.zeros, 0, self.costs)
        self._spare[self._supplies] = np.where(self.ones, np.inf, (-free).clip(0))
        self._spare[self._drains] = np.where(self.zeros, np.inf, free.clip(0))
        return self._spare

    def _push(self, scale: float) -> None:
        whole = np.minimum(self._capacities() * scale, _UNLIMITED).astype(np.int32)
        flows = maximum_flow(self._with_capacities(whole), self._source, self._sink).flow
        # Every arc has its reverse already, so SciPy adds none, and the entries are ours.
        assert np.array_equal(flows.indices, self._head)
        sent = flows.data / scale
        self._spare -= np.where(self._is_inner, sent, 0)
        self.costs = self.costs + sent[self._supplies] - sent[self._drains]

    def _with_capacities(self, capacities: Any) -> Any:
        layout = self._graph.indices, self._graph.indptr
        return csr_array((capacities, *layout), shape=self._graph.shape, copy=True)
