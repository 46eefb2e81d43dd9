"""What a plan costs the railway: the times that it changes."""

import polars as pl

from ahsync.domain.case import Case
from ahsync.rules.runs import shift

_TIMES = ["arrival_before", "departure_before", "arrival_after", "departure_after"]


def timetable(today: Case, plan: Case) -> pl.DataFrame:
    rows = [
        (old.name, was.station, was.stop, was.arrival, was.departure, now.arrival, now.departure)
        for old, new in zip(today.trains, plan.trains, strict=True)
        for was, now in zip(old.calls, new.calls, strict=True)
    ]
    schema = {"train": str, "station": str, "stop": bool} | dict.fromkeys(_TIMES, int)
    return pl.DataFrame(rows, schema, orient="row")


def changed_times(today: Case, plan: Case) -> pl.DataFrame:
    rows = []
    for old, new in zip(today.trains, plan.trains, strict=True):
        for was, now in zip(old.calls, new.calls, strict=True):
            for event in ("arrival", "departure"):
                before, after = getattr(was, event), getattr(now, event)
                passes = not was.stop and was.arrival == was.departure
                if before != after and not (passes and event == "departure"):
                    name = "pass" if passes else event
                    rows.append((old.name, was.station, name, before, after, after - before))
    schema = {"train": str, "station": str, "event": str}
    return pl.DataFrame(
        rows, schema | dict.fromkeys(["before", "after", "move"], int), orient="row"
    )


def shifts(today: Case, plan: Case) -> pl.DataFrame:
    feeders = {train.name for train in today.feeders}
    rows = [
        (
            old.name,
            old.name in feeders,
            old.times != new.times,
            old.times[0],
            new.times[0] - old.times[0],
            new.times[-1] - old.times[-1],
            shift(old.times, new.times),
        )
        for old, new in zip(today.trains, plan.trains, strict=True)
    ]
    schema = {"train": str, "feeder": bool, "moved": bool, "first_departure": int}
    schema |= {"departure_move": int, "arrival_move": int, "shift": float}
    return pl.DataFrame(rows, schema, orient="row")
