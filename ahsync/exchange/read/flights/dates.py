"""The days on which a row of a flight list operates, and the day on which it lands."""

from datetime import date, datetime, time, timedelta

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.airports import airport_point, airport_zone
from ahsync.exchange.network import great_circle
from ahsync.exchange.read.dates import DATE_PARTS, Parser, schedule_of
from ahsync.exchange.read.days import Days, Schedule
from ahsync.tables import cells
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row

# No flight takes longer than these minutes, and its distance at these km a minute.
_STOPOVERS, _SLOWEST = 6 * 60, 10


def settle_days(table: InputTable, rows: list[Row]) -> None:
    """A lone `day` is that of the week. Warn if it may be none, or if the dates are incomplete."""
    field, place = "days", table.grid.place
    if "day" in table and "days" not in table and "month" not in table:
        table.places["days"] = table.places[field := "day"]
    header = table.heading("days")
    digits = {row["days"] for row in rows} - {""}
    is_vague = all(text.isdigit() and int(text[:3]) < 32 for text in digits)
    if cells.fold(header) in ("frequency", "day") and digits and is_vague and "date" not in table:
        message = f"{header} was read as the day of the week, with Monday as 1."
        table.findings.warn(message, "If it is none, give {flight-column} {}=", field)
    is_yearless = "month" in table and "year" not in table and "date" not in table
    if is_yearless and len({(row["month"], row["day"]) for row in rows}) > 1:
        message = f"The months and days of {place} were not read, as it has no year."
        table.findings.warn(message, "Add a column year.")


def around(day: date, rows: list[Row], parse: Parser) -> list[Row]:
    """Spare reading a year's rows in full: keep a day's, and those that may land on it."""
    keys = (tuple(row[name] for name in ("date", *DATE_PARTS)) for row in rows)
    known: dict[tuple[str, ...], Schedule] = {}
    kept = []
    for key, row in zip(keys, rows, strict=True):
        if key not in known:
            known[key] = schedule_of(row.afresh(), parse)
        far = (d.first == d.last and abs((day - d.first).days) > 2 for d in known[key])
        if not (any(key) and known[key] and all(far)):
            kept.append(row)
    if (Days(day, day),) not in known.values():
        return rows
    return kept


def days_to_land(way: tuple[str, str], days: Schedule, leaves: int, lands: int) -> int | None:
    """How many days after it leaves a flight lands, if its airports' time zones are known."""
    (start, end), (here, there) = map(airport_zone, way), map(airport_point, way)
    if not (start and end and here and there):
        return None
    day = days[0].first if days and date.min.year < days[0].first.year < 9999 else date.today()
    take_off = (datetime.combine(day, time(), start) + timedelta(minutes=leaves)).astimezone(end)
    days_on, minutes = divmod(lands - 60 * take_off.hour - take_off.minute, MINUTES_PER_DAY)
    if minutes > _STOPOVERS + great_circle(here, there) / _SLOWEST:
        return None  # so a city's name only looks like another airport's code
    return (take_off.date() - day).days - days_on
