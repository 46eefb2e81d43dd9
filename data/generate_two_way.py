"""Generate the two-way example: an invented regional railway with an airport on it.

`python data/generate_two_way.py` writes data/two-way again.
"""

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import count, pairwise
from pathlib import Path

from ahsync.domain.case import Call, Case, Flight, Link, Station, Train
from ahsync.domain.parameters import Parameters
from ahsync.storage.case.folder import write_case

SEED = 1
RULES = Parameters()
HOUR = 60
KM_A_MINUTE = 2.5

STATIONS = (
    Station("Harbour Central", 0, weight=4, tracks=6),
    Station("Westgate", 15, weight=2, tracks_down=2, tracks_up=2),
    Station("Mill Valley", 35, tracks_down=2, tracks_up=1),
    Station("Airport", 55, tracks_down=2, tracks_up=2),
    Station("Oakfield", 78, tracks_down=1, tracks_up=2),
    Station("Northbridge", 103, weight=3, tracks=5, single_track=True),
    Station("Heather Moor", 123, weight=0.5, tracks=2, single_track=True),
    Station("Lakeside", 146, tracks=2),
)
CENTRAL, WESTGATE, MILL, AIRPORT, OAKFIELD, NORTHBRIDGE, MOOR, LAKESIDE = range(len(STATIONS))
EXPRESS = (CENTRAL, WESTGATE, NORTHBRIDGE, MOOR, LAKESIDE)
LOCAL = (CENTRAL, WESTGATE, MILL, AIRPORT, OAKFIELD, NORTHBRIDGE)
SHUTTLE = (CENTRAL, WESTGATE, AIRPORT)
DWELLS = {NORTHBRIDGE: 3, MOOR: 4}

# The busiest destinations come first.
CITIES = (
    "London", "Amsterdam", "Frankfurt", "Paris", "Madrid", "Rome", "Copenhagen", "Vienna", "Lisbon",
    "Dublin", "Warsaw", "Athens", "Oslo", "Prague", "Helsinki", "Palma", "Istanbul", "Zurich",
    "Riga", "Malta", "Porto", "Naples", "Split", "Bergen",
)  # fmt: skip
# A bank of departures: its peak hour, its spread in minutes, and its number of flights.
BANKS = ((7.75, 35, 13), (10.75, 50, 11), (13.5, 50, 12), (17, 50, 15), (20.25, 45, 11))


def calls(stops: tuple[int, ...], departure: int) -> tuple[Call, ...]:
    """A run from its first stop to its last, with a minute to spare before each."""
    step = 1 if stops[0] < stops[-1] else -1
    made, arrival = [], None
    for here, there in pairwise(range(stops[0], stops[-1] + step, step)):
        pure = round(abs((STATIONS[there].km or 0) - (STATIONS[here].km or 0)) / KM_A_MINUTE)
        starts, brakes = here in stops, there in stops
        made.append(Call(STATIONS[here].name, arrival, departure, starts, pure))
        arrival = departure + pure + RULES.acceleration * starts + (RULES.deceleration + 1) * brakes
        departure = arrival + DWELLS.get(there, RULES.min_dwell) * brakes
    return (*made, Call(STATIONS[stops[-1]].name, arrival, None))


