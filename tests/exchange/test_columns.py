"""Columns that their values settle, or the words beside a known header."""

import pytest

from tests.exchange.samples import feed, flights, from_feed, imported, stops
from tests.tables.samples import problems, told, workbook

DAY = "2026-03-04"


@pytest.mark.parametrize(
    "headers",
    ["STD,STD Local", "STD Z,STD L", "STD,STD (LT)", "UTC Dep Time,Local Dep Time"],
)
def test_the_local_time_of_a_flight_is_read(headers):
    text = f"Flight,To,{headers}\nZZ1,Oslo,8:10,9:10\n"
    assert (flights(text), told(imported(flights=text), "warning")) == (["ZZ1 09:10 to Oslo"], "")


def test_a_local_time_that_is_passed_over_is_named():
    case = imported(flights="Flight,To,STD,Local Time\nZZ1,Oslo,8:10,9:10\n")
    assert "'STD' was read, and not 'Local Time'" in told(case, "warning")


def test_a_column_can_be_named_beside_its_local_twin():
    text = "Flight,To,STD,STD Local\nZZ1,Oslo,8:10,9:10\n"
    case = imported(flights=text, options={"flight-column departure": "std"})
    assert case.flights[0].time == 490


def test_the_local_times_and_the_number_of_a_train_are_read():
    case = imported(
        "Train ID,Train Number,station,arrival_utc,departure_utc,arrival_local,departure_local\n"
        "88231,11,City,Source,6:00,Source,7:00\n88231,11,Airport,6:25,,7:25,Destination\n"
    )
    assert (stops(case), told(case, "warning")) == ({"11": "City 07:00, Airport 07:25"}, "")


def test_a_local_time_goes_with_the_local_date():
    text = "Flight,To,Date (UTC),STD (local),Date (local)\n"
    text += f"ZZ1,Oslo,2026-03-03,9:10,{DAY}\nZZ2,Rome,{DAY},9:20,2026-03-05\n"
    case = imported(flights=text, options={"flight-date": DAY})
    assert ([flight.name for flight in case.flights], told(case, "warning")) == (["ZZ1"], "")
    case = imported(flights=text.replace("Date (local)", "x"), options={"flight-date": DAY})
    assert "only one of the day and the time is UTC" in told(case, "warning")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Flight,Dep Airport Code,Arr Airport Code,"
            "Local Dep Time,Local Arr Time,Local Days Of Op\n"
            "ZZ1,MUC,MAD,910,1150,1234567\nZZ2,MAD,MUC,1240,1515,123\nZZ3,MUC,OSL,1000,1200,67\n",
            ["ZZ1 09:10 to MAD", "ZZ2 15:15 from MAD"],
        ),
        (
            "FLT_NO,A/D,SIBT,SOBT,ADEP,ADES\nZZ1,D,,9:10,EDDM,LEMD\nZZ2,A,15:15,,LEMD,EDDM\n",
            ["ZZ1 09:10 to LEMD", "ZZ2 15:15 from LEMD"],
        ),
        (
            "flight.iata,departure.iata,departure.scheduled,departure.actual,arrival.iata\n"
            f"ZZ1,MUC,{DAY}T09:10:00,{DAY}T09:31:00,MAD\n",
            ["ZZ1 09:10 to MAD"],
        ),
        (
            "Flight,Destination,STD,Days,From,To\n"
            "ZZ1,Oslo,9:10,135,01JAN26,28MAR26\nZZ1,Oslo,9:40,135,29MAR26,24OCT26\n",
            ["ZZ1 09:10 to Oslo"],
        ),
        (
            "Mkt Al,Flight,Dest,STD\nzz,1.0,MAD,9:10\nY2,1,OSL,9:10\n",
            ["ZZ1 09:10 to MAD", "Y21 09:10 to OSL"],
        ),
        (
            "Flight,To,STD,Gate,Remarks\n"
            "ZZ1,Oslo,9:10,Bus,Cargo to load\nZZ2,Rome,9:20,A1,Freighter\n",
            ["ZZ1 09:10 to Oslo"],
        ),
    ],
    ids=["a schedule", "ICAO codes", "nested names", "a period", "an airline", "a freighter"],
)
def test_the_values_tell_the_columns(text, expected):
    assert flights(text, flight_date=DAY, airport="MUC") == expected


