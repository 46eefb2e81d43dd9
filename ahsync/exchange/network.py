"""What every kind of timetable is read into, before it is cut to a line."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache, partial
from itertools import pairwise, starmap
from typing import Literal, NamedTuple

from ahsync.domain.case import Heading, LinkKind, Station
from ahsync.domain.errors import Problem
from ahsync.storage.case.visits import Visit
from ahsync.tables.cells import fold
from ahsync.tables.findings import Advice, Findings, ask, named, quoted, some, suggestion
from ahsync.tables.midnight import Unwound, days_under_way, minute

QUESTIONS = {
    "from": "Where does the line start?",
    "to": "Where does the line end?",
    "via": "Which station does the line run through?",
    "transfer": "Which station serves the airport?",
}
Point = tuple[float, float]
_EARTH_KM = 6371


class Route(NamedTuple):
    """Some feeds mark trains as buses, so a `mode` may be only "marked" as by road."""

    key: str = ""
    names: tuple[str, ...] = ()
    mode: Literal["rail", "marked", "road"] = "rail"


@dataclass(frozen=True, eq=False)
class Trip:
    """A train's whole journey. Its clock and its visits are read on demand, as most are far away.

    Their times count from the day on which it sets out, and `shift` is the seconds from there to
    the case's clock. Its `faults` are told only if it turns out to be on the line. If its file has
    a calendar, it `sets_out` these many days before the day of the import. It is `repeated` if it
    is one of several runs of the trip `key`, and `fixed` if no plan may move it. Nor may any move
    another `operator`'s, which is named by its file. A freight train or an empty one has no
    `passengers`. A `published` trip is of one service day, and its user cannot mend its times.
    """

    name: str
    stops: tuple[str, ...]
    read: Callable[[Sequence[Unwound]], Sequence[Visit]]
    read_clock: Callable[[], Sequence[Unwound]]
    file: str
    faults: tuple[Problem, ...] = ()
    route: Route = field(default=Route())
    sets_out: frozenset[int] | None = None
    shift: int = 0
    key: str = ""
    block: str = ""
    repeated: bool = False
    fixed: bool = False
    operator: str = ""
    passengers: bool = True
    published: bool = False
    is_numbered: bool = True  # its name is a public number, and no mere id
    doubt: str = ""  # a label that may mean that it is no passenger train
    days_before: int = 0  # from its service day in a feed to the day of the import

    @cached_property
    def visits(self) -> Sequence[Visit]:
        if self.passengers:
            return self.read(self.clock)
        closed = partial(replace, boarding=False, alighting=False)
        return [visit._replace(terms=closed(visit.terms)) for visit in self.read(self.clock)]

    @cached_property
    def clock(self) -> Sequence[Unwound]:
        """The times of its visits alone, which is all that most trips are asked for."""
        return self.read_clock()

    @cached_property
    def times(self) -> list[tuple[int | None, int | None]]:
        """Each stop's arrival and departure in minutes, unchecked."""
        return [(minute(a, self.shift), minute(d, self.shift)) for a, d, _, _ in self.clock]

    def sets_down(self, stop: int) -> bool:
        return self.visits[stop].terms.stop and self.visits[stop].terms.alighting

    def days_at(self, stop: int, arriving: bool = False) -> int:
        """The service days since it set out, at a stop or else at the last time before it."""
        times = [time for stop_time in self.clock[: stop + 1] for time in stop_time[:2]]
        known = [time for time in times[: len(times) - arriving] if time is not None]
        return days_under_way(known[0], known[-1]) if known and not self.published else 0

    @property
    def is_of_the_day(self) -> bool:
        """Whether it sets out on the day of the import, or is still running in it."""
        if self.sets_out is None or 0 in self.sets_out:
            return True
        return bool(self.sets_out) and min(self.sets_out) <= self.days_at(len(self.stops) - 1)


class Halt(NamedTuple):
    """A trip at a stop: its place among the network's trips, and the stop's among its own."""

    trip: int
    stop: int


class Join(NamedTuple):
    """A vehicle that goes on as another trip, passengers who change to one, or a trip behind it.

    `seconds` is today's time from the arrival to the departure. The source demands `needed` of
    it, and `usual` is what it allows others there. Passengers stay aboard if it runs `through`.
    """

    kind: LinkKind
    arrival: Halt
    departure: Halt
    seconds: int
    needed: int = 0
    usual: int = 0
    through: bool = False


