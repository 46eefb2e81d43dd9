"""Working out a line's stations from the trips, by one rule.

The line starts as a skeleton through the stations that the user names. Another station joins it
once the trips show that it lies between two neighbours. One that they show only between stations
further apart is on another way, and if that way is as good a reading, the user must choose.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, product
from math import inf
from typing import NamedTuple

from ahsync.domain.grouping import grouped
from ahsync.exchange.line.skeleton import Skeleton
from ahsync.exchange.network import Network
from ahsync.exchange.patterns import Pattern, Patterns, Ride
from ahsync.tables import limits

# Coordinates put a station on the track if the way through it is at most this many times longer.
_ON_THE_TRACK = 1.02
# A route has a track of its own if its way is this many times the straight one: the first for one
# that only crosses the line, and the second for one that branches off.
_CROSSING, _ROUNDABOUT = 1.15, 1.5


class Sighting(NamedTuple):
    """Trips that show a station somewhere between two places of the line.

    `ride` is their way from the one to the other. It is None if they come to the station after
    their last stop on the line or before their first, and so show only its side. They are
    `close` if those places are neighbours, or if it is the very next stop beyond. `branches`
    counts the ends at which they part from the line for stations of their own.
    """

    low: int
    high: int
    trips: int
    forward: bool
    close: bool
    ride: Ride | None = None
    branches: int = 0


class Fork(NamedTuple):
    """Another way between two stations of the line. `share` is its trips against those of ours."""

    ours: tuple[str, ...]
    theirs: tuple[str, ...]
    share: float


class Course(NamedTuple):
    """`placed` are the stations that only their coordinates put in order."""

    stations: tuple[str, ...]
    placed: tuple[str, ...]
    forks: tuple[Fork, ...]
    elsewhere: tuple[str, ...]


@dataclass(frozen=True)
class RouteFinder:
    """With `one_way`, trips of the other direction only help to put stations in order."""

    network: Network
    patterns: Patterns
    one_way: bool

    def find(self, waypoints: Sequence[str], through: Sequence[str] = ()) -> Course:
        """The line along `waypoints`, which also has the stations `through`, wherever they fit."""
        skeleton = Skeleton(self.patterns, self.one_way, self.network.file)
        named = skeleton.in_order(waypoints, through)
        line, placed = skeleton.stations(named), list[str]()
        while True:
            limits.refuse_above(limits.STATIONS, len(line), "stations", self.network.file)
            sightings = self._sightings(line)
            if not (new := self._shown_between(line, sightings)):
                new = self._on_the_track(line, sightings)
                placed += new.values()
            if not new:
                break
            for gap in sorted(new, reverse=True):
                line.insert(gap + 1, new[gap])
        forks = tuple(self._forks(line, named, sightings))
        elsewhere = tuple(s for s, own in sightings.items() if any(x.ride for x in own))
        if self.one_way:
            line = [s for s in line if s in named or self._trips_at([s], line)]
        return Course(tuple(line), tuple(s for s in placed if s in line), forks, elsewhere)

    def _sightings(self, line: Sequence[str]) -> dict[str, list[Sighting]]:
        position = {station: place for place, station in enumerate(line)}
        return grouped(seen for p in self.patterns.calling(*line) for seen in _sighted(p, position))

    def _is_on_our_track(self, seen: Sighting) -> bool:
        """A ride far slower than the quickest between its ends took another railway.

        So did a slower one of a route that only crosses the line, or that branches off and goes
        a long way round.
        """
        if not (ride := seen.ride):
            return False
        quickest = self.patterns.quickest(ride.stations[0], ride.stations[-1]) or ride
        if seen.branches and quickest.minutes < ride.minutes:
            lengthening = self.network.lengthening(*ride.stations) or _ROUNDABOUT
            if lengthening > (_CROSSING if seen.branches > 1 else _ROUNDABOUT):
                return False
        return not ride.is_far_slower_than(quickest.minutes)

    def _gaps(self, sightings: Sequence[Sighting]) -> tuple[list[int], tuple[int, int]]:
        """The gaps of the line in which a station may lie, and the trips that run through it.

        Close sightings count first, and nearly all of them must agree. The rest only narrow it
        down, as a trip that goes round a ring shows stations where they are not.
        """
        passing = list(filter(self._is_on_our_track, sightings))
        if not passing:
            return [], (0, 0)
        sound = passing + [seen for seen in sightings if not seen.ride]
        close = [seen for seen in sound if seen.close]

        def agreeing(gap: int, among: Sequence[Sighting]) -> int:
            return sum(seen.trips for seen in among if seen.low <= gap < seen.high)

        votes = {
            gap: (agreeing(gap, close), agreeing(gap, sound))
            for gap in sorted({gap for seen in passing for gap in range(seen.low, seen.high)})
        }
        most = max(votes.values())
        against = sum(seen.trips for seen in close) - most[0]
        gaps = [gap for gap in votes if votes[gap] == most and most[1] > 2 * against]
        ours = sum(seen.trips for seen in passing if seen.forward or not self.one_way)
        return gaps, (ours, sum(seen.trips for seen in passing))

    def _shown_between(
        self, line: Sequence[str], sightings: dict[str, list[Sighting]]
    ) -> dict[int, str]:
        """For each gap, the station with the most trips of those that can lie in no other."""
        candidates = defaultdict(list)
        for station, own in sightings.items():
            gaps, trips = self._gaps(own)
            if len(gaps) != 1 or self._is_against_trips(line, gaps[0], station):
                continue
            is_run = any(seen.close and self._is_on_our_track(seen) for seen in own)
            if is_run or not self._is_a_detour(line, gaps[0], station):
                candidates[gaps[0]].append((trips, station))
        return {gap: _busiest(own) for gap, own in candidates.items()}

    def _is_a_detour(self, line: Sequence[str], gap: int, station: str) -> bool:
        """Whether the quickest rides to a station and on from it are far slower than one past it.

        A long trip by another railway can be quick enough in all to show a station on ours. Where
        no train joins the ends of the gap, their neighbours stand in.
        """
        quickest = self.patterns.quickest
        for start, end in product(line[gap::-1][:2], line[gap + 1 :][:2]):
            legs = (start, station), (station, end), (start, end)
            there, onward, past = (quickest(a, b) or quickest(b, a) for a, b in legs)
            if there and onward and past:
                way = Ride(there.minutes + onward.minutes, there.stations + onward.stations[1:])
                return way.is_far_slower_than(past.minutes)
        return False

    def _is_against_trips(self, line: Sequence[str], gap: int, station: str) -> bool:
        """Whether most trips that call at a station and both ends of a gap have another order."""
        order, balance = [line[gap], station, line[gap + 1]], 0
        for pattern in self.patterns.calling(station):
            calls = [stop for stop, _ in groupby(s for s in pattern.stops if s in order)]
            if len(set(calls)) == len(order):
                triples = (calls[k : k + len(order)] for k in range(len(calls)))
                agrees = any(own in (order, order[::-1]) for own in triples)
                balance += len(pattern.trips) * (-1 if agrees else 1)
        return balance > 0

    def _on_the_track(
        self, line: Sequence[str], sightings: dict[str, list[Sighting]]
    ) -> dict[int, str]:
        """Stations that no train shares, as on a skip-stop service, are ordered by their places.

        A train that has most of its other stops far away only crosses the line there.
        """
        ratios = {
            station: {
                gap: round(self.network.lengthening(line[gap], station, line[gap + 1]) or inf, 6)
                for gap in self._gaps(own)[0]
            }
            for station, own in sightings.items()
        }
        far = {stop for stop, own in ratios.items() if min(own.values(), default=inf) > _CROSSING}
        found: dict[int, str] = {}
        for station, own in ratios.items():
            gaps = [gap for gap, ratio in own.items() if 1 <= ratio <= _ON_THE_TRACK]
            ways = (seen.ride.stations[1:-1] for seen in sightings[station] if seen.ride)
            if gaps and any(2 * len(far.intersection(way)) <= len(way) for way in ways):
                found.setdefault(gaps[0], station)
        return found

    def _forks(
        self, line: Sequence[str], named: Sequence[str], sightings: dict[str, list[Sighting]]
    ) -> Iterator[Fork]:
        """The other ways that are about as quick, and that no named station rules out."""
        ways: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
        for station, own in sightings.items():
            gaps, (trips, _) = self._gaps(own)
            ours = tuple(line[gaps[0] + 1 : gaps[-1] + 1]) if gaps and trips else ()
            if ours and set(ours).isdisjoint(named):
                ways[ours][station] = trips
        for ours, theirs in ways.items():
            busiest = sorted(theirs, key=lambda station: -theirs[station])
            yield Fork(ours, tuple(busiest), theirs[busiest[0]] / (self._trips_at(ours, line) or 1))

    def _trips_at(self, stations: Sequence[str], line: Sequence[str]) -> int:
        """The trips along the line, in a direction that is wanted, that call at any of these."""
        position = {station: place for place, station in enumerate(line)}

        def counts(pattern: Pattern) -> bool:
            legs = pairwise(stop for stop in pattern.stops if stop in position)
            return any(
                (position[a] < position[b] or not self.one_way) and (a in stations or b in stations)
                for a, b in legs
            )

        return sum(len(p.trips) for p in self.patterns.calling(*stations) if counts(p))


def _sighted(pattern: Pattern, position: dict[str, int]) -> Iterator[tuple[str, Sighting]]:
    """Each of a pattern's stops that is off the line, with where it shows it to lie."""
    stops, trips = pattern.stops, len(pattern.trips)
    on_line = [(k, position[stop]) for k, stop in enumerate(stops) if stop in position]
    legs = [(j, k, a, b) for (j, a), (k, b) in pairwise(on_line) if a != b]
    ends = zip((on_line[0], on_line[-1]), (0, len(stops) - 1), strict=True)
    branches = sum(k != end and 0 < place < len(position) - 1 for (k, place), end in ends)
    for j, k, a, b in legs:
        if k > j + 1:
            way = pattern.ride(j, k), branches
            seen = Sighting(min(a, b), max(a, b), trips, a < b, abs(a - b) == 1, *way)
            yield from ((stop, seen) for stop in dict.fromkeys(stops[j + 1 : k]))

    def beyond(others: Sequence[str], place: int, below: bool) -> Iterator[tuple[str, Sighting]]:
        low, high = (-1, place) if below else (place, len(position))
        for distance, stop in enumerate(dict.fromkeys(others)):
            yield stop, Sighting(low, high, trips, forward=False, close=distance == 0)

    # A leg with stops off the line may run round a ring, so it does not show which way is onward.
    if legs and legs[0][:2] == (on_line[0][0], on_line[0][0] + 1):
        j, _, a, b = legs[0]
        yield from beyond(stops[:j][::-1], a, below=a < b)
    if legs and legs[-1][:2] == (on_line[-1][0] - 1, on_line[-1][0]):
        _, k, a, b = legs[-1]
        yield from beyond(stops[k + 1 :], b, below=b < a)


def _busiest(candidates: list[tuple[tuple[int, int], str]]) -> str:
    """Of equals the middle one, so that a stopping service halves its gap at each round."""
    most = max(trips for trips, _ in candidates)
    equals = [station for trips, station in candidates if trips == most]
    return equals[len(equals) // 2]
