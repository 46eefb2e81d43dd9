"""The objectives that a solve can pursue, and the priorities that put them in order.

Each is declared here and nowhere else. The recount, the models, the stages of a result, the flag
`--priority` and its control all follow from these objects. To add an objective, declare a
`ConnectionSum` or a `FlightSum`, and put it into a `Priority` in `PRIORITIES`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple

from ahsync.domain.case import Flight

if TYPE_CHECKING:  # the parameters take their choice of priorities from here
    from ahsync.domain.parameters import Parameters


class Transfer(NamedTuple):
    """What follows from the time between a train and a flight.

    `spare` is the minutes above the shortest transfer, `penalty` is that of equations 25 to 27, and
    `chance` is the probability that the connection holds under delays.
    """

    minutes: int
    spare: int
    penalty: float
    chance: float


def _one(*_: object) -> float:
    return 1


@dataclass(frozen=True, kw_only=True)
class Objective:
    """A figure to make best. `name` is what its stage is called in results and in a Pyomo model.

    `qualifiers` has the words that its title gets when a parameter is set, by the parameter's name.
    """

    name: str
    title: str
    maximize: bool
    qualifiers: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, kw_only=True)
class ConnectionSum(Objective):
    """The sum, over all connections, of a factor for the flight times one for the transfer.

    With `by_origin`, and if the parameters say `weighted`, each also counts with the weight of its
    train's heaviest origin. Both factors must be 0 or more.
    """

    per_flight: Callable[[Flight, "Parameters"], float] = _one
    per_transfer: Callable[[Transfer, "Parameters"], float] = _one
    by_origin: bool = False


@dataclass(frozen=True, kw_only=True)
class FlightSum(Objective):
    """The sum, over the flights that have any connection, of a value of 0 or more.

    It can only be maximized: a model may leave a flight uncounted, but cannot count one unserved.
    """

    maximize: Literal[True] = True
    per_flight: Callable[[Flight, "Parameters"], float] = _one


def _by_demand(flight: Flight, parameters: "Parameters") -> float:
    return flight.weight if parameters.weighted else 1


# The three of Ke et al. (2020), equations 3 to 5.
SYNCHRONIZATIONS = ConnectionSum(
    name="synchronizations",
    title="Connections",
    maximize=True,
    qualifiers=(("weighted", "by demand"), ("robust", "expected to hold")),
    per_flight=_by_demand,
    per_transfer=lambda transfer, parameters: transfer.chance if parameters.robust else 1,
    by_origin=True,
)
COVERAGE = FlightSum(
    name="coverage",
    title="Flights served",
    qualifiers=(("weighted", "by demand"),),
    per_flight=_by_demand,
)
PENALTY = ConnectionSum(
    name="penalty",
    title="Total penalty (points)",
    maximize=False,
    per_transfer=lambda transfer, _: transfer.penalty,
)
# These two are no sums over connections, so each has a count and a model of its own.
PASSENGER_TIME = Objective(
    name="passengers", title="Passengers' minutes saved, less the price of moves", maximize=True
)
LEAST_CHANGE = Objective(
    name="shift",
    title="Mean shift (min)",
    maximize=False,
    qualifiers=(("journey_weight", "with longer journeys"),),
)


@dataclass(frozen=True, kw_only=True)
class Priority:
    """An order of objectives. Each is made best without harming those before it.

    Attributes:
        name: The value of the parameter `priority`.
        title: What legends, tables and controls call it.
        explanation: Its sentence in the parameter's help.
        goals: Its objectives in order. Least change always follows them.
        method: The "search" solves any order of sums. The "cut" solves passengers' time alone.
        implies: The switches among the parameters that it turns on.
        ignores: The parameters that cannot change its plan, so that setting one gets a notice.
    """

    name: str
    title: str
    explanation: str
    goals: tuple[Objective, ...]
    method: Literal["search", "cut"] = "search"
    implies: tuple[str, ...] = ()
    ignores: tuple[str, ...] = ("move_price",)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return *self.goals, LEAST_CHANGE

    @property
    def stage_names(self) -> tuple[str, ...]:
        return tuple(objective.name for objective in self.objectives)

    @property
    def is_for_passengers(self) -> bool:
        """Whether it values people's time, of both kinds of flight, and not connections."""
        return PASSENGER_TIME in self.goals


# The first is the default.
PRIORITIES = {
    priority.name: priority
    for priority in (
        Priority(
            name="synchronizations",
            title="Connections first",
            explanation="By default, that is the most connections (Z1).",
            goals=(SYNCHRONIZATIONS, COVERAGE, PENALTY),
        ),
        Priority(
            name="coverage",
            title="Flights first",
            explanation="It can be the most flights served (Z2).",
            goals=(COVERAGE, SYNCHRONIZATIONS, PENALTY),
        ),
        Priority(
            name="passengers",
            title="Passengers first",
            explanation=(
                "It can also be the most time saved for all passengers, which keeps today's order "
                "and moves trains whole."
            ),
            goals=(PASSENGER_TIME,),
            method="cut",
            implies=("keep_order", "whole_trains"),
            ignores=(
                *("v1", "v2", "business_share", "penalty_as_printed"),
                *("weighted", "train_delay", "flight_delay", "robust"),
            ),
        ),
    )
}
PRIORITY_TITLES = {name: priority.title for name, priority in PRIORITIES.items()}
OBJECTIVES = {
    objective.name: objective
    for priority in PRIORITIES.values()
    for objective in priority.objectives
}
