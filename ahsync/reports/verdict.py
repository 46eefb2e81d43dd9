"""The verdict on a timetable. The pages, the terminal, the report and the workbook all show it."""

from collections.abc import Iterator, Mapping
from typing import Literal

import polars as pl

from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.asking.prices import price_of_train
from ahsync.demand.assumptions import Assumptions
from ahsync.demand.evidence import too_many_travellers
from ahsync.reports import demand_words, limits, passenger_side, railway_side, rules, summary, words
from ahsync.reports.table import Table, listed
from ahsync.reports.words import (
    counted,
    for_direction,
    hours,
    hours_figure,
    hours_range,
    in_brackets,
    joined,
)

# With this share of the flights served today, there is little left to gain.
_NEARLY_ALL = 0.95
# A gain is little if it is under both: hours a day in all, and minutes for the average traveller.
_LITTLE_HOURS, _LITTLE_MINUTES = 5, 0.5
_NET_HOURS = "Passengers' hours a day"


def headline(result: Recount) -> str:
    """One sentence: what the plan does, whether that is worth doing, and whether it can be run."""
    if not (change := _change(result)):
        return _standstill(result)
    time = result.passenger_time
    minutes = round(time.net_minutes_saved)
    flights, links = (_gain(result, name) for name in ("coverage", "synchronizations"))
    gains, drawbacks = list[str](), list[str]()
    if minutes > 0:
        span = hours_range(time.net_minutes_saved, time.net_minutes_low, time.net_minutes_high)
        gains.append(f"saves passengers {hours(time.net_hours_saved)} a day{span}")
    elif minutes < 0:
        drawbacks.append(f"costs passengers {hours(time.net_hours_saved)} a day")
    else:
        drawbacks.append("saves passengers no time")
    if links > 0 >= minutes:
        gains.append(f"adds {counted(links, 'connection')}")
    if flights:
        (gains if flights > 0 else drawbacks).append(f"serves {_more(flights, 'flight')}")
    judgement, reason = _judgement(result, flights)
    effects = ", but ".join(filter(None, map(joined, (gains, drawbacks))))
    text = f"{judgement}: {change} {effects}." if judgement else f"{change} {effects}."
    cannot_be_run = "" if result.cost.operable else "It cannot be run."
    return " ".join(filter(None, [text[0].upper() + text[1:], reason, cannot_be_run]))


def _judgement(result: Recount, more_flights: int) -> tuple[str, str]:
    """The headline's first words, and a sentence on what they depend on. Either may be empty."""
    time = result.passenger_time
    minutes = round(time.net_minutes_saved)
    if minutes < 0:
        # Flights that get their first train may be worth a price: that is the reader's to weigh.
        is_clear = more_flights <= 0 or -time.net_hours_saved >= _LITTLE_HOURS
        return "Not worth doing" if is_clear else "", ""
    if minutes == 0:
        return "Little to gain", ""
    if too_many_travellers(result.today, result.parameters):
        return "Too early to say", ""  # the caveat beside the headline has the reason
    if time.net_minutes_low <= 0:
        return "It depends", f"With {demand_words.turning_point(result)}, the gain is gone."
    if after_price(result) < 0:
        return "Little to gain", "That does not cover its price."
    is_little = time.net_hours_saved < _LITTLE_HOURS
    if is_little and time.minutes_per_traveller_saved < _LITTLE_MINUTES and more_flights <= 0:
        return "Little to gain", ""
    return "Worth doing" if more_flights >= 0 and result.cost.operable else "", ""


def after_price(result: Recount) -> float:
    """The net minutes that passengers save a day, less the price of changed and of added trains."""
    parameters, changes = result.parameters, result.train_changes
    added = set(changes.filter(change="added")["train"])
    changed = {*result.moves["train"], *result.extra_stops["train"]}
    changed.update(changes.filter(pl.col("change").is_in(["dropped", "other stops"]))["train"])
    price = parameters.move_price * len(changed)
    price += sum(price_of_train(t, parameters) for t in result.plan.trains if t.name in added)
    return result.passenger_time.net_minutes_saved - price


def caveats(result: Recount) -> list[str]:
    """What must stand beside the headline."""
    in_force = limits.in_force(result.parameters, limits.not_set_by_user(result))
    return [*demand_words.caveats(result.today, result.parameters), *filter(None, [in_force])]


def better_for_passengers(plans: Mapping[str, Recount]) -> Iterator[str]:
    """Name a plan that can be run, and that beats the one for passengers by its own measure.

    That can happen, since the plan for passengers is the best only of those that move trains whole.
    """
    solved = [plan for plan in plans.values() if isinstance(plan, Result) and not plan.package]
    best = next(
        (plan for plan in solved if plan.parameters.chosen_priority.is_for_passengers), None
    )
    if best is None:
        return
    rivals = {
        title: after_price(plan) - after_price(best)
        for title, plan in plans.items()
        if plan.cost.operable and Assumptions.of(plan.parameters) == Assumptions.of(best.parameters)
    }
    title = max(rivals, key=rivals.__getitem__, default="")
    if title and round(rivals[title]) > 0:
        yield f"“{title}” does better for passengers, by {hours(rivals[title] / 60)} a day."


