"""Cutting a scope into parts that share nothing, and narrowing it to what can still be optimal."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace

from ahsync.model.scope import Exchange, Goal, Hold, Scope
from ahsync.timetable.groups import connected_groups

TOLERANCE = 1e-6


def split(scope: Scope, goal: Goal) -> list[tuple[Scope, Goal]]:
    """Parts whose optima add up to the whole's, each with its share of the goal."""
    if scope.is_limited:
        return [(scope, _shares(goal, scope, dict.fromkeys(dict(scope.runs), 0))[0])]
    groups = connected_groups(filter(None, _links(scope, goal)))
    part_of = {m: part for part, group in enumerate(groups) for m in group if isinstance(m, int)}
    fields: dict[int, defaultdict[str, list[object]]] = {p: defaultdict(list) for p in part_of.values()}
    for name, train_of in (
        ("runs", lambda item: item[0]),
        ("meetings", lambda item: item[0][0]),
        ("crowds", lambda item: item.trains[0]),
        ("exchanges", lambda item: item.train),
    ):
        for item in getattr(scope, name):
            fields[part_of[train_of(item)]][name].append(item)
    reaching = _reaching(scope)
    for held in scope.holds:
        if trains := _trains_in(held.goal, reaching):
            fields[part_of[trains[0]]]["holds"].append(held)
    shares = _shares(goal, scope, part_of)
    return [
        (Scope(**{name: tuple(items) for name, items in own.items()}), shares[part])
        for part, own in fields.items()
    ]


def hold(part: Scope, goal: Goal, value: float) -> Scope:
    """Keep a goal at its optimum, and drop the minutes that would lose more than that allows."""
    if not goal.slots:
        held = (Hold(goal, value + TOLERANCE),) if goal.flights else ()
        return replace(part, holds=part.holds + held)
    costs, runs = dict(goal.slots), dict(part.runs)
    best = [min(costs[slot] for slot in exchange.slots) for exchange in part.exchanges]
    spare = value - sum(best)
    exchanges = []
    for exchange, least in zip(part.exchanges, best, strict=True):
        train, event = exchange.train, exchange.event
        limit = least + spare + TOLERANCE
        kept = tuple(item for item in exchange.flights if costs[train, event, item[0]] <= limit)
        exchanges.append(exchange._replace(flights=kept))
        runs[train] = runs[train].narrowed(event, kept[0][0], kept[-1][0])
    # With nothing to spare, every minute that is left is a best one, and no row is needed.
    held = (Hold(goal, value + TOLERANCE),) if spare > TOLERANCE else ()
    return replace(part, runs=tuple(runs.items()), exchanges=tuple(exchanges), holds=part.holds + held)


def join(parts: list[Scope]) -> Scope:
    if len(parts) == 1:
        return parts[0]
    names = ("runs", "meetings", "crowds", "exchanges", "holds")
    return Scope(**{n: tuple(item for part in parts for item in getattr(part, n)) for n in names})


def _links(scope: Scope, goal: Goal) -> Iterator[tuple[Hashable, ...]]:
    yield from ((train,) for train, _ in scope.runs)
    yield from (pair for pair, _ in scope.meetings)
    yield from (crowd.trains for crowd in scope.crowds)
    for exchange in scope.exchanges:
        spans = {m + d for m, _ in exchange.flights for d in range(exchange.lane.headway)}
        yield exchange.train, *((exchange.lane, minute) for minute in sorted(spans))
    reaching = _reaching(scope)
    yield from (_trains_in(held.goal, reaching) for held in scope.holds)
    yield from (tuple(reaching[flight]) for flight, _ in goal.flights if flight in reaching)


def _reaching(scope: Scope) -> dict[int, list[int]]:
    """The trains that may serve each flight."""
    trains: dict[int, list[int]] = {}
    for exchange in scope.exchanges:
        for flight in _flights_of(exchange):
            trains.setdefault(flight, []).append(exchange.train)
    return trains


def _flights_of(exchange: Exchange) -> set[int]:
    return {flight for _, flights in exchange.flights for flight in flights}


def _trains_in(goal: Goal, reaching: dict[int, list[int]]) -> tuple[int, ...]:
    by_flight = (train for flight, _ in goal.flights for train in reaching.get(flight, ()))
    return tuple(dict.fromkeys([*(slot[0] for slot, _ in goal.slots), *by_flight]))


def _shares(goal: Goal, scope: Scope, part_of: dict[int, int]) -> defaultdict[int, Goal]:
    open_slots = {slot for exchange in scope.exchanges for slot in exchange.slots}
    reaching = _reaching(scope)
    slots, flights = defaultdict(list), defaultdict(list)
    for slot, cost in goal.slots:
        if slot in open_slots:
            slots[part_of[slot[0]]].append((slot, cost))
    for flight, cost in goal.flights:
        if flight in reaching:
            flights[part_of[reaching[flight][0]]].append((flight, cost))
    shares = {part: Goal(tuple(slots[part]), tuple(flights[part])) for part in {*slots, *flights}}
    return defaultdict(Goal, shares)
