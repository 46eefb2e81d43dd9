"""One measurement in a process of its own: `python -m benchmarks.measure JSON` prints JSON.

Imports and reading the case come before the clock starts. Building the model does not.
"""

import json
import os
import resource
import runpy
import subprocess
import sys
import time
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import ahsync
from ahsync.domain.case import Case
from benchmarks import variants

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
Measurement = dict[str, Any]


def measure(task: str, case: str, **parameters: Any) -> Measurement:
    command = [sys.executable, "-m", "benchmarks.measure", json.dumps([task, case, parameters])]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    measurement: Measurement = json.loads(done.stdout)
    return measurement


def load(name: str) -> Case:
    """A case of ../shared, or one of those made from it or from the generator."""
    base, _, variant = name.partition(", ")
    if base == "generated":
        scale = 10 if variant else 1
        generated: Case = runpy.run_path(str(ROOT / "data/generate.py"))["generate"](scale=scale)
        return generated
    case = ahsync.read_case(SHARED / "cases" / base)
    if variant == "extended":
        return variants.extended(case, SHARED)
    if variant == "two airports":
        return variants.two_airports(case)
    return variants.repeated(case, 10) if variant else case


def ours(case: Case, parameters: ahsync.Parameters) -> Measurement:
    solve, seen = ahsync.solve, []
    began = time.perf_counter()
    result = solve(
        case, parameters, on_progress=lambda r: seen.append((time.perf_counter(), r.stages))
    )
    ended = time.perf_counter()
    seen.append((ended, result.stages))
    today, final = seen[0][1][0].value, result.stages[0].value
    most_gained = (at for at, stages in seen if stages[0].value - today >= 0.9 * (final - today))
    proven = (at for at, stages in seen if stages[2].status == "optimal")
    return {
        "seconds": ended - began,
        "first": next(most_gained) - began,
        "proven": next(proven, float("inf")) - began,
        "today": today,
        "values": [stage.value for stage in result.stages[:3]],
        "stages": [asdict(stage) for stage in result.stages],
        "after": asdict(result.after),
    }


def slider(case: Case, parameters: ahsync.Parameters) -> Measurement:
    """A solve at the default weights, and then the timed one."""
    ahsync.solve(case, ahsync.Parameters())
    return ours(case, parameters)


def plain(case: Case, parameters: ahsync.Parameters, backend: str) -> Measurement:
    from benchmarks import plain

    solver = plain.Highs() if backend == "highs" else plain.CpSat()
    began = time.perf_counter()
    try:
        values = plain.solve_plain(case, parameters, solver)
    except TimeoutError:
        return {"proven": float("inf"), "values": []}
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "proven": seconds, "values": values}


def table_3(case: Case, parameters: ahsync.Parameters, points: int) -> Measurement:
    """Workers start on the clock, so one point is timed the same way for comparison."""
    weights = [(n / 10, (10 - n) / 10) for n in (range(1, 10) if points > 1 else [6])]
    sweep, began = ahsync.sweep, time.perf_counter()
    table = sweep(case, {"v1/v2": weights}, parameters).table
    return {"seconds": time.perf_counter() - began, "all_proven": table["proven"].all()}


def frontier(case: Case, parameters: ahsync.Parameters, against: Any) -> Measurement:
    run, began = ahsync.frontier, time.perf_counter()
    points = [point.result for point in run(case, against, parameters).points if point.result]
    rows = {(getattr(r.after, against), r.after.synchronizations, r.proven) for r in points}
    return {"seconds": time.perf_counter() - began, "points": sorted(rows)}


TASKS = {
    "ours": ours,
    "slider": slider,
    "paper": lambda case, parameters: ours(case, replace(parameters, formulation="paper")),
    "plain": lambda *given: plain(*given, "highs"),
    "cp-sat": lambda *given: plain(*given, "cp-sat"),
    "table 3": lambda *given: table_3(*given, 9),
    "one point": lambda *given: table_3(*given, 1),
    "moved_trains": lambda *given: frontier(*given, "moved_trains"),
    "coverage": lambda *given: frontier(*given, "coverage"),
}

if __name__ == "__main__":
    task, name, settings = json.loads(sys.argv[1])
    found = TASKS[task](load(name), ahsync.Parameters(**settings))
    unit = 2**20 if os.uname().sysname == "Darwin" else 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit
    print(json.dumps(found | {"megabytes": peak}))
