"""The case that a tab has open: what is solved when, and which results stay on show.

Every figure that is kept has an `Origin`, and is current only if that is the present one. A page
shows any other through `widgets/provenance.py`, which marks it.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self, TypeVar, cast

from ahsync.analysis.result import Result
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.plan_choice import PlanChoice, fitted
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.solves import Solves
from ahsync.demand.assumptions import defaults_for
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.reports.plans import PLANS, PlanName, rules_of
from ahsync.workers.job import Job

T = TypeVar("T")

LIVE_SECONDS = 10  # after a longer solve, changes wait for the Solve button


@dataclass(kw_only=True, eq=False)
class OpenCase(PlanChoice):
    """`solves` has the case, with all that was solved for it. `version` changes with the data.

    `last` and `sweeps` are the result and the sweeps on show, which may be of an earlier origin.
    """

    solves: Solves
    live: bool = True
    last: Result | None = None
    version: int = 0
    sweeps: Mapping[str, Sweep] = field(default_factory=dict)
    _derived: Mapping[str, tuple[object, object]] = field(default_factory=dict)
    _followed: Origin | None = None

    @property
    def case(self) -> Case:
        return self.solves.case

    @property
    def origin(self) -> Origin:
        return Origin(self.case, self.parameters)

    @property
    def result(self) -> Result | None:
        """The result of this very data and these very parameters."""
        return self.solves.results.get(self.parameters)

    @property
    def under_way(self) -> list[Job | Sweep]:
        sweeps = self.sweeps.values()
        jobs = list(self.solves.jobs.values())  # at once, since another thread asks too
        return [*jobs, *(sweep for sweep in sweeps if sweep.running)]

    def copy(self) -> Self:
        return replace(self, solves=self.solves.copy())

    def derived(self, name: str, make: Callable[[], T], *given: object) -> T:
        """What `make` returns, kept until the origin or anything else `given` changes."""
        source = self.origin, given
        if name not in self._derived or self._derived[name][0] != source:
            self._derived = {**self._derived, name: (source, make())}
        return cast("T", self._derived[name][1])

    def defaults(self, plan: PlanName) -> Parameters:
        return defaults_for(self.case, PLANS[plan].defaults)

    def reset(self) -> None:
        """Held times stay, since they are a planner's work and have their own release."""
        defaults = replace(self.defaults(self.plan), held_times=self.parameters.held_times)
        self.parameters, self.rules = fitted(defaults, self.case), rules_of(defaults)

    def solve(self, *wanted: Parameters) -> None:
        self.solves.start(*wanted or [self.parameters], keep=self.plans.values())

    @property
    def plans_to_come(self) -> list[Parameters]:
        """The paper's rules leave the most freedom and take longest, so that plan is last."""
        ended = self.solves.results.keys() | self.solves.failures.keys()
        open_ones = [plan for plan in reversed(self.plans.values()) if plan not in ended]
        return [plan for plan in open_ones if self.result or plan in self.solves.jobs]

    def solve_other_plans(self) -> None:
        """Once the chosen plan is there, a free worker takes the next."""
        self.solves.collect()
        if not self.solves.jobs and (coming := self.plans_to_come):
            self.solves.start_spare(coming[0])

    @property
    def paused(self) -> bool:
        """Whether this case takes too long to be solved at every change."""
        ages = (time.monotonic() - job.submitted for job in self.solves.awaited)
        return max([self.last.seconds if self.last else 0, *ages]) > LIVE_SECONDS

    def set_live(self, live: bool) -> None:
        self.live, self._followed = live, None

    def add_sweep(self, kind: str, sweep: Sweep) -> None:
        """It takes the place of the last one of its kind."""
        if last := self.sweeps.get(kind):
            last.cancel()
        self.solves.sweeps[kind] = sweep
        self.sweeps = {**self.sweeps, kind: sweep}

    def _follow(self) -> None:
        """After a change of data or parameters, solve again if live."""
        if self.origin != self._followed:
            self._followed = self.origin
            awaited = [job.parameters for job in self.solves.awaited]
            follows = self.live and not self.paused and bool(self.last or awaited)
            self.solves.drop_jobs(but=(*self.plans.values(), *([] if follows else awaited)))
            if not self.result and (follows or self.parameters in self.solves.jobs):
                self.solve(self.parameters, *([] if follows else awaited))
        self.last = self.result or self.last

    def _adopt(self, parameters: Parameters) -> None:
        self.choose_rules(rules_of(parameters))
        self.parameters, self.last = parameters, self.solves.results[parameters]

    def _turn_to(self, solves: Solves) -> None:
        """What was on show stays, to be marked, if the new data is a version of the same case."""
        if solves.case != self.case:
            self._stop()
            name = solves.case.name
            staying = {kind: s for kind, s in self.sweeps.items() if s.origin.case.name == name}
            self.sweeps = staying | solves.sweeps
            last = self.last if self.last and self.last.source.name == name else None
            self.last = next(reversed(solves.results.values()), last)
        self.solves = solves
        self.version += 1

    def _stop(self) -> None:
        """A solve that has run for long keeps its best so far. A quick one is simply done again."""
        self.solves.collect()
        if not self.paused:
            self.solves.drop_jobs(but=())
        for work in self.under_way:
            work.cancel()
