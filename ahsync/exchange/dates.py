"""Dates in a table's column, where 01/02/2024 must be read as its neighbours are."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from functools import partial

from ahsync.domain.errors import Problem
from ahsync.exchange.request import Request
from ahsync.tables import cells
from ahsync.tables.findings import ChoiceError, quoted
from ahsync.tables.table import Row

_ORDERS = ("dmy", "mdy")


def date_reader(texts: Iterable[str], request: Request, file: str) -> Callable[[str], date]:
    """A parser for these dates. If they do not show their order, the user is asked."""
    if order := request.text("date-order"):
        return partial(cells.day, order=order)
    doubtful, possible = [], set(_ORDERS)
    for text in dict.fromkeys(texts):
        try:
            cells.day(text)
            possible &= {order for order in _ORDERS if _fits(text, order)}
        except cells.DateOrderError:
            doubtful.append(text)
        except cells.CellError:
            continue  # its row reports it
    if doubtful and len(possible) != 1:
        message = f"In {quoted(doubtful[0])}, the day or the month could come first."
        problem = Problem(message, "Give --date-order dmy or --date-order mdy.", file)
        raise ChoiceError(problem, "date-order", "Day first (dmy) or month first (mdy)?", _ORDERS)
    return partial(cells.day, order=min(possible) if doubtful else None)


def day_of_time(row: Row, field: str, parse: Callable[[str], date]) -> date | None:
    """The date in a cell that holds both a date and a time."""
    written = cells.date_before(row[field])
    return row.read(field, lambda _: parse(written)) if written else None


def _fits(text: str, order: str) -> bool:
    with suppress(cells.CellError):
        return bool(cells.day(text, order))
    return False
