"""Where a wide timetable has its names, its marks of arrival and departure, and its times.

A wide timetable is the printed kind, with a column for each train and a row for each station:

    Station   km         T1     T2
    City       0   dep   8:00   8:30
    Airport   20   arr   8:15   8:45
                   dep   8:17   8:47
    Platform             2      1

Every row and column is judged by its label and its cells. Here two columns are trains, one holds
marks, and one holds km. Three rows are those of two stations, and the last is a fact about the
trains. wide_cells.py judges single cells, and has the words for them.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, Self

from ahsync.exchange.read.services import label_of
from ahsync.exchange.read.table.wide_cells import (
    CALENDAR,
    are_sides,
    fact_of,
    is_entry,
    is_no_name,
    is_other_train,
    split_label,
    times_in,
)
from ahsync.tables import cells, limits, words
from ahsync.tables.grid import Numbered, cell
from ahsync.tables.halves import in_half, is_half
from ahsync.tables.times import Time, looks_like_time, parse_time
from ahsync.tables.words import side_of

_HALF_IN_NAME = re.compile(r"^([ap]\.?m\.?)\s+|\s+([ap]\.?m\.?)$", re.IGNORECASE)


class Strip(NamedTuple):
    """A row of a station, or a column of a train."""

    place: int  # the number of the row or column in `Layout.texts`
    name: str  # of the station or train
    side: str  # blank, unless it holds only arrivals, only departures or only passes


@dataclass(frozen=True)
class Layout:
    """A table with the trains' names in its first row, and the stations' in its first column.

    `texts` is by row and column. `numbers` has the file's number for each row, or for each column
    if the table `is_turned`.
    """

    texts: list[list[str]]
    numbers: Sequence[int]
    is_turned: bool = False

    def turned(self) -> Self:
        """With rows and columns swapped. One that is blank is left out."""
        columns = [list(column) for column in zip(*self.texts, strict=True) if any(column)]
        return replace(self, texts=columns, is_turned=not self.is_turned)

    def number(self, row: int, column: int = 0) -> int:
        """The row of the file in which a cell stands."""
        return self.numbers[column if self.is_turned else row]

    @cached_property
    def km_column(self) -> int | None:
        return next((k for k, name in enumerate(self.texts[0]) if fact_of(name) == "km"), None)

    @cached_property
    def trains(self) -> list[list[Strip]]:
        """The columns of each train: one, or one for its arrivals and one for its departures."""
        trains: list[list[Strip]] = []
        names = [_HALF_IN_NAME.sub("", name) for name in self.texts[0]]
        for column in _named_strips(names, self._row_of_marks, self._timed_columns):
            if trains and _are_a_pair(trains[-1][-1], column):
                trains[-1].append(column)
            else:
                trains.append([column])
        return trains

    @cached_property
    def stations(self) -> list[list[Strip]]:
        """The rows of each station. One at which no train calls stays on the line."""
        labels = self._column(0)
        marks = self._column(self._mark_columns[0]) if self._mark_columns else [""] * len(labels)
        wanted = [row for row in self._body if self._is_a_stations_row(row, marks[row])]
        rows = [row for row in _named_strips(labels, marks, wanted) if not is_other_train(row.name)]
        return [list(of_station) for _, of_station in groupby(rows, lambda row: row.name)]

    def about(self, train: list[Strip], key: Mapping[str, str]) -> list[str]:
        """All that its column says of a train. `key` is the sheet's explanation of its signs."""
        said = ((row[0], row[train[0].place]) for row in self.texts if not is_other_train(row[0]))
        return [label_of(label, text, key.get(text)) for label, text in said]

    @cached_property
    def entries(self) -> set[tuple[int, int]]:
        """The row and column of each cell that belongs to both a station and a train."""
        rows = [row.place for station in self.stations for row in station]
        columns = [column.place for train in self.trains for column in train]
        return {(row, column) for row in rows for column in columns}

    def rewritten(self, new_texts: Mapping[str, str]) -> Self:
        """With each entry replaced whose text is a key of `new_texts`."""
        texts = [list(row) for row in self.texts]
        for row, column in self.entries:
            texts[row][column] = new_texts.get(texts[row][column], texts[row][column])
        return replace(self, texts=texts)

    @cached_property
    def unused_rows(self) -> list[int]:
        """The rows that are of no station, and say nothing of days, headings or AM and PM."""
        read = {row.place for station in self.stations for row in station}
        return [
            row
            for row in self._body
            if row not in read and fact_of(self.texts[row][0]) not in (*CALENDAR, "heading")
            if not any(map(is_half, self.texts[row]))
        ]

    def unused(self) -> list[list[str]]:
        """The label and the cells of each row or column that is not read at all."""
        read_rows = {row.place for station in self.stations for row in station}
        read_columns = {0, self.km_column, *self._timed_columns, *self._mark_columns}
        others = [self._column(k) for k in range(len(self.texts[0])) if k not in read_columns]
        for texts in (self.texts[row] for row in self._body if row not in read_rows):
            label = next(filter(None, (texts[k] for k in (0, *self._mark_columns))), "")
            others.append([label, *(texts[k] for k in self._timed_columns)])
        return [
            texts
            for texts in others
            if fact_of(texts[0]) not in (*CALENDAR, "heading") and not any(map(is_half, texts))
        ]

    def times(self, row: Strip, column: Strip) -> Sequence[Time]:
        """The times in a cell, with any AM, PM or footnote sign from the cell to its right."""
        text, right = self.texts[row.place][column.place], column.place + 1
        time, beside = parse_time(text), cell(self.texts[row.place], right)
        if time.seconds is not None and self.side(row, column) == "pass":
            return [time._replace(passes=True)]
        if time.seconds is not None and beside and right not in self._timed_columns:
            if is_half(beside):
                return [in_half(time, beside)]
            is_spare_column = not self.texts[0][right] and right not in self._mark_columns
            if is_spare_column and (with_sign := parse_time(f"{text} {beside}")).mark == beside:
                return [with_sign]
        return [] if is_half(text) else times_in(text)

    def side(self, row: Strip, column: Strip) -> str:
        """Whether a cell is marked as an arrival, a departure or a pass. Blank if it is not."""
        # With the stations in the middle, each direction has a column of marks for itself.
        if len(self._mark_columns) > 1:
            nearest = min(self._mark_columns, key=lambda k: abs(k - column.place))
            return side_of(self.texts[row.place][nearest])
        return row.side or column.side

    def km(self, station: list[Strip]) -> str:
        """A station's km, in whichever of its rows it stands."""
        column = self.km_column
        return "" if column is None else max(self.texts[row.place][column] for row in station)

    def fact(self, kind: str, column: Strip) -> str:
        """What the first row of a kind, such as "days", says of a train."""
        row = self._first_row_by_fact.get(kind)
        return "" if row is None else self.texts[row][column.place]

    def halves(self, train: list[Strip]) -> dict[int, str]:
        """Each AM and PM that applies to a train, by the row in which it stands."""
        column, half_by_row = train[0].place, {}
        if in_name := _HALF_IN_NAME.search(self.texts[0][column]):
            half_by_row[0] = in_name[0].strip()
        for row, texts in enumerate(self.texts):
            # Above the stations, or from the first column, one heads all trains to its right.
            heads_many = row < self.stations[0][0].place or is_half(texts[0])
            candidates = reversed(texts[: column + 1]) if heads_many else [texts[column]]
            if half := next(filter(is_half, candidates), None):
                half_by_row[row] = half
        return half_by_row

    @cached_property
    def _first_row_by_fact(self) -> dict[str, int]:
        return {fact_of(self.texts[row][0]): row for row in reversed(self._body)}

    @cached_property
    def _row_of_marks(self) -> list[str]:
        """The row of "arr" and "dep" right below the trains' names. Blanks if there is none."""
        if len(self.texts) > 1 and are_sides(self.texts[1][1:]):
            return self.texts[1]
        return [""] * len(self.texts[0])

    @cached_property
    def _body(self) -> range:
        """The rows below the trains' names and their marks."""
        return range(2 if any(self._row_of_marks) else 1, len(self.texts))

    @cached_property
    def _mark_columns(self) -> list[int]:
        top = self._body.start
        return [k for k in range(1, len(self.texts[0])) if are_sides(self._column(k)[top:])]

    @cached_property
    def _timed_columns(self) -> list[int]:
        """The columns of all trains."""
        rows = [texts for texts in self.texts[self._body.start :] if not fact_of(texts[0])]
        return [
            k
            for k, name in enumerate(self.texts[0])
            if k > 0 and k not in self._mark_columns
            if self._has_times(name, self._row_of_marks[k], [texts[k] for texts in rows])
        ]

    def _is_a_stations_row(self, row: int, mark: str) -> bool:
        """It is if it has times, or if it has a name or a mark and no train calls there."""
        if fact_of(mark):
            return False
        label, texts = self.texts[row][0], [self.texts[row][k] for k in self._timed_columns]
        if self._has_times(label, mark, texts):
            return True
        return bool(label or mark) and not is_no_name(label) and all(map(cells.is_nothing, texts))

    def _has_times(self, label: str, mark: str, texts: list[str]) -> bool:
        """Whether the cells of a row or column, with this label and this mark, hold times."""
        _, side_in_label = split_label(label)
        if side_of(mark) or side_in_label:  # it says so itself, and any entry will do
            return not all(map(cells.is_nothing, texts))
        if fact_of(label):
            return False
        if any(map(words.service_of, texts)) and all(text[0].isalpha() for text in texts if text):
            return False  # beside Freight, Pass is a passenger train
        if any(map(is_half, texts)):  # among AM and PM, Noon is a heading too
            texts = [text for text in texts if not (text.isalpha() and parse_time(text).has_half)]
        if self._writes_colons:  # among times such as 7:05, a small number is a platform
            texts = [text for text in texts if not (len(text) < 4 and text.isdigit())]
        return any(is_entry(text) or looks_like_time(text) for text in texts)

    @cached_property
    def _writes_colons(self) -> bool:
        """Whether the table writes more times as 7:05 than as 705."""
        texts = [text for row in self._body for text in self.texts[row][1:]]
        return sum(":" in t for t in texts) > sum(len(t) == 3 and t.isdigit() for t in texts)

    def _column(self, place: int) -> list[str]:
        return [texts[place] for texts in self.texts]


