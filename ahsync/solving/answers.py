"""The questions that the search puts to HiGHS, and the memory of their answers.

An answer depends on its question alone. So a solve that finds its questions already answered, as
after a move of the penalty sliders, is faster and still gives the timetable of a cold solve.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from threading import Lock
from typing import Any, TypeVar

from ahsync.model.highs import LEAN, Expression, Outcome, Solver
from ahsync.model.scope import Goal, Scope, Sketch
from ahsync.model.tight import TightModel
from ahsync.rules.runs import Times
from ahsync.solving.watch import Watch

Answer = TypeVar("Answer")

# A train in a remembered question takes about 2 kB.
_REMEMBERED_TRAINS = 40_000
_NODES_FOR_ANY_ANSWER = 20_000


class _Memory:
    """Forgets the answer that was needed longest ago."""

    def __init__(self) -> None:
        self._answers: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._size, self._lock = 0, Lock()

    def recall(self, scope: Scope, details: Hashable, work_out: Callable[[], Answer]) -> Answer:
        question = scope, details
        with self._lock:
            if known := self._answers.get(question):
                self._answers.move_to_end(question)
                answer: Answer = known[0]
                return answer
        answer = work_out()
        with self._lock:
            if question not in self._answers:
                self._answers[question] = answer, len(scope.runs)
                self._size += len(scope.runs)
            while self._size > _REMEMBERED_TRAINS:
                self._size -= self._answers.popitem(last=False)[1][1]
        return answer

    def forget(self) -> None:
        """Make the next solve a cold one."""
        with self._lock:
            self._answers.clear()
            self._size = 0


_memory = _Memory()
forget = _memory.forget


def best_minutes(scope: Scope, goal: Goal, watch: Watch, start: Sketch = ()) -> Sketch | None:
    """The minutes at the transfer stations that minimize a goal, proven. None if there are none."""

    def work_out() -> Sketch | None:
        model = TightModel(scope, time_all=False)
        outcome, _ = _minimize(model, model.cost(goal), start, watch, {})
        return model.sketch() if outcome.found else None

    watch.check()
    return _memory.recall(scope, (goal, start), work_out)


def has_room(scope: Scope, watch: Watch) -> bool:
    """Whether any times were found that keep the scope's rules."""

    def work_out() -> bool:
        budget = {"mip_max_nodes": _NODES_FOR_ANY_ANSWER}
        return _minimize(TightModel(scope), 0, (), watch, budget)[0].found

    watch.check()
    return _memory.recall(scope, (), work_out)


def least_change(
    scope: Scope,
    watch: Watch,
    start: Sketch = (),
    *,
    nodes: int | None = None,
    gap: float = 0.0,
    frugal: bool = False,
) -> dict[int, Times] | None:
    """The times nearest to today's: proven, or the best found within some nodes or a gap."""
    budget = {"mip_abs_gap": 0.99, "mip_rel_gap": gap} | ({"mip_max_nodes": nodes} if nodes else {})

    def work_out() -> dict[int, Times] | None:
        model = TightModel(scope)
        change = model.change(frugal)
        outcome, solver = _minimize(model, change, start, watch, budget)
        return model.timetable() if outcome.found and solver.settle(change).found else None

    watch.check()
    return _memory.recall(scope, (start, nodes, gap, frugal), work_out)


def _minimize(
    model: TightModel, objective: Expression, start: Sketch, watch: Watch, budget: Mapping[str, Any]
) -> tuple[Outcome, Solver]:
    model.start_from(start)
    solver = Solver(model.pyomo, watch)
    outcome = solver.minimize(objective, **LEAN, **budget)
    if outcome.ending == "out of nodes" and not outcome.found:
        # With no objective to serve, HiGHS is many times quicker to find an answer or refute it.
        outcome = solver.minimize(0, mip_max_nodes=_NODES_FOR_ANY_ANSWER)
    if outcome.ending == "infeasible" and "mip_max_nodes" not in budget:
        # A proof hangs on this, and presolve has been known to say it falsely.
        outcome = solver.minimize(objective, presolve="off")
    if outcome.ending == "interrupted":
        raise watch.reason()
    return outcome, solver
