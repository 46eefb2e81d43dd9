"""Times that a table gives in UTC, or with an offset from it, become those of --time-zone."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

from ahsync.exchange.read.dates import date_reader, day_of_row
from ahsync.exchange.request import Request
from ahsync.tables.findings import Advice, ChoiceError, ask, quoted, suggestion
from ahsync.tables.fits import by_zone
from ahsync.tables.headers import says_local, says_utc, zoneless_key
from ahsync.tables.input_table import TIME_FIELDS, InputTable
from ahsync.tables.midnight import HOUR
from ahsync.tables.rows import Row
from ahsync.tables.table import Hints
from ahsync.tables.times import Time, parse_time


def to_one_zone(table: InputTable, request: Request, hints: Hints) -> None:
    """Days must be of their times' zone, so all are read in UTC if one must be, or is asked to."""
    days, times = (
        [n for n in field_names if n in table] for field_names in (("date", "days"), TIME_FIELDS)
    )
    is_utc = any(says_utc(table.heading(name)) for name in days + times)
    if not (is_utc or (request.text("time-zone") and any(map(says_utc, table.header)))):
        return
    for name in {*times, *days} - hints.columns.keys():
        twins = [h for h in table.header if zoneless_key(h) == zoneless_key(table.heading(name))]
        twin = min(twins, key=by_zone)
        if by_zone(twin) < by_zone(table.heading(name)) and (says_utc(twin) or name in days):
            table.places[name] = table.header.index(twin)
    in_utc = any(says_utc(table.heading(name)) for name in times)
    if any((says_local if in_utc else says_utc)(table.heading(name)) for name in days):
        message = f"In {table.grid.place}, only one of the day and the time is UTC, so some rows"
        table.findings.warn(f"{message} may be a day off.", "Give both in one time zone.")


def in_local_time(rows: list[Row], request: Request, table: InputTable) -> list[Row]:
    """In doubt, the zone is asked for."""
    headers = {name: table.heading(name) for name in TIME_FIELDS if name in table}
    headed = {name for name, text in headers.items() if says_utc(text)}
    if not request.text("time-zone"):
        marked = (t for t in map(parse_time, table.time_texts) if t.error and t.utc is not None)
        signs = [headers[name] for name in sorted(headed)] or sorted(time.text for time in marked)
        if rows and signs:
            message = f"Its times may be UTC, as {quoted(signs[0])} says, and not local."
            raise _question(message, table.grid.place)
        return rows
    zone, parse = _zone(request.text("time-zone")), date_reader(rows, request, table)
    local = []
    for row in rows:
        days = {name: day_of_row(row, name, parse) for name in headers}
        for name, day in days.items():
            time = row.at(name)
            seconds = time.seconds if time.utc is None and name in headed else time.utc
            row = row if seconds is None else _converted(row, name, seconds, day, zone, request)
        local.append(row)
    return local


def _converted(
    row: Row, name: str, seconds: int, own_day: date | None, zone: ZoneInfo, request: Request
) -> Row:
    findings, place = row.table.findings, row.table.grid.place
    day = own_day or request.date("flight-date") or request.date("date")
    if day is None or not date.min.year < day.year < date.max.year:
        remedy = Advice("Give {date}, or write the date before the time.")
        row.problem(f"The offset of {zone.key} from UTC depends on the date.", remedy)
        return row.timed({name: Time(seconds=0)})
    midnight = datetime(day.year, day.month, day.day, tzinfo=UTC)
    local = (midnight + timedelta(seconds=seconds)).astimezone(zone)
    time = Time(row.at(name).text, HOUR * local.hour + 60 * local.minute + local.second)
    findings.used.add("time-zone")
    findings.note("assumed", f"The times of {place} were converted to {zone.key}.")
    if own_day:
        return row.changed({"date": ""}).timed({name: time._replace(date=str(local.date()))})
    findings.used.add("flight-date" if request.text("flight-date") else "date")
    if local.date() != day and "days" in row.table:
        message = f"Some times of {place} fall on another day in {zone.key} than in UTC."
        findings.warn(message, "Their days of the week were taken as local.")
    return row.timed({name: time})


def _zone(name: str) -> ZoneInfo:
    known = {zone.casefold(): zone for zone in available_timezones()}
    if name.casefold() not in known:
        hint = suggestion(name, sorted(known.values()))
        raise _question(Advice("{time-zone} cannot be {}", f"{quoted(name)}. {hint}".strip()), None)
    return ZoneInfo(known[name.casefold()])


def _question(message: str, file: str | None) -> ChoiceError:
    remedy = Advice("Give {time-zone} with the airport's, as Europe/Lisbon. UTC keeps the times.")
    places = sorted(z for z in available_timezones() if "/" in z and not z.startswith("Etc/"))
    question = "The times may be UTC. Which time zone is the airport in?"
    return ask("time-zone", question, ["UTC", *places], message, remedy, file)
