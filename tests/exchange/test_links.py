"""A feed's blocks and transfers become links, and plans keep them."""

from dataclasses import astuple

import pytest

from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from tests.exchange.samples import feed, from_feed, stops
from tests.tables.samples import told

OUT = "C 7:00, A 7:20, K 7:50"
TRANSFERS = "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type,min_transfer_time\n"


def block(*trips):
    return {trip: {"block_id": "x"} for trip in trips}


def links(trips, listed=None, transfers="", **options):
    case = from_feed(feed(trips, listed, transfers=TRANSFERS + transfers), **options)
    return [astuple(link)[:8] for link in case.links if link.always_binds]


def test_a_block_is_a_turnaround_and_a_fixed_time_where_the_other_trip_is_outside():
    trips = {"out": OUT, "back": "K 8:10, A 8:40, C 9:00"}
    assert links(trips, block(*trips), both=True) == [
        ("turnaround", "out", "Coast", "back", "Coast", None, None, None)
    ]
    assert links(trips, block(*trips)) == [
        ("turnaround", "out", "Coast", None, "Coast", 490, None, None)
    ]


def test_a_train_does_not_leave_before_its_vehicle_has_come():
    trips = {"in": "V 6:40, C 7:00", "out": OUT}
    flights = "flight,departure,destination\nXX1,08:10,Oslo\n"
    free, tied = (from_feed(feed(trips, listed), flights) for listed in (None, block(*trips)))
    assert solve(free, Parameters()).plan.trains[0].times[0] < 420
    assert solve(tied, Parameters()).plan.trains[0].times[0] == 420


def test_a_through_train_comes_from_where_its_trip_outside_the_case_starts():
    trips = {"in": "V 6:40, C 7:00", "out": OUT, "back": "K 7:55, A 8:25, C 8:45"}
    (train,) = from_feed(feed(trips, block(*trips))).trains
    assert (train.comes_from, train.goes_to) == ("Valley", None)


def test_of_trips_that_overlap_in_a_block_the_last_to_arrive_binds_the_next():
    trips = {"long": "E 5:00, V 6:50", "short": "E 5:10, F 5:40", "out": OUT}
    assert [link[5] for link in links(trips, block(*trips))] == [340, 410]


def test_a_link_beyond_the_line_binds_the_end_that_its_times_move_with():
    trips = {"out": f"{OUT}, E 8:05", "back": "E 8:25, K 8:40, A 9:10, C 9:30"}
    # 50 minutes at Coast, of which the turn at East can spare 5.
    assert links(trips, block(*trips), both=True) == [
        ("turnaround", "out", "Coast", "back", "Coast", None, 45, None)
    ]
    assert links(trips, block(*trips)) == [
        ("turnaround", "out", "Coast", None, "East", 490, None, None)
    ]
    before = {"a": "W 6:30, C 7:10, A 7:30, K 8:00", "b": "W 6:36, C 6:50, A 7:10, K 7:40"}
    assert links(before, transfers="W,W,back,b,1,\n") == []
    before["a"] = f"V 6:00, {before['a']}"
    assert links(before, transfers="W,W,a,b,2,120\n") == [
        ("connection", "a", "City Central", "b", "City Central", None, -24, None)
    ]


def test_seconds_never_let_a_vehicle_leave_before_it_is_in():
    trips = {"out": "C 7:00, A 7:20, K 7:50:40", "back": "K 7:55:10, A 8:25, C 8:45"}
    assert links(trips, block(*trips), both=True)[0][6] == 5


@pytest.mark.parametrize(("listed", "transfers"), [(block("a", "b"), ""), (None, ",,a,b,4,\n")])
@pytest.mark.parametrize("start", ["C 7:00", "F 7:05"])
def test_a_through_train_written_as_two_trips_is_one_train(listed, transfers, start):
    trips = {"a": f"{start}, A 7:20 1,0", "b": "A 7:22 0,1, K 7:50", "c": "C 9:00, A 9:20, K 9:50"}
    case = from_feed(feed(trips, listed, transfers=TRANSFERS + transfers))
    assert stops(case)["a"].endswith("Airport 07:20-07:22, Coast 07:50")
    assert (len(case.trains), len(case.feeders), case.links) == (2, 2, ())
    assert case.trains[0].departure_from("Airport") == 442


def test_a_vehicle_that_waits_long_or_must_be_left_makes_two_trains():
    link = [("turnaround", "a", "Airport", "b", "Airport", None, None, None)]
    assert links({"a": "C 7:00, A 7:20", "b": "A 8:22, K 8:50"}, block("a", "b")) == link
    assert (
        links({"a": "C 7:00, A 7:20", "b": "A 7:22, K 7:50"}, block("a", "b"), ",,a,b,5,\n") == link
    )


@pytest.mark.parametrize(
    ("transfers", "least"),
    [
        ("A,A,out,away,1,\n", 0),
        ("A,A,out,away,0,\n", 0),
        ("A,A,out,away,2,240\n", 4),
        ("A,A,out,away,1,\nA,A,,,2,300\n", 5),
        ("A,A,out,away,1,\nA,A,,,2,900\n", 8),
        ("A,A,,,1,\n", 0),
        ("A,A,,,2,120\n", None),
        ("A,A,out,away,3,\n", None),
        ("A,A,,,1,\nA,A,out,away,3,\n", None),
        ("A,A,out,away,2,600\n", None),
    ],
)
def test_transfers(transfers, least):
    trips = {"out": OUT, "away": "A 7:28, V 8:00", "later": "A 7:33, V 8:05"}
    link = ("connection", "out", "Airport", None, "Airport", 448, least, None)
    found = links(trips, transfers=transfers)
    if "3," in transfers and ",,,1" in transfers:
        assert link[:6] not in [other[:6] for other in found]
    else:
        assert found == ([] if least is None else [link])


def test_a_transfer_that_is_impossible_today_binds_nothing_and_is_told():
    trips = {"out": OUT, "gone": "A 7:15, V 8:00"}
    case = from_feed(feed(trips, transfers=TRANSFERS + "A,A,out,gone,1,\n"))
    assert (case.links, "bind nothing: 1" in told(case, "left out")) == ((), True)
