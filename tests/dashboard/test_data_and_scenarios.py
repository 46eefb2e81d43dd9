"""What comes into the pages and goes out of them, without a browser."""

from dataclasses import replace

from ahsync.dashboard.state.edits import LINKS, TRAINS
from ahsync.dashboard.widgets.sheets import edited
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from ahsync.storage.results import snapshot_bytes
from tests.dashboard.driving import checked, press, tab, text, upload
from tests.exchange.samples import LINE, feed, from_feed, imported, stops

TINY = example_case("tiny")


def test_ties_are_listed_as_given_or_inferred(visit, two_way):
    cells = tab(visit("data", two_way), "contents", "Ties").dataframe[-1].value.to_numpy()
    assert {"given", "inferred"} <= {str(cell).lower() for cell in cells.flat}


def test_links_are_added_changed_and_deleted(visit):
    app = tab(visit("data"), "contents", "Ties")
    workspace, opened = app.session_state.workspace, app.session_state.opened_sheet

    def links(edited_rows=(), added_rows=(), deleted_rows=()):
        state = {"edited_rows": dict(edited_rows), "added_rows": added_rows}
        workspace.edit(LINKS, edited(LINKS, opened.rows, state | {"deleted_rows": deleted_rows}))
        return [(link.to_train, link.least) for link in workspace.case.links]

    row = {"Kind": "connection", "From train": "F1", "Arriving at": "Airport"}
    assert links(added_rows=[row]) == []
    assert "links.csv, row 2" in text(tab(app, "contents", "Ties"))
    row |= {"To train": "F3", "Leaving from": "Airport", "Least (min)": 5}
    assert links(added_rows=[row]) == [("F3", 5)]
    opened.rows = LINKS.rows_of(workspace.case)
    assert links(edited_rows={0: {"Least (min)": 9}}) == [("F3", 9)]
    assert links(deleted_rows=[0]) == []


def test_headway_links_stay_out_of_the_way_and_outlast_an_edit(visit):
    case = from_feed(feed({"ours": "W 6:45, C 7:00, A 7:20, K 7:50", "ahead": "W 6:40, C 6:55"}))
    app = tab(visit("data", case), "contents", "Ties")
    assert (len(case.links), app.session_state.opened_sheet.rows) == (1, [])
    assert "1 headway link for the rest of the network" in [box.label for box in app.expander]
    assert LINKS.apply(case, []).links == case.links


def test_assumed_links_are_listed_apart_and_can_be_dropped(visit):
    case = from_feed(feed({"ours": "C 8:00, M 8:10, A 8:20, K 8:50", "in": "V 7:50, M 8:05"}))
    app = tab(visit("data", case), "contents", "Ties")
    assert "1 assumed link between trains" in [box.label for box in app.expander]
    assert (app.session_state.opened_sheet.rows, LINKS.apply(case, []).links) == ([], case.links)
    app.session_state.contents = "Ties"
    assert press(app, "Drop all").session_state.workspace.case.links == ()


def test_an_edit_of_the_trains_keeps_their_trips_whole():
    case = from_feed(feed({"loop": "C 7:00, A 7:20-7:26, C 7:46"}), both=True, to="A")
    assert TRAINS.apply(case, TRAINS.rows_of(case)).trips == ((0, 1),)


def test_the_track_of_a_loaded_case_can_be_changed(visit):
    app = tab(visit("data", example_case("two-way")), "contents", "Stations")
    app.session_state.contents = "Stations"
    *marked, last = press(app, "All double track").session_state.workspace.case.stations
    assert {(s.single_track, s.double_track) for s in marked} == {(False, True)}
    assert not last.double_track


def test_scenarios_of_different_data_say_what_differs(visit):
    app = visit("scenarios")
    store, fewer = app.session_state.workspace.store, replace(TINY, flights=TINY.flights[:-1])
    ids = [store.save(solve(case), name).id for name, case in (("all", TINY), ("fewer", fewer))]
    app.run().multiselect(key="compared").set_value(ids).run()
    assert "XA4" in app.dataframe[0].value.to_string()


def test_gtfs_goes_out_once_the_feed_is_given_again(visit):
    result = solve(imported(feed(), options=LINE))
    app = visit("solve", result)
    app.file_uploader(key="feed").set_value(("feed.zip", feed(), "application/zip")).run()
    _, exported = press(app, "Prepare GTFS").session_state.exported_feed
    assert stops(imported(exported.data, options=LINE)) == stops(result.plan)
    assert all(notice.message in text(app).replace("\u2060", "") for notice in exported.notices)


def test_files_without_a_case_toml_ask_for_the_transfer_station(visit):
    files = {name: data for name, data in case_files(TINY).items() if name != "case.toml"}
    app = upload(visit("data", None), files)
    next(box for box in app.selectbox if "airport" in box.label).select("Coast").run()
    assert app.session_state.workspace.case.transfer_station == "Coast"


def test_a_transfer_station_without_feeders_is_refused(visit):
    app = visit("data")
    next(box for box in app.selectbox if box.label == "Transfer station").select("City").run()
    assert "no feeder" in text(app)
    assert app.session_state.workspace.case == TINY


def test_a_snapshot_opens_without_a_solve_and_a_damaged_one_is_refused(visit):
    snapshot = snapshot_bytes(solve(TINY, Parameters(window=20)))
    app = visit("scenarios", None)
    app.file_uploader[0].set_value(("cut.zip", snapshot[:200], "application/zip")).run()
    assert "cut.zip" in text(app)
    app.file_uploader[0].set_value(("whole.zip", snapshot, "application/zip")).run()
    assert checked(app).session_state.workspace.result.parameters.window == 20


def test_a_snapshot_given_as_a_case_opens_too(visit):
    app = upload(visit("data", None), {"snapshot.zip": snapshot_bytes(solve(TINY))})
    assert app.session_state.workspace.result.after.synchronizations == 3


def test_scenarios_are_saved_renamed_and_deleted(visit):
    app = visit("scenarios", solve(TINY))
    assert "needs a name" in text(press(app, "Save"))
    app.text_input[0].input("First")
    assert "### First" in text(press(app, "Save"))
    app.text_input[1].input("Second")
    assert "### Second" in text(press(app, "Save the new name"))
    assert "None yet" in text(press(app, "Delete for good"))
