"""Which trip's vehicle goes on as which, by their blocks and their numbers."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import accumulate, permutations

from ahsync.domain.grouping import grouped
from ahsync.exchange.network import Halt, Join, Trip

Event = tuple[int, Halt]  # with its time in seconds
_Ends = Callable[[int], tuple[Event, Event] | None]

# A vehicle that goes on from the same station within this time is a through train. One that keeps
# its number may stand for longer.
SHORT_WAIT, _LONG_STOP = 15 * 60, 60 * 60
_MOST_PARTS = 4  # a name that more trips have is that of a line


def vehicle_joins(trips: Sequence[Trip], stated: Sequence[Join] = ()) -> list[Join]:
    """What is `stated` of a trip's start or end beats its block and its number."""
    arrived, left = {join.arrival for join in stated}, {join.departure for join in stated}
    ends = cache(partial(ends_of, trips))
    joins = (*_by_block(trips, ends), *_by_number(trips, ends))
    guessed = {(join.arrival, join.departure): join for join in joins}
    return [*stated, *(j for (a, d), j in guessed.items() if a not in arrived and d not in left)]


def ends_of(trips: Sequence[Trip], number: int) -> tuple[Event, Event] | None:
    """A trip's first departure and its last arrival, if it has both."""
    clock = trips[number].read_clock()  # not kept, as most trips are far from the line
    if not clock or (leaves := clock[0].departure) is None or clock[-1].arrival is None:
        return None
    return (leaves, Halt(number, 0)), (clock[-1].arrival, Halt(number, len(clock) - 1))


def _sharing(trips: Sequence[Trip], label: Callable[[Trip], str]) -> Iterator[list[int]]:
    """The runs of a template have vehicles of their own, whatever its block."""
    groups = grouped(
        (label(trip), number) for number, trip in enumerate(trips) if not trip.repeated
    )
    return (numbers for key, numbers in groups.items() if key and numbers[1:])


def _by_block(trips: Sequence[Trip], ends_of: _Ends) -> Iterator[Join]:
    for numbers in _sharing(trips, lambda trip: trip.block):
        timed = sorted(filter(None, map(ends_of, numbers)))
        ends = [end for _, end in timed]
        # Where trips overlap, as portions of a train do, the last to arrive counts too.
        latest = accumulate(ends, max)
        for ((leaves, departure), _), *before in zip(timed[1:], ends, latest, strict=False):
            for arrives, arrival in dict.fromkeys(before):
                one, other, wait = trips[arrival.trip], trips[departure.trip], leaves - arrives
                through = 0 <= wait <= SHORT_WAIT and _goes_on(one, other)
                yield Join("turnaround", arrival, departure, wait, through=through)


def _by_number(trips: Sequence[Trip], ends_of: _Ends) -> Iterator[Join]:
    for numbers in _sharing(trips, lambda trip: trip.name):
        for one, other in permutations(numbers if len(numbers) <= _MOST_PARTS else (), 2):
            if not _goes_on(trips[one], trips[other]):
                continue
            if (first := ends_of(one)) and (second := ends_of(other)):
                (arrives, arrival), (leaves, departure) = first[1], second[0]
                if 0 <= leaves - arrives <= _LONG_STOP:
                    yield Join("turnaround", arrival, departure, leaves - arrives, through=True)


def _goes_on(one: Trip, other: Trip) -> bool:
    """Whether a trip starts where another ends, and does not run back the way it came."""
    came, goes = one.stops, other.stops
    turns = not {*goes[1:2]}.isdisjoint(came[:-1]) or not {*came[-2:-1]}.isdisjoint(goes[1:])
    return bool(came) and came[-1:] == goes[:1] and not turns
