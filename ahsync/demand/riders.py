"""The other riders, who are not going to or from a flight, and what a change costs them.

We take today's timetable to suit them best, so they never gain. They lose in three ways: a train
that they chose for its time moves, the gaps between trains become uneven, or their ride gets
longer. In a draft, their train or their stop may also be gone.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ahsync.demand.assumptions import Assumptions, counted_trains
from ahsync.demand.losses import LONGEST_GAP, gap_loss_factor, move_loss
from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.rules.events import Events


class Loads(NamedTuple):
    """Where each train's riders get on and off. A train that was not counted has one rider here.

    `getting_on` and `getting_off` are indexed by event, and `is_counted` and `knows_alightings` by
    train. Where alightings are not known, a rider gets off at each later stop with equal chance.
    `starting_ride` is `getting_on` as it counts towards the length of rides: without counts, each
    of a train's possible rides is equally likely.
    """

    getting_on: Floats
    starting_ride: Floats
    getting_off: Floats
    is_counted: Mask
    knows_alightings: Mask


class Platforms(NamedTuple):
    """The departures that pick up, by station and heading, and in today's order at each.

    Each array is indexed by a place in that list. `gap` is today's minutes since the departure
    before. The day's first has the gap after it instead, and `is_first` marks it.
    """

    departure: Ints
    platform: Ints
    is_first: Mask
    gap: Ints


@dataclass(frozen=True)
class Riders:
    """The riders of today's trains. Arrays of moves are indexed by today's events."""

    today: Events
    loads: Loads
    platforms: Platforms
    assumptions: Assumptions

    @cached_property
    def boardings(self) -> Floats:
        """The riders who get on at each event."""
        return self.loads.getting_on * self._per_load[self.today.train]

    @cached_property
    def gap_factors(self) -> Floats:
        """By place of `platforms`: if the gap before it changes by d, riders lose this times d²."""
        platforms = self.platforms
        at_random = (1 - self.assumptions.timed_share) * self.boardings[platforms.departure]
        return np.where(platforms.is_first, 0.0, at_random * gap_loss_factor(platforms.gap))

    def lost_by_moves(self, places: Ints, moves: Ints) -> Floats:
        """What the timed riders at these places of `platforms` lose, if their trains move so."""
        timed = self.assumptions.timed_share * self.boardings[self.platforms.departure[places]]
        return timed * move_loss(moves, self.platforms.gap[places])

    def gap_changes(self, moves: Ints) -> Ints:
        """By place of `platforms`, the growth of the gap before it. Trains may swap places."""
        return np.diff(self.place_moves(moves), prepend=0) * ~self.platforms.is_first

    def place_moves(self, moves: Ints) -> Ints:
        """For each place of `platforms`, how much later the k-th departure is than today's k-th."""
        before = self.today.today[self.platforms.departure]
        after = before + moves[self.platforms.departure]
        return after[np.lexsort((after, self.platforms.platform))] - before

    def lost_on_board(self, moves: Ints, is_kept: Mask | None = None) -> Floats:
        """For each train, how much longer its riders are on board in all. It is never negative.

        That is the riders times the mean move of their arrivals, less that of their departures.
        Only the events that a draft has kept take part in those means.
        """
        train, trains = self.today.train, len(self.today.first)
        kept = 1.0 if is_kept is None else is_kept
        starting, ending = self.loads.starting_ride * kept, self.loads.getting_off * kept
        riders, arriving = (np.bincount(train, people, trains) for people in (starting, ending))
        later_off = np.bincount(train, ending * moves, trains) / np.where(arriving, arriving, 1)
        later_on = np.bincount(train, starting * moves, trains)
        growth = np.where(arriving, riders * later_off - later_on, 0)
        lost: Floats = self._per_load * growth.clip(0)
        return lost

    def lost_by_dropping(self, is_kept: Mask, to_nearest: Ints) -> Floats:
        """For each event that a draft has dropped, what its riders lose by taking another train.

        `to_nearest` has the minutes to the draft's nearest train there. Those who were counted
        getting off at a dropped stop lose too, unless they have lost their departure already.
        """
        train, loads = self.today.train, self.loads
        everybody = np.bincount(train, loads.getting_on)
        still_boarding = np.bincount(train, loads.getting_on * is_kept)
        share = loads.knows_alightings * still_boarding / np.where(everybody, everybody, 1)
        stranded: Floats = (self.boardings + loads.getting_off * share[train]) * ~is_kept
        return stranded * np.minimum(to_nearest, self.assumptions.longest_wait)

    @cached_property
    def _per_load(self) -> Floats:
        """For each train, the riders that one unit of its loads stands for."""
        return np.where(self.loads.is_counted, 1.0, self.assumptions.riders_per_train)


