"""Where a figure came from. Whatever outlives one drawing of a page carries its origin."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.parameters import OPERABLE, Parameters
from ahsync.reports import plans, words

_NAMED_DIFFERENCES = 3


@dataclass(frozen=True)
class Origin:
    """The data and the parameters of a figure. The parameters also say which plan it is of."""

    case: Case
    parameters: Parameters

    @classmethod
    def of(cls, result: Result) -> Self:
        return cls(result.source, result.parameters)

    @property
    def plan(self) -> plans.PlanName:
        return plans.plan_of(self.parameters)

    @property
    def plan_title(self) -> str:
        return plans.title(self.plan, self.parameters)

    def apart_from(self, now: "Origin", varied: Collection[str] = ()) -> str:
        """In words, what sets this origin apart from the present one. Empty if nothing does.

        The present values of the `varied` parameters do not count, unless they make another plan.
        """
        parts, ignored = [], set(varied)
        if self.plan != now.plan:
            parts.append(f"Plan: {self.plan_title}")
            ignored.add("priority")
            if plans.rules_of(self.parameters) != plans.rules_of(now.parameters):
                ignored.update(OPERABLE)
        if self.case != now.case:
            parts.append("Data: as it was before you changed it")
        changed = [
            name
            for name in words.differences(self.parameters, now.parameters)
            if name not in ignored
        ]
        parts.append(words.describe(self.parameters, changed[:_NAMED_DIFFERENCES]))
        if unnamed := changed[_NAMED_DIFFERENCES:]:
            parts.append(f"and {len(unnamed)} more")
        return "; ".join(filter(None, parts))
