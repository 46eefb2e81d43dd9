from dataclasses import asdict, replace

import pytest

from ahsync import Parameters, example_case, solve
from ahsync.analysis import baseline
from ahsync.analysis.cost import operable_version
from ahsync.domain.case import Link
from ahsync.reports import railway_side
from tests.builders import at, case, flight, train
from tests.shuttle import SHUTTLE, by_hand, down, with_trains


def test_an_unchanged_timetable_costs_nothing():
    costs = {name: value for name, value in asdict(by_hand().cost).items() if value}
    assert costs == {"trainsets_before": 2, "trainsets_after": 2, "series": 2, "operable": True}


def test_the_cost_counts_what_the_shift_hides():
    changed = by_hand(D1=(-6, -6, -1, 4), D2=(0, 2, 2, 2))
    assert asdict(changed.cost) == {
        "longer_journeys": 2,
        "total_journey_growth": 12,
        "largest_journey_growth": 10,
        "largest_move": 6,
        "trainsets_before": 2,
        "trainsets_after": 3,  # D1 now comes 14 minutes before U1 leaves
        "largest_gap_growth": 6,
        "series": 2,
        "broken_series": 1,
        "extra_stops": 0,
        "operable": False,
        "shorter_stops": 0,
        "largest_stop_cut": 0,
        "largest_span_loss": 0,
        "moved_meets": 0,
        "closer_pairs": 0,
    }
    assert changed.gaps.row(0) == ("A", "down", "D1", "D2", at("7:54"), 60, 66, 6)
    assert changed.faults == []
    assert {fault.rule for fault in changed.objections} == {"journey", "turnaround", "series"}


def test_a_train_that_now_runs_between_two_others_shortens_their_gap():
    today = with_trains(down("NEXT", 11))
    assert by_hand(today=today, D3=-70).gaps["first_train", "before", "after"].row(0) == (
        "D3",
        60,
        120,
    )


def test_trainsets_are_counted_at_the_turnaround_in_force_and_by_given_links():
    assert by_hand(Parameters(min_turnaround=20)).cost.trainsets_before == 3
    linked = replace(SHUTTLE, links=(Link("turnaround", "D1", "C", "U1", "C", least=5),))
    assert by_hand(today=linked, D1=10).cost.trainsets_after == 2
    assert by_hand(today=linked, D1=10).turnarounds.row(0)[:2] == ("D1", "U1")


def test_the_operable_version_keeps_what_is_stricter_and_tightens_the_rest():
    given = Parameters(window=10, min_turnaround=20, max_journey_growth=9, handover_window=0)
    wanted = Parameters.operable(window=10, min_turnaround=20, handover_window=0)
    assert operable_version(given) == wanted


def test_figures_by_heading_add_up_but_for_flights_that_both_serve():
    result = by_hand(D1=-5)
    columns = "heading", "trains", "moved_trains", "synchronizations_after", "coverage_after"
    assert result.headings.select(columns).rows() == [("down", 3, 1, 2, 2), ("up", 2, 0, 1, 1)]
    assert (result.after.synchronizations, result.after.coverage) == (3, 2)


def test_accessibility_covers_both_sides_of_the_airport():
    rows = by_hand(D1=-5).accessibility.select("station", "before", "gained").rows()
    assert rows == [("A", 1, ["Oslo"]), ("C", 1, [])]
    landing = replace(SHUTTLE, flights=(flight("IN", "8:00", "Bern", arriving=True),))
    reached = by_hand(Parameters(direction="arrivals"), landing).accessibility
    assert reached.select("station", "after").rows() == [("A", 1), ("C", 1)]


def test_a_flights_best_train_is_that_of_least_penalty():
    row = by_hand(D1=-5).transfers.row(0, named=True)
    assert (row["best_transfer_before"], row["best_transfer_after"]) == (75, (75 + 60) / 2)
    assert (row["best_penalty_before"], row["best_penalty_after"]) == (3, (3 + 6) / 2)
    assert (row["tight_before"], row["tight_after"]) == (0, 1)


def reasons(result):
    return {
        name: tuple(why) for name, *why in result.moves["train", "reason", "other_train"].rows()
    }


def test_a_move_is_traced_back_to_the_train_that_gains():
    today = with_trains(
        train("X1", "A 7:56, B (8:06), C 8:16"), train("X0", "A 7:52, B (8:02), C 8:12")
    )
    result = by_hand(Parameters(keep_series=True), today, D1=-5, X1=-4, X0=-3, D2=-5, D3=-5)
    assert reasons(result) == {
        "D1": ("flights", None),
        "X1": ("room", "D1"),
        "X0": ("room", "X1"),
        "D2": ("flights", None),
        "D3": ("series", "D2"),
    }
    row = result.moves.row(2, named=True)
    assert (row["airport_before"], row["airport_after"]) == (at("8:10"), at("8:05"))
    assert (row["origin"], row["destination"], row["gained"]) == ("A", "C", ["EARLY"])


