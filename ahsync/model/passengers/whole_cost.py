"""Passengers' time in the whole model, which is one MIP that also chooses the extra stops.

Without extra stops it has the terms of the minimum cut. With them, nobody knows beforehand which
two rides will be neighbours, so each traveller's choice among the rides is stated with big-M rows.
"""

import math
from typing import NamedTuple

import numpy as np

from ahsync.demand.demand import Demand
from ahsync.demand.travellers import Rides, Travellers
from ahsync.domain.arrays import Floats, Ints, Mask, flat
from ahsync.linear.graphs import distinct, firsts, spans
from ahsync.linear.model import Entry
from ahsync.model.memory import check_memory
from ahsync.model.network import ORIGIN
from ahsync.model.passengers.pair_costs import PairCosts, PairTerms
from ahsync.model.passengers.terms import (
    EventMoves,
    UnevenGaps,
    Waits,
    kept_order,
    timed_riders_cost,
)
from ahsync.model.passengers.whole_trains import lags_of, stopping_events
from ahsync.model.railway import Railway
from ahsync.model.steps import StepModel, step_costs

_BYTES_FOR_A_COEFFICIENT = 300  # in Pyomo, as measured


class _Offers(NamedTuple):
    """Each ride, once for every deadline that it might serve. Each array is indexed by offer.

    The offers to one origin and deadline stand together, in the order in which the rides leave.
    """

    rides: Rides
    place: Ints  # of the deadline, among the travellers'
    is_first: Mask  # in its list
    wait: Ints  # if the ride does not move
    least_move: Ints  # of its departure, on the travellers' clock
    most_move: Ints


class _Condition(NamedTuple):
    """Things that may hold. Each is 1 if it does and else 0: `constant` + `factor` * y[`step`]."""

    constant: int
    factor: int
    step: Ints


