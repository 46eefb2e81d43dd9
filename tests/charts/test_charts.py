"""The figures are those of data/README.md, where the tiny example is solved by hand."""

from dataclasses import replace
from itertools import pairwise

import pytest

from ahsync.analysis.connections import interchanges
from ahsync.analysis.passenger_hours import demand_today
from ahsync.analysis.result import Result
from ahsync.charts import (
    cities,
    day,
    delays,
    diagram,
    gains,
    hours,
    paths,
    scenarios,
    shifts,
    style,
    travellers,
)
from ahsync.completion.complete import complete
from ahsync.domain.case import Station
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from tests.awkward import TAG, awkward_case
from tests.builders import case, flight, train
from tests.shuttle import SHUTTLE, by_hand, down, with_trains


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
        hours.stations_chart(result),
        hours.day_chart(result),
        hours.demand_chart(result),
        hours.assumptions_chart(result),
        travellers.hours_chart(demand_today(result.today, result.parameters)),
        travellers.stations_chart(demand_today(result.today, result.parameters)),
        hours.lead_chart(result, place(result), result.today.stations[0].name),
        scenarios.figures_chart({TAG: result}),
        scenarios.scenarios_diagram({TAG: result}),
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


def test_the_distribution_of_shifts_shows_the_moves_and_counts_the_unmoved(tiny):
    chart = shifts.shift_distribution_chart(tiny)
    (moved,) = chart.data
    assert (sum(moved.y), min(moved.x) > 0) == (tiny.after.moved_trains, True)
    assert f"{3 - tiny.after.moved_trains} unmoved" in chart.layout.xaxis.title.text


def _luminance(colour):
    channels = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in colour)
    return sum(weight * c for weight, c in zip((0.2126, 0.7152, 0.0722), channels, strict=True))


def _contrast(colour, opacity, page):
    mark, page = ([c / 255 for c in bytes.fromhex(text[1:])] for text in (colour, page))
    seen = [opacity * m + (1 - opacity) * p for m, p in zip(mark, page, strict=True)]
    darker, lighter = sorted(map(_luminance, (seen, page)))
    return (lighter + 0.05) / (darker + 0.05)


@pytest.mark.parametrize("page", ["#FFFFFF", "#10151C"])
def test_every_mark_has_a_contrast_of_3_to_1_on_both_themes(tiny, page):
    """Left out are an empty cell's key, and the trains that fade behind a chosen one."""
    charts = [chart for chart in every_chart(tiny) if "Train names" not in traces(chart)]
    charts += [diagram.diagram(tiny, place(tiny)), scenarios.scenarios_diagram({"a": tiny})]
    charts.append(scenarios.figures_chart(dict.fromkeys("abcdef", tiny)))
    marks = {
        (colour, trace.opacity or 1)
        for chart in charts
        for trace in chart.data
        for part in ("marker", "line")
        if part in trace and trace.name != "No journey" and (colour := trace[part].color)
    }
    marks.add((style.AFTER_DEEP, 1))
    assert len(marks) > 6
    assert [mark for mark in marks if _contrast(*mark, page) < 3] == []


def test_choosing_a_train_fades_the_others_and_shows_only_its_flights(tiny):
    whole, chosen = (traces(diagram.diagram(tiny, place(tiny), train)) for train in (None, "F1"))
    assert chosen["Feeder, after"].opacity < whole["Feeder, after"].opacity
    assert chosen["F1, after"].x[0].endswith("08:15")
    assert chosen["Flight gained"].text[0].startswith("XA2")
    assert "Flight unserved" in whole.keys() - chosen.keys()


def drawn(trace):
    return set(trace.text) - {None}


def test_the_diagram_shows_either_heading_or_both_with_turnarounds_and_single_track():
    result = by_hand()
    both, up = (traces(diagram.diagram(result, place(result), heading=h)) for h in (None, "up"))
    assert drawn(up["Feeder, after"]) == {"U1", "U2"}
    assert drawn(both["Feeder, after"]) == {train.name for train in SHUTTLE.trains}
    assert "D1 turns into U1 in 18 min" in drawn(both["Turnaround"])
    assert set(both["Single track"].y) == {0.5, 1, None}


def test_the_diagram_opens_on_the_largest_change_and_has_a_menu_along_the_day():
    result = by_hand(today=with_trains(down("D9", 19)), D1=-2, D9=9)
    layout = diagram.diagram(result, place(result)).layout
    assert [moment[-5:] for moment in layout.xaxis.range] == ["17:00", "20:00"]
    (menu,) = layout.updatemenus
    assert tuple(menu.buttons[menu.active].args[1]) == layout.xaxis.range
    assert (menu.buttons[0].label, layout.xaxis.side) == ("All day", "top")


