"""From pieces of trips to runs on the line: a through train is one run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import median

from ahsync.domain.case import Call, Heading
from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.domain.naming import NO_NUMBER, is_an_id
from ahsync.exchange.cut.pieces import Piece
from ahsync.exchange.network import Halt, Join
from ahsync.storage.case.visits import calls_at
from ahsync.tables.findings import Findings, count, some
from ahsync.tables.midnight import DAY

# A train is far slower than the rest if it needs this factor of their time, and these minutes more.
_SLOW_FACTOR, _SLOW_MINUTES = 1.6, 5


@dataclass(frozen=True)
class Run:
    """A train, with the pieces of trips that it stands for.

    Its first call has an arrival if it enters the line at the transfer station.
    """

    name: str
    heading: Heading
    calls: tuple[Call, ...]
    pieces: tuple[Piece, ...]

    @property
    def is_fixed(self) -> bool:
        return any(piece.trip.fixed or piece.trip.operator for piece in self.pieces)

    @property
    def operator(self) -> str | None:
        """Whose it is, unless one of the trips being planned is part of it."""
        return min(piece.trip.operator for piece in self.pieces) or None

    @property
    def public_number(self) -> str | None:
        """It is set only where an id could be taken for a number."""
        named_after = (p.trip for p in self.pieces if self.name.startswith(p.trip.name))
        is_clear = is_an_id(self.name) or any(trip.is_numbered for trip in named_after)
        return None if is_clear else NO_NUMBER

    @property
    def step(self) -> int:
        """From a station's place on the line to that of its next."""
        return 1 if self.heading == "down" else -1

    @property
    def start(self) -> int:
        first = self.calls[0]
        return (first.arrival if first.departure is None else first.departure) or 0


def through_trains(pieces: Sequence[Piece], joins: Sequence[Join]) -> list[list[Piece]]:
    """Pieces in chains. One goes on as the next if its vehicle runs on from where it ends."""
    ends = {Halt(p.number, k): place for place, p in enumerate(pieces) for k in p.picks[-2:]}
    starts = {Halt(p.number, p.picks[0]): place for place, p in enumerate(pieces)}
    following: dict[int, int] = {}
    continuing: set[int] = set()
    for join in joins:
        one, other = ends.get(join.arrival), starts.get(join.departure)
        if not join.through or one is None or other is None:
            continue
        first, second = pieces[one], pieces[other]
        is_alike = first.heading in (None, second.heading)
        onward = is_alike and first.stations[-1] == second.stations[0]
        if onward and one not in following and other not in continuing:
            following[one] = other
            continuing.add(other)
    chains = []
    for place in range(len(pieces)):
        if place not in continuing:
            chains.append([pieces[place]])
            while (place := following.get(place, -1)) >= 0:
                chains[-1].append(pieces[place])
    return chains


def calls_of(chain: Sequence[Piece], findings: Findings) -> tuple[Call, ...]:
    """The checked calls of a chain, one for each station. None if a trip's times are at fault.

    Times that make no sense leave a feed's trip out, as its user cannot mend it.
    """
    parts = [_calls(piece, chain[0].days, findings) for piece in chain]
    if not all(parts):
        return ()
    calls = (call for part in parts for call in part)
    stays = (list(stay) for _, stay in groupby(calls, lambda call: call.station))
    return tuple(as_one(stay, stay[0].arrival, stay[-1].departure) for stay in stays)


