"""An option: one thing to ask for, with what it brings and what it takes, recounted from times."""

from dataclasses import dataclass, field

from ahsync.analysis.cost import count_trainsets
from ahsync.analysis.passenger_time import PassengerCount
from ahsync.asking import prices
from ahsync.asking.change import Change, Kind, with_changes
from ahsync.asking.describing import describe
from ahsync.demand.demand import Demand
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.runs import growth


@dataclass(frozen=True, kw_only=True)
class Option:
    """Minutes and travellers are for one day, and savings are net of what other riders lose.

    Attributes:
        value: `minutes_saved` less the price: that of the moved trains, or of an extra train's
            time.
        train_minutes: The running that it adds. An extra train counts twice, since it must get
            back.
        more_trainsets: How many today's turnarounds imply. Whether any is free is not known.
        break_even_price: The `train_time_price`, or the `move_price`, at which its value is 0.
        money_a_year: What the saving is worth at `value_of_time`, if that is given.
        plan: The timetable that results. An extra train's has the better extra trains too, since
            its figures are on top of those.
    """

    kind: Kind
    description: str
    minutes_saved: float
    net_minutes_low: float
    net_minutes_high: float
    new_travellers: float
    train_minutes: int
    more_trainsets: int
    value: float
    break_even_price: float
    money_a_year: float | None
    plan: Case = field(repr=False)
    change: Change = field(repr=False)

    @property
    def pays(self) -> bool:
        return self.value > 0


@dataclass(frozen=True)
class Footing:
    """A timetable on top of which changes are valued, with its count and its trainsets."""

    changes: tuple[Change, ...]
    count: PassengerCount
    trainsets: int

    @classmethod
    def of(cls, changes: tuple[Change, ...], demand: Demand, parameters: Parameters) -> "Footing":
        plan = with_changes(demand.today.case, changes)
        return cls(changes, PassengerCount.under(demand, plan), count_trainsets(plan, parameters))

    def adding(self, change: Change, parameters: Parameters) -> tuple[Option, "Footing"]:
        """A change as an option on top of this timetable, and the footing that results."""
        today = self.count.demand.today.case
        after = self.of((*self.changes, change), self.count.demand, parameters)
        saved = after.count.net_minutes_saved - self.count.net_minutes_saved
        under_any = [b - a for a, b in zip(self.count.nets, after.count.nets, strict=True)]
        if change.kind == "train":
            minutes = priced_units = prices.train_minutes(change.trains[0])
            unit_price = prices.train_time_price(parameters)
        else:
            before = {train.name: train.times for train in today.trains}
            minutes = sum(growth(before[train.name], train.times) for train in change.trains)
            priced_units, unit_price = len(change.trains), parameters.move_price
        option = Option(
            kind=change.kind,
            description=describe(change, today),
            minutes_saved=round(saved, 6),
            net_minutes_low=round(min(under_any), 6),
            net_minutes_high=round(max(under_any), 6),
            new_travellers=round(after.count.after.by_train - self.count.after.by_train, 6),
            train_minutes=minutes,
            more_trainsets=max(after.trainsets - self.trainsets, 0),
            value=round(saved - unit_price * priced_units, 6),
            break_even_price=round(saved / (priced_units or 1), 6),
            money_a_year=prices.money_a_year(saved, parameters),
            plan=after.count.plan.case,
            change=change,
        )
        return option, after
