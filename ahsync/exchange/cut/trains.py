"""The trains of a line: every trip is cut to it, and is either kept or put under a reason."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ahsync.domain.clock import MINUTES_PER_DAY, clock
from ahsync.domain.grouping import grouped
from ahsync.exchange.cut import account as reasons
from ahsync.exchange.cut.account import Account, Reason
from ahsync.exchange.cut.coupling import merge_coupled
from ahsync.exchange.cut.pieces import Cutter, Piece
from ahsync.exchange.cut.runs import Run, calls_of, through_trains, with_unique_names
from ahsync.exchange.network import Line, Network, Trip
from ahsync.exchange.patterns import Patterns
from ahsync.exchange.request import Request
from ahsync.storage.case.visits import note_midnight
from ahsync.tables import limits
from ahsync.tables.findings import Findings, count, some
from ahsync.tables.midnight import DAY, NIGHT_ENDS


def runs_along(
    network: Network,
    patterns: Patterns,
    unwanted: Mapping[int, Reason],
    line: Line,
    request: Request,
    findings: Findings,
) -> tuple[list[Run], Account]:
    """`patterns` are those of all trips but the `unwanted`. Only kept trips' faults are told."""
    cutter = Cutter(patterns, line.position, line.transfer, line.listed)
    wanted = {number: trip for number, trip in enumerate(network.trips) if number not in unwanted}
    pieces = [piece for number, trip in wanted.items() for piece in cutter.pieces(number, trip)]
    account, between = Account(network, line, dict(unwanted), pieces), request.between()
    runs, dropped = list[Run](), dict[int, Reason]()
    for chain in through_trains(pieces, network.joins):
        heading = chain[-1].heading
        if heading not in line.headings:
            reason = reasons.OTHER_DIRECTION if heading else reasons.FEW_STATIONS
        elif (days := chain[0].trip.sets_out) is not None and chain[0].days not in days:
            reason = reasons.OTHER_DAY
        elif between and not _starts_within(chain[0], between):
            reason = Reason(f"{reasons.OUT_OF_HOURS} {request.text('between')}")
        elif calls := calls_of(chain, findings):
            # A through train goes by the name under which it comes to the airport.
            named = next((piece for piece in chain if piece.feeds), chain[0])
            runs.append(Run(named.trip.name, heading, calls, tuple(chain)))
            limits.refuse_above(limits.TRAINS, len(runs), "trains on the line", network.file)
            continue
        else:
            reason = reasons.BAD_TIMES
        dropped |= {piece.number: reason for piece in chain if piece.number not in dropped}
        account.unfed |= {piece.number: reason for piece in chain if piece.feeds}
    _note_shapes(runs, line, network.published, findings)
    _note_overnight(runs, line.transfer, findings)
    kept = {piece.number for run in runs for piece in run.pieces}
    for number, trip in wanted.items():
        if number not in kept:
            account.absent[number] = dropped.get(number) or _why_no_piece(trip, line)
    runs = with_unique_names(merge_coupled(runs, line.position, line.transfer, findings), findings)
    return runs, account


def _note_overnight(runs: Sequence[Run], transfer: str, findings: Findings) -> None:
    firsts = [(run.name, run.pieces[0]) for run in runs]
    lasts = ((name, p.trip.visits[p.picks[-1]]) for name, p in firsts if not p.days)
    late = [name for name, visit in lasts if visit.is_later and (visit.arrival or 0) >= DAY]
    note_midnight(late, findings)
    names = [name for name, p in firsts if p.days or -1 in (p.trip.sets_out or ())]
    message = "Trains that pass midnight, and reach the airport or the line at"
    message += f" {clock(NIGHT_ENDS // 60)} or later, are those that set out before the case's day"
    findings.note_names("assumed", message, names)
    calls = ((run.name, call) for run in runs for call in run.calls)
    late = [
        n for n, c in calls if c.station == transfer and 60 * (c.arrival or 0) >= DAY + NIGHT_ENDS
    ]
    message = "These trains reach the airport on the morning after the case's day"
    remedy = "They serve none of its flights. To count them, import the next day."
    findings.warn_of(message, late, remedy)