class Timetable:
    """The trains so far, among which each new one must find its path."""

    def __init__(self) -> None:
        self.trains: list[Train] = []

    def add(
        self, kind: str, stops: tuple[int, ...], wish: int, hours: Sequence[int] = (0,)
    ) -> Train:
        """The first path from the wish on that is free in all `hours`. Returns its first train."""
        for leaves in count(wish):
            runs = [Train("", calls(stops, leaves + HOUR * hour)) for hour in hours]
            if all(keep_clear(run, other) for run in runs for other in self.trains):
                break
        for run in runs:
            # Down trains have odd numbers, which rise through the day.
            number = 2 * (run.times[0] // 10) + (stops[0] < stops[-1])
            self.trains.append(replace(run, name=f"{kind}{number}"))
        return self.trains[-len(runs)]


def keep_clear(one: Train, other: Train) -> bool:
    """Whether two trains keep their headway, and never meet on single track."""
    theirs = legs(other)
    for (here, there), (leaves, arrives) in legs(one).items():
        if ahead := theirs.get((here, there)):
            gaps = leaves - ahead[0], arrives - ahead[1]
            if min(gaps) < RULES.headway and max(gaps) > -RULES.headway:
                return False
        segment = next(station for station in STATIONS if station.name in (here, there))
        opposing = theirs.get((there, here)) if segment.single_track else None
        if opposing and max(leaves - opposing[1], opposing[0] - arrives) < RULES.crossing_margin:
            return False
    return True


def legs(train: Train) -> dict[tuple[str, str], tuple[int, ...]]:
    ends = pairwise(call.station for call in train.calls)
    return {leg: train.times[2 * k : 2 * k + 2] for k, leg in enumerate(ends)}


def generate(seed: int = SEED) -> Case:
    rng, timetable = random.Random(seed), Timetable()
    links = [*clock_face(timetable), *shuttles(timetable, rng)]
    intercities(timetable, rng)
    return Case(
        name="Harbour to Lakeside, both ways (synthetic example)",
        transfer_station=STATIONS[AIRPORT].name,
        stations=STATIONS,
        trains=tuple(sorted(timetable.trains, key=lambda train: (train.times[0], train.name))),
        flights=flights(rng),
        synthetic=True,
        links=tuple(links),
    )


def clock_face(timetable: Timetable) -> list[Link]:
    """Hourly expresses that cross at Heather Moor, and locals every two hours."""
    down = timetable.add("RE", EXPRESS, 6 * HOUR + 5, range(14))
    on_the_moor = (down.arrival_at(STATIONS[MOOR].name) or 0) - HOUR
    climb = calls(EXPRESS[::-1], 0)[1].arrival or 0
    timetable.add("RE", EXPRESS[::-1], on_the_moor - climb, range(15))
    timetable.add("R", LOCAL, 5 * HOUR + 20, range(0, 16, 2))
    timetable.add("R", LOCAL[::-1], 5 * HOUR + 10, range(0, 16, 2))
    # A ferry leaves Lakeside after every fourth express.
    lakeside = STATIONS[LAKESIDE].name
    expresses = [train for train in timetable.trains if train.calls[-1].station == lakeside]
    return [
        Link("connection", train.name, lakeside, time=train.times[-1] + 18, least=8)
        for train in expresses[1::4]
    ]


def shuttles(timetable: Timetable, rng: random.Random) -> list[Link]:
    """Trains that turn round at the airport, at no fixed interval."""
    airport, links = STATIONS[AIRPORT].name, []
    for hour in (5.75, 8.75, 11, 13, 14.75, 18):
        out = timetable.add("A", SHUTTLE, round(HOUR * hour) + rng.randint(-15, 15))
        back = timetable.add("A", SHUTTLE[::-1], out.times[-1] + rng.randint(22, 35))
        links.append(Link("turnaround", out.name, airport, back.name, airport, least=12))
    return links


def intercities(timetable: Timetable, rng: random.Random) -> None:
    """They run on beyond Northbridge, and every second one calls at the airport."""
    for number, hour in enumerate(range(6, 20, 2)):
        stops = (CENTRAL, NORTHBRIDGE) if number % 2 else (CENTRAL, AIRPORT, NORTHBRIDGE)
        beyond = rng.choice(("Highcastle", "Border Town"))
        leaving = timetable.add("IC", stops, HOUR * hour + rng.randint(15, 70))
        timetable.trains[-1] = replace(leaving, goes_to=beyond)
        coming = timetable.add("IC", stops[::-1], HOUR * hour + rng.randint(15, 70))
        timetable.trains[-1] = replace(coming, comes_from=beyond)


def flights(rng: random.Random) -> tuple[Flight, ...]:
    """Each aircraft lands about an hour before it leaves; the first ones return at night."""
    times = sorted(
        5 * round((HOUR * hour + spread * rng.triangular(-2, 2)) / 5)
        for hour, spread, size in BANKS
        for _ in range(size)
    )
    popularity = [1 / rank for rank in range(2, len(CITIES) + 2)]
    cities = [*CITIES, *rng.choices(CITIES, popularity, k=len(times) - len(CITIES))]
    rng.shuffle(cities)
    departures, arrivals = [], []
    for number, (time, city) in enumerate(zip(times, cities, strict=True)):
        airline, passengers = rng.choice(("XA", "XB", "XC")), float(rng.randrange(60, 190, 10))
        landing = time - rng.randrange(45, 80, 5) + (14 * HOUR if time < 8.5 * HOUR else 0)
        departures.append(Flight(f"{airline}{201 + 2 * number}", time, (city,), weight=passengers))
        inward = f"{airline}{202 + 2 * number}"
        arrivals.append(Flight(inward, landing, (city,), arriving=True, weight=passengers))
    return (*departures, *sorted(arrivals, key=lambda flight: flight.time))


if __name__ == "__main__":
    write_case(generate(), Path(__file__).parent / "two-way")
