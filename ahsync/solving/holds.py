"""A first timetable around the times that a planner holds, or what stands in their way.

Every search begins from a valid timetable, and that is usually today's. Once the planner holds a
train at other times, today's will not do. So `Orders` is given each held time as a target, with no
budget. It either makes room for all of them, or proves that one cannot be kept.
"""

import math
from typing import NamedTuple

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.naming import train_labels
from ahsync.linear.watch import Stopped, Watch
from ahsync.model.network import exactly, tight
from ahsync.rules.check import faults
from ahsync.rules.held import as_held, check_windows, held_minutes
from ahsync.solving.infeasibility import nothing_found
from ahsync.solving.instance import Instance
from ahsync.solving.orders import Miss, Orders
from ahsync.tables.findings import some

_REMEDY = (
    "Hold it nearer to today's times, hold fewer trains, or loosen that rule: by its parameter, or "
    "in links.csv if it is a given link."
)


class _Holds(NamedTuple):
    """The held times. Every field is by held event."""

    train: Ints
    node: Ints
    move: Ints


def hold_times(instance: Instance, watch: Watch) -> Ints:
    """Narrow the instance's network to the held times, and return a valid timetable in it."""
    check_windows(instance.today, instance.parameters)
    holds = _holds_of(instance)
    if not len(holds.node):
        return instance.unmoved
    try:
        moves = _make_room(instance, holds, watch)
        while instance.add_track_rules(moves):
            moves = _make_room(instance, holds, watch)
    except Stopped as stop:
        raise nothing_found(instance, stop.status) from stop
    instance.network = tight(instance.network.within(holds.node, holds.move, holds.move))
    return moves


def _holds_of(instance: Instance) -> _Holds:
    railway, held = instance.railway, held_minutes(instance.today, instance.parameters)
    events = flat([railway.events.first[train] + index for index in held[train]] for train in held)
    minutes = flat(of_train.values() for of_train in held.values())
    moves = minutes - railway.minute[events]
    return _Holds(railway.events.train[events], railway.node[events], moves)


def _make_room(instance: Instance, holds: _Holds, watch: Watch) -> Ints:
    """A timetable that keeps the network's rules and all held times."""
    orders = Orders(instance.network, watch)
    orders.start_from(instance.unmoved)
    for place, (node, move) in enumerate(
        zip(holds.node.tolist(), holds.move.tolist(), strict=True)
    ):
        if miss := orders.reach(exactly(node, move), max_conflicts=math.inf):
            raise InputError([_explained(instance, holds, place, miss)])
    # Making room may have added extra stops. Take back each one that the held times can do without.
    for stop in instance.scores.stops.tolist():
        orders.reach(exactly(stop, 0), max_conflicts=math.inf)
    return orders.moves


def _explained(instance: Instance, holds: _Holds, place: int, miss: Miss) -> Problem:
    """Say why the held time at this place cannot be kept along with those before it.

    The message names a rule that the train breaks if only the held trains move, and the trains that
    cannot make way for it.
    """
    today, parameters = instance.today, instance.parameters
    name, labels = today.trains[holds.train[place]].name, train_labels(today)
    opening = f"Train {labels[name]} cannot be held as it is."
    all_faults = faults(today, as_held(today, parameters), parameters)
    its_faults = [fault for fault in all_faults if name in fault.trains]

    # No other train can mend a rule that a train breaks by itself, such as a link to a fixed time.
    is_held_whole = np.count_nonzero(holds.train == holds.train[place]) > 1
    by_itself = [fault for fault in its_faults if len(fault.trains) == 1]
    if is_held_whole and by_itself:
        return Problem(f"{opening} {by_itself[0].message}", _REMEDY)

    pairs = instance.change.train_nodes
    in_proof = _names(instance, pairs.train[np.isin(pairs.node, list(miss.nodes))])
    sentences, in_the_way = [opening], set(in_proof)
    if its_faults:
        # The most telling fault is between several trains that the proof went through.
        fault = min(its_faults, key=lambda f: (not in_proof >= set(f.trains), len(f.trains) == 1))
        sentences.append(fault.message)
        in_the_way.update(fault.trains)
    is_in_nogood = np.isin(holds.node[:place], [bound.node for bound in miss.nogood or ()])
    if held_too := _names(instance, holds.train[:place][is_in_nogood]) - {name}:
        sentences.append(
            f"In the way, and held as well: {some(sorted(labels[n] for n in held_too))}."
        )
    elif others := in_the_way - {name}:
        sentences.append(
            f"In the way, with no room to give: {some(sorted(labels[n] for n in others))}."
        )
    return Problem(" ".join(sentences), _REMEDY)


def _names(instance: Instance, trains: Ints) -> set[str]:
    return {instance.today.trains[train].name for train in trains}
