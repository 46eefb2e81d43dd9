"""The dashboard in real Chromium, against `ahsync app`."""

import re
import shutil
from io import BytesIO

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect, sync_playwright

from ahsync.dashboard.widgets.frame import PAGES
from ahsync.reports.html import html_report
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import case_files, read_case_files
from ahsync.storage.examples import example_case
from ahsync.storage.results import read_snapshot
from tests.awkward import FORMULA, IMAGE, TAG, awkward_case
from tests.dashboard.browsing import PATIENCE_MS, Visitor, serving

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="the browser tests need chromium on PATH")

TINY = example_case("tiny")
GAIN = "synchronizations rise from 2 to 3"
# The example in the formulation as printed: it runs until it is cancelled.
ENDLESS = "/solve?formulation=paper&time_limit=600"


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as address:
        yield address


@pytest.fixture
def visitor(browser, address):
    """Makes visitors. None may have met a traceback, or asked another host for anything."""
    made = []

    def visitor(at=address):
        made.append(Visitor(browser, at))
        return made[-1]

    yield visitor
    faults = [(v.strays(), v.page.get_by_test_id("stException").all_inner_texts()) for v in made]
    for each in made:
        each.context.close()
    assert faults == [([], [])] * len(made)


def solved(visitor, case):
    visitor.load(case)
    visitor.go("Solve and compare")
    visitor.press("Solve")
    expect(visitor.figure("moved_trains")).to_have_text("2")
    return visitor


def test_every_page_opens_from_a_cold_link(visitor, tmp_path):
    with serving(tmp_path) as untouched:  # only a server's first visit skips app.py
        planner = visitor(untouched)
        for name, title in reversed(PAGES.items()):
            planner.open("/" if name == "overview" else f"/{name}")
            expect(planner.page).to_have_title(f"{title} · ahsync")
            expect(planner.page.get_by_test_id("stTopNavLink").first).to_be_visible()
            planner.sees("Synthetic example")
            assert planner.page.get_by_test_id("stException").count() == 0
        planner.sees("Unserved gap")


def test_upload_slide_solve_save_compare_and_share(visitor):
    planner = solved(visitor(), awkward_case())
    planner.sees(GAIN)
    planner.click_mark("time-distance-diagram", 3, "Follow a train", TAG)
    planner.sees(f"{TAG}, after")
    planner.choose("Follow a train", FORMULA)
    planner.sees(f"{FORMULA}, after")
    planner.sees(f"{TAG} · 60 km")
    planner.save(TAG)
    expect(planner.slider("window")).to_have_value("30")

    planner.go("Solve and compare")
    planner.slider("window").press("Home")
    planner.sees("The parameters have changed")
    expect(planner.main.get_by_text(GAIN)).to_have_count(0)
    planner.press("Solve")
    planner.sees("No train moves")
    planner.save(IMAGE)
    expect(planner.slider("window")).to_have_value("0")

    planner.page.reload()
    for name in (TAG, IMAGE):
        planner.choose("Scenarios to compare", name)
        planner.page.keyboard.press("Escape")
    planner.sees("Connections that differ")
    planner.settle()
    figures = planner.download("CSV", 1).decode("utf-8-sig").splitlines()
    assert figures[:2] == [f"Figure,{TAG},{IMAGE}", "Synchronizations,3 (+1),2 (+0)"]
    planner.main.get_by_role("button", name="Share").last.click()
    link = planner.page.locator("code:visible").inner_text()

    guest = visitor()
    guest.open(link)
    guest.sees(GAIN)
    guest.sees(f"{TAG} {IMAGE}")
    guest.go("Accessibility")
    guest.sees("上海")
    guest.go("Scenarios")
    guest.sees("None yet")


def test_downloads_read_back_and_a_reload_restores_the_result(visitor):
    planner, expected = solved(visitor(), TINY), solve(TINY)
    expect(planner.page).to_have_url(re.compile("scenario="))
    planner.page.reload()
    planner.sees(GAIN)
    planner.settle()
    planner.page.get_by_test_id("stPopoverButton").click()
    case = read_case_files({"case.zip": planner.download("New timetable as a case")})
    assert case.trains == expected.plan.trains
    assert read_snapshot(planner.download("Snapshot"), "snapshot.zip").after == expected.after
    assert "Changed times" in load_workbook(BytesIO(planner.download("Workbook"))).sheetnames
    assert b"F1,City,yes,,08:15" in planner.download("New timetable (CSV)")
    assert load_workbook(BytesIO(planner.download("stations down"))).active.max_row > 3
    assert GAIN.encode() in planner.download("Report")


def test_a_bad_upload_leaves_the_loaded_case_intact(visitor):
    planner = visitor()
    planner.load(TINY)
    planner.settle()
    files = case_files(awkward_case())
    planner.upload(files | {"flights.csv": b"flight,departure,destination\nXA1,soon,Sanya\n"})
    planner.sees("flights.csv, row 2")
    planner.go("Overview")
    planner.sees(TINY.name)
    expect(planner.figure("synchronizations")).to_have_text("2")


def test_a_sweep_fills_its_charts_and_a_point_opens_as_a_scenario(visitor):
    planner = visitor()
    planner.load(TINY)
    planner.go("Sensitivity")
    planner.press("Sweep 10 points")
    planner.sees("Finished 10 of 10 points")
    expect(
        planner.page.locator(".st-key-chart_synchronizations .scatterlayer .point")
    ).to_have_count(10)
    planner.settle()
    planner.click_mark("synchronizations", 7, "Point", "Window width (min): 20; Priority: coverage")
    planner.settle()
    planner.press("Open as a scenario")
    planner.sees(GAIN)
    expect(planner.slider("window")).to_have_value("20")


def test_two_visitors_solve_at_once_and_cancel_keeps_the_best_so_far(visitor):
    planner, guest = visitor(), visitor()
    guest.load(TINY)
    guest.go("Solve and compare")
    planner.open(ENDLESS)
    planner.press("Solve")
    planner.sees("Best so far")

    guest.press("Solve")
    guest.sees(GAIN)

    planner.go("Accessibility")
    planner.sees("Best so far")
    expect(planner.page).to_have_url(re.compile("accessibility.*formulation=paper"))
    planner.page.reload()
    planner.sees("Best so far")
    planner.press("Cancel")
    planner.sees("Which cities benefit")
    planner.go("Solve and compare")
    planner.sees("Valid, but not proven best (cancelled)")


def test_the_report_draws_its_charts_offline(visitor, tmp_path):
    report = tmp_path / "report.html"
    report.write_text(html_report(solve(awkward_case())), encoding="utf-8")
    planner = visitor()
    planner.context.set_offline(True)
    planner.page.goto(report.as_uri())
    charts = planner.page.locator("figure")
    expect(charts.filter(has=planner.page.locator(".legend"))).to_have_count(6)
    expect(planner.page.locator(".ytick").get_by_text(TAG)).to_be_visible()
    assert planner.page.locator("img, [data-title*=Cloud], [data-title*=Share]").count() == 0
    expect(planner.page.get_by_role("columnheader", name="Move (min)")).to_have_count(0)
    planner.page.locator("summary", has_text="Changed times").click()
    expect(planner.page.get_by_role("columnheader", name="Move (min)")).to_be_visible()
    assert planner.requests == [report.as_uri()]