def test_a_cancelled_flight_is_warned_of():
    text = "Flight,To,STD,Status\nZZ1,Oslo,9:10,On time\nZZ2,Rome,9:20,Cancelled\n"
    assert "holds 'cancelled'" in told(imported(flights=text), "warning")


def test_a_second_table_with_another_header_is_refused_as_that():
    text = "Flight,Time,To\nZZ1,9:10,Oslo\n\nFlight,Time,From\nZZ2,8:00,Rome\n"
    problem = problems(imported, flights=text)[0]
    assert (problem.row, problem.message) == (4, "It begins a second table.")


@pytest.mark.parametrize(
    ("day", "running", "doubted"),
    [(DAY, "ac", False), ("2026-03-06", "a", False), ("2026-03-07", "", True)],
)
def test_british_running_days(day, running, doubted):
    table = "Train,1a,1b,1c,1d,1e\nDays,SX,MO,FSX,SO,Daily\n"
    table += "City,6:00,7:00,8:00,9:00,10:00\nAirport,6:20,7:20,8:20,9:20,10:20\n"
    case = imported(table, options={"date": day})
    assert "".join(train.name[1] for train in case.trains) == f"{running}e"
    assert ("SO was read as Sunday" in told(case, "warning")) == doubted


def test_a_sheet_that_is_named_for_another_day_is_warned_of():
    book = workbook({"Saturday": [["Train", "11"], ["City", "7:00"], ["Airport", "7:25"]]})
    assert "says 'Saturday'" in told(imported(book, options={"date": DAY}), "warning")


@pytest.mark.parametrize(
    ("header", "days"),
    [("DOW", ("1234567", "1--4---")), ("M,T,W,T,F,S,S", ("x,x,x,x,x,x,x", "x,,,x,,,"))],
)
def test_running_days_are_known_by_their_shape(header, days):
    text = f"Flight,STD,To,{header}\nZZ1,9:10,Oslo,{days[0]}\nZZ2,9:20,Rome,{days[1]}\n"
    assert flights(text, flight_date=DAY) == ["ZZ1 09:10 to Oslo"]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Days not operating", ("12.4...", "..3....")),
        ("Stage length", ("1235", "567")),
        ("Stand", ("A1", "Cargo 2")),
        ("Remarks", ("", "Cargo 1200")),
        ("Destination local", ("Kristiania", "Roma")),
    ],
)
def test_another_column_takes_no_flight_away(header, values):
    text = (
        f"Flight,STD,Destination,{header}\nZZ1,9:10,Oslo,{values[0]}\nZZ2,9:20,Rome,{values[1]}\n"
    )
    assert flights(text, flight_date=DAY) == ["ZZ1 09:10 to Oslo", "ZZ2 09:20 to Rome"]


def test_a_gate_is_no_airline():
    assert flights("Gate,Flight,To,STD\nA1,101,Oslo,9:10\n") == ["101 09:10 to Oslo"]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("Date UTC,Date Local,STD UTC", f"2026-03-03,{DAY},23:45"),
        ("Date,Local Date,STD UTC", f"2026-03-03,{DAY},23:45"),
        ("Date UTC,STD UTC,STD Local", "2026-03-03,23:45,0:45"),
        ("Date,STD UTC,STD Local", "2026-03-03,23:45,0:45"),
    ],
)
def test_a_date_and_a_time_are_read_in_one_zone(header, values):
    later = values.replace("03-04", "03-05").replace("03-03", "03-04")
    text = f"Flight,To,{header}\nZZ1,Oslo,{values}\nZZ2,Rome,{later}\n"
    assert flights(text, flight_date=DAY, time_zone="Europe/Berlin") == ["ZZ1 00:45 to Oslo"]


