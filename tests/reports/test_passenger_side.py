from dataclasses import replace

from ahsync import Parameters, compare, example_case, solve
from ahsync.reports import (
    passenger_side,
    summary,
    verdict,
)
from tests.builders import flight
from tests.shuttle import SHUTTLE, by_hand

ONE_FLIGHT = replace(SHUTTLE, flights=SHUTTLE.flights[1:2])


def service(result):
    return list(passenger_side.service(result, "departures"))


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


def test_todays_loss_is_told_before_any_plan():
    demand = Parameters(travellers_per_flight=20)
    assert passenger_side.time_lost_today(example_case("counted"), demand) == (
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
