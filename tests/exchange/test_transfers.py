"""transfers.txt, as the GTFS reference defines it."""

import pytest

from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from tests.exchange.samples import STOPS, feed, from_feed, result_of
from tests.exchange.test_gtfs_export import export
from tests.exchange.test_one_train import flight_at
from tests.tables.samples import told

PLATFORMS = STOPS + "".join(f"P{k},Mill {k},50,8.2,M\n" for k in (1, 2, 3))
HEADER = (
    "from_stop_id,to_stop_id,from_route_id,to_route_id,from_trip_id,to_trip_id,"
    "transfer_type,min_transfer_time\n"
)
ROUTES = "route_id,route_short_name,route_type\nR,Red,2\nB,Blue,2\n"


def with_rules(*rules, leaves="7:18"):
    trips = {"ours": "C 7:00, P1 7:10, A 7:20, K 7:50", "branch": f"P2 {leaves}, V 8:00"}
    files = {"stops": PLATFORMS, "routes": ROUTES, "transfers": HEADER + "\n".join(rules)}
    return feed(trips, {"branch": {"route_id": "B"}}, **files)


def least(*rules, **trips):
    links = from_feed(with_rules(*rules, **trips)).links
    return [link.least for link in links if not link.assumed]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (["P1,P2,,,ours,branch,1,", "P1,P2,,,,,2,420", "P3,P2,,,,,2,60"], [7]),
        (["P1,P2,,,ours,branch,1,", "M,M,,,,,2,60", "P1,P2,,,,,2,300"], [5]),
        (["P1,P2,,,ours,branch,1,", "M,M,,,,,2,420", "P1,P2,,,,,2,120"], [2]),
        (["P3,P2,R,B,,,2,60"], []),
        (["M,M,R,B,,,2,60"], [1]),
        (["P1,P2,,,,,1,", "P1,P2,,,ours,,2,420"], [7]),
        (["P1,P2,R,B,,,2,420", "P1,P2,,,,branch,2,120"], [2]),
        (["P1,P2,R,,,,2,420", "P1,P2,R,B,,,2,120"], [2]),
        (["P1,P2,,,ours,,2,420", "P1,P2,,B,ours,,2,120"], [2]),
        (["P1,P2,,B,ours,,2,420", "P1,P2,,,ours,branch,2,0"], [0]),
        (["P1,P2,R,B,,,2,60", "P1,P2,,,ours,,3,"], []),
        (["P1,P2,R,B,,,3,", "P1,P2,,,ours,,2,60"], [1]),
        (["P1,P2,R,B,,,2,60", "P1,P2,,,ours,,2,600"], []),
        (["P1,P2,R,B,,,0,"], [0]),
        (["P1,P2,B,R,,,2,60"], []),
        (["P1,P2,,,,,2,60"], []),
    ],
)
def test_the_most_specific_rule_between_two_platforms_applies(rules, expected):
    assert least(*rules) == expected


def test_a_transfer_between_routes_is_a_link_if_it_works_within_15_minutes():
    rule = "P1,P2,R,B,,,2,120"
    assert [least(rule, leaves=t) for t in ("7:11", "7:12", "7:25", "7:26")] == [[], [2], [2], []]


def test_a_plan_keeps_it_and_the_export_names_one_that_does_not():
    data = with_rules("P1,P2,R,B,,,2,360")
    case = from_feed(data, flight_at("9:30"))
    result = solve(case, Parameters())
    assert result.plan.trains[0].arrival_at("Mill") <= 432
    assert "keeps 1 of the 1 block links and transfers" in told(export(data, result))
    assert not told(export(data, result_of(case, 2)), "warning")
    warning = told(export(data, result_of(case, 3)), "warning")
    assert "branch leaves Mill 1 min too early for the transfer from ours" in warning
