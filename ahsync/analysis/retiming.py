"""What has become of each of today's stops in a plan or a draft, as its riders see it."""

from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, Mask, flat
from ahsync.rules.events import Events
from ahsync.rules.precedences import NEVER


class Retiming(NamedTuple):
    """Each array is indexed by today's events.

    An event `is_kept` if its train still picks up there, or still sets down, in the same heading.
    Then `moves` has the minutes by which it has moved. Where today's stop is gone, `to_nearest` has
    the minutes from today's time to the nearest train that makes such a stop.
    """

    moves: Ints
    is_kept: Mask
    to_nearest: Ints


def retiming_of(today: Events, plan: Events) -> Retiming:
    """Both timetables are of one line, and a train has the same name in both."""
    numbers = {train.name: number for number, train in enumerate(today.case.trains)}
    todays_train = flat([[numbers.get(train.name, -1) for train in plan.case.trains]])[plan.train]
    is_known_stop = plan.is_stop & (todays_train >= 0)
    old_kind, new_kind = _kind_of_stop(today), _kind_of_stop(plan)
    _, kept, planned = np.intersect1d(
        old_kind * len(numbers) + today.train,
        (new_kind * len(numbers) + todays_train)[is_known_stop],
        assume_unique=True,
        return_indices=True,
    )
    moves, is_kept = np.zeros_like(today.today), np.zeros(len(today.today), dtype=bool)
    moves[kept], is_kept[kept] = plan.today[is_known_stop][planned] - today.today[kept], True

    to_nearest = np.zeros_like(moves)
    is_gone = today.is_stop & ~is_kept
    for kind in np.unique(old_kind[is_gone]):
        gone, others = is_gone & (old_kind == kind), plan.today[plan.is_stop & (new_kind == kind)]
        to_nearest[gone] = abs(today.today[gone, None] - others).min(axis=1, initial=NEVER)
    return Retiming(moves, is_kept, to_nearest)


def _kind_of_stop(events: Events) -> Ints:
    """A number for each event's station and heading, and for whether it departs or arrives."""
    return 2 * events.platform + events.is_departure
