"""What the source says of vehicles and transfers, as the links and handovers of a case."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from ahsync.domain.case import Link, LinkKind, Train
from ahsync.domain.grouping import grouped
from ahsync.domain.parameters import OPERABLE
from ahsync.exchange.cut.pieces import Piece
from ahsync.exchange.cut.runs import Run
from ahsync.exchange.network import Halt, Join, Network
from ahsync.tables.findings import Findings, count


class Share:
    """A piece of a trip in its run, with the run's timed `calls` and its own `picks` there."""

    def __init__(self, piece: Piece, run: Run) -> None:
        self.piece, self.run = piece, run
        self.calls = [c for c in run.calls if c.arrival is not None or c.departure is not None]
        self.stations = [call.station for call in self.calls]
        self.picks = [k for k in piece.picks if piece.trip.stops[k] in self.stations]


Shares = dict[int, list[Share]]


class _Anchor(NamedTuple):
    """The time of a train that a link can name. It `is_an_end` if it is its first or its last."""

    train: str
    station: str
    minute: int
    is_an_end: bool


def trains_of(network: Network, runs: Sequence[Run]) -> tuple[Train, ...]:
    """Each run as a train, with where it starts and ends if that is beyond it.

    A through train whose other trip is outside the case starts or ends where that one does.
    """
    shares = shares_of(runs)
    through = [(join.arrival, join.departure) for join in network.joins if join.through]
    outside = {(d, 0): a.trip for a, d in through if a.trip not in shares}
    outside |= {(a, -1): d.trip for a, d in through if d.trip not in shares}
    turns = {
        Halt(one.number, one.picks[-1])
        for trip_shares in shares.values()
        for one, other in pairwise(share.piece for share in trip_shares)
        if one.picks[-1] == other.picks[0]
    }
    seams = _seams(network, shares)
    before = {end.train: start.train for start, end in seams if start.is_an_end and end.is_an_end}

    def beyond(run: Run, end: int, station: str) -> str | None:
        for piece in run.pieces:
            stops, stop = piece.trip.stops, piece.picks[end]
            halt = Halt(piece.number, stop)
            if stops[stop] != station or halt in turns:
                continue
            if {*(stops[stop:] if end else stops[:stop])} - {station}:
                return stops[end]
            if (halt, end) in outside:
                return network.trips[outside[halt, end]].stops[end]
        return None

    starts = {run.name: run.start for run in runs}
    return tuple(
        Train(
            run.name,
            run.calls,
            comes_from=beyond(run, 0, run.calls[_enters(run)].station),
            goes_to=beyond(run, -1, run.calls[-1].station),
            continues=forerunner
            if (forerunner := before.get(run.name)) and starts[forerunner] <= run.start
            else None,
            operator=run.operator,
            public_number=run.public_number,
        )
        for run in runs
    )


def _enters(run: Run) -> bool:
    """Whether its first call is an invented pass."""
    return not run.calls[0].stop and "min_run" in run.calls[0].assumed


def shares_of(runs: Iterable[Run]) -> Shares:
    """Each trip's pieces that are in the case, in its order."""
    pairs = sorted(((p, run) for run in runs for p in run.pieces), key=lambda pair: pair[0].picks)
    return dict(grouped((piece.number, Share(piece, run)) for piece, run in pairs))


def links_of(network: Network, runs: Sequence[Run], findings: Findings) -> tuple[Link, ...]:
    shares = shares_of(runs)
    links = list(_as_one_trip(_seams(network, shares), runs))
    impossible = 0
    for join in network.joins:
        inside = [halt.trip in shares for halt in (join.arrival, join.departure)]
        if any(inside) and not (join.through and all(inside)):
            impossible += join.seconds < join.needed
            if join.seconds >= join.needed and (link := link_of(network, join, shares)):
                links.append(link)
    if links := list(dict.fromkeys(links)):
        turnarounds = sum(link.kind == "turnaround" for link in links)
        fixed = sum(link.time is not None for link in links)
        findings.note(
            "kept",
            f"Links that every plan keeps: {count(turnarounds, 'turnaround')} and "
            f"{count(len(links) - turnarounds, 'connection')}, {fixed:,} of them with a trip "
            "outside the case, whose time is fixed.",
        )
    if impossible:
        message = "Transfers and turnarounds that today's times do not allow bind nothing"
        findings.note("left out", f"{message}: {impossible:,}.")
    return tuple(links)


