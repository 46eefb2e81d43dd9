"""A GTFS zip: its tables, streamed through the table reader, and its calendar."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import PurePosixPath

from ahsync.domain.errors import InputError, Problem
from ahsync.exchange.request import Source
from ahsync.tables import cells, limits
from ahsync.tables.archive import Archive
from ahsync.tables.findings import Findings, some
from ahsync.tables.grid import Grid, text_grid
from ahsync.tables.headers import Columns
from ahsync.tables.table import Hints, Row, find_table

_LONGEST_LISTING = 3660  # days; some calendars run to the year 9999


class Feed:
    def __init__(self, source: Source, findings: Findings) -> None:
        self.name, self.findings = source.name, findings
        self.archive = Archive(*source, limits.FEED_UNPACKED_BYTES)
        paths = {member: PurePosixPath(member.lower()) for member in self.archive.members}
        folders = {path.parent for path in paths.values() if path.name == "stop_times.txt"}
        if len(folders) > 1:
            message = f"It holds several feeds: {some(sorted(folders))}."
            raise InputError([Problem(message, "Zip one of them alone.", self.name)])
        self.members = {p.name: m for m, p in paths.items() if not folders or p.parent in folders}
        missing = [n for n in ("stops.txt", "trips.txt", "stop_times.txt") if n not in self.members]
        if not {"calendar.txt", "calendar_dates.txt"} & set(self.members):
            missing.append("calendar.txt or calendar_dates.txt")
        if missing:
            message = f"This is no GTFS feed: it lacks {some(missing)}."
            raise InputError([Problem(message, "Give the feed's zip as published.", self.name)])

    def grid(self, name: str) -> Grid:
        return text_grid(lambda: self.archive.open(self.members[name]), name, self.findings)

    def rows(self, name: str, needed: str, optional: str = "") -> Iterator[Row]:
        """The rows of a table, with the fields named. An absent or empty file has none."""
        if name not in self.members or not (grid := self.grid(name)).top():
            return
        columns = Columns(tuple(needed.split()), tuple(optional.split()))
        most = limits.FEED_TRIPS if name in ("stops.txt", "trips.txt") else limits.FEED_ROWS
        for row in find_table([grid], columns, self.findings, Hints()):
            if row.number > most:
                limits.refuse_above(most, row.number, "rows", name)
            yield row


@dataclass
class Calendar:
    weekly: list[tuple[str, date, date, tuple[bool, ...]]] = field(default_factory=list)
    added: dict[date, set[str]] = field(default_factory=dict)
    removed: dict[date, set[str]] = field(default_factory=dict)

    def services(self, day: date) -> set[str]:
        usual = {
            s for s, start, end, on in self.weekly if start <= day <= end and on[day.weekday()]
        }
        return usual - self.removed.get(day, set()) | self.added.get(day, set())

    def dates(self, used: set[str]) -> set[date]:
        """The dates on which any of these services runs."""
        found = {day for day, services in self.added.items() if services & used}
        periods: dict[tuple[date, date, tuple[bool, ...]], set[str]] = {}
        for service, start, end, on in self.weekly:
            if service in used:
                periods.setdefault((start, end, on), set()).add(service)
        for (start, end, on), services in periods.items():
            days = (
                start + timedelta(k) for k in range(min((end - start).days + 1, _LONGEST_LISTING))
            )
            found |= {d for d in days if on[d.weekday()] and services - self.removed.get(d, set())}
        return found


def read_calendar(feed: Feed) -> Calendar:
    calendar = Calendar()
    for row in feed.rows("calendar.txt", f"service_id start_date end_date {' '.join(cells.WEEK)}"):
        start, end = _date(row, "start_date"), _date(row, "end_date")
        on = tuple(row.switch(day, default=False) for day in cells.WEEK)
        if start and end:
            calendar.weekly.append((row["service_id"], start, end, on))
    services: dict[str, str] = {}  # one string for each id, however often it is named
    for row in feed.rows("calendar_dates.txt", "service_id date exception_type"):
        changes = {"1": calendar.added, "2": calendar.removed}.get(row["exception_type"])
        if changes is None:
            row.problem("The exception_type is not 1 or 2.", "Write 1 to add and 2 to remove.")
        elif day := _date(row, "date"):
            service = row["service_id"]
            changes.setdefault(day, set()).add(services.setdefault(service, service))
    return calendar


def _date(row: Row, name: str) -> date | None:
    day = row.read(name, cells.day)
    if not day and not row.faulty:
        row.problem(f"The {name} is missing.", "Write it as YYYYMMDD.")
    return day
