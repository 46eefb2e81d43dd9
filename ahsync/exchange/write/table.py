"""The new timetable as a long or a wide table, which can be imported again."""

import io

from xlsxwriter import Workbook

from ahsync.domain.case import Call, Case, Station
from ahsync.domain.clock import clock
from ahsync.exchange.read.table.own_layout import CORNER, HEADING
from ahsync.exchange.write.timetables import is_estimated_pass
from ahsync.tables.csv_out import csv_bytes


def table_bytes(source: Case, plan: Case, layout: str, excel: bool) -> bytes:
    """`source` is the case as it was given, and `plan` its new timetable."""
    rows = _long(source, plan) if layout == "long" else _wide(source, plan)
    if layout == "stations-across":
        rows = [list(column) for column in zip(*rows, strict=True)]
    return _workbook(rows) if excel else csv_bytes(rows[0], rows[1:], for_programs=True)


def _published(source: Case, plan: Case) -> dict[str, dict[str, Call]]:
    """The new calls, extra stops included, without the passing times that we estimated."""
    given = {
        (train.name, call.station)
        for train in source.trains
        for call in train.calls
        if (call.arrival, call.departure) != (None, None)
    }
    todays = {train.name for train in source.trains}

    def is_published(train: str, call: Call) -> bool:
        if train not in todays:
            return not is_estimated_pass(call)
        return call.stop or (train, call.station) in given

    return {
        train.name: {call.station: call for call in train.calls if is_published(train.name, call)}
        for train in plan.trains
    }


def _long(source: Case, plan: Case) -> list[list[str]]:
    """`line_order` and `km` list the line. So every station needs a row, if only with no time."""
    published = _published(source, plan)
    unlisted = set(plan.position) - {station for calls in published.values() for station in calls}
    calls = []
    for train in plan.trains:
        for call in train.calls:
            if call.station in published[train.name]:
                calls.append((train.name, call))
            elif call.station in unlisted:
                calls.append((train.name, Call(call.station, None, None, stop=False)))
                unlisted.remove(call.station)
    calls += [
        ("", Call(name, None, None, stop=False)) for name in plan.position if name in unlisted
    ]
    rules = [r for r in ("boarding", "alighting") if not all(getattr(c, r) for _, c in calls)]
    return [["train", "station", "arrival", "departure", "stop", *rules, "line_order", "km"]] + [
        [train, call.station, _time(call.arrival), _time(call.departure)]
        + [str(int(getattr(call, switch))) for switch in ("stop", *rules)]
        + [str(plan.position[call.station] + 1), _km(plan.station(call.station))]
        for train, call in calls
    ]


def _wide(source: Case, plan: Case) -> list[list[str]]:
    """Trains that run up are read from the bottom, and a row `heading` says which they are."""
    published, position = _published(source, plan), plan.position

    def cell(calls: dict[str, Call], station: str, side: str) -> str:
        if call := calls.get(station):
            time = _time(call.arrival if side == "arr" else call.departure)
            return time if call.stop or not time else f"({time})"
        top, bottom = sorted(position[next(end)] for end in (iter(calls), reversed(calls)))
        return "|" if top < position[station] < bottom else ""

    rows = [
        [s.name, _km(s), side] + [cell(calls, s.name, side) for calls in published.values()]
        for s in plan.stations
        for side in ("arr", "dep")
    ]
    header = [*CORNER, *published]
    if "up" not in plan.headings:
        return [header, *rows[1:-1]]
    return [header, [*HEADING, *map(plan.heading_of, plan.trains)], *rows]


def _km(station: Station) -> str:
    return "" if station.km is None else f"{station.km:.15g}"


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
