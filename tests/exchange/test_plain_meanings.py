"""What is plain is read, a table of no known shape says so, and nonsense gets a warning."""

import pytest

from ahsync.domain.clock import clock
from ahsync.storage.case.folder import read_case_files
from ahsync.storage.case.writer import case_files
from ahsync.tables.csv_out import guard, unguard
from ahsync.tables.findings import ChoiceError, some
from tests.exchange.samples import (
    LONG,
    STOPS,
    WIDE,
    feed,
    flights,
    from_feed,
    imported,
    long_table,
    stops,
)
from tests.tables.samples import problems, told

HEADER = "flight,departure,destination\n"


def departing(*times):
    return HEADER + "".join(f"XA{k},{time},Oslo\n" for k, time in enumerate(times))


def read_times(*times):
    return [clock(flight.time) for flight in imported(LONG, departing(*times)).flights]


def test_dates_under_a_blank_header_are_the_flights_dates():
    text = "flight,,departure,destination\nXA1,2030-03-06,09:40,Oslo\nXA1,2030-03-07,09:45,Oslo\n"
    assert flights(text, flight_date="2030-03-07") == ["XA1 09:45 to Oslo"]


def test_minutes_without_their_zero_are_read_if_the_table_shows_that_it_drops_them():
    assert read_times("9:40", "11:5", "12:0") == ["09:40", "11:05", "12:00"]
    for doubtful in (["9:40", "11:5"], ["9:07", "11:5", "12:0"]):
        assert "'11:5'" in problems(read_times, *doubtful)[0].message
    for table in (LONG, WIDE):
        assert stops(imported(table.replace(":0", ":"))) == stops(imported(table))


def test_a_weekday_and_a_zone_that_every_time_has_are_read_past():
    assert read_times("Wed 09:40AM CET", "Wed 01:50PM CET") == ["09:40", "13:50"]
    assert read_times("09:40 CEST", "13:50 CEST") == ["09:40", "13:50"]
    for other in ("Thu 09:50AM CET", "Wed 09:50AM EST"):
        assert problems(read_times, "Wed 09:40AM CET", other)
    assert "UTC" in problems(read_times, "Wed 09:40 UTC")[0].remedy


@pytest.mark.parametrize("zero", ["1899-12-30", "12/31/1899", "00.01.1900", "1904-01-01"])
def test_a_spreadsheets_first_date_is_midnight(zero):
    table = LONG.replace("23:59,00:01", f"{zero},00:02:00")
    assert stops(imported(table))["D5"] == "Mill 23:50, Airport 24:00-24:02, Coast 24:30"


def test_a_row_of_explanations_under_the_header_is_left_out():
    text = departing("09:40", "11:50").replace("\n", "\nFlight number,Local time (24 h),City\n", 1)
    case = imported(LONG.replace("\n", "\nZug,Bahnhof,Ankunftszeit,Abfahrtszeit\n", 1), text)
    assert (len(case.flights), stops(case)) == (2, stops(imported()))
    assert "Rows of flights with a remark, units or a total: 2." in told(case, "left out")
    assert "'unknown'" in problems(read_times, "unknown", "11:50")[0].message


@pytest.mark.parametrize(
    "name", ["Frankfurt (FRA/EDDF)", "Frankfurt [EDDF, FRA]", "(FRA) Frankfurt"]
)
def test_an_airport_is_found_by_a_code_in_brackets(name):
    text = f'flight,from,to,departure,arrival\nXA1,"{name}",Oslo (OSL/ENGM),09:40,11:40\n'
    text += "XA3,Lisbon (LIS/LPPT),Frankfurt (FRA),07:00,10:00\n"
    expected = ["XA1 09:40 to Oslo (OSL/ENGM)", "XA3 10:00 from Lisbon (LIS/LPPT)"]
    assert flights(text, airport="FRA") == expected


def test_an_apostrophe_that_keeps_a_number_as_text_is_no_part_of_it():
    table = LONG.replace("G1,", "'101,").replace("G3,", "'G3,").replace("Mill", "'s-Gravenmolen")
    case = imported(table)
    assert (list(stops(case)), case.stations[1].name) == (["101", "G3", "D5"], "'s-Gravenmolen")
    assert unguard(guard("'101")) == "'101"


