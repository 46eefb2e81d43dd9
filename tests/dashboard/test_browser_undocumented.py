"""What ahsync/dashboard/undocumented.py does to the page. A new Streamlit may break any of it."""

import re

from playwright.sync_api import expect

from ahsync.storage.examples import example_case

DARK_TEXT = "rgb(16, 21, 28)"
# Of an element: its opacity, with that of all that it lies in.
OPACITY = """(element) => {
  let opacity = 1;
  for (let e = element; e; e = e.parentElement) opacity *= getComputedStyle(e).opacity;
  return Math.round(100 * opacity) / 100;
}"""
# The blocks of the page that take a gap in the layout, and show nothing.
BLANK_BLOCKS = """(head) => {
  let block = head;
  while (block.parentElement.children.length === 1) block = block.parentElement;
  const shown = [...block.parentElement.children].filter(e => e.checkVisibility());
  return shown.filter(e => !e.offsetHeight).length;
}"""


def test_back_leaves_the_page_however_often_a_slider_has_moved(visitor):
    planner = visitor()
    planner.open("/")
    planner.go("Solve and compare")
    for window in (31, 32, 33):
        planner.slider("window").press("ArrowRight")
        expect(planner.page).to_have_url(re.compile(f"window={window}"))
    planner.page.go_back()
    expect(planner.page).to_have_title("Overview · ahsync")


def test_the_style_reaches_streamlits_own_elements(visitor):
    planner = visitor(color_scheme="dark").solve(example_case("tiny"))
    page, main = planner.page, planner.main
    chosen_plan = main.locator(".st-key-plan_paper button:visible")
    expect(chosen_plan).to_have_css("color", DARK_TEXT)
    assert main.get_by_text("other riders").first.evaluate(OPACITY) == 0.8  # a caption
    assert main.locator(".st-key-page_head").evaluate(BLANK_BLOCKS) == 0

    planner.tab("Trains")
    download = main.locator("button", has_text="CSV").first
    expect(download).to_be_visible()
    page.get_by_text("Live sliders").click()
    planner.settle()
    planner.slider("window").press("End")
    planner.sees("The parameters have changed")
    planner.settle()
    mark, table = main.locator(".outdated"), main.locator(".glance")
    assert table.evaluate(OPACITY) == 0.55
    expect(download).to_be_hidden()
    planner.tab("Charts")
    expect(main.locator(".modebar").first).to_have_css("visibility", "hidden")
    box = mark.bounding_box()
    assert box["y"] + box["height"] > page.viewport_size["height"] - 30

    # A redrawing is too brief to catch, so the test marks and dims an element itself.
    page.add_style_tag(content="[data-stale=true] { opacity: 0.33 }")
    table.evaluate("table => table.closest('[data-stale=false]').dataset.stale = 'true'")
    assert table.evaluate(OPACITY) == 0.55

    icon = chosen_plan.get_by_text("radio_button_checked")
    expect(icon).to_be_visible()
    page.set_viewport_size({"width": 390, "height": 800})
    expect(icon).to_be_hidden()


def test_a_chosen_name_is_readable_on_a_dark_page(visitor):
    planner = visitor(color_scheme="dark").solve(example_case("tiny"))
    planner.save("Kept")
    planner.choose("Scenarios to compare", "Kept")
    expect(planner.main.locator("[data-tag]").first).to_have_css("color", DARK_TEXT)
