"""Random networks with branches, rings and both directions, whose line and feeders are known."""

import random
from itertools import pairwise, permutations
from typing import NamedTuple

import pytest

from ahsync.domain.clock import clock
from ahsync.domain.parameters import Parameters
from ahsync.exchange.importer import read_timetable
from ahsync.exchange.line.proposals import propose_lines
from ahsync.exchange.request import Source
from ahsync.exchange.write.gtfs.export import export_feed
from ahsync.solving.solve import solve
from tests.exchange.recount import crowded_pairs
from tests.exchange.samples import LINE, feed, imported, long_table, request, result_of, stops
from tests.tables.samples import told


class Railway(NamedTuple):
    """Each trip is its stations with their times, and its heading if it uses the line."""

    line: list[str]
    airport: str
    trips: dict[str, tuple[list[tuple[str, int]], str | None]]


def random_railway(rng):
    """A trunk longer than the line, with branches, and another railway round the airport."""
    trunk = [f"T{k}" for k in range(rng.randint(7, 12))]
    first, last = rng.randint(0, 1), len(trunk) - 1 - rng.randint(0, 1)
    hub = rng.randint(first + 2, last - 1)
    ways = [trunk, trunk[: hub + 1], trunk[rng.randint(0, hub) :]]
    for number in range(rng.randint(1, 3)):
        junction = rng.randint(first, last)
        branch = [f"B{number}x{k}" for k in range(rng.randint(1, 3))]
        ways.append(rng.choice([branch + trunk[junction:], trunk[: junction + 1] + branch]))
    leaves, rejoins = rng.randint(first, hub - 1), rng.randint(hub + 1, last)
    other = [f"R{k}" for k in range(rng.randint(1, 4))]
    ways.append([trunk[leaves], *other, trunk[rejoins]])
    ring = [*trunk[leaves : rejoins + 1], *reversed(other)]
    start = rng.randrange(len(ring))
    ways.append(ring[start:] + ring[: start + 1])
    # Without these stops, nothing would show that a train takes the other railway.
    always = trunk[leaves], other[0], trunk[rejoins]
    line, trips = trunk[first : last + 1], {}
    for number in range(rng.randint(14, 24)):
        way = trunk if number < 2 else rng.choice(ways)
        way = way[:: rng.choice([1, -1]) if number > 1 else 1 - 2 * number]
        stops_at = [
            k
            for k, station in enumerate(way)
            if number < 2 or k in (0, len(way) - 1) or station in always or rng.random() < 0.7
        ]
        minute, timed = 300 + 37 * number, []
        for before, k in pairwise([0, *stops_at]):
            minute += 5 * (k - before) + 1
            timed.append((way[k], minute))
        trips[f"N{number}"] = timed, way
    return Railway(line, trunk[hub], trips)


def feeding(railway, headings):
    """The arrivals at the airport of trips that run along the line to it or from it."""
    found = set()
    for timed, way in railway.trips.values():
        stations = [station for station, _ in timed]
        if railway.airport not in stations[1:] or len(set(stations) & set(railway.line)) < 2:
            continue
        here = len(way) - 1 - way[::-1].index(railway.airport)
        beside = [
            (k, way[k])
            for k in (here - 1, here + 1)
            if 0 <= k < len(way) and way[k] in railway.line
        ]
        k, neighbour = beside[0]
        down = (railway.line.index(neighbour) < railway.line.index(railway.airport)) == (k < here)
        if ("down" if down else "up") in headings:
            found.add(timed[stations.index(railway.airport, 1)][1])
    return found


def files(railway, listed=None, **others):
    texts = {
        name: ", ".join(f"{station} {clock(minute)}" for station, minute in timed)
        for name, (timed, _) in railway.trips.items()
    }
    names = sorted({station for timed, _ in railway.trips.values() for station, _ in timed})
    return long_table(texts), feed(texts, listed, stops="stop_id\n" + "\n".join(names), **others)


@pytest.mark.parametrize("both", [False, True])
def test_the_line_and_its_feeders_are_found_and_the_export_comes_back(both):
    for seed in range(40):
        railway = random_railway(random.Random(seed))
        options = {"from": railway.line[0], "to": railway.line[-1], "transfer": railway.airport}
        table, data = files(railway)
        case = imported(data, options=LINE | options, both=both)
        assert list(case.position) == railway.line, seed
        arrivals = {train.arrival_at(railway.airport) for train in case.feeders}
        assert arrivals == feeding(railway, ("down", "up")[: 1 + both]), seed
        assert stops(imported(table, options=options, both=both)) == stops(case), seed
        result = result_of(case, 3, parameters=Parameters(passing_leeway=0))
        new = export_feed(Source(data, "feed.zip"), result).data
        assert stops(imported(new, options=LINE | options, both=both)) == stops(result.plan), seed


