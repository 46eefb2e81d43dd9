"""The cells of a file of counts: names, numbers of people, hours and dates."""

import re

import polars as pl

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.read.dates import Parser
from ahsync.exchange.riders.batches import Field
from ahsync.tables import cells, limits
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row
from ahsync.tables.times import parse_time

NAMES = ("train", "station", "origin", "destination")
KEYS = (*NAMES, "sequence", "load_type", "hour")  # what a count is of
FIGURES = ("boardings", "alightings", "boarding_2", "alighting_2", "load", "trips", "entries")
_LATEST_HOUR = 47


def fields_of(table: InputTable, parse_date: Parser) -> dict[str, Field]:
    """How each field that the table has is read."""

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

    fields = {name: named(name) for name in NAMES} | {name: counted(name) for name in FIGURES}
    fields |= {name: coded(name, 1) for name in ("load_type", "record_use")}
    fields["sequence"] = coded("sequence", limits.FEED_ROWS)
    fields["hour"] = Field(lambda row: needed("hour", row, row.read("hour", _hour)), pl.Int64)
    fields["date"] = Field(lambda row: needed("date", row, row.read("date", parse_date)), pl.Date)
    return {name: fields[name] for name in table.places}


def _hour(text: str) -> int:
    """The hour of the clock, 0 to 23, from 7, 07:15, 7 PM, 25 or 07:00-07:59."""
    is_single = parse_time(text).date or cells.attempt(cells.number, text) is not None
    ends = [text] if is_single else re.split(r" ?(?:-|–|to) ?(?=\d)", text, maxsplit=1)
    start, *end = map(_minute, ends)
    if end and (end[0] - start) % MINUTES_PER_DAY > 60:
        raise cells.CellError("Give counts for each hour, or for shorter spans.")
    return start // 60 % 24


def _minute(text: str) -> int:
    hours = cells.attempt(cells.number, text)
    is_an_hour = hours is not None and hours in range(100) and not re.fullmatch(r"\d{3,4}", text)
    if hours is not None and not hours.is_integer() and parse_time(text).style == "fraction":
        return round(hours * MINUTES_PER_DAY)  # a spreadsheet's time, which lost its format
    minute = 60 * int(hours or 0) if is_an_hour else parse_time(text).minute
    if minute is None or minute // 60 > _LATEST_HOUR:
        raise cells.CellError("Write the hour as 7 or 07:00.")
    return minute
