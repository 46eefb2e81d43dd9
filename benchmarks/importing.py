"""The tables of docs/import/speed.md: `python -m benchmarks.importing`.

Each import runs in a process of its own, which is this module with an argument in JSON.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from typing import Any
from unittest.mock import patch

import ahsync
from ahsync.domain.clock import clock
from ahsync.domain.garbage import collect_rarely
from ahsync.exchange import files
from ahsync.tables.archive import zip_files
from benchmarks.measure import ROOT, SHARED, Measurement

Rows = Iterator[list[str]]

_RAW = SHARED / "raw"
_SFO = "San Francisco International Airport"
_REAL = {
    "NJ Transit, Trenton and New York": (
        "njtransit-rail-2014",
        "2014-04-16",
        "148",
        "105",
        "37953",
    ),
    "LIRR, Babylon and Penn Station": (
        "lirr-2025",
        "2025-09-17",
        "Babylon",
        "Penn Station",
        "Jamaica",
    ),
    "BART, Antioch and Millbrae": ("bart-2023", "2023-06-14", "Antioch", "Millbrae", _SFO),
}
_CHINA = "China's 2019 table, 111,749 rows"
_TRIPS, _STOPS, _ROUTES = 400, 20, 10
_RUNS = 7
# With every pair of stations in each of these hours, a year has 10 million rows, as BART's has.
_COUNTED_STATIONS, _COUNTED_HOURS = 38, range(5, 25)


def with_and_without_links(runs: int) -> Rows:
    """Both directions, solved under the operable rules. Completion is not part of the solve."""
    yield ["Case", "Trains", "Headway links", "Import", "Without links", "Solve", "Without links"]
    for name in [*_REAL, _CHINA] if SHARED.is_dir() else ["feed, 1"]:
        found, bare = _quickest(runs, *((name, links, True) for links in (True, False)))
        row = [name, f"{found['trains']:,}", f"{found['links']:,}"]
        for step in ("import", "solve"):
            row += [f"{found[step]:.2f} s, {found[step] / bare[step]:.2f} ×", f"{bare[step]:.2f} s"]
        yield row


def at_ten_times(runs: int) -> Rows:
    yield ["Generated timetable", "Trains", "Import", "Ratio", "Memory added", "Ratio"]
    for kind in ("feed", "table"):
        small, large = _quickest(runs, *((f"{kind}, {size}", True, False) for size in (1, 10)))
        for found in (small, large):
            seconds, memory = (f"{found[key] / small[key]:.1f} ×" for key in ("import", "memory"))
            about = f"A {kind} of {found['rows']:,} stops", f"{found['trains']:,}"
            yield [*about, f"{found['import']:.2f} s", seconds, f"{found['memory']:.0f} MB", memory]


def with_counts(runs: int) -> Rows:
    """Hourly trips between the stations of the generated feed. The peak is the whole process's."""
    yield ["Counts", "Rows", "Import", "Ratio", "Peak memory", "Ratio"]
    sizes = {"One day": 1, "A month": 30, "A year": 365}
    found = _quickest(runs, *((f"counts, {days}", True, False) for days in sizes.values()))
    for name, one in zip(sizes, found, strict=True):
        seconds, memory = (f"{one[key] / found[0][key]:.1f} ×" for key in ("import", "peak"))
        about = name, f"{one['rows']:,}"
        yield [*about, f"{one['import']:.1f} s", seconds, f"{one['peak']:.0f} MB", memory]


def _quickest(runs: int, *variants: tuple[str, bool, bool]) -> list[Measurement]:
    """The variants take turns, so that a slow spell of the machine falls on all of them."""

    def run(variant: object) -> Any:
        command = [sys.executable, "-m", "benchmarks.importing", json.dumps(variant)]
        return json.loads(subprocess.check_output(command, cwd=ROOT))

    turns = zip(*([run(variant) for variant in variants] for _ in range(runs)), strict=True)
    return [
        {key: min(one[key] for one in variant_runs) for key in variant_runs[0]}
        for variant_runs in turns
    ]


