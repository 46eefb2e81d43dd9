"""`ahsync import` and `ahsync export`. The importers load only when one runs, so help is quick."""

import argparse
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ahsync.cli.terminal import say
from ahsync.domain.errors import Notice, refusal
from ahsync.exchange.options import LAYOUTS, OF_COUNTS, OPTIONS, RIDERS, columns_in
from ahsync.tables.findings import quoted, some

if TYPE_CHECKING:
    from ahsync.domain.case import Case
    from ahsync.exchange.request import Request


def add_commands(commands: Any) -> None:
    for name, purpose, add_arguments, run in (
        ("import", "make a case from a GTFS feed or a table, and flights", _import_flags, _import),
        ("export", "write a result's timetable as a GTFS feed or a table", _export_flags, _export),
    ):
        sentence = f"{purpose[0].upper()}{purpose[1:]}."
        parser = commands.add_parser(name, help=purpose, description=sentence)
        parser.set_defaults(run=run, parser=parser)
        add_arguments(parser)


def _import_flags(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE --transfer STATION --flights FILE --out CASE [options]"
    parser.epilog = (
        "With FILE and --transfer alone, it lists the lines through that station. To give counts "
        "to a case that exists: ahsync import CASE --riders FILE --out NEW."
    )
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="a GTFS zip, or a table (CSV, xlsx, xls, ods)")
    add("--out", type=Path, metavar="CASE", help="the case folder, or NAME.zip")
    titles = dict.fromkeys(option.group for option in OPTIONS.values())
    groups = {title: parser.add_argument_group(title) for title in titles}
    for flag, option in OPTIONS.items():
        _add_flag(groups[option.group], flag)


def add_rider_flags(parser: argparse.ArgumentParser) -> None:
    """For a command that takes a case, and has --encoding already."""
    group = parser.add_argument_group(RIDERS, "They replace any counts of the case's own.")
    for flag in OF_COUNTS:
        if flag != "encoding":
            _add_flag(group, flag)


def _add_flag(group: Any, flag: str) -> None:
    option = OPTIONS[flag]
    how: dict[str, Any] = {"metavar": option.shape or None, "choices": option.choices or None}
    if option.kind == "switch":
        how = {"action": "store_true"}
    if option.kind in ("list", "columns", "files"):
        how |= {"action": "append", "default": []}
    if option.kind in ("file", "files"):
        how |= {"type": Path}
    group.add_argument(f"--{flag}", dest=option.keyword, help=option.help, **how)


def _export_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("result", type=Path, metavar="RESULT", help="a result folder or snapshot")
    add("--out", type=Path, required=True, metavar="FILE", help="NAME.zip (GTFS), .csv or .xlsx")
    add("--feed", type=Path, metavar="FILE", help="for GTFS: the feed that the case came from")
    add("--layout", choices=LAYOUTS, help="for a table (default: long)")
    add("--encoding", metavar="NAME", default="", help="the feed's code page, as in its import")


def _import(args: argparse.Namespace) -> None:
    from ahsync.exchange.files import refuse_overwriting, request_of
    from ahsync.exchange.importer import import_case

    if args.riders and not args.flights and (case := _existing_case(args)):
        _import_riders(case, args)
        return
    names_a_line = args.stations or args.to_station or args.from_station
    if (missing := [f"--{f}" for f in ("out", "flights") if not getattr(args, f)]) and names_a_line:
        args.parser.error(f"the following arguments are required: {', '.join(missing)}")
    if args.out:
        inputs = [args.file, args.flights, args.arrivals, args.stations, args.riders]
        refuse_overwriting(args.out, [*inputs, *args.other_trains])
    request = request_of(args.file, _given(args, OPTIONS))
    if missing:
        say(_lines_through(request))
        lacking = f"To import one, give its flags, and {' and '.join(missing)}."
        if args.out:  # a script must not take a listing for a case
            raise refusal(f"{args.out} was not written.", lacking)
        say(lacking)
        return
    _write(import_case(request), args.out)


