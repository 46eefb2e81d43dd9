"""An extra train that the user proposes: its pattern, and the nearest minutes at which it fits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ahsync.analysis.counterparts import ends_of
from ahsync.asking.free_paths import DEPARTURES, FreePaths, minutes_spanned
from ahsync.asking.patterns import leaving_at, patterns_of
from ahsync.asking.prices import price_of_train
from ahsync.asking.savings import Savings, rides_by_pattern
from ahsync.demand.demand import Demand
from ahsync.domain.case import Case, Train
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events
from ahsync.tables.findings import quoted, some


def proposed_train(
    demand: Demand,
    patterns: Sequence[Train],
    parameters: Parameters,
    ends: tuple[str, str],
    leaves: int,
    like: str | None = None,
) -> Train:
    """Of the patterns between two stations, the one worth most that fits then, if any fits."""
    today = demand.today
    possible = _between(patterns, ends)
    if like is not None:
        possible = [_like(today.case, like, ends, parameters)]
    trains = [at_another_time(pattern, leaves) for pattern in possible]
    minutes = minutes_spanned(possible)
    savings, paths = Savings(demand, today, minutes), FreePaths(today, today, parameters, minutes)
    rides = rides_by_pattern(demand, Events(replace(today.case, trains=tuple(possible))))

    def merit(number: int) -> tuple[bool, float]:
        saved = savings.by_departure(rides[number])[leaves]
        fits = paths.departures(possible[number])[leaves]
        return bool(fits), saved - price_of_train(possible[number], parameters)

    return trains[max(range(len(possible)), key=merit)]


def at_another_time(extra: Train, leaves: int) -> Train:
    if not 0 <= leaves < DEPARTURES:
        raise refusal("An extra train cannot leave then.", "Give a time from 00:00 to 29:59.")
    return leaving_at(extra, leaves)


def nearest_free_minutes(
    today: Case, running: Case, extra: Train, parameters: Parameters
) -> list[int]:
    """The last minute before its own at which an extra train would fit, and the first after it."""
    paths = FreePaths(Events(today), Events(running), parameters, minutes_spanned([extra]))
    free = np.flatnonzero(paths.departures(extra))
    return [*free[free < extra.times[0]][-1:].tolist(), *free[free > extra.times[0]][:1].tolist()]


def _between(patterns: Sequence[Train], ends: tuple[str, str]) -> list[Train]:
    if found := [pattern for pattern in patterns if ends_of(pattern) == ends]:
        return found
    message = f"No extra train can run from {quoted(ends[0])} to {quoted(ends[1])}."
    known = dict.fromkeys(" to ".join(ends_of(pattern)) for pattern in patterns)
    remedy = (
        "Both must be turning stations, and one of today's trains must stop at both and at the "
        "airport. Name more in turning_stations"
    )
    raise refusal(message, f"{remedy}, or take one of: {some(known)}." if known else f"{remedy}.")


def _like(today: Case, name: str, ends: tuple[str, str], parameters: Parameters) -> Train:
    """The pattern of one of today's trains between two stations."""
    alone = replace(today, trains=tuple(train for train in today.trains if train.name == name))
    for pattern in patterns_of(alone, replace(parameters, turning_stations=ends)):
        if ends_of(pattern) == ends:
            return pattern
    message = f"No train {quoted(name)} stops at {ends[0]}, at the airport and at {ends[1]}."
    raise refusal(message, "Name one that does, as timetable.csv does.")
