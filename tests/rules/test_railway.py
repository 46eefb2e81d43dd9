"""Each of the whole railway's rules: a move that just keeps it, and one that just breaks it."""

from dataclasses import replace

import pytest

from ahsync.domain.case import Link, Station
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import faults
from ahsync.rules.conflicts import existing_conflicts
from ahsync.rules.events import Event
from ahsync.rules.held import hold_entry
from ahsync.rules.runs import retimed
from ahsync.rules.stops import with_stops
from ahsync.rules.ties import Tie, ties_of
from tests.builders import at, case, train

DOWN = train("down", "A 8:00, B 8:30-8:32, C 9:00", slack=3)
NEXT = train("next", "A 8:30, B 9:00-9:02, C 9:30", slack=3)
UP = train("up", "C 9:20, B 9:48-9:50, A 10:20", slack=3)
EXPRESS = train("express", "A 12:00, B (12:25), C 12:50")
SINGLE = ["A", Station("B", single_track=True), "C"]


def broken(today, moves, **settings):
    """The rules that break if the named trains move, as a whole or time by time."""
    by_train = (moves.get(t.name, 0) for t in today.trains)
    each = (move if isinstance(move, list) else [move] * 4 for move in by_train)
    times = [
        tuple(map(sum, zip(t.times, m, strict=True)))
        for t, m in zip(today.trains, each, strict=True)
    ]
    plan = retimed(today, times)
    return {fault.rule for fault in faults(today, plan, Parameters(**{"window": 240} | settings))}


def linked(*link, **bounds):
    return case([DOWN, UP], [], links=(Link(*link, **bounds),))


TURN = ("turnaround", "down", "C", "up", "C")


@pytest.mark.parametrize(
    ("today", "name", "last_valid", "settings", "rule"),
    [
        (case([DOWN, UP], [], SINGLE), "down", 19, {}, "single track"),
        (case([DOWN, UP], [], SINGLE), "up", -15, {"crossing_margin": 5}, "single track"),
        (case([DOWN, UP], []), "down", 5, {"min_turnaround": 15}, "turnaround"),
        (linked(*TURN), "down", 20, {}, "turnaround"),
        (linked(*TURN), "down", 12, {"min_turnaround": 8}, "turnaround"),
        (linked(*TURN, least=18), "down", 2, {"min_turnaround": 8}, "turnaround"),
        (linked(*TURN, most=24), "up", 4, {}, "turnaround"),
        (linked("connection", "down", "B", time=at("8:40"), least=7), "down", 3, {}, "connection"),
        (linked("connection", None, None, "up", "B", at("9:44")), "up", -6, {}, "connection"),
        (case([DOWN, NEXT], []), "next", 4, {"max_gap_growth": 4}, "gap"),
        (case([replace(DOWN, goes_to="Z")], []), "down", 2, {"handover_window": 5}, "window"),
        (case([replace(DOWN, comes_from="Z")], []), "down", -2, {"handover_window": 5}, "window"),
        (case([UP, train("early", "C 9:10, B 9:38-9:40, A 10:10")], []), "up", -7, {}, "headway"),
    ],
)
def test_one_minute_too_far_breaks_the_rule(today, name, last_valid, settings, rule):
    assert broken(today, {name: last_valid}, **settings) == set()
    assert broken(today, {name: last_valid + (1 if last_valid > 0 else -1)}, **settings) == {rule}


def test_a_handover_binds_only_its_own_end():
    today = case([replace(DOWN, comes_from="Z")], [])
    assert broken(today, {"down": [0, 3, 3, 6]}, handover_window=0) == set()


def test_a_series_moves_only_as_one():
    today = case([DOWN, NEXT], [])
    assert broken(today, {"down": 4, "next": 4}, keep_series=True) == set()
    assert broken(today, {"next": [0, 0, 0, 1]}, keep_series=True) == {"series"}


def test_a_bound_that_today_breaks_is_widened_to_today_s_figure():
    assert broken(linked(*TURN, least=40), {"down": -1}) == set()
    assert broken(linked(*TURN, least=40), {"down": 1}) == {"turnaround"}
    assert broken(linked(*TURN, most=10), {"down": 1}) == set()
    assert broken(linked(*TURN, most=10), {"down": -1}) == {"turnaround"}


def test_opposing_trains_may_take_single_track_in_the_other_order_unless_the_order_is_kept():
    today = case([DOWN, UP], [], SINGLE)
    assert broken(today, {"down": 40, "up": -37}) == set()
    assert broken(today, {"down": 40, "up": -37}, keep_order=True) == {"single track"}


def test_trains_that_meet_on_single_track_today_are_listed_and_free():
    today = case([NEXT, UP], [], SINGLE)
    (conflict,) = existing_conflicts(today, Parameters())
    assert (conflict.lead, conflict.start, conflict.end, conflict.arrival_gap) == (
        "next",
        "B",
        "C",
        -10,
    )
    assert broken(today, {"up": -9}, keep_order=True) == set()


@pytest.mark.parametrize(
    ("tracks", "rules"), [({"tracks": 1}, {"tracks"}), ({"tracks_down": 1, "tracks_up": 1}, set())]
)
def test_tracks_of_one_heading_do_not_count_the_other_s_trains(tracks, rules):
    today = case([DOWN, UP], [], ["A", Station("B", **tracks), "C"])
    assert broken(today, {"down": 78}, respect_tracks=True) == rules


