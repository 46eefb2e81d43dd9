"""The pages without a browser: quick, and enough for everything but the wiring to one."""

import time
from dataclasses import replace

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from ahsync.dashboard.state.edits import LINKS
from ahsync.dashboard.widgets.frame import PAGES
from ahsync.dashboard.widgets.sheets import edited
from ahsync.domain.case import Flight
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import case_files
from ahsync.storage.examples import bundled, example_case
from ahsync.storage.results import snapshot_bytes
from ahsync.storage.scenarios import Scenarios
from tests.awkward import awkward_case
from tests.exchange.samples import LINE, feed, imported, stops

TINY = example_case("tiny")
PATIENCE = 120


@pytest.fixture(scope="module", autouse=True)
def close_the_pool():
    yield
    st.cache_resource.clear()


@pytest.fixture
def visit(tmp_path, monkeypatch):
    monkeypatch.setenv("AHSYNC_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("AHSYNC_WORKERS", "1")

    def visit(page, work=TINY, **query):
        app = AppTest.from_file(bundled("app.py"), default_timeout=PATIENCE)
        app.switch_page(f"pages/{page}.py")
        app.session_state.advanced = True
        kept = {"scenario": Scenarios(tmp_path, "other", True).keep(work)} if work else {}
        app.query_params.update(kept | query)
        return checked(app.run())

    return visit


def checked(app):
    assert not app.exception
    return app


def press(app, label):
    """Press a button, and wait for the solves and sweeps that it starts."""
    buttons = sorted(app.button, key=lambda button: button.label != label)
    return settled(next(each for each in buttons if each.label.startswith(label)).click().run())


def settled(app):
    checked(app)
    workspace = app.session_state.workspace
    while any(not job.done() for job in workspace.solves.jobs.values()) or any(
        sweep.running for sweep in workspace.sweeps.values()
    ):
        time.sleep(0.02)
    return checked(app.run())


def tab(app, key, name):
    app.session_state[key] = name
    return checked(app.run())


def figures(app):
    return {metric.label: metric.value for metric in app.metric}


def text(app):
    kinds = (
        app.subheader,
        app.markdown,
        app.caption,
        app.error,
        app.info,
        app.success,
        app.warning,
    )
    return " ".join(element.value for kind in kinds for element in kind).replace("\\", "")


def upload(app, files):
    uploads = [(name, data, "text/plain") for name, data in files.items()]
    return checked(app.file_uploader[0].set_value(uploads).run())


@pytest.fixture(scope="module")
def extended():
    extra = (
        Flight("IN1", 460, ("Xiamen",), arriving=True, weight=80),
        Flight("CO1", 600, ("Sanya",), station="Coast"),
    )
    settings = Parameters(direction="arrivals", weighted=True, flight_delay=9, robust=True)
    return solve(replace(TINY, flights=TINY.flights + extra), settings)


@pytest.fixture(scope="module")
def two_way():
    return solve(example_case("two-way"), Parameters.operable(window=10))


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
    assert figures(app)["Synchronizations"] == "2"
    app.slider(key="sidebar_min_transfer").set_range(60, 130).run()
    assert figures(app)["Synchronizations"] == "3"


def test_with_live_solving_off_the_last_result_stays_and_cannot_be_kept(visit):
    app = press(visit("solve"), "Solve")
    app.toggle(key="sidebar_live").set_value(False).run()
    app.slider(key="sidebar_window").set_value(8).run()
    assert "The parameters have changed" in text(app)
    assert figures(app)["Synchronizations"] == "3"
    assert [button.proto.disabled for button in app.get("download_button")] == [True]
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
        assert sum(button.proto.type == "primary" for button in app.button) <= 1


def test_ties_are_listed_as_given_or_inferred(visit, two_way):
    cells = tab(visit("data", two_way), "contents", "Ties").dataframe[-1].value.to_numpy()
    assert {"given", "inferred"} <= {str(cell).lower() for cell in cells.flat}


def test_links_are_added_changed_and_deleted(visit):
    app = tab(visit("data"), "contents", "Ties")
    workspace, opened = app.session_state.workspace, app.session_state.opened_sheet

    def links(edited_rows=(), added_rows=(), deleted_rows=()):
        state = {"edited_rows": dict(edited_rows), "added_rows": added_rows}
        workspace.edit(LINKS, edited(LINKS, opened.rows, state | {"deleted_rows": deleted_rows}))
        return [(link.to_train, link.least) for link in workspace.case.links]

    row = {"Kind": "connection", "From train": "F1", "Arriving at": "Airport"}
    assert links(added_rows=[row]) == []
    assert "links.csv, row 2" in text(tab(app, "contents", "Ties"))
    row |= {"To train": "F3", "Leaving from": "Airport", "Least (min)": 5}
    assert links(added_rows=[row]) == [("F3", 5)]
    opened.rows = LINKS.rows_of(workspace.case)
    assert links(edited_rows={0: {"Least (min)": 9}}) == [("F3", 9)]
    assert links(deleted_rows=[0]) == []


def test_an_extra_stop_is_named_unless_its_train_is_ruled_out(visit):
    app = visit("solve", solve(TINY))
    settled(app.slider(key="sidebar_max_extra_stops").set_value(1).run())
    assert "Train X2 now stops at Airport" in text(app)
    settled(app.multiselect(key="sidebar_no_stop_trains").select("X2").run())
    assert "now stops" not in text(app)


def test_flights_that_just_miss_come_with_what_is_not_checked(visit):
    app = tab(
        visit("accessibility", solve(TINY, Parameters(window=0))), "access", "Unserved flights"
    )
    assert app.dataframe[-1].value["Flight"].tolist() == ["XA2"]
    assert "Slots and aircraft rotations are not checked" in text(app)


def test_a_time_that_is_none_changes_no_train(visit):
    app = visit("solve", solve(TINY))
    app.session_state.followed_train = "F1"
    tab(app, "details", "Change by hand").text_input[0].input("soon")
    app.session_state.details = "Change by hand"
    next(button for button in app.button if button.label == "Set the time").click().run()
    assert "'soon' is no time" in text(app)
    assert not app.session_state.workspace.by_hand


def test_scenarios_of_different_data_say_what_differs(visit):
    app = visit("scenarios")
    store, fewer = app.session_state.workspace.store, replace(TINY, flights=TINY.flights[:-1])
    ids = [store.save(solve(case), name).id for name, case in (("all", TINY), ("fewer", fewer))]
    app.run().multiselect(key="compared").set_value(ids).run()
    assert "XA4" in app.dataframe[0].value.to_string()


def test_gtfs_goes_out_once_the_feed_is_given_again(visit):
    result = solve(imported(feed(), options=LINE))
    app = visit("solve", result)
    app.file_uploader(key="feed").set_value(("feed.zip", feed(), "application/zip")).run()
    _, exported = press(app, "Prepare GTFS").session_state.exported_feed
    assert stops(imported(exported.data, options=LINE)) == stops(result.plan)
    assert all(notice.message in text(app).replace("\u2060", "") for notice in exported.notices)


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
    assert "1 fewer served flight (3 → 2)" in text(app)
    assert figures(press(app, "Solve again, losing no flight"))["Flights covered"] == "3"


def test_files_without_a_case_toml_ask_for_the_transfer_station(visit):
    files = {name: data for name, data in case_files(TINY).items() if name != "case.toml"}
    app = upload(visit("data", None), files)
    next(box for box in app.selectbox if "airport" in box.label).select("Coast").run()
    assert app.session_state.workspace.case.transfer_station == "Coast"


def test_a_transfer_station_without_feeders_is_refused(visit):
    app = visit("data")
    next(box for box in app.selectbox if box.label == "Transfer station").select("City").run()
    assert "no feeder" in text(app)
    assert app.session_state.workspace.case == TINY


def test_a_snapshot_opens_without_a_solve_and_a_damaged_one_is_refused(visit):
    snapshot = snapshot_bytes(solve(TINY, Parameters(window=20)))
    app = visit("scenarios", None)
    app.file_uploader[0].set_value(("cut.zip", snapshot[:200], "application/zip")).run()
    assert "cut.zip" in text(app)
    app.file_uploader[0].set_value(("whole.zip", snapshot, "application/zip")).run()
    assert checked(app).session_state.workspace.result.parameters.window == 20


def test_a_snapshot_given_as_a_case_opens_too(visit):
    app = upload(visit("data", None), {"snapshot.zip": snapshot_bytes(solve(TINY))})
    assert app.session_state.workspace.result.after.synchronizations == 3


def test_scenarios_are_saved_renamed_and_deleted(visit):
    app = visit("scenarios", solve(TINY))
    assert "needs a name" in text(press(app, "Save"))
    app.text_input[0].input("First")
    assert "#### First" in text(press(app, "Save"))
    app.text_input[1].input("Second")
    assert "#### Second" in text(press(app, "Save the new name"))
    assert "None yet" in text(press(app, "Delete for good"))


def test_choices_that_no_longer_exist_are_dropped(visit):
    app = tab(visit("solve", solve(TINY)), "details", "Diagram")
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
        ("Gain against trains moved", "Trace", 3),
        ("Gain against coverage", "Trace", 2),
    ],
)
def test_a_sweep_fills_its_table_and_is_marked_when_outdated(visit, view, button, points):
    app = press(tab(visit("sensitivity"), "sweep", view), button)
    assert app.dataframe[0].value["Status"].tolist() == ["proven"] * points
    app.slider(key="sidebar_headway").set_value(2).run()
    assert all(button.proto.disabled for button in app.get("download_button"))
    assert "sweep again" in text(app)
