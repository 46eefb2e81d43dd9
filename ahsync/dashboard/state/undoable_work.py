"""A visitor's work on the open case, with Undo and Redo.

Every change of the work is made inside `undoable`, and is one step of Undo. The parameters in the
side panel are settings, not work: Undo leaves them as they are.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ahsync.dashboard.state.edits import Sheet, Unapplied
from ahsync.dashboard.state.hand_changes import HandChanges
from ahsync.dashboard.state.history import History, Step
from ahsync.dashboard.state.open_case import OpenCase
from ahsync.dashboard.state.package import Package
from ahsync.dashboard.state.plan_choice import fitted
from ahsync.reports.plans import rules_of

# The fields that Undo restores. A change gives them new values, and never alters the old ones.
_WORK = ("solves", "by_hand", "unapplied", "package")


@dataclass(kw_only=True, eq=False)
class UndoableWork(OpenCase):
    """`unapplied` has the edits of sheets that were refused, and wait to be mended."""

    by_hand: HandChanges = field(default_factory=dict)
    unapplied: Mapping[Sheet, Unapplied] = field(default_factory=dict)
    package: Package = field(default_factory=Package)
    history: History = field(default_factory=History)
    _is_changing: bool = False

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
