"""A worded table in the terminal."""

from ahsync.cli.terminal import cell, say, show_table
from ahsync.reports.table import Table

_MOST_ROWS = 20


def show_worded(table: Table, most: int = _MOST_ROWS) -> None:
    """Its first rows, under its title. An empty table is not shown."""
    if not (count := table.frame.height):
        return
    say()
    say(table.title + (f": the first {most} of {count:,}" if count > most else ""), "bold")
    rows = ([cell(value, "") for value in row] for row in table.shown.head(most).iter_rows())
    left = [place for place, column in enumerate(table.shown) if not column.dtype.is_numeric()]
    show_table(table.shown.columns, rows, left)
