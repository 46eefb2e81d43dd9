"""A GTFS zip, whose tables are streamed through the table reader."""

from collections.abc import Container, Iterator
from pathlib import PurePosixPath

from ahsync.domain.errors import refusal
from ahsync.exchange.request import Source
from ahsync.tables import cells, limits
from ahsync.tables.archive import Archive, is_zip
from ahsync.tables.findings import Advice, Findings, ask, quoted, some
from ahsync.tables.grid import Grid, text_grid
from ahsync.tables.headers import Columns
from ahsync.tables.rows import Row
from ahsync.tables.table import find_header, find_table

_HIGHEST_CODE = 999_999_999


class Feed:
    """`member` chooses among the feeds of a zip that holds several, as folders or as zips."""

    def __init__(self, source: Source, findings: Findings, member: str = "") -> None:
        self.name, self.findings = source.name, findings
        self.archive = Archive(*source, limits.FEED_UNPACKED_BYTES)
        folder = self._chosen(member)
        if folder in self.archive.members:
            self.archive = _inner(self.archive, folder)
            folder = _folders(self.archive)[0]
        paths = {member: PurePosixPath(member) for member in self.archive.members}
        self.members = {p.name.lower(): m for m, p in paths.items() if str(p.parent) == folder}
        missing = [n for n in ("stops.txt", "trips.txt", "stop_times.txt") if n not in self.members]
        if not {"calendar.txt", "calendar_dates.txt"} & set(self.members):
            missing.append("calendar.txt or calendar_dates.txt")
        if missing:
            message = f"This is no GTFS feed: it lacks {some(missing)}."
            raise refusal(message, "Give the feed's zip as published.", self.name)

    def _chosen(self, member: str) -> str:
        feeds = feeds_in(self.archive)
        named = [name for name in feeds if member in (name, *PurePosixPath(name).parts)]
        if named:
            self.findings.used.add("member")
        if len(feeds) < 2:
            return next(iter(feeds), ".")
        if len(named) == 1 or member in named:
            return member if member in named else named[0]
        message = f"It has no one feed {quoted(member)}." if member else "It holds several feeds."
        remedy = Advice("Give {member} with one of: {}.", some(feeds, 30))
        raise ask("member", "Which of its feeds?", feeds, message, remedy, self.name)

    def grid(self, name: str) -> Grid:
        return text_grid(lambda: self.archive.open(self.members[name]), name, self.findings)

    def rows(
        self, name: str, needed: str, optional: str = "", only: Container[str] | None = None
    ) -> Iterator[Row]:
        """The rows of a table, with the fields named. An absent or empty file has none.

        A row holds its problems back: most rows concern no train of the line. With `only`, the
        rows are those that have one of these values in their first needed field.
        """
        if name not in self.members or not (grid := self.grid(name)).top:
            return
        columns = Columns(tuple(needed.split()), tuple(optional.split()))
        if not needed and not columns.named(find_header(grid, columns).texts):
            return
        most = limits.FEED_TRIPS if name in ("stops.txt", "trips.txt") else limits.FEED_ROWS
        table = find_table([grid], columns, self.findings)
        key, width = table.places[columns.needed[0]] if needed else 0, len(table.header)
        for number, texts in grid.lines():
            if number > most:
                limits.refuse_above(most, number, "rows", name)
            is_wanted = only is None or (key < len(texts) and texts[key] in only)
            if is_wanted and number > table.header_row and texts != table.header:
                row = Row(table, number, texts, False, [])
                if len(texts) > width:
                    row.refuse_extra_cells()
                yield row


def code(row: Row, field: str) -> int | None:
    """A whole number, however a spreadsheet wrote it. A fault of the row if it is none."""
    number = cells.serial(row[field])
    return row.whole(field, high=_HIGHEST_CODE) if number is None else number


def feeds_in(archive: Archive) -> list[str]:
    """The folders that hold a feed, or else the zips inside that do."""
    zips = (member for member in sorted(archive.members) if member.lower().endswith(".zip"))
    return _folders(archive) or [member for member in zips if _folders(_inner(archive, member))]


def _folders(archive: Archive) -> list[str]:
    paths = map(PurePosixPath, archive.members)
    return sorted({str(path.parent) for path in paths if path.name.lower() == "stop_times.txt"})


def _inner(archive: Archive, member: str) -> Archive:
    limits.refuse_above(limits.FILE_BYTES, archive.members[member].file_size, "bytes", archive.name)
    return Archive(archive.read(member), archive.name, limits.FEED_UNPACKED_BYTES)


def is_feed(source: Source) -> bool:
    """Whether a file is meant as a feed: a zip that is no workbook, and not just one table."""
    if not is_zip(source.data):
        return False
    archive = Archive(*source, limits.FEED_UNPACKED_BYTES)
    return not archive.is_workbook and (len(archive.tables()) != 1 or bool(feeds_in(archive)))
