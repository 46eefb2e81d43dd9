"""Changes to a loaded case. Each goes through the reader, which checks it like any upload."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from ahsync.domain.case import Case
from ahsync.domain.clock import clock
from ahsync.domain.errors import AhsyncError, Notice, refusal
from ahsync.exchange.riders.adding import without_counts
from ahsync.storage.case.flights import ARRIVING, DEPARTING
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.links import LINK_FIELDS
from ahsync.storage.case.show_up import read_show_up
from ahsync.storage.case.writer import case_files
from ahsync.tables.csv_out import csv_bytes
from ahsync.tables.findings import Findings

Rows = Sequence[Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file of the case as rows to edit. A column with no field of that file is only shown.

    Its `unseen` rows are no planner's business, and stay as they are.
    """

    title: str
    file: str
    columns: Mapping[str, tuple[type, str | None]]
    rows_of: Callable[[Case], Rows]
    unseen: Callable[[Case], Rows] = lambda case: ()

    def frame(self, rows: Rows) -> pl.DataFrame:
        schema = {heading: kind for heading, (kind, _) in self.columns.items()}
        return pl.DataFrame(rows, schema, orient="row", strict=False)

    def apply(self, case: Case, rows: Rows) -> Case:
        fields = [field for _, field in self.columns.values()]
        rows = [*rows, *self.unseen(case)]
        cells = ([cell for cell, field in zip(row, fields, strict=True) if field] for row in rows)
        data = csv_bytes(list(filter(None, fields)), cells, for_programs=True)
        return _reread(case, {self.file: data})


@dataclass(frozen=True)
class Unapplied:
    """Rows that the reader refused, such as a new one that is half filled in."""

    rows: Rows
    error: AhsyncError


def _flights(case: Case, arriving: bool) -> Rows:
    return [
        (flight.name, clock(flight.time), city, flight.weight, case.station_of(flight))
        for flight in (case.arrivals if arriving else case.departures)
        for city in flight.cities
    ]


def _flight_sheet(title: str, file: str, when: str, where: str, arriving: bool) -> Sheet:
    name, time, city = ARRIVING if arriving else DEPARTING
    columns = {
        "Flight": (str, name),
        when: (str, time),
        where: (str, city),
        "Weight": (float, "weight"),
        "Transfer station": (str, "station"),
    }
    return Sheet(title, file, columns, partial(_flights, arriving=arriving))


def _trains(case: Case) -> Rows:
    feeders = {train.name for train in case.feeders}
    return [
        (
            *(t.name, t.calls[0].station, clock(t.times[0]), t.calls[-1].station),
            *(t.name in feeders, t.continues, t.operator, t.window, t.comes_from, t.goes_to),
        )
        for t in case.trains
    ]


def _links(case: Case, headways: bool = False) -> Rows:
    rows = (astuple(link) for link in case.links if (link.kind == "headway") == headways)
    return [
        (*row, None if time is None else clock(time), low, top) for *row, time, low, top in rows
    ]


_LINK_COLUMNS = {
    **dict.fromkeys(["Kind", "From train", "Arriving at", "To train", "Leaving from"], str),
    "Fixed time": str,
    "Least (min)": int,
    "Most (min)": int,
}

DEPARTURES = _flight_sheet("departing flights", "flights.csv", "Takes off", "To", False)
ARRIVALS = _flight_sheet("arriving flights", "arrivals.csv", "Lands", "From", True)
TRAINS = Sheet(
    "trains",
    "trains.csv",
    {
        "Train": (str, "train"),
        "From": (str, None),
        "Leaves": (str, None),
        "To": (str, None),
        "Feeder": (bool, None),
        "Continues": (str, "continues"),
        "Other operator": (str, "operator"),
        "Window (min)": (int, "window"),
        "Comes from": (str, "comes_from"),
        "Goes on to": (str, "goes_to"),
    },
    _trains,
)
LINKS = Sheet(
    "links",
    "links.csv",
    {h: (kind, field) for (h, kind), field in zip(_LINK_COLUMNS.items(), LINK_FIELDS, strict=True)},
    _links,
    partial(_links, headways=True),
)


def with_transfer_station(case: Case, station: str) -> Case:
    """The flights that name no station of their own move with it.

    What was counted of the trips to the old station says nothing of the new one, and is dropped.
    """
    if station == case.transfer_station:
        return case
    if case.travellers_on_line is not None:
        message = (
            f"The counts were removed, since they took {case.transfer_station} for the airport. "
            "Give them again."
        )
        case = without_counts(case)
        case = replace(case, notices=(Notice("warning", message), *case.notices))
    return _reread(replace(case, transfer_station=station, trips_left_out=0), {})


def with_show_up(case: Case, data: bytes, name: str) -> Case:
    findings = Findings()
    bands = read_show_up(data, name, findings)
    findings.raise_problems()
    if not bands:
        raise refusal("It has no rows.", "Add rows such as 60,90,0.25.", name)
    return replace(case, show_up=bands, notices=(*case.notices, *findings.notices))


def _reread(case: Case, changed: Mapping[str, bytes]) -> Case:
    edited = read_case_files(case_files(case) | dict(changed))
    return replace(edited, notices=tuple(dict.fromkeys(case.notices + edited.notices)))