@pytest.mark.parametrize("written", ["101.0", "1.01E+02", "１０１"])
def test_a_trains_number_that_a_spreadsheet_rewrote_is_that_number(written):
    case = imported(
        LONG.replace("G1,", f"{written},").replace("G3,", "1E05,").replace("D5,", "007,")
    )
    assert list(stops(case)) == ["101", "1E05", "007"]
    riders = f"train,station,boardings\n{written},City,5\n".encode()
    assert read_case_files(case_files(case) | {"riders.csv": riders}).riders[0].train == "101"


@pytest.mark.parametrize("trains", [1, 2])
@pytest.mark.parametrize("order", ["tsad", "stad", "sadt", "itsad"])
def test_a_long_table_with_unknown_headers_lists_them_and_asks_for_its_columns(order, trains):
    titles = {"i": "Rivi", "t": "Juna", "s": "Asema", "a": "Saapuu", "d": "Lähtee"}
    calls = [("City", "", "00"), ("Airport", "20", "22"), ("Coast", "45", "")]
    rows = [
        {"i": f"{hour}{k}", "t": f"{hour}01", "s": station}
        | {side: minute and f"{hour}:{minute}" for side, minute in zip("ad", minutes, strict=True)}
        for hour in range(8, 8 + trains)
        for k, (station, *minutes) in enumerate(calls)
    ]
    table = "\n".join(",".join(row[key] for key in order) for row in [titles, *rows])
    with pytest.raises(ChoiceError, match="The shape of this table is not known") as caught:
        imported(table)
    fields = ("train", "station", "arrival", "departure")
    assert [doubt.option for doubt in caught.value.doubts] == [f"column {name}" for name in fields]
    assert set(caught.value.doubts[0].choices) == {titles[key] for key in order}
    answers = {f"column {name}": titles[name[0]] for name in fields}
    assert stops(imported(table, options=answers))["801"].startswith("City 08:00, Airport 08:20")


def test_one_flight_twice_within_minutes_is_warned_of_in_an_import_and_in_a_case():
    case = imported(
        LONG, HEADER + "XA1,09:40,Oslo\nXA 1,09:41,Oslo\nXA2,09:00,Rome\nXA2,15:00,Rome"
    )
    for warned in (case, read_case_files(case_files(case) | {"account.json": b"{}"})):
        assert "count twice: XA1 (09:40, 09:41). If" in told(warned, "warning")


@pytest.mark.parametrize(("wrong", "right"), [("Mill", "50,8.2,"), ("Coast", "50,8.8,")])
def test_a_station_that_no_train_could_reach_gets_no_distance(wrong, right):
    trips = {"a": "C 8:00, M 8:10, A 8:20, K 8:45"}
    misplaced = STOPS.replace(f"{wrong},{right}", f"{wrong},{right.replace(',8', ',-8')}")
    case, clean = from_feed(feed(trips, stops=misplaced)), from_feed(feed(trips))
    assert "at over 500 km/h: " + wrong in told(case, "warning")
    expected = [None if s.km is None or wrong in s.name else s.km for s in clean.stations]
    assert [station.km for station in case.stations] == pytest.approx(expected, abs=0.02)


def test_an_impossible_speed_is_warned_of_whatever_gave_the_distance():
    case = imported(stations="station,km\nCity,0\nMill,10\nAirport,20\nCoast,2000\n")
    assert "G1 from Airport to Coast (1,980 km in 28 min)" in told(case, "warning")
    assert not told(
        imported(stations="station,km\nCity,0\nMill,10\nAirport,20\nCoast,90\n"), "warning"
    )


@pytest.mark.parametrize(("apart", "is_warned"), [(1, True), (5, False)])
def test_very_many_conflicts_suggest_that_two_railways_were_taken_for_one(apart, is_warned):
    names = ["City", *(f"Halt{letter}" for letter in "ABCDEF"), "Airport"]
    starts = [360 + 10 * (k // 2) + apart * (k % 2) for k in range(30)]
    trips = {
        f"T{start}": ", ".join(f"{name} {clock(start + 4 * k)}" for k, name in enumerate(names))
        for start in starts
    }
    warning = told(imported(long_table(trips)), "warning")
    words = "about 100 among 30 trains. The likely cause is that two railways"
    assert (words in warning) == is_warned


def test_long_names_make_a_list_shorter():
    assert some(["x" * 100] * 9).endswith("x and 6 more")
    assert some(["x" * 1000] * 2).endswith("x and 1 more")
