from datetime import date

import pytest

from ahsync.domain.clock import clock
from ahsync.exchange.importer import import_case, read_timetable
from ahsync.exchange.line.proposals import airport_stations, listing, propose_lines, usual_day
from tests.exchange.samples import STOPS, TRIPS, WIDE, feed, from_feed, long_table, request
from tests.tables.samples import problems, told

DAY = {"date": "2024-03-06"}


def network(asked):
    return read_timetable(asked, asked.findings())


def proposed(asked):
    return [(p.name, p.feeders, p.trains) for p in propose_lines(network(asked), asked)]


def test_lines_are_ranked_by_their_pairs_and_importing_one_gives_its_counts():
    trips = {f"f{hour}": f"F {hour}:00, A {hour}:15" for hour in range(12, 18)}
    asked = request(feed(TRIPS | trips), options=DAY, both=True)
    lines = propose_lines(network(asked), asked)
    assert [line.pairs for line in lines] == sorted((line.pairs for line in lines), reverse=True)
    assert {"Farm", "West"} <= {line.stations[end].name for line in lines for end in (0, -1)}
    for line in lines:
        case = import_case(asked.having(line.options))
        assert (len(case.feeders), len(case.trains)) == (line.feeders, line.trains)
        assert (case.stations, line.set_down) == (line.stations, 10)
        assert line.points["Airport"] == (50, 8.4)


def test_both_sides_of_a_fork_are_proposed():
    way = "South {0}:00, {1} {0}:18, Airport {0}:40"
    asked = request(long_table({"e": way.format(7, "East"), "h": way.format(8, "Old_Heath")}))
    lines = propose_lines(network(asked), asked)
    assert [line.flags for line in lines] == [
        f"--from South --to Airport --transfer Airport --via {via}" for via in ("East", "Old_Heath")
    ]


def test_via_narrows_the_proposals():
    asked = request(feed(), options=DAY, via=("V",))
    names = [name for name, *_ in proposed(asked)]
    assert names == ["City Central to Coast, by Valley"]


def test_where_all_trains_end_at_the_airport_no_line_runs_on_through_it():
    trips = {"in": "C 7:00, A 7:20", "on": "A 8:00, K 8:30", "back": "K 9:00, A 9:30"}
    assert proposed(request(feed(trips), options=DAY, both=True)) == [
        ("Coast and Airport", 1, 2),
        ("City Central and Airport", 1, 1),
    ]


def test_a_table_that_lists_its_stations_is_one_line():
    assert proposed(request(WIDE)) == [("City to Coast", 2, 3)]


def test_the_airports_station_is_known_by_its_name_or_its_place():
    assert airport_stations(network(request(feed(), options=DAY))) == ["Airport"]
    plain = feed(stops=STOPS.replace("A,Airport,50,8.4", "A,Halt,50.05,8.57"))
    assert airport_stations(network(request(plain, options=DAY))) == []
    assert airport_stations(network(request(plain, options=DAY)), "FRA") == ["Halt"]


def test_a_usual_day_is_midweek_and_no_holiday():
    holidays = "".join(f"extra,202403{day},2\n" for day in (12, 13))
    week = (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    )
    week += "".join(f"{service},1,1,1,1,1,1,1,20240304,20240315\n" for service in ("week", "extra"))
    extra = {"local": {"service_id": "extra"}}
    asked = request(
        feed(
            TRIPS,
            extra,
            calendar=week,
            calendar_dates=f"service_id,date,exception_type\n{holidays}",
        )
    )
    assert usual_day(asked) in [date(2024, 3, day) for day in (5, 6, 7, 14)]
    assert usual_day(asked, [date(2024, 3, 12), date(2024, 3, 15)]) == date(2024, 3, 15)
    assert usual_day(request()) is None


