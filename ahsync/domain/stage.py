"""What a solve reports for each of its objectives."""

from dataclasses import dataclass
from typing import Literal

from ahsync.domain.objectives import OBJECTIVES

Status = Literal[
    "optimal", "work_limit", "time_limit", "cancelled", "interrupted", "running", "recounted"
]


@dataclass(frozen=True)
class Stage:
    """`value` is recounted from the timetable, and `bound` is the best that any could reach.

    Both are in the objective's own terms: weighted, expected or over both directions where the
    parameters say so, and the mean over all trains for `shift`. A stage is `optimal` only when it
    and all before it are proven. `work_limit` is a search that stopped on its repeatable budget,
    and `interrupted` one whose process died. A stored stage is `recounted` if its objective has
    been corrected since, so that its proof no longer holds.
    """

    objective: str
    status: Status
    value: float
    bound: float
    seconds: float

    @property
    def merit(self) -> float:
        """The value, with the sign that makes more better."""
        return self.value if OBJECTIVES[self.objective].maximize else -self.value

    @property
    def gap(self) -> float:
        """The distance from the value to the bound, as a share of the larger."""
        larger = max(abs(self.value), abs(self.bound))
        return abs(self.value - self.bound) / larger if larger else 0.0
