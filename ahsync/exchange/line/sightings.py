"""What trips show about where a station lies, when it is not yet on the line.

A trip that calls at the line's stations 2 and 5, and at X between them, shows that X lies
somewhere from 2 to 5. One that runs from 2 to 3 and ends at X shows only that X lies beyond 3.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ahsync.domain.grouping import grouped
from ahsync.exchange.patterns import Pattern, Patterns, Ride


class Sighting(NamedTuple):
    """Some trips that show a station between the places `low` and `high` of the line."""

    low: int
    high: int
    trips: int
    forward: bool  # whether they run in the line's direction
    close: bool  # whether the two places are neighbours, or the station is the next stop beyond
    # Their way from the one place to the other. It is None if they come to the station after their
    # last stop on the line or before their first, and so show only on which side it lies.
    ride: Ride | None = None
    branches: int = 0  # at how many of their two ends they leave the line midway

    def allows(self, gap: int) -> bool:
        """Whether the station may lie between the places `gap` and `gap + 1`."""
        return self.low <= gap < self.high


class _Call(NamedTuple):
    """A stop of a pattern at a station of the line."""

    stop: int  # its place among the pattern's stops
    place: int  # its place on the line


def sightings_from(line: Sequence[str], patterns: Patterns) -> dict[str, list[Sighting]]:
    """The sightings of each station off the line, by all trips that touch the line."""
    position = {station: place for place, station in enumerate(line)}
    touching = patterns.calling(*line)
    return grouped(seen for pattern in touching for seen in _sighted_by(pattern, position))


def _sighted_by(pattern: Pattern, position: Mapping[str, int]) -> Iterator[tuple[str, Sighting]]:
    """Each of a pattern's stops that is off the line, with where the pattern shows it to lie."""
    stops, trips = pattern.stops, len(pattern.trips)
    calls = [_Call(k, position[stop]) for k, stop in enumerate(stops) if stop in position]
    legs = [(start, end) for start, end in pairwise(calls) if start.place != end.place]
    if not legs:
        return

    midway = range(1, len(position) - 1)
    joins_midway = calls[0].stop > 0 and calls[0].place in midway
    leaves_midway = calls[-1].stop < len(stops) - 1 and calls[-1].place in midway
    for start, end in legs:
        if between := stops[start.stop + 1 : end.stop]:
            seen = Sighting(
                low=min(start.place, end.place),
                high=max(start.place, end.place),
                trips=trips,
                forward=start.place < end.place,
                close=abs(start.place - end.place) == 1,
                ride=pattern.ride(start.stop, end.stop),
                branches=joins_midway + leaves_midway,
            )
            yield from ((station, seen) for station in dict.fromkeys(between))

    def beyond(call: _Call, inner: _Call, outward: Sequence[str]) -> Iterator[tuple[str, Sighting]]:
        """The stops `outward` of a call lie on the side of it that faces away from `inner`."""
        low, high = (-1, call.place) if call.place < inner.place else (call.place, len(position))
        for distance, station in enumerate(dict.fromkeys(outward)):
            yield station, Sighting(low, high, trips, forward=False, close=distance == 0)

    # A leg with stops off the line may run round a ring, so it does not show which way is onward.
    first, second = legs[0]
    if first == calls[0] and second.stop == first.stop + 1:
        yield from beyond(first, second, stops[: first.stop][::-1])
    before_last, last = legs[-1]
    if last == calls[-1] and before_last.stop == last.stop - 1:
        yield from beyond(last, before_last, stops[last.stop + 1 :])
