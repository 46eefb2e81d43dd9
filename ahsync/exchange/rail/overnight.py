"""The day on which a table's train is on the line, once it has passed midnight on its way there.

In the small hours it ends the day on which it set out, as in a feed. Later it is among the next
morning's trains, so the one that a case needs set out the day before.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ahsync.domain.case import Call
from ahsync.domain.clock import MINUTES_PER_DAY

NIGHT_ENDS = 4 * 60
_LEAST_FALL = 6 * 60  # a clock that goes back by less has a slip in it


class Moment(NamedTuple):
    """A time belongs to the service day that is `days` after its train's, and is `late` in it."""

    days: int = 0
    late: bool = False


def moments(times: Iterable[int | None]) -> Iterator[Moment]:
    """One for each of a train's times, in running order."""
    midnights, latest, moment = 0, 0, Moment()
    for time in times:
        if time is not None:
            midnights += latest - time > _LEAST_FALL
            late = midnights > 0 and time < NIGHT_ENDS
            latest, moment = time, Moment(midnights - late, late)
        yield moment


def moved(calls: Iterable[Call], days: int) -> tuple[Call, ...]:
    def move(time: int | None) -> int | None:
        return None if time is None else time + days * MINUTES_PER_DAY

    return tuple(replace(c, arrival=move(c.arrival), departure=move(c.departure)) for c in calls)
