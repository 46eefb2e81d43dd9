"""What a retimed feed no longer keeps of its own word, and what nobody has checked."""

from collections.abc import Iterator, Mapping, Sequence

from ahsync.analysis.result import Result
from ahsync.domain.errors import Notice
from ahsync.exchange.gtfs.matching import ARRIVAL, DEPARTURE, Match
from ahsync.exchange.gtfs.reading import FeedNetwork
from ahsync.exchange.gtfs.retiming import Retiming
from ahsync.exchange.rail.network import Halt
from ahsync.tables.findings import count, some

Matches = Mapping[int, Sequence[Match]]
Changes = Mapping[int, Retiming]

_MOST_NAMED = 20


def contradictions(
    network: FeedNetwork, matches: Matches, changes: Changes, result: Result
) -> Iterator[Notice]:
    trips, today = network.trips, len(network.trips) - len(network.yesterday)
    if broken := list(_broken_joins(network, changes)):
        yield Notice(
            "warning",
            f"The new times break {len(broken):,} of the feed's own blocks and transfers: "
            f"{_listed(broken)}. Import the feed again, so that the case has them as links.",
        )
    if late := [trips[number].name for number in changes if number >= today]:
        message = f"The feed has one day alone, so it lacks the new times of {some(late)}."
        yield Notice("warning", message)
    if faulty := [trip.name for trip in trips[:today] if trip.faults]:
        yield Notice("warning", f"Trips with faulty rows were copied as they are: {some(faulty)}.")
    line = result.today.position
    if beyond := [trips[n].name for n in changes if any(s not in line for s in trips[n].stops)]:
        yield Notice(
            "assumed",
            f"Beyond the line, times move with the end that they adjoin, for "
            f"{count(len(beyond), 'trip')}: {some(beyond)}. Headways, tracks and turnarounds that "
            "the feed does not state could not be checked there.",
        )
    held = sum(join.seconds >= join.needed for join in network.joins)
    kept = f"{held - len(broken):,} of the {held:,} block links and transfers that hold today"
    yield Notice(
        "kept",
        f"{count(len(changes), 'trip')} of {today:,} changed. "
        + (f"The feed keeps {kept}." if held else "The feed states no blocks or trip transfers."),
    )


def _listed(texts: Sequence[str]) -> str:
    rest = f"; and {len(texts) - _MOST_NAMED:,} more" if len(texts) > _MOST_NAMED else ""
    return "; ".join(texts[:_MOST_NAMED]) + rest


def _move(network: FeedNetwork, changes: Changes, halt: Halt, side: int) -> int:
    """The seconds by which a time moves. A blank one goes with the one before it."""
    if halt.trip not in changes:
        return 0
    both = zip(network.trips[halt.trip].seconds(), changes[halt.trip].seconds, strict=True)
    moves = [new[side] - old[side] for old, new in list(both)[: halt.stop + 1] if old and new]
    return moves[-1] if moves else 0


def _broken_joins(network: FeedNetwork, changes: Changes) -> Iterator[str]:
    for join in network.joins:
        seconds = join.seconds + _move(network, changes, join.departure, DEPARTURE)
        seconds -= _move(network, changes, join.arrival, ARRIVAL)
        if seconds < join.needed <= join.seconds:
            first, second = (network.trips[halt.trip] for halt in (join.arrival, join.departure))
            what = (
                "its vehicle, which comes as" if join.kind == "turnaround" else "the transfer from"
            )
            early = -((seconds - join.needed) // 60)
            yield (
                f"{second.name} leaves {second.stops[join.departure.stop]} {early} min too early "
                f"for {what} {first.name}"
            )
