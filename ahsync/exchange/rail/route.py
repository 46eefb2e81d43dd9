"""Working out a line's stations from the trips that run between its ends.

The quickest trip gives a skeleton. Other trips then add the stations that it passes: a trip
that leaves the line and rejoins it adds those in between, unless it took another railway.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.errors import InputError, Problem
from ahsync.exchange.rail.network import ON_THE_WAY, Network, Trip
from ahsync.tables import limits
from ahsync.tables.findings import Findings, quoted, some

# On one railway, running times differ by at most this factor, plus these minutes for each stop.
_SLOWER = 1.3
_MINUTES_PER_STOP = 5


@dataclass(frozen=True)
class Path:
    """Stations in order, with the running minutes from each to the next."""

    stations: tuple[str, ...]
    minutes: tuple[float, ...]

    def part(self, first: int, last: int) -> "Path":
        return Path(self.stations[first : last + 1], self.minutes[first:last])

    def __add__(self, onward: "Path") -> "Path":
        return Path(self.stations + onward.stations[1:], self.minutes + onward.minutes)


def find_route(network: Network, waypoints: Sequence[str], findings: Findings) -> tuple[str, ...]:
    paths = [_path(trip) for trip in {trip.stops: trip for trip in network.trips}.values()]
    through: dict[str, list[Path]] = defaultdict(list)
    for path in paths:
        for station in set(path.stations):
            through[station].append(path)
    line = Path((waypoints[0],), ())
    for start, end in pairwise(waypoints):
        line += _direct(through[start], start, end) or _shortest(network, through, start, end)
    if len(set(line.stations)) < len(line.stations) or not line.minutes:
        message = f"The way along {some(waypoints)} comes to a station twice."
        remedy = "Give --from, each --via and --to in running order."
        raise InputError([Problem(message, remedy, network.file)])
    line, others = _filled(network, line, through, backwards=False)
    if others:
        message = f"Stations on another way between the line's ends: {some(others, 12)}."
        findings.note("left out", f"{message} Give one as --via to take that way instead.")
    # Where trains of this direction only start or end, those of the other show the way.
    both_ways, _ = _filled(network, line, through, backwards=True)
    position = {station: place for place, station in enumerate(both_ways.stations)}
    legs = {leg for path in paths for leg in pairwise(path.stations)}
    used = {
        s for a, b in legs if position.get(a, len(position)) < position.get(b, -1) for s in (a, b)
    }
    return tuple(s for s in both_ways.stations if s in used or s in line.stations)


def _filled(
    network: Network, line: Path, through: dict[str, list[Path]], backwards: bool
) -> tuple[Path, list[str]]:
    """The line with every station that belongs to it, and the stations of other ways."""
    while True:
        limits.refuse_above(limits.STATIONS, len(line.stations), "stations", network.file)
        paths = list({id(path): path for s in line.stations for path in through[s]}.values())
        if backwards:
            paths = [Path(path.stations[::-1], path.minutes[::-1]) for path in paths]
        found = sorted(_detours(line, paths), key=lambda pair: (pair[0], sum(pair[1].minutes)))
        grown = (_with_detour(network, line, detour) for _, detour in found)
        if not (longer := next(filter(None, grown), None)):
            return line, list(dict.fromkeys(s for _, way in found for s in way.stations[1:-1]))
        line = longer


def _path(trip: Trip) -> Path:
    """Stops without a time share their leg's minutes equally."""
    minutes = [1.0] * (len(trip.stops) - 1)
    times = ((a if a is not None else d, d if d is not None else a) for a, d in trip.times())
    timed = [(k, a, d) for k, (a, d) in enumerate(times) if a is not None and d is not None]
    for (start, _, leaves), (end, arrives, _) in pairwise(timed):
        minutes[start:end] = [(arrives - leaves) % MINUTES_PER_DAY / (end - start)] * (end - start)
    return Path(trip.stops, tuple(minutes))


def _direct(paths: list[Path], start: str, end: str) -> Path | None:
    rides = (
        path.part(first, path.stations.index(end, first))
        for path in paths
        for first, station in enumerate(path.stations)
        if station == start and end in path.stations[first:]
    )
    simple = (ride for ride in rides if len(set(ride.stations)) == len(ride.stations))
    return min(simple, key=lambda ride: sum(ride.minutes), default=None)


def _shortest(network: Network, through: dict[str, list[Path]], start: str, end: str) -> Path:
    """Dijkstra's way over legs of several trips: by distance if known, else by time."""
    legs: dict[str, Path] = {}
    queue = [(0.0, start, start, 0.0)]
    while queue and end not in legs:
        cost, here, previous, minutes = heapq.heappop(queue)
        if here in legs:
            continue
        legs[here] = Path((previous, here), (minutes,))
        for path in through[here]:
            for (first, there), minutes in zip(pairwise(path.stations), path.minutes, strict=True):
                if first == here and there not in legs:
                    step = network.distance(here, there) or minutes
                    heapq.heappush(queue, (cost + step, there, here, minutes))
    if end not in legs:
        message = f"No trains lead from {quoted(start)} to {quoted(end)}."
        raise InputError([Problem(message, "Check the stations and the date.", network.file)])
    way = legs[end]
    while way.stations[0] != start:
        way = legs[way.stations[0]] + way
    return way


def _detours(line: Path, paths: list[Path]) -> Iterator[tuple[int, Path]]:
    """The parts of trips that leave the line and rejoin it, each after the legs that it spans."""
    position = {station: place for place, station in enumerate(line.stations)}
    for path in paths:
        on_line = [(k, position[stop]) for k, stop in enumerate(path.stations) if stop in position]
        for (first, leaves), (last, rejoins) in pairwise(on_line):
            if last > first + 1 and rejoins > leaves:
                detour = path.part(first, last)
                if len(set(detour.stations)) == len(detour.stations):
                    yield rejoins - leaves, detour


def _with_detour(network: Network, line: Path, detour: Path) -> Path | None:
    """The line with a detour's stations, or None if they lie on another railway."""
    first, last = (line.stations.index(detour.stations[end]) for end in (0, -1))
    part = line.part(first, last)
    for slow, quick in ((detour, part), (part, detour)):
        allowance = _MINUTES_PER_STOP * (len(slow.stations) - 1)
        if sum(slow.minutes) > _SLOWER * sum(quick.minutes) + allowance:
            return None
    merged = detour if last == first + 1 else _interleaved(network, part, detour)
    return merged and line.part(0, first) + merged + line.part(last, len(line.minutes))


def _interleaved(network: Network, part: Path, detour: Path) -> Path | None:
    """Order two sets of stations of which no train serves both: by place if known, else by time."""
    stations, clock = list(part.stations), [0.0, *accumulate(part.minutes)]
    scale, earliest = clock[-1] / (sum(detour.minutes) or 1), 0
    for new, minutes in zip(detour.stations[1:-1], accumulate(detour.minutes), strict=False):
        gaps = range(earliest, len(stations) - 1)
        ratios = [(network.lengthening(stations[g], new, stations[g + 1]), g) for g in gaps]
        if all(ratio is not None for ratio, _ in ratios):
            ratio, gap = min(ratios)
            if (ratio or 0) > ON_THE_WAY:
                return None
        else:
            gap = next((g for g in gaps if minutes * scale <= clock[g + 1]), gaps[-1])
        stations.insert(gap + 1, new)
        clock.insert(gap + 1, min(max(minutes * scale, clock[gap]), clock[gap + 1]))
        earliest = gap + 1
    return Path(tuple(stations), tuple(later - sooner for sooner, later in pairwise(clock)))
