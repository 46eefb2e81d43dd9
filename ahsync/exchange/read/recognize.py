"""What kind of file something is, by its contents."""

from pathlib import PurePosixPath
from typing import Literal

from ahsync.domain.errors import InputError, refusal
from ahsync.exchange.read.flights.columns import COLUMNS as FLIGHT_COLUMNS
from ahsync.exchange.read.flights.ssim import is_ssim
from ahsync.exchange.read.table.long import COLUMNS
from ahsync.exchange.request import Source
from ahsync.exchange.riders.columns import STANDARD_TABLES, holds_counts
from ahsync.storage.results import SUMMARY
from ahsync.tables import limits
from ahsync.tables.archive import Archive, is_zip
from ahsync.tables.findings import Findings
from ahsync.tables.grid import Grid, read_grids
from ahsync.tables.table import find_header
from ahsync.tables.times import is_time

Kind = Literal["case", "snapshot", "feed", "timetable", "flights", "arrivals", "stations", "riders"]


def kind_of(source: Source, encoding: str = "") -> Kind | None:
    """None if it is unclear. A file that cannot be opened at all raises an InputError."""
    if is_zip(source.data) and (kind := _kind_of_zip(source)):
        return kind
    if is_ssim(source):
        return "flights"
    grids = read_grids(*source, Findings(encoding), streamed=True)
    if not any(grid.top for grid in grids):
        remedy = "Check that it was saved with its rows, and give it again."
        raise refusal("This file is empty.", remedy, source.name)
    kinds = {_kind_of_table(grid) for grid in grids}
    ranked: tuple[Kind, ...] = ("flights", "arrivals", "timetable", "riders", "stations")
    return next((kind for kind in ranked if kind in kinds), None)


def refuse_flights_for_trains(source: Source, encoding: str = "") -> None:
    """For a file that could not be read as a timetable. If it holds flights, that is the reason."""
    try:
        kind = kind_of(source, encoding)
    except InputError:
        return
    if kind in ("flights", "arrivals"):
        message = "This seems to be a list of flights, and not of trains."
        remedy = "Give the railway's timetable in its place: a GTFS feed, or a table of trains."
        raise refusal(message, remedy, source.name)


def _kind_of_zip(source: Source) -> Kind | None:
    members = Archive(*source, limits.FEED_UNPACKED_BYTES).members
    paths = [PurePosixPath(member.lower()) for member in members]
    stems = {path.stem for path in paths}
    if SUMMARY in members:
        return "snapshot"
    if stems & {*STANDARD_TABLES} and "stop_times" not in stems:
        return "riders"
    if stems & {"stop_times", "trips"} or any(path.suffix == ".zip" for path in paths):
        return "feed"
    return "case" if len(stems & {"case", "stations", "timetable", "flights"}) > 1 else None


def _kind_of_table(grid: Grid) -> Kind | None:
    rail, air = (
        columns.named(find_header(grid, columns).texts) for columns in (COLUMNS, FLIGHT_COLUMNS)
    )
    has_times = bool(air & {"departure", "arrival", "time"})
    if not rail >= {"train", "station"} and ("flight" in air or (has_times and "carrier" in air)):
        only_lands = "origin" in air and not air & {"destination", "departure", "direction"}
        return "arrivals" if only_lands else "flights"
    # A timetable may say where boarding is allowed, or have its counts beside the times.
    if holds_counts(grid) and not rail & {"arrival", "departure"}:
        return "riders"
    times = [text for _, texts in grid.top for text in texts if is_time(text)]
    # In a list of stations, km and tracks could pass for times.
    if sum(":" in text or (len(text) == 4 and text.isdigit()) for text in times) > 1:
        return "timetable"
    return "stations" if "station" in rail else "timetable" if times[1:] else None