def _write(case: "Case", out: Path) -> None:
    from ahsync.storage.case.folder import write_case

    write_case(case, out)
    tell(case.notices)
    say(f"Wrote {out}. Next: ahsync check {out}")


def _given(args: argparse.Namespace, flags: Collection[str]) -> dict[str, Any]:
    """The values of these flags, by their keywords in the library."""
    given = {}
    for option in (OPTIONS[flag] for flag in flags):
        value = getattr(args, option.keyword)
        if option.kind == "columns":
            if odd := [text for text in value if "=" not in text]:
                raise refusal(f"--{option.flag} cannot be {odd[0]!r}.", "Write FIELD=HEADER.")
            value = columns_in(value)
        given[option.keyword] = value
    return given


def _existing_case(args: argparse.Namespace) -> "Case | None":
    """The case that FILE is, if it is no timetable."""
    from ahsync.cli.inputs import is_example, open_case
    from ahsync.exchange.files import read_source
    from ahsync.exchange.read.recognize import kind_of

    path, encoding = args.file, args.encoding or ""
    if path.is_dir():
        is_a_case = not (path / "stop_times.txt").exists()
    elif path.suffix.lower() == ".zip":
        is_a_case = kind_of(read_source(path), encoding) in ("case", "snapshot")
    else:
        is_a_case = is_example(str(path)) and not path.exists()
    return open_case(str(path), encoding) if is_a_case else None


def _import_riders(case: "Case", args: argparse.Namespace) -> None:
    from ahsync.exchange.files import refuse_overwriting

    others = (o for o in OPTIONS.values() if o.flag not in OF_COUNTS)
    if idle := [f"--{option.flag}" for option in others if getattr(args, option.keyword)]:
        args.parser.error(f"a case takes only the flags for counts, and not {', '.join(idle)}")
    if not args.out:
        args.parser.error("the following arguments are required: --out")
    refuse_overwriting(args.out, [args.file, args.riders])
    _write(with_riders(case, args), args.out)


def with_riders(case: "Case", args: argparse.Namespace) -> "Case":
    """The case with the counts of --riders."""
    from ahsync.exchange.files import import_riders

    return import_riders(case, **_given(args, OF_COUNTS))


def _lines_through(request: "Request") -> str:
    """The lines through the airport as text. A day or a station that is not given is proposed."""
    from ahsync.exchange.importer import read_timetable
    from ahsync.exchange.line.proposals import airport_stations, listing, propose_lines, usual_day
    from ahsync.exchange.read.flights.selection import flight_days

    if not request.text("date") and (day := usual_day(request, flight_days(request))):
        request = request.having({"date": str(day)})
    network, text = read_timetable(request, request.findings()), ""
    likely = airport_stations(network, request.text("airport"))
    if likely and not request.text("transfer"):
        request = request.having({"transfer": likely[0]})
        text = f"The airport's station could be {some(likely)}. --transfer chooses.\n"
    if not (lines := propose_lines(network, request)):
        message = (
            f"No line was found on which trains set down at {quoted(request.text('transfer'))}"
        )
        raise refusal(f"{message}.", "Check --transfer, --date and --trains.", network.file)
    head = f"Lines through {lines[0].transfer}, where {lines[0].set_down:,} trips set down:"
    return f"{text}{head}\n{listing(lines, network.gtfs_date)}"


def _export(args: argparse.Namespace) -> None:
    from ahsync.exchange.exporter import export_suffix, export_timetable
    from ahsync.exchange.files import refuse_overwriting
    from ahsync.storage.results import read_result

    export_suffix(args.out, bool(args.feed))
    refuse_overwriting(args.out, [args.result])
    settings = {"feed": args.feed, "layout": args.layout, "encoding": args.encoding}
    tell(export_timetable(read_result(args.result), args.out, **settings))
    say(f"Wrote {args.out}.")


def tell(notices: Iterable[Notice]) -> None:
    for notice in notices:
        say(f"{notice.kind.capitalize()}: {notice.message}", "yellow" * (notice.kind == "warning"))
