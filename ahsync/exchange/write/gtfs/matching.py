"""Finding a case's trains in its feed. They are matched by their times, whatever their names.

So every twin of a merged train is found, and each trip of a through train.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ahsync.domain.case import Case, Train
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut.pieces import stays_of
from ahsync.exchange.network import Trip

ARRIVAL, DEPARTURE = 0, 1


class Event(NamedTuple):
    station: str
    side: int
    minute: int


class _Mark(NamedTuple):
    """A time of a train or a trip. A pass need not be in both.

    For a trip, `stop` is its place among the stops, and it is an `edge` if the trip does not come
    from the line, or go on along it, in one heading.
    """

    time: Event
    is_pass: bool
    stop: int = 0
    edge: bool = False


class Match(NamedTuple):
    """A trip's stop has this time of this train."""

    train: str
    stop: int
    time: Event


class _Stretch(NamedTuple):
    """`partings` are the stations at its ends from which both go on along the line, but apart."""

    matches: list[Match]
    partings: list[str]


def match_trips(trips: Sequence[Trip], case: Case) -> dict[int, list[Match]]:
    """The matches of each trip that has any, by its place."""
    trains = {train.name: _train_marks(train) for train in case.trains if not train.operator}
    events = (
        (m.time, (name, k))
        for name, train_marks in trains.items()
        for k, m in enumerate(train_marks)
    )
    leaving = grouped(event for event in events if event[0].side == DEPARTURE)
    on_line = {n: m for n, trip in enumerate(trips) if (m := _trip_marks(trip, case.position))}
    found: dict[int, list[Match]] = {}
    for number, marks in on_line.items():
        stretches, inside = list[_Stretch](), set[tuple[str, Event]]()
        for start, mark in enumerate(marks):
            for name, place in leaving.get(mark.time, ()):
                if (name, mark.time) not in inside:
                    stretches.append(stretch := _stretch(marks, start, name, trains[name], place))
                    inside.update((name, match.time) for match in stretch.matches)
        found[number] = _chosen(
            [stretch for stretch in stretches if stretch.matches], trips[number]
        )
    for name, marks in trains.items():
        for number, match in list(_entering(trips, on_line, found, name, marks)):
            found[number].append(match)
    return {
        number: sorted(trip_matches, key=_order)
        for number, trip_matches in found.items()
        if trip_matches
    }


def unmatched(case: Case, matches: Mapping[int, Sequence[Match]]) -> list[str]:
    """The trains with a time at a stop that no trip has, but for other operators'."""
    found = {
        (match.train, match.time) for trip_matches in matches.values() for match in trip_matches
    }
    return [
        train.name
        for train in case.trains
        if not train.operator
        if any(not m.is_pass and (train.name, m.time) not in found for m in _train_marks(train))
    ]


def _order(match: Match) -> tuple[int, int]:
    return match.stop, match.time.side


def _train_marks(train: Train) -> list[_Mark]:
    return [
        _Mark(Event(call.station, side, minute), not call.stop)
        for call in train.calls
        for side, minute in enumerate((call.arrival, call.departure))
        if minute is not None
    ]


def _trip_marks(trip: Trip, position: Mapping[str, int]) -> list[_Mark]:
    if not (stays := stays_of(trip, position)):
        return []
    times, visits, marks = trip.times, trip.visits, []
    places = [position[stay.station] for stay in stays]
    for k, stay in enumerate(stays):
        inner = 0 < k < len(stays) - 1
        turns = inner and (places[k] > places[k - 1]) != (places[k + 1] > places[k])
        comes, leaves = stay.arrival_stop(trip), stay.stops[-1]
        for side, (stop, beside) in enumerate([(comes, leaves + 1), (leaves, stay.stops[0] - 1)]):
            if stop is not None and (minute := times[stop][side]) is not None:
                edge = turns or not (0 <= beside < len(visits) and trip.stops[beside] in position)
                time = Event(stay.station, side, minute)
                marks.append(_Mark(time, not visits[stop].terms.stop, stop, edge))
    return marks


