"""Comparing the runs on a line: twins become one train, and odd ones are named."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from ahsync.domain.case import Call, Train
from ahsync.tables.findings import Findings, count, some

Leg = tuple[str, int | None, str, int | None]

# A train is far slower than the rest if it needs this factor of their time, and these minutes more.
_SLOW_FACTOR, _SLOW_MINUTES = 1.6, 5


def legs(calls: Sequence[Call]) -> Iterator[Leg]:
    """A run from each stop to the next."""
    stops = [call for call in calls if call.stop or call is calls[0] or call is calls[-1]]
    return ((a.station, a.departure, b.station, b.arrival) for a, b in pairwise(stops))


def merge_twins(trains: Sequence[Train], line: Sequence[str], findings: Findings) -> list[Train]:
    """Join trains that keep the same times wherever both run. The longest gives its name."""
    position = {station: place for place, station in enumerate(line)}
    merged: dict[int, Train] = {}
    users: dict[Leg, list[int]] = defaultdict(list)
    aliases: dict[int, list[str]] = defaultdict(list)
    for place, train in sorted(enumerate(trains), key=lambda pair: -len(pair[1].calls)):
        home, calls = place, train.calls
        for other in dict.fromkeys(other for leg in legs(train.calls) for other in users[leg]):
            if joined := _joined(merged[other].calls, train.calls, position):
                home, calls = other, joined
                aliases[home].append(train.name)
                break
        merged[home] = replace(merged.get(home, train), calls=calls)
        for leg in legs(train.calls):
            users[leg].append(home)
    if aliases:
        pairs = (" = ".join([merged[home].name, *names]) for home, names in aliases.items())
        message = "Trains with the same times are one train, under the first name"
        findings.note("merged", f"{message}: {some(pairs, 40)}.")
    return [merged[place] for place in sorted(merged)]


def _joined(
    one: tuple[Call, ...], other: tuple[Call, ...], position: Mapping[str, int]
) -> tuple[Call, ...]:
    """Both runs as one, or nothing if they differ where they overlap."""
    first = max(position[calls[0].station] for calls in (one, other))
    last = min(position[calls[-1].station] for calls in (one, other))
    shared = [[c for c in calls if first <= position[c.station] <= last] for calls in (one, other)]
    if not all(shared) or list(legs(shared[0])) != list(legs(shared[1])):
        return ()
    joined = {call.station: call for call in other}
    for call in one:
        twin = joined.get(call.station, call)
        joined[call.station] = replace(
            call,
            arrival=twin.arrival if call.arrival is None else call.arrival,
            departure=twin.departure if call.departure is None else call.departure,
            boarding=call.boarding or twin.boarding,
            alighting=call.alighting or twin.alighting,
        )
    return tuple(sorted(joined.values(), key=lambda call: position[call.station]))


def with_unique_names(trains: Sequence[Train], findings: Findings) -> list[Train]:
    taken, seen = {train.name for train in trains}, Counter[str]()
    named, renamed = [], []
    for train in trains:
        name = train.name
        seen[train.name] += 1
        if seen[train.name] > 1:
            while (name := f"{train.name} ({seen[train.name]})") in taken:
                seen[train.name] += 1
            renamed.append(name)
        named.append(replace(train, name=name))
    if renamed:
        findings.note("assumed", f"Different trains of one name were numbered: {some(renamed)}.")
    return named


def warn_of_slow_trains(trains: Sequence[Train], findings: Findings) -> None:
    """Compare each train with all that call at both of its ends."""
    clocks = [_running_minutes(train) for train in trains]
    spans = [(train.calls[0].station, train.calls[-1].station) for train in trains]
    usual = {
        (a, b): median(clock[b] - clock[a] for clock in clocks if a in clock and b in clock)
        for a, b in set(spans)
    }
    slow = [
        train.name
        for train, clock, span in zip(trains, clocks, spans, strict=True)
        if clock[span[1]] > _SLOW_FACTOR * usual[span] + _SLOW_MINUTES
    ]
    if slow:
        findings.note(
            "warning",
            f"Far slower than the rest, so perhaps on a parallel line: {count(len(slow), 'train')} "
            f"({some(slow, 40)}). They are kept; --trains can leave them out.",
        )


def _running_minutes(train: Train) -> dict[str, int]:
    """The minutes that a train has been moving, at each of its stops."""
    clock = {train.calls[0].station: 0}
    for here, leaves, there, arrives in legs(train.calls):
        clock[there] = clock[here] + (arrives or 0) - (leaves or 0)
    return clock
