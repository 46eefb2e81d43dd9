"""Which stations are on the line, which trains run on it, and the account of its feeders."""

from itertools import combinations, pairwise

import pytest

from ahsync.completion.complete import complete
from ahsync.domain.case import Link
from ahsync.domain.parameters import Parameters
from ahsync.tables.findings import ChoiceError
from tests.exchange.samples import LONG, STOPS, TRIPS, feed, from_feed, imported, long_table, stops
from tests.tables.samples import problems, told

LOCAL = "C 7:00, M 7:10, A 7:20-7:22, K 7:50"
ENDS = {"from": "South", "to": "North"}
EAST = "South {0}:00, East {0}:20, Airport {0}:40, North {0}:50"
WEST = "South {0}:05, Heath {0}:20, Moor {0}:40, North {0}:55"


def feeders(case):
    return [train.name for train in case.feeders]


def test_the_line_and_every_trip_that_uses_part_of_it():
    case = from_feed()
    assert [(s.name, round(s.km)) for s in case.stations] == [
        ("City Central", 0),
        ("Mill", 14),
        ("Airport", 29),
        ("Coast", 57),
    ]
    assert stops(case) == {
        "local": "City Central 07:00, Mill 07:10-07:11, Airport 07:20-07:22, Coast 07:50",
        "express": "City Central 08:00, Coast 08:40",
        "valley": "Airport 11:20-11:22, Coast 11:50",
        "night": "Mill 23:50, Airport 23:59-24:01, Coast 24:30",
    }
    assert "other direction: back" in told(case, "left out")
    assert "Valley" in told(case, "left out")
    assert "Mill (M, M2)" in told(case, "merged")


def test_both_directions_and_where_trains_come_from_and_go_to():
    case = from_feed(both=True)
    assert stops(case)["back"] == "Coast 09:00, Airport 09:30, City Central 09:50"
    assert feeders(case) == ["local", "back", "valley", "night"]
    ends = {t.name: (t.comes_from, t.goes_to) for t in case.trains if t.comes_from or t.goes_to}
    assert ends == {"local": ("West", "East"), "valley": ("City Central", None)}


def test_with_both_directions_the_airport_may_be_the_first_station():
    case = from_feed(both=True, **{"from": "A", "to": "C"})
    assert feeders(case) == ["local", "valley", "night"]
    assert "coming from beyond the line's end (back)" in told(case, "warning")


def test_via_picks_the_other_railway():
    case = from_feed(via=("Valley",))
    assert list(case.position) == ["City Central", "Valley", "Airport", "Coast"]


def test_a_line_that_no_trip_runs_whole_and_stations_that_no_trip_shares():
    trips = {"a": "W 7:00, M 7:20, A 7:30", "b": "W 8:00, C 8:10, A 8:30", "c": "A 9:00, K 9:30"}
    case = from_feed(feed(trips), **{"from": "W"})
    assert list(case.position) == ["West", "City Central", "Mill", "Airport", "Coast"]
    assert "their coordinates gave it" in told(case, "assumed")


def test_a_station_where_trains_only_start_is_placed_by_the_other_direction():
    trips = {"a": "C 7:00, A 7:18", "b": "M 8:00, A 8:10", "back": "A 9:00, M 9:10, C 9:20"}
    assert stops(from_feed(feed(trips), to="A"))["b"] == "Mill 08:00, Airport 08:10"


def test_the_other_direction_shows_the_way_where_no_train_of_this_one_does():
    trips = {"a": "P 7:00, R 7:20", "b": "Q 8:00, Airport 8:20", "c": "R 9:00, Q 9:10"}
    table = long_table(trips | {"back": "Airport 10:00, R 10:10, Q 10:20, P 10:30"})
    case = imported(table, options={"from": "P", "to": "Airport"})
    assert list(case.position) == ["P", "Q", "R", "Airport"]


def test_two_railways_are_not_woven_into_one():
    table = long_table({"e": EAST.format(7), "w1": WEST.format(8), "w2": WEST.format(9)})
    for via in ((), ("East",)):
        case = imported(table, options=ENDS, via=via)
        assert list(case.position) == ["South", "East", "Airport", "North"]
        assert list(stops(case)) == ["e"]
        assert "2 trains taking another way" in told(case, "left out")


