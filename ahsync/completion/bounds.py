"""Filling in the bounds on running and dwell times that a case does not give."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ahsync.domain.case import Call, Train
from ahsync.domain.clock import LAST_MINUTE
from ahsync.domain.errors import Notice
from ahsync.domain.parameters import Parameters


def fill_bounds(train: Train, parameters: Parameters) -> tuple[Train, list[Notice]]:
    """Bound each running time and dwell of a fully timed train, so that today's is allowed."""
    calls, notices = list(train.calls), []
    for place, name, taken, low, high in _durations(train, parameters):
        call = calls[place]
        bounds: dict[str, Any] = {f"min_{name}": min(low, taken), f"max_{name}": max(high, taken)}
        filled = [field for field, value in bounds.items() if getattr(call, field) != value]
        if filled:
            assumed = tuple(dict.fromkeys((*call.assumed, *filled)))
            calls[place] = replace(call, assumed=assumed, **bounds)
        if not low <= taken <= high:
            what = "running time from" if name == "run" else "dwell at"
            message = (
                f"Train {train.name}: today's {what} {call.station} is {taken} min, outside the "
                f"given {low}-{high}. The bound was widened to admit it."
            )
            notices.append(Notice("warning", message))
    return replace(train, calls=tuple(calls)), notices


def _durations(train: Train, parameters: Parameters) -> Iterator[tuple[int, str, int, int, int]]:
    times = train.times
    for place, call in enumerate(train.calls[:-1]):
        running = times[2 * place + 1] - times[2 * place]
        yield place, "run", running, *_running(call, train.calls[place + 1], running, parameters)
        if place and call.stop:
            dwell = times[2 * place] - times[2 * place - 1]
            yield place, "dwell", dwell, *_dwell(call, dwell, parameters)


def _running(call: Call, following: Call, today: int, parameters: Parameters) -> tuple[int, int]:
    """Equations 6 and 7 where the pure running time is known; else no faster than today."""
    low = call.min_run
    if low is None and call.pure_run is not None:
        lost = parameters.acceleration * call.stop + parameters.deceleration * following.stop
        low = call.pure_run + lost
    if low is None:
        low = today
    assumed_high = min(low + parameters.supplement, LAST_MINUTE)
    return low, assumed_high if call.max_run is None else call.max_run


def _dwell(call: Call, today: int, parameters: Parameters) -> tuple[int, int]:
    return (
        min(parameters.min_dwell, today) if call.min_dwell is None else call.min_dwell,
        max(parameters.max_dwell, today) if call.max_dwell is None else call.max_dwell,
    )
