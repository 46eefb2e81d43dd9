"""Changes to a loaded case. Each goes through the reader, which checks it like any upload."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from ahsync.domain.case import Case
from ahsync.domain.clock import clock
from ahsync.storage.case.flights import ARRIVING, DEPARTING
from ahsync.storage.case.folder import case_files, read_case_files
from ahsync.tables.csv_out import csv_bytes


def flight_rows(case: Case, arriving: bool) -> pl.DataFrame:
    """A row for each flight and city, as in its file."""
    rows = [
        (flight.name, clock(flight.time), city, flight.weight, case.station_of(flight))
        for flight in (case.arrivals if arriving else case.departures)
        for city in flight.cities
    ]
    when, where = ("Lands", "From") if arriving else ("Takes off", "To")
    schema = {"Flight": str, when: str, where: str, "Weight": float, "Transfer station": str}
    return pl.DataFrame(rows, schema, orient="row")


def with_flights(case: Case, arriving: bool, rows: Sequence[Sequence[Any]]) -> Case:
    name, header = ("arrivals.csv", ARRIVING) if arriving else ("flights.csv", DEPARTING)
    return _reread(case, {name: csv_bytes([*header, "weight", "station"], rows, for_programs=True)})


def window_rows(case: Case) -> pl.DataFrame:
    feeders = {train.name for train in case.feeders}
    rows = [
        (t.name, t.calls[0].station, clock(t.times[0]), t.name in feeders, t.window)
        for t in case.trains
    ]
    schema = {"Train": str, "From": str, "Leaves": str, "Feeder": bool, "Window (min)": int}
    return pl.DataFrame(rows, schema, orient="row")


def with_windows(case: Case, rows: Iterable[Sequence[Any]]) -> Case:
    windows = [(train, window) for train, *_, window in rows]
    return _reread(case, {"trains.csv": csv_bytes(["train", "window"], windows, for_programs=True)})


def with_transfer_station(case: Case, station: str) -> Case:
    """The flights that name no station of their own move with it."""
    return _reread(replace(case, transfer_station=station), {})


def _reread(case: Case, changed: Mapping[str, bytes]) -> Case:
    edited = read_case_files(case_files(case) | dict(changed))
    return replace(edited, notices=tuple(dict.fromkeys(case.notices + edited.notices)))
