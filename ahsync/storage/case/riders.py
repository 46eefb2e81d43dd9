"""riders.csv: the other riders who get on and off each train at each of its stops."""

from collections.abc import Sequence

from ahsync.domain.case import Call, Case, StopCount, Train
from ahsync.storage.case.stations import Names
from ahsync.tables import cells, headers, limits
from ahsync.tables.csv_out import csv_bytes
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.rows import Row
from ahsync.tables.table import read_table

RIDER_FIELDS = ("train", "station", "boardings", "alightings")
_COLUMNS = headers.Columns(
    ("train", "station", "boardings"),
    ("alightings",),
    {
        "train": headers.TRAIN,
        "station": headers.STATION,
        "boardings": "boarding on ons 上车 上车人数",
        "alightings": "alighting off offs 下车 下车人数",
    },
)


def read_riders(
    data: bytes, name: str, trains: Sequence[Train], line: Names, findings: Findings
) -> tuple[StopCount, ...]:
    """A blank is 0. A row of zeros says that its train was counted, and one of n/a does not."""
    table = read_table(data, name, _COLUMNS, findings)
    calls = {(train.name, call.station): call for train in trains for call in train.calls}
    known = Names(train.name for train in trains)
    counts: dict[tuple[str, str], StopCount] = {}
    uncounted, half_counted, copies = list[int](), list[int](), list[int]()
    for row in table:
        figures = row.people("boardings"), row.people("alightings")
        if any(row[name] and cells.is_nothing(row[name]) for name in RIDER_FIELDS[2:]):
            if figures == (None, None):
                uncounted.append(row.number)
                continue
            half_counted.append(row.number)
        boardings, alightings = (figure or 0.0 for figure in figures)
        if not trains:  # the timetable has its own problem
            continue
        train = known.find(row, "train", "timetable.csv")
        station = line.find(row, "station", "stations.csv")
        if not (train and station):
            continue
        count = StopCount(train, station, boardings, alightings)
        _check_stop(row, count, calls.get((train, station)))
        copies += [row.number] * ((train, station) in counts)
        if counts.setdefault((train, station), count) != count:
            message = f"{quoted(train)} has two rows at {quoted(station)} that differ."
            row.problem(message, "Give one row for each stop, with the mean of several days.")
        limits.refuse_above(limits.CALLS, len(counts), "counts", name)
    findings.warn_of(
        f"Rows of {name} have a mark such as n/a and no count, and are left out",
        uncounted,
        "A train with no other row has the assumed riders, and any other has nobody at that stop.",
    )
    message = f"Rows of {name} have a mark such as n/a beside a count, and it was read as 0"
    findings.warn_of(message, half_counted, "If people were not counted there, give an estimate.")
    findings.note_names("left out", f"Rows of {name} that repeat an earlier one", copies)
    table.note_unused_columns()
    return tuple(counts.values())


def riders_template(case: Case) -> bytes:
    """A row for each stop of the case's trains, with its counts left to fill in."""
    stops = ((t.name, call.station) for t in case.trains for call in t.calls if call.stop)
    return csv_bytes(RIDER_FIELDS, ((*stop, None, None) for stop in stops))


def _check_stop(row: Row, count: StopCount, call: Call | None) -> None:
    if (count.boardings or count.alightings) and not (call and call.stop):
        message = (
            f"People get on or off {quoted(count.train)} at {quoted(count.station)}, where it "
            "does not stop."
        )
        row.problem(message, "Correct the train or the station, or delete the row.")
