"""riders.csv: the other riders who get on and off each train at each of its stops."""

from collections.abc import Sequence

from ahsync.domain.case import Call, Case, StopCount, Train
from ahsync.storage.case.stations import Names
from ahsync.tables import headers, limits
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
    """A blank is 0. A row of zeros still says that its train was counted."""
    table = read_table(data, name, _COLUMNS, findings)
    calls = {(train.name, call.station): call for train in trains for call in train.calls}
    known = Names(train.name for train in trains)
    counts: dict[tuple[str, str], StopCount] = {}
    for row in table:
        boardings, alightings = row.people("boardings") or 0.0, row.people("alightings") or 0.0
        if not trains:  # the timetable has its own problem
            continue
        train = known.find(row, "train", "timetable.csv")
        station = line.find(row, "station", "stations.csv")
        if not (train and station):
            continue
        count = StopCount(train, station, boardings, alightings)
        _check_stop(row, count, calls.get((train, station)))
        if counts.setdefault((train, station), count) != count:
            message = f"{quoted(train)} has two rows at {quoted(station)} that differ."
            row.problem(message, "Give one row for each stop, with the mean of several days.")
        limits.refuse_above(limits.CALLS, len(counts), "counts", name)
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
