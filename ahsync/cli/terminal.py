"""Writing to the terminal, where users' text must stay text: no markup, no control codes."""

import re
from collections.abc import Container, Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

_CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_GAP = 2  # between two columns


def say(message: str = "", style: str = "") -> None:
    Console().print(_plain(message, style), soft_wrap=True)


def complain(message: str) -> None:
    Console(stderr=True).print(_plain(message, "red"), soft_wrap=True)


def show_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: Container[int] = (0,)
) -> None:
    """The columns at the places `left` hold names. The others hold figures, and are set right.

    No word is cut to fit. Where the terminal is too narrow for that, each row is a paragraph.
    """
    # Only a terminal has a width to fit into.
    console, rows = Console(width=None if Console().is_terminal else 1000), list(rows)
    if not (widths := _widths([header, *rows], console.width)):
        for row in rows:
            cells = (f"{a}: {b}" if a else b for a, b in zip(header, row, strict=True) if b)
            console.print(_plain("; ".join(cells)), end="\n\n")
        return
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for place, (title, width) in enumerate(zip(header, widths, strict=True)):
        table.add_column(
            _plain(title),
            justify="left" if place in left else "right",
            overflow="fold",
            width=width,
        )
    for row in rows:
        table.add_row(*map(_plain, row))
    console.print(table)


def _widths(rows: Sequence[Sequence[str]], room: int) -> list[int] | None:
    """Each column gets its longest word, and then the narrowest their whole text, as room lasts."""
    columns = [[_plain(text).plain for text in column] for column in zip(*rows, strict=True)]
    widths = [max(map(cell_len, " ".join(column).split(" "))) for column in columns]
    wanted = [max(map(cell_len, column)) for column in columns]
    if (spare := room - sum(widths) - _GAP * len(columns)) < 0:
        return None
    for _ in range(spare):
        if short := [place for place, width in enumerate(widths) if width < wanted[place]]:
            widths[min(short, key=widths.__getitem__)] += 1
    return widths


def spinner() -> Progress:
    """A line of progress that clears itself. It shows on a terminal only."""
    console = Console()
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)


def number(value: float, signed: bool = False) -> str:
    text = f"{value:{'+' if signed else ''},.2f}".rstrip("0").rstrip(".")
    return "0" if text in ("+0", "-0") else text


def cell(value: object, blank: str = "-") -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, float) else blank if value is None else str(value)


def _plain(message: str, style: str = "") -> Text:
    return Text(_CONTROL_CODES.sub(" ", message), style)
