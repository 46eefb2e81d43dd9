"""The page What to ask for, without a browser."""

from dataclasses import replace

import pytest

import ahsync
from ahsync.dashboard.state import address
from ahsync.storage.examples import example_case
from tests.dashboard.driving import checked, press, tab, text

TINY = example_case("tiny")
CHEAP = {"train_time_price": "1", "night_margin": "300"}


@pytest.fixture
def app(visit):
    return visit("options", TINY, **CHEAP)


def ticks(app):
    return [box.value for box in app.checkbox]


def leave_at(app, time):
    tab(app, "package_views", "Your own train")
    (field,) = (field for field in app.text_input if field.label == "Leaves at")
    field.set_value(time)
    return tab(app, "package_views", "Your own train")


def test_it_opens_with_the_ranked_list_and_a_package_of_what_pays(app):
    rules = ahsync.Parameters.operable(train_time_price=1, night_margin=300)
    found = ahsync.options(TINY, rules)
    assert ticks(app) == [option in found.worth_asking for option in found]
    assert "travellers a day have no usable train; one extra train would save" in text(app)
    assert f"saves passengers {found.package().passenger_time.net_hours_saved:.0f} hours" in text(
        app
    )


def test_ticks_make_a_package_that_undo_takes_back_and_the_address_restores(app, visit):
    before = ticks(app)
    checked(app.checkbox[0].uncheck().run())
    assert ticks(app) == [False, *before[1:]]
    query = {
        name: values[0] for name, values in address.query_of(app.session_state.workspace).items()
    }
    assert ticks(visit("options", None, **query)) == ticks(app)
    assert ticks(press(app, "Undo")) == before


def test_a_train_at_another_time_is_valued_or_told_why_it_does_not_fit(app):
    assert "It does not fit. Trains" in text(leave_at(app, "8:00"))
    assert "It would fit at 07:57 or at" in text(app).replace("\u2060", "")
    assert "Write a time such as 05:30" in text(leave_at(app, "soon")).replace("\u2060", "")
    before = ticks(app)
    leave_at(app, "13:30")
    next(button for button in app.button if button.label.startswith("Use this time")).click()
    assert ticks(tab(app, "package_views", "Your own train")) == [False, *before[1:], True]
    assert "13:30" in app.checkbox[-1].label.replace("\\", "").replace("\u2060", "")


def test_bad_prices_and_a_clash_keep_the_package(app):
    checked(app.checkbox[0].uncheck().run())
    workspace, before = app.session_state.workspace, ticks(app)
    workspace.change(train_hour_cost=500)
    assert "Give value_of_time" in text(checked(app.run()))
    workspace.change(train_hour_cost=None)
    assert ticks(checked(app.run())) == before
    workspace.change(headway=60)
    assert "Leave out one of the options that clash" in text(checked(app.run()))
    assert sum(ticks(app)) == sum(before)


def test_a_stored_package_opens_on_its_page_with_its_ticks_and_never_as_a_plan(visit):
    found = ahsync.options(example_case("counted"))
    chosen = [next(o for o in found if o.kind == kind) for kind in ("train", "stop", "moves")]
    app = visit("solve", found.package(chosen))
    assert app.title[0].value == "What to ask for"
    assert ticks(app) == [option in chosen for option in found]
    assert not app.session_state.workspace.solves.results


def test_a_package_outlasts_other_bounds_and_an_edit_but_not_another_case(visit):
    app = visit("options", TINY, move_price="1", riders_per_train="1")
    moves = next(box for box in app.checkbox if "Run train" in box.label)
    checked(moves.set_value(not moves.value).run())
    checked(next(box for box in app.checkbox if "Run train" in box.label).check().run())
    workspace = app.session_state.workspace
    workspace.change(supplement=5)
    workspace.load(replace(TINY, flights=TINY.flights[:-1]), "an edit")
    assert not checked(app.run()).error
    assert "moving" in text(app)
    workspace.load(example_case("two-way"))
    assert workspace.package.chosen is None


def test_a_saved_package_is_compared_with_a_plan(app):
    workspace = app.session_state.workspace
    next(field for field in app.text_input if field.label == "Name").set_value("Ours")
    press(app, "Save the package")
    workspace.store.save(ahsync.solve(TINY), "A plan")
    app.session_state.compared_ids = [scenario.id for scenario in workspace.store.listed()]
    app.switch_page("pages/scenarios.py")
    for view in ("Figures", "Trains", "Connections"):
        assert tab(app, "side_by_side", view).dataframe


def test_a_limit_that_narrows_the_list_stands_beside_it(app, visit):
    assert "Limits in force" not in text(app)
    assert "Limits in force. Locked trains: F1." in text(visit("options", TINY, locked_trains="F1"))
