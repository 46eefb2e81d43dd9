"""The timetable of a spreadsheet: stations down and trains across, or the reverse."""

import re
from dataclasses import replace
from itertools import groupby, pairwise

from ahsync.domain.case import Station
from ahsync.domain.clock import MINUTES_PER_DAY, clock
from ahsync.domain.errors import InputError, Problem
from ahsync.exchange.rail.long_table import COLUMNS, TableTrip, minutes
from ahsync.exchange.rail.network import Network
from ahsync.exchange.rail.wide_layout import (
    Cell,
    Heading,
    find_headings,
    is_corner,
    read_matrix,
    split_label,
    times_of,
)
from ahsync.exchange.request import Request
from ahsync.tables import cells, limits
from ahsync.tables.csv_out import unguard
from ahsync.tables.findings import ChoiceError, Findings, quoted, some
from ahsync.tables.grid import Grid
from ahsync.tables.table import Row, Table

LAYOUTS = ("long", "stations-down", "stations-across")
_FIELDS = ("train", "station", "arrival", "departure", "stop", "km")


def read_wide(grid: Grid, request: Request, findings: Findings) -> Network:
    matrix = read_matrix(grid, findings)
    if _stations_across(matrix, request, grid.place):
        matrix = [list(column) for column in zip(*matrix, strict=True)]
    table = Table(grid, 0, list(_FIELDS), {name: k for k, name in enumerate(_FIELDS)}, findings)
    km_column = next(iter(COLUMNS.candidates("km", [cell.text for cell in matrix[0]])), None)
    columns, rows, ignored = find_headings(matrix, km_column)
    line: dict[str, Station] = {}
    groups = [list(group) for _, group in groupby(rows, lambda heading: heading.name)]
    limits.refuse_above(limits.STATIONS, len(groups), "stations", grid.place)
    for group in groups:
        km = "" if km_column is None else max(matrix[h.place][km_column].text for h in group)
        row = Row(table, matrix[group[0].place][0].row, ["", group[0].name, "", "", "", km])
        if (name := row.name("station")) in line or len(group) > 2:
            remedy = "Keep one block of stations on a sheet. For a long table, give --layout long."
            row.problem(f"The station {quoted(name)} is listed again.", remedy)
        line[name] = Station(name, row.amount("km", -100_000, 100_000))
    corner = matrix[0][0]
    if corner.text and not is_corner(corner.text) and any(map(_is_clock_time, columns)):
        remedy = "Add a row or a column with the trains' names."
        findings.problem("Times stand in place of names.", remedy, grid.place, corner.row)
    findings.raise_problems()
    trips = _in_running_order([_trip(matrix, train, groups, table) for train in _by_train(columns)])
    if not trips or len(line) < 2:
        remedy = "Put stations along one edge and trains along the other, or give --layout long."
        raise InputError([Problem("No timetable was found in it.", remedy, grid.place)])
    if ignored:
        findings.note("left out", f"Rows or columns of {grid.place} with no time: {some(ignored)}.")
    return Network(grid.place, trips, line=_with_rising_km(list(line.values()), findings))


def _stations_across(matrix: list[list[Cell]], request: Request, file: str) -> bool:
    """Stations are along the edge with the transfer station, beside the km, or with few digits."""
    if layout := request.text("layout"):
        return layout == "stations-across"
    if COLUMNS.candidates("km", [matrix[0][0].text]):
        return False
    across, down = [cell.text for cell in matrix[0][1:]], [row[0].text for row in matrix[1:]]
    transfer = cells.fold(request.text("transfer"))
    named = [
        any(cells.fold(unguard(split_label(text)[0])) == transfer for text in edge)
        for edge in (across, down)
    ]
    if transfer and named[0] != named[1]:
        return named[0]
    kms = [bool(COLUMNS.candidates("km", edge)) for edge in (across, down)]
    if kms[0] != kms[1]:
        return kms[1]
    numbered = [_share_with_digits(edge) for edge in (across, down)]
    if abs(numbered[0] - numbered[1]) > 0.4:
        return numbered[0] < numbered[1]
    remedy = f"Give --layout with one of: {some(LAYOUTS)}."
    problem = Problem("It is not clear which way the stations run.", remedy, file)
    raise ChoiceError(problem, "layout", "How is the table laid out?", LAYOUTS)


