"""Improving the best timetable one feeder at a time, for when the proof is slow to come."""

from collections.abc import Iterator

from ahsync.model.scope import Slot
from ahsync.solving.fitting import Fitting
from ahsync.solving.instance import Instance
from ahsync.solving.ledger import Ledger, compare
from ahsync.solving.watch import Watch

_TRIES = 3


def climb(ledger: Ledger, watch: Watch, *, first_gain: bool = False) -> None:
    instance = ledger.instance
    fitting = Fitting(instance, ledger.best, watch)
    for train, run in instance.pinned(instance.taken(ledger.best)).items():
        fitting.place(train, run)
    for place in range(len(instance.scores.exchanges)):
        taken = instance.taken(fitting.timetable)
        for slot in _better_slots(instance, taken, place):
            train, before = slot[0], (fitting.timetable, list(fitting.runs))
            own = [slot if other[:2] == slot[:2] else other for other in taken if other[0] == train]
            run = instance.pinned(own)[train]
            if not run.is_possible or fitting.place(train, run, thorough=False) is not None:
                continue
            if ledger.offer(fitting.timetable):
                if first_gain:
                    return
                break
            fitting.timetable, fitting.runs = before


def _better_slots(instance: Instance, taken: list[Slot], place: int) -> Iterator[Slot]:
    """An exchange's best other minutes, each nearer to its present one than the one before."""

    def rank(slot: Slot) -> tuple[float, ...]:
        trial = [*taken[:place], slot, *taken[place + 1 :]]
        return instance.shortfall(trial), *instance.scores.costs(trial)

    present, tries = taken[place], 0
    now, reach = rank(present), float("inf")
    ranked = ((rank(slot), abs(slot[2] - present[2]), slot) for slot in instance.scores.exchanges[place].slots)
    for costs, distance, slot in sorted(ranked):
        if compare(costs, now) < 0 and distance < reach and tries < _TRIES:
            reach, tries = distance * 0.7, tries + 1
            yield slot