def sharing_a_trunk(rng):
    """Routes with branches of their own at both ends of a trunk. Some end at the airport."""
    trunk = [f"T{k}" for k in range(rng.randint(3, 6))]
    hub, is_a_terminus = rng.randrange(1, len(trunk)), rng.random() < 0.4
    trips = {}
    for route in range(rng.randint(2, 4)):
        before, after = ([f"{side}{route}x{k}" for k in range(rng.randint(0, 3))] for side in "WE")
        ends_there = is_a_terminus or rng.random() < 0.3
        way = before + trunk[rng.randrange(hub) :] if ends_there else before + trunk + after
        way = way[: way.index(trunk[hub]) + 1] if ends_there else way
        if route and rng.random() < 0.4 and way.index(trunk[hub]) > 1:  # a loop of its own
            way.insert(way.index(trunk[hub]), f"L{route}")
        for path in [way, way[::-1]] * rng.randint(1, 4):
            start = 300 + 23 * len(trips)
            trips[f"N{len(trips)}"] = [(name, start + 5 * k) for k, name in enumerate(path)], path
    return Railway(trunk, trunk[hub], trips)


@pytest.mark.parametrize("make", [random_railway, sharing_a_trunk])
@pytest.mark.parametrize("both", [False, True])
def test_each_proposed_line_is_run_by_a_trip(make, both):
    for seed in range(25):
        railway = make(random.Random(seed))
        options = {"date": LINE["date"], "transfer": railway.airport}
        asked = request(files(railway)[1], options=options, both=both)
        lines = propose_lines(read_timetable(asked, asked.findings()), asked)
        ways = [way for _, way in railway.trips.values()]
        assert lines, seed
        assert lines[0].pairs[0] == max(line.pairs[0] for line in lines), seed
        for line in lines:
            names = [station.name for station in line.stations]
            assert any(follows(names, w) or follows(names[::-1], w) for w in ways), (seed, names)


def follows(line, way):
    """Whether a way has both ends of a line, and nothing of it in another order."""
    shared = [station for station in way if station in line]
    ours = [station for station in line if station in way]
    has_ends = {line[0], line[-1]} <= set(way)
    return has_ends and any(shared[k : k + len(ours)] == ours for k in range(len(shared)))


def crowded(railway):
    """The same trips, a few minutes apart."""
    trips = {}
    for number, (name, (timed, way)) in enumerate(railway.trips.items()):
        trips[name] = [(station, minute - 33 * number) for station, minute in timed], way
    return railway._replace(trips=trips)


@pytest.mark.parametrize("seed", range(8))
def test_no_operable_plan_crowds_a_trip_anywhere(seed):
    rng = random.Random(seed)
    railway = crowded(random_railway(rng))
    _, data = files(railway)
    flights = "".join(f"XX{k},{clock(rng.randint(380, 520))},Oslo\n" for k in range(30))
    options = {"from": railway.line[1], "to": railway.line[-1], "transfer": railway.airport}
    case = imported(
        data, f"flight,departure,destination\n{flights}", LINE | options, both=seed % 2 == 0
    )
    result = solve(case, Parameters.operable(handover_window=None, keep_covered=False))
    exported = export_feed(Source(data, "feed.zip"), result)
    assert result.plan != result.today
    assert not crowded_pairs(data, exported.data)
    assert "too close" not in told(exported)


def tight_joins(railway, rng):
    """Blocks, and transfers between any stops, on the line or off it, with little to spare."""
    listed, rows = {}, ["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type"]
    for (one, (first, _)), (other, (second, _)) in permutations(railway.trips.items(), 2):
        if 0 <= second[0][1] - first[-1][1] < 12 and not {one, other} & set(listed):
            listed[one] = listed[other] = {"block_id": f"of {one}"}
        near = [(a, b) for a, t in first[1:] for b, u in second[:-1] if 0 <= u - t < 5]
        rows += [f"{a},{b},{one},{other},1" for a, b in rng.sample(near, min(len(near), 1))]
    return listed, "\n".join(rows)


@pytest.mark.parametrize("seed", range(6))
def test_no_plan_breaks_a_block_or_a_transfer(seed):
    rng = random.Random(seed)
    railway = random_railway(rng)
    listed, transfers = tight_joins(railway, rng)
    _, data = files(railway, listed, transfers=transfers)
    flights = "".join(f"XX{k},{clock(rng.randint(380, 1200))},Oslo\n" for k in range(40))
    options = {"from": railway.line[0], "to": railway.line[-1], "transfer": railway.airport}
    case = imported(
        data, f"flight,departure,destination\n{flights}", LINE | options, both=seed % 2 == 0
    )
    result = solve(case, Parameters(keep_order=True, respect_network=True))
    assert case.links
    assert result.plan != result.today
    assert not told(export_feed(Source(data, "feed.zip"), result), "warning")
