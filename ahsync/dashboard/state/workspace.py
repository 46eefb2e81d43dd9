"""What a visitor can do in one browser tab. It knows nothing of widgets.

A workspace is built in layers, and each has its file: the parameters (`PlanChoice`), the case with
its results (`OpenCase`), and the work that Undo restores (`UndoableWork`). This file has the
changes of that work.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.result import Result
from ahsync.asking.groups import changes_in
from ahsync.dashboard.state.edits import Rows, Sheet, Unapplied
from ahsync.dashboard.state.hand_changes import judged, still_possible, with_held
from ahsync.dashboard.state.package import Package
from ahsync.dashboard.state.plan_choice import fitted
from ahsync.dashboard.state.solves import Solves
from ahsync.dashboard.state.undoable_work import UndoableWork
from ahsync.demand.assumptions import defaults_for
from ahsync.demand.demand import Demand
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.reports.plans import rules_of
from ahsync.rules.events import Events
from ahsync.storage.scenarios import Scenarios

_HOLDING = "holding the trains that you changed"


@dataclass(kw_only=True, eq=False)
class Workspace(UndoableWork):
    """`stored_package` has the last package that was stored for the address, and its id."""

    store: Scenarios
    draft_files: Mapping[str, bytes] = field(default_factory=dict)
    stored_package: tuple[Package, str] = (Package(), "")
    has_opened_package: bool = False

    def catch_up(self) -> None:
        """File what has been solved, and start what a change of data or parameters calls for."""
        self.solves.collect()
        self._drop_a_refused_hold()
        self._follow()
        if result := self.result:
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
