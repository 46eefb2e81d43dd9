"""From a feed and a flight list to a solved plan, in a real browser."""

from playwright.sync_api import expect

from ahsync import solve
from tests.exchange.samples import FLIGHTS, LINE, STOPS, feed, imported, stops

TRUNK = {
    name: way
    for hour in range(6, 10)
    for name, way in (
        (f"east{hour}", f"C {hour}:00, M {hour}:10, A {hour}:20-{hour}:22, K {hour}:50"),
        (f"west{hour}", f"K {hour}:05, A {hour}:33-{hour}:35, M {hour}:45, C {hour}:55"),
    )
}
BRANCH = {"branch": "V 7:10, A 7:40-7:42, K 8:10"}
FILES = {
    "feed.zip": feed(TRUNK | BRANCH, stops=STOPS.replace("Valley", "![Valley](/x)")),
    "list.csv": FLIGHTS.encode(),
}


def test_two_files_become_a_solved_plan_in_three_actions_and_a_new_feed(visitor):
    result = solve(imported(*FILES.values(), LINE, both=True))
    assert result.after.synchronizations > result.before.synchronizations
    planner = visitor()
    planner.open("/data")
    planner.upload(FILES)
    planner.sees("9 trips set down at Airport")
    expect(planner.main.get_by_alt_text("A map of the line")).to_have_count(2)
    expect(planner.main.get_by_test_id("stBaseButton-primary")).to_have_count(1)
    planner.press("Use this case")
    planner.sees("Loaded")
    planner.press("Go on to solve it")
    planner.counts(result.after.synchronizations)

    planner.settle()
    planner.page.get_by_test_id("stPopoverButton").click()
    planner.press("Prepare GTFS")
    exported = planner.download("New timetable as GTFS")
    on_the_day = LINE | {"date": "2024-03-12"}
    assert stops(imported(exported, FILES["list.csv"], on_the_day, both=True)) == stops(result.plan)
    assert planner.downloaded[0].endswith("most-connections-in-theory-new-timetable-gtfs.zip")


def test_the_chosen_line_and_direction_outlast_another_page(visitor):
    planner = visitor()
    planner.open("/data")
    planner.upload(FILES)
    planner.main.get_by_text("Both directions", exact=True).click()
    planner.sees("Coast to City Central")
    planner.main.get_by_role("button", name="Choose this line").last.click()
    summary = planner.main.get_by_test_id("stAlertContentSuccess")
    expect(summary).not_to_contain_text("City Central to Coast")
    planner.settle()
    chosen = summary.inner_text()
    planner.go("Overview")
    planner.go("Data")
    expect(summary).to_have_text(chosen, use_inner_text=True)
    expect(planner.main.get_by_role("checkbox", name="Both directions")).not_to_be_checked()
