"""A wide table that has the shape of our export, in which no name is taken for a label."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import groupby

from ahsync.exchange.read.table.wide_cells import is_entry, times_in
from ahsync.exchange.read.table.wide_layout import Layout, Strip, squared
from ahsync.exchange.request import Request
from ahsync.tables.grid import Grid
from ahsync.tables.times import Time
from ahsync.tables.words import side_of

CORNER = ["station", "km", ""]
HEADING = ["heading", "", ""]
_MARKS = len(CORNER) - 1  # the column of arr and dep


class OwnLayout(Layout):
    @cached_property
    def trains(self) -> list[list[Strip]]:
        return [[Strip(k, name, "")] for k, name in enumerate(self.texts[0]) if k > _MARKS]

    @cached_property
    def stations(self) -> list[list[Strip]]:
        edges = (Strip(r, row[0], side_of(row[_MARKS])) for r, row in enumerate(self.texts))
        return [
            list(station_edges)
            for _, station_edges in groupby((e for e in edges if e.side), lambda e: e.name)
        ]

    def about(self, train: list[Strip], key: Mapping[str, str]) -> list[str]:
        return []

    def times(self, row: Strip, column: Strip) -> Sequence[Time]:
        return times_in(self.texts[row.place][column.place])

    def side(self, row: Strip, column: Strip) -> str:
        return row.side

    def fact(self, kind: str, column: Strip) -> str:
        row = self.texts[1]
        return row[column.place] if kind == "heading" and row[: len(HEADING)] == HEADING else ""

    def halves(self, train: list[Strip]) -> dict[int, str]:
        return {}


def own_layout(grid: Grid, request: Request) -> OwnLayout | None:
    """None if a row or a column of another kind has been added."""
    if not is_exported(grid):
        return None
    lines = squared(list(grid.lines()), grid.place)
    down = OwnLayout([texts for _, texts in lines], [number for number, _ in lines])
    for name, layout in (("stations-down", down), ("stations-across", down.turned())):
        if request.text("layout") in ("", name) and _has_our_shape(layout.texts):
            return layout
    return None


def _has_our_shape(texts: list[list[str]]) -> bool:
    names, *rows = texts
    rows = rows[1:] if rows and rows[0][: len(HEADING)] == HEADING else rows
    return (
        names[: len(CORNER)] == CORNER
        and all(names[len(CORNER) :])
        and len(rows) > 1
        and all(row[0] and row[_MARKS] in ("arr", "dep") for row in rows)
        and all(
            any(":" in row[k] and is_entry(row[k]) for row in rows)
            for k in range(len(CORNER), len(names))
        )
    )


def is_exported(grid: Grid) -> bool:
    """Whether a wide table begins as ours do, whose trains may stand in any order."""
    top = [texts for _, texts in grid.top]
    return CORNER in (top[0][:3], [texts[0] for texts in top[:3]])
