"""Changes of train that a timetable implies are kept by the operable rules, and can be dropped."""

import subprocess
import sys
from dataclasses import replace

import pytest

from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.links import link_cells
from ahsync.storage.case.writer import case_files
from ahsync.storage.results import read_snapshot, snapshot_bytes, write_result
from tests.exchange.samples import feed, from_feed, imported, long_table
from tests.exchange.test_one_train import flight_at
from tests.tables.samples import told

OURS = "C 8:00, M 8:10, A 8:20, K 8:50"
SHUTTLE = "V 7:50, M 8:05"
ROUTES = "route_id,route_short_name,route_type\nR,Red,2\nL,Lake,2\nB,Bus,700\n"


def case_with(others, route="L", ours=None, **files):
    listed = {name: {"route_id": route} for name in others}
    data = feed((ours or {"ours": OURS}) | others, listed, routes=ROUTES, **files)
    return from_feed(data, flight_at("9:15"))


def assumed(case):
    return [link_cells(link)[1:7] for link in case.links if link.assumed]


@pytest.mark.parametrize(
    ("others", "expected"),
    [
        ({"in": SHUTTLE}, [(None, "Mill", "ours", "Mill", "08:05", 3)]),
        ({"in": "V 7:50, M 8:08"}, [(None, "Mill", "ours", "Mill", "08:08", 2)]),
        ({"in": "V 7:50, M 8:00"}, [(None, "Mill", "ours", "Mill", "08:00", 3)]),
        ({"out": "M 8:16, V 8:30"}, [("ours", "Mill", None, "Mill", "08:16", 3)]),
        ({"onward": "K 8:55, E 9:10"}, [("ours", "Coast", None, "Coast", "08:55", 3)]),
        ({"too early": "V 7:40, M 7:59"}, []),
        ({"too late": "V 7:50, M 8:09"}, []),
        ({"out": "M 8:16, V 8:30", "soon after": "M 8:36, V 8:50"}, []),
        ({"back": "M 8:15, C 8:25"}, []),
        ({"same way": "C 7:55, M 8:05"}, []),
    ],
)
def test_a_short_change_with_no_train_soon_after_is_assumed(others, expected):
    assert assumed(case_with(others)) == expected


def test_a_bus_is_no_train_and_a_shuttle_may_have_our_route_or_be_in_a_table():
    assert not assumed(case_with({"in": SHUTTLE}, route="B"))
    assert len(assumed(case_with({"in": SHUTTLE}, route="R"))) == 1
    table = long_table({"a": "City 8:00, Mill 8:10, Airport 8:20", "b": "Lake 7:50, Mill 8:05"})
    assert len(assumed(imported(table, options={"from": "City", "to": "Airport"}))) == 1
    beyond = long_table({"a": "City 8:00, Airport 8:20, Far 8:40", "b": "Far 8:45, Lake 9:00"})
    assert not assumed(imported(beyond, options={"from": "City", "to": "Airport"}))


@pytest.mark.parametrize(("meetings", "links"), [(1, 0), (4, 4)])
def test_two_routes_that_cross_must_meet_regularly(meetings, links):
    hours = range(8, 12)
    ours = {f"r{h}": f"C {h}:00, M {h}:10, A {h}:20, K {h}:50" for h in hours}
    minutes = [60 * h + (5 if k < meetings else 35) for k, h in enumerate(hours)]
    crossing = {f"x{m}": f"V {clock(m - 15)}, M {clock(m)}, E {clock(m + 40)}" for m in minutes}
    assert len(assumed(case_with(crossing, ours=ours))) == links


@pytest.mark.parametrize(
    ("rule", "least"),
    [("M,M,2,240,,", [4]), ("M,M,2,360,,", []), ("M,M,3,,,", []), ("M,M,1,,in,ours", [])],
)
def test_what_the_feed_states_of_a_change_comes_first(rule, least):
    header = "from_stop_id,to_stop_id,transfer_type,min_transfer_time,from_trip_id,to_trip_id\n"
    case = case_with({"in": SHUTTLE}, transfers=header + rule)
    assert [row[-1] for row in assumed(case)] == least


def leaves_mill(case, parameters):
    return clock(solve(case, parameters).plan.trains[0].departure_from("Mill"))


def test_only_the_operable_rules_keep_it_and_it_can_be_dropped():
    case = case_with({"in": SHUTTLE})
    assert "keep 1 change between trains" in told(case, "assumed")
    assert leaves_mill(case, Parameters.operable()) == "08:10"
    assert leaves_mill(case, Parameters.operable(respect_network=False)) == "08:05"
    assert solve(case, Parameters(formulation="paper")).after.coverage == 1
    assert not solve(case, Parameters.operable(respect_network=False)).cost.operable
    files = case_files(case)
    assert read_case_files(files) == case
    del files["assumed_links.csv"]
    assert leaves_mill(read_case_files(files), Parameters.operable()) == "08:05"


def test_a_snapshot_keeps_them_and_only_connections_can_be_assumed():
    case = case_with({"in": SHUTTLE})
    data = snapshot_bytes(solve(case, Parameters.operable()))
    assert read_snapshot(data, "snapshot").source.links == case.links
    turning = replace(case, links=(replace(case.links[-1], kind="turnaround"),))
    with pytest.raises(InputError, match=r"assumed_links\.csv, row 2: A turnaround cannot be"):
        read_case_files(case_files(turning))


@pytest.mark.parametrize("parameters", [Parameters(), Parameters.operable()])
def test_the_independent_checker_accepts_a_plan_with_or_without_them(shared, tmp_path, parameters):
    write_result(solve(case_with({"in": SHUTTLE}), parameters), tmp_path / "result")
    command = [sys.executable, shared / "check_result.py", tmp_path / "result"]
    assert subprocess.run(command, check=False).returncode == 0
