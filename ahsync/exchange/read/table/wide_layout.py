"""Where a wide timetable has its names, its marks of arrival and departure, and its times."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import groupby
from typing import NamedTuple, Self

from ahsync.exchange.read.services import label_of
from ahsync.exchange.read.table.long import COLUMNS
from ahsync.tables import cells, limits, words
from ahsync.tables.grid import Numbered, cell
from ahsync.tables.halves import in_half, is_half
from ahsync.tables.headers import header_key
from ahsync.tables.times import Time, is_time, looks_like_time, parse_time
from ahsync.tables.words import side_of

CALENDAR = ("days", "valid_from", "valid_to")

# In "Airport arr" the last word is a mark; in "Terminal A" it is not.
_MARKS = "|".join(f"{words.ARRIVAL} {words.DEPARTURE}".split())
_LABEL = re.compile(rf"(.+?)(?:[\s,_-]+|\s*[(（]|(?=[到发]))({_MARKS})\.?[)）]?", re.IGNORECASE)
_HALF_IN_NAME = re.compile(r"^([ap]\.?m\.?)\s+|\s+([ap]\.?m\.?)$", re.IGNORECASE)
_TWO_TIMES = re.compile(r"\s*[/\n~]\s*|(?<=\d)\s*[–-]\s*(?=\d)|(?<=\d\d)\s+(?=\d+[:.]|\d{4})")
# Rows and columns whose figures could pass for times.
DURATION = re.compile("duration|(journey|travel|running)time|total|合计|历时|运行时间|全程时间")
_FIGURES = re.compile(
    "miles?|seats|platforms?|plat|plt|tracks?|gleis|(station|stop)?(code|id)|no|nr|number|zone"
    f"|(timing)?load|class|序号|站台|股道|定员|{DURATION.pattern}"
)
# Rows whose times are those of another train.
_OTHER_TRAIN = re.compile(
    r"\W*((next|previous|prev\.?|last|following|return|onward|inward|outward) "
    r"(work(ing|s)?|train|service|trip|run|duty|dep(arture)?|arr(ival)?|connection)s?"
    r"|(then |to )?forms?|formed|works|becomes|continu(es|ing)|connect(s|ions?|ing|(?= to| with))"
    r"|(through|on|goes|runs on|change) (to|for)|(comes|arrives) from|turn ?(a?round|back)|returns"
    r"|anschl(uss|üsse)|weiter (nach|als)|kommt von|correspondances?)\b|接续|折返|套跑"
)


class Edge(NamedTuple):
    """A row or a column: whose it is, and whether it holds only arrivals, departures or passes."""

    place: int
    name: str
    side: str


@dataclass(frozen=True)
class Layout:
    """Cells with the trains' names in the first row, and the stations' in the first column.

    `numbers` are the file's for each row; or for each column, if the table `is_turned`.
    """

    texts: list[list[str]]
    numbers: Sequence[int]
    is_turned: bool = False

    def turned(self) -> Self:
        """With rows and columns swapped. One that is blank is left out."""
        columns = [list(column) for column in zip(*self.texts, strict=True) if any(column)]
        return replace(self, texts=columns, is_turned=not self.is_turned)

    def number(self, row: int, column: int = 0) -> int:
        return self.numbers[column if self.is_turned else row]

    @cached_property
    def km_column(self) -> int | None:
        return next((k for k, name in enumerate(self.texts[0]) if fact_of(name) == "km"), None)

    @cached_property
    def trains(self) -> list[list[Edge]]:
        """Each has one column, or one for its arrivals and one for its departures."""
        trains: list[list[Edge]] = []
        names = [_HALF_IN_NAME.sub("", name) for name in self.texts[0]]
        for edge in _edges(names, self._side_row, self._timed_columns):
            last = trains[-1][-1] if trains else None
            if last and (last.name, last.side, edge.side) == (edge.name, "arrival", "departure"):
                trains[-1].append(edge)
            else:
                trains.append([edge])
        return trains

    @cached_property
    def stations(self) -> list[list[Edge]]:
        """The rows of each. One at which no train calls stays on the line."""
        labels = [row[0] for row in self.texts]
        marks = self._column(self._side_columns[0]) if self._side_columns else [""] * len(labels)
        places = []
        for r in self._body:
            found = [self.texts[r][k] for k in self._timed_columns]
            empty = all(map(cells.is_nothing, found)) and not _is_a_label(labels[r])
            has_times = self._has_times(labels[r], marks[r], found)
            if not fact_of(marks[r]) and (has_times or (empty and (labels[r] or marks[r]))):
                places.append(r)
        edges = [edge for edge in _edges(labels, marks, places) if not is_other_train(edge.name)]
        return [list(rows) for _, rows in groupby(edges, lambda edge: edge.name)]

    def about(self, train: list[Edge], key: Mapping[str, str]) -> list[str]:
        """All that its column says of it, with the words for the marks in the sheet's `key`."""
        own = ((row[0], row[train[0].place]) for row in self.texts if not is_other_train(row[0]))
        return [label_of(label, text, key.get(text)) for label, text in own]

    @cached_property
    def entries(self) -> set[tuple[int, int]]:
        """The row and column of each cell that is of a station and a train."""
        columns = [edge.place for train in self.trains for edge in train]
        return {(row.place, k) for station in self.stations for row in station for k in columns}

    def rewritten(self, texts: Mapping[str, str]) -> Self:
        """With other texts for some of its entries."""
        rows = [list(row) for row in self.texts]
        for r, k in self.entries:
            rows[r][k] = texts.get(rows[r][k], rows[r][k])
        return replace(self, texts=rows)

    def unused(self) -> list[list[str]]:
        """The label and cells of each row or column that is neither a train's nor a station's."""
        rows = {edge.place for station in self.stations for edge in station}
        columns = {0, self.km_column, *self._timed_columns, *self._side_columns}
        found = [self._column(k) for k in range(len(self.texts[0])) if k not in columns]
        for row in (self.texts[r] for r in self._body if r not in rows):
            label = next(filter(None, (row[k] for k in (0, *self._side_columns))), "")
            found.append([label, *(row[k] for k in self._timed_columns)])
        unread = (texts for texts in found if fact_of(texts[0]) not in (*CALENDAR, "heading"))
        return [texts for texts in unread if not any(map(is_half, texts))]

    def times(self, row: Edge, column: Edge) -> Sequence[Time]:
        """A cell's, with the AM, PM or footnote mark that a column of them has beside it."""
        text, place = self.texts[row.place][column.place], column.place + 1
        time, beside = parse_time(text), cell(self.texts[row.place], place)
        if time.seconds is not None and self.side(row, column) == "pass":
            return [time._replace(passes=True)]
        if time.seconds is not None and beside and place not in self._timed_columns:
            if is_half(beside):
                return [in_half(time, beside)]
            is_spare = not self.texts[0][place] and place not in self._side_columns
            if is_spare and (marked := parse_time(f"{text} {beside}")).mark == beside:
                return [marked]
        return [] if is_half(text) else times_in(text)

    def side(self, row: Edge, column: Edge) -> str:
        """With stations in the middle, each direction has its own column of marks."""
        if len(self._side_columns) > 1:
            nearest = min(self._side_columns, key=lambda k: abs(k - column.place))
            return side_of(self.texts[row.place][nearest])
        return row.side or column.side

    def km(self, station: list[Edge]) -> str:
        column = self.km_column
        return "" if column is None else max(self.texts[row.place][column] for row in station)

    def fact(self, kind: str, column: Edge) -> str:
        """What the first row of that kind says of a train."""
        return self.texts[self._facts[kind]][column.place] if kind in self._facts else ""

    def halves(self, train: list[Edge]) -> dict[int, str]:
        """The AM and PM in a train's column, by row. Above the stations, one heads many trains."""
        column, found = train[0].place, {}
        if named := _HALF_IN_NAME.search(self.texts[0][column]):
            found[0] = named[0].strip()
        for r, row in enumerate(self.texts):
            spans = r < self.stations[0][0].place or is_half(row[0])
            nearby = reversed(row[: column + 1]) if spans else [row[column]]
            if half := next(filter(is_half, nearby), None):
                found[r] = half
        return found

    @cached_property
    def _facts(self) -> dict[str, int]:
        return {fact_of(self.texts[r][0]): r for r in reversed(self._body)}

    @cached_property
    def _side_row(self) -> list[str]:
        rows = (row for row in self.texts[1:2] if are_sides(row[1:]))
        return next(rows, [""] * len(self.texts[0]))

    @cached_property
    def _body(self) -> range:
        return range(1 + any(self._side_row), len(self.texts))

    @cached_property
    def _side_columns(self) -> list[int]:
        body = self._body.start
        return [k for k in range(1, len(self.texts[0])) if are_sides(self._column(k)[body:])]

    @cached_property
    def _timed_columns(self) -> list[int]:
        rows = [row for row in self.texts[self._body.start :] if not fact_of(row[0])]
        return [
            k
            for k, name in enumerate(self.texts[0])
            if k and k not in self._side_columns
            if self._has_times(name, self._side_row[k], [row[k] for row in rows])
        ]

    @cached_property
    def _has_colons(self) -> bool:
        figures = [text for r in self._body for text in self.texts[r][1:]]
        return sum(":" in t for t in figures) > sum(len(t) == 3 and t.isdigit() for t in figures)

    def _has_times(self, name: str, mark: str, found: list[str]) -> bool:
        """Among times such as 7:05, a small number is a platform, unless it is marked as a time."""
        if side_of(mark) or split_label(name)[1]:
            return not all(map(cells.is_nothing, found))
        if any(map(words.service_of, found)) and all(t[0].isalpha() for t in found if t):
            return False  # beside Freight, Pass is a passenger train
        if any(map(is_half, found)):  # among AM and PM, Noon is a heading too
            found = [text for text in found if not text.isalpha() or not parse_time(text).has_half]
        entries = (t for t in found if not (self._has_colons and len(t) < 4 and t.isdigit()))
        return not fact_of(name) and any(is_entry(t) or looks_like_time(t) for t in entries)

    def _column(self, place: int) -> list[str]:
        return [row[place] for row in self.texts]


