"""Finding the options of a case, of all three kinds, and putting them in order of value."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from ahsync.analysis.passenger_hours import changed_hours, hours_by
from ahsync.asking.change import Change
from ahsync.asking.extra_trains import best_extra_trains
from ahsync.asking.option import Footing, Option
from ahsync.asking.package import clashes
from ahsync.asking.retiming import Retimings
from ahsync.domain.case import Train
from ahsync.domain.errors import Notice
from ahsync.domain.parameters import Parameters
from ahsync.linear.watch import Stopped, Watch

# Extra trains are listed while they pay, but at least the first few, and never more than the most.
_FEW_TRAINS, _MOST_TRAINS = 3, 6
_MOST_STOPS = 3
# Each option is recounted over the whole day, so the lesser groups of moves are offered as one.
_MOST_GROUPS = 8


def ranked(
    today: Footing, patterns: Sequence[Train], parameters: Parameters
) -> tuple[list[Option], list[Notice]]:
    """The options by value, and a notice if their search was cut short."""
    options, notices = list(_extra_trains(today, patterns, parameters)), []
    with_one_stop = replace(parameters, max_extra_stops=1)
    retimings = Retimings(today.count.demand, with_one_stop, Watch(parameters.time_limit))
    groups, stops = list[Change](), list[Change]()
    try:
        groups = retimings.moves()
        options += _groups_of_moves(today, groups, parameters)
        stops += retimings.stops(_MOST_STOPS)  # those found before the time limit stay
    except Stopped:
        message = (
            "The time limit ended the search for moves and extra stops, so some may be missing."
        )
        notices.append(Notice("warning", f"{message} Raise time_limit to see them all."))
    if retimings.untried_stops:
        message = (
            f"The case is too large to try every extra stop, so {retimings.untried_stops:,} of the "
            "less promising were left out. To try them, name the others in no_stop_trains."
        )
        notices.append(Notice("warning", message))
    options += _extra_stops(today, stops, groups, parameters)
    return sorted(options, key=lambda option: -option.value), notices


def _extra_trains(
    today: Footing, patterns: Sequence[Train], parameters: Parameters
) -> Iterator[Option]:
    """Each on top of those before it, so that no train is offered at twenty nearby minutes."""
    footing = today
    for number, train in enumerate(best_extra_trains(today.count.demand, patterns, parameters), 1):
        option, footing = footing.adding(Change("train", (train,)), parameters)
        yield option
        if number == _MOST_TRAINS or (number >= _FEW_TRAINS and not option.pays):
            return


def _extra_stops(
    today: Footing, stops: list[Change], groups: list[Change], parameters: Parameters
) -> list[Option]:
    """Each without the moves that are made with no stop too, unless the rules make it need them."""
    moved_anyway, options = {train for group in groups for train in group.trains}, []
    for stop in stops:
        bare = replace(stop, trains=tuple(t for t in stop.trains if t not in moved_anyway))
        for change in dict.fromkeys([bare, stop]):
            if _stands_alone(change, today, parameters):
                options.append(today.adding(change, parameters)[0])
                break
    return sorted(options, key=lambda option: -option.value)[:_MOST_STOPS]


def _groups_of_moves(today: Footing, groups: list[Change], parameters: Parameters) -> list[Option]:
    if len(groups) > _MOST_GROUPS:
        groups = _best_first(groups, today, parameters)
        groups[_MOST_GROUPS - 1 :] = [_joined(groups[_MOST_GROUPS - 1 :])]
    # Rules on stations' tracks can tie groups together in ways that the grouping does not see.
    if not all(_stands_alone(group, today, parameters) for group in groups):
        groups = [_joined(groups)]
    return [today.adding(group, parameters)[0] for group in groups]


def _best_first(groups: list[Change], today: Footing, parameters: Parameters) -> list[Change]:
    """By the hours that one count of them all gives to each group's trains."""
    count = Footing.of(tuple(groups), today.count.demand, parameters).count
    by_train = hours_by(changed_hours(count), "train", count.plan.case)
    minutes = dict(by_train.select("train", 60 * pl.col("net_hours_saved")).iter_rows())

    def value(group: Change) -> float:
        return float(
            sum(minutes.get(train.name, 0) - parameters.move_price for train in group.trains)
        )

    return sorted(groups, key=value, reverse=True)


def _joined(groups: Sequence[Change]) -> Change:
    return Change("moves", tuple(train for group in groups for train in group.trains))


def _stands_alone(change: Change, today: Footing, parameters: Parameters) -> bool:
    return not clashes(today.count.plan.case, [change], parameters)
