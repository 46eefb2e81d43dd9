import csv
import random
from dataclasses import replace

import pytest

import ahsync
from ahsync import InputError, Parameters
from ahsync.domain.case import Station
from tests import brute_force_extra_trains as brute_force
from tests.builders import at, case, flight, train
from tests.solving.railways import careful_railway, with_demand

CHEAP = Parameters.operable(train_time_price=1, night_margin=720)
# The last train of the evening runs on past midnight, when the flight's travellers want one too.
OVERNIGHT = case(
    [
        train("LATE", "A 24:10, B 24:30-24:31, C 24:50"),
        train("DAY", "A 12:00, B 12:20-12:21, C 12:40"),
    ],
    [flight("F", "13:00"), flight("G", "18:00")],
)


def extra_trains(line, parameters):
    return [option for option in ahsync.options(line, parameters) if option.kind == "train"]


@pytest.mark.parametrize("seed", range(24))
def test_brute_force_with_the_full_recount_finds_the_same_value_in_each_turn(seed):
    line, parameters = with_demand(*careful_railway(seed), seed)
    draw = random.Random(seed).choice
    parameters = replace(
        parameters,
        longest_wait=draw([8, 15]),
        night_margin=draw([4, 15]),
        train_time_price=draw([0, 0.3]),
        turning_stations=draw([(), (line.transfer_station,)]),
        respect_tracks=False,
    )
    found = ahsync.options(line, parameters)
    today, running = found.today, list(found.today.trains)
    times = [time for run in running for time in run.times]
    minutes = range(min(times) - parameters.night_margin, max(times) + parameters.night_margin + 1)
    minutes = [m + day for m in minutes for day in (0, 24 * 60) if 0 <= m + day < 30 * 60]
    trains = [option for option in found if option.kind == "train"]
    for option in [*trains, None][:2]:
        best = brute_force.best_value(today, parameters, running, minutes)
        assert (option and option.value) == pytest.approx(best, abs=1e-5)
        running += option.change.trains if option else ()


@pytest.mark.parametrize("seed", range(40))
def test_no_option_and_no_package_adds_a_conflict(seed):
    line, parameters = with_demand(*careful_railway(seed), seed)
    cheap = {"train_time_price": 0, "move_price": 0, "riders_per_train": 1, "night_margin": 30}
    found = ahsync.options(line, replace(parameters, **cheap))
    for plan in (*(option.plan for option in found), found.package().plan):
        for run in plan.trains:
            was = next((old for old in found.today.trains if old.name == run.name), None)
            before, after = (
                brute_force.conflicts(found.today, parameters, one, set(side.trains) - {one})
                if one
                else set()
                for one, side in ((was, found.today), (run, plan))
            )
            assert after <= before
    for option in found:
        assert (
            found.package([option]).passenger_time.net_minutes_saved >= option.minutes_saved - 1e-5
        )


def test_an_extra_train_keeps_clear_of_the_day_before():
    found = ahsync.options(OVERNIGHT, CHEAP)
    with pytest.raises(InputError, match=r"Extra 00:11.*day before.*another time"):
        found.package([found.extra_train("A", "C", at("0:11"))])
    assert found.package([found.extra_train("A", "C", at("0:13"))]).cost.operable


def test_an_extra_train_reaches_only_so_far_into_the_night():
    early = replace(OVERNIGHT, trains=OVERNIGHT.trains[1:], flights=(flight("F", "11:00"),))
    starts = [
        o.change.trains[0].times[0] for o in extra_trains(early, replace(CHEAP, night_margin=150))
    ]
    assert starts[0] == at("9:30")


def test_another_operators_train_is_in_the_way_and_no_pattern():
    express = replace(train("X", "A 15:10, B 15:15-15:16, C 15:20"), operator="Other")
    (best, *_) = extra_trains(OVERNIGHT, CHEAP)
    in_the_way = replace(best.change.trains[0], name="Y", operator="Other")
    crowded = replace(OVERNIGHT, trains=(*OVERNIGHT.trains, express, in_the_way))
    for option in extra_trains(crowded, CHEAP):
        (extra,) = option.change.trains
        assert option.train_minutes == 80
        assert not brute_force.conflicts(crowded, CHEAP, extra, crowded.trains)


def test_an_extra_train_needs_a_free_track_where_tracks_are_respected():
    waiting = train("WAIT", "C 9:00, B 9:20-17:00, A 17:20")
    line = case(
        [*OVERNIGHT.trains[:1], waiting], OVERNIGHT.flights[:1], ["A", Station("B", tracks=1), "C"]
    )
    assert extra_trains(line, CHEAP)[0].minutes_saved > 100
    for option in extra_trains(line, replace(CHEAP, respect_tracks=True)):
        assert not at("9:20") <= option.change.trains[0].arrival_at("B") <= at("17:00")


def test_a_line_with_no_turning_station_says_so_and_takes_named_ones():
    through = tuple(replace(run, comes_from="Far", goes_to="Away") for run in OVERNIGHT.trains)
    line = replace(OVERNIGHT, trains=through)
    (notice,) = ahsync.options(line, CHEAP).notices
    assert "no turning station" in notice.message
    assert "turning_stations" in notice.message
    named = extra_trains(line, replace(CHEAP, turning_stations=("A", "B")))
    assert named[0].train_minutes == 40


def test_arriving_flights_and_a_second_airport_get_their_trains():
    landing = replace(OVERNIGHT, flights=(flight("IN", "17:00", arriving=True),))
    (best, *_) = extra_trains(landing, CHEAP)
    assert at("17:45") <= best.change.trains[0].departure_from("B") <= at("18:15")
    second = replace(OVERNIGHT, flights=(replace(flight("F", "20:00"), station="C"),))
    (best, *_) = extra_trains(second, CHEAP)
    assert at("17:30") <= best.change.trains[0].arrival_at("C") <= at("19:00")


@pytest.mark.parametrize(
    "name", ["njt-ewr-both", "caltrain-sfo-counted", "zhengding-2019-both", "trondheim-both"]
)
def test_the_known_best_trains_are_found(shared, name):
    with (shared / "cases/extra-trains.csv").open(encoding="utf-8") as file:
        known = [row for row in csv.DictReader(file) if row["case"] == name]
    found = ahsync.options(ahsync.read_case(shared / "cases" / name))
    trains = [option for option in found if option.kind == "train"]
    assert [o.value for o in trains[: len(known)]] == pytest.approx(
        [float(row["value"]) for row in known], abs=0.01
    )
    running = list(found.today.trains)
    for (extra,) in (option.change.trains for option in trains[: len(known)]):
        assert not brute_force.conflicts(found.today, found.parameters, extra, running)
        running.append(extra)
    assert found.package().cost.operable
