"""A result in sentences: what is gained, at what cost, and how sure that is."""

import math
from collections.abc import Sequence

from ahsync.analysis.figures import Figures
from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.domain.stage import Stage
from ahsync.reports.words import (
    DIRECTIONS,
    MEASURES,
    counted,
    differences,
    directions_of,
    for_direction,
)

STATUSES = {
    "optimal": "proven",
    "work_limit": "stopped on its budget of work",
    "time_limit": "stopped at the time limit",
    "cancelled": "cancelled",
    "running": "still being solved",
    "failed": "failed",
}


def about(case: Case) -> str:
    counts = [
        counted(len(case.stations), "station"),
        counted(len(case.trains), "train"),
        counted(len(case.feeders), "feeder"),
        counted(len(case.departures), "departing flight"),
        *([counted(len(case.arrivals), "arriving flight")] if case.arrivals else []),
    ]
    return f"{', '.join(counts)}. Transfer at {', '.join(case.transfer_stations)}."


def main_direction(case: Case, parameters: Parameters) -> str:
    """The direction that is shown first."""
    there = directions_of(case)
    return parameters.direction if parameters.direction in there else there[0]


def outcome(result: Result, direction: str) -> str:
    """One sentence. It tells a loss as plainly as a gain."""
    moved, trains = result.after.moved_trains, len(result.today.trains)
    whose = " with arriving flights" if direction == "arrivals" else ""
    if not moved:
        count = getattr(result.after, for_direction("synchronizations", direction))
        return f"No train moves, and synchronizations{whose} stay at {count:,}."
    links, covered, penalty = (
        _change(result.before, result.after, name, direction)
        for name in ("synchronizations", "coverage", "penalty")
    )
    return (
        f"With {moved:,} of {counted(trains, 'train')} moved, synchronizations{whose} {links}, "
        f"flights covered {covered}, and penalty points {penalty}."
    )


def turnover(result: Result, direction: str) -> str:
    """What the net figures hide."""
    links, flights = (
        rows.filter(direction=direction)["status"].to_list()
        for rows in (result.connections, result.flights)
    )
    return (
        f"Connections: {links.count('gained')} gained, {links.count('lost')} lost. "
        f"Flights covered: {flights.count('gained')} gained, {flights.count('lost')} lost; "
        f"{flights.count('lost') + flights.count('unserved')} of {len(flights)} are left unserved."
    )


def beyond_shift(today: Case, plan: Case) -> str:
    """What the shift hides, since it looks only at the two ends of a run."""
    pairs = [(old.times, new.times) for old, new in zip(today.trains, plan.trains, strict=True)]
    move = max(abs(now - was) for old, new in pairs for was, now in zip(old, new, strict=True))
    growths = [(new[-1] - new[0]) - (old[-1] - old[0]) for old, new in pairs]
    journeys = "No journey gets longer."
    if longer := [growth for growth in growths if growth > 0]:
        journeys = f"The journey gets longer for {counted(len(longer), 'train')}, "
        journeys += f"by up to {max(longer)} min."
    return f"The largest move of any one time, at any station, is {move} min. {journeys}"


def losses_elsewhere(result: Result, direction: str) -> str | None:
    """What the other direction's flights lose, if anything."""
    other = "departures" if direction == "arrivals" else "arrivals"
    fields = [for_direction(name, other) for name in ("synchronizations", "coverage")]
    if all(getattr(result.after, field) >= getattr(result.before, field) for field in fields):
        return None
    links, covered = (_change(result.before, result.after, field, other) for field in fields)
    return f"{DIRECTIONS[other]} lose: synchronizations {links}, and flights covered {covered}."


