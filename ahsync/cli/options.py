"""`ahsync options`: the ranked list of what to ask for, and a package of it as a brief."""

import json
from argparse import Namespace
from dataclasses import asdict, fields
from functools import partial
from pathlib import Path

from ahsync.analysis.result import Result
from ahsync.asking.option import Option
from ahsync.asking.options import Options, options
from ahsync.cli.inputs import read_scenario
from ahsync.cli.terminal import say
from ahsync.cli.verdict import introduce, show_worded
from ahsync.domain.case import Train
from ahsync.domain.errors import refusal
from ahsync.reports import demand_words, verdict
from ahsync.reports import options as option_words
from ahsync.reports.words import joined
from ahsync.storage.results import check_destination, check_writable, write_result
from ahsync.tables.atomic import write_file


def run(args: Namespace) -> None:
    checks = [partial(_check_out, args.out)] if args.out else []
    checks += [partial(check_destination, args.save)] if args.save else []
    # Options are for passengers, whose count has both kinds of flight whatever `direction` says.
    found = options(*read_scenario(args, *checks, priority="passengers"))
    chosen = found.worth_asking if args.choose is None else _chosen(found, args.choose)
    package = found.package(chosen)
    if args.out:
        write_file(args.out, _file(found, chosen, args.out))
    if args.save:
        write_result(package, args.save)
    numbers = [number for number, option in enumerate(found, 1) if option in chosen]
    if args.json:
        print(json.dumps(_as_json(found, numbers, package), indent=2))
        return
    _show(found, numbers, package)
    for path in filter(None, (args.out, args.save)):
        say(f"Wrote {path}")
    if not args.out:
        say("--out brief.html writes two pages for the railway, and --choose picks the options.")


def _check_out(out: Path) -> None:
    if out.suffix.lower() not in (".html", ".htm", ".csv") or out.is_dir():
        remedy = "Name a file NAME.html for the brief, or NAME.csv for the list."
        raise refusal("The options cannot be written there.", remedy, str(out))
    check_writable(out)


def _chosen(found: Options, numbers: str) -> tuple[Option, ...]:
    by_number = {str(number): option for number, option in enumerate(found, 1)}
    wanted = [number.strip() for number in numbers.split(",") if number.strip()]
    if unknown := [number for number in wanted if number not in by_number]:
        remedy = f"Give numbers from the list, which has {len(found)}, as in --choose 1,3."
        raise refusal(f"There is no option {unknown[0]!r}.", remedy)
    return tuple(by_number[number] for number in dict.fromkeys(wanted))


def _file(found: Options, chosen: tuple[Option, ...], out: Path) -> bytes:
    if out.suffix.lower() == ".csv":
        return option_words.figures(found).csv()
    from ahsync.reports.brief import html_brief  # only this needs Plotly, which is slow to load

    return html_brief(found, [option.change for option in chosen]).encode()


def _show(found: Options, numbers: list[int], package: Result) -> None:
    introduce(found.source)
    say()
    say(option_words.headline(found), "bold")
    for caveat in (*verdict.caveats(package), *(notice.message for notice in found.notices)):
        say(caveat, "yellow")
    show_worded(option_words.table(found, found))
    for note in (demand_words.basis(found.today, found.parameters), *option_words.notes(found)):
        say(note, "dim")
    if numbers:
        say()
        say(
            f"The package of option{'s' * (len(numbers) > 1)} {joined(list(map(str, numbers)))}",
            "bold",
        )
        say(verdict.headline(package))


def _as_json(found: Options, numbers: list[int], package: Result) -> dict[str, object]:
    shown = [field.name for field in fields(Option) if field.repr]
    return {
        "name": found.source.name,
        "synthetic": found.source.synthetic,
        "options": [
            {name: getattr(option, name) for name in (*shown, "pays")}
            | {"trains": list(map(_train, option.change.trains))}
            for option in found
        ],
        "package": {"options": numbers, "passenger_time": asdict(package.passenger_time)},
        "caveats": verdict.caveats(package),
        "notices": [asdict(notice) for notice in found.notices],
    }


def _train(train: Train) -> dict[str, object]:
    """A new or changed train as it would run."""
    calls = [
        {name: getattr(call, name) for name in ("station", "arrival", "departure", "stop")}
        for call in train.calls
    ]
    return {"train": train.name, "calls": calls}
