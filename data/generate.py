"""Generate the bundled example: invented trains and flights on the line of the paper.

`python data/generate.py` writes data/demo again.
"""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from ahsync.domain.case import Call, Case, Flight, Station, Train
from ahsync.domain.parameters import Parameters
from ahsync.storage.case.folder import write_case

SEED = 2020
RULES = Parameters()
FIRST_DEPARTURE, DAY = 6 * 60 + 30, 13 * 60 + 30
FLIGHTS_A_DAY = 110
PAPER_SYNCHRONIZATIONS, PAPER_COVERAGE = 104, 83

STATIONS = tuple(
    Station(name, km=km, tracks=tracks, weight=weight)
    for name, km, tracks, weight in (
        ("Beijing West", 0.0, 6, 3.0),
        ("Zhuozhou East", 62.0, 2, 1.0),
        ("Gaobeidian East", 83.0, 3, 1.0),
        ("Baoding East", 139.0, 3, 2.0),
        ("Dingzhou East", 201.0, 2, 1.0),
        ("Zhengding Airport", 244.0, 2, 1.0),
        ("Shijiazhuang", 281.0, 6, 2.0),
        ("Gaoyi West", 332.0, 2, 1.0),
        ("Xingtai East", 403.0, 3, 1.0),
        ("Handan East", 456.0, 3, 2.0),
        ("Anyang East", 516.0, 3, 1.0),
        ("Hebi East", 562.0, 2, 1.0),
        ("Xinxiang East", 626.0, 3, 1.0),
        ("Zhengzhou East", 693.0, 6, 3.0),
    )
)
BEIJING, BAODING, AIRPORT, SHIJIAZHUANG, HANDAN, ZHENGZHOU = 0, 3, 5, 6, 9, 13
# How likely a train that is no express is to stop at each station.
STOP_CHANCES = (1, 0.2, 0.2, 0.55, 0.2, 0, 1, 0.15, 0.35, 0.45, 0.4, 0.25, 0.4, 1)

# The busiest destinations come first.
CITIES = [
    "Shanghai", "Guangzhou", "Chengdu", "Shenzhen", "Kunming", "Hangzhou", "Chongqing", "Haikou",
    "Sanya", "Xiamen", "Nanjing", "Urumqi", "Harbin", "Dalian", "Fuzhou", "Guiyang", "Lanzhou",
    "Nanning", "Shenyang", "Changchun", "Hohhot", "Ningbo", "Guilin", "Yinchuan", "Xining",
    "Zhuhai", "Wenzhou", "Nanchang", "Changsha", "Qingdao", "Baotou", "Ordos", "Hailar",
    "Quanzhou", "Shantou", "Beihai", "Lijiang", "Mianyang", "Zunyi", "Yancheng", "Nantong",
    "Huai'an", "Zhangjiakou", "Chengde", "Qinhuangdao",
]  # fmt: skip
# A bank of departures: its peak hour, its spread in minutes, and its share of the flights.
BANKS = ((7.5, 30, 17), (10.5, 45, 17), (13.25, 45, 19), (16, 45, 16), (19, 45, 19), (21.5, 35, 12))


@dataclass(frozen=True)
class Service:
    """A kind of train, and how many of them run in a day."""

    count: int
    first: int
    last: int
    express: bool = False
    feeder: bool = False


# In the order in which they get their paths. Later ones wait at stations to be overtaken.
SERVICES = (
    Service(14, BEIJING, ZHENGZHOU, express=True),
    Service(7, BEIJING, ZHENGZHOU, feeder=True),
    Service(4, BEIJING, SHIJIAZHUANG, feeder=True),
    Service(2, BEIJING, HANDAN, feeder=True),
    Service(3, BAODING, ZHENGZHOU, feeder=True),
    Service(38, BEIJING, ZHENGZHOU),
    Service(20, BEIJING, SHIJIAZHUANG),
    Service(4, BEIJING, HANDAN),
    Service(6, BAODING, SHIJIAZHUANG),
    Service(14, SHIJIAZHUANG, ZHENGZHOU),
)
# Brings a day from the paper's 112 trains to the 120 of the scaled cases.
EXTRA_SERVICE = Service(8, SHIJIAZHUANG, ZHENGZHOU)


