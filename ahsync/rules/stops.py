"""Extra stops: a train that passes a transfer station today may stop there instead."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import combinations

from ahsync.domain.case import Case, Train
from ahsync.domain.parameters import Parameters


def stop_patterns(today: Case, train: Train, parameters: Parameters) -> Iterator[tuple[str, ...]]:
    """Each set of stations at which a train may get an extra stop, the empty one first."""
    yield ()
    if parameters.max_extra_stops and not (
        train.name in parameters.no_stop_trains or train.name in parameters.locked_trains
    ):
        passed = [call.station for call in train.calls[1:-1] if not call.stop]
        stations = [station for station in passed if station in today.transfer_stations]
        for count in range(1, min(len(stations), parameters.max_extra_stops) + 1):
            yield from combinations(stations, count)


def with_stops(train: Train, stations: Collection[str], parameters: Parameters) -> Train:
    """A complete train with the bounds that these extra stops give it. Its times stay."""
    if not stations:
        return train
    calls = list(train.calls)
    for place, call in enumerate(train.calls[1:-1], 1):
        if call.station in stations:
            dwell = {"min_dwell": parameters.min_dwell, "max_dwell": parameters.max_dwell}
            calls[place] = replace(call, stop=True, boarding=True, alighting=True, **dwell)  # type: ignore[arg-type]
    for place, call in enumerate(calls[:-1]):
        lost = parameters.acceleration * (call.station in stations)
        lost += parameters.deceleration * (calls[place + 1].station in stations)
        if lost and call.min_run is not None and call.max_run is not None:
            calls[place] = replace(call, min_run=call.min_run + lost, max_run=call.max_run + lost)
    return replace(train, calls=tuple(calls))


def stop_minutes(parameters: Parameters) -> int:
    """The least time that an extra stop takes."""
    return parameters.deceleration + parameters.min_dwell + parameters.acceleration


def added_stops(old: Train, new: Train) -> tuple[str, ...]:
    if old is new:
        return ()
    both = zip(old.calls, new.calls, strict=False)
    return tuple(now.station for was, now in both if now.stop and not was.stop)


def extra_stops(today: Case, plan: Case) -> list[tuple[str, str]]:
    """The train and station of each stop that a plan adds."""
    both = zip(today.trains, plan.trains, strict=True)
    return [(old.name, station) for old, new in both for station in added_stops(old, new)]
