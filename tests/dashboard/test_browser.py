"""The dashboard in real Chromium, against `ahsync app`."""

import re
import shutil
from io import BytesIO

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect, sync_playwright

from ahsync.dashboard.frame import PAGES
from ahsync.formats.case_folder import case_files, read_case_files
from ahsync.reports.html import html_report
from ahsync.solving.solve import solve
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
        ann = visitor(untouched)
        for name, title in reversed(PAGES.items()):
            ann.open("/" if name == "overview" else f"/{name}")
            expect(ann.page).to_have_title(f"{title} · ahsync")
            expect(ann.page.get_by_test_id("stTopNavLink").first).to_be_visible()
            ann.sees("Synthetic example")
            assert ann.page.get_by_test_id("stException").count() == 0
        ann.sees("Unserved gap")


def test_upload_slide_solve_save_compare_and_share(visitor):
    ann = solved(visitor(), awkward_case())
    ann.sees(GAIN)
    ann.choose("Follow a train", FORMULA)
    ann.sees(f"{FORMULA}, after")
    ann.sees(f"{TAG} · 60 km")
    ann.save(TAG)
    expect(ann.slider("window")).to_have_value("30")

    ann.go("Solve and compare")
    ann.slider("window").press("Home")
    ann.sees("The parameters have changed")
    expect(ann.main.get_by_text(GAIN)).to_have_count(0)
    ann.press("Solve")
    ann.sees("No train moves")
    ann.save(IMAGE)
    expect(ann.slider("window")).to_have_value("0")

    ann.page.reload()
    for name in (TAG, IMAGE):
        ann.choose("Scenarios to compare", name)
        ann.page.keyboard.press("Escape")
    ann.sees("Connections that differ")
    ann.settle()
    figures = ann.download("CSV", 1).decode("utf-8-sig").splitlines()
    assert figures[:2] == [f"Figure,{TAG},{IMAGE}", "Synchronizations,3 (+1),2 (+0)"]
    ann.main.get_by_role("button", name="Share").last.click()
    link = ann.page.locator("code:visible").inner_text()

    bob = visitor()
    bob.open(link)
    bob.sees(GAIN)
    bob.sees(f"{TAG} {IMAGE}")
    bob.go("Accessibility")
    bob.sees("上海")
    bob.go("Scenarios")
    bob.sees("None yet")


def test_downloads_read_back_and_a_reload_restores_the_result(visitor):
    ann, expected = solved(visitor(), TINY), solve(TINY)
    expect(ann.page).to_have_url(re.compile("scenario="))
    ann.page.reload()
    ann.sees(GAIN)
    ann.settle()
    ann.page.get_by_test_id("stPopoverButton").click()
    case = read_case_files({"case.zip": ann.download("New timetable as a case")})
    assert case.trains == expected.plan.trains
    assert read_snapshot(ann.download("Snapshot"), "snapshot.zip").after == expected.after
    assert "Changed times" in load_workbook(BytesIO(ann.download("Workbook"))).sheetnames
    assert b"F1,City,yes,,08:15" in ann.download("New timetable (CSV)")
    assert load_workbook(BytesIO(ann.download("stations down"))).active.max_row > 3
    assert GAIN.encode() in ann.download("Report")


def test_a_bad_upload_leaves_the_loaded_case_intact(visitor):
    ann = visitor()
    ann.load(TINY)
    ann.settle()
    files = case_files(awkward_case())
    ann.upload(files | {"flights.csv": b"flight,departure,destination\nXA1,soon,Sanya\n"})
    ann.sees("flights.csv, row 2")
    ann.go("Overview")
    ann.sees(TINY.name)
    expect(ann.figure("synchronizations")).to_have_text("2")


def test_a_sweep_fills_its_charts_and_a_point_opens_as_a_scenario(visitor):
    ann = visitor()
    ann.load(TINY)
    ann.go("Sensitivity")
    ann.press("Sweep 10 points")
    ann.sees("Finished 10 of 10 points")
    expect(ann.page.locator(".st-key-chart_synchronizations .scatterlayer .point")).to_have_count(
        10
    )
    ann.settle()
    ann.choose("Point", "Window width (min): 20; Priority: coverage")
    ann.press("Open as a scenario")
    ann.sees(GAIN)
    expect(ann.slider("window")).to_have_value("20")


def test_two_visitors_solve_at_once_and_cancel_keeps_the_best_so_far(visitor):
    ann, bob = visitor(), visitor()
    bob.load(TINY)
    bob.go("Solve and compare")
    ann.open(ENDLESS)
    ann.press("Solve")
    ann.sees("Best so far")

    bob.press("Solve")
    bob.sees(GAIN)

    ann.go("Accessibility")
    ann.sees("Best so far")
    expect(ann.page).to_have_url(re.compile("accessibility.*formulation=paper"))
    ann.page.reload()
    ann.sees("Best so far")
    ann.press("Cancel")
    ann.sees("Which cities benefit")
    ann.go("Solve and compare")
    ann.sees("Valid, but not proven best (cancelled)")


def test_the_report_draws_its_charts_offline(visitor, tmp_path):
    report = tmp_path / "report.html"
    report.write_text(html_report(solve(awkward_case())), encoding="utf-8")
    ann = visitor()
    ann.context.set_offline(True)
    ann.page.goto(report.as_uri())
    charts = ann.page.locator("figure")
    expect(charts.filter(has=ann.page.locator(".legend"))).to_have_count(6)
    expect(ann.page.locator(".ytick").get_by_text(TAG)).to_be_visible()
    assert ann.page.locator("img, [data-title*=Cloud], [data-title*=Share]").count() == 0
    assert ann.requests == [report.as_uri()]