class PassengerCost:
    """States passengers' time in a model that has steps for all of the `nodes`."""

    def __init__(self, railway: Railway) -> None:
        self._railway, self._demand = railway, Demand.of(railway.events, railway.parameters)
        self._rank, self._step_node = kept_order(railway.events), _shared_step_nodes(railway)
        self.nodes = distinct(np.append(self._step_node, ORIGIN))

    def add_to(self, steps: StepModel) -> Floats:
        """Returns the cost of every variable: the minutes lost against today, and the prices."""
        demand, node = self._demand, self._step_node
        moving = EventMoves(node, lag=np.zeros_like(node), known=np.ones(len(node), dtype=bool))
        kinds: list[PairTerms] = [UnevenGaps(demand.riders, moving, self._rank)]
        if not self._railway.stops:
            for group in demand.travellers:
                kinds.append(Waits(group, group.todays_rides, moving, self._rank, steps.network))
        timed_riders = timed_riders_cost(demand.riders, moving, steps.scores, steps.network)
        parts = [
            PairCosts(steps, kinds, widths=None).cost,
            step_costs(steps.scores, timed_riders),
            self._changed_train(steps),
        ]
        if self._railway.stops:
            for number, group in enumerate(demand.travellers):
                parts.append(self._savings(steps, group, f"saved_{number}"))
            parts.append(self._longer_rides(steps))
        cost = sum(map(steps.padded, parts), np.zeros(steps.size))
        # Rides are counted by what they save against no train at all, and today's save so much.
        cost[steps.always] += demand.minutes_saved_by_trains
        return cost

    def _changed_train(self, steps: StepModel) -> Floats:
        """A train that leaves later or earlier, or makes an extra stop, is changed at a price.

        changed[train] >= y[train, 1] + 1 - y[train, 0], and >= y[stop, 1] for each of its stops.
        """
        railway = self._railway
        start = self._step_node[railway.events.first]
        zeros, names = np.zeros_like(start), [train.name for train in railway.today.trains]
        changed = steps.add_variables("changed", zeros, zeros + 1, integer=False, index=names)
        is_later, is_no_earlier = (steps.scores.slot(start, zeros + move) for move in (1, 0))
        steps.add_rows("changed_train", [(1, changed), (-1, is_later), (1, is_no_earlier)], least=1)
        stopping = flat([[stop.train for stop in railway.stops.values()]])
        steps.add_rows("changed_train", [(1, changed[stopping]), (-1, steps.stops_made)], least=0)
        cost = np.zeros(steps.size)
        cost[changed] = railway.parameters.move_price
        return cost

    def _longer_rides(self, steps: StepModel) -> Floats:
        """Each extra stop costs the time that it adds for those on board."""
        railway, riders = self._railway, self._demand.riders
        lags = (lags_of(railway, {stop.train: (stop.station,)}) for stop in railway.stops.values())
        lost = [riders.lost_on_board(lag).sum() for lag in lags]
        return np.bincount(steps.stops_made, lost).astype(float)

    def _savings(self, steps: StepModel, travellers: Travellers, name: str) -> Floats:
        """The cost of some travellers, who take the usable ride that leaves last.

        Go through the offers r to one origin and deadline in the order in which they leave, and let
        saved[r] be what the best usable one so far saves a traveller against having no train. The
        objective rewards the last of each list, so the upper bounds of two families are enough.

        If a ride is not usable, `_best_ride` lets saved[r] only carry the earlier value on.
        `_ride_saves` never hinders that, since a ride that leaves later saves at least as much. If
        the ride is usable, saved[r] rises to its own saving.
        """
        offers = self._offers(steps, travellers)
        big_m = math.ceil(travellers.loss.benefit(offers.wait - offers.most_move).max(initial=0))
        zeros = np.zeros_like(offers.wait)
        saved = steps.add_variables(name, zeros, zeros + big_m, integer=False)
        self._best_ride(steps, travellers, offers, saved, big_m)
        self._ride_saves(steps, travellers, offers, saved)

        is_last = np.roll(offers.is_first, -1)
        people = travellers.origins.share[offers.rides.origin] * travellers.people[offers.place]
        cost = np.zeros(steps.size)
        cost[saved[is_last]] = -people[is_last]
        return cost

    def _best_ride(
        self, steps: StepModel, travellers: Travellers, offers: _Offers, saved: Ints, big_m: int
    ) -> None:
        """Only a ride that stops at both of its ends, and is in time, can add to the saving.

        saved[r] <= saved[r - 1] + M * condition, for each of those three conditions. Before the
        first offer of a list, nothing is saved.
        """
        sign, (_, leaves, arrives) = travellers.sign, offers.rides
        too_late = sign * self._railway.events.today[arrives] - travellers.deadlines[offers.place]
        is_made = self._stop_steps(steps)
        conditions = [
            _Condition(0, 1, is_made[leaves]),
            _Condition(0, 1, is_made[arrives]),
            _moves_by_at_least(steps, self._step_node[arrives], -sign, too_late),
        ]
        rows, later_rows = np.arange(len(saved)), np.flatnonzero(~offers.is_first)
        for constant, factor, step in conditions:
            terms: list[Entry] = [
                (rows, 1.0, saved),
                (later_rows, -1.0, saved[later_rows - 1]),
                (rows, -big_m * factor, step),
            ]
            steps.add_sums("best_ride", len(rows), terms, most=big_m * constant)

    def _ride_saves(
        self, steps: StepModel, travellers: Travellers, offers: _Offers, saved: Ints
    ) -> None:
        """A ride saves no more than its wait allows, and that falls as the ride leaves later.

        saved[r] <= benefit(wait - k0) + the sum over k > k0 of worth[k] * (r moves by at least k).
        k0 is the least move that matters, and worth[k] is what the minute from k - 1 to k adds.
        """
        benefit, wait, count = travellers.loss.benefit, offers.wait, len(saved)
        known_move = np.maximum(offers.least_move, wait - travellers.loss.longest)
        further = offers.most_move - known_move
        remedy = "Narrow the window, allow no extra stops, or solve with no solver of your own."
        check_memory(_BYTES_FOR_A_COEFFICIENT * int(further.sum()), remedy)

        offer, move = spans(known_move + 1, further)
        worth = benefit(wait[offer] - move) - benefit(wait[offer] - move + 1)
        node = self._step_node[offers.rides.leaves]
        constant, factor, step = _moves_by_at_least(steps, node[offer], travellers.sign, move)
        most = benefit(wait - known_move) + constant * np.bincount(offer, worth, count)
        terms: list[Entry] = [(np.arange(count), 1, saved), (offer, -factor * worth, step)]
        steps.add_sums("ride_saves", count, terms, most=most)

    def _offers(self, steps: StepModel, travellers: Travellers) -> _Offers:
        """A ride may serve the deadlines from its earliest arrival up to the longest wait."""
        railway, sign, origins = self._railway, travellers.sign, travellers.origins
        rides = travellers.rides(railway.events, stopping_events(railway, railway.possible_stops))
        rides = rides.only(origins.share[rides.origin] > 0)
        rides = rides.only(np.argsort(sign * self._rank[rides.leaves]))
        today = sign * railway.events.today
        least_move, most_move = self._move_ranges(steps, sign)
        earliest, latest = today + least_move, today + most_move
        too_long = latest[rides.leaves] + origins.fastest[rides.origin] + travellers.loss.longest
        start, end = np.searchsorted(travellers.deadlines, [earliest[rides.arrives], too_long])

        ride, place = spans(start, (end - start).clip(0))
        order = np.lexsort((ride, place, rides.origin[ride]))
        rides, place = rides.only(ride[order]), place[order]
        return _Offers(
            rides,
            place,
            is_first=firsts(rides.origin * len(travellers.deadlines) + place),
            wait=travellers.deadlines[place] - today[rides.leaves] - origins.fastest[rides.origin],
            least_move=least_move[rides.leaves],
            most_move=most_move[rides.leaves],
        )

    def _move_ranges(self, steps: StepModel, sign: int) -> tuple[Ints, Ints]:
        """For each event, its least and its greatest move on the travellers' clock."""
        node = self._railway.node[: len(self._step_node)]
        low, high = steps.network.low[node], steps.network.high[node]
        return (low, high) if sign > 0 else (-high, -low)

    def _stop_steps(self, steps: StepModel) -> Ints:
        """For each event, the step that is 1 if the train stops there. Today's stops always do."""
        railway = self._railway
        made = np.full(len(railway.events.today), steps.always)
        for step, stop in zip(steps.stops_made, railway.stops.values(), strict=True):
            is_added = stopping_events(railway, {stop.train: (stop.station,)})
            made[is_added & ~railway.events.is_stop] = step
        return made


def _shared_step_nodes(railway: Railway) -> Ints:
    """For each event, the node whose step variables describe its move.

    The whole model has a node for every event. But events that always move together, such as all
    times of a whole train, need only one set of steps, so they share that of the first of them.
    """
    merged_node = Railway(railway.today, railway.parameters).node[: len(railway.events.today)]
    _, first_event, group = np.unique(merged_node, return_index=True, return_inverse=True)
    return railway.node[first_event[group]]


def _moves_by_at_least(steps: StepModel, nodes: Ints, sign: int, minutes: Ints) -> _Condition:
    """Whether each node moves by at least so many minutes: later, or earlier for a sign of -1."""
    return _Condition(int(sign < 0), sign, steps.step(nodes, sign, minutes))
