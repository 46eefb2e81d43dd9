"""A plan's times, and its extra stops, for the trips of a feed.

A trip has more stops than its train has on the line, and its times have seconds. So the plan's
times are not copied. Each time that matches one of the case moves by as many minutes as that one
did, and every other time moves with the matched time before it, or else with the first.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple, cast

from ahsync.domain.case import Call, Case
from ahsync.domain.errors import refusal
from ahsync.exchange.network import Trip
from ahsync.exchange.write.gtfs.matching import ARRIVAL, DEPARTURE, Match

Seconds = tuple[int, int]  # an arrival and a departure
_Calls = Mapping[tuple[str, str], Call]  # by the names of train and station
_SIDES = ARRIVAL, DEPARTURE


class ExtraStop(NamedTuple):
    """A stop that a train did not make. It comes `before` the trip's stop of that number.

    If the feed has the trip pass there, it is `listed`, and is that stop itself.
    """

    train: str
    station: str
    before: int
    listed: bool
    seconds: Seconds = (0, 0)


class Retiming(NamedTuple):
    """The new arrival and departure at each of a trip's stops, by the feed's clock."""

    seconds: tuple[Seconds | None, ...]
    extra_stops: tuple[ExtraStop, ...] = ()


class _Event(NamedTuple):
    """An arrival or a departure of a trip. Events sort in the order in which they happen."""

    stop: float  # its number among the trip's stops. A new stop has the half before the next.
    side: int


def given_times(trip: Trip) -> list[Seconds | None]:
    """For each stop of a trip, the times that the feed gives, or None if it leaves them blank."""
    return [
        None if v.estimated or v.arrival is None else cast("Seconds", v[:2]) for v in trip.visits
    ]


def retimings(
    trips: Sequence[Trip], matches: Mapping[int, Sequence[Match]], today: Case, plan: Case
) -> dict[int, Retiming]:
    """The new times of each trip that changes, by its number. `today` and `plan` are complete."""
    old, new = _calls(today), _calls(plan)
    added = [key for key, call in new.items() if call.stop and not old[key].stop]
    found = {}
    for number, of_trip in matches.items():
        extra_stops = list(_extra_stops(trips[number], of_trip, added, old, today))
        if retiming := _retiming(trips[number], of_trip, extra_stops, old, new):
            found[number] = retiming
    return found


def _calls(case: Case) -> _Calls:
    return {(train.name, call.station): call for train in case.trains for call in train.calls}


def _minute(call: Call, side: int) -> int:
    return cast("int", call.arrival if side == ARRIVAL else call.departure)


def _extra_stops(
    trip: Trip, matches: Sequence[Match], added: Sequence[tuple[str, str]], old: _Calls, case: Case
) -> Iterator[ExtraStop]:
    """Those of the `added` stops, each a train and a station, that lie on a trip's way."""
    for train, group in groupby(matches, lambda match: match.train):
        of_train = list(group)
        for station in (station for name, station in added if name == train):
            between = _stops_around(station, of_train, case)
            if between is None:
                continue
            if listed := [stop for stop in between if trip.stops[stop] == station]:
                yield ExtraStop(train, station, listed[0], listed=True)
                continue
            # Stops that the case does not know may lie on either side, so the time decides.
            passes, times = _minute(old[train, station], ARRIVAL), trip.times
            later = (stop for stop in between if (times[stop][ARRIVAL] or 0) > passes)
            yield ExtraStop(train, station, next(later, between.stop - 1), listed=False)


def _stops_around(station: str, matches: Sequence[Match], case: Case) -> range | None:
    """The trip's stops after its last match before a station, up to its first match beyond it.

    None if the matches do not lie on both sides of the station.
    """
    offsets = [case.position[match.time.station] - case.position[station] for match in matches]
    if offsets[0] * offsets[-1] >= 0:
        return None
    with_offsets = list(zip(matches, offsets, strict=True))
    before = [match for match, offset in with_offsets if offset * offsets[0] > 0]
    beyond = [match for match, offset in with_offsets if offset * offsets[0] < 0]
    return range(matches[len(before) - 1].stop + 1, beyond[0].stop + 1)


def _retiming(
    trip: Trip, matches: Sequence[Match], extra_stops: Sequence[ExtraStop], old: _Calls, new: _Calls
) -> Retiming | None:
    """The new times of one trip, or None if the plan leaves it as it is."""
    given = given_times(trip)
    seconds = {
        _Event(k, side): pair[side] for k, pair in enumerate(given) if pair for side in _SIDES
    }
    extra_places = [stop.before if stop.listed else stop.before - 0.5 for stop in extra_stops]

    # The events that the plan times, each with its train and station.
    planned = [(_Event(m.stop, m.time.side), (m.train, m.time.station)) for m in matches]
    for stop, place in zip(extra_stops, extra_places, strict=True):
        planned += [(_Event(place, side), (stop.train, stop.station)) for side in _SIDES]
    targets = {}
    for event, key in planned:
        was, now = _minute(old[key], event.side), _minute(new[key], event.side)
        seconds.setdefault(event, 60 * was - trip.shift)  # where the feed has no time, ours counts
        targets[event] = seconds[event] + 60 * (now - was)
    if not extra_stops and all(seconds[event] == target for event, target in targets.items()):
        return None

    moved = _moved_along(seconds, targets)
    if min(moved.values()) < 0:
        message = f"{matches[0].train} would start before 00:00, which a feed cannot say."
        raise refusal(message, "Lock that train, and solve again.")

    def times_at(stop: float) -> Seconds:
        known = [moved[_Event(stop, side)] for side in _SIDES if _Event(stop, side) in moved]
        return known[0], known[-1]

    # A time that the feed leaves blank stays so, unless the train now stops: ours is an estimate.
    at_stops = (times_at(k) if pair or k in extra_places else None for k, pair in enumerate(given))
    timed_extra_stops = (
        stop._replace(seconds=times_at(place))
        for stop, place in zip(extra_stops, extra_places, strict=True)
    )
    return Retiming(tuple(at_stops), tuple(timed_extra_stops))


def _moved_along(seconds: Mapping[_Event, int], targets: Mapping[_Event, int]) -> dict[_Event, int]:
    """Move each event as far as the last target before it moves, or else the first target.

    Where the plan speeds a train up, that alone could put times out of order. So no event goes past
    the minute of a later target, and none comes before the event before it.
    """
    first = min(targets)
    move = targets[first] - seconds[first]
    moved: dict[_Event, int] = {}
    previous = None
    for event, time in sorted(seconds.items()):
        if event in targets:
            move = targets[event] - time
        ends_of_minutes = [to // 60 * 60 + 59 for later, to in targets.items() if later >= event]
        new_time = min([time + move, *ends_of_minutes])
        moved[event] = previous = new_time if previous is None else max(new_time, previous)
    return moved
