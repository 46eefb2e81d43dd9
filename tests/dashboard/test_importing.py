from streamlit.testing.v1 import AppTest

from ahsync.dashboard.widgets.line_drawing import drawing
from ahsync.domain.case import Station
from ahsync.exchange.line.proposals import Proposal
from ahsync.storage.case.writer import case_files
from ahsync.storage.examples import example_case
from ahsync.tables.archive import zip_files
from tests.exchange.samples import FLIGHTS, LONG, TRIPS, WIDE, feed, feed_files, imported, stops
from tests.tables.samples import encoded


def wizard_script():
    import streamlit as st

    from ahsync.dashboard.widgets.import_wizard import import_panel

    if not st.session_state.get("elsewhere") and (work := import_panel()):
        st.session_state.work = work


def wizard(files):
    return upload(AppTest.from_function(wizard_script, default_timeout=60).run(), files)


def upload(app, files):
    app.file_uploader[0].set_value([(n, data, "text/plain") for n, data in encoded(files).items()])
    assert not app.run().exception
    return app


def box(app, words):
    return next(box for box in app.selectbox if words in box.label)


def answer(app, words, choice):
    assert not box(app, words).set_value(choice).run().exception


def press(app, label):
    assert not next(b for b in app.button if b.label == label).click().run().exception
    return app


def used(app):
    assert "work" not in app.session_state
    return press(app, "Use this case").session_state.work


def test_rows_are_left_out_by_a_value_of_an_unread_column_and_can_be_taken_back():
    flights = "flight,departure,destination,ac\nXX1,08:45,Oslo,A320\nXX2,09:50,Bonn,BUS\n"
    app = wizard({"trains.csv": LONG, "flights.csv": flights})

    def leave_out(*values):
        (field,) = (field for field in app.multiselect if field.label == "Leave out of the flights")
        assert set(field.options) >= set(values)
        assert not field.set_value(list(values)).run().exception

    assert "BUS" in app.warning[0].value
    leave_out("ac=BUS", "ac=A320")
    assert app.error
    leave_out("ac=BUS")
    assert [flight.name for flight in used(app).flights] == ["XX1"]


def test_a_feed_and_its_flights_need_no_answer():
    app = wizard({"b": FLIGHTS, "a": feed()})
    assert (box(app, "airport's station").value, app.date_input[0].value.weekday() < 5) == (
        "Airport",
        True,
    )
    assert "feeders" in app.success[0].value
    assert [button.label for button in app.button if button.proto.type == "primary"] == [
        "Use this case"
    ]
    assert used(app).headings == ("down", "up")
    assert app.session_state.import_feed.name == "a"


def test_a_clean_table_of_one_direction_gets_no_warning():
    app = wizard({"a.csv": LONG, "b.csv": FLIGHTS})
    assert (len(app.success), list(app.warning)) == (1, [])


def test_another_line_other_ends_and_one_direction_can_be_chosen():
    branch = {f"b{hour}": f"V {hour}:00, A {hour}:30, K {hour}:59" for hour in (12, 13)}
    trunk = {name: way for name, way in TRIPS.items() if name != "valley"}
    app = wizard(feed_files(trunk | branch) | {"f.csv": FLIGHTS})
    assert "Valley" in used(press(app, "Choose this line")).position
    app = press(wizard({"a": feed(), "b": FLIGHTS}), "Choose other ends")
    answer(app, "starts at", "Mill")
    answer(app, "ends at", "Coast")
    app.multiselect[0].set_value([])
    app.checkbox(key="import_both-directions").uncheck().run()
    case = used(app)
    assert (list(case.position), case.headings) == (["Mill", "Airport", "Coast"], ("down",))


def test_files_and_answers_outlast_their_widgets():
    app = wizard({"t.csv": LONG.replace("train,", "Zug,")})
    assert "Add the flights" in app.info[0].value
    upload(app, {"f.csv": "flight,Abflug,destination\nXX1,8:45,Oslo\nYY9,8:45,Oslo\n"})
    answer(app, "departure", "Abflug")
    answer(app, "the train?", "Zug")
    assert "merge" not in app.warning[0].value  # it names the box, not the flag
    app.checkbox(key="import_merge-codeshares").check().run()
    for elsewhere in (True, False):
        app.session_state.elsewhere = elsewhere
        app.run()
    case = used(app)
    assert (stops(case), [flight.name for flight in case.flights]) == (stops(imported()), ["XX1"])


