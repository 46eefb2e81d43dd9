"""The rest of the network as links: what keeps the case's trips apart from all others.

A train that moves on the line moves beyond it too, where it shares track with other trips. So on
each *leg*, the track between two consecutive stops, a trip keeps its order with the others there,
and the headway or today's smaller gap. Beyond the line it meets no opposing trip on a leg, if none
meet there today.

That gives far too many gaps to store, so they are thinned out in three steps. Only neighbours on a
leg are kept apart. Of all gaps between the same two times of the case, only the tightest counts.
And a gap that follows from two others is dropped, as in a transitive reduction.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from ahsync.domain.case import Link
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.exchange.cut.links import Share, anchor_of, link_of, shares_of
from ahsync.exchange.cut.runs import Run
from ahsync.exchange.cut.selection import on_rails
from ahsync.exchange.legs import Leg, Passage, any_meet, passages_beside
from ahsync.exchange.network import Halt, Join, Network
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


def headway_links(
    network: Network, runs: Sequence[Run], transfer: str, findings: Findings
) -> tuple[Link, ...]:
    """The links that keep the trains of these runs apart from the other trips of the network."""
    trips = [*network.trips, *network.yesterday]
    in_the_case = {piece.number for run in runs for piece in run.pieces}
    movable = shares_of(run for run in runs if not run.is_fixed)
    passages_by_leg = passages_beside(on_rails(trips, transfer, in_the_case), movable)

    gaps = _gaps(passages_by_leg, _starts_on_the_line(runs))
    needed = _not_implied(_tightest(gaps, runs, movable))
    with_yesterday = Network(network.file, trips)
    links = tuple(filter(None, (link_of(with_yesterday, _join(gap), movable) for gap in needed)))
    if links:
        findings.note(
            "kept",
            f"Under the operable rules, trips stay in order and {_USUAL.headway} min apart in the "
            f"rest of the network too, by {count(len(links), 'headway link')}.",
        )
    return links


def _starts_on_the_line(runs: Sequence[Run]) -> set[tuple[int, int]]:
    """The trip and stop at which each passage starts that is part of a train of the case."""
    return {
        (piece.number, stop)
        for run in runs
        for piece in run.pieces
        for stop, following in pairwise(piece.picks)
        if following == stop + 1
    }


def _gaps(
    passages_by_leg: Mapping[Leg, list[Passage]], on_line: set[tuple[int, int]]
) -> Iterator[_Gap]:
    """All gaps that must be kept. The passages of each leg are in order of departure."""
    for leg, passages in passages_by_leg.items():
        yield from _following(passages, on_line)
        opposing = passages_by_leg.get(leg[::-1], [])
        is_off_the_line = on_line.isdisjoint(passage.start for passage in passages + opposing)
        if is_off_the_line and not any_meet(passages, opposing):  # so it may have a single track
            yield from _opposing(passages, opposing)


def _following(by_departure: list[Passage], on_line: set[tuple[int, int]]) -> Iterator[_Gap]:
    """The gaps between neighbours of one direction, at both ends of a leg."""
    leaving = _neighbours(by_departure, on_line)
    for first, second in leaving:
        yield _Gap(first, second, second.leaves - first.leaves, _USUAL.headway)
        if first.leaves == second.leaves and first.arrives == second.arrives:
            yield _Gap(second, first, 0, 0)  # they are coupled, so neither may fall behind

    by_arrival = sorted(by_departure, key=attrgetter("arrives"))
    any_overtakes = by_arrival != by_departure
    for first, second in _neighbours(by_arrival, on_line) if any_overtakes else leaving:
        seconds = second.arrives - first.arrives
        if any_overtakes or seconds < second.leaves - first.leaves:  # else the other end is tighter
            yield _Gap(first, second, seconds, _USUAL.headway)


def _neighbours(
    ordered: list[Passage], on_line: set[tuple[int, int]]
) -> list[tuple[Passage, Passage]]:
    """The pairs of passages that a link must keep in order.

    The case's own rules keep two passages on the line apart, and may let them change order. So each
    of those is paired with the nearest passage before it, and after it, that is not on the line.
    """
    outsiders = [place for place, passage in enumerate(ordered) if passage.start not in on_line]
    pairs = []
    for before, after in pairwise([-1, *outsiders, len(ordered)]):
        if after == before + 1:
            pairs.append((before, after))
        for between in range(before + 1, after):
            pairs += [(before, between), (between, after)]
    return [(ordered[a], ordered[b]) for a, b in pairs if a >= 0 and b < len(ordered)]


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

    @cache
    def case_time(halt: Halt, arriving: bool) -> _CaseTime:
        if halt.trip not in movable:
            return _FIXED
        train, station, *_ = anchor_of(movable[halt.trip], halt.stop, arriving)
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
