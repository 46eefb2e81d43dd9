"""The Excel workbook of a result or a draft: a summary, and a sheet for each table."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

import xlsxwriter

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.domain.clock import MINUTES_PER_DAY, clock
from ahsync.reports import (
    case_tables,
    plans,
    railway_tables,
    result_tables,
    summary,
    verdict,
    words,
)
from ahsync.reports.table import Table

_WIDEST = 60
_LINE_CHARACTERS = 120


def workbook_bytes(result: Recount) -> bytes:
    """Times are time cells, and text is always text, never a formula or a link."""
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        styles = {
            "heading": book.add_format({"bold": True, "bg_color": "#DCEBF8"}),
            "title": book.add_format({"bold": True, "font_size": 15}),
            "verdict": book.add_format({"bold": True, "text_wrap": True, "valign": "top"}),
            "sentence": book.add_format({"text_wrap": True, "valign": "top"}),
            "time": book.add_format({"num_format": "[hh]:mm"}),
        }
        _write_summary(book.add_worksheet("Summary"), result, styles)
        for table in _sheets(result):
            sheet = book.add_worksheet(table.title)
            _write_table(sheet, table, 0, styles)
            _fit_columns(sheet, table)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, table.frame.height, table.frame.width - 1)
    return file.getvalue()


def _sheets(result: Recount) -> Iterator[Table]:
    yield railway_tables.moves(result, with_names=True)
    optional = [railway_tables.faults(result), railway_tables.extra_stops(result)]
    optional.append(railway_tables.train_changes(result))
    if isinstance(result, Comparison):
        optional.append(result_tables.flight_changes(result))
    yield from (table for table in optional if table.frame.height)
    yield result_tables.timetable(result)
    yield result_tables.changes(result)
    yield result_tables.connections(result, kept=True)
    yield result_tables.accessibility(result)
    yield result_tables.unserved(result)
    if (misses := result_tables.near_misses(result)).frame.height:
        yield misses
    for what in ("station", "hour", "train"):
        yield result_tables.hours_by(result, what)
    yield result_tables.hours_by_assumption(result)
    for by in ("station", "hour"):
        yield case_tables.travellers_today(result.today, result.parameters, by)


def _write_summary(sheet: Any, result: Recount, styles: dict[str, Any]) -> None:
    sheet.set_column(0, 0, 42)
    sheet.set_column(1, 10, 16)
    sheet.write_string(0, 0, result.plan.name, styles["title"])
    top = _write_lines(sheet, _verdict(result), 1, styles)
    _write_table(sheet, glance := verdict.glance({plans.title_of(result): result}), top + 1, styles)
    top = _write_lines(sheet, list(_details(result)), top + glance.frame.height + 3, styles)
    for table in (
        result_tables.hours(result),
        railway_tables.costs(result),
        result_tables.figures(result),
        *([result_tables.by_heading(result)] if len(result.plan.headings) > 1 else []),
        *([result_tables.stages(result)] if isinstance(result, Result) and result.stages else []),
        result_tables.parameters(result.parameters),
    ):
        _write_table(sheet, table, top + 1, styles)
        top += table.frame.height + 2
    notes = [f"{term}: {meaning}" for term, meaning in words.TERMS.items()]
    if result.near_misses["move"].count():
        notes.append(f"Flights that just miss: {words.NEAR_MISS_CAVEAT}")
    notes += [f"{notice.kind.capitalize()}: {notice.message}" for notice in summary.notices(result)]
    _write_lines(sheet, [(note, "sentence") for note in notes], top + 1, styles)


def _verdict(result: Recount) -> list[tuple[str, str]]:
    """Each line, with the name of its style."""
    case = result.plan
    described = result.today if isinstance(result, Result) else case
    about = [*([words.SYNTHETIC] if case.synthetic else []), summary.about(described)]
    return [
        *((line, "sentence") for line in about),
        (verdict.headline(result), "verdict"),
        *((line, "sentence") for line in verdict.caveats(result)),
    ]


def _details(result: Recount) -> Iterator[tuple[str, str]]:
    for title, lines in verdict.details(result).items():
        yield title, "verdict"
        yield from ((line, "sentence") for line in lines)


def _write_lines(sheet: Any, lines: list[tuple[str, str]], top: int, styles: dict[str, Any]) -> int:
    """Each across the tables' width. Excel does not fit the height of merged cells by itself."""
    for row, (line, style) in enumerate(lines, top):
        sheet.merge_range(row, 0, row, 5, "", styles[style])
        sheet.write_string(row, 0, line, styles[style])
        sheet.set_row(row, 15 * (1 + len(line) // _LINE_CHARACTERS))
    return top + len(lines)


def _write_table(sheet: Any, table: Table, top: int, styles: dict[str, Any]) -> None:
    for place, column in enumerate(table.frame):
        sheet.write_string(top, place, column.name, styles["heading"])
        is_time = column.name in table.times
        for row, value in enumerate(column, top + 1):
            if isinstance(value, str):
                sheet.write_string(row, place, value)
            elif value is None:
                continue
            elif not is_time:
                sheet.write_number(row, place, value)
            elif value < 0:  # Excel cannot show a negative time
                sheet.write_string(row, place, clock(value))
            else:
                sheet.write_number(row, place, value / MINUTES_PER_DAY, styles["time"])


def _fit_columns(sheet: Any, table: Table) -> None:
    for place, column in enumerate(table.shown):
        # Counted in bytes, since a Chinese character is wider than a letter.
        longest = max(len(str(value).encode()) for value in [column.name, *column.drop_nulls()])
        sheet.set_column(place, place, min(longest + 4, _WIDEST))
