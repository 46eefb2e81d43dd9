"""Moving estimated passing times a little, so that they show no conflict that is not real."""

from itertools import pairwise

import numpy as np
from pyomo.core import Binary, ConcreteModel, ConstraintList, Integers, NonNegativeReals, VarList

from ahsync.completion.groups import connected_groups
from ahsync.domain.arrays import flat
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.linear import highs
from ahsync.linear.from_pyomo import Expression, Reader
from ahsync.rules.events import Events
from ahsync.rules.precedences import KEPT, full_precedences
from ahsync.rules.runs import RunBounds, retimed

# A minute of lost headway costs this many minutes of moved passing times.
_LOSS_WEIGHT = 20
# No segment is made faster than this share of its interpolated time, rounded down.
_FASTEST = 0.8
_NODES = 200

# Two trains on a segment: for each order and end, two events and the time due between them.
_Encounter = list[list[list[int]]]


def space_out(case: Case, estimated: set[tuple[int, str]], parameters: Parameters) -> Case:
    """Minimize lost headway. Only the times of the given trains and stations may move."""
    line = _Passes(case, estimated, parameters)
    touching = [(own, legs) for own in line.encounters(parameters) if (legs := line.legs(own))]
    groups = connected_groups(legs for _, legs in touching)
    group_of = {leg: place for place, group in enumerate(groups) for leg in group}
    encounters: list[list[_Encounter]] = [[] for _ in groups]
    for encounter, legs in touching:
        encounters[group_of[legs[0]]].append(encounter)
    models = [
        line.model(sorted(legs), among) for legs, among in zip(groups, encounters, strict=True)
    ]
    minutes = line.events.today.copy()
    for (_, events), outcome in zip(models, highs.run([task for task, _ in models]), strict=True):
        if outcome.values is not None:
            minutes[events] = minutes[np.add(events, 1)] = np.rint(outcome.values[: len(events)])
    return retimed(case, line.events.timetable(minutes))


class _Passes:
    def __init__(self, case: Case, estimated: set[tuple[int, str]], parameters: Parameters) -> None:
        self.events = Events(case)
        runs = [_run(case, train, estimated, parameters) for train in range(len(case.trains))]
        self.today: list[int] = self.events.today.tolist()
        self.earliest = [time for run in runs for time in run.earliest]
        self.latest = [time for run in runs for time in run.latest]
        self.fastest = [least for run in runs for least, _ in ((0, 0), *run.steps)]

    def encounters(self, parameters: Parameters) -> list[_Encounter]:
        """Those in which neither order is sure to hold, train by train."""
        earliest, latest = flat([self.earliest]), flat([self.latest])
        rules = full_precedences(self.events, parameters, earliest, latest).unsure(earliest, latest)
        bounds = np.stack([rules.before, rules.after, rules.least], axis=-1)
        turned = rules.before[:, KEPT, 0] > rules.after[:, KEPT, 0]
        bounds[turned] = bounds[turned, ::-1]
        one, other = bounds[:, 0, 0, 0], bounds[:, 0, 0, 1]
        order = np.lexsort((one, self.events.train[other], self.events.train[one]))
        return list(bounds[order].tolist())

    def legs(self, encounter: _Encounter) -> list[int]:
        """The stretches of movable times that an encounter touches, each by its first event."""
        legs = []
        for order in encounter:
            entering = order[0][0] - order[0][0] % 2
            if event := next((e for e in (entering, entering + 1) if self._is_free(e)), None):
                while self._is_free(event - 1):
                    event -= 1
                legs.append(event)
        return legs

    def model(self, legs: list[int], encounters: list[_Encounter]) -> tuple[highs.Task, list[int]]:
        """A task, and the passes that its first columns time."""
        model = ConcreteModel()
        model.time, model.order = VarList(domain=Integers), VarList(domain=Binary)
        model.move, model.loss = VarList(domain=NonNegativeReals), VarList(domain=NonNegativeReals)
        model.rows = ConstraintList()
        free: dict[int, Expression] = {}
        for first in legs:
            free |= self._add_leg(model, first)
        for encounter in encounters:
            self._add_lost_headway(model, free, encounter)
        objective = _LOSS_WEIGHT * sum(model.loss.values()) + sum(model.move.values())
        reader, options = Reader(model), highs.LEAN | {"mip_max_nodes": _NODES}
        return highs.Task(reader.program(), reader.cost(objective)[0], options), list(free)[::2]

    def _is_free(self, event: int) -> bool:
        return self.earliest[event] < self.latest[event]

    def _add_leg(self, model: Expression, event: int) -> dict[int, Expression]:
        times: dict[int, Expression] = {}
        previous = self.today[event - 1]
        while self._is_free(event):
            time, move = model.time.add(), model.move.add()
            time.bounds = self.earliest[event], self.latest[event]
            model.rows.add(time - previous >= self.fastest[event])
            model.rows.add(move >= time - self.today[event])
            model.rows.add(move >= self.today[event] - time)
            times[event] = times[event + 1] = previous = time
            event += 2
        return times

    def _add_lost_headway(
        self, model: Expression, free: dict[int, Expression], encounter: _Encounter
    ) -> None:
        ahead = model.order.add()
        for orders in zip(*encounter, strict=True):
            loss = model.loss.add()
            for (before, after, needed), applies in zip(orders, (ahead, 1 - ahead), strict=True):
                gap = free.get(after, self.today[after]) - free.get(before, self.today[before])
                worst = needed - (self.earliest[after] - self.latest[before])
                if worst > 0:
                    model.rows.add(gap + loss >= needed - worst * (1 - applies))


def _run(
    case: Case, place: int, estimated: set[tuple[int, str]], parameters: Parameters
) -> RunBounds:
    train, reach = case.trains[place], parameters.passing_leeway
    times = train.times
    free = [(place, train.calls[(e + 1) // 2].station) in estimated for e in range(len(times))]
    steps = tuple(
        (later - sooner,) * 2
        if event % 2
        else (_fastest(later - sooner), later - sooner + 2 * reach)
        for event, (sooner, later) in enumerate(pairwise(times))
    )
    low, high = (
        tuple(t + way * reach * f for t, f in zip(times, free, strict=True)) for way in (-1, 1)
    )
    return RunBounds(steps, low, high).narrowed()


def _fastest(minutes: int) -> int:
    return max(min(minutes, 1), int(_FASTEST * minutes))
