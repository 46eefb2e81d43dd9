"""The rows of a table whose columns are known, and the reading of their cells."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from operator import itemgetter
from sys import intern
from typing import TypeVar

from ahsync.domain.case import Call
from ahsync.domain.errors import Notice, Problem
from ahsync.tables import cells, footnotes, limits
from ahsync.tables.csv_out import unguard
from ahsync.tables.day_fractions import fractions_as_times
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.grid import Grid, cell
from ahsync.tables.halves import AM_OR_PM, in_half, is_half, spread
from ahsync.tables.headers import says_scheduled
from ahsync.tables.times import Time, is_time, parse_time

T = TypeVar("T")

_PROSE = re.compile(r"[\s#:：]")
_A_NUMBER = re.compile(r"[A-Z\d]{1,3} \d{1,5}")  # as a flight's, which may head its rows
_SUMS = frozenset(["Total", "TOTAL", "total", "Total:", "Sum", "合计", "总计"])
_UNIT = re.compile(r"([(\[].*[)\]]|km|min|hh:?mm|-)?", re.IGNORECASE)
TIME_FIELDS = ("arrival", "departure", "time", "pass")
_ROW_WITH_A_TIME = re.compile(
    r"[^#].*[;,\t|].*[;,\t|] ?\d\d?:\d\d|[^#].*[;,\t|] ?\d\d?:\d\d ?[;,\t|]"
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]")


@dataclass(frozen=True)
class InputTable:
    """`places` has the column of each field. `time_texts` and `known_terms` fill as it is read."""

    grid: Grid
    header_row: int
    header: list[str]
    places: dict[str, int]
    findings: Findings
    names_stand_alone: bool = False
    time_texts: set[str] = field(default_factory=set)
    known_terms: dict[object, Call] = field(default_factory=dict)

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def __iter__(self) -> Iterator["Row"]:
        for row in list(self.rows()):
            if row.held:
                self.findings.report(row.held)
            else:
                row.held = None
                yield row

    def rows(self) -> Iterator["Row"]:
        """Each holds its problems back, since they matter only if the row is needed."""
        width, previous = len(self.header), 0
        remarks, timed = list[int](), list[int]()
        halves, section, train = self._has_halves(), "", ""
        for number, texts in self.grid.lines():
            set_apart, previous = number > previous + 1 and len(texts) < width, number
            if number <= self.header_row or texts == self.header:
                continue
            if halves and is_half("".join(set(texts))):
                section = "".join(set(texts))
                continue
            # Where a name alone makes a row, only a gap above tells a footnote from it.
            prose = set_apart if self.names_stand_alone else len(self.places) > 1
            row = Row(self, number, list(map(intern, texts)), held=[])  # most cells repeat
            if halves:  # a train's later rows may lie past noon, so they follow its first
                starts = "train" not in self or row["train"] not in ("", train)
                row.times = self._with_halves(texts, section if starts else "")
                train = row["train"] or train
            may_be_units = number == self.header_row + 1 and not row["station"].isalpha()
            if _is_remark(texts, prose) or (may_be_units and _are_units(texts)):
                if _ROW_WITH_A_TIME.match(texts[0][:200]):  # nor can we tell whose it is
                    remedy = "Use the separator of the other rows."
                    self.findings.problem("It is all in one cell.", remedy, self.grid.place, number)
                (timed if re.search(r"\d:\d\d", texts[0]) else remarks).append(number)
                continue
            if len(texts) > width and not self.grid.sheet:
                row.refuse_extra_cells()
            for place in self._timed:
                if place < len(texts):
                    self.time_texts.add(texts[place])
            yield row
        message = f"Rows of {self.grid.place} that hold a time were taken for remarks"
        self.findings.note_names("warning", message, timed)
        message = f"Rows of {self.grid.place} with a remark, units or a total"
        self.findings.note_names("left out", message, remarks)

    def heading(self, name: str) -> str:
        """The header of a field's column, if it has one."""
        return self.header[self.places[name]] if name in self else ""

    def sample(self, place: int) -> list[str]:
        """The values of a column in the first rows."""
        texts = (cell(texts, place) for texts in self._first_rows)
        return [text for text in texts if not cells.is_nothing(text)]

    @cached_property
    def _first_rows(self) -> list[list[str]]:
        rows = (texts for number, texts in self.grid.top if number > self.header_row)
        return [texts for texts in rows if texts != self.header and not _is_remark(texts, True)]

    @cached_property
    def _timed(self) -> list[int]:
        """The columns of times."""
        return sorted({self.places[name] for name in TIME_FIELDS if name in self})

    def picker(self, names: Iterable[str]) -> Callable[[list[str]], tuple[str, ...]]:
        """What takes several fields from a row's texts at once, which is far quicker."""
        pick = itemgetter(*(self.places.get(name, -1) for name in names))
        blanks = [""] * len(self.header)
        return lambda texts: pick(texts + blanks)

    @cached_property
    def has_days(self) -> bool:
        """Whether any row says on which day its times lie."""
        dated = (parse_time(text).date for text in self.time_texts)
        return "day" in self or "date" in self or any(dated)

    @cached_property
    def fractions(self) -> dict[str, str]:
        return fractions_as_times(self.time_texts, self.grid.place, self.findings)

    @cached_property
    def time_with_hours(self) -> str:
        """7 is 00:07 among times such as 705, but may be 7 o'clock beside this 7.05 or 7:05."""
        return min((t for t in self.time_texts if parse_time(t).style == "hours"), default="")

    def forbidden_by(self, time: Time) -> str:
        """Boarding or alighting, if the footnote to a time rules one out."""
        return time.mark and footnotes.forbidden(self.grid.key.get(time.mark.strip("()[]"), ""))

    def remarks_on(self, time: Time) -> Iterator[Notice]:
        """What a reader of this time should know."""
        if time.mark:
            message = f"Times in {self.grid.place} are marked {quoted(time.mark)}"
            if rule := self.forbidden_by(time):
                yield Notice("assumed", f"{message}: no {rule} there, as its footnote says.")
            else:
                remedy = "They were read without it: check what its footnote says."
                yield Notice("warning", f"{message}. {remedy}")
        if (time.seconds or 0) % 60:
            yield Notice("assumed", f"Times in {self.grid.place} were cut to whole minutes.")

    def _has_halves(self) -> bool:
        """Whether AM and PM stand in cells of their own, beside times or as headings of rows."""
        top = (texts for number, texts in self.grid.top if number > self.header_row)
        named = set(self.places.values())
        others = (
            text
            for texts in top
            for place, text in enumerate(texts)
            if place not in named or set(texts) <= {"", text}
        )
        return bool(self._timed) and any(map(is_half, others))

    def _with_halves(self, texts: list[str], section: str) -> dict[str, Time]:
        """Each AM or PM goes with the nearest time, and from there to the row's others."""
        times = {k: parse_time(texts[k]) for k in self._timed if is_time(cell(texts, k))}
        for place, text in enumerate(texts):
            if times and place not in self.places.values() and AM_OR_PM.fullmatch(text):
                distance, nearest = min((abs(k - place), k) for k in times)
                times[nearest] = in_half(times[nearest], text) if distance <= 2 else times[nearest]
        if section and times:
            times[min(times)] = in_half(times[min(times)], section)
        times = dict(zip(times, spread(list(times.values())), strict=True))
        return {name: times[k] for name, k in self.places.items() if k in times}

    def scheduled_beside(self, when: str) -> list[int]:
        """The columns of times that are headed as scheduled, if that of a field is not."""
        places = [k for k, text in enumerate(self.header) if says_scheduled(text, when)]
        if not places or self.places[when] in places:
            return []
        texts = ((k, cell(row, k)) for _, row in self.grid.top for k in places)
        return sorted({k for k, t in texts if len(t) > 2 and is_time(t)})

    def note_unused_columns(self) -> None:
        used = set(self.places.values())
        for when in filter(self.__contains__, TIME_FIELDS):
            for place in sorted(set(self.scheduled_beside(when)) - used):
                read, other = (quoted(self.header[k]) for k in (self.places[when], place))
                message = f"In {self.grid.place}, {read} was read, and not {other}."
                remedy = f"If it holds actual times, delete it, and name the other {when}."
                self.findings.warn(message, remedy)
        unused = [text for place, text in enumerate(self.header) if text and place not in used]
        message = f"Columns of {self.grid.place} that are not used"
        self.findings.note_names("left out", message, unused, 20)


