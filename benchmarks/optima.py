"""Every known optimum of ../shared, with the independent checker: `python -m benchmarks.optima`."""

import csv
import math
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from ahsync.solving.answers import forget

import ahsync
from benchmarks.measure import SHARED

FIGURES = ("synchronizations", "coverage", "penalty")


def is_accepted(result: ahsync.Result) -> bool:
    with TemporaryDirectory() as scratch:
        folder = Path(scratch) / "result"
        ahsync.write_result(result, folder)
        command = [sys.executable, str(SHARED / "check_result.py"), str(folder)]
        return subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode == 0


def agrees(row: dict[str, str]) -> bool:
    forget()
    weights = {name: float(row[name]) for name in ("v1", "v2")}
    settings = {"window": int(row["window"]), "priority": row["priority"], **weights}
    case = ahsync.read_case(SHARED / "cases" / row["case"])
    result = ahsync.solve(case, ahsync.Parameters.from_mapping(settings))
    same = all(
        math.isclose(getattr(figures, name), float(row[prefix + name]))
        for prefix, figures in (("before_", result.before), ("", result.after))
        for name in FIGURES
    )
    good = same and result.proven and is_accepted(result)
    least = float(row["least_mean_shift"] or 0)
    excess = f"{result.after.mean_shift / least - 1:+.1%} shift" if least else ""
    print(
        "ok " if good else "BAD", row["case"], *settings.values(), f"{result.seconds:.1f} s", excess
    )
    return good


if __name__ == "__main__":
    if not SHARED.is_dir():
        sys.exit("The optima are in ../shared, which is absent.")
    with (SHARED / "cases/optima.csv").open(encoding="utf-8") as file:
        outcomes = [agrees(row) for row in csv.DictReader(file)]
    print(f"{sum(outcomes)} of {len(outcomes)} optima are reached, proven and accepted.")
    sys.exit(not all(outcomes))
