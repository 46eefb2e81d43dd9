"""A result's tables, worded. Without a direction, a table holds departures and arrivals alike."""

from typing import Literal

import polars as pl

from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.analysis.service import GONE
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.reports import words
from ahsync.reports.summary import STATUSES, objective_title
from ahsync.reports.table import Table, Time, Trains, listed, name_heading, worded

FRAGILE_BELOW = 0.9
_ALWAYS_LISTED = ("main", "transfer", "objective")


def figures(result: Recount) -> Table:
    rows = []
    for name in [*words.figures_of(result.today, result.parameters), *words.COSTS]:
        measure = words.MEASURES[name]
        was, now = (getattr(side, name) for side in (result.before, result.after))
        values = (round(float(value), measure.digits) for value in (was, now, now - was))
        rows.append((measure.title, *values))
    return listed("Figures", ["Figure", "Before", "After", "Change"], rows)


def hours(result: Recount) -> Table:
    rows = [(words.MEASURES[n].title, round(words.value_of(result, n), 2)) for n in words.HOURS]
    return listed("Passengers' time", ["Figure", "Value"], rows)


def hours_by_assumption(result: Recount) -> Table:
    labels = {name: words.parameter_title(name) for name in DECLARATIONS}
    return worded(
        "Passengers' hours by assumption",
        result.hours_by_assumption.with_columns(pl.col("assumption").replace(labels)),
        assumption="Assumption",
        low="Low value",
        high="High value",
        net_hours_at_low="Hours a day saved at the low value",
        net_hours_at_high="Hours a day saved at the high value",
    )


def hours_by(result: Recount, what: Literal["station", "hour", "train"]) -> Table:
    """Who gains and who loses, in hours a day."""
    rows: pl.DataFrame = getattr(result, f"hours_by_{'time_of_day' if what == 'hour' else what}")
    first: dict[str, str | Time | Trains] = {what: what.capitalize()}
    if what == "hour":
        rows, first = rows.with_columns(60 * pl.col("hour")), {"hour": Time("Hour from")}
    if what == "train":
        rows = rows.with_columns(pl.col("train").fill_null("(changed flights)"))
        first = {"train": Trains(result.train_labels)}
    names = "net_hours_saved", "airport_hours_saved", "other_hours_lost"
    titles = {name: words.MEASURES[name].title for name in names}
    return worded(f"Passengers' hours by {what}", rows, **first, **titles)


def by_heading(result: Recount, direction: str | None = None) -> Table:
    rows = _only(result.headings, direction=direction)
    return worded(
        "Figures by direction of travel",
        rows.with_columns(pl.col("heading").replace(words.heading_names(result.today))),
        direction=_direction_heading(result, direction),
        heading="Trains running",
        trains="Trains",
        feeders="Feeders",
        moved_trains="Moved",
        synchronizations_before="Connections before",
        synchronizations_after="Connections after",
        coverage_before="Flights served before",
        coverage_after="Flights served after",
        penalty_before="Penalty before",
        penalty_after="Penalty after",
    )


def stages(result: Result) -> Table:
    rows = [
        (
            objective_title(stage, result.parameters),
            STATUSES[stage.status],
            *(round(float(n), 2) for n in (stage.value, stage.bound, 100 * stage.gap)),
            round(stage.seconds, 1),
        )
        for stage in result.stages
    ]
    headings = ["Objective", "Status", "Value", "Best possible", "Gap (%)", "Time (s)"]
    return listed("Objectives, in order of priority", headings, rows)


def parameters(settings: Parameters) -> Table:
    """The main parameters, and every other that is not at its default."""
    changed = words.differences(settings, Parameters())
    notes = {"window": f": {words.window_meaning(settings.window)}"}
    if settings.handover_window is not None:
        notes["handover_window"] = f": {words.window_meaning(settings.handover_window)}"
    rows = [
        (
            words.parameter_title(name),
            words.write_parameter(settings, name) + notes.get(name, ""),
        )
        for name, declaration in DECLARATIONS.items()
        if declaration.group in _ALWAYS_LISTED or name == "headway" or name in changed
    ]
    return listed("Parameters", ["Parameter", "Value"], rows)


def timetable(result: Recount) -> Table:
    """Trains go by their names here, so that the table reads back as a timetable."""
    labels = result.train_labels
    return worded(
        "New timetable",
        result.timetable.with_columns(label=pl.col("train").replace(labels)),
        train="Train",
        station="Station",
        stop="Stops",
        arrival_after=Time("Arrival"),
        departure_after=Time("Departure"),
        arrival_before=Time("Arrival before"),
        departure_before=Time("Departure before"),
        label="Known as" if name_heading(labels) else None,
    )


def changes(result: Recount, train: str | None = None) -> Table:
    rows = _only(result.changes, train=train)
    passes = {
        (run.name, call.station): "estimated pass" if "departure" in call.assumed else "pass"
        for run in result.plan.trains
        for call in run.calls
        # A train that comes from a branch begins with a pass.
        if not call.stop and call.arrival in (None, call.departure)
    }
    events = [passes.get(row[:2], row[2]) for row in rows["train", "station", "event"].iter_rows()]
    return worded(
        "Changed times",
        rows.with_columns(event=pl.Series(events, dtype=pl.String)),
        train=None if train else Trains(result.train_labels),
        station="Station",
        event="Event",
        before=Time("Before"),
        after=Time("After"),
        move="Move (min)",
    )


