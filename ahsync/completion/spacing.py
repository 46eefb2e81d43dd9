"""Moving estimated passing times a little, so that they show no conflict that is not real.

A published timetable has no times where a train passes, so we interpolate them. Two trains may then
seem to run closer than the headway, or to overtake between stations, although the real ones do not.
A small integer program mends that:

    minimize    _LOSS_WEIGHT * the minutes of headway that are lost + the minutes that passes move

It chooses each estimated time, and the order of each two trains that come near on a segment. A
*leg* is the run of a train's estimated passes between two given times. Legs that no such encounter
joins do not affect each other, so each connected group of legs is a program of its own.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import flat
from ahsync.domain.case import Case
from ahsync.domain.grouping import grouped
from ahsync.domain.parameters import Parameters
from ahsync.linear import highs
from ahsync.linear.graphs import components
from ahsync.linear.program import Program, Rows
from ahsync.rules.events import Events
from ahsync.rules.precedences import KEPT, full_precedences
from ahsync.rules.runs import RunBounds, retimed

# A minute of lost headway costs this many minutes of moved passing times.
_LOSS_WEIGHT = 20
# No segment is made faster than this share of its interpolated time, rounded down.
_FASTEST = 0.8
# The times are only estimates, so a good answer will do. A limit on nodes keeps it repeatable.
_OPTIONS = highs.LEAN | {"mip_max_nodes": 200}


class _Gap(NamedTuple):
    """The event `after` is due at least `needed` minutes after the event `before`."""

    before: int
    after: int
    needed: int


class _Encounter(NamedTuple):
    """Two trains on one segment. Each of their two orders asks for a gap at both of its ends."""

    first_ahead: list[_Gap]
    second_ahead: list[_Gap]


class _Row(NamedTuple):
    factor_by_column: dict[int, int]
    least: float = -np.inf
    most: float = np.inf


def space_out(case: Case, estimated: set[tuple[int, str]], parameters: Parameters) -> Case:
    """The case with better passing times. Only those of the given trains and stations may move."""
    passes = _Passes(case, estimated, parameters)
    groups = [_Group(passes, encounters) for encounters in passes.connected_encounters()]
    minutes = passes.events.today.copy()
    for group, outcome in zip(groups, highs.run([group.task() for group in groups]), strict=True):
        if outcome.values is not None:
            events, columns = list(group.time_column), list(group.time_column.values())
            minutes[events] = np.rint(outcome.values[columns])
    return retimed(case, passes.events.timetable(minutes))


class _Passes:
    """The range of every time of a case. All lists are by event."""

    def __init__(self, case: Case, estimated: set[tuple[int, str]], parameters: Parameters) -> None:
        self.events, self._parameters = Events(case), parameters
        runs = [_run(case, train, estimated, parameters) for train in range(len(case.trains))]
        self.today: list[int] = self.events.today.tolist()
        self.earliest = [time for run in runs for time in run.earliest]
        self.latest = [time for run in runs for time in run.latest]
        # The least minutes since the train's event before.
        self.fastest = [least for run in runs for least, _ in ((0, 0), *run.durations)]

    def connected_encounters(self) -> list[list[_Encounter]]:
        """The encounters that a pass can affect, in groups that share no leg."""
        touching = [(each, legs) for each in self._encounters() if (legs := self.legs_of(each))]
        one_leg = np.array([legs[0] for _, legs in touching], dtype=np.int64)
        other_leg = np.array([legs[-1] for _, legs in touching], dtype=np.int64)
        group_of_leg = components(len(self.today), one_leg, other_leg).tolist()
        return list(grouped((group_of_leg[legs[0]], each) for each, legs in touching).values())

    def legs_of(self, encounter: _Encounter) -> list[int]:
        """The legs on which an encounter lies, at most one of each train, by their first events."""
        legs = []
        for gaps in encounter:
            # The train that is ahead in this order. Its departures have the even numbers.
            enters = gaps[0].before - gaps[0].before % 2
            if movable := [event for event in (enters, enters + 1) if self._can_move(event)]:
                first = movable[0]
                while self._can_move(first - 1):
                    first -= 1
                legs.append(first)
        return legs

    def arrivals_on(self, leg: int) -> Iterator[int]:
        """The arrival at each pass of a leg. The departure is the next event, at the same time."""
        arrival = leg
        while self._can_move(arrival):
            yield arrival
            arrival += 2

    def _can_move(self, event: int) -> bool:
        return self.earliest[event] < self.latest[event]

    def _encounters(self) -> list[_Encounter]:
        """Those in which neither order is sure to hold, sorted by their trains."""
        earliest, latest = flat([self.earliest]), flat([self.latest])
        every = full_precedences(self.events, self._parameters, earliest, latest)
        unsure = every.unsure(earliest, latest)
        # By encounter, order, end of the segment, and field of a `_Gap`.
        gaps = np.stack([unsure.before, unsure.after, unsure.least], axis=-1)
        # The first train is to be the one that the case lists first.
        is_turned = unsure.before[:, KEPT, 0] > unsure.after[:, KEPT, 0]
        gaps[is_turned] = gaps[is_turned, ::-1]
        of_first, of_second = gaps[:, 0, 0, 0], gaps[:, 0, 0, 1]
        order = np.lexsort((of_first, self.events.train[of_second], self.events.train[of_first]))
        return [
            _Encounter([_Gap(*gap) for gap in first_ahead], [_Gap(*gap) for gap in second_ahead])
            for first_ahead, second_ahead in gaps[order].tolist()
        ]


class _Group:
    """The program for some connected encounters.

    Its columns are a time for each pass, an order for each encounter (1 if its first train is
    ahead), a move for each pass, and a loss for each end of each encounter.
    """

    def __init__(self, passes: _Passes, encounters: list[_Encounter]) -> None:
        self._passes, self._encounters = passes, encounters
        legs = sorted({leg for encounter in encounters for leg in passes.legs_of(encounter)})
        self._arrivals = [arrival for leg in legs for arrival in passes.arrivals_on(leg)]
        self.time_column = {
            event: column
            for column, arrival in enumerate(self._arrivals)
            for event in (arrival, arrival + 1)
        }
        self._first_order = len(self._arrivals)
        self._first_move = self._first_order + len(encounters)
        self._first_loss = self._first_move + len(self._arrivals)
        self._size = self._first_loss + 2 * len(encounters)

    def task(self) -> highs.Task:
        low, high, cost = np.zeros(self._size), np.full(self._size, np.inf), np.zeros(self._size)
        low[: self._first_order] = [self._passes.earliest[event] for event in self._arrivals]
        high[: self._first_order] = [self._passes.latest[event] for event in self._arrivals]
        high[self._first_order : self._first_move] = 1
        cost[self._first_move : self._first_loss] = 1
        cost[self._first_loss :] = _LOSS_WEIGHT
        integer = np.arange(self._size) < self._first_move
        rows = _as_arrays([*self._pass_rows(), *self._headway_rows()])
        return highs.Task(Program(low, high, integer, rows), cost, _OPTIONS)

    def _pass_rows(self) -> Iterator[_Row]:
        """No train runs too fast to a pass, and a pass's move is at least |time - today|."""
        for time, arrival in enumerate(self._arrivals):
            move, today = self._first_move + time, self._passes.today[arrival]
            running, constant = self._minutes_between(arrival - 1, arrival)
            yield _Row(running, least=self._passes.fastest[arrival] - constant)
            yield _Row({time: 1, move: -1}, most=today)
            yield _Row({time: -1, move: -1}, most=-today)

    def _headway_rows(self) -> Iterator[_Row]:
        """In the order that is chosen, whatever a gap lacks is lost:

            needed - (time[after] - time[before]) <= loss + worst * (1 if not chosen, else 0)

        `worst` is the most that the gap can lack, so the row of the other order always holds.
        """
        passes = self._passes
        for number, encounter in enumerate(self._encounters):
            order = self._first_order + number
            for end, gaps in enumerate(zip(*encounter, strict=True)):
                loss = self._first_loss + 2 * number + end
                for gap, is_first_ahead in zip(gaps, (True, False), strict=True):
                    worst = gap.needed - (passes.earliest[gap.after] - passes.latest[gap.before])
                    if worst <= 0:
                        continue
                    # "Not chosen" is 1 - order for the first train ahead, and else order itself.
                    order_factor, allowance = (worst, worst) if is_first_ahead else (-worst, 0)
                    minus_gap, constant = self._minutes_between(gap.after, gap.before)
                    factors = minus_gap | {loss: -1, order: order_factor}
                    yield _Row(factors, most=allowance - gap.needed - constant)

    def _minutes_between(self, start: int, end: int) -> tuple[dict[int, int], int]:
        """time[end] - time[start], as factors by column and a constant for the given times."""
        factors, constant = {}, 0
        for event, sign in ((end, 1), (start, -1)):
            if event in self.time_column:
                factors[self.time_column[event]] = sign
            else:
                constant += sign * self._passes.today[event]
        return factors, constant


