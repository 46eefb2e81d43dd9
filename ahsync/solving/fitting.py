"""Moving one train at a time to its target, and making room for it among the others."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ahsync.model.scope import Scope
from ahsync.solving.answers import Answer, Start, least_change
from ahsync.solving.instance import Instance, Rule, Timetable
from ahsync.solving.watch import Watch
from ahsync.timetable.runs import Run, Times

# How many trains a repair may move at first, and the nodes and gap that each solve gets.
import os
_NEARBY = int(os.environ.get("NEAR", 10))
_NODES = int(os.environ.get("NODES", 300))
_GAP = float(os.environ.get("GAP", 0.02))


class Fitting:
    """A timetable that always keeps the rules between trains, with its pinned trains on target.

    `rules` are those that a move has broken so far; they tell which trains hold each other up.
    """

    def __init__(self, instance: Instance, timetable: Timetable, watch: Watch) -> None:
        self.instance, self.watch = instance, watch
        self.timetable = list(timetable)
        self.runs = list(instance.runs)
        self.rules: defaultdict[int, set[Rule]] = defaultdict(set)

    def place(self, train: int, run: Run, *, thorough: bool = True) -> set[Rule] | None:
        """Pin a train. If there is no room, nothing changes, and the rules in the way are returned."""
        previous, self.runs[train] = self.runs[train], run
        if run.allows(self.timetable[train]) and run.longest_journey == previous.longest_journey:
            return None
        trial = list(self.timetable)
        blocking = self._repair(trial, {train}, set(), thorough)
        if blocking is None:
            self.timetable = trial
        else:
            self.runs[train] = previous
        return blocking

    def reorder(self, trains: list[int], nodes: int) -> bool:
        """Let some trains take any order among themselves. Keep the outcome if it changes less."""
        among = {rule for rule in self._rules_of(trains) if set(rule.trains) <= set(trains)}
        scope = self._restriction(self.timetable, trains, among)
        answer = least_change(scope, self.watch, start=self._start(scope), nodes=nodes)
        trial = list(self.timetable)
        broken = self._apply(trial, answer)
        if broken and self._repair(trial, _trains_of(broken), broken, thorough=False) is not None:
            return False
        better = self.instance.change(trial) < self.instance.change(self.timetable)
        if better and self.instance.within_limits(trial):
            self.timetable = trial
            return True
        return False

    def around(self, trains: Iterable[int], size: int) -> list[int]:
        """These trains, and those nearest to them by shared rules, up to a number."""
        found = dict.fromkeys(sorted(trains))
        queue = list(found)
        for train in queue:
            for other in sorted(_trains_of(self.rules[train]) - found.keys()):
                if len(found) < size:
                    found[other] = None
                    queue.append(other)
        return queue

    def _repair(
        self, trial: list[Times], troubled: set[int], broken: set[Rule], thorough: bool
    ) -> set[Rule] | None:
        while troubled:
            blocking: set[Rule] = set()
            for answer, blocking in self._attempts(trial, troubled, broken, thorough):  # noqa: B007
                if answer:
                    break
            if not answer:
                return blocking
            broken = self._apply(trial, answer)
            troubled = _trains_of(broken)
        return None

    def _attempts(
        self, trial: Timetable, troubled: set[int], broken: set[Rule], thorough: bool
    ) -> Iterator[tuple[Answer | None, set[Rule]]]:
        """Ever freer repairs, until one works or a few trains are shown to have no room at all."""
        nearby = self.around(troubled, len(troubled) + _NEARBY)
        yield self._solve(self._restriction(trial, nearby, broken)), broken
        yield self._solve(self._restriction(trial, nearby, self._rules_of(troubled))), broken
        size, trains = len(troubled), []
        while thorough and len(trains) < len(trains := self.around(troubled, size)):
            among = {rule for rule in self._rules_of(trains) if set(rule.trains) <= set(trains)}
            alone = self.instance.scope({train: self.runs[train] for train in trains}, among)
            if not self._solve(alone, gap=1):
                yield None, among
                return
            if size > len(troubled):
                yield self._solve(self._restriction(trial, trains, self._rules_of(trains))), among
            size *= 2

    def _solve(self, scope: Scope, gap: float = _GAP) -> Answer | None:
        answer = least_change(scope, self.watch, nodes=_NODES, gap=gap)
        return answer if answer.outcome.found else None

    def _restriction(self, trial: Timetable, trains: list[int], unordered: set[Rule]) -> Scope:
        """These trains may move, the rest stand, and only the `unordered` pairs may swap."""
        rules = self._rules_of(trains)
        runs = {train: self.runs[train].held_at(trial[train]) for train in _trains_of(rules)}
        runs |= {train: self.runs[train] for train in trains}
        return self.instance.scope(runs, unordered, rules - unordered, trial)

    def _apply(self, trial: list[Times], answer: Answer) -> set[Rule]:
        changed = {t: times for t, times in answer.timetable.items() if times != trial[t]}
        for train, times in changed.items():
            trial[train] = times
        broken = self.instance.broken(trial, changed)
        for rule in broken:
            for train in rule.trains:
                self.rules[train].add(rule)
        return broken

    def _start(self, scope: Scope) -> Start:
        return tuple(
            ((train, event), minute)
            for train, _ in scope.runs
            for event, minute in enumerate(self.timetable[train])
        )

    def _rules_of(self, trains: Iterable[int]) -> set[Rule]:
        return set().union(*(self.rules[train] for train in trains))


def _trains_of(rules: Iterable[Rule]) -> set[int]:
    return {train for rule in rules for train in rule.trains}
