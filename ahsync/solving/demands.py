"""Saying which of a planner's demands cannot be met, and why."""

from dataclasses import replace
from typing import NoReturn

from ahsync.domain.case import Flight
from ahsync.domain.clock import clock
from ahsync.domain.errors import AhsyncError, InputError, Problem
from ahsync.domain.parameters import DECLARATIONS
from ahsync.model.scope import Goal, Hold, Scope
from ahsync.solving.answers import best_minutes
from ahsync.solving.instance import Instance
from ahsync.solving.watch import Watch

_DEMANDS = ("keep_covered", "keep_flights", "min_coverage")
_LIMITS = [name for name, d in DECLARATIONS.items() if d.group == "limits" and name not in _DEMANDS]


def check_reach(instance: Instance) -> None:
    """Refuse the demands that no train could meet even on an empty line."""
    scores = instance.scores
    reachable = scores.served(scores.flights)
    problems = [
        Problem(
            f"Flight {_named(instance.today.flights[flight])} cannot be served: no train can "
            "reach its transfer range within its own window and bounds.",
            _remedy(instance, "do without this flight"),
        )
        for flight in scores.required
        if flight not in reachable
    ]
    most, wanted = (
        len(reachable.intersection(scores.counted_flights)),
        instance.parameters.min_coverage,
    )
    if wanted and wanted > most:
        message = f"{wanted} flights cannot be served: only {most} are within any train's reach."
        problems.append(Problem(message, _remedy(instance, "demand fewer flights")))
    if problems:
        raise InputError(problems)


def refuse(instance: Instance, part: Scope, watch: Watch) -> NoReturn:
    """Name a smallest set of demands that makes a relaxation, and so the case, infeasible."""

    def impossible(demands: list[Hold]) -> bool:
        scope = replace(part, holds=tuple(demands))
        return best_minutes(scope, Goal(), watch) is None

    demands = [hold for hold in part.holds if hold in instance.demands]
    if not demands or not impossible(demands):
        raise AhsyncError("HiGHS found no answer where one exists. Try slightly other parameters.")
    # Halving first, since a conflict usually lies among a few of hundreds of kept flights.
    size = len(demands)
    while size := size // 2:
        for chunk in [demands[start : start + size] for start in range(0, len(demands), size)]:
            if impossible(rest := [demand for demand in demands if demand not in chunk]):
                demands = rest
    raise InputError([_conflict(instance, demands)])


def not_met_in_time() -> InputError:
    message = "The solve stopped before it found a timetable that serves the flights demanded."
    return InputError([Problem(message, "Raise the time limit, or demand fewer flights.")])


def _conflict(instance: Instance, demands: list[Hold]) -> Problem:
    required = instance.demands[: len(instance.scores.required)]
    flights = [instance.today.flights[d.goal.flights[0][0]] for d in demands if d in required]
    wishes = [f"flight {_named(flight)}" for flight in flights]
    if len(flights) < len(demands):
        wishes.append(f"{instance.parameters.min_coverage} flights in all")
    why = (
        "the trains that could serve one would have to give up another, or are held back"
        if len(wishes) > 1
        else "the trains that could do so are needed elsewhere, or are held back"
    )
    return Problem(
        f"No timetable serves {' together with '.join(wishes)}: {why} by other trains and limits.",
        _remedy(instance, "demand fewer flights"),
    )


def _remedy(instance: Instance, last: str) -> str:
    limits = [
        f'"{DECLARATIONS[name].label}" ({name})'
        for name in _LIMITS
        if getattr(instance.parameters, name) != DECLARATIONS[name].default
    ]
    loosen = f" loosen {' or '.join(limits)}," if limits else ""
    return f"Widen the window or the transfer range,{loosen} or {last}."


def _named(flight: Flight) -> str:
    return f"{flight.name} at {clock(flight.time)}"
