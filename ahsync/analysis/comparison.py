"""A timetable that no solve made: a draft, or a plan that was changed by hand."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import polars as pl

from ahsync.analysis.changes import changed_trains
from ahsync.analysis.judging import judge
from ahsync.analysis.recount import Recount
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import Fault


@dataclass(frozen=True, repr=False)
class Comparison(Recount):
    """Two complete cases of one line, in which a train has one name. `plan` may break any rule.

    `renamed` gives the draft's own name for each train of today's that has another there.
    `estimated` has each train and station whose passing time the draft did not give.
    """

    today: Case
    plan: Case
    parameters: Parameters
    renamed: Mapping[str, str] = field(default_factory=dict, hash=False)
    estimated: frozenset[tuple[str, str]] = frozenset()

    def __repr__(self) -> str:
        gain = f"{self.before.synchronizations} -> {self.after.synchronizations}"
        return f"<Comparison of {self.today.name!r}: {gain} synchronizations>"

    @cached_property
    def faults(self) -> list[Fault]:
        """Every rule that the timetable breaks."""
        return list(map(self._qualified, judge(self.today, self.plan, self.parameters)))

    def _qualified(self, fault: Fault) -> Fault:
        if fault.rule not in ("headway", "single track", "meet", "tracks"):
            return fault
        # Two trains meet on the segment that the second enters at the fault's station.
        way = next(
            [c.station for c in t.calls] for t in self.plan.trains if t.name == fault.trains[-1]
        )
        place = way.index(fault.station) if fault.station in way else len(way)
        stations = way[place : place + (1 if fault.rule == "tracks" else 2)]
        if self.estimated.isdisjoint(product(fault.trains, stations)):
            return fault
        message = f"{fault.message} This rests on an estimated passing time."
        return replace(fault, message=message, estimated=True)

    @cached_property
    def train_changes(self) -> pl.DataFrame:
        """Each train that is added, dropped or renamed, or has other stops."""
        return changed_trains(self.today, self.plan, self.renamed)
