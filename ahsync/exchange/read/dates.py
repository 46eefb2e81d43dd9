"""The dates and the days of the week in a table's rows."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from itertools import count

from ahsync.exchange.read.days import Days, Schedule
from ahsync.exchange.request import Request
from ahsync.tables import cells
from ahsync.tables.findings import Advice, ask, quoted
from ahsync.tables.input_table import TIME_FIELDS, InputTable
from ahsync.tables.rows import Row
from ahsync.tables.words import WEEK

_ORDERS = ("dmy", "mdy")
_UNTIL = re.compile(r" ?(-|–|~|\.\.|to|until|至|到) ?")
DATE_PARTS = ("year", "month", "day")
_DAY_FIELDS = {"date", "month", "days", "valid_from", "valid_to", *WEEK}

Parser = Callable[[str], date]


def schedule_of(row: Row, parse: Parser, unread: dict[str, None] | None = None) -> Schedule:
    """By a row's date, or else by its days and their period.

    A row whose date is at fault runs every day, so that the fault is told. Days that cannot be read
    are such a fault, unless they are to be listed as `unread`.
    """
    if _DAY_FIELDS.isdisjoint(row.table.places):
        return ()
    if dated := row.read("date", partial(_read_dates, parse=parse)):
        return dated
    if "month" in row.table and all(row[part] for part in DATE_PARTS):
        if day := cells.attempt(cells.day, _from_parts(row)):
            return (Days(day, day),)
        row.problem("Its year, month and day are no date.", "Correct them.")
    days_row = row if unread is None else row.afresh()
    schedule = days_row.read("days", partial(read_days, parse=parse)) or ()
    if unread is not None and days_row.faulty:
        schedule, unread[row["days"]] = (Days(),), None
    is_ticked = any(row[day] for day in WEEK) or (unread is None and not schedule)
    if not schedule and is_ticked and (ticked := _ticked_days(row)):
        schedule = (Days(weekdays=ticked),)
    first, last = row.read("valid_from", parse), row.read("valid_to", parse)
    return tuple(
        Days(max(days.first, first or date.min), min(days.last, last or date.max), days.weekdays)
        for days in schedule or (Days(),) * bool(first or last)
    )


def find_week(table: InputTable) -> None:
    """Seven columns in a row may head the days by letters or numbers, which alone say nothing."""
    initials = "".join(text.casefold() if len(text) == 1 else " " for text in table.header)
    if found := re.search("mtwtfss|mdmdfss|1234567|一二三四五六日", initials):
        table.places.update(zip(WEEK, count(found.start()), strict=False))


def _read_dates(text: str, parse: Parser) -> Schedule:
    with suppress(cells.CellError):
        return read_days(text, parse)
    return (Days(day := parse(text), day),)


def read_days(text: str, parse: Parser) -> Schedule:
    """Days of the week, a date, or a list of dates and periods."""
    if len(dates := cells.dates_in(text)) < 2:
        try:
            return (Days(weekdays=cells.weekdays("" if dates else text)),)
        except cells.CellError:
            if not (dates or re.match(r"[4-6]\d{4}\b", text)):  # a spreadsheet's number for a date
                raise
        return (Days(day := parse(text), day),)
    found: list[Days] = []
    *joints, rest = cells.DATE.split(cells.fold(text))
    for joint, day in zip(joints, map(parse, dates), strict=True):
        if found and _UNTIL.fullmatch(joint) and found[-1].first <= day:
            found[-1] = Days(found[-1].first, day)
        elif (joint + rest).strip(" ,;|、"):
            raise cells.CellError("List dates with commas, and write a period as FIRST to LAST.")
        else:
            found.append(Days(day, day))
    return tuple(found)


def _ticked_days(row: Row) -> frozenset[int]:
    """The days of a table with a column for each."""
    if not any(day in row.table for day in WEEK):
        return frozenset()
    days = frozenset(k for k, day in enumerate(WEEK, 1) if row.read(day, _is_tick))
    if not days and not row.faulty:
        row.problem("No day of the week is marked.", "Mark one, or delete the row.")
    return days


def _is_tick(text: str) -> bool:
    return text in set("234567✓✔√●•*") or cells.switch(text)


def date_reader(rows: Sequence[Row], request: Request, table: InputTable) -> Parser:
    """A parser for the dates of these rows. If they do not show their order, the user is asked."""
    fields = ("date", "arrival_date", "days", "valid_from", "valid_to")
    written = [row[name] for name in fields if name in table for row in rows]
    written += [row.at(name).date for name in TIME_FIELDS if name in table for row in rows]
    texts = [day for text in dict.fromkeys(written) for day in cells.dates_in(text) or [text]]
    if order := request.text("date-order"):
        if any(re.match(r"\d\d?[-/.]\d\d?[-/.]\d", text) for text in texts):
            table.findings.used.add("date-order")
        return partial(cells.day, order=order)
    doubtful, possible = [], set(_ORDERS)
    for text in texts:
        try:
            cells.day(text)
            possible &= {order for order in _ORDERS if cells.attempt(cells.day, text, order)}
        except cells.DateOrderError:
            doubtful.append(text)
        except cells.CellError:
            continue  # its row reports it
    if doubtful and len(possible) != 1:
        message = f"In {quoted(doubtful[0])}, the day or the month could come first."
        remedy = Advice("Give {date-order} dmy or {date-order} mdy.")
        question = "Day first (dmy) or month first (mdy)?"
        raise ask("date-order", question, _ORDERS, message, remedy, table.grid.place)
    return partial(cells.day, order=min(possible) if doubtful else None)


def dated_by_time(row: Row, field: str, parse: Parser) -> Schedule:
    """By the date in a cell that holds both a date and a time."""
    if written := row.at(field).date:
        try:
            return (Days(day := parse(written), day),)
        except cells.CellError as error:
            row.problem(f"The {field} cannot be {quoted(row.at(field).text)}.", str(error))
    return ()


def day_of_row(row: Row, field: str, parse: Parser) -> date | None:
    """The date that goes with a time: the one before it, or else the row's. No fault is told."""
    return cells.attempt(parse, row.at(field).date or row["date"] or _from_parts(row))


def _from_parts(row: Row) -> str:
    return "-".join(row[part].removesuffix(".0") for part in DATE_PARTS)
