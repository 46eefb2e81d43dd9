"""`ahsync import` and `ahsync export`. The importers load only when one runs, so help is quick."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ahsync.cli.terminal import say
from ahsync.domain.errors import InputError, Problem

if TYPE_CHECKING:
    from ahsync.exchange.request import Source

_LAYOUTS = ("long", "stations-down", "stations-across")
_TABLES = {"": "timetable", "station-": "stations", "flight-": "flights", "arrival-": "arrivals"}


def add_commands(commands: Any) -> None:
    for name, purpose, add_arguments, run in (
        ("import", "make a case from a GTFS feed or a table, and flights", _import_flags, _import),
        ("export", "write a result's timetable as a GTFS feed or a table", _export_flags, _export),
    ):
        parser = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        parser.set_defaults(run=run)
        add_arguments(parser)


def _import_flags(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --transfer STATION --flights FILE --out CASE [options]"
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a GTFS zip, or a long or wide table (CSV, xlsx)")
    add("--out", type=Path, required=True, metavar="CASE", help="the case folder, or NAME.zip")
    add("--name", help="the case's name (default: the line's ends)")

    add = parser.add_argument_group("the line and its trains").add_argument
    add("--transfer", metavar="STATION", help="the airport's station, by name or id")
    add("--date", metavar="YYYY-MM-DD", help="the day of a feed, or of a table with dates")
    add("--from", metavar="STATION", help="where the line starts")
    add("--to", metavar="STATION", help="where the line ends")
    add("--via", action="append", default=[], metavar="STATION", help="a station on the way")
    add("--stations", type=Path, metavar="FILE", help="the line's stations in running order")
    add("--between", metavar="HH:MM-HH:MM", help="keep trains that start on the line in this span")
    add("--trains", metavar="PATTERNS", help="keep trains or routes that match, as 'G*,D*'")

    add = parser.add_argument_group("flights").add_argument
    add("--flights", type=Path, required=True, metavar="FILE", help="a table, or an SSIM file")
    add("--arrivals", type=Path, metavar="FILE", help="arriving flights, if listed apart")
    add("--airport", metavar="IATA", help="the airport, if the file has several")
    add("--flight-date", metavar="YYYY-MM-DD", help="the flights' day (default: --date)")
    add("--skip-flights", metavar="PATTERNS", help="leave out flights that match")
    add("--merge-codeshares", action="store_true", help="count likely codeshares once")

    add = parser.add_argument_group("settling an unclear table").add_argument
    add("--layout", choices=_LAYOUTS, help="the shape of the timetable")
    add("--date-order", choices=("dmy", "mdy"), help="how to read a date such as 01/02/2024")
    add("--encoding", metavar="NAME", help="the code page of files that are not Unicode, as cp1250")
    add("--time-zone", metavar="NAME", help="the airport's, for times in UTC, as Europe/Lisbon")
    for prefix, table in _TABLES.items():
        add(f"--{prefix}sheet", metavar="NAME", help=f"the sheet with the {table}")
        help = f"which column of the {table} holds a field"
        add(f"--{prefix}column", action="append", default=[], metavar="FIELD=HEADER", help=help)


def _export_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("result", type=Path, metavar="RESULT", help="a result folder or snapshot")
    add("--out", type=Path, required=True, metavar="FILE", help="NAME.zip (GTFS), .csv or .xlsx")
    add("--feed", type=Path, metavar="FILE", help="for GTFS: the feed that the case came from")
    add("--layout", choices=_LAYOUTS, default="long", help="for a table (default: long)")


def _import(args: argparse.Namespace) -> None:
    from ahsync.exchange.importer import import_case
    from ahsync.exchange.request import Request
    from ahsync.storage.case.folder import write_case

    _refuse_overwriting(args.out, [args.file, args.flights, args.arrivals, args.stations])
    options = {k.replace("_", "-"): v for k, v in vars(args).items() if isinstance(v, str)}
    for prefix in _TABLES:
        for text in getattr(args, f"{prefix}column".replace("-", "_")):
            field, equals, header = text.partition("=")
            if not equals:
                raise _refusal(f"--{prefix}column cannot be {text!r}.", "Write FIELD=HEADER.")
            options[f"{prefix}column {field.strip().lower()}"] = header.strip()
    request = Request(
        _source(args.file),
        _source(args.flights),
        args.arrivals and _source(args.arrivals),
        args.stations and _source(args.stations),
        options,
        tuple(args.via),
        args.merge_codeshares,
    )
    case = import_case(request)
    write_case(case, args.out)
    for notice in case.notices:
        say(f"{notice.kind.capitalize()}: {notice.message}", "yellow" * (notice.kind == "warning"))
    say(f"Wrote {args.out}. Next: ahsync check {args.out}")


def _export(args: argparse.Namespace) -> None:
    from ahsync.exchange.gtfs.export import export_feed
    from ahsync.exchange.rail.table_out import table_bytes
    from ahsync.storage.results import read_result
    from ahsync.tables.atomic import write_file

    suffix = args.out.suffix.lower()
    if suffix not in (".zip", ".csv", ".xlsx") or (suffix == ".zip") != bool(args.feed):
        remedy = "Give --out NAME.zip with --feed for GTFS, or NAME.csv or NAME.xlsx without."
        raise _refusal("The format is not clear.", remedy)
    _refuse_overwriting(args.out, [args.feed, args.result])
    result = read_result(args.result)
    if not args.feed:
        data = table_bytes(result.source, result.plan, args.layout, excel=suffix == ".xlsx")
    elif result.source.gtfs_date:
        data = export_feed(_source(args.feed), result.source, result.plan, result.source.gtfs_date)
    else:
        raise _refusal("The case did not come from a GTFS feed.", "Export a table instead.")
    write_file(args.out, data)
    say(f"Wrote {args.out}.")


def _source(path: Path) -> "Source":
    from ahsync.exchange.request import Source
    from ahsync.tables.archive import zip_files
    from ahsync.tables.limits import read_file

    if (path / "stop_times.txt").is_file():  # a feed that was unpacked
        return Source(zip_files({f.name: read_file(f) for f in path.glob("*.txt")}), path.name)
    return Source(read_file(path), path.name)


def _refuse_overwriting(out: Path, inputs: list[Path | None]) -> None:
    if any(path and path.resolve().is_relative_to(out.resolve()) for path in inputs):
        raise _refusal(f"Writing {out} would replace an input.", "Choose another --out.")


def _refusal(message: str, remedy: str) -> InputError:
    return InputError([Problem(message, remedy)])
