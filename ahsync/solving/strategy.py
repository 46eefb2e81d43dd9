"""Which searches a solve makes, and in which order.

Today's order comes first, since it is quick and holds most of the gain. The whole problem gives the
proof. While that is slow, as on a dense line, a few feeders at a time improve the timetable.
"""

from functools import partial
from itertools import count

import numpy as np

from ahsync.linear.minimizer import Minimizer
from ahsync.model.network import Network
from ahsync.solving.incumbent import Incumbent
from ahsync.solving.infeasibility import refuse
from ahsync.solving.instance import GOALS
from ahsync.solving.least_change import LeastChange
from ahsync.solving.relaxation import Relaxation, has_wide_ranges
from ahsync.solving.search import Search

# So many feeders are freed at a time, and half as many more in each later try.
_FEEDERS = 6
_MOST_DOUBLINGS = 20
_SMALL_MOVE = 4


def optimize(incumbent: Incumbent, minimizer: Minimizer) -> None:
    with minimizer.watch.lenient():
        _small_moves_first(incumbent, minimizer)
        first = _best_in_order(incumbent, minimizer)
    full = first if first.is_unrestricted else Search(incumbent, minimizer)
    for attempt in count():
        effort = 2.0 ** min(attempt, _MOST_DOUBLINGS)
        full.run(effort)
        if full.is_done:
            break
        if incumbent.costs and not incumbent.instance.change.limits:
            _a_few_at_a_time(incumbent, minimizer, _FEEDERS * (2 + attempt) // 2, effort / 2)
            _best_in_order(incumbent, minimizer)
            if attempt == 0 and not incumbent.proven:
                _sharpen_bound(incumbent, minimizer, full.relaxation)
    if not incumbent.costs:
        refuse(full.relaxation, minimizer)
    incumbent.work_on(-1)
    incumbent.report(now=True)
    LeastChange(incumbent, minimizer, full).in_any_order()


def _small_moves_first(incumbent: Incumbent, minimizer: Minimizer) -> None:
    """Many feeders with wide ranges make a slow LP, so have a gain in hand before it."""
    instance, moves = incumbent.instance, incumbent.moves
    if has_wide_ranges(instance.scores, instance.network):
        ranges = np.arange(len(moves)), moves - _SMALL_MOVE, moves + _SMALL_MOVE
        Search(incumbent, minimizer, lambda network: network.ordered_as(moves).within(*ranges)).run(
            1
        )


def _best_in_order(incumbent: Incumbent, minimizer: Minimizer) -> Search:
    """Keep the orders of the best timetable so far. If none is open, that is the whole problem."""
    keep_orders = partial(Network.ordered_as, moves=incumbent.moves)
    search = Search(
        incumbent, minimizer, keep_orders if incumbent.instance.network.has_choices else None
    )
    search.run(1)
    return search


def _a_few_at_a_time(incumbent: Incumbent, minimizer: Minimizer, few: int, effort: float) -> None:
    """Along the day, free some feeders that follow each other, and pin the rest."""
    instance, nodes = incumbent.instance, incumbent.instance.scores.nodes
    nodes = nodes[instance.feeders_along_the_day(incumbent.moves[nodes])]
    for start in range(0, len(nodes) if len(nodes) > 2 * few else 0, 2 * few // 3):
        others = np.append(nodes[:start], nodes[start + few :])
        pin = partial(instance.pinned, moves=incumbent.moves, nodes=others)
        Search(incumbent, minimizer, pin, goals=min(incumbent.proven + 1, GOALS - 1)).run(effort)


def _sharpen_bound(incumbent: Incumbent, minimizer: Minimizer, known: Relaxation) -> None:
    instance = incumbent.instance
    sharper = Relaxation(instance.with_approaches(), instance.network, known)
    incumbent.bound(sharper.aim(1, instance.unmoved, minimizer, fractions=0).bounds)
