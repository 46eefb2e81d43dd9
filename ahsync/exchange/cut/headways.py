"""The rest of the network as links: what keeps the case's trips apart from all others.

A train that moves on the line moves beyond it too, where it shares track with other trips. So
wherever a trip leaves or reaches a station, it keeps its order with the others on that track, and
the headway or today's smaller gap. Beyond the line it meets no opposing trip on a *leg*, the way
between two consecutive stops, if none meet there today.

That gives far too many gaps to store, so they are thinned out in three steps. Only neighbours on a
track are kept apart. Of all gaps between the same two times of the case, only the tightest counts.
And a gap that follows from two others is dropped, as in a transitive reduction.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ahsync.domain.case import Link
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.exchange.cut.links import Share, Shares, anchor_of, link_of
from ahsync.exchange.cut.runs import Run
from ahsync.exchange.legs import Neighbours, Passage, any_meet, neighbours_of
from ahsync.exchange.network import Halt, Join, Network, Trip
from ahsync.tables.findings import Findings, count

_USUAL = Parameters()
_OUT_OF_REACH = DECLARATIONS["window"].high  # minutes by which two trains can never come closer


class _Gap(NamedTuple):
    """Two passages that must stay in this order."""

    first: Passage
    second: Passage
    seconds: int  # between them today
    usual_minutes: int  # that they must keep, unless they have less today


class _CaseTime(NamedTuple):
    """The time of the case with which a trip's time moves."""

    train: str | None
    station: str | None
    arriving: bool | None  # None at an end of the train, where it has only one time


_FIXED = _CaseTime(None, None, None)  # stands for all times of the trips that never move


class _Tightest(NamedTuple):
    """The tightest gap between two times of the case, and the minutes by which it may shrink."""

    gap: _Gap
    spare: int


_OnLine = dict[tuple[int, int], int]  # by the start of a passage, the days of the one that is ours


def headway_links(
    network: Network,
    trains: Mapping[int, Trip],
    runs: Sequence[Run],
    movable: Shares,
    findings: Findings,
) -> tuple[Link, ...]:
    """The links that keep the `movable` trips apart from all `trains` of the network."""
    gaps = _gaps(neighbours_of(trains, movable), _on_the_line(runs), movable)
    needed = _not_implied(_tightest(gaps, runs, movable))
    links = tuple(filter(None, (link_of(network, _join(gap), movable) for gap in needed)))
    if links:
        findings.note(
            "kept",
            f"Under the operable rules, trips stay in order and {_USUAL.headway} min apart in the "
            f"rest of the network too, by {count(len(links), 'headway link')}.",
        )
    return links


def _on_the_line(runs: Sequence[Run]) -> _OnLine:
    """The passages that are part of a train of the case."""
    found: _OnLine = {}
    for piece in (piece for run in runs for piece in run.pieces):
        starts = (stop for stop, following in pairwise(piece.picks) if following == stop + 1)
        found |= dict.fromkeys(((piece.number, stop) for stop in starts), piece.days)
    return found


def _gaps(neighbours: Neighbours, on_line: _OnLine, movable: Container[int]) -> Iterator[_Gap]:
    """All gaps that must be kept."""
    for passages in neighbours.leaving:
        for first, second in _in_turn(passages, on_line, movable):
            yield _Gap(first, second, second.leaves - first.leaves, _USUAL.headway)
            if first[:2] == second[:2] and first.leg == second.leg:
                yield _Gap(second, first, 0, 0)  # they are coupled, so neither may fall behind
    for passages in neighbours.arriving:
        for first, second in _in_turn(passages, on_line, movable):
            seconds = second.arrives - first.arrives
            start_is_tighter = (
                first.leg == second.leg and 0 <= second.leaves - first.leaves <= seconds
            )
            if not start_is_tighter:
                yield _Gap(first, second, seconds, _USUAL.headway)
    for leg, passages in neighbours.by_leg.items():
        opposing = neighbours.by_leg.get(leg[::-1], [])
        is_off_the_line = all(on_line.get(p.start) != p.days for p in passages + opposing)
        if is_off_the_line and not any_meet(passages, opposing):  # so it may have a single track
            yield from _opposing(passages, opposing)


