"""The days on which a train or a flight runs, and the choice of the import's day."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta

from ahsync.exchange.request import Request, date_error
from ahsync.tables.findings import Findings

EVERY_DAY = frozenset(range(1, 8))
_LONGEST_LISTING = 731  # days of an open-ended period that are offered to choose from


@dataclass(frozen=True)
class Days:
    """The days of a period on which something runs. Monday is 1; 2 `weeks` is fortnightly."""

    first: date = date.min
    last: date = date.max
    weekdays: frozenset[int] = EVERY_DAY
    weeks: int = 1

    @property
    def is_weekly(self) -> bool:
        """Whether it has no period."""
        return (self.first, self.last) == (date.min, date.max)

    def has(self, day: date, later: int = 0) -> bool:
        """Whether it operates `later` days before this one."""
        number = day.toordinal() - later
        if not (first := self.first.toordinal()) <= number <= self.last.toordinal():
            return False
        return (number - first) // 7 % self.weeks == 0 and (number - 1) % 7 + 1 in self.weekdays

    def dates(self, most: int = _LONGEST_LISTING) -> list[date]:
        """Its dates; for a weekly pattern with no period, the first of its weekdays from today."""
        first = date.today() if self.is_weekly else self.first
        if first == date.min:
            first = date.fromordinal(max(1, self.last.toordinal() - most + 1))
        length = 7 if self.is_weekly else most
        days = (first + timedelta(k) for k in range(min(length, (self.last - first).days + 1)))
        return [day for day in days if self.has(day)]


Schedule = tuple[Days, ...]  # empty if the file does not say, which means every day


def runs_on(schedule: Schedule, day: date, later: int = 0) -> bool:
    return not schedule or any(days.has(day, later) for days in schedule)


def choose_day(
    schedules: Collection[tuple[Schedule, int]],
    request: Request,
    option: str,
    file: str,
    findings: Findings,
) -> date | None:
    """The day that is asked for, or else the file's only date. None if all days are alike.

    Each schedule comes with the days by which its event follows it. `option` is "date" for the
    trains, and "flight-date" for the flights, which fall back on the trains' day.
    """
    chooser = option if request.has(option) else "date"
    wanted, for_trains = request.date(chooser), option == "date"
    if any(schedule for schedule, _ in schedules):
        findings.used.add(chooser)
    if not (patterns := {days for schedule, _ in schedules for days in schedule} - {Days()}):
        return None
    if wanted and any(runs_on(schedule, wanted, later) for schedule, later in schedules):
        return wanted
    is_weekly = [days.is_weekly for days in patterns]
    if for_trains and not wanted and all(is_weekly):
        if len({schedule or (Days(),) for schedule, _ in schedules}) > 1:
            message = f"The trains of {file} run on different days of the week, and all were kept."
            findings.warn(message, "Give {date} to keep those of one day.")
        return None
    dates = {day for days in patterns for day in days.dates()}
    has_daily = for_trains and any(running_days in ((), (Days(),)) for running_days, _ in schedules)
    if len(dates) != 1 or any(is_weekly) or has_daily or chooser == "flight-date":
        what = "trains" if for_trains else "flights"
        message = f"It has no {what} on {wanted}." if wanted else f"Its {what} differ by day."
        raise date_error(message, dates, option, file)
    if wanted:
        message = f"{file} has only {min(dates)}, which stands in for {wanted}."
        if is_unlike := min(dates).weekday() != wanted.weekday():
            message += f" It is a {min(dates):%A}, and not a {wanted:%A}."
        findings.note("warning" if for_trains or is_unlike else "assumed", message)
    elif for_trains:
        findings.note("kept", f"The trains are those of {min(dates)}, the only date of {file}.")
    return min(dates)
