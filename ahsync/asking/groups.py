"""A plan's changed trains, split into groups that each stand alone.

Two trains are in one group if one is in the other's way, if one takes over a flight from the other,
or if they are neighbours for some passengers. No rule and no cost links two groups, so each can be
asked for without the others.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ahsync.analysis.connections import interchanges
from ahsync.analysis.reasons import blocked_trains
from ahsync.asking.change import Change
from ahsync.demand.demand import Demand
from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case, Train
from ahsync.domain.grouping import grouped
from ahsync.domain.parameters import Parameters
from ahsync.linear.graphs import components
from ahsync.rules.events import Events
from ahsync.rules.stops import added_stops


def changes_in(plan: Case, demand: Demand, parameters: Parameters) -> list[Change]:
    """The changes that make up a plan or a package: its groups, and then each extra train."""
    today = demand.today.case
    kept, extra = plan.trains[: len(today.trains)], plan.trains[len(today.trains) :]
    is_changed = np.array([old != new for old, new in zip(today.trains, kept, strict=True)])
    changes = []
    if is_changed.any():
        retimed = Events(replace(plan, trains=kept))
        pairs = [
            *_in_each_others_way(today, kept, parameters),
            *_handing_over_flights(today, kept, parameters),
        ]
        links = np.hstack([flat(pairs).reshape(-1, 2).T, *_neighbours(demand, retimed)])
        group = components(len(kept), *links[:, is_changed[links].all(axis=0)])
        members = grouped((group[place], int(place)) for place in np.flatnonzero(is_changed))
        for places in members.values():
            has_stop = any(added_stops(today.trains[place], kept[place]) for place in places)
            changes.append(Change("stop" if has_stop else "moves", tuple(kept[p] for p in places)))
    return changes + [Change("train", (train,)) for train in extra]


def _in_each_others_way(
    today: Case, trains: tuple[Train, ...], parameters: Parameters
) -> Iterator[tuple[int, int]]:
    place = {train.name: number for number, train in enumerate(trains)}
    for cause in blocked_trains(today, replace(today, trains=trains), parameters):
        yield place[cause.train], place[cause.other_train]


def _handing_over_flights(
    today: Case, trains: tuple[Train, ...], parameters: Parameters
) -> Iterator[tuple[int, int]]:
    """Each train that loses a flight, with each that gains it, if no train keeps that flight."""
    for interchange in interchanges(today, parameters) if parameters.keep_covered else ():
        before, after = (
            grouped(
                (flight, place)
                for place, train in enumerate(side)
                if (minute := interchange.minute_of(train)) is not None
                for flight in interchange.reached(minute)
            )
            for side in (today.trains, trains)
        )
        for flight, had in before.items():
            if set(had).isdisjoint(after[flight]):
                yield from product(had, after[flight])


def _neighbours(demand: Demand, plan: Events) -> Iterator[Ints]:
    """Trains that follow each other at a platform, or on the way to the airport, as two rows."""
    platforms = demand.riders.platforms
    queues = [(platforms.platform, demand.today.train[platforms.departure])]
    for group in demand.travellers:
        rides = group.rides(plan)
        rides = rides.only(np.lexsort((plan.today[rides.arrives], rides.origin)))
        queues.append((rides.origin, plan.train[rides.arrives]))
    for queue, train in queues:
        yield np.stack([train[:-1], train[1:]])[:, queue[:-1] == queue[1:]]
