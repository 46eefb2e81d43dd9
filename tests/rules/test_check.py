from dataclasses import replace

import pytest

from ahsync.analysis.result import Result
from ahsync.domain.case import Station
from ahsync.domain.errors import RuleError
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import broken_rules
from ahsync.rules.conflicts import existing_conflicts
from ahsync.rules.runs import retimed
from tests.builders import case, flight, published, train

SLOW = train("slow", "A 8:00, B 8:30-8:32, C 9:02", slack=9, dwell_slack=8)
FAST = train("fast", "A 8:10, B (8:40), C 9:06", slack=2)
TODAY = case([SLOW, FAST], [flight("F1", "9:30")], ["A", Station("B", tracks=1), "C"])


def plan(today=TODAY, **moves):
    """Move each named train's four times by these minutes."""
    every = ((t.times, moves.get(t.name, [0] * 4)) for t in today.trains)
    return retimed(today, [tuple(map(sum, zip(*both, strict=True))) for both in every])


OVERTAKEN = plan(slow=[4, 4, 11, 11])


@pytest.mark.parametrize("valid", [TODAY, plan(slow=[-15] * 4), OVERTAKEN])
def test_a_valid_timetable_passes(valid):
    assert broken_rules(TODAY, valid, Parameters()) == []


@pytest.mark.parametrize(
    ("broken", "settings", "fault"),
    [
        (plan(slow=[0, -1, -1, -1]), {}, "running time from A of 29"),
        (plan(fast=[0, 0, 0, 3]), {}, "running time from B of 29"),
        (plan(slow=[0, 0, -1, -1]), {}, "dwell at B of 1"),
        (plan(slow=[-9, -9, 0, 0]), {}, "dwell at B of 11"),
        (plan(fast=[0, 0, 1, 1]), {}, "dwell at B of 1"),
        (plan(slow=[-4, -3, -3, -3]), {"window": 7}, "leaves its window"),
        (plan(fast=[3, 3, 3, 4]), {"window": 7}, "leaves its window"),
        (plan(slow=[8, 8, 13, 13], fast=[0, 2, 2, 2]), {}, "headway after A"),
        (plan(slow=[0, 0, 0, 2]), {}, "headway after B"),
        (plan(slow=[0, 0, 0, 9]), {}, "headway after B"),
        (OVERTAKEN, {"keep_order": True}, "today's order after B"),
        (plan(slow=[15] * 4, fast=[-15] * 4), {"keep_order": True}, "today's order after A"),
        (OVERTAKEN, {"respect_tracks": True}, "more tracks than B has"),
        (OVERTAKEN, {"max_journey_growth": 6}, "takes 7 min longer"),
        (OVERTAKEN, {"max_total_shift": 7}, "total shift is 7.5"),
        (plan(slow=[0, 0, 1, 1]), {"max_moved_trains": 0}, "1 trains moved"),
        (plan(slow=[0, 0, 1, 1]), {"locked_trains": ("slow",)}, "is locked"),
        (replace(TODAY, trains=(SLOW,)), {}, "trains or their windows changed"),
        (replace(TODAY, flights=(flight("F1", "9:31"),)), {}, "flights or other givens"),
        (replace(TODAY, trains=(SLOW, train("fast", "A 8:10, B 8:40"))), {}, "route, stops"),
        (replace(TODAY, trains=(SLOW, train("fast", "A 8:10, B 8:40, C 9:06", 2))), {}, "stops"),
    ],
)
def test_each_broken_rule_is_found(broken, settings, fault):
    assert fault in " ".join(broken_rules(TODAY, broken, Parameters(**settings)))


def test_a_time_before_the_service_day_is_a_fault():
    today = case([train("owl", "A 0:01, B 0:30-0:32, C 1:00")], [])
    assert (
        "before the service day" in broken_rules(today, plan(today, owl=[-2] * 4), Parameters())[0]
    )


def test_an_incomplete_timetable_cannot_be_vouched_for():
    today = case([published("bare", "A 8:00, C 9:00")], [])
    assert "lacks a station, a time or a bound" in broken_rules(today, today, Parameters())[0]


@pytest.mark.parametrize(
    ("move", "valid"), [(0, True), (-1, False), (1, True), (-4, False), (-5, True)]
)
def test_a_close_pair_keeps_its_gap_or_swaps_at_the_full_headway(move, valid):
    today = case([SLOW, train("close", "A 8:02, B 8:32-8:34, C 9:04")], [])
    assert len(existing_conflicts(today, Parameters())) == 2
    assert (not broken_rules(today, plan(today, close=[move] * 4), Parameters())) == valid


def test_a_pair_that_crosses_today_is_listed_and_free_on_that_segment():
    today = case([SLOW, train("crossing", "A 8:05, B (8:20), C 8:40")], [])
    (conflict,) = existing_conflicts(today, Parameters())
    assert (conflict.lead, conflict.start, conflict.arrival_gap) == ("slow", "A", -10)
    assert broken_rules(today, plan(today, crossing=[-5] * 4), Parameters()) == []


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"window": 0}, "leaves its window"),
        ({"keep_covered": True}, "F1 at 09:30 must be served"),
        ({"keep_flights": ("F1",)}, "F1 at 09:30 must be served"),
        ({"min_coverage": 1}, "0 flights are served"),
    ],
)
def test_a_result_that_breaks_a_rule_or_a_demand_cannot_be_made(settings, fault):
    with pytest.raises(RuleError, match=fault):
        Result(TODAY, TODAY, OVERTAKEN, Parameters(**settings), ())
