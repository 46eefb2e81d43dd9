"""The timetables that an export needs, whether they come from a result or from a comparison."""

from dataclasses import replace
from typing import NamedTuple

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.counterparts import keeps_its_stops
from ahsync.analysis.result import Result
from ahsync.domain.case import Call, Case, Train
from ahsync.domain.errors import refusal
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import Parameters
from ahsync.tables.findings import some


class Rescheduling(NamedTuple):
    """`retimed` has today's trains, in their order, at the plan's times. The rest are `extra`."""

    source: Case
    today: Case
    retimed: Case
    extra: tuple[Train, ...]
    parameters: Parameters


def source_of(result: Result | Comparison) -> Case:
    """Today's case as it was given. A comparison has it only with our estimated passes."""
    if not isinstance(result, Comparison):
        return result.source
    trains = (
        replace(train, calls=tuple(call for call in train.calls if not is_estimated_pass(call)))
        for train in result.today.trains
    )
    return replace(result.today, trains=tuple(trains))


def is_estimated_pass(call: Call) -> bool:
    return not call.stop and "arrival" in call.assumed


def rescheduling_of(result: Result | Comparison) -> Rescheduling:
    """A feed's trips reach beyond the line, so a draft cannot say what dropping a train means."""
    today, planned = result.today, {train.name: train for train in result.plan.trains}
    if others := [
        old.name
        for old in today.trains
        if old.name not in planned or not keeps_its_stops(today, old, planned[old.name])
    ]:
        labels = train_labels(today)
        raise refusal(
            "Only moves, extra stops at an airport and extra trains can be written into a feed, "
            f"and this timetable drops or reroutes {some(labels[name] for name in others)}.",
            "Export a table instead.",
        )
    retimed = replace(today, trains=tuple(planned.pop(train.name) for train in today.trains))
    extra = tuple(planned.values())
    return Rescheduling(source_of(result), today, retimed, extra, result.parameters)
