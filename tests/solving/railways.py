"""Small seeded cases with the whole railway: two directions, handovers, ties, stops and holds."""

import random
from dataclasses import replace
from itertools import accumulate

from ahsync.domain.case import Link, ShowUp, StopCount
from ahsync.domain.clock import clock
from ahsync.domain.parameters import Parameters
from tests import builders
from tests.builders import flight, random_scenario

_MIRRORED = dict(zip("ABCD", "DCBA", strict=True))


def random_railway(seed, *, levers=False, trains=3):
    case, parameters = random_scenario(seed, extended=seed % 3 > 0, trains=trains)
    rng = random.Random(f"railway {seed}")

    def sometimes(value, otherwise=None, chance=0.35):
        return value if rng.random() < chance else otherwise

    runs = [case.trains[0]]
    for train in case.trains[1:]:
        repeat = _later(replace(runs[-1], name=train.name), rng.choice([10, 12]))
        turned = _later(_mirrored(train), rng.choice([0, 0, 8, 14]))
        runs.append(rng.choice([train, train, turned, turned, repeat]))
    runs = [
        replace(t, comes_from=sometimes("X", chance=0.2), goes_to=sometimes("Y", chance=0.2))
        for t in runs
    ]
    stations = tuple(
        replace(
            s,
            single_track=s.name != "D" and rng.random() < 0.4,
            tracks_down=sometimes(1),
            tracks_up=sometimes(1),
        )
        for s in case.stations
    )
    links = tuple(_link(rng, runs) for _ in range(rng.choice([0, 0, 1, 2])))
    case = replace(case, trains=tuple(runs), stations=stations, links=links)
    parameters = replace(
        parameters,
        keep_order=rng.random() < 0.4,
        keep_series=rng.random() < 0.5,
        min_turnaround=sometimes(rng.randint(0, 4), chance=0.6),
        handover_window=sometimes(rng.randint(0, 3)),
        max_gap_growth=sometimes(rng.randint(0, 2)),
        journey_weight=rng.choice([0, 0.3, 1, 2]),
        crossing_margin=rng.randint(0, 2),
    )
    return _with_levers(rng, case, parameters) if levers else (case, parameters)


def careful_railway(seed, **kind):
    """With the rules that keep what a timetable does not explain."""
    case, parameters = random_railway(seed, levers=seed % 2, **kind)
    rng = random.Random(f"careful {seed}")
    stations = (
        replace(s, double_track=not s.single_track and rng.random() < 0.2) for s in case.stations
    )
    return replace(case, stations=tuple(stations)), replace(
        parameters,
        keep_dwell=rng.random() < 0.5,
        max_span_loss=rng.choice([None, 0, 1]),
        keep_meets=rng.random() < 0.7,
        whole_trains=rng.random() < 0.3,
    )


def _with_levers(rng, case, parameters):
    """Most trains pass the airport, and a stop is short enough to fit a small window."""
    trains = [case.trains[0], *(_passing(t) if rng.random() < 0.7 else t for t in case.trains[1:])]
    held = []
    for train in rng.sample(trains, rng.choice([0, 0, 1, 1, 2])):
        move, calls = rng.randint(-2, 2), [c for c in train.calls[1:] if c.station == "C"]
        at_airport = calls and rng.random() < 0.5
        held.append(f"{train.name}={clock(calls[0].arrival + move) if at_airport else move}")
    return replace(case, trains=tuple(trains)), replace(
        parameters,
        max_extra_stops=rng.choice([0, 1, 1, 2]),
        no_stop_trains=(rng.choice(trains).name,) if rng.random() < 0.2 else (),
        held_times=held,
        acceleration=rng.randint(0, 1),
        deceleration=rng.randint(0, 1),
        min_dwell=(shortest := rng.randint(0, 1)),
        max_dwell=shortest + rng.randint(0, 2),
    )


def _passing(train):
    calls = [
        replace(call, stop=False, min_dwell=None, max_dwell=None)
        if call.station == "C" and call.arrival == call.departure
        else call
        for call in train.calls
    ]
    return replace(train, calls=tuple(calls))


