"""Another operator's trains take up the line and serve flights, and never move."""

from dataclasses import replace

import pytest

import ahsync
from ahsync.exchange.drafts import read_draft_files
from ahsync.exchange.importer import import_case
from ahsync.exchange.line.proposals import usual_day
from ahsync.exchange.request import Source
from tests.exchange.samples import LINE, feed, feed_table, long_table, request, result_of, stops
from tests.exchange.test_gtfs import agency
from tests.exchange.test_gtfs_export import export
from tests.exchange.test_one_train import flight_at
from tests.tables.samples import encoded, problems, told

OURS = feed({"ours": "W 7:45, C 8:00, M 8:10, A 8:20-8:22, K 8:50"})
HEADER = "stop_id,stop_name,stop_lat,stop_lon\n"
RIVAL = "City Central 07:55, Airport 08:15"


def rival(city="1,City Central,50,8.0", airport="2,Airport,50,8.4", **files):
    way = f"{city.split(',')[0]} 7:55, {airport.split(',')[0]} 8:15"
    return feed({"rival": way}, stops=f"{HEADER}{city}\n{airport}\n", **files)


def together(*others, flight="9:15", ours=OURS, **options):
    files = encoded({f"other{k}": data for k, data in enumerate(others, 1)})
    sources = tuple(Source(data, name) for name, data in files.items())
    return import_case(
        replace(request(ours, flight_at(flight), LINE | options), other_trains=sources)
    )


@pytest.mark.parametrize(
    "other",
    [
        rival(),
        rival("C,Town,50.005,8.0", "A,Terminal,50.005,8.4"),
        rival("1,Town,50.001,8.0", "2,Terminal,50,8.401"),
        rival("A,City Central,50,8.0", "C,Terminal,50,8.4"),
        long_table({"rival": "C 7:55, AIRPORT 8:15"}),
    ],
    ids=["by name", "by id", "by place", "ids that mean other stations", "a table"],
)
def test_stations_are_matched(other):
    case = together(other)
    assert stops(case)["rival"] == RIVAL
    assert "timetable has 1 of them, with 1 feeder; other1 has 1" in case.notices[0].message


def test_a_namesake_far_away_is_another_station():
    case = together(rival(city="1,City Central,55,12"))
    assert (list(stops(case)), "1 calling at fewer" in case.notices[0].message) == (["ours"], True)


def test_they_serve_flights_take_up_the_line_and_stay():
    case = together(rival())
    result = ahsync.solve(case, ahsync.Parameters(keep_order=True))
    assert (result.before.synchronizations, result.after.synchronizations) == (1, 1)
    result = ahsync.solve(together(rival(), flight="9:10"), ahsync.Parameters())
    assert (result.after.synchronizations, stops(result.plan)["rival"]) == (1, RIVAL)


def test_they_bind_beyond_the_line_too():
    case = together(long_table({"rival": "West 7:40, C 7:55"}))
    assert [(link.kind, link.time, link.least) for link in case.links] == [("headway", 475, 3)]


def test_the_export_rewrites_only_our_feed():
    case = together(rival())
    exported = export(OURS, result_of(case, {"ours": 4}))
    assert [row["trip_id"] for row in feed_table(exported.data, "trips.txt")] == ["ours"]
    assert (stops(together(ours=exported.data))["ours"][-5:], told(exported, "warning")) == (
        "08:54",
        "",
    )
    assert "other operators, which this feed lacks: rival" in told(export(OURS, result_of(case, 1)))


def test_a_draft_of_our_own_trains_keeps_theirs():
    case = together(rival())
    assert stops(read_draft_files({"draft.zip": OURS}, case)) == stops(case)


def test_a_file_given_twice_adds_no_train_twice_and_fixes_none_of_ours():
    case = together(rival(), rival(), OURS, long_table({"copy": "C 7:55, A 8:15"}))
    assert {train.name: train.window for train in case.trains} == {"rival": 0, "ours": None}
    assert case.notices[0].message.startswith("2 trips set down")


def test_their_clock_is_the_airports():
    ours = feed({"ours": "C 8:00, A 8:20, K 8:50"}, agency=agency("Europe/Berlin"))
    case = together(rival(agency=agency("Europe/Lisbon")), ours=ours)
    assert stops(case)["rival"] == "City Central 08:55, Airport 09:15"


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (
            rival("1,North,60,8", "2,South,40,8"),
            "None of its stations (North, South) is on the line",
        ),
        (
            rival(calendar_dates="service_id,date,exception_type\nweek,20240306,2"),
            "Nothing runs on",
        ),
        (long_table({"r": "C 7:55, A 8:15"}).replace("train,", "Zug,"), "without options"),
        (long_table({"r": "C 7:55, A 8:75"}), "row 3"),
        (long_table({}), "no trains"),
    ],
    ids=["off the line", "another day", "an unknown column", "a bad time", "empty"],
)
def test_a_file_that_cannot_be_used_is_named(other, words):
    problem, *_ = problems(together, other)
    assert (problem.file, words in str(problem)) == ("other1", True)


def test_the_day_that_is_proposed_is_one_of_both_feeds():
    dates = "service_id,date,exception_type\nweek,20240314,1"
    other = Source(rival(calendar="", calendar_dates=dates), "other")
    assert str(usual_day(replace(request(OURS), other_trains=(other,)))) == "2024-03-14"


def test_the_library_takes_one_file_or_several(tmp_path):
    files = encoded({"a.zip": OURS, "b.zip": rival(), "f.csv": flight_at("9:15")})
    ours, theirs, flights = paths = [tmp_path / name for name in files]
    for path in paths:
        path.write_bytes(files[path.name])
    line = {"date": LINE["date"], "from_station": "C", "to_station": "K", "transfer": "A"}
    for given in (theirs, [theirs, str(theirs)]):
        case = ahsync.import_case(ours, flights, other_trains=given, **line)
        assert [train.operator for train in case.trains] == ["b.zip", None]
