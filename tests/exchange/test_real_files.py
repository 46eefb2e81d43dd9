"""The publishers' own files, against counts that were made independently."""

import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from itertools import pairwise, product

import pytest

from ahsync.analysis.figures import count_figures
from ahsync.completion.complete import complete
from ahsync.domain.parameters import Parameters
from ahsync.exchange.importer import import_case, read_timetable
from ahsync.exchange.line.proposals import airport_stations, propose_lines, usual_day
from ahsync.exchange.request import Source
from ahsync.exchange.write.gtfs.export import export_feed
from ahsync.solving.solve import solve
from ahsync.storage.case.folder import read_case
from ahsync.storage.results import write_result
from tests.exchange.recount import crowded_pairs, transfers
from tests.exchange.samples import FLIGHTS, feed_table, imported, request, result_of, stops
from tests.tables.samples import told


def raw(shared, name):
    return (shared / "raw" / name).read_bytes()


def counts(case):
    figures = count_figures(case, case, Parameters())
    return len(case.feeders), len(case.departures), figures.synchronizations, figures.coverage


def line(day, start, end, transfer):
    return {"date": day, "from": start, "to": end, "transfer": transfer}


def test_caltrain(shared):
    options = line("2019-10-02", "Gilroy", "San Francisco", "Millbrae")
    flights = raw(shared, "flights/sfo-2019-10-02.csv")
    case = imported(raw(shared, "gtfs/caltrain-2018.zip"), flights, options)
    assert counts(case) == (41, 456, 1022, 428)
    assert stops(case) == stops(read_case(shared / "cases/caltrain-sfo"))


def test_new_jersey_there_and_back(shared):
    feed, options = (
        raw(shared, "gtfs/njtransit-rail-2014.zip"),
        line("2014-04-16", "148", "105", "37953"),
    )
    case = imported(feed, raw(shared, "flights/ewr-2013-04-17.csv"), options)
    assert counts(case) == (78, 375, 1472, 373)
    result = result_of(case, -4)
    again = export_feed(Source(feed, "feed.zip"), result).data
    assert stops(imported(again, FLIGHTS, options)) == stops(result.plan)


def test_the_national_table(shared):
    table = raw(shared, "china/national-timetable-2019.csv")
    stations = raw(shared, "china/stations-beijing-zhengzhou.csv")
    flights = raw(shared, "flights/sjw-2019-weekly.csv")
    options = {"transfer": "正定机场", "between": "06:30-20:00", "flight-date": "2019-04-10"}
    case = imported(table, flights, options | {"trains": "G*,D*"}, stations=stations)
    assert (len(case.trains), *counts(case)) == (123, 13, 117, 76, 71)
    # The published case lacks the arrival of G6719, which comes from a branch.
    published = set(stops(read_case(shared / "cases/zhengding-2019-published")).values())
    assert [name for name, calls in stops(case).items() if calls not in published] == ["G6719"]
    assert "29 trains" in told(imported(table, flights, options, stations=stations), "warning")


def test_the_high_speed_line_and_a_day_of_ssim(shared):
    options = line("2019-02-13", "Köln Hbf", "Frankfurt Hbf", "Flughafen Fernbf")
    options |= {"airport": "CDG", "flight-date": "2005-07-04"}
    feed, schedule = raw(shared, "gtfs/db-fernverkehr-2019.zip"), raw(shared, "flights/sample.ssim")
    case = imported(feed, schedule, options, via=("Limburg Süd",))
    assert list(case.position)[2:5] == ["Siegburg/Bonn", "Montabaur", "Limburg Süd"]
    assert len(case.stations) == 7
    assert [(f.name, f.time) for f in case.departures] == [("XX976", 1020), ("XX974", 1170)]


def test_the_east_coast_of_the_ring_round_hainan(shared):
    options = {"from": "三亚", "to": "海口东", "transfer": "美兰"}
    case = imported(
        raw(shared, "china/national-timetable-2019.csv"), FLIGHTS, options, via=("万宁",)
    )
    assert " ".join(case.position) == "三亚 亚龙湾 陵水 神州 万宁 博鳌 琼海 文昌 美兰 海口东"


