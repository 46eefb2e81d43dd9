"""A plan's times, and its extra stops, for the trips of a feed."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple, cast

from ahsync.domain.case import Call, Case
from ahsync.domain.errors import refusal
from ahsync.exchange.network import Trip
from ahsync.exchange.write.gtfs.matching import Match

Seconds = tuple[int, int]


class ExtraStop(NamedTuple):
    """A stop that a train did not make. It comes before one of the trip's own.

    If the feed has the trip pass there, it is `listed`, and is that one itself.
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


def given_times(trip: Trip) -> list[Seconds | None]:
    """Those that the feed has."""
    return [
        None if v.estimated or v.arrival is None else cast("Seconds", v[:2]) for v in trip.visits
    ]


def retimings(
    trips: Sequence[Trip], matches: Mapping[int, Sequence[Match]], today: Case, plan: Case
) -> dict[int, Retiming]:
    """For each trip that changes, by its place. `today` and `plan` are complete."""
    old, new = (
        {(t.name, c.station): c for t in case.trains for c in t.calls} for case in (today, plan)
    )
    added = [key for key, call in new.items() if call.stop and not old[key].stop]
    found = {}
    for number, own in matches.items():
        extra = list(_extra_stops(trips[number], own, added, old, today))
        if retiming := _retiming(trips[number], own, extra, old, new):
            found[number] = retiming
    return found


def _extra_stops(
    trip: Trip,
    matches: Sequence[Match],
    added: Sequence[tuple[str, str]],
    old: Mapping[tuple[str, str], Call],
    case: Case,
) -> Iterator[ExtraStop]:
    for name, group in groupby(matches, lambda match: match.train):
        own = list(group)
        for station in (station for train, station in added if train == name):
            offsets = [case.position[match.time.station] - case.position[station] for match in own]
            if offsets[0] * offsets[-1] >= 0:
                continue
            ahead = sum(offset * offsets[0] > 0 for offset in offsets)
            beyond = next(m for m, o in zip(own, offsets, strict=True) if o * offsets[0] < 0)
            between = range(own[ahead - 1].stop + 1, beyond.stop + 1)
            if listed := [k for k in between if trip.stops[k] == station]:
                yield ExtraStop(name, station, listed[0], listed=True)
                continue
            # Stops that the case does not know may lie on either side.
            passes, times = cast("int", old[name, station].arrival), trip.times
            later = (k for k in between if (times[k][0] or 0) > passes)
            yield ExtraStop(name, station, next(later, beyond.stop), listed=False)


def _retiming(
    trip: Trip,
    matches: Sequence[Match],
    extra: Sequence[ExtraStop],
    old: Mapping[tuple[str, str], Call],
    new: Mapping[tuple[str, str], Call],
) -> Retiming | None:
    """Times off the line move with the time on it that they adjoin. Seconds are kept."""
    # Each time is known by its stop and side. A new stop comes half a place before the next.
    times: dict[tuple[float, int], int] = {
        (k, side): pair[side] for k, pair in enumerate(given_times(trip)) if pair for side in (0, 1)
    }
    targets: dict[tuple[float, int], int] = {}

    def aim(stop: float, side: int, key: tuple[str, str]) -> None:
        was, now = (cast("int", (c[key].arrival, c[key].departure)[side]) for c in (old, new))
        given = times.setdefault((stop, side), 60 * was - trip.shift)
        targets[stop, side] = given + 60 * (now - was)

    for match in matches:
        aim(match.stop, match.time.side, (match.train, match.time.station))
    places = [stop.before - 0.5 * (not stop.listed) for stop in extra]
    for stop, place in zip(extra, places, strict=True):
        for side in (0, 1):
            aim(place, side, (stop.train, stop.station))
    if not extra and all(times[event] == time for event, time in targets.items()):
        return None
    moved = _shifted(times, targets)
    if min(moved.values()) < 0:
        message = f"{matches[0].train} would start before 00:00, which a feed cannot say."
        raise refusal(message, "Lock that train, and solve again.")

    def at(stop: float) -> Seconds | None:
        pair = [moved[stop, side] for side in (0, 1) if (stop, side) in moved]
        return (pair[0], pair[-1]) if pair else None

    stops = (s._replace(seconds=cast("Seconds", at(p))) for s, p in zip(extra, places, strict=True))
    # A time that the feed leaves blank stays so: ours is only an estimate.
    own = (at(k) if given or k in places else None for k, given in enumerate(given_times(trip)))
    return Retiming(tuple(own), tuple(stops))


def _shifted(
    times: Mapping[tuple[float, int], int], targets: Mapping[tuple[float, int], int]
) -> dict[tuple[float, int], int]:
    """Move every time as the target before it moves (or the first), and keep them in order."""
    first = min(targets)
    delta, moved, latest = targets[first] - times[first], {}, None
    for event, time in sorted(times.items()):
        if event in targets:
            delta = targets[event] - time
        ceilings = [t // 60 * 60 + 59 for later, t in targets.items() if later >= event]
        time = min([time + delta, *ceilings])
        moved[event] = latest = time if latest is None else max(time, latest)
    return moved
