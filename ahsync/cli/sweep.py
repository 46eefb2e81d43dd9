"""`ahsync sweep`, and the reading of `--vary`."""

from argparse import Namespace
from decimal import Decimal
from functools import partial
from typing import Any

from ahsync.cli.inputs import collecting, read_scenario
from ahsync.cli.points import Recorder, check_table_destination, points_folder
from ahsync.domain.declaration import Declaration
from ahsync.domain.errors import InputError, Problem, refusal
from ahsync.domain.parameters import DECLARATIONS
from ahsync.sweeps.api import sweep
from ahsync.sweeps.points import MAX_POINTS, TOGETHER, grid_points, name_problems, varied_names


def run(args: Namespace) -> None:
    problems: list[Problem] = []
    vary = read_vary(args.vary, problems)
    with collecting(problems):
        case, base = read_scenario(args, partial(check_table_destination, args.out), **_ends(vary))
    if problems:
        raise InputError(problems)
    keep = points_folder(args.out)
    where = {"workers": args.workers, "scheduler": args.scheduler}
    recorder = Recorder(case, varied_names(vary), args.out, len(grid_points(base, vary)))
    recorder.follow(lambda record: sweep(case, vary, base, keep=keep, on_point=record, **where))


def read_vary(flags: list[str], problems: list[Problem]) -> dict[str, list[Any]]:
    parts = [flag.partition("=") for flag in flags]
    given = [(key.strip().replace("-", "_"), text) for key, _, text in parts]
    if wrong := list(name_problems(varied_names(key for key, _ in given))):
        problems += wrong
        return {}
    vary: dict[str, list[Any]] = {key: [] for key, _ in given}
    for key, text in given:
        items = [item for item in text.split(",") if item.strip()]
        if not items:
            problems.append(Problem(f"{key} has no values.", f"Write --vary {key}=A,B,C."))
        for item in items:
            with collecting(problems):
                vary[key] += _steps(key, item)
    return vary


def _steps(key: str, item: str) -> list[Any]:
    declarations = [DECLARATIONS[name] for name in key.split(TOGETHER)]
    if len(declarations) == 1:
        return _values(declarations[0], item)
    parts = item.split(TOGETHER)
    columns = [_values(*pair) for pair in zip(declarations, parts, strict=False)]
    if len(parts) != len(declarations) or len(set(map(len, columns))) > 1:
        remedy = "Give each name as many values, as in v1/v2=0.2/0.8,0.4/0.6."
        raise refusal(f"{key} cannot be {item!r}.", remedy)
    return list(zip(*columns, strict=True))


def _values(declaration: Declaration, text: str) -> list[Any]:
    """One value, or FIRST:LAST:STEP. In decimals, so that 0.1 + 0.2 is 0.3."""
    if ":" not in text or declaration.kind == "names":
        return [declaration.parse(text)]
    try:
        first, last, step = map(Decimal, text.split(":"))
        steps = (last - first) / step
        count = int(steps) + 1 if 0 <= steps < MAX_POINTS else 0
    except (ArithmeticError, ValueError):
        count = 0
    if not count:
        remedy = f"Write FIRST:LAST:STEP, as in 0:30:10, with at most {MAX_POINTS} values."
        raise refusal(f"{declaration.name} cannot be {text!r}.", remedy)
    return [declaration.parse(str(first + place * step)) for place in range(count)]


def _ends(vary: dict[str, list[Any]]) -> dict[str, Any]:
    """Where one end of a range is varied, its default must not contradict the other's flag."""
    return {
        name: (min if name.startswith("min_") else max)(values)
        for name, values in vary.items()
        if values and name in DECLARATIONS and name.endswith(("_transfer", "_dwell"))
    }
