"""Cutting trips of any extent to their pieces along the line."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from ahsync.domain.case import Heading
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.network import Trip
from ahsync.exchange.patterns import UNKNOWN, Patterns, Ride

# A train that the line's own trains need this many times as long as has taken a short cut.
_SHORT_CUT = 1.6


class Stay(NamedTuple):
    """A trip at a station of the line. It has several `stops` if it calls there again."""

    station: str
    stops: tuple[int, ...]

    def arrival_stop(self, trip: Trip) -> int | None:
        """The stop at which the trip first comes here from elsewhere."""
        return next((k for k in self.stops if k and trip.stops[k - 1] != self.station), None)


class Piece(NamedTuple):
    """Some stops of a trip that follow the line in one heading.

    It `feeds` if it sets down at the transfer station. If that is its first station, it `enters`
    the line there. With no other station on the line, a trip's stops show no heading.
    """

    number: int
    trip: Trip
    picks: tuple[int, ...]
    heading: Heading | None
    feeds: bool
    enters: bool
    nights: int = 0  # from the trip's start to the airport, if it is one of the morning there

    @property
    def days(self) -> int:
        """The service days from the trip's start to the day on which this piece runs."""
        return max(self.nights, self.trip.days_at(self.picks[0], self.enters))

    @property
    def stations(self) -> list[str]:
        return [self.trip.stops[k] for k in self.picks]


class _Step(Enum):
    """How a trip gets from one station of the line to its next."""

    ALONG = auto()
    AROUND = auto()  # by stops off the line, missing none of its stations
    BESIDE = auto()  # by stops off the line in place of some of its stations, about as quickly
    AWAY = auto()


def stays_of(trip: Trip, position: Mapping[str, int]) -> list[Stay]:
    on_line = [k for k, stop in enumerate(trip.stops) if stop in position]
    return [
        Stay(name, tuple(stop_places))
        for name, stop_places in groupby(on_line, trip.stops.__getitem__)
    ]


