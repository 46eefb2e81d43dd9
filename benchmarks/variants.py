"""Cases made from a real one. What they add is invented, to measure speed only."""

import csv
import random
from dataclasses import replace
from pathlib import Path

from ahsync.domain.case import Case
from ahsync.rules.runs import retimed

_TURNAROUND = 60


def repeated(case: Case, days: int) -> Case:
    """The same day over and over, each starting as the last one's trains have left the line."""
    length = max(t.times[-1] for t in case.trains) - min(t.times[0] for t in case.trains) + 10
    trains, flights = [], []
    for day in range(days):
        later = retimed(case, [tuple(t + day * length for t in run.times) for run in case.trains])
        trains += [replace(train, name=f"{train.name}/{day}") for train in later.trains]
        flights += [replace(flight, time=flight.time + day * length) for flight in case.flights]
    return replace(case, trains=tuple(trains), flights=tuple(flights), synthetic=True)


def extended(case: Case, shared: Path) -> Case:
    """The real tracks, seeded weights, and a landing before each departure."""
    rng = random.Random(0)
    with (shared / "raw/china/stations-beijing-zhengzhou.csv").open(encoding="utf-8-sig") as file:
        tracks = {row["station"]: int(row["tracks_down"]) for row in csv.DictReader(file)}
    stations = (replace(s, tracks=tracks[s.name], weight=rng.randint(1, 3)) for s in case.stations)
    leaving = [replace(flight, weight=rng.randrange(60, 190, 10)) for flight in case.flights]
    landing = [replace(f, time=f.time - _TURNAROUND, arriving=True) for f in leaving]
    return replace(case, stations=tuple(stations), flights=(*leaving, *landing), synthetic=True)


def two_airports(case: Case) -> Case:
    """Every fourth flight leaves from the fourth station, where many more trains stop."""
    second = case.stations[3].name
    flights = (replace(f, station=second) if n % 4 == 0 else f for n, f in enumerate(case.flights))
    return replace(case, flights=tuple(flights), synthetic=True)
