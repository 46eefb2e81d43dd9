"""Counts by the hour, which are shared out among that hour's trains."""

from dataclasses import replace

import pytest

import ahsync
from ahsync.domain.errors import InputError
from ahsync.exchange.riders import batches
from ahsync.exchange.riders.adding import without_counts
from ahsync.tables.findings import ChoiceError
from tests.exchange.counts import (
    AIRPORT,
    BY_TRAIN,
    DAYS,
    HOURLY,
    TRIPS,
    UNCOUNTED,
    added,
    new,
    riders,
    said,
)
from tests.exchange.samples import FLIGHTS, LINE, feed, imported


def test_trips_are_shared_among_the_hours_trains_that_serve_their_pair_their_way():
    counted = new(HOURLY + "7,C,K,90\n7,C,M,20\n7,M,C,7\n0,M,K,3")
    assert riders(counted) == {
        "101": {"City Central": (40, 0), "Mill": (0, 10), "Coast": (0, 30)},
        "103": {"City Central": (40, 0), "Mill": (0, 10), "Coast": (0, 30)},
        "express": {"City Central": (30, 0), "Coast": (0, 30)},
        "back": {"Mill": (7, 0), "City Central": (0, 7)},
        "night": {"Mill": (3, 0), "Coast": (0, 3)},
    }


def test_trips_by_their_hour_of_exit_take_the_trains_that_arrive_in_it():
    assert list(riders(new(HOURLY + "8,C,K,9", rider_hour="exit"))) == ["103"]


def test_every_trip_is_accounted_for():
    rows = "7,C,M,10\n6,W,M,20\n7,F,K,8\n7,K,E,5\n7,M,M,1\n15,C,K,2\n7,C,Moon,4\n7,C,A,50"
    counted = new(HOURLY + rows)
    assert (
        "Of 100 trips a day in riders, 88 (88%) were placed, on 4 trains. Of all, 10 ride on the "
        "line; 28 ride on the line for part of their trip; 50 go to or from the airport; 5 ride "
        "off the line or on trains outside the case; 1 leave at the station where they entered; 4 "
        "are at stations that were not found; 2 have no train at that hour."
    ) in said(counted)
    # Those from Farm change at Mill. The night train runs in no hour that was counted.
    assert riders(counted)["101"] == {"City Central": (25, 0), "Mill": (4, 25), "Coast": (0, 4)}
    assert {stop.train for stop in counted.riders} == {"101", "103", "express", "back"}


def test_trains_that_were_left_out_keep_their_share():
    counted = new(HOURLY + "7,C,K,90", between="07:20-09:00")
    assert riders(counted) == {"103": {"City Central": (30, 0), "Coast": (0, 30)}}


def test_the_night_before_does_not_share_tonights_riders():
    counted = imported(
        feed(TRIPS), FLIGHTS, LINE, previous_day=True, riders=HOURLY + "0,C,K,8\n24,C,K,2"
    )
    assert riders(counted) == {"night": {"City Central": (10, 0), "Coast": (0, 10)}}


def test_airport_trips_give_the_travellers_and_are_no_riders():
    counted = new(AIRPORT)
    assert [station.weight for station in counted.stations] == [45, 10, 0, 0]
    assert (counted.travellers_per_flight, counted.travellers_on_line) == (20, 0.6875)
    assert sum(stop.boardings for stop in counted.riders) == 6
    assert "20 travellers per flight: 40 trips to the airport, for 2 flights" in said(counted)


def test_trips_from_the_airport_count_only_for_arriving_flights():
    arrivals = "flight,arrival,origin\nXX3,07:00,Oslo\n"
    counted = imported(feed(TRIPS), FLIGHTS, LINE, both=True, arrivals=arrivals, riders=AIRPORT)
    assert counted.travellers_per_flight == round(55 / 3, 2)


def test_a_file_of_airport_trips_alone_leaves_the_other_riders_assumed():
    counted = new(HOURLY + "7,C,A,30")
    assert (counted.riders, counted.travellers_per_flight) == ((), 15)


def test_new_counts_leave_nothing_of_the_old_and_say_when_they_replace_weights():
    trips = HOURLY + "7,Mill,Airport,10\n7,Mill,Coast,4"
    again = added(added(UNCOUNTED, trips), BY_TRAIN)
    assert (again, "travellers per flight" in said(again)) == (added(UNCOUNTED, BY_TRAIN), False)
    assert without_counts(added(UNCOUNTED, trips)) == UNCOUNTED
    weighted = replace(UNCOUNTED, stations=tuple(replace(s, weight=3) for s in UNCOUNTED.stations))
    assert "weights that the case had were replaced" in said(added(weighted, trips), "warning")
    assert "were replaced" not in said(added(added(UNCOUNTED, trips), trips))
    assert added(weighted, BY_TRAIN).stations == weighted.stations


@pytest.mark.parametrize(
    "hour", ["7", "07:00", "7 AM", "07:00-07:59", "7-8", "0700", "0.291666667", "2024-03-06 07:30"]
)
def test_entries_are_shared_among_all_trains_that_pick_up(hour):
    counted = added(UNCOUNTED, f"station,hour,entries\nMill,{hour},30")
    assert riders(counted) == {train: {"Mill": (10, 0)} for train in ("101", "103", "back")}


def test_days_are_averaged_or_chosen():
    everything, weekdays = new(DAYS), new(DAYS, rider_date="Mon-Fri")
    assert (riders(everything)["back"]["Mill"], riders(weekdays)["back"]["Mill"]) == (
        (2, 0),
        (3, 0),
    )
    assert ("weekends" in said(everything), "weekends" in said(weekdays)) == (True, False)
    with pytest.raises(InputError, match="within 2024-03-08 to 2024-03-11"):
        new(DAYS, rider_date="2020-01-01")
    assert new("Hourly trips\n\n" + DAYS) == everything
    with pytest.raises(ChoiceError, match="--date-order"):
        new("01/02/2024,7,C,M,20\n")


def test_a_large_file_is_read_like_a_small_one(monkeypatch):
    text = f"Trips\n\ndate;{HOURLY.replace(',', ';')}{DAYS.replace(',', ';')}\nTotal;;;;66\n"
    text = text.replace("C;M;20", '"C";M ;20,0').replace("\n", "\r\n").encode("utf-16")
    small = new(text)
    monkeypatch.setattr(batches, "LARGE_BYTES", 0)
    monkeypatch.setattr(batches, "_BATCH_CHARACTERS", 40)
    assert new(text) == small == new(DAYS)
    with pytest.raises(InputError) as error:
        new(DAYS + "\n2024-03-11,8,C,M,-1\n2024-03-11,9,C,M,1,5\n")
    assert [problem.row for problem in error.value.problems] == [6, 7]


def test_barts_hourly_trips_find_powell_street(shared):
    counted = ahsync.import_case(
        shared / "raw/gtfs/bart-2023.zip",
        shared / "raw/flights/sfo-2019-10-02.csv",
        riders=shared / "raw/riders/bart-2016-03-31-by-hour.csv",
        transfer="SFIA",
        date="2023-06-14",
        flight_date="2019-10-02",
        both_directions=True,
        from_station="Antioch",
        to_station="Millbrae",
    )
    assert max(counted.stations, key=lambda station: station.weight).name == "Powell Street"
    assert "Of 417,864 trips" in said(counted)
    assert counted.travellers_per_flight == round(5_509 / 456, 2)
