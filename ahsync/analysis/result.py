"""A solved scenario: a checked timetable, and everything that can be recounted from it."""

import platform
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version

import polars as pl

from ahsync.analysis import accessibility, changes, service
from ahsync.analysis.figures import Figures, count_figures
from ahsync.domain.case import Case
from ahsync.domain.errors import RuleError
from ahsync.domain.parameters import Parameters
from ahsync.domain.stage import Stage
from ahsync.rules.check import broken_rules


@cache
def installed_versions() -> dict[str, str]:
    packages = {name: version(name) for name in ("ahsync", "pyomo", "highspy")}
    return packages | {"python": platform.python_version()}


@dataclass(frozen=True, repr=False)
class Result:
    """`source` is the case as given, `today` the same completed, and `plan` the new timetable.

    A result that breaks a rule cannot be made. In the tables, times are minutes of the day.
    """

    source: Case
    today: Case
    plan: Case
    parameters: Parameters
    stages: tuple[Stage, ...]
    versions: dict[str, str] = field(default_factory=installed_versions, compare=False)

    def __post_init__(self) -> None:
        faults = broken_rules(self.today, self.plan, self.parameters)
        faults = faults or service.unmet_demands(self.today, self.plan, self.parameters)
        if faults:
            raise RuleError("\n".join(["The timetable breaks these rules:", *faults[:20]]))

    def __repr__(self) -> str:
        gain = f"{self.before.synchronizations} -> {self.after.synchronizations}"
        return f"<Result of {self.source.name!r}: {gain} synchronizations>"

    @cached_property
    def before(self) -> Figures:
        return count_figures(self.today, self.today, self.parameters)

    @cached_property
    def after(self) -> Figures:
        return count_figures(self.today, self.plan, self.parameters)

    @property
    def proven(self) -> bool:
        """Whether the paper's three objectives are proven. Least change has its own status."""
        return all(stage.status == "optimal" for stage in self.stages[:-1])

    @property
    def seconds(self) -> float:
        return sum(stage.seconds for stage in self.stages)

    @cached_property
    def timetable(self) -> pl.DataFrame:
        """Every train at every station, before and after."""
        return changes.timetable(self.today, self.plan)

    @cached_property
    def changes(self) -> pl.DataFrame:
        """Every time that changed."""
        return changes.changed_times(self.today, self.plan)

    @cached_property
    def shifts(self) -> pl.DataFrame:
        """Each train's shift (equation 30, Figure 7)."""
        return changes.shifts(self.today, self.plan)

    @cached_property
    def connections(self) -> pl.DataFrame:
        """Every connection that is kept, gained or lost, with its penalty and chance."""
        return service.compared_connections(self.today, self.plan, self.parameters)

    @cached_property
    def synchronizations(self) -> pl.DataFrame:
        """Synchronizations per train, before and after (Figure 5)."""
        return service.per_train(self.today, self.plan, self.parameters)

    @cached_property
    def flights(self) -> pl.DataFrame:
        """Each flight: kept, gained, lost or unserved, and why it has no connection."""
        return service.per_flight(self.today, self.plan, self.parameters)

    @cached_property
    def penalties(self) -> pl.DataFrame:
        """The penalty of business and of leisure passengers, before and after."""
        return service.penalties(self.today, self.plan, self.parameters)

    @cached_property
    def itineraries(self) -> pl.DataFrame:
        """Every journey between a station and a city, before and after."""
        return accessibility.itineraries(self.today, self.plan, self.parameters)

    @cached_property
    def accessibility(self) -> pl.DataFrame:
        """Accessible cities per station, and those gained and lost (Table 4)."""
        return accessibility.per_station(self.today, self.itineraries)
