from dataclasses import replace

from ahsync import Parameters, compare
from ahsync.reports import (
    case_tables,
    railway_side,
    railway_tables,
    rules,
)
from tests.builders import train
from tests.shuttle import SHUTTLE, by_hand, down, with_trains

STRETCHED = {"D1": (-6, -6, -1, 4), "D2": (0, 2, 2, 2)}


def costs(result):
    return list(railway_side.costs(result))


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


def test_the_rules_kept_are_named_and_so_are_the_others():
    kept, free = rules.rules_kept(SHUTTLE, Parameters(min_turnaround=20)).split("Not required")
    for rule in ("up to 15 minutes either way", "single track", "turnarounds (at least 20 min)"):
        assert rule in kept
    assert ("series" in free, "series" in kept, "turnarounds" in free) == (True, False, False)
    assert "Not required" not in rules.rules_kept(SHUTTLE, Parameters.operable())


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


def test_ties_are_marked_and_single_track_is_shown():
    ties = case_tables.ties(SHUTTLE, Parameters.operable()).frame
    assert set(ties["Kind", "Source"].rows()) == {
        (kind, "inferred") for kind in ("turnaround", "series", "gap in service", "service day")
    }


def test_a_train_that_moves_only_on_its_way_says_so():
    today = with_trains(train("X1", "A 12:00, B (12:10), C 12:20", 5))
    [why] = railway_tables.moves(by_hand(today=today, X1=(0, 2, 2, 0))).frame["Why it moves"]
    assert why.endswith("; moves only on its way, by up to 2 min")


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
