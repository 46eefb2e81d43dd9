"""The new timetable as a long or a wide table, which can be imported again."""

import io

from xlsxwriter import Workbook

from ahsync.domain.case import Call, Case
from ahsync.domain.clock import clock
from ahsync.tables.csv_out import csv_bytes


def table_bytes(source: Case, plan: Case, layout: str, excel: bool) -> bytes:
    """`source` is the case as it was given, and `plan` its new timetable."""
    rows = _long(source, plan) if layout == "long" else _wide(source, plan)
    if layout == "stations-across":
        rows = [list(column) for column in zip(*rows, strict=True)]
    return _workbook(rows) if excel else csv_bytes(rows[0], rows[1:], for_programs=True)


def _published(source: Case, plan: Case) -> dict[str, dict[str, Call]]:
    """The new calls, without the passing times that we estimated."""
    given = {
        (train.name, call.station)
        for train in source.trains
        for call in train.calls
        if call.stop or ((call.arrival, call.departure) != (None, None))
    }
    return {
        train.name: {c.station: c for c in train.calls if (train.name, c.station) in given}
        for train in plan.trains
    }


def _long(source: Case, plan: Case) -> list[list[str]]:
    calls = [(t, call) for t, own in _published(source, plan).items() for call in own.values()]
    rules = [r for r in ("boarding", "alighting") if not all(getattr(c, r) for _, c in calls)]
    return [["train", "station", "arrival", "departure", "stop", *rules]] + [
        [train, call.station, _time(call.arrival), _time(call.departure)]
        + [str(int(getattr(call, switch))) for switch in ("stop", *rules)]
        for train, call in calls
    ]


def _wide(source: Case, plan: Case) -> list[list[str]]:
    published, position = _published(source, plan), plan.position

    def cell(calls: dict[str, Call], station: str, side: str) -> str:
        if call := calls.get(station):
            time = _time(call.arrival if side == "arr" else call.departure)
            return time if call.stop or not time else f"({time})"
        passes = position[next(iter(calls))] < position[station] < position[next(reversed(calls))]
        return "|" if passes else ""

    rows = [
        [s.name, "" if s.km is None else f"{s.km:.15g}", side]
        + [cell(calls, s.name, side) for calls in published.values()]
        for s in plan.stations
        for side in ("arr", "dep")
    ]
    return [["station", "km", "", *published], *rows[1:-1]]


def _time(minute: int | None) -> str:
    return "" if minute is None else clock(minute)


def _workbook(rows: list[list[str]]) -> bytes:
    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Timetable")
        styles = [book.add_format({"num_format": "@", "bold": bold}) for bold in (True, False)]
        for place, row in enumerate(rows):
            for column, text in enumerate(row):
                if text:
                    sheet.write_string(place, column, text, styles[place > 0])
        sheet.freeze_panes(1, 1)
        sheet.autofit()
    return buffer.getvalue()
