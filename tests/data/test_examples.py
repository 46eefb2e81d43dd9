import runpy
from itertools import combinations

import pytest

from ahsync import InputError, Parameters, example_case, solve
from ahsync.analysis.figures import count_figures
from ahsync.completion.complete import complete
from ahsync.rules.conflicts import existing_conflicts
from ahsync.rules.ties import ties_of
from ahsync.storage.examples import bundled

generate = runpy.run_path(str(bundled("data/generate.py")))["generate"]


def test_the_committed_demo_is_what_the_generator_gives():
    assert example_case() == generate()


@pytest.mark.parametrize("seed", [2020, 1, 2])
def test_a_generated_day_is_like_the_papers(seed):
    case = generate(seed)
    counts = [len(part) for part in (case.stations, case.trains, case.feeders, case.departures)]
    assert counts == [14, 112, 16, 110]
    assert len({city for flight in case.departures for city in flight.cities}) == 45
    assert all(6 * 60 + 30 <= train.times[0] <= 20 * 60 for train in case.trains)
    today = count_figures(case, case, Parameters())
    assert today.synchronizations == pytest.approx(104, abs=4)
    assert today.coverage == pytest.approx(83, abs=4)
    completed = complete(case, Parameters())
    assert existing_conflicts(completed, Parameters()) == []
    assert {notice.kind for notice in completed.notices} == {"assumed"}


def test_the_demo_has_overtakes_short_runs_and_data_for_every_extension():
    case = example_case()
    whole = [train.times for train in case.trains if len(train.calls) == 14]
    assert any(a[0] < b[0] and a[-1] > b[-1] for a, b in combinations(whole, 2))
    assert len({train.calls[0].station for train in case.trains}) > 1
    assert len({train.calls[-1].station for train in case.trains}) > 1
    assert all([case.synthetic, case.arrivals, case.flight_delays])
    assert all(station.tracks for station in case.stations)
    assert len({s.weight for s in case.stations}) > 1 < len({f.weight for f in case.flights})


def test_ten_times_the_size_has_no_conflicts_and_no_empty_hours():
    case = generate(1, scale=10)
    assert (len(case.trains), len(case.feeders), len(case.departures)) == (1200, 160, 1100)
    assert {train.times[0] // 60 for train in case.trains} >= set(range(7, 141))
    assert existing_conflicts(complete(case, Parameters()), Parameters()) == []


def test_the_tiny_case_has_the_answer_that_its_readme_works_out():
    result = solve(example_case("tiny"))
    figures = [(f.synchronizations, f.coverage, f.penalty) for f in (result.before, result.after)]
    assert figures == [(2, 2, 2), (3, 3, 11)]
    assert result.shifts["departure_move"].to_list() == [15, -4, 0]


def test_the_two_way_example_is_what_its_generator_gives():
    case = example_case("two-way")
    assert case == runpy.run_path(str(bundled("data/generate_two_way.py")))["generate"]()
    assert (case.headings, case.synthetic, case.notices) == (("down", "up"), True, ())


def test_the_two_way_example_has_every_kind_of_tie_no_conflict_and_a_gain():
    result = solve(example_case("two-way"), parameters := Parameters.operable())
    kinds = {tie.kind for tie in ties_of(result.today, parameters)}
    assert kinds == {"turnaround", "connection", "gap", "series", "service day"}
    assert existing_conflicts(result.today, parameters) == []
    assert result.proven
    assert result.after.synchronizations >= result.before.synchronizations + 10
    assert result.after.coverage >= result.before.coverage + 5


def test_the_counted_example_is_what_its_generator_gives_and_peaks_in_the_morning():
    case = example_case("counted")
    assert case == runpy.run_path(str(bundled("data/generate_counted.py")))["generate"]()
    boardings = {train.name: 0 for train in case.trains}
    for count in case.riders:
        boardings[count.train] += count.boardings
    busiest = max(case.trains, key=lambda train: boardings[train.name])
    assert (case.synthetic, case.notices) == (True, ())
    assert 6 * 60 < busiest.times[0] < 9 * 60


def test_an_unknown_example_is_refused():
    with pytest.raises(InputError, match="demo or tiny"):
        example_case("huge")
