"""A solved scenario: a checked timetable, and everything that can be recounted from it."""

import platform
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import PackageNotFoundError, version

from ahsync.analysis import service
from ahsync.analysis.judging import judge
from ahsync.analysis.recount import Recount
from ahsync.domain.case import Case
from ahsync.domain.errors import RuleError
from ahsync.domain.parameters import Parameters
from ahsync.domain.stage import Stage
from ahsync.rules.check import broken_rules, changed_givens


@cache
def installed_versions() -> dict[str, str]:
    packages = {name: _version(name) for name in ("ahsync", "pyomo", "highspy")}
    return packages | {"python": platform.python_version()}


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # a hosting service runs a checkout as it is
        return "not installed"


@dataclass(frozen=True, repr=False)
class Result(Recount):
    """`source` is the case as given, `today` the same completed, and `plan` the new timetable.

    A result that breaks a rule cannot be made. With `changed_model`, its optima are those of a
    Pyomo model that the user has changed. A `package` was put together from options and not solved,
    so it has no stages. Its plan may have extra trains after today's.
    """

    source: Case
    today: Case
    plan: Case
    parameters: Parameters
    stages: tuple[Stage, ...]
    versions: dict[str, str] = field(default_factory=installed_versions, compare=False)
    changed_model: bool = False
    package: bool = False

    def __post_init__(self) -> None:
        if faults := self._broken_rules():
            raise RuleError("\n".join(["The timetable breaks these rules:", *faults[:20]]))

    def _broken_rules(self) -> list[str]:
        today, plan, parameters = self.today, self.plan, self.parameters
        if not self.package:
            return broken_rules(today, plan, parameters) or service.unmet_demands(
                today, plan, parameters
            )
        todays_part = replace(plan, trains=plan.trains[: len(today.trains)])
        faults = list(changed_givens(today, todays_part, parameters)) or judge(
            today, plan, parameters
        )
        return [fault.message for fault in faults]

    def __repr__(self) -> str:
        gain = f"{self.before.synchronizations} -> {self.after.synchronizations}"
        return f"<Result of {self.source.name!r}: {gain} synchronizations>"

    @property
    def proven(self) -> bool:
        """Whether all objectives before least change are proven. That has its own status."""
        statuses = {stage.status for stage in self.stages if stage.objective != "shift"}
        return statuses == {"optimal"}

    @property
    def seconds(self) -> float:
        return sum(stage.seconds for stage in self.stages)
