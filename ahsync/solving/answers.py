"""The two questions that the search puts to HiGHS, and the memory of their answers.

An answer depends on its question alone. So a solve that finds its questions already answered, as
after a move of the penalty sliders, is faster and still gives the timetable of a cold solve.
"""

import math
from collections import OrderedDict
from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, NamedTuple

from ahsync.highs import LEAN, Expression, Outcome, Solver
from ahsync.model.scope import Event, Goal, Scope
from ahsync.model.tight import TightModel
from ahsync.solving.watch import Watch
from ahsync.timetable.runs import Times

_REMEMBERED = 4000
_answers: OrderedDict[Hashable, "Answer"] = OrderedDict()
_lock = Lock()

Start = tuple[tuple[Event, float], ...]


class Answer(NamedTuple):
    outcome: Outcome
    minutes: Start

    @property
    def timetable(self) -> dict[int, Times]:
        times: dict[int, list[int]] = {}
        for (train, _), minute in self.minutes:
            times.setdefault(train, []).append(round(minute))
        return {train: tuple(own) for train, own in times.items()}


def best_minutes(scope: Scope, goal: Goal, start: Start, watch: Watch) -> Answer:
    """The minutes at the transfer stations that minimize a goal, proven."""

    def solve() -> Answer:
        model = TightModel(scope, time_all=False)
        outcome, _ = _minimize(model, model.cost(goal), start, watch)
        return Answer(outcome, tuple(model.minutes().items()) if outcome.found else ())

    return _remembered((scope, goal, start), solve, watch)


def least_change(
    scope: Scope, watch: Watch, *, start: Start = (), nodes: int | None = None, gap: float = 0.0
) -> Answer:
    """The times nearest to today's: proven, or the best within a number of nodes or a gap."""

    def solve() -> Answer:
        model = TightModel(scope)
        change = model.change()
        budget = {"mip_abs_gap": 0.99, "mip_rel_gap": gap} | ({"mip_max_nodes": nodes} if nodes else {})
        outcome, solver = _minimize(model, change, start, watch, **budget)
        if not outcome.found:
            return Answer(outcome, ())
        minutes = model.minutes()
        if outcome.ending != "optimal" or gap or any(abs(m - round(m)) > 1e-6 for m in minutes.values()):
            if not solver.settle(change).found:
                return Answer(Outcome("stopped", math.inf, outcome.bound), ())
            minutes = model.minutes()
        return Answer(outcome, tuple(minutes.items()))

    return _remembered((scope, start, nodes, gap), solve, watch)


def forget() -> None:
    """Make the next solve a cold one."""
    with _lock:
        _answers.clear()


def _minimize(
    model: TightModel, objective: Expression, start: Start, watch: Watch, **budget: Any
) -> tuple[Outcome, Solver]:
    model.start_from(dict(start))
    solver = Solver(model.pyomo, stop=watch.is_over)
    outcome = solver.minimize(objective, time_limit=watch.remaining, **LEAN, **budget)
    if outcome.ending == "stopped":
        watch.check()
    return outcome, solver


def _remembered(question: Hashable, solve: Callable[[], Answer], watch: Watch) -> Answer:
    watch.check()
    with _lock:
        answer = _answers.pop(question, None)
    answer = answer or solve()
    with _lock:
        _answers[question] = answer
        while len(_answers) > _REMEMBERED:
            _answers.popitem(last=False)
    return answer
