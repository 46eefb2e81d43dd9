"""The rest of the network binds a plan, and the export checks the whole feed."""

import json
from dataclasses import astuple, replace

import pytest

from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.results import read_snapshot, snapshot_bytes
from ahsync.tables.archive import unzip
from tests.exchange.samples import STOPS, feed, from_feed, imported, long_table, result_of
from tests.exchange.test_gtfs_export import export, times
from tests.exchange.test_one_train import flight_at
from tests.tables.samples import told

OURS = "W 7:40, C 8:00, A 8:20, K 8:50, E 9:05"
ROUTES = "route_id,route_short_name,route_type\nR,Red,2\nB,Bus,700\n"


def headways(case):
    return [astuple(link)[1:7] for link in case.links if link.kind == "headway"]


def room(others, listed=None, **options):
    """The minutes by which our train may be earlier and later. None is any."""
    case = from_feed(feed({"ours": OURS} | others, listed, routes=ROUTES), **options)
    at = {call.station: call.arrival or call.departure for call in case.trains[0].calls}
    earlier = [at[b] - time - least for _, _, to, b, time, least in headways(case) if to]
    later = [time - at[a] - least for start, a, _, _, time, least in headways(case) if start]
    return min(earlier, default=None), min(later, default=None)


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ({"ahead": "W 7:35, C 7:55"}, (2, None)),
        ({"ahead": "W 7:30, C 7:56", "far": "W 7:00, C 7:20"}, (1, None)),
        ({"close": "W 7:41, C 8:01"}, (None, 0)),
        ({"coupled": "W 7:40, C 8:00, V 8:30"}, (0, 0)),
        ({"behind": "K 8:57, E 9:15"}, (None, 4)),
        ({"seconds": "K 8:54:59, E 9:15"}, (None, 1)),
        ({"overtaking": "W 7:45, C 7:54"}, (3, 2)),
        ({"opposing": "E 9:09, K 9:25"}, (None, 3)),
        ({"opposing": "C 7:15, W 7:34"}, (5, None)),
        ({"opposing": "E 9:09, K 9:25", "meets it": "K 9:20, E 9:35"}, (None, 27)),
        ({"local": "W 7:35, F 7:45, C 7:55"}, (2, None)),
        ({"local": "W 7:44, F 7:54, C 8:06"}, (None, 1)),
        ({"local": "W 7:30, F 7:45, C 7:56"}, (1, None)),
        ({"short": "W 7:35, F 7:45", "local": "W 5:00, F 5:10, C 5:20"}, (2, None)),
        ({"another railway": "W 7:39, V 8:20, C 9:00"}, (None, None)),
        ({"elsewhere": "W 7:39, F 7:59"}, (None, None)),
        ({"on the line": "A 8:25, C 8:45"}, (None, None)),
    ],
)
def test_a_trip_keeps_its_order_and_its_distance_beyond_the_line(others, expected):
    assert room(others) == expected


@pytest.mark.parametrize("other", ["W 7:35, C 7:55", "W 7:35, V 7:44, C 7:55"])
def test_a_local_keeps_its_distance_from_an_express_and_from_a_train_with_other_stops(other):
    local = OURS.replace("C 8:00", "F 7:50, C 8:00")
    assert room({"ours": local, "other": other}) == (2, None)


def test_an_express_is_not_moved_onto_the_times_of_a_local():
    data = feed({"ours": OURS, "local": "W 7:35, F 7:45, C 7:55"})
    case = from_feed(data, flight_at("9:15"))
    leaves = [
        times(export(data, solve(case, Parameters.operable(respect_network=on))).data)["ours", "W"]
        for on in (False, True)
    ]
    assert [departure[-7:] for _, departure in leaves] == ["7:35:00", "7:40:00"]


def test_a_bus_is_in_nobodys_way_and_a_train_that_was_left_out_is():
    assert room({"bus": "W 7:38, C 7:58"}, {"bus": {"route_id": "B"}}) == (None, None)
    assert room({"other": "C 8:06, A 8:26"}, trains="ours") == (None, 3)


