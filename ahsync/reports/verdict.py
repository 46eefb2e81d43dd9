"""The verdict on a timetable. The pages, the terminal, the report and the workbook all show it."""

from collections.abc import Mapping
from typing import Literal

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.recount import Recount
from ahsync.analysis.result import Result
from ahsync.reports import passenger_side, railway_side, rules, summary, words
from ahsync.reports.table import Table, listed
from ahsync.reports.words import counted, for_direction, hours, joined

# With this share of the flights served today, there is little left to gain.
_NEARLY_ALL = 0.95
# A gain is little if it is under both: hours a day in all, and minutes for the average traveller.
_LITTLE_HOURS, _LITTLE_MINUTES = 5, 0.5
_NET_HOURS = "All passengers' hours a day"


def headline(result: Recount) -> str:
    """One sentence: what the plan does, whether that is worth doing, and whether it can be run."""
    if not (change := _change(result)):
        return _standstill(result)
    net, time = result.passenger_time.net_hours_saved, result.passenger_time
    flights, links = (_gain(result, name) for name in ("coverage", "synchronizations"))
    served = [f"serves {_more(flights, 'flight')}"] if flights else []
    gains = [f"adds {counted(links, 'connection')}"] if links > 0 >= round(60 * net) else []
    gains += served if flights > 0 else []
    drawbacks = served if flights < 0 else []
    opening = ""
    if round(60 * net) < 0:
        # Flights that get their first train may be worth a price: that is the reader's to weigh.
        opening = "Not worth doing: " if flights <= 0 or -net >= _LITTLE_HOURS else ""
        drawbacks.insert(0, f"costs passengers {hours(net)} a day")
    elif round(60 * net) == 0:
        opening = "Little to gain: "
        drawbacks.insert(0, "saves passengers no time")
    else:
        is_little = net < _LITTLE_HOURS and time.minutes_per_traveller_saved < _LITTLE_MINUTES
        if is_little and flights <= 0:
            opening = "Little to gain: "
        elif flights >= 0 and result.cost.operable:
            opening = "Worth doing: "
        gains.insert(0, f"saves passengers {hours(net)} a day")
    text = f"{opening}{change} {', but '.join(filter(None, map(joined, (gains, drawbacks))))}."
    if not result.cost.operable:
        text += " It cannot be run."
    return text[0].upper() + text[1:]


def _change(result: Recount) -> str | None:
    """What is done to the timetable, as the subject of a sentence."""
    moved, stops = result.after.moved_trains, result.cost.extra_stops
    parts = [f"moving {counted(moved, 'train')}"] if moved else []
    if isinstance(result, Comparison):
        changes = result.train_changes["change"].to_list()
        verbs = {"added": "adding", "dropped": "dropping", "other stops": "changing the stops of"}
        parts += [f"{verbs[c]} {counted(changes.count(c), 'train')}" for c in verbs if c in changes]
    return joined(parts) + (f", with {counted(stops, 'extra stop')}," if stops else "") or None


def _standstill(result: Recount) -> str:
    if not isinstance(result, Result):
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


def glance(plans: Mapping[str, Recount]) -> Table:
    """The same few figures for each plan, with the change from today."""
    first = next(iter(plans.values()))
    case, parameters = first.plan, first.parameters
    rows = []
    for direction in summary.counted_directions(case, parameters):
        every = len(case.arrivals if direction == "arrivals" else case.departures)
        for name in ("synchronizations", "coverage", *words.asked_for(case, parameters, direction)):
            field = for_direction(name, direction)
            title = words.MEASURES[field].title + (f", of {every:,}" if name == "coverage" else "")
            rows.append([title, *(with_change(plan, field) for plan in plans.values())])
    rows += [
        [_NET_HOURS, *map(_net_hours, plans.values())],
        ["Trains moved", *(f"{plan.after.moved_trains:,}" for plan in plans.values())],
        [rules.CAN_BE_RUN, *("Yes" if plan.cost.operable else "No" for plan in plans.values())],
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
    net = result.passenger_time.net_hours_saved
    if not round(net, 1):
        return "0"
    return f"{abs(net):,.{1 if abs(net) < 10 else 0}f} {'saved' if net > 0 else 'lost'}"


def details(result: Recount) -> dict[str, list[str]]:
    """What stands behind the headline, as sentences under their titles."""
    case, parameters = result.plan, result.parameters
    counted_ways = summary.counted_directions(case, parameters)
    sections = {"For passengers": list(passenger_side.time_saved(result))}
    for direction in summary.directions_in_order(case, parameters):
        title = words.DIRECTIONS[direction] if case.arrivals else "For passengers"
        if isinstance(result, Result) and direction not in counted_ways:
            title += "" if parameters.priority == "passengers" else ", not optimized for"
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