@dataclass(frozen=True)
class Network:
    """`ids` gives the station of each stop id; `line` is set if the file itself lists one.

    `yesterday` has the late trips of earlier service days, in those days' own times. `zone` is
    the time zone of all times, and `zones` those of the stations that name one. `undefined` are
    the stop ids that trips name and the file does not describe. `others` are the timetables of
    other operators. `change_time` gives the seconds that the file demands for a change of train.
    """

    file: str
    trips: Sequence[Trip]
    ids: Mapping[str, str] = field(default_factory=dict)
    points: Mapping[str, Point] = field(default_factory=dict)
    line: tuple[Station, ...] = ()
    gtfs_date: date | None = None
    both_ways: bool = False  # the table is our export of a plan in both directions
    joins: Sequence[Join] = ()
    yesterday: Sequence[Trip] = ()
    zone: str = ""
    zones: Mapping[str, str] = field(default_factory=dict)
    undefined: frozenset[str] = frozenset()
    others: Sequence["Network"] = ()
    change_time: Callable[[Halt, Halt], int] = lambda arrival, departure: 0

    @property
    def published(self) -> bool:
        """Whether it is a feed, which has no slips of spelling."""
        return self.gtfs_date is not None

    def stations(self) -> list[str]:
        if self.line:
            return [station.name for station in self.line]
        return sorted({stop for stops in {trip.stops for trip in self.trips} for stop in stops})

    def distance(self, here: str, there: str) -> float | None:
        start, end = self.points.get(here), self.points.get(there)
        return great_circle(start, end) if start and end else None

    def lengthening(self, *way: str) -> float | None:
        """How many times longer a way is than the straight one, if all its places are known."""
        if not all(station in self.points for station in way):
            return None
        points = [self.points[station] for station in way]
        length = sum(starmap(great_circle, pairwise(points)))
        return length / max(great_circle(points[0], points[-1]), 0.001)

    def lookalikes(self, text: str, among: Collection[str]) -> list[str]:
        """The stations that a name or id could mean, by the strictest test that any passes."""
        words = words_of(text)
        tests: list[Callable[[str], bool]] = [
            lambda name: name == text,
            lambda name: name == self.ids.get(text),
            lambda name: fold(name) == fold(text),
            lambda name: bool(words) and words_of(name) == words,
            lambda name: bool(words) and words_of(name)[: len(words)] == words,
            lambda name: bool(words) and set(words) <= set(words_of(name)),
            lambda name: (
                len(name_words := words_of(name)) > 1 and words[: len(name_words)] == name_words
            ),
        ]
        return next(filter(None, (list(filter(test, among)) for test in tests)), [])

    def choose(self, option: str, text: str, among: Sequence[str], findings: Findings) -> str:
        """The station that an option names. If it names none or several, the user is asked."""
        question = QUESTIONS[option]
        found, flag = self.lookalikes(text, among) if text else [], named(option)
        if len(found) == 1:
            if fold(found[0]) != fold(text) and text not in self.ids:
                findings.note("assumed", Advice("{} {} was taken to mean {}.", flag, text, *found))
            return found[0]
        hint, message = "", question
        if found:
            message = Advice("{} {} could be several stations.", flag, quoted(text))
        elif text:
            where = "on the line, after its first" if option == "transfer" else "that trains serve"
            message = Advice("{} {} is no station {}.", flag, quoted(text), where)
            hint = suggestion(text, among)
        remedy = Advice("{}Give {} with one of: {}.", hint, flag, some(found or among, 30))
        raise ask(option, question, found or among, message, remedy, self.file)


@lru_cache(maxsize=4096)
def words_of(name: str) -> list[str]:
    bare = (c for c in unicodedata.normalize("NFKD", fold(name)) if not unicodedata.combining(c))
    return re.findall(r"\w+", "".join(bare))


def great_circle(here: Point, there: Point) -> float:
    """The km between two points of latitude and longitude."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*here, *there))
    across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * _EARTH_KM * math.asin(min(1, math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + across)))


@dataclass(frozen=True)
class Line:
    """A `listed` line was given as a list, which may omit stations that lie on it."""

    stations: tuple[Station, ...]
    transfer: str
    headings: tuple[Heading, ...]
    listed: bool

    @cached_property
    def position(self) -> dict[str, int]:
        return {station.name: place for place, station in enumerate(self.stations)}

    def towards(self, heading: Heading) -> str:
        return f"towards {self.stations[-1 if heading == 'down' else 0].name}"
