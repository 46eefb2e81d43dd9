"""The rule check that every timetable passes before anyone sees it."""

from collections.abc import Iterator
from dataclasses import replace

from ahsync.domain.case import Call, Case, Train
from ahsync.domain.parameters import Parameters
from ahsync.rules.headways import Conflict, headways_of
from ahsync.rules.runs import leeway, shift, steps_of
from ahsync.rules.tracks import crowds


def broken_rules(today: Case, plan: Case, parameters: Parameters) -> list[str]:
    """Every way in which a plan breaks the rules of a complete case. Empty if it is valid."""
    if faults := list(_changed_givens(today, plan)):
        return faults
    for old, new in zip(today.trains, plan.trains, strict=True):
        faults += [f"Train {old.name} {fault}." for fault in _own_faults(old, new, parameters)]
    # Rules between trains are only checked for trains that keep their own.
    return faults or [*_spacing_faults(today, plan, parameters), *_excess(today, plan, parameters)]


def existing_conflicts(today: Case, parameters: Parameters) -> list[Conflict]:
    """The pairs of trains, segment by segment, that break a headway in today's timetable."""
    rule = headways_of(today, parameters)
    times = [train.times for train in today.trains]
    conflicts = []
    for pair in rule.close_pairs():
        for segment, leaving, arriving in rule.gaps(pair, times[pair[0]], times[pair[1]]):
            lead, follower = pair
            if (leaving, arriving) < (0, 0):
                lead, follower, leaving, arriving = follower, lead, -leaving, -arriving
            if leaving < rule.needed[segment][0] or arriving < rule.needed[segment][1]:
                names = today.trains[lead].name, today.trains[follower].name
                ends = today.stations[segment].name, today.stations[segment + 1].name
                minute = times[lead][rule.runs[lead].departure_on(segment)]
                conflicts.append(Conflict(*names, *ends, minute, leaving, arriving))
    return sorted(conflicts, key=lambda conflict: conflict.minute)


def _changed_givens(today: Case, plan: Case) -> Iterator[str]:
    if replace(plan, trains=today.trains) != today:
        yield "The stations, flights or other givens of the case changed."
    if [(t.name, t.window) for t in today.trains] != [(t.name, t.window) for t in plan.trains]:
        yield "The trains or their windows changed."
        return
    for old, new in zip(today.trains, plan.trains, strict=True):
        if not _is_complete(today, old):
            yield f"Train {old.name} lacks a station, a time or a bound."
        elif old != new and list(map(_untimed, old.calls)) != list(map(_untimed, new.calls)):
            yield f"Train {old.name} changed its route, stops or bounds."


def _is_complete(case: Case, train: Train) -> bool:
    first, count = case.position[train.calls[0].station], len(train.calls)
    places = [case.position[call.station] for call in train.calls]
    return (
        places == list(range(first, first + count))
        and len(train.times) == 2 * count - 2
        and all(None not in step for step in steps_of(train))
    )


def _untimed(call: Call) -> dict[str, object]:
    return vars(call) | {"arrival": call.arrival is None, "departure": call.departure is None}


def _own_faults(old: Train, new: Train, parameters: Parameters) -> Iterator[str]:
    was, now = old.times, new.times
    if now[0] < 0:
        yield "starts before the service day"
    if max(abs(now[0] - was[0]), abs(now[-1] - was[-1])) > leeway(old, parameters):
        yield "leaves its window"
    for event, (least, most) in enumerate(steps_of(old)):
        if not least <= (taken := now[event + 1] - now[event]) <= most:
            what = "dwell at" if event % 2 else "running time from"
            station = old.calls[(event + 1) // 2].station
            yield f"has a {what} {station} of {taken} min, outside {least}-{most}"
    if old.name in parameters.locked_trains and now != was:
        yield "is locked, and moved"
    growth = now[-1] - now[0] - (was[-1] - was[0])
    if parameters.max_journey_growth is not None and growth > parameters.max_journey_growth:
        yield f"takes {growth} min longer, more than its journey may grow"


def _spacing_faults(today: Case, plan: Case, parameters: Parameters) -> Iterator[str]:
    times = [train.times for train in plan.trains]
    moved = [place for place, train in enumerate(today.trains) if train.times != times[place]]
    if not moved:
        return
    rule = headways_of(today, parameters)
    what = "the headway or today's order" if parameters.keep_order else "the headway"
    for pair in rule.close_pairs(moved):
        names = " and ".join(today.trains[train].name for train in pair)
        for segment in rule.broken(pair, times[pair[0]], times[pair[1]]):
            yield f"Trains {names} break {what} after {today.stations[segment].name}."
    if parameters.respect_tracks:
        for crowd in crowds(rule.runs, today.stations, times):
            names = ", ".join(today.trains[train].name for train in crowd.trains)
            yield f"Trains {names} need more tracks than {today.stations[crowd.station].name} has."


def _excess(today: Case, plan: Case, parameters: Parameters) -> Iterator[str]:
    pairs = [(old.times, new.times) for old, new in zip(today.trains, plan.trains, strict=True)]
    moved, total = sum(old != new for old, new in pairs), sum(shift(*pair) for pair in pairs)
    if parameters.max_moved_trains is not None and moved > parameters.max_moved_trains:
        yield f"{moved} trains moved, more than the {parameters.max_moved_trains} allowed."
    if parameters.max_total_shift is not None and total > parameters.max_total_shift:
        yield f"The total shift is {total:g} min, above the {parameters.max_total_shift} allowed."
