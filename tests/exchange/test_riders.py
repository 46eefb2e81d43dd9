"""Counts of passengers by train, for a new import and for a case that exists, and bad counts."""

import pytest

import ahsync
from ahsync.exchange.drafts import read_draft_files
from ahsync.exchange.read.recognize import kind_of
from ahsync.exchange.request import Source
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from ahsync.tables.archive import zip_files
from tests.exchange.counts import (
    AIRPORT,
    BY_TRAIN,
    DAYS,
    HOURLY,
    NAMES,
    SECOND,
    TRIPS,
    UNCOUNTED,
    added,
    new,
    refused,
    riders,
    said,
)
from tests.exchange.samples import FLIGHTS, LINE, LONG, feed, from_feed, imported
from tests.tables.samples import encoded


def test_counts_by_train_are_the_same_in_an_import_and_for_its_case():
    counted = new(BY_TRAIN)
    assert (riders(counted), counted) == ({"103": SECOND}, added(UNCOUNTED, BY_TRAIN))
    assert "Of 74 boardings a day in riders, 74 (100%) were placed, on 1 train." in said(counted)
    assert "keep the assumed number of riders: 101, back, express, night" in said(counted)


def test_a_train_with_nobody_is_counted_and_one_left_blank_is_not():
    counted = added(UNCOUNTED, BY_TRAIN + "express,Coast,0,0\nback,Coast,,\n")
    assert {stop.train for stop in counted.riders} == {"103", "express"}
    assert read_case_files(case_files(counted)) == counted


def test_those_aboard_at_the_ends_of_the_line_board_and_alight_there():
    rows = "101,West,30,0\n101,City Central,10,12\n101,Airport,0,8\n101,Coast,7,5\n101,East,0,22"
    counted = new(f"train,station,on,off\n{rows}")
    assert riders(counted)["101"] == {"City Central": (28, 0), "Airport": (0, 8), "Coast": (0, 20)}
    assert (
        "Of 47 boardings a day in riders, 28 (60%) were placed, on 1 train. Of all, 10 ride on the "
        "line; 18 ride on the line for part of their trip; 19 ride off the line"
    ) in said(counted)
    assert "West (12), Coast (7)" in said(counted, "left out")


def test_trains_and_stations_that_are_not_placed_are_listed():
    counted = new(BY_TRAIN + "999,Mill,9,0\n103,Moon,3,0\nback,Coast,14,0\n", both=False)
    assert "Of 100 boardings a day in riders, 74 (74%)" in said(counted)
    assert "trains that were not found: 999 (9)" in said(counted, "warning")
    assert "stations that were not found: Moon (3)" in said(counted, "warning")
    assert "back (14)" in said(counted, "left out")


@pytest.mark.parametrize(
    ("written", "is_matched"),
    [
        ("CITY-CENTRAL", True),
        ("City Ctrl.", True),
        ("City Central Station", True),
        ("Cíty Central", True),
        ("City", False),
        ("City Central East", False),
        ("City Park", False),
    ],
)
def test_only_names_that_plainly_are_a_station_are_matched(written, is_matched):
    counted = added(UNCOUNTED, BY_TRAIN.replace("City Central", written))
    assert ("City Central" in riders(counted)["103"]) == is_matched
    assert (f"{written} → City Central" in said(counted)) == is_matched


def test_a_station_may_be_written_in_two_ways():
    counted = added(UNCOUNTED, BY_TRAIN + "101,Mill.,3,0\n")
    assert riders(counted)["101"] == {"Mill": (3, 0)}


def test_a_number_that_a_spreadsheet_changed_is_matched():
    assert riders(added(UNCOUNTED, BY_TRAIN.replace("103", "0103"))) == {"103": SECOND}


GTFS_RIDE = """trip_id,stop_id,stop_sequence,record_use,boardings,alightings,service_date
second,C1,1,0,40,0,20240304
second,M2,2,1,,,20240304
second,K,4,0,0,40,20240304
second,C1,1,0,60,0,20240305
second,K,4,0,0,60,20240305
express,C,1,0,9,0,20240305
"""