@dataclass(frozen=True)
class Cutter:
    """With `listed`, the line is a user's list, which may omit stations that lie on it."""

    patterns: Patterns
    position: Mapping[str, int]
    transfer: str
    listed: bool = False
    # Trips with the same stops go the same way, which is worked out once.
    _stays: dict[tuple[str, ...], list[Stay]] = field(default_factory=dict)
    _courses: dict[object, tuple[list[_Step], list[range]]] = field(default_factory=dict)

    def pieces(self, number: int, trip: Trip) -> list[Piece]:
        """All of a trip's pieces, in its own order."""
        if trip.stops not in self._stays:
            self._stays[trip.stops] = stays_of(trip, self.position)
        stays = self._stays[trip.stops]
        if not stays[1:] and not any(self._sets_down(trip, stay) for stay in stays):
            return []
        times, nights = trip.times, self._nights_to_the_airport(trip)
        # What happens before the day starts cannot be part of a case.
        midnight = nights * MINUTES_PER_DAY
        last_night = [stay for stay in stays if (times[stay.stops[-1]][1] or midnight) < midnight]
        stays = [stay for stay in stays if stay not in last_night]
        if (way := (trip.stops, *stays)) not in self._courses:
            steps = [self._step(trip, *leg) for leg in pairwise(stays)]
            self._courses[way] = steps, list(self._spans(stays, steps))
        steps, spans = self._courses[way]
        fed = {place for place, stay in enumerate(stays) if self._sets_down(trip, stay)}
        # A stretch counts if it runs on the line somewhere, or sets down at the airport.
        spans = [s for s in spans if _Step.ALONG in steps[s.start : s.stop - 1] or fed & {*s}]
        spans += [range(place, place + 1) for place in fed.difference(*spans)]
        found = []
        for span in sorted(spans, key=lambda span: span.start):
            first, *others = stays[span.start : span.stop]
            heading = self._heading(stays, span) or self._heading(
                [*last_night[-1:], first], range(2)
            )
            comes = first.arrival_stop(trip) or 0
            enters = (
                span.start in fed
                and self._has_approach(heading)
                and not any(span.start in earlier[1:] for earlier in spans)
                and (times[comes][0] or midnight) >= midnight
                and any(time != (None, None) for time in times[:comes])
            )
            start = [k for k in first.stops if k >= comes] if enters else first.stops[-1:]
            picks = (*start, *(k for stay in others for k in stay.stops))
            feeds = enters or not fed.isdisjoint(span[1:])
            if others or enters:
                found.append(Piece(number, trip, picks, heading, feeds, enters, nights))
        return found

    def _nights_to_the_airport(self, trip: Trip) -> int:
        """A table's night train is that of the evening before, if it runs then."""
        if trip.published or self.transfer not in trip.stops:
            return 0
        nights = trip.days_at(trip.stops.index(self.transfer), arriving=True)
        return nights if trip.sets_out is None or nights in trip.sets_out else 0

    def _sets_down(self, trip: Trip, stay: Stay) -> bool:
        comes = stay.arrival_stop(trip) if stay.station == self.transfer else None
        return comes is not None and any(trip.sets_down(k) for k in stay.stops if k >= comes)

    def _has_approach(self, heading: Heading | None) -> bool:
        """Whether the line has a station before the transfer station, in a heading or in both."""
        place, last = self.position[self.transfer], len(self.position) - 1
        return (place > 0 or heading == "up") and (place < last or heading == "down")

    def _step(self, trip: Trip, here: Stay, there: Stay) -> _Step:
        low, high = sorted(self.position[stay.station] for stay in (here, there))
        direct = there.stops[0] == here.stops[-1] + 1
        if self.listed or (direct and high == low + 1):
            return _Step.ALONG
        if high == low + 1:
            return _Step.AROUND
        ride = self.patterns.of(trip).ride(here.stops[-1], there.stops[0])
        usual = self._ride(low, high)
        if direct:
            short_cut = usual and usual.is_far_slower_than(ride.minutes, _SHORT_CUT)
            return _Step.AWAY if short_cut else _Step.ALONG
        avoids = low < self.position[self.transfer] < high
        return _Step.AWAY if avoids or (usual and not ride.is_like(usual)) else _Step.BESIDE

    def _ride(self, low: int, high: int) -> Ride | None:
        """Along the line, stopping everywhere. None if no train runs one of its segments."""
        minutes = [m for m in self._segment_minutes[low:high] if m is not None]
        stations = tuple(self.position)[low : high + 1]
        return Ride(sum(minutes), stations) if len(minutes) == high - low else None

    @cached_property
    def _segment_minutes(self) -> list[float | None]:
        quickest = self.patterns.quickest
        rides = (quickest(a, b) or quickest(b, a) for a, b in pairwise(self.position))
        return [ride.minutes if ride and ride.minutes < UNKNOWN else None for ride in rides]

    def _spans(self, stays: Sequence[Stay], steps: Sequence[_Step]) -> Iterator[range]:
        """The stays of each stretch in one heading.

        A way beside the line is kept only to hold a train together: between two parts that are
        on the line, or between one and the transfer station.
        """

        def course(k: int) -> Heading | None:
            return None if steps[k] is _Step.AWAY else self._heading(stays, range(k, k + 2))

        def is_loose(step: int, end: int) -> bool:
            return steps[step] is _Step.BESIDE and stays[end].station != self.transfer

        for heading, group in groupby(range(len(steps)), course):
            span_steps = list(group) if heading else []
            while span_steps and is_loose(span_steps[0], span_steps[0]):
                del span_steps[0]
            while span_steps and is_loose(span_steps[-1], span_steps[-1] + 1):
                del span_steps[-1]
            if any(steps[k] is not _Step.BESIDE for k in span_steps):
                yield range(span_steps[0], span_steps[-1] + 2)

    def _heading(self, stays: Sequence[Stay], span: range) -> Heading | None:
        """That of a lone stay is shown by the station before it, or else the one after."""
        start = span.start - (len(span) == 1 and span.start > 0)
        places = [self.position[stay.station] for stay in stays[start : start + 2]]
        return None if len(places) < 2 else "down" if places[0] < places[1] else "up"