def _change(result: Recount) -> str | None:
    """What is done to the timetable, as the subject of a sentence."""
    moved, stops = result.after.moved_trains, result.cost.extra_stops
    changes = result.train_changes["change"].to_list()
    verbs = {"added": "adding", "dropped": "dropping", "other stops": "changing the stops of"}
    parts = [f"{verbs[c]} {counted(changes.count(c), 'train')}" for c in verbs if c in changes]
    flights = {flight.name for flight in set(result.today.flights) ^ set(result.plan.flights)}
    parts += [f"changing {counted(len(flights), 'flight')}"] if flights else []
    parts += [f"moving {counted(moved, 'train')}"] if moved else []
    return joined(parts) + (f", with {counted(stops, 'extra stop')}," if stops else "") or None


def _standstill(result: Recount) -> str:
    if not isinstance(result, Result) or result.package:
        return "No train changes."
    if not result.proven:
        return "No better timetable than today's has been found so far."
    direction = summary.main_direction(result.today, result.parameters)
    served, every = passenger_side.served_today(result, direction)
    if served < _NEARLY_ALL * every:
        return "No move is worth making."
    return (
        f"No move is worth making: trains already serve {served:,} of {counted(every, 'flight')}."
    )


def _gain(result: Recount, name: str) -> int:
    directions = summary.counted_directions(result.plan, result.parameters)
    return round(sum(words.gain_in(result, for_direction(name, way)) for way in directions))


def _more(change: int, noun: str) -> str:
    return counted(abs(change), f"{'more' if change > 0 else 'fewer'} {noun}")


def glance(plans: Mapping[str, Recount], also: str | None = None) -> Table:
    """The same few figures for each plan, with the change from today.

    They count the flights that are optimized for, and `also` those of this direction.
    """
    first = next(iter(plans.values()))
    case, parameters = first.plan, first.parameters
    directions = summary.counted_directions(case, parameters)
    directions += [also] if also and also not in directions else []
    rows = []
    for direction in directions:
        every = len(case.arrivals if direction == "arrivals" else case.departures)
        for name in ("synchronizations", "coverage", *words.asked_for(case, parameters, direction)):
            field = for_direction(name, direction)
            title = words.MEASURES[field].title
            title += ", departures" if direction == "departures" and directions[1:] else ""
            title += f", of {every:,}" if name == "coverage" else ""
            rows.append([title, *(with_change(plan, field) for plan in plans.values())])
    rows += [
        [_NET_HOURS, *map(_net_hours, plans.values())],
        ["New travellers", *map(_new_travellers, plans.values())],
        ["Trains moved", *(f"{plan.after.moved_trains:,}" for plan in plans.values())],
        [rules.CAN_BE_RUN, *map(rules.can_be_run, plans.values())],
    ]
    if results := [plan for plan in plans.values() if isinstance(plan, Result)]:
        rows.append(["Optimum proven", *map(summary.proof, results)])
    return listed("At a glance", ["Figure", *words.distinct(plans, ["Figure"])], rows)


def tones(result: Recount) -> dict[str, Literal["good", "bad"]]:
    """The figures of the glance that are set off in colour, by title. Their words say the same."""
    found: dict[str, Literal["good", "bad"]] = {}
    if net := round(result.passenger_time.net_hours_saved, 1):
        found[_NET_HOURS] = "good" if net > 0 else "bad"
    if not result.cost.operable:
        found[rules.CAN_BE_RUN] = "bad"
    return found


def with_change(result: Recount, name: str) -> str:
    measure = words.MEASURES[name]
    change = round(words.gain_in(result, name), measure.digits)
    now = measure.write(words.value_of(result, name))
    return f"{now} ({measure.write(change, '+')})" if change else now


def _net_hours(result: Recount) -> str:
    """Such as "27 saved (6.7–55)". In the range of a loss, a figure below 0 is a saving."""
    time = result.passenger_time
    if not round(net := time.net_hours_saved, 1):
        return "0"
    sign, word = (1, "saved") if net > 0 else (-1, "lost")
    low, high = sorted([sign * time.net_hours_low, sign * time.net_hours_high])
    return f"{hours_figure(sign * net)} {word}{in_brackets(hours_figure(low), hours_figure(high))}"


def _new_travellers(result: Recount) -> str:
    won = round(result.passenger_time.new_travellers)
    return f"{won:+,}".replace("-", "−") if won else "0"


def details(result: Recount) -> dict[str, list[str]]:
    """What stands behind the headline, as sentences under their titles."""
    case, parameters = result.plan, result.parameters
    counted_ways = summary.counted_directions(case, parameters)
    sections = {"For passengers": list(passenger_side.time_saved(result))}
    for direction in summary.directions_in_order(case, parameters):
        title = words.DIRECTIONS[direction] if case.arrivals else "For passengers"
        if isinstance(result, Result) and direction not in counted_ways:
            title += "" if parameters.chosen_priority.is_for_passengers else ", not optimized for"
        sections.setdefault(title, []).extend(passenger_side.service(result, direction))
    sections["For the railway"] = list(railway_side.costs(result))
    if isinstance(result, Result):
        checks = [rules.rules_kept(result.today, parameters), summary.certainty(result)]
    else:
        checks = [rules.broken(result)]
    sections["Rules and proof" if isinstance(result, Result) else "Rules"] = [
        rules.operability(result),
        *checks,
    ]
    return {title: lines for title, lines in sections.items() if lines}
