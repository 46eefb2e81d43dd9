"""Improving the best timetable one feeder at a time, for when the proof is slow to come."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from ahsync.rules.runs import Run
from ahsync.solving.fitting import Fitting
from ahsync.solving.instance import Instance, Timetable
from ahsync.solving.ledger import Ledger, compare
from ahsync.solving.watch import Watch

# Of an exchange's better scores, this many are tried, from the best to the nearest.
_LEVELS = 4


class _Move(NamedTuple):
    """A feeder narrowed to minutes that are all better than its present one."""

    gain: float
    train: int
    run: Run


def climb(ledger: Ledger, watch: Watch, *, first_gain: bool = False) -> None:
    """Take each move that fits and improves: for the first objective, then for the finer ones."""
    instance = ledger.instance
    # Under limits the best so far may have spent them badly, so the climb starts afresh.
    timetable = instance.times if instance.is_limited else ledger.best
    for objectives in (1, 3):
        moves = sorted(_moves(instance, timetable, objectives), key=lambda move: -move.gain)
        if instance.is_limited and objectives == 1 and not first_gain:
            moves.sort(key=lambda move: -_yield(instance, move, watch))
        for move in moves:
            trial = _made(instance, timetable, move, watch)
            if trial and compare(instance.rank(trial), instance.rank(timetable)) < 0:
                timetable = trial
                if ledger.offer(timetable) and first_gain:
                    return


def _moves(instance: Instance, timetable: Timetable, objectives: int) -> Iterator[_Move]:
    taken, scores = instance.taken(timetable), instance.scores
    for exchange, present in zip(scores.exchanges, taken, strict=True):
        train, event, _ = present
        # Only the trains that share a flight with this one bear on what its minutes are worth.
        flights = scores.served(exchange.slots)
        rivals = [s for s in taken if s != present and not flights.isdisjoint(scores.flights[s])]
        others = [slot for slot in taken if slot != present] if instance.demands else []
        ranks = {
            slot: (
                instance.shortfall([slot, *others]),
                *(round(cost, 6) for cost in scores.costs([slot, *rivals])[:objectives]),
            )
            for slot in exchange.slots
        }
        better = sorted({rank for rank in ranks.values() if compare(rank, ranks[present]) < 0})
        own = [slot for slot in taken if slot[0] == train and slot != present]
        run = instance.pinned(own).get(train, instance.runs[train])
        for level in sorted(
            {better[(len(better) - 1) * n // (_LEVELS - 1)] for n in range(_LEVELS) if better}
        ):
            gain = sum(ranks[present][:2]) - sum(level[:2])
            for reaches, span in groupby(ranks, key=lambda slot: ranks[slot] <= level):
                minutes = [minute for _, _, minute in span]
                narrowed = run.narrowed(event, minutes[0], minutes[-1])
                if reaches and narrowed.is_possible:
                    yield _Move(gain, train, narrowed)


def _made(instance: Instance, timetable: Timetable, move: _Move, watch: Watch) -> Timetable | None:
    """The timetable after a move, with every other feeder as well off as it is."""
    most = instance.parameters.max_moved_trains
    spare = len(timetable) if most is None else most - len({*instance.moved(timetable), move.train})
    if move.run.allows(timetable[move.train]) or spare < 0:
        return None
    fitting = Fitting.holding(instance, timetable, watch, frugal=most is not None)
    fits = (most is not None and fitting.slip_in(move.train, move.run)) or (
        spare > 0 and fitting.place(move.train, move.run, thorough=False) is None
    )
    return fitting.timetable if fits and instance.within_limits(fitting.timetable) else None


def _yield(instance: Instance, move: _Move, watch: Watch) -> float:
    """A move's gain for each share of the planner's limits that it uses, if it is the only one."""
    trial = _made(instance, instance.times, move, watch)
    return move.gain / max(instance.limits_used(trial), 1e-6) if trial else 0
