"""`ahsync import` and `ahsync export`. The importers load only when one runs, so help is quick."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ahsync.cli.terminal import say
from ahsync.domain.errors import InputError, Notice, Problem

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
        parser.set_defaults(run=run, parser=parser)
        add_arguments(parser)


def _import_flags(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --transfer STATION --flights FILE --out CASE [options]"
    parser.epilog = "With FILE and --transfer alone, it lists the lines through that station."
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a GTFS zip, or a long or wide table (CSV, xlsx)")
    add("--out", type=Path, metavar="CASE", help="the case folder, or NAME.zip")
    add("--name", help="the case's name (default: the line's ends)")

    add = parser.add_argument_group("the line and its trains").add_argument
    add("--transfer", metavar="STATION", help="the airport's station, by name or id")
    add("--date", metavar="YYYY-MM-DD", help="the day of a feed, or of a table with dates")
    add("--from", metavar="STATION", help="where the line starts")
    add("--to", metavar="STATION", help="where the line ends")
    add("--via", action="append", default=[], metavar="STATION", help="a station on the way")
    add("--stations", type=Path, metavar="FILE", help="the line's stations in running order")
    add("--both-directions", action="store_true", help="keep the trains of the other direction too")
    add("--between", metavar="HH:MM-HH:MM", help="keep trains that start on the line in this span")
    add("--trains", metavar="PATTERNS", help="keep trains or routes that match, as 'G*,D*'")
    add("--previous-day", action="store_true", help="add yesterday's trips after midnight, fixed")
    add("--member", metavar="NAME", help="which feed, if the zip holds several")

    add = parser.add_argument_group("flights").add_argument
    add("--flights", type=Path, metavar="FILE", help="a table, or an SSIM file")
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
    add("--layout", choices=_LAYOUTS, help="for a table (default: long)")
    add("--encoding", metavar="NAME", default="", help="the feed's code page, as in its import")


def _import(args: argparse.Namespace) -> None:
    from ahsync.exchange.files import lines_through, read_source, refuse_overwriting
    from ahsync.exchange.importer import import_case
    from ahsync.exchange.request import NO_FILE, OPTIONS, Request
    from ahsync.storage.case.folder import write_case

    names_a_line = args.stations or args.to or getattr(args, "from")
    if (missing := [f"--{f}" for f in ("out", "flights") if not getattr(args, f)]) and names_a_line:
        args.parser.error(f"the following arguments are required: {', '.join(missing)}")
    if args.out:
        refuse_overwriting(args.out, [args.file, args.flights, args.arrivals, args.stations])
    given = {flag: getattr(args, flag.replace("-", "_")) for flag in OPTIONS}
    options = {flag: text for flag, text in given.items() if isinstance(text, str)}
    for prefix in _TABLES:
        for text in given[f"{prefix}column"]:
            field, equals, header = text.partition("=")
            if not equals:
                problem = Problem(f"--{prefix}column cannot be {text!r}.", "Write FIELD=HEADER.")
                raise InputError([problem])
            options[f"{prefix}column {field.strip().lower()}"] = header.strip()
    request = Request(
        read_source(args.file),
        read_source(args.flights) if args.flights else NO_FILE,
        args.arrivals and read_source(args.arrivals),
        args.stations and read_source(args.stations),
        options,
        tuple(args.via),
        args.merge_codeshares,
        args.both_directions,
        args.previous_day,
    )
    if missing:
        say(lines_through(request))
        lacking = f"To import one, give its flags, and {' and '.join(missing)}."
        if args.out:  # a script must not take a listing for a case
            raise InputError([Problem(f"{args.out} was not written.", lacking)])
        say(lacking)
        return
    case = import_case(request)
    write_case(case, args.out)
    _tell(case.notices)
    say(f"Wrote {args.out}. Next: ahsync check {args.out}")


def _export(args: argparse.Namespace) -> None:
    from ahsync.exchange.exporter import export_suffix, export_timetable
    from ahsync.exchange.files import refuse_overwriting
    from ahsync.storage.results import read_result

    export_suffix(args.out, bool(args.feed))
    refuse_overwriting(args.out, [args.result])
    settings = {"feed": args.feed, "layout": args.layout, "encoding": args.encoding}
    _tell(export_timetable(read_result(args.result), args.out, **settings))
    say(f"Wrote {args.out}.")


def _tell(notices: Iterable[Notice]) -> None:
    for notice in notices:
        say(f"{notice.kind.capitalize()}: {notice.message}", "yellow" * (notice.kind == "warning"))