def test_newark_is_found_from_the_feed_alone(shared):
    asked = request(raw(shared, "gtfs/njtransit-rail-2014.zip"), both=True)
    day = usual_day(asked, [date(2014, 4, 16)])
    asked = asked.having({"date": str(day)})
    network = read_timetable(asked, asked.findings())
    asked = asked.having({"transfer": airport_stations(network, "EWR")[0]})
    best = propose_lines(network, asked)[0]
    known = read_case(shared / "cases/njt-ewr-both")
    assert (day, best.transfer) == (date(2014, 4, 16), known.transfer_station)
    assert {station.name for station in best.stations} == set(known.position)
    assert (best.trains, best.feeders) == (len(known.trains), len(known.feeders))


def spare_seconds(data):
    """For each block link and transfer between two trips, by the feed's own rows alone."""

    def seconds(text):
        return sum(
            int(part) * unit for part, unit in zip(text.split(":"), (3600, 60, 1), strict=True)
        )

    visits, blocks, spare = defaultdict(list), defaultdict(list), {}
    for row in sorted(
        feed_table(data, "stop_times.txt"), key=lambda row: int(row["stop_sequence"])
    ):
        times = seconds(row["arrival_time"]), seconds(row["departure_time"])
        visits[row["trip_id"]].append((row["stop_id"], *times))
    for row in feed_table(data, "trips.txt"):
        blocks[row.get("block_id")].append(row["trip_id"])
    for block, trips in blocks.items():
        for one, other in pairwise(sorted(trips if block else [], key=lambda t: visits[t][0][2])):
            spare[one, other] = visits[other][0][2] - visits[one][-1][1]
    for row in feed_table(data, "transfers.txt"):
        one, other = row["from_trip_id"], row["to_trip_id"]
        if one and other:
            (arrives,) = (time for stop, time, _ in visits[one] if stop == row["from_stop_id"])
            (leaves,) = (time for stop, _, time in visits[other] if stop == row["to_stop_id"])
            spare[one, other] = leaves - arrives - int(row["min_transfer_time"] or 0)
    return spare


SEPTA = line("2018-10-17", "Temple University", "Airport Terminal E F", "Airport Terminal B")
LIRR = line("2025-09-17", "Babylon", "Penn Station", "Jamaica")


@pytest.mark.parametrize(
    ("name", "options", "both", "feeders", "links"),
    [("septa-rail-2018", SEPTA, True, 78, 282), ("lirr-2025", LIRR, False, 270, 126)],
)
def test_no_block_or_transfer_breaks(shared, tmp_path, name, options, both, feeders, links):
    feed, flights = (
        Source(raw(shared, f"gtfs/{name}.zip"), name),
        shared / "cases/lirr-jfk/flights.csv",
    )
    case = imported(feed.data, flights.read_bytes(), options, both=both)
    assert len(case.feeders) == feeders
    result = solve(case, Parameters.operable())
    write_result(result, tmp_path / "result")
    subprocess.run([sys.executable, shared / "check_result.py", tmp_path / "result"], check=True)
    old, new = (export_feed(feed, exported) for exported in (result_of(case), result))
    held = {pair for pair, seconds in spare_seconds(old.data).items() if seconds >= 0}
    spare = spare_seconds(new.data)
    assert (len(held), [pair for pair in held if spare[pair] < 0]) == (links, [])
    assert old.data != new.data
    assert not told(new, "warning")


SFO = "San Francisco International Airport"


@pytest.mark.parametrize(
    ("name", "options", "listed"),
    [
        ("bart-2023", line("2023-06-14", "Antioch", "Millbrae", SFO), 2518),
        ("bart-2023", line("2023-06-14", "Richmond", SFO, SFO), 2518),
        ("lirr-2025", LIRR, 121),
        ("njtransit-rail-2014", line("2014-04-16", "148", "105", "37953"), 0),
    ],
)
def test_an_operable_plan_keeps_the_whole_feeds_headways_and_transfers(
    shared, name, options, listed
):
    feed = raw(shared, f"gtfs/{name}.zip")
    flights = (shared / "cases/caltrain-sfo/flights.csv").read_bytes()
    case = imported(feed, flights, options, both=True)
    for priority in ("synchronizations", "passengers"):
        result = solve(case, Parameters.operable(priority=priority))
        assert result.plan != result.today or priority == "passengers"
        new = export_feed(Source(feed, name), result)
        worked, broken = transfers(feed, new.data)
        assert (len(worked), broken, crowded_pairs(feed, new.data)) == (listed, set(), set())
        assert not told(new, "warning")


