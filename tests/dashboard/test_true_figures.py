"""No figure stands on a page without what it was made under, and no page is a dead end."""

import json
import re
from dataclasses import replace
from io import BytesIO

import pytest
from PIL import Image

from ahsync.dashboard.state import edits, hand_changes
from ahsync.dashboard.widgets.text import plain
from ahsync.domain.case import Flight, Link
from ahsync.domain.errors import InputError
from ahsync.domain.parameters import Parameters
from ahsync.reports.html import html_report
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import read_case
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from tests.dashboard.driving import downloads, html, press, settled, tab, text, upload
from tests.exchange.samples import FLIGHTS, LONG, imported, stops

TINY = example_case("tiny")
BOTH_WAYS = replace(TINY, flights=(*TINY.flights, Flight("IN1", 430, ("Xiamen",), arriving=True)))


def moved_by_hand(result, name, minutes):
    train = hand_changes.train_named(result.plan, name)
    judged = hand_changes.judged(result, {name: hand_changes.moved(result.today, train, minutes)})
    return train, hand_changes.train_named(judged.plan, name), judged


def test_a_train_that_is_moved_by_hand_keeps_its_extra_stop():
    result = solve(TINY, Parameters(max_extra_stops=1))
    planned, moved, judged = moved_by_hand(result, "X2", 1)
    assert moved.arrival_at("Airport") == planned.arrival_at("Airport") + 1
    assert judged.cost.extra_stops == 1
    as_today = hand_changes.changed_plan(result, {"X2": "X2=+0"})
    assert hand_changes.train_named(as_today, "X2").arrival_at("Airport") is None


def test_the_extra_stop_at_zhengding_survives_a_move_of_one_minute(shared):
    case = read_case(shared / "cases" / "zhengding-2019-both")
    result = solve(case, Parameters.operable(priority="passengers", max_extra_stops=1))
    (name,) = result.extra_stops["train"]
    *_, judged = moved_by_hand(result, name, 1)
    saved = result.passenger_time.net_hours_saved
    assert judged.passenger_time.net_hours_saved == pytest.approx(saved, rel=0.15)


def test_a_limit_shows_beside_the_figures_and_in_the_report(visit):
    result = solve(TINY, Parameters(max_moved_trains=1))
    sentence = "Limits in force. Most trains moved: 1."
    app = visit("solve", result)
    assert sentence in html(app)
    assert sentence in html(app.switch_page("pages/accessibility.py").run())
    assert sentence in html_report(result)
    free = solve(TINY, Parameters.operable())
    assert "Limits in force" not in html_report(free)
    assert "Limits of “Most connections in theory”" in html_report(free, [result, free])


def test_the_figures_follow_the_switch_to_arriving_flights(visit):
    result = solve(BOTH_WAYS)
    app = visit("solve", result)
    assert "arrivals" not in html(app)
    app.segmented_control[0].set_value("arrivals").run()
    cell = r'Connections, {}</th><td class="paper chosen[^>]*>{}\b'
    assert re.search(cell.format("arrivals", result.after.arrival_synchronizations), html(app))
    assert re.search(cell.format("departures", result.after.synchronizations), html(app))
    app.switch_page("pages/accessibility.py").run().segmented_control[0].set_value("arrivals").run()
    assert "counts the connections of departing flights" in text(app)


def test_a_draft_that_keeps_only_the_papers_rules_says_why_it_cannot_be_run(visit):
    result = solve(TINY)
    app = visit("scenarios")
    app.session_state.workspace.draft_files = {"d.csv": case_files(result.plan)["timetable.csv"]}
    assert "It cannot be run, because under the operable rules it has" in app.run().error[
        0
    ].value.replace("\\", "")
    assert not app.success
    assert app.dataframe[0].value["Rule"].str.startswith("Operable rules: ").all()


def test_a_tie_that_today_breaks_is_told_where_it_was_typed(visit):
    tied = replace(TINY, links=(Link("connection", "F1", "Airport", "F3", "Airport", least=200),))
    warning = tab(visit("data", tied), "contents", "Ties").warning[0].value.replace("\\", "")
    assert "asks for at least 200 min, but today has 122" in warning


