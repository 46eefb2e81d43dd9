"""A train that passes midnight on its way to the line."""

import pytest

from tests.exchange.samples import feed, from_feed, imported, long_table, result_of, stops
from tests.exchange.test_gtfs_export import export, times
from tests.exchange.test_tables import transposed
from tests.tables.samples import problems, told

LINE = {"from": "City", "to": "Coast"}
TRIPS = {
    "day": "Far 7:30, City 8:00, Airport 8:20, Coast 8:40",
    "late": "Far 23:30, City 0:10, Airport 0:30, Coast 0:50",
    "sleeper": "Far 21:00, City 6:10, Airport 6:30, Coast 6:50",
}
WIDE = "Train,day,sleeper,late\nFar,7:30,21:00,23:30\nCity,8:00,6:10,0:10\nAirport,8:20,6:30,0:30\n"
WIDE += "Coast,8:40,6:50,0:50\n"


@pytest.mark.parametrize("table", [long_table(TRIPS), WIDE, transposed(WIDE)])
def test_the_small_hours_end_the_day_and_the_morning_begins_it(table):
    case = imported(table, options=LINE)
    assert stops(case)["late"] == "City 24:10, Airport 24:30, Coast 24:50"
    assert stops(case)["sleeper"] == "City 06:10, Airport 06:30, Coast 06:50"
    assert "after 24:00: late" in told(case, "assumed")
    assert "before the case's day: sleeper" in told(case, "assumed")


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ("Far 23:30, City 23:58-0:02, Airport 0:20", "City 24:02, Airport 24:20"),
        ("Farm 23:50, Airport 0:10-0:12, Coast 0:30", "Airport 24:10-24:12, Coast 24:30"),
        ("Farm 23:40, Airport 23:59-0:01, Coast 0:20", "Airport 23:59-24:01, Coast 24:20"),
        ("Coast 23:10, City 23:55-0:05, Airport 0:25", "City 24:05, Airport 24:25"),
        ("Far 23:30, City 24:10, Airport 0:30", "City 24:10, Airport 24:30"),
        ("Far 21:00, City 6:10+1, Airport 6:30+1", "City 06:10, Airport 06:30"),
        ("City 30:10, Airport 30:30", "City 30:10, Airport 30:30"),
        ("Far 0:05, City 0:35, Airport 0:55", "City 00:35, Airport 00:55"),
        ("Far 3:10, Hill 3:09, City 3:35, Airport 3:55", "City 03:35, Airport 03:55"),
    ],
)
def test_wherever_midnight_falls(way, expected):
    case = imported(long_table({"day": TRIPS["day"], "x": way}), options=LINE)
    assert stops(case)["x"] == expected


@pytest.mark.parametrize(
    ("day", "trains"), [("2024-03-05", ["day", "late"]), ("2024-03-06", ["sleeper", "day"])]
)
def test_a_calendar_counts_from_the_day_on_which_a_train_sets_out(day, trains):
    case = imported(WIDE + "Days,daily,Tue,Tue\n", options=LINE | {"date": day})
    assert list(stops(case)) == trains
    assert ("1 coming onto the line on another day" in case.notices[0].message) == (
        "late" in trains
    )


NIGHT = {"day": "C 8:00, A 8:20, K 8:40", "sleeper": "W 21:00, C 30:10, A 30:30, K 30:50"}


@pytest.mark.parametrize("previous_day", [False, True])
def test_a_feeds_night_train_is_one_of_the_morning_as_a_tables_is(previous_day):
    case = from_feed(feed(NIGHT), previous_day=previous_day)
    assert [train.arrival_at("Airport") for train in case.trains] == [390, 500]
    assert "lacks" not in told(case, "warning")
    exported = export(feed(NIGHT), result_of(case, 4))
    assert times(exported.data)["sleeper", "A"] == ("30:34:00", "30:34:00")
    assert not told(exported, "warning")


def test_it_is_there_if_it_set_out_the_evening_before():
    monday, saturday = "2024-03-04", "2024-03-16"
    assert list(stops(from_feed(feed(NIGHT), date=monday))) == ["day"]
    extra = f"service_id,date,exception_type\nextra,{saturday.replace('-', '')},1\n"
    data = feed(NIGHT, {"day": {"service_id": "extra"}}, calendar_dates=extra)
    case = from_feed(data, date=saturday)
    assert [(t.name, t.window) for t in case.trains] == [
        ("sleeper (previous day)", 0),
        ("day", None),
    ]
    assert times(export(data, result_of(case, {"day": 4})).data)["day", "A"][0] == "08:24:00"


