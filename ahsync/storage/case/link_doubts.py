"""Turnarounds that can hardly be meant, and how an import says that its own are."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ahsync.domain.case import Link, Train
from ahsync.domain.clock import MINUTES_PER_DAY, clock

_Doubt = tuple[list[int], str]  # the places of some links, and what is odd about them


def doubts(links: Sequence[Link], trains: Mapping[str, Train]) -> list[_Doubt]:
    return [*_backward(links, trains), *_unusual(links, trains)]


def vouched(links: Sequence[Link], trains: Sequence[Train]) -> tuple[Link, ...]:
    """An operator's own links: an empty run or a split gets a `most` that binds nothing."""
    by_name = {train.name: train for train in trains}
    meant = {place for places, _ in _unusual(links, by_name) for place in places}

    def most(link: Link) -> int:
        arrives, leaves = _times(link, by_name)
        return MINUTES_PER_DAY * (2 * max(0, (leaves or 0) - (arrives or 0)) // MINUTES_PER_DAY + 1)

    return tuple(replace(x, most=most(x)) if k in meant else x for k, x in enumerate(links))


def _backward(links: Sequence[Link], trains: Mapping[str, Train]) -> Iterator[_Doubt]:
    """Turnarounds into a train that has left, unless a negative `least` allows for that."""
    for place, link in enumerate(links):
        arrives, leaves = _times(link, trains) if link.kind == "turnaround" else (None, None)
        if arrives is None or leaves is None:
            continue
        if leaves - arrives < min(0, link.least or 0):
            first, second = (t or "the train outside" for t in (link.from_train, link.to_train))
            message = f"{second} leaves at {clock(leaves)}, before {first} arrives at"
            remedy = "Check the trains; after midnight, write 24:10."
            yield [place], f"{message} {clock(arrives)}. {remedy}"


def _unusual(links: Sequence[Link], trains: Mapping[str, Train]) -> Iterator[_Doubt]:
    """Turnarounds that need an empty run, a split or a join, and have no `most` to say so.

    Of what a train does beyond the line, nothing is known.
    """
    meant = "Check the trains. If it is meant, give a most, such as 1440."
    partners: dict[tuple[str, str], dict[object, int]] = defaultdict(dict)
    for place, link in enumerate(links):
        if link.kind != "turnaround" or link.most is not None:
            continue
        one, other = trains.get(link.from_train or ""), trains.get(link.to_train or "")
        if one and not one.goes_to and link.from_station == one.calls[-1].station:
            partners[one.name, "turns into"][link.to_train or link.time] = place
        if other and not other.comes_from and link.to_station == other.calls[0].station:
            partners[other.name, "takes over from"][link.from_train or link.time] = place
        is_here = one and other and not (one.goes_to or other.comes_from)
        if is_here and link.from_station != link.to_station:
            message = f"{link.from_train} turns at {link.from_station} into {link.to_train}"
            yield [place], f"{message}, which leaves from {link.to_station}. {meant}"
    for (train, verb), places in partners.items():
        if len(places) > 1:
            yield sorted(places.values()), f"{train} {verb} {len(places)} trains. {meant}"


def _times(link: Link, trains: Mapping[str, Train]) -> tuple[int | None, int | None]:
    """Today's arrival and departure. A pass may have no time yet."""

    def time(train: str | None, station: str | None, end: int) -> int | None:
        if train is None:
            return link.time
        calls = (call for call in trains[train].calls if call.station == station)
        both = [t for call in calls for t in (call.arrival, call.departure) if t is not None]
        return both[end] if both else None

    return time(link.from_train, link.from_station, 0), time(link.to_train, link.to_station, -1)
