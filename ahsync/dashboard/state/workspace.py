"""What one browser tab is working on. It knows nothing of widgets."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from ahsync.analysis.result import Result
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.storage.scenarios import Scenarios
from ahsync.workers.job import Job
from ahsync.workers.pool import WorkerPool

RESULTS_KEPT = 8


@dataclass
class Workspace:
    """Results are filed under their parameters and dropped with their case, so none goes stale.

    `ids` says where the store has each result, and under None, the case alone.
    """

    store: Scenarios
    pool: WorkerPool
    case: Case
    parameters: Parameters = field(default_factory=Parameters)
    results: dict[Parameters, Result] = field(default_factory=dict)
    jobs: dict[Parameters, Job] = field(default_factory=dict)
    failures: dict[Parameters, AhsyncError] = field(default_factory=dict)
    sweeps: dict[str, Sweep] = field(default_factory=dict)
    ids: dict[Parameters | None, str] = field(default_factory=dict)
    loads: int = 0

    @property
    def result(self) -> Result | None:
        """The result of this very data and these very parameters."""
        return self.results.get(self.parameters)

    @property
    def under_way(self) -> list[Job | Sweep]:
        sweeps = list(self.sweeps.values())  # at once, since another thread asks too
        return [*self.jobs.values(), *(sweep for sweep in sweeps if sweep.running)]

    def copy(self) -> Self:
        tables = ("results", "jobs", "failures", "sweeps", "ids")
        copies: dict[str, Any] = {name: dict(getattr(self, name)) for name in tables}
        return replace(self, **copies)

    def change(self, **values: Any) -> None:
        self.parameters = replace(self.parameters, **values)

    def load(self, case: Case) -> None:
        """Work on other data, with the same parameters as far as they apply to it."""
        if case != self.case:
            for work in self.under_way:
                work.cancel()
            self.results, self.jobs, self.failures, self.sweeps, self.ids = {}, {}, {}, {}, {}
            self.loads += 1
        self.case, self.parameters = case, _fitted(self.parameters, case)

    def open(self, work: Case | Result, id: str | None = None) -> None:
        """Make a result current, with its data and parameters; or load a case."""
        if isinstance(work, Result):
            self.load(work.source)
            self.parameters = work.parameters
            self._file(work)
        else:
            self.load(work)
        if id:
            self.ids[work.parameters if isinstance(work, Result) else None] = id

    def solve(self, *wanted: Parameters) -> None:
        """Start these solves, in place of any others under way."""
        for parameters in set(self.jobs) - set(wanted):
            self.jobs.pop(parameters).cancel()
        self.failures = {}
        for parameters in wanted:
            if parameters not in self.jobs:
                self.jobs[parameters] = self.pool.submit(self.case, parameters)

    def cancel(self) -> None:
        for job in self.jobs.values():
            job.cancel()

    def collect(self) -> None:
        """File the solves that have ended."""
        for parameters, job in list(self.jobs.items()):
            if job.done():
                self.jobs.pop(parameters, None)
                try:
                    self._file(job.wait())
                except AhsyncError as error:
                    self.failures[parameters] = error

    def _file(self, result: Result) -> None:
        self.results.pop(result.parameters, None)
        self.ids.pop(result.parameters, None)
        self.results[result.parameters] = result
        for old in list(self.results)[:-RESULTS_KEPT]:
            del self.results[old]
            self.ids.pop(old, None)


def _fitted(parameters: Parameters, case: Case) -> Parameters:
    trains, flights = {t.name for t in case.trains}, {f.name for f in case.flights}
    direction = parameters.direction if case.arrivals else "departures"
    return replace(
        parameters,
        locked_trains=tuple(trains.intersection(parameters.locked_trains)),
        keep_flights=tuple(flights.intersection(parameters.keep_flights)),
        direction=direction if case.departures else "arrivals",
        respect_tracks=parameters.respect_tracks and any(s.tracks for s in case.stations),
    )
