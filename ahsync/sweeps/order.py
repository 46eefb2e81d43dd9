"""Which point of a sweep starts from which, so that points share work."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ahsync.domain.parameters import Parameters
from ahsync.workers.pool import without_penalty_weights

# Each point of a chain waits for the one before it, so a longer chain leaves more cores idle.
CHAIN = 3
# A timetable stays valid when one of these grows, or is unset.
_ALLOWANCES = ("window", "max_moved_trains", "max_total_shift", "max_journey_growth")


def neighbours(points: Iterable[Parameters]) -> dict[Parameters, Parameters | None]:
    """Each point with the one whose answer it starts from, the tightest first.

    Least change stops on a budget, so its answer can depend on its start. The choice of start
    therefore looks only at the points: never at timing, or at the number of workers.
    """
    families = defaultdict(list)
    for point in sorted(dict.fromkeys(points), key=_looseness):
        families[_family(point)].append(point)
    return {
        point: family[place - 1] if place % CHAIN else None
        for family in families.values()
        for place, point in enumerate(family)
    }


def _looseness(point: Parameters) -> list[float]:
    allowances = (getattr(point, name) for name in _ALLOWANCES)
    room = [float("inf") if value is None else value for value in allowances]
    return [*room, -(point.min_coverage or 0), point.v1, point.v2, point.business_share]


def _family(point: Parameters) -> Parameters:
    """Points that differ only in their penalty weights and in how much they allow."""
    same: dict[str, Any] = dict.fromkeys([*_ALLOWANCES, "min_coverage"], 0)
    return replace(without_penalty_weights(point), **same)
