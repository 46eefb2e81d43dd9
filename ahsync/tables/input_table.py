"""A table whose columns are known: which of its rows count, and which are remarks."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from sys import intern

from ahsync.tables import cells
from ahsync.tables.findings import quoted
from ahsync.tables.grid import cell
from ahsync.tables.halves import AM_OR_PM, in_half, is_half, spread
from ahsync.tables.headers import says_scheduled
from ahsync.tables.rows import Row
from ahsync.tables.table_head import TableHead
from ahsync.tables.times import Time, is_time, parse_time
from ahsync.tables.unread_columns import Values, tell_unread, values_of

_MANY = 10_000  # rows
_PROSE = re.compile(r"[\s#:：]")
_A_NUMBER = re.compile(r"[A-Z\d]{1,3} \d{1,5}")  # as a flight's, which may head its rows
SUMS = frozenset(["Total", "TOTAL", "total", "Total:", "Sum", "合计", "总计"])
_UNIT = re.compile(r"([(\[].*[)\]]|km|min|hh:?mm|-)?", re.IGNORECASE)
REMARKS = "with a heading, a remark or a total"  # in the account of the rows
TIME_FIELDS = ("arrival", "departure", "time", "pass")
_ROW_WITH_A_TIME = re.compile(
    r"[^#].*[;,\t|].*[;,\t|] ?\d\d?:\d\d|[^#].*[;,\t|] ?\d\d?:\d\d ?[;,\t|]"
)


@dataclass(frozen=True)
class InputTable(TableHead):
    """A table with its rows. If `names_stand_alone`, a row may hold a name and nothing else."""

    names_stand_alone: bool = False

    def __iter__(self) -> Iterator[Row]:
        for row in list(self.rows()):
            if row.held:
                self.findings.report(row.held)
            else:
                row.held = None
                yield row

    def rows(self) -> Iterator[Row]:
        """Each holds its problems back, since they matter only if the row is needed."""
        width, previous, total = len(self.header), 0, 0
        remarks, timed, headings = list[int](), list[int](), list[int]()
        halves, section, train = self._has_halves(), "", ""
        has_fields, time_places, time_texts = len(self.places) > 1, self._timed, self.time_texts
        for number, texts in self.grid.lines():
            set_apart, previous = number > previous + 1 and len(texts) < width, number
            if number <= self.header_row:
                continue
            total += 1
            if texts == self.header:
                headings.append(number)
                continue
            if halves and is_half("".join(set(texts))):
                section = "".join(set(texts))
                headings.append(number)
                continue
            # Where a name alone makes a row, only a gap above tells a footnote from it.
            prose = set_apart if self.names_stand_alone else has_fields
            # Most cells repeat, so a large table needs far less memory if they are shared.
            row = Row(self, number, [*map(intern, texts)] if number > _MANY else texts, False, [])
            if halves:  # a train's later rows may lie past noon, so they follow its first
                starts = "train" not in self or row["train"] not in ("", train)
                row.times = self._with_halves(texts, section if starts else "")
                train = row["train"] or train
            if _is_remark(texts, prose) or (total == 1 and self.explains_the_header(row)):
                if _ROW_WITH_A_TIME.match(texts[0][:200]):  # nor can we tell whose it is
                    remedy = "Use the separator of the other rows."
                    self.findings.problem("It is all in one cell.", remedy, self.grid.place, number)
                (timed if re.search(r"\d:\d\d", texts[0]) else remarks).append(number)
                continue
            if texts[0] == self.header[0] and self._is_a_header(row):
                headings.append(number)
                continue
            if len(texts) > width and not self.grid.sheet:
                row.refuse_extra_cells()
            for place in time_places:
                if place < len(texts):
                    time_texts.add(texts[place])
            yield row
        message = f"Rows of {self.grid.place} that hold a time were taken for remarks"
        self.findings.note_names("warning", message, timed)
        message = f"Rows of {self.grid.place} with a remark, units or a total"
        self.findings.note_names("left out", message, remarks)
        self.account.rows = total
        self.account.mark(REMARKS, headings + remarks + timed)

    def explains_the_header(self, row: Row) -> bool:
        """Whether the first row has units, or words in all columns whose other rows have digits."""
        if _are_units(row.texts) and not row["station"].isalpha():
            return True
        below = [texts for texts in self._first_rows if texts != row.texts]
        columns = {k: [cell(texts, k) for texts in below] for k in self.places.values()}
        figures = [
            cell(row.texts, place)
            for place, texts in columns.items()
            if 2 * sum(map(_has_a_digit, texts)) > sum(map(bool, texts))
        ]
        return len(figures) > 1 and all(map(_is_prose, figures))

    def _is_a_header(self, row: Row) -> bool:
        """Whether a row repeats the headers that count. One with only some begins another table."""
        same = [row[name] == self.heading(name) for name in self.places]
        if sum(same) > 1 and not all(same):
            remedy = "Give each table as a file of its own, or both the same header."
            row.problem("It begins a second table.", remedy)
        return all(same)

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

    def note_unused_columns(
        self, values: Values | None = None, option: str = "", quiet: Collection[int] = ()
    ) -> None:
        """Show them with their `values`, or else with those of all rows. See `tell_unread`."""
        used = set(self.places.values())
        for when in filter(self.__contains__, TIME_FIELDS):
            for place in sorted(set(self.scheduled_beside(when)) - used):
                read, other = (quoted(self.header[k]) for k in (self.places[when], place))
                message = f"In {self.grid.place}, {read} was read, and not {other}."
                remedy = f"If it holds actual times, delete it, and name the other {when}."
                self.findings.warn(message, remedy)
        if values is None:
            lines = self.grid.lines() if self.unread_places else ()
            rows = [texts for number, texts in lines if number > self.header_row]
            values = values_of(self.unread_places, rows)
        tell_unread(self.grid.place, self.header, values, self.findings, option, quiet)


def _is_remark(texts: list[str], prose: bool) -> bool:
    """A total, or a subtitle or footnote: prose in the first cell alone, or merged across."""
    first = texts[0]
    if first in SUMS or first == "```":
        return not any(":" in text for text in texts[1:])
    alone = len(texts) == 1 or (texts[1] in ("", first) and set(texts) <= {"", first})
    return prose and alone and bool(_PROSE.search(first)) and not _A_NUMBER.fullmatch(first)


def _has_a_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _is_prose(text: str) -> bool:
    """Words that are no figure and no time. An example may follow, as in "Local time (24 h)"."""
    words = re.sub(r"\(.*|,.*", "", text)
    is_a_value = _has_a_digit(words) or cells.is_broken(text) or not parse_time(text).error
    return any(map(str.isalpha, words)) and not is_a_value


def _are_units(texts: list[str]) -> bool:
    return (
        len(texts) > 1 and all(map(_UNIT.fullmatch, texts)) and not texts[0].startswith(("(", "["))
    )
