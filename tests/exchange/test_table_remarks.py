"""What a table says around its times counts: its key, its calendar, its buses and its names."""

import pytest

from tests.exchange.samples import feed, from_feed, imported, long_table, stops
from tests.exchange.test_tables import transposed
from tests.tables.samples import problems, told

HEADER = "train,station,arrival,departure"
KEY = "\ns Stops to set down only\nu = Picks up only; may leave early\n"
MARKED = {
    "after the time": f"Train,1,3\nCity,8:00,9:00\nAirport,8:20s,9:20u\nCoast,8:40,9:40\n{KEY}",
    "within it": f"Train,1,3\nCity,08 00,09 00\nAirport,08s20,09u20\nCoast,08 40,09 40\n{KEY}",
    "beside it": "Train,1,,3,\nCity,8:00,,9:00,\nAirport,8:20,†,9:20,R\nCoast,8:40,,9:40,\n"
    "†,Nur zum Aussteigen\nR,Stops only to receive passengers\n",
    "in a long table": f"{HEADER}\n1,City,,8:00\n1,Airport,8:20s,\n1,Coast,8:40,\n"
    f"3,City,,9:00\n3,Airport,,9:20(u)\n3,Coast,9:40,\n{KEY}",
    "as in GTFS": f"{HEADER},pickup_type,drop_off_type\n1,City,,8:00,0,0\n1,Airport,8:20,,1,3\n"
    "1,Coast,8:40,,,\n3,City,,9:00,0,0\n3,Airport,,9:20,0,1\n3,Coast,9:40,,0,0\n",
}


@pytest.mark.parametrize("form", MARKED)
def test_a_train_that_only_picks_up_is_no_feeder(form):
    case = imported(MARKED[form])
    assert stops(case)["3"] == "City 09:00, Airport 09:20, Coast 09:40"
    rules = [(train.calls[1].boarding, train.calls[1].alighting) for train in case.trains]
    assert rules == [(False, True), (True, False)]
    assert [train.name for train in case.feeders] == ["1"]
    assert not told(case, "warning")


@pytest.mark.parametrize(
    "words",
    ["Saturdays only", "Sets down only on Sundays", "Stops to receive and discharge passengers"],
)
def test_any_other_footnote_is_left_to_the_reader(words):
    case = imported(f"Train,1\nCity,8:00\nAirport,8:20s\nCoast,8:40\n\ns {words}\n")
    assert case.trains[0].calls[1].boarding
    assert "check what its footnote says" in told(case, "warning")


@pytest.mark.parametrize("turn", [str, transposed], ids=["down", "across"])
@pytest.mark.parametrize("row", [",Morning,Evening", ",a. m.,p. m."])
def test_the_half_of_the_day_in_words(row, turn):
    case = imported(turn(f"Train,1,3\n{row}\nCity,6:40,7:40\nAirport,7:00,8:00\n"))
    assert stops(case) == {"1": "City 06:40, Airport 07:00", "3": "City 19:40, Airport 20:00"}


def test_a_word_never_turns_noon_into_night():
    table = "Train,1,3\n,Morning,Evening\nCity,12:10,1:10\nAirport,12:30,1:30\n"
    flights = "flight,departure,destination,band\nXX1,05:00,Rome,Evening\n"
    case = imported(table, flights)
    assert stops(case) == {"1": "City 12:10, Airport 12:30", "3": "City 01:10, Airport 01:30"}
    assert case.flights[0].time == 5 * 60


SIDE_BY_SIDE = (
    "Station,1,,Station,2\nCity,8:00,,Coast,9:00\n"
    "Airport,8:20,,Airport,9:15u\nCoast,8:40,,City,9:40\n"
)


def test_two_directions_side_by_side_keep_their_own_stations_and_share_the_key():
    case = imported(SIDE_BY_SIDE + KEY, both=True)
    assert stops(case) == {
        "1": "City 08:00, Airport 08:20, Coast 08:40",
        "2": "Coast 09:00, Airport 09:15, City 09:40",
    }
    assert [train.name for train in case.feeders] == ["1"]


@pytest.mark.parametrize(
    "table",
    [
        ",1,,2\nCity,8:00,Airport,9:00\nAirport,8:20,Coast,9:15\nCoast,8:40,,\n",
        "Station,1,Station,2\nCity,8:00,Hill,9:00\nAirport,8:20,Airport,9:15\n",
    ],
)
def test_a_second_list_of_stations_never_passes_for_the_first(table):
    assert "second list of stations" in problems(imported, table)[0].message


