"""The minutes a day that a timetable saves airport travellers, and costs all other riders."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import polars as pl

from ahsync.analysis.connections import interchanges
from ahsync.analysis.counterparts import train_pairs
from ahsync.analysis.riders import platforms, ride_growth
from ahsync.analysis.travellers import Rides, Travellers
from ahsync.domain.arrays import Floats, Ints, flat
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events

_NO_RIDES = Rides(flat([]), flat([]))


@dataclass(frozen=True, kw_only=True)
class PassengerTime:
    """Minutes a day, under the assumed demand of the parameters.

    The two figures for the average airport traveller do not depend on that demand. With
    `break_even_riders` other riders a train, the net is 0. It is None if they lose nothing, or if
    airport travellers gain nothing.
    """

    airport_minutes_before: float
    airport_minutes_saved: float
    other_minutes_lost: float
    net_minutes_saved: float
    minutes_per_traveller_before: float
    minutes_per_traveller_saved: float
    break_even_riders: float | None

    @property
    def airport_hours_saved(self) -> float:
        return self.airport_minutes_saved / 60

    @property
    def other_hours_lost(self) -> float:
        return self.other_minutes_lost / 60

    @property
    def net_hours_saved(self) -> float:
        return self.net_minutes_saved / 60


class _Minutes(NamedTuple):
    """What some people at a station save or lose, each lot with its time of day and its cause."""

    station: str
    minute: Ints
    train: list[str]
    amount: Floats


class PassengerCount:
    """Both timetables serve the plan's flights, so only the trains make a difference."""

    def __init__(self, today: Case, plan: Case, parameters: Parameters) -> None:
        self._parameters, self._line = parameters, today.position
        self._saved, self._lost = list[_Minutes](), list[_Minutes]()
        self._travellers = self._before = 0.0
        old, new = Events(today), Events(plan)
        for interchange in interchanges(plan, parameters):
            self._count_travellers(Travellers(interchange, old), old, new)
        pairs = train_pairs(today, plan)
        matched = replace(today, trains=tuple(train for train, _ in pairs))
        events = old if len(pairs) == len(today.trains) else Events(matched)
        moves = flat(train.times for _, train in pairs) - events.today
        if moves.any():
            self._count_gaps(events, moves)
            self._count_rides(events, moves)

    @property
    def minutes_each(self) -> tuple[float, float]:
        """Saved with one traveller a flight, and lost with one other rider a train."""
        saved, lost = (float(sum(m.amount.sum() for m in own)) for own in (self._saved, self._lost))
        return saved, lost

    @cached_property
    def totals(self) -> PassengerTime:
        each, riders = self._parameters.travellers_per_flight, self._parameters.riders_per_train
        saved, lost = self.minutes_each
        breaks_even = min(round(each * saved, 6), round(lost, 9)) > 0
        return PassengerTime(
            airport_minutes_before=_tidy(each * self._before),
            airport_minutes_saved=_tidy(each * saved),
            other_minutes_lost=_tidy(riders * lost),
            net_minutes_saved=_tidy(each * saved - riders * lost),
            minutes_per_traveller_before=_tidy(self._before / (self._travellers or 1)),
            minutes_per_traveller_saved=_tidy(saved / (self._travellers or 1)),
            break_even_riders=_tidy(each * saved / lost) if breaks_even else None,
        )

    def hours_by(self, column: Literal["station", "hour", "train"]) -> pl.DataFrame:
        """Stations in the line's order, hours in the day's, and trains by their net, best first."""
        saved, lost = pl.col("airport_hours_saved"), pl.col("other_hours_lost")
        sums = self._rows.group_by(column, maintain_order=True).agg(saved.sum(), lost.sum())
        sums = sums.with_columns(net_hours_saved=saved - lost)
        if column == "train":
            return sums.sort(-pl.col("net_hours_saved").round(6), "train")
        if column == "station":
            return sums.sort(pl.col("station").replace_strict(self._line, return_dtype=pl.Int64))
        return sums.sort("hour")

    @cached_property
    def _rows(self) -> pl.DataFrame:
        each, riders = self._parameters.travellers_per_flight, self._parameters.riders_per_train
        rows = [
            (own.station, minute // 60, train, saving * amount / 60, losing * amount / 60)
            for lots, saving, losing in ((self._saved, each, 0.0), (self._lost, 0.0, riders))
            for own in lots
            for minute, train, amount in zip(
                own.minute.tolist(), own.train, own.amount.tolist(), strict=True
            )
        ]
        hours = dict.fromkeys(["airport_hours_saved", "other_hours_lost"], float)
        return pl.DataFrame(rows, {"station": str, "hour": int, "train": str} | hours, orient="row")

    def _count_travellers(self, travellers: Travellers, old: Events, new: Events) -> None:
        """A change goes to the train that they now take, or else to the one that they have lost."""
        sign, planned = travellers.sign, travellers.rides(new, enumerate(new.case.trains))
        for station, origin in travellers.origins.items():
            sides = (old, travellers.todays_rides[station]), (new, planned.get(station, _NO_RIDES))
            (before, took), (after, takes) = (
                travellers.losses(origin, sign * side.today[leaves], sign * side.today[arrives])
                for side, (leaves, arrives) in sides
            )
            people, differs = origin.share * travellers.counts, np.flatnonzero(before != after)
            self._travellers += float(people.sum())
            self._before += float(people @ before)
            was, now = (
                [
                    (side.train_name(a), side.today[a], side.today[b])
                    for a, b in zip(*rides, strict=True)
                ]
                if len(differs)
                else []
                for side, rides in sides
            )
            unchanged = set(was)
            causes = [
                was[a][0] if b < 0 or now[b] in unchanged else now[b][0]
                for a, b in zip(took[differs].tolist(), takes[differs].tolist(), strict=True)
            ]
            minutes, amounts = sign * travellers.deadlines, people * (before - after)
            self._saved.append(_Minutes(station, minutes[differs], causes, amounts[differs]))

    def _count_gaps(self, events: Events, moves: Ints) -> None:
        """A gap's ends share its loss by their moves. An end counts as its nearest moved train."""
        for station, departures, gap_costs in platforms(events):
            before, after = events.today[departures], (events.today + moves)[departures]
            shifts, moved = np.sort(after) - before, np.flatnonzero(moves[departures])
            if not len(gaps := np.flatnonzero(np.diff(shifts))):
                continue
            ends = np.stack([gaps, gaps + 1])
            shares = abs(shifts[ends]) / abs(shifts[ends]).sum(axis=0)
            amounts = shares * gap_costs[gaps] * np.diff(shifts)[gaps] ** 2
            ends, amounts = ends[shares > 0], amounts[shares > 0]
            nearest = abs((before + shifts)[ends, None] - after[moved]).argmin(axis=1)
            causes = list(map(events.train_name, departures[moved[nearest]]))
            self._lost.append(_Minutes(station, before[ends], causes, amounts))

    def _count_rides(self, events: Events, moves: Ints) -> None:
        """A train's riders board in equal numbers at its stops, and are counted there."""
        for train, own in zip(events.case.trains, events.timetable(moves), strict=True):
            if min(own) < max(own) and (growth := ride_growth(train, own)):
                calls = [call for call in train.calls[:-1] if call.stop and call.boarding]
                share = np.array([growth / len(calls)])
                self._lost += (
                    _Minutes(call.station, np.array([call.departure]), [train.name], share)
                    for call in calls
                )


def _tidy(minutes: float) -> float:
    return round(float(minutes), 6) + 0.0
