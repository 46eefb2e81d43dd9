"""From flags to a case and its parameters, with all of their problems reported together."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from ahsync.cli.importing import tell, with_riders
from ahsync.demand.assumptions import defaults_for
from ahsync.domain.case import Case
from ahsync.domain.declaration import Declaration
from ahsync.domain.errors import InputError, Problem, refusal
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.exchange.options import OF_COUNTS, OPTIONS
from ahsync.rules.agreement import check_agreement
from ahsync.rules.held import held_train
from ahsync.storage.case.delays import read_delays
from ahsync.storage.case.folder import read_case
from ahsync.storage.examples import EXAMPLES, example_case
from ahsync.tables.limits import read_file


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Note what is wrong in the block, and go on."""
    try:
        yield
    except InputError as error:
        problems += error.problems
    except OSError as error:
        problems.append(Problem(f"{error.strerror}.", "Check the path.", str(error.filename)))


def read_scenario(
    args: Namespace, *checks: Callable[[], object], **settings: Any
) -> tuple[Case, Parameters]:
    """`checks` are the command's own. `settings` stand for flags that were not given."""
    problems: list[Problem] = []
    case, parameters, delays = None, None, {}
    with collecting(problems):
        case = open_case(args.case, args.encoding)
        case = _with_counts(case, args)
        settings.setdefault("travellers_per_flight", defaults_for(case).travellers_per_flight)
    for name, declaration in DECLARATIONS.items():
        if isinstance(given := getattr(args, name), list):
            settings[name] = [part for text in given for part in _names(text, declaration, case)]
        elif given is not None:
            with collecting(problems):
                settings[name] = declaration.parse(str(given))
    with collecting(problems):
        parameters = (Parameters.operable if args.operable else Parameters)(**settings)
    for name in ("train_delays", "flight_delays"):
        if path := getattr(args, name):
            with collecting(problems):
                delays[name] = read_delays(read_file(path), path.name)
    if case and parameters:
        with collecting(problems):
            check_agreement(case, parameters)
    for check in checks:
        with collecting(problems):
            check()
    if problems or not (case and parameters):
        raise InputError(problems)
    observed: dict[str, Any] = delays
    return replace(case, **observed), parameters


def open_case(name: str, encoding: str) -> Case:
    return example_case(name) if is_example(name) else read_case(name, encoding=encoding)


def _with_counts(case: Case, args: Namespace) -> Case:
    """The case with the counts of --riders. Their account is shown here, or is left for JSON."""
    if not args.riders:
        for option in (OPTIONS[flag] for flag in OF_COUNTS if flag != "encoding"):
            if getattr(args, option.keyword):
                raise refusal(f"--{option.flag} is for a file of counts.", "Give --riders too.")
        return case
    counted = with_riders(case, args)
    if getattr(args, "json", False):
        return counted
    tell(notice for notice in counted.notices if notice not in case.notices)
    return replace(counted, notices=case.notices)


def _names(text: str, declaration: Declaration, case: Case | None) -> Sequence[str]:
    """Commas part names, unless the whole text names one train, flight or station."""
    known = set[str]()
    if case:
        known = {*case.position, *(t.name for t in case.trains), *(f.name for f in case.flights)}
    return [text] if text in known or held_train(text) in known else declaration.parse(text)


def is_example(name: str) -> bool:
    """The user's own case wins over an example of the same name."""
    return name in EXAMPLES and not Path(name, "timetable.csv").exists()
