"""Everything that can be counted from today's timetable and another, each when first asked for."""

from functools import cached_property

import polars as pl

from ahsync.analysis import accessibility, changes, levers, passenger_hours, service
from ahsync.analysis.cost import Cost, count_cost, growing_gaps, operable_version, turnarounds
from ahsync.analysis.figures import Figures, count_figures, per_heading
from ahsync.analysis.judging import judge
from ahsync.analysis.moves import moved_trains
from ahsync.analysis.passenger_time import PassengerCount, PassengerTime
from ahsync.domain.case import Case
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import Parameters
from ahsync.rules.check import Fault


class Recount:
    """What a `Result` and a `Comparison` share. In the tables, times are minutes of the day."""

    today: Case
    plan: Case
    parameters: Parameters

    @cached_property
    def before(self) -> Figures:
        return count_figures(self.today, self.today, self.parameters)

    @cached_property
    def after(self) -> Figures:
        return count_figures(self.today, self.plan, self.parameters)

    @cached_property
    def cost(self) -> Cost:
        return count_cost(self.today, self.plan, self.parameters, self.gaps, not self.objections)

    @property
    def passenger_time(self) -> PassengerTime:
        """The minutes a day that airport travellers save and other riders lose."""
        return self._passengers.totals

    @cached_property
    def hours_by_station(self) -> pl.DataFrame:
        """The hours a day that passengers save and lose, by their station."""
        return passenger_hours.hours_by(self._changed_hours, "station", self.today)

    @cached_property
    def hours_by_time_of_day(self) -> pl.DataFrame:
        """The same hours, by the hour of the day."""
        return passenger_hours.hours_by(self._changed_hours, "hour", self.today)

    @cached_property
    def hours_by_train(self) -> pl.DataFrame:
        """The same hours, by the train whose change causes them."""
        return passenger_hours.hours_by(self._changed_hours, "train", self.today)

    @cached_property
    def hours_by_assumption(self) -> pl.DataFrame:
        """The net hours saved at each assumption's low and high value, the widest swing first."""
        return passenger_hours.hours_by_assumption(self._passengers)

    @cached_property
    def faults(self) -> list[Fault]:
        """The rules that the timetable breaks. A result has passed the check already."""
        return []

    @cached_property
    def objections(self) -> list[Fault]:
        """The rules that it would break under the operable rules."""
        operable = operable_version(self.parameters)
        return (
            self.faults if operable == self.parameters else judge(self.today, self.plan, operable)
        )

    @cached_property
    def train_labels(self) -> dict[str, str]:
        """What people call each train, by its name: its public number, or its time and ends."""
        return train_labels(self.today, self.plan)

    @cached_property
    def moves(self) -> pl.DataFrame:
        """Each moved train: its ends and its time at the airport, and why it moves."""
        return moved_trains(self._sides, self.hours_by_train)

    @cached_property
    def train_changes(self) -> pl.DataFrame:
        """Each train that is added or dropped, or has other stops."""
        return changes.changed_trains(self.today, self.plan, {})

    @cached_property
    def turnarounds(self) -> pl.DataFrame:
        """Each trainset that turns from one train into another, at the new times."""
        return turnarounds(self.today, self.plan, self.parameters)

    @cached_property
    def gaps(self) -> pl.DataFrame:
        """Each gap in service that grows, the largest growth first."""
        return growing_gaps(self.today, self.plan)

    @cached_property
    def timetable(self) -> pl.DataFrame:
        """Every train at every station, before and after."""
        return changes.timetable(self.today, self.plan)

    @cached_property
    def changes(self) -> pl.DataFrame:
        """Every time that changed."""
        return changes.changed_times(self.today, self.plan)

    @cached_property
    def shifts(self) -> pl.DataFrame:
        """Each train's shift (equation 30, Figure 7)."""
        return changes.shifts(self.today, self.plan)

    @cached_property
    def connections(self) -> pl.DataFrame:
        """Every connection that is kept, gained or lost, with its penalty and chance."""
        return service.compared_connections(self._sides)

    @cached_property
    def synchronizations(self) -> pl.DataFrame:
        """Synchronizations per train, before and after (Figure 5)."""
        return service.per_train(self._sides)

    @cached_property
    def flights(self) -> pl.DataFrame:
        """Each flight: kept, gained, lost or unserved, and why it has no connection."""
        return service.per_flight(self._sides)

    @cached_property
    def penalties(self) -> pl.DataFrame:
        """The penalty of business and of leisure passengers, before and after."""
        return service.penalties(self._sides)

    @cached_property
    def itineraries(self) -> pl.DataFrame:
        """Every journey between a station and a city, before and after."""
        return accessibility.itineraries(self.today, self.plan, self.parameters)

    @cached_property
    def accessibility(self) -> pl.DataFrame:
        """Accessible cities per station, and those gained and lost (Table 4)."""
        return accessibility.per_station(self._sides)

    @cached_property
    def headings(self) -> pl.DataFrame:
        """The main figures for the trains that run down, and for those that run up."""
        return per_heading(self.today, self.plan, self.parameters)

    @cached_property
    def transfers(self) -> pl.DataFrame:
        """The mean transfer of each served flight's best train, and the tight connections."""
        return service.transfers(self._sides)

    @cached_property
    def extra_stops(self) -> pl.DataFrame:
        """Each new stop at a transfer station, with what it adds and what it costs."""
        return levers.extra_stops(self._sides)

    @cached_property
    def near_misses(self) -> pl.DataFrame:
        """Each unserved flight, with the smallest move of its own that would connect it."""
        return levers.near_misses(self._sides)

    @cached_property
    def _passengers(self) -> PassengerCount:
        return PassengerCount.of(self.today, self.plan, self.parameters)

    @cached_property
    def _changed_hours(self) -> pl.DataFrame:
        return passenger_hours.changed_hours(self._passengers)

    @cached_property
    def _sides(self) -> service.Sides:
        return service.Sides(self.today, self.plan, self.parameters)
