"""One measurement in a process of its own: `python -m benchmarks.measure JSON` prints JSON.

Imports and reading the case come before the clock starts. Building the model and checking the
timetables do not.
"""

import json
import os
import resource
import subprocess
import sys
import time
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest.mock import patch

import ahsync
from ahsync.domain.case import Case
from ahsync.domain.garbage import collect_rarely
from ahsync.storage.examples import EXAMPLES
from benchmarks import variants

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
Measurement = dict[str, Any]


def measure(task: str, case: str, **settings: Any) -> Measurement:
    command = [sys.executable, "-m", "benchmarks.measure", json.dumps([task, case, settings])]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    measurement: Measurement = json.loads(done.stdout)
    return measurement


def load(name: str) -> Case:
    """An example or a case of ../shared, and after a comma, what to make of it."""
    base, _, variant = name.partition(", ")
    case = (
        ahsync.example_case(base) if base in EXAMPLES else ahsync.read_case(SHARED / "cases" / base)
    )
    return variants.VARIANTS[variant](case) if variant else case


def ours(case: Case, parameters: ahsync.Parameters) -> Measurement:
    solve, seen = ahsync.solve, []
    began = time.perf_counter()
    result = solve(case, parameters, on_progress=lambda r: seen.append((time.perf_counter(), r)))
    seen.append((time.perf_counter(), result))
    result.passenger_time  # noqa: B018 - it is timed
    return {
        "count": time.perf_counter() - seen[-1][0],
        "seconds": seen[-1][0] - began,
        "proven": next((at - began for at, shown in seen if shown.proven), float("inf")),
        "shown": [(at - began, shown.stages[0].value) for at, shown in seen],
        "values": [stage.value for stage in result.stages[:3]],
        "stages": [asdict(stage) for stage in result.stages],
        "after": asdict(result.after),
    }


def options(case: Case, parameters: ahsync.Parameters) -> Measurement:
    rank, began = ahsync.options, time.perf_counter()
    found = rank(case, parameters)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "kinds": [option.kind for option in found], "best": found[0].value}


def without_cut(case: Case, parameters: ahsync.Parameters) -> Measurement:
    """Our search, with HiGHS on each model that would go to the minimum cut."""

    def by_highs(program: Any, cost: Any, minimizer: Any, *_: float, **options: Any) -> list[Any]:
        return [minimizer.minimize(program, cost, **options)]

    with (
        patch("ahsync.solving.passenger_cut.optima_by_cut", by_highs),
        patch("ahsync.solving.stop_sets.optima_by_cut", by_highs),
        patch("ahsync.linear.cut.optima_by_cut", by_highs),
    ):
        return ours(case, parameters)


def cp_sat(case: Case, parameters: ahsync.Parameters) -> Measurement:
    from ahsync.completion.complete import complete
    from benchmarks.cp_sat import solve

    began = time.perf_counter()
    values, is_proven = solve(complete(case, parameters), parameters)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "proven": seconds if is_proven else float("inf"), "values": values}


def window_sweep(case: Case, parameters: ahsync.Parameters) -> Measurement:
    """The dashboard's: five widths under both priorities. Its workers start on the clock."""
    vary = {"window": list(range(0, 41, 10)), "priority": ["synchronizations", "coverage"]}
    sweep, began = ahsync.sweep, time.perf_counter()
    table = sweep(case, vary, parameters).table
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "proven": seconds if table["proven"].all() else float("inf")}


TASKS = {task.__name__: task for task in (ours, options, without_cut, cp_sat, window_sweep)}

if __name__ == "__main__":
    collect_rarely()  # as the command line and the workers do
    task, name, settings = json.loads(sys.argv[1])
    make = ahsync.Parameters.operable if settings.pop("operable", False) else ahsync.Parameters
    if settings.get("priority") == "passengers":
        import_module("ahsync.solving.passengers")
    if name.endswith("-published"):
        import_module("ahsync.completion.spacing")
    found = TASKS[task](load(name), make(**settings))
    unit = 2**20 if os.uname().sysname == "Darwin" else 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(json.dumps(found | {"megabytes": peak}))
