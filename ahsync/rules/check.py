"""The rule check that every timetable passes before anyone sees it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from ahsync.domain.arrays import flat
from ahsync.domain.case import Call, Case, Train
from ahsync.domain.clock import LAST_MINUTE, clock
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Event, Events, stay
from ahsync.rules.held import held_minutes
from ahsync.rules.precedences import KEPT, precedences_of
from ahsync.rules.runs import (
    allowed_growth,
    duration_bounds,
    dwell_cuts,
    growth,
    leeway,
    shift,
    whole_durations,
)
from ahsync.rules.stops import added_stops, extra_stops, stop_patterns, with_stops
from ahsync.rules.ties import Tie, ties_of
from ahsync.rules.tracks import crowds

Labels = Mapping[str, str]  # what people call each train, by its name

_TIES = {
    "gap": "gap in service",
    "series": "interval of the series",
    "service day": "loss to the service day",
    "meet": "time at an unlisted loop",
    "headway": "time that keeps trips apart beyond the line",
}


@dataclass(frozen=True)
class Fault:
    """A broken rule. `station` and `minute` say where in the plan, if it is at one place.

    `trains` has the names of the trains, and the message calls them as people do.
    It is `estimated` if it rests on a passing time that a draft did not give.
    """

    rule: str
    message: str
    trains: tuple[str, ...] = ()
    station: str | None = None
    minute: int | None = None
    estimated: bool = False


def faults(today: Case, plan: Case, parameters: Parameters) -> list[Fault]:
    """Every way in which a plan breaks the rules of a complete case. Empty if it is valid."""
    if changed := list(changed_givens(today, plan, parameters)):
        return changed
    labels = train_labels(today)
    found = list(_held_faults(today, plan, parameters, labels))
    moved = [place for place, train in enumerate(today.trains) if train != plan.trains[place]]
    if moved:  # today's timetable keeps all the rest
        for place in moved:
            found += _own_faults(today, plan, place, parameters, labels)
        found += _spacing_faults(today, plan, parameters, labels)
        found += _tie_faults(today, plan, set(moved), parameters, labels)
        found += _excess(today, plan, parameters)
    return found


def _tie_faults(
    today: Case, plan: Case, moved: set[int], parameters: Parameters, labels: Labels
) -> Iterator[Fault]:
    for tie in ties_of(today, parameters):
        is_touched = tie.first.train in moved or tie.second.train in moved
        if is_touched and not tie.allows(tie.length(plan)):
            yield _tie_fault(plan, labels, tie)


def broken_rules(today: Case, plan: Case, parameters: Parameters) -> list[str]:
    return [fault.message for fault in faults(today, plan, parameters)]


def changed_givens(today: Case, plan: Case, parameters: Parameters) -> Iterator[Fault]:
    """What a plan may not change at all: anything but times, and extra stops at an airport."""
    if replace(plan, trains=today.trains) != today:
        yield Fault("case", "The stations, flights or other givens of the case changed.")
    if list(map(_about, today.trains)) != list(map(_about, plan.trains)):
        yield Fault("case", "The trains or their windows changed.")
        return
    for old, new in zip(today.trains, plan.trains, strict=True):
        if not _is_complete(today, old):
            yield Fault(
                "case", f"Train {old.name} lacks a station, a time or a bound.", (old.name,)
            )
        elif old is not new:
            stops = [
                station for station in added_stops(old, new) if station in today.transfer_stations
            ]
            expected = with_stops(old, stops, parameters).calls
            if list(map(_untimed, expected)) != list(map(_untimed, new.calls)):
                message = f"Train {old.name} changed its route, stops or bounds."
                yield Fault("case", message, (old.name,))


def _about(train: Train) -> dict[str, object]:
    return {name: getattr(train, name) for name in ("name", "window", "comes_from", "goes_to")}


def _is_complete(case: Case, train: Train) -> bool:
    places = [case.position[call.station] for call in train.calls]
    return (
        {later - sooner for sooner, later in pairwise(places)} in ({1}, {-1})
        and len(train.times) == 2 * len(places) - 2
        and all(None not in bounds for bounds in duration_bounds(train))
    )


def _untimed(call: Call) -> dict[str, object]:
    return vars(call) | {"arrival": call.arrival is None, "departure": call.departure is None}


def _at(plan: Case, labels: Labels, train: int, index: int, rule: str, what: str) -> Fault:
    name, event = plan.trains[train].name, Event(train, index)
    message = f"Train {labels[name]} {what}."
    return Fault(rule, message, (name,), event.station(plan), event.minute(plan))


def _own_faults(
    today: Case, plan: Case, place: int, parameters: Parameters, labels: Labels
) -> Iterator[Fault]:
    at = partial(_at, plan, labels, place)
    old, new = today.trains[place], plan.trains[place]
    was, now, last = old.times, new.times, len(old.times) - 1
    if now[0] < 0:
        yield at(0, "window", "starts before the service day")
    if now[last] > LAST_MINUTE:
        yield at(last, "window", f"ends after {clock(LAST_MINUTE)}")
    for end, reach in zip((0, last), leeway(old, parameters), strict=True):
        if (move := abs(now[end] - was[end])) > reach:
            there = f"it moves by {move} min at {Event(place, end).station(plan)}"
            yield at(end, "window", f"leaves its window: {there}, and may by {reach}")
    for index, (least, most) in enumerate(duration_bounds(new)):
        if not least <= (taken := now[index + 1] - now[index]) <= most:
            rule, word = ("dwell", "at") if index % 2 else ("running time", "from")
            what = f"{rule} {word} {Event(place, index).station(plan)} of {taken} min"
            yield at(index, rule, f"has a {what}, outside {least}-{most}")
    if old.name in parameters.locked_trains and now != was:
        yield at(0, "lock", "is locked, and moved")
    for index, cut in dwell_cuts(was, now).items() if parameters.keep_dwell else ():
        what = f"stops {cut} min less than today at {Event(place, index).station(plan)}"
        yield at(index, "shorter stop", what)
    stops = added_stops(old, new)
    lengths = [later - sooner for sooner, later in pairwise(now)]
    if parameters.trains_move_whole and lengths != whole_durations(old, parameters, stops):
        yield at(0, "whole train", "does not move as a whole")
    most_growth = allowed_growth(parameters, len(stops))
    if most_growth is not None and (longer := growth(was, now)) > most_growth:
        what = f"takes {longer} min longer, more than its journey may grow"
        yield at(last, "journey", what)
    if stops not in stop_patterns(today, old, parameters):
        why = "it is ruled out" if parameters.max_extra_stops else "no extra stop is allowed"
        if len(stops) > parameters.max_extra_stops > 0:
            why = "that is more than is allowed"
        what = f"may not get a stop at {' and '.join(stops)}: {why}"
        yield at(stay(old, stops[0])[0], "extra stop", what)


def _held_faults(
    today: Case, plan: Case, parameters: Parameters, labels: Labels
) -> Iterator[Fault]:
    for place, minutes in held_minutes(today, parameters).items():
        times, at = plan.trains[place].times, partial(_at, plan, labels, place)
        for index in [index for index, minute in minutes.items() if times[index] != minute][:1]:
            held = f"{clock(minutes[index])} at {Event(place, index).station(plan)}"
            yield at(index, "held time", f"is held for {held}, and is not there then")


def _spacing_faults(
    today: Case, plan: Case, parameters: Parameters, labels: Labels
) -> Iterator[Fault]:
    events, minutes = Events(today), flat(train.times for train in plan.trains)
    ranges = np.minimum(events.today, minutes), np.maximum(events.today, minutes)
    broken = precedences_of(events, parameters, *ranges).broken(minutes)
    order = " or today's order" if parameters.order_is_kept else ""
    for lead, follower, opposing in zip(
        broken.before[:, KEPT, 0], broken.after[:, KEPT, 0], broken.opposing, strict=True
    ):
        names = events.train_name(lead), events.train_name(follower)
        start, end = (events.station_name(follower + step) for step in (0, 1))
        yield clash(today, labels, names, start, end, int(minutes[follower]), opposing, order)
    for crowd in crowds(events, minutes) if parameters.respect_tracks else ():
        trains = tuple(events.train_name(begins) for begins, _ in crowd.stays)
        last_comes = max(int(minutes[begins]) for begins, _ in crowd.stays)
        yield crowding(labels, trains, today.stations[crowd.station].name, last_comes)


def crowding(labels: Labels, names: tuple[str, ...], station: str, minute: int) -> Fault:
    """Trains that are at a station together, which has too few tracks for them."""
    message = f"Trains {', '.join(labels[n] for n in names)} need more tracks than {station} has."
    return Fault("tracks", message, names, station, minute)


def clash(
    case: Case,
    labels: Labels,
    names: tuple[str, str],
    start: str,
    end: str,
    minute: int,
    opposing: bool,
    order: str = "",
) -> Fault:
    """Two trains that are too close on the segment between two stations."""
    rule, what = "headway", f"break the headway{order} after {start}"
    if opposing and case.station(min(start, end, key=case.position.__getitem__)).single_track:
        rule, what = "single track", f"break the rule of single track{order} after {start}"
    elif opposing:
        rule = "meet"
        what = f"come too close{order and ' or swap'} from {start} to {end}, where none meet today"
    message = f"Trains {' and '.join(labels[name] for name in names)} {what}."
    return Fault(rule, message, names, start, minute)


def _tie_fault(plan: Case, labels: Labels, tie: Tie) -> Fault:
    ends = tie.first, tie.second
    trains = tuple(plan.trains[end.train].name for end in ends if end.train is not None)
    first, second = (
        f"the fixed time {clock(end.index)}"
        if end.train is None
        else labels[plan.trains[end.train].name]
        for end in ends
    )
    inside, length = tie.first if tie.second.train is None else tie.second, tie.length(plan)
    is_short = tie.least is not None and length < tie.least
    bound = f"at least {tie.least}" if is_short else f"at most {tie.most}"
    message = (
        f"The {_TIES.get(tie.kind, tie.kind)} from {first} to {second} at {inside.station(plan)} "
        f"is {length} min, and must be {tie.least if tie.least == tie.most else bound}."
    )
    return Fault(tie.kind, message, trains, inside.station(plan), inside.minute(plan))


def _excess(today: Case, plan: Case, parameters: Parameters) -> Iterator[Fault]:
    pairs = [(old.times, new.times) for old, new in zip(today.trains, plan.trains, strict=True)]
    moved, total = sum(old != new for old, new in pairs), sum(shift(*pair) for pair in pairs)
    stops = len(extra_stops(today, plan))
    for used, most, what in (
        (moved, parameters.max_moved_trains, f"{moved} trains moved"),
        (total, parameters.max_total_shift, f"The total shift is {total:g} min"),
        # Where none is allowed, each is a fault of its own train.
        (stops, parameters.max_extra_stops or None, f"The number of extra stops is {stops}"),
    ):
        if most is not None and used > most:
            yield Fault("limit", f"{what}, more than the {most} allowed.")
