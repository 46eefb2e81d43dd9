"""What every kind of flight file is read into, before one airport's day is picked from it."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ahsync.domain.errors import Problem
from ahsync.domain.grouping import grouped
from ahsync.exchange.read.days import Schedule
from ahsync.tables.findings import Advice, ChoiceError, ask, quoted, some
from ahsync.tables.row_account import RowAccount
from ahsync.tables.rows import Row

OF_OTHER_DAYS, AWAY = "of other days", "with no departure or arrival at the airport"


class Record(NamedTuple):
    """The row of its file that a listing is from."""

    account: RowAccount
    number: int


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
    record: Record | None = None


class FlightList(NamedTuple):
    """The listings of a file, and the account of each of its tables."""

    listings: list[Listing]
    accounts: list[RowAccount]


def account_as(reason: str, listings: Iterable[Listing]) -> None:
    for listing in listings:
        if listing.record:
            listing.record.account.mark(reason, [listing.record.number])


def sifted(
    listings: Iterable[Listing], is_wanted: Callable[[Listing], bool], reason: str
) -> list[Listing]:
    """The listings that are wanted. The others' rows are accounted for by the `reason`."""
    groups = grouped((is_wanted(listing), listing) for listing in listings)
    account_as(reason, groups[False])
    return groups[True]


def airport_error(wanted: str, airports: Counter[str], file: str) -> ChoiceError:
    message = f"It has no flights at {quoted(wanted)}." if wanted else "It has several airports."
    busiest = [airport for airport, _ in airports.most_common() if airport]
    remedy = Advice("Give {airport} with one of: {}.", some(busiest, 20))
    return ask("airport", "Which airport?", sorted(busiest), message, remedy, file)
