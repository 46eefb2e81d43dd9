"""A train at each of its stops, as any timetable gives it, and the calls that this makes."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from itertools import pairwise, repeat
from operator import attrgetter
from typing import NamedTuple

from ahsync.domain.case import Call
from ahsync.domain.clock import MINUTES_PER_DAY, clock
from ahsync.domain.errors import Notice, Problem
from ahsync.tables import cells, halves, limits
from ahsync.tables.findings import Findings, quoted
from ahsync.tables.midnight import Unwound, minute, unwound
from ahsync.tables.rows import Row, column
from ahsync.tables.times import SIDES, Time, parse_time

CALL_FIELDS = tuple(field.name for field in fields(Call))
TERMS = (*CALL_FIELDS[3:], "pickup_type", "drop_off_type")
PLAIN_STOP = Call("", None, None)
_terms_of = attrgetter(*CALL_FIELDS[3:])
_LONGEST_BOUND = 60 * limits.HOURS
_MOST_DAYS = 3  # from one stop to the next


class Visit(NamedTuple):
    """It begins as an `Unwound`. `terms` is its call, but for the station and the times.

    Its `faults` and `notices` are told only if it is in the case. `row` and `sequence` are its
    places in the file and in its trip. It is `estimated` if the file gives it no time.
    `platform` is the id of the stop, where a station has several.
    """

    arrival: int | None
    departure: int | None
    is_later: bool
    leaps: tuple[int, ...]
    terms: Call
    row: int
    faults: Sequence[Problem] = ()
    notices: Sequence[Notice] = ()
    km: float | None = None
    sequence: int = 0
    estimated: bool = False
    platform: str = ""


def calls_at(
    train: str,
    stations: Sequence[str],
    visits: Sequence[Visit],
    picks: Sequence[int],
    file: str,
    shift: int = 0,
) -> tuple[tuple[Call, ...], list[Problem]]:
    """The calls at some stops, `shift` seconds later, and what is wrong with their times."""
    calls, problems, latest = [], [], None

    def refuse(words: str, remedy: str) -> None:
        problems.append(Problem(f"{quoted(train)} {words}.", remedy, file, visit.row))

    for before, k in pairwise([picks[0], *picks]):
        visit, is_an_end, known = visits[k], k in (picks[0], picks[-1]), len(problems)
        arrival = None if k == picks[0] else minute(visit.arrival, shift)
        departure = None if k == picks[-1] else minute(visit.departure, shift)
        calls.append(Call(stations[k], arrival, departure, *_terms_of(visit.terms)))
        if visit.faults:
            latest = None  # one wrong time is one problem, not one for each row after it
            continue
        if visit.arrival is None and (visit.terms.stop or is_an_end):
            remedy = "Give one. Only a pass (stop 0) between two stations may go without."
            refuse("has no time here", remedy)
        leaps = visit.leaps
        if k > before + 1 and any(passed.leaps for passed in visits[before + 1 : k]):
            leaps += (0,)
        for side, time in enumerate((arrival, departure)):
            if time is None:
                continue
            if latest is not None and (time < latest or side in leaps):
                written = clock(time - MINUTES_PER_DAY * (time > latest))
                remedy = "Correct the time or the order of rows. After midnight, write 24:10."
                refuse(f"runs backwards in time, from {clock(latest)} to {written}", remedy)
            latest = time
        if problems[known:]:
            latest = None
        elif not (visit.terms.stop or is_an_end) and arrival != departure:
            remedy = "Give a pass one time, or set stop to 1."
            refuse("passes here, but its two times differ", remedy)
    return tuple(calls), problems


def note_midnight(trains: Sequence[str], findings: Findings) -> None:
    message = "Trains whose clock restarts at midnight run on after 24:00"
    findings.note_names("assumed", message, trains)


def with_halves(runs: list[list[Row]]) -> list[list[Row]]:
    """The rows of a table's trains, with AM and PM settled for every time."""
    if not (table := next((row.table for run in runs for row in run), None)):
        return runs
    written = any(parse_time(text).has_half for text in table.time_texts)
    rows = (row for run in runs for row in run if written or row.times)
    if not any(row.at(side).has_half for row in rows for side in SIDES):
        return runs
    times = [[row.at(side) for row in run for side in SIDES] for run in runs]
    times = halves.settled(times, table.grid.key, table.grid.place, table.findings)
    return [
        [row.timed(dict(zip(SIDES, run_times[2 * k :], strict=False))) for k, row in enumerate(run)]
        for run, run_times in zip(runs, times, strict=True)
    ]


