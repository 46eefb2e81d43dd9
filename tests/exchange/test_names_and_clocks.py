"""Names that look like labels, letters that look like AM, and days that no clock shows."""

from dataclasses import replace

import pytest

from ahsync.exchange.options import LAYOUTS
from ahsync.exchange.write.table import table_bytes
from ahsync.storage.case.folder import read_case_files
from tests.builders import case, flight, published
from tests.exchange.samples import (
    FLIGHTS,
    TRIPS,
    feed,
    from_feed,
    imported,
    long_table,
    result_of,
    stops,
)
from tests.exchange.test_tables import transposed
from tests.tables.samples import CASE, encoded, problems, told

LABELS = ["PM", "km", "No", "Forms", "Station", "Train", "arr", "heading", "Days", "Bus", "Sat"]
LABELS += ["07:05", "Mill dep", "1 am"]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("label", LABELS)
def test_an_export_imports_again_whatever_its_names(label, layout):
    ways = {label: "A 8:00, B 8:10-8:12, C 8:22-8:23, D 8:30", "T2": "A 9:00, C 9:20"}
    for place, back in enumerate(({}, {"T3": "D 10:00, C 10:10-10:12, A 10:30"})):
        trains = [published(*way) for way in (ways | back).items()]
        given = case(trains, [flight("F", "10:00")], "ABCD", "C")

        def named(name, old="AB"[place]):
            return label if name == old else name

        given = replace(
            given,
            stations=tuple(replace(s, name=named(s.name)) for s in given.stations),
            trains=tuple(
                replace(t, calls=tuple(replace(c, station=named(c.station)) for c in t.calls))
                for t in given.trains
            ),
        )
        data = table_bytes(given, result_of(given).plan, layout, excel=False)
        again = imported(data, FLIGHTS, {"transfer": "C"})
        assert (stops(again), again.position) == (stops(given), given.position)
        assert not told(again, "warning")


@pytest.mark.parametrize("turn", [str, transposed])
@pytest.mark.parametrize("label", ["PM", "No"])
@pytest.mark.parametrize("old", ["G3", "Mill"])
def test_in_another_table_such_a_name_gets_a_warning(old, label, turn):
    text = "Station,G1,G3\nCity,07:00,08:00\nMill,07:10,08:10\nAirport,07:20,08:20\n"
    layout = {"layout": "stations-down" if turn is str else "stations-across"}
    again = imported(turn(text.replace(old, label)), options=layout)
    assert f"{label!r} has times" in told(again, "warning")


def test_a_row_that_is_added_to_an_export_is_judged_as_in_any_table():
    text = "station,km,,G1\nCity,0,dep,07:00\nAirport,9,arr,07:20\nNext working,,,08:00\n"
    assert list(imported(text).position) == ["City", "Airport"]


@pytest.mark.parametrize(
    ("way", "expected", "warning"),
    [
        ("City 12:00, Airport 12:20a", "City 12:00, Airport 12:20", "marked '(a)'"),
        ("City 11:50, Airport 12:20a-12:22d, Coast 12:40a", "Airport 12:20-12:22", "marked"),
        ("City 12:00a, Airport 12:20", "City 00:00, Airport 00:20", "read as 00:00"),
        ("City 8:00, Airport 8:20p", "City 20:00, Airport 20:20", "read as 20:20"),
        ("City 11:00, Airport 11:20p, Coast 12:20a", "City 23:00", "read as 23:20"),
        ("City 8:00, Airport 8:20a", "City 08:00, Airport 08:20", ""),
        ("City 11:50p, Airport 12:20a", "City 23:50, Airport 24:20", ""),
        ("City 12:00a, Airport 12:20a", "City 00:00, Airport 00:20", ""),
    ],
)
def test_a_lone_letter_may_be_a_footnote(way, expected, warning):
    text = long_table({"G1": way})
    for given in (imported(text), read_case_files(encoded(CASE | {"timetable.csv": text}))):
        assert expected in stops(given)["G1"]
        assert warning in told(given, "warning") if warning else not told(given, "warning")


def test_the_sheets_key_settles_it():
    text = "Station,G1\nCity,8:00\nMill,8:10p\nAirport,8:20a\n\np Picks up only\n"
    (train,) = imported(text).trains
    assert (train.times[-1], train.calls[1].alighting) == (500, False)


def by_day(way):
    """A stop is "Station time day"."""
    rows = (f"Z,{s},{t.split('-')[0]},{t.split('-')[-1]},{d}" for s, t, d in map(str.split, way))
    return "train,station,arrival,departure,day\n" + "\n".join(rows).replace("_", "") + "\n"


@pytest.mark.parametrize(
    ("way", "expected"),
    [
        ("City 8:00 1, Airport 9:00-9:05 2, Coast 9:30 2", "Airport 33:00-33:05, Coast 33:30"),
        ("City 8:00 1, Airport 7:00 3", "Airport 55:00"),
        ("City 8:00 Mon, Airport 8:00 Tue, Coast 8:30 _", "Airport 32:00, Coast 32:30"),
        ("City 8:00 _, Airport 9:00 +1", "Airport 33:00"),
        ("City 23:00 1, Airport 24:10 2", "Airport 24:10"),
        ("City 23:00 1, Airport 23:58-0:02 1, Coast 0:30 2", "Coast 24:30"),
        ("City 23:00 1, Airport 23:58-0:02 2, Coast 0:30 2", "Coast 24:30"),
        ("City 23:00 7, Airport 0:10 1", "Airport 24:10"),
    ],
)
def test_the_day_column_counts_every_midnight(way, expected):
    text = by_day(way.split(", "))
    stored = read_case_files(encoded(CASE | {"timetable.csv": text}))
    assert stops(stored)["Z"].endswith(expected)
    # An import takes the train that reaches the airport on the flights' day, by 04:00 of the next.
    written, ours = (next(t for t in c.trains if t.name == "Z") for c in (stored, imported(text)))
    nights = max(0, written.arrival_at("Airport") - 240) // 1440
    assert ours.times[-1] == written.times[-1] - 1440 * nights


@pytest.mark.parametrize("leaves", ["7:00", "10:00"])
def test_so_it_does_before_the_line(leaves):
    rows = [f"Z,Far,,{leaves},1,Tue", "Z,City,8:00,8:00,2,", "Z,Airport,8:20,,2,"]
    rows += ["G,City,,9:00,1,daily", "G,Airport,9:20,,1,"]
    text = "\n".join(["train,station,arrival,departure,day,runs on", *rows])
    for day, expected in (("2024-03-05", None), ("2024-03-06", "City 08:00, Airport 08:20")):
        given = imported(text, options={"from": "City", "to": "Airport", "date": day})
        assert stops(given).get("Z") == expected


def test_so_do_the_dates_before_the_times():
    text = "train,station,arrival,departure\nZ,City,,2024-05-01 08:00\nZ,Airport,2024-05-02 09:00,"
    assert stops(imported(text))["Z"] == "City 08:00, Airport 33:00"


def test_a_station_that_only_a_shuttle_bus_serves_is_said_to_be_so():
    routes = "route_id,route_short_name,route_type\nR,Red,2\nS,Shuttle,3\n"
    data = feed(
        {"local": TRIPS["local"], "link": "F 6:00, V 6:20"},
        {"link": {"route_id": "S"}},
        routes=routes,
    )
    (problem,) = problems(from_feed, data, **{"from": "Farm"})
    assert "'Farm' has 1 trip, all marked as buses (link), to or from Valley" in problem.message
