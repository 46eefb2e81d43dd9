"""The pages without a browser: quick, and enough for everything but the wiring to one."""

from dataclasses import replace

import pytest

from ahsync.dashboard.widgets.frame import PAGES
from ahsync.domain.case import Flight
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from tests.awkward import awkward_case
from tests.dashboard.driving import checked, figures, press, settled, tab, text

TINY = example_case("tiny")


@pytest.fixture(scope="module")
def extended():
    extra = (
        Flight("IN1", 460, ("Xiamen",), arriving=True, weight=80),
        Flight("CO1", 600, ("Sanya",), station="Coast"),
    )
    settings = Parameters(direction="arrivals", weighted=True, flight_delay=9, robust=True)
    return solve(replace(TINY, flights=TINY.flights + extra), settings)


@pytest.mark.parametrize("page", PAGES)
def test_every_page_draws_with_and_without_a_result(visit, page, extended):
    for work in (None, extended, solve(TINY, Parameters(window=0))):
        app = visit(page, work)
        assert not app.error
        assert "Synthetic example" in text(app)


def test_every_parameter_has_a_widget_with_its_help(visit):
    sidebar = visit("solve").sidebar
    kinds = (
        sidebar.slider,
        sidebar.toggle,
        sidebar.radio,
        sidebar.multiselect,
        sidebar.number_input,
    )
    helps = " ".join(widget.help for kind in kinds for widget in kind)
    assert [name for name, each in DECLARATIONS.items() if each.help not in helps] == []


def test_todays_figures_follow_the_sliders_without_a_solve(visit):
    app = visit("solve")
    assert figures(app)["Connections"] == "2"
    app.slider(key="sidebar_min_transfer").set_range(60, 130).run()
    assert figures(app)["Connections"] == "3"


def test_with_live_solving_off_the_last_result_stays_and_cannot_be_kept(visit):
    app = press(visit("solve"), "Solve")
    app.toggle(key="sidebar_live").set_value(False).run()
    app.slider(key="sidebar_window").set_value(8).run()
    assert "The parameters have changed" in text(app)
    assert figures(app)["Connections"] == "3"
    assert {b.proto.disabled for b in tab(app, "details", "Trains").get("download_button")} == {
        True
    }
    assert "The parameters have changed" not in text(press(app, "Back to the last result"))
    assert app.slider(key="sidebar_window").value == 30


@pytest.mark.parametrize(
    ("page", "key"),
    [
        ("solve", "details"),
        ("data", "contents"),
        ("sensitivity", "sweep"),
        ("accessibility", "access"),
    ],
)
def test_every_tab_draws_with_one_primary_action_at_most(visit, page, key, two_way):
    app = visit(page, two_way)
    app.session_state.workspace.set_live(False)
    for name in [each.label for each in app.tabs]:
        assert not tab(app, key, name).error
        assert sum(b.proto.type == "primary" and "plan_" not in str(b.key) for b in app.button) <= 1


def test_an_extra_stop_is_named_unless_its_train_is_ruled_out(visit):
    app = visit("solve", solve(TINY))
    settled(app.slider(key="sidebar_max_extra_stops").set_value(1).run())
    assert "1 extra stop" in text(app)
    assert "Train X2 now stops at Airport" in text(tab(app, "details", "Costs and proof"))
    settled(app.multiselect(key="sidebar_no_stop_trains").select("X2").run())
    assert "extra stop," not in text(app).partition("For passengers")[0]
    assert "now stops" not in text(tab(app, "details", "Costs and proof"))


def test_flights_that_just_miss_come_with_what_is_not_checked(visit):
    app = tab(
        visit("accessibility", solve(TINY, Parameters(window=0))), "access", "Unserved flights"
    )
    assert app.dataframe[-1].value["Flight"].tolist() == ["XA2"]
    assert "Slots and aircraft rotations are not checked" in text(app)


def test_a_time_that_is_none_changes_no_train(visit):
    app = visit("solve", solve(TINY))
    app.session_state.followed_train = "F1"
    tab(app, "details", "Diagram and editing").text_input[0].input("soon")
    app.session_state.details = "Diagram and editing"
    next(button for button in app.button if button.label == "Set the time").click().run()
    assert "'soon' is no time" in text(app)
    assert not app.session_state.workspace.by_hand


def test_a_value_beyond_the_usual_range_is_kept(visit):
    assert visit("solve", window="200").slider(key="sidebar_window").value == 200


def test_a_bad_link_says_so_and_shows_the_example(visit):
    app = visit("overview", None, scenario="0" * 32)
    assert "no such scenario" in text(app)
    assert app.session_state.workspace.case == example_case()


def test_a_demand_that_cannot_be_met_is_named(visit):
    app = visit("solve")
    app.multiselect(key="sidebar_keep_flights").select("XA4").run()
    assert "XA4" in press(app, "Solve").error[0].value


