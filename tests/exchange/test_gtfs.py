"""What the rows of a feed mean."""

import pytest

from ahsync.completion.complete import complete
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.tables.archive import zip_files
from ahsync.tables.findings import ChoiceError
from tests.exchange.samples import (
    EVERY_20,
    STOPS,
    TRIPS,
    WIDE,
    feed,
    feed_files,
    from_feed,
    imported,
    stops,
)
from tests.tables.samples import problems, told

LOCAL = "C 8:00, M 8:10, A 8:20-8:22, K 8:50"
MODES = "route_id,route_short_name,route_type\nR,Red,{}\nB,Blue,{}\n"


def agency(zone):
    return f"agency_name,agency_url,agency_timezone\nRail,https://example.org,{zone}\n"


def test_ids_a_nested_folder_and_rows_in_any_order():
    files = feed_files()
    header, *rows = files["stop_times.txt"].splitlines()
    files["stop_times.txt"] = b"\n".join([header, *reversed(rows)])
    nested = zip_files({f"gtfs/{name}": data for name, data in files.items()} | {"README": b"x"})
    assert from_feed(nested, **{"from": "C1", "to": "K", "transfer": "A"}) == from_feed()


def test_namesakes_far_apart_stay_two_stations():
    data = feed(TRIPS | {"far": "X 5:00, E 6:00"}, stops=STOPS + "X,Airport,40,3,\n")
    with pytest.raises(ChoiceError) as caught:
        from_feed(data, to="Airport")
    assert caught.value.doubts[0].choices == ("Airport (A)", "Airport (X)")


@pytest.mark.parametrize("day", ["2024-03-08", "2024-03-09", "2025-01-01", ""])
def test_a_date_without_service_names_the_dates_that_have_it(day):
    (problem,) = problems(from_feed, date=day)
    assert "2024-03-04 to 2024-03-07, 2024-03-11 to 2024-03-15, 2024-03-17." in problem.remedy


def test_calendar_dates_add_a_day():
    assert from_feed(date="2024-03-17").trains == from_feed().trains


def test_seconds_are_cut_and_blank_times_follow_distance():
    case = from_feed(feed({"a": "C 7:00:40, M, A 7:20:50-7:21:10, K 7:50:59"}))
    assert stops(case)["a"] == "City Central 07:00, Mill 07:10, Airport 07:20-07:21, Coast 07:50"
    assert case.trains[0].calls[1].assumed == ("arrival", "departure")
    assert "whole minutes" in told(case, "assumed")


def test_no_alighting_is_no_feeder_and_no_boarding_is_no_origin():
    case = from_feed(
        feed({"a": "C 7:00, M 7:10 1,0, A 7:20, K 7:50", "b": "C 8:00, A 8:20 0,1, K 8:50"})
    )
    assert [train.name for train in case.feeders] == ["a"]
    assert case.trains[0].departure_from("Mill") is None


def test_frequencies_give_a_train_for_each_start():
    trains = stops(from_feed(feed(frequencies=EVERY_20)))
    assert [name for name in trains if "local" in name] == [
        "local 12:00",
        "local 12:20",
        "local 12:40",
    ]
    assert trains["local 12:20"].startswith("City Central 12:35, Mill 12:45")


def test_twins_and_coupled_trains_are_one_train():
    twins = {"twin": TRIPS["local"], "wing": "M 7:11, A 7:20-7:22, K 7:50"}
    case = from_feed(feed(TRIPS | twins))
    assert case.trains == from_feed().trains
    assert "local = twin = wing" in told(case, "merged")


def test_a_broken_trip_is_named():
    case = from_feed(feed(TRIPS | {"odd": "C 15:00, A 14:00"}))
    assert "odd: its times are missing or run backwards" in told(case, "left out")
    (problem,) = problems(from_feed, feed({"odd": "C 15:00, A soon"} | TRIPS))
    assert (problem.file, problem.row) == ("stop_times.txt", 3)


def test_a_zip_that_is_no_feed_says_what_it_lacks():
    assert "stop_times.txt" in problems(from_feed, zip_files({"a.pdf": b"x"}))[0].message


def test_the_only_feed_inside_a_zip_is_read_and_several_are_listed():
    other = feed({"other": LOCAL})
    assert (
        from_feed(zip_files({"1/rail.zip": feed(), "maps.zip": zip_files({"a": b"x"})}))
        == from_feed()
    )
    both = zip_files({"1/rail.zip": feed(), "2/rail.zip": other})
    with pytest.raises(ChoiceError, match="--member") as caught:
        from_feed(both)
    assert caught.value.doubts[0].choices == ("1/rail.zip", "2/rail.zip")
    assert list(stops(from_feed(both, member="2"))) == ["other"]
    folders = {f"{k}/{name}": data for k in "ab" for name, data in feed_files().items()}
    assert from_feed(zip_files(folders), member="b") == from_feed()


