from dataclasses import replace

import pytest

from ahsync import Comparison, Parameters, compare, example_case, solve
from ahsync.domain.case import StopCount
from ahsync.reports import (
    comparison,
    demand_words,
    passenger_side,
    plans,
    summary,
    verdict,
)
from tests.builders import flight
from tests.shuttle import SHUTTLE, by_hand, with_trains

ONE_FLIGHT = replace(SHUTTLE, flights=SHUTTLE.flights[1:2])


def test_the_headline_says_what_is_done_whether_it_is_worth_it_and_whether_it_can_be_run():
    assert verdict.headline(by_hand(D1=(-5, -5, 0, 4))) == (
        "Not worth doing: moving 1 train adds 1 connection and serves 1 more flight, but costs "
        "passengers 14 hours a day. It cannot be run."
    )


@pytest.mark.parametrize(
    ("travellers", "start"),
    [
        (1000, "Moving 1 train saves passengers 13 hours a day (8.9–20)"),
        (0, "Little to gain: moving 1"),
    ],
)
def test_a_plan_that_saves_time_leads_with_that(travellers, start):
    settings = Parameters(travellers_per_flight=travellers, riders_per_train=0)
    assert verdict.headline(by_hand(settings, ONE_FLIGHT, D2=-5)).startswith(start)


def test_no_move_is_an_answer_only_with_proof():
    result = solve(SHUTTLE, Parameters.operable(priority="passengers"))
    assert verdict.headline(result) == "No move is worth making."
    assert "For the railway" not in verdict.details(result)
    stopped = solve(SHUTTLE, cancelled=lambda: True)
    assert verdict.headline(stopped).startswith("No better timetable than today's has been found")


def test_the_glance_has_the_same_figures_for_each_plan():
    both = {"A": solve(SHUTTLE), "B": solve(SHUTTLE, Parameters.operable(priority="passengers"))}
    assert verdict.glance(both).frame.rows() == [
        ("Connections", "5 (+3)", "2"),
        ("Flights served, of 4", "3 (+2)", "1"),
        ("Passengers' hours a day", "74 lost (36–151)", "0"),
        ("New travellers", "+3", "0"),
        ("Trains moved", "4", "0"),
        ("Can be run", "No", "Yes"),
        ("Optimum proven", "Yes", "Among whole-train moves"),
    ]


COUNTED = example_case("counted")
FOR_PASSENGERS = Parameters.operable(priority="passengers", travellers_per_flight=20)


@pytest.fixture(scope="module")
def on_counts():
    return solve(COUNTED, FOR_PASSENGERS)


def test_a_plan_on_counts_is_worth_doing_with_its_range_and_says_what_it_rests_on(on_counts):
    assert verdict.headline(on_counts).startswith(
        "Worth doing: moving 10 trains saves passengers 67 hours a day (50–74)"
    )
    assert verdict.caveats(on_counts) == []
    assert demand_words.basis(COUNTED, FOR_PASSENGERS) == (
        "Counted: 20 travellers a flight, riders."
    )
    told = " ".join(passenger_side.time_saved(on_counts))
    assert "The line wins 80 new travellers a day." in told
    assert "That rests on counts for every train" in told
    assert "among plans that move trains whole" in summary.certainty(on_counts)


@pytest.mark.parametrize(
    ("parts", "settings", "start", "end"),
    [
        ({}, {"move_price": 500}, "Little to gain", "That does not cover its price."),
        ({}, {"travellers_per_flight": 21}, "Too early to say", "more flights."),
        (
            {"riders": ()},
            {"riders_per_train": 100},
            "It depends",
            "With 200 other riders a train, the gain is gone.",
        ),
    ],
)
def test_the_same_plan_is_not_worth_doing_and_the_headline_says_why(
    on_counts, parts, settings, start, end
):
    today, plan = (replace(case, **parts) for case in (on_counts.today, on_counts.plan))
    judged = Comparison(today, plan, replace(FOR_PASSENGERS, **settings))
    assert judged.passenger_time.net_minutes_saved > 0
    assert verdict.headline(judged).startswith(f"{start}: moving 10 trains saves passengers")
    assert verdict.headline(judged).endswith(end)


@pytest.mark.parametrize(
    ("parts", "caveat"),
    [
        (
            {"riders": tuple(StopCount(run.name, "B", 0, 5) for run in SHUTTLE.trains)},
            "The counts allow at most 6.2 travellers a flight, not 15.",
        ),
        ({"travellers_on_line": 0.62}, "The line holds only 62% of the counted airport trips."),
        ({"trips_left_out": 12}, "The line leaves out 12 trains to the airport."),
    ],
)
def test_doubts_about_the_demand_stand_beside_the_verdict(parts, caveat):
    result = by_hand(today=replace(SHUTTLE, **parts), D2=-5)
    assert verdict.caveats(result) == [caveat]


def test_a_plan_beside_the_one_for_passengers_is_named_if_it_is_better_for_them():
    demand = {"travellers_per_flight": 35, "riders_per_train": 50, "window": 10}
    whole = solve(example_case("tiny"), Parameters.operable(priority="passengers", **demand))
    worse = replace(whole, plan=whole.today)
    assert list(verdict.better_for_passengers({"Whole": whole, "Other": worse})) == []
    rival = Comparison(whole.today, whole.plan, Parameters.operable(**demand))
    (told,) = verdict.better_for_passengers({"Whole": worse, "Other": rival})
    assert told.startswith("“Other” does better for passengers, by ")


def test_a_draft_that_drops_trains_or_moves_flights_has_a_verdict():
    dropped = compare(SHUTTLE, with_trains(without=["D3"]))
    assert verdict.headline(dropped).startswith(
        "Not worth doing: dropping 1 train costs passengers"
    )
    flights = (*SHUTTLE.flights[:3], flight("FAR", "11:20", "Cork"))
    later = compare(SHUTTLE, replace(SHUTTLE, flights=flights))
    assert "changing 1 flight saves passengers" in verdict.headline(later)


def test_nothing_is_called_best_beyond_its_held_times():
    result = solve(SHUTTLE, Parameters.operable(held_times=("U2=+0",)))
    text = summary.certainty(result)
    assert text.startswith("Proven best under the operable rules, only around the held times of U2")
    assert "a better timetable may exist" in text
    assert ("Optimum proven", "Around its held times") in comparison.figures(
        {"Held": result}
    ).frame.rows()


def test_only_a_gain_that_can_be_run_is_called_worth_doing():
    busy = Parameters.operable(priority="passengers", travellers_per_flight=500, riders_per_train=0)
    result = solve(example_case("tiny"), busy)
    assert verdict.headline(result).startswith("Worth doing: moving")
    assert "Worth doing" not in verdict.headline(solve(SHUTTLE, Parameters(riders_per_train=0)))


def test_a_plan_under_loosened_rules_is_not_titled_as_one_that_can_be_run():
    assert (
        plans.title("operable", Parameters.operable(max_gap_growth=2)) == "Most a railway can run"
    )
    assert "looser" in plans.title("operable", Parameters.operable(keep_series=False))
