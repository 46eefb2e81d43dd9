"""What the user asks of an import. Each option is named as its flag is."""

import datetime
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import NamedTuple

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.errors import InputError, Problem
from ahsync.tables import cells
from ahsync.tables.findings import ChoiceError, Findings, quoted, some
from ahsync.tables.table import Hints

OPTIONS = (
    *("name", "transfer", "date", "from", "to", "between", "trains", "member"),
    *("airport", "flight-date", "skip-flights", "layout", "date-order", "encoding", "time-zone"),
    *(
        f"{table}{what}"
        for table in ("", "station-", "flight-", "arrival-")
        for what in ("sheet", "column")
    ),
)


class Source(NamedTuple):
    data: bytes
    name: str


NO_FILE = Source(b"", "flights")  # lines can be proposed before the flights are known


@dataclass(frozen=True)
class Request:
    """`options` holds text by flag, as {"date": "2019-10-02", "column train": "Zug"}.

    So the answer to a ChoiceError is one more entry, under its `option`.
    """

    timetable: Source
    flights: Source = NO_FILE
    arrivals: Source | None = None
    stations: Source | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    via: tuple[str, ...] = ()
    merge_codeshares: bool = False
    both_directions: bool = False
    previous_day: bool = False

    def findings(self) -> Findings:
        return Findings(self.text("encoding"))

    def text(self, option: str) -> str:
        return self.options.get(option, "").strip()

    def answers(self, option: str) -> list[str]:
        """To a question that may come several times, as "via", "via 2" and so on."""
        return [
            self.text(key) for key in self.options if key.split()[0] == option and self.text(key)
        ]

    def hints(self, prefix: str = "") -> Hints:
        start = f"{prefix}column "
        columns = {k.removeprefix(start): v for k, v in self.options.items() if k.startswith(start)}
        return Hints(self.text(f"{prefix}sheet") or None, columns, prefix)

    def date(self, option: str) -> datetime.date | None:
        try:
            return cells.day(self.text(option)) if self.text(option) else None
        except cells.CellError as error:
            raise self._refusal(option, str(error)) from None

    def between(self) -> range | None:
        """The minutes of a span such as 06:30-20:00, both ends included."""
        if not self.text("between"):
            return None
        try:
            ends = self.text("between").replace("–", "-").split("-")
            start, end = (cells.seconds(text.strip()) // 60 for text in ends)
        except (cells.CellError, ValueError):
            raise self._refusal("between", "Write a span such as 06:30-20:00.") from None
        return range(start, end + 1 + (MINUTES_PER_DAY if end < start else 0))

    def patterns(self, option: str) -> list[str]:
        return [part.strip() for part in cells.fold(self.text(option)).split(",") if part.strip()]

    def _refusal(self, option: str, remedy: str) -> InputError:
        return InputError([Problem(f"--{option} cannot be {quoted(self.text(option))}.", remedy)])


def matches(name: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(cells.fold(name), pattern) for pattern in patterns)


def date_error(
    message: str, dates: Collection[datetime.date], option: str, file: str
) -> InputError:
    """Ask for a date, naming those that the file has."""
    if not dates:
        return InputError([Problem("Nothing in it runs on any date.", "Check its dates.", file)])
    spans: list[list[datetime.date]] = []
    for day in sorted(dates):
        if spans and (day - spans[-1][1]).days == 1:
            spans[-1][1] = day
        else:
            spans.append([day, day])
    texts = [f"{first}" if first == last else f"{first} to {last}" for first, last in spans]
    listed = some(texts, 12) + (f", the last on {max(dates)}" if len(texts) > 12 else "")
    problem = Problem(message, f"Give --{option} with a date that has service: {listed}.", file)
    question = "Which day's flights?" if option == "flight-date" else "Which day's trains?"
    return ChoiceError(problem, option, question, map(str, sorted(dates)))
