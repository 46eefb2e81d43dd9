"""Every table of data that a page offers for download reads back as what it was."""

from dataclasses import replace

import pytest

from ahsync.dashboard.state import edits
from ahsync.domain.case import Flight, Link, ShowUp
from ahsync.domain.naming import NO_NUMBER
from ahsync.domain.parameters import Parameters
from ahsync.exchange.drafts import read_draft_files
from ahsync.exchange.importer import import_case
from ahsync.exchange.read.recognize import kind_of
from ahsync.exchange.request import Request, Source
from ahsync.exchange.write.table import table_bytes
from ahsync.reports import result_tables
from ahsync.reports.table import Table
from ahsync.reports.workbook import workbook_bytes
from ahsync.solving.solve import solve
from ahsync.storage.examples import example_case
from tests.awkward import awkward_case
from tests.dashboard.driving import downloads, tab

TINY = example_case("tiny")
SHEETS = [
    *(edits.TIMETABLE, edits.STATIONS, edits.DEPARTURES),
    *(edits.ARRIVALS, edits.TRAINS, edits.LINKS),
]


def detailed():
    """The tiny example, with something in every column."""
    city, airport, coast = TINY.stations
    first, second, third = TINY.trains
    bounded = replace(first.calls[1], min_dwell=1, max_dwell=9, boarding=False)
    transfers = {"min_transfer": 50, "max_transfer": 130}
    transfers |= {"min_arrival_transfer": 30, "max_arrival_transfer": 90}
    return replace(
        TINY,
        stations=(
            replace(city, weight=2.5, tracks=4, single_track=True, arrival_headway=2),
            replace(airport, tracks_down=1, tracks_up=2, double_track=True, **transfers),
            replace(coast, departure_headway=4),
        ),
        trains=(
            replace(first, calls=(first.calls[0], bounded, first.calls[2]), goes_to="Border"),
            replace(second, window=0, operator="theirs.zip", comes_from="Inland"),
            replace(third, public_number=NO_NUMBER),
        ),
        flights=(*TINY.flights, Flight("IN1", 460, ("Xiamen",), True, weight=80)),
        links=(
            Link("connection", "F1", "Airport", "F3", "Airport", least=5, most=300),
            Link("connection", "F1", "Coast", time=700, least=5),
        ),
    )


def download(sheet, case):
    return Table(sheet.title, sheet.frame(sheet.rows_of(case))).csv()


@pytest.mark.parametrize("sheet", SHEETS, ids=lambda sheet: sheet.file)
@pytest.mark.parametrize("make", [detailed, awkward_case])
def test_a_sheet_and_its_download_give_the_same_case(sheet, make):
    case = make()
    assert sheet.apply(case, sheet.rows_of(case)) == case
    assert sheet.read(case, download(sheet, case), f"my-{sheet.file}") == case


def test_the_downloads_of_a_case_can_be_imported():
    case = detailed()
    sheets = edits.TIMETABLE, edits.DEPARTURES, edits.ARRIVALS, edits.STATIONS
    files = [Source(download(sheet, case), f"my-{sheet.file}") for sheet in sheets]
    assert list(map(kind_of, files)) == ["timetable", "flights", "arrivals", "stations"]
    imported = import_case(Request(*files, options={"transfer": "Airport"}))
    assert (imported.flights, imported.stations) == (case.flights, case.stations)
    assert [t.times for t in imported.trains] == [t.times for t in case.trains]


@pytest.mark.parametrize("form", ["csv", "stations down", "workbook"])
def test_a_new_timetable_reads_back_as_a_draft(form):
    result = solve(detailed(), Parameters(max_extra_stops=1))
    name, data = {
        "csv": ("new.csv", result_tables.timetable(result).csv()),
        "stations down": (
            "new.xlsx",
            table_bytes(result.source, result.plan, "stations-down", excel=True),
        ),
        "workbook": ("workbook.xlsx", workbook_bytes(result)),
    }[form]

    def stops(case):
        return {
            (t.name, c.station, c.arrival, c.departure)
            for t in case.trains
            for c in t.calls
            if c.stop
        }

    assert result.after.moved_trains
    assert stops(read_draft_files({name: data}, result.source)) == stops(result.plan)


def test_the_passengers_tables_read_back(visit):
    counted = replace(example_case("counted"), show_up=(ShowUp(60, 89, 25), ShowUp(90, 150, 75)))
    app = visit("data", counted)
    files = downloads(lambda: tab(app, "contents", "Passengers"))
    bands = next(make() for name, make in files.items() if name.endswith("showing-up.csv"))
    assert edits.with_show_up(TINY, bands, "bands.csv").show_up == counted.show_up
    riders = next(make() for name, make in files.items() if name.endswith("-riders.csv"))
    assert kind_of(Source(riders, "riders.csv")) == "riders"
