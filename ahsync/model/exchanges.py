"""Trains at transfer stations (equations 1, 2 and 21-27).

A binary for each minute replaces the paper's P, p and their big-M: what a minute is worth is known
before the solve, so every objective is a plain sum over these binaries.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from pyomo.core import quicksum

from ahsync.model.highs import Expression, Model
from ahsync.model.scope import Exchange, Lane, Slot
from ahsync.model.trains import Path, require

Slots = Mapping[Slot, Expression]


def add_minutes(model: Model, exchange: Exchange, path: Path | None) -> dict[Slot, Expression]:
    """The event takes exactly one of its minutes."""
    slots = {slot: model.choice.add() for slot in exchange.slots}
    require(model, 1, quicksum(slots.values()), 1)
    if path:
        today = path.run.times[exchange.event]
        move = quicksum((minute - today) * taken for (_, _, minute), taken in slots.items())
        require(model, today, path.times[exchange.event] - move, today)
    return slots


def add_lanes(model: Model, exchanges: Iterable[Exchange], slots: Slots) -> None:
    """At most one train in any span of one headway. Implied by 16-19, but far tighter."""
    spans: defaultdict[tuple[Lane, int], list[Slot]] = defaultdict(list)
    for exchange in exchanges:
        for slot in exchange.slots:
            for minute in range(slot[2], slot[2] + exchange.lane.headway):
                spans[exchange.lane, minute].append(slot)
    for rivals in spans.values():
        if rivals[0][0] != rivals[-1][0]:
            require(model, None, quicksum(slots[slot] for slot in rivals), 1)


def add_coverage(
    model: Model, exchanges: Iterable[Exchange], slots: Slots
) -> dict[int, Expression]:
    """Equation 24: a flight is served only if some train takes a minute that reaches it."""
    reaching: defaultdict[int, list[Slot]] = defaultdict(list)
    for exchange in exchanges:
        for minute, flights in exchange.flights:
            for flight in flights:
                reaching[flight].append((exchange.train, exchange.event, minute))
    # Flights that the same slots reach are served together, so they share a variable.
    shared: dict[tuple[Slot, ...], Expression] = {}
    for own in map(tuple, reaching.values()):
        if own not in shared:
            served = shared[own] = model.choice.add()
            require(model, 0, quicksum(slots[slot] for slot in own) - served, None)
    return {flight: shared[tuple(own)] for flight, own in reaching.items()}
