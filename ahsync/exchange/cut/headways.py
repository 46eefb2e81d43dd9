"""The rest of the network as links: what keeps the case's trips apart from all others.

Between two consecutive stops, a trip keeps its order with the others there, and the headway or
today's smaller gap. Beyond the line it meets no opposing trip there, if none meet there today.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cache
from itertools import pairwise
from operator import attrgetter

from ahsync.domain.case import Link
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.exchange.cut.links import anchor_of, link_of, shares_of
from ahsync.exchange.cut.runs import Run
from ahsync.exchange.cut.selection import on_rails
from ahsync.exchange.legs import Passage, any_meet, passages_beside
from ahsync.exchange.network import Halt, Join, Network
from ahsync.tables.findings import Findings, count

End = tuple[object, ...]  # a time of a train, or () for all fixed times
Gap = tuple[Passage, Passage, int, int]  # the seconds between two, and the minutes that are usual

_USUAL = Parameters()
_OUT_OF_REACH = DECLARATIONS["window"].high  # minutes by which two trains can never come closer


def headway_links(
    network: Network, runs: Sequence[Run], transfer: str, findings: Findings
) -> tuple[Link, ...]:
    kept = {piece.number for run in runs for piece in run.pieces}
    movable = shares_of(run for run in runs if not run.is_fixed)
    trips = [*network.trips, *network.yesterday]
    network = Network(network.file, trips)
    on_line = {
        (piece.number, stop)
        for run in runs
        for piece in run.pieces
        for stop, following in pairwise(piece.picks)
        if following == stop + 1
    }
    ends = {run.name: (run.calls[0].station, run.calls[-1].station) for run in runs}

    @cache
    def end(halt: Halt, arriving: bool) -> End:
        if halt.trip not in movable:
            return ()
        train, station, _, _ = anchor_of(movable[halt.trip], halt.stop, arriving)
        return train, station, None if station in ends[train] else arriving

    tightest: dict[tuple[End, End], tuple[int, Gap]] = {}
    legs = passages_beside(on_rails(trips, transfer, kept), movable)
    for leg, own in legs.items():
        gaps, opposing = list(_following(own, on_line)), legs.get(leg[::-1], [])
        if on_line.isdisjoint(p.start for p in own + opposing) and not any_meet(own, opposing):
            gaps += _opposing(own, opposing)
        for gap in gaps:
            first, second, seconds, minutes = gap
            spare = max(0, seconds // 60 - minutes)
            one, other = end(first.end, True), end(second.start, False)
            if spare < _OUT_OF_REACH and one[:1] != other[:1]:
                known = tightest.get((one, other))
                if not known or spare < known[0]:
                    tightest[one, other] = spare, gap
    needed = (link_of(network, _join(*gap), movable) for gap in _not_implied(tightest))
    if links := tuple(filter(None, needed)):
        findings.note(
            "kept",
            f"Under the operable rules, trips stay in order and {_USUAL.headway} min apart in the "
            f"rest of the network too, by {count(len(links), 'headway link')}.",
        )
    return links


def _join(first: Passage, second: Passage, gap: int, minutes: int) -> Join:
    return Join("headway", first.end, second.start, gap, min(gap, 60 * minutes))


def _following(passages: list[Passage], on_line: Container[tuple[int, int]]) -> Iterator[Gap]:
    """The gaps between neighbours at both ends of a leg. `passages` are in order of departure."""
    for one, other in (pairs := _neighbours(passages, on_line)):
        yield one, other, other.leaves - one.leaves, _USUAL.headway
        if one.leaves == other.leaves and one.arrives == other.arrives:
            yield other, one, 0, 0  # they are coupled, so neither goes first
    arriving = sorted(passages, key=attrgetter("arrives"))
    in_order = arriving == passages
    for one, other in pairs if in_order else _neighbours(arriving, on_line):
        if not in_order or other.arrives - one.arrives < other.leaves - one.leaves:
            yield one, other, other.arrives - one.arrives, _USUAL.headway


def _neighbours(ordered: list[Passage], on_line: Container[tuple[int, int]]) -> list[list[Passage]]:
    """The pairs that follow each other, but for those that the case itself rules."""
    free, pairs = [k for k, passage in enumerate(ordered) if passage.start not in on_line], []
    for before, after in pairwise([-1, *free, len(ordered)]):
        ruled = range(before + 1, after)
        pairs += [pair for k in ruled for pair in ((before, k), (k, after))] or [(before, after)]
    return [[ordered[a], ordered[b]] for a, b in pairs if a >= 0 and b < len(ordered)]


def _opposing(passages: Sequence[Passage], others: Sequence[Passage]) -> list[Gap]:
    """Each that is the last to clear a leg, with the next to enter it from the other end."""
    departures, gaps = [other.leaves for other in others], {}
    for passage in sorted(passages, key=attrgetter("arrives")):
        following = bisect_left(departures, passage.arrives)
        if following < len(others):
            seconds = departures[following] - passage.arrives
            gaps[following] = passage, others[following], seconds, _USUAL.crossing_margin
    return list(gaps.values())


def _not_implied(links: dict[tuple[End, End], tuple[int, Gap]]) -> list[Gap]:
    """Without each link that two others make needless, as they have no more to spare together."""
    spare: dict[End, dict[End, int]] = defaultdict(dict)
    sources: dict[End, set[End]] = defaultdict(set)
    for (first, second), (minutes, _) in links.items():
        spare[first][second] = minutes
        sources[second].add(first)
    kept = []
    for (first, second), (minutes, gap) in links.items():
        del spare[first][second]
        between = spare[first].keys() & sources[second]
        if all(spare[first][by] + spare[by].get(second, minutes + 1) > minutes for by in between):
            spare[first][second] = minutes
            kept.append(gap)
    return kept