def test_a_fall_in_coverage_offers_a_solve_that_loses_no_flight(visit):
    # F1 can serve the early flight, as today, or the two after it. F3 serves both of those anyway.
    flights = (Flight("A", 560, ("Sanya",)), *(Flight(n, 625, ("Harbin",)) for n in "BC"))
    train = TINY.trains[0]
    calls = tuple(
        replace(c, arrival=c.arrival and c.arrival + 50, departure=c.departure and c.departure + 50)
        for c in train.calls
    )
    case = replace(TINY, trains=(train, replace(train, name="F3", calls=calls)), flights=flights)
    app = visit("solve", solve(case))
    assert "serves 1 fewer flight" in text(tab(app, "details", "Costs and proof"))
    assert figures(press(app, "Solve again, losing no flight"))["Flights served"] == "3"


def test_choices_that_no_longer_exist_are_dropped(visit):
    app = tab(visit("solve", solve(TINY)), "details", "Diagram and editing")
    workspace = app.session_state.workspace
    app.selectbox(key="followed_train").select("F1").run()
    workspace.open(solve(awkward_case()))
    assert checked(app.run()).selectbox(key="followed_train").value is None

    ids = [workspace.store.save(workspace.result, name).id for name in "ab"]
    app.switch_page("pages/scenarios.py").run()
    assert "Parameters that differ" in text(app.multiselect(key="compared").set_value(ids).run())
    assert "Parameters that differ" not in text(press(app, "Delete for good"))


def test_no_expectation_is_shown_for_flights_whose_connections_no_delay_breaks(visit):
    for delay, shown in (("flight_delay", False), ("train_delay", True)):
        app = visit("solve", solve(TINY, Parameters(**{delay: 5})))
        assert ("Expected to hold" in figures(app)) == shown


def test_observed_delays_give_todays_expectation(visit):
    app = visit("robustness")
    app.file_uploader[0].set_value(("late.csv", b"delay\n0\n0\n25\n40\n", "text/csv")).run()
    # F1 has 20 minutes to spare, and holds twice in four; F3 has 30, and holds three times.
    assert figures(checked(app))["Expected to hold"] == f"{2 / 4 + 3 / 4:.1f}"


def test_the_robust_plan_is_compared_with_the_plain_one(visit):
    app = press(visit("robustness", train_delay="6"), "Solve both plans")
    assert "From the plain plan to the robust one" in text(app)
    settled(app.number_input(key="robustness_train_delay").set_value(7).run())
    assert "From the plain plan to the robust one" in text(app)
    assert press(app, "Open the robust plan").session_state.workspace.parameters.train_delay == 7
    assert app.session_state.workspace.result.parameters.robust


@pytest.mark.parametrize(
    ("view", "button", "points"),
    [
        ("Business and leisure", "Sweep", 9),
        ("Any two parameters", "Sweep", 9),
        ("Trains moved", "Trace", 3),
        ("Flights served", "Trace", 2),
    ],
)
def test_a_sweep_fills_its_table_and_is_marked_when_outdated(visit, view, button, points):
    app = press(tab(visit("sensitivity"), "sweep", view), button)
    assert app.dataframe[0].value["Status"].tolist() == ["proven"] * points
    app.slider(key="sidebar_headway").set_value(2).run()
    assert all(button.proto.disabled for button in app.get("download_button"))
    assert "sweep again" in text(app)


def test_one_press_of_solve_makes_all_three_plans_and_a_slider_keeps_them_current(visit):
    app = press(visit("solve"), "Solve")
    workspace = app.session_state.workspace
    for window in (30, 8):
        app.slider(key="sidebar_window").set_value(window).run()
        while settled(app) and workspace.plans_to_come:
            workspace.solve_other_plans()  # in a browser, each refresh of the table does this
        made = [(p.priority, p.keep_order) for p in workspace.solves.results if p.window == window]
        assert made == [
            ("synchronizations", False),
            ("passengers", True),
            ("synchronizations", True),
        ]


def test_the_chosen_plan_shows_on_other_pages_with_its_mark(visit, two_way):
    app = visit("solve", two_way)
    press(app, "Most connections in theory").switch_page("pages/accessibility.py").run()
    assert "Plan: most connections in theory] :red-badge[Cannot be run]" in text(app)
    press(app.switch_page("pages/solve.py").run(), "Best for passengers")
    assert "Plan: best for passengers]" in text(app.switch_page("pages/robustness.py").run())
    assert "Cannot be run" not in text(app)


def test_changes_by_hand_and_held_times_are_listed_in_words_and_undone_one_by_one(visit):
    held = solve(TINY, Parameters(held_times=("F3=+2/+2/+2/+2",)))
    app = tab(visit("solve", held, by_hand=["F1=-3", "X2=08:55"]), "details", "Diagram and editing")
    for words in (
        "F1 runs 3 min earlier than today",
        "X2 is at the airport at 08:55",
        "F3 runs 2 min later",
    ):
        assert words in text(app).replace("\u2060", "")
    assert "+2/" not in text(app)
    assert press(app, "Remove").session_state.workspace.by_hand == {"X2": "X2=08:55"}
    assert press(app, "Release").session_state.workspace.parameters.held_times == ()


def test_the_plan_for_passengers_is_shown_under_delays_with_no_robust_twin(visit):
    app = press(
        visit("robustness", priority="passengers", operable="true", train_delay="6"), "Solve"
    )
    assert "Connections by chance of holding" in text(app)
    assert "robust one" not in text(app)