def squared(lines: Sequence[Numbered], file: str) -> list[Numbered]:
    """Rows of one length, without the columns that are blank."""
    used = sorted({place for _, texts in lines for place, text in enumerate(texts) if text})
    limits.refuse_above(limits.CELLS // 10, len(used) * len(lines), "cells", file)
    return [(number, [cell(texts, place) for place in used]) for number, texts in lines]


def _edges(labels: list[str], marks: list[str], places: list[int]) -> list[Edge]:
    """A blank label goes on with the one before it, even if that has no times."""
    edges, name, wanted = list[Edge](), "", set(places)
    for place, (label, mark) in enumerate(zip(labels, marks, strict=True)):
        own, side = (label, side_of(mark)) if side_of(mark) else split_label(label)
        if not own or (side_of(own) and own.lower() not in ("a", "d") and edges):
            side = side or side_of(own)
        elif place in wanted or (place and not _is_a_label(own)):
            name = own
        if place in wanted:
            edges.append(Edge(place, name, side))
    return edges


@lru_cache(maxsize=4096)
def fact_of(label: str) -> str:
    """What a row or column holds that is no train's and no station's, by its label."""
    for field in ("km", "date", *CALENDAR):
        if COLUMNS.candidates(field, [label]):
            return "days" if field == "date" else field
    key = header_key(label)
    return "heading" if key == "heading" else "figures" if _FIGURES.fullmatch(key) else ""


def _is_a_label(text: str) -> bool:
    return bool(fact_of(text)) or is_half(text)


@lru_cache(maxsize=4096)
def is_other_train(label: str) -> bool:
    return bool(_OTHER_TRAIN.match(cells.fold(label)))


def is_corner(text: str) -> bool:
    return any(COLUMNS.candidates(name, [text]) for name in ("train", "station"))


def are_sides(texts: list[str]) -> bool:
    """Most are marks of arrival or departure; a remark or a title may stand among them."""
    sides = [side for side in map(side_of, texts) if side]
    return 2 * len(sides) > sum(map(bool, texts)) and set(sides) != {"pass"}


def split_label(label: str) -> tuple[str, str]:
    found = _LABEL.fullmatch(label)
    return (found[1], side_of(found[2])) if found else (label, "")


def is_entry(text: str) -> bool:
    return parse_time(text).is_entry or times_in(text)[0].seconds is not None


@lru_cache(maxsize=1 << 16)
def times_in(text: str) -> tuple[Time, ...]:
    """A cell may hold both times, as 07:05/07:07."""
    whole, parts = parse_time(text), _TWO_TIMES.split(text[:100])
    both = len(parts) == 2 and any(map(is_time, parts)) and not re.match(r"\d\d?/\d\d$", text)
    return tuple(map(parse_time, parts)) if both and whole.error else (whole,)
