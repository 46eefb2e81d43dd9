"""The Solve page as a planner works it: sliders, rules, and changes by hand."""

import re
from itertools import pairwise

from playwright.sync_api import expect

from ahsync.dashboard.widgets.frame import PAGES
from ahsync.storage.examples import example_case
from ahsync.storage.results import read_snapshot
from tests.dashboard.browsing import ENDLESS

TINY = example_case("tiny")
EARLIER = "These figures are for the earlier settings"
# What has a letter, apart from icons, the table's head for screen readers, and names on an axis.
WORDS = """(main) => {
  const unread = "[data-testid=stIconMaterial], thead, style, .xtick, .ytick, [role=tooltip]";
  const every = [...main.querySelectorAll("*")];
  const shown = every.filter(e => e.checkVisibility() && !e.closest(unread));
  const texts = shown.flatMap(e => [...e.childNodes].filter(node => node.nodeType === 3));
  return texts.flatMap(node => node.data.split(/\\s+/)).filter(word => /[a-z]/i.test(word));
}"""


def test_a_moved_slider_solves_again_unless_that_is_switched_off(visitor):
    planner = visitor().solve(TINY)
    planner.drag("window", 4)
    planner.counts(2)
    expect(planner.main.get_by_text(EARLIER)).to_have_count(0)
    expect(planner.page.get_by_text("may move up to 2 minutes either way")).to_be_visible()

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


def test_three_plans_stand_side_by_side_and_one_click_chooses(visitor):
    planner = visitor().solve(example_case("two-way"), "?operable=true&window=10")
    runnable = planner.main.get_by_role("row", name="Can be run").get_by_role("cell")
    expect(runnable).to_have_text(["No", "Yes", "Yes"])
    expect(planner.main.locator(".glance .paper.bad")).to_have_text([re.compile("lost"), "No"])
    expect(planner.main.locator(".glance .good")).to_have_text([re.compile("saved")])
    in_theory = planner.main.locator(".glance .paper").first.inner_text().split()[0]
    planner.choose_plan("paper")
    planner.counts(in_theory)
    planner.sees("It cannot be run.")


def test_a_change_by_hand_is_in_the_address_for_a_server_that_has_forgotten_it(visitor):
    planner = visitor().solve(TINY)
    planner.tab("Diagram and editing")
    planner.choose("Follow or change a train", "F1")
    planner.press("Give it today's times")
    expect(planner.page).to_have_url(re.compile("by_hand=F1"))
    guest = visitor()
    guest.open(planner.page.url)
    guest.tab("Diagram and editing")
    guest.sees("By hand: train F1 runs as today")


def test_a_train_moved_into_a_conflict_is_named_held_solved_saved_and_shared(visitor):
    planner = visitor().solve(TINY)
    planner.tab("Diagram and editing")
    planner.choose("Follow or change a train", "F1")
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
    guest.sees("Around its held times")
    guest.press("Download")
    result = read_snapshot(guest.download("Snapshot"), "snapshot.zip")
    assert (result.parameters.held_times, result.plan.trains[0].times[0]) == (("F1=+14",), 494)
    assert guest.downloaded[0].lower().startswith("by-hand")


def test_a_hold_that_cannot_be_kept_says_why_and_loses_nothing(visitor):
    planner = visitor().solve(TINY)
    planner.tab("Diagram and editing")
    planner.choose("Follow or change a train", "F3")
    planner.main.get_by_role("textbox", name="Time at the airport").fill("11:20")
    planner.press("Set the time")
    planner.press("Hold these trains and solve the rest")
    expect(planner.main.get_by_test_id("stAlert").filter(has_text="around these")).to_contain_text(
        re.compile("F3.*window")
    )
    expect(planner.main.get_by_text(EARLIER)).to_have_count(0)
    planner.sees("Airport 11:20")


def test_a_misspelt_name_in_the_address_is_named_and_the_rest_is_followed(visitor):
    planner = visitor()
    planner.open(f"{ENDLESS}&windwo=20&v1=0.3&locked_trains=G0")
    planner.sees("'windwo' is no parameter, so it has no effect. Did you mean 'window'?")
    planner.sees("There is no train 'G0'")
    expect(planner.slider("v1")).to_have_value("0.3")


def test_a_laptops_first_screen_has_few_words_and_both_charts(visitor):
    planner = visitor(viewport={"width": 1366, "height": 768})
    planner.solve(example_case("two-way"), "?window=10")
    charts = planner.main.locator(".js-plotly-plot")
    expect(charts.locator(".xtitle")).to_have_count(2)
    assert max(chart.bounding_box()["y"] for chart in charts.all()) <= 520
    assert len(planner.main.evaluate(WORDS)) <= 120


def test_every_page_fits_a_phone_with_one_primary_action_and_no_skipped_heading(visitor):
    planner = visitor(viewport={"width": 390, "height": 800}).solve(TINY, "?train_delay=3")
    expect(planner.page).to_have_url(re.compile(r"\?scenario=\w+$"))
    query = planner.page.url.partition("?")[2]
    for name in PAGES:
        planner.open(f"/{'' if name == 'overview' else name}?{query}")
        assert (
            planner.main.locator("button[kind^=primary]:visible:not(.st-key-plans *)").count() <= 1
        )
        assert planner.main.evaluate("page => page.scrollWidth") <= 390
        assert not re.search(r"--[a-z]|[Tt]he paper's", planner.main.inner_text())
        levels = planner.main.locator("h1, h2, h3, h4").evaluate_all(
            "h => h.map(e => +e.tagName[1])"
        )
        assert all(lower <= upper + 1 for upper, lower in pairwise(levels))
