"""The days on which a feed's services run."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from functools import cached_property
from sys import intern

from ahsync.domain.errors import Problem
from ahsync.exchange.read.days import Days
from ahsync.exchange.read.gtfs.feed import Feed, code
from ahsync.tables import cells
from ahsync.tables.rows import Row
from ahsync.tables.words import WEEK

_LONGEST_LISTING = 3660  # days; some calendars run to the year 9999
_SATURDAY, _MIDWEEK = 5, (1, 2, 3)
_NEARLY = 0.9


class Calendar:
    def __init__(self, feed: Feed) -> None:
        self.feed, self._weekly = feed, defaultdict[Days, set[str]](set)
        self._added, self._removed = (defaultdict[date, set[str]](set) for _ in range(2))
        # The faulty rows, each with its service, and its date if that can be read.
        self._doubts: list[tuple[str, date | None, tuple[Problem, ...]]] = []
        for row in feed.rows("calendar.txt", f"service_id start_date end_date {' '.join(WEEK)}"):
            start, end = _date(row, "start_date"), _date(row, "end_date")
            on = frozenset(k for k, day in enumerate(WEEK, 1) if row.switch(day, default=False))
            if not all(row[day] for day in WEEK):
                message = "A blank day of the week in calendar.txt was read as no service."
                feed.findings.note("assumed", message)
            if start and end and not row.faulty:
                self._weekly[Days(start, end, on)].add(row["service_id"])
            else:
                self._doubts.append((row["service_id"], None, row.faults))
        sound: dict[tuple[str, str], set[str]] = {}  # each date and type is read once
        for row in feed.rows("calendar_dates.txt", "service_id date exception_type"):
            service, change = intern(row["service_id"]), (row["date"], row["exception_type"])
            if change not in sound or row.faulty:
                changes = {1: self._added, 2: self._removed}.get(code(row, "exception_type") or 0)
                day = _date(row, "date")
                if changes is None and not row.faulty:
                    row.problem(
                        "The exception_type is not 1 or 2.", "Write 1 to add and 2 to remove."
                    )
                if changes is None or day is None:
                    self._doubts.append((service, day, row.faults))
                    continue
                sound[change] = changes[day]
            sound[change].add(service)

    def services(self, day: date) -> set[str]:
        usual = {s for days, services in self._weekly.items() if days.has(day) for s in services}
        return usual - self._removed[day] | self._added[day]

    @cached_property
    def named(self) -> set[str]:
        """All services that have a day on which they run, or a row that cannot be read."""
        doubtful = (service for service, _, _ in self._doubts)
        return set().union(*self._weekly.values(), *self._added.values(), doubtful)

    def unused(self, used: Collection[str]) -> list[str]:
        return sorted(self.named.union(*self._removed.values()).difference(used))

    def doubtful(self, day: date) -> dict[str, tuple[Problem, ...]]:
        """The services that a faulty row may concern on a day."""
        return {service: problems for service, on, problems in self._doubts if on in (None, day)}

    @cached_property
    def dates(self) -> set[date]:
        """Those on which any trip runs."""
        found = {day for day, services in self._added.items() if services & self._trips.keys()}
        for days, services in self._weekly.items():
            if used := services & self._trips.keys():
                found |= {day for day in days.dates(_LONGEST_LISTING) if used - self._removed[day]}
        return found

    def usual_day(
        self, flown: Collection[date] = (), others: Iterable["Calendar"] = ()
    ) -> date | None:
        """A day with the most common number of trips, which a holiday has not.

        It is a day of the week on which the flights are `flown`, and midweek if there is a choice.
        One of their very dates is taken if it is nearly as busy. If possible, the `others` have it.
        """
        dates = sorted(self.dates.intersection(*(other.dates for other in others)) or self.dates)
        if not dates:
            return None
        for weekdays in ({day.weekday() for day in flown}, range(_SATURDAY)):
            dates = [day for day in dates if day.weekday() in weekdays] or dates
        sizes = {day: sum(self._trips[s] for s in self.services(day)) for day in dates}
        midweek = [day for day in dates if day.weekday() in _MIDWEEK] or dates
        # Weighed by their trips, since a feed may trail off into months with a few trains.
        tally = Counter(sizes[day] for day in midweek)
        usual = max(tally, key=lambda size: (tally[size] * size, size))
        alike = (day for day in midweek + dates if day in flown and sizes[day] >= _NEARLY * usual)
        days = [day for day in midweek if sizes[day] == usual]
        return next(alike, days[len(days) // 2])

    @cached_property
    def _trips(self) -> Counter[str]:
        """How many each service has."""
        return Counter(
            row["service_id"] for row in self.feed.rows("trips.txt", "trip_id service_id")
        )


def _date(row: Row, name: str) -> date | None:
    day = row.read(name, cells.day)
    if not day and not row.faulty:
        row.problem(f"The {name} is missing.", "Write it as YYYYMMDD.")
    return day
