"""Extra stops, held times and the weight of journeys, on cases that can be worked out by hand."""

import math
from dataclasses import replace

import pytest

from ahsync.completion.complete import complete
from ahsync.domain.case import Link, Station
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.linear.minimizer import Minimizer
from ahsync.linear.watch import Watch
from ahsync.rules.stops import extra_stops
from ahsync.solving.extra_stops import probe_stop
from ahsync.solving.instance import Instance
from ahsync.solving.relaxation import Relaxation
from ahsync.solving.solve import solve
from tests.builders import at, case, flight, train

FEEDER = train("feeder", "A 8:00, B 8:30-8:32, C 9:00", slack=4)
BEHIND = train("behind", "A 8:05, B 8:35-8:37, C 9:05")
EXPRESS = train("express", "A 12:00, B (12:25), C 12:50")
NIGHT = train("night", "A 22:00, B (22:25), C 22:50")
LINE = case([FEEDER, BEHIND, EXPRESS, NIGHT], [flight("NOON", "13:58")])


def stops(result):
    return extra_stops(result.today, result.plan)


def test_only_the_stop_that_serves_a_flight_is_added():
    result = solve(LINE, Parameters(max_extra_stops=2))
    assert stops(result) == [("express", "B")]
    assert result.plan.trains[2].times == tuple(map(at, ("12:00", "12:28", "12:30", "12:57")))
    assert (result.after.synchronizations, result.proven) == (1, True)


def test_a_train_that_is_ruled_out_gets_no_stop():
    result = solve(LINE, Parameters(max_extra_stops=2, no_stop_trains=("express",)))
    assert result.plan == result.today


def test_an_extra_stop_serves_an_arriving_flight():
    line = replace(LINE, flights=(flight("IN", "21:15", arriving=True),))
    result = solve(line, Parameters(max_extra_stops=1, direction="arrivals"))
    assert (stops(result), result.after.arrival_synchronizations) == ([("night", "B")], 1)


def test_a_stop_at_one_airport_adds_its_demand_to_the_connections_at_another():
    flights = [flight("C1", "14:20"), flight("B1", "6:00", station="B")]
    line = case([EXPRESS], flights, ["A", Station("B", weight=5), "C"], transfer="C")
    result = solve(line, Parameters(weighted=True, max_extra_stops=1))
    assert (stops(result), result.stages[0].value, result.proven) == ([("express", "B")], 5, True)


def test_what_a_stop_uses_of_a_limit_is_learnt_for_all_its_minutes_at_once():
    line = case([EXPRESS], [flight(f"F{minute}", f"13:{minute}") for minute in range(15, 28)])
    parameters = Parameters(max_extra_stops=1, max_total_shift=4)
    instance = Instance(complete(line, parameters), parameters)
    relaxation = Relaxation(instance, instance.network)

    def bound():
        optimum = relaxation.solve(1, instance.unmoved, Minimizer(Watch(math.inf, None)))
        return optimum.bounds[0] * instance.unit("synchronizations")

    assert bound() == 13
    probe_stop(relaxation, *instance.scores.stops)
    # At best it leaves 8 minutes early, is at B at 12:20, and ends on time.
    assert bound() == solve(line, parameters).after.synchronizations == 8


def test_a_stopped_solve_keeps_the_stops_of_its_start():
    parameters = Parameters(max_extra_stops=1)
    start = solve(LINE, parameters)
    assert solve(LINE, parameters, start=start, cancelled=lambda: True).plan == start.plan


@pytest.mark.parametrize(("weight", "moves"), [(0, (0, 4)), (1, (4, 4))])
def test_with_a_weight_on_journeys_a_train_moves_whole_and_does_not_dawdle(weight, moves):
    line = case([FEEDER], [flight("F1", "10:04")])
    result = solve(line, Parameters(journey_weight=weight))
    assert result.shifts.select("departure_move", "arrival_move").row(0) == moves


@pytest.mark.parametrize("entry", ["feeder=+4", "feeder=08:34"])
def test_the_other_trains_make_room_for_a_held_one(entry):
    result = solve(LINE, Parameters(held_times=[entry], keep_order=True))
    assert [t.calls[1].arrival for t in result.plan.trains[:2]] == [at("8:34"), at("8:37")]
    assert result.proven


def test_a_hold_that_only_an_extra_stop_can_keep_gets_that_stop():
    held = Parameters(held_times=["night=0/3/5/7"], max_extra_stops=1)
    assert stops(solve(LINE, held)) == [("night", "B")]


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"held_times": ["ghost=+1"]}, "no train 'ghost' to hold"),
        ({"held_times": ["feeder=soon"]}, "cannot have 'feeder=soon'. Write TRAIN="),
        ({"held_times": ["feeder=+1", "feeder=+2"]}, "held twice"),
        ({"held_times": ["feeder=+1/+1"]}, "has 4 times, but 2 are held"),
        ({"held_times": ["feeder=+16"]}, "held for 08:16 at A: .* allow 07:45 to 08:15"),
        (
            {"held_times": ["feeder=+4", "behind=0"]},
            "feeder and behind break the headway.*held as well: feeder",
        ),
        ({"held_times": ["feeder=+1"], "locked_trains": ["feeder"]}, "it is locked"),
        ({"held_times": ["feeder=+4"], "locked_trains": ["behind"]}, "In the way.*: behind"),
        ({"held_times": ["feeder=+4"], "max_moved_trains": 1}, "held times need more trains moved"),
        ({"no_stop_trains": ["ghost"]}, "no train 'ghost' to rule out"),
        ({"max_extra_stops": -1}, "max_extra_stops cannot be -1"),
    ],
)
def test_what_cannot_be_done_is_named(settings, reason):
    with pytest.raises(InputError, match=reason):
        solve(LINE, Parameters(**settings))


def test_a_hold_that_loses_a_flight_which_must_stay_served_names_both():
    line = case([FEEDER], [flight("F1", "9:31")])
    with pytest.raises(
        InputError, match=r"F1 at 09:31 and keeps the held times of feeder.*keep_covered"
    ):
        solve(line, Parameters(held_times=["feeder=+2"], keep_covered=True))


def test_a_hold_against_a_link_names_the_link():
    line = replace(LINE, links=(Link("connection", "feeder", "B", time=at("8:32")),))
    with pytest.raises(InputError, match="connection from feeder to the fixed time 08:32 at B"):
        solve(line, Parameters(held_times=["feeder=+3"]))


def test_a_rule_that_a_held_train_breaks_alone_is_named_before_those_with_others():
    line = replace(LINE, links=(Link("connection", "feeder", "B", time=at("8:32")),))
    with pytest.raises(InputError, match=r"fixed time 08:32 at B .* 0\. Hold it .*links\.csv"):
        solve(line, Parameters(held_times=["feeder=+4"], locked_trains=["behind"]))


@pytest.mark.parametrize(
    ("fields", "remedy"),
    [({"goes_to": "Beyond"}, "widen handover_window"), ({"window": 4}, "its own window")],
)
def test_a_hold_outside_its_window_names_the_window_that_binds(fields, remedy):
    line = case([replace(BEHIND, **fields)], LINE.flights)
    with pytest.raises(InputError, match=remedy):
        solve(line, Parameters.operable(held_times=["behind=+12"], window=120))
