"""One meaning of "can be run", whether a timetable moves today's trains or adds to them."""

import csv
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from ahsync import Parameters, read_case
from ahsync.analysis.comparison import Comparison
from ahsync.analysis.judging import judge
from ahsync.analysis.night_trains import night_trains
from ahsync.completion.complete import complete
from ahsync.domain.case import Link, Station
from ahsync.reports import railway_side, rules
from ahsync.rules.runs import shifted
from tests.builders import at, case, flight, train
from tests.shuttle import SHUTTLE, by_hand, down, moved, up, with_trains

OPERABLE = Parameters.operable()


def adding(today, *trains):
    return Comparison(today, replace(today, trains=(*today.trains, *trains)), OPERABLE)


def test_one_more_trainset_is_a_cost_and_no_fault():
    package = adding(SHUTTLE, shifted(down("NEW", 7), 30))
    assert (package.faults, package.cost.operable, package.cost.more_trainsets) == ([], True, 1)
    assert "The trainsets needed go from 2 to 3" in " ".join(railway_side.costs(package))


def test_an_added_train_excuses_no_move_of_another():
    plan = moved(with_trains(down("NEW", 7)), D2=5)
    assert {fault.rule for fault in judge(SHUTTLE, plan, OPERABLE)} == {"series", "turnaround"}


@pytest.mark.parametrize(("todays_hour", "new_hour"), [(27, 3), (3, 27)])
def test_an_added_train_keeps_clear_of_the_day_before_and_the_day_after(todays_hour, new_hour):
    today = with_trains(down("OWL", todays_hour))
    [fault, _] = adding(today, shifted(down("NEW", new_hour), 2)).faults
    assert (fault.rule, fault.trains, fault.minute) == ("headway", ("OWL", "NEW"), at("3:00"))
    assert "the day before" in fault.message
    assert adding(today, shifted(down("NEW", new_hour), 3)).faults == []


def fits(new, others, headway, margin):
    """Leg by leg, on a line whose segment from B to C is single track."""

    def legs(run, days=0):
        for start, end in pairwise(run.calls):
            yield start.station + end.station, start.departure + days, end.arrival + days

    theirs = [leg for other in others for days in (-1440, 0, 1440) for leg in legs(other, days)]
    for way, enters, leaves in legs(new):
        for its_way, its_entry, its_exit in theirs:
            gaps = enters - its_entry, leaves - its_exit
            if way == its_way and min(gaps) < headway and max(gaps) > -headway:
                return False
            is_head_on = {way, its_way} == {"BC", "CB"}
            if is_head_on and enters < its_exit + margin and its_entry < leaves + margin:
                return False
    return True


def test_an_added_train_is_accepted_just_if_it_fits():
    rng, seen = random.Random(0), set()
    stations = [Station("A", double_track=True), Station("B", single_track=True), "C"]
    express = train("X", "A 0:00, B (0:06), C 0:12")

    def drawn(name):
        pattern = rng.choice([down(name, 0), shifted(up(name, 0), -40), express])
        return replace(shifted(pattern, rng.choice([0, 1440]) + rng.randint(0, 90)), name=name)

    for _ in range(150):
        today = case([drawn(f"T{n}") for n in range(4)], [flight("F", "9:00")], stations)
        new = drawn("NEW")
        accepted = not adding(today, new).faults
        assert accepted == fits(new, today.trains, OPERABLE.headway, OPERABLE.crossing_margin)
        seen.add(accepted)
    assert seen == {True, False}


def test_the_known_best_extra_trains_can_be_run(shared):
    with (shared / "cases/extra-trains.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["turn"] == "1"]
    for row in rows:
        today = complete(read_case(shared / "cases" / row["case"]), OPERABLE)
        verdicts = []
        for old in today.trains:
            way = [call.station for call in old.calls]
            if row["from"] in way and row["to"] in way[way.index(row["from"]) :]:
                first, *between, last = old.calls[way.index(row["from"]) : way.index(row["to"]) + 1]
                if last.arrival - first.departure == int(row["journey"]):
                    calls = replace(first, arrival=None), *between, replace(last, departure=None)
                    new = type(old)("NEW", calls)
                    new = shifted(new, at(row["leaves"]) - first.departure)
                    verdicts.append(not adding(today, new).faults)
                    if verdicts[-1]:
                        break
        assert any(verdicts), row


def test_a_train_deep_in_the_night_is_flagged_and_not_forbidden():
    package = adding(SHUTTLE, down("OWL", 3), down("DAWN", 7))
    [owl] = night_trains(SHUTTLE, package.plan, OPERABLE)
    assert (owl.train, owl.station, owl.depth, package.cost.operable) == ("OWL", "A", 300, True)
    [flag] = railway_side.night_flags(package)
    assert "at A at 03:00, where no train runs today between 10:02 and 08:00" in flag
    assert flag in railway_side.costs(package)


def test_so_is_a_moved_train():
    early = by_hand(Parameters(night_margin=4), D1=-5)
    assert [owl.train for owl in night_trains(SHUTTLE, early.plan, early.parameters)] == ["D1"]
    assert night_trains(SHUTTLE, early.plan, Parameters(night_margin=5)) == []


def test_todays_conflicts_stand_beside_a_yes():
    crowded = by_hand(OPERABLE, with_trains(shifted(down("TWIN", 8), 1)))
    assert rules.can_be_run(crowded) == "Yes (2 conflicts today)"
    assert "already has 2 conflicts" in rules.operability(crowded)
    assert (rules.can_be_run(by_hand()), rules.todays_conflicts(by_hand())) == ("Yes", "")
    assert rules.can_be_run(by_hand(D1=20)) == "No"


def test_no_trainset_is_saved_by_a_turnaround_that_is_only_inferred():
    tight = moved(SHUTTLE, U1=-5)  # it leaves 13 minutes after D1 comes
    cost = by_hand(today=tight, U1=5).cost
    assert (cost.trainsets_before, cost.trainsets_after, cost.more_trainsets) == (3, 3, 0)


def test_a_trainset_is_saved_if_every_turnaround_is_given():
    link = Link("turnaround", "D1", "C", "U1", "C")
    today = replace(SHUTTLE, trains=(*SHUTTLE.trains[:2], shifted(down("X", 8), 5)), links=(link,))
    cost = Comparison(today, replace(today, trains=today.trains[:2]), OPERABLE).cost
    assert (cost.trainsets_before, cost.trainsets_after, cost.more_trainsets) == (2, 1, 0)
