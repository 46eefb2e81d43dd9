"""What figures and parameters are called, and how their values are written."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count
from typing import Any

from ahsync.analysis.recount import Recount
from ahsync.domain.case import Case, Heading
from ahsync.domain.objectives import PRIORITY_TITLES
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.rules.held import held_moves, held_train, held_value

PAPER = "Ke et al. (2020)"
SYNTHETIC = "Synthetic example: made-up trains and flights."
DIRECTIONS = {"departures": "Departing flights", "arrivals": "Arriving flights"}
NEAR_MISS_CAVEAT = (
    "This is advice to take to the airlines. Slots and aircraft rotations are not checked, and no "
    "flight has been moved."
)
TERMS = {
    "Connection": f"A train and a flight with a transfer time in range. {PAPER} call it a "
    "synchronization.",
    "Served flight": f"A flight with at least one connection. {PAPER} call it covered.",
    "Passengers' hours": "The time that airport travellers save because they can leave later or "
    "get home sooner, less the time that other riders lose through moved trains, longer waits and "
    "longer rides. The range in brackets has each assumption in turn at its low and high value.",
    "Usable train": "A train that suits an airport traveller's flight with less than the longest "
    "wait. Travellers' lost hours are against a fastest train at just the time that each wants.",
    "Operable rules": f"What we assume that a railway needs beyond the rules of {PAPER}, such as "
    "today's order of trains, turnarounds and regular service. A plan that keeps them can be run.",
    "Feeder": "A train that sets passengers down at a transfer station.",
    "Station–city pair": "A station and a city that one train and one flight join.",
    "Penalty": "Points for each minute by which a transfer is longer or shorter than the ideal.",
    "Best train": "Of a flight's connections, the one of least penalty.",
    "Shift": "The mean of the moves of a train's first departure and last arrival.",
    "Turnaround": "The time from a trainset's arrival to its departure as another train.",
    "Handover": "Where a train comes onto the line from elsewhere, or leaves it to go on.",
    "Series": "Trains with the same stops and times at a regular interval, such as every hour.",
}
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Measure:
    """A figure of Figures, Cost or PassengerTime. `good` is the sign of a change for the better."""

    label: str
    unit: str
    digits: int
    good: int
    help: str

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def write(self, value: float, sign: str = "") -> str:
        return f"{value:{sign}z,.{self.digits}f}".replace("-", "−")


# fmt: off
_SERVICE = {
    "synchronizations": Measure(
        "Connections", "", 0, 1,
        f"Pairs of a train and a flight with a transfer time in range. {PAPER} call them "
        "synchronizations (Z1)."),
    "coverage": Measure(
        "Flights served", "", 0, 1,
        f"Flights that have at least one connection. {PAPER} call this coverage (Z2)."),
    "penalty": Measure(
        "Total penalty", "points", 1, -1,
        "How far transfers are from the ideal, summed over all connections (Z3). "
        "More connections usually bring more penalty."),
    "mean_penalty": Measure(
        "Mean penalty", "points", 2, -1, "The penalty of one connection, on average (Z3 / Z1)."),
    "weighted_synchronizations": Measure(
        "Connections by demand", "", 1, 1,
        "Each connection counts with the weight of its flight and of its heaviest station."),
    "weighted_coverage": Measure(
        "Flights served by demand", "", 1, 1, "Each served flight counts with its weight."),
    "expected_synchronizations": Measure(
        "Expected to hold", "", 1, 1, "The connections that hold under delays, on average."),
}
_HOURS = {
    "net_hours_saved": Measure(
        "Passengers save", "hours a day", 1, 1,
        "What airport travellers save, less what other riders lose."),
    "net_hours_low": Measure(
        "Passengers save at least", "hours a day", 1, 1,
        "The least that they save with any one assumption at its low or its high value."),
    "net_hours_high": Measure(
        "Passengers save at most", "hours a day", 1, 1,
        "The most that they save with any one assumption at its low or its high value."),
    "new_travellers": Measure(
        "New travellers", "a day", 0, 1, "Airport travellers who take a train, and do not today."),
    "airport_hours_saved": Measure(
        "Airport travellers save", "hours a day", 1, 1,
        "They can leave later for their flight, or get home sooner after it."),
    "other_hours_lost": Measure(
        "Other riders lose", "hours a day", 1, -1, "They wait longer for a train, or ride longer."),
    "minutes_per_traveller_saved": Measure(
        "The average airport traveller saves", "min", 2, 1,
        "This does not depend on how many travellers there are."),
}
_COST = {
    "moved_trains": Measure(
        "Trains moved", "", 0, -1, "Trains that have at least one changed time."),
    "mean_shift": Measure(
        "Mean shift", "min", 2, -1,
        "A train's shift (TS) is the mean of the moves of its first departure and last arrival. "
        "This is the mean over all trains, moved or not."),
    "max_shift": Measure(
        "Largest shift", "min", 1, -1,
        "The largest shift of a train. A time between its two ends can move by more."),
}
_RAILWAY = {
    "longer_journeys": Measure(
        "Longer journeys", "", 0, -1,
        "Trains that take longer from their first station to their last."),
    "total_journey_growth": Measure(
        "Added to journeys", "min", 0, -1, "The minutes by which journeys get longer, in total."),
    "largest_journey_growth": Measure(
        "Most added to a journey", "min", 0, -1, "The most by which one journey gets longer."),
    "largest_move": Measure(
        "Largest move", "min", 0, -1, "The largest move of any one time, at any station."),
    "trainsets_before": Measure(
        "Trainsets before", "", 0, -1, "The trainsets that today's trains need, empty runs aside."),
    "trainsets_after": Measure(
        "Trainsets after", "", 0, -1, "The trainsets that the new times need, empty runs aside."),
    "largest_gap_growth": Measure(
        "Most added to a gap in service", "min", 0, -1,
        "The most by which the wait from one train to the next grows, at any station."),
    "broken_series": Measure(
        "Series broken", "", 0, -1,
        "Clock-face series whose trains no longer keep their interval."),
    "shorter_stops": Measure("Stops shortened", "", 0, -1, "Stops that are shorter than today."),
    "largest_span_loss": Measure(
        "Most lost from a service day", "min", 0, -1,
        "The most by which a station's first train leaves later, or its last train earlier."),
    "moved_meets": Measure(
        "Meets moved", "", 0, -1, "Meets of opposing trains on a segment that has none today."),
}
_EXTRA_STOPS = Measure("Extra stops", "", 0, -1, "New stops at a transfer station.")
# fmt: on
MEASURES = _SERVICE | _HOURS | _COST | _RAILWAY | {"extra_stops": _EXTRA_STOPS}
MEASURES |= {
    f"arrival_{name}": replace(measure, label=f"{measure.label}, arrivals")
    for name, measure in _SERVICE.items()
}

GAINS = ("synchronizations", "coverage", "penalty", "mean_penalty")
HOURS = tuple(_HOURS)
COSTS = tuple(_COST)
RAILWAY_COSTS = tuple(_RAILWAY)


def value_of(result: Recount, name: str) -> float:
    """A measure of the new timetable."""
    if name in _HOURS:
        return float(getattr(result.passenger_time, name))
    value: float = getattr(result.after if hasattr(result.after, name) else result.cost, name)
    return value


def gain_in(result: Recount, name: str) -> float:
    """A measure's change from today. Hours and costs are changes already."""
    was: float = getattr(result.before, name, 0)
    return value_of(result, name) - was


