"""The Excel workbook of a result: a summary, and a sheet for each table."""

from io import BytesIO
from typing import Any

import xlsxwriter

from ahsync.analysis.result import Result
from ahsync.domain.clock import MINUTES_PER_DAY, clock
from ahsync.reports import result_tables, summary, words
from ahsync.reports.table import Table

_WIDEST = 60


def workbook_bytes(result: Result) -> bytes:
    """Times are time cells, and text is always text, never a formula or a link."""
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        styles = {
            "heading": book.add_format({"bold": True, "bg_color": "#DCEBF8"}),
            "title": book.add_format({"bold": True, "font_size": 15}),
            "time": book.add_format({"num_format": "[hh]:mm"}),
        }
        _write_summary(book.add_worksheet("Summary"), result, styles)
        for table in (
            result_tables.timetable(result),
            result_tables.changes(result),
            result_tables.connections(result, kept=True),
            result_tables.accessibility(result),
            result_tables.unserved(result),
        ):
            sheet = book.add_worksheet(table.title)
            _write_table(sheet, table, 0, styles)
            _fit_columns(sheet, table)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, table.frame.height, table.frame.width - 1)
    return file.getvalue()


def _write_summary(sheet: Any, result: Result, styles: dict[str, Any]) -> None:
    case = result.today
    lines = [
        case.name,
        *([words.SYNTHETIC] if case.synthetic else []),
        summary.about(case),
        *(summary.outcome(result, direction) for direction in words.directions_of(case)),
        summary.certainty(result),
        *(f"{notice.kind.capitalize()}: {notice.message}" for notice in case.notices),
    ]
    for row, line in enumerate(lines):
        sheet.write_string(row, 0, line)
    sheet.set_row(0, 24, styles["title"])
    top = len(lines) + 1
    for table in (
        result_tables.figures(result),
        result_tables.stages(result),
        result_tables.parameters(result.parameters),
    ):
        _write_table(sheet, table, top, styles)
        top += table.frame.height + 2
    sheet.set_column(0, 0, 42)
    sheet.set_column(1, 5, 16)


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