def test_the_proposed_day_is_the_flights_day_of_the_week():
    for weekday in range(5):
        flown = date(2019, 10, 7 + weekday)
        assert usual_day(request(feed()), [flown]).weekday() == flown.weekday()
    sunday, saturday = date(2019, 10, 6), date(2019, 10, 5)
    assert usual_day(request(feed()), [sunday]) == date(2024, 3, 17)
    assert usual_day(request(feed()), [saturday]) == usual_day(request(feed()))  # it has none


def test_an_import_with_no_date_names_that_day_and_another_weekday_is_warned_of():
    flights = "flight,date,departure,destination\nXX1,2019-10-07,08:45,Oslo\n"
    assert (
        "A usual day is Monday 2024-03-11" in problems(from_feed, None, flights, date="")[0].message
    )
    assert "It is a Monday, and not a Wednesday" in told(from_feed(flights=flights), "warning")
    assert "stands in" not in told(from_feed(flights=flights, date="2024-03-11"), "warning")


def both_ways(ways):
    """Trips of each way, as "A B C" with its number of trips, five minutes from stop to stop."""
    trips = {}
    for way, number in ways.items():
        for stations in [way.split(), way.split()[::-1]] * number:
            start = 300 + 17 * len(trips)
            calls = (f"{name} {clock(start + 5 * k)}" for k, name in enumerate(stations))
            trips[f"t{len(trips)}"] = ", ".join(calls)
    asked = request(long_table(trips), both=True)
    return propose_lines(network(asked), asked)


def stations_of(line):
    names = [station.name for station in line.stations]
    return " ".join(min(names, names[::-1]))


@pytest.mark.parametrize(
    ("ways", "first"),
    [
        (
            {"A B Hub Gate Airport S": 4, "E Hub P Q Gate Airport W": 2},
            "A B Hub Gate Airport S",
        ),
        (
            {"A B Fork Lake Airport": 3, "A B Fork Yard": 9, "Yard Airport": 1},
            "A B Fork Lake Airport",
        ),
        ({"A B C D E Fork Airport": 5, "Side Fork Airport T2": 6}, "A B C D E Fork Airport"),
    ],
    ids=["routes that share a trunk", "a terminus", "a busy stub"],
)
def test_the_first_line_is_one_that_trains_run_from_end_to_end(ways, first):
    lines = both_ways(ways)
    assert stations_of(lines[0]) == first
    assert {stations_of(line) for line in lines} <= {
        min(w, " ".join(w.split()[::-1])) for w in ways
    }


def test_the_share_of_the_pairs_is_told():
    (line, _) = both_ways({"A B C Airport": 2, "Side Airport": 1})
    assert line.pairs == (6, 7)
    assert "6 of the 7 pairs of an origin and a trip to the airport (85%)" in listing([line])


def test_no_two_stations_are_ordered_against_the_trains_that_call_at_both():
    trips = {f"fast{h}": f"A {h}:00, Airport {h}:30, D {h}:45, E {h}:59" for h in range(5, 11)}
    trips |= {f"c{h}": f"A {h}:00, C {h}:26, Airport {h}:34, D {h}:49" for h in (12, 13)}
    trips |= {f"b{h}": f"A {h}:00, B {h}:11, Airport {h}:35, D {h}:50" for h in (14, 15)}
    asked = request(long_table(trips | {"x": "A 18:00, C 18:26, D 18:45"}), both=True)
    lines = propose_lines(network(asked), asked)
    assert {stations_of(line) for line in lines} == {"A C Airport D E", "A B Airport D E"}


def test_a_long_trip_by_another_railway_puts_no_detour_on_the_line():
    fast = "South {0}:00, Airport {0}:50, Hill {1}:10, North {2}:50"
    trips = {f"fast{hour}": fast.format(hour, hour + 1, hour + 2) for hour in (6, 9, 12)}
    trips["valley"] = "South 7:00, River 8:00, North 10:20"
    trips["in"] = "South 8:00, Airport 8:50, River 9:10"
    trips["out"] = "River 10:00, Hill 10:30, North 12:10"
    asked = request(long_table(trips), options={"from": "South", "to": "North"})
    assert list(import_case(asked).position) == ["South", "Airport", "Hill", "North"]
