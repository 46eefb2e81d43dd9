"""A table of flights: for one day, many dates or a weekly pattern, or as the US BTS has it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.air.listing import EVERY_DAY, Days, Listing
from ahsync.exchange.dates import date_reader, day_of_time
from ahsync.exchange.request import Request, Source
from ahsync.storage.case import flights
from ahsync.tables import cells, headers
from ahsync.tables.findings import Findings, count, some
from ahsync.tables.table import Hints, Row, Table, column_error, read_table

_ALIASES = flights.ALIASES | {
    "departure": headers.SCHEDULED_DEPARTURE,
    "arrival": headers.SCHEDULED_ARRIVAL,
    "time": "scheduled scheduled_time 时间 计划时间",
    "direction": "arr_dep dep_arr a_d d_a 进出港 进离港",
    "carrier": "carrier_code airline_code reporting_airline op_unique_carrier op_carrier "
    "unique_carrier > airline 航空公司 航司",
    "date": "flight_date fl_date 日期 航班日期",
    "year": "年",
    "month": "月",
    "day": "day_of_month 日",
    "days": "weekdays days_of_week days_of_operation operating_days frequency 班期 "
    "> weekday day_of_week 星期",
    "valid_from": "start_date effective_from effective_date period_from 开始日期",
    "valid_to": "valid_until end_date effective_to discontinue_date period_to 结束日期",
    "operated_by": "operating_flight operated_as codeshare_of master_flight 主飞航班 主航班 "
    "实际承运航班 > operating_carrier operating_airline 实际承运 > same_times_as",
    "via": "stopover stopovers 经停 经停城市 经停站",
    "codeshare": "codeshares is_codeshare codeshare_status 共享 共享航班 代码共享 是否共享",
    "delay": "dep_delay departure_delay",
    **{
        day: f"{day[:3]} {day[:2]} 周{chinese} 星期{chinese}"
        for day, chinese in zip(cells.WEEK, "一二三四五六日", strict=True)
    },
}
_COLUMNS = headers.Columns(("flight",), tuple(_ALIASES)[1:], _ALIASES)
_NUMBER = re.compile(r"(?:[A-Z]{2,3}|[A-Z]\d|\d[A-Z]) ?\d{1,4}[A-Z]?", re.IGNORECASE)
_DATE_PARTS = ("year", "month", "day")
_ARRIVING = {"a", "arr", "arrival", "arrivals", "in", "inbound", "进港", "到达", "进"}
_LEAVING = {"d", "dep", "departure", "departures", "out", "outbound", "出港", "离港", "出发", "出"}
_DIRECT = {"direct", "nonstop", "non-stop", "0", "直飞"}
_SHARED = {"1", "y", "yes", "true", "x", "*", "是", "共享", "codeshare", "iscodeshared"}
# Flying west, the clock goes back by less than this; a larger step back is the next day.
_MOST_TIME_ZONES = 3 * 60


def read_list(
    source: Source, request: Request, hints: Hints, only_arrivals: bool, findings: Findings
) -> list[Listing]:
    table = read_table(*source, _COLUMNS, findings, hints)
    sides = _sides(table, hints, only_arrivals)
    rows = list(table)
    parse = date_reader((text for row in rows for text in _dates(row)), request, source.name)
    _warn_of_frequencies(table, rows)
    if day := request.date("flight-date") or request.date("date"):
        rows = _around(day, rows, parse)
    listings, untimed = [], []
    for row in rows:
        found = list(_listings(row, sides, parse))
        listings += found
        if not found and not row.faulty:
            untimed.append(row.number)
    if untimed:
        message = f"{count(len(untimed), 'row')} of {source.name} with no scheduled time"
        findings.note("left out", f"{message}: {some(untimed)}.")
    headed = {name: table.header[place] for name, place in table.places.items()}
    if used := [
        f"{text} is the {name}" for name, text in headed.items() if cells.fold(text) != name
    ]:
        findings.note("assumed", f"In {source.name}, {some(used, 20)}.")
    table.note_unused_columns()
    return listings


def _dates(row: Row) -> Iterator[str]:
    yield from (row[name] for name in ("date", "valid_from", "valid_to"))
    yield from (cells.date_before(row[name]) for name in ("departure", "arrival", "time"))


def _warn_of_frequencies(table: Table, rows: list[Row]) -> None:
    header = table.header[table.places["days"]] if "days" in table else ""
    if cells.fold(header) == "frequency" and all(len(row["days"]) < 2 for row in rows):
        message = f"{header} was read as the day of the week, with Monday as 1. If it counts"
        table.findings.note("warning", f"{message} flights, give --flight-column days=")


def _around(day: date, rows: list[Row], parse: Callable[[str], date]) -> list[Row]:
    """Spare reading a year's rows in full: keep a day's, and those that may land on it."""
    keys = (tuple(row[name] for name in ("date", *_DATE_PARTS)) for row in rows)
    known: dict[tuple[str, ...], Days] = {}
    kept = []
    for key, row in zip(keys, rows, strict=True):
        days = known.get(key) or known.setdefault(key, _days(row, parse))
        if not any(key) or days.first != days.last or days.has(day) or days.has(day, later=1):
            kept.append(row)
    if Days(day, day) not in known.values():
        return rows
    if others := len(rows) - len(kept):
        message = f"{count(others, 'row')} of {rows[0].table.grid.place} for other dates."
        rows[0].table.findings.note("left out", message)
    return kept


def _sides(table: Table, hints: Hints, only_arrivals: bool) -> list[bool]:
    """Whether the rows give departures (False), arrivals (True) or both. Asks if neither."""

    def has(arriving: bool) -> bool:
        _, when, where = flights.ARRIVING if arriving else flights.DEPARTING
        either = "direction" in table and ("origin" in table or "destination" in table)
        return (when in table or "time" in table) and (where in table or either)

    if "departure" in table and "delay" in table and "departure" not in hints.columns:
        actual = headers.header_key(table.header[table.places["departure"]]) == "deptime"
        if actual:  # beside dep_delay, dep_time is when the flight really left
            places = {name: p for name, p in table.places.items() if name != "departure"}
            raise column_error(replace(table, places=places), "departure", [], hints, "scheduled ")
    sides = [side for side in ([True] if only_arrivals else [False, True]) if has(side)]
    if not only_arrivals and not has(False) and ("destination" in table or "departure" in table):
        sides = []  # more likely a column that we do not know than a list of arrivals alone
    if not sides:
        _, when, where = flights.ARRIVING if only_arrivals else flights.DEPARTING
        raise column_error(table, where if when in table or "time" in table else when, [], hints)
    return sides


def _listings(row: Row, sides: list[bool], parse: Callable[[str], date]) -> Iterator[Listing]:
    direction = row.read("direction", _is_arriving)
    if direction is not None:
        sides = [direction] if direction in sides else []
    elif len(sides) > 1 and "arrival" not in row.table:
        sides = [False]
    name, *partners = _names(row)
    days, weight = _days(row, parse), row.weight()
    operator, station = _operator(row, name), row.name("station", needed=False) or None
    leaves = row.time("departure")
    for arriving in sides:
        _, when, where = flights.ARRIVING if arriving else flights.DEPARTING
        other = "destination" if arriving else "origin"
        time = row.time(when := when if row[when] else "time")
        if time is None:
            continue
        if direction is not None and not row[where]:  # one column for the place, either way
            where, other = other, where
        later, own_days = 0, days
        if day := day_of_time(row, when, parse):
            own_days = Days(day, day)
        elif arriving and time >= MINUTES_PER_DAY and leaves is not None:
            later, time = divmod(time, MINUTES_PER_DAY)
        elif arriving and leaves is not None and time < leaves - _MOST_TIME_ZONES:
            later = 1
        cities = tuple(dict.fromkeys([*_stopovers(row), row.name(where)]))
        airport = row.name(other, needed=False)
        where_and_when = name, time, cities, arriving, airport, own_days, later
        yield Listing(*where_and_when, operator, weight, station, row, tuple(partners))


def _stopovers(row: Row) -> list[str]:
    cities = re.split(r" ?[/;、] ?", row.name("via", needed=False))
    return [
        city for city in cities if not cells.is_nothing(city) and cells.fold(city) not in _DIRECT
    ]


def _is_arriving(text: str) -> bool:
    if cells.fold(text) not in _ARRIVING | _LEAVING:
        raise cells.CellError("Write A for an arrival or D for a departure.")
    return cells.fold(text) in _ARRIVING


def _names(row: Row) -> list[str]:
    """The flight's name, then those of the codeshares that its row lists."""
    name = row.name("flight").removesuffix(".0")
    if re.fullmatch(r"\d{1,4}[A-Z]?", name) and (carrier := row.name("carrier", needed=False)):
        name = cells.fold(carrier).upper() + name if len(carrier) <= 3 else f"{carrier} {name}"
    parts = re.split(r" ?[/,;、|] ?", name)
    names = parts if all(map(_NUMBER.fullmatch, parts)) else [name]
    return list(dict.fromkeys(names + _NUMBER.findall(row["codeshare"][:1000])))