def test_a_timing_point_is_a_pass_unless_the_train_waits():
    trips = {"a": "C 7:00, M 7:10 1,1, A 7:20", "b": "C 8:00, M 8:10-8:13 1,1, A 8:23"}
    case = from_feed(feed(trips), to="A")
    assert [(t.calls[1].stop, t.calls[1].arrival) for t in case.trains] == [
        (False, 430),
        (True, 490),
    ]
    assert complete(case, Parameters()).trains[0].calls[1].max_dwell is None


def test_codes_that_a_spreadsheet_wrote_with_a_point_are_read():
    trips = {"a": "C 7:00, A 7:20", "b": "A 7:22, K 7:50", "shut": "C 8:00, A 8:20 0.0,1.0, K 8:50"}
    transfers = "Transfers\n\nfrom_trip_id,to_trip_id,transfer_type\na,b,{}\n"
    case = from_feed(feed(trips, transfers=transfers.format("4.0")))
    assert (list(stops(case)), len(case.feeders)) == (["a", "shut"], 1)
    assert "row 4" in told(from_feed(feed(trips, transfers=transfers.format("x"))), "warning")


def test_two_timing_points_at_the_airport_make_a_wait_and_no_feeder():
    case = from_feed(feed({"a": LOCAL, "b": "C 9:00, A 9:20 1,1, A 9:24 1,1, K 9:50"}))
    assert (stops(case)["b"].count("09:20-09:24"), len(case.feeders)) == (1, 1)


@pytest.mark.parametrize(("rail", "road"), [(2, 714), (2, 3), (106, 200), (3, 714)])
def test_a_replacement_bus_is_named_and_left_out(rail, road):
    trips = {"train": LOCAL, "bus": "C 7:55, M 8:12, A 8:30, K 9:10"}
    case = from_feed(feed(trips, {"bus": {"route_id": "B"}}, routes=MODES.format(rail, road)))
    assert list(stops(case)) == ["train"]
    assert "marked as a bus or other road or water service: bus" in told(case, "left out")
    assert "1 feeder; 1 marked as a bus" in case.notices[0].message


def test_a_route_marked_as_a_bus_that_keeps_pace_with_the_trains_is_one():
    trips = {"train": LOCAL, "marked": "C 9:00, M 9:11, A 9:21-9:22, K 9:50"}
    case = from_feed(feed(trips, {"marked": {"route_id": "B"}}, routes=MODES.format(2, 3)))
    assert list(stops(case)) == ["train", "marked"]
    assert "taken for trains: Blue" in told(case, "assumed")
    routes = MODES.format(2, 3).replace("Blue", "Rail replacement")
    assert list(stops(from_feed(feed(trips, {"marked": {"route_id": "B"}}, routes=routes)))) == [
        "train"
    ]


@pytest.mark.parametrize(
    ("column", "texts", "names"),
    [
        ("trip_headsign", ("ICE 71 to Coast", "ICE 73 to Coast"), ["ICE 71", "ICE 73"]),
        ("trip_headsign", ("8801", "COAST 8803"), ["8801", "8803"]),
        ("trip_headsign", ("RE 1 Coast", "RE 1 Coast"), ["a", "b"]),
        ("trip_headsign", ("30TH ST.", "Terminal 2"), ["a", "b"]),
        ("block_id", ("3801", "3803"), ["3801", "3803"]),
        ("block_id", ("3801", "3801"), ["a", "b"]),
        ("trip_short_name", ("G1", ""), ["G1", "b"]),
    ],
)
def test_a_train_goes_by_a_number_that_is_its_own(column, texts, names):
    listed = {trip: {column: text} for trip, text in zip("ab", texts, strict=True)}
    data = feed({"a": LOCAL, "b": "C 9:00, A 9:20, K 9:50"}, listed)
    assert list(stops(from_feed(data))) == names
    assert list(stops(from_feed(data, trains="b"))) == names[1:]


def test_times_are_those_of_the_airports_zone():
    zoned = STOPS.replace("parent_station", "parent_station,stop_timezone")
    zoned = zoned.replace("8.4,", "8.4,,America/Los_Angeles")
    trips = {"a": "C 11:00, A 11:20, K 11:50", "early": "C 1:00, A 1:20, K 1:50"}
    case = from_feed(feed(trips, stops=zoned, agency=agency("America/New_York")))
    assert stops(case) == {"a": "City Central 08:00, Airport 08:20, Coast 08:50"}
    assert "moved by -3 h" in told(case, "assumed")
    assert "before midnight by the airport's clock (early)" in told(case, "warning")
    unknown = feed(trips, stops=zoned, agency=agency("Eastern"))
    assert "'Eastern' is not known" in problems(from_feed, unknown)[0].message