def _as_arrays(rows: list[_Row]) -> Rows:
    return Rows(
        row=np.repeat(np.arange(len(rows)), [len(row.factor_by_column) for row in rows]),
        column=flat(row.factor_by_column.keys() for row in rows),
        factor=flat(row.factor_by_column.values() for row in rows).astype(float),
        least=np.array([row.least for row in rows], dtype=float),
        most=np.array([row.most for row in rows], dtype=float),
    )


def _run(
    case: Case, place: int, estimated: set[tuple[int, str]], parameters: Parameters
) -> RunBounds:
    """The range of each time of a train. An estimated one may move by the passing leeway."""
    train, leeway = case.trains[place], parameters.passing_leeway
    times = train.times
    stations = [train.calls[(event + 1) // 2].station for event in range(len(times))]
    reaches = [leeway if (place, station) in estimated else 0 for station in stations]
    durations = []
    for event, (sooner, later) in enumerate(pairwise(times)):
        minutes, is_dwell = later - sooner, event % 2 == 1
        durations.append(
            (minutes, minutes) if is_dwell else (_fastest(minutes), minutes + 2 * leeway)
        )
    earliest = tuple(time - reach for time, reach in zip(times, reaches, strict=True))
    latest = tuple(time + reach for time, reach in zip(times, reaches, strict=True))
    return RunBounds(tuple(durations), earliest, latest).narrowed()


def _fastest(minutes: int) -> int:
    """The least running time for a segment. One that takes any time keeps at least a minute."""
    return max(min(minutes, 1), int(_FASTEST * minutes))
