"""Each train that moves, and why: for its own flights, or because another train moves."""

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np
import polars as pl

from ahsync.analysis.connections import Connection, is_optimized
from ahsync.analysis.counterparts import ends_of, train_pairs
from ahsync.analysis.objectives import connection_worth
from ahsync.analysis.service import Sides
from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case, Flight, Train
from ahsync.domain.grouping import grouped
from ahsync.domain.parameters import Parameters
from ahsync.rules.events import Events
from ahsync.rules.held import held_train
from ahsync.rules.precedences import KEPT, precedences_of
from ahsync.rules.runs import growth
from ahsync.rules.stops import added_stops
from ahsync.rules.ties import ties_of

_TIMES = [
    f"{time}_{side}" for time in ("departure", "airport", "arrival") for side in ("before", "after")
]


def moved_trains(sides: Sides, savers: Container[str]) -> pl.DataFrame:
    """`reason` is held, extra stop, flights or transfers if the train moves for its own sake.

    With passengers as the priority, it is passengers for the `savers` of airport travellers' time.
    Else it is room, turnaround, connection, gap, series or meet, with the `other_train` that is in
    the way of its times of today. It is null if there is no such train.
    """
    today, parameters = sides.today, sides.parameters
    pairs = [(a, b) for a, b in train_pairs(today, sides.plan) if a.times != b.times]
    before, after = _by_train(sides.before), _by_train(sides.after)
    reasons: dict[str, tuple[str, str | None]] = {}
    trains_for = Counter(link.flight for link in sides.after)
    for old, new in pairs:
        own = _own_reason(old, new, before[old.name], after[old.name], trains_for, parameters)
        if parameters.priority == "passengers" and own not in ("held", "extra stop"):
            own = "passengers" if old.name in savers else None
        if own:
            reasons[old.name] = own, None
    blocked = list(_blocked(today, {new.name: new for _, new in pairs}, parameters))
    _pass_on(reasons, blocked)
    # A train that gains nothing in all may still even out other riders' waits, or serve a flight.
    for name in (old.name for old, _ in pairs if old.name not in reasons):
        if parameters.priority == "passengers":
            reasons[name] = "passengers", None
        elif {c.flight for c in after[name]} - {c.flight for c in before[name]}:
            reasons[name] = "flights", None
    _pass_on(reasons, blocked)
    rows = []
    for old, new in pairs:
        was, now = (
            {link.flight: link.flight.name for link in by[old.name]} for by in (before, after)
        )
        rows.append(
            (
                *(old.name, *ends_of(old), old.times[0], new.times[0]),
                *(_at_airport(today, old), _at_airport(today, new)),
                *(old.times[-1], new.times[-1], growth(old.times, new.times)),
                max(abs(b - a) for a, b in zip(old.times, new.times, strict=True)),
                *([a[f] for f in a if f not in b] for a, b in ((now, was), (was, now))),
                *reasons.get(old.name, (None, None)),
            )
        )
    schema = dict.fromkeys(["train", "origin", "destination"], pl.String())
    counts = dict.fromkeys([*_TIMES, "journey_change", "largest_move"], int)
    flights = dict.fromkeys(["gained", "lost"], pl.List(pl.String))
    table = pl.DataFrame(
        rows, {**schema, **counts, **flights, "reason": str, "other_train": str}, orient="row"
    )
    return table.sort("departure_before", "train")


def _by_train(links: list[Connection]) -> dict[str, list[Connection]]:
    return grouped((link.train, link) for link in links)


def _at_airport(case: Case, train: Train) -> int | None:
    """At its first stop at a transfer station, the case's own before any other."""
    calls = {call.station: call for call in train.calls if call.stop}
    for station in (case.transfer_station, *case.transfer_stations):
        if call := calls.get(station):
            return call.departure if call.arrival is None else call.arrival
    return None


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
        worth = sum(connection_worth(link, parameters) for link in links)
        scores.append((round(worth, 6), -round(sum(link.penalty for link in links), 6)))
    if scores[1] <= scores[0]:
        return None
    return "flights" if gains and scores[1][0] > scores[0][0] else "transfers"


def _pass_on(
    reasons: dict[str, tuple[str, str | None]], blocked: list[tuple[str, str, str]]
) -> None:
    """Step by step from the trains that have a reason, so that each chain leads back to one."""
    while step := {
        train: (rule, other)
        for train, rule, other in reversed(blocked)
        if other in reasons and train not in reasons
    }:
        reasons |= step


def _blocked(
    today: Case, moved: dict[str, Train], parameters: Parameters
) -> Iterator[tuple[str, str, str]]:
    """A train, a rule, and another train whose new times break that rule with its old ones."""
    plan = replace(today, trains=tuple(moved.get(train.name, train) for train in today.trains))
    for tie in ties_of(today, parameters):
        for own, other, sign in ((tie.first, tie.second, 1), (tie.second, tie.first, -1)):
            allowed = tie.allows(sign * (other.minute(plan) - own.minute(today)))
            if not allowed and own.train is not None and other.train is not None:
                yield today.trains[own.train].name, tie.kind, today.trains[other.train].name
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
            yield today.trains[one].name, "room", today.trains[two].name
