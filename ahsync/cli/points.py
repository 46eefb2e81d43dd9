"""What `sweep` and `frontier` share: a CSV file and a terminal that follow the points."""

import codecs
from collections.abc import Callable, Sequence
from pathlib import Path

from ahsync.cli.terminal import number, say, spinner
from ahsync.cli.verdict import introduce, show_worded
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError, refusal
from ahsync.reports import comparison, summary
from ahsync.reports.words import write_value
from ahsync.storage.results import check_writable
from ahsync.sweeps.kept import KeptPoints
from ahsync.sweeps.points import Point
from ahsync.sweeps.table import status_of, sweep_table
from ahsync.tables.atomic import write_file
from ahsync.tables.csv_out import csv_bytes


def points_folder(out: Path) -> Path:
    return out.with_suffix(".points")


def check_table_destination(out: Path) -> None:
    """Only an earlier sweep's table is replaced."""
    if out.suffix.lower() != ".csv":
        raise refusal("A sweep's table is CSV.", "Name it NAME.csv.", str(out))
    check_writable(points_folder(out) / "point.zip")
    if out.exists() and out.stat().st_size:
        with out.open("rb") as file:
            header = file.readline(4096)
        if b"mean_shift" not in header:
            remedy = "Choose another name."
            raise refusal("It exists, and is not a sweep's table.", remedy, str(out))


class Recorder:
    """Writes the table again after each point, so that an interrupted run leaves its rows."""

    def __init__(self, case: Case, varied: Sequence[str], out: Path, total: int | None) -> None:
        self._case, self._varied, self._out, self._total = case, varied, out, total
        self._kept = KeptPoints(case, points_folder(out))
        self._points: list[Point] = []
        self._may_write = not out.exists()  # failures alone never replace an earlier table
        self._progress = spinner()
        self._task = self._progress.add_task("Solving")

    def follow(self, solve_all: Callable[[Callable[[Point], None]], object]) -> None:
        introduce(self._case)
        try:
            with self._progress:
                solve_all(self._record)
        except (KeyboardInterrupt, AhsyncError):
            if self._points and self._may_write:
                say(f"{self._out} has the finished points. The same command solves the rest.")
            raise
        if not self._may_write:
            raise AhsyncError(f"Every point failed, so {self._out} is left as it was.")
        self._show()
        say(f"Wrote the table to {self._out}, and the snapshots to {points_folder(self._out)}")
        if failed := sum(not point.result for point in self._points):
            raise AhsyncError(f"{failed} of {len(self._points)} points failed. The table says why.")

    def _record(self, point: Point) -> None:
        self._points.append(point)
        self._may_write |= point.result is not None
        if self._may_write:
            self._write()
        count = f"{len(self._points)}/{self._total}" if self._total else len(self._points)
        values = ", ".join(f"{name}={write_value(point.value(name))}" for name in self._varied)
        outcome = f"failed: {point.error}"
        if point.result:
            how = "kept from an earlier run" if point.reused else f"{point.result.seconds:.1f} s"
            first = point.result.stages[0]
            goal = summary.objective_title(first, point.parameters).lower()
            outcome = f"{goal} {number(first.value)}, {status_of(point)} ({how})"
        self._progress.stop()  # so that the line is not drawn over
        say(f"[{count}] {values}: {outcome}")
        self._progress.update(self._task, description=f"{count} finished. Ctrl-C keeps them.")
        self._progress.start()

    def _write(self) -> None:
        snapshots = [self._kept.path(p.parameters).name if p.result else None for p in self._points]
        table = sweep_table(self._points, self._varied, snapshot=snapshots)
        data = csv_bytes(table.columns, table.rows())
        # Excel needs the byte order mark only beyond ASCII, and scripts trip over it.
        bare = data.removeprefix(codecs.BOM_UTF8)
        write_file(self._out, bare if bare.isascii() else data)

    def _show(self) -> None:
        rows = sweep_table(self._points, self._varied)
        settings = [point.parameters for point in self._points]
        for table in comparison.sweep(self._case, settings, rows, self._varied):
            show_worded(table, most=len(rows))
        if any(point.parameters.held_times for point in self._points):
            say("A point with held times is optimal only around them.")