def railway_costs(extra_stops: bool) -> list[str]:
    return [*RAILWAY_COSTS, *(["extra_stops"] if extra_stops else [])]


def for_direction(name: str, direction: str) -> str:
    """The name of a figure when it counts that direction's flights."""
    return f"arrival_{name}" if direction == "arrivals" and name in _SERVICE else name


def directions_of(case: Case) -> list[str]:
    flights = (case.departures, case.arrivals)
    return [direction for direction, some in zip(DIRECTIONS, flights, strict=True) if some]


def figures_of(case: Case, parameters: Parameters) -> list[str]:
    """The service figures of departing and of arriving flights, as far as the case has them."""
    return [
        for_direction(name, direction)
        for direction in directions_of(case)
        for name in service_figures(case, parameters, direction)
    ]


def heading_names(case: Case) -> dict[Heading, str]:
    return {"down": f"Towards {case.stations[-1].name}", "up": f"Towards {case.stations[0].name}"}


def has_delays(case: Case, parameters: Parameters, direction: str | None = None) -> bool:
    """Late trains break connections with departing flights, and late flights with arriving ones."""
    sources = {
        "departures": (parameters.train_delay, case.train_delays),
        "arrivals": (parameters.flight_delay, case.flight_delays),
    }
    breaking = [sources[direction]] if direction else sources.values()
    return any(max(seen, default=0) > 0 if mean is None else mean for mean, seen in breaking)


def has_weights(case: Case) -> bool:
    return any(f.weight != 1 for f in case.flights) or any(s.weight != 1 for s in case.stations)


def service_figures(case: Case, parameters: Parameters, direction: str) -> list[str]:
    """Connections, flights and penalty, and the figures of any demand and delays."""
    weighted = ["weighted_synchronizations", "weighted_coverage"] if has_weights(case) else []
    expected = ["expected_synchronizations"] if has_delays(case, parameters, direction) else []
    return [*GAINS, *weighted, *expected]