def _seams(network: Network, shares: Shares) -> list[tuple[_Anchor, _Anchor]]:
    """Where passengers stay aboard, and yet one train of the case gives way to another."""
    seams = [
        (anchor_of([a], a.piece.picks[-1], True), anchor_of([b], b.piece.picks[0], False))
        for trip_shares in shares.values()
        for a, b in pairwise(trip_shares)
    ]
    seams += [
        (anchor_of(shares[a.trip], a.stop, True), anchor_of(shares[d.trip], d.stop, False))
        for a, d in ((join.arrival, join.departure) for join in network.joins if join.through)
        if a.trip in shares and d.trip in shares
    ]
    return [(start, end) for start, end in seams if start.train != end.train]


def _as_one_trip(seams: Iterable[tuple[_Anchor, _Anchor]], runs: Sequence[Run]) -> Iterator[Link]:
    """The parts of a trip keep today's time between them.

    A portion that joins or leaves another train on its way gets no longer, so that what limits
    that train's journey limits the whole trip's.
    """
    calls = {run.name: run.calls for run in runs}
    for start, end in seams:
        apart, is_a_turn = end.minute - start.minute, start.is_an_end and end.is_an_end
        kind: LinkKind = "turnaround" if is_a_turn else "connection"
        yield Link(kind, *start[:2], *end[:2], None, apart, apart)
        for portion in (
            seam_side.train for seam_side in (start, end) if seam_side.is_an_end and not is_a_turn
        ):
            first, *_, last = calls[portion]
            journey = cast("int", last.arrival) - cast("int", first.departure)
            yield Link(kind, portion, first.station, portion, last.station, most=journey)


def link_of(network: Network, join: Join, shares: Shares) -> Link | None:
    """The link that leaves the two trains the minutes that the join has to spare."""

    def anchor(halt: Halt, arriving: bool) -> _Anchor | None:
        return anchor_of(shares[halt.trip], halt.stop, arriving) if halt.trip in shares else None

    def outside(halt: Halt) -> tuple[None, str]:
        return None, network.trips[halt.trip].stops[halt.stop]

    start, end = anchor(join.arrival, True), anchor(join.departure, False)
    minutes, time = join.seconds // 60, None
    if start and end:
        if start.train == end.train:
            return None
        length = end.minute - start.minute
    elif start:
        length, time = minutes, start.minute + minutes
    else:
        time = max(0, cast("_Anchor", end).minute - minutes)
        length = cast("_Anchor", end).minute - time
    needed = max(join.needed, join.usual)
    if join.kind == "turnaround":
        needed = 60 * OPERABLE["min_turnaround"]
    least: int | None = length - max(0, join.seconds - needed) // 60
    if join.kind == "turnaround" and length == minutes:
        least = None  # the parameters say how long a turn takes
    from_train, from_station = start[:2] if start else outside(join.arrival)
    to_train, to_station = end[:2] if end else outside(join.departure)
    return Link(join.kind, from_train, from_station, to_train, to_station, time, least)


def anchor_of(shares: Sequence[Share], stop: int, arriving: bool) -> _Anchor:
    """The time of the case that a trip's arrival or departure moves with, as the export moves it.

    A link leads from an arrival to a departure. Where that time is of the other kind, the one
    across its segment stands in, which is safe since no train runs faster than today.
    """
    share = shares[0]
    for later in shares[1:]:
        if later.piece.picks[0] + (arriving and not later.piece.enters) <= stop:
            share = later
    piece, run, calls, picks = share.piece, share.run, share.calls, share.picks
    stops = piece.trip.stops
    station = stops[picks[(bisect_right(picks, stop) or 1) - 1]]
    place = share.stations.index(station)
    if station == stops[picks[0]] and not (piece.enters and place == 1 and _enters(run)):
        on_arrival = False
    elif station == stops[picks[-1]] or stop < picks[0]:
        on_arrival = True
    else:
        on_arrival = arriving and stop in picks
    if arriving and not on_arrival and place:
        place += place < len(calls) - 1
    elif on_arrival and not arriving and place < len(calls) - 1:
        place -= 1
    call = calls[place]
    times = (call.arrival, call.departure) if arriving else (call.departure, call.arrival)
    minute = cast("int", times[times[0] is None])
    return _Anchor(run.name, call.station, minute, place == (len(calls) - 1 if arriving else 0))
