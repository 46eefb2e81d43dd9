"""Rows and columns of a wide timetable that pass for stations and trains, but differ from the rest.

No list of labels is complete, so a row is judged beside the others. As a real station may differ
too, it is kept, and a warning says what is odd.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ahsync.domain.clock import MINUTES_PER_DAY
from ahsync.exchange.network import Trip
from ahsync.exchange.read.table.wide_cells import DURATION, fact_of
from ahsync.exchange.read.table.wide_layout import Layout, Strip
from ahsync.tables import cells
from ahsync.tables.findings import Findings, quoted, some
from ahsync.tables.halves import is_half
from ahsync.tables.headers import header_key
from ahsync.tables.times import Time
from ahsync.tables.words import A_BUS

_STYLE = re.compile(r"\D*(?:(\d+[:： a-z]\d\d)|(\d+[.,]\d\d)|(\d{3})|(\d))")
_DELETE = "If it is none, delete it."
_CLOCK = re.compile(r"\d\d?:\d\d")
_NO_PLACE = re.compile(
    r"^(ferry|boat|tram|flight|plane|check|notes?|remarks?|first|last|next)\b|[:?]$|备注|航班"
    rf"|\b(shuttle|to|from|for|nach|vers)\b|^[^a-z]*({A_BUS})|\bconnect|换乘|接驳"
)
# From a station to the next, no train takes more than this many times the quickest, plus minutes.
_SLOWER, _MINUTES = 2, 10


def warn_of_odd_strips(layout: Layout, file: str, findings: Findings) -> None:
    def written(rows: list[Strip], train: list[Strip]) -> list[Time]:
        return [time for r in rows for c in train for time in layout.times(r, c) if time.text]

    texts = [[written(rows, train) for train in layout.trains] for rows in layout.stations]
    usual = Counter(style for row in texts for style in _styles(row)).most_common(1)
    style = usual[0][0] if usual else 0
    for place, rows in enumerate(layout.stations):
        if signs := list(_signs(layout, place, texts, style)):
            message = f"In {file}, {quoted(rows[0].name)} was taken for a station, though"
            findings.warn(f"{message} {signs[0]}.", _DELETE)
    for train, column in zip(layout.trains, zip(*texts, strict=True), strict=True):
        column_styles, name = _styles(column), layout.texts[0][train[0].place]
        counts_from_0 = next((_time(c) for c in column if _time(c) is not None), None) == 0
        if (column_styles and style not in column_styles) or (
            counts_from_0 and not any(map(str.isdigit, name))
        ):
            message = f"In {file}, {quoted(name) if name else 'a column with no name'} was taken"
            findings.warn(f"{message} for a train, though its figures differ.", _DELETE)


def warn_of_labels(layout: Layout, file: str, findings: Findings) -> None:
    """A train or a station may be named like a label, as No or PM. Its times of day show that."""
    for kind, edges in (("train", zip(*layout.texts, strict=True)), ("station", layout.texts)):
        timed = [edge[0] for edge in edges if any(map(_CLOCK.fullmatch, edge[1:]))]
        if all(map(is_half, filter(None, timed))):  # a row of AM and PM, over trains with no name
            continue
        for name in timed:
            if is_half(name) or (fact_of(name) and not DURATION.fullmatch(header_key(name))):
                message = f"In {file}, {quoted(name)} has times, but was read as a label."
                findings.note("warning", f"{message} If it is a {kind}, give it another name.")


def _styles(entries: Sequence[list[Time]]) -> list[int]:
    """How each time is written: with a colon, with a point, in hundreds or as a small number."""
    timed = (
        t.text
        for cell_times in entries
        for t in cell_times
        if t.seconds is not None and not t.passes
    )
    return [found.lastindex or 0 for found in map(_STYLE.match, timed) if found]


def _time(entries: list[Time], last: bool = False) -> int | None:
    times = (time.minute for time in (reversed(entries) if last else entries))
    return next((time for time in times if time is not None), None)


def _signs(layout: Layout, place: int, texts: list[list[list[Time]]], style: int) -> Iterator[str]:
    stations, station_entries = layout.stations, texts[place]
    if layout.km_column is not None:
        lacking = [rows for rows in stations if not layout.km(rows)]
        if stations[place] not in lacking:
            return
        if len(lacking) == 1 < len(stations) - 1:
            yield "it alone has no km"
    if _styles(station_entries) and style not in _styles(station_entries):
        yield "its figures are not written as the other times are"
    if _NO_PLACE.search(cells.fold(stations[place][0].name)):
        yield "its label does not read like a place"
    if not any(station_entries):
        yield "no train has an entry there"
    # Elsewhere the stations on both sides bear a row's times out.
    if place in (0, len(stations) - 1) and len(stations) > 2:
        above = place - bool(place)
        if [k for k, pair in enumerate(pairwise(stations)) if _is_gap(layout, *pair)] == [above]:
            yield "a gap sets it apart"
        ends = zip(texts[above], texts[above + 1], strict=True)
        legs = [_apart(_time(one, last=True), _time(other)) for one, other in ends]
        if (runs := [n for n in legs if n]) and max(runs) > _SLOWER * min(runs) + _MINUTES:
            yield f"its times are {min(runs)} to {max(runs)} minutes from those beside them"


def _is_gap(layout: Layout, above: list[Strip], below: list[Strip]) -> bool:
    """Whether the file has a blank row between two stations."""
    upper, lower = above[-1].place, below[0].place
    return layout.number(lower) - layout.number(upper) > lower - upper


def _apart(one: int | None, other: int | None) -> int | None:
    """The minutes between two times, in either direction and on either clock."""
    if one is None or other is None:
        return None
    half = MINUTES_PER_DAY // 2
    return min((one - other) % half, (other - one) % half)


def warn_of_branches(
    line: Sequence[str], trips: Sequence[Trip], file: str, findings: Findings
) -> None:
    """Print lists a branch among the stations of the main line, whose trains have blanks there."""
    position = {station: place for place, station in enumerate(line)}
    ways = {tuple(sorted(position[stop] for stop in trip.stops)) for trip in trips}
    passed = {place for way in ways for place in range(way[0] + 1, way[-1])}
    between = {place for way in ways for place in way[1:-1]}
    tops, bottoms = ({way[end] for way in ways} for end in (0, -1))
    if names := [line[place] for place in sorted((tops ^ bottoms) & passed - between)]:
        findings.warn(
            f"No train of {file} calls on both sides of {some(names)}, so it may lie on a branch.",
            "Give {stations} without the branch, or else mark the trains that pass there with |.",
        )
