"""What the user asks of an import. Each option is named as its flag is."""

import datetime
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from fnmatch import translate
from functools import lru_cache
from typing import NamedTuple

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.errors import InputError, refusal
from ahsync.exchange.options import OPTIONS
from ahsync.tables import cells, times
from ahsync.tables.findings import Advice, Findings, ask, named, quoted, some
from ahsync.tables.table import Hints

Value = str | bool | tuple[str, ...]


class Source(NamedTuple):
    data: bytes
    name: str


NO_FILE = Source(b"", "flights")  # lines can be proposed before the flights are known


@dataclass(frozen=True)
class Request:
    """`options` are by flag, as {"date": "2019-10-02", "column train": "Zug", "via": ("Mill",)}.

    So the answer to a doubt is one more entry, under its `option`.
    """

    timetable: Source
    flights: Source = NO_FILE
    arrivals: Source | None = None
    stations: Source | None = None
    options: Mapping[str, Value] = field(default_factory=dict)
    other_trains: tuple[Source, ...] = ()
    riders: Source | None = None

    def having(self, options: Mapping[str, Value]) -> "Request":
        return replace(self, options={**self.options, **options})

    def findings(self) -> Findings:
        return Findings(self.text("encoding"))

    def text(self, option: str) -> str:
        return str(self.options.get(option, "")).strip()

    def has(self, option: str) -> bool:
        return bool(self.options.get(option))

    def texts(self, option: str) -> tuple[str, ...]:
        """Those of an option that can be repeated."""
        return setting if isinstance(setting := self.options.get(option), tuple) else ()

    def answers(self, option: str) -> dict[str, str]:
        """To a question that may come several times, as "via 1" or "column train"."""
        parts = (key.partition(" ") for key in self.options)
        return {n: self.text(f"{flag} {n}") for flag, _, n in parts if flag == option and n}

    def hints(self, prefix: str = "") -> Hints:
        columns = self.answers(f"{prefix}column")
        return Hints(
            self.text(f"{prefix}sheet") or None, columns, prefix, self.texts(f"{prefix}omit")
        )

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
            start, end = (times.seconds(text.strip()) // 60 for text in ends)
        except (cells.CellError, ValueError):
            raise self._refusal("between", "Write a span such as 06:30-20:00.") from None
        return range(start, end + 1 + (MINUTES_PER_DAY if end < start else 0))

    def patterns(self, option: str) -> list[str]:
        return [part.strip() for part in cells.fold(self.text(option)).split(",") if part.strip()]

    def warn_of_idle_options(self, findings: Findings) -> None:
        """An option that changed nothing is named, never ignored."""
        for flag, option in OPTIONS.items():
            if option.idle and (self.has(flag) or self.answers(flag)) and flag not in findings.used:
                findings.note("warning", Advice("{} has no effect: {}.", named(flag), option.idle))

    def _refusal(self, option: str, remedy: str) -> InputError:
        message = Advice("{} cannot be {}.", named(option), quoted(self.text(option)))
        return refusal(message, remedy)


def matches(name: str, patterns: list[str]) -> bool:
    return bool(patterns) and bool(_as_regex(*patterns).match(cells.fold(name)))


@lru_cache(maxsize=64)
def _as_regex(*patterns: str) -> re.Pattern[str]:
    return re.compile("|".join(map(translate, patterns)))


def date_error(
    message: str, dates: Collection[datetime.date], option: str, file: str
) -> InputError:
    """Ask for a date, naming those that the file has."""
    if not dates:
        return refusal("Nothing in it runs on any date.", "Check its dates.", file)
    spans: list[list[datetime.date]] = []
    for day in sorted(dates):
        if spans and (day - spans[-1][1]).days == 1:
            spans[-1][1] = day
        else:
            spans.append([day, day])
    texts = [f"{first}" if first == last else f"{first} to {last}" for first, last in spans]
    listed = some(texts, 12) + (f", the last on {max(dates)}" if len(texts) > 12 else "")
    remedy = Advice("Give {} with a date that has service: {}.", named(option), listed)
    question = "Which day's flights?" if option == "flight-date" else "Which day's trains?"
    return ask(option, question, map(str, sorted(dates)), message, remedy, file)
