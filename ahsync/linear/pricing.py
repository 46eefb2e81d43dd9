"""A bound from minimum cuts on a program that also has side rows, by Lagrangian relaxation.

A cut cannot keep a side row, such as a limit on a sum of many columns. So each side row gets a
price, and moves into the cost:

    cost(x) + the sum over the side rows of price * (limit - activity(x))

A positive price goes with the row's lower limit, and a negative one with its upper limit. For a
solution that keeps the rows, no added term is then above 0. So with any prices, the minimum cut of
this cost is a lower bound on the program's optimum.

Good prices come from Dantzig-Wolfe decomposition. A small LP, the master, finds the cheapest
weighted mean of the cuts so far that keeps the side rows. Its duals are the prices for the next
cut, and its optimum is above every bound that prices can give, which tells when to stop.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Floats, Mask
from ahsync.linear import highs
from ahsync.linear.arcs import ArcGraph
from ahsync.linear.flow import Flow
from ahsync.linear.program import TOLERANCE, Program, Rows
from ahsync.linear.watch import Watch

TIE = 1e-4  # costs that are nearer than this count as equal
CUT_TOLERANCE = TIE / 10  # how far a cut may be from the minimum
# These only tune the speed. Any values give the same optimum.
_MOST_ROUNDS = 60
_SCALE_WITHOUT_COSTS = 8.0
_PRICING_GAP = 1 / 128  # of the typical cost. Prices whose bound is this near the best will do.


class PricedCut(NamedTuple):
    """The minimum cut under the best prices that were found."""

    bound: float  # no solution of the program costs less
    flow: Flow  # the residual graph, with the prices in its costs
    is_one: Mask  # by node. It may break side rows.


class _Master(NamedTuple):
    """The optimum of the master LP."""

    cost: float
    prices: Floats  # by side row


def typical_cost(graph: ArcGraph) -> float:
    """The mean size of the free nodes' costs, as a scale for prices and for gaps."""
    sizes = abs(graph.cost[graph.is_node & graph.program.is_free])
    return float(sizes[sizes > 0].mean()) if sizes.any() else _SCALE_WITHOUT_COSTS


def priced_cut(graph: ArcGraph, watch: Watch, cutoff: float) -> PricedCut | None:
    """Search for the prices with the highest bound. None if the bounds alone break a side row.

    The search ends early once the bound reaches the cutoff, and then only that bound counts.
    Without side rows, it is a single minimum cut.
    """
    side_rows = graph.side_rows
    if replace(graph.program, rows=side_rows).needed_rows() is None:
        return None
    flow = graph.flow()
    best = PricedCut(-np.inf, flow, np.zeros(graph.is_node.sum(), dtype=bool))
    prices: Floats = np.zeros(side_rows.count)
    price_cap = scale = typical_cost(graph)
    costs, activities = list[float](), list[Floats]()  # of each cut so far

    for _ in range(_MOST_ROUNDS):
        watch.check()
        constant = _priced_limits(side_rows, prices)
        is_one = flow.minimize(CUT_TOLERANCE, cutoff - constant)
        bound = flow.bound + constant
        if is_one is None:
            return best._replace(bound=max(bound, cutoff))
        if bound > best.bound:
            best = PricedCut(bound, flow, is_one)

        values = graph.values(is_one)
        costs.append(float(graph.cost @ values))
        activities.append(side_rows.activity(values))
        master = _solve_master(np.array(costs), np.array(activities), side_rows, price_cap)
        # Prices need not be the very best, since HiGHS closes whatever gap they leave.
        near_enough = max(TIE, _PRICING_GAP * scale) if master.prices.any() else TIE
        if abs(master.prices).max(initial=0) >= price_cap * (1 - TOLERANCE):
            price_cap *= 2
        elif master.cost - best.bound <= near_enough:
            break

        flow = flow.with_added(_change_of_node_costs(graph, prices, master.prices))
        prices = master.prices
    return best


def _priced_limits(rows: Rows, prices: Floats) -> float:
    """The constant of the priced cost: the sum of price * limit."""
    is_priced = prices != 0  # the limit of any other row may be infinite
    return float(prices[is_priced] @ _limits_for(prices, rows.least, rows.most)[is_priced])


def _limits_for(prices: Floats, least: Floats, most: Floats) -> Floats:
    """For each row, the one of its two limits that its price goes with."""
    return np.where(prices > 0, least, most)


def _change_of_node_costs(graph: ArcGraph, old_prices: Floats, new_prices: Floats) -> Floats:
    """For each node, what new prices add to its priced cost."""
    rows = graph.side_rows
    by_term = rows.factor * (old_prices - new_prices)[rows.row]
    by_column = np.bincount(rows.column, by_term, len(graph.cost))
    return by_column[graph.is_node].astype(float)


def _solve_master(costs: Floats, activities: Floats, rows: Rows, price_cap: float) -> _Master:
    """Find the cheapest weighted mean of some cuts that keeps the side rows.

    `costs` is by cut, and `activities` by cut and side row. The LP is

        minimize    costs . weights + price_cap * sum(under + over)
        subject to  least <= activities . weights + under - over <= most    for each side row
                    sum(weights) = 1,    weights, under, over >= 0.

    `under` and `over` let it break a row, so it always has a solution and no dual exceeds the cap.
    """
    prices, cheapest = np.zeros(rows.count), float(costs.min())
    is_outside = (activities < rows.least - TOLERANCE) | (activities > rows.most + TOLERANCE)
    broken = np.flatnonzero(is_outside.any(axis=0))  # every mean keeps the other rows
    if not len(broken):
        return _Master(cheapest, prices)
    least, most = rows.least[broken], rows.most[broken]

    weights = np.vstack([activities[:, broken].T, np.ones(len(costs))])
    under = np.eye(len(broken) + 1, len(broken))
    matrix = np.hstack([weights, under, -under])
    row, column = np.nonzero(matrix)
    size = matrix.shape[1]
    program = Program(
        low=np.zeros(size),
        high=np.full(size, np.inf),
        integer=np.zeros(size, dtype=bool),
        rows=Rows(row, column, matrix[row, column], np.append(least, 1), np.append(most, 1)),
    )
    # The weights add up to 1, so a constant may be taken off all costs to keep the numbers small.
    cost = np.append(costs - cheapest, np.full(2 * len(broken), price_cap))
    (outcome,) = highs.run([highs.Task(program, cost)])

    assert outcome.row_duals is not None
    duals = outcome.row_duals[:-1]
    # A rounding error can give a dual the sign of a limit that the row does not have.
    prices[broken] = duals * np.isfinite(_limits_for(duals, least, most))
    return _Master(outcome.bound + cheapest, prices)