def test_gtfs_ride_is_matched_by_ids_and_a_train_is_averaged_over_its_own_days():
    expected = {"City Central": (50, 0), "Coast": (0, 50)}
    assert riders(new(GTFS_RIDE)) == {"103": expected, "express": {"City Central": (9, 0)}}
    assert riders(new(GTFS_RIDE, rider_date="2024-03-04"))["103"]["City Central"] == (40, 0)


def test_a_case_takes_ids_only_from_a_zip_that_explains_them():
    assert "import the timetable again" in refused(UNCOUNTED, GTFS_RIDE)[0].remedy
    whole = feed(TRIPS, NAMES, board_alight=GTFS_RIDE.replace("C1", "C"))
    assert added(UNCOUNTED, whole).riders == new(whole).riders == new(GTFS_RIDE).riders


def test_an_id_is_not_taken_for_another_trains_number():
    trips = {"local": TRIPS["local"], "101": TRIPS["express"]}
    names = {"local": {"trip_short_name": "101"}, "101": {"trip_short_name": "7"}}
    for header, train in (("trip_id", "7"), ("train", "101")):
        counts = f"{header},station,boardings\n101,City Central,5"
        assert list(riders(imported(feed(trips, names), FLIGHTS, LINE, riders=counts))) == [train]


def test_tides_adds_its_doors_and_follows_its_performed_trips():
    visits = (
        "service_date,trip_id_performed,trip_stop_sequence,stop_id,boarding_1,boarding_2,"
        "alighting_1,alighting_2,departure_load\n"
        "2024-03-06,run9,1,C,30,20,,,50\n2024-03-06,run9,4,K,0,,45,5,0\n"
    )
    performed = "service_date,trip_id_performed,trip_id_scheduled\n2024-03-06,run9,second\n"
    data = zip_files(encoded({"stop_visits.csv": visits, "trips_performed.csv": performed}))
    assert riders(new(data)) == {"103": {"City Central": (50, 0), "Coast": (0, 50)}}
    assert kind_of(Source(data, "tides.zip")) == "riders"


@pytest.mark.parametrize(
    "counts",
    [
        "train,station,load\n103,Airport,20\n103,City Central,50\n103,Mill,65\n103,Coast,0",
        "trip_id,stop_id,boardings,load_count\nsecond,M,,50\nsecond,A,,65\nsecond,K,,20",
        "trip_id,stop_id,load_count,load_type\nsecond,C,50,1\nsecond,A,65,0\nsecond,A,20,1",
    ],
)
def test_loads_give_the_fewest_boardings_that_explain_them(counts):
    expected = {"City Central": (50, 0), "Mill": (15, 0), "Airport": (0, 45), "Coast": (0, 20)}
    assert riders(new(counts)) == {"103": expected}


def test_a_load_is_averaged_over_the_days_on_which_it_is_known():
    rows = "2024-03-04,103,Mill,60\n2024-03-04,103,Airport,60\n2024-03-05,103,Mill,60"
    counted = added(UNCOUNTED, f"date,train,station,load\n{rows}\n2024-03-05,103,Airport,n/a")
    assert riders(counted) == {"103": {"Mill": (60, 0), "Coast": (0, 60)}}
    assert "1 row of counts.csv with no count" in said(counted, "left out")


def test_a_train_that_turns_back_carries_its_riders_into_its_next_part():
    turning = TRIPS | {"turning": "C 7:00, A 7:20, K 7:30-7:35, A 7:45, M 7:55"}
    rows = "turning,C,1,9,0\nturning,A,2,0,2\nturning,K,3,1,3\nturning,A,4,4,0\nturning,M,5,0,9"
    counted = new(f"trip_id,stop_id,stop_sequence,boardings,alightings\n{rows}", trips=turning)
    assert riders(counted) == {
        "turning": {"City Central": (9, 0), "Airport": (0, 2), "Coast": (0, 7)},
        "turning (2)": {"Coast": (5, 0), "Airport": (4, 0), "Mill": (0, 9)},
    }
    assert "14 (100%) were placed" in said(counted)


