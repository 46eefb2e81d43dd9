"""Every command and flag. A command's module is imported only when it runs, so help is quick."""

import argparse
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ahsync.cli.importing import add_commands, add_rider_flags
from ahsync.domain.declaration import Declaration
from ahsync.domain.parameters import DECLARATIONS, OPERABLE

_GROUP_TITLES = {
    "main": "window and penalty",
    "transfer": "transfers",
    "objective": "what comes first",
    "passengers": "passengers' time",
    "options": "extra trains and prices",
    "rules": "operating rules",
    "railway": "trainsets, handovers and regular service",
    "completion": "completing a published timetable",
    "arrivals": "arriving flights",
    "limits": "a planner's limits",
    "levers": "extra stops and held times",
}


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: each would be a promise that the next new flag might break.
    strict: Any = partial(argparse.ArgumentParser, allow_abbrev=False)
    parser: argparse.ArgumentParser = strict(
        prog="ahsync",
        description="Move a line's trains by a few minutes so that more connect with flights.",
    )
    parser.add_argument("--version", action="version", version=f"ahsync {version('ahsync')}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True, parser_class=strict)
    for name, purpose, add_arguments in (
        ("app", "open the dashboard", _app),
        ("check", "read a case, and show today's figures and conflicts", _check),
        ("options", "rank the extra trains, extra stops and moves to ask for", _options),
        ("solve", "find the best timetable", _solve),
        ("model", "write the whole problem as an LP or MPS file", _model),
        ("sweep", "solve for many values of one or more parameters", _sweep),
        (
            "frontier",
            "show the gain against trains moved, flights served or extra stops",
            _frontier,
        ),
        ("compare", "judge a draft timetable against today's, with no solve", _compare),
        ("misses", "list the unserved flights that a small move would connect", _misses),
        ("report", "write a result as an HTML report or an Excel workbook", _report),
    ):
        command = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}."
        )
        command.set_defaults(run=_runner(name))
        add_arguments(command)
    add_commands(commands)
    return parser


def _runner(name: str) -> Callable[[argparse.Namespace], None]:
    return lambda args: import_module(f"ahsync.cli.{name}").run(args)


def _app(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, metavar="N", help="default: 8501, or the next free one")
    add("--address", default="127.0.0.1", help="where to listen (default: this machine only)")
    add("--shared", action="store_true", help="keep visitors' data apart, as behind a proxy")
    add("--allow-host", action="append", default=[], metavar="NAME", help="a host name to accept")
    add("--no-browser", action="store_true", help="do not open a browser")


def _check(parser: argparse.ArgumentParser) -> None:
    _json(parser)
    _scenario(parser)


def _options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _json(parser)
    add(
        "--out",
        type=Path,
        metavar="FILE",
        help="write the brief as NAME.html, or the list as NAME.csv",
    )
    add(
        "--choose",
        metavar="1,3",
        help="the options of the package (default: those that pay together)",
    )
    add(
        "--save", type=Path, metavar="DIR", help="write the package as a result folder, or NAME.zip"
    )
    _scenario(parser, operable=True)


def _solve(parser: argparse.ArgumentParser) -> None:
    _out(parser, "DIR", "the result folder, or NAME.zip for a snapshot")
    help = "solve the whole Pyomo model with this solver, such as cbc (default: our own search)"
    parser.add_argument("--solver", metavar="NAME", help=help)
    _scenario(parser)


def _model(parser: argparse.ArgumentParser) -> None:
    _out(parser, "FILE", "NAME.lp or NAME.mps")
    _scenario(parser)


def _sweep(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--vary",
        action="append",
        required=True,
        metavar="NAME=VALUES",
        help="window=0,10,20 or window=0:30:10; v1/v2=0.2/0.8,0.4/0.6 moves two together. "
        "Repeat it for a grid",
    )
    _many_solves(parser)


def _frontier(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--against",
        choices=("moved_trains", "coverage", "extra_stops"),
        type=lambda text: text.replace("-", "_"),
        default="moved_trains",
        help="what the gain is traded against (default: moved_trains)",
    )
    parser.epilog = (
        "Here --time-limit holds for each point, and its default is 15. "
        "Against extra_stops, the frontier goes up to --max-extra-stops, or else to 5."
    )
    _many_solves(parser)


def _compare(parser: argparse.ArgumentParser) -> None:
    _json(parser)
    parser.add_argument("--out", type=Path, metavar="FILE", help="write NAME.html or NAME.xlsx")
    _scenario(parser, "TODAY [DRAFT]")
    help = "a case, or only a table or GTFS feed (default: today's, with the held trains moved)"
    # Not nargs="?", with which no flag may stand between the two names.
    parser.add_argument("draft", metavar="DRAFT", help=help).required = False


def _misses(parser: argparse.ArgumentParser) -> None:
    _result(parser)
    _json(parser)


def _report(parser: argparse.ArgumentParser) -> None:
    _result(parser)
    _out(parser, "FILE", "NAME.html or NAME.xlsx")


def _result(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="RESULT", help="a result folder or snapshot")


def _json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")


def _out(parser: argparse.ArgumentParser, metavar: str, help: str) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar=metavar, help=help)


def _many_solves(parser: argparse.ArgumentParser) -> None:
    _out(parser, "FILE.csv", "the table; each point's snapshot is kept beside it, in FILE.points/")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--workers", type=int, metavar="N", help="local processes (default: one a core, up to 8)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    _scenario(parser)


def _scenario(parser: argparse.ArgumentParser, cases: str = "CASE", operable: bool = False) -> None:
    """The case, and a flag for each parameter. Values stay text until all are checked together."""
    command_usage = " ".join(parser.format_usage().split()[4:])
    parser.usage = f"%(prog)s {cases} {command_usage} [--{'no-' * operable}operable] [parameters]"
    help = "a case folder or zip, or an example: demo, two-way, counted or tiny"
    parser.add_argument("case", metavar=cases.split()[0], help=help)
    help = "the code page of files that are not UTF-8, such as cp1250 (default: a guess)"
    parser.add_argument("--encoding", default="", metavar="NAME", help=help)
    switch = argparse.BooleanOptionalAction
    parser.add_argument("--operable", action=switch, default=operable, help=_operable_help())
    names = dict.fromkeys(declaration.group for declaration in DECLARATIONS.values())
    groups = {name: parser.add_argument_group(_GROUP_TITLES.get(name, name)) for name in names}
    for declaration in DECLARATIONS.values():
        groups[declaration.group].add_argument(declaration.flag, **_flag(declaration))
    for kind in ("train", "flight"):
        help = f"A table of observed {kind} delays in minutes, in place of the case's own."
        groups["delays"].add_argument(f"--{kind}-delays", type=Path, metavar="FILE", help=help)
    add_rider_flags(parser)


def _operable_help() -> str:
    flags = (
        DECLARATIONS[name].flag + ("" if value is True else f" {value:g}")
        for name, value in OPERABLE.items()
    )
    return f"rules that a railway can run by. Any flag overrides these defaults: {' '.join(flags)}"


def _flag(declaration: Declaration) -> dict[str, Any]:
    help = declaration.help.replace("%", "%%")
    if declaration.kind == "switch":
        return {"action": argparse.BooleanOptionalAction, "help": help}
    if declaration.kind == "names":
        return {"action": "append", "metavar": "A,B", "help": help}
    if declaration.default is not None:
        help += f" Default: {declaration.default}."
    units = {"min": "MINUTES", "s": "SECONDS"}
    return {
        "metavar": "|".join(declaration.choices) or units.get(declaration.unit, "N"),
        "help": help,
    }
