"""What a column's values say of the field that it holds, where its header leaves a doubt."""

import re
from collections.abc import Sequence
from functools import partial

from ahsync.tables import cells
from ahsync.tables.headers import Rating, header_key, says_local, says_scheduled, says_utc
from ahsync.tables.times import SIDES, is_time
from ahsync.tables.words import FLIGHT_NUMBER, OF_DAYS


def _mostly(matches: Sequence[object]) -> bool:
    return 2 * sum(map(bool, matches)) > len(matches)


def are_airports(values: Sequence[str], letters: str = "3") -> bool:
    """IATA codes have three letters, and ICAO's four."""
    return bool(values) and all(re.fullmatch(f"[A-Z]{{{letters}}}", value) for value in values)


def _are_dates(values: Sequence[str]) -> bool:
    return _mostly([len(value) > 5 and cells.attempt(cells.day, value, "dmy") for value in values])


def by_zone(header: str, _: Sequence[str] = ()) -> float:
    """Local time comes first, and UTC last."""
    return 1 + says_local(header) - says_utc(header)


def as_time(header: str, values: Sequence[str]) -> float:
    """DEP and ARR may head airports instead."""
    return -1 if are_airports(values) else 3 * any(map(is_time, values)) + by_zone(header)


def as_train(header: str, values: Sequence[str]) -> float:
    """A number comes before a database's id, and both before a name, which trains may share."""
    are_numbers = _mostly([any(map(str.isdigit, value)) for value in values])
    return are_numbers * (2 - header_key(header).endswith("id"))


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
    """Several days of the week in a cell are no count of days."""
    days = [cells.attempt(cells.weekdays, v) or () for v in values if re.search(OF_DAYS, header)]
    return all(days) and any(len(own) > 2 for own in days)


SIGNS: dict[str, Rating] = {"days": is_weekly, **{s: partial(is_scheduled, s) for s in SIDES}}