def asked_for(case: Case, parameters: Parameters, direction: str | None = None) -> list[str]:
    """The figures of demand and delays, once the user has turned to them."""
    weighted = ["weighted_synchronizations", "weighted_coverage"] if parameters.weighted else []
    delayed = parameters.robust or parameters.train_delay or parameters.flight_delay
    delayed = delayed and has_delays(case, parameters, direction)
    return [*weighted, *(["expected_synchronizations"] if delayed else [])]


def parameter_title(name: str) -> str:
    declaration = DECLARATIONS[name]
    note = name if name in ("v1", "v2") else declaration.unit
    said = not note or note in declaration.label.split()
    return declaration.label if said else f"{declaration.label} ({note})"


def choice_title(choice: str) -> str:
    return PRIORITY_TITLES.get(choice, choice.capitalize())


def window_meaning(window: int) -> str:
    return f"up to {counted(window // 2, 'minute')} either way"


def write_parameter(parameters: Parameters, name: str) -> str:
    value = getattr(parameters, name)
    if name == "priority":
        return choice_title(value)
    return write_value(tuple(map(held, value)) if name == "held_times" else value)


def write_value(value: Any) -> str:
    match value:
        case bool():
            return "on" if value else "off"
        case None | ():
            return "not set"
        case tuple():
            return ", ".join(value)
        case float():
            return f"{value:g}"
    return str(value)


def held(entry: str, labels: Mapping[str, str] | None = None) -> str:
    """An entry of `held_times`: G1=+5/+7 is "train G1 runs 5 to 7 min later than today"."""
    train, what = held_train(entry), held_value(entry)
    train = (labels or {}).get(train, train)
    if ":" in what:
        return f"train {train} is at the airport at {what}"
    if not (moves := held_moves(entry)):
        return entry
    least, most = min(moves), max(moves)
    if least < 0 < most:
        return f"train {train} runs between {-least} min earlier and {most} min later than today"
    sizes = " to ".join(map(str, sorted({abs(least), abs(most)})))
    way = "later" if most > 0 else "earlier"
    return f"train {train} runs {f'{sizes} min {way} than' if least or most else 'as'} today"


def differences(*settings: Parameters) -> list[str]:
    """The names of the parameters that are not the same in all."""
    return [name for name in DECLARATIONS if len({getattr(each, name) for each in settings}) > 1]


def describe(parameters: Parameters, names: Iterable[str]) -> str:
    return "; ".join(f"{parameter_title(n)}: {write_parameter(parameters, n)}" for n in names)


def hours(value: float) -> str:
    """Their size, whatever their sign: 1.3 hours, or 3,582 hours."""
    text = f"{abs(value):,.{1 if abs(value) < 10 else 0}f}".removesuffix(".0")
    if abs(value) < 1:
        return counted(round(60 * abs(value)), "minute")
    return f"{text} {'hour' if text == '1' else 'hours'}"


def hours_figure(value: float) -> str:
    """Hours with no unit, and with a decimal if they are few."""
    return f"{value:z,.{1 if abs(value) < 10 else 0}f}".replace("-", "−")


def hours_range(minutes: float, low: float, high: float) -> str:
    """The range of some minutes, as in " (6.7–55)", in the unit in which `hours` writes them."""
    if abs(minutes) >= 60:
        return in_brackets(hours_figure(low / 60), hours_figure(high / 60))
    return in_brackets(*(f"{round(end):,}".replace("-", "−") for end in (low, high)))


def in_brackets(low: str, high: str) -> str:
    """A range, or nothing if its ends are the same. A dash before a minus would be hard to read."""
    if low == high:
        return ""
    return f" ({low} to {high})" if low.startswith("−") else f" ({low}–{high})"


def counted(number: int, noun: str) -> str:
    plural = re.sub("(?<=[^aeou])y$", "ie", noun) + "s"
    return f"{number:,} {noun if number == 1 else plural}"


def joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def download_name(title: str, kind: str, synthetic: bool = False, plan: str = "") -> str:
    """A file's name from its case or scenario and its plan: newark-best-for-passengers-kind."""
    name = _hyphenated(title) or "ahsync"
    mark = "synthetic" if synthetic and "synthetic" not in name else ""
    return "-".join(filter(None, [name, mark, _hyphenated(plan), kind]))


def _hyphenated(text: str) -> str:
    return re.sub(r"[\W_]+", "-", text.lower())[:_LONGEST_NAME].strip("-")


def distinct(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names, with a number after any that has been used already."""
    used = list(taken)
    start = len(used)
    for name in names:
        candidates = chain([name], (f"{name} ({number})" for number in count(2)))
        used.append(next(candidate for candidate in candidates if candidate not in used))
    return used[start:]
