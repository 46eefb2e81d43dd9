"""Every choice that a user makes about a solve, each declared once."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, Self

from ahsync.domain.declaration import Declaration, Group, declare
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.objectives import PRIORITIES, Priority


def _minutes(default: int | None, group: Group, label: str, help: str, top: int, high: int) -> Any:
    details = {"unit": "min", "high": high, "usual": (0, top), "optional": default is None}
    return declare(default, "whole", group, label, help, **details)


def _share(default: float, group: Group, label: str, help: str) -> Any:
    return declare(default, "number", group, label, help, step=0.05)


def _switch(group: Group, label: str, help: str) -> Any:
    return declare(False, "switch", group, label, help)


def _choice(choices: tuple[str, ...], group: Group, label: str, help: str) -> Any:
    return declare(choices[0], "choice", group, label, help, choices=choices)


def _mean_delay(label: str, whose: str) -> Any:
    help = f"The mean delay of {whose}. Unset, the case's observed delays are used, if it has any."
    details = {"unit": "min", "high": 120, "usual": (0, 30), "step": 0.5, "optional": True}
    return declare(None, "number", "delays", label, help, **details)


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The settings of a solve. The defaults are those of the paper's Table 1."""

    window: int = _minutes(
        30, "main", "Window width",
        "A train's first departure and last arrival move by at most half of this, either way (wt).",
        top=60, high=240)
    v1: float = _share(
        0.6, "main", "Business dislike of long waits",
        "Penalty for each minute of transfer above the ideal, for business passengers (v1).")
    v2: float = _share(
        0.4, "main", "Leisure dislike of tight transfers",
        "Penalty for each minute of transfer below the ideal, for leisure passengers (v2).")

    min_transfer: int = _minutes(
        60, "transfer", "Shortest transfer",
        "The least time from a train's arrival to a flight's departure (lower b).",
        top=240, high=720)
    max_transfer: int = _minutes(
        120, "transfer", "Longest transfer",
        "The most time from a train's arrival to a flight's departure (upper b).",
        top=240, high=720)
    business_share: float = _share(
        0.5, "transfer", "Business share",
        "The share of passengers who travel on business (w1). The rest travel for leisure (w2).")
    priority: str = _choice(
        tuple(PRIORITIES), "objective", "Priority",
        f"What comes first. {' '.join(p.explanation for p in PRIORITIES.values())}")

    travellers_per_flight: float = declare(
        15.0, "number", "passengers", "Travellers per flight",
        "The people who use the line today for an average flight. This is an assumption, unless "
        "the case's counts give it.",
        high=1_000, usual=(0, 100))
    riders_per_train: float = declare(
        200.0, "number", "passengers", "Other riders per train",
        "The passengers who are not going to or from a flight, on a train that has no counts. "
        "This is an assumption.",
        high=10_000, usual=(0, 1_000), step=10)
    timed_share: float = _share(
        0.7, "passengers", "Riders who time their train",
        "The share of other riders who chose their train for its time. The rest turn up at random.")
    show_up_spread: int | None = declare(
        90, "whole", "passengers", "Spread of showing up",
        "Travellers want from the shortest transfer to this much more before take-off. Unset, "
        "they want up to the ideal transfer. A case's show_up.csv replaces it.",
        unit="min", high=720, usual=(0, 240), optional=True)
    longest_wait: int = _minutes(
        120, "passengers", "Longest wait",
        "At a wait of this length, no airport traveller takes the train.",
        top=240, high=720)
    elastic_demand: bool = declare(
        True, "switch", "passengers", "Waits put travellers off",
        "The longer the wait, the more airport travellers go by road.")
    move_price: float = declare(
        60.0, "number", "passengers", "Price of moving a train",
        "With passengers as the priority, a train moves only to save them this much time a day.",
        unit="min", high=100_000, usual=(0, 600), step=10)

    train_time_price: float = declare(
        50.0, "number", "options", "Price of an extra train's time",
        "The passengers' minutes that one minute of an extra train's running must save. This is "
        "an assumption.",
        high=100_000, usual=(0, 200), step=5)
    night_margin: int = _minutes(
        60, "options", "Reach into the night",
        "How far an extra train may reach into a station's longest time with no train, when the "
        "line may be closed for work.",
        top=240, high=720)
    turning_stations: tuple[str, ...] = declare(
        (), "names", "options", "More turning stations",
        "Stations at which an extra train may start or end, beside those where trains do today.")
    value_of_time: float | None = declare(
        None, "number", "options", "Value of an hour",
        "Money for one passenger's hour, in any currency. With it, savings are shown in money too.",
        high=1_000_000_000, usual=(0, 100), optional=True)
    train_hour_cost: float | None = declare(
        None, "number", "options", "Cost of a train's hour",
        "Money for one hour of an extra train. Divided by the value of an hour, it replaces the "
        "price of an extra train's time.",
        high=1_000_000_000, usual=(0, 5_000), step=50, optional=True)

    headway: int = _minutes(
        3, "rules", "Headway",
        "The least time between two trains at a station that has no figure of its own (HA, HD).",
        top=10, high=60)
    penalty_as_printed: bool = _switch(
        "rules", "Penalty as printed",
        "Swap the two slopes of the penalty, as equations 25 and 26 are printed in "
        "Ke et al. (2020).")

    min_turnaround: int | None = _minutes(
        None, "railway", "Shortest turnaround",
        "Infer which trainset runs which train, and leave each this long between two trains.",
        top=60, high=720)
    handover_window: int | None = _minutes(
        None, "railway", "Window at handovers",
        "An end of a train that goes on beyond the line moves by at most half of this, either way.",
        top=60, high=240)
    max_gap_growth: int | None = _minutes(
        None, "railway", "Most growth of a gap in service",
        "The wait from one train to the next at a station grows by at most this.",
        top=30, high=720)
    keep_series: bool = _switch(
        "railway", "Keep clock-face series",
        "Trains with the same stops at a regular interval keep that interval.")
    keep_dwell: bool = _switch(
        "railway", "Keep the length of stops", "No stop gets shorter than it is today.")
    max_span_loss: int | None = _minutes(
        None, "railway", "Most loss at an end of the day",
        "A station's first train leaves at most this much later, and its last this much earlier.",
        top=30, high=720)
    keep_meets: bool = _switch(
        "railway", "Keep meets where they are",
        "Opposing trains meet only on segments where some meet today, or on marked double track.")
    respect_network: bool = _switch(
        "railway", "Respect the rest of the network",
        "Trips keep their headways beyond the line, and the changes that the import assumed.")
    whole_trains: bool = _switch(
        "railway", "Move trains whole",
        "All times of a train move by the same minutes, so no running time or stop changes.")
    journey_weight: float = declare(
        0.0, "number", "railway", "Weight of longer journeys",
        "In least change, a minute added to a journey counts as this many minutes of shift.",
        high=100, usual=(0, 5), step=0.5)
    crossing_margin: int = _minutes(
        1, "railway", "Margin on single track",
        "A train enters single track at least this long after an opposing one has left it.",
        top=10, high=60)

    supplement: int = _minutes(
        2, "completion", "Running time supplement",
        "How much slower a train may run between two stations, where the case does not say (y).",
        top=10, high=60)
    min_dwell: int = _minutes(
        2, "completion", "Shortest stop",
        "The shortest stop, where the case does not say. A shorter one of today's is allowed.",
        top=10, high=60)
    max_dwell: int = _minutes(
        10, "completion", "Longest stop",
        "The longest stop, where the case does not say. A longer one of today's is allowed.",
        top=30, high=240)
    acceleration: int = _minutes(
        2, "completion", "Time to start",
        "The time that a train loses in starting from a stop (beta).",
        top=10, high=30)
    deceleration: int = _minutes(
        3, "completion", "Time to brake",
        "The time that a train loses in braking for a stop (gamma).",
        top=10, high=30)
    passing_leeway: int = _minutes(
        3, "completion", "Leeway of passing times",
        "How far an estimated passing time may be moved to keep clear of other trains.",
        top=10, high=15)

    weighted: bool = _switch(
        "demand", "Count by demand",
        "Weigh connections by their flight and origin station, and each flight served by its own "
        "weight.")

    direction: Literal["departures", "arrivals", "both"] = _choice(
        ("departures", "arrivals", "both"), "arrivals", "Flights to optimize for",
        "Connect trains to departing flights, arriving flights to trains, or both.")
    min_arrival_transfer: int = _minutes(
        45, "arrivals", "Shortest transfer after landing",
        "The least time from a flight's arrival to a train's departure.",
        top=240, high=720)
    max_arrival_transfer: int = _minutes(
        105, "arrivals", "Longest transfer after landing",
        "The most time from a flight's arrival to a train's departure.",
        top=240, high=720)

    train_delay: float | None = _mean_delay("Mean train delay", "a train at a transfer station")
    flight_delay: float | None = _mean_delay("Mean flight delay", "a flight")
    robust: bool = _switch(
        "delays", "Plan for delays",
        "Maximize the connections that are expected to hold under delays, not those on paper.")

    locked_trains: tuple[str, ...] = declare(
        (), "names", "limits", "Locked trains", "Trains that keep every one of their times.")
    max_moved_trains: int | None = declare(
        None, "whole", "limits", "Most trains moved",
        "Change the times of at most this many trains.",
        unit="trains", high=10_000, usual=(0, 50), optional=True)
    max_total_shift: int | None = _minutes(
        None, "limits", "Most shift in total",
        "The shifts (TS) of all trains add up to at most this.",
        top=300, high=1_000_000)
    max_journey_growth: int | None = _minutes(
        None, "limits", "Most growth of a journey",
        "No train takes more than this much longer from its first station to its last.",
        top=30, high=240)
    keep_order: bool = _switch(
        "limits", "Keep today's order", "Trains follow each other as they do today, everywhere.")
    keep_covered: bool = _switch(
        "limits", "Keep served flights served", "Every flight that is served today stays served.")
    keep_flights: tuple[str, ...] = declare(
        (), "names", "limits", "Flights to serve", "Flights that must have a connection.")
    min_coverage: int | None = declare(
        None, "whole", "limits", "Fewest flights served",
        "Serve at least this many of the flights that are optimized for.",
        unit="flights", high=100_000, usual=(0, 500), optional=True)
    respect_tracks: bool = _switch(
        "limits", "Respect station tracks",
        "No more trains are at a station at once than it has tracks, unless they are so today.")

    max_extra_stops: int = declare(
        0, "whole", "levers", "Most extra stops",
        "Up to this many trains that pass a transfer station may stop there.",
        unit="stops", high=10_000, usual=(0, 10))
    no_stop_trains: tuple[str, ...] = declare(
        (), "names", "levers", "Trains with no extra stop",
        "Trains that never get an extra stop, such as the flagship expresses.")
    held_times: tuple[str, ...] = declare(
        (), "names", "levers", "Held times",
        "Times to solve around. G1=+5 holds all of G1's times 5 minutes after today's, and "
        "G1=08:35 holds its arrival at the transfer station.")

    time_limit: float = declare(
        120.0, "number", "solver", "Time limit",
        "Stop after this long, with the best valid timetable so far and its gap.",
        unit="s", high=86_400, usual=(5, 600), step=5)
    prove_shift: bool = _switch(
        "solver", "Prove least change",
        "Go on until the smallest shift is proven, instead of stopping on a budget of work.")
    formulation: Literal["tight", "paper"] = _choice(
        ("tight", "paper"), "solver", "Formulation",
        "Ours, or that of Ke et al. (2020) as printed, which suits small cases only.")
    # fmt: on

    def __post_init__(self) -> None:
        problems: list[Problem] = []
        accepted = {}
        for name, declaration in DECLARATIONS.items():
            try:
                accepted[name] = declaration.accept(getattr(self, name))
                object.__setattr__(self, name, accepted[name])
            except InputError as error:
                problems += error.problems
        problems += [
            Problem(
                f"{low} ({accepted[low]}) is above {high} ({accepted[high]}).",
                f"Lower {low} or raise {high}.",
            )
            for low, high in _RANGES
            if low in accepted and high in accepted and accepted[low] > accepted[high]
        ]
        if problems:
            raise InputError(problems)

    @property
    def chosen_priority(self) -> Priority:
        """The objectives that `priority` names, with what they imply and how they are solved."""
        return PRIORITIES[self.priority]

    @property
    def order_is_kept(self) -> bool:
        """`keep_order`, as set or as the priority implies it."""
        return self.keep_order or "keep_order" in self.chosen_priority.implies

    @property
    def trains_move_whole(self) -> bool:
        """`whole_trains`, as set or as the priority implies it."""
        return self.whole_trains or "whole_trains" in self.chosen_priority.implies

    @classmethod
    def operable(cls, **values: Any) -> Self:
        """The rules that a railway can run by. They are only other defaults: any can be set."""
        return cls(**(OPERABLE | values))

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        """Build from stored values. A missing name takes its default; an unknown one is refused."""
        if unknown := [name for name in values if name not in DECLARATIONS]:
            remedy = "Use one of: " + ", ".join(DECLARATIONS) + "."
            raise InputError(Problem(f"{name!r} is no parameter.", remedy) for name in unknown)
        return cls(**values)


# These figures are our assumptions.
OPERABLE: dict[str, Any] = {
    "keep_order": True,
    "keep_covered": True,
    "keep_series": True,
    "max_journey_growth": 3,
    "min_turnaround": 15,
    "handover_window": 10,
    "max_gap_growth": 10,
    "journey_weight": 1.0,
    "keep_dwell": True,
    "max_span_loss": 5,
    "keep_meets": True,
    "respect_network": True,
}

_RANGES = (
    ("min_transfer", "max_transfer"),
    ("min_arrival_transfer", "max_arrival_transfer"),
    ("min_dwell", "max_dwell"),
)

DECLARATIONS: dict[str, Declaration] = {
    field.name: replace(field.metadata["declaration"], name=field.name)
    for field in fields(Parameters)
}
