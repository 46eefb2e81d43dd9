"""The timetable of a spreadsheet: stations down and trains across, or the reverse."""

import re
from dataclasses import replace
from itertools import islice, pairwise

from ahsync.domain.case import Station
from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Network
from ahsync.exchange.read.table.own_layout import OwnLayout, own_layout
from ahsync.exchange.read.table.trips import Written, trips_of
from ahsync.exchange.read.table.wide_cells import fact_of, is_corner, is_entry, is_other_train
from ahsync.exchange.read.table.wide_doubts import (
    warn_of_branches,
    warn_of_labels,
    warn_of_odd_strips,
)
from ahsync.exchange.read.table.wide_layout import Layout, Strip
from ahsync.exchange.read.table.wide_sheet import read_layout
from ahsync.exchange.read.table.wide_train import FIELDS, steps_up, train_rows, upwards
from ahsync.exchange.read.unread import warn_of_remarks
from ahsync.exchange.read.zones import in_local_time
from ahsync.exchange.request import Request
from ahsync.exchange.spelling import is_slip
from ahsync.storage.case.visits import with_halves
from ahsync.tables import cells, limits
from ahsync.tables.day_fractions import fractions_as_times
from ahsync.tables.findings import Advice, Findings, count, quoted, some
from ahsync.tables.grid import Grid
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row
from ahsync.tables.shorthand import shorthand_as_times
from ahsync.tables.times import is_time
from ahsync.tables.unread_columns import sorts_into_kinds, tell_unread, values_of
from ahsync.tables.words import A_DAY, service_of

_TELLING = re.compile(
    rf"\d[.,]?\d|\b(every|hourly|then|mo|sa|su|\w+days?|[fs][ox])\b|每|周|{A_DAY}",
    re.IGNORECASE,
)


def read_wide(grid: Grid, request: Request, findings: Findings) -> Network:
    layout = own_layout(grid, request) or read_layout(grid, request, findings)
    grid.warn_of_hidden(findings)
    given = {layout.texts[r][k] for r, k in layout.entries}, grid.place, findings
    if respelled := fractions_as_times(*given) | shorthand_as_times(*given):
        layout = layout.rewritten(respelled)
    table = InputTable(grid, 0, list(FIELDS), {name: k for k, name in enumerate(FIELDS)}, findings)
    line = _line(layout, table)
    _check_station_names(layout, grid.place, findings)
    corner, names = layout.texts[0][0], [train[0].name for train in layout.trains]
    if corner and not is_corner(corner) and any(":" in name and is_time(name) for name in names):
        remedy = "Add a row or a column with the trains' names."
        findings.problem("Times stand in place of names.", remedy, grid.place, layout.number(0))
    findings.raise_problems()
    if not layout.trains or len(line) < 2:
        remedy = Advice("Put stations on one edge and trains on the other, or give {layout} long.")
        findings.problem("No timetable was found in it.", remedy, grid.place)
        findings.raise_problems()
    columns = _wanted_trains(layout, grid.place, request, findings)
    runs = [train_rows(layout, train, table) for train in columns]
    local = iter(in_local_time([row for run in runs for row in run], request, table))
    runs = with_halves([list(islice(local, len(run))) for run in runs])
    headings = [cells.fold(layout.fact("heading", train[0])) for train in columns]
    runs = _in_running_order(runs, headings, request, findings)
    trains = [
        Written(run[0].name("train"), run, [row.name("station") for row in run], about)
        for run, about in zip(runs, (layout.about(t, grid.key) for t in columns), strict=True)
        if run
    ]
    idle = (train[0].name for train, run in zip(columns, runs, strict=True) if not run)
    findings.note_names("left out", f"Trains of {grid.place} with no time", idle)
    trips, line = trips_of(trains, request, table), _with_rising_km(line, findings)
    if not isinstance(layout, OwnLayout):
        # Names and what stands above them may say on which days the trains run.
        titles = (text for row, texts in grid.top if row not in layout.numbers for text in texts)
        _note_unused(layout, grid.place, findings)
        warn_of_remarks(grid, request.date("date"), findings, [*titles, *names])
        warn_of_odd_strips(layout, grid.place, findings)
        warn_of_labels(layout, grid.place, findings)
    if not request.stations:
        warn_of_branches([station.name for station in line], trips, grid.place, findings)
    return Network(grid.place, trips, line=line, both_ways="up" in headings)


def _wanted_trains(
    layout: Layout, file: str, request: Request, findings: Findings
) -> list[list[Strip]]:
    """A row about the trains, such as their type, is to them what a column is to a long table."""
    labels, omissions = [row[0] for row in layout.texts], request.hints().omissions(findings)
    omissions.refuse_unknown(file, labels)
    unwanted = omissions.of(labels)
    columns = [[row[train[0].place] for row in layout.texts] for train in layout.trains]
    unread = values_of((k for k in layout.unused_rows if labels[k]), columns)
    kinds = {row: counts for row, counts in unread.items() if sorts_into_kinds(counts)}
    understood = (row for row, counts in kinds.items() if any(map(service_of, counts)))
    quiet = {*unwanted.places, *understood}
    tell_unread(file, labels, kinds, findings, "omit", quiet, "Rows or columns")
    reasons = grouped(zip(map(unwanted.reason, columns), layout.trains, strict=True))
    kept = reasons.pop("", [])
    for reason, trains in reasons.items():
        names = (train[0].name for train in trains)
        findings.note_names("left out", f"{count(len(trains), 'train')} {reason}", names)
    unwanted.warn_of_unmatched(file)
    return kept


