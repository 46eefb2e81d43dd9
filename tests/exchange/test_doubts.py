"""What an import cannot be sure of, or does not read, is named in a warning."""

import pytest

from tests.exchange.samples import STOPS, feed, from_feed, imported, long_table, stops
from tests.exchange.test_tables import transposed
from tests.tables.samples import problems, told

TURNS = pytest.mark.parametrize("turn", [str, transposed], ids=["down", "across"])
WIDE = "Train,101,103\nCity,8:00,19:00\nAirport,8:20,19:20\nCoast,8:40,19:45\n"
HEADER = "train,station,arrival,departure"
FLIGHTS = "flight,departure,destination"
WEDNESDAY = {"date": "2024-03-06"}


@TURNS
@pytest.mark.parametrize(
    ("row", "sign"),
    [
        ("Fare,12.50,21.50", "not written as the other times"),
        ("Unit,1021,2034", "not written as the other times"),
        ("Bus to town,8:50,19:55", "does not read like a place"),
        ("Crew Relief,8:45,20:40", "5 to 55 minutes"),
        ("SOUTHBOUND,,\nHarbour,8:50,19:55", "no train has an entry"),
    ],
)
def test_a_row_that_differs_from_the_stations(row, sign, turn):
    warning = told(imported(turn(WIDE + row)), "warning")
    assert f"{row.split(',')[0]!r} was taken for a station" in warning
    assert sign in warning


def test_a_row_with_no_km_or_beyond_a_gap():
    measured = "Station,km,1\nCity,0,8:00\nAirport,20,8:20\nIsland,,8:50\n"
    assert "'Island' was taken for a station, though it alone" in told(
        imported(measured), "warning"
    )
    assert "a gap sets it apart" in told(imported(WIDE + "\nIsland,8:50,19:55"), "warning")


@TURNS
def test_stations_like_the_others_get_no_warning(turn):
    table = (
        WIDE + "Harpers Ferry,08/50,(1958)\nFrankfurt am Main,9:05/07,20:15\nSun Valley,9:20,|\n"
    )
    assert not told(imported(turn(table + "Hill,9:30,20:40")), "warning")


@pytest.mark.parametrize("column", [("Minutes", "0:00", "0:20"), ("Fare 2", "1.10", "1.50")])
def test_a_column_that_differs_from_the_trains(column):
    table = "Station,{},1,3\nCity,{},8:00,9:00\nAirport,{},8:20,9:20\n".format(*column)
    assert f"{column[0]!r} was taken for a train" in told(imported(table), "warning")


def test_a_branch_among_the_stations_of_a_wide_table():
    table = "Train,1,3\nCity,8:00,\nFarm,,9:00\nAirport,8:20,9:20\n"
    assert "both sides of Farm" in told(imported(table), "warning")
    assert not told(imported(table.replace("Farm,,", "Farm,|,")), "warning")


@TURNS
def test_a_row_marked_pass_holds_no_stops(turn):
    table = "Train,,1,3\nCity,dep,8:00,9:00\nAirport,arr,8:20,\n,pass,,9:18\n,dep,8:22,\n"
    case = imported(turn(table + "Coast,arr,8:40,9:40\n"))
    assert [train.name for train in case.feeders] == ["1"]
    assert (case.trains[1].calls[1].arrival, case.trains[1].calls[1].stop) == (9 * 60 + 18, False)


@pytest.mark.parametrize(
    ("title", "matters"),
    [
        ("Saturdays only", True),
        ("Mondays to Fridays", False),
        ("Valid 1 June 2024 to 30 June 2024", True),
        ("Valid 1 March 2024 to 30 June 2024", False),
        ("All times UTC", True),
        ("Local time (UTC+1)", False),
        ("Evening trains", False),
    ],
)
def test_a_title_that_bears_on_the_import(title, matters):
    tables = [WIDE, f"{HEADER}\n1,City,,19:00\n1,Airport,19:20,\n"]
    cases = [imported(f"{title}\n{table}", options=WEDNESDAY) for table in tables]
    cases.append(imported(flights=f"{title}\n{FLIGHTS}\nXX1,19:00,Rome\n", options=WEDNESDAY))
    assert [title in told(case, "warning") for case in cases] == [matters] * 3


def test_a_title_that_alone_says_pm():
    case = imported("PM departures\nTrain,1\nCity,3:00\nAirport,3:20\n")
    assert "'PM departures'" in told(case, "warning")


