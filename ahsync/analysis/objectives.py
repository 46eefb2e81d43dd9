"""The value of each objective of a priority, recounted from a timetable's times."""

from ahsync.analysis.connections import Connection, find_connections, is_optimized
from ahsync.analysis.passenger_time import PassengerCount
from ahsync.domain.case import Case
from ahsync.domain.errors import Notice
from ahsync.domain.objectives import PASSENGER_TIME, ConnectionSum, FlightSum, Objective, Transfer
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.rules.runs import growth, shift


def objective_values(today: Case, plan: Case, parameters: Parameters) -> dict[str, float]:
    """Each objective's value by its name. The sums count the flights of `direction` alone."""
    every = find_connections(plan, parameters)
    links = [link for link in every if is_optimized(link.flight.arriving, parameters)]

    def value(objective: Objective) -> float:
        if isinstance(objective, ConnectionSum):
            return sum(connection_value(objective, link, parameters) for link in links)
        if isinstance(objective, FlightSum):
            served = dict.fromkeys(link.flight for link in links)
            return sum(objective.per_flight(flight, parameters) for flight in served)
        if objective is PASSENGER_TIME:
            return passenger_objective(PassengerCount.of(today, plan, parameters), parameters)
        return mean_change(today, plan, parameters)

    objectives = parameters.chosen_priority.objectives
    return {objective.name: round(value(objective), 6) for objective in objectives}


def connection_value(objective: ConnectionSum, link: Connection, parameters: Parameters) -> float:
    """What one connection adds to a sum."""
    transfer = Transfer(link.transfer, link.spare, link.penalty, link.chance)
    origin = link.origin_weight if objective.by_origin and parameters.weighted else 1
    by_flight = origin * objective.per_flight(link.flight, parameters)
    return by_flight * objective.per_transfer(transfer, parameters)


def passenger_objective(count: PassengerCount, parameters: Parameters) -> float:
    """The net minutes that passengers save a day, less the price of each train that changes."""
    both = zip(count.demand.today.case.trains, count.plan.case.trains, strict=True)
    return count.net_minutes_saved - parameters.move_price * sum(old != new for old, new in both)


def mean_change(today: Case, plan: Case, parameters: Parameters) -> float:
    """The mean over all trains of the shift (equation 30) and the journey's weighted growth."""
    pairs = [(old.times, new.times) for old, new in zip(today.trains, plan.trains, strict=True)]
    changes = (shift(*pair) + parameters.journey_weight * max(growth(*pair), 0) for pair in pairs)
    return sum(changes) / len(today.trains)


def idle_settings(parameters: Parameters) -> tuple[Notice, ...]:
    """A notice for each parameter that is set, and cannot change the plan under this priority."""
    priority = parameters.chosen_priority
    idle = list(priority.ignores)
    requires_flights = parameters.keep_covered or parameters.keep_flights or parameters.min_coverage
    if priority.is_for_passengers and not requires_flights:
        idle.append("direction")
    return tuple(
        Notice(
            "warning",
            f"{DECLARATIONS[name].label} ({name}) has no effect on the plan while the priority "
            f"is {priority.name}.",
        )
        for name in idle
        if getattr(parameters, name) != DECLARATIONS[name].default
    )
