"""The railway's side of a timetable, worded: what moves and why, its cost, and broken rules."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.recount import Recount
from ahsync.domain.naming import journeys
from ahsync.reports import words
from ahsync.reports.rules import grouped
from ahsync.reports.table import Table, Time, Trains, listed, name_heading, worded
from ahsync.tables.findings import some

_MOST_FLIGHTS = 6
_ON_THE_LINE_FROM = "On the line from"
_LISTED_TIMES = "leaves", "airport", "arrives"
_REASONS = {
    "held": "Held",
    "extra stop": "For an extra stop",
    "transfers": "For better transfers",
    "passengers": "To save passengers time",
    "airport travellers": "To save airport travellers time, though other riders lose more",
    "even gaps": "To even out the gap to {}",
    "room": "To make room for {}",
    "turnaround": "To keep its turnaround with {}",
    "connection": "To keep its connection with {}",
    "gap": "To keep the gap in service to {}",
    "series": "To keep its series with {}",
    "meet": "To keep its meet with {}",
    "headway": "To make room for {} beyond the line",
    "journey": "As one trip with {}",
}


def costs(result: Recount) -> Table:
    rows = [
        (words.MEASURES[name].title, getattr(result.cost, name))
        for name in words.railway_costs(result.cost.extra_stops > 0)
    ]
    return listed("Cost to the railway", ["Figure", "Value"], rows)


def moves(result: Recount, *, with_names: bool = False) -> Table:
    """The change list. What changes and why comes first, and then the times at real stops.

    `with_names` adds each train's name in files and flags, if people call any otherwise.
    """
    rows, labels = result.moves, result.train_labels
    hours = dict(result.hours_by_train.select("train", "net_hours_saved").iter_rows())
    saved = [round(hours.get(train, 0.0), 1) + 0.0 for train in rows["train"]]
    return worded(
        "Moved trains",
        rows.with_columns(
            move=pl.Series([_move(row) for row in rows.to_dicts()], dtype=pl.String),
            why=pl.Series([_why(row, labels) for row in rows.to_dicts()], dtype=pl.String),
            saved=pl.Series(saved, dtype=pl.Float64),
        ),
        label="Train",
        true_origin="From",
        true_destination="To",
        move="Move (min)",
        saved="Hours saved",
        why="Why it moves",
        first_stop=_ON_THE_LINE_FROM if any(rows["first_stop"] != rows["true_origin"]) else None,
        leaves_before=Time("Leaves before"),
        leaves_after=Time("Leaves after"),
        airport_before=Time("At the airport before"),
        airport_after=Time("At the airport after"),
        last_stop="On the line to" if any(rows["last_stop"] != rows["true_destination"]) else None,
        arrives_before=Time("Arrives before"),
        arrives_after=Time("Arrives after"),
        journey_change="Journey change (min)",
        train=name_heading(labels) if with_names else None,
    )


def _move(row: dict[str, Any]) -> str:
    """The least and the greatest move of the times that are listed, as in "−5 to −2"."""
    pairs = ((row[f"{at}_before"], row[f"{at}_after"]) for at in _LISTED_TIMES)
    minutes = [after - before for before, after in pairs if None not in (before, after)]
    ends = sorted({min(minutes), max(minutes)})
    return " to ".join(f"{end:+}".replace("-", "−") if end else "0" for end in ends)


def _why(row: dict[str, Any], labels: Mapping[str, str]) -> str:
    gained, lost = (some(row[side], _MOST_FLIGHTS) for side in ("gained", "lost"))
    if row["reason"] == "flights":
        parts = [f"For {gained}"]
    elif row["reason"]:
        parts = [_REASONS[row["reason"]].format(labels.get(row["other_train"]))]
    else:
        parts = ["No gain of its own, and no train in its way"]
    parts += [f"gains {gained}"] if gained and row["reason"] != "flights" else []
    parts += [f"loses {lost}"] if lost else []
    if all(row[f"{at}_before"] == row[f"{at}_after"] for at in _LISTED_TIMES):
        parts.append(f"moves only on its way, by up to {row['largest_move']} min")
    return "; ".join(parts)


def extra_stops(result: Recount) -> Table:
    lands = any(result.extra_stops["arriving_flights"].to_list())
    return worded(
        "Extra stops",
        result.extra_stops,
        train=Trains(result.train_labels),
        station="Station" if len(result.plan.transfer_stations) > 1 else None,
        arrival=Time("Arrives"),
        departure=Time("Leaves"),
        flights="Departing flights",
        new_flights="Departing, newly served",
        arriving_flights="Arriving flights" if lands else None,
        new_arriving_flights="Arriving, newly served" if lands else None,
        cities="Cities added",
        minutes_lost="Through passengers lose (min)",
    )


def faults(result: Recount) -> Table:
    """A row for each rule and its trains, at the first place where it breaks.

    A draft's table also has the operable rules that it breaks, which are why it cannot be run.
    """
    found = result.faults
    if isinstance(result, Comparison):
        known = {(fault.rule, fault.trains) for fault in found}
        operable = (f for f in result.objections if (f.rule, f.trains) not in known)
        found = [*found, *(replace(f, message=f"Operable rules: {f.message}") for f in operable)]
    rows = []
    for first, *others in grouped(found):
        more = f" It also breaks at {words.counted(len(others), 'later place')}." if others else ""
        rows.append((first.message + more, first.station, first.minute))
    frame = pl.DataFrame(rows, {"message": str, "station": str, "minute": int}, orient="row")
    return worded("Broken rules", frame, minute=Time("Time"), station="Station", message="Rule")


def train_changes(result: Recount) -> Table:
    rows, ways = result.train_changes, journeys(result.today) | journeys(result.plan)
    listed_ways = [ways[name] for name in rows["train"]]
    comes_from_beyond = any(way.origin != way.first_stop for way in listed_ways)
    return worded(
        "Trains added, dropped, renamed",
        rows.with_columns(
            origin=pl.Series([way.origin for way in listed_ways], dtype=pl.String),
            first_stop=pl.Series([way.first_stop for way in listed_ways], dtype=pl.String),
            departure=pl.Series([way.leaves for way in listed_ways], dtype=pl.Int64),
            destination=pl.Series([way.destination for way in listed_ways], dtype=pl.String),
        ),
        change="Change",
        train=Trains(result.train_labels),
        new_name="Name in the draft" if rows["new_name"].count() else None,
        origin="From",
        first_stop=_ON_THE_LINE_FROM if comes_from_beyond else None,
        departure=Time("Leaves"),
        destination="To",
    )
