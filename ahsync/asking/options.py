"""What to ask for: the ranked options of a case, and the packages that are made from them."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import overload

from ahsync.analysis.result import Result
from ahsync.asking.change import Change
from ahsync.asking.option import Footing, Option
from ahsync.asking.package import clashes, package_of
from ahsync.asking.patterns import patterns_of, turning_stations
from ahsync.asking.prices import check_prices
from ahsync.asking.proposing import proposed_train
from ahsync.asking.ranking import ranked
from ahsync.completion.complete import complete
from ahsync.demand.assumptions import defaults_for
from ahsync.demand.demand import Demand
from ahsync.domain.case import Case, Train
from ahsync.domain.errors import InputError, Notice
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.rules.events import Events

# These say what a whole plan must reach, which no single option can be held to.
_OF_WHOLE_PLANS = ("held_times", "keep_flights", "min_coverage")


def options(case: Case, parameters: Parameters | None = None) -> "Options":
    """Rank the extra trains, extra stops and groups of moves that an airport could ask for.

    Without parameters, the operable rules apply. Whatever their priority, options are valued in
    passengers' time, so trains keep their order and move whole.
    """
    given = parameters or defaults_for(case, Parameters.operable())
    if not (isinstance(case, Case) and isinstance(given, Parameters)):
        raise TypeError("options takes a Case, as from ahsync.read_case, and ahsync.Parameters.")
    check_prices(given)
    parameters = for_options(given)
    today = complete(case, parameters)
    patterns = tuple(patterns_of(today, parameters))
    footing = Footing.of((), Demand.of(Events(today), parameters), parameters)
    listed, notices = ranked(footing, patterns, parameters)
    notices += _idle_settings(given)
    if not any(option.kind == "train" for option in listed):
        notices.insert(0, Notice("warning", _why_no_train(today, patterns, parameters)))
    return Options(case, parameters, tuple(notices), tuple(listed), footing, patterns)


def for_options(parameters: Parameters) -> Parameters:
    """The parameters as options and packages follow them."""
    unset = {name: DECLARATIONS[name].default for name in _OF_WHOLE_PLANS}
    return replace(
        parameters, priority="passengers", max_extra_stops=0, formulation="tight", **unset
    )


@dataclass(frozen=True, eq=False, repr=False)
class Options(Sequence[Option]):
    """The options of a case, the most valuable first. `notices` say what could not be offered."""

    source: Case
    parameters: Parameters
    notices: tuple[Notice, ...]
    listed: tuple[Option, ...]
    footing: Footing
    patterns: tuple[Train, ...]

    @overload
    def __getitem__(self, place: int) -> Option: ...
    @overload
    def __getitem__(self, place: slice) -> Sequence[Option]: ...
    def __getitem__(self, place: int | slice) -> Option | Sequence[Option]:
        return self.listed[place]

    def __len__(self) -> int:
        return len(self.listed)

    def __repr__(self) -> str:
        return f"<Options of {self.source.name!r}: {len(self)}>"

    @property
    def demand(self) -> Demand:
        return self.footing.count.demand

    @property
    def today(self) -> Case:
        """The case, completed."""
        return self.demand.today.case

    def package(self, chosen: Iterable[Option] | None = None) -> Result:
        """Some options as one timetable, which is checked against the rules and recounted.

        By default it has those that are `worth_asking`. It is not called best. If the options
        clash, this raises an InputError that says where.
        """
        changes = [option.change for option in (self.worth_asking if chosen is None else chosen)]
        return package_of(self.source, self.today, changes, self.parameters)

    def extra_train(
        self, origin: str, destination: str, leaves: int, like: str | None = None
    ) -> Option:
        """An extra train of your own, valued on today's timetable. `package` says if it fits.

        It `leaves` at a minute of the day, with the stops and running times of today's train
        `like`, or else with those that are worth the most.
        """
        train = proposed_train(
            self.demand, self.patterns, self.parameters, (origin, destination), leaves, like
        )
        return self.valued(Change("train", (train,)))

    def valued(self, change: Change) -> Option:
        """Any change as an option on top of today's timetable."""
        return self.footing.adding(change, self.parameters)[0]

    def as_listed(self, changes: Iterable[Change]) -> list[Change]:
        """The same changes, with each split into listed options if it is exactly some of those."""
        split = []
        for change in changes:
            parts, rest = [], set(change.trains)
            for option in sorted(self.listed, key=lambda option: -len(option.change.trains)):
                trains = set(option.change.trains)
                if trains <= set(change.trains) and trains & rest:
                    parts.append(option.change)
                    rest -= trains
            split += [change] if rest else parts
        return split

    @cached_property
    def worth_asking(self) -> tuple[Option, ...]:
        """From the best down, each option that fits with those before it and pays beside them.

        It must also save time at the low end of its range. Savings do not add up, since an extra
        train may serve the very travellers whom a move would help.
        """
        chosen, footing = [], self.footing
        for option in (option for option in self.listed if option.pays):
            try:
                beside_them, larger = footing.adding(option.change, self.parameters)
            except InputError:  # it changes a train that an earlier option has changed
                continue
            is_sure = beside_them.pays and beside_them.net_minutes_low > 0
            if is_sure and not clashes(self.today, larger.changes, self.parameters):
                chosen.append(option)
                footing = larger
        return tuple(chosen)


def _why_no_train(today: Case, patterns: Sequence[Train], parameters: Parameters) -> str:
    name_some = "Name the stations at which a train could turn, in turning_stations."
    if not turning_stations(today, parameters):
        return (
            "No extra train is offered, because the line has no turning station: all of its trains "
            f"come from beyond it and run on beyond it. {name_some}"
        )
    if not patterns:
        return (
            "No extra train is offered, because no train stops at the airport on its way between "
            f"two turning stations. {name_some}"
        )
    return "No extra train is offered, because none that fits would save travellers any time."


def _idle_settings(given: Parameters) -> Iterator[Notice]:
    for name in _OF_WHOLE_PLANS:
        if getattr(given, name) != DECLARATIONS[name].default:
            message = f"{DECLARATIONS[name].label} ({name}) applies to whole plans, not to options."
            yield Notice("warning", message)
