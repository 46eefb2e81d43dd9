"""The other riders: what uneven gaps and longer rides cost them, at one rider a train."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Floats, Ints, flat
from ahsync.domain.case import Train
from ahsync.rules.events import Events
from ahsync.rules.ties import departure_boards

# Nobody times their way to the station more finely, so a shorter gap counts as this long.
_SHORTEST_GAP = 5


class Platform(NamedTuple):
    """The departures of one station and heading, in today's order.

    If the k-th gap between them changes by d minutes, riders lose `gap_costs[k] * d**2`. That is
    the second-order term of the mean wait of people who turn up at random.
    """

    station: str
    departures: Ints
    gap_costs: Floats


def platforms(today: Events) -> Iterator[Platform]:
    boards = departure_boards(today.case)
    stops = Counter(event.train for board in boards.values() for _, _, event in board)
    for (station, _), board in boards.items():
        departures = flat([[today.first[e.train or 0] + e.index for _, _, e in board]])
        boarding = 1 / np.array([stops[event.train] for _, _, event in board])
        gaps = np.maximum(np.diff(today.today[departures]), _SHORTEST_GAP)
        yield Platform(station, departures, boarding[1:] / (2 * gaps))


def ride_growth(train: Train, moves: Sequence[int]) -> float:
    """The mean growth of the rides between a train's stops, if its times move so. At least 0."""
    boarded = moves_on_boarding = rides = total = 0
    for place, call in enumerate(train.calls):
        if place and call.stop and call.alighting:
            rides += boarded
            total += boarded * moves[2 * place - 1] - moves_on_boarding
        if 2 * place < len(moves) and call.stop and call.boarding:
            boarded += 1
            moves_on_boarding += moves[2 * place]
    return max(total / (rides or 1), 0)
