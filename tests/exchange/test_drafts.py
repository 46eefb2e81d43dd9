"""A draft in any form that an import reads, on today's line."""

from dataclasses import replace

import pytest

from ahsync import compare
from ahsync.exchange.drafts import read_draft, read_draft_files
from ahsync.exchange.options import LAYOUTS
from ahsync.exchange.write.table import table_bytes
from ahsync.storage.case.writer import case_files
from ahsync.tables.archive import zip_files
from tests.exchange.samples import (
    LONG,
    WIDE,
    feed,
    feed_files,
    from_feed,
    imported,
    result_of,
    stops,
)
from tests.shuttle import SHUTTLE
from tests.tables.samples import encoded, problems, told, workbook

TODAY = imported(LONG)


def draft(data, name="next.csv", today=TODAY):
    return read_draft_files(encoded({name: data}), today)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("excel", [False, True])
def test_an_export_is_a_draft(layout, excel):
    plan = result_of(SHUTTLE, {"D1": -5, "U2": 3}).plan
    drafted = draft(table_bytes(SHUTTLE, plan, layout, excel), "w.xlsx", SHUTTLE)
    assert (drafted.name, stops(drafted), told(drafted, "warning")) == ("w", stops(plan), "")
    assert compare(SHUTTLE, drafted).after == compare(SHUTTLE, plan).after


@pytest.mark.parametrize(
    "text", [WIDE, WIDE.replace("Mill", "MILL"), zip_files(encoded({"t.csv": WIDE}))], ids=range(3)
)
def test_so_is_a_planners_own_table(text):
    drafted = draft(text, "next.zip" if isinstance(text, bytes) else "next.csv")
    assert (stops(drafted), drafted.flights, told(drafted, "warning")) == (
        stops(TODAY),
        TODAY.flights,
        "",
    )


def test_stops_beyond_the_line_are_left_out_and_named():
    for text in (LONG + "G3,Border,09:00,\n", WIDE + "Border,arr,,09:00,\n"):
        drafted = draft(text)
        assert stops(drafted) == stops(TODAY)
        assert "beyond today's line are left out: Border" in told(drafted, "warning")


@pytest.mark.parametrize(
    ("old", "new", "row"), [("Mill", "Forge", 3), ("Coast", "Cost", 7), ("07:22", "07:72", 5)]
)
def test_a_fault_is_told_by_the_file_as_it_was_given(old, new, row):
    rows = [line.split(",") for line in WIDE.replace(old, new).splitlines()]
    (problem,) = problems(draft, workbook({"S": rows}), "w.xlsx")
    assert (problem.file, problem.row) == ("w.xlsx, sheet S", row)
    assert new in problem.message


def test_a_table_in_the_cases_format_is_checked_as_strictly():
    (problem,) = problems(draft, LONG + "G9,Mill,,09:00\n")
    assert (problem.file, problem.row) == ("next.csv", 11)


def test_a_wide_table_keeps_todays_rules_of_boarding():
    today = imported(LONG.replace("departure", "departure,boarding").replace("07:11", "07:11,0"))
    assert not today.trains[0].calls[1].boarding
    assert draft(WIDE, today=today).trains[0] == today.trains[0]


def test_a_question_is_answered_by_an_import():
    text = "date,train,station,time\n"
    text += "".join(f"2024-03-0{d},G1,City,7:00\n2024-03-0{d},G1,Airport,7:20\n" for d in (6, 7))
    assert "`ahsync import`" in problems(draft, text)[0].remedy


def test_a_feed_is_read_on_todays_day_and_in_its_directions(tmp_path):
    today = from_feed()
    for name, data in feed_files().items():
        (tmp_path / name).write_bytes(data)
    for drafted in (draft(feed(), "feed.zip", today), read_draft(tmp_path, today)):
        assert stops(drafted) == stops(today)
        assert "usual weekday" not in told(drafted)
    undated = read_draft_files(feed_files(), replace(today, gtfs_date=None))
    assert "usual weekday" in told(undated, "warning")


def test_a_case_or_some_of_its_files_serve_too():
    files = case_files(SHUTTLE)
    assert draft(zip_files(files), "next.zip").trains == SHUTTLE.trains
    some = {name: files[name] for name in ("timetable.csv", "flights.csv")}
    assert read_draft_files(some, SHUTTLE).trains == SHUTTLE.trains