def test_both_operators_to_oslo_airport_are_counted_and_flytoget_stays(shared):
    ours, theirs = (raw(shared, f"gtfs/{name}-2018.zip") for name in ("nsb", "flytoget"))
    options = line("2018-09-12", "Drammen", "Eidsvoll stasjon", "Oslo Lufthavn")
    asked = request(
        ours, (shared / "cases/trondheim-both/flights.csv").read_bytes(), options, both=True
    )
    case = import_case(replace(asked, other_trains=(Source(theirs, "flytoget"),)))
    assert case.notices[0].message.startswith("229 trips set down")
    assert Counter(train.operator for train in case.feeders) == {None: 120, "flytoget": 109}
    result = solve(case, Parameters.operable(passing_leeway=0))
    moved = [
        old for old, new in zip(result.today.trains, result.plan.trains, strict=True) if old != new
    ]
    assert {train.operator for train in moved} == {None}


def test_trondheim_as_single_track_has_the_known_optimum(shared):
    options = line("2018-09-12", "Støren", "Steinkjer", "Trondheim lufthavn") | {
        "single-track": ("all",)
    }
    known = read_case(shared / "cases/trondheim-both")
    case = replace(
        imported(raw(shared, "gtfs/nsb-2018.zip"), options=options, both=True),
        flights=known.flights,
    )
    # The known case has the two night trains at 29:40, where they serve no flight of the day.
    nightly = [train.name for train in case.trains if train.times[0] == 340 and train.comes_from]
    as_known = result_of(case, dict.fromkeys(nightly, 24 * 60)).plan
    rules = Parameters.operable(keep_covered=False, respect_network=False)
    assert len(nightly) == 2
    assert [s.value for s in solve(as_known, rules).stages[:3]] == pytest.approx([163, 59, 689.4])


def test_every_trip_to_jamaica_is_accounted_for_and_no_invented_pass_frees_one(shared):
    case = imported(raw(shared, "gtfs/lirr-2025.zip"), FLIGHTS, LIRR)
    assert (
        "(331 towards Penn Station, 360 towards Babylon): 270 feeders; 61"
        in case.notices[0].message
    )
    assert case.stations == read_case(shared / "cases/lirr-jfk").stations
    entering = {train.name for train in case.feeders if train.calls[1].station == "Jamaica"}
    entering -= {train.name for train in case.feeders if train.calls[0].stop}
    last_legs = {
        train.name: (here.departure, there.arrival)
        for train in complete(case, Parameters()).trains
        for here, there in pairwise(train.calls)
        if there.station == "Jamaica"
    }
    assert len(entering) > 100
    for (leaves, arrives), other in product(map(last_legs.get, entering), last_legs.values()):
        assert (other[0] - leaves) * (other[1] - arrives) >= 0


def test_the_workbook_of_2016_needs_no_column_named(shared):
    options = {"transfer": "正定机场", "between": "06:30-20:00", "date": "2016-03-10"}
    stations = raw(shared, "china/stations-beijing-zhengzhou.csv")
    workbook = raw(shared, "china/high-speed-timetable-2016.xlsx")
    case = imported(workbook, options=options, stations=stations)
    assert (len(case.trains), len(case.feeders)) == (98, 15)
    known = read_case(shared / "cases/zhengding-2016")
    assert set(stops(case).values()) == set(stops(known).values())


def test_no_proposal_joins_the_way_by_mainz_to_the_high_speed_line(shared):
    feed = raw(shared, "gtfs/db-fernverkehr-2019.zip")
    asked = request(feed, options={"date": "2019-02-13"}, both=True)
    network = read_timetable(asked, asked.findings())
    for transfer in ("Flughafen Fernbf", "Düsseldorf Flughafen"):
        proposals = propose_lines(network, asked.having({"transfer": transfer}))
        ways = [{station.name for station in proposal.stations} for proposal in proposals]
        assert any("Limburg Süd" in way for way in ways), transfer
        assert not any({"Limburg Süd", "Mainz Hbf"} <= way for way in ways), transfer
