"""Moving estimated passing times a little, so that they show no conflict that is not real."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pyomo.core import Binary, ConcreteModel, ConstraintList, Integers, NonNegativeReals, VarList

from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.model.groups import connected_groups
from ahsync.model.highs import LEAN, Expression, Model, Solver
from ahsync.rules.headways import Gaps, Headways, needed_gaps
from ahsync.rules.runs import Run, retimed

# A minute of lost headway costs this many minutes of moved passing times.
_LOSS_WEIGHT = 20
# No segment is made faster than this share of its interpolated time, rounded down.
_FASTEST = 0.8
_NODES = 200

Event = tuple[int, int]


class _Encounter(NamedTuple):
    """Two trains on a segment, by the events at which they enter it."""

    one: Event
    other: Event
    needed: Gaps


def space_out(case: Case, estimated: set[tuple[int, str]], parameters: Parameters) -> Case:
    """Minimize lost headway. Only the times of the given trains and stations may move."""
    runs = [_run(case, train, estimated, parameters) for train in range(len(case.trains))]
    timetable = [list(run.times) for run in runs]
    legs = {encounter: _legs(runs, encounter) for encounter in _encounters(case, runs, parameters)}
    groups = connected_groups(filter(None, legs.values()))
    group_of = {leg: place for place, group in enumerate(groups) for leg in group}
    encounters: list[list[_Encounter]] = [[] for _ in groups]
    for encounter, own in legs.items():
        if own:
            encounters[group_of[own[0]]].append(encounter)
    for group, among in zip(groups, encounters, strict=True):
        for (train, event), minute in _solve(runs, sorted(group), among).items():
            timetable[train][event] = minute
    return retimed(case, [tuple(times) for times in timetable])


def _run(case: Case, place: int, estimated: set[tuple[int, str]], parameters: Parameters) -> Run:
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
    run = Run(case.position[train.calls[0].station], times, steps, low, high)
    return run.narrowed(0, times[0], times[0])


def _fastest(minutes: int) -> int:
    return max(min(minutes, 1), int(_FASTEST * minutes))


def _encounters(case: Case, runs: Sequence[Run], parameters: Parameters) -> list[_Encounter]:
    rule = Headways(runs, needed_gaps(case, parameters), keep_order=False)
    found = []
    for one, other in rule.close_pairs():
        least = rule.gaps((one, other), runs[one].latest, runs[other].earliest)
        most = rule.gaps((one, other), runs[one].earliest, runs[other].latest)
        for (segment, *low), (_, *high) in zip(least, most, strict=True):
            needed = rule.needed[segment]
            after = all(gap >= need for gap, need in zip(low, needed, strict=True))
            before = all(-gap >= need for gap, need in zip(high, needed, strict=True))
            if not (after or before):
                events = ((train, runs[train].departure_on(segment)) for train in (one, other))
                found.append(_Encounter(next(events), next(events), needed))
    return found


def _legs(runs: Sequence[Run], encounter: _Encounter) -> list[Event]:
    """The stretches of movable times that an encounter touches, each by its first event."""
    legs = []
    for train, start in (encounter.one, encounter.other):
        run = runs[train]
        if event := next((e for e in (start, start + 1) if _is_free(run, e)), None):
            while _is_free(run, event - 1):
                event -= 1
            legs.append((train, event))
    return legs


def _is_free(run: Run, event: int) -> bool:
    return run.earliest[event] < run.latest[event]


def _solve(
    runs: Sequence[Run], legs: list[Event], encounters: list[_Encounter]
) -> dict[Event, int]:
    model = ConcreteModel()
    model.time, model.order = VarList(domain=Integers), VarList(domain=Binary)
    model.move, model.loss = VarList(domain=NonNegativeReals), VarList(domain=NonNegativeReals)
    model.rows = ConstraintList()
    free: dict[Event, Expression] = {}
    for train, first in legs:
        free |= {
            (train, event): time for event, time in _add_leg(model, runs[train], first).items()
        }
    for encounter in encounters:
        _add_lost_headway(model, runs, free, encounter)
    solver = Solver(model)
    objective = _LOSS_WEIGHT * sum(model.loss.values()) + sum(model.move.values())
    if not solver.minimize(objective, mip_max_nodes=_NODES, **LEAN).found:
        return {}
    return {event: round(time.value) for event, time in free.items()}


def _add_leg(model: Model, run: Run, event: int) -> dict[int, Expression]:
    times: dict[int, Expression] = {}
    previous = run.times[event - 1]
    while _is_free(run, event):
        time, move = model.time.add(), model.move.add()
        time.bounds = run.earliest[event], run.latest[event]
        model.rows.add(time - previous >= run.steps[event - 1][0])
        model.rows.add(move >= time - run.times[event])
        model.rows.add(move >= run.times[event] - time)
        times[event] = times[event + 1] = previous = time
        event += 2
    return times


def _add_lost_headway(
    model: Model, runs: Sequence[Run], free: dict[Event, Expression], encounter: _Encounter
) -> None:
    ahead = model.order.add()
    for end, needed in enumerate(encounter.needed):
        loss = model.loss.add()
        one, other = ((train, event + end) for train, event in (encounter.one, encounter.other))
        for (lead, a), (follower, b), applies in ((one, other, ahead), (other, one, 1 - ahead)):
            gap = free.get((follower, b), runs[follower].times[b]) - free.get(
                (lead, a), runs[lead].times[a]
            )
            worst = needed - (runs[follower].earliest[b] - runs[lead].latest[a])
            if worst > 0:
                model.rows.add(gap + loss >= needed - worst * (1 - applies))
