"""Counts of passengers and times of showing up, on the Data page."""

from ahsync.dashboard.state import edits
from ahsync.storage.examples import example_case
from tests.dashboard.driving import checked, press, tab, text, upload
from tests.dashboard.test_importing import used, wizard
from tests.exchange.samples import FLIGHTS, LONG, feed, imported

TINY = example_case("tiny")
COUNTS = b"Zug,station,on,off\nF1,CITY,80,0\nF1,Coast,0,80\nF7,City,20,0\n"
TRIPS = "hour,origin,destination,trips\n7,City,Airport,30\n7,City,Coast,8\n"


def give(app, label, name, data):
    uploader = next(each for each in app.file_uploader if each.label.startswith(label))
    return checked(uploader.set_value((name, data, "text/plain")).run())


def test_the_open_case_takes_counts_and_gives_them_up_again(visit):
    app = give(tab(visit("data"), "contents", "Passengers"), "Boardings", "c.csv", COUNTS)
    workspace = app.session_state.workspace
    checked(next(box for box in app.selectbox if "the train?" in box.label).set_value("Zug").run())
    assert (workspace.case, "80 (80%) were placed" in text(app)) == (TINY, True)
    press(app, "Use these counts")
    counted = workspace.case
    assert [stop.boardings for stop in counted.riders] == [80, 0]
    assert "CITY → City" in text(app)
    assert "not found: F7 (20)" in text(app)
    press(app, "Remove the counts")
    assert (workspace.case, "CITY" in text(app)) == (TINY, False)
    press(app, "Undo")
    assert (workspace.case, "CITY → City" in text(app)) == (counted, True)
    give(app, "Boardings", "bad.csv", b"train,station,on\nF1,City,-3\n")
    assert (workspace.case, "bad.csv, row 2" in text(app)) == (counted, True)


def test_counts_alone_in_the_main_uploader_are_for_the_open_case(visit):
    app = upload(visit("data"), {"riders.csv": COUNTS.replace(b"Zug", b"train")})
    assert press(app, "Use these counts").session_state.workspace.case.riders


def test_times_of_showing_up_are_taken_refused_and_removed(visit):
    app = tab(visit("data"), "contents", "Passengers")
    workspace = app.session_state.workspace
    give(app, "A table", "survey.csv", b"from,to,share\n60,90,1\n")
    give(app, "A table", "none.csv", b"from,to,share\n60,90,0\n")
    assert (len(workspace.case.show_up), "none.csv, row 2" in text(app)) == (1, True)
    press(app, "Remove these times")
    assert workspace.case == TINY


def test_an_import_takes_counts_beside_its_files_or_from_its_feed():
    app = wizard({"trains.csv": LONG, "flights.csv": FLIGHTS, "riders.csv": TRIPS})
    assert "were placed" in app.success[0].value
    assert used(app).travellers_per_flight == 15
    counts = "trip_id,stop_id,boardings\nlocal,M,5\n"
    case = used(wizard({"feed.zip": feed(board_alight=counts), "flights.csv": FLIGHTS}))
    assert [(stop.station, stop.boardings) for stop in case.riders] == [("Mill", 5)]


def test_edits_keep_counts_unless_they_were_about_another_airport():
    case = imported(riders=TRIPS)
    edited = edits.TRAINS.apply(case, edits.TRAINS.rows_of(case))
    assert (edited, edited.notices[: len(case.notices)]) == (case, case.notices)
    moved = edits.with_transfer_station(case, "Coast")
    assert moved == edits.with_transfer_station(imported(), "Coast")
    assert "The counts were removed" in moved.notices[0].message
    by_train = imported(riders="train,station,on\nG1,City,5\n")
    assert edits.with_transfer_station(by_train, "Coast").riders == by_train.riders
