"""What a column's values say of the field that it holds, where its header leaves a doubt."""

import re
from collections.abc import Sequence
from functools import partial

from ahsync.tables import cells
from ahsync.tables.headers import Rating, header_key, says_local, says_scheduled, says_utc
from ahsync.tables.times import SIDES, is_time
from ahsync.tables.words import FLIGHT_NUMBER

_WEEK = re.compile("".join(f"[-._{day}]" for day in range(1, 8)))
_NEGATION = re.compile(r"(?<![a-z])(no[nt]?|exc?|off|nicht)(?![a-z])|except|exclu|außer|除|停")


def _mostly(matches: Sequence[object]) -> bool:
    return 2 * sum(map(bool, matches)) > len(matches)


def are_airports(values: Sequence[str]) -> bool:
    return bool(values) and all(re.fullmatch("[A-Z]{3}", value) for value in values)


def _are_dates(values: Sequence[str]) -> bool:
    return _mostly([cells.DATE.match(cells.fold(value)) for value in values])


def by_zone(header: str, _: Sequence[str] = ()) -> float:
    """Local time comes first, and UTC last."""
    return 1 + says_local(header) - says_utc(header)


def as_time(header: str, values: Sequence[str]) -> float:
    """DEP and ARR may head airports instead."""
    return -1 if are_airports(values) else 3 * any(map(is_time, values)) + by_zone(header)


def as_train(header: str, values: Sequence[str]) -> float:
    """A number comes before a name, and before an id that tells no more trains apart."""
    are_numbers = _mostly([any(map(str.isdigit, value)) for value in values])
    return are_numbers * (len(set(values)) - header_key(header).endswith("id") / 2)


def as_flight(_: str, values: Sequence[str]) -> float:
    """XA12 comes before a bare 12."""
    return _mostly([re.fullmatch(FLIGHT_NUMBER, value) for value in values])


def as_place(_: str, values: Sequence[str]) -> float:
    """From and To may head places, or the dates of a period."""
    return -_are_dates(values)


def as_period(header: str, values: Sequence[str]) -> float:
    return -(header_key(header) in ("from", "to") and not _are_dates(values))


def is_scheduled(when: str, header: str, values: Sequence[str]) -> bool:
    """Times under a header such as SOBT or departure.scheduled, which says of which side."""
    is_named = says_scheduled(header, when) and not says_scheduled(header, "time")
    return is_named and any(map(is_time, values))


def is_weekly(header: str, values: Sequence[str]) -> bool:
    """Days of the week, some as 1.3.5.. with a place for each, unless they are the days off."""
    is_days = any(map(_WEEK.fullmatch, values)) and not _NEGATION.search(cells.fold(header))
    return is_days and all(cells.attempt(cells.weekdays, value) for value in values)


def is_unheaded_date(header: str, values: Sequence[str]) -> bool:
    """Dates alone, with no header that could say that they are of something else."""
    return not header and bool(values) and all(cells.DATE.fullmatch(cells.fold(v)) for v in values)


SIGNS: dict[str, Rating] = {
    "date": is_unheaded_date,
    "days": is_weekly,
    **{side: partial(is_scheduled, side) for side in SIDES},
}
