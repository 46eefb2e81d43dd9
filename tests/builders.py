"""Small cases for tests: written out by hand, or drawn from a seed."""

import random
from dataclasses import replace

from ahsync.domain.case import Call, Case, Flight, Station, Train
from ahsync.domain.parameters import Parameters

# With these, the operable rules are those that format 2 knew.
BEFORE_FORMAT_4 = {"timed_share": 0, "show_up_spread": None, "elastic_demand": False}
BEFORE_FORMAT_3 = {
    "keep_dwell": False,
    "max_span_loss": None,
    "keep_meets": False,
    "respect_network": False,
}


def at(clock):
    hours, minutes = clock.split(":")
    return 60 * int(hours) + int(minutes)


def train(name, way, slack=0, dwell_slack=0, **details):
    """A complete train from "A 8:00, B 8:10-8:12, C (8:20), D 8:30". Brackets mark a pass."""
    calls = []
    for part in way.split(", "):
        station, times = part.split()
        minutes = [at(time) for time in times.strip("()").split("-")]
        calls.append(Call(station, minutes[0], minutes[-1], stop="(" not in times))
    for place, call in enumerate(calls[:-1]):
        running, dwell = calls[place + 1].arrival - call.departure, call.departure - call.arrival
        calls[place] = replace(call, min_run=running, max_run=running + slack)
        if place and call.stop:
            calls[place] = replace(calls[place], min_dwell=dwell, max_dwell=dwell + dwell_slack)
    calls[0], calls[-1] = replace(calls[0], arrival=None), replace(calls[-1], departure=None)
    return Train(name, tuple(calls), **details)


def published(name, way):
    """The same with no bounds, as a public timetable has it."""
    bare = (Call(c.station, c.arrival, c.departure, c.stop) for c in train(name, way).calls)
    return Train(name, tuple(bare))


def flight(name, clock, city="Xi'an", **details):
    return Flight(name, at(clock), (city,), **details)


def case(trains, flights, stations="ABC", transfer="B", **details):
    line = tuple(Station(s) if isinstance(s, str) else s for s in stations)
    return Case("test", transfer, line, tuple(trains), tuple(flights), **details)


def random_scenario(seed, *, extended=False, trains=3):
    """A small, crowded case, with odd windows, conflicts, and times near midnight."""
    rng = random.Random(seed)
    start = rng.choice([1, 480, 1430])
    stations = [
        Station(
            name,
            arrival_headway=rng.choice([None, None, 0, 1, 3]),
            departure_headway=rng.choice([None, None, 0, 1, 3]),
        )
        for name in "ABCD"
    ]
    runs = [_random_train(rng, f"T{n}", start, feeder=n == 0) for n in range(trains)]
    flights = [
        Flight(f"F{n}", start + rng.randint(12, 24 + 3 * trains), (rng.choice("XYZ"),))
        for n in range(rng.randint(2, 6))
    ]
    shortest = rng.randint(4, 8)
    parameters = Parameters(
        window=rng.choice([0, 3, 4, 5, 7]),
        min_transfer=shortest,
        max_transfer=shortest + rng.randint(0, 5),
        v1=rng.choice([0, 0.3, 0.6]),
        v2=rng.choice([0, 0.4, 1]),
        business_share=rng.choice([0.2, 0.5]),
        headway=rng.choice([1, 2, 2, 3]),
        priority=rng.choice(["synchronizations", "coverage"]),
        penalty_as_printed=rng.random() < 0.2,
    )
    drawn = case(runs, flights, stations, "C")
    return _extend(rng, drawn, parameters, start) if extended else (drawn, parameters)


def _random_train(rng, name, start, feeder):
    names = "ABCD"[rng.choice([0, 0, 1]) : rng.choice([3, 4, 4])]
    now, calls = start + rng.randint(0, 9), []
    for place, station in enumerate(names):
        first, last = place == 0, place == len(names) - 1
        stop = first or last or (feeder and station == "C") or rng.random() < 0.65
        dwell, running = rng.randint(0, 2) * (stop and not first), rng.randint(3, 6)
        call = Call(station, None if first else now, None if last else now + dwell, stop)
        if not last:
            slack = rng.choice([(0, 0), (0, 0), (0, 1), (1, 0)])
            call = replace(call, min_run=running - slack[0], max_run=running + slack[1])
        if stop and not (first or last):
            call = replace(call, min_dwell=min(dwell, 1), max_dwell=dwell + rng.choice([0, 1, 4]))
        calls.append(call)
        now += dwell + running
    return Train(name, tuple(calls), window=rng.choice([None, None, None, 2, 6]))


def _extend(rng, drawn, parameters, start):
    """Switch on each item beyond the paper with some chance, so that they also meet."""

    def sometimes(value, otherwise=None, chance=0.25):
        return value if rng.random() < chance else otherwise

    stations = tuple(
        replace(s, weight=rng.choice([1, 2, 0.5]), tracks=rng.choice([1, 1, 2]),
                min_transfer=sometimes(3), max_arrival_transfer=sometimes(9))
        for s in drawn.stations
    )  # fmt: skip
    flights = [
        replace(f, weight=rng.choice([1, 40, 180]), station=sometimes("B")) for f in drawn.flights
    ]
    flights += [
        Flight(
            f"L{n}", start + rng.randint(0, 12), ("X",), True, sometimes("B"), rng.randint(1, 99)
        )
        for n in range(3)
    ]
    parameters = replace(
        parameters,
        weighted=rng.random() < 0.4,
        direction=rng.choice(["departures", "arrivals", "both"]),
        min_arrival_transfer=3,
        max_arrival_transfer=rng.randint(3, 7),
        robust=rng.random() < 0.4,
        train_delay=rng.choice([None, 1, 2.5]),
        flight_delay=sometimes(2),
        locked_trains=sometimes((rng.choice(drawn.trains).name,), ()),
        max_moved_trains=sometimes(rng.randint(0, 2)),
        max_total_shift=sometimes(rng.randint(0, 4)),
        max_journey_growth=sometimes(rng.randint(0, 1)),
        keep_order=rng.random() < 0.25,
        keep_covered=rng.random() < 0.25,
        keep_flights=sometimes(tuple(f.name for f in rng.sample(flights, rng.randint(1, 2))), ()),
        min_coverage=sometimes(rng.randint(1, 3), chance=0.15),
        respect_tracks=rng.random() < 0.35,
    )
    delays = sometimes((-2, 0, 0, 1, 4), ())
    return replace(
        drawn, stations=stations, flights=tuple(flights), flight_delays=delays
    ), parameters
