"""A row of a table, and the reading of its cells."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeVar

from ahsync.domain.errors import Problem
from ahsync.tables import cells, limits
from ahsync.tables.csv_out import guard, unguard
from ahsync.tables.findings import quoted
from ahsync.tables.table_head import TableHead
from ahsync.tables.times import Time, parse_time

T = TypeVar("T")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ufffe\uffff]")


@lru_cache(maxsize=4096)
def _as_name(text: str) -> tuple[str, bool]:
    """A cell's text as a name, and whether it is fit to be one."""
    text = unicodedata.normalize("NFC", unguard(text))
    if not text.isprintable():
        text = " ".join(text.split())
    is_odd = len(text) > limits.NAME_CHARACTERS or _CONTROL.search(text) or cells.is_broken(text)
    return text, not is_odd


def column(rows: Sequence["Row"], name: str) -> list[str]:
    """A field's texts in some rows of one table. It is far quicker than asking each row."""
    if not rows or (place := rows[0].table.places.get(name)) is None:
        return [""] * len(rows)
    try:
        return [row.texts[place] for row in rows]
    except IndexError:  # a row ends before its last columns, which is rare
        return [row[name] for row in rows]


def is_a_name(text: str) -> bool:
    """Whether a text that is written as a name reads as the same one."""
    is_something = text == text.strip() and not cells.is_nothing(text)
    return is_something and _as_name(guard(text)) == (text, True)


@dataclass(slots=True)
class Row:
    """Each reading method gives None for an empty cell, and for a bad one, which it reports.

    If `held` is a list, problems go there, for the caller to report or to drop with the row.
    `times` stand in for cells whose time only the rest of the table could settle.
    """

    table: TableHead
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

    def copy(self) -> "Row":
        """With its problems so far, to which it adds its own."""
        return Row(self.table, self.number, self.texts, self.faulty, [*self.faults], self.times)

    def afresh(self) -> "Row":
        """A copy without its problems, which holds back any new ones."""
        return Row(self.table, self.number, self.texts, held=[], times=self.times)

    @property
    def faults(self) -> tuple[Problem, ...]:
        return tuple(self.held or ())

    def changed(self, texts: Mapping[str, str]) -> "Row":
        """A copy with other texts in some of the fields that the table has."""
        new_texts = self.texts + [""] * (len(self.table.header) - len(self.texts))
        for name, text in texts.items():
            if name in self.table:
                new_texts[self.table.places[name]] = text
        times = {name: time for name, time in (self.times or {}).items() if name not in texts}
        return replace(self, texts=new_texts, times=times)

    def timed(self, times: Mapping[str, Time]) -> "Row":
        return replace(self, times={**(self.times or {}), **times})

    def at(self, name: str) -> Time:
        """A cell as a time, unchecked."""
        if self.times and name in self.times:
            return self.times[name]
        time = parse_time(text := self[name])
        if time.error or time.style == "fraction":
            return parse_time(self.table.respelled.get(text, text))
        return time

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
        return self.people("weight")

    def people(self, name: str) -> float | None:
        """A count or a weight. It may run into thousands, so a point in it can be ambiguous."""
        if self.table.grid.decimal_comma and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", self[name]):
            message = f"The point in the {name} {self[name]} may mark decimals or thousands."
            self.problem(message, "Write it with a decimal comma, or without the point.")
        return self.amount(name, 0, limits.WEIGHT)

    def share(self, name: str) -> float | None:
        """A part of a whole, such as 0.25 or 25%."""
        if not self[name].endswith("%"):
            return self.people(name)
        plain = self.changed({name: self[name].removesuffix("%").strip()})
        percent = plain.people(name)
        self.faulty = plain.faulty
        return None if percent is None else percent / 100

    def switch(self, name: str, default: bool = True) -> bool:
        value = self.read(name, cells.switch)
        return default if value is None else value
