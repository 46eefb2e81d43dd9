"""From a file of counts, which may cover many days, to those of an average day."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import polars as pl

from ahsync.domain.errors import refusal
from ahsync.exchange.read.dates import Parser, date_reader, read_days
from ahsync.exchange.read.days import Schedule, runs_on
from ahsync.exchange.request import Request, Source
from ahsync.exchange.riders.batches import ROW, Batches
from ahsync.exchange.riders.columns import Shape, counts_table, shape_of, standard_table
from ahsync.exchange.riders.fields import FIGURES, KEYS
from ahsync.exchange.riders.sifting import wanted_rows
from ahsync.tables import cells, limits
from ahsync.tables.findings import Advice, Findings, count, quoted
from ahsync.tables.headers import Columns, header_key
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row
from ahsync.tables.table import read_table
from ahsync.tables.times import parse_time

_SATURDAY = 6


@dataclass(frozen=True)
class Counts:
    """The counts of an average day.

    `rows` has the fields that the file has, and in `row` the first of its rows behind each. A
    figure that was never counted is null. `trains_are_ids` if the header calls them a feed's trips.
    A zip may say itself which `station_names` and `train_names` go with its ids.
    """

    file: str
    shape: Shape
    rows: pl.DataFrame
    trains_are_ids: bool = False
    station_names: Mapping[str, str] = field(default_factory=dict)
    train_names: Mapping[str, str] = field(default_factory=dict)


class _Days(NamedTuple):
    """The dates that a file has, those that are wanted of them, and how its dates are read."""

    found: set[date]
    wanted: set[date]
    parse: Parser


def read_counts(source: Source, request: Request, findings: Findings) -> Counts:
    table = counts_table(source, hints := request.hints("rider-"), findings)
    if "date" not in table and "hour" in table:
        hours = table.sample(table.places["hour"])
        if any(parse_time(text).date for text in hours):  # as in 2019-10-02 07:00
            table.places["date"] = table.places["hour"]
    batches = Batches(table)
    days = _days(batches, request) if "date" in table else None
    wanted = wanted_rows(
        batches, hints, days.parse if days else cells.day, days.wanted if days else None
    )
    rows = _average_day(table, wanted)
    findings.raise_problems()
    if rows.is_empty():
        message, remedy = "It has no counts.", "Fill in a number of people below the header."
        raise refusal(message, remedy, table.grid.place, table.header_row + 1)
    if header_key(table.heading("load")) == "loadcount":  # GTFS-ride's is on arrival by default
        rows = rows.with_columns(load_type=pl.coalesce(pl.col("^load_type$"), 0))
    if days:
        _tell_days(days, table)
    table.account.tell(findings)
    trains = _names_of_ids(source, "trips", "trip_id", "trip_short_name")
    trains |= _names_of_ids(source, "trips_performed", "trip_id_performed", "trip_id_scheduled")
    return Counts(
        table.grid.place,
        shape_of(table),
        rows,
        trains_are_ids=header_key(table.heading("train")).startswith("tripid"),
        station_names=_names_of_ids(source, "stops", "stop_id", "stop_name"),
        train_names=trains,
    )


def _average_day(table: InputTable, batches: Iterable[pl.DataFrame]) -> pl.DataFrame:
    """Add up the batches, and divide by the days.

    A train's days are those on which it was counted. An hour's are all days of the file, since
    such files leave out the hours in which nobody travelled.
    """
    keys = [name for name in KEYS if name in table]
    figures = [name for name in FIGURES if name in table]
    owner = ["train"] if "train" in table else []
    sums, counted_days = pl.DataFrame(), pl.DataFrame()
    for batch in batches:
        if "date" in table:
            seen = batch.select(*owner, "date")
            counted_days = pl.concat([counted_days, seen], how="diagonal").unique()
        loads = pl.col("load").is_not_null() if "load" in table else pl.lit(False)
        part = batch.select(ROW, *keys, *figures, loads=loads.cast(pl.Int64))
        sums = (
            pl.concat([sums, part], how="diagonal")
            .group_by(keys)
            .agg(pl.col(ROW).min(), pl.col("loads").sum(), *map(_sum_if_any, figures))
        )
        limits.refuse_above(limits.DAYS_COUNTS, sums.height, "counts for a day", table.grid.place)
    if "date" in table and owner:
        sums = sums.join(counted_days.group_by(owner).len("days"), on=owner)
    else:
        sums = sums.with_columns(days=max(1, counted_days.height))
    # A day with no boardings at a stop had none, but a day with no load there had no empty train.
    days_of = dict.fromkeys(figures, pl.col("days")) | {"load": pl.min_horizontal("days", "loads")}
    means = sums.select(ROW, *keys, *(pl.col(name) / days_of[name] for name in figures))
    return _with_all_doors(means.sort(ROW))


def _with_all_doors(rows: pl.DataFrame) -> pl.DataFrame:
    """TIDES counts two groups of doors apart."""
    for whole, second in (("boardings", "boarding_2"), ("alightings", "alighting_2")):
        if second in rows:
            doors = [name for name in (whole, second) if name in rows]
            both = pl.when(pl.coalesce(doors).is_not_null()).then(pl.sum_horizontal(doors))
            rows = rows.with_columns(both.alias(whole)).drop(second)
    return rows


def _sum_if_any(name: str) -> pl.Expr:
    return pl.when(pl.col(name).count() > 0).then(pl.col(name).sum())


def _days(batches: Batches, request: Request) -> _Days:
    """A first pass, since only all dates together may show whether day or month comes first."""
    table = batches.table
    texts = dict.fromkeys(text for batch in batches for text in batch["date"].unique().sort())
    rows = [batches.row_with("date", text) for text in texts]
    parse = date_reader(rows, request, table)
    found = {day for row in rows if (day := row.read("date", parse))}
    schedule = _wanted_days(request, table.findings)
    wanted = {day for day in found if runs_on(schedule, day)}
    if found and not wanted:
        message = f"It has no counts for {quoted(request.text('rider-date'))}."
        remedy = Advice(
            "Give {rider-date} within {} to {}, or leave it out.", min(found), max(found)
        )
        raise refusal(message, remedy, table.grid.place)
    return _Days(found, wanted, parse)


def _wanted_days(request: Request, findings: Findings) -> Schedule:
    if not (text := request.text("rider-date")):
        return ()
    findings.used.add("rider-date")
    try:
        return read_days(text, cells.day)
    except cells.CellError:
        message = Advice("{rider-date} cannot be {}.", quoted(text))
        remedy = "Give a date, a period such as 2019-10-01 to 2019-10-31, or days such as Mon-Fri."
        raise refusal(message, remedy) from None


def _tell_days(days: _Days, table: InputTable) -> None:
    wanted, findings = days.wanted, table.findings
    if len(wanted) == 1:
        findings.note("kept", f"The counts are those of {min(wanted):%A} {min(wanted)}.")
    else:
        message = f"The counts are the mean of {count(len(wanted), 'day')}"
        findings.note("merged", f"{message}, from {min(wanted)} to {max(wanted)}.")
    if others := len(days.found - wanted):
        findings.note("left out", f"The counts of {count(others, 'other day')}.")
    if len({day.isoweekday() >= _SATURDAY for day in wanted}) > 1:
        message = "The counts of weekdays and weekends were averaged together."
        findings.warn(message, "For a weekday's timetable, give {rider-date} Mon-Fri.")


def _names_of_ids(source: Source, stem: str, key: str, name: str) -> dict[str, str]:
    """From a table that comes with the counts in a zip of GTFS-ride or TIDES."""
    if not (member := standard_table(source, [stem])):
        return {}
    rows: Iterable[Row] = read_table(*member, Columns((key,), (name,)), Findings())
    return {row[key]: row[name] for row in rows if row[name]}
