"""A pair of trains that comes closer than the headway is a cost, even where a rule allows it."""

from ahsync.analysis.closeness import CloserPair, closer_pairs
from ahsync.domain.parameters import Parameters
from ahsync.reports.railway_side import costs
from ahsync.solving.solve import solve
from tests.exchange.samples import imported, long_table, result_of

OVERTAKING = {
    "slow": "City 8:00, Airport 8:35, Coast 8:55",
    "fast": "City 8:08, Airport 8:32, Coast 8:50",
}


def test_only_a_gap_that_shrinks_to_under_the_headway_counts():
    def pairs(trips, moves):
        result = result_of(imported(long_table(trips)), moves)
        return closer_pairs(result.today, result.plan, Parameters())

    assert pairs(OVERTAKING, {"fast": 2}) == [CloserPair(1, 514, "fast", "slow", "Airport", 3)]
    assert pairs(OVERTAKING, {"fast": -2}) == []
    close = {"a": "City 8:00, Airport 8:20", "b": "City 8:01, Airport 8:21"}
    assert pairs(close, {"a": 5, "b": 5}) == pairs(close, {"b": 1}) == []


def test_an_operable_plan_lists_a_pair_that_overtakes_today():
    flights = "flight,departure,destination\nXA1,09:34,Lisbon\nXA2,10:33,Oslo\n"
    result = solve(imported(long_table(OVERTAKING), flights), Parameters.operable())
    assert (result.cost.operable, result.cost.closer_pairs) == (True, 1)
    assert "fast and slow at Airport: 1 min apart at 08:33, and 3 min today" in "".join(
        costs(result)
    )
