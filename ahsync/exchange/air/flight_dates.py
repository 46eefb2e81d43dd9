"""The days on which a row of a flight list operates, and the day on which it lands."""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time, timedelta

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.airports import airport_zone
from ahsync.exchange.dates import EVERY_DAY, Days, ticked_days
from ahsync.tables import cells
from ahsync.tables.findings import count
from ahsync.tables.rows import Row, Table

_DATE_PARTS = ("year", "month", "day")
# Flying west, the clock seldom goes back by more than this.
_MOST_TIME_ZONES = 3 * 60


def date_texts(row: Row) -> Iterator[str]:
    yield from (row[name] for name in ("date", "valid_from", "valid_to"))
    yield from (cells.date_before(row[name]) for name in ("departure", "arrival", "time"))


def warn_of_frequencies(table: Table, rows: list[Row]) -> None:
    header = table.header[table.places["days"]] if "days" in table else ""
    if cells.fold(header) == "frequency" and all(len(row["days"]) < 2 for row in rows):
        message = f"{header} was read as the day of the week, with Monday as 1. If it counts"
        table.findings.note("warning", f"{message} flights, give --flight-column days=")


def around(day: date, rows: list[Row], parse: Callable[[str], date]) -> list[Row]:
    """Spare reading a year's rows in full: keep a day's, and those that may land on it."""
    keys = (tuple(row[name] for name in ("date", *_DATE_PARTS)) for row in rows)
    known: dict[tuple[str, ...], Days] = {}
    kept = []
    for key, row in zip(keys, rows, strict=True):
        if key not in known:
            known[key] = days_of(Row(row.table, row.number, row.texts, held=[]), parse)
        days = known[key]
        if not any(key) or days.first != days.last or abs((day - days.first).days) <= 2:
            kept.append(row)
    if Days(day, day) not in known.values():
        return rows
    if others := len(rows) - len(kept):
        message = f"{count(others, 'row')} of {rows[0].table.grid.place} for other dates."
        rows[0].table.findings.note("left out", message)
    return kept


def days_to_land(way: tuple[str, str], days: Days, leaves: int, lands: int) -> int | None:
    """How many days after it leaves a flight lands, if its airports' time zones are known."""
    start, end = map(airport_zone, way)
    if not (start and end):
        return None
    day = days.first if date.min.year < days.first.year < date.max.year else date.today()
    take_off = (datetime.combine(day, time(), start) + timedelta(minutes=leaves)).astimezone(end)
    return (take_off.date() - day).days + (lands < 60 * take_off.hour + take_off.minute)


def guess_days_to_land(leaves: int, lands: int) -> int:
    return leaves // MINUTES_PER_DAY + (lands < leaves % MINUTES_PER_DAY - _MOST_TIME_ZONES)


def days_of(row: Row, parse: Callable[[str], date]) -> Days:
    day = row.read("date", parse)
    if not day and all(row[part] for part in _DATE_PARTS):
        try:
            day = cells.day("-".join(row[part].removesuffix(".0") for part in _DATE_PARTS))
        except cells.CellError:
            row.problem("Its year, month and day are no date.", "Correct them.")
    if day:
        return Days(day, day)
    pattern = "days" if "days" in row.table or "month" in row.table else "day"
    first, last = row.read("valid_from", parse), row.read("valid_to", parse)
    weekdays = row.read(pattern, cells.weekdays) or ticked_days(row)
    dated = any(map(cells.date_before, (row["departure"], row["arrival"], row["time"])))
    if "date" in row.table and not (weekdays or first or last or dated or row.faulty):
        row.table.findings.note("assumed", "A flight with no date is taken to operate every day.")
    return Days(first or date.min, last or date.max, weekdays or EVERY_DAY)
