from streamlit.testing.v1 import AppTest

from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from tests.exchange.samples import FLIGHTS, LINE, LONG, feed, imported, stops


def wizard_script():
    import streamlit as st

    from ahsync.dashboard.widgets.import_wizard import import_panel

    if case := import_panel():
        st.session_state.case = case


def download_script():
    import streamlit as st

    from ahsync.dashboard.widgets.import_wizard import gtfs_download

    gtfs_download(st.session_state.result)


def wizard(timetable, flights=FLIGHTS):
    app = AppTest.from_function(wizard_script, default_timeout=60).run()
    app.file_uploader[0].set_value(("trains", timetable, "text/plain"))
    app.file_uploader[1].set_value(("flights", flights.encode(), "text/plain"))
    return app.run()


def answer(app, words, choice):
    next(box for box in app.selectbox if words in box.label).set_value(choice).run()
    assert not app.exception


def test_a_feed_is_imported_by_choosing_from_lists():
    app = wizard(feed())
    for words, choice in (("day", "2024-03-06"), ("start", "City Central"), ("end", "Coast")):
        answer(app, words, choice)
    assert app.selectbox[-1].options == ["Mill", "Airport", "Coast"]
    answer(app, "airport", "Airport")
    app.multiselect[0].set_value(["Valley"]).run()
    assert "case" not in app.session_state
    app.button[0].click().run()
    assert app.session_state.case == imported(feed(), options=LINE, via=("Valley",))


def test_the_wizard_asks_which_column_is_which_and_offers_to_merge_codeshares():
    flights = "flight,Abflug,destination\nXX1,8:45,Oslo\nYY9,8:45,Oslo\n"
    app = wizard(LONG.replace("train,", "Zug,").encode(), flights)
    for words, choice in (("the train?", "Zug"), ("airport", "Airport"), ("departure", "Abflug")):
        answer(app, words, choice)
    assert "merge" not in app.warning[0].value  # it names the box, not the flag
    app.checkbox[0].check().run()
    app.button[0].click().run()
    assert stops(app.session_state.case) == stops(imported())
    assert [flight.name for flight in app.session_state.case.flights] == ["XX1"]


def test_a_bad_file_shows_its_row_and_cannot_be_confirmed():
    app = wizard(LONG.replace("07:20", "07:2o").encode())
    answer(app, "airport", "Airport")
    assert "row 4" in app.error[0].value
    assert not app.button


def test_gtfs_goes_out_once_the_feed_is_given_again():
    app = AppTest.from_function(download_script, default_timeout=60)
    app.session_state.result = result = solve(imported(feed(), options=LINE), Parameters())
    app.run().file_uploader[0].set_value(("feed.zip", feed(), "application/zip")).run()
    app.button[0].click().run()
    assert app.get("download_button")
    _, data = app.session_state.import_exported
    assert stops(imported(data, options=LINE)) == stops(result.plan)
