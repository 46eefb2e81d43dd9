"""An hourly shuttle in both directions, small enough to count by hand. B is the airport.

Two trainsets run it: D1 turns into U1 and then D3, and D2 into U2. B to C is single track.
"""

from dataclasses import replace

from ahsync.analysis.comparison import Comparison
from ahsync.domain.case import Station
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import retimed
from tests.builders import case, flight, train


def down(name, hour):
    return train(name, f"A {hour}:00, B {hour}:10-{hour}:12, C {hour}:22", 5, 5)


def up(name, hour):
    return train(name, f"C {hour}:40, B {hour}:50-{hour}:52, A {hour + 1}:02", 5, 5)


SHUTTLE = case(
    [down("D1", 8), up("U1", 8), down("D2", 9), up("U2", 9), down("D3", 10)],
    [
        flight("EARLY", "9:05", "Oslo"),  # 55 minutes after D1
        flight("BOTH", "10:05", "Rome"),  # 115 after D1, and 75 after U1
        flight("LATE", "12:18", "Nice"),  # 128 after D3
        flight("FAR", "18:00", "Cork"),
    ],
    ["A", Station("B", single_track=True), "C"],
)


def moved(today, **moves):
    """For a train, one move for all its times, or a move for each."""
    timetable = []
    for old in today.trains:
        move = moves.get(old.name, 0)
        each = [move] * len(old.times) if isinstance(move, int) else move
        timetable.append(tuple(map(sum, zip(old.times, each, strict=True))))
    return retimed(today, timetable)


def by_hand(parameters=None, today=SHUTTLE, **moves):
    return Comparison(today, moved(today, **moves), parameters or Parameters())


def with_trains(*trains, without=()):
    kept = (train for train in SHUTTLE.trains if train.name not in without)
    return replace(SHUTTLE, trains=(*kept, *trains))
