"""A GTFS zip, whose tables are streamed through the table reader."""

from collections.abc import Container, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from ahsync.domain.errors import refusal
from ahsync.exchange.read.gtfs.references import References
from ahsync.exchange.request import Source
from ahsync.tables import cells, limits
from ahsync.tables.archive import Archive, is_zip
from ahsync.tables.findings import Advice, Findings, ask, quoted, some
from ahsync.tables.grid import Grid, text_grid
from ahsync.tables.headers import Columns
from ahsync.tables.input_table import InputTable
from ahsync.tables.row_account import RowAccount
from ahsync.tables.rows import Row
from ahsync.tables.table import find_header, find_table
from ahsync.tables.unread_columns import tell_unread, values_of

_HIGHEST_CODE = 999_999_999


@dataclass
class Skipped:
    """The rows of a table that are passed over: those with one of the `keys` in the field `by`.

    They are only counted, and the different texts of their `watched` field are `seen`.
    """

    keys: Container[str] = frozenset()
    by: str = ""
    watched: str = ""
    rows: int = 0
    seen: set[str] = field(default_factory=set)


class Feed:
    """`member` chooses among the feeds of a zip that holds several, as folders or as zips."""

    def __init__(self, source: Source, findings: Findings, member: str = "") -> None:
        self.name, self.findings = source.name, findings
        self.references = References()
        self._tables: dict[tuple[str, str, str], InputTable | None] = {}
        self._row_counts: dict[str, int] = {}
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

    def unheard(self) -> "Feed":
        """The same feed, for a second reading whose findings nobody is told."""
        again = copy(self)
        again.findings, again.references = Findings(self.findings.encoding), References()
        return again

    def grid(self, name: str) -> Grid:
        return text_grid(lambda: self.archive.open(self.members[name]), name, self.findings)

    def header(self, name: str, needed: str, optional: str = "") -> list[str]:
        table = self._table(name, needed, optional)
        return table.header if table else []

    def rows(
        self, name: str, needed: str, optional: str = "", skipped: Skipped | None = None
    ) -> Iterator[Row]:
        """The rows of a table, with the fields named. An absent or empty file has none.

        A row holds its problems back: most rows concern no train of the line.
        """
        if not (table := self._table(name, needed, optional)):
            return
        most = limits.FEED_TRIPS if name in ("stops.txt", "trips.txt") else limits.FEED_ROWS
        skipped, header, rows = skipped or Skipped(), table.header, 0
        key, watched = (table.places.get(which, 0) for which in (skipped.by, skipped.watched))
        unwanted, seen, widest = skipped.keys, skipped.seen, max(key, watched)
        for number, texts in table.grid.lines():
            if number > most:
                limits.refuse_above(most, number, "rows", name)
            if len(texts) > widest and texts[key] in unwanted:
                skipped.rows += 1
                seen.add(texts[watched])
            elif number > table.header_row and texts != header:
                rows += 1
                row = Row(table, number, texts, False, [])
                if len(texts) > len(header):
                    row.refuse_extra_cells()
                yield row
        self._row_counts[name] = rows + skipped.rows

    def account_for(self, name: str, fates: Mapping[str, int]) -> None:
        """Say what became of the rows of a table that has just been read."""
        account = RowAccount(f"{self.name}, {name}")
        account.rows = self._row_counts.get(name, 0)
        for reason, rows in fates.items():
            account.count(reason, rows)
        account.tell(self.findings)

    def tell_unread(self, rows: Sequence[Row], option: str = "") -> None:
        """Show the other columns of some rows. Most are standard ones, and so get no warning.

        With no `option` to leave out rows by them, the rows are only the table's first.
        """
        if rows:
            table = rows[0].table
            places = [k for k in range(len(table.header)) if k not in table.places.values()]
            values = values_of(places, [row.texts for row in rows])
            filled = {place: counts for place, counts in values.items() if any(counts)}
            file = f"{self.name}, {table.grid.file}"
            tell_unread(file, table.header, filled, self.findings, option, quiet=places)

    def _table(self, name: str, needed: str, optional: str) -> InputTable | None:
        if (key := (name, needed, optional)) not in self._tables:
            self._tables[key] = self._find(
                name, Columns(tuple(needed.split()), tuple(optional.split()))
            )
        return self._tables[key]

    def _find(self, name: str, columns: Columns) -> InputTable | None:
        """None if the file is absent or empty, or needs no field and has none of these."""
        if name not in self.members or not (grid := self.grid(name)).top:
            return None
        if not (columns.needed or columns.named(find_header(grid, columns).texts)):
            return None
        return find_table([grid], columns, self.findings)


def code(row: Row, name: str) -> int | None:
    """A whole number, however a spreadsheet wrote it. A fault of the row if it is none."""
    number = cells.serial(row[name])
    return row.whole(name, high=_HIGHEST_CODE) if number is None else number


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
