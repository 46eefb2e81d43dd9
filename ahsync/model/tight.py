"""The tight formulation, put together from its families of constraints."""

from collections import Counter

from pyomo.core import Binary, ConcreteModel, ConstraintList, NonNegativeReals, Var, VarList, quicksum, value

from ahsync.highs import Expression
from ahsync.model import exchanges, limits, separation, trains
from ahsync.model.scope import Event, Goal, Minutes, Scope, Slot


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
        limits.add_moved_trains(model, scope, paths, self._slots)
        limits.add_total_shift(model, scope, paths, self._slots)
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

    def shift(self) -> Expression:
        return quicksum(path.shift for path in self.paths.values())

    def change(self) -> Expression:
        """Total shift, and far below it the moves of the times in between. A whole number."""
        weight = 1 + sum(sum(run.latest) - sum(run.earliest) for _, run in self.scope.runs)
        return quicksum(
            factor * move
            for path in self.paths.values()
            for factor, moves in ((weight, (path.moves[0], path.moves[-1])), (1, path.moves[1:-1]))
            for move in moves
        )

    def start_from(self, minutes: Minutes) -> None:
        """Set the binaries that these times decide."""
        for (train, event, minute), taken in self._slots.items():
            if (train, event) in minutes:
                taken.value = int(round(minutes[train, event]) == minute)
        for pair, orders in self._orders.items():
            for first_leads, stretch in orders:
                meeting = stretch.meetings[0]
                one, other = ((t, self.paths[t].run.departure_on(meeting.segment)) for t in pair)
                if one in minutes and other in minutes and meeting.ahead:
                    first_leads.value = int(all(
                        minutes[other[0], other[1] + end] - minutes[one[0], one[1] + end] > gap - 0.01
                        for end, gap in enumerate(meeting.ahead)
                    ))

    def minutes(self) -> dict[Event, float]:
        """The answer that the solver left in the variables."""
        times = {
            (train, event): float(value(time))
            for train, path in self.paths.items()
            for event, time in enumerate(path.times)
        }
        taken = (slot for slot, binary in self._slots.items() if binary.value > 0.5)
        return times | {(train, event): minute for train, event, minute in taken}


def _timed_trains(scope: Scope) -> set[int]:
    counts = Counter(exchange.train for exchange in scope.exchanges)
    return {
        *(train for train, count in counts.items() if count > 1),
        *(train for pair, _ in scope.meetings for train in pair),
        *(train for crowd in scope.crowds for train in crowd.trains),
    }
