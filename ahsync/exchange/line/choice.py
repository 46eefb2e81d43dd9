"""The line and its transfer station: from a stations file, the timetable's list, or its ends."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ahsync.domain.case import Heading, Station
from ahsync.domain.errors import refusal
from ahsync.exchange.line.distances import measured
from ahsync.exchange.line.route import Course, Fork, RouteFinder
from ahsync.exchange.network import QUESTIONS, Line, Network, Trip
from ahsync.exchange.patterns import Patterns
from ahsync.exchange.request import Request, Source
from ahsync.exchange.spelling import is_slip
from ahsync.storage.case.stations import Names, read_stations
from ahsync.tables.findings import Advice, ChoiceError, Doubt, Findings, count, some

# Another way is asked about, or warned of, if it has more than this share of the line's trips.
_ASK_ABOVE, _WARN_ABOVE = 1 / 2, 1 / 10


class ForkError(ChoiceError):
    """The line could take either of two ways. `ways` has a station of each."""

    def __init__(self, fork: Fork, answered: int) -> None:
        self.ways = fork.ours[0], fork.theirs[0]
        message = f"{_described(fork)}: the line could take either way."
        remedy = Advice(
            "Give {via} with a station of the way that you mean, as {} or {}. "
            "If all lie on one railway, give the line as {stations}.",
            *self.ways,
        )
        asked = f"via {answered + 1}", QUESTIONS["via"], fork.ours + fork.theirs
        super().__init__([Doubt(message, remedy, None, None, *asked)])


def _described(fork: Fork) -> str:
    return f"Some trains run by {some(fork.ours, 5)}, and others by {some(fork.theirs, 5)}"


def choose_line(network: Network, patterns: Patterns, request: Request, findings: Findings) -> Line:
    """`patterns` are those of the trips that are wanted."""
    chooser = _Chooser(network, patterns, request, findings)
    if request.stations:
        stations = chooser.listed(request.stations)
    elif network.line:
        stations = chooser.part_of_the_list()
    else:
        stations = measured(network, patterns, chooser.route(), findings)
    names = [station.name for station in stations]
    if len(names) < 2:
        raise refusal("The line has only one station.", Advice("Check {from} and {to}."))
    findings.note_names("kept", f"The line has {count(len(names), 'station')}", names, 60)
    headings: tuple[Heading, ...] = ("down", "up") if request.has("both-directions") else ("down",)
    return Line(stations, chooser.transfer(names), headings, bool(request.stations or network.line))


@dataclass(frozen=True)
class _Chooser:
    network: Network
    patterns: Patterns
    request: Request
    findings: Findings

    @cached_property
    def known(self) -> list[str]:
        return self.network.stations() if self.network.line else self.patterns.stations()

    def choose(self, option: str, among: Sequence[str], text: str) -> str:
        return self.network.choose(option, text, among, self.findings)

    def transfer(self, line: Sequence[str]) -> str:
        text, among = self.request.text("transfer"), line[not self.request.has("both-directions") :]
        # A name that is exactly that of a station elsewhere must not pass for one on the line.
        exact = Names(self.known).get(text)
        if exact and exact not in among:
            among = [name for name in among if name not in self.network.lookalikes(exact, among)]
        return self.choose("transfer", among, text)

    def listed(self, file: Source) -> tuple[Station, ...]:
        """The stations file, under the names that the timetable uses."""
        request, ids, known = self.request, self.network.ids, Names(self.known)
        if request.text("from") or request.text("to") or request.texts("via"):
            remedy = Advice("Give {stations}, or {from} and {to}, not both.")
            raise refusal("The line is given twice.", remedy)
        listed = read_stations(*file, self.findings, request.hints("station-"))
        self.findings.raise_problems()
        line = tuple(replace(s, name=known.get(s.name) or ids.get(s.name, s.name)) for s in listed)
        if unknown := [station.name for station in line if station.name not in self.known]:
            message = f"No train of {self.network.file} calls at {some(unknown)}."
            self.findings.warn(message, "Check the spelling.")
        return line

    def part_of_the_list(self) -> tuple[Station, ...]:
        known, text = self.known, self.request.text
        first = known.index(self.choose("from", known, text("from") or known[0]))
        last = known.index(self.choose("to", known, text("to") or known[-1]))
        if first < last:
            return self.network.line[first : last + 1]
        back = self.network.line[last : first + 1][::-1]
        far = max(station.km or 0 for station in back)
        return tuple(replace(s, km=None if s.km is None else round(far - s.km, 3)) for s in back)

    def route(self) -> tuple[str, ...]:
        request, known = self.request, self.known
        start, end = usual_ends(self.patterns.trips)
        start = self.choose("from", known, request.text("from") or start)
        end = self.choose("to", [s for s in known if s != start], request.text("to") or end)
        waypoints = [
            start,
            *(self.choose("via", known, text) for text in request.texts("via")),
            end,
        ]
        through = [self.choose("via", known, text) for text in request.answers("via").values()]
        self.findings.used.add("via")
        finder = RouteFinder(self.network, self.patterns, not request.has("both-directions"))
        airport = self.network.lookalikes(request.text("transfer"), known)
        if len(airport) != 1:
            airport = [self.transfer(finder.find(waypoints, through).stations)]
        route = finder.find(waypoints, [*airport, *through])
        self._settle(route, len(through))
        return route.stations

    def _settle(self, route: Course, answered: int) -> None:
        """Ask between two readings that are as good, and name the ways that were not taken."""
        forks = [fork for fork in route.forks if fork.share > _WARN_ABOVE]
        for fork in forks:
            slips = (any(is_slip(odd, name) for name in fork.ours) for odd in fork.theirs)
            if not self.network.published and all(slips):
                continue
            if fork.share > _ASK_ABOVE:
                raise ForkError(fork, answered)
            message = f"{_described(fork)}. The line takes the first, busier way."
            self.findings.warn(message, "Give {via} {} for the other.", fork.theirs[0])
        forked = {station for fork in forks for station in fork.theirs}
        if others := [station for station in route.elsewhere if station not in forked]:
            message = f"Stations on another way between the line's stations: {some(others, 12)}."
            advice = Advice("{} Give one as {via} to take that way.", message)
            self.findings.note("left out", advice)
        message = "No train shows the order of some stations, so their coordinates gave it"
        self.findings.note_names("assumed", message, route.placed)


def usual_ends(trips: Iterable[Trip]) -> tuple[str, str]:
    """The ends need no asking if the timetable is of one direction of one line."""
    patterns = {trip.stops for trip in trips}
    left = {stop for stops in patterns for stop in stops[:-1]}
    reached = {stop for stops in patterns for stop in stops[1:]}
    starts, ends = left - reached, reached - left
    return (starts.pop(), ends.pop()) if len(starts) == len(ends) == 1 else ("", "")
