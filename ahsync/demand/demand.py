"""The demand of a case: its airport travellers and its other riders, with today's timetable.

The recount, the minimum cut and the Pyomo model all ask a `Demand`, so that they count alike.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from ahsync.demand.assumptions import Assumptions
from ahsync.demand.riders import Riders, loads_of, platforms_of
from ahsync.demand.travellers import Totals, Travellers, origins_of, rides_of
from ahsync.domain.case import Case, Flight
from ahsync.domain.parameters import Parameters
from ahsync.rules.agreement import transfer_range
from ahsync.rules.events import Events


@dataclass(frozen=True)
class Demand:
    """`travellers` has a group for each transfer station's departing flights, then for arriving."""

    today: Events
    assumptions: Assumptions
    travellers: tuple[Travellers, ...]
    riders: Riders

    @classmethod
    def of(cls, today: Events, parameters: Parameters) -> Self:
        """The demand of a complete case."""
        assumptions, groups = Assumptions.of(parameters), []
        for (arriving, station), flights in flight_groups(today.case).items():
            transfers = transfer_range(today.case, parameters, station, arriving)
            rides = rides_of(today, station, arriving)
            origins = origins_of(today, rides)
            groups.append(
                Travellers(
                    today, station, arriving, flights, transfers, rides, origins, assumptions
                )
            )
        riders = Riders(today, loads_of(today), platforms_of(today), assumptions)
        return cls(today, assumptions, tuple(groups), riders)

    def assuming(self, **values: Any) -> "Demand":
        """The same people under other assumptions. Their rides and stops are reused."""
        assumptions = replace(self.assumptions, **values)
        if assumptions not in self._variants:
            groups = (replace(group, assumptions=assumptions) for group in self.travellers)
            riders = replace(self.riders, assumptions=assumptions)
            self._variants[assumptions] = Demand(self.today, assumptions, tuple(groups), riders)
        return self._variants[assumptions]

    @cached_property
    def _variants(self) -> dict[Assumptions, "Demand"]:
        """They are kept, since every plan's range is counted under the same ones."""
        return {}

    @cached_property
    def totals_today(self) -> Totals:
        """What today's timetable means for all airport travellers."""
        return Totals.summed(group.totals(group.todays_choices.wait) for group in self.travellers)

    @property
    def minutes_saved_by_trains(self) -> float:
        """How much less they lose today than they would with no train at all."""
        with_no_train = (
            group.origins.share.sum() * group.people.sum() * group.loss.without_train
            for group in self.travellers
        )
        return float(sum(with_no_train)) - self.totals_today.minutes_lost

    @property
    def most_minutes_saved(self) -> float:
        """A bound on any plan's saving: no traveller does better than to arrive as they leave."""
        least_losses = (
            group.origins.share @ group.loss.minutes(-group.origins.fastest) * group.people.sum()
            for group in self.travellers
        )
        return self.totals_today.minutes_lost - float(sum(least_losses))


def flight_groups(case: Case) -> dict[tuple[bool, str], tuple[Flight, ...]]:
    """The flights by whether they arrive, and by their transfer station. No group is empty."""
    groups = {
        (arriving, station): tuple(f for f in flights if case.station_of(f) == station)
        for arriving, flights in ((False, case.departures), (True, case.arrivals))
        for station in case.transfer_stations
    }
    return {kind: flights for kind, flights in groups.items() if flights}