def test_two_ways_that_are_as_good_are_asked_about_and_a_rare_one_is_warned_of():
    other = "South {0}:00, Heath {0}:18, Airport {0}:40, North {0}:50"
    trips = {"e": EAST.format(7), "h": other.format(8)}
    with pytest.raises(ChoiceError, match="--via") as caught:
        imported(long_table(trips), options=ENDS)
    assert set(caught.value.doubts[0].choices) == {"East", "Heath"}
    case = imported(long_table(trips), options=ENDS | {caught.value.doubts[0].option: "Heath"})
    assert (list(case.position)[1], feeders(case)) == ("Heath", ["e", "h"])
    case = imported(long_table(trips | {"e2": EAST.format(9)}), options=ENDS)
    assert (list(case.position)[1], feeders(case)) == ("East", ["e", "h", "e2"])
    assert "--via Heath" in told(case, "warning")


def test_stations_given_out_of_order_are_refused():
    assert "twice" in problems(from_feed, via=("Airport", "Mill"))[0].message
    trips = {f"l{h}": f"C {h}:00, M {h}:10, A {h}:20" for h in range(4, 8)}
    trips |= {"x": "C 9:00, A 9:17", "back": "A 10:00, M 10:10"}
    assert "twice" in problems(from_feed, feed(trips), to="M")[0].message


def test_a_trips_direction_comes_from_its_own_stops():
    data = feed({"a": LOCAL, "far": "F 6:00, A 8:10, M 8:20, C 8:30"})
    assert list(stops(from_feed(data))) == ["a"]
    case = from_feed(data, both=True)
    assert (feeders(case), case.heading_of(case.trains[1])) == (["a", "far"], "up")


@pytest.mark.parametrize(
    ("way", "calls"),
    [
        ("F 14:00, A 14:15, K 14:45", "Airport 14:15, Coast 14:45"),
        ("C 13:00, V 13:40, A 14:15", "Airport 14:15"),
        (
            "C 13:30, M 13:40, E 14:05, E 14:07, A 14:15",
            "City Central 13:30, Mill 13:40, Airport 14:15",
        ),
        ("M 14:05, A 14:15, A 14:19, K 14:45", "Mill 14:05, Airport 14:15-14:19, Coast 14:45"),
        ("F 14:00, A 14:15 1,0, A 14:19 0,1, K 14:45", "Airport 14:15-14:19, Coast 14:45"),
    ],
    ids=["branch", "other railway", "detour", "repeated stop", "branch and repeated stop"],
)
def test_a_train_that_sets_down_is_a_feeder_however_it_came(way, calls):
    case = from_feed(feed({"a": LOCAL, "b": "M 9:00, A 9:10, K 9:40, E 9:50", "odd": way}))
    assert list(case.position) == ["City Central", "Mill", "Airport", "Coast"]
    assert (stops(case)["odd"], case.trains[-1].arrival_at("Airport")) == (calls, 855)


def test_a_way_beside_the_line_keeps_a_train_whole():
    trips = {f"l{h}": f"P {h}:00, Q {h}:10, R {h}:20, Airport {h}:30" for h in range(4, 9)}
    case = imported(long_table(trips | {"beside": "P 9:00, Q 9:10, Side 9:21, Airport 9:31"}))
    assert stops(case)["beside"] == "P 09:00, Q 09:10, Airport 09:31"


def test_an_invented_pass_keeps_the_order_of_the_real_arrivals():
    trips = {
        "slow": "C 7:00, M 7:06, A 7:24, K 7:50",
        "joins": "F 7:00, A 7:21, K 7:46",
        "too": "V 7:00, A 7:27, K 7:55",
        **{f"fast{h}": f"C {h}:00, M {h}:08, A {h}:14, K {h}:40" for h in (8, 9, 10)},
    }
    today = complete(from_feed(feed(trips)), Parameters())
    runs = [
        (here.departure, there.arrival)
        for train in today.trains
        for here, there in pairwise(train.calls)
        if there.station == "Airport"
    ]
    assert len(runs) == 6
    for one, other in combinations(sorted(runs, key=lambda run: run[1]), 2):
        assert other[0] - one[0] >= 3


