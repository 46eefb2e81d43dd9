"""A change to today's timetable, and the timetable that several changes give together."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate, chain, count
from typing import Literal

from ahsync.domain.case import Case, Train
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import retimed, whole_durations
from ahsync.rules.stops import added_stops, with_stops

Kind = Literal["train", "stop", "moves"]


@dataclass(frozen=True)
class Change:
    """One extra train, or some of today's trains as they would run instead."""

    kind: Kind
    trains: tuple[Train, ...]


def with_changes(today: Case, changes: Iterable[Change]) -> Case:
    """Today's trains in their order, and then the extra ones. No operating rule is checked."""
    changed: dict[str, Train] = {}
    extra: list[Train] = []
    for change in dict.fromkeys(changes):
        if change.kind == "train":
            extra += change.trains
            continue
        for train in change.trains:
            if changed.setdefault(train.name, train) != train:
                message = f"Two of the options give train {train.name} different times."
                raise refusal(message, "Choose only one of them.")
    trains = [changed.get(train.name, train) for train in today.trains]
    names = {train.name for train in trains}
    for train in sorted(extra, key=lambda train: train.times):
        candidates = chain([train.name], (f"{train.name} ({number})" for number in count(2)))
        names.add(name := next(name for name in candidates if name not in names))
        trains.append(replace(train, name=name))
    return replace(today, trains=tuple(trains))


def carried_to(today: Case, changes: Iterable[Change], parameters: Parameters) -> list[Change]:
    """Changes that were made under other parameters or before an edit, as they are for this case.

    Each train keeps its new start and its extra stops, and takes its bounds and running times from
    today's. A change is dropped if one of its trains is gone.
    """
    known = {train.name: train for train in today.trains}

    def carried(train: Train) -> Train:
        old = known[train.name]
        stops = added_stops(old, train)
        times = tuple(accumulate([train.times[0], *whole_durations(old, parameters, stops)]))
        return retimed(
            replace(today, trains=(with_stops(old, stops, parameters),)), [times]
        ).trains[0]

    return [
        change
        if change.kind == "train"
        else replace(change, trains=tuple(map(carried, change.trains)))
        for change in changes
        if change.kind == "train" or all(train.name in known for train in change.trains)
    ]
