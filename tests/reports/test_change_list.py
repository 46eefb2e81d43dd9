"""The change list, and all else that names a train, in a railway's terms."""

import io
import json
from dataclasses import replace

import openpyxl
import pytest

from ahsync import Parameters, read_case, solve, write_case
from ahsync.analysis.comparison import Comparison
from ahsync.analysis.connections import interchanges
from ahsync.charts import day, gains, scenarios, shifts
from ahsync.charts.diagram import diagram
from ahsync.cli import main
from ahsync.reports import case_tables, railway_tables, result_tables, verdict
from ahsync.reports.html import html_report
from ahsync.reports.workbook import workbook_bytes
from tests.builders import at, case, flight, train
from tests.shuttle import SHUTTLE, by_hand, down, moved, with_trains

ID = "Rail:ServiceJourney:"
BY_ID = replace(SHUTTLE, trains=tuple(replace(t, name=ID + t.name) for t in SHUTTLE.trains))


@pytest.fixture
def from_a_branch():
    run = train("3202", "A (12:05), B 12:10-12:11, C 12:40", comes_from="Shore", goes_to="Hills")
    first = replace(run.calls[0], assumed=("departure",))
    return by_hand(today=with_trains(replace(run, calls=(first, *run.calls[1:]))), **{"3202": 2})


def test_a_train_from_a_branch_has_its_true_ends_and_times_at_real_stops(from_a_branch):
    row = railway_tables.moves(from_a_branch).compact.frame.row(0, named=True)
    assert list(row.values())[:4] == ["3202", "Shore", "Hills", "+2"]
    assert list(row.items())[6:11] == [
        ("On the line from", "B"),
        ("Leaves", "12:11 → 12:13"),
        ("At the airport", "12:10 → 12:12"),
        ("On the line to", "C"),
        ("Arrives", "12:40 → 12:42"),
    ]
    assert result_tables.changes(from_a_branch).frame["Event"][0] == "estimated pass"
    html = html_report(from_a_branch)
    assert all(text in html for text in ("12:11 → 12:13", "from Shore", "on to Hills"))


def test_a_train_that_is_stretched_has_its_least_and_its_greatest_move():
    moves = railway_tables.moves(by_hand(D1=(-6, -6, -1, 4), D2=(0, 2, 2, 2)))
    assert moves.frame["Move (min)"].to_list() == ["−6 to +4", "0 to +2"]


def test_the_public_table_keeps_its_columns_and_gains_the_railways(from_a_branch):
    row = from_a_branch.moves.row(0, named=True)
    assert list(row.values())[:4] == ["3202", "A", "C", at("12:05")]
    assert list(row)[14:17] == ["other_train", "label", "true_origin"]
    assert (row["true_origin"], row["leaves_before"]) == ("Shore", at("12:11"))


def test_no_table_sentence_or_chart_shows_an_id():
    plan = moved(BY_ID, **{f"{ID}D1": 20, f"{ID}U1": -5})
    plan = replace(plan, trains=(*plan.trains, down(f"{ID}NEW9", 9)))
    result = Comparison(BY_ID, plan, Parameters.operable())
    [place] = interchanges(BY_ID, result.parameters)
    tables = [
        *(railway_tables.moves(result), railway_tables.faults(result)),
        *(railway_tables.train_changes(result), result_tables.changes(result)),
        *(result_tables.connections(result, kept=True), result_tables.near_misses(result)),
        *(result_tables.hours_by(result, "train"), case_tables.ties(BY_ID, result.parameters)),
    ]
    charts = [
        *(diagram(result, place, f"{ID}D1"), shifts.shifts_chart(result), day.day_chart(place)),
        *(gains.synchronizations_chart(result, place), scenarios.scenarios_diagram({"A": result})),
    ]
    texts = [table.csv().decode() for table in tables] + [str(verdict.details(result))]
    for chart in charts:  # a click on a dot must still give the train's name
        traces = [trace | {"customdata": None} for trace in json.loads(chart.to_json())["data"]]
        texts.append(json.dumps(traces, ensure_ascii=False))
    for text in texts:
        assert ID not in text.replace(f"({ID}", "")  # but to tell two trains at 09:00 apart
        assert "A–C" in text or "C–A" in text
    assert "Train 08:00 A–C leaves its window" in " ".join(f.message for f in result.faults)
    assert (f"{ID}D1",) in {fault.trains for fault in result.faults}


def test_the_workbook_and_the_terminal_give_the_name_too(tmp_path, capsys):
    result = by_hand(today=BY_ID, **{f"{ID}D1": -5})
    header, row = openpyxl.load_workbook(io.BytesIO(workbook_bytes(result)))["Moved trains"].values
    assert (row[0], header[-1], row[-1]) == ("08:00 A–C", "Name in files", f"{ID}D1")
    write_case(BY_ID, tmp_path / "case")
    assert main(["compare", str(tmp_path / "case"), "--held-times", f"{ID}D1=-5"]) == 0
    [line] = (line for line in capsys.readouterr().out.splitlines() if "08:00 → 07:55" in line)
    assert line.split()[:2] + line.split()[-1:] == ["08:00", "A–C", f"{ID}D1"]


def for_passengers(trains, **moves):
    """A train at 8:00 is 5 minutes too late for a flight, and the next is no use."""
    today = case(trains, [flight("F", "9:05")])
    parameters = Parameters(priority="passengers", travellers_per_flight=500, riders_per_train=100)
    rows = railway_tables.moves(by_hand(parameters, today, **moves)).frame
    rows = rows["Train", "Hours saved", "Why it moves"]
    return {name: (saved > 0, why.split(";")[0]) for name, saved, why in rows.iter_rows()}


def test_a_train_that_loses_hours_says_whom_it_makes_room_for():
    express = train("X", "A 7:57, B (8:07), C 8:17")
    assert for_passengers([express, down("D", 8)], X=-5, D=-5) == {
        "X": (False, "To make room for D"),
        "D": (True, "To save passengers time"),
    }


def test_a_train_that_loses_hours_says_whose_gap_it_evens_out():
    express = train("X", "A 8:20, B (8:30), C 8:40")
    reasons = for_passengers([down("D", 8), express], D=-6, X=-2)
    assert reasons["X"] == (False, "To even out the gap to D")
    assert for_passengers([down("D", 8), express], D=-6, X=2)["X"][1].startswith("No gain")


def test_every_reason_of_a_real_plan_agrees_with_its_hours(shared):
    today = read_case(shared / "cases/caltrain-sfo-counted")
    result = solve(today, Parameters.operable(priority="passengers"))
    rows = result.moves.join(result.hours_by_train, "train")
    assert rows["reason"].null_count() == 0
    assert rows.filter(reason="passengers")["net_hours_saved"].min() > 0
    assert rows["net_hours_saved"].min() < 0
