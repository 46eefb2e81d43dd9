"""What completing today's timetable found, and what it assumed."""

from dataclasses import astuple

import polars as pl

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.conflicts import existing_conflicts
from ahsync.rules.events import Events
from ahsync.rules.tracks import excesses

_ASSUMABLE = ["arrival", "departure", "min_run", "max_run", "min_dwell", "max_dwell"]


def conflicts(today: Case, parameters: Parameters) -> pl.DataFrame:
    """Today's broken headways. A negative arrival gap is an overtake between two stations."""
    rows = [astuple(conflict) for conflict in existing_conflicts(today, parameters)]
    names = dict.fromkeys(["lead", "follower", "start", "end"], str)
    minutes = dict.fromkeys(["minute", "departure_gap", "arrival_gap"], int)
    return pl.DataFrame(rows, {**names, **minutes}, orient="row")


def track_excesses(today: Case, parameters: Parameters) -> pl.DataFrame:
    """The trains that are at a station together today, although it has fewer tracks."""
    events = Events(today)
    rows = [
        (today.stations[place].name, tracks, ", ".join(events.train_name(e) for e, _ in stays))
        for place, tracks, stays in excesses(events, events.today)
    ]
    return pl.DataFrame(rows, {"station": str, "tracks": int, "trains": str}, orient="row")


def assumptions(today: Case) -> pl.DataFrame:
    """A row for each call that has an assumed value. Given values are left null."""
    rows = [
        (
            train.name,
            call.station,
            *(getattr(call, name) if name in call.assumed else None for name in _ASSUMABLE),
        )
        for train in today.trains
        for call in train.calls
        if call.assumed
    ]
    schema = {"train": str, "station": str, **dict.fromkeys(_ASSUMABLE, int)}
    return pl.DataFrame(rows, schema, orient="row")
