"""A table for people: worded columns, units and clock times, on a page or in a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from ahsync.domain.clock import clock
from ahsync.tables.csv_out import csv_bytes


@dataclass(frozen=True)
class Table:
    """`frame` has its final headings. The columns in `times` hold minutes of the day."""

    title: str
    frame: pl.DataFrame
    times: tuple[str, ...] = ()

    @cached_property
    def shown(self) -> pl.DataFrame:
        """The frame with clock times."""
        return self.frame.with_columns(
            pl.Series(name, [None if m is None else clock(m) for m in self.frame[name]], pl.String)
            for name in self.times
        )

    @cached_property
    def compact(self) -> "Table":
        """For a narrow place: the columns "X before" and "X after" become one, as in 8 → 9."""
        columns = {column.name: column for column in self.shown}
        merged = []
        for name, column in columns.items():
            stem, _, side = name.rpartition(" ")
            if not {f"{stem} before", f"{stem} after"} <= columns.keys():
                merged.append(column)
            elif side == "before":
                cells = map(_from_to, column, columns[f"{stem} after"])
                merged.append(pl.Series(stem, list(cells), pl.String))
        return Table(self.title, pl.DataFrame(merged))

    def csv(self) -> bytes:
        return csv_bytes(self.shown.columns, self.shown.rows())


@dataclass(frozen=True)
class Time:
    """Marks a heading as that of a column of clock times."""

    heading: str


@dataclass(frozen=True)
class Trains:
    """Marks a column of trains' names, which are shown as people call them."""

    labels: Mapping[str, str]
    heading: str = "Train"


def name_heading(labels: Mapping[str, str]) -> str | None:
    """For a column of trains' names beside their labels. There is none if they are the same."""
    return None if all(name == label for name, label in labels.items()) else "Name in files"


def worded(title: str, rows: pl.DataFrame, **headings: str | Time | Trains | None) -> Table:
    """Take these columns, in this order, under these headings. None leaves a column out."""
    columns, times = [], []
    for name, heading in headings.items():
        if isinstance(heading, Time):
            times.append(heading.heading)
            columns.append(rows[name].alias(heading.heading))
        elif isinstance(heading, Trains):
            columns.append(rows[name].replace(heading.labels).alias(heading.heading))
        elif heading:
            columns.append(_readable(rows[name]).alias(heading))
    return Table(title, pl.DataFrame(columns), tuple(times))


def listed(title: str, headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    frame = pl.DataFrame(rows, list(headings), orient="row", infer_schema_length=None)
    return Table(title, frame)


def _readable(column: pl.Series) -> pl.Series:
    if column.dtype == pl.List:
        return column.list.join(", ")
    if column.dtype == pl.Boolean:
        return column.replace_strict({True: "yes", False: "no"}, return_dtype=pl.String)
    return column.round(2) if column.dtype.is_float() else column


def _from_to(before: object, after: object) -> str | None:
    was, now = (f"{v:,}" if isinstance(v, int | float) else v for v in (before, after))
    return f"{was or 'none'} → {now or 'none'}" if was != now else None if was is None else str(was)
