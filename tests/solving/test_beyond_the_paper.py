"""For each item beyond the paper, a case whose answer can be worked out by hand."""

from dataclasses import replace

import pytest

from ahsync.domain.case import Station
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from tests.builders import at, case, flight, train

FEEDER = train("feeder", "A 8:00, B 8:30-8:32, C 9:00")
EXPRESS = train("express", "A 7:55, B (8:25), C 8:50")
# The feeder reaches these by arriving at 8:20 or before, and that one from 8:40 on.
EARLY = [flight("E1", "9:20"), flight("E2", "9:20")]
LATE = flight("L1", "10:40", weight=300)


def served(result):
    return result.flights.filter(result.flights["after"] > 0)["flight"].to_list()


def moved(result):
    return result.shifts.filter("moved")["train"].to_list()


def test_one_full_flight_outweighs_two_small_ones():
    line = case([FEEDER], [*EARLY, LATE])
    assert served(solve(line)) == ["E1", "E2"]
    weighted = solve(line, Parameters(weighted=True))
    assert served(weighted) == ["L1"]
    assert (weighted.after.synchronizations, weighted.after.weighted_synchronizations) == (1, 300)


def test_the_one_good_minute_goes_to_the_train_from_the_heavier_origin():
    stations = [Station("O", weight=5), "A", "B", "C"]
    far = train("far", "O 7:30, A 8:04-8:05, B 8:35-8:37, C 9:05")
    line = case([FEEDER, far], [flight("F1", "9:32")], stations)
    exact = Parameters(min_transfer=60, max_transfer=60)
    assert solve(line, exact).connections["train"].to_list() == ["feeder"]
    assert solve(line, replace(exact, weighted=True)).connections["train"].to_list() == ["far"]


def test_direction_chooses_between_departing_and_arriving_flights():
    landing = flight("IN", "7:55", arriving=True)  # needs the train to leave from 8:40 on
    line = case([FEEDER], [*EARLY, landing])
    assert served(solve(line)) == ["E1", "E2"]
    arrivals = solve(line, Parameters(direction="arrivals"))
    assert (arrivals.after.synchronizations, arrivals.after.arrival_synchronizations) == (0, 1)
    assert arrivals.accessibility.filter(direction="arrivals").row(0)[1:4] == ("C", 0, 1)


def test_a_long_stop_serves_both_directions():
    patient = train("feeder", "A 8:00, B 8:30-8:32, C 9:00", dwell_slack=18)
    line = case([patient], [*EARLY, flight("IN", "7:55", arriving=True)])
    call = solve(line, Parameters(direction="both")).plan.trains[0].calls[1]
    assert (call.arrival, call.departure) == (at("8:20"), at("8:40"))


def test_each_transfer_station_has_its_own_flights_and_range():
    stations = ["A", "B", Station("C", min_transfer=20, max_transfer=30)]
    flights = [flight("B1", "9:25"), flight("C1", "9:24", station="C")]
    # Only 8:24 and 8:25 at B serve both, with penalties of 5.8 + 1.5 and 6.0 + 1.2.
    result = solve(case([FEEDER], flights, stations))
    assert sorted(result.connections["transfer_after"]) == [29, 60]


def test_a_robust_plan_gives_up_two_fragile_connections_for_a_safe_one():
    edge = [flight("E1", "9:15"), flight("E2", "9:15")]
    line, late = case([FEEDER], [*edge, LATE]), Parameters(train_delay=3)
    paper, robust = solve(line, late), solve(line, replace(late, robust=True))
    # With no minute to spare, a connection holds only if the train is on time: 1 / (1 + 3).
    assert paper.after.expected_synchronizations == pytest.approx(2 * 0.25)
    assert served(robust) == ["L1"]
    assert robust.after.expected_synchronizations == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize(
    ("limit", "gain"),
    [
        ({}, 1),
        ({"locked_trains": ("express",)}, 0),
        ({"max_moved_trains": 1}, 0),
        ({"max_moved_trains": 2}, 1),
        ({"max_total_shift": 5}, 0),
        ({"max_total_shift": 6}, 1),
    ],
)
def test_a_gain_that_needs_two_trains_and_six_minutes(limit, gain):
    line = case([FEEDER, EXPRESS], [flight("F1", "9:26")])
    result = solve(line, Parameters(window=8, **limit))
    assert result.proven
    assert result.after.synchronizations == gain
    assert moved(result) == ["feeder", "express"] * gain


@pytest.mark.parametrize(
    ("limit", "gain"),
    [
        ({}, 1),
        ({"keep_order": True}, 0),
        ({"respect_tracks": True}, 0),
        ({"max_journey_growth": 3}, 0),
        ({"max_journey_growth": 4}, 1),
    ],
)
def test_a_gain_that_needs_a_new_overtake_and_four_more_minutes(limit, gain):
    waiting = train("feeder", "A 8:10, B 8:40-8:42, C 9:12", dwell_slack=8)
    fixed = train("express", "A 8:05, B (8:30), C 8:55", window=0)
    line = case([waiting, fixed], [flight("F1", "9:27")], ["A", Station("B", tracks=1), "C"])
    assert solve(line, Parameters(**limit)).after.synchronizations == gain


def test_today_s_excess_over_the_tracks_is_tolerated():
    waiting = train("feeder", "A 7:55, B 8:25-8:35, C 9:05")
    fixed = train("express", "A 8:05, B (8:30), C 8:55", window=0)
    line = case([waiting, fixed], [flight("F1", "9:24")], ["A", Station("B", tracks=1), "C"])
    assert solve(line, Parameters(window=4, respect_tracks=True)).after.synchronizations == 1


def test_flights_served_today_or_chosen_stay_served():
    line = case([FEEDER], [*EARLY, flight("NOW", "10:28"), LATE])
    assert served(solve(line)) == ["E1", "E2"]
    assert served(solve(line, Parameters(keep_covered=True))) == ["NOW", "L1"]
    assert "L1" in served(solve(line, Parameters(keep_flights=("L1",))))


@pytest.mark.parametrize(
    ("demand", "reason"),
    [
        ({"keep_flights": ("FAR",)}, "FAR at 15:00 cannot be served: no train can reach"),
        ({"keep_flights": ("E1", "E2", "L1")}, "E. at 09:20 together with flight L1 at 10:40"),
        (
            {"keep_flights": ("L1",), "max_moved_trains": 0},
            "L1 at 10:40.*loosen .*max_moved_trains",
        ),
        ({"min_coverage": 3}, "No timetable serves 3 flights in all"),
        ({"min_coverage": 4}, "only 3 are within any train's reach"),
        ({"keep_flights": ("XX",)}, "no flight 'XX'"),
        ({"locked_trains": ("XX",)}, "no train 'XX'"),
        ({"direction": "both"}, "no arriving flights"),
        ({"respect_tracks": True}, "no station has a number of tracks"),
    ],
)
def test_a_demand_that_cannot_be_met_is_named_with_its_reason(demand, reason):
    with pytest.raises(InputError, match=reason):
        solve(case([FEEDER], [*EARLY, LATE, flight("FAR", "15:00")]), Parameters(**demand))


def test_a_solve_stopped_before_a_demand_is_met_says_so():
    with pytest.raises(InputError, match="stopped before"):
        solve(case([FEEDER], [LATE]), Parameters(keep_flights=("L1",)), cancelled=lambda: True)