def _share_with_digits(texts: list[str]) -> float:
    return sum(bool(re.search(r"\d", text)) for text in texts) / max(1, sum(map(bool, texts)))


def _by_train(columns: list[Heading]) -> list[list[Heading]]:
    trains: list[list[Heading]] = []
    for column in columns:
        last = trains[-1][-1] if trains else None
        if last and (last.name, last.side, column.side) == (column.name, "arrival", "departure"):
            trains[-1].append(column)
        else:
            trains.append([column])
    return trains


def _trip(
    matrix: list[list[Cell]], train: list[Heading], groups: list[list[Heading]], table: Table
) -> TableTrip:
    rows = [row for group in groups if (row := _row(matrix, train, group, table))]
    name = Row(table, matrix[0][train[0].place].row, [train[0].name]).name("train")
    return TableTrip(name, tuple(row.name("station") for row in rows), rows)


def _is_clock_time(column: Heading) -> bool:
    return ":" in column.name and minutes(column.name) is not None


def _in_running_order(trips: list[TableTrip]) -> list[TableTrip]:
    """Trains of the other direction are read upwards. A single step back may be a slip."""
    steps = [_steps_back(trip) for trip in trips]
    both_ways = max(steps, default=0) > 1
    return [
        TableTrip(trip.name, trip.stops[::-1], trip.rows[::-1]) if back and both_ways else trip
        for trip, back in zip(trips, steps, strict=True)
    ]


def _steps_back(trip: TableTrip) -> int:
    """How often a train's times fall from row to row, if they never rise."""
    times = [time for _, time in trip.times() if time is not None]
    falls = [(above - below) % MINUTES_PER_DAY for above, below in pairwise(times)]
    return sum(map(bool, falls)) if all(fall < 6 * 60 for fall in falls) else 0


def _row(
    matrix: list[list[Cell]], train: list[Heading], station: list[Heading], table: Table
) -> Row | None:
    """One train at one station, as a row of a long table. A time in brackets is a pass."""
    entries = [
        (row.side or column.side, part, matrix[row.place][column.place].row)
        for row in station
        for column in train
        for part in times_of(matrix[row.place][column.place].text)
        if not cells.is_nothing(part)
    ]
    if not entries:
        return None
    entries.sort(key=lambda entry: entry[0] == "departure")
    texts = [text for _, text, _ in (entries[0], entries[-1])]
    passes = any(text[0] in "([（" for text in texts)
    times = _with_hours(*(text.strip("()[]（）") for text in texts))
    if times[0] == times[1] and minutes(times[0]) is None:
        times = ("", times[1])  # one bad cell is one problem
    return Row(
        table, entries[0][2], [train[0].name, station[0].name, *times, "0" if passes else ""]
    )


def _with_hours(arrival: str, departure: str) -> tuple[str, str]:
    """Printed timetables give the hour once, as in 9:05/07."""
    arrives, leaves = minutes(arrival), minutes(departure)
    if arrives is not None and leaves is not None:
        dwell = (leaves - arrives) % 60
        if ":" in arrival and re.fullmatch(r"\d\d?", departure):
            return arrival, clock(arrives + dwell)
        if ":" in departure and re.fullmatch(r"\d\d?", arrival):
            return clock(leaves - dwell + MINUTES_PER_DAY * (dwell > leaves)), departure
    return arrival, departure


def _with_rising_km(line: list[Station], findings: Findings) -> tuple[Station, ...]:
    """Kilometre posts may count down along a line."""
    kms = [station.km for station in line if station.km is not None]
    if sorted(set(kms)) not in (kms, kms[::-1]):
        findings.note("left out", "The km, which neither rise nor fall all along the line.")
        return tuple(Station(station.name) for station in line)
    if kms and kms[0] > kms[-1]:
        return tuple(replace(s, km=None if s.km is None else round(kms[0] - s.km, 3)) for s in line)
    return tuple(line)