def _line(layout: Layout, table: InputTable) -> tuple[Station, ...]:
    limits.refuse_above(limits.STATIONS, len(layout.stations), "stations", table.grid.place)
    line: dict[str, Station] = {}
    for rows in layout.stations:
        number = layout.number(rows[0].place)
        row = Row(table, number, []).changed({"station": rows[0].name, "km": layout.km(rows)})
        if (name := row.name("station")) in line or sum(
            station_row.side != "pass" for station_row in rows
        ) > 2:
            remedy = "Keep one kind of day, with its blocks in time order. For a long table, give"
            remedy = Advice("{} {layout} long.", remedy)
            row.problem(f"The station {quoted(name)} is listed again.", remedy)
        line[name] = Station(name, row.amount("km", -100_000, 100_000))
    return tuple(line.values())


def _check_station_names(layout: Layout, file: str, findings: Findings) -> None:
    """Two rows of one station may differ by a slip. A second list would head other trains."""
    for above, below in pairwise(rows[0].name for rows in layout.stations):
        if is_slip(above, below):
            message = f"In {file}, {quoted(above)} and {quoted(below)} were taken for two stations."
            findings.warn(message, "If they are one, write them alike.")
    station_names = {row.place: row.name for rows in layout.stations for row in rows}
    timed = [train[0].place for train in layout.trains] or [0]
    for column in list(zip(*layout.texts, strict=True))[timed[0] : timed[-1]]:
        is_headed = is_corner(column[0]) and not any(map(is_entry, column[1:]))
        differing_rows = (
            r for r in station_names if column[r] not in ("", station_names[r], layout.texts[r][0])
        )
        moved = [r for r in differing_rows if is_headed or column[r] in station_names.values()]
        if len({column[r] for r in moved}) > (not is_headed):
            message = f"{quoted(column[moved[0]])} begins a second list of stations."
            remedy = "Keep one table, or one for each direction of the same line."
            findings.problem(message, remedy, file, layout.number(moved[0]))
            return


def _in_running_order(
    runs: list[list[Row]], headings: list[str], request: Request, findings: Findings
) -> list[list[Row]]:
    """Trains of the other direction are read upwards. A single step back may be a slip."""
    steps = [max(0, steps_up(run)) for run in runs]
    both_ways = sum(steps) > 1 or request.has("both-directions")
    if sum(steps) == 1 and both_ways and "up" not in headings:
        name = runs[steps.index(1)][0]["train"]
        message = f"Only the times of {name} fall down the sheet, so it runs the other way."
        findings.warn(message, "Check that this is no slip.")
    return [
        upwards(run) if heading == "up" or (heading != "down" and up and both_ways) else run
        for run, heading, up in zip(runs, headings, steps, strict=True)
    ]


def _note_unused(layout: Layout, file: str, findings: Findings) -> None:
    """Figures or days under an unknown label may be a station's, or stand for more trains."""
    plain, doubtful = list[str](), list[str]()
    for label, *texts in layout.unused():
        name = label or "one with no name"
        if is_other_train(label) and any(map(is_entry, texts)):
            message = f"In {file}, {quoted(label)} was taken to be about other trains"
            findings.warn(f"{message}, and not read.", "If it is a station, give it another name.")
        elif not fact_of(label) and (odd := next(filter(_TELLING.search, [*texts, label]), None)):
            doubtful.append(f"{name} ({quoted(odd)})")
        else:
            values = some(map(quoted, dict.fromkeys(filter(None, texts))), 2)
            plain.append(f"{name} ({values})" if values else name)
    findings.note_names("left out", f"Rows or columns of {file} with no time", plain)
    remedy = "If they matter, write each time as HH:MM, and label running days as Days."
    findings.warn_of(f"Rows or columns of {file} were not read", doubtful, remedy)
    if any("#N/A" in row for row in layout.texts):
        findings.note("warning", f"In {file}, #N/A was taken to mean that a train has no time.")


def _with_rising_km(line: tuple[Station, ...], findings: Findings) -> tuple[Station, ...]:
    """Kilometre posts may count down along a line."""
    kms = [station.km for station in line if station.km is not None]
    if sorted(set(kms)) not in (kms, kms[::-1]):
        findings.note("left out", "The km, which neither rise nor fall all along the line.")
        return tuple(Station(station.name) for station in line)
    if kms and kms[0] > kms[-1]:
        return tuple(replace(s, km=None if s.km is None else round(kms[0] - s.km, 3)) for s in line)
    return line
