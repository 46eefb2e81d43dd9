"""What to ask for, and its brief, in real Chromium."""

import re
from dataclasses import replace

from playwright.sync_api import expect

import ahsync
from ahsync.reports.brief import html_brief
from ahsync.storage.examples import example_case
from ahsync.storage.results import read_snapshot


def test_ticks_make_a_package_with_a_brief_a_snapshot_and_a_link(visitor):
    planner = visitor()
    planner.load(example_case("tiny"), "?train_time_price=1&night_margin=300")
    planner.go("What to ask for")
    verdict = planner.main.locator(".st-key-package strong")
    everything = verdict.inner_text()
    planner.main.locator(".st-key-option_1 label").click()
    expect(verdict).not_to_have_text(everything)
    expect(planner.page).to_have_url(re.compile("package="))
    expect(planner.main.locator(".st-key-chart_time-distance-diagram .legend")).to_contain_text(
        "Extra train"
    )
    planner.settle()
    assert verdict.inner_text() in planner.download("Brief for the railway").decode()
    planner.main.locator(".st-key-package").get_by_test_id("stPopoverButton").first.click()
    assert read_snapshot(planner.download("Snapshot"), "snapshot.zip").package

    guest = visitor()
    guest.open(planner.page.url)
    expect(guest.main.locator(".st-key-package strong")).to_have_text(verdict.inner_text())


def with_long_names(case):
    """Every station has a name of capitals that is as long as a name may be."""
    long = {
        name: f"{name} {'CENTRAL STATION ' * 13}"[:200].upper().strip() for name in case.position
    }

    def renamed(record, *fields):
        return replace(record, **{f: long.get(getattr(record, f)) for f in fields})

    return replace(
        renamed(case, "transfer_station"),
        name="A case with a very long name " * 7,
        stations=tuple(renamed(station, "name") for station in case.stations),
        trains=tuple(
            replace(train, calls=tuple(renamed(call, "station") for call in train.calls))
            for train in case.trains
        ),
        links=(),
        riders=tuple(renamed(count, "station") for count in case.riders),
        trips_left_out=12,
    )


def test_the_brief_of_a_large_package_with_long_names_prints_on_two_pages(visitor, tmp_path):
    prices = {"value_of_time": 20, "train_hour_cost": 100, "travellers_per_flight": 25}
    found = ahsync.options(
        with_long_names(example_case("counted")), ahsync.Parameters.operable(**prices)
    )
    assert len(found.worth_asking) > 10
    brief = tmp_path / "brief.html"
    brief.write_text(html_brief(found, [o.change for o in found.worth_asking]), encoding="utf-8")
    page = visitor("file://").page
    page.goto(brief.as_uri())
    expect(page.locator(".legend")).to_contain_text("Extra train")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 2
