"""A train of a table, long or wide, as a row for each of its stations."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ahsync.domain.case import Call
from ahsync.domain.errors import Problem
from ahsync.exchange.rail.network import Times
from ahsync.storage.case import timetable
from ahsync.tables import cells, printed
from ahsync.tables.findings import Findings
from ahsync.tables.rows import Row

SIDES = ("arrival", "departure")


@dataclass(frozen=True)
class TableTrip:
    """Its `faults`, like those of its times, are told only if it turns out to be on the line."""

    name: str
    stops: tuple[str, ...]
    rows: Sequence[Row]
    faults: tuple[Problem, ...] = ()

    @property
    def labels(self) -> tuple[str, ...]:
        return (self.name,)

    def times(self) -> Times:
        return [
            (printed.minutes(row["arrival"]), printed.minutes(row["departure"]))
            for row in self.rows
        ]

    def calls(self, picks: Sequence[int], findings: Findings) -> tuple[Call, ...]:
        if self.faults:
            findings.report(self.faults)
            return ()
        table = replace(self.rows[0].table, findings=findings)
        rows = [Row(table, self.rows[k].number, self.rows[k].texts) for k in picks]
        stations = [self.stops[k] for k in picks]
        # A train that passes the line's end with no time is known only up to its last time.
        for end in (0, -1):
            while rows and timetable.is_untimed_pass(rows[end]):
                del rows[end], stations[end]
        if len(rows) < 2:
            findings.note("left out", f"{self.name} has fewer than two times on the line.")
            return ()
        calls = timetable.read_calls(self.name, rows, stations)
        if timetable.ends_next_day(rows, calls):
            message = (
                f"In {table.grid.place}, a time that falls back at midnight is the next day's."
            )
            findings.note("assumed", message)
        return () if any(row.faulty for row in rows) else calls

    def km(self, stop: int) -> float | None:
        row = self.rows[stop]
        try:
            return cells.number(row["km"], row.table.grid.decimal_comma)
        except cells.CellError:
            return None


def with_one_clock(runs: list[list[Row]]) -> list[list[Row]]:
    """Where only some times of a run say AM or PM, the others follow them.

    In a table that has times such as 17:05, a lone a or p among bare times is a footnote.
    """
    texts = {row[side] for run in runs for row in run for side in SIDES}
    if not (halved := set(filter(printed.has_half, texts))):
        return runs
    bare = {text: time for text in texts - halved if (time := printed.minutes(text)) is not None}
    has_evening = max(bare.values(), default=0) >= 13 * 60

    def settled(run: list[Row]) -> list[Row]:
        own = [row[side] for row in run for side in SIDES]
        if has_evening and any(text in bare for text in own):
            own = [re.sub(r"(?i)(?<=\d) ?([ap])$", r"(\1)", text) for text in own]
        own = printed.spread_halves(own)
        return [
            row.changed({"arrival": arrival, "departure": departure})
            for row, arrival, departure in zip(run, own[::2], own[1::2], strict=True)
        ]

    return list(map(settled, runs))
