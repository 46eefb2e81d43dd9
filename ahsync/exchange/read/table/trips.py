"""The rows of a table's trains, long or wide, become the trips of the import's day."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ahsync.exchange.network import Trip
from ahsync.exchange.read.dates import Parser, date_reader, dated_by_time, schedule_of
from ahsync.exchange.read.days import Schedule, choose_day, runs_on
from ahsync.exchange.read.services import with_services
from ahsync.exchange.request import Request
from ahsync.storage.case.visits import read_clock, read_visits
from ahsync.tables import cells
from ahsync.tables.findings import count, quoted
from ahsync.tables.halves import warn_of_twelve_hours
from ahsync.tables.input_table import InputTable
from ahsync.tables.row_account import USED
from ahsync.tables.rows import Row
from ahsync.tables.times import SIDES

_MOST_DAYS = 10  # that a train is under way


class Written(NamedTuple):
    """A train's rows, with their stations. `about` is what the table says of the whole train."""

    name: str
    rows: list[Row]
    stops: Sequence[str | None]
    about: Sequence[str]


def trips_of(trains: Sequence[Written], request: Request, table: InputTable) -> list[Trip]:
    """Those that set out on the day or are still running in it. A train goes by its first row."""
    file, findings, wanted = table.grid.place, table.findings, request.date("date")
    firsts, unread = [train.rows[0] for train in trains], dict[str, None]()
    parse = date_reader(firsts, request, table)
    schedules = [_schedule(row, parse, unread) for row in firsts]
    remedy = "Their trains count as running; write Mo-Fr, 12345 or YYYY-MM-DD."
    findings.warn_of(f"Days in {file} that cannot be read", map(quoted, unread), remedy)
    day = choose_day({(schedule, 0) for schedule in schedules}, request, "date", file, findings)
    if day and day.isoweekday() > 5 and any(row["days"] == "SO" for row in firsts):
        findings.warn(f"In {file}, SO was read as Sunday.", "If it is Saturdays only, write Sat.")
    if wanted and not any(schedules):
        findings.note("assumed", f"{file} has no dates, so all of its trains run on {wanted}.")
    sets_out = {
        schedule: frozenset(n for n in range(_MOST_DAYS) if runs_on(schedule, day, n))
        if day
        else None
        for schedule in set(schedules)
    }
    trips = [
        _trip(t, file, sets_out[schedule]) for t, schedule in zip(trains, schedules, strict=True)
    ]
    trips = with_services(trips, (train.about for train in trains))
    kept = {trip: row for trip, row in zip(trips, firsts, strict=True) if trip.is_of_the_day}
    for trip, train in zip(trips, trains, strict=True):
        table.account.count(USED if trip in kept else "of trains of other days", len(train.rows))
    if others := len(trips) - len(kept):
        findings.note("left out", f"{count(others, 'train')} of {file} not running on {day}.")
    warn_of_twelve_hours((row.at("departure") for row in kept.values()), file, findings)
    return list(kept)


def _schedule(row: Row, parse: Parser, unread: dict[str, None]) -> Schedule:
    by_time = (
        side_schedule for side in SIDES[::-1] if (side_schedule := dated_by_time(row, side, parse))
    )
    return (not row["date"] and next(by_time, ())) or schedule_of(row, parse, unread)


def _trip(train: Written, file: str, sets_out: frozenset[int] | None) -> Trip:
    """A row with no station is a fault of its train."""
    rows, stops = train.rows, tuple([stop for stop in train.stops if stop is not None])
    if len(stops) < len(rows):
        rows = [row for row, stop in zip(rows, train.stops, strict=True) if stop is not None]
    faults = tuple([fault for row in train.rows if row.held for fault in row.held])
    readers = partial(read_visits, rows), partial(read_clock, rows)
    return Trip(cells.as_typed(train.name), stops, *readers, file, faults, sets_out=sets_out)
