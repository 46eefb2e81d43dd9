"""Least change: of the timetables that reach the three optima, the one nearest to today's."""

from collections.abc import Iterator
from dataclasses import replace

from ahsync.model.parts import split
from ahsync.model.scope import Goal, Scope, Slot
from ahsync.rules.runs import shift
from ahsync.solving.answers import least_change
from ahsync.solving.fitting import Fitting
from ahsync.solving.instance import Instance, Rule, Timetable
from ahsync.solving.ledger import Ledger
from ahsync.solving.watch import Watch

# The budget: neighbourhoods of this many trains, with this many nodes each.
_NEIGHBOURHOOD = 8
_NODES = 200


def reduce_change(ledger: Ledger, fitting: Fitting) -> None:
    """Reorder the trains around each moved one. The budget counts work, not time."""
    for trains in _neighbourhoods(fitting):
        if fitting.reorder(trains, _NODES):
            ledger.offer(fitting.timetable)
    ledger.offer(restored(fitting.instance, fitting.timetable, fitting.watch))


def _neighbourhoods(fitting: Fitting) -> Iterator[list[int]]:
    """Overlapping sets of trains that cover all moved ones, the most shifted first."""
    today, timetable = fitting.instance.times, fitting.timetable
    seen: set[int] = set()
    for train in sorted(
        fitting.instance.moved(timetable), key=lambda t: -shift(today[t], timetable[t])
    ):
        if train not in seen and fitting.rules[train]:
            trains = fitting.around([train], _NEIGHBOURHOOD)
            seen.update(trains if len(trains) < _NEIGHBOURHOOD else trains[: _NEIGHBOURHOOD // 2])
            yield trains


def restored(instance: Instance, timetable: Timetable, watch: Watch) -> Timetable:
    """Give today's times back to every train that has no reason to move."""
    today = instance.times
    pinned = instance.pinned(instance.taken(timetable))
    previous = None
    while timetable is not previous:
        previous = timetable
        for train in instance.moved(timetable):
            watch.check()
            trial = [*timetable[:train], today[train], *timetable[train + 1 :]]
            keeps_score = train not in pinned or pinned[train].allows(today[train])
            if keeps_score and not instance.broken(trial, [train]):
                timetable = trial
    return timetable


def nearest_timetable(
    instance: Instance, targets: list[Slot], rules: set[Rule], watch: Watch
) -> Timetable | None:
    """Reach the targets within the planner's limits, or add to `rules` until they refute them."""
    return _nearest(instance, Scope(tuple(instance.pinned(targets).items())), rules, watch, gap=0.1)


def prove_least_change(
    ledger: Ledger, optimal: Scope, costs: list[float], rules: set[Rule], watch: Watch
) -> None:
    """Search all timetables that reach the optima, not only those at the chosen minutes."""
    if timetable := _nearest(ledger.instance, optimal, rules, watch, gap=0):
        ledger.offer(timetable)
        ledger.bound([*costs, ledger.instance.change(timetable)[0]])


def _nearest(
    instance: Instance, given: Scope, rules: set[Rule], watch: Watch, gap: float
) -> Timetable | None:
    """Solve, add the rules that the answer breaks, and solve again the parts that they touch."""
    while True:
        runs = {train: instance.runs[train] for rule in rules for train in rule.trains}
        scope = replace(
            instance.scope(runs | dict(given.runs), rules),
            exchanges=given.exchanges,
            holds=given.holds,
        )
        timetable = list(instance.times)
        for part, _ in split(instance.limited(scope), Goal()):
            answer = least_change(part, watch, gap=gap)
            if answer is None:
                return None
            for train, times in answer.items():
                timetable[train] = times
        broken = instance.broken(timetable, instance.moved(timetable))
        if not broken:
            return timetable
        rules |= broken
