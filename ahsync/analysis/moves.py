"""The change list: each train that moves, with its times before and after."""

from typing import Any

import polars as pl

from ahsync.analysis.counterparts import ends_of, train_pairs
from ahsync.analysis.reasons import reasons_to_move
from ahsync.analysis.service import Sides
from ahsync.domain.case import Case, Train
from ahsync.domain.grouping import grouped
from ahsync.domain.naming import Journey, journeys, train_labels
from ahsync.rules.events import stay
from ahsync.rules.runs import growth

_COLUMNS: dict[str, Any] = {
    **dict.fromkeys(["train", "origin", "destination"], pl.String),
    **dict.fromkeys(["departure_before", "departure_after"], pl.Int64),
    **dict.fromkeys(["airport_before", "airport_after"], pl.Int64),
    **dict.fromkeys(["arrival_before", "arrival_after"], pl.Int64),
    **dict.fromkeys(["journey_change", "largest_move"], pl.Int64),
    **dict.fromkeys(["gained", "lost"], pl.List(pl.String)),
    **dict.fromkeys(["reason", "other_train"], pl.String),
    **dict.fromkeys(["label", "true_origin", "true_destination"], pl.String),
    **dict.fromkeys(["first_stop", "last_stop"], pl.String),
    **dict.fromkeys(["leaves_before", "leaves_after"], pl.Int64),
    **dict.fromkeys(["arrives_before", "arrives_after"], pl.Int64),
}


def moved_trains(sides: Sides, hours_by_train: pl.DataFrame) -> pl.DataFrame:
    """`origin` and `destination` are a train's ends in the case, which may be passes.

    The columns from `label` on are in a railway's terms: its true ends, and times at real stops.
    """
    today = sides.today
    pairs = [(old, new) for old, new in train_pairs(today, sides.plan) if old.times != new.times]
    reasons = reasons_to_move(sides, pairs, hours_by_train)
    labels, ways = train_labels(today, sides.plan), journeys(today)
    before, after = (
        grouped((link.train, link.flight) for link in links)
        for links in (sides.before, sides.after)
    )
    rows = []
    for old, new in pairs:
        was, now, way = before[old.name], after[old.name], ways[old.name]
        reason, other_train = reasons.get(old.name, (None, None))
        origin, destination = ends_of(old)
        rows.append(
            {
                "train": old.name,
                "origin": origin,
                "destination": destination,
                **{f"{name}_before": time for name, time in _times(today, old, way).items()},
                **{f"{name}_after": time for name, time in _times(today, new, way).items()},
                "journey_change": growth(old.times, new.times),
                "largest_move": max(abs(b - a) for a, b in zip(old.times, new.times, strict=True)),
                "gained": [flight.name for flight in dict.fromkeys(now) if flight not in was],
                "lost": [flight.name for flight in dict.fromkeys(was) if flight not in now],
                "reason": reason,
                "other_train": other_train,
                "label": labels[old.name],
                "true_origin": way.origin,
                "true_destination": way.destination,
                "first_stop": way.first_stop,
                "last_stop": way.last_stop,
            }
        )
    return pl.DataFrame(rows, _COLUMNS).sort("departure_before", "train")


def _times(case: Case, train: Train, way: Journey) -> dict[str, int | None]:
    return {
        "departure": train.times[0],
        "airport": _at_airport(case, train),
        "arrival": train.times[-1],
        "leaves": train.times[stay(train, way.first_stop)[1]],
        "arrives": train.times[stay(train, way.last_stop)[0]],
    }


def _at_airport(case: Case, train: Train) -> int | None:
    """At its first stop at a transfer station, the case's own before any other."""
    calls = {call.station: call for call in train.calls if call.stop}
    for station in (case.transfer_station, *case.transfer_stations):
        if call := calls.get(station):
            return call.departure if call.arrival is None else call.arrival
    return None
