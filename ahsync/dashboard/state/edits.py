"""Changes to a loaded case. Each goes through the reader, which checks it like any upload."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath
from statistics import median
from typing import Any

import polars as pl

from ahsync.domain.case import Case, Train
from ahsync.domain.clock import LAST_MINUTE, clock
from ahsync.domain.errors import AhsyncError, Notice, refusal
from ahsync.domain.naming import train_labels
from ahsync.exchange.riders.adding import without_counts
from ahsync.storage.case.flights import ARRIVING, DEPARTING
from ahsync.storage.case.folder import case_role, read_case_files
from ahsync.storage.case.links import LINK_FIELDS, link_cells
from ahsync.storage.case.show_up import read_show_up
from ahsync.storage.case.writer import case_files
from ahsync.tables.archive import TABLE_SUFFIXES
from ahsync.tables.csv_out import csv_bytes
from ahsync.tables.findings import Findings, quoted

Rows = Sequence[Sequence[Any]]
Record = dict[str, Any]  # a row's cells by their headings


@dataclass(frozen=True, eq=False)
class Sheet:
    """A file of the case as rows to edit. A column with no field of that file is only shown.

    Its `unseen` rows are no planner's business, and stay as they are. `check` refuses what the
    reader would let pass. It is given the case before and after an edit, and any typed rows.
    """

    title: str
    file: str
    columns: Mapping[str, tuple[type, str | None]]
    rows_of: Callable[[Case], Rows]
    unseen: Callable[[Case], Rows] = lambda case: ()
    check: Callable[[Case, Case, list[Record]], None] = lambda old, new, rows: None

    def frame(self, rows: Rows) -> pl.DataFrame:
        schema = {heading: kind for heading, (kind, _) in self.columns.items()}
        return pl.DataFrame(rows, schema, orient="row", strict=False)

    def apply(self, case: Case, rows: Rows) -> Case:
        fields = [field for _, field in self.columns.values()]
        records = [dict(zip(self.columns, row, strict=True)) for row in rows]
        rows = [*rows, *self.unseen(case)]
        cells = ([cell for cell, field in zip(row, fields, strict=True) if field] for row in rows)
        data = csv_bytes(list(filter(None, fields)), cells, for_programs=True)
        edited = _reread(case, {self.file: data})
        self.check(case, edited, records)
        return edited

    def read(self, case: Case, data: bytes, name: str) -> Case:
        """The case with a user's file, such as this sheet's own download, in place of this one."""
        suffix = PurePosixPath(name).suffix.lower()
        file = PurePosixPath(self.file).with_suffix(suffix if suffix in TABLE_SUFFIXES else ".csv")
        edited = _reread(case, {str(file): data})
        if self.unseen(case) and not self.unseen(edited):
            edited = self.apply(case, self.rows_of(edited))
        self.check(case, edited, [])
        return edited


@dataclass(frozen=True)
class Unapplied:
    """Rows that the reader refused, such as a new one that is half filled in."""

    rows: Rows
    error: AhsyncError


def _refuse_blank_weights(
    heading: str, weights: list[float], rows: list[Record], file: str
) -> None:
    """A blank weight counts as 1, which is right only where every other weight is 1."""
    weighed = {row[heading] for row in rows if row["Weight"] is not None}
    for number, row in enumerate(rows, 2):
        if row[heading] not in weighed and set(weights) != {1}:
            message = f"{quoted(str(row[heading]))} has no weight, and the others have theirs."
            raise refusal(
                message, f"Give it one. Their median is {median(weights):g}.", file, number
            )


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

    def check(old: Case, new: Case, rows: list[Record]) -> None:
        _refuse_blank_weights("Flight", [flight.weight for flight in old.flights], rows, file)

    return Sheet(title, file, columns, partial(_flights, arriving=arriving), check=check)


def _trains(case: Case) -> Rows:
    feeders = {train.name for train in case.feeders}
    return [
        (
            *(t.name, t.calls[0].station, clock(t.times[0]), t.calls[-1].station),
            *(t.name in feeders, t.continues, t.operator, t.window, t.comes_from, t.goes_to),
            t.public_number,
        )
        for t in case.trains
    ]


def _refuse_moving_others(old: Case, new: Case, rows: list[Record]) -> None:
    windows = {train.name: train.window for train in old.trains}
    for train in new.trains:
        if train.operator and windows[train.name] == 0 and train.window != 0:
            raise refusal(
                f"{quoted(train.name)} is another operator's train, which no plan moves.",
                "Keep its window at 0. To try other times for it, change them in the timetable.",
                "trains.csv",
            )


def _calls(case: Case) -> Rows:
    def time(minute: int | None) -> str | None:
        return None if minute is None else clock(minute)

    labels = train_labels(case)
    return [
        (
            *(train.name, call.station, call.stop, time(call.arrival), time(call.departure)),
            None if labels[train.name] == train.name else labels[train.name],
            train.operator,
            *(getattr(call, bound) for bound in _CALL_BOUNDS),
            *(call.boarding, call.alighting, " ".join(call.assumed)),
        )
        for train in case.trains
        for call in train.calls
    ]


def _stations(case: Case) -> Rows:
    fields = [field or "" for _, field in STATIONS.columns.values()][1:]
    return [(s.name, *(getattr(s, field) for field in fields)) for s in case.stations]


def _check_stations(old: Case, new: Case, rows: list[Record]) -> None:
    _refuse_blank_weights("Station", [s.weight for s in old.stations], rows, "stations.csv")


def _links(case: Case, headways: bool = False) -> Rows:
    stated = (link for link in case.links if not link.assumed)
    return [link_cells(link) for link in stated if (link.kind == "headway") == headways]


_LINK_COLUMNS = {
    **dict.fromkeys(["Kind", "From train", "Arriving at", "To train", "Leaving from"], str),
    "Fixed time": str,
    "Least (min)": int,
    "Most (min)": int,
}

_CALL_BOUNDS = ("pure_run", "min_run", "max_run", "min_dwell", "max_dwell")

TIMETABLE = Sheet(
    "timetable",
    "timetable.csv",
    {
        "Train": (str, "train"),
        "Station": (str, "station"),
        "Stops": (bool, "stop"),
        "Arrival": (str, "arrival"),
        "Departure": (str, "departure"),
        "Known as": (str, None),
        "Other operator": (str, None),
        **{bound: (int, bound) for bound in _CALL_BOUNDS},
        **{term: (bool, term) for term in ("boarding", "alighting")},
        "assumed": (str, "assumed"),
    },
    _calls,
)
STATIONS = Sheet(
    "stations",
    "stations.csv",
    {
        "Station": (str, "station"),
        "Distance (km)": (float, "km"),
        "Weight": (float, "weight"),
        "Tracks": (int, "tracks"),
        "Tracks down": (int, "tracks_down"),
        "Tracks up": (int, "tracks_up"),
        "Single track to the next": (bool, "single_track"),
        "Double track to the next": (bool, "double_track"),
        "Arrival headway (min)": (int, "arrival_headway"),
        "Departure headway (min)": (int, "departure_headway"),
        "Shortest transfer (min)": (int, "min_transfer"),
        "Longest transfer (min)": (int, "max_transfer"),
        "Shortest after landing (min)": (int, "min_arrival_transfer"),
        "Longest after landing (min)": (int, "max_arrival_transfer"),
    },
    _stations,
    check=_check_stations,
)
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
        "Public number": (str, "public_number"),
    },
    _trains,
    check=_refuse_moving_others,
)
LINKS = Sheet(
    "links",
    "links.csv",
    {h: (kind, field) for (h, kind), field in zip(_LINK_COLUMNS.items(), LINK_FIELDS, strict=True)},
    _links,
    partial(_links, headways=True),
)


def with_train_moved(case: Case, name: str, minutes: int) -> Case:
    """All of a train's times in today's timetable, so many minutes later."""

    def later(minute: int | None) -> int | None:
        if minute is not None and not 0 <= minute + minutes <= LAST_MINUTE:
            raise refusal(f"Train {name} would run outside the day.", "Move it by less.")
        return None if minute is None else minute + minutes

    def moved(train: Train) -> Train:
        calls = (
            replace(call, arrival=later(call.arrival), departure=later(call.departure))
            for call in train.calls
        )
        return replace(train, calls=tuple(calls))

    trains = tuple(moved(train) if train.name == name else train for train in case.trains)
    return _reread(replace(case, trains=trains), {})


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
    """What was noticed of a file that is replaced no longer holds, and is dropped."""
    roles = {case_role(name) or name for name in changed}
    kept = {name: data for name, data in case_files(case).items() if name not in roles}
    edited = read_case_files(kept | dict(changed))
    earlier = (n for n in case.notices if not any(role in n.message for role in roles))
    return replace(edited, notices=tuple(dict.fromkeys((*earlier, *edited.notices))))
