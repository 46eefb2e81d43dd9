"""Files as railways and airports save them: each is read, and none is misread in silence."""

import pytest

from ahsync.tables.archive import zip_files
from ahsync.tables.findings import ChoiceError
from tests.exchange.samples import (
    FLIGHTS,
    STOPS,
    feed,
    feed_files,
    flights,
    from_feed,
    imported,
    long_table,
    stops,
)
from tests.tables.samples import problems, told

DAY = "2026-03-04"
WHOLE = "C 6:00, M 6:10, A 6:20, K 6:50"
TWO = {"11": "City 07:00, Airport 07:25", "13": "City 09:00, Airport 09:25"}
ROUTES = "route_id,route_short_name,route_long_name,route_type\nR,Red,,2\n"


def with_column(trips, header, values):
    """A feed whose stop_times.txt has more columns, filled in the rows that hold some text."""
    files = feed_files(trips)
    first, *rows = files["stop_times.txt"].decode().splitlines()
    rows = [
        f"{row}{',' * (7 - row.count(','))}{next((v for k, v in values.items() if k in row), '')}"
        for row in rows
    ]
    return zip_files(files | {"stop_times.txt": "\n".join([f"{first},{header}", *rows]).encode()})


@pytest.mark.parametrize(
    "table",
    [
        "Train No,Train Name,Station,Arrival,Departure\n11,Flyer,City,,7:00\n"
        "11,Flyer,Airport,7:25,\n13,Flyer,City,,9:00\n13,Flyer,Airport,9:25,\n",
        "train,station,arrival,departure\n'11',City,'00:00:00','07:00:00'\n"
        "'11',Airport,'07:25:00','00:00:00'\n'13',City,,'09:00:00'\n'13',Airport,'09:25:00',\n",
        "train,station,arrival,departure\n11,City,,7:00\n11,City,,7:00\n11,Airport,7:25,\n"
        "13,City,,9:00\n13,Airport,9:25,9:27\n13,Airport,9:25,9:27\n",
    ],
    ids=["a number and a name", "apostrophes", "a repeated row"],
)
def test_a_table_of_trains_is_read(table):
    case = imported(table)
    assert (stops(case), told(case, "warning")) == (TWO, "")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            "flight,date,origin,destination,departure,arrival\n"
            f"ZZ1,{DAY},BOM,DEL,9:15,11:20\nZZ2,{DAY},Goa,BOM,6:30,7:45\n",
            {"airport": "BOM"},
            ["ZZ1 09:15 to DEL", "ZZ2 07:45 from Goa"],
        ),
        (
            f"DATE,FLT,DEP,ARR,STD,STA\n{DAY},7,MUC,MAD,9:10,11:50\n{DAY},8,MAD,MUC,12:40,15:15\n",
            {"airport": "MUC"},
            ["7 09:10 to MAD", "8 15:15 from MAD"],
        ),
        (
            "flight_iata,dep_iata,dep_time,dep_time_utc,arr_iata,arr_time,arr_time_utc\n"
            f"ZZ1,MUC,{DAY} 09:10,{DAY} 08:10,MAD,{DAY} 11:50,{DAY} 10:50\n",
            {"airport": "MUC"},
            ["ZZ1 09:10 to MAD"],
        ),
        (
            f"Flight,Date,To,STD\nZZ1,,,\n,{DAY},MAD,9:10\n,2026-03-05,MAD,9:15\nZZ2,,,\n,{DAY},OSL,10:20\n",
            {},
            ["ZZ1 09:10 to MAD", "ZZ2 10:20 to OSL"],
        ),
        (
            "到达时刻,到达航班,出发时刻,出发航班,上线机场,下线机场\n8:00,ZZ2,9:10,ZZ1,PEK,CAN\n9:30,ZZ4,10:20,ZZ3,SHA,SHA\n",
            {},
            ["ZZ1 09:10 to CAN", "ZZ3 10:20 to SHA", "ZZ2 08:00 from PEK", "ZZ4 09:30 from SHA"],
        ),
        (
            "Departures,,,,Arrivals,,\nFlight,Time,Destination,,Flight,Time,Origin\n"
            "ZZ1,9:10,Madrid,,ZZ2,8:00,Oslo\nZZ3,10:20,Oslo,,ZZ4,9:30,Madrid\n",
            {},
            [
                "ZZ1 09:10 to Madrid",
                "ZZ3 10:20 to Oslo",
                "ZZ2 08:00 from Oslo",
                "ZZ4 09:30 from Madrid",
            ],
        ),
    ],
    ids=[
        "a city like a code",
        "DEP and ARR",
        "local and UTC",
        "groups",
        "turnarounds",
        "two boards",
    ],
)
def test_a_list_of_flights_is_read(text, options, expected):
    assert flights(text, flight_date=DAY, **options) == expected


@pytest.mark.parametrize("typed", ["muc", "MUC.", "ＭＵＣ"])
def test_the_airports_code_is_known_however_it_is_typed(typed):
    text = f"flight,origin,destination,departure\nZZ1,MUC,MAD,9:10\nZZ2,{typed},OSL,9:20\n"
    assert flights(text, airport="MUC") == ["ZZ1 09:10 to MAD", "ZZ2 09:20 to OSL"]


