"""The objectives, in the terms that the parameters choose, recounted from times."""

from ahsync.analysis.connections import Connection, find_connections, is_optimized
from ahsync.analysis.passenger_time import PassengerCount
from ahsync.domain.case import Case, Flight
from ahsync.domain.errors import Notice
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.domain.stage import Objective
from ahsync.rules.runs import growth, shift

_FOR_CONNECTIONS_ONLY = (
    *("v1", "v2", "business_share", "penalty_as_printed"),
    *("weighted", "train_delay", "flight_delay", "robust"),
)


def objective_order(parameters: Parameters) -> tuple[Objective, ...]:
    if parameters.priority == "passengers":
        return "passengers", "shift"
    if parameters.priority == "coverage":
        return "coverage", "synchronizations", "penalty", "shift"
    return "synchronizations", "coverage", "penalty", "shift"


def idle_settings(parameters: Parameters) -> tuple[Notice, ...]:
    """A notice for each parameter that is set, and cannot change the plan under this priority."""
    p, idle = parameters, ["move_price"]
    if p.priority == "passengers":
        has_demands = p.keep_covered or p.keep_flights or p.min_coverage
        idle = [*_FOR_CONNECTIONS_ONLY, *([] if has_demands else ["direction"])]
    return tuple(
        Notice(
            "warning",
            f"{DECLARATIONS[name].label} ({name}) has no effect on the plan while the priority "
            f"is {p.priority}.",
        )
        for name in idle
        if getattr(p, name) != DECLARATIONS[name].default
    )


def connection_worth(link: Connection, parameters: Parameters) -> float:
    return (link.weight if parameters.weighted else 1) * (link.chance if parameters.robust else 1)


def flight_worth(flight: Flight, parameters: Parameters) -> float:
    return flight.weight if parameters.weighted else 1


def passenger_objective(count: PassengerCount, parameters: Parameters) -> float:
    """The net minutes that passengers save a day, less the price of each train that changes."""
    both = zip(count.demand.today.case.trains, count.plan.case.trains, strict=True)
    return count.net_minutes_saved - parameters.move_price * sum(old != new for old, new in both)


def objective_values(today: Case, plan: Case, parameters: Parameters) -> dict[Objective, float]:
    """Equations 3, 4 and 5, and the mean of least change: 30, with journeys that grow."""
    every = find_connections(plan, parameters)
    links = [link for link in every if is_optimized(link.flight.arriving, parameters)]
    covered = dict.fromkeys(link.flight for link in links)
    pairs = [(old.times, new.times) for old, new in zip(today.trains, plan.trains, strict=True)]
    change = sum(shift(*p) + parameters.journey_weight * max(growth(*p), 0) for p in pairs)
    values: dict[Objective, float] = {
        "synchronizations": sum(connection_worth(link, parameters) for link in links),
        "coverage": sum(flight_worth(flight, parameters) for flight in covered),
        "penalty": sum(link.penalty for link in links),
        "shift": change / len(today.trains),
    }
    if parameters.priority == "passengers":
        values["passengers"] = passenger_objective(
            PassengerCount.of(today, plan, parameters), parameters
        )
    return {objective: round(value, 6) for objective, value in values.items()}
