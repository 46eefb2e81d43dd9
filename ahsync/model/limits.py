"""A planner's limits on how much of the timetable changes."""

from collections.abc import Mapping

from pyomo.core import quicksum

from ahsync.model.exchanges import Slots
from ahsync.model.highs import Expression, Model
from ahsync.model.scope import Scope
from ahsync.model.trains import Path, require


def count_moved_trains(
    model: Model, scope: Scope, paths: Mapping[int, Path], slots: Slots
) -> Expression:
    """The number of trains with any time changed."""
    runs = dict(scope.runs)
    moved = {train: model.choice.add() for train in runs}
    for train, path in paths.items():
        for move, today, earliest, latest in zip(
            path.moves, path.run.times, path.run.earliest, path.run.latest, strict=True
        ):
            require(model, None, move - max(today - earliest, latest - today) * moved[train], 0)
    for train, event, _, _ in scope.exchanges:
        stays = slots.get((train, event, runs[train].times[event]), 0)
        require(model, 1, moved[train] + stays, None)
    return quicksum(moved.values())


def count_total_shift(
    model: Model, scope: Scope, paths: Mapping[int, Path], slots: Slots
) -> Expression:
    """The sum of equation 30. For a train with no times here, the least that its minute needs."""
    runs = dict(scope.runs)
    shifts: dict[int, Expression] = {train: path.shift for train, path in paths.items()}
    for exchange in scope.exchanges:
        run = runs[exchange.train]
        least = quicksum(run.least_shift(*slot[1:]) * slots[slot] for slot in exchange.slots)
        if exchange.train in paths:
            require(model, 0, shifts[exchange.train] - least, None)
        else:
            shifts[exchange.train] = least
    return quicksum(shifts.values())
