"""The exact search: aim at a relaxation's optimum, fit the line to it, and learn from a miss."""

import math
from dataclasses import replace

from ahsync.model.scope import Slot
from ahsync.solving.change import prove_least_change, reduce_change, settle_exactly
from ahsync.solving.climb import climb
from ahsync.solving.fitting import Fitting
from ahsync.solving.instance import Instance, Rule
from ahsync.solving.ledger import Ledger
from ahsync.solving.scores import own_shift
from ahsync.solving.targets import Relaxation
from ahsync.solving.watch import Watch

_NUDGE = 0.4
# Up to this many trains, proving least change takes no longer than approximating it.
_ALWAYS_PROVEN = 8


def search(ledger: Ledger, watch: Watch) -> None:
    instance = ledger.instance
    rules: set[Rule] = set()
    for attempt in range(1, 10**6):
        relaxation, costs = _optimize(ledger, rules, watch)
        targets = _nearest_optimum(ledger, relaxation, costs, watch)
        ledger.work_on(min(ledger.proven, 2))
        fitting, blocking = _fit(ledger, targets, watch)
        if blocking is None:
            break
        if blocking <= rules or relaxation.scope.is_limited:
            blocking |= rules
            if exact := settle_exactly(instance, targets, blocking, watch):
                fitting = exact
                break
        rules |= blocking
        if attempt in (2, 4, 8) or (attempt == 1 and relaxation.scope.is_limited):
            climb(ledger, watch)
    ledger.offer(fitting.timetable)
    ledger.work_on(3)
    ledger.report(now=True)
    reduce_change(ledger, fitting)
    if instance.parameters.prove_shift or len(instance.runs) <= _ALWAYS_PROVEN:
        prove_least_change(ledger, relaxation, costs, rules.union(*fitting.rules.values()), watch)


def _optimize(ledger: Ledger, rules: set[Rule], watch: Watch) -> tuple[Relaxation, list[float]]:
    """M1, M2 and M3 on the relaxation."""
    relaxation, costs = Relaxation.under(ledger.instance, rules), []
    for stage, goal in enumerate(ledger.instance.scores.goals):
        ledger.work_on(stage)
        costs.append(relaxation.optimize(goal, watch))
        ledger.bound(costs)
    return relaxation, costs


def _nearest_optimum(
    ledger: Ledger, relaxation: Relaxation, costs: list[float], watch: Watch
) -> list[Slot]:
    """Of the relaxation's optima, the one that shifts the feeders least."""
    nearest = replace(relaxation, minutes=dict(relaxation.minutes))
    least = nearest.optimize(own_shift(nearest.scope.exchanges, ledger.instance.runs, _NUDGE), watch)
    # Shifts come in half minutes, so the bound may be rounded up to one.
    ledger.bound([*costs, max(math.ceil(2 * (least - _NUDGE)) / 2, 0)])
    return nearest.targets


def _fit(ledger: Ledger, targets: list[Slot], watch: Watch) -> tuple[Fitting, set[Rule] | None]:
    """Move every feeder to its target. Return the rules in the way, if any did not get there."""
    instance = ledger.instance
    fitting, missed = Fitting(instance, instance.times, watch), []
    for train, run in _by_gain(instance, targets):
        missed.append(fitting.place(train, run))
        ledger.offer(fitting.timetable)
    if not instance.within_limits(fitting.timetable):
        missed += fitting.rules.values()
        missed.append(set())
    blocking = [rules for rules in missed if rules is not None]
    return fitting, set().union(*blocking) if blocking else None


def _by_gain(instance: Instance, targets: list[Slot]):
    """Trains that stay come first, then those that gain most, in case time runs out."""
    gains = dict.fromkeys((slot[0] for slot in targets), 0)
    for train, event, minute in targets:
        today = train, event, instance.times[train][event]
        flights = instance.scores.flights
        gains[train] += len(flights[train, event, minute]) - len(flights[today])
    pinned = instance.pinned(targets).items()
    return sorted(pinned, key=lambda item: (not item[1].allows(item[1].times), -gains[item[0]], item[0]))
