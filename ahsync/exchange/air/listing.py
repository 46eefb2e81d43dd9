"""What every kind of flight file is read into, before one airport's day is picked from it."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from ahsync.tables.table import Row

EVERY_DAY = frozenset(range(1, 8))
_LONGEST_LISTING = 731  # days of an open-ended period that are offered to choose from


@dataclass(frozen=True)
class Days:
    """The days of a period on which a flight operates. Monday is 1; 2 `weeks` is fortnightly."""

    first: date = date.min
    last: date = date.max
    weekdays: frozenset[int] = EVERY_DAY
    weeks: int = 1

    def has(self, day: date, later: int = 0) -> bool:
        """Whether it operates `later` days before this one."""
        number = day.toordinal() - later
        in_period = self.first.toordinal() <= number <= self.last.toordinal()
        in_week = (number - self.first.toordinal()) // 7 % self.weeks == 0
        return in_period and in_week and (number - 1) % 7 + 1 in self.weekdays

    def dates(self) -> list[date]:
        """Its dates; for a weekly pattern with no period, the first of its weekdays from today."""
        first = date.today() if self.first == date.min and self.last == date.max else self.first
        if first == date.min:
            first = date.fromordinal(max(1, self.last.toordinal() - _LONGEST_LISTING + 1))
        length = 7 if (self.first, self.last) == (date.min, date.max) else _LONGEST_LISTING
        days = (first + timedelta(k) for k in range(min(length, (self.last - first).days + 1)))
        return [day for day in days if self.has(day)]


@dataclass(frozen=True)
class Listing:
    """One take-off or landing at `airport`, which is blank if the file does not say.

    It happens `later` days after each of its `days`. `operator` is the flight of which this
    one is a codeshare, or only its airline, or "?" if the file names neither; else it is blank.
    `partners` are other numbers under which it is sold.
    """

    name: str
    time: int
    cities: tuple[str, ...]
    arriving: bool
    airport: str = ""
    days: Days = field(default=Days())
    later: int = 0
    operator: str = ""
    weight: float | None = None
    station: str | None = None
    row: Row | None = None
    partners: tuple[str, ...] = ()
