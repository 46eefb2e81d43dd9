"""What a plan costs the railway: the times that it changes."""

from collections.abc import Mapping

import polars as pl

from ahsync.analysis.counterparts import ends_of, keeps_its_stops, train_pairs
from ahsync.domain.case import Call, Case
from ahsync.rules.runs import shift

_TIMES = ["arrival_before", "departure_before", "arrival_after", "departure_after"]


def timetable(today: Case, plan: Case) -> pl.DataFrame:
    """`stop` is the plan's. A call that only one of the two has lacks the other's times."""
    before, after = (
        {(train.name, call.station): call for train in case.trains for call in train.calls}
        for case in (today, plan)
    )
    rows = [
        (*key, call.stop, *_times(before.get(key)), *_times(after.get(key)))
        for key, call in (after | before | after).items()
    ]
    schema = {"train": str, "station": str, "stop": bool} | dict.fromkeys(_TIMES, int)
    return pl.DataFrame(rows, schema, orient="row")


def changed_times(today: Case, plan: Case) -> pl.DataFrame:
    rows = []
    for old, new in train_pairs(today, plan):
        for was, now in zip(old.calls, new.calls, strict=True):
            for event in ("arrival", "departure"):
                before, after = getattr(was, event), getattr(now, event)
                passes = not (was.stop or now.stop) and was.arrival == was.departure
                if before != after and not (passes and event == "departure"):
                    name = "pass" if passes else event
                    rows.append((old.name, was.station, name, before, after, after - before))
    schema = {"train": str, "station": str, "event": str}
    return pl.DataFrame(
        rows, schema | dict.fromkeys(["before", "after", "move"], int), orient="row"
    )


def changed_trains(today: Case, plan: Case, renamed: Mapping[str, str]) -> pl.DataFrame:
    """Each train that is added, dropped or renamed, or has other stops."""
    before, after = ({t.name: t for t in case.trains} for case in (today, plan))
    rows = []
    for name, train in (before | after).items():
        if name not in before or name not in after:
            change = "added" if name in after else "dropped"
        elif not keeps_its_stops(today, before[name], train):
            change = "other stops"
        elif name in renamed:
            change = "renamed"
        else:
            continue
        rows.append((name, change, renamed.get(name), *ends_of(train), train.times[0]))
    names = dict.fromkeys(["train", "change", "new_name", "origin", "destination"], str)
    table = pl.DataFrame(rows, {**names, "departure": int}, orient="row")
    return table.sort("departure", "train")


def shifts(today: Case, plan: Case) -> pl.DataFrame:
    feeders = {train.name for train in (*today.feeders, *plan.feeders)}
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
        for old, new in train_pairs(today, plan)
    ]
    schema = {"train": str, "feeder": bool, "moved": bool, "first_departure": int}
    schema |= {"departure_move": int, "arrival_move": int, "shift": float}
    return pl.DataFrame(rows, schema, orient="row")


def _times(call: Call | None) -> tuple[int | None, int | None]:
    return (call.arrival, call.departure) if call else (None, None)
