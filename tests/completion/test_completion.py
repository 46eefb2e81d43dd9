from dataclasses import replace

import pytest

from ahsync.analysis.baseline import assumptions, conflicts, track_excesses
from ahsync.completion.complete import complete
from ahsync.domain.case import Call, Station, Train
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import broken_rules
from tests.builders import at, case, flight, published, random_scenario, train

LINE = [Station("A", 0), Station("B", 25), Station("C", 100)]


def completed(*trains, stations=LINE, **settings):
    return complete(case(trains, [flight("F1", "10:00")], stations, "C"), Parameters(**settings))


def with_first_call(run, **given):
    return replace(run, calls=(replace(run.calls[0], **given), *run.calls[1:]))


def test_a_pass_is_interpolated_by_distance_with_starting_and_braking():
    today = completed(published("T", "A 8:00, C 8:45"))
    call = today.trains[0].calls[1]
    assert (call.arrival, call.departure, call.stop) == (at("8:12"), at("8:12"), False)
    assert assumptions(today).row(1) == ("T", "B", at("8:12"), at("8:12"), 33, 35, None, None)
    assert "1 passing times were estimated by distance" in today.notices[0].message


def test_an_up_train_s_pass_is_interpolated_along_its_own_way():
    call = completed(published("T", "C 8:00, A 8:45")).trains[0].calls[1]
    assert (call.station, call.arrival, call.min_run) == ("B", at("8:32"), 13)


def test_passing_times_move_to_avoid_a_meeting_on_single_track():
    line = [replace(LINE[0], single_track=True), *LINE[1:]]
    trains = published("T", "A 8:00, C 8:45"), published("U", "B 8:12, A 8:25")
    assert conflicts(completed(*trains, stations=line, passing_leeway=0), Parameters()).height == 1
    assert completed(*trains, stations=line).trains[0].times[1] == at("8:11")


def test_starting_and_braking_shrink_on_a_short_leg():
    assert completed(published("T", "A 8:00, C 8:04")).trains[0].times[1] == at("8:01")


def test_without_distances_stations_are_spaced_evenly_and_the_user_is_told():
    today = completed(published("T", "A 8:00, C 8:45"), stations="ABC")
    assert today.trains[0].times[1] == at("8:22")
    assert "even spacing" in today.notices[0].message


def test_a_listed_pass_without_a_time_gets_one():
    calls = Call("A", None, 480), Call("B", None, None, stop=False), Call("C", 525, None)
    assert completed(Train("T", calls)).trains[0].times == (480, 492, 492, 525)


def test_passing_times_move_to_avoid_a_conflict_that_interpolation_would_invent():
    trains = published("T", "A 8:00, C 8:45"), published("U", "A 7:55, B 8:10")
    assert conflicts(completed(*trains, passing_leeway=0), Parameters()).height == 1
    today = completed(*trains)
    assert conflicts(today, Parameters()).is_empty()
    assert today.trains[0].times[1] == at("8:13")


@pytest.mark.parametrize(
    ("dwell", "bounds"), [("8:21", (1, 10)), ("8:25", (2, 10)), ("8:35", (2, 15))]
)
def test_dwell_bounds_admit_today_s_stop(dwell, bounds):
    call = completed(published("T", f"A 8:00, B 8:20-{dwell}, C 9:00")).trains[0].calls[1]
    assert (call.min_dwell, call.max_dwell) == bounds


def test_a_pure_running_time_gives_the_bounds_of_equations_6_and_7():
    given = with_first_call(published("T", "A 8:00, B 8:20-8:22, C 9:00"), pure_run=14)
    call = completed(given).trains[0].calls[0]
    assert (call.min_run, call.max_run) == (14 + 2 + 3, 14 + 2 + 3 + 2)


def test_a_bound_that_today_breaks_is_widened_with_a_warning():
    today = completed(
        with_first_call(train("T", "A 8:00, B 8:20-8:22, C 9:00"), min_run=15, max_run=18)
    )
    call = today.trains[0].calls[0]
    assert (call.min_run, call.max_run, call.assumed) == (15, 20, ("max_run",))
    assert "widened" in next(n.message for n in today.notices if n.kind == "warning")


def test_running_bounds_meant_for_a_whole_leg_are_left_out_with_a_notice():
    today = completed(train("T", "A 8:00, C 8:45", slack=3))
    assert today.trains[0].calls[0].max_run == 14
    assert "must end at the next station, B" in today.notices[-1].message


def test_a_complete_case_is_left_as_it_is():
    given = train("T", "A 8:00, B 8:20-8:22, C 9:00", slack=1)
    today = completed(given)
    assert (today.trains, today.notices) == ((given,), ())


@pytest.mark.parametrize("seed", range(20))
def test_published_times_never_change_and_today_is_always_valid(seed):
    drawn, parameters = random_scenario(seed, trains=8)
    stops_only = tuple(
        Train(t.name, tuple(Call(c.station, c.arrival, c.departure) for c in t.calls if c.stop))
        for t in drawn.trains
    )
    today = complete(replace(drawn, trains=stops_only), parameters)
    for given, full in zip(stops_only, today.trains, strict=True):
        stops = [(c.station, c.arrival, c.departure) for c in full.calls if c.stop]
        assert stops == [(c.station, c.arrival, c.departure) for c in given.calls]
        assert list(full.times) == sorted(full.times)
    assert broken_rules(today, today, parameters) == []


def test_today_s_excess_over_the_tracks_is_listed():
    trains = train("T", "A 8:00, B 8:20-8:30, C 9:00"), train("U", "A 8:05, B (8:25), C 8:50")
    today = completed(*trains, stations=["A", Station("B", tracks=1), "C"])
    assert track_excesses(today, Parameters()).rows() == [("B", 1, "T, U")]


def test_a_station_s_transfer_time_must_suit_the_parameter_that_it_leaves_open():
    with pytest.raises(InputError, match=r"At C the shortest transfer \(130\)"):
        completed(
            published("T", "A 8:00, C 8:45"), stations=["A", "B", Station("C", min_transfer=130)]
        )
