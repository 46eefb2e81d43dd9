"""Estimating when trains pass the stations where they do not stop."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import cast

from ahsync.domain.case import Call, Case, Train
from ahsync.domain.parameters import Parameters

ESTIMATED = ("arrival", "departure")


def interpolate(case: Case, train: Train, parameters: Parameters) -> Train:
    """Give a train a timed call at every station that it runs through."""
    listed = {call.station: call for call in train.calls}
    first, last = (case.position[train.calls[end].station] for end in (0, -1))
    low, high, step = min(first, last), max(first, last), 1 if first < last else -1
    names = [station.name for station in case.stations[low : high + 1]][::step]
    calls = [listed.get(name) or Call(name, None, None, stop=False) for name in names]
    lengths = segment_lengths(case)[low:high][::step]
    timed = [
        place for place, call in enumerate(calls) if (call.arrival, call.departure) != (None, None)
    ]
    for start, end in pairwise(timed):
        if end == start + 1:
            continue
        leg = calls[start : end + 1]
        for place, minute in enumerate(_passes(leg, lengths[start:end], parameters), start + 1):
            calls[place] = replace(
                calls[place], arrival=minute, departure=minute, assumed=ESTIMATED
            )
    return replace(train, calls=tuple(calls))


def segment_lengths(case: Case) -> list[float]:
    """Stations without a distance are spread evenly between those that have one."""
    known = [(place, s.km) for place, s in enumerate(case.stations) if s.km is not None]
    lengths = {
        segment: abs(far - near) / (end - start)
        for (start, near), (end, far) in pairwise(known)
        for segment in range(start, end)
    }
    usual = sum(lengths.values()) / len(lengths) if any(lengths.values()) else 1.0
    return [max(lengths.get(s, usual), usual / 1000) for s in range(len(case.stations) - 1)]


def _passes(leg: Sequence[Call], lengths: Sequence[float], parameters: Parameters) -> Iterator[int]:
    leaves, arrives = cast("int", leg[0].departure), cast("int", leg[-1].arrival)
    starting, braking = (
        parameters.acceleration * leg[0].stop,
        parameters.deceleration * leg[-1].stop,
    )
    given = [call.pure_run for call in leg[:-1]]
    shares = cast("list[float]", given) if all(given) else lengths
    # On a short leg the train never reaches full speed, so starting and braking shrink.
    scale = min(1, (arrives - leaves) / 3 / max(starting + braking, 1))
    cruising = arrives - leaves - scale * (starting + braking)
    previous, least = leaves, int(arrives - leaves >= len(shares))
    for passed, covered in enumerate(accumulate(shares[:-1]), 1):
        minute = round(leaves + scale * starting + cruising * covered / sum(shares))
        previous = min(max(minute, previous + least), arrives - least * (len(shares) - passed))
        yield previous
