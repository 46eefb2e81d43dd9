"""The tight formulation, put together from its families of constraints."""

from collections import Counter

from pyomo.core import (
    Binary,
    ConcreteModel,
    ConstraintList,
    NonNegativeReals,
    Var,
    VarList,
    quicksum,
    value,
)

from ahsync.model import exchanges, limits, separation, trains
from ahsync.model.highs import Expression
from ahsync.model.scope import Goal, Scope, Sketch, Slot
from ahsync.rules.runs import Times

_MINUTES_PER_TRAIN = 60


class TightModel:
    """With `time_all` off, a train that only has one exchange to choose gets no other times."""

    def __init__(self, scope: Scope, *, time_all: bool = True) -> None:
        self.scope = scope
        model = self.pyomo = ConcreteModel()
        model.amount, model.choice = VarList(domain=NonNegativeReals), VarList(domain=Binary)
        model.zero, model.rows = Var(bounds=(0, 0)), ConstraintList()

        timed = None if time_all else _timed_trains(scope)
        runs = ((train, run) for train, run in scope.runs if timed is None or train in timed)
        paths = self.paths = {train: trains.add_times(model, run) for train, run in runs}
        for path in paths.values():
            trains.add_running_and_dwell(model, path)
            trains.add_longest_journey(model, path)

        self._orders = {}
        for (one, other), meetings in scope.meetings:
            pair = paths[one], paths[other]
            self._orders[one, other] = separation.add_headways(model, *pair, meetings)
            separation.add_kept_crossings(model, *pair, meetings)
        for crowd in scope.crowds:
            separation.add_tracks(model, paths, crowd)

        self._slots: dict[Slot, Expression] = {}
        self._served: dict[int, Expression] | None = None
        for exchange in scope.exchanges:
            self._slots |= exchanges.add_minutes(model, exchange, paths.get(exchange.train))
        exchanges.add_lanes(model, scope.exchanges, self._slots)
        for count, most in (
            (limits.count_moved_trains, scope.max_moved_trains),
            (limits.count_total_shift, scope.max_total_shift),
        ):
            if most is not None:
                trains.require(model, None, count(model, scope, paths, self._slots), most)
        for goal, at_most in scope.holds:
            trains.require(model, None, self.cost(goal), at_most)

    def cost(self, goal: Goal) -> Expression:
        """Equations 3, 4 or 5. Call it before the model goes to the solver."""
        if goal.flights and self._served is None:
            self._served = exchanges.add_coverage(self.pyomo, self.scope.exchanges, self._slots)
        slots, served = self._slots, self._served or {}
        return quicksum(
            [
                *(cost * slots[slot] for slot, cost in goal.slots if cost and slot in slots),
                *(cost * served[flight] for flight, cost in goal.flights if flight in served),
            ]
        )

    def change(self, frugal: bool = False) -> Expression:
        """Total shift, and far below it the moves of the times in between. A whole number.

        If `frugal`, each moved train also costs as much as a long shift.
        """
        weight = 1 + sum(sum(run.latest) - sum(run.earliest) for _, run in self.scope.runs)
        change = quicksum(
            factor * move
            for path in self.paths.values()
            for factor, moves in ((weight, (path.moves[0], path.moves[-1])), (1, path.moves[1:-1]))
            for move in moves
        )
        if frugal:
            moved = limits.count_moved_trains(self.pyomo, self.scope, self.paths, self._slots)
            change += _MINUTES_PER_TRAIN * weight * moved
        return change

    def start_from(self, sketch: Sketch) -> None:
        """Set the binaries that these times decide."""
        minutes = dict(sketch)
        for (train, event, minute), taken in self._slots.items():
            if (train, event) in minutes:
                taken.value = int(round(minutes[train, event]) == minute)
        for (one, other), orders in self._orders.items():
            for first_leads, meeting in orders:
                a, b = (self.paths[t].run.departure_on(meeting.segment) for t in (one, other))
                if (one, a) in minutes and (other, b) in minutes:
                    gaps = (minutes[other, b + end] - minutes[one, a + end] for end in (0, 1))
                    first_leads.value = int(meeting._replace(behind=None).allows(*map(round, gaps)))

    def sketch(self) -> Sketch:
        """The answer that the solver left in the variables, with the minutes that it chose."""
        times = {
            (train, event): float(value(time))
            for train, path in self.paths.items()
            for event, time in enumerate(path.times)
        }
        taken = (slot for slot, binary in self._slots.items() if binary.value > 0.5)
        return tuple((times | {(train, event): minute for train, event, minute in taken}).items())

    def timetable(self) -> dict[int, Times]:
        """The same at a vertex, where all times are whole."""
        paths = self.paths.items()
        return {train: tuple(round(value(time)) for time in path.times) for train, path in paths}


def _timed_trains(scope: Scope) -> set[int]:
    counts = Counter(exchange.train for exchange in scope.exchanges)
    return {
        *(train for train, count in counts.items() if count > 1),
        *(train for pair, _ in scope.meetings for train in pair),
        *(train for crowd in scope.crowds for train in crowd.trains),
    }
