"""The minutes a day that a timetable saves airport travellers, and costs all other riders.

Everything is recounted from the times, so it holds for any plan or draft, however it was made.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ahsync.analysis.retiming import Retiming, retiming_of
from ahsync.demand.assumptions import OF_RIDERS_ONLY, Range, ranges_of
from ahsync.demand.demand import Demand, flight_groups
from ahsync.demand.riders import Riders, platforms_of
from ahsync.demand.travellers import Choices, Rides, Totals, Travellers
from ahsync.domain.arrays import Floats
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events


@dataclass(frozen=True, kw_only=True)
class PassengerTime:
    """Minutes and people a day, under the case's counts and the assumptions of the parameters.

    `net_minutes_low` and `net_minutes_high` are the least and the most that the net comes to when
    each assumption in turn takes its low and its high value.

    The two figures for the average airport traveller do not depend on how many there are. With
    `break_even_riders` other riders on each train that has no counts, the net is 0. It is None if
    those riders lose nothing, or if the plan gains nothing even without them.
    """

    airport_minutes_before: float
    airport_minutes_saved: float
    other_minutes_lost: float
    net_minutes_saved: float
    minutes_per_traveller_before: float
    minutes_per_traveller_saved: float
    break_even_riders: float | None
    net_minutes_low: float
    net_minutes_high: float
    travellers_by_train_before: float
    travellers_by_train_after: float
    travellers_without_train_before: float
    travellers_without_train_after: float

    @property
    def airport_hours_saved(self) -> float:
        return self.airport_minutes_saved / 60

    @property
    def other_hours_lost(self) -> float:
        return self.other_minutes_lost / 60

    @property
    def net_hours_saved(self) -> float:
        return self.net_minutes_saved / 60

    @property
    def net_hours_low(self) -> float:
        return self.net_minutes_low / 60

    @property
    def net_hours_high(self) -> float:
        return self.net_minutes_high / 60

    @property
    def new_travellers(self) -> float:
        """How many more airport travellers take a train."""
        return _tidy(self.travellers_by_train_after - self.travellers_by_train_before)


class Swing(NamedTuple):
    """The net minutes saved at the low and at the high value of one assumption."""

    range: Range
    net_at_low: float
    net_at_high: float


class Journeys(NamedTuple):
    """One group of travellers today, the same with the plan's flights, and how they travel then."""

    today: Travellers
    planned: Travellers
    rides: Rides
    choices: Choices


class RiderLosses(NamedTuple):
    """What other riders lose, by cause.

    `by_moves` and `by_gaps` are indexed by a place of the riders' platforms, `on_board` by train,
    and `by_dropping` by event.
    """

    by_moves: Floats
    by_gaps: Floats
    on_board: Floats
    by_dropping: Floats


