"""timetable.csv: rows become trains, each of which runs down or up the line."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from ahsync.domain.case import Train
from ahsync.storage.case.stations import Names
from ahsync.storage.case.visits import (
    TERMS,
    calls_at,
    note_midnight,
    read_clock,
    read_visits,
    with_halves,
)
from ahsync.tables import cells, fits, headers, limits
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.halves import warn_of_twelve_hours
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row, column
from ahsync.tables.table import read_table
from ahsync.tables.times import SIDES, Time

COLUMNS = headers.Columns(
    ("train", "station", "arrival", "departure"),
    (*TERMS, "pass", "sequence", "day"),
    {
        "train": headers.TRAIN,
        "station": headers.STATION,
        "arrival": headers.ARRIVAL,
        "departure": headers.DEPARTURE,
        "stop": "stops 停站 是否停站",
        "sequence": "stop_sequence seq sno station_no 站序 站次 > 序号",
        "day": "day_offset 天数 运行天数",
        "pass": "passing_time pass_time 通过时间",
    },
    along=dict.fromkeys(SIDES, "train"),
    fit={"train": fits.as_train, **dict.fromkeys(SIDES, fits.as_time)},
)


def read_trains(
    data: bytes, name: str, line: Sequence[str], findings: Findings
) -> tuple[Train, ...]:
    table = read_table(data, name, COLUMNS, findings)
    stations, position = Names(line), {station: place for place, station in enumerate(line)}
    by_train = rows_by_train(table, table)
    limits.refuse_above(limits.TRAINS, len(by_train), "trains", name)
    by_train = dict(zip(by_train, with_halves(list(by_train.values())), strict=True))
    warn_of_twelve_hours(
        (train_rows[0].at("departure") for train_rows in by_train.values()), name, findings
    )
    if not by_train:
        findings.problem("It has no trains.", "Add a row for each train and station.", name)
    trains, late = [], []
    for train, rows in by_train.items():
        # Without a line, the stations cannot be checked, but the times still can.
        names = [stations.find(r, "station", "stations.csv") if line else "" for r in rows]
        if len(rows) < 2:
            rows[0].problem(f"{quoted(train)} has only one row.", "Give it two stations or more.")
        elif rows[0].at("departure").seconds is not None and not rows[0].at("arrival").error:
            rows[0] = rows[0].timed({"arrival": Time(passes=rows[0].at("arrival").passes)})
        visits, stops = read_visits(rows, read_clock(rows)), [station or "" for station in names]
        calls, problems = calls_at(train, stops, visits, range(len(rows)), table.grid.place)
        findings.report([*(fault for visit in visits for fault in visit.faults), *problems])
        findings.notices |= dict.fromkeys(notice for visit in visits for notice in visit.notices)
        late += [train] * any(visit.is_later for visit in visits)
        if all(names):
            _check_heading(train, rows, [position[call.station] for call in calls])
        trains.append(Train(train, calls))
    ends = ([position.get(train.calls[k].station, 0) for k in (0, -1)] for train in trains)
    limits.refuse_above(
        limits.CALLS, sum(abs(a - b) + 1 for a, b in ends), "stops and passes", name
    )
    note_midnight(late, findings)
    table.note_unused_columns()
    return tuple(trains)


def rows_by_train(table: InputTable, given: Iterable[Row]) -> dict[str, list[Row]]:
    """A row with no train goes on with the one above, as under a merged cell."""
    trains: dict[str, list[Row]] = {}
    written, rows, continued, copies = "", list[Row](), [], []
    given = list(given)
    for row, train in zip(given, column(given, "train"), strict=True):
        if rows and row.texts == rows[-1].texts:
            copies.append(row.number)
            continue
        if rows and not train:
            continued.append(row.number)
        elif not rows or train != written:
            written, rows = train, trains.setdefault(row.name("train"), [])
        rows.append(row)
    message = f"Rows of {table.grid.place} that repeat the one above"
    table.findings.note_names("left out", message, copies)
    table.account.mark("repeating the one above", copies)
    message = f"Rows of {table.grid.place} with no train belong to the one above"
    table.findings.note_names("assumed", message, continued)
    if "sequence" in table:
        for rows in trains.values():
            numbered = dict(zip(map(cells.serial, column(rows, "sequence")), rows, strict=True))
            if None not in numbered and len(numbered) == len(rows):
                rows[:] = (numbered[n] for n in sorted(n or 0 for n in numbered))
    return trains


def _check_heading(train: str, rows: Sequence[Row], places: Sequence[int]) -> None:
    steps = [b - a for a, b in pairwise(places)]
    for (before, row), step in zip(pairwise(rows), steps, strict=True):
        if step == 0:
            message = f"{quoted(train)} comes to {quoted(row['station'])} twice."
            row.problem(message, "Give its arrival and departure on one row.")
            return
        if step * steps[0] < 0:
            message = f"{quoted(train)} reverses at {quoted(before['station'])}."
            remedy = (
                "Follow stations.csv forwards or backwards. If it does turn here, give the way "
                "back a name of its own, and tie the two by a turnaround in links.csv."
            )
            row.problem(message, remedy)
            return
