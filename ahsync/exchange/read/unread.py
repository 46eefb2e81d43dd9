"""Titles, remarks and columns that an import does not read, though they bear on what it does."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import islice

from ahsync.tables import cells, footnotes
from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.grid import Grid, cell
from ahsync.tables.halves import is_half
from ahsync.tables.headers import says_local, says_utc, zoneless_key
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row
from ahsync.tables.times import parse_time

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

    utc = (text for text, own in remarks.items() if _UTC.search(own) and "local" not in own)
    warn(utc, f"If the times are not local, {_MARK_UTC}.")
    late = [t for t, own in remarks.items() if _LATE.search(own) and not is_half(t)]
    if late and not any(map(_is_afternoon, (t for _, texts in grid.lines() for t in texts))):
        warn(late, "If the times are after noon, put PM after them, or alone in a row above.")
    # Two headings part the table by day. One alone matters only if the day is not among its own.
    weekly = {text: days for text, own in remarks.items() if (days := cells.weekdays_in(own))}
    dates = {text: cells.dates_in(own) for text, own in remarks.items()}
    dated = {text: own[0] for text, own in dates.items() if len(own) == 1}
    doubtful = list(dated) if len(set(dated.values())) > 1 else []
    if day:
        doubtful += [text for text, days in weekly.items() if day.isoweekday() not in days]
        doubtful += [text for text, own in dates.items() if _is_outside(day, own)]
    elif len(set(weekly.values())) > 1:
        doubtful += weekly
    warn(dict.fromkeys(doubtful), "Keep one day, or give the days a column or row named days.")


def _is_afternoon(text: str) -> bool:
    return (parse_time(text).minute or 0) >= 13 * 60 or is_half(text)


def _is_outside(day: date, dates: Sequence[str]) -> bool:
    with suppress(cells.CellError):
        return len(dates) == 2 and not cells.day(dates[0]) <= day <= cells.day(dates[1])
    return False


def warn_of_columns(table: InputTable, rows: Sequence[Row], option: str) -> None:
    """A column is known by its header. One that is not may still tell by its values."""
    used = set(table.places.values())
    zoned = {zoneless_key(text) for text in table.header if says_utc(text) or says_local(text)}
    twins = zoned & {zoneless_key(table.header[place]) for place in used}  # in another time zone
    for place, header in enumerate(table.header):
        if place in used or zoneless_key(header) in twins:
            continue
        texts = dict.fromkeys(cell(row.texts, place) for row in rows)
        values = [cells.fold(text[:300]) for text in islice(filter(None, texts), _SAMPLE)]
        days = [value for value in values if _is_days(value, header)]
        if len(texts) > 1 and 2 * len(days) > len(values):
            odd = days[0]
            remedy = f"give {{{option}}} FIELD={place + 1}, with date, days, valid_from or valid_to"
        elif odd := next(filter(_UTC.fullmatch, values), ""):
            remedy = _MARK_UTC
        elif odd := next(filter(_CANCELLED.fullmatch, values), ""):
            remedy = "delete those rows"
        elif "train" in table and (odd := next(filter(_is_no_plain_stop, values), "")):
            remedy = "delete those rows, or add a column stop, boarding or alighting with 0 for no"
        else:
            continue
        column = f"Column {place + 1} of {table.grid.place}, {quoted(header)},"
        message = f"{column} holds {quoted(odd)} and was not read."
        table.findings.warn(message, f"If that matters, {remedy}.")


def _is_days(text: str, header: str) -> bool:
    """Dates with no time of day; or days of the week, which digits are only if the header says."""
    if dates := cells.dates_in(text):
        return ":" not in text and 2 * sum(map(len, dates)) > len(text)
    is_plain = not any(map(str.isdigit, text)) or re.search("(?i)days|freq|tage", header)
    return bool(is_plain and cells.attempt(cells.weekdays, text))


def _is_no_plain_stop(text: str) -> bool:
    return bool(_NO_STOP.fullmatch(text) or footnotes.forbidden(text))
