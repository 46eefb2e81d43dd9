"""Titles, remarks and columns that an import does not read, though they bear on what it does."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import islice

from ahsync.tables import cells, footnotes
from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.grid import Grid
from ahsync.tables.halves import is_half
from ahsync.tables.headers import says_local, says_utc, zoneless_key
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row
from ahsync.tables.table import Hints
from ahsync.tables.times import parse_time
from ahsync.tables.unread_columns import RowFilter, Values, values_of
from ahsync.tables.words import service_of

_SAMPLE = 5_000  # different values of a column
_UTC = re.compile(r"\b(utc|gmt|zulu)\b(?! ?[-+])")
_MARK_UTC = "put UTC in the headers or cells of the times, and give {time-zone}"
_LATE = re.compile(r"\b(p\.?m|afternoon|evening)\b")
_NO_STOP = re.compile(r"pass(es|ing)?|non-?stop|通过")
_CANCELLED = re.compile("cancell?ed|取消|停运")


def warn_of_remarks(
    grid: Grid, day: date | None, findings: Findings, others: Iterable[str] = ()
) -> None:
    """`others` are texts beside the remarks that may name days, such as the trains' names."""
    remarks = {text: cells.fold(text[:300]) for text in (*grid.remarks, grid.sheet, *others)}

    def warn(texts: Iterable[str], remedy: str) -> None:
        if listed := some(map(quoted, texts), 4):
            findings.warn(f"{grid.place} says {listed}, which was not read.", remedy)

    utc = (
        text for text, wording in remarks.items() if _UTC.search(wording) and "local" not in wording
    )
    warn(utc, f"If the times are not local, {_MARK_UTC}.")
    late = [t for t, wording in remarks.items() if _LATE.search(wording) and not is_half(t)]
    if late and not any(map(_is_afternoon, (t for _, texts in grid.lines() for t in texts))):
        warn(late, "If the times are after noon, put PM after them, or alone in a row above.")
    # Two headings part the table by day. One alone matters only if the day is not among its own.
    weekly = {
        text: days for text, wording in remarks.items() if (days := cells.weekdays_in(wording))
    }
    dates = {text: cells.dates_in(wording) for text, wording in remarks.items()}
    dated = {
        text: remark_dates[0] for text, remark_dates in dates.items() if len(remark_dates) == 1
    }
    doubtful = list(dated) if len(set(dated.values())) > 1 else []
    if day:
        doubtful += [text for text, days in weekly.items() if day.isoweekday() not in days]
        doubtful += [text for text, remark_dates in dates.items() if _is_outside(day, remark_dates)]
    elif len(set(weekly.values())) > 1:
        doubtful += weekly
    warn(dict.fromkeys(doubtful), "Keep one day, or give the days a column or row named days.")


def _is_afternoon(text: str) -> bool:
    return (parse_time(text).minute or 0) >= 13 * 60 or is_half(text)


def _is_outside(day: date, dates: Sequence[str]) -> bool:
    with suppress(cells.CellError):
        return len(dates) == 2 and not cells.day(dates[0]) <= day <= cells.day(dates[1])
    return False


def without_omitted(table: InputTable, rows: Iterable[Row], unwanted: RowFilter) -> list[Row]:
    """The rows that the user does not leave out."""
    kept = []
    for row in rows:
        if unwanted.places and (reason := unwanted.reason(row.texts)):
            table.account.mark(reason, [row.number])
        else:
            kept.append(row)
    return kept


def show_unread(
    table: InputTable, rows: Sequence[Row], hints: Hints, settled: Collection[int]
) -> None:
    """Show each unread column's values. The user has seen those of the `settled` columns."""
    values = values_of(table.unread_places, [row.texts for row in rows])
    doubtful = {place: counts for place, counts in values.items() if place not in settled}
    quiet = {*settled, *_warn_of_known_words(table, doubtful, hints)}
    table.note_unused_columns(values, f"{hints.prefix}omit", quiet)


def _warn_of_known_words(table: InputTable, values: Values, hints: Hints) -> Iterator[int]:
    """Some values say what an unread column is about. Yields the columns that need no more said."""
    zoned = {zoneless_key(text) for text in table.header if says_utc(text) or says_local(text)}
    twins = zoned & {zoneless_key(table.header[place]) for place in table.places.values()}
    for place, counts in values.items():
        if zoneless_key(header := table.header[place]) in twins:  # the same in another time zone
            yield place
            continue
        texts = [cells.fold(text[:300]) for text in islice(filter(None, counts), _SAMPLE)]
        days = [text for text in texts if _is_days(text, header)]
        omit = f"leave out those rows with {{{hints.prefix}omit}}"
        if len(counts) > 1 and 2 * len(days) > len(texts):
            odd, fields = days[0], "date, days, valid_from or valid_to"
            remedy = f"give {{{hints.prefix}column}} FIELD={place + 1}, with {fields}"
        elif odd := next(filter(_UTC.fullmatch, texts), ""):
            remedy = _MARK_UTC
        elif odd := next(filter(_CANCELLED.fullmatch, texts), ""):
            remedy = omit
        elif "train" in table and (odd := next(filter(_is_no_plain_stop, texts), "")):
            remedy = f"{omit}, or add a column stop, boarding or alighting with 0 for no"
        elif "train" in table and any(map(service_of, texts)):  # so it was read, as trains' labels
            yield place
            continue
        else:
            continue
        column = f"Column {place + 1} of {table.grid.place}, {quoted(header)},"
        message = f"{column} holds {quoted(odd)} and was not read."
        table.findings.warn(message, f"If that matters, {remedy}.")
        yield place


def _is_days(text: str, header: str) -> bool:
    """Dates with no time of day; or days of the week, which digits are only if the header says."""
    if dates := cells.dates_in(text):
        return ":" not in text and 2 * sum(map(len, dates)) > len(text)
    is_plain = not any(map(str.isdigit, text)) or re.search("(?i)days|freq|tage", header)
    return bool(is_plain and cells.attempt(cells.weekdays, text))


def _is_no_plain_stop(text: str) -> bool:
    return bool(_NO_STOP.fullmatch(text) or footnotes.forbidden(text))