def generate(seed: int = SEED, scale: int = 1) -> Case:
    """A case with no conflicts. `scale` joins that many days of 120 trains, with no nights."""
    rng = random.Random(seed)
    starts = [FIRST_DEPARTURE + day * DAY for day in range(scale)]
    services = SERVICES if scale == 1 else (*SERVICES, EXTRA_SERVICE)
    line = Line(FIRST_DEPARTURE, FIRST_DEPARTURE + scale * DAY)
    days = [[line.add(rng, *wish) for wish in wishes(rng, services, start)] for start in starts]
    runs = sorted((run for day in days for run in day), key=lambda run: run[0].departure or 0)
    times = [
        time
        for day, start in zip(days, starts, strict=True)
        for time in departure_times(rng, day, start - FIRST_DEPARTURE)
    ]
    return Case(
        name="Beijing to Zhengzhou (synthetic example)",
        transfer_station=STATIONS[AIRPORT].name,
        stations=STATIONS,
        trains=tuple(Train(f"G{101 + 2 * number}", run) for number, run in enumerate(runs)),
        flights=flights(rng, sorted(times)),
        flight_delays=tuple(sorted(flight_delay(rng) for _ in range(200))),
        synthetic=True,
    )


def wishes(
    rng: random.Random, services: tuple[Service, ...], start: int
) -> Iterator[tuple[Service, int]]:
    """Each train of a day with its wished departure. Feeders share one spread over the day."""
    feeders = sum(service.count for service in services if service.feeder)
    feeder_slots = rng.sample(range(feeders), feeders)
    for service in services:
        for number in range(service.count):
            slot, slots = (
                (feeder_slots.pop(), feeders) if service.feeder else (number, service.count)
            )
            yield service, start + round((slot + rng.uniform(0.15, 0.85)) * DAY / slots)


def stopping_pattern(rng: random.Random, service: Service) -> dict[int, bool]:
    stops = {service.first, service.last, SHIJIAZHUANG} | ({AIRPORT} if service.feeder else set())
    eagerness = 0 if service.express else 1.5 if service.feeder else 1
    return {
        place: place in stops or rng.random() < eagerness * STOP_CHANCES[place]
        for place in range(service.first, service.last + 1)
    }


class Line:
    """The paths given out so far, among which each new train must find its own."""

    def __init__(self, opens: int, closes: int) -> None:
        self.hours = range(opens, closes + 1)
        self.legs: list[dict[int, int]] = [{} for _ in STATIONS]  # departure -> next arrival

    def add(self, rng: random.Random, service: Service, wish: int) -> tuple[Call, ...]:
        """Take the free path nearest to the wish, trying other stops before going further."""
        for reach in range(10, len(self.hours), 5):
            stops = stopping_pattern(rng, service)
            dead_ends: set[tuple[int, int]] = set()
            for offset in sorted(range(-reach, reach + 1), key=abs):
                if wish + offset not in self.hours:
                    continue
                if path := self.path(stops, service.first, wish + offset, dead_ends):
                    for place, (departure, arrival) in enumerate(path, service.first):
                        self.legs[place][departure] = arrival
                    return calls(stops, path)
        raise RuntimeError("The line is full.")

    def path(
        self, stops: dict[int, bool], place: int, departure: int, dead_ends: set[tuple[int, int]]
    ) -> list[tuple[int, int]] | None:
        """Legs from here to the train's end. Each has a minute to spare, or else two or none."""
        if (place, departure) in dead_ends:
            return None
        starting, braking = stops[place], stops[place + 1]
        fastest = pure_run(place) + RULES.acceleration * starting + RULES.deceleration * braking
        for arrival in (
            departure + fastest + spare for spare in ((1, 0, 2) if braking else (0, 1))
        ):
            if not self.is_free(place, departure, arrival):
                continue
            if place + 2 not in stops:
                return [(departure, arrival)]
            shortest = RULES.min_dwell + (place + 1 == SHIJIAZHUANG)
            for dwell in range(shortest, RULES.max_dwell + 1) if braking else [0]:
                if rest := self.path(stops, place + 1, arrival + dwell, dead_ends):
                    return [(departure, arrival), *rest]
        dead_ends.add((place, departure))
        return None

    def is_free(self, place: int, departure: int, arrival: int) -> bool:
        legs = self.legs[place]
        return all(
            min(departure - other, arrival - legs[other]) >= RULES.headway
            or min(other - departure, legs[other] - arrival) >= RULES.headway
            for other in range(departure - 12, departure + 13)  # no two runs differ by more
            if other in legs
        )


