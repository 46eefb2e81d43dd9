"""The exact search: aim at a relaxation's optimum, fit the line to it, and learn from a miss."""

import math
from collections import Counter
from dataclasses import replace
from itertools import count

from ahsync.model.scope import Slot
from ahsync.rules.runs import Run
from ahsync.solving.change import nearest_timetable, prove_least_change, reduce_change
from ahsync.solving.climb import climb
from ahsync.solving.fitting import Fitting
from ahsync.solving.instance import Instance, Rule
from ahsync.solving.ledger import Ledger
from ahsync.solving.scores import own_shift
from ahsync.solving.targets import Relaxation
from ahsync.solving.watch import Watch

# Less than the half minute by which two shifts can differ, so it only breaks ties.
_NUDGE = 0.4
# Up to this many trains, proving least change takes no longer than approximating it.
_ALWAYS_PROVEN = 8
# Most searches end within a few rounds. After this many, the climb is worth its time.
_PATIENCE = 5


def search(ledger: Ledger, watch: Watch) -> None:
    """Every round either reaches the bound or adds a rule, and the rules are finite."""
    instance = ledger.instance
    rules: set[Rule] = set()
    climbed = False
    for attempt in count(1):
        relaxation, costs = _optimize(ledger, rules, watch)
        targets = _nearest_optimum(ledger, relaxation, costs, watch)
        ledger.work_on(min(ledger.proven, 2))
        fitting = Fitting(instance, instance.times, watch)
        blocking = _fit(ledger, fitting, targets)
        is_slow = attempt == _PATIENCE or not instance.within_limits(fitting.timetable)
        if is_slow and not climbed and ledger.proven < 3:
            climb(ledger, watch)
            climbed = True
        if ledger.proven >= 3:
            break
        # With nothing new to learn from, only an exact solve can settle these targets.
        if blocking <= rules and (timetable := nearest_timetable(instance, targets, rules, watch)):
            ledger.offer(timetable)
            break
        rules |= blocking
    ledger.work_on(3)
    ledger.report(now=True)
    rules |= fitting.known_rules()
    reduce_change(ledger, Fitting.holding(instance, ledger.best, watch, rules))
    if instance.parameters.prove_shift or len(instance.runs) <= _ALWAYS_PROVEN:
        prove_least_change(ledger, relaxation.scope, costs, rules, watch)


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
    goal = own_shift(nearest.scope.exchanges, ledger.instance.runs, _NUDGE)
    least = nearest.optimize(goal, watch) - _NUDGE
    ledger.bound([*costs, max(math.ceil(2 * least) / 2, 0)])
    return nearest.targets


def _fit(ledger: Ledger, fitting: Fitting, targets: list[Slot]) -> set[Rule]:
    """Move every feeder to its target, and return the rules that stood in the way."""
    blocking: set[Rule] = set()
    for train, run in _by_gain(ledger.instance, targets):
        blocking |= fitting.place(train, run) or set()
        ledger.offer(fitting.timetable)
    return blocking if ledger.instance.within_limits(fitting.timetable) else fitting.known_rules()


def _by_gain(instance: Instance, targets: list[Slot]) -> list[tuple[int, Run]]:
    """Trains that stay come first, then those that gain most, in case time runs out."""
    flights, gains = instance.scores.flights, Counter[int]()
    for target, today in zip(sorted(targets), instance.taken(instance.times), strict=True):
        gains[target[0]] += len(flights[target]) - len(flights[today])

    def urgency(pinned: tuple[int, Run]) -> tuple[bool, int, int]:
        train, run = pinned
        return not run.allows(run.times), -gains[train], train

    return sorted(instance.pinned(targets).items(), key=urgency)
