"""The figures are those of data/README.md, where the tiny example is solved by hand."""

from dataclasses import replace
from itertools import pairwise

import pytest

from ahsync.analysis.connections import interchanges
from ahsync.analysis.result import Result
from ahsync.charts import cities, day, delays, diagram, gains, paths, shifts, style
from ahsync.completion.complete import complete
from ahsync.domain.case import Station
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from tests.awkward import TAG, awkward_case


@pytest.fixture(scope="module")
def tiny():
    return solve(example_case("tiny"), Parameters(train_delay=10))


def place(result):
    return interchanges(result.today, result.parameters)[0]


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def every_chart(result):
    return [
        day.day_chart(place(result)),
        gains.synchronizations_chart(result, place(result)),
        gains.transfers_chart(result, place(result)),
        shifts.shifts_chart(result),
        shifts.shift_distribution_chart(result),
        diagram.diagram(result, place(result), result.today.trains[-1].name),
        cities.cities_chart(result, "departures"),
        *cities.city_maps(result, "departures").values(),
        delays.chances_chart([result], "departures"),
    ]


def test_gaps_are_the_flight_times_that_no_train_serves(tiny):
    assert day.unserved_gaps(place(tiny), [500, 620], 480, 870) == [
        (480, 559),
        (621, 679),
        (741, 870),
    ]
    unserved = traces(day.day_chart(place(tiny)))["Flight without a train (2)"]
    assert [text[:3] for text in unserved.hovertext] == ["XA2", "XA4"]


def test_the_day_chart_agrees_with_coverage_in_both_directions():
    demo = example_case()
    today = complete(demo, Parameters())
    figures = Result(demo, today, today, Parameters(), ()).before
    served = [len(day.day_chart(at).data[1].x) for at in interchanges(demo, Parameters())]
    assert served == [figures.coverage, figures.arrival_coverage]


def test_synchronizations_are_drawn_per_train_in_the_shared_colours(tiny):
    before, after = gains.synchronizations_chart(tiny, place(tiny)).data
    assert (before.x, before.y, after.y) == (("F1", "F3"), (1, 1), (2, 1))
    assert (before.marker.color, after.marker.color) == (style.BEFORE, style.AFTER)


def test_every_transfer_is_counted_once_under_the_v(tiny):
    before, after, penalty = gains.transfers_chart(tiny, place(tiny)).data
    assert (sum(before.y), sum(after.y)) == (2, 3)
    v = dict(zip(penalty.x, penalty.y, strict=True))
    assert (v[60], v[90], v[120]) == pytest.approx((6, 0, 9))


def test_the_distribution_of_shifts_holds_every_train(tiny):
    unmoved, moved = shifts.shift_distribution_chart(tiny).data
    assert (unmoved.y, moved.x, moved.y) == ((1,), (4, 15), (1, 1))


def test_choosing_a_train_fades_the_others_and_shows_only_its_flights(tiny):
    whole, chosen = (traces(diagram.diagram(tiny, place(tiny), train)) for train in (None, "F1"))
    assert chosen["Feeder, after"].opacity < whole["Feeder, after"].opacity
    assert chosen["F1, after"].x[0].endswith("08:15")
    assert chosen["Flight gained"].text[0].startswith("XA2")
    assert "Flight unserved" in whole.keys() - chosen.keys()


def test_close_stations_get_room_for_their_names():
    stations = tuple(Station(str(km), km) for km in (0, 0.1, 0.2, 50, 200))
    heights = paths.station_heights(replace(example_case("tiny"), stations=stations), 0.05)
    gaps = [b - a for a, b in pairwise(heights.values())]
    assert gaps[:2] == pytest.approx([0.05, 0.05], abs=1e-3)
    assert gaps[3] / gaps[2] == pytest.approx(150 / 49.8)


def test_the_map_marks_the_city_that_is_gained(tiny):
    heat = cities.city_maps(tiny, "departures")["Stations and cities"].data[0]
    assert [city for city, sign in zip(heat.y, heat.text, strict=True) if sign] == ["Chengdu"]


def test_charts_of_synthetic_data_say_so(tiny):
    assert {figure.layout.title.text for figure in every_chart(tiny)} == {"Synthetic example"}


@pytest.mark.parametrize("window", [0, 30])
def test_names_stay_text(window):
    figures = every_chart(solve(awkward_case(), Parameters(window=window)))
    drawn = "".join(str(figure.to_dict()) for figure in figures)
    assert TAG not in drawn
    assert "&lt;img src=x&gt;" in drawn
