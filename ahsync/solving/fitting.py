"""Moving one train at a time to its target, and making room for it among the others."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Self

from ahsync.model.scope import Scope
from ahsync.rules.runs import Run, Times
from ahsync.solving.answers import has_room, least_change
from ahsync.solving.instance import Instance, Rule, Timetable
from ahsync.solving.watch import Watch

# A repair needs a good answer soon, not a proven one. With far fewer nodes it picks poor orders
# that least change cannot undo.
_NEARBY_TRAINS = 8
_NODES = 150
_GAP = 0.02


class Fitting:
    """A timetable that always keeps the rules between trains, with its pinned trains on target.

    `rules` are those that a move has broken so far; they tell which trains hold each other up.
    A `frugal` fitting moves as few trains as it can, rather than each by as little.
    """

    def __init__(
        self, instance: Instance, timetable: Timetable, watch: Watch, *, frugal: bool = False
    ) -> None:
        self.instance, self.watch, self.frugal = instance, watch, frugal
        self.timetable = list(timetable)
        self.runs = list(instance.runs)
        self.rules: defaultdict[int, set[Rule]] = defaultdict(set)

    @classmethod
    def holding(
        cls,
        instance: Instance,
        timetable: Timetable,
        watch: Watch,
        rules: Iterable[Rule] = (),
        *,
        frugal: bool = False,
    ) -> Self:
        """Start from a timetable, with every feeder pinned to the score that it has there."""
        fitting = cls(instance, timetable, watch, frugal=frugal)
        for train, run in instance.pinned(instance.taken(timetable)).items():
            fitting.runs[train] = run
        fitting._learn(rules)
        return fitting

    def known_rules(self) -> set[Rule]:
        return self._rules_of(list(self.rules))

    def place(self, train: int, run: Run, *, thorough: bool = True) -> set[Rule] | None:
        """Pin a train. If there is no room, change nothing and return the rules in the way."""
        previous, self.runs[train] = self.runs[train], run
        if run.allows(self.timetable[train]):
            return None
        trial = list(self.timetable)
        blocking = self._repair(trial, {train}, set(), thorough)
        if blocking is None:
            self.timetable = trial
        else:
            self.runs[train] = previous
        return blocking

    def slip_in(self, train: int, run: Run) -> bool:
        """Pin a train if it finds a path with no other train moving."""
        rules = set(map(Rule, self.instance.headways.neighbours(train)))
        runs = {
            other: self.runs[other].held_at(self.timetable[other]) for other in _trains_of(rules)
        }
        scope, trial = self.instance.scope(runs | {train: run}, rules), list(self.timetable)
        answer = least_change(scope, self.watch, nodes=_NODES)
        if answer and not self._apply(trial, answer):
            self.timetable, self.runs[train] = trial, run
        return self.timetable is trial

    def reorder(self, trains: list[int], nodes: int) -> bool:
        """Let some trains take any order among themselves. Keep the outcome if it changes less."""
        scope = self._restriction(self.timetable, trains, self._rules_among(trains))
        start = tuple(((t, e), m) for t, _ in scope.runs for e, m in enumerate(self.timetable[t]))
        trial, change = list(self.timetable), self.instance.change
        broken = self._apply(trial, least_change(scope, self.watch, start, nodes=nodes) or {})
        if change(trial) >= change(self.timetable):
            return False
        valid = self._repair(trial, _trains_of(broken), broken, thorough=False) is None
        if valid and change(trial) < change(self.timetable) and self.instance.within_limits(trial):
            self.timetable = trial
        return self.timetable is trial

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
        """Solve around the troubled trains, then around those that this troubles, and so on."""
        while troubled:
            answer = self._make_room(trial, troubled, broken, thorough)
            if isinstance(answer, set):
                return answer
            broken = self._apply(trial, answer)
            troubled = _trains_of(broken)
        return None

    def _make_room(
        self, trial: Timetable, troubled: set[int], broken: set[Rule], thorough: bool
    ) -> dict[int, Times] | set[Rule]:
        """Try ever freer repairs, until one works or some rules prove to leave no room."""
        nearby = self.around(troubled, len(troubled) + _NEARBY_TRAINS)
        for unordered in (broken, self._rules_of(troubled)):
            if answer := self._solve(self._restriction(trial, nearby, unordered)):
                return answer
        trains = sorted(troubled)
        while thorough:
            runs = {train: self.runs[train] for train in trains}
            if not has_room(self.instance.scope(runs, self._rules_among(trains)), self.watch):
                break
            if len(trains) > len(troubled):
                scope = self._restriction(trial, trains, self._rules_of(trains))
                if answer := self._solve(scope):
                    return answer
            wider = self.around(troubled, 2 * len(trains))
            thorough, trains = len(wider) > len(trains), wider
        return self._rules_among(trains)

    def _solve(self, scope: Scope) -> dict[int, Times] | None:
        return least_change(scope, self.watch, nodes=_NODES, gap=_GAP, frugal=self.frugal)

    def _restriction(self, trial: Timetable, trains: list[int], unordered: set[Rule]) -> Scope:
        """These trains may move, the rest stand, and only the `unordered` pairs may swap."""
        rules = self._rules_of(trains)
        runs = {train: self.runs[train].held_at(trial[train]) for train in _trains_of(rules)}
        runs |= {train: self.runs[train] for train in trains}
        return self.instance.scope(runs, unordered, rules - unordered, trial)

    def _apply(self, trial: list[Times], answer: dict[int, Times]) -> set[Rule]:
        changed = {t: times for t, times in answer.items() if times != trial[t]}
        for train, times in changed.items():
            trial[train] = times
        broken = self.instance.broken(trial, changed)
        self._learn(broken)
        return broken

    def _learn(self, rules: Iterable[Rule]) -> None:
        for rule in rules:
            for train in rule.trains:
                self.rules[train].add(rule)

    def _rules_among(self, trains: list[int]) -> set[Rule]:
        return {rule for rule in self._rules_of(trains) if set(rule.trains) <= set(trains)}

    def _rules_of(self, trains: Iterable[int]) -> set[Rule]:
        return set().union(*(self.rules[train] for train in trains))


def _trains_of(rules: Iterable[Rule]) -> set[int]:
    return {train for rule in rules for train in rule.trains}
