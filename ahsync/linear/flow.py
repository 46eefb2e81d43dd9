"""The minimum cut of a graph with real capacities, by SciPy's maximum flow on 32-bit integers.

The problem is to give each node the value 0 or 1, so as to minimize

    the costs of the nodes that are 1  +  the capacities of the arcs that lead from a 1 to a 0.

That is a minimum cut between a source, which is 1, and a sink, which is 0 (Picard, 1976). A node
of negative cost gets an arc from the source, and a node of positive cost gets an arc to the sink.

Sending flow along a path from a node of negative cost to one of positive cost brings both costs
nearer to 0, and moves capacity from the path's arcs to their reverses. That changes the total of
no solution. So the residual costs and capacities always state the same problem, whatever flow has
been sent, and the sum of the negative costs is always a true bound. This is why capacities may be
rounded down for SciPy: rounding can leave the bound weak, but never wrong. Each further pass works
on what is left, in finer units (capacity scaling).
"""

import math
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ahsync.domain.arrays import Floats, Ints, Mask

# The integer for an infinite capacity. An arc and its reverse together still fit into 32 bits.
_UNLIMITED = 2**29


class Fixed(NamedTuple):
    """The nodes that must be 1, and those that must be 0. Both masks are by node."""

    ones: Mask
    zeros: Mask


class Flow:
    """A minimum cut problem, as the residual graph of the flow that has been sent so far.

    `tail`, `head` and `capacity` are by arc, and a capacity may be infinite. All nodes begin with a
    cost of 0, to which `with_added` adds.
    """

    def __init__(self, tail: Ints, head: Ints, capacity: Floats, fixed: Fixed) -> None:
        size = self._size = len(fixed.ones)
        self._source, self._sink = size, size + 1
        self._fixed = fixed
        self._costs: Floats = np.zeros(size)  # by node

        # Every node gets an arc from the source and one to the sink, and every arc a reverse.
        # All of these begin with no capacity.
        nodes = np.arange(size)
        tail = np.concatenate([tail, np.full(size, self._source), nodes], dtype=np.int32)
        head = np.concatenate([head, nodes, np.full(size, self._sink)], dtype=np.int32)
        capacity = np.append(capacity, np.zeros(2 * size + len(tail)))
        both_ways = np.append(tail, head), np.append(head, tail)
        self._graph = csr_array((capacity, both_ways), shape=(size + 2, size + 2))

        # From here on, "by arc" means by entry of that matrix, in which parallel arcs are one.
        self._residual: Floats = self._graph.data
        self._tail = np.repeat(np.arange(size + 2, dtype=np.int32), np.diff(self._graph.indptr))
        self._head = self._graph.indices
        self._is_between_nodes = np.maximum(self._tail, self._head) < size
        self._arc_from_source = np.flatnonzero(self._tail == self._source)  # by node
        self._arc_to_sink = np.flatnonzero(self._head == self._sink)  # by node

    @property
    def bound(self) -> float:
        """No solution costs less: this is the least total if the arcs cost nothing."""
        ones, zeros = self._fixed
        return float(self._costs @ (ones | (~zeros & (self._costs < 0))))

    def with_added(self, costs: Floats) -> Self:
        """The problem with these costs added, by node. It goes on from the flow sent so far."""
        twin = copy(self)
        twin._costs, twin._residual = self._costs + costs, self._residual.copy()
        return twin

    def with_fixed(self, fixed: Fixed) -> Self:
        """The problem with these nodes fixed. It goes on from the flow sent so far."""
        twin = copy(self)
        twin._fixed, twin._residual = fixed, self._residual.copy()
        return twin

    def minimize(self, tolerance: float, cutoff: float = np.inf) -> Mask | None:
        """Send flow until a solution is within a tolerance of the bound, and return it, by node.

        The answer is None if no solution costs less than the cutoff.
        """
        solution = self.fixed_within(np.inf).ones
        if (solution & self._fixed.zeros).any():
            return None
        gap = self._above_bound(solution)
        while gap > tolerance and self.bound < cutoff:
            # No more than the gap can still flow, so at this scale no unlimited arc fills up.
            # A power of two scales floating-point numbers without any error.
            scale = 2.0 ** math.floor(math.log2(_UNLIMITED / 2 / gap))
            self._send_maximum_flow(scale)
            solution = self.fixed_within(1 / scale).ones
            previous_gap, gap = gap, self._above_bound(solution)
            if gap > previous_gap / 2:  # finer units no longer help
                break
        return solution if self.bound < cutoff else None

    def fixed_within(self, gap: float) -> Fixed:
        """The nodes that have the same value in all solutions that cost less than `bound` + `gap`.

        A solution exceeds the bound by the residual capacities that it cuts, so these solutions
        cut no arc that has `gap` or more left. What the source reaches along such arcs is 1, and
        what reaches the sink along them is 0.
        """
        uncut = self._graph_with((self._capacities() >= gap).astype(np.int8))
        uncut.eliminate_zeros()
        return Fixed(self._reached(uncut, self._source), self._reached(uncut.T, self._sink))

    def _reached(self, graph: Any, start: int) -> Mask:
        """For each node, whether a path leads to it from the start."""
        is_reached = np.zeros(self._size + 2, dtype=bool)
        is_reached[breadth_first_order(graph, start, return_predecessors=False)] = True
        return is_reached[: self._size]

    def _above_bound(self, solution: Mask) -> float:
        """What a solution costs more than the bound: the residual capacity of its cut."""
        is_one = np.append(solution, [True, False])  # with the source and the sink
        return float(self._capacities()[is_one[self._tail] & ~is_one[self._head]].sum())

    def _capacities(self) -> Floats:
        """The residual capacity of each arc, with the nodes' costs written on their two arcs."""
        ones, zeros = self._fixed
        free_costs = np.where(ones | zeros, 0, self._costs)
        self._residual[self._arc_from_source] = np.where(ones, np.inf, (-free_costs).clip(0))
        self._residual[self._arc_to_sink] = np.where(zeros, np.inf, free_costs.clip(0))
        return self._residual

    def _send_maximum_flow(self, scale: float) -> None:
        """Send all that can flow in whole units of 1 / `scale`."""
        rounded_down = np.minimum(self._capacities() * scale, _UNLIMITED).astype(np.int32)
        flows = maximum_flow(self._graph_with(rounded_down), self._source, self._sink).flow
        # Every arc has its reverse already, so SciPy adds none, and its entries are ours.
        assert np.array_equal(flows.indices, self._head)
        sent = flows.data / scale  # by arc, and negative on the reverse of an arc that is used
        self._residual -= np.where(self._is_between_nodes, sent, 0)
        self._costs = self._costs + sent[self._arc_from_source] - sent[self._arc_to_sink]

    def _graph_with(self, capacities: Any) -> Any:
        """A new sparse matrix of the same arcs, with these capacities."""
        layout = self._graph.indices, self._graph.indptr
        return csr_array((capacities, *layout), shape=self._graph.shape, copy=True)