def connections(
    result: Recount, direction: str | None = None, train: str | None = None, *, kept: bool = False
) -> Table:
    rows = _only(result.connections, direction=direction, train=train)
    rows = rows if kept else rows.filter(pl.col("status") != "kept")
    return worded(
        "Connections" if kept else "Connections gained and lost",
        rows,
        status="Change",
        train=None if train else Trains(result.train_labels),
        **_flight_headings(result, direction),
        transfer_before="Transfer before (min)",
        transfer_after="Transfer after (min)",
    )


def penalties(result: Recount, direction: str | None = None) -> Table:
    return worded(
        "Penalty by passengers",
        _only(result.penalties, direction=direction),
        direction=_direction_heading(result, direction),
        passengers="Passengers",
        before="Before (points)",
        after="After (points)",
    )


def accessibility(result: Recount, direction: str | None = None) -> Table:
    return worded(
        "Accessible cities",
        _only(result.accessibility, direction=direction),
        direction=_direction_heading(result, direction),
        station="Station",
        before="Before",
        after="After",
        change="Change",
        gained="Gained",
        lost="Lost",
    )


def city_changes(result: Recount, direction: str | None = None) -> Table:
    """Each pair of a station and a city that is gained or lost, with its trains and flights."""
    pair, access = (
        ["direction", "station", "city"],
        _only(result.accessibility, direction=direction),
    )
    parts = []
    for change, timetable in (("gained", "after"), ("lost", "before")):
        pairs = access.select("direction", "station", city=change).explode("city").drop_nulls()
        journeys = result.itineraries.filter(timetable=timetable).sort("flight_time")
        journeys = journeys.with_columns(pl.col("train").replace(result.train_labels))
        ways = journeys.group_by(pair).agg(pl.col("train", "flight").unique(maintain_order=True))
        parts.append(pairs.join(ways, pair, maintain_order="left").with_columns(how=pl.lit(change)))
    return worded(
        "Cities gained and lost",
        pl.concat(parts),
        how="Change",
        direction=_direction_heading(result, direction),
        station="Station",
        city="City",
        train="By train",
        flight="By flight",
    )


def itineraries(result: Recount, direction: str, station: str, city: str) -> Table:
    rows = result.itineraries.filter(direction=direction, station=station, city=city)
    arriving = direction == "arrivals"
    several = len(result.today.transfer_stations) > 1
    legs: list[dict[str, str | Time | Trains]] = [
        {
            "train": Trains(result.train_labels),
            "station_time": Time("Leaves"),
            "transfer_time": Time("Arrives"),
        },
        {"transfer": "Transfer (min)", **({"transfer_station": "At"} if several else {})},
        {"flight": "Flight", "flight_time": Time("Lands" if arriving else "Takes off")},
    ]
    if arriving:
        legs[0] = {"train": Trains(result.train_labels), "transfer_time": Time("Leaves")}
        legs[0]["station_time"] = Time("Arrives")
        legs.reverse()
    ordered = rows.sort(pl.col("timetable") == "after", "flight_time", "station_time")
    return worded("Itineraries", ordered, timetable="Timetable", **legs[0], **legs[1], **legs[2])


def unserved(result: Recount, direction: str | None = None) -> Table:
    rows = _only(result.flights, direction=direction).filter(pl.col("reason") != GONE)
    return worded(
        "Unserved flights",
        rows.with_columns(was=pl.col("before") > 0).sort(
            "reason", descending=True, maintain_order=True
        ),
        **_flight_headings(result, direction),
        was="Served before",
        reason="Why not",
    )


def flight_changes(result: Recount, direction: str | None = None) -> Table:
    rows = _only(result.flights, direction=direction)
    gone = pl.when(pl.col("reason") == GONE).then(pl.lit(f"lost: {GONE}")).otherwise("status")
    return worded(
        "Flights gained and lost",
        rows.filter(pl.col("status").is_in(["gained", "lost"])).with_columns(status=gone),
        status="Change",
        **_flight_headings(result, direction),
    )


def near_misses(result: Recount, direction: str | None = None) -> Table:
    """The flights that a small move would connect. Show words.NEAR_MISS_CAVEAT with it."""
    return worded(
        "Flights that just miss",
        _only(result.near_misses, direction=direction).drop_nulls("move"),
        **_flight_headings(result, direction),
        move="Move (min)",
        new_time=Time("New time"),
        train=Trains(result.train_labels, "Train gained"),
        stations="Stations gained",
        in_quarter="Flights in that quarter hour",
        peak="In the day's busiest",
    )


def fragile(result: Recount, direction: str | None = None) -> Table:
    rows = _only(result.connections, direction=direction)
    rows = rows.filter(pl.col("chance_after") < FRAGILE_BELOW).sort("chance_after", "flight_time")
    return worded(
        "Fragile connections",
        rows.with_columns(percent=(100 * pl.col("chance_after")).round(1)),
        train=Trains(result.train_labels),
        **_flight_headings(result, direction),
        spare_after="Time to spare (min)",
        percent="Chance of holding (%)",
    )


def _only(rows: pl.DataFrame, **wanted: str | None) -> pl.DataFrame:
    chosen = {name: value for name, value in wanted.items() if value is not None}
    return rows.filter(**chosen) if chosen else rows


def _direction_heading(result: Recount, direction: str | None) -> str | None:
    return "Flights" if (result.today.arrivals or result.plan.arrivals) and not direction else None


def _flight_headings(result: Recount, direction: str | None) -> dict[str, str | Time | None]:
    return {
        "direction": _direction_heading(result, direction),
        "station": "Transfer at" if len(result.today.transfer_stations) > 1 else None,
        "flight": "Flight",
        "flight_time": Time("Flight time"),
        "cities": "Cities",
    }
