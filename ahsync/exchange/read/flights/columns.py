"""Which columns of a flight list hold what: by their headers, and in doubt by their values."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

from ahsync.exchange.airports import airport_key, airport_point, is_icao
from ahsync.exchange.read.dates import find_week
from ahsync.storage.case import flights
from ahsync.tables import cells, fits, headers, words
from ahsync.tables.findings import ChoiceError, Findings, quoted
from ahsync.tables.grid import Grid, Numbered, cell
from ahsync.tables.input_table import InputTable
from ahsync.tables.table import Hints, choose_sheet, column_doubt, find_header, find_table


def _numbers(sides: str) -> str:
    """The headers of one of a turnaround's two flight numbers."""
    numbers = "flight flight_no flight_number flt flt_no 航班 航班号"
    return f"{headers.joined(sides, numbers)} {headers.joined(numbers, sides)}"


_ALIASES = flights.ALIASES | {
    "flight": f"{headers.FLIGHT} > outbound {_numbers(words.OUTBOUND)}",
    "inbound": _numbers(words.INBOUND),
    "departure": headers.SCHEDULED_DEPARTURE,
    "arrival": headers.SCHEDULED_ARRIVAL,
    "time": "scheduled scheduled_time 时间 计划时间 > local_time",
    "direction": "arr_dep dep_arr a_d d_a 进出港 进离港",
    "carrier": "carrier_code airline_code reporting_airline marketing_airline_network "
    "mkt_unique_carrier > mkt_carrier marketing_carrier marketing_airline > op_unique_carrier "
    "unique_carrier > op_carrier > airline 航空公司 航司",
    "date": "flight_date fl_date 日期 航班日期 > datum "
    + headers.joined(words.OUTBOUND, words.DATE),
    "arrival_date": headers.joined(words.INBOUND, words.DATE),
    "year": "年",
    "month": "月",
    "day": "day_of_month 日",
    "days": "weekdays days_of_week days_of_operation operating_days op_days frequency 班期 "
    "> weekday day_of_week 星期",
    "valid_from": f"{headers.VALID_FROM} > from",
    "valid_to": f"{headers.VALID_TO} > to",
    "operated_by": "operating_flight operated_as codeshare_of master_flight 主飞航班 主航班 "
    "实际承运航班 > operating_carrier operating_airline 实际承运 > op_unique_carrier "
    "> op_carrier > same_times_as",
    "operating_number": "flight_number_operating_airline op_carrier_fl_num",
    "via": "stopover stopovers 经停 经停城市 经停站",
    "codeshare": "codeshares is_codeshare codeshare_status 共享 共享航班 代码共享 是否共享",
    "delay": "dep_delay departure_delay",
    **headers.WEEKDAYS,
}
_TIMES = ("departure", "arrival", "time")
_FITS: dict[str, headers.Rating] = {
    "flight": fits.as_flight,
    **dict.fromkeys(_TIMES, fits.as_time),
    **dict.fromkeys(("date", "arrival_date", "days"), fits.by_zone),
    **dict.fromkeys(("origin", "destination"), fits.as_place),
    **dict.fromkeys(("valid_from", "valid_to"), fits.as_period),
}
COLUMNS = headers.Columns(("flight",), tuple(_ALIASES)[1:], _ALIASES, fit=_FITS, sign=fits.SIGNS)
INBOUND, OUTBOUND = {"a", *words.INBOUND.split()}, {"d", *words.OUTBOUND.split()}
_PART_OF_AIRPORT = "(?i)term|gate|concourse|pier|hall|zone"
ARRIVALS = re.compile(r"(?i)(?!.*(depart|出)).*(arrivals|arriving|inbound|进港|到达航班)")
_EITHER_END = set(map(headers.header_key, headers.EITHER_END.split()))
_AIRLINE = re.compile(words.AIRLINE)
_SAMPLE = 50_000  # rows


