from dataclasses import replace

from ahsync import Parameters, solve
from ahsync.reports import (
    comparison,
)
from tests.builders import flight
from tests.shuttle import SHUTTLE, down, with_trains


def test_a_comparison_of_scenarios_says_what_differs_in_their_data_and_what_each_costs():
    flights = (*SHUTTLE.flights[:3], flight("FAR", "18:05", "Cork"))
    other = replace(with_trains(down("D9", 15), without=["D3"]), flights=flights)
    results = {"First": solve(SHUTTLE), "Second": solve(other, Parameters.operable())}
    assert comparison.data(results).frame.rows() == [
        ("Trains", "5 in all", "1 added (D9); 1 removed (D3)"),
        ("Flights", "4 in all", "1 changed (FAR)"),
    ]
    figures = {title: cells for title, *cells in comparison.figures(results).frame.rows()}
    assert (figures["Can be run"], figures["Series broken"][1]) == (
        ["No", "Yes"],
        "0",
    )
    assert comparison.data({"A": results["First"], "B": results["First"]}).frame.is_empty()
