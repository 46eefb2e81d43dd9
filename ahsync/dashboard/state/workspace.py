"""What one browser tab is working on. It knows nothing of widgets."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from ahsync.analysis.result import Result
from ahsync.dashboard.state.edits import Rows, Sheet, Unapplied
from ahsync.dashboard.state.hand_changes import with_held
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.solves import Solves
from ahsync.demand.assumptions import defaults_for
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import OPERABLE, Parameters
from ahsync.reports.plans import PLANS, PlanName, RuleSet, rules_of
from ahsync.rules.held import held_train
from ahsync.storage.scenarios import Scenarios
from ahsync.workers.job import Job

LIVE_SECONDS = 10  # after a longer solve, changes wait for the Solve button
UNDO_STEPS = 10


@dataclass
class Workspace:
    """Results, sweeps and changes by hand go with their case, and come back with it on undo.

    `last` is the result that was current most recently. `version` changes with the data.
    """

    store: Scenarios
    solves: Solves
    parameters: Parameters = field(default_factory=Parameters)
    rules: RuleSet = "paper"
    live: bool = True
    last: Result | None = None
    case_id: str = ""
    version: int = 0
    sweeps: dict[str, Sweep] = field(default_factory=dict)
    by_hand: dict[str, str] = field(default_factory=dict)
    unapplied: dict[Sheet, Unapplied] = field(default_factory=dict)
    draft_files: Mapping[str, bytes] = field(default_factory=dict)
    history: tuple[tuple[str, "Workspace"], ...] = ()
    _left_rules: Parameters | None = None
    _left_plan: Parameters = field(default_factory=Parameters)
    _followed: Parameters | None = None

    @property
    def case(self) -> Case:
        return self.solves.case

    @property
    def result(self) -> Result | None:
        """The result of this very data and these very parameters."""
        return self.solves.results.get(self.parameters)

    @property
    def under_way(self) -> list[Job | Sweep]:
        sweeps = list(self.sweeps.values())  # at once, since another thread asks too
        return [*list(self.solves.jobs.values()), *(sweep for sweep in sweeps if sweep.running)]

    def copy(self) -> Self:
        tables = ("solves", "sweeps", "by_hand", "unapplied")
        return replace(self, **{name: getattr(self, name).copy() for name in tables})

    # The parameters

    def change(self, **values: Any) -> None:
        self.parameters = replace(self.parameters, **values)

    def defaults(self, plan: PlanName) -> Parameters:
        return defaults_for(self.case, PLANS[plan].defaults)

    def reset(self) -> None:
        """Held times stay, since they are a planner's work and have their own release."""
        defaults = replace(self.defaults(self.plan), held_times=self.parameters.held_times)
        self.parameters, self.rules = _fitted(defaults, self.case), rules_of(defaults)

    @property
    def plan(self) -> PlanName:
        return "passengers" if self.parameters.priority == "passengers" else self.rules

    @property
    def plans(self) -> dict[PlanName, Parameters]:
        """The present settings as each of the three plans. The chosen one has the parameters."""
        counting = self._left_plan if self.plan == "passengers" else self.parameters
        plans: dict[PlanName, Parameters] = {
            "paper": replace(self._under("paper"), priority=counting.priority),
            "operable": replace(self._under("operable"), priority=counting.priority),
            "passengers": replace(self._under("operable"), priority="passengers"),
        }
        return plans | {self.plan: self.parameters}

    def choose_plan(self, name: PlanName) -> None:
        if name != self.plan:
            chosen = self.plans[name]
            if self.plan != "passengers":
                self._left_plan = self.parameters
            self.choose_rules("paper" if name == "paper" else "operable")
            self.parameters = chosen

    def choose_rules(self, rules: RuleSet) -> None:
        if rules != self.rules:
            self.parameters, self._left_rules = self._under(rules), self.parameters
            self.rules = rules

    def _under(self, rules: RuleSet) -> Parameters:
        """The same settings under a set of rules, as the visitor last left that."""
        if rules == self.rules:
            return self.parameters
        left = self._left_rules or PLANS[rules].defaults
        return replace(self.parameters, **{name: getattr(left, name) for name in OPERABLE})

    # Solving

    def solve(self, *wanted: Parameters) -> None:
        self.solves.start(*wanted or [self.parameters], keep=self.plans.values())

    @property
    def plans_to_come(self) -> list[Parameters]:
        """The paper's rules leave the most freedom and take longest, so that plan is last."""
        ended = self.solves.results.keys() | self.solves.failures.keys()
        open_ones = [own for own in reversed(self.plans.values()) if own not in ended]
        return [own for own in open_ones if self.result or own in self.solves.jobs]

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

    def catch_up(self) -> None:
        """File what has been solved. After a change of parameters, solve again if live."""
        self.solves.collect()
        if self.parameters != self._followed:
            self._followed = self.parameters
            awaited = [job.parameters for job in self.solves.awaited]
            follows = self.live and not self.paused and bool(self.last or awaited)
            self.solves.drop_jobs(but=(*self.plans.values(), *([] if follows else awaited)))
            if not self.result and (follows or self.parameters in self.solves.jobs):
                self.solve(self.parameters, *([] if follows else awaited))
        if result := self.result:
            self.last = result
            for name, entry in list(self.by_hand.items()):
                if entry in result.parameters.held_times:  # now part of the plan
                    del self.by_hand[name]

    def hold(self) -> None:
        """Solve around the changes by hand. They stay until a plan has them."""
        self.change(held_times=with_held(self.parameters.held_times, self.by_hand))
        if not self.result:
            self.solve()

    def show(self, result: Result) -> None:
        """Go to a result of this case. A better one of the same problem takes its place."""
        if self.solves.results.get(result.parameters) is not result:
            self.solves.offer(result)
        self._adopt(result.parameters)

    def _adopt(self, parameters: Parameters) -> None:
        self.choose_rules(rules_of(parameters))
        self.parameters, self.last = parameters, self.solves.results[parameters]

    # The data

    def load(self, case: Case, change: str | None = None) -> None:
        """Work on other data, with the same parameters as far as they apply to it.

        `change` names an edit of the loaded case, which leaves other unfinished edits as they are.
        """
        if case != self.case:
            self._remember(change or f"loading {case.name}")
            self._stop()
            if case.travellers_per_flight != self.case.travellers_per_flight:
                self.change(travellers_per_flight=defaults_for(case).travellers_per_flight)
            self.solves, self.last, self.case_id = Solves(self.solves.pool, case), None, ""
            self.sweeps, self.by_hand = {}, {}
            if not change:
                self.unapplied, self.draft_files = {}, {}
            self.version += 1
        self.solves.case, self.parameters = case, _fitted(self.parameters, case)

    def open(self, work: Case | Result, id: str = "") -> None:
        """Make a stored result current, with its data and parameters; or load a case."""
        if not isinstance(work, Result):
            self.load(work)
            self.case_id = id
            return
        self.load(work.source)
        if self.solves.results.get(work.parameters, work) != work:
            self._remember("opening a result in place of another")
        self.solves.file(work)
        self.solves.ids[work.parameters] = id
        self._adopt(work.parameters)

    def edit(self, sheet: Sheet, rows: Rows) -> None:
        """Apply a sheet's rows to the case. If they are refused, they are kept to be mended."""
        try:
            case = sheet.apply(self.case, rows)
        except AhsyncError as error:
            self.unapplied[sheet] = Unapplied(rows, error)
        else:
            self.unapplied.pop(sheet, None)
            self.load(case, f"the edit of the {sheet.title}")

    def discard(self, sheet: Sheet) -> None:
        self._remember(f"discarding the edit of the {sheet.title}")
        self.unapplied.pop(sheet, None)
        self.version += 1

    def undo(self) -> None:
        """Go back to before the last change of the data, with the results of that time."""
        if self.history:
            self._stop()
            earlier = replace(self.history[-1][1].copy(), live=self.live)
            vars(self).update(vars(earlier), version=self.version + 1, history=self.history[:-1])

    def _remember(self, change: str) -> None:
        step = change, replace(self.copy(), history=())
        self.history = (*self.history, step)[-UNDO_STEPS:]

    def _stop(self) -> None:
        for work in self.under_way:
            work.cancel()


def _fitted(parameters: Parameters, case: Case) -> Parameters:
    trains, flights = {t.name for t in case.trains}, {f.name for f in case.flights}
    direction = parameters.direction if case.arrivals else "departures"
    return replace(
        parameters,
        locked_trains=tuple(trains.intersection(parameters.locked_trains)),
        no_stop_trains=tuple(trains.intersection(parameters.no_stop_trains)),
        held_times=tuple(entry for entry in parameters.held_times if held_train(entry) in trains),
        keep_flights=tuple(flights.intersection(parameters.keep_flights)),
        direction=direction if case.departures else "arrivals",
        respect_tracks=parameters.respect_tracks and any(s.has_track_count for s in case.stations),
    )
