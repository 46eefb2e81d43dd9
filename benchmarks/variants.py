"""Cases made from another. What they add is invented, to measure speed only."""

import random
from dataclasses import replace

from ahsync.domain.case import Case
from ahsync.rules.runs import retimed

_DAYS = 10
_ON_THE_GROUND = 60


def repeated(case: Case) -> Case:
    """The same day over and over, each starting as the last one's trains have left the line."""
    length = max(t.times[-1] for t in case.trains) - min(t.times[0] for t in case.trains) + 10
    trains, flights, links = [], [], []
    for day in range(_DAYS):
        later = retimed(case, [tuple(t + day * length for t in run.times) for run in case.trains])
        trains += [replace(train, name=f"{train.name}/{day}") for train in later.trains]
        flights += [replace(flight, time=flight.time + day * length) for flight in case.flights]
        links += [
            replace(
                link,
                from_train=link.from_train and f"{link.from_train}/{day}",
                to_train=link.to_train and f"{link.to_train}/{day}",
                time=None if link.time is None else link.time + day * length,
            )
            for link in case.links
        ]
    return replace(
        case, trains=tuple(trains), flights=tuple(flights), links=tuple(links), synthetic=True
    )


def extended(case: Case) -> Case:
    """Two tracks a direction, seeded weights, and a landing before each departure."""
    rng = random.Random(0)
    stations = (
        replace(s, tracks_down=2, tracks_up=2, weight=rng.randint(1, 3)) for s in case.stations
    )
    leaving = [replace(flight, weight=rng.randrange(60, 190, 10)) for flight in case.departures]
    landing = [replace(f, time=f.time - _ON_THE_GROUND, arriving=True) for f in leaving]
    return replace(case, stations=tuple(stations), flights=(*leaving, *landing), synthetic=True)


def two_airports(case: Case) -> Case:
    """Every fourth flight leaves from the fourth station, where many more trains stop."""
    second = case.stations[3].name
    flights = (replace(f, station=second) if n % 4 == 0 else f for n, f in enumerate(case.flights))
    return replace(case, flights=tuple(flights), synthetic=True)


VARIANTS = {"ten times": repeated, "extended": extended, "two airports": two_airports}
