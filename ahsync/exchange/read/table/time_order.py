"""What the order of a wide table's trains says: which run after midnight, and what goes on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.network import Network
from ahsync.exchange.read.table.own_layout import is_exported
from ahsync.tables.findings import Findings, some
from ahsync.tables.grid import Grid
from ahsync.tables.midnight import DAY, ends_the_day
from ahsync.tables.times import parse_time

# A train may stand before one that is this much earlier, as where it is overtaken.
_OUT_OF_TURN = 60

Times = dict[str, int]


def past_midnight(network: Network, grid: Grid, findings: Findings) -> Network:
    """Trains of the small hours that follow the evening's end the day, if the order is by time.

    Not so in a table that has its own way to say it: by 24:10 as our export does, or by a date.
    """
    trips, moved, doubtful = list(network.trips), list[int](), list[int]()
    written = (v.departure or 0 for trip in trips for v in trip.visits if not v.is_later)
    dated = (t for _, texts in grid.lines() for t in map(parse_time, texts) if t.date and t.seconds)
    is_explicit = (exported := is_exported(grid)) or any(t > DAY for t in written) or any(dated)
    for timed in _by_heading(network).values():
        times, night = _unwound(list(timed.values()))
        is_sure = _in_order(times) and not is_explicit
        (moved if is_sure else doubtful).extend(list(timed)[k] for k in night)
    message = f"In {network.file}, trains of the small hours follow those of the evening"
    moved_names, doubtful_names = (
        [trips[k].name for k in trip_places] for trip_places in (moved, doubtful)
    )
    findings.note_names("assumed", f"{message}, so they run after 24:00", moved_names)
    if doubtful:
        message += f", and were read as the start of the day: {some(doubtful_names)}."
        remedy = "If they end it, write 24:10 for 00:10."
        findings.note("assumed" if exported else "warning", f"{message} {remedy}")
    for k in moved:
        trips[k] = replace(trips[k], shift=DAY)
    return replace(network, trips=trips)


def continued(before: Network, after: Network) -> Network | None:
    """Both as one, if the second has the same list of stations and the trains that come next."""
    short, line = sorted((before.line, after.line), key=len)
    names = [station.name for station in short]
    if names != [station.name for station in line if station.name in names]:
        return None
    whole = replace(before, trips=[*before.trips, *after.trips], line=line)
    seams = []
    for timed in _by_heading(whole).values():
        times, _ = _unwound(list(timed.values()))
        if 0 < (cut := sum(place < len(before.trips) for place in timed)) < len(times):
            seams.append(_gap(times[cut - 1], times[cut]) > 0 and _in_order(times))
    are_new = not {trip.name for trip in before.trips} & {trip.name for trip in after.trips}
    return whole if seams and all(seams) and are_new else None


def _by_heading(network: Network) -> dict[bool, dict[int, Times]]:
    """The times at its stations of each trip that has some, by its place in the table."""
    position = {station.name: place for place, station in enumerate(network.line)}
    found: dict[bool, dict[int, Times]] = {}
    for place, trip in enumerate(network.trips):
        pairs = zip(trip.stops, trip.times, strict=True)
        if times := {stop: leaves for stop, (_, leaves) in pairs if leaves is not None}:
            runs_up = position.get(trip.stops[0], 0) > position.get(trip.stops[-1], 0)
            found.setdefault(runs_up, {})[place] = times
    return found


def _unwound(trains: Sequence[Times]) -> tuple[list[Times], list[int]]:
    """The times on a clock that does not restart, and the trains that this puts a day later."""
    unwound, night, latest = [], [], 0
    for place, times in enumerate(trains):
        first = start = _start(times)
        if ends_the_day(60 * first, 60 * latest):
            night.append(place)
            start += MINUTES_PER_DAY
        latest = max(latest, first)
        unwound.append({stop: start + (t - first) % MINUTES_PER_DAY for stop, t in times.items()})
    return unwound, night


def _start(times: Times) -> int:
    return next(iter(times.values()))


def _gap(one: Times, other: Times) -> int:
    shared = (other[stop] - one[stop] for stop in one if stop in other)
    return next(shared, _start(other) - _start(one))


def _in_order(trains: Sequence[Times]) -> bool:
    return all(_gap(one, other) >= -_OUT_OF_TURN for one, other in pairwise(trains))
