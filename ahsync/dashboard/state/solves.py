"""The results and sweeps of one case, and the solves that are under way for it."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Self

from ahsync.analysis.result import Result
from ahsync.dashboard.state.running_sweep import Sweep, merit
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.reports.words import differences
from ahsync.workers.job import Job
from ahsync.workers.pool import WorkerPool

RESULTS_KEPT = 16


@dataclass(eq=False)
class Solves:
    """Results are filed under their parameters, and sweeps under their kind.

    `ids` says where the store has a result, and `case_id` where it has the case.
    """

    pool: WorkerPool
    case: Case
    results: dict[Parameters, Result] = field(default_factory=dict)
    jobs: dict[Parameters, Job] = field(default_factory=dict)
    failures: dict[Parameters, AhsyncError] = field(default_factory=dict)
    ids: dict[Parameters, str] = field(default_factory=dict)
    sweeps: dict[str, Sweep] = field(default_factory=dict)
    case_id: str = ""

    @property
    def awaited(self) -> list[Job]:
        """The jobs that the visitor has asked for."""
        return [job for job in list(self.jobs.values()) if not job.spare]

    def copy(self) -> Self:
        tables = ("results", "jobs", "failures", "ids", "sweeps")
        return replace(self, **{name: getattr(self, name).copy() for name in tables})

    def start(self, *wanted: Parameters, keep: Collection[Parameters] = ()) -> None:
        """Start these solves. Others under way end, but those to `keep` go on as spare ones."""
        self.drop_jobs(but=(*wanted, *keep))
        for parameters, other in list(self.jobs.items()):
            other.spare = parameters not in wanted
        self.failures = {}
        for parameters in wanted:
            if not (job := self.jobs.get(parameters)) or job.cancelled:
                self.jobs[parameters] = self.pool.submit(
                    self.case, parameters, self._rival(parameters)
                )

    def start_spare(self, parameters: Parameters) -> None:
        """Solve on a worker that nobody else needs, unless that has been tried."""
        if not any(parameters in table for table in (self.results, self.jobs, self.failures)):
            self.jobs[parameters] = self.pool.submit(self.case, parameters, spare=True)

    def drop_jobs(self, but: tuple[Parameters, ...]) -> None:
        for parameters in set(self.jobs).difference(but):
            if job := self.jobs.pop(parameters, None):
                job.cancel()

    def cancel(self) -> None:
        """Stop every job, and keep what each has found."""
        for job in list(self.jobs.values()):
            job.cancel()

    def collect(self) -> None:
        """File the solves that have ended."""
        for parameters, job in list(self.jobs.items()):
            if job.done():
                self.jobs.pop(parameters, None)
                try:
                    if job.spare and job.cancelled:
                        raise AhsyncError("The solver was needed for other work.")
                    self.offer(job.wait())
                except AhsyncError as error:
                    self.failures[parameters] = error

    def offer(self, result: Result) -> None:
        """File a result, or in its place a better one that is known for the same problem."""
        rival = self._rival(result.parameters)
        if rival is None or merit(result) >= merit(rival):
            self.file(result)
        elif rival.parameters != result.parameters:
            self.file(replace(rival, parameters=result.parameters))

    def file(self, result: Result) -> None:
        self.results.pop(result.parameters, None)
        self.ids.pop(result.parameters, None)
        self.results[result.parameters] = result
        for old in list(self.results)[:-RESULTS_KEPT]:
            del self.results[old]
            self.ids.pop(old, None)

    def _rival(self, parameters: Parameters) -> Result | None:
        """The best result of the same problem: it differs at most in the solver's settings."""
        same = (
            result
            for other, result in self.results.items()
            if all(DECLARATIONS[name].group == "solver" for name in differences(other, parameters))
        )
        return max(same, key=lambda r: (merit(r), r.parameters == parameters), default=None)