def _in_turn(
    ordered: list[Passage], on_line: _OnLine, movable: Container[int]
) -> list[tuple[Passage, Passage]]:
    """The pairs of passages that a link must keep in order.

    The case's own rules keep two passages on the line apart, and may let them change order. So each
    of those is paired with the nearest passage before it, and after it, that is not on the line.
    """
    outsiders = [place for place, p in enumerate(ordered) if on_line.get(p.start) != p.days]
    pairs = []
    for before, after in pairwise([-1, *outsiders, len(ordered)]):
        if after == before + 1:
            pairs.append((before, after))
        for between in range(before + 1, after):
            pairs += [(before, between), (between, after)]
    found = ((ordered[a], ordered[b]) for a, b in pairs if a >= 0 and b < len(ordered))
    return [(a, b) for a, b in found if a.start.trip in movable or b.start.trip in movable]


def _opposing(passages: Sequence[Passage], opposing: Sequence[Passage]) -> list[_Gap]:
    """The gap from each passage that is the last to clear a leg, to the next from the other end."""
    departures = [other.leaves for other in opposing]
    gap_by_next: dict[int, _Gap] = {}
    for passage in sorted(passages, key=attrgetter("arrives")):  # so a later one replaces it
        place = bisect_left(departures, passage.arrives)
        if place < len(opposing):
            seconds = departures[place] - passage.arrives
            gap_by_next[place] = _Gap(passage, opposing[place], seconds, _USUAL.crossing_margin)
    return list(gap_by_next.values())


def _tightest(
    gaps: Iterable[_Gap], runs: Sequence[Run], movable: Mapping[int, Sequence[Share]]
) -> dict[tuple[_CaseTime, _CaseTime], _Tightest]:
    """For each two times of different trains, the gap between them that has least to spare."""
    ends_of_train = {run.name: (run.calls[0].station, run.calls[-1].station) for run in runs}

    # All stops before the line move with one time of the case, and so do all after it.
    before = {trip: shares[0].piece.picks[0] - 1 for trip, shares in movable.items()}
    after = {trip: max(s.piece.picks[-1] for s in shares) + 1 for trip, shares in movable.items()}

    def case_time(halt: Halt, arriving: bool) -> _CaseTime:
        trip, stop = halt
        if trip not in movable:
            return _FIXED
        first, last = before[trip], after[trip]
        return anchor(trip, first if stop < first else last if stop > last else stop, arriving)

    @cache
    def anchor(trip: int, stop: int, arriving: bool) -> _CaseTime:
        train, station, *_ = anchor_of(movable[trip], stop, arriving)
        return _CaseTime(train, station, None if station in ends_of_train[train] else arriving)

    tightest: dict[tuple[_CaseTime, _CaseTime], _Tightest] = {}
    for gap in gaps:
        spare = max(0, gap.seconds // 60 - gap.usual_minutes)
        start, end = case_time(gap.first.end, True), case_time(gap.second.start, False)
        if spare < _OUT_OF_REACH and start.train != end.train:
            known = tightest.get((start, end))
            if known is None or spare < known.spare:
                tightest[start, end] = _Tightest(gap, spare)
    return tightest


def _not_implied(tightest: Mapping[tuple[_CaseTime, _CaseTime], _Tightest]) -> list[_Gap]:
    """Drop the gap from a to c if those from a to b and from b to c have no more to spare together.

    A gap that has been dropped implies no other, so two gaps never drop each other.
    """
    spare_from: dict[_CaseTime, dict[_CaseTime, int]] = defaultdict(dict)
    starts_to: dict[_CaseTime, set[_CaseTime]] = defaultdict(set)
    for (start, end), (_, spare) in tightest.items():
        spare_from[start][end] = spare
        starts_to[end].add(start)

    kept = []
    for (start, end), (gap, spare) in tightest.items():
        del spare_from[start][end]
        is_implied = any(
            end in spare_from[via] and spare_from[start][via] + spare_from[via][end] <= spare
            for via in spare_from[start].keys() & starts_to[end]
        )
        if not is_implied:
            spare_from[start][end] = spare
            kept.append(gap)
    return kept


def _join(gap: _Gap) -> Join:
    least_seconds = min(gap.seconds, 60 * gap.usual_minutes)
    return Join("headway", gap.first.end, gap.second.start, gap.seconds, least_seconds)
