"""Which searches a solve makes, and in which order.

A solve may be stopped at any time, so the quick gains come first:

1. The best timetable in today's order of trains. It takes one round, and holds most of the gain.
2. The search with a free order, which gives the proof. Its budget doubles from attempt to attempt.
3. Between attempts, as on a dense line where the proof is slow, a large neighbourhood search frees
   a few feeders at a time.
4. Least change, among the timetables that are optimal in all goals.
"""

from functools import partial
from itertools import count

import numpy as np

from ahsync.linear.minimizer import Minimizer
from ahsync.model.network import Network
from ahsync.solving.incumbent import Incumbent
from ahsync.solving.infeasibility import refuse_requirements
from ahsync.solving.least_change import LeastChange
from ahsync.solving.relaxation import Learnt, Relaxation, has_wide_ranges
from ahsync.solving.search import Search

# A neighbourhood frees this many feeders, and half as many more in each later attempt.
_FEEDERS = 6
_MOST_DOUBLINGS = 20
_SMALL_MOVE = 4  # minutes


def optimize(incumbent: Incumbent, minimizer: Minimizer) -> None:
    """Bring the incumbent to the optimum of all goals, and then to least change.

    It raises `Stopped` if time runs out, and `InputError` if no timetable meets the requirements.
    """
    with minimizer.watch.lenient():
        _small_moves_first(incumbent, minimizer)
        in_order = _best_in_order(incumbent, minimizer)
    full = in_order if in_order.is_unrestricted else Search(incumbent, minimizer)
    for attempt in count():
        effort = 2.0 ** min(attempt, _MOST_DOUBLINGS)
        full.run(effort)
        if full.is_done:
            break
        if incumbent.costs and not incumbent.instance.change.limits:
            _a_few_at_a_time(incumbent, minimizer, _FEEDERS * (2 + attempt) // 2, effort / 2)
            _best_in_order(incumbent, minimizer)
            if attempt == 0 and not incumbent.proven:
                _sharpen_bound(incumbent, minimizer, full.relaxation.learnt)
    if not incumbent.costs:
        refuse_requirements(full.relaxation, minimizer)
    incumbent.work_on(-1)
    incumbent.report(now=True)
    LeastChange(incumbent, minimizer, full).in_any_order()


def _small_moves_first(incumbent: Incumbent, minimizer: Minimizer) -> None:
    """If wide ranges make the LP slow, first find the best timetable with small moves only."""
    instance, moves = incumbent.instance, incumbent.moves

    def nearby(network: Network) -> Network:
        every_node = np.arange(len(moves))
        in_order = network.ordered_as(moves)
        return in_order.within(every_node, moves - _SMALL_MOVE, moves + _SMALL_MOVE)

    if has_wide_ranges(instance.scores, instance.network):
        Search(incumbent, minimizer, nearby).run(effort=1)


def _best_in_order(incumbent: Incumbent, minimizer: Minimizer) -> Search:
    """Search with the incumbent's orders of trains. If no rule is open, that is no restriction."""
    keep_orders = partial(Network.ordered_as, moves=incumbent.moves)
    has_choices = incumbent.instance.network.has_choices
    search = Search(incumbent, minimizer, keep_orders if has_choices else None)
    search.run(effort=1)
    return search


def _a_few_at_a_time(incumbent: Incumbent, minimizer: Minimizer, few: int, effort: float) -> None:
    """Go along the day, and search with a few feeders free and all others pinned.

    Each neighbourhood overlaps the one before by a third. It is searched only as far as the first
    goal that is not proven, and never for the fewest extra stops.
    """
    instance, feeders = incumbent.instance, incumbent.instance.scores.nodes
    if len(feeders) <= 2 * few:
        return  # that would be hardly smaller than the whole problem
    feeders = feeders[instance.feeders_along_the_day(incumbent.moves[feeders])]
    for start in range(0, len(feeders), 2 * few // 3):
        others = np.append(feeders[:start], feeders[start + few :])
        pin_others = partial(instance.pinned, moves=incumbent.moves, nodes=others)
        goal_count = min(incumbent.proven + 1, len(instance.goals) - 1)
        Search(incumbent, minimizer, pin_others, goal_count).run(effort)


def _sharpen_bound(incumbent: Incumbent, minimizer: Minimizer, learnt: Learnt) -> None:
    """Bound the first goal by an LP that also knows the headway at the neighbouring stations."""
    assert not learnt.stop_rows  # they come only with limits, and would not fit the other scores
    instance = incumbent.instance
    sharper = Relaxation(instance.with_approaches(), instance.network, learnt)
    incumbent.bound(sharper.solve(1, instance.unmoved, minimizer, fractions=0).bounds)
