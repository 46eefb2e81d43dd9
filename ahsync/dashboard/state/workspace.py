"""What one browser tab is working on. It knows nothing of widgets.

Two rules hold here:

- Every figure that is kept has an `Origin`, and is current only if that is the workspace's.
  A page shows any other through `widgets/provenance.py`, which marks it.
- Every change of the visitor's work is made inside `undoable`, and is one step of Undo. The
  parameters in the side panel are settings, not work: Undo leaves them as they are.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar, cast

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.result import Result
from ahsync.asking.groups import changes_in
from ahsync.dashboard.state.edits import Rows, Sheet, Unapplied
from ahsync.dashboard.state.hand_changes import HandChanges, judged, still_possible, with_held
from ahsync.dashboard.state.history import History, Step
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.package import Package
from ahsync.dashboard.state.plan_choice import PlanChoice, fitted
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.solves import Solves
from ahsync.demand.assumptions import defaults_for
from ahsync.demand.demand import Demand
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.reports.plans import PLANS, PlanName, rules_of
from ahsync.rules.events import Events
from ahsync.storage.scenarios import Scenarios
from ahsync.workers.job import Job

T = TypeVar("T")

LIVE_SECONDS = 10  # after a longer solve, changes wait for the Solve button
# The fields that Undo restores. A change gives them new values, and never alters the old ones.
_WORK = ("solves", "by_hand", "unapplied", "package")
_HOLDING = "holding the trains that you changed"


@dataclass(eq=False)
class Workspace(PlanChoice):
    """`solves` has the case, with all that was solved for it. `version` changes with the data.

    `last` and `sweeps` are the result and the sweeps on show, which may be of an earlier origin.
    `stored_package` has the last package that was stored for the address, and its id.
    """

    store: Scenarios
    solves: Solves
    live: bool = True
    last: Result | None = None
    version: int = 0
    sweeps: Mapping[str, Sweep] = field(default_factory=dict)
    by_hand: HandChanges = field(default_factory=dict)
    unapplied: Mapping[Sheet, Unapplied] = field(default_factory=dict)
    draft_files: Mapping[str, bytes] = field(default_factory=dict)
    package: Package = field(default_factory=Package)
    stored_package: tuple[Package, str] = (Package(), "")
    has_opened_package: bool = False
    history: History = field(default_factory=History)
    _derived: Mapping[str, tuple[object, object]] = field(default_factory=dict)
    _followed: Origin | None = None
    _is_changing: bool = False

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

    # Solving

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

    def catch_up(self) -> None:
        """File what has been solved. After a change of data or parameters, solve again if live."""
        self.solves.collect()
        self._drop_a_refused_hold()
        if self.origin != self._followed:
            self._followed = self.origin
            awaited = [job.parameters for job in self.solves.awaited]
            follows = self.live and not self.paused and bool(self.last or awaited)
            self.solves.drop_jobs(but=(*self.plans.values(), *([] if follows else awaited)))
            if not self.result and (follows or self.parameters in self.solves.jobs):
                self.solve(self.parameters, *([] if follows else awaited))
        if result := self.result:
            self.last = result
            in_plan = result.parameters.held_times
            self.by_hand = {name: e for name, e in self.by_hand.items() if e not in in_plan}

    def show(self, result: Result) -> None:
        """Go to a result. A better one of the same problem takes its place."""
        if result.source != self.case:
            self.open(result)
            return
        if self.solves.results.get(result.parameters) is not result:
            self.solves.offer(result)
        self._adopt(result.parameters)

    def _adopt(self, parameters: Parameters) -> None:
        self.choose_rules(rules_of(parameters))
        self.parameters, self.last = parameters, self.solves.results[parameters]

    def add_sweep(self, kind: str, sweep: Sweep) -> None:
        """It takes the place of the last one of its kind."""
        if last := self.sweeps.get(kind):
            last.cancel()
        self.solves.sweeps[kind] = sweep
        self.sweeps = {**self.sweeps, kind: sweep}

    # Changes by hand

    def change_by_hand(self, train: str, entry: str | None) -> None:
        """Set a train's change, or remove it."""
        others = {name: kept for name, kept in self.by_hand.items() if name != train}
        with self.undoable(f"{'the' if entry else 'removing the'} change of train {train}"):
            self.by_hand = {**self.by_hand, train: entry} if entry else others

    def changed_by_hand(self, result: Result) -> Comparison:
        """A result with the changes by hand, judged under its rules."""
        return self.derived("by hand", lambda: judged(result, self.by_hand), result, self.by_hand)

    def hold(self) -> None:
        """Solve around the changes by hand. They stay until a plan has them."""
        with self.undoable(_HOLDING):
            self.parameters = self._holding
        if not self.result:
            self.solve()

    def set_held(self, held_times: tuple[str, ...]) -> None:
        with self.undoable("the change of the held times"):
            self.change(held_times=held_times)

    @property
    def hold_refusal(self) -> AhsyncError | None:
        """Why the rest could not be solved around the present changes by hand."""
        return self.solves.failures.get(self._holding) if self.by_hand else None

    @property
    def _holding(self) -> Parameters:
        held_times = with_held(self.parameters.held_times, self.by_hand)
        return replace(self.parameters, held_times=held_times)

    def _drop_a_refused_hold(self) -> None:
        """The trains are changes by hand again, on the plan that was there."""
        asked = set(self.by_hand.values()).intersection(self.parameters.held_times)
        if asked and not self.result and self.parameters in self.solves.failures:
            held_times = self.last.parameters.held_times if self.last else ()
            self.parameters = fitted(replace(self.parameters, held_times=held_times), self.case)
            if self.history.to_undo == _HOLDING:
                self.history = self.history.without_last()

    # The package

    def set_package(self, package: Package, change: str) -> None:
        with self.undoable(change):
            self.package = package

    def keep_package(self, result: Result) -> None:
        """Store the present package's result as a draft, so that the address can name it."""
        if self.package.chosen is not None and not self.package_id:
            self.stored_package = self.package, self.store.keep(result)

    @property
    def package_id(self) -> str:
        package, id = self.stored_package
        return id if package == self.package and self.store.holds(id) else ""

    def take_package(self, result: Result, id: str) -> None:
        """Tick the changes of a stored package."""
        demand = Demand.of(Events(result.today), result.parameters)
        self.package = Package(tuple(changes_in(result.plan, demand, result.parameters)))
        self.stored_package = self.package, id

    # The data

    def load(self, case: Case, change: str | None = None) -> None:
        """Work on other data, with the same parameters as far as they apply to it.

        `change` names an edit of the loaded case, which leaves other unfinished work as it is.
        """
        with self.undoable(change or f"loading {case.name}"):
            if case != self.case:
                self.by_hand = still_possible(self.by_hand, self.case, case) if change else {}
                self.unapplied = self.unapplied if change else {}
                self.package = self.package if change else Package()
                if case.travellers_per_flight != self.case.travellers_per_flight:
                    self.change(travellers_per_flight=defaults_for(case).travellers_per_flight)
                self._turn_to(Solves(self.solves.pool, case))
            elif case.accounts != self.case.accounts:  # another account of the same data
                self.solves.case_id = ""
            self.solves.case, self.parameters = case, fitted(self.parameters, case)

    def open(self, work: Case | Result, id: str = "") -> None:
        """Make a stored result current, with its data and parameters; or load a case."""
        if not isinstance(work, Result):
            self.load(work)
            self.solves.case_id = id
            return
        with self.undoable(f"opening a result of {work.source.name}"):
            self.load(work.source)
            if work.package:
                self.choose_rules(rules_of(work.parameters))
                self.parameters = replace(work.parameters, max_extra_stops=0)
                self.take_package(work, id)
                self.has_opened_package = True
                return
            if self.solves.results.get(work.parameters, work) != work:
                self.solves = self.solves.copy()  # Undo brings back the result that it replaces
            self.solves.file(work)
            self.solves.ids[work.parameters] = id
            self._adopt(work.parameters)

    def edit(self, sheet: Sheet, rows: Rows) -> None:
        """Apply a sheet's rows to the case. If they are refused, they are kept to be mended.

        However many tries an edit takes, it is one step of Undo.
        """
        refused = f"the refused edit of the {sheet.title}"
        if self.history.to_undo == refused:
            self.unapplied = self.history.done[-1].work["unapplied"]
            self.history = self.history.without_last()
        try:
            case = sheet.apply(self.case, rows)
        except AhsyncError as error:
            with self.undoable(refused):
                self.unapplied = {**self.unapplied, sheet: Unapplied(rows, error)}
        else:
            with self.undoable(change := f"the edit of the {sheet.title}"):
                self._forget_rows(sheet)
                self.load(case, change)

    def replace_sheet(self, sheet: Sheet, data: bytes, name: str) -> None:
        """Take a sheet's rows from a file. One that is refused raises, and changes nothing."""
        case = sheet.read(self.case, data, name)
        with self.undoable(change := f"reading the {sheet.title} from {name}"):
            self._forget_rows(sheet)
            self.load(case, change)
        self.version += 1

    def discard(self, sheet: Sheet) -> None:
        with self.undoable(f"discarding the edit of the {sheet.title}"):
            self._forget_rows(sheet)
        self.version += 1

    def _forget_rows(self, sheet: Sheet) -> None:
        self.unapplied = {other: e for other, e in self.unapplied.items() if other is not sheet}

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

    # Undo and Redo

    @contextmanager
    def undoable(self, name: str) -> Iterator[None]:
        """All that changes inside is one step, such as "the edit of the links"."""
        is_inner, work, before = self._is_changing, self._work(), self.parameters
        self._is_changing = True
        try:
            yield
        finally:
            self._is_changing = is_inner
        if not is_inner and (work, before) != (self._work(), self.parameters):
            self.history = self.history.with_step(Step(name, work, before, self.parameters))

    def undo(self) -> None:
        if done := self.history.done:
            self.history = History(done[:-1], (*self.history.undone, self._take(done[-1])))

    def redo(self) -> None:
        if undone := self.history.undone:
            self.history = History((*self.history.done, self._take(undone[-1])), undone[:-1])

    def _work(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _WORK}

    def _take(self, step: Step) -> Step:
        """Go back by a step, and return the step that leads here again."""
        work, before = self._work(), self.parameters
        self._turn_to(step.work["solves"])
        vars(self).update(step.work)
        parameters = fitted(step.taken_back(before), self.case)
        if rules_of(parameters) != rules_of(before):
            self.choose_rules(rules_of(parameters))
        self.parameters = parameters
        return Step(step.name, work, before, parameters)