def test_days_in_a_name_but_not_in_their_own_row():
    case = imported(WIDE.replace("101", "101 Sat"), options=WEDNESDAY)
    assert "'101 Sat'" in told(case, "warning")
    assert not told(imported("Days,Sat,Wed\n" + WIDE, options=WEDNESDAY), "warning")


@pytest.mark.parametrize("headings", [("5 March 2024", "6 March 2024"), ("Departures", "Arrivals")])
def test_headings_that_part_a_flight_list(headings):
    flights = "flight,time,city\n{}\nXX1,9:00,Rome\n{}\nXX2,10:00,Oslo\n".format(*headings)
    assert repr(headings[1]) in told(imported(flights=flights), "warning")


@pytest.mark.parametrize(
    ("values", "matters"),
    [
        (("Saturday", "Weekday"), True),
        (("2024-03-06", ""), True),
        (("", "pass"), True),
        (("", "Picks up only"), True),
        (("UTC", "UTC"), True),
        (("2024-01-01", "2024-01-01"), False),
        (("1", "3"), False),
    ],
)
def test_an_unknown_column_that_bears_on_the_import(values, matters):
    table = "{},extra\n1,City,,8:00,{}\n1,Airport,8:20,,{}\n".format(HEADER, *values)
    assert ("Column 5" in told(imported(table), "warning")) == matters


def test_scheduled_times_are_never_passed_over_for_others():
    rows = "\n1,City,,8:00,,8:04\n1,Airport,8:20,,8:27,\n"
    header = "train,station,scheduled arrival,scheduled departure,{0}arrival,{0}departure"
    assert stops(imported(header.format("actual ") + rows)) == {"1": "City 08:00, Airport 08:20"}
    assert "More than one column" in problems(imported, header.format("") + rows)[0].message


def test_rows_sorted_by_the_clock_make_no_train_of_a_day_in_silence():
    night = "\n1,Airport,0:10,0:12\n1,Coast,0:30,\n1,City,,23:50"
    case = imported(f"{HEADER}\n3,City,,8:00\n3,Airport,8:20,8:22\n3,Coast,8:40,{night}")
    assert "Far slower" in told(case, "warning")


@pytest.mark.parametrize(
    ("header", "marks", "arriving"),
    [("Type", ("Departure", "Arrival"), 1), ("Movement", "DA", 1), ("Terminal", "DA", 0)],
)
def test_a_boards_direction_is_known_by_its_values(header, marks, arriving):
    flights = "flight,time,city,{}\nXX1,9:00,Rome,{}\nXX2,10:00,Oslo,{}\n".format(header, *marks)
    assert len(imported(flights=flights).arrivals) == arriving


@pytest.mark.parametrize(
    ("header", "days", "words"),
    [
        ("day", ("3", "6"), "day of the week"),
        ("month,day", ("3,6", "3,7"), "no year"),
        ("date", ("2024-03-06", ""), "no date"),
        ("Period", ("01MAR24-05MAR24", "01MAR24-30MAR24"), "Column 4"),
    ],
)
def test_flight_dates_that_are_vague(header, days, words):
    flights = "{},{}\nXX1,9:00,Rome,{}\nXX2,10:00,Oslo,{}\n".format(FLIGHTS, header, *days)
    assert words in told(imported(flights=flights, options=WEDNESDAY), "warning")


def test_one_name_for_two_runs_that_nothing_sets_apart():
    table = long_table({"S1": "City 8:00, Airport 8:20, City 9:00, Airport 9:20"})
    assert "same way again, and were read as one journey: S1" in told(imported(table), "warning")


def test_a_platform_with_a_name_of_its_own():
    trips = {"a": "C 8:00, A 8:20, K 8:40", "b": "K 8:00, A2 8:20, C 8:40"}
    data = feed(trips, stops=STOPS + "A2,Westbound Platform,50.0002,8.4,\n")
    assert "'Westbound Platform', with 1 trip, lies 22 m" in told(from_feed(data), "warning")


def test_frequencies_that_end_before_they_start_lose_no_trip_in_silence():
    rule = "trip_id,start_time,end_time,headway_secs\nlocal,23:30:00,00:30:00,1800\n"
    (problem,) = problems(from_feed, feed(frequencies=rule))
    assert (problem.file, problem.row) == ("frequencies.txt", 2)


def test_a_headcode_in_the_headsign_names_a_train():
    data = feed({"a": "C 8:00, A 8:20, K 8:40"}, {"a": {"trip_headsign": "1A23 Coast"}})
    assert list(stops(from_feed(data))) == ["1A23"]
