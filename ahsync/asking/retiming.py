"""The moves and the extra stops that are worth asking for, from the plans best for passengers."""

from collections.abc import Iterator

from ahsync.asking.change import Change
from ahsync.asking.groups import changes_in
from ahsync.demand.demand import Demand
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.linear.minimizer import Minimizer
from ahsync.linear.watch import Watch
from ahsync.solving.incumbent import EQUAL
from ahsync.solving.instance import Instance
from ahsync.solving.passenger_cut import PassengerCut
from ahsync.solving.stop_sets import StopSet, StopSets

# Each stop that is tried takes a cut of the whole day, and on a longer day the bound rules out
# fewer. So the search ends after this many columns in all, which is some seconds.
_WORK = 2_500_000


class Retimings:
    """`parameters` are for passengers, and allow one extra stop. The `watch` can end it.

    `untried_stops` counts those that were neither tried nor ruled out when the work was used up.
    """

    def __init__(self, demand: Demand, parameters: Parameters, watch: Watch) -> None:
        self._demand, self._parameters = demand, parameters
        self._instance, self._minimizer = Instance(demand.today.case, parameters), Minimizer(watch)
        self._cut = PassengerCut(self._instance, demand, self._minimizer)
        self._cost_without_stops = 0.0
        self.untried_stops = 0

    def moves(self) -> list[Change]:
        """The groups of the best plan that has no extra stop."""
        self._cost_without_stops, plan = self._best(frozenset(), cutoff=EQUAL)
        return changes_in(plan, self._demand, self._parameters)

    def stops(self, most: int) -> Iterator[Change]:
        """Extra stops that add to that plan, each with its group, the most promising first.

        They include the `most` best, unless some stops are left untried.
        """
        if not self._instance.railway.stops:
            return
        sets = StopSets(self._instance, self._demand, self._minimizer)
        # To be among the best, a stop must cost less than the last of these.
        costs = [self._cost_without_stops - EQUAL] * most
        bounds = [sets.bound(frozenset([stop])) for stop in sets.stops]
        for tried, stop in enumerate(sets.stops):
            if bounds[tried] > costs[-1]:
                return
            if tried >= most and self._cut.work > _WORK:
                self.untried_stops = sum(bound <= costs[-1] for bound in bounds[tried:])
                return
            cost, plan = self._best(frozenset([stop]), cutoff=costs[-1])
            if cost < costs[-1]:
                costs = sorted([*costs[:-1], cost])
                changes = changes_in(plan, self._demand, self._parameters)
                yield from (change for change in changes if change.kind == "stop")

    def _best(self, stops: StopSet, cutoff: float) -> tuple[float, Case]:
        """The least cost with these stops, and its plan. Above the cutoff, the plan is today's."""
        answers = list(self._cut.solve(stops, cutoff))
        cost, moves = answers[-1]
        if moves is None:
            return max(cost, cutoff), self._instance.today
        return cost, self._instance.railway.plan(moves)