def test_a_pending_change_by_hand_is_named_on_the_first_screen(visit):
    app = visit("solve", solve(TINY, Parameters.operable()), by_hand="F1=+40")
    assert "leave out your 1 change by hand: train F1 runs 40 min later" in text(app)
    assert "With it, the timetable cannot be run" in text(app)


def test_a_card_names_its_plan_and_its_verdict_even_from_an_earlier_release(visit, tmp_path):
    robust = solve(TINY, Parameters.operable(robust=True, train_delay=5))
    app = visit("scenarios", robust)
    assert "[Plan: most a railway can run, robust]" in text(app)
    app.text_input[0].input("Careful")
    card = text(press(app, "Save")).partition("### Careful")[2]
    assert re.search(r"\*\*Most a railway can run, robust\.\*\* .*passengers", card)
    (record,) = tmp_path.glob("scenarios/*.json")
    kept = {k: v for k, v in json.loads(record.read_text()).items() if k not in ("plan", "verdict")}
    record.write_text(json.dumps(kept))
    assert card[:100] in text(app.run())


def test_a_hold_that_another_plan_cannot_keep_has_its_reason_in_view(visit):
    first, *others = TINY.trains
    slower = (first.calls[0], replace(first.calls[1], max_run=25), first.calls[2])
    case = replace(TINY, trains=(replace(first, calls=slower), *others))
    app = visit("solve", solve(case, Parameters(held_times=("F1=+0/+0/+0/+1",))))
    app.session_state.workspace.solve_other_plans()
    assert re.search("Not solved: “Best for passengers”.*must move whole", text(settled(app)))


def test_a_cancelled_sweep_goes_on_without_solving_its_points_again(visit):
    app = visit("sensitivity")
    app.number_input(key="window_steps").set_value(2)
    first = press(app, "Sweep").session_state.workspace.sweeps["window"]
    first.points, first.cancelled = first.points[:3], True
    second = press(app, "Sweep").session_state.workspace.sweeps["window"]
    assert [point.reused for point in second.points] == [True, True, True, False]


def test_a_frontier_of_one_point_is_a_sentence(visit):
    app = tab(visit("sensitivity", window="0"), "sweep", "Trains moved")
    assert "this frontier is a single point. Trains moved: 0" in text(press(app, "Trace"))
    assert not app.get("plotly_chart")


def test_a_sweeps_download_has_what_is_charted_in_the_legends_words(visit):
    app = visit("sensitivity", operable="true")
    app.number_input(key="window_steps").set_value(2)
    name, make = next(iter(downloads(lambda: press(app, "Sweep")).items()))
    assert name.endswith("most-a-railway-can-run-points-by-window-width-and-priority.csv")
    table = make().decode()
    assert ("Mean penalty" in table, "Flights first" in table) == (True, True)
    assert not re.search("coverage|synchronization", table)


def test_the_downloads_of_two_plans_share_no_name(visit):
    def names(parameters):
        app = visit("solve", solve(TINY, parameters))
        return set(downloads(lambda: tab(app, "details", "Trains")))

    first, second = names(Parameters()), names(Parameters.operable())
    assert len(first) > 6
    assert first.isdisjoint(second)


def test_a_city_that_is_gained_has_its_train_and_one_journey_opens_on_it(visit):
    app = visit("accessibility", solve(TINY))
    (gained,) = app.dataframe[1].value.to_dict("records")
    assert (gained["Change"], gained["By train"]) == ("gained", "F1")
    boxes = tab(app, "access", "One journey").main.selectbox
    assert [box.value for box in boxes] == [gained["Station"], gained["City"]]


def test_the_demand_is_set_under_demand(visit):
    app = tab(visit("sensitivity"), "sweep", "Demand")
    assert app.main.slider(key="demand_travellers_per_flight").value == 15
    (group,) = (box for box in app.sidebar.expander if box.label == "Demand")
    assert group.slider(key="sidebar_riders_per_train").value == 200


