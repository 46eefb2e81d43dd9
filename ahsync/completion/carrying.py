"""Today's trains, with their bounds, at a draft's times.

A draft seldom has passing times. Each starts as today's, moved with the stops around it, and then
gives way to other trains as far as its bounds allow, so that no conflict is shown that is not real.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case, Train
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events
from ahsync.rules.precedences import precedences_of
from ahsync.rules.runs import Durations, duration_bounds, retimed
from ahsync.rules.stops import with_stops


def carried_over(
    today: Case, pairs: Sequence[tuple[Train, Train]], parameters: Parameters
) -> tuple[Train, ...]:
    """Each pair is a complete train of today's, and the draft's with its stops or an extra one."""
    if not pairs:
        return ()
    trains, rows = {}, []
    for place, (old, new) in enumerate(pairs):
        passed = {call.station for call in old.calls if not call.stop}
        extra = passed & {call.station for call in new.calls if call.stop}
        trains[place] = with_stops(old, extra, parameters)
        rows += _ranges(old, new, duration_bounds(trains[place]))
    events = Events(replace(today, trains=tuple(old for old, _ in pairs)))
    earliest, minutes, latest = np.array(rows, dtype=np.int64).T
    if np.any(earliest < latest):
        arcs = _own_arcs(events, list(trains.values()))
        others = _spacing_arcs(events, parameters, earliest, minutes, latest)
        before, after, least = np.concatenate([arcs, others], axis=1)
        # The latest times that keep every arc, and from below them, the nearest that do.
        last = -_pushed(-latest, -earliest, after, before, least)
        minutes = _pushed(np.minimum(minutes, last), latest, before, after, least)
    return retimed(events.case, events.timetable(minutes), trains).trains


def _ranges(old: Train, new: Train, durations: Durations) -> list[tuple[int, int, int]]:
    """For each event, its earliest minute, a first estimate and its latest minute."""
    place = {call.station: 2 * number for number, call in enumerate(old.calls)}
    known = {
        place[call.station] + step: time
        for call in new.calls
        for step, time in ((-1, call.arrival), (0, call.departure))
        if time is not None
    }
    usual = [later - sooner for sooner, later in pairwise(old.times)]
    ranges = [(known[0],) * 3]
    for first, last in pairwise(sorted(known)):
        start, total, bounds = known[first], known[last] - known[first], durations[first:last]
        lows, highs = (list(accumulate(side)) for side in zip(*bounds, strict=True))
        for share, low, high in zip(
            _shared(total, usual[first:last], bounds), lows, highs, strict=True
        ):
            span = max(low, total - highs[-1] + high), min(high, total - lows[-1] + low)
            soonest, latest = span if lows[-1] <= total <= highs[-1] else (share, share)
            ranges.append((start + soonest, start + share, start + latest))
    return ranges


def _shared(total: int, usual: Sequence[int], bounds: Durations) -> list[int]:
    """When each duration ends, if they add up to `total`: near today's, in bounds if it fits."""
    durations = [
        min(max(duration, least), most)
        for duration, (least, most) in zip(usual, bounds, strict=True)
    ]
    change = total - sum(durations)
    room = [
        abs(bound[change > 0] - duration) for duration, bound in zip(durations, bounds, strict=True)
    ]
    if sum(room) < abs(change):
        room = durations if any(durations) else [1] + [0] * (len(durations) - 1)
    return [
        so_far + change * used // (sum(room) or 1)
        for so_far, used in zip(accumulate(durations), accumulate(room), strict=True)
    ]


def _own_arcs(events: Events, trains: list[Train]) -> Ints:
    """Running and dwell times. An arc is two events, and the least time from one to the other."""
    starts = np.setdiff1d(np.arange(len(events.today)), events.last)
    bounds = (pair for train in trains for pair in duration_bounds(train))
    least, most = flat(bounds).reshape(-1, 2).T
    return np.concatenate([[starts, starts + 1, least], [starts + 1, starts, -most]], axis=1)


def _spacing_arcs(
    events: Events, parameters: Parameters, earliest: Ints, minutes: Ints, latest: Ints
) -> Ints:
    """Each pair in the order that its estimates are nearest to, unless no times can keep it."""
    ranges = np.minimum(earliest, events.today), np.maximum(latest, events.today)
    rules = precedences_of(events, parameters, *ranges)
    order = np.argmax(np.min(rules.gaps(minutes) - rules.least, axis=2), axis=1)
    chosen = np.stack([rules.before, rules.after, rules.least])[:, np.arange(len(order)), order]
    before, after, least = arcs = chosen.reshape(3, -1)
    return arcs[:, latest[after] - earliest[before] >= least]


def _pushed(minutes: Ints, limits: Ints, before: Ints, after: Ints, least: Ints) -> Ints:
    """Make events later until every arc holds, or they reach their limits."""
    while True:
        pushed = minutes.copy()
        np.maximum.at(pushed, after, minutes[before] + least)
        if np.array_equal(pushed := np.minimum(pushed, limits), minutes):
            return minutes
        minutes = pushed