def squared(lines: Sequence[Numbered], file: str) -> list[Numbered]:
    """Rows of one length, without the columns that are blank."""
    used = sorted({place for _, texts in lines for place, text in enumerate(texts) if text})
    limits.refuse_above(limits.CELLS // 10, len(used) * len(lines), "cells", file)
    return [(number, [cell(texts, place) for place in used]) for number, texts in lines]


def _named_strips(labels: list[str], marks: list[str], wanted: list[int]) -> list[Strip]:
    """Find the name and the side of some rows. The same serves for columns.

    `labels` and `marks` are by row, for the whole table, and `wanted` are the rows to return. A
    station with two rows is often named in the first alone, so a name carries on downward:

        label          mark     name       side
        "Airport"      "arr"    Airport    arrival
        ""             "dep"    Airport    departure
        "Coast arr"    ""       Coast      arrival
        "Platform"     ""       (not wanted, and no name, so Coast carries on)
        "dep"          ""       Coast      departure

    A row that is not wanted still gives its name to those below it, since the first row of a
    station may have no times. The first wanted row has no name to carry on, so its label is a name
    even if it looks like a mark.
    """
    strips: list[Strip] = []
    name, wanted_places = "", set(wanted)
    for place, (label, mark) in enumerate(zip(labels, marks, strict=True)):
        is_wanted, is_the_corner = place in wanted_places, place == 0
        text, side = (label, side_of(mark)) if side_of(mark) else split_label(label)
        if not text or (strips and _is_only_a_mark(text)):
            side = side or side_of(text)
        elif is_wanted or not (is_the_corner or is_no_name(text)):
            name = text
        if is_wanted:
            strips.append(Strip(place, name, side))
    return strips


def _is_only_a_mark(label: str) -> bool:
    """A and D are marks too, but alone in a label they are more likely to be names."""
    return bool(side_of(label)) and label.lower() not in ("a", "d")


def _are_a_pair(left: Strip, right: Strip) -> bool:
    """Whether two columns hold the arrivals and the departures of one train."""
    return left.name == right.name and (left.side, right.side) == ("arrival", "departure")