@pytest.mark.parametrize(("day", "hour"), [("20240331", 1), ("20240330", 27), ("20241027", 0)])
def test_trains_on_the_other_side_of_a_change_of_the_clocks_are_warned_of(day, hour):
    trips = {"night": f"C {hour}:10, A {hour}:30, K {hour}:55", "day": LOCAL}
    dates = f"service_id,date,exception_type\nweek,{day},1\n"
    case = from_feed(feed(trips, calendar_dates=dates, agency=agency("Europe/Berlin")), date=day)
    assert "1 train are an hour off the airport's clock and its flights: night" in told(
        case, "warning"
    )
    assert "hour off" not in told(from_feed(feed(trips, agency=agency("Europe/Berlin"))), "warning")


def test_yesterdays_trips_are_warned_of_or_added_as_trains_that_cannot_move():
    data = feed({"late": "C 27:30, A 27:50-27:56, K 28:20", "over": "C 23:50, A 24:10, K 24:40"})
    flights = "flight,departure,destination\nXX1,05:10,Oslo\nXX2,04:45,Rome\n"
    assert "lacks 2 trips of the day before" in told(from_feed(data, flights), "warning")
    assert not told(from_feed(data, flights, date="2024-03-04"), "warning")  # none ran on Sunday
    case = from_feed(data, flights, previous_day=True)
    assert (
        stops(case)["late (previous day)"] == "City Central 03:30, Airport 03:50-03:56, Coast 04:20"
    )
    assert stops(case)["over (previous day)"] == "Airport 00:10, Coast 00:40"
    twins = {trip: {"trip_short_name": "N1"} for trip in ("a", "b")}
    named = feed({"a": "C 25:00, A 25:20", "b": "C 26:00, A 26:20"}, twins)
    windows = [train.window for train in from_feed(named, to="A", previous_day=True).trains]
    assert windows == [0, 0, None, None]
    result = solve(case, Parameters())
    assert (result.after.synchronizations, stops(result.plan)) == (1, stops(case))


FAR = {"far": "V 6:00, F 6:30"}
FAULTS = {
    "an unknown stop": {"trips": {"far": "V 6:00, GONE 6:10, F 6:30"}},
    "a time": {"trips": {"far": "V 6:00, F soon"}},
    "a calendar": {
        "listed": {"far": {"service_id": "odd"}},
        "calendar_dates": "service_id,date,exception_type\nodd,2024x,1\n",
    },
    "a frequency": {"frequencies": "trip_id,start_time,end_time,headway_secs\nfar,6:00:00,,0\n"},
    "a stop's row": {"stops": STOPS.replace("F,Farm,50.03,8.1,", "F,Farm,Old,50.03,8.1,,x")},
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_stops_an_import_only_if_its_trip_is_kept(fault):
    given = dict(FAULTS[fault])
    far = given.pop("trips", FAR)["far"]
    data = feed({"a": LOCAL, "far": far, "link": "V 7:00, F 7:30, A 7:45"}, **given)
    assert list(stops(from_feed(data))) == ["a"]
    assert problems(from_feed, data, **{"from": "V", "to": "A"})[0].row


def test_a_fault_in_a_trip_that_a_flag_leaves_out_stops_nothing():
    data = feed({"a": LOCAL, "odd": "C 15:00, A soon", "back": "A 16:00, C never"})
    assert list(stops(from_feed(data, between="07:00-09:00"))) == ["a"]
    assert list(stops(from_feed(data, trains="a,back"))) == ["a"]


@pytest.mark.parametrize(
    ("flag", "load"),
    [
        ("layout", lambda: from_feed(layout="long")),
        ("member", lambda: from_feed(member="x")),
        ("member", lambda: imported(options={"member": "x"})),
        ("station-column", lambda: imported(options={"station-column station": "Halt"})),
        ("both-directions", lambda: imported(both=True)),
        ("previous-day", lambda: imported(previous_day=True)),
        ("via", lambda: imported(WIDE, via=("City",))),
    ],
)
def test_a_flag_without_effect_is_warned_of(flag, load):
    assert f"--{flag} has no effect" in told(load(), "warning")


def test_a_pattern_that_matches_no_train_is_warned_of():
    assert "'ice*' has no effect" in told(from_feed(trains="local,ICE*"), "warning")
