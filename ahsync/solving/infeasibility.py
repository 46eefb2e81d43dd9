"""Saying which of a planner's demands cannot be met, and why."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from ahsync.domain.case import Flight
from ahsync.domain.clock import clock
from ahsync.domain.errors import AhsyncError, InputError, Problem, refusal
from ahsync.domain.parameters import DECLARATIONS
from ahsync.domain.stage import Status
from ahsync.linear.highs import NO_PRESOLVE
from ahsync.linear.minimizer import Minimizer
from ahsync.model.steps import Requirements
from ahsync.rules.held import held_train
from ahsync.solving.instance import Instance
from ahsync.solving.relaxation import Relaxation

_DEMANDS = ("keep_covered", "keep_flights", "min_coverage")
_LIMITS = [
    name
    for name, declaration in DECLARATIONS.items()
    if declaration.group in ("limits", "railway") and name not in (*_DEMANDS, "journey_weight")
]


def check_reach(instance: Instance) -> None:
    """Refuse the demands that no train could meet, whatever the others do."""
    scores, wanted = instance.scores, instance.requirements.coverage
    is_reached = np.isin(np.arange(len(scores.is_counted)), scores.reach.flight)
    problems = [
        Problem(
            f"Flight {_named(instance.today.flights[flight])} cannot be served: no train can "
            "reach its transfer range within its window, bounds and ties.",
            _remedy(instance, "do without this flight"),
        )
        for flight in instance.requirements.flights
        if not is_reached[flight]
    ]
    if wanted > (most := int(is_reached[scores.is_counted].sum())):
        message = f"{wanted} flights cannot be served: only {most} are within any train's reach."
        problems.append(Problem(message, _remedy(instance, "demand fewer flights")))
    if problems:
        raise InputError(problems)


def refuse(relaxation: Relaxation, minimizer: Minimizer) -> NoReturn:
    """Name a smallest set of demands that makes a relaxation, and so the case, infeasible."""
    instance = relaxation.instance

    def is_impossible(demands: Requirements) -> bool:
        program = relaxation.requiring(demands).program()
        return minimizer.minimize(program, 0 * program.low, **NO_PRESOLVE).values is None

    demands = instance.requirements
    if is_impossible(fewer := replace(demands, coverage=0)):
        demands = fewer
    # Halving first, since a conflict usually lies among a few of hundreds of kept flights.
    size = 2 * len(demands.flights)
    while size := size // 2:
        flights = demands.flights
        for chunk in (flights[start : start + size] for start in range(0, len(flights), size)):
            rest = tuple(flight for flight in demands.flights if flight not in chunk)
            if is_impossible(fewer := replace(demands, flights=rest)):
                demands = fewer
    if demands == Requirements() and not instance.parameters.held_times:
        raise AhsyncError("HiGHS found no answer where one exists. Try slightly other parameters.")
    raise InputError([_conflict(instance, demands)])


def nothing_found(instance: Instance, status: Status) -> InputError:
    """For a solve that stopped early, where today's timetable is no answer."""
    needs = (
        "keeps the held times" if instance.parameters.held_times else "serves the flights demanded"
    )
    remedy = "Solve again." if status == "cancelled" else "Raise the time limit, or demand less."
    return refusal(f"The solve stopped before it found a timetable that {needs}.", remedy)


def _conflict(instance: Instance, demands: Requirements) -> Problem:
    wishes = [f"flight {_named(instance.today.flights[flight])}" for flight in demands.flights]
    if demands.coverage:
        wishes.append(f"{demands.coverage} flights in all")
    if not wishes:
        message = "The held times need more trains moved, shift or extra stops than are allowed."
        return Problem(message, "Raise those limits, or hold fewer trains.")
    why = (
        "the trains that could serve one would have to give up another, or are held back"
        if len(wishes) > 1
        else "the trains that could do so are needed elsewhere, or are held back"
    )
    parameters, wanted = instance.parameters, " together with ".join(wishes)
    last = (
        f"switch off {_title('keep_covered')}"
        if parameters.keep_covered
        else "demand fewer flights"
    )
    if held := [held_train(entry) for entry in parameters.held_times]:
        message = f"No timetable serves {wanted} and keeps the held times of {', '.join(held)}."
        return Problem(message, f"Hold fewer trains, hold them nearer to today's times, or {last}.")
    message = f"No timetable serves {wanted}: {why} by other trains and limits."
    return Problem(message, _remedy(instance, last))


def _remedy(instance: Instance, last: str) -> str:
    changed = (n for n in _LIMITS if getattr(instance.parameters, n) != DECLARATIONS[n].default)
    limits = ", ".join(map(_title, changed))
    return f"Widen the window or the transfer range,{limits and f' loosen {limits},'} or {last}."


def _title(name: str) -> str:
    return f'"{DECLARATIONS[name].label}" ({name})'


def _named(flight: Flight) -> str:
    return f"{flight.name} at {clock(flight.time)}"
