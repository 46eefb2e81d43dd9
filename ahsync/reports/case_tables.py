"""A case's tables, worded: what was read, what was assumed, and what is in conflict today."""

from typing import Literal

import polars as pl

from ahsync.analysis import baseline, passenger_hours
from ahsync.domain.case import Case
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import Parameters
from ahsync.reports.table import Table, Time, Trains, worded


def travellers_today(case: Case, parameters: Parameters, by: Literal["station", "hour"]) -> Table:
    rows = passenger_hours.travellers_today(passenger_hours.demand_today(case, parameters), by)
    first: dict[str, str | Time] = {"station": "Station"}
    if by == "hour":
        rows, first = rows.with_columns(60 * pl.col("hour")), {"hour": Time("Hour from")}
    return worded(
        f"Travellers today by {by}",
        rows.with_columns(pl.col(pl.Float64).round().cast(pl.Int64)),
        **first,
        travellers_by_train="Take a train",
        travellers_without_train="Have no usable train",
        airport_hours_lost="Hours a day lost",
    )


def assumptions(today: Case) -> Table:
    return worded(
        "Assumed values",
        baseline.assumptions(today),
        train=Trains(train_labels(today)),
        station="Station",
        arrival=Time("Arrival"),
        departure=Time("Departure"),
        min_run="Shortest run (min)",
        max_run="Longest run (min)",
        min_dwell="Shortest stop (min)",
        max_dwell="Longest stop (min)",
    )


def ties(today: Case, parameters: Parameters) -> Table:
    """The given links first. Gaps in service come last, as there is one for nearly every stop."""
    rows = baseline.ties(today, parameters).with_columns(
        pl.col("kind").replace({"gap": "gap in service"}),
        pl.col("from_train", "to_train").fill_null("(outside the case)"),
        pl.col("given").replace_strict({True: "given", False: "inferred"}, return_dtype=pl.String),
    )
    labels = train_labels(today)
    return worded(
        "Ties",
        rows,
        kind="Kind",
        given="Source",
        from_train=Trains(labels, "From train"),
        from_station="At",
        from_time=Time("Time"),
        to_train=Trains(labels, "To train"),
        to_station="Then at",
        to_time=Time("Next time"),
        minutes="Today (min)",
        least="Least (min)",
        most="Most (min)",
    )


def handovers(case: Case) -> Table:
    ends = [(t.name, t.comes_from, t.goes_to) for t in case.trains if t.comes_from or t.goes_to]
    rows = pl.DataFrame(ends, dict.fromkeys(["train", "before", "after"], str), orient="row")
    trains = Trains(train_labels(case))
    return worded("Handovers", rows, train=trains, before="Comes from", after="Goes to")


def conflicts(today: Case, parameters: Parameters) -> Table:
    labels = train_labels(today)
    return worded(
        "Existing conflicts",
        baseline.conflicts(today, parameters),
        lead=Trains(labels, "First train"),
        follower=Trains(labels, "Second train"),
        start="From",
        end="To",
        minute=Time("Time"),
        departure_gap="Gap on leaving (min)",
        arrival_gap="Gap on arriving (min)",
    )


def track_excesses(today: Case, parameters: Parameters) -> Table:
    rows = baseline.track_excesses(today, parameters)
    return worded(
        "More trains than tracks", rows, station="Station", tracks="Tracks", trains="Trains"
    )
