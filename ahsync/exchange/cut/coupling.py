"""Trips that leave a station together and reach another together are one train between the two.

That covers a trip that is listed twice, with all of its stops or without some, and trips that are
coupled for part of their way. What is left of such a trip is a train of its own.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from ahsync.domain.case import Call
from ahsync.exchange.cut.pieces import Piece
from ahsync.exchange.cut.runs import Run, as_one
from ahsync.tables.findings import Findings

Span = tuple[int, int]  # places along the line, counted in the runs' heading

_TIME_TO_COUPLE = 2  # minutes that one of two portions stands, at least, to join or divide


def merge_coupled(
    runs: Sequence[Run], position: Mapping[str, int], transfer: str, findings: Findings
) -> list[Run]:
    """The run with the most calls takes in the others, and gives its name."""
    merged: list[tuple[int, Run]] = []
    leaving: dict[tuple[str, int | None], list[int]] = defaultdict(list)
    aliases: dict[int, list[str]] = defaultdict(list)
    waiting = sorted(enumerate(runs), key=lambda pair: (len(pair[1].calls), -pair[0]))
    while waiting:
        rank, run = waiting.pop()
        way = _Way(position, transfer, run.step)
        home, departures = len(merged), [(c.station, c.departure) for c in _stops(run)[:-1]]
        for other in dict.fromkeys(
            other for timed_stop in departures for other in leaving[timed_stop]
        ):
            its_rank, train = merged[other]
            span = train.heading == run.heading and way.coupled(train, run)
            if span and (joined := way.joined(train, way.part(run, span))):
                home, merged[other] = other, (its_rank, joined)
                rest = way.rest(run, span)
                waiting += [(rank, part) for part in rest]
                aliases[home].append(run.name + " (part of the way)" * bool(rest))
                break
        else:
            merged.append((rank, run))
        for departure in departures:
            leaving[departure].append(home)
    pairs = (" = ".join([merged[home][1].name, *names]) for home, names in aliases.items())
    message = "Trains with the same times are one train, under the first name"
    findings.note_names("merged", message, pairs, 4)
    return [run for _, run in sorted(merged, key=lambda pair: (pair[0], pair[1].start))]


def _stops(run: Run) -> list[Call]:
    """With its ends, and with the stop before the line if it enters at the transfer station."""
    piece, (first, *others) = run.pieces[0], run.calls
    stops = [call for call in others if call.stop or call is others[-1]]
    if piece.enters and first.arrival is not None:
        before = piece.picks[0] - 1
        return [Call(piece.trip.stops[before], None, piece.trip.times[before][1]), first, *stops]
    # A trip that begins with a pass is an export's, which made up that time.
    return stops if not first.stop and piece.picks[0] == 0 else [first, *stops]


class _Way:
    """The line in one heading."""

    def __init__(self, position: Mapping[str, int], transfer: str, step: int) -> None:
        self.place: Callable[[str], int] = lambda station: step * position[station]
        self.position, self.transfer = position, transfer

    def coupled(self, train: Run, run: Run) -> Span | None:
        """The part of a run that the train takes in: all of it, if they never part on the line.

        Where they part, both stand long enough to couple or divide. Else they are two trains that
        happen to run side by side.
        """
        start, end = (self.place(run.calls[k].station) for k in (0, -1))
        first = max(start, self.place(train.calls[0].station))
        last = min(end, self.place(train.calls[-1].station))
        begins = max(self._first_stop(train), self._first_stop(run))
        for joining, dividing in _together(_stops(train), _stops(run)):
            station = joining[0].station
            low = self.place(station) if station in self.position else first
            high = self.place(dividing[0].station)
            if (low <= begins or _stand(joining)) and (high >= last or _stand(dividing)):
                return (start if low <= begins else low), (end if high >= last else high)
        return None

    def _first_stop(self, run: Run) -> int:
        return self.place(next(c for c in _stops(run) if c in run.calls).station)

    def rest(self, run: Run, span: Span) -> list[Run]:
        start, end = (self.place(run.calls[k].station) for k in (0, -1))
        spans = (start, span[0]), (span[1], end)
        return [
            self.part(run, rest_span, is_rest=True)
            for rest_span in spans
            if rest_span[0] < rest_span[1]
        ]

    def part(self, run: Run, span: Span, is_rest: bool = False) -> Run:
        """Only a part that starts where the run does has the arrival by which that enters."""
        start, end = (self.place(run.calls[k].station) for k in (0, -1))
        calls = [call for call in run.calls if span[0] <= self.place(call.station) <= span[1]]
        keeps_entry = span[0] == start and not (is_rest and span[1] == end)
        if not keeps_entry:
            calls[0] = replace(calls[0], arrival=None, alighting=True)
        if span[1] < end:
            calls[-1] = replace(calls[-1], departure=None, boarding=True)
        pieces = (self._piece(piece, span, keeps_entry) for piece in run.pieces)
        return replace(run, calls=tuple(calls), pieces=tuple(filter(None, pieces)))

    def _piece(self, piece: Piece, span: Span, keeps_entry: bool) -> Piece | None:
        stops, enters = piece.trip.stops, piece.enters and keeps_entry
        picks = tuple(k for k in piece.picks if span[0] <= self.place(stops[k]) <= span[1])
        stations = list(dict.fromkeys(stops[k] for k in picks))
        feeds = piece.feeds and self.transfer in stations[not enters :]
        is_left = stations[1:] or (stations and enters)
        return piece._replace(picks=picks, feeds=feeds, enters=enters) if is_left else None

    def joined(self, train: Run, other: Run) -> Run | None:
        calls = {call.station: call for call in other.calls}
        for call in train.calls:
            twin = calls.get(call.station, call)
            if twin.stop and not call.stop:
                call, twin = twin, call
            # An arrival along the line counts before one from a branch.
            along = call is train.calls[0] and twin is not other.calls[0]
            arrival = twin.arrival if call.arrival is None or along else call.arrival
            departure = twin.departure if call.departure is None else call.departure
            calls[call.station] = as_one([call, twin], arrival, departure)
        ordered = tuple(calls[station] for station in sorted(calls, key=self.place))
        times = [t for call in ordered for t in (call.arrival, call.departure) if t is not None]
        joined = replace(train, calls=ordered, pieces=train.pieces + other.pieces)
        return joined if times == sorted(times) else None


def _together(
    ours: Sequence[Call], theirs: Sequence[Call]
) -> Iterator[tuple[tuple[Call, Call], tuple[Call, Call]]]:
    """Both runs' calls at the two ends of each stretch on which they keep the same times."""
    places = {call.station: k for k, call in enumerate(theirs)}
    common = [(j, places[call.station]) for j, call in enumerate(ours) if call.station in places]

    def is_shared(leg: tuple[tuple[int, int], tuple[int, int]]) -> bool:
        (a, b), (c, d) = leg
        same = (ours[a].departure, ours[c].arrival) == (theirs[b].departure, theirs[d].arrival)
        return same and 1 in (c - a, d - b)  # only one of them may have stops in between

    for shared, group in groupby(pairwise(common), is_shared):
        if shared:
            legs = list(group)
            (a, b), (c, d) = legs[0][0], legs[-1][1]
            yield (ours[a], theirs[b]), (ours[c], theirs[d])


def _stand(calls: Sequence[Call]) -> bool:
    stays = [c.departure - c.arrival for c in calls if c.arrival and c.departure]
    return len(stays) == len(calls) and min(stays) > 0 and max(stays) >= _TIME_TO_COUPLE