def test_a_train_takes_the_trainset_that_came_first_and_none_that_is_handed_over():
    late = train("late", "C 10:00, B 10:28-10:30, A 11:00")

    def pairs(*trains):
        today = case(trains, [])
        ties = ties_of(today, Parameters(min_turnaround=15))
        return [(trains[tie.first.train].name, trains[tie.second.train].name) for tie in ties]

    assert pairs(DOWN, NEXT, UP, late) == [("down", "up"), ("next", "late")]
    assert pairs(replace(DOWN, goes_to="Z"), NEXT, UP, late) == [("next", "late")]
    assert pairs(DOWN, NEXT, replace(UP, comes_from="Z"), late) == [("down", "late")]


def test_a_trainset_that_a_link_hands_on_is_not_inferred_for_another_train():
    late = train("late", "C 10:00, B 10:28-10:30, A 11:00")
    today = case([DOWN, UP, late], [], links=(Link("turnaround", "down", "C", "late", "C"),))
    assert [tie.given for tie in ties_of(today, Parameters(min_turnaround=15))] == [True]


def test_only_the_usual_periods_make_a_series():
    def is_series(period):
        later = retimed(case([DOWN], []), [tuple(time + period for time in DOWN.times)]).trains[0]
        today = case([DOWN, replace(later, name="later")], [])
        return bool(ties_of(today, Parameters(keep_series=True)))

    assert list(filter(is_series, range(1, 200))) == [10, 12, 15, 20, 30, 60, 120]


@pytest.mark.parametrize(("least", "turns"), [(20, 1), (21, 0)])
def test_a_turn_of_exactly_the_least_time_is_recognized(least, turns):
    assert len(ties_of(case([DOWN, UP], []), Parameters(min_turnaround=least))) == turns


def test_a_train_that_only_sets_down_fills_no_gap_and_does_not_end_the_day():
    first, middle, last = NEXT.calls
    sets_down = replace(NEXT, calls=(first, replace(middle, boarding=False), last))
    late = train("late", "A 9:00, B 9:30-9:32, C 10:00", slack=3)
    today, apart = case([DOWN, sets_down, late], []), {"next": 3, "late": 6}
    assert broken(today, apart, max_gap_growth=6) == set()
    assert broken(today, apart, max_gap_growth=5) == {"gap"}
    assert broken(case([DOWN, sets_down], []), {"down": -4}, max_span_loss=3) == {"service day"}


@pytest.mark.parametrize(
    ("moves", "settings", "rules"),
    [
        ([0, 3, 5, 7], {"max_journey_growth": 0}, set()),
        ([0, 3, 6, 8], {"max_journey_growth": 0}, {"journey"}),
        ([0, 2, 4, 6], {}, {"running time"}),
        ([0, 3, 4, 6], {}, {"dwell"}),
        ([0, 3, 5, 7], {"no_stop_trains": ("express",)}, {"extra stop"}),
        ([0, 3, 5, 7], {"max_extra_stops": 0}, {"extra stop"}),
        ([0, 3, 5, 7], {"locked_trains": ("express",)}, {"lock", "extra stop"}),
        ([0, 3, 5, 7], {"whole_trains": True}, set()),
    ],
)
def test_an_extra_stop_takes_its_time_and_needs_leave(moves, settings, rules):
    today, parameters = case([EXPRESS], []), Parameters(**{"max_extra_stops": 1} | settings)
    times = tuple(map(sum, zip(EXPRESS.times, moves, strict=True)))
    plan = retimed(today, [times], {0: with_stops(EXPRESS, ["B"], parameters)})
    assert {fault.rule for fault in faults(today, plan, parameters)} == rules


@pytest.mark.parametrize("entry", ["down=+2", "down=08:32", "down=+2/+2/+2/+2"])
def test_a_held_time_must_be_kept_even_against_today(entry):
    today = case([DOWN], [])
    assert broken(today, {"down": 2}, held_times=[entry]) == set()
    assert broken(today, {}, held_times=[entry]) == {"held time"}


def test_an_entry_holds_a_train_as_it_stands():
    def entry(*times):
        return hold_entry(DOWN, retimed(case([DOWN], []), [times]).trains[0])

    assert entry(475, 505, 507, 535) == "down=-5"
    assert entry(480, 511, 513, 542) == "down=+0/+1/+1/+2"


@pytest.mark.parametrize(("least", "turns"), [(20, 1), (21, 0)])
def test_a_turn_of_exactly_the_least_time_is_inferred(least, turns):
    ties = ties_of(case([DOWN, UP], []), Parameters(min_turnaround=least))
    assert [tie.kind for tie in ties] == ["turnaround"] * turns


def test_a_new_rule_that_today_breaks_is_stopped_before_a_plan_can_rest_on_it(monkeypatch):
    too_far_apart = Tie("gap", Event(0, 0), Event(1, 0), None, 29)
    monkeypatch.setattr("ahsync.rules.ties.service_gaps", lambda *_: [too_far_apart])
    with pytest.raises(AssertionError, match="today must keep every tie"):
        ties_of.__wrapped__(case([DOWN, NEXT], []), Parameters(max_gap_growth=0))
