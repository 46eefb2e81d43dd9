"""Sentences beside the verdict: what a case holds, how sure a result is, and other levers."""

import math
from collections.abc import Sequence

from ahsync.analysis.connections import direction_of, interchanges
from ahsync.analysis.cost import operable_version
from ahsync.analysis.figures import Figures
from ahsync.analysis.levers import FLIGHT_MOVES
from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.clock import clock
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.domain.stage import Stage
from ahsync.reports.words import (
    DIRECTIONS,
    MEASURES,
    counted,
    differences,
    directions_of,
    for_direction,
    window_meaning,
)
from ahsync.rules.held import held_train
from ahsync.tables.findings import some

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


def reading(case: Case, parameters: Parameters, direction: str) -> str:
    """The terms that a verdict needs, with this scenario's figures."""
    places = (p for p in interchanges(case, parameters) if direction_of(p.arriving) == direction)
    spans = " or ".join(dict.fromkeys(f"{p.shortest} to {p.longest}" for p in places))
    rule = f"arrives {spans} min before a flight leaves"
    if direction == "arrivals":
        rule = f"leaves {spans} min after a flight lands"
    return (
        f"A connection, or synchronization, is a train that {rule}; that flight is then served, "
        "or covered. A station–city pair is a journey that a connection makes possible. "
        "A feeder is a train that sets down at the airport. The window of "
        f"{parameters.window} lets a train's ends move {window_meaning(parameters.window)}."
    )


def main_direction(case: Case, parameters: Parameters) -> str:
    """The direction that is shown first."""
    there = directions_of(case)
    return parameters.direction if parameters.direction in there else there[0]


def directions_in_order(case: Case, parameters: Parameters) -> list[str]:
    first = main_direction(case, parameters)
    return sorted(directions_of(case), key=lambda direction: direction != first)


def turnover(result: Recount, direction: str) -> str:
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


def extra_stops(result: Recount) -> list[str]:
    """A sentence for each."""
    return [
        f"Train {row['train']} now stops at {row['station']} at {clock(row['arrival'])}. "
        f"It connects with {_connecting(row)}, and adds "
        f"{_named(row['cities'], 'city')}. Through passengers "
        f"{'gain' if row['minutes_lost'] < 0 else 'lose'} {abs(row['minutes_lost'])} min."
        for row in result.extra_stops.iter_rows(named=True)
    ]


def near_misses(result: Recount, direction: str | None = None) -> str | None:
    """None if every flight is served. Departing and arriving flights are counted apart."""
    sentences = []
    for way in [direction] if direction else directions_in_order(result.plan, result.parameters):
        if len(moves := result.near_misses.filter(direction=way)["move"]):
            kind = "arriving " if way == "arrivals" else "departing " * bool(result.plan.arrivals)
            sentences.append(
                f"Of {counted(len(moves), f'unserved {kind}flight')}, {moves.count() or 'none'} "
                f"would connect with a move of up to {FLIGHT_MOVES[-1]} min."
            )
    return " ".join(sentences) or None


def _connecting(stop: dict[str, list[str]]) -> str:
    kinds = {"departing flight": "flights", "arriving flight": "arriving_flights"}
    parts = [
        f"{_named(stop[key], noun)}, {len(stop[f'new_{key}']) or 'none'} of them unserved today"
        for noun, key in kinds.items()
        if stop[key]
    ]
    return ", and with ".join(parts) or "no flight"


def _named(names: list[str], noun: str) -> str:
    return f"{counted(len(names), noun)} ({some(names)})" if names else f"no {noun}"


def losses_elsewhere(result: Recount, direction: str) -> str | None:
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
    proven = f"Proven best{_scope(result.parameters)}: first in {order}."
    if result.parameters.held_times:
        proven += " With the held trains free, a better timetable may exist."
    weighed = " (longer journeys included)" if result.parameters.journey_weight else ""
    if not unproven:
        return f"{proven} Under the same rules, no timetable does as well with less shift{weighed}."
    if result.proven:
        return (
            f"{proven} The mean shift{weighed} is the least found; it is proven only that none "
            f"is under {math.floor(round(100 * unproven.bound, 4)) / 100:.2f} min."
        )
    gap = _gap(unproven, result.parameters)
    return f"Valid, but not proven best ({STATUSES[unproven.status]}): {gap}."


def _scope(parameters: Parameters) -> str:
    """What a proof is limited to."""
    operable = parameters == operable_version(parameters)
    changed = differences(parameters, Parameters.operable() if operable else Parameters())
    limits = "limits", "railway"
    scope = " under the operable rules" if operable else ""
    if any(DECLARATIONS[name].group in limits for name in changed):
        scope += f"{' and' if operable else ''} within your limits"
    if parameters.max_extra_stops:
        scope += f", with up to {counted(parameters.max_extra_stops, 'extra stop')}"
    if held := list(map(held_train, parameters.held_times)):
        scope += f", only around the held times of {some(held)}"
    return scope


def objective_title(stage: Stage, parameters: Parameters) -> str:
    """An objective, with the terms in which the parameters count it."""
    objective = stage.objective
    terms = {
        "by demand": parameters.weighted and objective in ("synchronizations", "coverage"),
        "expected to hold": parameters.robust and objective == "synchronizations",
        "arrivals": parameters.direction == "arrivals" and objective != "shift",
        "both ways": parameters.direction == "both" and objective != "shift",
        "with longer journeys": parameters.journey_weight and objective == "shift",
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


def few_stops(frontier: Sequence[Result], figure: str) -> str | None:
    """What extra stops add to retiming alone, at both ends of a frontier."""
    best: dict[int, int] = {}
    for result in frontier:
        stops = result.cost.extra_stops
        best[stops] = max(best.get(stops, 0), getattr(result.after, figure))
    if 0 not in best or len(best) < 2:
        return None
    counts = sorted({min(best.keys() - {0}), max(best)})
    gains = (f"{best[stops]:,} with {counted(stops, 'extra stop')}" for stops in counts)
    return f"Synchronizations: {best[0]:,} by retiming alone, {', and '.join(gains)}."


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
