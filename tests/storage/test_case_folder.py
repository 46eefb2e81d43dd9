import csv
import io
from dataclasses import replace
from datetime import date

import pytest

from ahsync.completion.complete import complete
from ahsync.domain.case import Call, Flight, Link, Train
from ahsync.domain.parameters import Parameters
from ahsync.storage.case.folder import (
    read_case,
    read_case_files,
    station_choices,
    template_files,
    write_case,
)
from ahsync.storage.case.writer import case_files
from ahsync.tables.archive import zip_files
from ahsync.tables.csv_out import csv_bytes
from tests import builders
from tests.awkward import awkward_case
from tests.tables.samples import CASE, encoded, problems, told

CLEAN = read_case_files(encoded(CASE))


def read(**changed):
    return read_case_files(encoded(CASE | {f"{name}.csv": new for name, new in changed.items()}))


def cells(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def test_rows_become_trains_and_flights():
    assert CLEAN.trains[0].name == "007"
    assert CLEAN.trains[1].times == (1420, 1438, 1442, 1470)
    assert CLEAN.flights == (Flight("XX1", 525, ("Oslo", "Rome")), Flight("XX2", 790, ("Lima",)))


def test_end_calls_have_one_time_and_inner_calls_two_or_none():
    timetable = (
        "train,station,arrival,departure,stop\n"
        "A,City,6:58,7:00,0\nA,Airport,,7:20,\nA,Coast,7:50,7:55,1\n"
        "B,City,8:00,,1\nB,Airport,,,0\nB,Coast,,8:40,1\n"
    )
    first, second = read(timetable=timetable).trains
    assert first.calls == (
        Call("City", None, 420, stop=False),
        Call("Airport", 440, 440),
        Call("Coast", 470, None),
    )
    assert [(c.arrival, c.departure) for c in second.calls] == [
        (None, 480),
        (None, None),
        (520, None),
    ]


def test_all_problems_come_together_each_with_its_file_and_row():
    found = problems(
        read,
        stations="station,km,min_transfer,max_transfer\nCity,0\nAirport,40,90,60\nCoast,30\nCity\n",
        timetable="train,station,arrival,departure,stop,min_run,max_run\n"
        "A,City,,7:00\nA,Airprot,7:20,\n"
        "B,City,,8:00\nB,Airport,7:20,7:22\nB,Coast,7:50\n"
        "C,Coast,,9:00\nC,Coast,9:50,\n"
        "D,City,,9:00\n"
        "E,City,,9:00,1,9,5\nE,Airport,9:20,9:22,0\nE,Coast,,\n",
        flights="flight,departure,destination\nXX1,8:75,Oslo\nXX2,,Rome\nXX3,9:00,\n",
        trains="train,window\nZ,10\nA,999\n",
    )
    expected = {
        "flights.csv": {2: "'8:75'", 3: "no departure", 4: "destination is missing"},
        "stations.csv": {3: "min_transfer (90) is above", 4: "km 30", 5: "twice"},
        "timetable.csv": {
            **{3: "Did you mean 'Airport'", 5: "backwards", 8: "twice", 9: "one row"},
            **{10: "min_run (9) is above", 11: "passes here", 12: "no time"},
        },
        "trains.csv": {2: "'Z' is not in", 3: "from 0 to 240"},
    }
    assert [(p.file, p.row) for p in found] == [
        (f, r) for f, rows in expected.items() for r in rows
    ]
    assert all(expected[problem.file][problem.row] in str(problem) for problem in found)


def test_a_case_needs_a_feeder_and_a_flight():
    found = problems(
        read,
        timetable="train,station,arrival,departure\nA,Airport,,7:00\nA,Coast,7:30,\n",
        flights="flight,departure,destination\n",
    )
    assert [problem.message[:19] for problem in found] == [
        "There are no flight",
        "There is no feeder:",
    ]


@pytest.mark.parametrize(
    "settings", ["transfer_station = Airport", 'name = "x"', 'transfer_station = "Moon"']
)
def test_a_bad_case_toml_is_one_problem(settings):
    (problem,) = problems(read_case_files, encoded(CASE | {"case.toml": settings}))
    assert problem.file == "case.toml"


def test_the_transfer_station_can_be_chosen_in_place_of_case_toml():
    files = encoded({name: text for name, text in CASE.items() if name != "case.toml"})
    assert station_choices(files) == ["City", "Airport", "Coast"]
    assert station_choices(encoded(CASE)) == station_choices({"x.zip": b"junk"}) == []
    assert read_case_files(files, "Coast").transfer_station == "Coast"
    assert [problem.file for problem in problems(read_case_files, files)] == ["case.toml"]


def test_each_heading_has_its_own_tracks():
    case = read(stations="station,tracks_down,tracks_up,tracks\nCity,5,4\nAirport,,,3\nCoast\n")
    found = [(s.tracks_down, s.tracks_up, s.tracks) for s in case.stations]
    assert found == [(5, 4, None), (None, None, 3), (None, None, None)]


@pytest.mark.parametrize("seed", range(20))
def test_every_field_survives_a_round_trip(seed):
    case, _ = builders.random_scenario(seed, extended=True)
    case = replace(case, synthetic=True, train_delays=(0, 3), gtfs_date=date(2024, 3, 6))
    assert read_case_files(case_files(case)) == case


def test_what_completion_assumed_survives_a_round_trip():
    today = complete(read_case_files(template_files()), Parameters())
    assert any(call.assumed for train in today.trains for call in train.calls)
    assert read_case_files(case_files(today)) == today


def test_names_stay_text_and_come_back_whole():
    case = awkward_case()
    flights = [Flight(name, 500, (name,)) for name in ("'=x", "-", "@a", 'a "b", c', "007", "NA")]
    case = replace(case, transfer_station="=1+1", flights=tuple(flights))
    files = case_files(case)
    assert read_case_files(files) == case
    written = [
        text for name in files if name.endswith("csv") for row in cells(files[name]) for text in row
    ]
    assert "007" in written
    assert not any(text.startswith(tuple("=+-@")) for text in written)


def test_separators_in_names_survive_a_round_trip():
    names = ["a; b;c", "d|e|f", "g;h|i"]
    train = Train("1;2", (Call(names[0], None, 5), Call(names[1], 9, None)))
    case = builders.case([train], [builders.flight("F", "8:00")], names, names[1])
    assert read_case_files(case_files(case)) == case


def test_a_download_keeps_numbers_as_numbers_and_names_as_text():
    data = csv_bytes(["=a"], [["007"], [-5], ["上海"], ["101"]])
    assert data.startswith(b"\xef\xbb\xbf")
    assert cells(data) == [["'=a"], ["'007"], ["-5"], ["上海"], ["101"]]


def test_a_day_of_140_hours_and_1200_trains_is_within_the_limits():
    trains = [builders.published(f"T{n}", f"A {n // 8}:00, B {n // 8}:20") for n in range(1200)]
    case = builders.case(trains, [builders.flight("F", "141:00")])
    assert read_case_files(case_files(case)) == case


def test_a_zip_may_hold_a_folder_and_system_litter():
    files = {f"my case/{name}": data for name, data in encoded(CASE).items()}
    assert read_case_files({"a.zip": zip_files(files | {"__MACOSX/._x": b"\0"})}) == CLEAN


@pytest.mark.parametrize("name", ["case", "case.zip"])
def test_a_case_replaces_only_a_case(tmp_path, name):
    write_case(awkward_case(), tmp_path / name)
    write_case(CLEAN, tmp_path / name)
    assert read_case(tmp_path / name) == CLEAN
    users_file = tmp_path / ("case/notes.txt" if name == "case" else name)
    users_file.write_bytes(data := zip_files({"notes.txt": b"mine"}))
    assert "not overwritten" in problems(write_case, CLEAN, tmp_path / name)[0].message
    assert users_file.read_bytes() == data


def test_the_real_cases_read_and_survive_a_round_trip(shared):
    counts = {"zhengding-2019": (123, 12, 117), "caltrain-sfo": (46, 41, 456)}
    for name, expected in counts.items():
        case = read_case(shared / "cases" / name)
        assert (len(case.trains), len(case.feeders), len(case.flights)) == expected
        assert read_case_files(case_files(case)) == case


def test_flights_of_several_dates_are_not_taken_for_one_day():
    text = "flight,departure,destination\nXX1,2024-05-01 08:45,Oslo\nXX2,2024-05-02 08:45,Rome\n"
    (problem,) = problems(read_case_files, encoded(CASE | {"flights.csv": text}))
    assert "several dates" in problem.message


def test_a_misnamed_table_in_the_folder_is_named(tmp_path):
    write_case(CLEAN, tmp_path)
    (tmp_path / "train.csv").write_text("train,window\nT2,0\n")
    assert "train.csv" in told(read_case(tmp_path), "left out")


def test_a_result_in_place_of_a_case_is_one_problem():
    snapshot = zip_files({"summary.json": b"{}", "after/case.toml": b"", "before/case.toml": b""})
    (problem,) = problems(read_case_files, {"result.zip": snapshot})
    assert "result" in problem.message


def test_an_accent_stored_apart_makes_no_second_city():
    text = "flight,departure,destination\nXX1,08:45,Z\u00fcrich\nXX1,08:45,Zu\u0308rich\n"
    assert read_case_files(encoded(CASE | {"flights.csv": text})).flights[0].cities == ("Zürich",)


BOTH_WAYS = CASE["timetable.csv"] + "U1,Coast,,08:15\nU1,Airport,08:40,08:42\nU1,City,09:00,\n"
LINKS = "kind,from_train,from_station,to_train,to_station,time,least,most\n"


def test_both_headings_single_track_handovers_and_links_are_read_and_written():
    case = read(
        timetable=BOTH_WAYS,
        stations="station,single_track\nCity,\nAirport,yes\nCoast,0\n",
        trains="train,comes_from,goes_to\n007,Capital,-\nu1,,Depot\n",
        links=LINKS + "Turnaround,007,,u1,,,15,\nconnection,,Harbour,T2,city,23:20,-5,2000\n",
    )
    assert list(map(case.heading_of, case.trains)) == ["down", "down", "up"]
    assert [station.single_track for station in case.stations] == [False, True, False]
    ends = [(train.comes_from, train.goes_to) for train in case.trains]
    assert ends == [("Capital", None), (None, None), (None, "Depot")]
    assert case.links == (
        Link("turnaround", "007", "Coast", "U1", "Coast", least=15),
        Link("connection", None, "Harbour", "T2", "City", 1400, -5, 2000),
    )
    assert read_case_files(case_files(case)) == case


def test_bad_links_and_a_train_that_reverses_are_told_together():
    rows = {
        "connection,U11,City,T2,City,,,": "Did you mean 'U1'",
        "connection,U1,Cty,T2,City,,,": "'Cty' is not in stations.csv",
        "connection,U1,City,T2,City,,9,5": "least (9) is above most (5)",
        "connection,,City,,City,09:00,,": "no train on either side",
        "connection,U1,City,,,,,": "there is no time",
        "connection,U1,,T2,City,,,": "from_station is missing",
        "connection,U1,City,X,Airport,,,": "'X' has no row at 'Airport'",
        "coupling,U1,City,T2,City,,,": "turnaround, connection or headway",
    }
    others = "X,City,,9:00\nX,Coast,9:40,\nY,City,,9:00\nY,Coast,9:40,9:50\nY,Airport,10:20,\n"
    *links, reversal = problems(read, timetable=BOTH_WAYS + others, links=LINKS + "\n".join(rows))
    assert [(p.file, p.row) for p in links] == [("links.csv", row) for row in range(2, 10)]
    assert all(words in str(p) for p, words in zip(links, rows.values(), strict=True))
    assert (reversal.file, reversal.row) == ("timetable.csv", 15)
    assert "reverses at 'Coast'" in reversal.message


def test_what_may_be_a_slip_in_the_new_columns_is_named():
    case = read(
        stations="station,single_track\nCity,0\nAirport,1\nCoast,1\n",
        trains="train,comes_from\nT2,City\n",
        links=LINKS + "turnaround,007,,T2,,08:00,,\n",
    )
    assert all(words in told(case) for words in ("Coast has none", "own first", "not use its time"))


def test_the_templates_show_every_file_about_trains():
    case = read_case_files(template_files())
    assert (case.headings, len(case.links), case.notices) == (("down", "up"), 2, ())