def platforms_of(today: Events, is_kept: Mask | None = None) -> Platforms:
    """Today's departures, or those of them that a draft has kept. Ties go by the train's name."""
    picks_up = today.is_stop & today.is_departure
    departure = np.flatnonzero(picks_up if is_kept is None else picks_up & is_kept)
    _, name_order = np.unique([train.name for train in today.case.trains], return_inverse=True)
    platform, minute = today.platform[departure], today.today[departure]
    order = np.lexsort((name_order[today.train[departure]], minute, platform))
    departure, platform, minute = departure[order], platform[order], minute[order]
    is_first, is_last = (np.diff(platform, **{end: -1}) != 0 for end in ("prepend", "append"))
    gap_before, gap_after = np.diff(minute, prepend=0), np.diff(minute, append=0)
    gap = np.where(is_first, np.where(is_last, LONGEST_GAP, gap_after), gap_before)
    return Platforms(departure, platform, is_first, gap)


def loads_of(today: Events) -> Loads:
    """Each train's counts where it has any, and otherwise one rider who is spread evenly."""
    case, train = today.case, today.train
    picks_up, sets_down = today.is_stop & today.is_departure, today.is_stop & ~today.is_departure
    rides_from = picks_up * (_sum_in_train(today, sets_down) - _sum_so_far(today, sets_down))
    rides_to = sets_down * _sum_so_far(today, picks_up)

    counted = counted_trains(case)
    is_counted = np.array([one.name in counted for one in case.trains])
    boardings, alightings = _counts_by_event(today)
    boardings, alightings = boardings * picks_up, alightings * (rides_to > 0)
    knows_alightings = np.bincount(train, alightings, len(case.trains)) > 0

    # Those who board at one stop get off at each later one in equal parts.
    for_each_ride = _ratio(boardings, rides_from)
    spread_off = sets_down * _sum_so_far(today, for_each_ride)
    scaled_off = alightings * _ratio(
        _sum_in_train(today, boardings), _sum_in_train(today, alightings)
    )
    counted_starts = np.where(knows_alightings[train], boardings, for_each_ride * rides_from)
    counted_off = np.where(knows_alightings[train], scaled_off, spread_off)

    possible_rides, has_counts = _sum_in_train(today, rides_from), is_counted[train]
    return Loads(
        getting_on=np.where(
            has_counts, boardings, _ratio(picks_up, _sum_in_train(today, picks_up))
        ),
        starting_ride=np.where(has_counts, counted_starts, _ratio(rides_from, possible_rides)),
        getting_off=np.where(has_counts, counted_off, _ratio(rides_to, possible_rides)),
        is_counted=is_counted,
        knows_alightings=knows_alightings,
    )


def _counts_by_event(today: Events) -> tuple[Floats, Floats]:
    """The counted boardings, and the counted alightings, at the station of each event."""
    case = today.case
    number = {train.name: place for place, train in enumerate(case.trains)}
    counts = [count for count in case.riders if count.train in number]
    stop = (
        flat([[number[count.train] for count in counts]]),
        flat([[case.position[count.station] for count in counts]]),
    )
    boardings, alightings = np.zeros((2, len(case.trains), len(case.stations)))
    boardings[stop] = [count.boardings for count in counts]
    alightings[stop] = [count.alightings for count in counts]
    return boardings[today.train, today.station], alightings[today.train, today.station]


def _sum_in_train(events: Events, values: Floats | Mask) -> Floats:
    """For each event, the sum of the values of all events of its train."""
    return np.bincount(events.train, values).astype(float)[events.train]


def _sum_so_far(events: Events, values: Floats | Mask) -> Floats:
    """For each event, the sum of the values of its train's events up to it."""
    running = np.cumsum(values, dtype=float)
    before_train = (running - values)[events.first]
    so_far: Floats = running - before_train[events.train]
    return so_far


def _ratio(parts: Floats | Mask, wholes: Floats) -> Floats:
    """Parts over wholes, and 0 where the whole is 0."""
    ratios: Floats = np.divide(parts, wholes, out=np.zeros(len(parts)), where=wholes != 0)
    return ratios