def find_lists(grids: list[Grid], hints: Hints, findings: Findings) -> list[InputTable]:
    """The table of flights; or two, where departures and arrivals stand side by side."""
    grid = choose_sheet(
        grids, lambda sheet: find_header(sheet, COLUMNS, hints).share, findings, hints
    )
    parts = [grid] if hints.columns else _side_by_side(grid)
    tables = [find_table([part], COLUMNS, findings, hints) for part in parts]
    for table in tables:
        _find_airports(table, hints)
        _find_carrier(table, hints)
        _find_direction(table, hints)
        _find_arrivals(table, hints)
        _warn_of_local_time(table, hints)
        _prefer_scheduled(table, hints)
        find_week(table)
    return tables


def _side_by_side(grid: Grid) -> list[Grid]:
    """Two lists, if each part of the header has a flight and a time. A lone date serves both."""
    header = find_header(grid, COLUMNS).texts
    keys, numbers = list(map(headers.header_key, header)), COLUMNS.candidates("flight", header)
    if len(numbers) != 2 or keys[numbers[0]] != keys[numbers[1]]:
        return [grid]
    between = range(numbers[0] + 1, numbers[1] + 1)
    cut = next(k for k in between if not keys[k] or keys[k] in keys[: numbers[0] + 1])
    parts = [list(range(cut)), list(range(cut, len(header)))]
    if not all(COLUMNS.named([header[k] for k in part]) & {*_TIMES} for part in parts):
        return [grid]
    for name in ("date", "days", "valid_from", "valid_to", *words.WEEK):
        found = [k for k in COLUMNS.candidates(name, header) if keys[k] not in ("from", "to")]
        if len(found) == 1:
            parts[found[0] < cut] += found

    def lines(part: list[int]) -> Iterator[Numbered]:
        part_lines = ((number, [cell(texts, k) for k in part]) for number, texts in grid.lines())
        return (line for line in part_lines if any(line[1]))

    return [replace(grid, lines=partial(lines, part)) for part in parts]


def _find_airports(table: InputTable, hints: Hints) -> None:
    """A column of airports' codes is the origin or the destination, whatever its header."""
    lacking = [n for n in ("origin", "destination") if n not in (*table.places, *hints.columns)]
    if not lacking:
        return
    samples = {k: table.sample(k) for k in range(len(table.header))}
    free = {k: values for k, values in samples.items() if k not in table.places.values() and values}
    codes = [
        place
        for place, values in free.items()
        if fits.are_airports(values)
        and 2 * sum(map(bool, map(airport_point, values))) >= len(values)
    ] or [place for place, values in free.items() if all(map(is_icao, set(values)))]
    said = [set(re.findall(r"[^\W_]+", cells.fold(text))) for text in table.header]
    sided = [k for k in free if len(table.header[k]) > 1 and words.side_of(table.header[k])]
    named = [k for k in sided if lacking[1:] and not re.search(r"\d", "".join(free[k]))]
    for name in lacking:
        # The airport of departure is the origin. Beside STD, so are names under Departure.
        sides = OUTBOUND if name == "origin" else INBOUND
        candidates = [k for k in codes if said[k] & sides] or [k for k in named if said[k] & sides]
        if len(candidates) == 1:
            table.places[name] = candidates[0]
    if len(lacking) == len(codes) == 2 and not set(codes) & set(table.places.values()):
        table.places.update(zip(lacking, codes, strict=True))
        first, second = (quoted(table.header[place]) for place in codes)
        message = f"In {table.grid.place}, {first} was read as the origin, and {second} as the"
        remedy = "If it is the other way round, give {} origin={}."
        table.findings.warn(f"{message} destination.", remedy, hints.option("column"), codes[1] + 1)


def _find_arrivals(table: InputTable, hints: Hints) -> None:
    """Under the title Arrivals, or beside a time of arrival alone, a City is the origin."""
    is_either = headers.header_key(table.heading("destination")) in _EITHER_END
    is_settled = {"origin", "departure", "direction"} & {*table.places} or hints.columns
    if is_either and not is_settled:
        above = (" ".join(texts) for row, texts in table.grid.top if row < table.header_row)
        remarks = " ".join(table.grid.remarks)  # departures may follow below
        is_titled = any(map(ARRIVALS.match, above)) and ARRIVALS.match(remarks)
        if is_titled or ("arrival" in table and "time" not in table):
            table.places["origin"] = table.places.pop("destination")


