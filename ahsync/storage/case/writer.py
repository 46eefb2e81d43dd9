"""A case as the files of its folder. An optional column is written only if it says something."""

from collections.abc import Sequence
from dataclasses import MISSING, fields

import tomli_w

from ahsync.domain.case import Call, Case, Flight, Station, Train
from ahsync.domain.clock import clock
from ahsync.storage.case.accounts import ACCOUNT_FILE, accounts_bytes
from ahsync.storage.case.flights import ARRIVING, DEPARTING
from ahsync.storage.case.links import LINK_FIELDS, link_cells
from ahsync.storage.case.riders import RIDER_FIELDS
from ahsync.storage.case.show_up import SHOW_UP_FIELDS
from ahsync.tables.csv_out import csv_bytes, guard

_OPTIONAL_SETTINGS = (
    *("synthetic", "gtfs_date", "trips_left_out"),
    *("travellers_per_flight", "travellers_on_line"),
)


def case_files(case: Case) -> dict[str, bytes]:
    files = {
        "case.toml": _settings(case),
        "stations.csv": _csv(
            ["station", "km"], [([s.name, _cell(s.km)], s) for s in case.stations]
        ),
        "timetable.csv": _timetable(case.trains),
        "flights.csv": _flights(DEPARTING, case.departures),
    }
    if case.arrivals:
        files["arrivals.csv"] = _flights(ARRIVING, case.arrivals)
    if detailed := [t for t in case.trains if t != Train(t.name, t.calls)]:
        files["trains.csv"] = _csv(["train"], [([train.name], train) for train in detailed])
    for name, assumed in (("links.csv", False), ("assumed_links.csv", True)):
        if rows := [link_cells(link) for link in case.links if link.assumed == assumed]:
            files[name] = csv_bytes(LINK_FIELDS, rows, for_programs=True)
    if case.riders:
        counts = (map(_cell, vars(count).values()) for count in case.riders)
        files["riders.csv"] = csv_bytes(RIDER_FIELDS, counts, for_programs=True)
    if case.show_up:
        bands = (map(_cell, vars(band).values()) for band in case.show_up)
        files["show_up.csv"] = csv_bytes(SHOW_UP_FIELDS, bands)
    for name, delays in (("train", case.train_delays), ("flight", case.flight_delays)):
        if delays:
            files[f"{name}_delays.csv"] = csv_bytes(["delay"], ([delay] for delay in delays))
    if case.accounts:
        files[ACCOUNT_FILE] = accounts_bytes(case.accounts)
    return files


def _settings(case: Case) -> bytes:
    # Guarded as in the tables, so that other programs find the same text in both.
    settings: dict[str, object] = {"name": case.name}
    settings["transfer_station"] = guard(case.transfer_station)
    defaults = {field.name: field.default for field in fields(Case)}
    for name in _OPTIONAL_SETTINGS:
        if getattr(case, name) != defaults[name]:
            settings[name] = getattr(case, name)
    return tomli_w.dumps(settings).encode(errors="replace")


def _timetable(trains: Sequence[Train]) -> bytes:
    header = ["train", "station", "arrival", "departure", "stop"]
    rows = [
        ((train.name, c.station, _time(c.arrival), _time(c.departure), int(c.stop)), c)
        for train in trains
        for c in train.calls
    ]
    return _csv(header, rows)


def _flights(header: Sequence[str], flights: Sequence[Flight]) -> bytes:
    rows = [((f.name, clock(f.time), city), f) for f in flights for city in f.cities]
    return _csv(header, rows)


def _csv(
    header: Sequence[str], rows: Sequence[tuple[Sequence[object], Station | Train | Call | Flight]]
) -> bytes:
    """The given cells of each row, then those of its record's fields that any row sets."""
    optional = [
        field.name
        for field in (fields(rows[0][1]) if rows else ())
        if field.default is not MISSING and field.name not in (*header, "arriving")
        if any(getattr(record, field.name) != field.default for _, record in rows)
    ]
    cells = (
        [*given, *[_cell(getattr(row_record, name)) for name in optional]]
        for given, row_record in rows
    )
    return csv_bytes([*header, *optional], cells, for_programs=True)


def _time(minute: int | None) -> str | None:
    return None if minute is None else clock(minute)


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return " ".join(value)
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return value
