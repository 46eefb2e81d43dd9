"""A timetable made elsewhere, put into today's terms so that the two can be compared."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.counterparts import keeps_its_stops, stops_of
from ahsync.completion.carrying import carried_over
from ahsync.completion.complete import complete
from ahsync.demand.assumptions import defaults_for
from ahsync.domain.case import Call, Case, Flight, Link, Train
from ahsync.domain.errors import InputError, Notice, Problem, refusal
from ahsync.domain.parameters import Parameters
from ahsync.rules.held import as_held

# A train under another name is today's train if it has its stops, and is at most this far from it.
SAME_TRAIN_MINUTES = 30


def compare(
    today: Case, draft: Case | None = None, parameters: Parameters | None = None
) -> Comparison:
    """Count a draft's figures beside today's, and find the rules that it breaks. Nothing is solved.

    The draft gives the trains and flights. The stations, bounds, links and delays are today's.
    With no draft, it is today's timetable with only the trains of `held_times` moved.
    """
    parameters = parameters or defaults_for(today)
    if not all(map(isinstance, (today, draft, parameters), (Case, Case | None, Parameters))):
        raise TypeError("compare takes two Cases, as from ahsync.read_case, and ahsync.Parameters.")
    if draft is None:
        return _moved_by_hand(complete(today, parameters), parameters)
    _check_line(today, draft)
    today = complete(today, parameters)
    matches = _matches(today, draft, parameters)
    taken = {old.name for old in matches.values()}
    pairs = [(matches[new.name], new) for new in draft.trains if new.name in matches]
    alike = [pair for pair in pairs if keeps_its_stops(today, *pair)]
    carried = {train.name: train for train in carried_over(today, alike, parameters)}
    trains = []
    for new in draft.trains:
        old = matches.get(new.name)
        name = old.name if old else f"{new.name} (draft)" if new.name in taken else new.name
        trains.append(carried.get(name) or replace(new, name=name, calls=_unbounded(new)))
    flights, borrowed = _flights(today, draft)
    plan = replace(today, trains=tuple(trains), flights=flights, links=(), notices=())
    if len(carried) < len(trains):
        # These name trains and flights of today's, which the draft need not have.
        nameless = replace(
            parameters, locked_trains=(), keep_flights=(), no_stop_trains=(), held_times=()
        )
        plan = complete(plan, nameless)
    plan = replace(plan, trains=tuple(carried.get(train.name, train) for train in plan.trains))
    estimated = frozenset(_estimates(today, draft, plan))
    plan = replace(
        plan,
        name=draft.name,
        synthetic=today.synthetic or draft.synthetic,
        links=tuple(_possible_links(today, plan)),
        notices=(*draft.notices, *borrowed, *_estimate_notices(estimated)),
    )
    renamed = {old.name: name for name, old in matches.items() if old.name != name}
    return Comparison(today, plan, parameters, renamed, estimated)


def _moved_by_hand(today: Case, parameters: Parameters) -> Comparison:
    if not parameters.held_times:
        remedy = "Give a draft, or move trains with held_times (--held-times G1=+5)."
        raise refusal("There is nothing to compare with today's timetable.", remedy)
    return Comparison(today, as_held(today, parameters), parameters)


def _flights(today: Case, draft: Case) -> tuple[tuple[Flight, ...], list[Notice]]:
    """A draft with no arriving flights at all, or no departing ones, has left them out."""
    listed = {flight.arriving for flight in draft.flights}
    if not (others := [flight for flight in today.flights if flight.arriving not in listed]):
        return draft.flights, []
    kind = "arriving" if others[0].arriving else "departing"
    notice = Notice("assumed", f"The draft lists no {kind} flights, so today's are used.")
    return (*draft.flights, *others), [notice]


def _check_line(today: Case, draft: Case) -> None:
    problems = []
    used = {call.station for train in draft.trains for call in train.calls}
    used.update(draft.transfer_stations)
    if unknown := [name for name in draft.position if name in used - today.position.keys()]:
        message = f"The draft has stations that today's line has not: {', '.join(unknown)}."
        problems.append(Problem(message, "Name them as today does, or add them to today's line."))
    places = [today.position[name] for name in draft.position if name in today.position]
    if places not in (sorted(places), sorted(places, reverse=True)):
        message = "The draft has today's stations in another order."
        problems.append(Problem(message, "Compare two timetables of one line."))
    if draft.transfer_station != today.transfer_station:
        message = f"The draft's transfer station is {draft.transfer_station}."
        problems.append(Problem(message, f"Make it {today.transfer_station}, as today."))
    if problems:
        raise InputError(problems)


def _matches(today: Case, draft: Case, parameters: Parameters) -> dict[str, Train]:
    """Today's train for each of the draft's that has one, by the draft's name.

    First comes a train of its name near its times, then the nearest with its stops, and last one
    of its name at any time: so numbers that have gone to other trains mislead nobody.
    """
    stops = {id(train): stops_of(train) for train in (*today.trains, *draft.trains)}
    options = []
    for old, new in product(today.trains, draft.trains):
        if old.name != new.name and stops[id(old)] != stops[id(new)]:
            continue
        apart = max(abs(old.times[end] - new.times[end]) for end in (0, -1))
        if old.name == new.name and today.heading_of(old) == today.heading_of(new):
            window = parameters.window if old.window is None else old.window
            near = apart <= max(SAME_TRAIN_MINUTES, window // 2)
            options.append((0 if near else 2, apart, old, new.name))
        elif old.name != new.name and apart <= SAME_TRAIN_MINUTES:
            options.append((1, apart, old, new.name))
    matches, taken = {}, set()
    for _, _, old, name in sorted(options, key=lambda option: option[:2]):
        if name not in matches and old.name not in taken:
            matches[name] = old
            taken.add(old.name)
    return matches


def _unbounded(train: Train) -> tuple[Call, ...]:
    """Its bounds are to the next station of the draft's line, which may not be today's next."""
    return tuple(replace(call, pure_run=None, min_run=None, max_run=None) for call in train.calls)


def _possible_links(today: Case, plan: Case) -> Iterator[Link]:
    calls = {(train.name, call.station) for train in plan.trains for call in train.calls}
    for link in today.links:
        sides = (link.from_train, link.from_station), (link.to_train, link.to_station)
        if all(side[0] is None or side in calls for side in sides):
            yield link


def _estimates(today: Case, draft: Case, plan: Case) -> Iterator[tuple[str, str]]:
    unchanged = {train.times for train in today.trains}
    for given, train in zip(draft.trains, plan.trains, strict=True):
        if train.times not in unchanged:
            timed = {c.station for c in given.calls if (c.arrival, c.departure) != (None, None)}
            yield from ((train.name, c.station) for c in train.calls if c.station not in timed)


def _estimate_notices(estimated: frozenset[tuple[str, str]]) -> Iterator[Notice]:
    if count := len({train for train, _ in estimated}):
        yield Notice(
            "assumed",
            f"Passing times of {count} new or changed trains were estimated, to keep "
            "clear of other trains where their running times allow it.",
        )