def certainty(result: Result) -> str:
    """Proven, or the gap of the first objective that is not."""
    unproven = next((stage for stage in result.stages if stage.status != "optimal"), None)
    # The order and the terms matter: a robust plan is not the best in plain synchronizations.
    order = ", then in ".join(_objective(stage, result.parameters) for stage in result.stages[:-1])
    changed = differences(result.parameters, Parameters())
    limited = any(DECLARATIONS[name].group == "limits" for name in changed)
    proven = f"Proven best{' within your limits' if limited else ''}: first in {order}."
    if not unproven:
        return f"{proven} No timetable does as well with less shift."
    if result.proven:
        return (
            f"{proven} The mean shift is the least found; it is proven only that none is under "
            f"{math.floor(round(100 * unproven.bound, 4)) / 100:.2f} min."
        )
    gap = _gap(unproven, result.parameters)
    return f"Valid, but not proven best ({STATUSES[unproven.status]}): {gap}."


def objective_title(stage: Stage, parameters: Parameters) -> str:
    """An objective, with the terms in which the parameters count it."""
    objective = stage.objective
    terms = {
        "by demand": parameters.weighted and objective in ("synchronizations", "coverage"),
        "expected to hold": parameters.robust and objective == "synchronizations",
        "arrivals": parameters.direction == "arrivals" and objective != "shift",
        "both ways": parameters.direction == "both" and objective != "shift",
    }
    title = MEASURES["mean_shift" if objective == "shift" else objective].title
    return ", ".join([title, *(term for term, applies in terms.items() if applies)])


def delay_assumptions(case: Case, parameters: Parameters) -> list[str]:
    return [
        _delays("Trains", parameters.train_delay, case.train_delays),
        _delays("Flights", parameters.flight_delay, case.flight_delays),
        "A connection holds if, after both delays, the shortest transfer time is still left. "
        "One that grows longer than the longest still holds.",
        "Trains and flights are delayed independently, and alike at all times of day. "
        "Running early counts as on time. Nobody waits, and delays do not spread between trains.",
    ]


def robust_trade(plain: Result, robust: Result, direction: str) -> str:
    """What planning for delays gives up and gains."""
    expected, paper, covered, moved = (
        _change(plain.after, robust.after, name, direction)
        for name in ("expected_synchronizations", "synchronizations", "coverage", "moved_trains")
    )
    return (
        f"From the plain plan to the robust one, connections expected to hold {expected}, "
        f"those on paper {paper}, flights covered {covered}, and trains moved {moved}."
    )


def few_trains(frontier: Sequence[Result], figure: str) -> str | None:
    """The fewest trains on a frontier that give half of its best gain, or more."""
    gains = [
        (result.after.moved_trains, getattr(result.after, figure) - getattr(result.before, figure))
        for result in frontier
    ]
    if (best := max((gain for _, gain in gains), default=0)) <= 0:
        return None
    trains, gain = min(
        (point for point in gains if 2 * point[1] >= best), key=lambda p: (p[0], -p[1])
    )
    return (
        f"Moving {counted(trains, 'train')} gives {gain / best:.0%} of the gain: "
        f"{gain:,} of {counted(best, 'more synchronization')}."
    )


def _change(before: Figures, after: Figures, name: str, direction: str) -> str:
    was, now = (getattr(figures, for_direction(name, direction)) for figures in (before, after))
    old, new = MEASURES[name].write(was), MEASURES[name].write(now)
    if old == new:
        return f"stay at {old}"
    return f"{'rise' if now > was else 'fall'} from {old} to {new}"


def _gap(stage: Stage, parameters: Parameters) -> str:
    value, bound = (f"{round(number, 2):,.12g}" for number in (stage.value, stage.bound))
    return f"{_objective(stage, parameters)} {value}, and at best {bound}, a gap of {stage.gap:.1%}"


def _objective(stage: Stage, parameters: Parameters) -> str:
    """An objective's title, to stand in a sentence."""
    name, *terms = objective_title(stage, parameters).lower().replace(" (points)", "").split(", ")
    return f"{name} ({', '.join(terms)})" if terms else name


def _delays(who: str, mean: float | None, observed: tuple[int, ...]) -> str:
    if mean is None and observed:
        average = sum(max(delay, 0) for delay in observed) / len(observed)
        return f"{who} follow the case's {len(observed):,} listed delays (mean {average:.1f} min)."
    if mean:
        return f"{who} are assumed {mean:g} min late on average, in a geometric distribution."
    return f"{who} are assumed to be on time."
