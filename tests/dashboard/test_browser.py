"""The dashboard in real Chromium, against `ahsync app`."""

import re
from io import BytesIO

from openpyxl import load_workbook
from playwright.sync_api import expect

from ahsync.reports.html import html_report
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from ahsync.storage.results import read_snapshot
from tests.awkward import FORMULA, IMAGE, TAG, awkward_case
from tests.dashboard.browsing import ENDLESS

TINY = example_case("tiny")


def test_upload_slide_solve_save_compare_and_share(visitor):
    planner = visitor().solve(awkward_case())
    planner.counts(3)
    planner.tab("Diagram")
    planner.click_mark("time-distance-diagram", 1, "Follow or change a train", FORMULA)
    planner.sees(f"{FORMULA}, after")
    planner.choose("Follow or change a train", TAG)
    planner.sees(f"{TAG}, after")
    expect(planner.main.locator(".ytick").get_by_text(TAG)).to_be_visible()
    planner.save(TAG)
    expect(planner.slider("window")).to_have_value("30")

    planner.go("Solve and compare")
    planner.slider("window").press("Home")
    planner.counts(2)
    planner.save(IMAGE)
    expect(planner.slider("window")).to_have_value("0")

    planner.page.reload()
    for name in (TAG, IMAGE):
        planner.choose("Scenarios to compare", name)
        planner.page.keyboard.press("Escape")
    planner.sees("Parameters that differ")
    expect(
        planner.page.locator(".st-key-chart_the-figures .barlayer .point").first
    ).to_be_attached()
    planner.settle()
    figures = planner.download("CSV", 1).decode("utf-8-sig").splitlines()
    assert figures[:2] == [f"Figure,{TAG},{IMAGE}", "Can be run,No,Yes"]
    assert "Connections,3 (+1),2" in figures
    planner.tab("Trains")
    expect(planner.page.locator(".st-key-chart_all-in-one-diagram .legend")).to_contain_text(TAG)
    link = planner.link()

    guest = visitor()
    guest.open(link)
    guest.counts(3)
    guest.sees(f"{TAG} {IMAGE}")
    guest.go("Accessibility")
    guest.tab("Stations and cities")
    guest.sees("上海")
    guest.go("Scenarios")
    guest.sees("None yet")


def test_downloads_read_back_and_a_reload_restores_the_result(visitor):
    planner, expected = visitor().solve(TINY), solve(TINY)
    expect(planner.page).to_have_url(re.compile("scenario="))
    planner.page.reload()
    planner.counts(3)
    planner.settle()
    planner.page.get_by_test_id("stPopoverButton").click()
    case = read_case_files({"case.zip": planner.download("New timetable as a case")})
    assert case.trains == expected.plan.trains
    assert read_snapshot(planner.download("Snapshot"), "snapshot.zip").after == expected.after
    assert "Changed times" in load_workbook(BytesIO(planner.download("Workbook"))).sheetnames
    assert b"F1,City,yes,,08:15" in planner.download("New timetable (CSV)")
    assert load_workbook(BytesIO(planner.download("stations down"))).active.max_row > 3
    assert b"3 (+1)" in planner.download("Report")
    assert all("three-stations" in name.lower() for name in planner.downloaded)


def test_a_bad_upload_leaves_the_loaded_case_intact(visitor):
    planner = visitor()
    planner.load(TINY)
    planner.settle()
    files = case_files(awkward_case())
    planner.upload(files | {"flights.csv": b"flight,departure,destination\nXA1,soon,Sanya\n"})
    planner.sees("flights.csv, row 2")
    planner.go("Overview")
    planner.sees("Three stations")
    expect(planner.figure("synchronizations")).to_have_text("2")


def test_a_sweep_fills_its_charts_and_a_point_opens_as_a_scenario(visitor):
    planner = visitor()
    planner.load(TINY)
    planner.go("Sensitivity")
    planner.press("Sweep 10 points")
    planner.sees("Finished 10 of 10 points")
    expect(
        planner.page.locator(".st-key-chart_connections .trace:nth-child(-n+2) .point")
    ).to_have_count(10)
    planner.settle()
    planner.click_mark("connections", 7, "Point", "Window width (min): 20; Priority: Flights first")
    planner.settle()
    planner.press("Open as a scenario")
    planner.counts(3)
    expect(planner.slider("window")).to_have_value("20")


def test_two_visitors_solve_at_once_and_cancel_keeps_the_best_so_far(visitor):
    planner, guest = visitor(), visitor()
    guest.load(TINY)
    guest.go("Solve and compare")
    planner.open(ENDLESS)
    planner.press("Solve")
    planner.sees("Best so far")

    guest.press("Solve")
    guest.counts(3)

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
    expect(charts.filter(has=planner.page.locator(".legend"))).to_have_count(11)
    expect(charts.get_by_text("1 unmoved")).to_be_visible()  # the one chart with no legend
    expect(planner.page.locator(".ytick").get_by_text(TAG).first).to_be_visible()
    assert planner.page.locator("img, [data-title*=Cloud], [data-title*=Share]").count() == 0
    expect(planner.page.get_by_role("columnheader", name="Move (min)")).to_have_count(0)
    planner.page.locator("summary", has_text="Changed times").click()
    expect(planner.page.get_by_role("columnheader", name="Move (min)")).to_be_visible()
    assert planner.requests == [report.as_uri()]
