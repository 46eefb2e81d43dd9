"""The publishers' own files, against counts that were made independently."""

from ahsync.analysis.figures import count_figures
from ahsync.domain.parameters import Parameters
from ahsync.exchange.gtfs.export import export_feed
from ahsync.exchange.request import Source
from ahsync.storage.case.folder import read_case
from tests.exchange.samples import FLIGHTS, imported, result_of, stops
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
    assert [name for name, own in stops(case).items() if own not in published] == ["G6719"]
    assert "29 trains" in told(imported(table, flights, options, stations=stations), "warning")


def test_the_high_speed_line_and_a_day_of_ssim(shared):
    options = line("2019-02-13", "Köln Hbf", "Frankfurt Hbf", "Flughafen Fernbf")
    options |= {"airport": "CDG", "flight-date": "2005-07-04"}
    feed, schedule = raw(shared, "gtfs/db-fernverkehr-2019.zip"), raw(shared, "flights/sample.ssim")
    case = imported(feed, schedule, options, via=("Limburg Süd",))
    assert list(case.position)[2:5] == ["Siegburg/Bonn", "Montabaur", "Limburg Süd"]
    assert len(case.stations) == 7
    assert [(f.name, f.time) for f in case.departures] == [("XX976", 1020), ("XX974", 1170)]