def _is_remark(texts: list[str], prose: bool) -> bool:
    """A total, or a subtitle or footnote: prose in the first cell alone, or merged across."""
    first = texts[0]
    if first in _SUMS or first == "```":
        return not any(":" in text for text in texts[1:])
    alone = len(texts) == 1 or (texts[1] in ("", first) and set(texts) <= {"", first})
    return prose and alone and bool(_PROSE.search(first)) and not _A_NUMBER.fullmatch(first)


def _are_units(texts: list[str]) -> bool:
    return (
        len(texts) > 1 and all(map(_UNIT.fullmatch, texts)) and not texts[0].startswith(("(", "["))
    )


@lru_cache(maxsize=4096)
def _as_name(text: str) -> tuple[str, bool]:
    """A cell's text as a name, and whether it is fit to be one."""
    text = unicodedata.normalize("NFC", unguard(text))
    if not text.isprintable():
        text = " ".join(text.split())
    is_odd = len(text) > limits.NAME_CHARACTERS or _CONTROL.search(text) or cells.is_broken(text)
    return text, not is_odd


@dataclass(slots=True)
class Row:
    """Each reading method gives None for an empty cell, and for a bad one, which it reports.

    If `held` is a list, problems go there, for the caller to report or to drop with the row.
    `times` stand in for cells whose time only the rest of the table could settle.
    """

    table: InputTable
    number: int
    texts: list[str]
    faulty: bool = False
    held: list[Problem] | None = None
    times: Mapping[str, Time] | None = None

    def __getitem__(self, name: str) -> str:
        place = self.table.places.get(name)
        return "" if place is None or place >= len(self.texts) else self.texts[place]

    def problem(self, message: str, remedy: str) -> None:
        self.faulty = True
        if self.held is None:
            self.table.findings.problem(message, remedy, self.table.grid.place, self.number)
        else:
            self.held.append(Problem(message, remedy, self.table.grid.place, self.number))

    def refuse_extra_cells(self) -> None:
        if any(self.texts[len(self.table.header) :]):
            remedy = "Put quotation marks around a value that holds the separator."
            self.problem("It has more cells than the header.", remedy)

    def afresh(self) -> "Row":
        """A copy without its problems, which holds back any new ones."""
        return Row(self.table, self.number, self.texts, held=[], times=self.times)

    @property
    def faults(self) -> tuple[Problem, ...]:
        return tuple(self.held or ())

    def changed(self, texts: Mapping[str, str]) -> "Row":
        """A copy with other texts in some of the fields that the table has."""
        own = self.texts + [""] * (len(self.table.header) - len(self.texts))
        for name, text in texts.items():
            if name in self.table:
                own[self.table.places[name]] = text
        times = {name: time for name, time in (self.times or {}).items() if name not in texts}
        return replace(self, texts=own, times=times)

    def timed(self, times: Mapping[str, Time]) -> "Row":
        return replace(self, times={**(self.times or {}), **times})

    def at(self, name: str) -> Time:
        """A cell as a time, unchecked."""
        if self.times and name in self.times:
            return self.times[name]
        time = parse_time(text := self[name])
        return (
            parse_time(self.table.fractions.get(text, text)) if time.style == "fraction" else time
        )

    def name(self, name: str, needed: bool = True) -> str:
        text, is_plain = _as_name(self[name])
        if needed and not text:
            self.problem(f"The {name} is missing.", "Fill it in, or delete the row.")
        elif not is_plain:
            self._refuse(
                name, text, f"Use plain text of at most {limits.NAME_CHARACTERS} characters."
            )
        return text

    def text(self, name: str) -> str | None:
        """A name that may be absent."""
        return None if cells.is_nothing(self[name]) else self.name(name)

    def read(self, name: str, parse: Callable[[str], T]) -> T | None:
        text = self[name]
        if not text or cells.is_nothing(text := unguard(text)):
            return None
        try:
            return parse(text)
        except cells.CellError as error:
            self._refuse(name, text, error.args[0])
            return None

    def _refuse(self, name: str, text: str, remedy: str) -> None:
        if (place := text.removeprefix(cells.UNCALCULATED)) != text:
            message = f"The {name} in cell {place} is a formula with no stored value."
            self.problem(message, "Open the workbook in a spreadsheet, and save it again.")
        elif cells.is_broken(text):
            message = f"The {name} is {quoted(text)}, a spreadsheet's error."
            self.problem(message, "Mend the formula, or type the value.")
        else:
            self.problem(f"The {name} cannot be {quoted(text)}.", remedy)

    def checked(self, name: str) -> Time:
        """A time, a pass or a blank."""
        if (time := self.at(name)).error:
            self._refuse(name, time.text, time.error)
        elif time.style == "bare" and (other := self.table.time_with_hours):
            message = f"Beside times such as {other}, {time.text} could be hours or minutes."
            self.problem(message, "Write the times as HH:MM.")
        return time

    def time(self, name: str) -> int | None:
        """In minutes, of something that cannot pass."""
        if (time := self.checked(name)).passes and not time.error:
            self._refuse(name, time.text, "Write a time such as 07:05.")
        for notice in self.table.remarks_on(time):
            self.table.findings.notices[notice] = None
        return time.minute

    def amount(self, name: str, low: float, high: float, whole: bool = False) -> float | None:
        if not self[name]:
            return None

        def parse(text: str) -> float:
            value = cells.number(text, self.table.grid.decimal_comma)
            if not low <= value <= high or (whole and not value.is_integer()):
                kind = "whole number" if whole else "number"
                raise cells.CellError(f"Give a {kind} from {low:,} to {high:,}.")
            return value

        return self.read(name, parse)

    def whole(self, name: str, low: int = 0, high: int = limits.MINUTES) -> int | None:
        value = self.amount(name, low, high, whole=True)
        return None if value is None else int(value)

    def span(self, low: str, high: str, most: int, least: int = 0) -> tuple[int | None, int | None]:
        """A lower and an upper bound."""
        bottom, top = self.whole(low, least, most), self.whole(high, least, most)
        if bottom is not None and top is not None and bottom > top:
            message = f"{low} ({bottom}) is above {high} ({top})."
            self.problem(message, f"Lower {low} or raise {high}.")
        return bottom, top

    def weight(self) -> float | None:
        if self.table.grid.decimal_comma and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", self["weight"]):
            message = f"The point in the weight {self['weight']} may mark decimals or thousands."
            self.problem(message, "Write it with a decimal comma, or without the point.")
        return self.amount("weight", 0, limits.WEIGHT)

    def switch(self, name: str, default: bool = True) -> bool:
        value = self.read(name, cells.switch)
        return default if value is None else value