def test_a_weight_and_a_time_can_be_edited(visit):
    (name, km, _, *rest), *others = edits.STATIONS.rows_of(TINY)
    assert edits.STATIONS.apply(TINY, [(name, km, 3, *rest), *others]).stations[0].weight == 3
    (*call, _, known, operator), *others = (row[:7] for row in edits.TIMETABLE.rows_of(TINY))
    rows = [(*call, "07:58", known, operator), *others]
    rows = [(*row, *[None] * 8) for row in rows]
    assert edits.TIMETABLE.apply(TINY, rows).trains[0].times[0] == 478
    app = visit("data")
    next(box for box in app.selectbox if box.label.startswith("Move all")).select("F3").run()
    assert press(app, "Move it").session_state.workspace.case.trains[2].times[0] == 605
    assert "All trains of this case run one way" in text(tab(app, "contents", "Stations"))


def test_a_new_flight_needs_a_weight_where_the_others_have_theirs():
    weighed = replace(TINY, flights=tuple(replace(f, weight=200) for f in TINY.flights))
    rows = [*edits.DEPARTURES.rows_of(weighed), ("XA9", "12:00", "Sanya", None, None)]
    with pytest.raises(InputError, match=r"row 6: 'XA9' has no weight.*median is 200"):
        edits.DEPARTURES.apply(weighed, rows)


def test_another_operators_train_is_told_apart_and_takes_no_window(visit):
    first, second, third = TINY.trains
    case = replace(TINY, trains=(first, replace(second, operator="theirs", window=0), third))
    with pytest.raises(InputError, match="another operator's train"):
        edits.TRAINS.apply(case, [("X2", *[None] * 5, "theirs", 10, None, None, None)])
    app = tab(visit("solve", solve(case)), "details", "Diagram and editing")
    assert "X2 (other operator)" in app.selectbox(key="followed_train").options
    assert '"Other operator"' in app.get("plotly_chart")[0].proto.spec
    assert "3 trains (1 of other operators)" in text(app.switch_page("pages/data.py").run())


def picture(kind):
    Image.linear_gradient("L").save(file := BytesIO(), kind)
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "This file is empty"),
        (b"%PDF-1.7\n1 0 obj\n<<>>\nendobj\n", "seems to be a PDF"),
        (picture("PNG"), "seems to be a picture"),
        (picture("JPEG"), "seems to be a picture"),
        (case_files(TINY)["flights.csv"], "mine.csv seems to hold flights"),
    ],
    ids=["empty", "pdf", "png", "jpeg", "flights"],
)
def test_a_wrong_file_is_told_what_it_seems_to_be_without_a_flag(visit, data, said):
    app = upload(visit("data"), {"mine.csv": data, "list.csv": case_files(TINY)["flights.csv"]})
    assert said in text(app)
    assert not re.search(r"-\u2060?-[a-z]", text(app))


def test_flights_as_a_draft_are_named_for_what_they_are(visit):
    app = visit("scenarios")
    app.session_state.workspace.draft_files = {"d.csv": case_files(TINY)["flights.csv"]}
    assert "seems to be a list of flights" in text(app.run())


def test_a_timetables_unknown_columns_get_dropdowns(visit):
    trains = "Alpha,Beta,Gamma,Delta\n" + LONG.partition("\n")[2]
    app = upload(visit("data"), {"t.csv": trains.encode(), "f.csv": FLIGHTS.encode()})
    fields = "train", "station", "arrival", "departure"
    for field, header in zip(fields, ("Alpha", "Beta", "Gamma", "Delta"), strict=True):
        next(b for b in app.selectbox if b.label == f"Which column is the {field}?").select(header)
    case = press(app.run(), "Use this case").session_state.workspace.case
    assert stops(case) == stops(imported(both=True))


def test_the_imports_account_is_there_after_a_restart_and_is_marked_after_an_edit(visit):
    case = imported()
    app = tab(visit("data", case), "contents", "Assumptions")
    assert app.success[0].value == plain(case.notices[0].message)
    app.session_state.workspace.edit(edits.DEPARTURES, edits.DEPARTURES.rows_of(case)[1:])
    assert "Changed since: flights." in text(tab(app, "contents", "Assumptions"))
