import random
from dataclasses import replace

import pytest

from ahsync import Comparison, Parameters, compare
from ahsync.analysis.passenger_hours import demand_today, travellers_today
from ahsync.demand.evidence import too_many_travellers
from ahsync.domain.case import ShowUp, Station, StopCount
from ahsync.rules.runs import retimed
from tests import brute_force, brute_force_passengers
from tests.builders import case, flight, train
from tests.shuttle import moved
from tests.solving.railways import random_railway, with_demand

# Everybody wants to be at B by 9:00. Today's train leaves A at 8:00, and takes 20 minutes.
ONE_DEADLINE = Parameters(travellers_per_flight=10, show_up_spread=0)
# Nobody times their train, and every traveller takes one, whatever the wait.
PLAIN = replace(ONE_DEADLINE, timed_share=0, elastic_demand=False)
TODAY = case(
    [train("T1", "A 8:00, B 8:20-8:21, C 8:40"), train("T2", "A 9:00, B 9:20-9:21, C 9:40")],
    [flight("F", "10:00")],
)
COUNTS = tuple(
    StopCount(name, station, on, off)
    for name, each in (("T1", 1), ("T2", 10))
    for station, on, off in (("A", 30 * each, 0), ("B", 6 * each, 12 * each), ("C", 0, 24 * each))
)
COUNTED = replace(TODAY, riders=COUNTS)


def counted(parameters, today=TODAY, **moves):
    return Comparison(today, moved(today, **moves), parameters)


def test_a_later_train_saves_its_travellers_and_costs_those_who_wait_for_the_next():
    count = counted(PLAIN, T1=10)
    time, lost = count.passenger_time, 200 * 10**2 / (2 * 60)
    assert (time.airport_minutes_before, time.airport_minutes_saved) == (400, 100)
    assert (time.minutes_per_traveller_before, time.minutes_per_traveller_saved) == (40, 10)
    assert (time.other_minutes_lost, time.net_minutes_saved) == pytest.approx((lost, 100 - lost))
    assert time.break_even_riders == 120
    assert count.hours_by_station.rows() == [
        pytest.approx(("A", 100 / 60, lost / 120, 100 / 60 - lost / 120)),
        pytest.approx(("B", 0, lost / 120, -lost / 120)),
    ]
    assert count.hours_by_train["train"].to_list() == ["T1"]


def test_the_example_of_the_manual():
    """Ten take the train at a wait of 40, so fifteen would take a perfect one."""
    time = counted(ONE_DEADLINE, T1=10).passenger_time
    assert time.airport_minutes_saved == pytest.approx(
        15 * ((40 - 40**2 / 240) - (30 - 30**2 / 240))
    )
    assert (time.travellers_by_train_before, time.new_travellers) == (10, 1.25)
    assert time.other_minutes_lost == pytest.approx(140 * 10**2 / 60 + 60 * 10**2 / 120)


def test_moving_a_whole_service_costs_those_who_chose_their_train_for_its_time():
    assert counted(PLAIN, T1=15, T2=15).passenger_time.other_minutes_lost == 0
    lost = counted(ONE_DEADLINE, COUNTED, T1=15, T2=15).passenger_time.other_minutes_lost
    assert lost == pytest.approx(0.7 * (36 + 360) * 15**2 / 60)


@pytest.mark.parametrize("today", [TODAY, replace(TODAY, riders=COUNTS[:3])])
def test_at_the_break_even_number_of_riders_the_net_is_nothing(today):
    riders = counted(ONE_DEADLINE, today, T1=10).passenger_time.break_even_riders
    again = counted(replace(ONE_DEADLINE, riders_per_train=riders), today, T1=10)
    assert again.passenger_time.net_minutes_saved == pytest.approx(0, abs=1e-4)


def test_a_plan_that_costs_travellers_time_or_has_only_counted_riders_never_breaks_even():
    assert counted(PLAIN, T1=-5).passenger_time.break_even_riders is None
    assert counted(PLAIN, COUNTED, T1=10).passenger_time.break_even_riders is None


def test_nobody_rides_to_a_stop_that_only_picks_up():
    first, middle, last = TODAY.trains[0].calls
    picks_up = replace(TODAY.trains[0], calls=(first, replace(middle, alighting=False), last))
    slower = counted(PLAIN, replace(TODAY, trains=(picks_up,)), T1=(0, 0, 0, 6))
    assert slower.passenger_time.other_minutes_lost == 200 * 6  # both rides end at C


