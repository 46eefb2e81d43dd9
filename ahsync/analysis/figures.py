"""The headline figures of a timetable."""

from dataclasses import dataclass

from ahsync.analysis.connections import Connection, find_connections
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import shift


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Plain names count departing flights, as the paper does; `arrival_` ones count arriving."""

    synchronizations: int
    coverage: int
    penalty: float
    mean_penalty: float
    weighted_synchronizations: float
    weighted_coverage: float
    expected_synchronizations: float

    arrival_synchronizations: int
    arrival_coverage: int
    arrival_penalty: float
    arrival_mean_penalty: float
    arrival_weighted_synchronizations: float
    arrival_weighted_coverage: float
    arrival_expected_synchronizations: float

    moved_trains: int
    total_shift: float
    mean_shift: float
    max_shift: float


def count_figures(today: Case, plan: Case, parameters: Parameters) -> Figures:
    """Count a plan's figures. For today's own, pass one case twice; it need not be complete."""
    found = find_connections(plan, parameters)
    departing = _service([link for link in found if not link.flight.arriving])
    arriving = _service([link for link in found if link.flight.arriving])
    pairs = list(zip(today.trains, plan.trains, strict=True))
    shifts = [shift(old.times, new.times) for old, new in pairs]
    values = departing | {f"arrival_{name}": value for name, value in arriving.items()}
    values |= {
        "moved_trains": sum(old.times != new.times for old, new in pairs),
        "total_shift": sum(shifts),
        "mean_shift": round(sum(shifts) / len(shifts), 6),
        "max_shift": max(shifts),
    }
    return Figures(**values)  # type: ignore[arg-type]


def _service(links: list[Connection]) -> dict[str, float]:
    covered = dict.fromkeys(link.flight for link in links)
    penalty = sum((link.penalty for link in links), 0.0)
    values = {
        "synchronizations": len(links),
        "coverage": len(covered),
        "penalty": penalty,
        "mean_penalty": penalty / len(links) if links else 0.0,
        "weighted_synchronizations": sum((link.weight for link in links), 0.0),
        "weighted_coverage": sum((flight.weight for flight in covered), 0.0),
        "expected_synchronizations": sum((link.chance for link in links), 0.0),
    }
    return {name: round(value, 6) for name, value in values.items()}
