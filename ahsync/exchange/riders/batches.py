"""A table's rows in batches of typed columns, so that a year of counts fits in memory."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import polars as pl

from ahsync.domain.errors import refusal
from ahsync.tables import limits
from ahsync.tables.grid import Text, cell
from ahsync.tables.input_table import REMARKS, InputTable
from ahsync.tables.rows import Row

ROW = "row"  # the column of a batch that has the rows' numbers in the file
LARGE_BYTES = 5 * limits.MB  # a smaller file is read row by row, like any other table
_BATCH_CHARACTERS = 4 * limits.MB


class Field(NamedTuple):
    """How a field's cell is read from a row, and the type of the column that it makes."""

    read: Callable[[Row], object]
    dtype: type[pl.DataType]


class Batches:
    """Each batch has the column `row`, and a column of text for each column of the table."""

    def __init__(self, table: InputTable) -> None:
        self.table = table
        self._places = table.places | {f"unread {k}": k for k in table.unread_places}

    def __iter__(self) -> Iterator[pl.DataFrame]:
        text = self.table.grid.text
        if text and text.size > LARGE_BYTES:
            return self._streamed(text)
        return iter([self._whole])

    def typed(self, batch: pl.DataFrame, fields: Mapping[str, Field]) -> pl.DataFrame:
        """The batch with these fields read. Each different text of a field is read once."""
        columns = (self._column(batch, name, field) for name, field in fields.items())
        return batch.with_columns(columns)

    def texts_at(self, batch: pl.DataFrame, place: int) -> pl.Series:
        """The texts of a batch in one of the table's columns, whether it is a field's or not."""
        return batch[next(name for name, k in self._places.items() if k == place)]

    def row_with(self, name: str, text: str) -> Row:
        """A row that has only this cell, and holds back its problems."""
        return Row(self.table, 0, [""] * self.table.places[name] + [text], held=[])

    def _column(self, batch: pl.DataFrame, name: str, field: Field) -> pl.Series:
        texts, values = batch[name].unique(maintain_order=True), []
        for text in texts:
            row = self.row_with(name, text)
            value = field.read(row)
            values.append(None if row.faulty else value)
            for fault in row.faults:
                numbers = batch[ROW].filter(batch[name] == text)
                self.table.findings.report(replace(fault, row=number) for number in numbers)
        typed = pl.Series(values, dtype=field.dtype)
        return batch[name].replace_strict(texts, typed).cast(field.dtype)

    @cached_property
    def _whole(self) -> pl.DataFrame:
        places = self._places
        rows = [[row.number, *(cell(row.texts, k) for k in places.values())] for row in self.table]
        schema = {ROW: pl.Int64} | dict.fromkeys(places, pl.String)
        return pl.DataFrame(rows, schema, orient="row")

    def _streamed(self, text: Text) -> Iterator[pl.DataFrame]:
        table, first, total = self.table, 1, 0
        second = next((line for line in table.grid.top if line[0] > table.header_row), None)
        explaining = (
            [second[0]] if second and table.explains_the_header(Row(table, *second)) else []
        )
        columns = [str(place) for place in range(len(table.header) + 1)]  # one more than is valid
        for block in text.blocks(_BATCH_CHARACTERS):
            batch = _parsed(block, text.delimiter, columns, table.grid.place, first)
            first += batch.height
            blank = pl.all_horizontal(pl.col(columns[1:]) == "")  # or a remark in the first cell
            headers = (pl.nth(place) == name for place, name in enumerate(table.header))
            is_empty = blank & (pl.col(columns[0]) == "")
            below = batch.filter(pl.col(ROW) > table.header_row, ~is_empty)
            batch = below.filter(
                ~blank, ~pl.all_horizontal(headers), ~pl.col(ROW).is_in(explaining)
            )
            total += below.height
            table.account.rows = total
            if batch.height < below.height:
                table.account.mark(REMARKS, below.join(batch, on=ROW, how="anti")[ROW])
            for *texts, number in batch.filter(pl.col(columns[-1]) != "").iter_rows():
                Row(table, number, texts).refuse_extra_cells()
            yield batch.select(ROW, *(pl.nth(k).alias(name) for name, k in self._places.items()))


def _parsed(block: str, delimiter: str, columns: list[str], file: str, first: int) -> pl.DataFrame:
    """Whole lines as trimmed texts, followed by their numbers from `first`."""
    header = delimiter.join(columns)
    try:
        batch = pl.read_csv(
            f"{header}\n{block}".encode(),
            separator=delimiter,
            infer_schema=False,
            truncate_ragged_lines=True,
        )
    except pl.exceptions.PolarsError as error:
        message = "From this row on, a quotation mark is out of place or is never closed."
        raise refusal(message, "Mend it, or save the file as CSV again.", file, first) from error
    numbers = pl.int_range(first, first + batch.height).alias(ROW)
    return batch.select(pl.all().fill_null("").str.strip_chars(), numbers)
