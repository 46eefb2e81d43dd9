"""From a file of counts, which may cover many days, to those of an average day."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl

from ahsync.domain.errors import refusal
from ahsync.exchange.read.dates import Parser, date_reader, read_days
from ahsync.exchange.read.days import Schedule, runs_on
from ahsync.exchange.request import Request, Source
from ahsync.exchange.riders.batches import ROW, Batches, Field
from ahsync.exchange.riders.columns import Shape, counts_table, shape_of, standard_table
from ahsync.tables import cells, limits
from ahsync.tables.findings import Advice, Findings, count, quoted, some
from ahsync.tables.grid import cell
from ahsync.tables.headers import Columns, header_key
from ahsync.tables.input_table import SUMS, InputTable
from ahsync.tables.rows import Row
from ahsync.tables.table import read_table
from ahsync.tables.times import parse_time

_NAMES = ("train", "station", "origin", "destination")
_FIGURES = ("boardings", "alightings", "boarding_2", "alighting_2", "load", "trips", "entries")
_KEYS = (*_NAMES, "sequence", "load_type", "hour")
_SATURDAY = 6
_LATEST_HOUR = 47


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
    table = counts_table(source, request.hints("rider-"), findings)
    if "date" not in table and "hour" in table:
        hours = table.sample(table.places["hour"])
        if any(parse_time(text).date for text in hours):  # as in 2019-10-02 07:00
            table.places["date"] = table.places["hour"]
    batches = Batches(table)
    days = _days(batches, request) if "date" in table else None
    rows = _average_day(batches, days)
    findings.raise_problems()
    if rows.is_empty():
        message, remedy = "It has no counts.", "Fill in a number of people below the header."
        raise refusal(message, remedy, table.grid.place, table.header_row + 1)
    if header_key(table.heading("load")) == "loadcount":  # GTFS-ride's is on arrival by default
        rows = rows.with_columns(load_type=pl.coalesce(pl.col("^load_type$"), 0))
    if days:
        _tell_days(days, table)
    _tell_unread_columns(table)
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


def _average_day(batches: Batches, days: _Days | None) -> pl.DataFrame:
    """Add up the batches, and divide by the days.

    A train's days are those on which it was counted. An hour's are all days of the file, since
    such files leave out the hours in which nobody travelled.
    """
    table, fields = batches.table, _fields(batches.table, days)
    keys = [name for name in _KEYS if name in table]
    figures = [name for name in _FIGURES if name in table]
    owner = ["train"] if "train" in table else []
    sums, counted_days, identities = pl.DataFrame(), pl.DataFrame(), []
    for texts in batches:
        texts = _without_totals(texts, table.findings, table.grid.place)
        # Rows for the quarters of an hour are different rows, so the hour is compared as text.
        identity = pl.struct(name for name in (*keys, "date") if name in table).hash()
        batch = batches.typed(texts.with_columns(identity=identity), fields)
        batch = batch.filter(pl.any_horizontal(pl.col(figures).is_not_null()))
        if "record_use" in table:
            batch = batch.filter(pl.col("record_use").ne_missing(1))
        if days:
            batch = batch.filter(pl.col("date").is_in(list(days.wanted)))
            seen = batch.select(*owner, "date")
            counted_days = pl.concat([counted_days, seen], how="diagonal").unique()
        identities.append(batch["identity"].to_numpy())
        sums = pl.concat([sums, batch.select(ROW, *keys, *figures)], how="diagonal")
        sums = sums.group_by(keys).agg(pl.col(ROW).min(), *map(_sum_if_any, figures))
        limits.refuse_above(limits.DAYS_COUNTS, sums.height, "counts for a day", table.grid.place)
    _warn_of_repeats(np.concatenate(identities), table)
    if days and owner:
        sums = sums.join(counted_days.group_by(owner).len("days"), on=owner)
    else:
        sums = sums.with_columns(days=max(1, counted_days.height))
    means = sums.with_columns(pl.col(figures) / pl.col("days")).drop("days").sort(ROW)
    for whole, second in (("boardings", "boarding_2"), ("alightings", "alighting_2")):
        if second in figures:  # TIDES counts two groups of doors
            doors = [name for name in (whole, second) if name in figures]
            both = pl.when(pl.coalesce(doors).is_not_null()).then(pl.sum_horizontal(doors))
            means = means.with_columns(both.alias(whole)).drop(second)
    return means


def _sum_if_any(name: str) -> pl.Expr:
    return pl.when(pl.col(name).count() > 0).then(pl.col(name).sum())


def _fields(table: InputTable, days: _Days | None) -> dict[str, Field]:
    def named(name: str) -> Field:
        return Field(lambda row: row.name(name), pl.String)

    def counted(name: str) -> Field:
        return Field(lambda row: row.people(name), pl.Float64)

    def coded(name: str, most: int) -> Field:
        return Field(lambda row: row.whole(name, 0, most), pl.Int64)

    def needed(name: str, row: Row, value: object) -> object:
        if value is None and not row.faulty:
            row.problem(f"The {name} is missing.", "Fill it in, or delete the row.")
        return value

    fields = {name: named(name) for name in _NAMES} | {name: counted(name) for name in _FIGURES}
    fields |= {name: coded(name, 1) for name in ("load_type", "record_use")}
    fields["sequence"] = coded("sequence", limits.FEED_ROWS)
    fields["hour"] = Field(lambda row: needed("hour", row, row.read("hour", _hour)), pl.Int64)
    if days:
        fields["date"] = Field(
            lambda row: needed("date", row, row.read("date", days.parse)), pl.Date
        )
    return {name: fields[name] for name in table.places}


def _hour(text: str) -> int:
    """The hour of the clock, 0 to 23, from 7, 07:15, 7 PM, 25 or 07:00-07:59."""
    ends = [text] if parse_time(text).date else re.split(r" ?(?:-|–|to) ?(?=\d)", text, maxsplit=1)
    start, *end = map(_minute, ends)
    if end and (end[0] - start) % (24 * 60) > 60:
        raise cells.CellError("Give counts for each hour, or for shorter spans.")
    return start // 60 % 24


def _minute(text: str) -> int:
    whole = re.fullmatch(r"(\d\d?)(?:[.,]0+)?", text)
    minute = 60 * int(whole[1]) if whole else parse_time(text).minute
    if minute is None or minute // 60 > _LATEST_HOUR:
        raise cells.CellError("Write the hour as 7 or 07:00.")
    return minute


def _without_totals(texts: pl.DataFrame, findings: Findings, file: str) -> pl.DataFrame:
    labels = [name for name in (*_NAMES, "hour", "date") if name in texts]
    is_a_total = pl.any_horizontal(pl.col(labels).is_in(list(SUMS)))
    findings.note_names("left out", f"Rows of {file} with a total", texts.filter(is_a_total)[ROW])
    return texts.filter(~is_a_total)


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


def _warn_of_repeats(identities: np.ndarray, table: InputTable) -> None:
    """`identities` has a hash of what each row is about. It is sorted in place."""
    identities.sort()
    if repeats := np.count_nonzero(identities[1:] == identities[:-1]):
        about = some(name for name in (*_NAMES, "hour", "date") if name in table)
        message = f"In {table.grid.place}, {count(int(repeats), 'row')} with the same {about}"
        remedy = (
            "That is right for kinds of ticket. If they are copies, delete them. If they are other "
            "days, give {rider-column} date=HEADER, or keep one day."
        )
        table.findings.warn(f"{message} as an earlier row were added to it.", remedy)


def _tell_unread_columns(table: InputTable) -> None:
    def with_values(place: int) -> str:
        values = map(quoted, dict.fromkeys(table.sample(place)))
        return f"{cell(table.header, place)} ({', '.join(list(values)[:3]) or 'empty'})"

    read = set(table.places.values())
    unread = (k for k, text in enumerate(table.header) if text and k not in read)
    message = f"Columns of {table.grid.place} that are not used"
    table.findings.note_names("left out", message, map(with_values, unread), 20)


def _names_of_ids(source: Source, stem: str, key: str, name: str) -> dict[str, str]:
    """From a table that comes with the counts in a zip of GTFS-ride or TIDES."""
    if not (member := standard_table(source, [stem])):
        return {}
    rows: Iterable[Row] = read_table(*member, Columns((key,), (name,)), Findings())
    return {row[key]: row[name] for row in rows if row[name]}
