"""A first timetable around the times that a planner holds, or what stands in their way."""

import math

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.errors import InputError, Problem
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


def hold_times(instance: Instance, watch: Watch) -> Ints:
    """Narrow the instance's network to the held times, and give a timetable that fits it."""
    check_windows(instance.today, instance.parameters)
    if not (held := held_minutes(instance.today, instance.parameters)):
        return instance.unmoved
    railway = instance.railway
    events = flat([railway.events.first[train] + index for index in held[train]] for train in held)
    moves = flat(own.values() for own in held.values()) - railway.minute[events]
    try:
        while instance.add_track_rules(valid := _make_room(instance, events, moves, watch)):
            pass
    except Stopped as stop:
        raise nothing_found(instance, stop.status) from stop
    instance.network = tight(instance.network.within(railway.node[events], moves, moves))
    return valid


def _make_room(instance: Instance, events: Ints, moves: Ints, watch: Watch) -> Ints:
    orders = Orders(instance.network, watch)
    orders.start_from(instance.unmoved)
    nodes = instance.railway.node[events].tolist()
    for place, (node, move) in enumerate(zip(nodes, moves.tolist(), strict=True)):
        if miss := orders.reach(exactly(node, move), math.inf):
            raise InputError([_in_the_way(instance, events, place, miss)])
    for stop in instance.scores.stops.tolist():
        orders.reach(exactly(stop, 0), math.inf)
    return orders.moves


def _in_the_way(instance: Instance, events: Ints, place: int, miss: Miss) -> Problem:
    """Name the rules that the held times break as things stand, and who cannot yield."""
    today, railway, change = instance.today, instance.railway, instance.change
    owner = railway.events.train[events]
    name = today.trains[owner[place]].name
    found = faults(today, as_held(today, instance.parameters), instance.parameters)
    pairs = change.train_nodes
    involved = {today.trains[t].name for t in pairs.train[np.isin(pairs.node, list(miss.nodes))]}
    own = [fault for fault in found if name in fault.trains]
    refusal, is_all_held = (
        f"Train {name} cannot be held as it is.",
        np.sum(owner == owner[place]) > 1,
    )
    # No other train can mend a rule that a train breaks by itself, such as a link to a fixed time.
    if is_all_held and (alone := [fault.message for fault in own if len(fault.trains) == 1]):
        return Problem(f"{refusal} {alone[0]}", _REMEDY)
    own.sort(key=lambda fault: (not involved.issuperset(fault.trains), len(fault.trains) == 1))
    blamed = np.isin(railway.node[events[:place]], [node for node, _, _ in miss.nogood or ()])
    rivals = sorted({today.trains[train].name for train in owner[:place][blamed]} - {name})
    others = sorted(involved.union(*(fault.trains for fault in own[:1])) - {name, *rivals})
    sentences = [refusal, *(fault.message for fault in own[:1])]
    if rivals:
        sentences.append(f"In the way, and held as well: {some(rivals)}.")
    elif others:
        sentences.append(f"In the way, with no room to give: {some(others)}.")
    return Problem(" ".join(sentences), _REMEDY)
