import csv
import io
from dataclasses import replace
from datetime import date

import pytest

from ahsync.completion.complete import complete
from ahsync.domain.parameters import Parameters
from ahsync.exchange.gtfs.export import export_feed
from ahsync.exchange.request import Source
from ahsync.tables.archive import unzip, zip_files
from ahsync.tables.findings import ChoiceError
from tests.exchange.samples import LINE, STOPS, TRIPS, feed, feed_files, imported, stops
from tests.tables.samples import problems, told

EVERY_20 = "trip_id,start_time,end_time,headway_secs\nlocal,12:00:00,13:00:00,1200\n"


def from_feed(data=None, via=(), **options):
    return imported(data or feed(), options=LINE | options, via=via)


def test_the_line_and_every_trip_that_uses_part_of_it():
    case = from_feed()
    assert [(s.name, round(s.km)) for s in case.stations] == [
        ("City Central", 0),
        ("Mill", 14),
        ("Airport", 29),
        ("Coast", 57),
    ]
    assert stops(case) == {
        "local": "City Central 07:00, Mill 07:10-07:11, Airport 07:20-07:22, Coast 07:50",
        "express": "City Central 08:00, Coast 08:40",
        "valley": "Airport 11:22, Coast 11:50",
        "night": "Mill 23:50, Airport 23:59-24:01, Coast 24:30",
    }
    assert "other direction: back" in told(case, "left out")
    assert "Valley" in told(case, "left out")
    assert "Mill (M, M2)" in told(case, "merged")


def test_via_picks_the_other_railway():
    case = from_feed(via=("Valley",))
    assert list(case.position) == ["City Central", "Valley", "Airport", "Coast"]


def test_a_line_that_no_trip_runs_whole_and_stations_that_no_trip_shares():
    trips = {"a": "W 7:00, M 7:20, A 7:30", "b": "W 8:00, C 8:10, A 8:30", "c": "A 9:00, K 9:30"}
    case = from_feed(feed(trips), **{"from": "W"})
    assert list(case.position) == ["West", "City Central", "Mill", "Airport", "Coast"]


def test_a_station_where_trains_only_start_is_placed_by_the_other_direction():
    trips = {"a": "C 7:00, A 7:18", "b": "M 8:00, A 8:10", "back": "A 9:00, M 9:10, C 9:20"}
    assert stops(from_feed(feed(trips), to="A"))["b"] == "Mill 08:00, Airport 08:10"


def test_a_train_from_a_branch_is_a_feeder_if_it_comes_along_the_line():
    case = from_feed(feed(TRIPS | {"farm": "F 14:00, A 14:15"}))
    assert [train.name for train in case.feeders] == ["local", "farm", "night"]
    entry = case.feeders[1].calls[0]
    assert (entry.station, entry.stop, entry.assumed) == ("Mill", False, ("departure",))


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
    assert caught.value.choices == ("Airport (A)", "Airport (X)")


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


def stretched(case, start=-4, step=1):
    """A plan in which each train leaves earlier, then loses `step` minutes at every event."""

    def moved(train):
        times = iter(time + start + step * place for place, time in enumerate(train.times))
        calls = [
            replace(c, arrival=c.arrival and next(times), departure=c.departure and next(times))
            for c in train.calls
        ]
        return replace(train, calls=tuple(calls))

    return replace(case, trains=tuple(map(moved, complete(case, Parameters()).trains)))


def exported(data, start=-4):
    case = from_feed(data)
    plan = stretched(case, start)
    return plan, export_feed(Source(data, "feed.zip"), case, plan, case.gtfs_date)


def table(data, name):
    return list(csv.DictReader(io.StringIO(unzip(data, "out.zip")[name].decode())))


def test_importing_the_export_gives_the_plan_at_every_stop():
    others = {
        "twin": TRIPS["express"],
        "farm": "F 14:00, A 14:15, K 14:45",
        "blank": "C 16:00:40, M, A 16:20:50-16:21:10, K 16:50:59",
    }
    plan, data = exported(feed(TRIPS | others, frequencies=EVERY_20))
    assert stops(from_feed(data)) == stops(plan)
    assert table(data, "frequencies.txt") == []


def test_times_beyond_the_line_move_with_the_end_that_they_adjoin():
    _, data = exported(feed())
    times = {
        (row["trip_id"], row["stop_id"]): (row["arrival_time"], row["departure_time"])
        for row in table(data, "stop_times.txt")
    }
    assert times["local", "W"] == ("06:41:00", "06:41:00")
    assert times["local", "C1"] == ("06:54:00", "06:56:00")
    assert times["local", "K"] == ("07:51:00", "07:53:00")
    assert times["local", "E"] == ("08:06:00", "08:06:00")
    assert times["back", "A"] == ("9:30:00", "9:30:00")


def test_the_export_holds_that_date_alone_and_the_other_files_unchanged():
    source = feed_files(transfers="from_trip_id,to_trip_id\nlocal,back\nlocal,sunday\n")
    source["trips.txt"] += b"R,other,sunday\n"
    _, data = exported(zip_files(source))
    assert "service: 2024-03-06." in problems(from_feed, data, date="2024-03-07")[0].remedy
    assert [row["trip_id"] for row in table(data, "trips.txt")] == list(TRIPS)
    assert [row["to_trip_id"] for row in table(data, "transfers.txt")] == ["back"]
    assert unzip(data, "out.zip")["stops.txt"] == source["stops.txt"]


def test_another_feed_and_a_start_before_midnight_are_refused():
    case, other = from_feed(), Source(feed(TRIPS | {"express": "C 8:01, K 8:40"}), "other.zip")
    assert "express" in problems(export_feed, other, case, case, date(2024, 3, 6))[0].message
    early = feed({"early": "W 0:02, C 0:15, A 0:35, K 1:00"})
    assert "before 00:00" in problems(exported, early)[0].message
