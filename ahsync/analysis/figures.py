"""The headline figures of a timetable."""

from dataclasses import dataclass

import polars as pl

from ahsync.analysis.connections import Connection, direction_of, find_connections
from ahsync.analysis.counterparts import train_pairs, with_heading
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import shift

_BY_HEADING = {"synchronizations": int, "coverage": int, "penalty": float}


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
    pairs = train_pairs(today, plan)
    shifts = [shift(old.times, new.times) for old, new in pairs] or [0.0]
    values = departing | {f"arrival_{name}": value for name, value in arriving.items()}
    values |= {
        "moved_trains": sum(old.times != new.times for old, new in pairs),
        "total_shift": sum(shifts),
        "mean_shift": round(sum(shifts) / len(shifts), 6),
        "max_shift": max(shifts),
    }
    return Figures(**values)  # type: ignore[arg-type]


def per_heading(today: Case, plan: Case, parameters: Parameters) -> pl.DataFrame:
    """A flight that trains of both headings serve is covered in both rows."""
    rows = []
    for heading in sorted({*today.headings, *plan.headings}):
        old, new = with_heading(today, heading), with_heading(plan, heading)
        sides = count_figures(old, old, parameters), count_figures(old, new, parameters)
        trains = heading, len(new.trains), len(new.feeders), sides[1].moved_trains
        for arriving in sorted({flight.arriving for flight in (*today.flights, *plan.flights)}):
            names = ("arrival_" * arriving + name for name in _BY_HEADING)
            figures = (getattr(side, name) for name in names for side in sides)
            rows.append((direction_of(arriving), *trains, sides[1].mean_shift, *figures))
    schema: dict[str, type] = {"direction": str, "heading": str, "trains": int, "feeders": int}
    schema |= {"moved_trains": int, "mean_shift": float}
    for name, kind in _BY_HEADING.items():
        schema |= {f"{name}_before": kind, f"{name}_after": kind}
    return pl.DataFrame(rows, schema, orient="row")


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
