"""Starting from the airport: its likely station, a usual day, and the lines through it."""

import re
import shlex
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise

from ahsync.domain.case import Station
from ahsync.domain.errors import InputError
from ahsync.exchange.airports import airport_point
from ahsync.exchange.cut.account import share_of_pairs
from ahsync.exchange.cut.railway import traffic_on
from ahsync.exchange.cut.selection import Selection, select_trips
from ahsync.exchange.line.choice import ForkError, choose_line
from ahsync.exchange.network import Network, great_circle
from ahsync.exchange.patterns import Patterns
from ahsync.exchange.read.gtfs.calendar import Calendar
from ahsync.exchange.read.gtfs.feed import Feed, is_feed
from ahsync.exchange.request import Request, Value
from ahsync.tables.cells import fold
from ahsync.tables.findings import Findings, count, some

_AIRPORT = re.compile(
    r"airport|flughafen|a[eé]roport|aeropuerto|luchthaven|lufthavn|flygplats|lentoasema|lotnisko"
    r"|letiště|repülőtér|havaliman|аэропорт|机场|機場|空港|공항|schiphol|arlanda|heathrow|o'hare"
)
_MOST_ENDS = 12  # pairs of ends that are tried
_MOST_TRIES = 30  # lines that are worked out, with both sides of every fork
_NEAR_KM = 8
_MOST_STATIONS = 6

Ends = tuple[str, str]
Ways = Counter[tuple[str, ...]]


@dataclass(frozen=True)
class Proposal:
    """A line through the airport's station, and what importing it gives.

    `set_down` counts all trips that set down there, and `stops` the calls of the line's trains.
    `pairs` are those of an origin and a trip to the airport: on the line, and in all.
    """

    stations: tuple[Station, ...]
    points: Mapping[str, tuple[float, float]]
    transfer: str
    ends: Mapping[str, str]
    via: tuple[str, ...]
    both_directions: bool
    trains: int
    feeders: int
    set_down: int
    stops: int
    pairs: tuple[int, int]

    @property
    def name(self) -> str:
        word = "and" if self.both_directions else "to"
        ends = f"{self.stations[0].name} {word} {self.stations[-1].name}"
        return f"{ends}, by {some(self.via)}" if self.via else ends

    @property
    def flags(self) -> str:
        pairs = [*self.ends.items(), *(("via", station) for station in self.via)]
        words = [f"--{option} {_as_typed(text)}" for option, text in pairs]
        return " ".join(words + ["--both-directions"] * self.both_directions)

    @property
    def options(self) -> dict[str, Value]:
        """Those that choose it."""
        return {**self.ends, "via": self.via, "both-directions": self.both_directions}


def _as_typed(text: str) -> str:
    """Double quotation marks work in every shell."""
    if re.fullmatch(r"[\w.:-]+", text):
        return text
    return shlex.quote(text) if re.search(r'["$`!\\]', text) else f'"{text}"'


def usual_day(request: Request, flown: Collection[date] = ()) -> date | None:
    """A usual day of a feed: if possible one of the other feeds, and like the flights' dates."""
    if not is_feed(request.timetable):
        return None
    feed = Feed(request.timetable, request.findings(), request.text("member"))
    others = (Feed(other, request.findings()) for other in request.other_trains if is_feed(other))
    return Calendar(feed).usual_day(flown, map(Calendar, others))


def airport_stations(network: Network, code: str = "") -> list[str]:
    """The stations that may serve an airport, by their names and by the place of its IATA code.

    Of those that are near, one that is named for it comes first, and then the busiest.
    """
    calls = Counter(stop for trip in network.trips for stop in trip.stops[1:])
    point = airport_point(code) if code and network.points else None
    km = {s: great_circle(point, network.points[s]) for s in calls if point and s in network.points}
    near = {station for station in km if km[station] <= _NEAR_KM}
    coded = {name for name in calls if code and code.upper() in re.findall(r"\w+", name)}
    named = coded | {name for name in calls if _AIRPORT.search(fold(name))}

    def rank(name: str) -> tuple[bool, bool, float, str]:
        appeal = calls[name] / (_NEAR_KM + km.get(name, 0))
        return name not in coded, name not in named, -appeal, name

    return sorted(near or named, key=rank)[:_MOST_STATIONS]