def _operator(row: Row, name: str) -> str:
    named = _NUMBER.search(row["operated_by"][:1000])
    if named and named[0].replace(" ", "").upper() != name.replace(" ", "").upper():
        return named[0]
    if re.fullmatch("[A-Z0-9]{2}", airline := row["operated_by"]) and not name.startswith(airline):
        return airline
    return "?" if cells.fold(row["codeshare"]) in _SHARED else ""


def _days(row: Row, parse: Callable[[str], date]) -> Days:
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
    weekdays = row.read(pattern, cells.weekdays) or _ticked(row)
    if "date" in row.table and not (weekdays or first or last or row.faulty):
        row.table.findings.note("assumed", "A flight with no date is taken to operate every day.")
    return Days(first or date.min, last or date.max, weekdays or EVERY_DAY)


def _ticked(row: Row) -> frozenset[int]:
    """The days of a table with a column for each."""
    if not any(day in row.table for day in cells.WEEK):
        return frozenset()
    days = frozenset(k for k, day in enumerate(cells.WEEK, 1) if row.read(day, _is_tick))
    if not days and not row.faulty:
        row.problem("No day of the week is marked.", "Mark one, or delete the row.")
    return days


def _is_tick(text: str) -> bool:
    return text in set("234567✓✔√●•*") or cells.switch(text)
