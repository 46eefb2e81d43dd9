"""Midnight: on which day a time lies, whatever the format. Times are in seconds."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

HOUR = 3600
DAY = 24 * HOUR
NIGHT_ENDS = 4 * HOUR
# A clock that goes back by less has a slip in it.
SLIP = 6 * HOUR
# From half a day on, a step over midnight is more likely a morning's time in place of an evening's.
_LONGEST_RUN = DAY // 2 - 1
_WESTWARDS = 3 * HOUR  # a flight's clock seldom goes back by more


class Unwound(NamedTuple):
    """A stop's times on a clock that does not restart. `is_later` than it is written.

    `leaps` are its times (0 the arrival) that only an unexplained long night puts in order.
    """

    arrival: int | None
    departure: int | None
    is_later: bool = False
    leaps: tuple[int, ...] = ()


def unwound(stops: Iterable[tuple[int | None, int | None, int | None]]) -> Iterator[Unwound]:
    """From a run's arrivals and departures, of which one serves for both.

    With each come the days since the stop before, if the file says that the day changes there.
    That day may be the one of either time.
    """
    latest, day = 0, None
    for arrival, departure, step in stops:
        day = day if day is None else day + (step or 0)
        arrival = departure if arrival is None else arrival
        if arrival is None:
            yield Unwound(None, None)
            continue
        departure = written = arrival if departure is None else departure
        leaps: tuple[int, ...] = ()
        if arrival + SLIP < latest:
            longest = DAY if step is not None else _LONGEST_RUN
            arrival, is_a_leap = _after(latest, arrival, longest)
            leaps += (0,) * is_a_leap
        if departure + SLIP < arrival:
            departure, is_a_leap = _after(arrival, departure, SLIP)
            leaps += (1,) * is_a_leap
        day = arrival // DAY if day is None else day
        lack = DAY * (day - departure // DAY) if departure < DAY * day else 0
        latest = departure + lack
        yield Unwound(arrival + lack, latest, latest != written, leaps)


def _after(latest: int, time: int, longest: int) -> tuple[int, bool]:
    """A time on the first day that puts it in order, and whether that is too long a step."""
    later = time - (time + SLIP - latest) // DAY * DAY
    return later, time >= DAY or later - latest > longest


def minute(seconds: int | None, shift: int = 0) -> int | None:
    return None if seconds is None else (seconds + shift) // 60


def days_under_way(start: int, time: int) -> int:
    """How many service days have passed since a train set out.

    In the small hours it still ends the day of its start. Later it is one of the next morning's.
    """
    return max(0, (time - NIGHT_ENDS) // DAY - start // DAY)


def service_days(time: int) -> range:
    """Those to which a time may belong. The small hours end one and begin the next."""
    return range((time - NIGHT_ENDS) // DAY, time // DAY + 1)


def ends_the_day(start: int, latest: int) -> bool:
    """Whether a train that is listed after one that starts at `latest` follows it over midnight."""
    return start < NIGHT_ENDS and latest - start > DAY // 2


def days_in_the_air(leaves: int, lands: int) -> int:
    """A guess at how many days after its date a flight lands, where no time zone is known."""
    return leaves // DAY + (lands < leaves % DAY - _WESTWARDS)