@pytest.mark.parametrize(
    "table",
    [
        f"{HEADER},Mon,Tue,Wed,Sat\n1,City,,8:00,x,,x,\n1,Airport,8:20,\n"
        "3,City,,9:00,x,x,,x\n3,Airport,9:20,\n",
        f"{HEADER},day\n1,City,,8:00,Wed\n1,Airport,8:20,,Wed\n3,City,,9:00,Sat\n3,Airport,9:20,,",
        "Train,1,3\nValid from,2024-03-01,2024-03-07\nValid to,2024-03-06,\n"
        "City,8:00,9:00\nAirport,8:20,9:20\n",
    ],
)
def test_the_date_selects_by_ticked_days_and_by_periods(table):
    assert list(stops(imported(table, options={"date": "2024-03-06"}))) == ["1"]


@pytest.mark.parametrize(
    "table",
    [
        "Train,1,3\nType,RE,Bus\nCity,8:00,9:00\nAirport,8:20,9:50\n",
        "Train,1,SEV 3\nCity,8:00,9:00\nAirport,8:20,9:50\n",
        f"{HEADER},note\n1,City,,8:00,Bus\n1,Airport,8:20,,\n3,City,,9:00,Bus\n3,Airport,9:50,,Bus",
    ],
)
def test_a_bus_in_a_table_is_no_feeder(table):
    case = imported(table)
    assert list(stops(case)) == ["1"]
    assert "1 feeder; 1 marked as a bus" in case.notices[0].message


def test_a_table_of_buses_alone_is_read():
    assert len(imported("Train,Bus 1,Bus 3\nCity,8:00,9:00\nAirport,8:20,9:50\n").feeders) == 2


@pytest.mark.parametrize("name", ["Airprot", "Airport ✈", "Airport Stn"])
def test_a_station_that_is_written_in_two_ways_gets_a_warning(name):
    wide = f"Train,,1\nCity,d,8:00\nAirport,a,8:20\n{name},d,8:22\nCoast,a,8:40\n"
    trips = {f"T{h}": f"City {h}:00, Airport {h}:20, Coast {h}:40" for h in (6, 7, 8)}
    long = long_table(trips) + f"\nT9,City,,9:00\nT9,{name},9:20,\nT9,Coast,9:40,"
    assert all(repr(name) in told(imported(table), "warning") for table in (wide, long))


def test_a_station_that_is_lost_from_the_line_gets_a_warning():
    trips = {"fast": "City 8:00, Airport 8:20", "slow": "City 9:00, Mill 9:25, Airport 9:50"}
    assert "on the way: Mill (1 train)" in told(imported(long_table(trips)), "warning")
    assert "lacks" not in told(imported(long_table(trips), via=("Mill",)), "warning")


def test_trains_that_branch_off_at_the_airport_are_named_if_flights_arrive():
    trips = {
        "main": "City 8:00, Airport 8:20, Coast 8:40",
        "off": "City 9:00, Airport 9:20, X 9:40",
    }
    table, line = long_table(trips), {"from": "City", "to": "Coast"}
    case = imported(table, options=line, arrivals="flight,arrival,origin\nXX3,08:30,Rome\n")
    assert "1 train leaving the line at the airport: off" in told(case, "warning")
    assert "leaving the line" not in told(imported(table, options=line), "warning")


@pytest.mark.parametrize(
    ("headsigns", "names"),
    [
        (["S8 17801", "RE7 4713 Coast"], ["17801", "4713"]),
        (["08:00 City to Coast", "09:00 City to Coast"], ["1A23", "1A25"]),
    ],
)
def test_neither_a_line_nor_a_time_names_a_train(headsigns, names):
    trips = {"a": "C 8:00, A 8:20, K 8:50", "b": "C 9:00, A 9:20, K 9:50"}
    listed = {
        trip: {"trip_headsign": headsign, "block_id": block}
        for trip, headsign, block in zip(trips, headsigns, ("1A23", "1A25"), strict=True)
    }
    assert list(stops(from_feed(feed(trips, listed)))) == names


def test_a_bad_time_of_landing_is_told_though_its_flight_leaves_the_day_before():
    flights = (
        "date,flight,origin,destination,departure,arrival\n"
        "2026-03-03,XX1,SFO,BOS,22:30,7:O5\n2026-03-04,XX2,BOS,SFO,11:00,14:30\n"
    )
    options = {"airport": "BOS", "flight-date": "2026-03-04"}
    assert "'7:O5'" in problems(imported, flights=flights, options=options)[0].message
