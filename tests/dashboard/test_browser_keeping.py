"""No click loses a planner's work."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from ahsync.storage.results import snapshot_bytes
from tests.exchange.samples import FLIGHTS, LONG

TINY = example_case("tiny")


@pytest.mark.parametrize("way_out", ["button", "tab", "page"])
def test_an_edit_counts_however_its_cell_is_left_and_can_be_undone(visitor, way_out):
    planner = visitor()
    planner.load(TINY)
    planner.tab("Departing flights")
    planner.type_in_cell(3, 1, "11:40")
    if way_out == "button":
        planner.press("Go on to solve it")
        planner.counts(4)
    elif way_out == "tab":
        planner.tab("Stations")
    planner.go("Overview")
    planner.counts(3)
    planner.go("Data")
    planner.press("Undo")
    planner.go("Overview")
    planner.counts(2)


def test_a_refused_edit_waits_to_be_mended(visitor):
    planner = visitor()
    planner.load(TINY)
    planner.tab("Departing flights")
    planner.type_in_cell(3, 1, "soon")
    planner.tab("Stations")
    planner.sees("flights.csv, row 5")
    planner.go("Overview")
    planner.sees("Your last edit of the departing flights is not in use yet")
    planner.go("Data")
    planner.tab("Departing flights")
    planner.has_cell("soon")
    planner.type_in_cell(3, 1, "11:40")
    planner.go("Overview")
    planner.counts(3)


def test_a_new_link_says_what_it_lacks_and_can_be_deleted(visitor):
    planner = visitor()
    planner.load(TINY)
    planner.tab("Ties")
    planner.click_row(0)
    planner.page.get_by_role("option", name="connection").click()
    planner.sees("links.csv, row 2")
    planner.tab("Stations")
    planner.has_cell("Coast")
    planner.tab("Ties")
    planner.has_cell("connection")
    planner.click_row(0, x=16)
    expect(planner.main.locator("tr[aria-selected=true]")).to_be_attached()
    planner.page.keyboard.press("Delete")
    expect(planner.main.get_by_text("links.csv, row 2")).to_have_count(0)


def test_an_import_under_way_survives_another_page_and_is_the_one_thing_to_do(visitor):
    planner = visitor()
    planner.open("/data")
    planner.upload({"trains.csv": LONG.encode(), "flights.csv": FLIGHTS.encode()})
    use = planner.main.get_by_test_id("stBaseButton-primary")
    expect(use).to_have_text([re.compile("Use this case")])
    planner.go("Overview")
    planner.sees("Your files are not in use yet")
    planner.go("Data")
    use.click()
    planner.sees("Loaded")


def test_solving_again_and_cancelling_keeps_the_better_result(visitor):
    good = solve(example_case(), Parameters(window=4, keep_order=True))
    stages = tuple(replace(s, status="time_limit", bound=2 * s.value) for s in good.stages)
    endless = replace(good.parameters, window=30, keep_order=False, formulation="paper")
    planner = visitor()
    planner.open("/data")
    planner.upload({"kept.zip": snapshot_bytes(replace(good, parameters=endless, stages=stages))})
    planner.counts(good.after.synchronizations)
    planner.page.get_by_role("button", name="Solve again", exact=True).click()
    planner.press("Cancel")
    expect(planner.page.get_by_role("button", name="Cancel")).to_have_count(0)
    expect(planner.page.get_by_role("button", name="Solve again", exact=True)).to_be_visible()
    assert good.after.synchronizations > good.before.synchronizations
    planner.counts(good.after.synchronizations)


def test_a_typed_name_and_a_draft_survive_another_page(visitor):
    planner = visitor().solve(TINY)
    planner.go("Scenarios")
    draft = case_files(TINY)["timetable.csv"].replace(b"F3", b"F5").replace(b"08:16", b"08:01")
    planner.upload({"next-year.csv": draft})
    planner.has_cell("X2")
    planner.main.get_by_role("textbox", name="Name").fill("Half typed")
    planner.go("Overview")
    planner.go("Scenarios")
    expect(planner.main.get_by_role("textbox", name="Name")).to_have_value("Half typed")
    planner.sees("Draft: next-year.csv")
    planner.tab("Changed trains")
    planner.has_cell("F5")