@pytest.mark.parametrize(
    "text",
    [
        "Flight,Departure,Arrival,STD,STA\nZZ1,Munich,Oslo,9:10,11:00\nZZ2,Rome,Munich,6:30,8:00\n",
        "Flight,A/D,Time,From/To\nZZ1,D,9:10,Oslo\nZZ2,A,8:00,Rome\n",
        "Flight,City,STA,,Flight,City,STD\nZZ2,Rome,8:00,,ZZ1,Oslo,9:10\n",
        "Arrivals,,,,Departures,,\nFlight,City,Time,,Flight,City,Time\nZZ2,Rome,8:00,,ZZ1,Oslo,9:10\n",
    ],
    ids=["cities under the sides", "one column for both", "by the times", "by the titles"],
)
def test_an_arrival_is_not_taken_for_a_departure(text):
    assert flights(text, airport="Munich") == ["ZZ1 09:10 to Oslo", "ZZ2 08:00 from Rome"]


def test_an_airport_may_have_its_code_after_its_name():
    text = "flight,date,origin,destination,departure,arrival\n"
    text += f"ZZ1,{DAY},Munich (MUC),Oslo (OSL),9:10,11:00\n"
    text += "ZZ2,2026-03-03,Boston (BOS),Munich (MUC),18:00,7:30\n"
    case = imported(flights=text, options={"airport": "MUC", "flight-date": DAY})
    assert ([flight.time for flight in case.flights], told(case, "warning")) == ([550, 450], "")


def test_what_stands_once_for_a_group_holds_for_all_of_its_rows():
    text = "Airline,Flight,To,Valid from,Valid to,Days,STD\n"
    text += "ZZ,1,Oslo,2026-01-01,2026-02-28,12,9:10\n,,,,,345,9:20\n"
    text += ",,,2026-03-01,2026-03-28,12,9:30\n,,,,,345,9:40\n,2,Rome,,,3,9:50\n"
    assert flights(text, flight_date=DAY) == ["ZZ1 09:40 to Oslo", "ZZ2 09:50 to Rome"]


def test_a_missing_destination_is_told_by_its_row():
    (problem,) = problems(flights, "flight,departure,destination\nZZ1,9:10,Oslo\nZZ2,9:20,\n")
    assert (problem.row, problem.message) == (3, "The destination is missing.")


def test_a_wide_table_names_its_trains_by_their_numbers():
    table = "Train Name,Flyer,Flyer\nTrain No,11,13\nCity,7:00,8:00\nAirport,7:25,8:25\n"
    assert list(stops(imported(table))) == ["11", "13"]


def test_a_stop_that_is_listed_twice_is_one():
    table = "train,seq,station,arrival,departure\n11,1,City Central,,7:00\n11,2,Airport,7:20,7:22\n"
    table += "11,3,Airport,7:20,7:22\n11,4,Coast,7:50,\n"
    data = feed({"11": "C 7:00, A 7:20-7:22, A 7:20-7:22, K 7:50"})
    for case in (imported(table), from_feed(data)):
        assert stops(case) == {"11": "City Central 07:00, Airport 07:20-07:22, Coast 07:50"}


@pytest.mark.parametrize("titles", [("", "Arrivals\n"), ("Arrivals\n", "Departures\n")])
def test_a_title_over_some_rows_does_not_make_all_of_them_arrivals(titles):
    text = "{}Flight,City,Time\nZZ1,Oslo,9:10\n{}ZZ2,Rome,9:20\n".format(*titles)
    case = imported(flights=text)
    assert (case.arrivals, "says 'Arrivals'" in told(case, "warning")) == ((), True)
