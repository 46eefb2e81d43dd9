"""Rows of a flight list that are no passenger flights, by their types or their remarks."""

import re

from ahsync.exchange.read.flights.ssim import BY_SURFACE, VEHICLES, WITHOUT_PASSENGERS
from ahsync.tables.cells import fold
from ahsync.tables.findings import count, some
from ahsync.tables.grid import cell
from ahsync.tables.headers import header_key
from ahsync.tables.input_table import InputTable
from ahsync.tables.rows import Row
from ahsync.tables.words import A_NOTE, service_of

_HEADER = re.compile(
    r"(service|svc|flight|flt|traffic|transport|operation|aircraft|ac|equipment|vehicle)?"
    r"(type|kind|category|mode|nature)(code|of\w+)?|service(class)?|aircraft|equipment"
    r"|(航班|服务|任务)?(类型|性质)|机型"
)
_DETAIL = re.compile(
    r"^(all|air|scheduled|charter)[ -]| ?[/&] ?mail| \(\w\)$"
    r"|[ -](only|flight|service|charter|leg)\b"
)
_NO_FLIGHT = {"mail", "ferry", "training", "technical", "coach", "train", "rail", "boat", "surface"}
_NO_FLIGHT |= {"truck", "火车", *map(fold, VEHICLES)}


def passenger_flights(table: InputTable, rows: list[Row]) -> list[Row]:
    """All rows are kept if none would be left. A column that tells is entered in the table."""
    reasons: dict[int, str] = {}
    for place, header in enumerate(table.header):
        key = header_key(header)
        is_typed, is_noted = _HEADER.fullmatch(key), re.fullmatch(f"{A_NOTE}|paxcargo", key)
        if place in table.places.values() or not (is_typed or is_noted):
            continue
        texts = {cell(row.texts, place) for row in rows}
        # In a remark, a bus may take passengers to their aircraft, and Cargo 1200 is a load.
        empty = {t for t in texts if service_of(t) == "no passengers" and not re.search(r"\d", t)}
        if others := _other_types(texts) if is_typed else empty:
            reasons |= {r.number: text for r in rows if (text := cell(r.texts, place)) in others}
            table.places.setdefault("service type", place)
    if not reasons:
        return rows
    named = some([f"{r['flight']} ({reasons[r.number]})" for r in rows if r.number in reasons])
    if len(reasons) == len(rows):
        message = f"No row of {table.grid.place} is a passenger flight, and all were kept"
        table.findings.note("warning", f"{message}: {named}.")
        return rows
    message = f"{count(len(reasons), 'row')} of {table.grid.place} with no passenger flight"
    table.findings.note("left out", f"{message}: {named}.")
    table.account.mark("with no passenger flight", reasons)
    return [row for row in rows if row.number not in reasons]


def _other_types(texts: set[str]) -> set[str]:
    """Letters are SSIM's only beside its J: elsewhere P is passengers, and D is domestic."""
    letters = set(WITHOUT_PASSENGERS + BY_SURFACE) if "J" in texts else set()
    gists = {text: _DETAIL.sub("", fold(text)) for text in texts}
    return {
        t for t, gist in gists.items() if t in letters or gist in _NO_FLIGHT or service_of(gist)
    }