def _mirrored(train):
    return replace(
        train, calls=tuple(replace(c, station=_MIRRORED[c.station]) for c in train.calls)
    )


def _later(train, minutes):
    def moved(time):
        return None if time is None else time + minutes

    calls = (
        replace(c, arrival=moved(c.arrival), departure=moved(c.departure)) for c in train.calls
    )
    return replace(train, calls=tuple(calls))


def _link(rng, trains):
    """Bounds that are near today's figure, and now and then on the wrong side of it."""
    one, other = rng.sample(trains, 2)
    coming, going = rng.choice(one.calls[1:]), rng.choice(other.calls[:-1])
    sides, length = (
        [one.name, coming.station, other.name, going.station],
        going.departure - coming.arrival,
    )
    time = None
    if (outside := rng.choice([None, None, 0, 2])) is not None:
        sides[outside : outside + 2] = None, None
        time = (coming.arrival, going.departure)[outside // 2]
    least = rng.choice([None, length - 1, length + 1])
    most = rng.choice([None, None, length + 1])
    return Link(rng.choice(["turnaround", "connection"]), *sides, time, least, most)


def with_demand(case, parameters, seed):
    """With counts of either kind on some trains, at times with show_up.csv, and any assumptions."""
    rng, counts = random.Random(f"demand {seed}"), []
    share_counted, has_alightings = rng.choice([0, 0.6, 1]), rng.random() < 0.6
    for run in (run for run in case.trains if rng.random() < share_counted):
        for call in (call for call in run.calls if call.stop):
            on, off = rng.choice([0, 1, 6]), rng.choice([0, 2, 5]) * has_alightings
            counts.append(StopCount(run.name, call.station, on, off))
    least = parameters.min_transfer
    bands = ShowUp(max(least - 2, 0), least + 2, 3), ShowUp(least + 1, least + 6, 1)
    return replace(case, riders=tuple(counts), show_up=rng.choice([(), (), bands])), replace(
        parameters,
        timed_share=rng.choice([0, 0.7, 0.7, 1]),
        show_up_spread=rng.choice([None, 0, 6]),
        elastic_demand=rng.random() < 0.7,
    )


def for_passengers(seed, **kind):
    """Any of the above, with so few riders and so low a price that moves are often worth making."""
    case, parameters = with_demand(*careful_railway(seed, **kind), seed)
    draw = random.Random(f"passengers {seed}").choice
    return case, replace(
        parameters,
        priority="passengers",
        window=draw([4, 7, 9]),
        riders_per_train=draw([0, 3, 20]),
        move_price=draw([0, 1, 8]),
        longest_wait=draw([6, 15, 120]),
        max_extra_stops=seed % 2 * draw([1, 2, 2]),
    )


def worth_two_stops(seed):
    """One train serves the airport, and three that pass it would each suit a flight better."""
    rng, runs, flights = random.Random(seed), [], []
    starts = accumulate(rng.choice([0, 2, 3, 6, 9]) for _ in range(4))
    stopping = rng.randrange(4)
    for number, start in enumerate(starts):
        a, b, c = (clock(480 + start + minutes) for minutes in (0, 10, 20))
        at_airport = b if number == stopping else f"({b})"
        runs.append(builders.train(f"T{number}", f"A {a}, B {at_airport}, C {c}"))
        arriving = number > 0 and rng.random() < 0.3
        minute = 490 + start + rng.randint(8, 12) * (-1 if arriving else 1)
        flights.append(flight(f"F{number}", clock(minute), arriving=arriving))
    return builders.case(runs, flights), Parameters(
        priority="passengers",
        window=4,
        headway=rng.randint(0, 2),
        max_extra_stops=2,
        riders_per_train=rng.choice([0, 3, 10]),
        move_price=rng.choice([0, 4]),
        acceleration=rng.randint(0, 1),
        deceleration=0,
        min_dwell=1,
        min_arrival_transfer=8,
        max_arrival_transfer=12,
        min_transfer=8,
        max_transfer=12,
        show_up_spread=2,
    )
