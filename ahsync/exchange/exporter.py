"""An export from end to end: a result's timetable, written as a feed or a table."""

from pathlib import Path

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.result import Result
from ahsync.domain.errors import Notice, refusal
from ahsync.exchange.files import read_source, refuse_overwriting
from ahsync.exchange.options import LAYOUTS
from ahsync.exchange.write.gtfs.export import export_feed
from ahsync.exchange.write.table import table_bytes
from ahsync.exchange.write.timetables import source_of
from ahsync.tables.atomic import write_file
from ahsync.tables.findings import Advice, quoted, some


def export_timetable(
    result: Result | Comparison,
    path: str | Path,
    *,
    feed: str | Path | None = None,
    layout: str | None = None,
    encoding: str = "",
) -> tuple[Notice, ...]:
    """Write a result's timetable: NAME.zip as GTFS, from its `feed`, or NAME.csv or NAME.xlsx.

    The result may be a comparison, and may have extra trains. Returns what the export
    contradicts and what it could not check, warnings first.
    """
    path, notices = Path(path), tuple[Notice, ...]()
    suffix = export_suffix(path, bool(feed))
    if layout and layout not in LAYOUTS:
        raise refusal(f"The layout cannot be {quoted(layout)}.", f"Give {some(LAYOUTS)}.")
    refuse_overwriting(path, [Path(feed) if feed else None])
    if feed:
        data, notices = export_feed(read_source(feed), result, encoding)
    else:
        data = table_bytes(source_of(result), result.plan, layout or "long", suffix == ".xlsx")
    write_file(path, data)
    if layout if feed else encoding:
        why = "{layout} has no effect on GTFS." if feed else "{encoding} has no effect on a table."
        notices = (Notice("warning", Advice(why)), *notices)
    return notices


def export_suffix(path: Path, has_feed: bool) -> str:
    suffix = path.suffix.lower()
    if suffix not in (".zip", ".csv", ".xlsx") or (suffix == ".zip") != has_feed:
        remedy = "Give {out} NAME.zip with {feed} for GTFS, or NAME.csv or NAME.xlsx without."
        raise refusal("The format is not clear.", Advice(remedy))
    return suffix
