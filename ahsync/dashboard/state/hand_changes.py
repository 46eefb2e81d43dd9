"""A planner's own changes to single trains of a plan.

Each is kept under its train's name, as the entry of `held_times` that would hold the train so.
"""

from collections.abc import Mapping
from dataclasses import replace

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.result import Result
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import LAST_MINUTE, clock
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import stay
from ahsync.rules.held import as_held, held_moves, held_train, hold_entry
from ahsync.rules.runs import retimed
from ahsync.rules.stops import with_stops

HandChanges = Mapping[str, str]


def changed_plan(result: Result, changes: HandChanges) -> Case:
    trains = (
        _changed(result, changes[t.name]) if t.name in changes else t for t in result.plan.trains
    )
    return replace(result.plan, trains=tuple(trains))


def _changed(result: Result, entry: str) -> Train:
    """Moves count from today. A time at the airport takes the plan's whole train along."""
    case = result.today if held_moves(entry) else result.plan
    train = train_named(as_held(case, Parameters(held_times=(entry,))), held_train(entry))
    train = _with_its_stops(result, train)
    if min(train.times) < 0:
        message = f"Train {train.name} would leave before the day begins."
        raise refusal(message, "Move it by less.")
    if max(train.times) > LAST_MINUTE:
        message = f"Train {train.name} would arrive after {clock(LAST_MINUTE)}."
        raise refusal(message, "Move it by less.")
    return train


def _with_its_stops(result: Result, train: Train) -> Train:
    """Held times do not say where a train stops. It stops where they leave it standing."""
    planned = train_named(result.plan, train.name)
    if len({new - old for old, new in zip(planned.times, train.times, strict=True)}) == 1:
        return retimed(replace(result.plan, trains=(planned,)), [train.times]).trains[0]
    standing = [c.station for c in train.calls[1:-1] if not c.stop and c.arrival != c.departure]
    return with_stops(train, standing, result.parameters)


def judged(result: Result, changes: HandChanges) -> Comparison:
    """Under the result's rules. A train that is changed again is not held to its earlier times."""
    held = tuple(e for e in result.parameters.held_times if held_train(e) not in changes)
    parameters = replace(result.parameters, held_times=held)
    return Comparison(result.today, changed_plan(result, changes), parameters)


def moved(today: Case, train: Train, minutes: int) -> str:
    times = tuple(time + minutes for time in train.times)
    (new,) = retimed(replace(today, trains=(train,)), [times]).trains
    return hold_entry(train_named(today, train.name), new)


def airport_time(today: Case, train: Train) -> int | None:
    comes = any(call.station == today.transfer_station for call in train.calls)
    return train.times[stay(train, today.transfer_station)[0]] if comes else None


def with_held(held_times: tuple[str, ...], changes: HandChanges) -> tuple[str, ...]:
    others = (entry for entry in held_times if held_train(entry) not in changes)
    return (*others, *changes.values())


def still_possible(changes: HandChanges, old: Case, new: Case) -> HandChanges:
    """The changes that mean the same after an edit of the case."""
    if old.transfer_station != new.transfer_station:
        changes = {name: entry for name, entry in changes.items() if held_moves(entry)}
    same = {(t.name, t.calls) for t in old.trains} & {(t.name, t.calls) for t in new.trains}
    names = {name for name, _ in same}
    return {name: entry for name, entry in changes.items() if name in names}


def train_named(case: Case, name: str) -> Train:
    return next(train for train in case.trains if train.name == name)