def propose_lines(network: Network, request: Request) -> list[Proposal]:
    """The lines through the request's transfer station, each of which some trip runs.

    Those that hold the most pairs of an origin and a trip come first. A line that is part of
    another, and holds no more, is not proposed.
    """
    network = replace(network, others=())  # a line is one for the trains that may move
    selection, text = select_trips(network, request, Findings()), request.text("transfer")
    known = selection.patterns.stations()
    transfer = network.choose("transfer", text, known, Findings())
    via = tuple(network.choose("via", t, known, Findings()) for t in request.texts("via"))
    ways, both = _ways(selection.patterns, transfer), request.has("both-directions")
    if request.stations:
        ends: list[Ends] = []
    elif network.line:
        whole = network.line[0].name, network.line[-1].name
        ends = [whole] if both else [whole, whole[::-1]]
    else:
        ends = _ends(Counter({w: n for w, n in ways.items() if {*via} <= {*w}}), transfer, both)
    choices = [{}] if request.stations else [{"from": start, "to": end} for start, end in ends]
    queue = [(options | {"transfer": transfer}, via) for options in choices]
    found: list[Proposal] = []
    for _ in range(_MOST_TRIES):
        if not queue:
            break
        options, answers = queue.pop(0)
        try:
            found.append(_proposal(network, selection, request, options, answers))
        except ForkError as fork:  # both of its ways are tried next
            queue[:0] = [(options, (*answers, station)) for station in fork.ways]
        except InputError:
            continue
    if not (request.stations or network.line):
        found = [line for line in found if any(_runs_all_of(line, way) for way in ways)]
    found.sort(key=lambda line: (-line.pairs[0], -line.feeders, -line.stops, line.name))
    kept: list[Proposal] = []
    for line in found:
        if line.feeders and not any(_is_part(line, other) for other in kept):
            kept.append(line)
    return kept


def listing(proposals: Sequence[Proposal], day: date | None = None) -> str:
    """The lines as text, each with the flags that choose it."""
    return "\n".join(
        f"{place}. {line.name}: {count(line.feeders, 'feeder')} among "
        f"{count(line.trains, 'train')}, {count(len(line.stations), 'station')}\n"
        f"   It holds {share_of_pairs(*line.pairs)}.\n"
        f"   {' - '.join(station.name for station in line.stations)}\n"
        f"   {f'--date {day} ' if day else ''}{line.flags}"
        for place, line in enumerate(proposals, 1)
    )


def _proposal(
    network: Network,
    selection: Selection,
    request: Request,
    options: dict[str, str],
    answers: Sequence[str],
) -> Proposal:
    answered = {f"via {place}": station for place, station in enumerate(answers, 1)}
    request = request.having({**options, **answered, "via": ()})
    line = choose_line(network, selection.patterns, request, request.findings())
    runs, account, _ = traffic_on(network, selection, line, request, Findings())
    return Proposal(
        line.stations,
        {name: network.points[name] for name in line.position if name in network.points},
        line.transfer,
        options,
        tuple(station for station in line.position if station in answers),
        request.has("both-directions"),
        len(runs),
        sum(any(piece.feeds for piece in run.pieces) for run in runs),
        len(account.setting_down),
        sum(call.stop for run in runs for call in run.calls),
        account.pairs(runs),
    )


def _is_part(line: Proposal, other: Proposal) -> bool:
    ours, theirs = ([station.name for station in p.stations] for p in (line, other))
    shared = [name for name in theirs if name in ours]
    return shared == ours or (line.both_directions and shared == ours[::-1])


def _runs_all_of(line: Proposal, way: Sequence[str]) -> bool:
    """Whether a way follows a line from end to end. It may pass stations, but not go round them."""
    position = {station.name: place for place, station in enumerate(line.stations)}
    forwards = way if position.get(way[0]) == 0 else way[::-1]
    calls = [(k, position[stop]) for k, stop in enumerate(forwards) if stop in position]
    follows = all(a < b and (k == j + 1 or b == a + 1) for (j, a), (k, b) in pairwise(calls))
    return follows and {0, len(position) - 1} <= {place for _, place in calls}


def _ways(patterns: Patterns, station: str) -> Ways:
    """How many passenger trains take each way through a station."""
    ways = Ways()
    for pattern in patterns.calling(station):
        for way in _stretches(pattern.stops, station):
            ways[way] += sum(trip.passengers for trip in pattern.trips)
    return +ways


def _ends(ways: Ways, transfer: str, both_ways: bool) -> list[Ends]:
    """The ends of the longest ways, first those that share the most origins with all trips."""

    def shared(way: Sequence[str]) -> int:
        return sum(n * len({*way} & {*other[: other.index(transfer)]}) for other, n in ways.items())

    longest = [w for w in ways if not any(_covers(o, w) and not _covers(w, o) for o in ways)]
    pairs: dict[object, Ends] = {}
    for start, *_, end in sorted(longest, key=lambda way: (-shared(way), -ways[way])):
        if start != end and (both_ways or start != transfer):
            ends = (end, start) if start == transfer else (start, end)
            pairs.setdefault(frozenset(ends) if both_ways else ends, ends)
    return list(pairs.values())[: _MOST_ENDS * (2 - both_ways)]


def _stretches(stops: Sequence[str], station: str) -> Iterator[tuple[str, ...]]:
    """The parts of a trip through a station in which it comes to no stop twice."""
    part: list[str] = []
    for stop in stops:
        if stop in part[:-1]:
            yield from [tuple(part)] * (station in part)
            part = part[-1:]
        if stop not in part:
            part.append(stop)
    yield from [tuple(part)] * (station in part and len(part) > 1)


def _covers(way: Sequence[str], other: Sequence[str]) -> bool:
    return other[0] in way and other[-1] in way[way.index(other[0]) :]
