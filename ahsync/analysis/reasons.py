"""Why a train moves: for its own sake, or because another train moves."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from ahsync.analysis.connections import Connection, is_optimized
from ahsync.analysis.objectives import connection_value
from ahsync.analysis.service import Sides
from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case, Flight, Train
from ahsync.domain.grouping import grouped
from ahsync.domain.objectives import SYNCHRONIZATIONS
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events
from ahsync.rules.held import held_train
from ahsync.rules.precedences import KEPT, precedences_of
from ahsync.rules.stops import added_stops
from ahsync.rules.ties import departure_boards, ties_of


class Reason(NamedTuple):
    """A train that moves for its own sake has no `other_train`.

    Its `kind` is then held, extra stop, flights, transfers, passengers or airport travellers. Else
    it is room, the kind of a tie, or even gaps.
    """

    kind: str
    other_train: str | None = None


class Cause(NamedTuple):
    """A reason that a train has to move, once another train does."""

    train: str
    kind: str
    other_train: str


def reasons_to_move(
    sides: Sides, pairs: Sequence[tuple[Train, Train]], hours_by_train: pl.DataFrame
) -> dict[str, Reason]:
    """The reason of each moved train that has one. `pairs` are those trains, before and after.

    Strong reasons are given first. After each round they are passed on to the trains that must
    follow, so a weak reason never hides that a train makes way for another.
    """
    today, parameters = sides.today, sides.parameters
    moved = {new.name: new for _, new in pairs}
    plan = replace(today, trains=tuple(moved.get(train.name, train) for train in today.trains))
    causes, reasons = list(blocked_trains(today, plan, parameters)), dict[str, Reason]()

    def give(kind: str, trains: Iterable[str]) -> None:
        reasons.update({n: Reason(kind) for n in trains if n in moved and n not in reasons})
        _pass_on(reasons, causes)

    before, after = _by_train(sides.before), _by_train(sides.after)
    trains_for = Counter(link.flight for link in sides.after)
    is_for_passengers = parameters.chosen_priority.is_for_passengers
    for old, new in pairs:
        kind = _own_reason(old, new, before[old.name], after[old.name], trains_for, parameters)
        if kind and (kind in ("held", "extra stop") or not is_for_passengers):
            reasons[old.name] = Reason(kind)
    if not is_for_passengers:
        _pass_on(reasons, causes)
        # A train that gains nothing in all may still serve a flight that it did not.
        new_flights = (
            name
            for name in moved
            if {link.flight for link in after[name]} - {link.flight for link in before[name]}
        )
        give("flights", new_flights)
        return reasons

    def saving(column: str, minutes: float) -> pl.Series:
        return hours_by_train.filter((60 * pl.col(column)).round(6) > minutes)["train"]

    give("passengers", saving("net_hours_saved", parameters.move_price))
    give("passengers", saving("net_hours_saved", 0))
    causes += _evening_out(today, plan)
    _pass_on(reasons, causes)
    give("airport travellers", saving("airport_hours_saved", 0))
    return reasons


def _evening_out(today: Case, plan: Case) -> Iterator[Cause]:
    """The trains whose moves keep the gap to a neighbour nearer to today's, the clearest first."""
    relief = Counter[tuple[str, str]]()
    for board in departure_boards(today).values():
        moves = [(name, event.minute(plan) - minute) for minute, name, event in board]
        for neighbours in pairwise(moves):
            for (train, move), (other, its_move) in (neighbours, neighbours[::-1]):
                # Riders lose by the square of a gap's change.
                relief[train, other] += its_move**2 - (its_move - move) ** 2
    for (train, other), _ in (+relief).most_common():
        yield Cause(train, "even gaps", other)


def _by_train(links: list[Connection]) -> dict[str, list[Connection]]:
    return grouped((link.train, link) for link in links)


def _own_reason(
    old: Train,
    new: Train,
    was: list[Connection],
    now: list[Connection],
    trains_for: Counter[Flight],
    parameters: Parameters,
) -> str | None:
    if old.name in map(held_train, parameters.held_times):
        return "held"
    if added_stops(old, new):
        return "extra stop"
    gains = {link.flight for link in now} - {link.flight for link in was}
    if any(trains_for[f] == 1 and is_optimized(f.arriving, parameters) for f in gains):
        return "flights"
    scores = []
    for every in (was, now):
        links = [link for link in every if is_optimized(link.flight.arriving, parameters)]
        worth = sum(connection_value(SYNCHRONIZATIONS, link, parameters) for link in links)
        scores.append((round(worth, 6), -round(sum(link.penalty for link in links), 6)))
    if scores[1] <= scores[0]:
        return None
    return "flights" if gains and scores[1][0] > scores[0][0] else "transfers"


def _pass_on(reasons: dict[str, Reason], causes: Sequence[Cause]) -> None:
    """Step by step from the trains that have a reason, so that each chain leads back to one."""
    while step := {
        cause.train: Reason(cause.kind, cause.other_train)
        for cause in reversed(causes)
        if cause.other_train in reasons and cause.train not in reasons
    }:
        reasons |= step


def blocked_trains(today: Case, plan: Case, parameters: Parameters) -> Iterator[Cause]:
    """A train, a rule, and another train whose new times break that rule with its old ones."""
    for tie in ties_of(today, parameters):
        for blocked, blocking, sign in ((tie.first, tie.second, 1), (tie.second, tie.first, -1)):
            allowed = tie.allows(sign * (blocking.minute(plan) - blocked.minute(today)))
            if not allowed and blocked.train is not None and blocking.train is not None:
                yield Cause(
                    today.trains[blocked.train].name, tie.kind, today.trains[blocking.train].name
                )
    events, minutes = Events(today), flat(train.times for train in plan.trains)
    ranges = np.minimum(events.today, minutes), np.maximum(events.today, minutes)
    rules = precedences_of(events, parameters, *ranges)
    leads, followers = (events.train[side[:, KEPT, 0]] for side in (rules.before, rules.after))

    def mixed(which: Ints, unmoved: Ints) -> Ints:
        stays = events.train[which] == unmoved[:, None, None]
        return np.where(stays, events.today[which], minutes[which])

    for own_trains, others in ((leads, followers), (followers, leads)):
        gaps = mixed(rules.after, own_trains) - mixed(rules.before, own_trains)
        clash = ~np.any(np.all(gaps >= rules.least, axis=2), axis=1)
        for one, two in dict.fromkeys(zip(own_trains[clash], others[clash], strict=True)):
            yield Cause(today.trains[one].name, "room", today.trains[two].name)
