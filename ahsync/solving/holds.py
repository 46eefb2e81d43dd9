"""A first timetable around the times that a planner holds, or what stands in their way."""

import math

import numpy as np

from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError, Problem
from ahsync.model.steps import between
from ahsync.model.watch import Stopped, Watch
from ahsync.rules.check import faults
from ahsync.rules.events import Event, Ints, flat
from ahsync.rules.held import held_minutes
from ahsync.rules.runs import retimed
from ahsync.solving.demands import not_met_in_time
from ahsync.solving.instance import Instance, tight
from ahsync.solving.orders import Miss, Orders

_NAMED = 6


def hold_times(instance: Instance, watch: Watch) -> Ints:
    """Narrow the instance's network to the held times, and give a timetable that fits it."""
    held = held_minutes(instance.today, instance.parameters)
    if problems := [p for train in held for p in _outside_window(instance, train, held[train])[:1]]:
        raise InputError(problems)
    if not held:
        return instance.unmoved
    railway = instance.railway
    events = flat([railway.events.first[train] + index for index in held[train]] for train in held)
    nodes, moves = (
        railway.node[events],
        flat(own.values() for own in held.values()) - railway.minute[events],
    )
    try:
        while instance.learns_tracks(valid := _make_room(instance, events, moves, watch)):
            pass
    except Stopped as stop:
        raise not_met_in_time(instance) from stop
    instance.network = tight(instance.network.within(nodes, moves, moves))
    return valid


def _make_room(instance: Instance, events: Ints, moves: Ints, watch: Watch) -> Ints:
    orders = Orders(instance.network, watch)
    orders.start_from(instance.unmoved)
    for place, (node, move) in enumerate(
        zip(instance.railway.node[events].tolist(), moves.tolist(), strict=True)
    ):
        if miss := orders.reach(between(node, move, move), math.inf):
            raise InputError([_in_the_way(instance, events, moves, place, miss)])
    for stop in instance.scores.stops.tolist():
        orders.reach(between(stop, 0, 0), math.inf)
    return orders.moves


def _outside_window(instance: Instance, train: int, minutes: dict[int, int]) -> list[Problem]:
    today, run = instance.today, instance.railway.runs[train]
    return [
        Problem(
            f"Train {today.trains[train].name} cannot be held for {clock(minute)} at "
            f"{Event(train, index).station(today)}: its window and bounds allow "
            f"{clock(run.earliest[index])} to {clock(run.latest[index])}.",
            "Hold it within those times, or widen the window.",
        )
        for index, minute in minutes.items()
        if not run.earliest[index] <= minute <= run.latest[index]
    ]


def _in_the_way(instance: Instance, events: Ints, moves: Ints, place: int, miss: Miss) -> Problem:
    """Name the rules that the held times break as things stand, and who cannot yield."""
    today, railway, change = instance.today, instance.railway, instance.change
    owner = railway.events.train[events]
    name = today.trains[owner[place]].name
    # An event that is held alone takes its whole train along.
    by_train = np.zeros(len(today.trains), dtype=np.int64)
    by_train[owner] = moves
    minutes = railway.events.today + by_train[railway.events.train]
    minutes[events] = railway.events.today[events] + moves
    found = faults(today, retimed(today, railway.events.timetable(minutes)), instance.parameters)
    involved = {today.trains[t].name for t in change.train[np.isin(change.node, list(miss.nodes))]}
    own = [fault for fault in found if name in fault.trains]
    own.sort(key=lambda fault: (not involved.issuperset(fault.trains), len(fault.trains) == 1))
    others = sorted((involved | {train for fault in own[:1] for train in fault.trains}) - {name})
    message = f"Train {name} cannot be held as it is."
    if own:
        message += f" {own[0].message}"
    if others:
        more = f" and {len(others) - _NAMED} more" * (len(others) > _NAMED)
        message += f" In the way, with no room to give: {', '.join(others[:_NAMED])}{more}."
    return Problem(
        message, "Hold it nearer to today's times, hold fewer trains, or loosen that rule."
    )
