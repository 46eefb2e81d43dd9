"""The table in a file of counts: where it is, and which shape of counts its columns hold."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Literal

from ahsync.domain.errors import InputError
from ahsync.exchange.request import Source
from ahsync.tables import cells, headers, limits, words
from ahsync.tables.archive import Archive, is_zip
from ahsync.tables.findings import Findings
from ahsync.tables.grid import Grid, Numbered, read_grids
from ahsync.tables.headers import Columns, joined
from ahsync.tables.input_table import InputTable
from ahsync.tables.table import Hints, choose_sheet, find_header, find_table

Shape = Literal["by train", "trips", "entries"]

STANDARD_TABLES = ("board_alight", "stop_visits")  # of GTFS-ride and of TIDES
_PEOPLE = "riders passengers ridership count people pax 人数 客流 客流量"
_BOARDINGS = "boardings boarding boarding_1 on ons 上车 上车人数"
_ALIASES = {
    "train": f"{headers.TRAIN} trip_id_scheduled > trip_id_performed",
    "station": f"{headers.STATION} stop",
    "boardings": _BOARDINGS,
    "alightings": "alighting alighting_1 off offs 下车 下车人数",
    "boarding_2": "",
    "alighting_2": "",
    "load": "departure_load load_count onboard 载客量",
    "sequence": "stop_sequence trip_stop_sequence",
    "date": f"service_date {words.DATE} > day",
    "hour": f"hour_of_day 小时 时段 > {words.TIME}",
    "origin": f"{joined('origin from entry', '_ station stop_id')} 起点 进站车站",
    "destination": f"{joined('destination dest to exit', '_ station stop_id')} 终点 出站车站",
    "trips": f"trip_count journeys > {_PEOPLE}",
    "entries": f"entry 进站 进站量 进站人数 > {_BOARDINGS} > {_PEOPLE}",
}
_OF_A_STOP = ("alightings", "boarding_2", "alighting_2", "load_type", "record_use", "sequence")
_BOARDED = Columns(("train", "station", "boardings"), ("load", *_OF_A_STOP, "date"), _ALIASES)
_LOADED = Columns(("train", "station", "load"), (*_OF_A_STOP, "date"), _ALIASES)
_TRIPS = Columns(("hour", "origin", "destination", "trips"), ("date",), _ALIASES)
_ENTRIES = Columns(("hour", "station", "entries"), ("date",), _ALIASES)
_LAYOUTS = (_BOARDED, _LOADED, _TRIPS, _ENTRIES)
_UNHEADED = ["date", "hour", "origin", "destination", "trips"]
_HOURS = range(48)


def counts_table(source: Source, hints: Hints, findings: Findings) -> InputTable:
    """Raises a ChoiceError if it is unclear which column holds a field."""
    member = standard_table(source, STANDARD_TABLES) or source
    grids = [_headed(grid, findings) for grid in read_grids(*member, findings, streamed=True)]

    def fit(grid: Grid) -> float:
        return find_header(grid, _layout(grid, hints), hints).share

    grid = choose_sheet(grids, fit, findings, hints)
    return find_table([grid], _layout(grid, hints), findings, hints)


def shape_of(table: InputTable) -> Shape:
    return "by train" if "train" in table else "trips" if "origin" in table else "entries"


def holds_counts(grid: Grid) -> bool:
    """Whether a table has all the columns of some shape of counts."""
    grid = _headed(grid, Findings())
    return any(find_header(grid, layout).share == 1 for layout in _LAYOUTS)


def has_standard_counts(source: Source) -> bool:
    """Whether a file is a zip with the counts of GTFS-ride or TIDES in it."""
    with suppress(InputError):
        members = Archive(*source, limits.FEED_UNPACKED_BYTES).tables()
        return any(PurePosixPath(member.lower()).stem in STANDARD_TABLES for member in members)
    return False


def standard_table(source: Source, stems: Collection[str]) -> Source | None:
    """The table of one of these names, if the file is a zip that has it."""
    if not is_zip(source.data):
        return None
    archive = Archive(*source, limits.FEED_UNPACKED_BYTES)
    for member in archive.tables():
        if PurePosixPath(member.lower()).stem in stems:
            name = f"{source.name}, {member}"
            size = archive.members[member].file_size
            limits.refuse_above(limits.FILE_BYTES, size, "bytes", name)
            return Source(archive.read(member), name)
    return None


def _layout(grid: Grid, hints: Hints) -> Columns:
    """The layout that has the fields which the user names, and whose header fits best."""

    def fit(layout: Columns) -> tuple[int, float]:
        return len(hints.columns.keys() & layout.fields), find_header(grid, layout, hints).share

    return max(_LAYOUTS, key=fit)


def _headed(grid: Grid, findings: Findings) -> Grid:
    """Hourly trips are published without a header too. Such a file gets one, above its rows."""
    wide = [line for line in grid.top if len(set(line[1]) - {""}) > 2]  # and so no title
    if not (wide and _starts_with_a_date(wide[0][1]) and any(map(_is_an_hours_trips, wide))):
        return grid
    message = f"{grid.place} has no header. Its columns were read as {', '.join(_UNHEADED)}."
    findings.note("assumed", message)
    first = next(number for number, texts in grid.top if _starts_with_a_date(texts))

    def lines() -> Iterator[Numbered]:
        yield first - 1, _UNHEADED
        yield from (line for line in grid.lines() if line[0] >= first)

    return replace(grid, lines=lines)


def _starts_with_a_date(texts: list[str]) -> bool:
    """A spreadsheet may have left its number for the date."""
    return bool(cells.DATE.match(cells.fold(texts[0])) or re.fullmatch(r"\d{5}", texts[0]))


def _is_an_hours_trips(line: Numbered) -> bool:
    texts = line[1]
    has_its_width = len(texts) >= len(_UNHEADED) and not any(texts[len(_UNHEADED) :])
    return has_its_width and cells.attempt(cells.number, texts[1]) in _HOURS
