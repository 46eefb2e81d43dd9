"""Lanes: sets of trains at a transfer station of which any two stay a gap apart, in either order.

The relaxation leaves out the headway's rules, since they have a choice. But whichever train goes
first, two trains on one track visit the station a headway apart. So at most one of them visits it
in any span of that many minutes. That is a clique inequality, and a *lane* is its clique.

One lane for each track would do, but for today's conflicts. A pair that is closer than the headway
today may keep its gap, and a pair that crosses inside the segment has no rule at all. So the
cliques are found greedily, until every train is in one for the full headway. Smaller gaps get
lanes too, for the pairs that are just so far apart today.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.linear.graphs import distinct
from ahsync.model.railway import Railway
from ahsync.model.visits import Visits
from ahsync.rules.events import other_end
from ahsync.rules.precedences import headway


class Lane(NamedTuple):
    """Visits of which any two are at least `gap` minutes apart in every valid timetable.

    `is_new` is by visit. It marks those that the lane was made for: a row about the others alone
    would add little to the lanes before.
    """

    visits: Visits
    gap: int
    is_new: Mask


def lanes_of(railway: Railway, visits: Visits) -> Iterator[Lane]:
    """Lanes that cover the visits to one interchange, for one neighbouring station at a time."""
    events = railway.events
    neighbours = events.station[other_end(visits.event)]
    for neighbour in distinct(neighbours):
        on_track = np.flatnonzero(neighbours == neighbour)
        by_time = np.argsort(events.today[visits.event[on_track]], kind="stable")
        yield from _lanes_of_track(railway, visits.only(on_track[by_time]))


def _lanes_of_track(railway: Railway, visits: Visits) -> Iterator[Lane]:
    """The lanes of visits that share a segment and a heading, and are in today's order."""
    events = railway.events
    here, there = events.today[visits.event], events.today[other_end(visits.event)]
    station = events.case.stations[events.station[visits.event[0]]]
    is_arrival = bool(visits.event[0] % 2)
    full_gap = headway(station, is_arrival, railway.parameters)
    for gap in range(full_gap, 0, -1):
        # Below the full headway, only a train that another follows at just this gap needs a lane.
        needs_lane = np.isin(here + gap, here) | (gap == full_gap)
        while needs_lane.any():
            members = _greedy_clique(here, there, gap, needs_lane)
            yield Lane(visits.only(members), gap, is_new=needs_lane[members])
            needs_lane[members] = False


def _greedy_clique(here: Ints, there: Ints, gap: int, is_preferred: Mask) -> Ints:
    """The places of visits of which any two are a gap apart today, and do not cross.

    `here` and `there` are each visit's times today, at the station and at the segment's other end.
    """
    members = []
    fits = np.ones(len(here), dtype=bool)
    for visit in np.argsort(~is_preferred, kind="stable").tolist():
        if fits[visit]:
            members.append(visit)
            is_behind = (here >= here[visit] + gap) & (there >= there[visit])
            is_ahead = (here <= here[visit] - gap) & (there <= there[visit])
            fits &= is_behind | is_ahead
    return np.array(members)
