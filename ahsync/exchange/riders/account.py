"""What became of everyone who was counted. Each person is under one heading, so they add up."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum

from ahsync.domain.case import Case, StopCount
from ahsync.domain.errors import Notice
from ahsync.tables.findings import Findings, count, some

MOST_NAMES = 60


class Fate(Enum):
    """Where counted people went, in the words of the account."""

    RIDING = "ride on the line"
    PARTLY = "ride on the line for part of their trip"
    AIRPORT = "go to or from the airport"
    ELSEWHERE = "ride off the line or on trains outside the case"
    AT_THE_END = "board at their train's last stop"
    NOWHERE = "leave at the station where they entered"
    UNKNOWN_TRAIN = "are on trains that were not found"
    SEVERAL_TRAINS = "are on trains whose name several have"
    UNKNOWN_STATION = "are at stations that were not found"
    NO_TRAIN = "have no train at that hour"


PLACED = (Fate.RIDING, Fate.PARTLY, Fate.AIRPORT)


@dataclass
class Placement:
    """The people of a file, as they are placed.

    `boardings` and `alightings` are by train and station. `people` has everyone by their fate,
    and `places` the trains or stations behind a fate, each with its people.
    """

    counted_trains: set[str] = field(default_factory=set)
    boardings: dict[tuple[str, str], float] = field(default_factory=lambda: defaultdict(float))
    alightings: dict[tuple[str, str], float] = field(default_factory=lambda: defaultdict(float))
    people: dict[Fate, float] = field(default_factory=lambda: dict.fromkeys(Fate, 0.0))
    places: dict[Fate, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    def add(self, fate: Fate, people: float, *places: str) -> None:
        self.people[fate] += people
        if people:
            self.places[fate].update(dict.fromkeys(places, people))

    @property
    def placed(self) -> float:
        return sum(self.people[fate] for fate in PLACED)

    def riders(self, case: Case) -> tuple[StopCount, ...]:
        """In the order of the case. A counted train with nobody on it gets rows of zeros."""
        found = []
        for train in case.trains:
            stops = [(train.name, call.station) for call in train.calls if call.stop]
            rows = [
                StopCount(*stop, *(round(side.get(stop, 0.0), 4) for side in self._sides))
                for stop in stops
            ]
            if used := [row for row in rows if row.boardings or row.alightings]:
                found += used
            elif train.name in self.counted_trains:
                found += rows
        return tuple(found)

    @property
    def _sides(self) -> tuple[dict[tuple[str, str], float], ...]:
        return self.boardings, self.alightings

    def summary(self, file: str, noun: str, total: float, trains: int) -> Notice:
        """The sum, once it is checked against the file's `total`."""
        if not math.isclose(accounted := sum(self.people.values()), total, abs_tol=0.01):
            raise AssertionError(f"{total} were counted, but {accounted} are accounted for")
        placed = f"{people(self.placed)} ({percent(self.placed, total)}) were placed"
        message = f"Of {people(total)} {noun} a day in {file}, {placed}"
        message += f", on {count(trains, 'train')}." if trains else "."
        fates = [f"{people(n)} {fate.value}" for fate, n in self.people.items() if n > 0.005]
        if self.people[Fate.RIDING] < total - 0.005:
            message += f" Of all, {'; '.join(fates)}."
        return Notice("kept", message)

    def tell(self, findings: Findings, whole: bool) -> None:
        """List the trains and stations that were not placed. `whole` is true in a new import."""
        remedy = "If one is in the timetable under another name, rename it in the counts."
        if not whole:
            remedy = f"If one is in the case under another name, rename it in the counts. {ANEW}"
        for fate, heading, advice in (
            (Fate.UNKNOWN_TRAIN, "Counted trains that were not found", remedy),
            (Fate.UNKNOWN_STATION, "Counted stations that were not found", remedy),
            (Fate.SEVERAL_TRAINS, "Several trains have each of these names", _BY_ID),
        ):
            findings.warn_of(heading, self._listed(fate), advice, MOST_NAMES)
        for fate, heading in (
            (Fate.ELSEWHERE, "Riders outside the case, by their train or where they start"),
            (Fate.NO_TRAIN, "People with no train at their hour, by where they start"),
        ):
            findings.note_names("left out", heading, self._listed(fate), MOST_NAMES)

    def _listed(self, fate: Fate) -> Iterable[str]:
        return (f"{name} ({people(n)})" for name, n in self.places[fate].most_common())


ANEW = (
    "A case knows neither a feed's ids nor what lies beyond its line. To use those, import the "
    "timetable again, together with the counts."
)
_BY_ID = "Their counts were not placed. Name each by its trip_id, or give it a name of its own."


def people(amount: float) -> str:
    """A mean of few people keeps a decimal."""
    return f"{amount:,.0f}" if amount >= 10 else f"{amount:.1f}".removesuffix(".0")


def percent(part: float, whole: float) -> str:
    """Only everyone makes 100%."""
    return "100%" if part > whole - 0.005 else f"{min(99, round(100 * part / whole))}%"


def arrows(pairs: Iterable[tuple[str, str]]) -> str:
    return some((f"{text} → {name}" for text, name in pairs), MOST_NAMES)
