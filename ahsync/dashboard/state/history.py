"""The steps that Undo and Redo take."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from ahsync.domain.errors import InputError
from ahsync.domain.parameters import OPERABLE, Parameters
from ahsync.reports.plans import plan_of
from ahsync.reports.words import differences

UNDO_STEPS = 20


@dataclass(frozen=True)
class Step:
    """The way back from one change, whose `name` follows the word Undo.

    `work` has the workspace's fields as they were, by name. The change took the parameters from
    `before` to `after`.
    """

    name: str
    work: Mapping[str, Any]
    before: Parameters
    after: Parameters

    def taken_back(self, now: Parameters) -> Parameters:
        """Only what the change set goes back, and not if the visitor has set it again since."""
        names = set(differences(self.before, self.after)) - set(differences(self.after, now))
        if plan_of(now) != plan_of(self.after):
            names -= {"priority", *OPERABLE}
        try:
            return replace(now, **{name: getattr(self.before, name) for name in names})
        except InputError:  # one end of a range has since been moved past the other's old value
            return now


@dataclass(frozen=True)
class History:
    """In both lists, the step that would be taken next is the last."""

    done: tuple[Step, ...] = ()
    undone: tuple[Step, ...] = ()

    @property
    def to_undo(self) -> str | None:
        return self.done[-1].name if self.done else None

    @property
    def to_redo(self) -> str | None:
        return self.undone[-1].name if self.undone else None

    def with_step(self, step: Step) -> Self:
        return replace(self, done=(*self.done, step)[-UNDO_STEPS:], undone=())

    def without_last(self) -> Self:
        return replace(self, done=self.done[:-1])
