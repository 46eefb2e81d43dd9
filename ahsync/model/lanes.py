"""Lanes: trains at a transfer station of which any two stay a gap apart, in either order.

Equations 16-19 imply this, but a bound that leaves the orders open needs to be told. Today's
conflicts excuse some pairs from the full headway, so it takes several lanes to cover all trains.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.linear.graphs import distinct
from ahsync.model.railway import Railway
from ahsync.model.scores import Visits
from ahsync.rules.events import other_end
from ahsync.rules.precedences import headway


class Lane(NamedTuple):
    """`is_new` marks the trains that no lane before says as much of."""

    visits: Visits
    gap: int
    is_new: Mask


def lanes_of(railway: Railway, visits: Visits) -> Iterator[Lane]:
    events, today = railway.events, railway.events.today
    neighbours = events.station[other_end(visits.event)]
    for neighbour in distinct(neighbours):
        among = np.flatnonzero(neighbours == neighbour)
        among = among[np.argsort(today[visits.event[among]], kind="stable")]
        here, there = today[visits.event[among]], today[other_end(visits.event[among])]
        event = visits.event[among[0]]
        full = headway(events.case.stations[events.station[event]], event % 2, railway.parameters)
        for gap in range(full, 0, -1):
            is_left = np.isin(here + gap, here) | (gap == full)
            while is_left.any():
                lane = _lane(here, there, gap, is_left)
                yield Lane(Visits(*(column[among[lane]] for column in visits)), gap, is_left[lane])
                is_left[lane] = False


def _lane(here: Ints, there: Ints, gap: int, is_left: Mask) -> list[int]:
    """As many trains as fit, those that are left first."""
    lane, fits = [], np.ones(len(here), dtype=bool)
    for train in np.argsort(~is_left, kind="stable").tolist():
        if fits[train]:
            lane.append(train)
            later = (here >= here[train] + gap) & (there >= there[train])
            fits &= later | ((here <= here[train] - gap) & (there <= there[train]))
    return lane
