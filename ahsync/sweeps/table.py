"""A sweep's points as a table."""

from collections.abc import Iterable
from dataclasses import astuple, fields
from typing import Any

import polars as pl

from ahsync.analysis.cost import Cost
from ahsync.analysis.figures import Figures
from ahsync.domain.parameters import DECLARATIONS
from ahsync.sweeps.points import Point, varied_names

_TYPES = {"whole": int, "number": float, "switch": bool, "choice": str, "names": str}
_OUTCOME: dict[str, Any] = {field.name: field.type for field in fields(Figures)}
_OUTCOME |= {"proven": bool, "status": str, "error": str, "synthetic": bool}
_PASSENGER_TIME = (
    *("airport_hours_saved", "other_hours_lost", "net_hours_saved"),
    *("minutes_per_traveller_saved", "break_even_riders"),
    *("net_hours_low", "net_hours_high", "new_travellers"),
)


def sweep_table(
    points: Iterable[Point], varied: Iterable[str], **extra: list[str | None]
) -> pl.DataFrame:
    """A row for each point, sorted: its varied parameters, its "after" figures and its status.

    No column depends on the machine, so the same sweep gives the same table anywhere.
    `extra` adds columns, each with a value for every point. Then come the cost to the railway
    and passengers' time.
    """
    names, points = varied_names(varied), list(points)
    rows = [(*(_cell(point.value(name)) for name in names), *_outcome(point)) for point in points]
    schema = {name: _TYPES[DECLARATIONS[name].kind] for name in names} | _OUTCOME
    columns = [pl.Series(name, values, pl.String) for name, values in extra.items()]
    for field in fields(Cost):
        costs = [getattr(p.result.cost, field.name) if p.result else None for p in points]
        columns.append(pl.Series(field.name, costs, pl.Boolean if field.type is bool else pl.Int64))
    for name in _PASSENGER_TIME:
        times = [getattr(p.result.passenger_time, name) if p.result else None for p in points]
        columns.append(pl.Series(name, times, pl.Float64).round(4))
    return pl.DataFrame(rows, schema, orient="row").hstack(columns).sort(names, nulls_last=True)


def status_of(point: Point) -> str:
    """`optimal` if all objectives before least change are proven, or else why they are not."""
    if not point.result:
        return "failed"
    unproven = (stage.status for stage in point.result.stages[:-1] if stage.status != "optimal")
    return next(unproven, "optimal")


def _cell(value: Any) -> Any:
    return ", ".join(value) if isinstance(value, tuple) else value


def _outcome(point: Point) -> tuple[Any, ...]:
    if not (result := point.result):
        return *[None] * len(fields(Figures)), False, status_of(point), point.error, None
    return *astuple(result.after), result.proven, status_of(point), None, result.source.synthetic