def _starts_within(piece: Piece, span: range) -> bool:
    """A span over midnight takes in 00:30 as well as 24:30. A bad time is left to be told."""
    if (start := piece.trip.times[piece.picks[0]][1]) is None:
        return True
    is_later = piece.trip.visits[piece.picks[0]].is_later
    start -= MINUTES_PER_DAY * max(piece.days, is_later and start >= MINUTES_PER_DAY)
    return start in span or start + MINUTES_PER_DAY in span


def _why_no_piece(trip: Trip, line: Line) -> Reason:
    places = [line.position[stop] for stop in trip.stops if stop in line.position]
    if len(set(places)) < 2:
        return reasons.FEW_STATIONS
    if places[-1] < places[0] and "up" not in line.headings:
        return reasons.OTHER_DIRECTION
    return reasons.DAY_BEFORE if (trip.times[0][1] or 0) < 0 else reasons.ANOTHER_WAY


def _repeats_a_leg(stops: Sequence[str]) -> bool:
    legs = [(here, there) for here, there in pairwise(stops) if here != there]
    return len(set(legs)) < len(legs)


def _note_shapes(runs: Sequence[Run], line: Line, published: bool, findings: Findings) -> None:
    """Name the trips that are not simply one train with all of their stops on the line."""
    by_trip = grouped((piece.number, piece) for run in runs for piece in run.pieces)
    notes: dict[str, list[str]] = defaultdict(list)
    missed = Counter[str]()
    for trip_pieces in by_trip.values():
        trip, picks = trip_pieces[0].trip, {k for piece in trip_pieces for k in piece.picks}
        stations = {trip.stops[k] for k in picks}
        missing = [k for k, s in enumerate(trip.stops) if s in line.position and s not in stations]
        midnight = trip_pieces[0].days * MINUTES_PER_DAY
        if missing and (trip.times[missing[-1]][1] or midnight) < midnight:
            notes["in part, at stops before the midnight that begins the day"].append(trip.name)
        elif missing:
            notes["in part, at stops out of order or reached by another way"].append(trip.name)
        if between := [
            k for p in trip_pieces for k in range(p.picks[0], p.picks[-1]) if k not in picks
        ]:
            missed.update(trip.stops[k] for k in between if trip.stops[k] not in line.position)
            where = "that the list of stations lacks" if line.listed else "of a detour"
            notes[f"in part, at stops {where}"].append(trip.name)
    # A published trip that calls off the line takes another way, unless many do.
    missed = Counter({s: n for s, n in missed.items() if not published or 10 * n > len(runs)})
    if missed and not line.listed:
        stops = some(f"{name} ({count(n, 'train')})" for name, n in missed.most_common())
        message = f"The line lacks stations at which its trains call on the way: {stops}."
        remedy = "They were taken for detours. If they lie on it, give {via} or {stations}."
        findings.warn(message, remedy)
    for words, names in notes.items():
        findings.note("left out", f"{count(len(names), 'train')} {words}: {some(names, 4)}.")
    several = [trip_pieces[0].trip.name for trip_pieces in by_trip.values() if trip_pieces[1:]]
    message = "A trip that turns back, or comes onto the line again, is a train each time"
    findings.note_names("assumed", f"{message}, tied to the next", several)
    tabled = (trip_pieces[0].trip for trip_pieces in by_trip.values() if not published)
    findings.warn_of(
        "These trains run the same way again, and were read as one journey",
        (trip.name for trip in tabled if _repeats_a_leg(trip.stops)),
        "If a name serves several, leave each one's first arrival blank.",
    )
    chains = [dict.fromkeys(p.trip.name for p in run.pieces) for run in runs if run.pieces[1:]]
    message = f"{count(len(chains), 'through train')} written as several trips"
    findings.note_names("merged", message, map(" + ".join, chains))
