"""One planner's way through what only a browser can show: reloads, tabs, labels and widths."""

import re

from playwright.sync_api import expect

from ahsync.storage.examples import example_case

TINY = example_case("tiny")
EARLIER = "These figures are for the earlier settings"
# The texts of those elements that reach out of the tab list or the chart in which they lie.
CUT_OFF = """(main) => [...main.querySelectorAll("[role=tab], .xtitle, .ytitle")].filter(part => {
  const inner = part.getBoundingClientRect();
  const outer = part.closest("[role=tablist], svg").getBoundingClientRect();
  return inner.left < outer.left - 1 || inner.right > outer.right + 1 || inner.top < outer.top - 1;
}).map(part => part.textContent)"""


def test_figures_keep_their_names_and_work_outlasts_reloads_and_other_visitors(visitor):
    planner = visitor().solve(TINY, "?operable=true&max_moved_trains=2")
    planner.sees("Limits in force. Most trains moved: 2.")
    planner.save("First")
    planner.go("Sensitivity")
    planner.press("Sweep 10 points")
    planner.sees("Finished 10 of 10 points")

    planner.go("Solve and compare")
    planner.choose_plan("passengers")
    planner.save("Second")
    planner.sees("Best for passengers.")
    for name in ("First", "Second"):
        planner.choose("Scenarios to compare", name)
        planner.page.keyboard.press("Escape")
    planner.sees("Parameters that differ")
    planner.press("Rename")
    form = planner.page.get_by_test_id("stPopoverBody")
    form.get_by_role("textbox", name="Name").fill("Better")
    form.get_by_role("button", name="Save the new name").click()
    # The earlier chart stays beside the new one until the page is drawn to its end.
    expect(planner.page.locator(".st-key-chart_the-figures .legend")).to_have_text(["FirstBetter"])

    planner.go("Sensitivity")
    second_tab = planner.context.new_page()
    second_tab.goto(f"{planner.address}/data?window=12")
    expect(second_tab.get_by_text("The loaded case")).to_be_visible()
    second_tab.close()
    planner.page.reload()
    planner.sees(f"{EARLIER}. Plan: Most a railway can run")

    guest = visitor()
    guest.open(planner.page.url)
    guest.sees("Press the button to start")
    guest.go("Scenarios")
    guest.sees("None yet")


def test_a_narrow_page_cuts_nothing_off_and_an_edit_is_undone_and_redone(visitor):
    planner = visitor(viewport={"width": 800, "height": 1400}).solve(TINY)
    planner.tab("Who gains")
    expect(planner.main.locator(".js-plotly-plot .xtitle")).to_have_count(3)
    assert planner.main.evaluate(CUT_OFF) == []

    planner.go("Data")
    planner.has_cell("08:00")
    planner.type_in_cell(0, 4, "07:58")
    planner.page.keyboard.press("Enter")
    planner.slider("window").press("ArrowRight")
    expect(planner.page).to_have_url(re.compile("window=31"))
    for button, time in (("Undo", "08:00"), ("Redo", "07:58")):
        planner.press(button)
        planner.sees(f"{button[:2]}did the edit of the timetable")
        planner.has_cell(time)
    expect(planner.slider("window")).to_have_value("31")
    planner.upload({"timetable.pdf": b"%PDF-1.7"})
    planner.sees("This seems to be a PDF")