def test_daily_flights_have_days():
    daily = "flight,departure,destination,days\nZZ1,9:10,Madrid,1234567\n"
    assert not told(imported(flights=daily, options={"flight-date": DAY}), "warning")


def test_the_doubts_of_all_files_come_at_once():
    table = long_table(TWO).replace("train,", "Zug,")
    with pytest.raises(ChoiceError) as caught:
        imported(table, FLIGHTS.replace("departure,destination", "Wann,Wohin"))
    assert {doubt.option for doubt in caught.value.doubts} == {
        "column train",
        "flight-column departure",
        "flight-column destination",
    }


def test_one_cause_gets_one_message():
    rows = "".join(f"ZZ{k},2{k}:7{k},Oslo\n" for k in range(9))
    (problem,) = problems(imported, flights=FLIGHTS + rows)
    assert (problem.row, "rows 5, 6, 7" in problem.message) == (4, True)


def test_freight_and_empty_trains_take_up_the_line_and_feed_nothing():
    kinds = {"1": "Passenger", "2": "Empty stock", "3": "Freight"}
    table = "train,type,station,arrival,departure\n" + "".join(
        f"T{k},{kind},City,,{k}:00\nT{k},{kind},Airport,{k}:20,\n" for k, kind in kinds.items()
    )
    trips = {f"T{k}": f"C {k}:00, A {k}:20, K {k}:50" for k in kinds}
    listed = {"T2": {"trip_headsign": "Not in service"}, "T3": {"route_id": "G"}}
    for case in (imported(table), from_feed(feed(trips, listed, routes=f"{ROUTES}G,,Freight,2\n"))):
        assert (len(case.trains), [train.name for train in case.feeders]) == (3, ["T1"])


def test_a_route_that_is_named_as_a_replacement_bus_is_left_out():
    trips, routes = {"t": WHOLE, "b": "C 8:00, A 8:25"}, f"{ROUTES}B,,Rail replacement bus,2\n"
    case = from_feed(feed(trips, {"b": {"route_id": "B"}}, routes=routes))
    assert (list(stops(case)), "1 marked as a bus" in case.notices[0].message) == (["t"], True)


@pytest.mark.parametrize("way", ["K 8:00, A2 8:30, M3 8:40, C 8:50", "A2 8:30, M3 8:40"])
def test_stops_that_the_feed_does_not_define_are_named(way):
    case = from_feed(feed({"t": WHOLE, "back": way}), both=True)
    assert "The stops A2, M3 are not in stops.txt" in told(case, "warning")
    assert "same way" not in told(case)


def test_a_terminal_that_is_taken_for_another_station_is_warned_of():
    table = long_table(
        {"a": "City 7:00, Airport 7:20, Coast 7:50", "b": "City 8:00, X 8:20, Coast 8:50"}
    )
    assert "'Airport T2', where b calls" in told(
        imported(table.replace("X", "Airport T2")), "warning"
    )


@pytest.mark.parametrize(
    ("ours", "odd"), [("Airport T1", "Airport T2"), ("Bay Airport", "Bay Apt")]
)
def test_so_is_one_whose_last_word_differs(ours, odd):
    table = long_table({"a": "City 7:00, X 7:20, Coast 7:50", "b": "City 8:00, Y 8:20, Coast 8:50"})
    case = imported(table.replace("X", ours).replace("Y", odd), options={"transfer": ours})
    assert f"'{odd}', where b calls" in told(case, "warning")


def test_a_stop_on_demand_is_no_timed_stop():
    trips = {"t": WHOLE, "x": "C 7:00, M 7:10, A, K 7:50"}
    data = with_column(trips, "start_pickup_drop_off_window", {"x,,,A": "07:10:00"})
    assert [train.name for train in from_feed(data).feeders] == ["t"]


def test_an_approximate_time_is_marked_as_assumed():
    (train,) = from_feed(with_column({"t": WHOLE}, "timepoint", {",A,": "0", ",": "1"})).trains
    assert [call.assumed for call in train.calls] == [(), (), ("arrival", "departure"), ()]


@pytest.mark.parametrize("kind", [2, 3])
def test_a_stop_by_request_is_served(kind):
    (train,) = from_feed(feed({"t": f"C 6:00, M 6:10 {kind},1, A 6:20 1,{kind}, K 6:50"})).feeders
    assert (train.departure_from("Mill"), train.arrival_at("Airport")) == (370, 380)
    assert (train.arrival_at("Mill"), train.departure_from("Airport")) == (None, None)


def test_trips_of_other_lines_at_the_airport_are_counted_and_warned_of():
    far = STOPS + "X,North,51,8.4,\nY,South,49,8.4,\n"
    case = from_feed(feed({"t": WHOLE, "x": "X 7:00, A 7:30, Y 8:00"}, stops=far))
    assert "1 calling at fewer than two" in case.notices[0].message
    assert case.trips_left_out == 1
    assert "The line leaves out 1 trip to Airport: 1 calling at fewer" in told(case, "warning")
    assert "2 stations at which trips to Airport call: North (1 trip), South" in told(
        case, "warning"
    )
    assert not told(from_feed(feed({"t": WHOLE})), "warning")
