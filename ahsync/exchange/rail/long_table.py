"""A timetable with a row for each train and station."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

from ahsync.domain.case import Call
from ahsync.exchange.dates import date_reader, day_of_time
from ahsync.exchange.rail.network import Network, Times
from ahsync.exchange.request import Request, date_error
from ahsync.storage.case import timetable
from ahsync.tables import cells, headers
from ahsync.tables.findings import Findings, count
from ahsync.tables.grid import Grid
from ahsync.tables.table import Row, find_table

COLUMNS = headers.Columns(
    timetable.COLUMNS.needed,
    (*timetable.COLUMNS.optional, "km", "date"),
    {
        **timetable.COLUMNS.aliases,
        "arrival": f"{headers.ARRIVAL} > time 时间",
        "departure": f"{headers.DEPARTURE} > time 时间",
        "km": headers.KM,
        "date": "service_date 日期 开行日期",
    },
)


@dataclass(frozen=True)
class TableTrip:
    name: str
    stops: tuple[str, ...]
    rows: Sequence[Row]

    @property
    def labels(self) -> tuple[str, ...]:
        return (self.name,)

    def times(self) -> Times:
        return [(minutes(row["arrival"]), minutes(row["departure"])) for row in self.rows]

    def calls(self, picks: Sequence[int], findings: Findings) -> tuple[Call, ...]:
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


def minutes(text: str) -> int | None:
    """A cell's time, if it holds one."""
    try:
        return cells.seconds(text) // 60 if text else None
    except cells.CellError:
        return None


def read_long(grid: Grid, request: Request, findings: Findings) -> Network:
    table = find_table([grid], COLUMNS, findings, request.hints())
    rows = list(table)
    if any(map(_date_text, rows)):
        rows = _of_the_day(rows, request, findings)
    spellings: dict[str, str] = {}
    stations: dict[str, str] = {}
    for row in rows:
        if not row["station"] or row["station"] not in stations:
            name = row.name("station")
            stations[row["station"]] = spellings.setdefault(cells.fold(name), name)
    trips = [
        TableTrip(name, tuple(stations[row["station"]] for row in run), run)
        for name, own in timetable.rows_by_train(table, rows).items()
        for run in _runs(own)
    ]
    table.note_unused_columns()
    return Network(grid.place, trips)


def _runs(rows: list[Row]) -> Iterator[list[Row]]:
    """A name may serve several runs: a new one starts, with no arrival, at an earlier station."""
    start, visited = 0, set[str]()
    for place, row in enumerate(rows):
        again = row["station"] in visited and row["station"] != rows[place - 1]["station"]
        if again and cells.is_nothing(row["arrival"]) and minutes(row["departure"]) is not None:
            yield rows[start:place]
            start, visited = place, set()
        visited.add(row["station"])
    yield rows[start:]


def _date_text(row: Row) -> str:
    return row["date"] or cells.date_before(row["departure"]) or cells.date_before(row["arrival"])


def _of_the_day(rows: list[Row], request: Request, findings: Findings) -> list[Row]:
    """A train's rows go with its first row's date, so that a run over midnight stays whole."""
    file = rows[0].table.grid.place
    parse = date_reader(map(_date_text, rows), request, file)
    by_day: dict[date, list[Row]] = {}
    train, visited, day = "", set[str](), None
    for row in rows:
        if row["train"] not in ("", train) or row["station"] in visited:
            written = row.read("date", parse) or day_of_time(row, "departure", parse)
            day = written or day_of_time(row, "arrival", parse) or day
            train, visited = row["train"] or train, set()
        visited.add(row["station"])
        if day:
            by_day.setdefault(day, []).append(row)
        elif not row.faulty:
            row.problem("The date is missing.", "Fill it in.")
    findings.raise_problems()
    wanted = request.date("date")
    if len(by_day) == 1 and wanted not in by_day:
        wanted = min(by_day)
        findings.note("kept", f"The trains are those of {wanted}, the only date of {file}.")
    if wanted is None or wanted not in by_day:
        message = f"No train runs on {wanted}." if wanted else "It has trains of several dates."
        raise date_error(message, by_day, "date", file)
    if others := len(rows) - len(by_day[wanted]):
        findings.note(
            "left out", f"{count(others, 'row')} of {file} for dates other than {wanted}."
        )
    return by_day[wanted]
