"""Where a train comes onto the line from elsewhere, it is given a pass at the station before.

A case knows an arrival only at the end of a segment. Two trains that change order inside a
segment are free of their headway there, so the invented time keeps the order of the real arrivals.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple, cast

from ahsync.completion.passing import ESTIMATED, interpolate
from ahsync.domain.case import Call, Case, Train
from ahsync.domain.parameters import Parameters
from ahsync.exchange.cut.runs import Run
from ahsync.tables.findings import Findings, count

Segment = tuple[str, str]

_UNKNOWN_RUN = 5  # minutes, on a segment that no train runs
_REACH = 15  # minutes by which a pass may be earlier than usual


class _Passage(NamedTuple):
    leaves: int
    arrives: int
    run: int = -1


class _Entry(NamedTuple):
    """`earliest` is the first minute at which the run can be at the start of the segment."""

    arrives: int
    run: int
    segment: Segment
    earliest: int


def with_entries(runs: Sequence[Run], line: Case, listed: bool, findings: Findings) -> list[Run]:
    """`line` is a case with the stations. A `listed` line is left only where it ends."""
    parameters, found = Parameters(), list(runs)
    entries = sorted(e for k, run in enumerate(runs) for e in _entries(k, run, line, listed))
    if not entries:
        return found
    passages = _passages(runs, line, {(entry.run, entry.segment) for entry in entries})
    usual = {
        s: round(median(p.arrives - p.leaves for p in entry_passages))
        for s, entry_passages in passages.items()
    }
    overtaken = []
    for arrives, place, segment, earliest in entries:
        minutes = max(1, usual.get(segment) or usual.get(segment[::-1]) or _UNKNOWN_RUN)
        latest = max(earliest, arrives - 1)
        options = range(min(max(earliest, arrives - minutes - _REACH), latest), latest + 1)
        near = [p for p in passages[segment] if p.arrives > options[0] - _REACH]
        near = [p for p in near if p.leaves < arrives + _REACH]
        likeliest = sorted(options, key=lambda t: abs(arrives - minutes - t))
        harm, leaves = _least_harmful(likeliest, arrives, near, parameters.headway)
        passages[segment].append(_Passage(leaves, arrives))
        found[place] = _with_pass(found[place], segment, leaves, line.position)
        # Completion could move the estimated pass of a train this close to the other side.
        for passes, _, other in near:
            if abs(passes - leaves) < parameters.passing_leeway and other >= 0:
                found[other] = _with_pass(found[other], segment, passes, line.position)
        overtaken += [found[place].name] * bool(harm[0])
    names = list(dict.fromkeys(found[entry.run].name for entry in entries))
    message = "A pass just before they join the line, in the order of the arrivals there, for"
    message += f" {count(len(names), 'train')} from a branch or a detour"
    findings.note_names("assumed", message, names)
    message = "Where they join the line, these trains arrive between two that overtake each other"
    message += ", so their headway to one of them is not kept"
    findings.note_names("assumed", message, overtaken)
    return found


def _entries(place: int, run: Run, line: Case, listed: bool) -> Iterator[_Entry]:
    def segment_to(call: Call) -> Segment:
        return line.stations[line.position[call.station] - run.step].name, call.station

    if (arrives := run.calls[0].arrival) is not None:
        yield _Entry(arrives, place, segment_to(run.calls[0]), 0)
    rejoins = {
        piece.trip.stops[k]
        for piece in ([] if listed else run.pieces)
        for j, k in pairwise(piece.picks)
        if k > j + 1 and piece.trip.stops[j] != piece.trip.stops[k]
    }
    for left, call in pairwise(run.calls):
        passed = abs(line.position[call.station] - line.position[left.station]) - 1
        leaves, arrives = left.departure, call.arrival
        if call.station in rejoins and passed and leaves is not None and arrives is not None:
            yield _Entry(arrives, place, segment_to(call), min(leaves + passed, arrives))


def _passages(
    runs: Sequence[Run], line: Case, entering: set[tuple[int, Segment]]
) -> dict[Segment, list[_Passage]]:
    """The times of the other trains on each segment, as completion will estimate them."""
    found, parameters = defaultdict(list), Parameters()
    for place, run in enumerate(runs):
        if len(run.calls) > 1:
            calls = interpolate(line, Train(run.name, run.calls), parameters).calls
            for here, there in pairwise(calls):
                if (place, segment := (here.station, there.station)) not in entering:
                    times = cast("int", here.departure), cast("int", there.arrival)
                    found[segment].append(_Passage(*times, place))
    return found


def _least_harmful(
    options: Sequence[int], arrives: int, others: Sequence[_Passage], headway: int
) -> tuple[tuple[int, int], int]:
    """The least harm that any of these passing times does, and the first time that does no more."""
    harms: dict[int, tuple[int, int]] = {}
    for leaves in options:
        harms[leaves] = _harm(_Passage(leaves, arrives), others, headway)
        if harms[leaves] == (0, 0):
            break
    best = min(harms, key=harms.__getitem__)
    return harms[best], best


def _harm(passage: _Passage, neighbours: Sequence[_Passage], headway: int) -> tuple[int, int]:
    """How many trains it changes order with, and how much closer it starts to any than it ends."""
    gaps = [
        (neighbour.leaves - passage.leaves, neighbour.arrives - passage.arrives)
        for neighbour in neighbours
    ]
    crossings = sum(leaving * arriving < 0 for leaving, arriving in gaps)
    lost = sum(max(0, min(headway, abs(arriving)) - abs(leaving)) for leaving, arriving in gaps)
    return crossings, lost


def _with_pass(run: Run, segment: Segment, minute: int, position: Mapping[str, int]) -> Run:
    """The run with a pass at the start of a segment, unless it has a call there."""
    stations = [call.station for call in run.calls]
    if segment[0] in stations:
        return run
    place = sum(run.step * (position[station] - position[segment[0]]) < 0 for station in stations)
    passes = Call(segment[0], minute, minute, stop=False, assumed=ESTIMATED)
    if not place:
        # The run in is rigid, so that what binds the train's start binds its real arrival.
        minutes = cast("int", run.calls[0].arrival) - minute
        assumed = ("departure", "min_run", "max_run")
        passes = replace(passes, arrival=None, min_run=minutes, max_run=minutes, assumed=assumed)
    return replace(run, calls=(*run.calls[:place], passes, *run.calls[place:]))