def _find_carrier(table: InputTable, hints: Hints) -> None:
    """Bare numbers belong to the airlines' codes just before them, whatever their header."""
    place = table.places["flight"] - 1
    is_free = place >= 0 and place not in table.places.values() and "carrier" not in hints.columns
    codes, numbers = (table.sample(k) if is_free else [] for k in (place, place + 1))
    are_airlines = codes and all(_AIRLINE.fullmatch(airport_key(code)) for code in codes)
    is_a_place = re.search(f"{_PART_OF_AIRPORT}|stand|country|state", table.header[place])
    if are_airlines and not (is_a_place or fits.as_flight("", numbers)):
        table.places.setdefault("carrier", place)


def _find_direction(table: InputTable, hints: Hints) -> None:
    """Beside one time for each row, a column of Arrival and Departure needs no known header."""
    if "time" not in table or "direction" in (*table.places, *hints.columns):
        return
    lines = islice(table.grid.lines(), _SAMPLE)
    rows = [texts for number, texts in lines if number > table.header_row and texts != table.header]
    for place, header in enumerate(table.header):
        if place not in table.places.values() and not re.search(_PART_OF_AIRPORT, header):
            marks = {cells.fold(cell(texts, place)) for texts in rows} - {""}
            is_telling = marks & INBOUND and (marks & OUTBOUND or marks != {"a"})
            if is_telling and marks <= INBOUND | OUTBOUND:
                table.places.setdefault("direction", place)


def _warn_of_local_time(table: InputTable, hints: Hints) -> None:
    if "departure" in table and headers.says_local(table.heading("time")):
        read, other = (quoted(table.heading(name)) for name in ("departure", "time"))
        message = f"In {table.grid.place}, {read} was read, and not {other}."
        remedy = "If it is UTC, give {} departure={}."
        table.findings.warn(message, remedy, hints.option("column"), table.places["time"] + 1)


def _prefer_scheduled(table: InputTable, hints: Hints) -> None:
    """Beside a column such as Scheduled, a plain Departure is when the flight really left."""
    fields = [when for when in _TIMES if when in table]
    is_board = "direction" in table  # a row is of one side, so one column can serve both
    taken = () if is_board else [table.places[when] for when in fields if when != "time"]
    rivals = {
        when: [place for place in table.scheduled_beside(when) if place not in taken]
        for when in fields
        if when not in hints.columns
    }
    claims = Counter(k for when, places in rivals.items() if when != "time" for k in places)
    for when, places in rivals.items():
        if places[1:] or (places and claims[places[0]] > 1 and not is_board):
            raise ChoiceError([column_doubt(table, when, [table.places[when], *places], hints)])
        for place in places:
            read, other = (quoted(table.header[k]) for k in (place, table.places[when]))
            message = f"In {table.grid.place}, {read} was read as the {when}, and not {other}."
            answer = hints.option("column"), when, table.places[when] + 1
            table.findings.warn(message, "If that is wrong, give {} {}={}.", *answer)
            table.places[when] = place


def sides_of(table: InputTable, hints: Hints, only_arrivals: bool) -> list[bool]:
    """Whether the rows give departures (False), arrivals (True) or both. Asks if neither."""

    def has(arriving: bool) -> bool:
        _, when, where = flights.ARRIVING if arriving else flights.DEPARTING
        either = "direction" in table and ("origin" in table or "destination" in table)
        return (when in table or "time" in table) and (where in table or either)

    # Beside dep_delay, dep_time is when the flight really left.
    is_actual = "delay" in table and headers.header_key(table.heading("departure")) == "deptime"
    if is_actual and "departure" not in hints.columns:
        del table.places["departure"]
        raise ChoiceError([column_doubt(table, "departure", [], hints, "scheduled ")])
    sides = [side for side in ([True] if only_arrivals else [False, True]) if has(side)]
    if not only_arrivals and not has(False) and ("destination" in table or "departure" in table):
        sides = []  # more likely a column that we do not know than a list of arrivals alone
    if not sides:
        _, when, where = flights.ARRIVING if only_arrivals else flights.DEPARTING
        needed = [where] if "time" in table else [when, where]
        lacking = [name for name in needed if name not in table]
        raise ChoiceError(column_doubt(table, name, [], hints) for name in lacking)
    return sides
