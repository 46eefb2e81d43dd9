"""A table of flights: for one day, many dates or a weekly pattern, or as the US BTS has it."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, pairwise

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.airports import airport_key, is_airport
from ahsync.exchange.read.dates import Parser, date_reader, dated_by_time, schedule_of
from ahsync.exchange.read.days import Days, Schedule
from ahsync.exchange.read.flights.columns import ARRIVALS, INBOUND, OUTBOUND, find_lists, sides_of
from ahsync.exchange.read.flights.dates import around, days_to_land, settle_days
from ahsync.exchange.read.flights.listing import (
    AWAY,
    OF_OTHER_DAYS,
    FlightList,
    Listing,
    Record,
    airport_error,
)
from ahsync.exchange.read.flights.service_types import passenger_flights
from ahsync.exchange.read.flights.turnarounds import split_turnarounds
from ahsync.exchange.read.unread import show_unread, warn_of_remarks, without_omitted
from ahsync.exchange.read.zones import in_local_time, to_one_zone
from ahsync.exchange.request import Request, Source
from ahsync.storage.case import flights
from ahsync.tables import cells, limits, words
from ahsync.tables.findings import Findings, count, quoted, some
from ahsync.tables.grid import read_grids
from ahsync.tables.halves import warn_of_twelve_hours
from ahsync.tables.input_table import TIME_FIELDS, InputTable
from ahsync.tables.midnight import days_in_the_air
from ahsync.tables.rows import Row
from ahsync.tables.table import Hints

_NUMBER = re.compile(words.FLIGHT_NUMBER, re.IGNORECASE)
_DIRECT = {"direct", "nonstop", "non-stop", "0", "直飞"}
_SHARED = {"1", "y", "yes", "true", "x", "*", "是", "共享", "codeshare", "iscodeshared"}
_OF_A_FLIGHT = ("flight", "carrier", "origin", "destination")
_MANY_ROWS = 50_000


def read_list(
    source: Source, request: Request, hints: Hints, only_arrivals: bool, findings: Findings
) -> FlightList:
    grids = read_grids(*source, findings, streamed=True)
    tables = find_lists(grids, hints, findings)
    hints.omissions(findings).refuse_unknown(source.name, *(table.header for table in tables))
    listings = [x for table in tables for x in _read(table, request, hints, only_arrivals)]
    return FlightList(listings, [table.account for table in tables])


def _read(table: InputTable, request: Request, hints: Hints, only_arrivals: bool) -> list[Listing]:
    file, findings = table.grid.file, table.findings
    to_one_zone(table, request, hints)
    sides = sides_of(table, hints, only_arrivals)
    rows = _of_the_airport(table, request)
    parse = date_reader(rows, request, table)
    day = request.date("flight-date") or request.date("date")
    settle_days(table, rows)
    warn_of_remarks(table.grid, day, findings)
    if True not in sides and (said := list(filter(ARRIVALS.match, table.grid.remarks))):
        message = f"{file} says {quoted(said[0])}, but all rows were read as departures."
        findings.warn(message, "Give arriving flights apart, as {arrivals}.")
    every, rows = rows, around(day, rows, parse) if day else rows
    table.account.mark(OF_OTHER_DAYS, {row.number for row in every} - {row.number for row in rows})
    rows = passenger_flights(table, rows)
    unwanted = hints.omissions(findings).of(table.header)
    show_unread(table, rows, hints, unwanted.places)
    rows = without_omitted(table, rows, unwanted)
    unwanted.warn_of_unmatched(table.grid.place)
    rows = in_local_time(rows, request, table)
    rows = split_turnarounds(table, rows, request, hints.option("column"))
    times = (row.at("departure" if row["departure"] else "time") for row in rows)
    warn_of_twelve_hours(times, file, findings)
    listings = [listing for row in rows for listing in _listings(row, sides, parse)]
    timed = {listing.row.number for listing in listings if listing.row}
    untimed = list(dict.fromkeys(row.number for row in rows if row.number not in timed))
    message = f"{count(len(untimed), 'row')} of {file} with no scheduled time"
    findings.note_names("left out", message, untimed)
    table.account.mark("with no scheduled time", untimed)
    columns = {place: name for name, place in reversed(table.places.items())}  # some serve twice
    headed = {name: table.header[k] or f"column {k + 1}" for k, name in sorted(columns.items())}
    if used := [f"{h} is the {name}" for name, h in headed.items() if cells.fold(h) != name]:
        findings.note("assumed", f"In {file}, {some(used, 20)}.")
    return listings


def _under_their_numbers(table: InputTable) -> Iterator[Row]:
    """A flight's number may stand once: above its rows, or in the first of its days.

    So may its cities and its period, and an airline's code for several bare numbers.
    """
    head = None
    for row, below in pairwise(chain(table.rows(), [None])):
        assert row
        if below and not below["flight"] and set(row.texts) <= {"", row["flight"]}:
            head = row
            table.account.mark("with a number for the rows below", [row.number])
            continue
        if row["flight"] or row["inbound"]:
            if head and head["carrier"] and not row["carrier"] and row["flight"].isdigit():
                row = row.changed({"carrier": head["carrier"]})
            head = row
        elif head and len({head["destination"], row["destination"]} - {""}) < 2:
            when = ("date", "days", "valid_from", "departure", "arrival", "time")
            is_heading = not any(head[name] for name in when)
            if is_heading or any(row[name] != head[name] for name in when[:3]):
                period = ("valid_from", "valid_to") * (not row["valid_from"] + row["valid_to"])
                row = row.changed({name: row[name] or head[name] for name in _OF_A_FLIGHT + period})
                head = head if is_heading else row
        yield row


def _of_the_airport(table: InputTable, request: Request) -> list[Row]:
    """All rows; but of a whole country's, as the BTS publishes them, only those of --airport."""
    wanted, origins = airport_key(request.text("airport")), Counter[str]()
    every, airport_rows, cells_kept = list[Row](), list[Row](), 0
    for row in _under_their_numbers(table):
        limits.refuse_above(limits.FEED_ROWS, row.number, "rows", table.grid.place)
        origins[airport_key(row["origin"])] += 1
        if len(every) <= _MANY_ROWS and len(every) * len(row.texts) <= limits.CELLS:
            every.append(row)
        alone = len(origins) == 1 and not wanted
        is_ours = is_airport(row["origin"], wanted) or is_airport(row["destination"], wanted)
        if alone or is_ours or not row["origin"]:
            airport_rows.append(row)
            cells_kept += len(row.texts)
            limits.refuse_above(limits.CELLS, cells_kept, "cells", table.grid.place)
    if len(every) == origins.total():
        return every
    if (wanted and not airport_rows) or (len(origins) > 1 and not wanted):
        raise airport_error(wanted, origins, table.grid.place)
    table.account.count(AWAY, origins.total() - len(airport_rows))
    return airport_rows


