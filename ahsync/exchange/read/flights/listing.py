"""What every kind of flight file is read into, before one airport's day is picked from it."""

from collections import Counter
from typing import NamedTuple

from ahsync.domain.errors import Problem
from ahsync.exchange.read.days import Schedule
from ahsync.tables.findings import Advice, ChoiceError, ask, quoted, some
from ahsync.tables.rows import Row


class Listing(NamedTuple):
    """One take-off or landing at `airport`, which is blank if the file does not say.

    It happens `later` days after each of its `days`. `operator` is the flight of which this
    one is a codeshare, or only its airline, or "?" if the file names neither; else it is blank.
    `partners` are other numbers under which it is sold. Its `faults`, and that
    `later` is `guessed`, are told only if it is at the airport on the day.
    """

    name: str
    time: int
    cities: tuple[str, ...]
    arriving: bool
    airport: str = ""
    days: Schedule = ()
    later: int = 0
    operator: str = ""
    weight: float | None = None
    station: str | None = None
    row: Row | None = None
    partners: tuple[str, ...] = ()
    faults: tuple[Problem, ...] = ()
    guessed: bool = False


def airport_error(wanted: str, airports: Counter[str], file: str) -> ChoiceError:
    message = f"It has no flights at {quoted(wanted)}." if wanted else "It has several airports."
    busiest = [airport for airport, _ in airports.most_common() if airport]
    remedy = Advice("Give {airport} with one of: {}.", some(busiest, 20))
    return ask("airport", "Which airport?", sorted(busiest), message, remedy, file)
