"""Cutting a scope into parts that share nothing, and narrowing it to what can still be optimal."""

from collections.abc import Hashable, Iterator
from dataclasses import replace
from itertools import compress
from typing import Any

from ahsync.model.groups import connected_groups
from ahsync.model.scope import Exchange, Goal, Hold, Scope, Slot

TOLERANCE = 1e-6


def split(scope: Scope, goal: Goal) -> list[tuple[Scope, Goal]]:
    """Parts whose optima add up to the whole's, each with its share of the goal."""
    links = [tuple(dict(scope.runs))] if scope.is_limited else filter(None, _links(scope, goal))
    groups = connected_groups(links)
    trains = [{member for member in group if isinstance(member, int)} for group in groups]
    reaching = _reaching(scope)
    holders = [set(_trains_in(held.goal, reaching)[:1]) for held in scope.holds]
    parts = [
        replace(
            scope,
            runs=tuple(item for item in scope.runs if item[0] in own),
            meetings=tuple(item for item in scope.meetings if item[0][0] in own),
            crowds=tuple(crowd for crowd in scope.crowds if crowd.trains[0] in own),
            exchanges=tuple(exchange for exchange in scope.exchanges if exchange.train in own),
            holds=tuple(compress(scope.holds, (holder & own for holder in holders))),
        )
        for own in trains
    ]
    slot_costs, flight_costs = dict(goal.slots), dict(goal.flights)
    return [(part, _share(part, slot_costs, flight_costs)) for part in parts]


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
    return replace(
        part, runs=tuple(runs.items()), exchanges=tuple(exchanges), holds=part.holds + held
    )


def join(parts: list[Scope]) -> Scope:
    fields = ("runs", "meetings", "crowds", "exchanges", "holds")
    joined: dict[str, Any] = {
        name: tuple(item for part in parts for item in getattr(part, name)) for name in fields
    }
    return replace(parts[0], **joined)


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


def _share(part: Scope, slot_costs: dict[Slot, float], flight_costs: dict[int, float]) -> Goal:
    slots = (slot for exchange in part.exchanges for slot in exchange.slots)
    return Goal(
        tuple((slot, slot_costs[slot]) for slot in slots if slot in slot_costs),
        tuple((f, flight_costs[f]) for f in sorted(_reaching(part)) if f in flight_costs),
    )