def read_visits(run: Sequence[Row], clock: Sequence[Unwound]) -> list[Visit]:
    visits = []
    for row, stop_time in zip(map(Row.afresh, run), clock, strict=True):
        times = _times(row, Row.checked)
        terms = _terms(row, times)
        notices = (*row.table.remarks_on(times[0]), *row.table.remarks_on(times[1]))
        visits.append(Visit(*stop_time, terms, row.number, row.faults, notices, _km(row)))
    return visits


def read_clock(run: Sequence[Row]) -> list[Unwound]:
    """Only the times of a train's visits, which are far quicker to read."""
    arrivals, departures = _seconds(run)
    steps = _day_steps(run) if run and run[0].table.has_days else repeat(None)
    return list(unwound(zip(arrivals, departures, steps, strict=False)))


def _seconds(run: Sequence[Row]) -> list[list[int | None]]:
    """A train's arrivals, and its departures. Most tables need no look beyond each cell."""
    if run and run[0].table.has_plain_times and not any(row.times for row in run):
        return [[parse_time(text).seconds for text in column(run, side)] for side in SIDES]
    times = [_times(row, Row.at) for row in run]
    return [[both[side].seconds for both in times] for side in (0, 1)]


def _times(row: Row, read: Callable[[Row, str], Time]) -> tuple[Time, Time]:
    arrival, departure = read(row, "arrival"), read(row, "departure")
    if arrival.seconds is departure.seconds is None and row.at("pass").seconds is not None:
        return read(row, "pass")._replace(passes=True), Time()
    return arrival, departure


def _terms(row: Row, times: tuple[Time, Time]) -> Call:
    """Most rows of a table have the same, which are read once."""
    known = row.table.known_terms
    passes, forbidden = times[0].passes or times[1].passes, [*map(row.table.forbidden_by, times)]
    key = passes, *forbidden, *(row[name] for name in row.table.places if name in TERMS)
    if key not in known or row.faulty:
        terms = _read_terms(row, passes, forbidden)
        if row.faulty:
            return terms
        known[key] = terms
    return known[key]


def _read_terms(row: Row, passes: bool, forbidden: Sequence[str]) -> Call:
    def allows(rule: str, as_in_gtfs: str) -> bool:
        return row.switch(rule) and row.whole(as_in_gtfs, high=3) != 1 and rule not in forbidden

    assumed = tuple(row["assumed"].split())
    if unknown := set(assumed) - set(CALL_FIELDS):
        row.problem(f"assumed cannot hold {quoted(min(unknown))}.", "List names of columns.")
    return Call(
        "",
        None,
        None,
        row.switch("stop", default=not passes),
        row.whole("pure_run", high=_LONGEST_BOUND),
        *row.span("min_run", "max_run", _LONGEST_BOUND),
        *row.span("min_dwell", "max_dwell", _LONGEST_BOUND),
        allows("boarding", "pickup_type"),
        allows("alighting", "drop_off_type"),
        assumed,
    )


def _km(row: Row) -> float | None:
    text = row["km"]
    return cells.attempt(cells.number, text, row.table.grid.decimal_comma) if text else None


def _day_steps(run: Sequence[Row]) -> Iterator[int | None]:
    """The days to each row whose day or date changes. A blank is as above, or 0 before a +1."""
    labels = column(run, "day")
    if not any(labels):
        labels = [row["date"] or row.at("arrival").date or row.at("departure").date for row in run]
    if len(set(labels)) == 1:
        yield from repeat(None, len(run))
        return
    above = next((label for label in labels if not cells.is_nothing(label)), "")
    above = "0" if above.startswith("+") else above
    for label in labels:
        label = above if label == above or not label or cells.is_nothing(label) else label
        yield None if label == above else _days_between(above, label)
        above = label


def _days_between(*labels: str) -> int:
    """Other words mean one day. Numbers or dates that fall, or leap, tell nothing."""
    found = [re.fullmatch(r"\D*([0-9]{1,2})(?:\.0)?\D*", label) for label in labels]
    step = int(found[1][1]) - int(found[0][1]) if found[0] and found[1] else 1
    with suppress(cells.CellError):
        step = (cells.day(labels[1]) - cells.day(labels[0])).days
    return step if 0 < step <= _MOST_DAYS else 0
