"""A train that passes midnight on its way to the line."""

import pytest

from tests.exchange.samples import feed, from_feed, imported, long_table, result_of, stops
from tests.exchange.test_gtfs_export import export, times
from tests.exchange.test_tables import transposed
from tests.tables.samples import told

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


def test_a_night_train_that_starts_on_the_line_is_warned_of():
    table = long_table({"day": TRIPS["day"], "x": "Far 21:00, City 30:10, Airport 30:30"})
    assert "on the morning after the case's day: x" in told(imported(table), "warning")
    assert not told(imported(table, options=LINE), "warning")
