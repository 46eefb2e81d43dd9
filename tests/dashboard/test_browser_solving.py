"""The Solve page as a planner works it: sliders, rules, and changes by hand."""

import re

from playwright.sync_api import expect

from ahsync.dashboard.widgets.frame import PAGES
from ahsync.storage.examples import example_case
from ahsync.storage.results import read_snapshot
from tests.dashboard.browsing import ENDLESS

TINY = example_case("tiny")
EARLIER = "These figures are for the earlier settings"


def test_a_moved_slider_solves_again_unless_that_is_switched_off(visitor):
    planner = visitor().solve(TINY)
    planner.drag("window", 4)
    planner.counts(2)
    expect(planner.main.get_by_text(EARLIER)).to_have_count(0)
    expect(planner.page.get_by_text("Trains move up to 2 minutes either way")).to_be_visible()

    planner.page.get_by_text("Live sliders").click()
    planner.settle()
    planner.slider("window").press("End")
    planner.sees("The parameters have changed")
    planner.sees(f"{EARLIER}. Window width (min): 4")
    planner.counts(2)
    planner.settle()
    expect(planner.main.get_by_role("button", name=re.compile("Download|CSV"))).to_have_count(0)
    planner.go("Scenarios")
    planner.sees("There is no result for this data and these parameters")
    planner.go("Accessibility")
    planner.sees(EARLIER)
    planner.go("Solve and compare")
    planner.main.get_by_role("button", name="Solve", exact=True).click()
    planner.counts(3)


def test_the_other_rules_plan_is_one_line_and_one_click_away(visitor):
    planner = visitor().solve(example_case("two-way"), "?operable=true&window=10")
    operable = planner.figure("synchronizations").inner_text()
    other = planner.page.locator(".st-key-other_plan")
    expect(other).to_contain_text(re.compile(r"Under the paper's rules: .*\d"))
    planner.press("Show that plan")
    expect(other).to_contain_text(re.compile(f"Under the operable rules: .*{operable}"))
    expect(planner.page.get_by_role("radio", name="The paper's")).to_be_checked()
    planner.sees("operable rules would reject")


def test_a_train_moved_into_a_conflict_is_named_held_solved_saved_and_shared(visitor):
    planner = visitor().solve(TINY)
    planner.tab("Change by hand")
    planner.choose("Train to change", "F1")
    planner.press("Give it today's times")
    expect(planner.page.locator(".st-key-by_hand_synchronizations")).to_contain_text("2")
    planner.main.get_by_role("spinbutton", name="Minutes later").fill("14")
    planner.press("Move it")
    planner.sees("City 08:14")
    planner.has_cell(re.compile("F1.*X2|X2.*F1"))
    expect(planner.page.locator(".st-key-chart_time-distance-diagram .legend")).to_contain_text(
        re.compile("broken", re.IGNORECASE)
    )
    planner.press("Hold these trains and solve the rest")
    expect(planner.main.get_by_text("against the solved plan")).to_have_count(0)
    planner.save("By hand")

    guest = visitor()
    guest.open(planner.link())
    guest.sees("held times")
    guest.press("Download")
    result = read_snapshot(guest.download("Snapshot"), "snapshot.zip")
    assert (result.parameters.held_times, result.plan.trains[0].times[0]) == (("F1=+14",), 494)
    assert guest.downloaded[0].lower().startswith("by-hand")


def test_a_hold_that_cannot_be_kept_says_why_and_loses_nothing(visitor):
    planner = visitor().solve(TINY)
    planner.tab("Change by hand")
    planner.choose("Train to change", "F3")
    planner.main.get_by_role("textbox", name="Time at the airport").fill("11:20")
    planner.press("Set the time")
    planner.press("Hold these trains and solve the rest")
    expect(planner.main.get_by_test_id("stAlert").filter(has_text="around these")).to_contain_text(
        re.compile("F3.*window")
    )
    planner.press("Back to the last result")
    expect(planner.main.get_by_text(EARLIER)).to_have_count(0)
    planner.sees("Airport 11:20")


def test_a_misspelt_name_in_the_address_is_named_and_the_rest_is_followed(visitor):
    planner = visitor()
    planner.open(f"{ENDLESS}&windwo=20&v1=0.3&locked_trains=G0")
    planner.sees("'windwo' is no parameter, so it has no effect. Did you mean 'window'?")
    planner.sees("There is no train 'G0'")
    expect(planner.slider("v1")).to_have_value("0.3")


def test_the_verdict_and_two_charts_come_first_and_the_rest_is_in_reach(visitor):
    planner = visitor(viewport={"width": 1440, "height": 900})
    planner.solve(example_case("two-way"), "?operable=true")
    expect(planner.main.locator(".js-plotly-plot")).to_have_count(2)
    planner.sees("Moved trains")
    assert planner.main.evaluate("page => page.scrollHeight") < 2200
    assert "Expected to hold" not in planner.main.inner_text()


def test_no_page_has_two_primary_actions_or_is_wider_than_a_phone(visitor):
    planner = visitor(viewport={"width": 390, "height": 800}).solve(TINY, "?train_delay=3")
    expect(planner.page).to_have_url(re.compile(r"\?scenario=\w+$"))
    query = planner.page.url.partition("?")[2]
    for name in PAGES:
        planner.open(f"/{'' if name == 'overview' else name}?{query}")
        assert planner.main.locator("button[kind^=primary]:visible").count() <= 1
        assert planner.main.evaluate("page => page.scrollWidth") <= 390
        assert "every operating rule" not in planner.main.inner_text()