def test_a_train_that_trades_a_connection_for_an_unserved_flight_moves_for_flights():
    flights = flight("SOON", "9:05"), flight("SHARED", "10:10")
    moves = by_hand(today=replace(SHUTTLE, flights=flights), D1=-5).moves
    assert moves["gained", "lost", "reason"].row(0) == (["SOON"], ["SHARED"], "flights")


def test_other_reasons_to_move():
    turning = Parameters(min_turnaround=15, held_times=("D2=+5",))
    assert reasons(by_hand(turning, D2=5, U2=2, U1=-2, D3=1)) == {
        "U1": ("transfers", None),
        "D2": ("held", None),
        "U2": ("turnaround", "D2"),
        "D3": (None, None),
    }


@pytest.mark.parametrize("parameters", [Parameters(window=6), Parameters.operable(window=10)])
def test_every_move_of_a_solved_plan_has_a_reason(parameters):
    result = solve(example_case("two-way"), parameters)
    assert len(result.moves) == result.after.moved_trains > 10
    assert result.moves["reason"].null_count() == 0


def test_near_misses_give_the_smallest_move_and_how_busy_that_time_is():
    columns = "flight", "move", "new_time", "train", "stations", "in_quarter", "peak"
    crowd = (flight("P1", "12:00"), flight("P2", "12:10"))
    result = by_hand(today=replace(SHUTTLE, flights=SHUTTLE.flights + crowd))
    assert result.near_misses.select(columns).rows() == [
        ("EARLY", 5, at("9:10"), "D1", ["A"], 0, 2),
        ("LATE", -10, at("12:08"), "D3", ["A"], 2, 2),
        ("FAR", None, None, None, None, None, 2),
    ]


def test_of_two_equal_moves_a_flight_takes_the_quieter_and_never_more_than_30_minutes():
    trains = [train("T1", "A 7:50, B 8:00"), train("T2", "A 9:10, B 9:20")]
    flights = [flight("MID", "10:10"), flight("BUSY", "10:00"), flight("NIGHT", "11:51")]
    misses = by_hand(today=case(trains, flights)).near_misses
    assert misses.select("flight", "move", "train").rows() == [
        ("MID", 10, "T2"),
        ("NIGHT", None, None),
    ]


def test_an_arriving_flight_misses_too():
    landing = replace(SHUTTLE, flights=(flight("IN", "9:35", arriving=True),))
    misses = by_hand(Parameters(direction="arrivals"), landing).near_misses
    assert misses.select("move", "train", "stations").rows() == [(-10, "D3", ["C"])]


def test_an_extra_stop_is_named_with_what_it_adds_and_costs():
    express = train("X", "A 16:20, B (16:30), C 16:40")
    result = solve(with_trains(express), Parameters.operable(max_extra_stops=1, window=8))
    [stop] = result.extra_stops.drop("arrival", "departure").rows()
    assert stop == ("X", "B", ["FAR"], ["FAR"], [], [], ["Cork"], 7, 7)
    assert result.synchronizations.filter(train="X")["minute_before", "after"].rows() == [(None, 1)]
    assert result.timetable.filter(train="X")["stop"].all()
    assert result.changes.filter(train="X", event="pass").is_empty()
    assert (reasons(result)["X"], result.cost.extra_stops) == (("extra stop", None), 1)


def test_an_extra_stop_tells_arriving_flights_from_departing_ones():
    case = with_trains(train("X", "A 16:20, B (16:30), C 16:40"))
    case = replace(case, flights=(*case.flights, flight("IN", "15:20", arriving=True)))
    result = solve(case, Parameters.operable(max_extra_stops=1, window=8))
    assert result.extra_stops["flights", "arriving_flights"].rows() == [(["FAR"], ["IN"])]
    [sentence] = (line for line in railway_side.costs(result) if "now stops" in line)
    assert "1 departing flight (FAR)" in sentence
    assert "1 arriving flight (IN)" in sentence


def test_ties_are_listed_as_given_or_inferred_and_a_series_once_for_each_interval():
    linked = replace(SHUTTLE, links=(Link("connection", "D3", "C", time=at("10:30"), least=4),))
    rows = baseline.ties(linked, Parameters(min_turnaround=15, keep_series=True))
    assert rows.select("kind", "given", "from_train", "to_train", "minutes", "least").rows() == [
        ("connection", True, "D3", None, 8, 4),
        ("turnaround", False, "D1", "U1", 18, 15),
        ("turnaround", False, "D2", "U2", 18, 15),
        ("turnaround", False, "U1", "D3", 58, 15),
        ("series", False, "D1", "D2", 60, 60),
        ("series", False, "U1", "U2", 60, 60),
        ("series", False, "D2", "D3", 60, 60),
    ]
