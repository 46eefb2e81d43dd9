"""A planner's own changes to single trains of a plan."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.result import Result
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError, Problem
from ahsync.rules.events import stay
from ahsync.rules.held import held_train, hold_entry
from ahsync.rules.runs import retimed


@dataclass(frozen=True)
class HandChange:
    """A train as the planner wants it, and the entry of `held_times` that would hold it so."""

    train: Train
    entry: str


HandChanges = Mapping[str, HandChange]


def changed_plan(result: Result, changes: HandChanges) -> Case:
    trains = (changes[t.name].train if t.name in changes else t for t in result.plan.trains)
    return replace(result.plan, trains=tuple(trains))


def judged(result: Result, changes: HandChanges) -> Comparison:
    """Under the result's rules. A train that is changed again is not held to its earlier times."""
    held = tuple(e for e in result.parameters.held_times if held_train(e) not in changes)
    parameters = replace(result.parameters, held_times=held)
    return Comparison(result.today, changed_plan(result, changes), parameters)


def moved(today: Case, train: Train, minutes: int) -> HandChange:
    if train.times[0] + minutes < 0:
        message = f"Train {train.name} would leave before the day begins."
        raise InputError([Problem(message, "Move it by less.")])
    times = tuple(time + minutes for time in train.times)
    (new,) = retimed(replace(today, trains=(train,)), [times]).trains
    return HandChange(new, hold_entry(train_named(today, train.name), new))


def as_today(today: Case, train: Train) -> HandChange:
    return moved(today, train_named(today, train.name), 0)


def at_airport(today: Case, train: Train, minute: int) -> HandChange:
    """The whole train moves. Only this one time is held, so a solve may fit the others."""
    if (now := airport_time(today, train)) is None:
        message = f"Train {train.name} does not come to {today.transfer_station}."
        raise InputError([Problem(message, "Move it by some minutes instead.")])
    return replace(moved(today, train, minute - now), entry=f"{train.name}={clock(minute)}")


def airport_time(today: Case, train: Train) -> int | None:
    comes = any(call.station == today.transfer_station for call in train.calls)
    return train.times[stay(train, today.transfer_station)[0]] if comes else None


def with_held(held_times: tuple[str, ...], changes: HandChanges) -> tuple[str, ...]:
    others = (entry for entry in held_times if held_train(entry) not in changes)
    return (*others, *(change.entry for change in changes.values()))


def train_named(case: Case, name: str) -> Train:
    return next(train for train in case.trains if train.name == name)
