"""Generate the counted example: the two-way example, with invented counts that peak in the morning.

`python data/generate_counted.py` writes data/counted again.
"""

import math
import random
from collections import Counter
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from ahsync.domain.case import Case, ShowUp, StopCount, Train
from ahsync.storage.case.folder import read_case, write_case

SEED = 1
HERE = Path(__file__).parent
# The riders of a train at a quiet hour, by the letters of its number.
QUIET_RIDERS = {"RE": 60, "R": 30, "A": 10, "IC": 70}
TRAVELLERS_PER_FLIGHT = 20.0
SHOW_UP = (ShowUp(60, 89, 0.35), ShowUp(90, 119, 0.4), ShowUp(120, 150, 0.25))


def peak(hour: float, middle: float, width: float) -> float:
    """A bell over the hours of the day, which is 1 in its middle."""
    return math.exp(-(((hour - middle) / width) ** 2))


def riders(case: Case, train: Train, rng: random.Random) -> float:
    """Commuters go to the harbour city in the morning, and come home over a longer evening."""
    hour = (train.times[0] + train.times[-1]) / 2 / 60
    if case.heading_of(train) == "up":
        commuters = 8 * peak(hour, 7.75, 1.2)
    else:
        commuters = 4 * peak(hour, 17.25, 1.8)
    return QUIET_RIDERS[train.name.rstrip("0123456789")] * (1 + commuters) * rng.uniform(0.8, 1.2)


def counts(case: Case, train: Train, rng: random.Random) -> list[StopCount]:
    """Each rider takes one of the train's rides, by the weights of its two stations."""
    stops = [case.station(call.station) for call in train.calls if call.stop]
    rides = list(combinations(stops, 2))
    weights = [start.weight * end.weight for start, end in rides]
    taken = rng.choices(rides, weights, k=round(riders(case, train, rng)))
    on, off = Counter(start for start, _ in taken), Counter(end for _, end in taken)
    return [StopCount(train.name, stop.name, on[stop], off[stop]) for stop in stops]


def generate(seed: int = SEED) -> Case:
    rng, case = random.Random(seed), read_case(HERE / "two-way")
    return replace(
        case,
        name="Harbour to Lakeside, with counts (synthetic example)",
        riders=tuple(count for train in case.trains for count in counts(case, train, rng)),
        show_up=SHOW_UP,
        travellers_per_flight=TRAVELLERS_PER_FLIGHT,
    )


if __name__ == "__main__":
    write_case(generate(), HERE / "counted")
