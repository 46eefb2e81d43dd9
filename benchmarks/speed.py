"""The tables of docs/performance.md: `python -m benchmarks.speed [--runs N] [SECTION ...]`.

Times are also given in U, the time that CP-SAT takes in the same run to prove the first case.
"""

import argparse
import math
import os
import platform
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import median
from typing import Any

from benchmarks.measure import SHARED, Measurement, measure

Rows = Iterator[list[str]]
Settings = dict[str, Any]

IS_REAL = SHARED.is_dir()
ONE_WAY = "zhengding-2019" if IS_REAL else "demo"
TWO_WAY = "zhengding-2019-both" if IS_REAL else "two-way"
BUSY = "njt-ewr-both" if IS_REAL else TWO_WAY
DENSE = ["lirr-jfk"] if IS_REAL else []
OPERABLE: Settings = {"operable": True}
FOR_PASSENGERS: Settings = OPERABLE | {"priority": "passengers"}
_CP_SAT_SECONDS = _HIGHS_SECONDS = 60


class Benchmark:
    def __init__(self, runs: int) -> None:
        self.runs = runs
        self.unit: float = self.typical("cp_sat", ONE_WAY)["seconds"]

    def typical(self, task: str, case: str, **settings: Any) -> Measurement:
        """The run of median length."""
        found = [measure(task, case, **settings) for _ in range(self.runs)]
        return sorted(found, key=lambda run: run["seconds"])[len(found) // 2]

    def quickest(self, task: str, cases: Sequence[str], **settings: Any) -> list[Measurement]:
        """Each case's quickest run. They take turns, or a slow minute would decide their ratio."""
        turns = [[measure(task, case, **settings) for case in cases] for _ in range(self.runs + 2)]
        return [min(runs, key=lambda run: run["seconds"]) for runs in zip(*turns, strict=True)]

    def time(self, seconds: float) -> str:
        return f"{seconds:.2f} s, {seconds / self.unit:.2f} U" if seconds < math.inf else "no"

    def in_order(self) -> Rows:
        """With no order open, CP-SAT beside us. It leaves out least change."""
        yield ["Case", "M1 / M2 / M3", "Whole solve", "Peak memory", "CP-SAT"]
        others = ["caltrain-sfo-both", BUSY, *DENSE] if IS_REAL else []
        rows = [(case, OPERABLE) for case in (TWO_WAY, *others)]
        rows += [(case, {"keep_order": True}) for case in DENSE]
        for case, settings in rows:
            yield self._beside_cp_sat(case, settings, _CP_SAT_SECONDS)

    def passengers(self) -> Rows:
        yield ["Case", "Minutes saved, less prices", "Whole solve", "Peak memory", "HiGHS"]
        others = ["caltrain-sfo-counted", BUSY, *DENSE] if IS_REAL else ["counted"]
        rows = [(case, FOR_PASSENGERS) for case in (TWO_WAY, *others)]
        for case, settings in [*rows, (TWO_WAY, FOR_PASSENGERS | {"max_extra_stops": 1})]:
            yield self._beside_highs(case, settings)
        for case, window in product(DENSE, (120, 240)):
            yield [*self._row(case, {"priority": "passengers", "window": window})[1], "not run"]

    def options(self) -> Rows:
        yield ["Case", "Extra trains, stops, moves", "Whole list", "Peak memory", "Against one day"]
        others = ["caltrain-sfo-counted", *DENSE] if IS_REAL else []
        found = {case: self.typical("options", case, **OPERABLE) for case in (TWO_WAY, *others)}
        if IS_REAL:
            sizes = BUSY, f"{BUSY}, ten times"
            found |= dict(zip(sizes, self.quickest("options", sizes, **OPERABLE), strict=True))
        for case, run in found.items():
            kinds = ", ".join(str(run["kinds"].count(kind)) for kind in ("train", "stop", "moves"))
            ratios = ""
            if case.endswith("ten times"):
                time, memory = (run[key] / found[BUSY][key] for key in ("seconds", "megabytes"))
                ratios = f"{time:.1f} × the time, {memory:.1f} × the memory"
            yield [case, kinds, self.time(run["seconds"]), _memory(run), ratios]

    def wide_or_limited(self) -> Rows:
        yield ["Case", "M1", "Whole solve", "Peak memory", "HiGHS"]
        for case in DENSE:
            yield self._beside_highs(case, OPERABLE | {"window": 120})
        case, settings = "caltrain-sfo-both" if IS_REAL else TWO_WAY, {"max_moved_trains": 10}
        yield [*self._row(case, OPERABLE | settings)[1], "no cut is used"]

    def count(self) -> Rows:
        """What counting passengers' time adds to a solve for connections."""
        yield ["Case", "Whole solve", "The count", "Share"]
        for case in dict.fromkeys([TWO_WAY, BUSY, *DENSE]):
            found = self.typical("ours", case, **OPERABLE)
            times = f"{found['count']:.3f} s", f"{found['count'] / found['seconds']:.0%}"
            yield [_name(case, OPERABLE), self.time(found["seconds"]), *times]

    def stops(self) -> Rows:
        yield ["Case", "M1 / M2 / M3", "Whole solve", "Peak memory", "CP-SAT"]
        for count, more in ((1, {}), (3, {}), (3, {"priority": "coverage"})):
            yield self._beside_cp_sat(TWO_WAY, OPERABLE | {"max_extra_stops": count} | more, 150)

    def free(self) -> Rows:
        yield [
            "Case",
            "M1 / M2 / M3",
            "First gain",
            "Proven",
            "Whole solve",
            "Mean shift",
            "Peak memory",
        ]
        others = ["demo", "caltrain-sfo-both", BUSY, f"{ONE_WAY}-published"] if IS_REAL else []
        rows: list[tuple[str, Settings]] = [(case, {}) for case in (ONE_WAY, TWO_WAY, *others)]
        rows += [
            (ONE_WAY, more) for more in ({"window": 60}, {"headway": 5}, {"prove_shift": True})
        ]
        for case, settings in rows:
            found = self.typical("ours", case, **settings)
            at, value = next(shown for shown in found["shown"] if shown[1] > found["shown"][0][1])
            times = self.time(found["proven"]), self.time(found["seconds"])
            shift = f"{found['after']['mean_shift']:.3f} min"
            yield [
                _name(case, settings),
                _values(found),
                f"{value:g}: {self.time(at)}",
                *times,
                shift,
                _memory(found),
            ]

    def stopped(self) -> Rows:
        """Solves that do not end in a proof, at a time limit."""
        yield [
            "Case",
            "Time limit",
            "Today → found (bound)",
            "Gap",
            "Took",
            "Peak memory",
            "CP-SAT in 40 s",
        ]
        rows = [(case, {}, units) for case in DENSE for units in (0.5, 5)]
        limits = ({"max_moved_trains": 15}, {"max_total_shift": 60})
        for case, settings, units in [*rows, *((ONE_WAY, limit, 1.5) for limit in limits)]:
            found = self.typical("ours", case, time_limit=units * self.unit, **settings)
            first = found["stages"][0]
            gap = f"{1 - first['value'] / first['bound']:.1%}"
            other = (
                measure("cp_sat", case, time_limit=40, **settings)["values"][:1] if settings else []
            )
            if other and other[0] > first["bound"]:
                sys.exit(f"CP-SAT finds {other[0]}, above ahsync's bound of {first['bound']}.")
            figures = _reached(found), gap, self.time(found["seconds"]), _memory(found)
            yield [
                _name(case, settings),
                f"{units:g} U",
                *figures,
                "".join(f"{v:g}" for v in other),
            ]

    def scale(self) -> Rows:
        yield ["Case", "Today → found (bound)", "Whole solve", "Ratio", "Peak memory", "Ratio"]
        for settings in (OPERABLE, FOR_PASSENGERS):
            cases = BUSY, f"{BUSY}, ten times"
            runs = self.quickest("ours", cases, **settings)
            for case, found in zip(cases, runs, strict=True):
                time, memory = (f"{found[k] / runs[0][k]:.1f} ×" for k in ("seconds", "megabytes"))
                figures = self.time(found["seconds"]), time, _memory(found), memory
                yield [_name(case, settings), _reached(found), *figures]

    def beyond(self) -> Rows:
        yield ["Item", "Today → found (bound)", "Proven", "Whole solve", "Proven, operable"]
        extended = f"{ONE_WAY}, extended"
        for name, case, settings in (
            ("None", ONE_WAY, {}),
            ("Demand", extended, {"weighted": True}),
            ("Arriving and departing flights", extended, {"direction": "both"}),
            ("Two airports", f"{ONE_WAY}, two airports", {}),
            ("Delays, mean 3 min", ONE_WAY, {"robust": True, "train_delay": 3}),
            ("Station tracks", extended, {"respect_tracks": True}),
        ):
            found, operable = (
                measure("ours", case, time_limit=30, **settings, **rules)
                for rules in ({}, OPERABLE)
            )
            times = found["proven"], found["seconds"], operable["proven"]
            yield [name, _reached(found), *map(self.time, times)]

    def pages(self) -> Rows:
        from benchmarks import pages

        yield ["In the dashboard", "Time"]
        slider = pages.slider(SHARED / "cases" / TWO_WAY if IS_REAL else TWO_WAY)
        yield [
            f"From letting go of a slider to the new figures: {_name(TWO_WAY, OPERABLE)}",
            self.time(slider),
        ]
        tick = pages.tick(SHARED / "cases" / TWO_WAY if IS_REAL else TWO_WAY)
        yield [f"From ticking an option to the package's figures: {TWO_WAY}", self.time(tick)]
        sweeps = (measure("window_sweep", TWO_WAY, **OPERABLE)["proven"] for _ in range(self.runs))
        yield [
            "Its window sweep of 10 points, the workers' start included",
            self.time(median(sweeps)),
        ]
        for what, (seconds, bare) in pages.first_page().items():
            yield [
                f"A fresh browser's first page on the example, to its {what}",
                f"{self.time(seconds)}, {seconds / bare:.2f} × a bare page's {bare:.2f} s",
            ]

    def _row(self, case: str, settings: Settings) -> tuple[Measurement, list[str]]:
        """A plan for passengers is not complete without its range, so that is timed too."""
        found = self.typical("ours", case, **settings)
        seconds = found["seconds"] + found["count"] * (settings.get("priority") == "passengers")
        whole = self.time(seconds if found["proven"] < math.inf else math.inf)
        return found, [_name(case, settings), f"{found['values'][0]:.6g}", whole, _memory(found)]

    def _beside_highs(self, case: str, settings: Settings) -> list[str]:
        found, row = self._row(case, settings)
        other = measure("without_cut", case, time_limit=_HIGHS_SECONDS, **settings)
        if other["proven"] == math.inf:
            return [*row, f"{other['values'][0]:.6g}, unproven at {other['seconds']:.0f} s"]
        if not math.isclose(other["values"][0], found["values"][0], abs_tol=0.01):
            sys.exit(f"HiGHS proves {other['values']}, but the cut finds {found['values']}.")
        return [*row, f"{other['seconds']:.1f} s, {other['seconds'] / found['seconds']:.0f} × ours"]

    def _beside_cp_sat(self, case: str, settings: Settings, seconds: float) -> list[str]:
        found = self.typical("ours", case, **settings)
        other = measure("cp_sat", case, time_limit=seconds, **settings)
        theirs = f"{_values(other) or 'nothing'}, unproven at {seconds} s"
        if other["proven"] < math.inf:
            if not all(map(math.isclose, other["values"], found["values"])):
                sys.exit(f"CP-SAT proves {other['values']}, but ahsync finds {found['values']}.")
            theirs = f"{other['seconds']:.1f} s, {other['seconds'] / found['seconds']:.0f} × ours"
        whole = self.time(found["seconds"] if found["proven"] < math.inf else math.inf)
        return [_name(case, settings), _values(found), whole, _memory(found), theirs]


def _name(case: str, settings: Settings) -> str:
    flags = (
        f"--{key.replace('_', '-')}{'' if value is True else f' {value}'}"
        for key, value in settings.items()
    )
    return f"{case} `{' '.join(flags)}`" if settings else case


def _reached(found: Measurement) -> str:
    first = found["stages"][0]
    return f"{found['shown'][0][1]:.6g} → {first['value']:.6g} ({first['bound']:.6g})"


def _values(found: Measurement) -> str:
    return " / ".join(f"{value:g}" for value in found["values"])


def _memory(found: Measurement) -> str:
    return f"{found['megabytes']:.0f} MB"


SECTIONS = (
    *("passengers", "options", "count", "in_order", "wide_or_limited", "free", "stopped"),
    *("stops", "scale", "beyond", "pages"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--runs", type=int, default=3, help="how many runs make a median")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(unknown)}")
    benchmark = Benchmark(arguments.runs)
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    print(f"U = {benchmark.unit:.2f} s, on {ONE_WAY}")
    for name in arguments.sections or SECTIONS:
        print(f"\n{name}\n")
        for place, row in enumerate(getattr(benchmark, name)()):
            rule = "" if place else "\n" + "|---" * len(row) + "|"
            print(f"| {' | '.join(row)} |{rule}", flush=True)


if __name__ == "__main__":
    main()