def test_repeated_rows_are_added_with_a_warning_and_unread_columns_are_shown():
    counted = added(UNCOUNTED, "train,station,on,ticket\n103,Mill,5,adult\n103,Mill,2,child\n")
    assert riders(counted) == {"103": {"Mill": (7, 0)}}
    assert "1 row with the same train, station" in said(counted, "warning")
    assert "ticket ('adult' 1×, 'child' 1×)" in said(counted, "warning")


@pytest.mark.parametrize(
    ("counts", "row", "words"),
    [
        (BY_TRAIN.replace("20,5", "-20,5"), 3, "The boardings cannot be '-20'"),
        (BY_TRAIN.replace("20,5", "20,many"), 3, "The alightings cannot be 'many'"),
        (BY_TRAIN.replace("103,Mill", ",Mill"), 3, "The train is missing"),
        (BY_TRAIN.replace("103", "77"), 2, "It matches no train of the case"),
        (BY_TRAIN + "express,Airport,0,0\nexpress,Mill,0,1", 7, "where it does not stop"),
        (HOURLY + "7,Moon,Mars,3", 2, "It matches no train of the case"),
        (HOURLY + "7-10,Mill,Coast,3", 2, "for each hour"),
        (HOURLY + ",Mill,Coast,3", 2, "The hour is missing"),
        (HOURLY, 2, "It has no counts"),
    ],
)
def test_bad_counts_are_refused_with_file_row_and_remedy(counts, row, words):
    (problem,) = refused(UNCOUNTED, counts)
    assert (problem.file, problem.row, bool(problem.remedy)) == ("counts.csv", row, True)
    assert words in str(problem)


def test_unknown_headers_are_asked_for():
    counts = BY_TRAIN.replace("train", "Zug").replace("boardings", "Ein")
    assert "--rider-column train=HEADER" in refused(UNCOUNTED, counts)[0].remedy
    columns = {"rider_column train": "Zug", "rider_column boardings": "Ein"}
    assert riders(added(UNCOUNTED, counts, **columns)) == {"103": SECOND}


@pytest.mark.parametrize(
    "counts", [BY_TRAIN, GTFS_RIDE, AIRPORT, DAYS, "station,hour,entries\nA,7,1"]
)
def test_counts_are_recognized(counts):
    assert kind_of(Source(counts.encode(), "file")) == "riders"


def test_an_import_counts_the_airports_trips_that_it_leaves_out():
    def left_out(**options):
        return from_feed(feed(TRIPS), **options).trips_left_out

    assert (left_out(both=True), left_out(), left_out(trains="local")) == (0, 1, 3)
    assert (left_out(between="07:00-07:10"), left_out(between="07:20-08:00")) == (1, 0)


def test_a_draft_that_drops_a_counted_train_is_still_a_valid_case():
    today = imported(riders="train,station,on\nG3,City,40\n")
    table = "".join(line for line in LONG.splitlines(True) if not line.startswith("G3"))
    draft = read_draft_files({"draft.csv": table.encode()}, today)
    assert read_case_files(case_files(draft)) == draft


def test_caltrains_counts_are_all_placed(shared):
    counted = ahsync.import_case(
        shared / "raw/gtfs/caltrain-2018.zip",
        shared / "raw/flights/sfo-2019-10-02.csv",
        riders=shared / "raw/riders/caltrain-2019-by-train.csv",
        transfer="Millbrae Caltrain",
        date="2019-10-02",
        both_directions=True,
        from_station="Gilroy Caltrain",
        to_station="San Francisco Caltrain",
    )
    assert "63,926 (100%) were placed, on 92 trains" in said(counted)
    assert riders(counted) == riders(ahsync.read_case(shared / "cases/caltrain-sfo-counted"))
    caltrain = ahsync.read_case(shared / "cases/caltrain-sfo-both")
    again = ahsync.import_riders(caltrain, shared / "raw/riders/caltrain-2019-by-train.csv")
    assert riders(again) == riders(counted)