def test_a_flight_after_midnight_is_reached_by_the_evenings_last_train():
    night = case([train("LAST", "A 23:00, B 23:20-23:21, C 23:40")], [flight("F", "0:35")])
    assert counted(PLAIN, night).passenger_time.airport_minutes_before == 10 * 15


def test_showing_up_later_than_the_shortest_transfer_counts_as_that():
    today = replace(TODAY, show_up=(ShowUp(10, 20, 30), ShowUp(90, 90, 10)))
    before = counted(PLAIN, today).passenger_time.airport_minutes_before
    assert before == pytest.approx(7.5 * 40 + 2.5 * 10)


@pytest.mark.parametrize("settings", [{"longest_wait": 0}, {"travellers_per_flight": 0}], ids=str)
def test_with_nobody_to_gain_only_the_riders_count(settings):
    time = counted(replace(ONE_DEADLINE, **settings), T1=10).passenger_time
    assert (time.airport_minutes_before, time.airport_minutes_saved) == (0, 0)
    assert time.net_minutes_saved == -time.other_minutes_lost < 0


def test_the_range_is_the_least_and_the_most_of_a_recount_at_each_assumptions_ends():
    ends = {
        "travellers_per_flight": (10, 22.5),
        "riders_per_train": (100, 400),
        "timed_share": (0.4, 0.95),
        "show_up_spread": (60, 120),
        "longest_wait": (80, 180),
    }
    count = counted(Parameters(), T1=10)
    nets = {
        name: [counted(Parameters(**{name: v}), T1=10).passenger_time.net_hours_saved for v in two]
        for name, two in ends.items()
    }
    assert {row[0]: row[1:] for row in count.hours_by_assumption.rows()} == {
        name: pytest.approx((*ends[name], *nets[name])) for name in ends
    }
    every, time = [net for two in nets.values() for net in two], count.passenger_time
    assert (time.net_hours_low, time.net_hours_high) == pytest.approx((min(every), max(every)))
    assert count.hours_by_assumption["assumption"][0] == "riders_per_train"


def test_what_the_case_has_counted_has_no_range_and_a_share_outside_its_range_is_its_own_end():
    today = replace(COUNTED, show_up=(ShowUp(60, 90, 1),), travellers_per_flight=10.0)
    rows = counted(replace(ONE_DEADLINE, timed_share=0.1), today, T1=10).hours_by_assumption
    assert sorted(row[:3] for row in rows.rows()) == [
        ("longest_wait", 80, 180),
        ("timed_share", 0.1, 0.95),
    ]


def test_assumed_travellers_are_checked_only_against_complete_counts():
    many = Parameters(travellers_per_flight=140)
    assert too_many_travellers(COUNTED, many) == ("B", 140, 132, 132)
    assert not too_many_travellers(COUNTED, Parameters(travellers_per_flight=132))
    assert not too_many_travellers(replace(COUNTED, riders=COUNTS[:3]), many)
    boardings_only = tuple(replace(count, alightings=0) for count in COUNTS)
    assert not too_many_travellers(replace(COUNTED, riders=boardings_only), many)
    assert too_many_travellers(replace(TODAY, travellers_per_flight=8.0), Parameters()).counted == 8


def test_today_has_those_with_no_train_by_hour_and_by_station():
    trains = [*TODAY.trains, train("X", "Z 5:00, A 5:10-5:11, C 5:30")]
    trains.append(train("T3", "Z 8:10, A 8:20-8:21, B 8:41-8:42, C 9:00"))
    stations = [Station("Z", weight=1), Station("A", weight=4), "B", "C"]
    demand = demand_today(
        case(trains, [flight("F", "10:00"), flight("G", "6:30")], stations), PLAIN
    )
    assert travellers_today(demand, "hour").rows() == [
        pytest.approx((5, 0, 10, 20)),
        pytest.approx((9, 10, 0, 10 * 19 / 60)),
    ]
    assert [row[:3] for row in travellers_today(demand, "station").rows()] == [
        pytest.approx(("Z", 2, 2)),
        pytest.approx(("A", 8, 8)),
    ]


