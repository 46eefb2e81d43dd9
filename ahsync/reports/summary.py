"""Sentences beside the verdict: what a case holds, how sure a result is, and other levers."""

from collections.abc import Sequence

from ahsync.analysis.connections import direction_of, interchanges
from ahsync.analysis.cost import operable_version
from ahsync.analysis.figures import Figures
from ahsync.analysis.levers import FLIGHT_MOVES
from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.domain.case import Case
from ahsync.domain.errors import Notice
from ahsync.domain.objectives import OBJECTIVES, ConnectionSum, FlightSum
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.domain.stage import Stage
from ahsync.reports.words import (
    MEASURES,
    PAPER,
    counted,
    differences,
    directions_of,
    for_direction,
    gain_in,
    hours,
)
from ahsync.rules.held import held_train
from ahsync.storage.case.accounts import with_accounts_told
from ahsync.tables.findings import some

STATUSES = {
    "optimal": "proven",
    "work_limit": "stopped on its budget of work",
    "time_limit": "stopped at the time limit",
    "cancelled": "cancelled",
    "interrupted": "stopped when the solver's process ended unexpectedly",
    "running": "still being solved",
    "recounted": "proven only under an earlier count of flights before 03:00",
    "failed": "failed",
}


def about(case: Case) -> str:
    others = sum(bool(train.operator) for train in case.trains)
    counts = [
        counted(len(case.stations), "station"),
        counted(len(case.trains), "train") + f" ({others:,} of other operators)" * bool(others),
        counted(len(case.feeders), "feeder"),
        counted(len(case.departures), "departing flight"),
        *([counted(len(case.arrivals), "arriving flight")] if case.arrivals else []),
    ]
    return f"{', '.join(counts)}. Transfer at {', '.join(case.transfer_stations)}."


def notices(result: Recount) -> list[Notice]:
    """What was assumed or left out on the way to a timetable, from its import onwards."""
    if isinstance(result, Result):
        return with_accounts_told(result.source, result.plan.notices)
    return list(result.plan.notices)


def reading(case: Case, parameters: Parameters, direction: str) -> str:
    """What a connection is, with this scenario's figures."""
    places = (p for p in interchanges(case, parameters) if direction_of(p.arriving) == direction)
    spans = " or ".join(dict.fromkeys(f"{p.shortest} to {p.longest}" for p in places))
    rule = f"reaches the airport {spans} min before a flight leaves"
    if direction == "arrivals":
        rule = f"leaves the airport {spans} min after a flight lands"
    return (
        f"A connection is a train that {rule}, and that flight is then served. {PAPER} call a "
        "connection a synchronization."
    )


def main_direction(case: Case, parameters: Parameters) -> str:
    """The direction that is shown first."""
    there = directions_of(case)
    return parameters.direction if parameters.direction in there else there[0]


def directions_in_order(case: Case, parameters: Parameters) -> list[str]:
    first = main_direction(case, parameters)
    return sorted(directions_of(case), key=lambda direction: direction != first)


def counted_directions(case: Case, parameters: Parameters) -> list[str]:
    """Those that the parameters ask to be optimized for."""
    ordered = directions_in_order(case, parameters)
    return ordered if parameters.direction == "both" else ordered[:1]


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


def proof(result: Result) -> str:
    """Whether it is proven best, for a table."""
    if not result.proven:
        return "No: it is a package" if result.package else "No"
    if result.changed_model:
        return "For its changed model"
    if result.parameters.held_times:
        return "Around its held times"
    return "Among whole-train moves" if result.parameters.trains_move_whole else "Yes"


def certainty(result: Result) -> str:
    """Proven, or the gap of the first objective that is not."""
    if result.package:
        return "A package is checked against the rules and recounted. It is not proven best."
    parameters = result.parameters
    unproven = next((stage for stage in result.stages if stage.status != "optimal"), None)
    if unproven and not result.proven:
        gap = _gap(unproven, parameters)
        return f"Valid, but not proven best ({STATUSES[unproven.status]}): {gap}."
    # The order and the terms matter: a robust plan is not the best in plain connections.
    goals = [_objective(stage, parameters) for stage in result.stages[:-1]]
    order = f"{'first ' if goals[1:] else ''}in {', then in '.join(goals)}"
    model = " for your changed model" if result.changed_model else ""
    text = f"Proven best{model}{_scope(parameters)}: {order}."
    if parameters.trains_move_whole:
        text += (
            " That is among plans that move trains whole: one that changes running times or the "
            "length of stops may do better."
        )
    if parameters.chosen_priority.is_for_passengers and parameters.move_price:
        price = f"{parameters.move_price:,g} min"
        text += f" The price is {price} a day for each moved train, so smaller gains are let go."
    if parameters.held_times:
        text += " With the held trains free, a better timetable may exist."
    return f"{text} A plan with slightly smaller moves may exist." if unproven else text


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
    objective = OBJECTIVES[stage.objective]
    terms = [words for name, words in objective.qualifiers if getattr(parameters, name)]
    if isinstance(objective, ConnectionSum | FlightSum) and parameters.direction != "departures":
        terms.append("arrivals" if parameters.direction == "arrivals" else "both ways")
    return ", ".join([objective.title, *terms])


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
    expected, paper, served, moved = (
        _change(plain.after, robust.after, name, direction)
        for name in ("expected_synchronizations", "synchronizations", "coverage", "moved_trains")
    )
    unfit = [
        name for name, plan in (("plain", plain), ("robust", robust)) if not plan.cost.operable
    ]
    which = "either" if unfit[1:] else f"the {''.join(unfit)} one"
    return (
        f"From the plain plan to the robust one, connections expected to hold {expected}, "
        f"planned ones {paper}, flights served {served}, and trains moved {moved}."
    ) + (f" A railway could not run {which}." if unfit else "")


def few_trains(frontier: Sequence[Result], figure: str) -> str | None:
    """The fewest trains on a frontier that give half of its best gain, or more."""
    gains = [(result.after.moved_trains, gain_in(result, figure)) for result in frontier]
    if (best := max((gain for _, gain in gains), default=0)) <= 0:
        return None
    trains, gain = min(
        (point for point in gains if 2 * point[1] >= best), key=lambda p: (p[0], -p[1])
    )
    share = "all" if gain == best else f"{gain / best:.0%}"
    return f"Moving {counted(trains, 'train')} gives {share} of the gain: {_amount(gain, figure)}."


def few_stops(frontier: Sequence[Result], figure: str) -> str | None:
    """What extra stops add to retiming alone, at both ends of a frontier."""
    best: dict[int, float] = {}
    for result in frontier:
        stops, gain = result.cost.extra_stops, gain_in(result, figure)
        best[stops] = max(best.get(stops, gain), gain)
    if 0 not in best or len(best) < 2:
        return None
    counts = sorted({min(best.keys() - {0}), max(best)})
    gains = (f" With {counted(n, 'extra stop')}, it is {_amount(best[n], figure)}." for n in counts)
    return f"The gain from moving trains alone is {_amount(best[0], figure)}.{''.join(gains)}"


def _amount(gain: float, figure: str) -> str:
    if figure == "net_hours_saved":
        return f"{hours(gain)} a day for passengers"
    return counted(round(gain), "more connection")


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