def test_a_stored_case_that_has_it_on_the_next_morning_still_exports():
    case = from_feed(feed(NIGHT))
    stored = result_of(case, {"sleeper": 24 * 60}).plan
    assert times(export(feed(NIGHT), result_of(stored, 4)).data)["sleeper", "A"][0] == "30:34:00"


LINE_OF_ITS_OWN = {"from": "West", "to": "Coast"}


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ("W 23:20, C 26:13, A 30:16, K 30:50", "City Central 02:13, Airport 06:16, Coast 06:50"),
        ("W 21:00, C 23:00, A 30:16, K 30:50", "Airport 06:16, Coast 06:50"),
        ("W 21:00, C 23:00, A 30:16", "Airport 06:16"),
        ("C 24:30, A 30:16", "City Central 00:30, Airport 06:16"),
    ],
)
def test_a_night_train_that_is_on_the_line_all_night_meets_the_mornings_flights(way, expected):
    data = feed({"day": "W 7:40, C 8:00, A 8:20, K 8:40", "sleeper": way})
    case = from_feed(data, **LINE_OF_ITS_OWN)
    assert (stops(case)["sleeper"], len(case.feeders)) == (expected, 2)
    assert "morning after" not in told(case, "warning")
    exported = export(data, result_of(case, {"sleeper": 4}))
    assert times(exported.data)["sleeper", "A"][0] == "30:20:00"
    assert not told(exported, "warning")


def test_so_does_a_tables_after_a_long_run_with_no_stop():
    trips = {"day": "City 8:00, Airport 8:20, Coast 8:40"}
    case = imported(long_table(trips | {"N1": "City 22:50, Airport 5:10-5:12, Coast 5:40"}))
    assert stops(case)["N1"] == "Airport 05:10-05:12, Coast 05:40"
    assert case.trains[0].comes_from == "City"
    assert "before the midnight that begins the day: N1" in told(case, "left out")
    slip = long_table(trips | {"N1": "City 17:10, Airport 5:30, Coast 17:50"})
    assert "runs backwards" in problems(imported, slip)[0].message


def test_one_that_did_not_run_last_night_is_tonights_and_is_warned_of():
    data = feed({"day": NIGHT["day"], "x": "C 23:00, A 30:30"})
    case = from_feed(data, date="2024-03-04")
    assert stops(case)["x"] == "City Central 23:00, Airport 30:30"
    assert "on the morning after the case's day: x" in told(case, "warning")


def test_tonights_run_of_a_night_train_is_kept_apart_from_the_late_trains():
    data = feed({"late": "C 24:40, A 25:00", "sleeper": "C 24:45, A 30:16"})
    (link,) = (x for x in from_feed(data, to="A").links if x.from_train == "late")
    assert (link.kind, link.to_train) == ("headway", "sleeper")


def test_a_stored_case_with_one_night_train_on_each_morning_still_exports():
    data = feed(NIGHT | {"other": "C 26:00, A 31:00, K 31:20"})
    stored = result_of(from_feed(data), {"other": 24 * 60}).plan
    found = times(export(data, result_of(stored, 4)).data)
    assert [found[trip, "A"][0] for trip in ("sleeper", "other")] == ["30:34:00", "31:04:00"]


@pytest.mark.parametrize(("service", "name"), [("mon", "n (previous day)"), ("week", "n")])
@pytest.mark.parametrize("previous_day", [False, True])
def test_a_trip_that_set_out_two_days_before_is_on_the_line(service, name, previous_day):
    trips = {"day": NIGHT["day"], "n": "W 20:00, C 55:30, A 55:50, K 56:15"}
    monday = "service_id,date,exception_type\nmon,20240304,1\n"
    data = feed(trips, {"n": {"service_id": service}}, calendar_dates=monday)
    case = from_feed(data, previous_day=previous_day)
    assert list(stops(case)) == [name, "day"]
    assert stops(case)[name] == "City Central 07:30, Airport 07:50, Coast 08:15"
    assert list(stops(from_feed(data, date="2024-03-05", previous_day=previous_day))) == ["day"]