def _calls(piece: Piece, days: int, findings: Findings) -> tuple[Call, ...]:
    trip, visits, picks = piece.trip, piece.trip.visits, list(piece.picks)
    if piece.enters:
        picks.insert(0, max(k for k in range(picks[0]) if visits[k].arrival is not None))
    if faults := [*trip.faults, *(f for v in visits[picks[0] : picks[-1] + 1] for f in v.faults)]:
        findings.report(fault for fault in faults if fault not in findings.problems)
        return ()
    # A train that passes the line's end with no time is known only up to its last time.
    for end in (0, -1):
        while picks and visits[picks[end]].arrival is None and not visits[picks[end]].terms.stop:
            del picks[end]
    for j, k in list(pairwise(picks)):
        is_a_copy = trip.stops[j] == trip.stops[k] and visits[j][:2] == visits[k][:2]
        if is_a_copy and visits[k].arrival != visits[k].departure:  # else as_one merges them
            picks.remove(k)
    if len(picks) < 2:
        findings.note("left out", f"{trip.name} has fewer than two times on the line.")
        return ()
    shift = trip.shift - days * DAY
    calls, problems = calls_at(trip.name, trip.stops, visits, picks, trip.file, shift)
    if problems:
        where = f"{trip.file}, row {problems[0].row}"
        findings.note("left out", f"{trip.name}: its times are missing or run backwards ({where}).")
        findings.report([] if trip.published else problems)
        return ()
    findings.notices |= dict.fromkeys(notice for k in picks for notice in visits[k].notices)
    if not (calls[0].alighting and calls[-1].boarding):
        calls = (replace(calls[0], alighting=True), *calls[1:-1], replace(calls[-1], boarding=True))
    return calls[piece.enters :]


def as_one(calls: Sequence[Call], arrival: int | None, departure: int | None) -> Call:
    """Several calls at one station as one. Passengers get on and off if they can at any."""
    if len(calls) == 1:
        return calls[0]
    stops = [call for call in calls if call.stop]
    stop = bool(stops) or (arrival != departure and None not in (arrival, departure))
    boarding = any(call.boarding for call in stops if call.departure is not None)
    alighting = any(call.alighting for call in stops if call.arrival is not None)
    return replace(
        calls[0],
        arrival=arrival,
        departure=departure,
        stop=stop,
        boarding=boarding or departure is None or not stop,
        alighting=alighting or arrival is None or not stop,
    )


def with_unique_names(runs: Sequence[Run], findings: Findings) -> list[Run]:
    taken, seen = {run.name for run in runs}, Counter[str]()
    named, renamed = [], []
    for run in runs:
        seen[run.name] += 1
        if seen[run.name] > 1:
            while (name := f"{run.name} ({seen[run.name]})") in taken:
                seen[run.name] += 1
            renamed.append(name)
            run = replace(run, name=name)
        named.append(run)
    findings.note_names("assumed", "Different trains of one name were numbered", renamed)
    return named


def warn_of_slow_runs(runs: Sequence[Run], findings: Findings) -> None:
    """Compare each run with all of its heading that call at both of its ends."""
    clocks = [_running_minutes(run) for run in runs]
    spans = [(run.heading, run.calls[0].station, run.calls[-1].station) for run in runs]
    usual = {
        (heading, a, b): median(
            clock[b] - clock[a]
            for run, clock in zip(runs, clocks, strict=True)
            if run.heading == heading and a in clock and b in clock
        )
        for heading, a, b in set(spans)
    }
    slow = [
        run.name
        for run, clock, span in zip(runs, clocks, spans, strict=True)
        if clock[span[2]] > _SLOW_FACTOR * usual[span] + _SLOW_MINUTES
        # Rows that are sorted by the clock put a night train's first stop a day after its last.
        or any(b - a > MINUTES_PER_DAY // 2 for a, b in pairwise(clock.values()))
    ]
    if slow:
        trains = f"{count(len(slow), 'train')} ({some(slow)})"
        message = f"Far slower than the rest, so perhaps on a parallel line: {trains}."
        findings.warn(message, "They are kept; {trains} can leave them out.")


def _running_minutes(run: Run) -> dict[str, int]:
    """The minutes that a train has been moving, at each of its stops."""
    first, last, clock = run.calls[0], run.calls[-1], {run.calls[0].station: 0}
    for here, there in pairwise(c for c in run.calls if c.stop or c is first or c is last):
        clock[there.station] = clock[here.station] + (there.arrival or 0) - (here.departure or 0)
    return clock