def _listings(row: Row, sides: list[bool], parse: Parser) -> Iterator[Listing]:
    direction = row.read("direction", _is_arriving)
    if direction is not None:
        sides = [direction] if direction in sides else []
    elif len(sides) > 1 and "arrival" not in row.table:
        sides = [False]
    for arriving in sides:
        # Each end has its own faults, which matter only if it is at our airport.
        row_copy = row.copy()
        if listing := _listing(row_copy, arriving, direction is not None, parse):
            yield listing._replace(
                faults=row_copy.faults, record=Record(row.table.account, row.number)
            )


def _listing(row: Row, arriving: bool, is_board: bool, parse: Parser) -> Listing | None:
    _, when, where = flights.ARRIVING if arriving else flights.DEPARTING
    other = "destination" if arriving else "origin"
    time = row.time(when := when if row[when] else "time")
    if time is None and not row.faulty:
        return None
    if is_board and not row[where]:  # one column for the place, either way
        where, other = other, where
    name, *partners = _names(row)
    via = re.split(r" ?[/;、] ?", row.name("via", needed=False))
    stopovers = [
        city for city in via if not (cells.is_nothing(city) or cells.fold(city) in _DIRECT)
    ]
    cities = tuple(dict.fromkeys([*stopovers, row.name(where)]))
    listing = Listing(
        name,
        time or 0,
        cities,
        arriving,
        row.name(other, needed=False),
        _schedule(row, parse),
        operator=_operator(row, name),
        weight=row.weight(),
        station=row.name("station", needed=False) or None,
        row=row,
        partners=tuple(partners),
    )
    if dated := dated_by_time(row, when, parse):
        return listing._replace(days=dated)
    if arriving and (day := row.read("arrival_date", parse)):
        return listing._replace(days=(Days(day, day),))
    if not arriving or time is None or (leaves := row.time("departure")) is None:
        return listing
    listing = listing._replace(days=dated_by_time(row, "departure", parse) or listing.days)
    return _landing(listing, leaves)


def _schedule(row: Row, parse: Parser) -> Schedule:
    schedule, table = schedule_of(row, parse), row.table
    if "date" in table and not (schedule or row.faulty or any(row.at(n).date for n in TIME_FIELDS)):
        message = f"A flight of {table.grid.place} with no date is taken to operate every day."
        table.findings.warn(message, "If it has the date above, fill that in.")
    return schedule


def _landing(arrival: Listing, leaves: int) -> Listing:
    """A row's date is that on which its flight leaves."""
    days, lands = divmod(arrival.time, MINUTES_PER_DAY)
    later = days or days_to_land((arrival.cities[-1], arrival.airport), arrival.days, leaves, lands)
    if later is not None:
        return arrival._replace(time=lands, later=later)
    return arrival._replace(later=days_in_the_air(60 * leaves, 60 * lands), guessed=lands < leaves)


def _is_arriving(text: str) -> bool:
    if cells.fold(text) not in INBOUND | OUTBOUND:
        raise cells.CellError("Write A for an arrival or D for a departure.")
    return cells.fold(text) in INBOUND


def _names(row: Row) -> list[str]:
    """The flight's name, then those of the codeshares that its row lists."""
    name = cells.as_typed(row.name("flight"))
    if re.fullmatch(r"\d{1,4}[A-Z]?", name) and (carrier := row.name("carrier", False).strip(".")):
        name = cells.fold(carrier).upper() + name if len(carrier) <= 3 else f"{carrier} {name}"
    parts = re.split(r" ?[/,;、|] ?", name)
    names = parts if all(map(_NUMBER.fullmatch, parts)) else [name]
    return list(dict.fromkeys(names + _NUMBER.findall(row["codeshare"][:1000])))


def _operator(row: Row, name: str) -> str:
    number = row["operating_number"].removesuffix(".0") if len(row["operated_by"]) == 2 else ""
    named = _NUMBER.search((row["operated_by"] + number)[:1000])
    if named and named[0].replace(" ", "").upper() != name.replace(" ", "").upper():
        return named[0]
    if re.fullmatch("[A-Z0-9]{2}", airline := row["operated_by"]) and not name.startswith(airline):
        return airline
    return "?" if cells.fold(row["codeshare"]) in _SHARED else ""