def test_a_dropped_train_costs_its_riders_the_minutes_to_the_nearest_one():
    draft = compare(COUNTED, replace(TODAY, trains=TODAY.trains[1:]), ONE_DEADLINE)
    assert draft.passenger_time.other_minutes_lost == 36 * 60
    assert draft.passenger_time.travellers_without_train_after == pytest.approx(15)
    assert draft.hours_by_train["train"].to_list() == ["T1"]
    soon_by_road = compare(COUNTED, draft.plan, replace(ONE_DEADLINE, longest_wait=45))
    assert soon_by_road.passenger_time.other_minutes_lost == 36 * 45


def test_an_added_train_takes_in_the_riders_of_a_dropped_one_and_adds_no_gap():
    added = train("NEW", "A 8:40, B 9:00-9:01, C 9:20")
    more = compare(TODAY, replace(TODAY, trains=(*TODAY.trains, added)), PLAIN).passenger_time
    assert (more.airport_minutes_saved, more.other_minutes_lost) == (400, 0)
    instead = compare(TODAY, replace(TODAY, trains=(added, TODAY.trains[1])), PLAIN)
    assert instead.passenger_time.other_minutes_lost == 200 * 40


def test_a_dropped_stop_costs_those_who_board_there_and_those_who_were_counted_getting_off():
    draft = replace(TODAY, trains=(train("T1", "A 8:00, B (8:20), C 8:40"), TODAY.trains[1]))
    assert compare(TODAY, draft, PLAIN).passenger_time.other_minutes_lost == 100 * 60
    lost = compare(COUNTED, draft, PLAIN).passenger_time.other_minutes_lost
    assert lost == pytest.approx((6 + 12 * 30 / 36) * 60)


def test_gaps_in_a_draft_lie_between_the_stops_that_both_timetables_have():
    today = replace(TODAY, trains=(*TODAY.trains, train("T3", "A 9:30, B 9:50-9:51, C 10:10")))
    first, _, last = moved(today, T3=9).trains
    lost = compare(today, replace(today, trains=(first, last)), PLAIN).passenger_time
    assert lost.other_minutes_lost == pytest.approx(200 * 39 + 200 * 9**2 / (2 * 90))


def test_a_draft_that_moves_a_flight_is_counted_with_todays_scale():
    draft = compare(TODAY, replace(TODAY, flights=(flight("F", "9:30"),)), ONE_DEADLINE)
    saved = 15 * ((40 - 40**2 / 240) - (10 - 10**2 / 240))
    assert draft.passenger_time.airport_minutes_saved == pytest.approx(saved)
    assert draft.hours_by_train.rows() == [
        (None, pytest.approx(saved / 60), 0, pytest.approx(saved / 60))
    ]


def test_flights_of_a_kind_that_only_the_draft_lists_are_no_loss():
    landing = flight("IN", "8:00", arriving=True)
    draft = compare(TODAY, replace(TODAY, flights=(*TODAY.flights, landing)), ONE_DEADLINE)
    assert draft.passenger_time.net_minutes_saved == 0


@pytest.mark.parametrize("seed", range(60))
def test_the_count_is_that_of_each_traveller_followed_and_its_tables_add_up(seed):
    today, parameters = with_demand(*random_railway(seed, levers=True, trains=5), seed)
    rng = random.Random(seed)
    loose = replace(parameters, window=9, held_times=(), longest_wait=rng.choice([8, 120]))
    chosen = [rng.choice(list(brute_force._options(today, loose, run))) for run in today.trains]
    times = [[t for visit in visits.values() for t in visit][1:-1] for *_, visits in chosen]
    plan = retimed(today, list(map(tuple, times)), {n: run[0] for n, run in enumerate(chosen)})
    sides = (
        [(run, brute_force._visits(run, run.times)) for run in side.trains]
        for side in (today, plan)
    )
    count = Comparison(today, plan, loose)
    time = count.passenger_time
    figures = time.airport_minutes_before, time.airport_minutes_saved, time.other_minutes_lost
    assert figures == pytest.approx(brute_force_passengers.minutes(today, loose, *sides), abs=1e-5)
    for table in (count.hours_by_station, count.hours_by_time_of_day, count.hours_by_train):
        minutes = *figures[1:], time.net_minutes_saved
        assert [60 * column.sum() for column in table[:, 1:]] == pytest.approx(minutes, abs=1e-4)