@dataclass(frozen=True)
class PassengerCount:
    """Today's demand, met by the trains and flights of a plan or a draft."""

    demand: Demand
    plan: Events
    retiming: Retiming

    @classmethod
    def of(cls, today: Case, plan: Case, parameters: Parameters) -> Self:
        """Where today has no flights of some kind and a draft has, both are counted with those."""
        known = flight_groups(today)
        new = (flights for kind, flights in flight_groups(plan).items() if kind not in known)
        today = replace(today, flights=sum(new, today.flights))
        return cls.under(Demand.of(Events(today), parameters), plan)

    @classmethod
    def under(cls, demand: Demand, plan: Case) -> Self:
        events = Events(plan)
        return cls(demand, events, retiming_of(demand.today, events))

    def assuming(self, **values: Any) -> Self:
        """The same plan, counted under other assumptions."""
        return replace(self, demand=self.demand.assuming(**values))

    @property
    def net_minutes_saved(self) -> float:
        return _tidy(self.airport_minutes_saved - self.other_minutes_lost)

    @property
    def airport_minutes_saved(self) -> float:
        return self.before.minutes_lost - self.after.minutes_lost

    @property
    def before(self) -> Totals:
        return self.demand.totals_today

    @cached_property
    def after(self) -> Totals:
        return Totals.summed(group.planned.totals(group.choices.wait) for group in self.journeys)

    @cached_property
    def journeys(self) -> list[Journeys]:
        flights, journeys = flight_groups(self.plan.case), []
        for today in self.demand.travellers:
            planned_flights = flights.get((today.arriving, today.station), ())
            is_same = planned_flights == today.flights
            planned = today if is_same else today.with_flights(planned_flights)
            rides = planned.rides(self.plan)
            journeys.append(
                Journeys(today, planned, rides, planned.choices(rides, self.plan.today))
            )
        return journeys

    @cached_property
    def riders(self) -> Riders:
        """Today's riders, whose gaps lie between the stops that both timetables have."""
        riders, is_kept = self.demand.riders, self.retiming.is_kept
        if is_kept[riders.platforms.departure].all():
            return riders
        return replace(riders, platforms=platforms_of(riders.today, is_kept))

    @cached_property
    def rider_losses(self) -> RiderLosses:
        riders, (moves, is_kept, to_nearest) = self.riders, self.retiming
        departures = riders.platforms.departure
        return RiderLosses(
            by_moves=riders.lost_by_moves(np.arange(len(departures)), moves[departures]),
            by_gaps=riders.gap_factors * riders.gap_changes(moves) ** 2,
            on_board=riders.lost_on_board(moves, is_kept),
            by_dropping=riders.lost_by_dropping(is_kept, to_nearest),
        )

    @property
    def other_minutes_lost(self) -> float:
        return float(sum(losses.sum() for losses in self.rider_losses))

    @property
    def nets(self) -> list[float]:
        """The net minutes saved as assumed, and then at each end of each assumption's range."""
        ends = (net for swing in self.swings for net in (swing.net_at_low, swing.net_at_high))
        return [self.net_minutes_saved, *ends]

    @cached_property
    def swings(self) -> list[Swing]:
        """How far each assumption moves the net."""

        def net_at(assumption: str, value: float) -> float:
            varied = self.assuming(**{assumption: value})
            travellers = self if assumption in OF_RIDERS_ONLY else varied  # they take the longest
            return _tidy(travellers.airport_minutes_saved - varied.other_minutes_lost)

        return [
            Swing(span, net_at(span.assumption, span.low), net_at(span.assumption, span.high))
            for span in ranges_of(self.demand.today.case, self.demand.assumptions)
        ]

    @cached_property
    def totals(self) -> PassengerTime:
        before, after, net = self.before, self.after, self.net_minutes_saved
        # The average traveller is the same however many there are, and even if there are none.
        some = self if before.everybody else self.assuming(travellers_per_flight=1)
        everybody = some.before.everybody or 1
        return PassengerTime(
            airport_minutes_before=_tidy(before.minutes_lost),
            airport_minutes_saved=_tidy(self.airport_minutes_saved),
            other_minutes_lost=_tidy(self.other_minutes_lost),
            net_minutes_saved=net,
            minutes_per_traveller_before=_tidy(some.before.minutes_lost / everybody),
            minutes_per_traveller_saved=_tidy(some.airport_minutes_saved / everybody),
            break_even_riders=self._break_even_riders(),
            net_minutes_low=min(self.nets),
            net_minutes_high=max(self.nets),
            travellers_by_train_before=_tidy(before.by_train),
            travellers_by_train_after=_tidy(after.by_train),
            travellers_without_train_before=_tidy(before.without_train),
            travellers_without_train_after=_tidy(after.without_train),
        )

    def _break_even_riders(self) -> float | None:
        """Other riders' loss is linear in their number, so two counts give the point."""
        with_none, with_one = (self.assuming(riders_per_train=n).other_minutes_lost for n in (0, 1))
        gain = self.airport_minutes_saved - with_none
        if min(round(gain, 6), round(with_one - with_none, 9)) <= 0:
            return None
        return _tidy(gain / (with_one - with_none))


def _tidy(figure: float) -> float:
    """Without the noise of sums, and with no minus before a zero."""
    return round(float(figure), 6) + 0.0