def test_a_trip_that_turns_back_is_a_train_each_way():
    data = feed({"loop": "C 7:00, M 7:10, A 7:20-7:26, M 7:36, C 7:46"})
    case = from_feed(data, both=True, to="A")
    assert list(stops(case).values()) == [
        "City Central 07:00, Mill 07:10, Airport 07:20",
        "Airport 07:26, Mill 07:36, City Central 07:46",
    ]
    assert case.links == (Link("turnaround", "loop", "Airport", "loop (2)", "Airport", None, 6, 6),)
    assert [train.continues for train in case.trains] == [None, "loop"]
    assert not any(train.comes_from or train.goes_to for train in case.trains)


def test_each_lap_of_a_ring_is_a_feeder_and_the_laps_move_together():
    lap = "P {0}:00, Airport {0}:10, Q {0}:20, X {0}:35, Y {0}:50"
    table = long_table({"ring": f"{lap.format(7)}, {lap.format(8)}"})
    case = imported(table, options={"from": "P", "to": "Q"})
    assert (list(case.position), feeders(case)) == (["P", "Airport", "Q"], ["ring", "ring (2)"])
    assert [(link.least, link.most) for link in case.links if link.kind != "headway"] == [(40, 40)]
    assert case.notices[0].message.endswith("1 feeder. Trips that come again make 1 more feeder.")


def test_the_account_comes_first_adds_up_and_warns_of_lost_feeders():
    others = {"twin": TRIPS["local"], "farm": "F 14:00, A 14:15", "odd": "C 15:00, A 14:00"}
    others |= {"in": "F 16:00, A 16:15, K 16:45", "shut": "C 17:00, A 17:20 0,1, K 17:50"}
    case = from_feed(feed(TRIPS | others), between="06:00-20:00")
    assert case.notices[0].message == (
        "8 trips set down at Airport on 2024-03-06 (7 towards Coast, 1 towards City Central): "
        "3 feeders; 1 starting on the line outside 06:00-20:00; 1 running in the other direction; "
        "1 being one train with a feeder; 1 calling at fewer than two of the line's stations; "
        "1 whose times are missing or run backwards."
    )
    assert [notice.kind for notice in case.notices[1:5]] == [*["warning"] * 3, "kept"]
    assert "(odd)" in told(case, "warning")
    assert "farm" in told(case, "left out")


@pytest.mark.parametrize(
    ("right", "wrong"), [("Airport", "Airprot"), ("Airport", "Airpot"), ("Mill", "Mlll")]
)
def test_a_station_that_is_nearly_another_is_warned_of(right, wrong):
    way = "City {0}:00, Mill {0}:10, Airport {0}:20, Coast {0}:50"
    case = imported(long_table({"a": way.format(7), "b": way.format(9).replace(right, wrong)}))
    assert len(case.stations) == 4
    assert all(words in told(case, "warning") for words in (repr(wrong), "nearly", repr(right)))


def test_stations_that_differ_in_a_number_or_a_letter_of_their_own_are_not():
    trips = {"a": "Pier1 7:00, Airport 7:20", "b": "Pier2 8:00, Airport 8:20"}
    assert "nearly" not in told(
        imported(long_table(trips), options={"from": "Pier1", "to": "Airport"}), "warning"
    )


def test_a_table_of_one_line_in_both_directions_needs_no_ends():
    case = imported(LONG + "G2,Coast,,09:00\nG2,Airport,09:28,09:30\nG2,City,09:50,\n")
    assert (case.headings, feeders(case)) == (("down", "up"), ["G1", "G2", "D5"])


def test_a_station_beside_the_line_is_not_on_it_if_its_trains_go_another_way():
    places = STOPS + "B,Beside,50.001,8.3,\nX,Vale,49.8,8.4,\nY,Dale,49.8,8.6,\n"
    trips = {"t": "C 7:00, M 7:10, A 7:20, K 7:50", "u": "C 9:00, M 9:10, A 9:20, K 9:50"}
    trips["x"] = "C 8:00, B 8:15, X 8:28, Y 8:40, K 8:55"
    line = list(from_feed(feed(trips, stops=places)).position)
    assert line == ["City Central", "Mill", "Airport", "Coast"]
