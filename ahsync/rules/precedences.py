"""Precedences: of two trains on one track, one goes first and the other keeps its distance.

Between trains of one heading that is the headway (equations 16-20), and between opposing trains the
rule of single track. Either order is a pair of bounds on the time from one event to another.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ahsync.domain.arrays import Ints, Mask
from ahsync.domain.case import Station
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events
from ahsync.rules.meets import with_single_track

KEPT, SWAPPED = 0, 1
NEVER = 10**6


@dataclass(frozen=True)
class Precedences:
    """In an order, `after` comes at least `least` minutes after `before`, at both ends.

    The arrays are indexed by precedence, order (KEPT is today's) and end of the segment. Single
    track has one bound for each order, which stands twice. A `least` of NEVER forbids an order.
    """

    before: Ints
    after: Ints
    least: Ints
    opposing: Mask

    def __getitem__(self, which: Ints | Mask) -> "Precedences":
        return Precedences(*(array[which] for array in vars(self).values()))

    def gaps(self, minutes: Ints) -> Ints:
        return minutes[self.after] - minutes[self.before]

    def broken(self, minutes: Ints) -> "Precedences":
        return self.unsure(minutes, minutes)

    def unsure(self, earliest: Ints, latest: Ints) -> "Precedences":
        """Those with no order that all times within these ranges keep."""
        is_kept = np.all(earliest[self.after] - latest[self.before] >= self.least, axis=2)
        return self[~(is_kept[:, KEPT] | is_kept[:, SWAPPED])]


def headway(station: Station, arriving: bool, parameters: Parameters) -> int:
    station_headway = station.arrival_headway if arriving else station.departure_headway
    return parameters.headway if station_headway is None else station_headway


def precedences_of(
    events: Events, parameters: Parameters, earliest: Ints, latest: Ints
) -> Precedences:
    """The rules for all timetables within these ranges. Today's conflicts are never made worse.

    A pair that is too close today may keep its gap. One that passes or meets inside a segment has
    more tracks there than the case shows, and is free, but that `keep_order` keeps an overtake.
    """
    stations = with_single_track(events, parameters)
    full = full_precedences(events, parameters, earliest, latest, stations)
    today = full.gaps(events.today)[:, KEPT]
    crossing = today[:, 1] < 0
    rules = replace(full, before=full.before.copy(), after=full.after.copy())
    rules.least[:, KEPT] = np.minimum(full.least[:, KEPT], today)
    if not parameters.order_is_kept:
        return rules[~crossing]
    rules.least[:, SWAPPED] = NEVER
    rules.least[crossing, KEPT] = 1
    rules.before[crossing, KEPT, 1] = full.after[crossing, KEPT, 1]
    rules.after[crossing, KEPT, 1] = full.before[crossing, KEPT, 1]
    return rules[~(crossing & rules.opposing)]


def full_precedences(
    events: Events,
    parameters: Parameters,
    earliest: Ints,
    latest: Ints,
    stations: Sequence[Station] = (),
) -> Precedences:
    """The full gaps, for each pair and segment where times in these ranges could come too close."""
    stations = stations or events.case.stations
    leaving, arriving = (
        np.array([headway(station, side, parameters) for station in stations])[events.station]
        for side in (False, True)
    )
    needed = np.where(np.arange(len(events.today)) % 2, arriving, leaving)
    reach = max(needed.max(initial=0), parameters.crossing_margin, 1)
    pairs = _close_pairs(events, stations, earliest, latest + reach)
    lead, follower = np.concatenate([np.empty((2, 0), np.int64), *pairs], axis=1)
    opposing = events.station[lead] != events.station[follower]
    entering = np.stack([lead, follower], axis=1)[:, :, None]
    ends = np.where(opposing[:, None, None], 0, np.arange(2))
    before = entering + ends + opposing[:, None, None]
    after = entering[:, ::-1] + ends
    least = np.where(opposing[:, None, None], parameters.crossing_margin, needed[after])
    rules = Precedences(before, after, least, opposing)
    is_safe = (earliest[after] - latest[before] >= np.maximum(least, 1))[:, KEPT].all(1)
    return rules[~is_safe]


def _close_pairs(
    events: Events, stations: Sequence[Station], earliest: Ints, latest: Ints
) -> Iterator[Ints]:
    """For each track, the events at which two trains enter it, today's first train first."""
    entering = np.arange(0, len(events.today), 2)
    start, end = events.station[entering], events.station[entering + 1]
    segment, is_up = np.minimum(start, end), end < start
    is_single = np.array([station.single_track for station in stations])[segment]
    track = 2 * segment + (is_up & ~is_single)
    order = np.lexsort((events.today[entering + 1], events.today[entering], track))
    for queue in np.split(entering[order], np.flatnonzero(np.diff(track[order])) + 1):
        # From its horizon on, no train can enter before this one has left.
        soonest = np.minimum.accumulate(earliest[queue][::-1])[::-1]
        places = np.arange(len(queue))
        counts = np.maximum(np.searchsorted(soonest, latest[queue + 1]) - places - 1, 0)
        leads = np.repeat(places, counts)
        behind = np.arange(len(leads)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
        yield np.stack([queue[leads], queue[leads + behind]])
