"""One train is one train, however many trips it is written as."""

from dataclasses import astuple

import pytest

from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from tests.exchange.samples import feed, from_feed, imported, long_table, result_of, stops
from tests.exchange.test_gtfs_export import export, times
from tests.exchange.test_links import TRANSFERS, block
from tests.tables.samples import problems, told

LATER = {"later": "C 10:00, M 10:10-10:11, A 10:20-10:22, K 10:50"}
SHARED = "A 7:26-7:28, K 7:55"
FRONT = f"C 7:00, M 7:10-7:16, {SHARED}"


def flight_at(clock):
    return f"flight,departure,destination\nZZ1,{clock},Oslo\n"


def numbered(*trips):
    return {trip: {"trip_short_name": "77"} for trip in trips}


@pytest.mark.parametrize("leaves", ["7:22", "7:50"])
def test_two_trips_of_one_number_are_a_through_train(leaves):
    trips = {"a": "C 7:00, M 7:10, A 7:20", "b": f"A {leaves}, K 8:20"}
    case = from_feed(feed(trips, numbered(*trips)))
    assert stops(case) == {
        "77": f"City Central 07:00, Mill 07:10, Airport 07:20-0{leaves}, Coast 08:20"
    }


def test_the_trips_of_a_line_that_share_its_name_are_not():
    trips = {f"a{h}": f"C {h}:00, A {h}:20" for h in (6, 7, 8)}
    trips |= {f"b{h}": f"A {h}:25, K {h}:55" for h in (6, 7, 8)}
    assert len(from_feed(feed(trips, numbered(*trips))).trains) == 6


def test_a_train_that_takes_another_number_at_the_airport_arrives_there():
    table = "train,sequence,station,arrival,departure\n" + "".join(
        f"{first},1,City,,{h}:00\n{first},2,Mill,{h}:10,{h}:12\n"
        f"{then},3,Airport,{h}:20,{h}:22\n{then},4,Coast,{h}:50,\n"
        for first, then, h in (("K1", "K4", 7), ("K5", "K5", 9))
    )
    assert [train.arrival_at("Airport") for train in imported(table).feeders] == [440, 560]


def test_a_copy_without_the_small_stops_is_no_second_feeder_and_moves_along():
    data = feed({"full": FRONT, "copy": f"C 7:00, {SHARED}"})
    case = from_feed(data)
    assert list(stops(case)) == ["full"]
    new = times(export(data, result_of(case, 4, step=1)).data)
    assert [new["copy", stop] for stop in "CAK"] == [new["full", stop] for stop in "CAK"]
    assert new["copy", "K"][0] == "08:04:00"


@pytest.mark.parametrize(
    ("portion", "rest", "together"),
    [
        (f"C 7:04, M 7:13-7:16, {SHARED}", "City Central 07:04, Mill 07:13", "AK"),
        ("C 7:00, M 7:10-7:16, A 7:26-7:32, K 8:00", "Airport 07:32, Coast 08:00", "CM"),
    ],
    ids=["joins", "divides"],
)
@pytest.mark.parametrize("flight", ["8:20", "9:35"])
def test_coupled_trains_arrive_once_and_stay_together(portion, rest, together, flight):
    data = feed({"front": FRONT, "rear": portion} | LATER)
    case = from_feed(data, flight_at(flight))
    assert (stops(case)["rear"], [t.name for t in case.feeders]) == (rest, ["front", "later"])
    result = solve(case, Parameters())
    exported = export(data, result)
    new = times(exported.data)
    assert new["front", "A"][0] == new["rear", "A"][0] != "07:26:00"
    assert [new["front", stop] for stop in together] == [new["rear", stop] for stop in together]
    assert not told(exported, "warning")


def test_trains_that_come_coupled_from_a_branch_and_divide_at_the_airport_arrive_once():
    trips = {"front": "F 7:10, A 7:26-7:28, K 7:55", "rear": "F 7:10, A 7:26-7:33, K 8:00"}
    case = from_feed(feed(trips | LATER))
    assert [train.name for train in case.feeders] == ["front", "later"]
    assert stops(case)["rear"] == "Airport 07:33, Coast 08:00"


def test_trains_that_run_side_by_side_with_no_time_to_couple_are_two():
    data = feed({"a": "C 7:00, M 7:10, A 7:20, K 7:50", "b": "C 7:02, M 7:10, A 7:20, K 7:51"})
    assert len(from_feed(data).feeders) == 2
    alone = from_feed(data, trains="a")
    assert times(export(data, result_of(alone, -9)).data)["b", "A"][0] == "7:20:00"


def test_a_portion_does_not_leave_before_its_train_has_come():
    trips = {"train": "C 7:00, A 7:20-7:22, K 7:50-7:54, E 8:10", "portion": "K 7:57, V 8:30"}
    data = feed(trips, transfers=TRANSFERS + "K,K,train,portion,4,\n")
    case = from_feed(data, flight_at("9:30"), to="East")
    assert [astuple(link)[:8] for link in case.links] == [
        ("connection", "train", "Coast", None, "Coast", 477, 7, None)
    ]
    assert solve(case, Parameters()).plan.trains[0].arrival_at("Coast") <= 470


def test_a_linked_trip_beats_a_block():
    trips = {"a": "C 7:00, M 7:10", "b": "M 7:13, A 7:23, K 7:53", "c": "M 7:20, A 7:30, K 8:00"}
    case = from_feed(feed(trips, block("a", "b"), transfers=TRANSFERS + "M,M,a,c,4,\n"))
    assert stops(case)["c"].startswith("City Central 07:00, Mill 07:10-07:20")
    assert (stops(case)["b"].startswith("Mill 07:13"), case.links) == (True, ())


REVERSING = {
    "r": "Mill 8:00, Airport 8:05-8:07, Mill 8:14, City 8:30",
    "d": "City 12:00, Mill 12:15, Airport 12:20",
}


def reversing(flights):
    return imported(long_table(REVERSING), flights, {"from": "City", "to": "Airport"}, both=True)


def test_a_trip_that_reverses_grows_by_the_limit_as_a_whole_and_is_one_cost():
    case = reversing(flight_at("8:55"))
    first, second = (k for k, train in enumerate(case.trains) if train.name.startswith("r"))
    # Held ends pull the two parts apart, by two minutes each.
    held = "r=-2/+0", "r (2)=+0/+1/+1/+2"
    loose = solve(case, Parameters(held_times=held))
    assert (loose.cost.longer_journeys, loose.cost.largest_journey_growth) == (1, 4)
    assert not loose.cost.operable
    problems(solve, case, Parameters(held_times=held, max_journey_growth=3))
    plan = solve(case, Parameters.operable(max_span_loss=None)).plan
    assert plan.trains[first].times[-1] <= 475
    assert plan.trains[second].times[-1] - plan.trains[first].times[0] <= 33


@pytest.mark.parametrize("before", ["r", "d", "nobody"])
def test_a_train_continues_only_an_earlier_one(before):
    files = case_files(reversing(flight_at("8:55")))
    files["trains.csv"] = f"train,continues\nr,{before}\n".encode()
    (problem,) = problems(read_case_files, files)
    assert (problem.file, problem.row) == ("trains.csv", 2)
