"""A result's tables, worded. Without a direction, a table holds departures and arrivals alike."""

import polars as pl

from ahsync.analysis.result import Result
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.reports import words
from ahsync.reports.summary import STATUSES, objective_title
from ahsync.reports.table import Table, Time, listed, worded

FRAGILE_BELOW = 0.9
_ALWAYS_LISTED = ("main", "transfer")


def figures(result: Result) -> Table:
    service = words.service_figures(result.today, result.parameters)
    names = [words.for_direction(n, d) for d in words.directions_of(result.today) for n in service]
    rows = []
    for name in [*names, *words.COSTS]:
        measure = words.MEASURES[name]
        was, now = (getattr(side, name) for side in (result.before, result.after))
        values = (round(float(value), measure.digits) for value in (was, now, now - was))
        rows.append((measure.title, *values))
    return listed("Figures", ["Figure", "Before", "After", "Change"], rows)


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
    """The paper's parameters, and every other that is not at its default."""
    changed = words.differences(settings, Parameters())
    rows = [
        (words.parameter_title(name), words.write_value(getattr(settings, name)))
        for name, declaration in DECLARATIONS.items()
        if declaration.group in _ALWAYS_LISTED or name == "headway" or name in changed
    ]
    return listed("Parameters", ["Parameter", "Value"], rows)


def timetable(result: Result) -> Table:
    return worded(
        "New timetable",
        result.timetable,
        train="Train",
        station="Station",
        stop="Stops",
        arrival_after=Time("Arrival"),
        departure_after=Time("Departure"),
        arrival_before=Time("Arrival before"),
        departure_before=Time("Departure before"),
    )


def changes(result: Result, train: str | None = None) -> Table:
    return worded(
        "Changed times",
        _only(result.changes, train=train),
        train=None if train else "Train",
        station="Station",
        event="Event",
        before=Time("Before"),
        after=Time("After"),
        move="Move (min)",
    )


def shifts(result: Result) -> Table:
    return worded(
        "Moved trains",
        result.shifts.filter("moved").sort("first_departure", "train"),
        train="Train",
        feeder="Feeder",
        first_departure=Time("First departure before"),
        departure_move="Departure moves (min)",
        arrival_move="Arrival moves (min)",
        shift="Shift (min)",
    )


def connections(
    result: Result, direction: str | None = None, train: str | None = None, *, kept: bool = False
) -> Table:
    rows = _only(result.connections, direction=direction, train=train)
    rows = rows if kept else rows.filter(pl.col("status") != "kept")
    return worded(
        "Connections" if kept else "Connections gained and lost",
        rows,
        status="Change",
        train=None if train else "Train",
        **_flight_headings(result, direction),
        transfer_before="Transfer before (min)",
        transfer_after="Transfer after (min)",
    )


def penalties(result: Result, direction: str | None = None) -> Table:
    return worded(
        "Penalty by passengers",
        _only(result.penalties, direction=direction),
        direction=_direction_heading(result, direction),
        passengers="Passengers",
        before="Before (points)",
        after="After (points)",
    )


def accessibility(result: Result, direction: str | None = None) -> Table:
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


def itineraries(result: Result, direction: str, station: str, city: str) -> Table:
    rows = result.itineraries.filter(direction=direction, station=station, city=city)
    arriving = direction == "arrivals"
    several = len(result.today.transfer_stations) > 1
    legs: list[dict[str, str | Time]] = [
        {"train": "Train", "station_time": Time("Leaves"), "transfer_time": Time("Arrives")},
        {"transfer": "Transfer (min)", **({"transfer_station": "At"} if several else {})},
        {"flight": "Flight", "flight_time": Time("Lands" if arriving else "Takes off")},
    ]
    if arriving:
        legs[0] = {"train": "Train", "transfer_time": Time("Leaves")}
        legs[0]["station_time"] = Time("Arrives")
        legs.reverse()
    ordered = rows.sort(pl.col("timetable") == "after", "flight_time", "station_time")
    return worded("Itineraries", ordered, timetable="Timetable", **legs[0], **legs[1], **legs[2])


def unserved(result: Result, direction: str | None = None) -> Table:
    rows = _only(result.flights, direction=direction).filter(after=0)
    return worded(
        "Unserved flights",
        rows.with_columns(was=pl.col("before") > 0).sort(
            "reason", descending=True, maintain_order=True
        ),
        **_flight_headings(result, direction),
        was="Served before",
        reason="Why not",
    )


def fragile(result: Result, direction: str | None = None) -> Table:
    rows = _only(result.connections, direction=direction)
    rows = rows.filter(pl.col("chance_after") < FRAGILE_BELOW).sort("chance_after", "flight_time")
    return worded(
        "Fragile connections",
        rows.with_columns(percent=(100 * pl.col("chance_after")).round(1)),
        train="Train",
        **_flight_headings(result, direction),
        spare_after="Time to spare (min)",
        percent="Chance of holding (%)",
    )


def _only(rows: pl.DataFrame, **wanted: str | None) -> pl.DataFrame:
    chosen = {name: value for name, value in wanted.items() if value is not None}
    return rows.filter(**chosen) if chosen else rows


def _direction_heading(result: Result, direction: str | None) -> str | None:
    return "Flights" if result.today.arrivals and not direction else None


def _flight_headings(result: Result, direction: str | None) -> dict[str, str | Time | None]:
    return {
        "direction": _direction_heading(result, direction),
        "station": "Transfer at" if len(result.today.transfer_stations) > 1 else None,
        "flight": "Flight",
        "flight_time": Time("Flight time"),
        "cities": "Cities",
    }
