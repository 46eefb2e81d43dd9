"""What a row needs to know of its table: the columns, and how the table writes its times."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from operator import itemgetter

from ahsync.domain.case import Call
from ahsync.domain.errors import Notice
from ahsync.tables import footnotes
from ahsync.tables.day_fractions import fractions_as_times
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.grid import Grid
from ahsync.tables.row_account import RowAccount
from ahsync.tables.shorthand import shorthand_as_times
from ahsync.tables.times import Time, parse_time


@dataclass(frozen=True)
class TableHead:
    """All that holds for a whole table. An `InputTable` adds the rows to it.

    `places` has the column of each field. `time_texts` and `known_terms` fill as rows are read.
    """

    grid: Grid
    header_row: int
    header: list[str]
    places: dict[str, int]
    findings: Findings
    time_texts: set[str] = field(default_factory=set, kw_only=True)
    known_terms: dict[object, Call] = field(default_factory=dict, kw_only=True)

    @cached_property
    def account(self) -> RowAccount:
        return RowAccount(self.grid.place)

    def __contains__(self, name: str) -> bool:
        return name in self.places

    def heading(self, name: str) -> str:
        """The header of a field's column, if it has one."""
        return self.header[self.places[name]] if name in self else ""

    @property
    def unread_places(self) -> list[int]:
        used = set(self.places.values())
        return [place for place in range(len(self.header)) if place not in used]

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
    def respelled(self) -> dict[str, str]:
        """The plain time for each text that only the table's other times explain."""
        given = self.time_texts, self.grid.place, self.findings
        return fractions_as_times(*given) | shorthand_as_times(*given)

    @cached_property
    def has_plain_times(self) -> bool:
        """Whether each cell of an arrival or a departure means just what it says."""
        return not self.respelled and "pass" not in self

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
