"""The figures of those charts that no other table has, so that each can be downloaded."""

from collections.abc import Mapping

import polars as pl

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.delays import CHANCE_BANDS, by_chance
from ahsync.analysis.lead_times import lead_times
from ahsync.analysis.recount import Recount
from ahsync.reports.table import Table, Time, Trains, listed, worded


def connections_per_train(result: Recount, interchange: Interchange) -> Table:
    direction = direction_of(interchange.arriving)
    return worded(
        "Connections per train",
        result.synchronizations.filter(direction=direction, station=interchange.station),
        train=Trains(result.train_labels),
        minute_before=Time("At the airport before"),
        minute_after=Time("At the airport after"),
        before="Connections before",
        after="Connections after",
    )


def shifts(result: Recount) -> Table:
    return worded(
        "Shifts of the moved trains",
        result.shifts.filter("moved").sort("first_departure", "train"),
        train=Trains(result.train_labels),
        feeder="Feeder",
        first_departure=Time("Leaves today"),
        departure_move="Departure moves (min)",
        arrival_move="Arrival moves (min)",
        shift="Shift (min)",
    )


def leads(result: Recount, interchange: Interchange, station: str) -> Table:
    sides = (lead_times(interchange, case, station) for case in (result.today, result.plan))
    rows = [(f.name, f.time, *both) for f, *both in zip(interchange.flights, *sides, strict=True)]
    return worded(
        "Minutes from landing" if interchange.arriving else "Minutes to the flight",
        pl.DataFrame(rows, {"flight": str, "time": int, "was": int, "now": int}, orient="row"),
        flight="Flight",
        time=Time("Flight time"),
        was="Before (min)",
        now="After (min)",
    )


def chances(plans: Mapping[str, Recount], direction: str) -> Table:
    connections = [plan.connections.filter(direction=direction) for plan in plans.values()]
    columns = [connections[0]["chance_before"], *(rows["chance_after"] for rows in connections)]
    counts = (by_chance(column.drop_nulls()) for column in columns)
    rows = list(zip(CHANCE_BANDS, *counts, strict=True))
    return listed("Connections in each band", ["Chance of holding", "Before", *plans], rows)