def test_the_night_trains_of_the_day_before_count():
    trips = {"first": "W 0:40, C 1:00, A 1:20, K 1:50", "last": "W 24:35, C 24:55"}
    assert (None, "City Central", "first", "City Central", 55, 3) in headways(
        from_feed(feed(trips))
    )


def test_only_the_tightest_link_of_a_pair_is_written_and_none_that_two_others_imply():
    way = "X {0}:{1}, W {2}:{1}, C {3}:{1}, A {4}:{1}, K {5}:{1}"
    trips = {name: way.format(5, m, 6, 7, 8, 9) for name, m in (("a", 10), ("b", 20), ("c", 30))}
    trips["d"] = "X 5:09, F 6:00, W 7:30"
    case = from_feed(feed(trips, stops=STOPS + "X,Far,50,7,\n"))
    city = "City Central"
    assert headways(case) == [("a", city, "b", city, None, 3), ("b", city, "c", city, None, 3)]


def test_a_table_gives_links_too_and_its_trains_run_every_day():
    trips = {"ours": "City 23:00, Airport 23:20, Coast 23:50, East 0:10, Far 0:40"}
    trips["early"] = "East 0:15, Far 0:45"
    case = imported(long_table(trips), options={"from": "City", "to": "Coast"})
    assert headways(case) == [("ours", "Coast", None, "East", 23 * 60 + 55, 3)]


def crowded():
    data = feed({"ours": OURS, "ahead": "W 7:35, C 7:55"})
    return data, from_feed(data, flight_at("9:15"))


def test_the_links_bind_only_with_respect_network():
    data, case = crowded()
    bound = solve(case, Parameters.operable())
    assert times(export(data, bound).data)["ours", "W"][1] in ("7:40:00", "07:38:00")
    assert (bound.after.coverage, bound.cost.operable) == (0, True)
    for parameters in (Parameters(), Parameters.operable(respect_network=False)):
        free = solve(case, parameters)
        assert free.plan.trains == solve(replace(case, links=()), parameters).plan.trains
        assert (free.after.coverage, free.cost.operable) == (1, False)
    assert solve(case, Parameters(formulation="paper")).after.coverage == 1


def test_a_snapshot_with_such_links_says_that_it_needs_this_version():
    result = solve(crowded()[1], Parameters())
    data = snapshot_bytes(result)
    assert json.loads(unzip(data, "snapshot")["summary.json"])["format"] >= 3
    assert read_snapshot(data, "snapshot").source.links == result.source.links


@pytest.mark.parametrize(
    ("other", "move", "named"),
    [
        ("W 7:35, C 7:55", -5, "are 0 min apart, between West and City Central, at 07:35"),
        ("W 7:35, C 7:55", -3, "other and ours are 2 min apart"),
        ("W 7:35, C 7:55", -2, ""),
        ("W 7:39, C 7:59", 1, ""),
        ("W 7:35, F 7:45, C 7:55", -4, "other and ours are 1 min apart, leaving West, at 07:36"),
        ("W 7:35, F 7:45, C 7:55", -2, ""),
        ("W 7:30, C 7:56", -1, ""),
        ("W 7:30, C 7:56", -2, "are 2 min apart"),
        ("W 7:25, C 7:56", -8, "other and ours overtake on the open line"),
        ("E 9:09, K 9:25", 5, "ours and other meet where no trains meet today"),
        ("E 9:09, K 9:25", 4, ""),
        ("E 9:00, K 9:15", 5, ""),
    ],
)
def test_the_export_names_each_pair_that_comes_too_close(other, move, named):
    data = feed({"ours": OURS, "other": other})
    warning = told(export(data, result_of(from_feed(data), move)), "warning")
    assert named in warning
    assert ("bring 1 pair of trips too close" in warning) == bool(named)


def test_the_export_names_every_pair_however_many():
    trips = {f"o{h}": f"W {h}:10, C {h}:20, A {h}:30, K {h}:40" for h in range(1, 24)}
    trips |= {f"x{h}": f"W {h}:05, C {h}:15" for h in range(1, 24)}
    data = feed(trips)
    warning = told(export(data, result_of(from_feed(data), -4)), "warning")
    assert all(f"x{h} and o{h} are 1 min apart" in warning for h in range(1, 24))
    assert warning.endswith("which respect the rest of the network.")
