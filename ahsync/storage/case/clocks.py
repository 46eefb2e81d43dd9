"""Times that only the rest of their run explains: the half of the day, and the day itself."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from ahsync.domain.clock import MINUTES_PER_DAY, clock
from ahsync.tables import cells
from ahsync.tables.findings import quoted, some
from ahsync.tables.printed import has_half, minutes, next_day, spread_halves
from ahsync.tables.rows import Row

SIDES = ("arrival", "departure")
_LEAST_FALL = 6 * 60  # a clock that goes back by less has a slip in it
_MOST_DAYS = 3  # from one stop to the next

_LETTER = re.compile(r"(?<=\d) ?([ap])$", re.IGNORECASE)
_HALF_IN_WORDS = re.compile(r"\b[ap]\.?m\b|morning|noon|evening|night", re.IGNORECASE)


def with_one_clock(runs: list[list[Row]]) -> list[list[Row]]:
    """The rows of each run, with times that can be read one by one."""
    runs = _with_halves(runs)
    dated = list(map(_with_days, runs))
    if late := [old[0] for old, new in zip(runs, dated, strict=True) if new is not old]:
        message = f"In {late[0].table.grid.place}, only the day shows that these trains pass"
        names = some(row["train"] for row in late)
        late[0].table.findings.note("assumed", f"{message} midnight: {names}.")
    return dated


def midnights(time: int, latest: int) -> int:
    """How many days a time is later than it is written, if it follows `latest`."""
    return max(0, -((time + _LEAST_FALL - latest) // MINUTES_PER_DAY))


def _with_halves(runs: list[list[Row]]) -> list[list[Row]]:
    """Where only some times of a run say AM or PM, the others follow them.

    A lone a or p may be a footnote instead, as for "arrives" or "picks up".
    """
    texts = {row[side] for run in runs for row in run for side in SIDES}
    if not (halved := set(filter(has_half, texts))):
        return runs
    table = next(row.table for run in runs for row in run)
    bare = {text: time for text in texts - halved if (time := minutes(text)) is not None}
    has_evening = max(bare.values(), default=0) >= 13 * 60
    letters = set(map(_letter, halved))
    is_lone = letters in ({"a"}, {"p"})  # a 12-hour clock would have both, or spell them out
    explained = {
        m.lower() for m, words in table.grid.key.items() if not _HALF_IN_WORDS.search(words)
    }
    doubtful: list[str] = []

    def settled(run: list[Row]) -> list[Row]:
        own = [row[side] for row in run for side in SIDES]
        marks = explained & {"a", "p"}
        if any(text in bare for text in own):
            moved = [t for t in own if t in halved and minutes(t) != minutes(_LETTER.sub("", t))]
            first = next(text for text in own if minutes(text) is not None)
            if has_evening or (is_lone and moved and letters == {"a"} and first in bare):
                marks = {"a", "p"}
            elif (is_lone or (first in bare and "" not in letters)) and not letters & marks:
                doubtful.extend(moved)
        own = spread_halves([_LETTER.sub(r"(\1)", t) if _letter(t) in marks else t for t in own])
        return [
            row.changed({"arrival": arrival, "departure": departure})
            for row, arrival, departure in zip(run, own[::2], own[1::2], strict=True)
        ]

    runs = list(map(settled, runs))
    for text in doubtful[:1]:
        message = f"In {table.grid.place}, {quoted(text)} was read as {clock(minutes(text) or 0)}"
        remedy = "If the letter is a footnote, put it in brackets."
        table.findings.note("warning", f"{message}, and its train's other times follow. {remedy}")
    return runs


def _letter(text: str) -> str:
    return found[1].lower() if (found := _LETTER.search(text)) else ""


def _with_days(run: list[Row]) -> list[Row]:
    """Write out the days that a run's `day` or dates show, and that its clock does not.

    A row's day may be that of either of its times. The run itself comes back if none is lacking.
    """
    if not any(steps := list(_day_steps(run))):
        return run
    rows, is_lacking = [], False
    latest, day = 0, None
    for row, step in zip(run, [0, *steps], strict=True):
        days: dict[str, int] = {}
        for side in SIDES:
            if (time := minutes(row[side])) is not None:
                days[side] = midnights(time, latest)
                latest = time + days[side] * MINUTES_PER_DAY
                day = latest // MINUTES_PER_DAY - step if day is None else day
        day = None if day is None else day + step
        lack = max(0, (day or 0) - latest // MINUTES_PER_DAY) if days else 0
        latest += lack * MINUTES_PER_DAY
        is_lacking |= lack > 0
        if is_lacking:
            row = row.changed({side: next_day(row[side], n + lack) for side, n in days.items()})
        rows.append(row)
    return rows if is_lacking else run


def _day_steps(run: list[Row]) -> Iterator[int]:
    """The days from each row to the next. A blank is the day above, or day 0 before a +1."""
    labels = [row["day"] for row in run]
    if not any(labels):
        labels = [row["date"] or max(cells.date_before(row[s]) for s in SIDES) for row in run]
    above = next((label for label in labels if not cells.is_nothing(label)), "")
    above = "0" if above.startswith("+") else above
    filled = [above := above if cells.is_nothing(label) else label for label in labels]
    return (0 if one == other else _days_between(one, other) for one, other in pairwise(filled))


def _days_between(*labels: str) -> int:
    """Other words mean one day. Numbers or dates that fall, or leap, tell nothing."""
    found = [re.fullmatch(r"\D*([0-9]{1,2})(?:\.0)?\D*", label) for label in labels]
    step = int(found[1][1]) - int(found[0][1]) if found[0] and found[1] else 1
    with suppress(cells.CellError):
        step = (cells.day(labels[1]) - cells.day(labels[0])).days
    return step if 0 < step <= _MOST_DAYS else 0
