"""The ways in which an extra train could run. We invent no running time, and no place to turn.

A *turning station* is one where a train starts or ends today. A *pattern* is the part of one of
today's trains between two turning stations, with its stops and its running times.
"""

from dataclasses import replace
from itertools import combinations

from ahsync.domain.case import Call, Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import shifted
from ahsync.tables.findings import quoted, suggestion


def turning_stations(today: Case, parameters: Parameters) -> list[str]:
    """Where the railway's trains start or end on the line, and the stations that the user names."""
    _check_named(today, parameters)
    turning = set(parameters.turning_stations)
    for train in _the_railways(today):
        if not train.comes_from:
            turning.add(train.calls[0].station)
        if not train.goes_to:
            turning.add(train.calls[-1].station)
    return sorted(turning, key=today.position.__getitem__)


def patterns_of(today: Case, parameters: Parameters) -> list[Train]:
    """Each different pattern that stops at a transfer station, as the part of the first such train.

    It keeps that train's name and times. `leaving_at` makes an extra train of it.
    """
    turning, airports = set(turning_stations(today, parameters)), set(today.transfer_stations)
    patterns: dict[object, Train] = {}
    for train in sorted(_the_railways(today), key=lambda train: train.times[0]):
        stops = [place for place, call in enumerate(train.calls) if call.stop]
        at_airport = [place for place in stops if train.calls[place].station in airports]
        ends = [place for place in stops if train.calls[place].station in turning]
        manner = [(c.station, c.stop, c.boarding, c.alighting) for c in train.calls]
        for first, last in combinations(ends, 2):
            is_open = train.calls[first].boarding and train.calls[last].alighting
            if is_open and any(first <= place <= last for place in at_airport):
                times = train.times[2 * first : 2 * last]
                key = tuple(manner[first : last + 1]), tuple(time - times[0] for time in times)
                if key not in patterns:
                    patterns[key] = Train(train.name, _part(train.calls[first : last + 1]))
    return list(patterns.values())


def leaving_at(pattern: Train, minute: int) -> Train:
    """The extra train that runs as a pattern does, and leaves at this minute."""
    return replace(shifted(pattern, minute - pattern.times[0]), name=f"Extra {clock(minute)}")


def _the_railways(today: Case) -> list[Train]:
    """Another operator's trains are in the way, but are nothing to ask more of."""
    return [train for train in today.trains if not train.operator]


def _part(calls: tuple[Call, ...]) -> tuple[Call, ...]:
    """These calls as a whole train, which has no stop at its ends and no run after its last."""
    first, *between, last = calls
    runs = tuple(field for field in first.assumed if field.endswith("_run"))
    first = replace(first, arrival=None, min_dwell=None, max_dwell=None, assumed=runs)
    return first, *between, Call(last.station, last.arrival, None)


def _check_named(today: Case, parameters: Parameters) -> None:
    stations = list(today.position)
    if unknown := [name for name in parameters.turning_stations if name not in stations]:
        raise InputError(
            Problem(
                f"The turning station {quoted(name)} is not on the line.",
                f"{suggestion(name, stations)}Name it as stations.csv does.",
            )
            for name in unknown
        )
