from dataclasses import replace

import pytest

from ahsync import read_case, write_case
from ahsync.domain.naming import NO_NUMBER, journeys, number_of, train_labels
from tests.builders import at, case, flight, train
from tests.shuttle import SHUTTLE, down, moved, with_trains

FROM_A_BRANCH = train("3202", "A (5:05), B 5:10-5:11, C 5:40", comes_from="Long Branch")


@pytest.mark.parametrize(
    "name", ["7", "G1297/G1300", "ICE 1672", "1A23", "3202 (2)", "Kaiser-Franz-Joseph", "复兴号G65"]
)
def test_a_name_that_people_could_use_is_the_number_of(name):
    assert number_of(down(name, 8)) == name


@pytest.mark.parametrize("name", ["NSB:ServiceJourney:1-848-1760", "1371190", "TRE_9741_V5_M"])
def test_a_train_whose_name_is_an_id_goes_by_its_time_and_ends(name):
    assert train_labels(with_trains(down(name, 11)))[name] == "11:00 A–C"


def test_a_given_number_comes_before_the_name_and_is_stored(tmp_path):
    numbered = (
        replace(down("1678", 11), public_number="3202"),
        replace(down("95", 12), public_number=NO_NUMBER),
    )
    write_case(with_trains(*numbered), tmp_path / "case")
    labels = train_labels(read_case(tmp_path / "case"))
    assert (labels["D1"], labels["1678"], labels["95"]) == ("D1", "3202", "12:00 A–C")


def test_a_train_keeps_todays_label_when_it_moves_and_a_new_one_gets_its_own():
    today = with_trains(replace(down("X", 11), public_number=NO_NUMBER))
    plan = moved(today, X=5)
    plan = replace(plan, trains=(*plan.trains, replace(down("NEW", 3), public_number=NO_NUMBER)))
    labels = train_labels(today, plan)
    assert (labels["X"], labels["NEW"]) == ("11:00 A–C", "03:00 A–C")


def test_no_two_trains_have_one_label():
    labels = train_labels(with_trains(replace(down("X", 11), public_number="D1")))
    assert (labels["D1"], labels["X"]) == ("D1", "D1 (X)")


def test_a_journey_has_its_true_ends_and_times_at_real_stops():
    journey = journeys(with_trains(FROM_A_BRANCH))["3202"]
    assert journey == ("Long Branch", "C", "B", at("5:11"), "C", at("5:40"))
    assert str(journey) == "from Long Branch via B (05:11) to C (05:40)"
    assert str(journeys(SHUTTLE)["D1"]) == "from A (08:00) to C (08:22)"
    nameless = with_trains(replace(FROM_A_BRANCH, public_number=NO_NUMBER, goes_to="Coast"))
    assert train_labels(nameless)["3202"] == "05:11 B–Coast (from Long Branch)"


def test_the_parts_of_one_trip_share_its_ends():
    parts = train("IN", "A 8:00, B 8:10"), train("OUT", "B 8:15, C 8:25", continues="IN")
    found = journeys(case(parts, [flight("F", "10:00")]))
    assert str(found["IN"]) == "from A (08:00) via B (08:10) to C"
    assert str(found["OUT"]) == "from A via B (08:15) to C (08:25)"


def test_a_label_leaves_out_the_word_that_most_stations_end_in():
    names = {"A": "Støren stasjon", "B": "Trondheim S", "C": "Hell stasjon"}
    old = down("NSB:ServiceJourney:1", 8)
    calls = tuple(replace(call, station=names[call.station]) for call in old.calls)
    line = case([replace(old, calls=calls)], [flight("F", "10:00")], names.values(), "Trondheim S")
    assert train_labels(line) == {old.name: "08:00 Støren–Hell"}
