"""Saying which of a planner's requirements cannot be met, and what to do about it.

Today's timetable keeps every operating rule. So a case can lack a timetable only through what the
planner adds: flights that must be served, a least number of them, or held times. A refusal should
name the few that conflict. They are found with a deletion filter: drop each requirement in turn,
and leave it out if the rest still have no solution. `holds` explains conflicts among held times.
"""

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

# The parameters that a remedy may suggest loosening: those that hold trains back.
_RESTRICTIONS = [
    name
    for name, declaration in DECLARATIONS.items()
    if declaration.group in ("limits", "railway")
    and name not in ("keep_covered", "keep_flights", "min_coverage", "journey_weight")
]


def check_reach(instance: Instance) -> None:
    """Refuse the requirements that no train could meet, whatever the others do."""
    scores, requirements = instance.scores, instance.requirements
    is_in_reach = np.isin(np.arange(len(scores.is_counted)), scores.reach.flight)  # by flight
    problems = [
        Problem(
            f"Flight {_named(instance.today.flights[flight])} cannot be served: no train can "
            "reach its transfer range within its window, bounds and ties.",
            _remedy(instance, "do without this flight"),
        )
        for flight in requirements.flights
        if not is_in_reach[flight]
    ]
    wanted, most = requirements.coverage, int(is_in_reach[scores.is_counted].sum())
    if wanted > most:
        message = f"{wanted} flights cannot be served: only {most} are within any train's reach."
        problems.append(Problem(message, _remedy(instance, "demand fewer flights")))
    if problems:
        raise InputError(problems)


def refuse_requirements(relaxation: Relaxation, minimizer: Minimizer) -> NoReturn:
    """Raise the error for a relaxation that has no solution, which shows that the case has none."""
    instance = relaxation.instance
    conflicting = _conflicting_requirements(relaxation, minimizer)
    if conflicting == Requirements() and not instance.parameters.held_times:
        # With nothing required, today's timetable is a solution.
        raise AhsyncError("HiGHS found no answer where one exists. Try slightly other parameters.")
    raise InputError([_explained(instance, conflicting)])


def nothing_found(
    instance: Instance, status: Status, has_changed_model: bool = False
) -> InputError:
    """The error for a solve that stopped early, where today's timetable may be no answer."""
    if has_changed_model:
        needs = "meets the constraints of your model"
    elif instance.parameters.held_times:
        needs = "keeps the held times"
    else:
        needs = "serves the flights demanded"
    remedy = "Solve again." if status == "cancelled" else "Raise the time limit, or demand less."
    return refusal(f"The solve stopped before it found a timetable that {needs}.", remedy)


def _conflicting_requirements(relaxation: Relaxation, minimizer: Minimizer) -> Requirements:
    """Requirements under which the relaxation has no solution, and of which none can be dropped."""

    def is_infeasible(requirements: Requirements) -> bool:
        program = relaxation.requiring(requirements).program()
        no_cost = np.zeros_like(program.low)
        return minimizer.minimize(program, no_cost, **NO_PRESOLVE).values is None

    conflicting = relaxation.instance.requirements
    if is_infeasible(fewer := replace(conflicting, coverage=0)):
        conflicting = fewer
    # A conflict usually lies among a few of hundreds of kept flights. So they are dropped in
    # chunks, which halve until they are single flights.
    chunk_size = len(conflicting.flights)
    while chunk_size:
        flights = conflicting.flights
        for start in range(0, len(flights), chunk_size):
            chunk = flights[start : start + chunk_size]
            rest = tuple(flight for flight in conflicting.flights if flight not in chunk)
            if is_infeasible(fewer := replace(conflicting, flights=rest)):
                conflicting = fewer
        chunk_size //= 2
    return conflicting


def _explained(instance: Instance, conflicting: Requirements) -> Problem:
    """The message and the remedy for requirements that cannot be met together."""
    parameters = instance.parameters
    wishes = [f"flight {_named(instance.today.flights[flight])}" for flight in conflicting.flights]
    if conflicting.coverage:
        wishes.append(f"{conflicting.coverage} flights in all")
    if not wishes:
        message = "The held times need more trains moved, shift or extra stops than are allowed."
        return Problem(message, "Raise those limits, or hold fewer trains.")

    wanted = " together with ".join(wishes)
    require_less = "demand fewer flights"
    if parameters.keep_covered:
        require_less = f"switch off {_title('keep_covered')}"
    if parameters.held_times:
        held = ", ".join(map(held_train, parameters.held_times))
        return Problem(
            f"No timetable serves {wanted} and keeps the held times of {held}.",
            f"Hold fewer trains, hold them nearer to today's times, or {require_less}.",
        )
    why = (
        "the trains that could serve one would have to give up another, or are held back"
        if len(wishes) > 1
        else "the trains that could do so are needed elsewhere, or are held back"
    )
    message = f"No timetable serves {wanted}: {why} by other trains and limits."
    return Problem(message, _remedy(instance, require_less))


def _remedy(instance: Instance, last_resort: str) -> str:
    """A remedy that names each restriction which the planner has set."""
    restrictions = [
        _title(name)
        for name in _RESTRICTIONS
        if getattr(instance.parameters, name) != DECLARATIONS[name].default
    ]
    loosen = f" loosen {', '.join(restrictions)}," if restrictions else ""
    return f"Widen the window or the transfer range,{loosen} or {last_resort}."


def _title(name: str) -> str:
    """A parameter's label on the dashboard, and its name."""
    return f'"{DECLARATIONS[name].label}" ({name})'


def _named(flight: Flight) -> str:
    return f"{flight.name} at {clock(flight.time)}"