def pure_run(place: int) -> int:
    """Minutes to the next station at 300 km/h."""
    return round(((STATIONS[place + 1].km or 0) - (STATIONS[place].km or 0)) / 5)


def calls(stops: dict[int, bool], path: list[tuple[int, int]]) -> tuple[Call, ...]:
    legs = pairwise([(None, None), *path, (None, None)])
    return tuple(
        Call(STATIONS[place].name, came[1], goes[0], stop, pure_run(place) if goes[0] else None)
        for (place, stop), (came, goes) in zip(stops.items(), legs, strict=True)
    )


def departure_times(rng: random.Random, day: list[tuple[Call, ...]], offset: int) -> list[int]:
    """Of many draws from the banks, the one that starts nearest to the paper's figures."""
    feeders_for = Counter(
        arrival + transfer
        for run in day
        if (arrival := Train("", run).arrival_at(STATIONS[AIRPORT].name))
        for transfer in range(RULES.min_transfer, RULES.max_transfer + 1)
    )

    def draw() -> list[int]:
        banks = rng.choices(BANKS, [share for *_, share in BANKS], k=FLIGHTS_A_DAY)
        minutes = (rng.triangular(-2.5, 2.5) * spread + 60 * hour for hour, spread, _ in banks)
        return [offset + 5 * round(minute / 5) for minute in minutes]

    def distance(times: list[int]) -> int:
        counts = [feeders_for[time] for time in times]
        covered = sum(map(bool, counts))
        return abs(sum(counts) - PAPER_SYNCHRONIZATIONS) + abs(covered - PAPER_COVERAGE)

    return min((draw() for _ in range(100)), key=distance)


def flights(rng: random.Random, times: list[int]) -> tuple[Flight, ...]:
    """Each aircraft lands an hour or so before it leaves; the first ones return at night."""
    popularity = [1 / rank for rank in range(2, len(CITIES) + 2)]
    cities = CITIES + rng.choices(CITIES, popularity, k=len(times) - len(CITIES))
    rng.shuffle(cities)
    departures, arrivals = [], []
    for number, (time, city) in enumerate(zip(times, cities, strict=True)):
        airline, passengers = rng.choice(("XA", "XB", "XC")), float(rng.randrange(60, 190, 10))
        through = [rng.choice(CITIES)] if rng.random() < 0.08 else []
        served = tuple(dict.fromkeys([city, *through]))
        landing = time - rng.randrange(45, 80, 5)
        if landing < 8 * 60:
            landing += times[-1] - 7 * 60
        outward, inward = f"{airline}{1001 + 2 * number}", f"{airline}{1002 + 2 * number}"
        departures.append(Flight(outward, time, served, weight=passengers))
        arrivals.append(Flight(inward, landing, served, arriving=True, weight=passengers))
    return (*departures, *sorted(arrivals, key=lambda flight: flight.time))


def flight_delay(rng: random.Random) -> int:
    """Most flights leave about on time, and the rest have a long tail."""
    return rng.randint(-8, 5) if rng.random() < 0.65 else 5 + round(rng.expovariate(1 / 25))


if __name__ == "__main__":
    write_case(generate(), Path(__file__).parent / "demo")
