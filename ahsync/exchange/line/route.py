"""Working out a line's stations from the trips, by one rule.

The line starts as a skeleton through the stations that the user names. Another station joins it
once the trips show that it lies between two neighbours. One that they show only between stations
further apart is on another way, and if that way is as good a reading, the user must choose.

The line grows in rounds. *Gap* k lies between its stations k and k + 1. In each round, every
station off the line is given the gaps that its sightings (sightings.py) vote for, and each gap
takes at most one station that fits no other. Only when the trips settle nothing more are
coordinates asked.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise, product
from math import inf
from typing import NamedTuple

from ahsync.exchange.line.sightings import Sighting, sightings_from
from ahsync.exchange.line.skeleton import Skeleton
from ahsync.exchange.network import Network
from ahsync.exchange.patterns import Pattern, Patterns, Ride
from ahsync.tables import limits

# Coordinates put a station on the track if the way through it is at most this many times longer.
_ON_THE_TRACK = 1.02
# A route has a track of its own if its way is this many times the straight one: the first for one
# that only crosses the line, and the second for one that branches off.
_CROSSING, _ROUNDABOUT = 1.15, 1.5


class Fork(NamedTuple):
    """Another way between two stations of the line. `share` is its trips against those of ours."""

    ours: tuple[str, ...]
    theirs: tuple[str, ...]
    share: float


class Course(NamedTuple):
    """The line that was found, and what is doubtful about it."""

    stations: tuple[str, ...]
    placed: tuple[str, ...]  # those that only their coordinates put in order
    forks: tuple[Fork, ...]
    elsewhere: tuple[str, ...]  # stations off the line at which trips call between two on it


class _Traffic(NamedTuple):
    """The trips that call at a station on their way along the line. More compare as greater."""

    wanted: int  # in a direction that is imported
    in_all: int


class _Fit(NamedTuple):
    """The gaps in which a station may lie, in order, and the trips that show it there."""

    gaps: list[int]
    traffic: _Traffic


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
            sightings = sightings_from(line, self.patterns)
            fits = {station: self._fit(seen) for station, seen in sightings.items()}
            station_by_gap = self._shown_between(line, sightings, fits)
            if not station_by_gap:
                station_by_gap = self._on_the_track(line, sightings, fits)
                placed += station_by_gap.values()
            if not station_by_gap:
                break
            for gap in sorted(station_by_gap, reverse=True):
                line.insert(gap + 1, station_by_gap[gap])
        forks = tuple(self._forks(line, named, fits))
        elsewhere = tuple(s for s in sightings if any(seen.ride for seen in sightings[s]))
        if self.one_way:
            line = [s for s in line if s in named or self._trips_at([s], line)]
        return Course(tuple(line), tuple(s for s in placed if s in line), forks, elsewhere)

    def _is_on_our_track(self, seen: Sighting) -> bool:
        """Whether the trips of a sighting ran along the line, and not by another railway.

        A ride that is far slower than the quickest between its ends took another. So did any slower
        one of a route that only crosses the line, or that branches off and goes a long way round.
        """
        if not (ride := seen.ride):
            return False
        quickest = self.patterns.quickest(ride.stations[0], ride.stations[-1]) or ride
        if seen.branches and quickest.minutes < ride.minutes:
            lengthening = self.network.lengthening(*ride.stations) or _ROUNDABOUT
            if lengthening > (_CROSSING if seen.branches > 1 else _ROUNDABOUT):
                return False
        return not ride.is_far_slower_than(quickest.minutes)

    def _fit(self, sightings: Sequence[Sighting]) -> _Fit:
        """Let a station's sightings vote on its gap, each with its number of trips.

        Close sightings count first, and nearly all of them must agree. The rest only break ties, as
        a trip that goes round a ring shows stations where they are not.
        """
        along = list(filter(self._is_on_our_track, sightings))
        if not along:
            return _Fit([], _Traffic(0, 0))
        voters = along + [seen for seen in sightings if not seen.ride]
        close = [seen for seen in voters if seen.close]

        def trips_for(gap: int, among: Sequence[Sighting]) -> int:
            return sum(seen.trips for seen in among if seen.allows(gap))

        possible = sorted({gap for seen in along for gap in range(seen.low, seen.high)})
        votes = {gap: (trips_for(gap, close), trips_for(gap, voters)) for gap in possible}
        close_in_favour, all_in_favour = most = max(votes.values())
        close_against = sum(seen.trips for seen in close) - close_in_favour
        is_clear = all_in_favour > 2 * close_against
        traffic = _Traffic(
            wanted=sum(seen.trips for seen in along if seen.forward or not self.one_way),
            in_all=sum(seen.trips for seen in along),
        )
        return _Fit([gap for gap in possible if is_clear and votes[gap] == most], traffic)

    def _shown_between(
        self, line: Sequence[str], sightings: dict[str, list[Sighting]], fits: dict[str, _Fit]
    ) -> dict[int, str]:
        """For each gap, the station with the most trips of those that can lie in no other."""
        candidates_by_gap: dict[int, dict[str, _Traffic]] = defaultdict(dict)
        for station, (gaps, traffic) in fits.items():
            if len(gaps) != 1 or self._is_against_trips(line, gaps[0], station):
                continue
            is_seen_closely = any(s.close and self._is_on_our_track(s) for s in sightings[station])
            if is_seen_closely or not self._is_a_detour(line, gaps[0], station):
                candidates_by_gap[gaps[0]][station] = traffic
        return {gap: _busiest(candidates) for gap, candidates in candidates_by_gap.items()}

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
                agrees = any(triple in (order, order[::-1]) for triple in triples)
                balance += len(pattern.trips) * (-1 if agrees else 1)
        return balance > 0

    def _on_the_track(
        self, line: Sequence[str], sightings: dict[str, list[Sighting]], fits: dict[str, _Fit]
    ) -> dict[int, str]:
        """For each gap, a station whose coordinates lie on the straight way across it.

        This orders stations that no train shares, as on a skip-stop service. A train that has most
        of its other stops far away only crosses the line there, and does not count.
        """

        def lengthening(station: str, gap: int) -> float:
            return round(self.network.lengthening(line[gap], station, line[gap + 1]) or inf, 6)

        far = {
            station
            for station, fit in fits.items()
            if all(lengthening(station, gap) > _CROSSING for gap in fit.gaps)
        }
        station_by_gap: dict[int, str] = {}
        for station, fit in fits.items():
            gaps = [gap for gap in fit.gaps if 1 <= lengthening(station, gap) <= _ON_THE_TRACK]
            ways = (seen.ride.stations[1:-1] for seen in sightings[station] if seen.ride)
            if gaps and any(2 * len(far.intersection(way)) <= len(way) for way in ways):
                station_by_gap.setdefault(gaps[0], station)
        return station_by_gap

    def _forks(
        self, line: Sequence[str], named: Sequence[str], fits: dict[str, _Fit]
    ) -> Iterator[Fork]:
        """The other ways that are about as quick, and that no named station rules out.

        A station that still fits several gaps is on a way that bypasses our stations between them.
        """
        trips_by_bypassed: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
        for station, (gaps, traffic) in fits.items():
            ours = tuple(line[gaps[0] + 1 : gaps[-1] + 1]) if gaps and traffic.wanted else ()
            if ours and set(ours).isdisjoint(named):
                trips_by_bypassed[ours][station] = traffic.wanted
        for ours, trips_at in trips_by_bypassed.items():
            theirs = sorted(trips_at, key=lambda station: -trips_at[station])
            yield Fork(ours, tuple(theirs), trips_at[theirs[0]] / (self._trips_at(ours, line) or 1))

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


def _busiest(traffic_at: dict[str, _Traffic]) -> str:
    """The station with the most trips.

    Of equals it is the middle one, so that a stopping service halves its gap in each round.
    """
    most = max(traffic_at.values())
    equals = [station for station, traffic in traffic_at.items() if traffic == most]
    return equals[len(equals) // 2]