def _stretch(
    trip: Sequence[_Mark], start: int, name: str, train: Sequence[_Mark], place: int
) -> _Stretch:
    """The times that agree from a departure on. The trip may lack some of the train's stops."""
    pairs, i, j = [], start, place
    times = [mark.time for mark in train]
    while i < len(trip) and j < len(train):
        if trip[i].time == times[j]:
            pairs.append((i, j))
            i, j = i + 1, j + 1
        elif trip[i].is_pass:
            i += 1
        elif train[j].is_pass or (trip[i].time.side == ARRIVAL and trip[i].time in times[j:]):
            j += 1
        else:
            break
    while pairs and trip[pairs[-1][0]].time.side == DEPARTURE:
        pairs.pop()
    if not pairs:
        return _Stretch([], [])
    before, (i, j) = [mark for mark in train[:place] if not mark.is_pass], pairs[-1]
    enters = len(before) == 1 and before[0].time.side == ARRIVAL
    partings = [trip[start].time.station] * (not (trip[start].edge or enters or not before))
    if not (trip[i].edge or all(mark.is_pass for mark in train[j + 1 :])):
        partings.append(trip[i].time.station)
    if enters and start and trip[start - 1].time == before[0].time:
        pairs.insert(0, (start - 1, place - 1))
    return _Stretch([Match(name, trip[i].stop, trip[i].time) for i, _ in pairs], partings)


def _chosen(stretches: list[_Stretch], trip: Trip) -> list[Match]:
    """The longest first. Where a trip parts from a train, it must go on as another.

    Else it only happens to have the same times, on a track beside it.
    """

    def rank(stretch: _Stretch) -> tuple[bool, int, bool]:
        named = _is_named(trip, stretch.matches[0].train)
        return bool(stretch.partings), -len(stretch.matches), not named

    taken, chosen = set[tuple[int, int]](), list[_Stretch]()
    for stretch in sorted(stretches, key=rank):
        if taken.isdisjoint(map(_order, stretch.matches)):
            taken.update(map(_order, stretch.matches))
            chosen.append(stretch)
    ends = Counter(candidate.matches[end].time.station for candidate in chosen for end in (0, -1))
    kept = (
        candidate
        for candidate in chosen
        if all(ends[station] > 1 for station in candidate.partings)
    )
    return [match for stretch in kept for match in stretch.matches]


def _entering(
    trips: Sequence[Trip],
    on_line: Mapping[int, Sequence[_Mark]],
    found: Mapping[int, Sequence[Match]],
    name: str,
    train: Sequence[_Mark],
) -> Iterator[tuple[int, Match]]:
    """The trips that share only its arrival with a train that comes from a branch.

    Other trains may arrive in the same minute, so these are the one of its name, and its twins.
    """
    time = next((mark.time for mark in train if not mark.is_pass), None)
    if not time or time.side != ARRIVAL:
        return
    arriving = [
        (number, Match(name, mark.stop, time))
        for number, marks in on_line.items()
        for mark in marks
        if mark.time == time
    ]
    known = [(n, match) for n, match in arriving if match in found.get(n, ())]
    free = [(n, m) for n, m in arriving if _order(m) not in map(_order, found.get(n, ()))]
    named = [(n, match) for n, match in free if _is_named(trips[n], name)]

    def last_leg(number: int, match: Match) -> tuple[str, int | None]:
        return trips[number].stops[match.stop - 1], trips[number].times[match.stop - 1][DEPARTURE]

    legs = {last_leg(*pair) for pair in known or named or free[:1]}
    yield from (pair for pair in free if last_leg(*pair) in legs)


def _is_named(trip: Trip, name: str) -> bool:
    return bool({name, re.sub(r" \(\d+\)$", "", name)} & {trip.name, trip.key})
