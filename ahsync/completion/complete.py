"""Completing a published timetable. What a case gives is used, and its times never change."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import cast

from ahsync.completion.bounds import fill_bounds
from ahsync.completion.links import widened_links
from ahsync.completion.passing import interpolate
from ahsync.domain.case import Call, Case, Train
from ahsync.domain.errors import Notice
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.rules.agreement import check_agreement

_SETTINGS = [
    "headway",
    "crossing_margin",
    *(name for name, d in DECLARATIONS.items() if d.group == "completion"),
]


def complete(case: Case, parameters: Parameters) -> Case:
    """Fill in passing times and bounds, mark them as assumed, and say so in the notices."""
    check_agreement(case, parameters)
    settings = Parameters(**{name: getattr(parameters, name) for name in _SETTINGS})
    trains, notices = _complete(case, settings)
    return replace(case, trains=trains, notices=tuple(dict.fromkeys(case.notices + notices)))


@lru_cache(maxsize=8)
def _complete(case: Case, parameters: Parameters) -> tuple[tuple[Train, ...], tuple[Notice, ...]]:
    timed = replace(case, trains=tuple(interpolate(case, t, parameters) for t in case.trains))
    estimated = {
        (place, station)
        for place, (old, new) in enumerate(zip(case.trains, timed.trains, strict=True))
        for station in _timed_stations(new) - _timed_stations(old)
    }
    if estimated and parameters.passing_leeway:
        # Imported here so that reading a complete case does not wait for Pyomo.
        from ahsync.completion.spacing import space_out

        timed = space_out(timed, estimated, parameters)
    trains, warnings = [], []
    for old, new in zip(case.trains, timed.trains, strict=True):
        new, dropped = _without_leg_bounds(old, new)
        train, widened = fill_bounds(new, parameters)
        trains.append(train)
        warnings += dropped + widened
    warnings += widened_links(replace(case, trains=tuple(trains)))
    return tuple(trains), (*_assumptions(case, trains, len(estimated), parameters), *warnings)


def _timed_stations(train: Train) -> set[str]:
    return {c.station for c in train.calls if (c.arrival, c.departure) != (None, None)}


def _without_leg_bounds(given: Train, timed: Train) -> tuple[Train, list[Notice]]:
    """Running bounds hold to the line's next station. Drop those meant for a later stop."""
    calls, notices = {call.station: call for call in timed.calls}, []
    next_on_line = {call.station: following for call, following in pairwise(timed.calls)}
    for call, following in pairwise(given.calls):
        bound = call.max_run or call.min_run or call.pure_run
        passed, listed = next_on_line[call.station], calls[following.station]
        if bound and passed is not listed:
            arrives = cast("int", calls[call.station].departure) + bound
            if 2 * arrives > cast("int", passed.arrival) + cast("int", listed.arrival):
                bare = replace(calls[call.station], pure_run=None, min_run=None, max_run=None)
                calls[call.station] = bare
                notices.append(_leg_notice(given, call, passed, listed))
    return replace(timed, calls=tuple(calls.values())), notices


def _leg_notice(train: Train, call: Call, passed: Call, listed: Call) -> Notice:
    return Notice(
        "left out",
        f"Train {train.name}: the running times given at {call.station} seem to reach to "
        f"{listed.station}, but they must end at the next station, {passed.station}. "
        "Add a row with stop 0 for each station passed, with its own running times.",
    )


def _assumptions(
    case: Case, trains: list[Train], passes: int, parameters: Parameters
) -> Iterator[Notice]:
    if passes:
        by = (
            "distance"
            if all(s.km is not None for s in case.stations)
            else "even spacing where km is missing"
        )
        yield Notice(
            "assumed",
            f"{passes} passing times were estimated by {by}, with {parameters.acceleration} min to "
            f"start and {parameters.deceleration} to brake, then moved by up to "
            f"{parameters.passing_leeway} min to keep trains apart.",
        )
    if runs := _newly_assumed(case, trains, {"min_run", "max_run"}):
        yield Notice(
            "assumed",
            f"{runs} running times were bounded: from today's time, or the pure running time with "
            f"starting and braking where given, to {parameters.supplement} min more.",
        )
    if dwells := _newly_assumed(case, trains, {"min_dwell", "max_dwell"}):
        yield Notice(
            "assumed",
            f"{dwells} stops were bounded: from {parameters.min_dwell} to {parameters.max_dwell} "
            "min, or today's length where that lies outside.",
        )


def _newly_assumed(case: Case, trains: list[Train], fields: set[str]) -> int:
    def count(some: tuple[Train, ...] | list[Train]) -> int:
        return sum(not fields.isdisjoint(call.assumed) for train in some for call in train.calls)

    return count(trains) - count(case.trains)
