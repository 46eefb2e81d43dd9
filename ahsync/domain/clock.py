"""Times are whole minutes from the start of the service day, which does not wrap at 24:00."""

from functools import lru_cache

MINUTES_PER_DAY = 24 * 60
LAST_MINUTE = 999 * 60 + 59  # no later time can be read, so no train is moved past it


@lru_cache(maxsize=4096)
def clock(minute: int) -> str:
    """Write a time as HH:MM, with hours past 23 after midnight."""
    hours, minutes = divmod(abs(minute), 60)
    return f"{'-' if minute < 0 else ''}{hours:02d}:{minutes:02d}"