def _stop_times(size: int) -> Iterator[tuple[str, str, str, str]]:
    """Routes that fan out at both ends of a trunk. Half of all trips never come to it.

    A larger size has more trips in the same hours, since an import takes only one day's.
    """
    for trip in range(_TRIPS * size):
        route, start = trip // 2 % _ROUTES, 300 + trip * 5 // (2 * size)
        way = [
            f"T{k}" if 5 <= k < 15 and route % 2 == 0 else f"R{route}x{k}" for k in range(_STOPS)
        ]
        for k, stop in enumerate(way[:: 1 - 2 * (trip % 2)]):
            minute = start + 3 * k + (trip // (2 * _ROUTES) % 7) * (k > 9)
            yield f"N{trip}", stop, str(k), f"{clock(minute)}:00"


def _generated(kind: str, size: int, folder: Path) -> Path:
    header = "trip_id,stop_id,stop_sequence,arrival_time,departure_time"
    if kind == "table":
        header = "train,station,sequence,arrival,departure"
    rows = "".join(f"\n{','.join(row)},{row[-1]}" for row in _stop_times(size))
    data = (header + rows).encode()
    if kind == "feed":
        trips, stops = ({row[k] for row in _stop_times(size)} for k in (0, 1))
        texts = {
            "trips.txt": "trip_id,service_id" + "".join(f"\n{trip},S" for trip in sorted(trips)),
            "stops.txt": "\n".join(["stop_id", *sorted(stops)]),
            "calendar_dates.txt": "service_id,date,exception_type\nS,20300306,1",
        }
        data = zip_files({n: text.encode() for n, text in texts.items()} | {"stop_times.txt": data})
    (folder / kind).write_bytes(data)
    return folder / kind


def _hourly_trips(days: int, path: Path) -> int:
    """Write them as BART publishes them, with no header. Returns the number of rows."""
    stations = list(dict.fromkeys(row[1] for row in _stop_times(1)))[:_COUNTED_STATIONS]
    keys = [key for key in product(_COUNTED_HOURS, stations, stations) if key[1] != key[2]]
    with path.open("w") as file:
        for later in range(days):
            day = date(2030, 1, 1) + timedelta(later)
            file.writelines(
                f"{day},{hour % 24},{origin},{destination},{1 + (k + later) % 23}\n"
                for k, (hour, origin, destination) in enumerate(keys)
            )
    return days * len(keys)


def _inputs(name: str, folder: Path) -> tuple[Path, dict[str, Any]]:
    if name == _CHINA:
        stations = _RAW / "china/stations-beijing-zhengzhou.csv"
        options = {"stations": stations, "transfer": "正定机场", "trains": "G*,D*"}
        return _RAW / "china/national-timetable-2019.csv", options
    if name in _REAL:
        feed, *line = _REAL[name]
        path = _RAW / f"gtfs/{feed}.zip"
    else:
        kind, size = name.split(", ")
        path, line = _generated(kind, int(size), folder), ["2030-03-06", "T5", "T14", "T12"]
    return path, dict(zip(("date", "from_station", "to_station", "transfer"), line, strict=True))


def _peak() -> float:
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit


def _measure(name: str, solves: bool, folder: Path) -> Measurement:
    kind, _, size = name.rpartition(", ")
    timetable, options = _inputs("feed, 1" if kind == "counts" else name, folder)
    if kind == "counts":
        options["riders"] = folder / "counts.csv"
        counted = _hourly_trips(int(size), options["riders"])
    flights = folder / "flights.csv"
    rows = (f"\nZZ{minute},{clock(minute)},City" for minute in range(360, 1380, 7))
    flights.write_text("flight,departure,destination" + "".join(rows))
    if name == _CHINA or name in _REAL:  # New York's flights stand in for each airport's own
        flights = SHARED / "cases/lirr-jfk/flights.csv"
    memory, began = _peak(), time.perf_counter()
    case = files.import_case(timetable, flights, both_directions=True, **options)
    found = {"import": time.perf_counter() - began, "memory": _peak() - memory}
    if kind == "counts":
        return found | {"peak": _peak(), "rows": counted}
    found |= {"trains": len(case.trains), "links": sum(x.kind == "headway" for x in case.links)}
    if solves:
        from ahsync.completion.complete import complete

        solve, parameters = ahsync.solve, ahsync.Parameters.operable()
        complete(case, parameters)
        began = time.perf_counter()
        solve(case, parameters)
        return found | {"solve": time.perf_counter() - began}
    return found | {"rows": _TRIPS * _STOPS * int(size)}


def main() -> None:
    if sys.argv[1:]:
        collect_rarely()  # as `ahsync import` does
        name, links, solves = json.loads(sys.argv[1])
        if not links:
            patch("ahsync.exchange.cut.railway.headway_links", return_value=()).start()
        with tempfile.TemporaryDirectory() as folder:
            print(json.dumps(_measure(name, solves, Path(folder))))
        return
    for table in (with_and_without_links, at_ten_times, with_counts):
        header, *rows = table(_RUNS)
        for row in (header, ["---"] * len(header), *rows):
            print(f"| {' | '.join(row)} |")
        print()


if __name__ == "__main__":
    main()