def test_a_bad_file_shows_its_row_until_it_is_replaced():
    app = wizard({"t.csv": WIDE.replace("07:20", "07:2o"), "f.csv": FLIGHTS})
    assert "row 5" in app.error[0].value
    assert "Use this case" not in [button.label for button in app.button]
    assert stops(used(upload(app, {"t.csv": WIDE}))) == stops(imported())


def test_a_file_that_is_not_recognized_can_be_named():
    flights = "Flug,Wann,Ziel\nXX1,8:45,Oslo\nXX2,9:50,Rome\n"
    app = wizard({"t.csv": LONG, "f.csv": flights})
    assert "Add the flights, or say which file" in app.info[0].value
    answer(app, r"f\.csv", "flights")
    for words, header in (("flight?", "Flug"), ("departure", "Wann"), ("destination", "Ziel")):
        answer(app, words, header)
    assert used(app).flights == imported().flights


def test_the_code_page_can_be_chosen_for_an_import_and_for_a_case():
    app = wizard({"t.csv": LONG.replace("Mill", "Сочи Адлер").encode("cp1251"), "f.csv": FLIGHTS})
    answer(app, "code page", "cp1251")
    assert "Сочи Адлер" in used(app).position
    files = case_files(example_case("tiny"))
    app = wizard(files | {"flights.csv": FLIGHTS.replace("Oslo", "Plzeň").encode("cp1250")})
    answer(app, "Code page", "cp1250")
    assert used(app).flights[0].cities == ("Plzeň",)


def test_a_case_is_used_at_once_and_a_zip_of_one_leaves_an_import_alone():
    case = example_case("two-way")
    assert wizard(case_files(case)).session_state.work == case
    app = upload(wizard({"t.csv": LONG}), {"case.zip": zip_files(case_files(case))})
    assert (app.session_state.work, list(app.session_state.import_uploads.files)) == (
        case,
        ["t.csv"],
    )


def test_files_with_a_cases_names_can_still_be_imported():
    stations = "station\nCity\nMill\nAirport\nCoast\n"
    app = wizard({"timetable.csv": WIDE, "flights.csv": FLIGHTS, "stations.csv": stations})
    answer(app, "airport", "Airport")
    assert stops(used(press(app, "These are no case: import them"))) == stops(imported())


def test_of_several_timetables_one_is_chosen_to_move():
    rival = "train,station,arrival,departure\nR1,City,,09:00\nR1,Airport,09:15,\n"
    app = wizard({"ours.csv": LONG, "rival.csv": rival, "f.csv": FLIGHTS})
    assert "several timetables" in app.info[0].value
    answer(app, "Whose trains may move", "rival.csv")
    assert "ours.csv has 2 of them" in app.success[0].value.replace("\\", "")
    answer(app, "Whose trains may move", "ours.csv")
    fixed = {train.name: train.operator for train in used(app).trains if train.window == 0}
    assert fixed == {"R1": "rival.csv"}


def test_single_track_is_chosen_for_all_of_the_line_or_for_some_of_it():
    app = press(wizard({"a": feed(), "b": FLIGHTS}), "All single track")
    app.multiselect(key="import_double_track").set_value(["Mill – Airport"]).run()
    marks = {s.name: (s.single_track, s.double_track) for s in used(app).stations}
    assert marks.pop("Mill") == (False, True)
    assert list(marks.values()) == [(True, False)] * (len(marks) - 1) + [(False, False)]


def test_a_drawing_keeps_names_as_text():
    stations = tuple(map(Station, ["<script>", "C", "A&B"]))
    svg = drawing(Proposal(stations, {}, "C", {}, (), True, 1, 1, 1, 1, (1, 1)), [])
    assert (svg.count("<circle"), "<script>" in svg, "A&amp;B" in svg) == (3, False, True)


def test_among_several_airports_stations_none_is_presumed():
    app = wizard({"t.csv": LONG.replace("Coast", "Coast Airport"), "f.csv": FLIGHTS})
    assert (box(app, "airport's").value, box(app, "airport's").options[2]) == (None, "City")
    assert not app.success


def test_a_bad_filter_or_an_unreadable_file_is_explained_and_loses_nothing():
    app = wizard({"a": feed(), "b": FLIGHTS, "old.xls": b"\xd0\xcf\x11\xe0"})
    assert "no workbook" in app.error[0].value
    app.text_input(key="import_between").set_value("mornings").run()
    assert "Trains that start between" in app.error[1].value
    app.text_input(key="import_between").set_value("").run()
    assert used(app).feeders
