"""Passengers' hours as tables: who loses today, and who gains and loses by a change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import polars as pl

from ahsync.analysis.passenger_time import Journeys, PassengerCount
from ahsync.demand.demand import Demand
from ahsync.demand.travellers import NO_RIDE, Choices, Rides, Travellers
from ahsync.domain.arrays import Floats, Ints
from ahsync.domain.case import Call, Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events

_SAVED, _LOST = pl.col("airport_hours_saved"), pl.col("other_hours_lost")
_CHANGES = {"station": int, "hour": int, "train": str}
_CHANGES |= {"airport_hours_saved": float, "other_hours_lost": float}


def demand_today(case: Case, parameters: Parameters) -> Demand:
    """The demand of a case that need not be complete, since passengers use only its stops."""
    trains = tuple(
        replace(train, calls=tuple(call for call in train.calls if _is_timed(call)))
        for train in case.trains
    )
    return Demand.of(Events(replace(case, trains=trains)), parameters)


def travellers_today(demand: Demand, by: Literal["station", "hour"]) -> pl.DataFrame:
    """The travellers who take a train today, those who have none, and the hours that all lose.

    A traveller's hour is that in which they want to be at the airport's station, or to leave it.
    """
    parts = []
    for group in demand.travellers:
        waits, people = group.todays_choices.wait, _people(group)
        station, deadline = np.nonzero(people)
        figures = {
            "travellers_by_train": people * group.loss.share_by_train(waits),
            "travellers_without_train": people * (waits >= group.loss.longest),
            "airport_hours_lost": people * group.loss.minutes(waits) / 60,
        }
        places = {"station": station, "hour": group.sign * group.deadlines[deadline] // 60}
        parts.append(pl.DataFrame(places | {name: f[people > 0] for name, f in figures.items()}))
    rows = pl.concat(parts).group_by(by).agg(pl.exclude("station", "hour").sum()).sort(by)
    return _with_names(rows, demand.today.case)


def hours_by(
    changes: pl.DataFrame, by: Literal["station", "hour", "train"], case: Case
) -> pl.DataFrame:
    """Stations in the line's order, hours in the day's, and trains by their net, best first."""
    sums = changes.group_by(by, maintain_order=True).agg(_SAVED.sum(), _LOST.sum())
    sums = sums.with_columns(net_hours_saved=_SAVED - _LOST)
    if by == "train":
        return sums.sort(-pl.col("net_hours_saved").round(6), "train")
    return _with_names(sums.sort(by), case)


def hours_by_assumption(count: PassengerCount) -> pl.DataFrame:
    """The assumption that moves the net most comes first."""
    swings = sorted(count.swings, key=lambda swing: -abs(swing.net_at_high - swing.net_at_low))
    rows = [(*swing.range, swing.net_at_low / 60, swing.net_at_high / 60) for swing in swings]
    figures = dict.fromkeys(["low", "high", "net_hours_at_low", "net_hours_at_high"], float)
    return pl.DataFrame(rows, {"assumption": str, **figures}, orient="row")


def changed_hours(count: PassengerCount) -> pl.DataFrame:
    """Every gain and loss, with its station's place, its hour and the train that causes it.

    The train is null for what a draft's other flights cause.
    """
    saved = (part for group in count.journeys for part in _travellers_changes(group, count.plan))
    parts = [
        pl.DataFrame(schema=_CHANGES),
        *(part.rename({"hours": "airport_hours_saved"}) for part in saved),
        *(part.rename({"hours": "other_hours_lost"}) for part in _riders_changes(count)),
    ]
    return pl.concat(parts, how="diagonal").with_columns(_SAVED.fill_null(0), _LOST.fill_null(0))


def _travellers_changes(group: Journeys, plan: Events) -> Iterator[pl.DataFrame]:
    """A change goes to the changed train that they now take, or else to the one that they lost."""
    today, planned = group.today, group.planned
    old = planned.todays_choices
    minutes = _lost(planned, old) - _lost(planned, group.choices)
    station, deadline = np.nonzero(minutes)
    old_rides, new_rides = (
        _described(today.todays_rides, today.today),
        _described(group.rides, plan),
    )
    unchanged = set(old_rides)
    took, takes = (side.ride[station, deadline].tolist() for side in (old, group.choices))
    causes = [
        old_rides[was][0] if now == NO_RIDE or new_rides[now] in unchanged else new_rides[now][0]
        for was, now in zip(took, takes, strict=True)
    ]
    times = planned.sign * planned.deadlines[deadline]
    yield _changes(station, times, causes, minutes[station, deadline])
    if planned is not today:
        for sign, travellers in ((1, today), (-1, planned)):
            lost = _lost(travellers, travellers.todays_choices)
            station, deadline = np.nonzero(lost)
            times = travellers.sign * travellers.deadlines[deadline]
            yield _changes(station, times, [None] * len(station), sign * lost[station, deadline])


def _riders_changes(count: PassengerCount) -> Iterator[pl.DataFrame]:
    """Riders are counted where and when they board today."""
    riders, losses, today = count.riders, count.rider_losses, count.demand.today

    def at(events: Ints, minutes: Floats, causes: Ints) -> pl.DataFrame:
        events, causes, minutes = (column[minutes != 0] for column in (events, causes, minutes))
        names = list(map(today.train_name, causes))
        return _changes(today.station[events], today.today[events], names, minutes)

    departures, every = riders.platforms.departure, np.arange(len(today.today))
    yield at(departures, losses.by_moves, departures)
    yield at(every, losses.by_dropping, every)
    on_train = np.bincount(today.train, riders.loads.getting_on)
    per_rider = losses.on_board / np.where(on_train, on_train, 1)
    yield at(every, riders.loads.getting_on * per_rider[today.train], every)

    # The two ends of a gap share its loss by the size of their moves.
    place_moves = abs(riders.place_moves(count.retiming.moves))
    gaps = np.flatnonzero(losses.by_gaps)
    per_minute = losses.by_gaps[gaps] / (place_moves[gaps - 1] + place_moves[gaps])
    for ends in (gaps - 1, gaps):
        causes = _nearest_moved(count, ends)
        yield at(departures[ends], per_minute * place_moves[ends], causes)


def _nearest_moved(count: PassengerCount, places: Ints) -> Ints:
    """For places of the riders' platforms, the moved departure that is nearest to each in the plan.

    That is the place's own train, unless trains have changed their order.
    """
    platforms, moves = count.riders.platforms, count.retiming.moves
    before = count.demand.today.today[platforms.departure]
    after, has_moved = before + moves[platforms.departure], moves[platforms.departure] != 0
    wanted = before + count.riders.place_moves(moves)
    nearest = np.zeros_like(places)
    for platform in np.unique(platforms.platform[places]):
        here = platforms.platform[places] == platform
        moved = np.flatnonzero(has_moved & (platforms.platform == platform))
        nearest[here] = moved[abs(wanted[places[here], None] - after[moved]).argmin(axis=1)]
    return platforms.departure[nearest]


def _is_timed(call: Call) -> bool:
    return (call.arrival, call.departure) != (None, None)


def _people(travellers: Travellers) -> Floats:
    """By station and deadline."""
    return np.outer(travellers.origins.share, travellers.people)


def _lost(travellers: Travellers, choices: Choices) -> Floats:
    """The minutes that they lose, by station and deadline."""
    return _people(travellers) * travellers.loss.minutes(choices.wait)


def _described(rides: Rides, events: Events) -> list[tuple[str, int, int]]:
    """Each ride's train and its two times, by which two timetables' rides can be compared."""
    names = [events.case.trains[train].name for train in events.train[rides.leaves].tolist()]
    times = (events.today[ends].tolist() for ends in (rides.leaves, rides.arrives))
    return list(zip(names, *times, strict=True))


def _changes(
    station: Ints, time: Ints, train: Sequence[str | None], minutes: Floats
) -> pl.DataFrame:
    trains = pl.Series(train, dtype=pl.String)
    return pl.DataFrame(
        {"station": station, "hour": time // 60, "train": trains, "hours": minutes / 60}
    )


def _with_names(rows: pl.DataFrame, case: Case) -> pl.DataFrame:
    """With each station's name in place of its place on the line."""
    if "station" not in rows:
        return rows
    names = [case.stations[place].name for place in rows["station"]]
    return rows.with_columns(station=pl.Series(names, dtype=pl.String))
