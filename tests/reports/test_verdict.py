from dataclasses import replace

import pytest

from ahsync import Comparison, Parameters, compare, example_case, solve
from ahsync.domain.case import StopCount
from ahsync.reports import (
    case_tables,
    comparison,
    demand_words,
    passenger_side,
    plans,
    railway_side,
    railway_tables,
    rules,
    summary,
    verdict,
    words,
)
from tests.builders import flight, train
from tests.shuttle import SHUTTLE, by_hand, down, with_trains

ONE_FLIGHT = replace(SHUTTLE, flights=SHUTTLE.flights[1:2])
STRETCHED = {"D1": (-6, -6, -1, 4), "D2": (0, 2, 2, 2)}


def costs(result):
    return list(railway_side.costs(result))


def service(result):
    return list(passenger_side.service(result, "departures"))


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


def test_the_hours_come_with_the_assumed_demand_and_where_they_break_even():
    assert list(passenger_side.time_saved(by_hand(today=ONE_FLIGHT, D2=-5))) == [
        "Airport travellers save 12 minutes a day, or 0.28 min for the average traveller. That "
        "rests on an assumed 15 travellers a flight, assumed origins and assumed times of showing "
        "up.",
        "Other riders lose 1.4 hours a day. That rests on an assumed 200 riders a train and an "
        "assumed 70% who time their train.",
        "With each assumption in turn at its low and its high value, all passengers lose 2.6 hours "
        "a day at worst, and lose 30 minutes at best. The assumption that matters most is “Other "
        "riders per train”.",
        "The plan breaks even at 29 other riders a train.",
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


def test_todays_loss_is_told_before_any_plan():
    assert passenger_side.time_lost_today(COUNTED, FOR_PASSENGERS) == (
        "Airport travellers lose 3,848 hours a day, and 1,435 have no usable train."
    )


def test_a_net_figure_does_not_hide_a_loss():
    told = service(by_hand(D1=-10, U1=16))
    assert "Connections go from 2 to 1: 1 gained and 2 lost." in told
    assert "Flights served stay at 1: 1 gained and 1 lost." in told


def test_what_does_not_change_is_not_mentioned():
    assert service(by_hand(today=ONE_FLIGHT, D2=-5)) == [
        "Connections go from 2 to 3.",
        "Today, trains serve 1 of 1 flight.",
        "Connections with under 3 min to spare go from 0 to 1.",
    ]


def test_flights_beyond_reach_are_told():
    assert "no train can be moved far enough for 1 of the rest" in service(solve(SHUTTLE))[1]


def test_a_timetable_with_no_connection_has_a_verdict():
    result = by_hand(today=replace(SHUTTLE, flights=SHUTTLE.flights[3:]))
    assert verdict.headline(result).startswith("No ")
    assert service(result)[0].startswith("Today, trains serve 0 of 1 flight")


def test_the_railway_is_told_each_cost_and_the_largest_move_first():
    assert costs(by_hand(**STRETCHED)) == [
        "It moves 2 of 5 trains. The largest move of any time is 6 min.",
        "The journey gets longer for 2 trains: by 12 min in total, and 10 at most.",
        "The trainsets needed go from 2 to 3, with turnarounds of 15 min.",
        "The gap in service that grows most goes from 60 to 66 min: at A towards C, "
        "after train D1 at 07:54.",
        "It breaks 1 of 2 clock-face series.",
    ]


def test_the_operable_rules_say_why_they_reject_and_the_way_to_a_plan_they_accept():
    assert rules.operability(by_hand()).startswith("A railway can run this timetable")
    assert rules.operability(by_hand(**STRETCHED)) == (
        "A railway could not run this timetable, because it has 2 intervals of a "
        "clock-face series broken, 1 journey longer by over 3 min and 1 turnaround broken. "
        "For one that it can run, solve under the operable rules."
    )
    loosened = by_hand(Parameters.operable(keep_series=False), D1=-5)
    assert rules.operability(loosened).endswith("do not loosen these: keep clock-face series.")
    assert "Undo what breaks them" in rules.operability(by_hand(Parameters.operable(), D1=-5))


@pytest.mark.parametrize(
    ("entry", "text"),
    [
        ("G1=+0", "train G1 runs as today"),
        ("G1=-5", "train G1 runs 5 min earlier than today"),
        ("G1=+5/+5/+7/+7", "train G1 runs 5 to 7 min later than today"),
        ("G1=-2/+0/+0/+3", "train G1 runs between 2 min earlier and 3 min later than today"),
        ("a=b=08:35", "train a=b is at the airport at 08:35"),
    ],
)
def test_held_times_are_written_in_words(entry, text):
    assert words.write_parameter(Parameters(held_times=(entry,)), "held_times") == text


def test_the_rules_kept_are_named_and_so_are_the_others():
    kept, free = rules.rules_kept(SHUTTLE, Parameters(min_turnaround=20)).split("Not required")
    for rule in ("up to 15 minutes either way", "single track", "turnarounds (at least 20 min)"):
        assert rule in kept
    assert ("series" in free, "series" in kept, "turnarounds" in free) == (True, False, False)
    assert "Not required" not in rules.rules_kept(SHUTTLE, Parameters.operable())


def test_nothing_is_called_best_beyond_its_held_times():
    result = solve(SHUTTLE, Parameters.operable(held_times=("U2=+0",)))
    text = summary.certainty(result)
    assert text.startswith("Proven best under the operable rules, only around the held times of U2")
    assert "a better timetable may exist" in text
    assert ("Optimum proven", "Around its held times") in comparison.figures(
        {"Held": result}
    ).frame.rows()


def test_a_moved_train_is_one_row_that_says_why():
    today = with_trains(train("X1", "A 7:56, B (8:06), C 8:16"))
    moves = railway_tables.moves(by_hand(today=today, D1=(-5, -5, -3, -3), X1=-4))
    its_times = "08:00 → 07:55", "08:10 → 08:05", "08:22 → 08:19"
    assert moves.compact.frame.drop("Hours saved").rows() == [
        ("X1", "A", "C", "−4", "To make room for D1", "07:56 → 07:52", None, "08:16 → 08:12", 0),
        ("D1", "A", "C", "−5 to −3", "For EARLY", *its_times, 2),
    ]


def test_one_conflict_is_one_row_however_long_it_lasts():
    comparison = compare(SHUTTLE, with_trains(down("TWIN", 8)))
    [(time, station, message)] = railway_tables.faults(comparison).shown.rows()
    assert (time, station) == ("08:00", "A")
    assert message.endswith("It also breaks at 1 later place.")
    assert rules.broken(comparison).endswith("it has 1 pair of trains too close.")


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


def test_no_figure_of_delays_is_shown_without_delays():
    assert words.asked_for(SHUTTLE, Parameters(robust=True)) == []
    assert not words.has_delays(replace(SHUTTLE, train_delays=(0, -2)), Parameters())
    late = replace(SHUTTLE, train_delays=(0, 4))
    assert words.asked_for(late, Parameters(robust=True)) == ["expected_synchronizations"]


def test_ties_are_marked_and_single_track_is_shown():
    ties = case_tables.ties(SHUTTLE, Parameters.operable()).frame
    assert set(ties["Kind", "Source"].rows()) == {
        (kind, "inferred") for kind in ("turnaround", "series", "gap in service", "service day")
    }


@pytest.mark.parametrize(
    ("title", "synthetic", "name"),
    [
        ("NJ Transit, both ways", False, "nj-transit-both-ways-report.html"),
        ("../正定 <b>", True, "正定-b-synthetic-report.html"),
        ("***", False, "ahsync-report.html"),
    ],
)
def test_a_download_is_named_after_its_case(title, synthetic, name):
    assert words.download_name(title, "report.html", synthetic) == name


def test_a_train_that_moves_only_on_its_way_says_so():
    today = with_trains(train("X1", "A 12:00, B (12:10), C 12:20", 5))
    [why] = railway_tables.moves(by_hand(today=today, X1=(0, 2, 2, 0))).frame["Why it moves"]
    assert why.endswith("; moves only on its way, by up to 2 min")


def test_a_draft_with_other_flights_says_so():
    flights = (SHUTTLE.flights[0], flight("LATE", "12:30", "Nice"), flight("NEW", "20:00"))
    draft = compare(SHUTTLE, replace(SHUTTLE, flights=flights))
    assert "Connections go from 2 to 0." in service(draft)
    assert service(draft)[0].startswith("The flights differ too (1 added, 2 dropped and 1 changed)")


def test_unserved_arrivals_are_not_counted_among_departures():
    landing = replace(flight("IN", "3:00"), arriving=True)
    assert summary.near_misses(
        by_hand(today=replace(SHUTTLE, flights=(*SHUTTLE.flights, landing)))
    ) == (
        "Of 3 unserved departing flights, 2 would connect with a move of up to 30 min. "
        "Of 1 unserved arriving flight, none would connect with a move of up to 30 min."
    )


def test_trainsets_that_a_long_turnaround_hides_are_told():
    trainsets = " ".join(costs(by_hand(Parameters.operable(min_turnaround=20), D1=5)))
    assert "If trains can turn in 15 min, today needs 2 trainsets and this timetable 3" in trainsets
    assert "If trains" not in " ".join(costs(by_hand(Parameters.operable(), D1=5)))


def test_trainsets_are_no_fleet_where_trains_come_from_beyond_the_line():
    line = with_trains(replace(down("X", 12), comes_from="Beyond"))
    assert (
        "beyond the line counts as one, and there are 1"
        in costs(by_hand(today=line, **STRETCHED))[2]
    )
    kept = rules.rules_kept(line, Parameters(window=4, handover_window=60))
    assert "handovers (up to 2 minutes either way)" in kept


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
