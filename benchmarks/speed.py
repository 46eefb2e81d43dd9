"""The tables of docs/performance.md: `python -m benchmarks.speed [--runs N] [SECTION ...]`."""

import argparse
import math
import os
import platform
import sys
from collections.abc import Iterator
from statistics import median
from typing import Any

from benchmarks.measure import SHARED, Measurement, measure

REAL = "zhengding-2019"
Rows = Iterator[list[str]]


def typical(runs: int, task: str, case: str = REAL, **parameters: Any) -> Measurement:
    """The first run's results, with the medians of the runs' times and memory."""
    found = [measure(task, case, **parameters) for _ in range(runs)]
    timed = {"seconds", "first", "proven", "megabytes"} & found[0].keys()
    return found[0] | {name: median(run[name] for run in found) for name in timed}


def side_by_side(runs: int) -> Rows:
    yield ["Method", "M1 / M2 / M3", "Proven after", "Against ours", "Peak memory"]
    ours = typical(runs, "ours")
    for name, found in (
        ("ahsync", ours),
        ("Plain tight model, three stages, HiGHS, stopped at 300 s", typical(1, "plain")),
        ("Plain tight model, three stages, CP-SAT", typical(runs, "cp-sat")),
        ("As printed, HiGHS, stopped at 60 s", typical(1, "paper", time_limit=60)),
    ):
        is_proven = math.isfinite(found["proven"])
        if is_proven and not all(map(math.isclose, found["values"], ours["values"])):
            sys.exit(f"{name} finds {found['values']}, but ahsync finds {ours['values']}.")
        ratio = f"{found['proven'] / ours['proven']:.1f} ×" if is_proven else ""
        yield [name, _values(found), _time(found["proven"]), ratio, _memory(found)]


def cases(runs: int) -> Rows:
    yield [
        "Case",
        "M1 / M2 / M3",
        "90% of gain",
        "Proven after",
        "Whole solve",
        "Mean shift",
        "Peak memory",
    ]
    for name, case, parameters in (
        (REAL, REAL, {}),
        ("… window 60", REAL, {"window": 60}),
        ("… headway 5", REAL, {"headway": 5}),
        ("… transfers of 45–90 min", REAL, {"min_transfer": 45, "max_transfer": 90}),
        ("… least change proven", REAL, {"prove_shift": True}),
        ("… stops only, completion included", f"{REAL}-published", {}),
        ("zhengding-2016", "zhengding-2016", {}),
        ("caltrain-sfo", "caltrain-sfo", {}),
    ):
        found = typical(runs, "ours", case, **parameters)
        times = (_time(found[moment]) for moment in ("first", "proven", "seconds"))
        yield [
            name,
            _values(found),
            *times,
            f"{found['after']['mean_shift']:.3f} min",
            _memory(found),
        ]


def reuse(runs: int) -> Rows:
    yield ["After a solve at the defaults", "Time", "Cold", "Ratio"]
    for name, moved in (
        ("v1 to 0.7", {"v1": 0.7}),
        ("v1 to 0.1 and v2 to 0.9", {"v1": 0.1, "v2": 0.9}),
        ("Business share to 0.3", {"business_share": 0.3}),
    ):
        yield _compared(name, typical(runs, "slider", **moved), typical(runs, "ours", **moved))
    nine, one = typical(runs, "table 3"), typical(runs, "one point")
    yield _compared("Table 3's nine points, all cold, against one; with start-up", nine, one)


def scale(runs: int) -> Rows:
    yield ["Case", "Today → found (bound)", "Time", "Ratio", "Peak memory", "Ratio"]
    for base in (REAL, "generated"):
        usual = typical(runs, "ours", base)
        for limit in (None, 600, 10, 1):
            name = f"{base}, ten times" if limit else base
            found = typical(1, "ours", name, time_limit=limit) if limit else usual
            label = f"… stopped at {limit} s" if limit in (10, 1) else name
            time, memory = (f"{found[key] / usual[key]:.1f} ×" for key in ("seconds", "megabytes"))
            yield [label, _reached(found), _time(found["seconds"]), time, _memory(found), memory]


def beyond(_: int) -> Rows:
    yield ["Item", "First objective: today → found (bound)", "M1–M3 proven after", "Whole solve"]
    extended = f"{REAL}, extended"
    for name, case, parameters in (
        ("Demand", extended, {"weighted": True}),
        ("Arriving flights", extended, {"direction": "arrivals"}),
        ("Both directions", extended, {"direction": "both"}),
        ("Two airports", f"{REAL}, two airports", {}),
        ("Delays, mean 3 min", REAL, {"robust": True, "train_delay": 3}),
        ("Three trains locked", REAL, {"locked_trains": ["G89", "G507", "G651"]}),
        ("At most 5 trains moved", REAL, {"max_moved_trains": 5}),
        ("At most 15 trains moved", REAL, {"max_moved_trains": 15}),
        ("At most 60 min of shift", REAL, {"max_total_shift": 60}),
        ("Today's order", REAL, {"keep_order": True}),
        ("Journeys grow by 2 min at most", REAL, {"max_journey_growth": 2}),
        ("Served flights stay served", REAL, {"keep_covered": True}),
        ("Station tracks", extended, {"respect_tracks": True}),
    ):
        found = measure("ours", case, time_limit=19, **parameters)
        yield [name, _reached(found), _time(found["proven"]), _time(found["seconds"])]


def delays(_: int) -> Rows:
    yield ["Mean train delay of 3 min", "Synchronizations", "Expected to hold"]
    for name, settings in (
        ("Today", {"max_moved_trains": 0}),
        ("The paper's plan", {}),
        ("The robust plan", {"robust": True}),
    ):
        after = measure("ours", REAL, train_delay=3, **settings)["after"]
        yield [name, str(after["synchronizations"]), f"{after['expected_synchronizations']:.2f}"]


def frontiers(_: int) -> Rows:
    yield ["Frontier against", "Time", "Points, with their synchronizations (* not proven)"]
    for against in ("moved_trains", "coverage"):
        found = measure(against, REAL)
        points = (f"{x}: {y}{'' if proven else '*'}" for x, y, proven in found["points"])
        yield [against.replace("_", " "), _time(found["seconds"]), ", ".join(points)]


def _compared(name: str, found: Measurement, base: Measurement) -> list[str]:
    times = found["seconds"], base["seconds"]
    return [name, *map(_time, times), f"{times[0] / times[1]:.2f} ×"]


def _reached(found: Measurement) -> str:
    first = found["stages"][0]
    return f"{found['today']:.5g} → {first['value']:.5g} ({first['bound']:.5g})"


def _values(found: Measurement) -> str:
    return " / ".join(f"{value:g}" for value in found["values"])


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if math.isfinite(seconds) else "not proven"


def _memory(found: Measurement) -> str:
    return f"{found['megabytes']:.0f} MB"


SECTIONS = {f.__name__: f for f in (side_by_side, cases, reuse, scale, beyond, delays, frontiers)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--runs", type=int, default=3, help="how many runs make a median")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - SECTIONS.keys():
        parser.error(f"no such section: {', '.join(unknown)}")
    if not SHARED.is_dir():
        sys.exit("The benchmark needs the real data in ../shared.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in arguments.sections or SECTIONS:
        print(f"\n{name}\n")
        for place, row in enumerate(SECTIONS[name](arguments.runs)):
            print(
                "| " + " | ".join(row) + " |" + ("" if place else "\n" + "|---" * len(row) + "|"),
                flush=True,
            )


if __name__ == "__main__":
    main()
