"""What completing today's timetable found, and what it assumed."""

from dataclasses import astuple

import polars as pl

from ahsync.domain.case import Case
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import Parameters
from ahsync.rules.conflicts import existing_conflicts
from ahsync.rules.events import Events
from ahsync.rules.ties import ties_of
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
    events, labels, rows = Events(today), train_labels(today), []
    for place, tracks, stays in excesses(events, events.today):
        trains = ", ".join(labels[events.train_name(begins)] for begins, _ in stays)
        rows.append((today.stations[place].name, tracks, trains))
    return pl.DataFrame(rows, {"station": str, "tracks": int, "trains": str}, orient="row")


def ties(today: Case, parameters: Parameters) -> pl.DataFrame:
    """Given links first, and gaps and the service day last. A series has a row an interval."""
    rows: dict[object, tuple[object, ...]] = {}
    every = sorted(ties_of(today, parameters), key=lambda tie: tie.kind in ("gap", "service day"))
    for place, tie in enumerate(every):
        sides = [
            (
                None if end.train is None else today.trains[end.train].name,
                end.station(today),
                end.minute(today),
            )
            for end in (tie.first, tie.second)
        ]
        row = tie.kind, tie.given, *sides[0], *sides[1], tie.length(today), tie.least, tie.most
        rows.setdefault(sides[0][0] if tie.kind == "series" else place, row)
    schema: dict[str, type] = {"kind": str, "given": bool}
    for side in ("from", "to"):
        schema |= {f"{side}_train": str, f"{side}_station": str, f"{side}_time": int}
    schema |= dict.fromkeys(["minutes", "least", "most"], int)
    return pl.DataFrame(list(rows.values()), schema, orient="row")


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
