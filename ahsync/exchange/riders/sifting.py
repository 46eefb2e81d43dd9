"""Which rows of a file of counts are used. Every other row is accounted for by a reason."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date

import numpy as np
import polars as pl

from ahsync.exchange.read.dates import Parser
from ahsync.exchange.riders.batches import ROW, Batches
from ahsync.exchange.riders.fields import FIGURES, KEYS, NAMES, fields_of
from ahsync.tables.findings import count, some
from ahsync.tables.input_table import REMARKS, SUMS, InputTable
from ahsync.tables.row_account import USED
from ahsync.tables.table import Hints
from ahsync.tables.unread_columns import MOST_KINDS, RowFilter


def wanted_rows(
    batches: Batches, hints: Hints, parse_date: Parser, days: Collection[date] | None
) -> Iterator[pl.DataFrame]:
    """The rows that hold a count, and are of the wanted `days` if the file has any. Typed."""
    table, findings = batches.table, batches.table.findings
    fields = fields_of(table, parse_date)
    omissions = hints.omissions(findings)
    omissions.refuse_unknown(table.grid.place, table.header)
    unwanted = omissions.of(table.header)
    figures = [name for name in FIGURES if name in table]
    has_a_count = pl.any_horizontal(pl.col(figures).is_not_null())
    if "record_use" in table:
        has_a_count &= pl.col("record_use").ne_missing(1)
    # Rows for the quarters of an hour are different rows, so they are compared as text.
    identity = pl.struct(name for name in (*KEYS, "date") if name in table).hash()
    is_filled = {f"{name} is filled": pl.col(name) != "" for name in figures}
    has_a_mark = pl.any_horizontal(pl.col(f"{n} is filled") & pl.col(n).is_null() for n in figures)

    unread = {place: Counter[str]() for place in table.unread_places}
    identities, marked, blank = [], list[int](), 0
    for texts in batches:
        texts = _without_totals(texts, table)
        for place, values in unread.items():
            _tally(batches.texts_at(texts, place), values)
        texts = _without_omitted(texts, batches, unwanted)
        batch = batches.typed(texts.with_columns(identity=identity, **is_filled), fields)
        if days is not None:
            batch = batch.filter(pl.col("date").is_in(list(days)))
        counted = batch.filter(has_a_count)
        blank += batch.height - counted.height
        marked.extend(counted.filter(has_a_mark)[ROW])
        table.account.count("of other days", texts.height - batch.height)
        table.account.count(USED, counted.height)
        identities.append(counted["identity"].to_numpy())
        yield counted

    table.account.count("with no count", blank)
    if blank:
        findings.note("left out", f"{count(blank, 'row')} of {table.grid.place} with no count.")
    message = f"Rows of {table.grid.place} have a mark such as n/a beside a count"
    findings.warn_of(
        message, marked, "It adds nobody. If people were not counted, give an estimate."
    )
    _warn_of_repeats(np.concatenate(identities), table)
    unwanted.warn_of_unmatched(table.grid.place)
    table.note_unused_columns(unread, omissions.option, unwanted.places)


def _tally(texts: pl.Series, values: Counter[str]) -> None:
    """Once a column has more values than any that sorts rows into kinds, a few will do."""
    if len(values) <= MOST_KINDS:
        counts = texts.to_frame("text").group_by("text", maintain_order=True).len()
        values.update(dict(counts.head(MOST_KINDS + 1).iter_rows()))


def _without_totals(texts: pl.DataFrame, table: InputTable) -> pl.DataFrame:
    labels = [name for name in (*NAMES, "hour", "date") if name in texts]
    is_a_total = pl.any_horizontal(pl.col(labels).is_in(list(SUMS)))
    totals = texts.filter(is_a_total)[ROW]
    table.findings.note_names("left out", f"Rows of {table.grid.place} with a total", totals)
    table.account.mark(REMARKS, totals)
    return texts.filter(~is_a_total)


def _without_omitted(texts: pl.DataFrame, batches: Batches, unwanted: RowFilter) -> pl.DataFrame:
    for place in unwanted.places:
        for text in batches.texts_at(texts, place).unique(maintain_order=True):
            if reason := unwanted.reason_at(place, text):
                is_omitted = batches.texts_at(texts, place) == text
                batches.table.account.count(reason, int(is_omitted.sum()))
                texts = texts.filter(~is_omitted)
    return texts


def _warn_of_repeats(identities: np.ndarray, table: InputTable) -> None:
    """`identities` has a hash of what each row is about. It is sorted in place."""
    identities.sort()
    if repeats := np.count_nonzero(identities[1:] == identities[:-1]):
        about = some(name for name in (*NAMES, "hour", "date") if name in table)
        message = f"In {table.grid.place}, {count(int(repeats), 'row')} with the same {about}"
        remedy = (
            "That is right for kinds of ticket. If they are copies, delete them. If they are other "
            "days, give {rider-column} date=HEADER, or keep one day."
        )
        table.findings.warn(f"{message} as an earlier row were added to it.", remedy)
