"""The best extra train, and then the best once that one runs, and so on.

Every pattern is tried at every minute, so each train is proven best among all candidates. One more
train never adds to what another can save, nor to its room. So a pattern's value in an earlier turn
is a bound on its value now, and most patterns need no second look (lazy greedy search).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from ahsync.asking.free_paths import FreePaths, minutes_spanned
from ahsync.asking.patterns import leaving_at
from ahsync.asking.prices import price_of_train
from ahsync.asking.savings import Savings, rides_by_pattern
from ahsync.demand.demand import Demand
from ahsync.domain.case import Train
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events

# A smaller saving, in minutes a day, is the noise of sums.
_NOTHING = 1e-6


class _Best(NamedTuple):
    """A pattern's best departure in some turn. The least `loss` of value comes first in a heap."""

    loss: float
    pattern: int
    departure: int
    turn: int


def best_extra_trains(
    demand: Demand, patterns: Sequence[Train], parameters: Parameters
) -> Iterator[Train]:
    """In turn, the fitting candidate of greatest value among those that save anything."""
    if not patterns:
        return
    today = demand.today
    rides = rides_by_pattern(demand, Events(replace(today.case, trains=tuple(patterns))))
    minutes = minutes_spanned(patterns)
    queue = [_Best(-np.inf, number, 0, turn=-1) for number in range(len(patterns))]
    running, turn = today, 0
    while queue:
        savings, paths = (
            Savings(demand, running, minutes),
            FreePaths(today, running, parameters, minutes),
        )
        while queue and queue[0].turn < turn:
            number = heappop(queue).pattern
            saved = savings.by_departure(rides[number]) * paths.departures(patterns[number])
            departure = int(saved.round(6).argmax())
            if saved[departure] > _NOTHING:
                value = saved[departure] - price_of_train(patterns[number], parameters)
                heappush(queue, _Best(-round(value, 6), number, departure, turn))
        if queue:
            train = leaving_at(patterns[queue[0].pattern], queue[0].departure)
            yield train
            running, turn = (
                Events(replace(running.case, trains=(*running.case.trains, train))),
                turn + 1,
            )