def test_flights_have_a_strip_of_their_own_above_the_stations(tiny):
    figure = diagram.diagram(tiny, place(tiny))
    assert traces(figure)["Flight gained"].yaxis == "y2"
    assert figure.layout.yaxis.domain[1] <= figure.layout.yaxis2.domain[0]


def test_a_broken_rule_is_marked_where_it_breaks_and_the_other_train_shows():
    result = by_hand(Parameters(window=60), D1=20)
    shown = traces(diagram.diagram(result, place(result), "D1"))
    assert (shown["Broken rule"].x[0][-5:], shown["Broken rule"].y[0]) == ("08:40", 1)
    assert drawn(shown["In the way"]) == {"U1"}


def test_an_extra_stop_is_marked_and_its_train_is_a_feeder():
    express = train("X", "A 16:20, B (16:30), C 16:40")
    result = solve(with_trains(express), Parameters(max_extra_stops=1))
    shown = traces(diagram.diagram(result, place(result)))
    assert drawn(shown["Extra stop"]) == {"X now stops here"}
    assert "X" in drawn(shown["Feeder, after"])
    assert len(every_chart(result)) > 9


def test_200_feeders_are_marks_along_the_day():
    trains = [
        train(f"T{n}", f"A {4 + n // 12}:{5 * (n % 12)}, B {5 + n // 12}:{5 * (n % 12)}")
        for n in range(200)
    ]
    result = by_hand(today=case(trains, [flight("F", "12:01")]), **{t.name: 1 for t in trains})
    figure = gains.synchronizations_chart(result, place(result))
    assert (figure.layout.xaxis.type, sum(traces(figure)["After"].y)) == ("date", 13)
    assert list(traces(figure)["Gain"].y) == [0, 1, None]
    assert {trace.type for trace in shifts.shifts_chart(result).data} == {"scatter"}


def test_scenarios_are_drawn_side_by_side_and_in_one_diagram():
    results = {"Early": by_hand(D1=-5), "Slow": by_hand(U2=(0, 0, 0, 4))}
    assert [bar.text[1:] for bar in scenarios.figures_chart(results).data] == [
        ("1", "1", "1", "0", "0"),
        ("0", "0", "1", "4", "0"),
    ]
    shown = traces(scenarios.scenarios_diagram(results))
    assert (drawn(shown["Early"]), drawn(shown["Slow"])) == ({"D1"}, {"U2"})


def test_long_names_are_cut_at_a_word():
    names = "NEWARK AIRPORT RAILROAD STATION", "FRANK R LAUTENBERG SECAUCUS", "Millbrae"
    assert list(map(style.shortened, names)) == ["NEWARK AIRPORT…", "FRANK R LAUTENBE…", "Millbrae"]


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
    text = "".join(str(figure.to_dict()) for figure in figures)
    assert TAG not in text
    assert "&lt;img src=x&gt;" in text


@pytest.mark.parametrize(("chart", "size"), [(hours.stations_chart, "x"), (hours.day_chart, "y")])
def test_those_who_gain_and_those_who_lose_add_up_to_the_plans_hours(tiny, chart, size):
    time = tiny.passenger_time
    assert [sum(trace[size]) for trace in chart(tiny).data] == pytest.approx(
        [time.airport_hours_saved, -time.other_hours_lost, time.net_hours_saved]
    )


def test_the_hours_under_other_demand_are_those_of_a_recount(tiny):
    double = traces(hours.demand_chart(tiny))["30 travellers a flight"]
    demand = replace(tiny.parameters, travellers_per_flight=30, riders_per_train=double.x[3])
    assert double.y[3] == pytest.approx(
        replace(tiny, parameters=demand).passenger_time.net_hours_saved
    )


def test_a_later_train_lets_one_leave_later_for_a_flight(tiny):
    shown = traces(hours.lead_chart(tiny, place(tiny), "City"))
    # F1 leaves at 08:15 in place of 08:00, and XA1 flies at 09:40.
    assert (shown["Before"].y[0], shown["After"].y[0]) == (100, 85)


def test_the_bars_of_the_assumptions_end_at_the_low_and_the_high_figure(tiny):
    ends = [bars.base + length for bars in hours.assumptions_chart(tiny).data for length in bars.x]
    time = tiny.passenger_time
    assert (min(ends), max(ends)) == pytest.approx((time.net_hours_low, time.net_hours_high))


@pytest.mark.parametrize(
    ("chart", "size"), [(travellers.stations_chart, "x"), (travellers.hours_chart, "y")]
)
def test_todays_travellers_add_up(tiny, chart, size):
    time, bars = tiny.passenger_time, chart(demand_today(tiny.source, tiny.parameters)).data
    assert [sum(trace[size]) for trace in bars] == pytest.approx(
        [time.travellers_without_train_before, time.travellers_by_train_before]
    )
