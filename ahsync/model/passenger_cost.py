"""Passengers' time in the whole model, where extra stops are still to be chosen."""

import numpy as np

from ahsync.analysis.riders import ride_growth
from ahsync.domain.arrays import Floats, Ints, flat
from ahsync.linear.graphs import distinct, firsts, spans
from ahsync.model.network import ORIGIN
from ahsync.model.pair_costs import PairCosts, add_pair_costs
from ahsync.model.passengers import Group, Passengers, UnevenGaps, Waits
from ahsync.model.railway import Railway
from ahsync.model.steps import StepModel
from ahsync.model.whole_trains import lags_of
from ahsync.rules.events import stay
from ahsync.rules.stops import with_stops


class PassengerCost:
    """Times that always move alike share the steps of one of them, their anchor among `nodes`."""

    def __init__(self, railway: Railway) -> None:
        self._railway, events = railway, railway.events
        self._passengers = Passengers(events, railway.parameters)
        alike = Railway(railway.today, railway.parameters).node[: len(events.today)]
        _, first, lot = np.unique(alike, return_index=True, return_inverse=True)
        self._anchor = railway.node[first[lot]]
        self.nodes = distinct(np.append(self._anchor, ORIGIN))

    def add_to(self, steps: StepModel) -> Floats:
        """Returns the cost of every variable: the minutes lost against today, and the prices."""
        railway, passengers, anchor = self._railway, self._passengers, self._anchor
        kinds: list[PairCosts] = [UnevenGaps(passengers, anchor, 0 * anchor, anchor > ORIGIN)]
        if not railway.stops:
            kinds += (
                Waits(group, group.today, passengers.rank, anchor, railway.events.today)
                for group in passengers.groups
            )
        costs = [add_pair_costs(steps, kinds, -passengers.before), self._changed_train(steps)]
        if railway.stops:
            costs += (self._best_ride(steps, *own) for own in enumerate(passengers.groups))
            costs.append(self._longer_rides(steps))
        return sum(map(steps.padded, costs), np.zeros(steps.size))

    def _changed_train(self, steps: StepModel) -> Floats:
        """changed[train] >= y[train, 1] + 1 - y[train, 0], and >= y[stop, 1] for each stop."""
        railway, slot = self._railway, steps.scores.slot
        start = self._anchor[railway.events.first]
        stays, names = 0 * start, [train.name for train in railway.today.trains]
        changed = steps.add_variables("changed", stays, stays + 1, integer=False, index=names)
        terms = [(1, changed), (-1, slot(start, stays + 1)), (1, slot(start, stays))]
        steps.add_rows("changed_train", terms, least=1)
        owners = flat([[stop.train for stop in railway.stops.values()]])
        terms = [(1, changed[owners]), (-1, steps.stops_made)]
        steps.add_rows("changed_train", terms, least=0)
        return np.bincount(changed) * railway.parameters.move_price

    def _longer_rides(self, steps: StepModel) -> Floats:
        railway = self._railway
        growth = [
            ride_growth(railway.today.trains[train], lags_of(railway, train, (station,)).tolist())
            for train, station, *_ in railway.stops.values()
        ]
        return np.bincount(steps.stops_made, growth) * railway.parameters.riders_per_train

    def _best_ride(self, steps: StepModel, number: int, group: Group) -> Floats:
        """saved[r] <= saved[r - 1] + M * (ride r is made and in time).

        The rides r of one origin and deadline are in the order in which they leave. `saved[r]` is
        what the best ride up to r saves against the road, and r itself saves the most of those.
        This stands for `Waits`, since nobody knows yet which two trains will be neighbours.
        """
        railway, sign, today = self._railway, group.sign, self._railway.events.today
        trains, parameters = railway.today.trains, railway.parameters
        stopping = railway.possible_stops.items()
        trips = group.trips_with({t: with_stops(trains[t], s, parameters) for t, s in stopping})
        trips = trips.only(np.argsort(sign * self._passengers.rank[trips.leaves]))
        ranges = railway.minutes(steps.network.low), railway.minutes(steps.network.high)
        soonest, latest = np.sort(sign * np.stack(ranges), axis=0)
        deadlines = group.travellers.deadlines
        patience = group.fastest[trips.origin] + group.longest_wait
        start, end = np.searchsorted(
            deadlines, [soonest[trips.arrives], latest[trips.leaves] + patience]
        )
        trip, place = spans(start, (end - start).clip(0))
        order = np.lexsort((trip, place, trips.origin[trip]))
        trip, place = trip[order], place[order]
        origin, leaves, arrives = trips.only(trip)
        road = deadlines[place] - patience[trip]  # a ride that leaves by then saves nothing
        most, rows = latest[leaves] - road, np.arange(len(trip))
        is_first = firsts(origin * len(deadlines) + place)
        big_m = np.full_like(most, most.max(initial=0))
        saved = steps.add_variables(f"saved_{number}", 0 * most, big_m, integer=False)

        made = self._made(steps)
        in_time = steps.step(self._anchor[arrives], -sign, sign * today[arrives] - deadlines[place])
        for way, step in ((1, made[leaves]), (1, made[arrives]), (-sign, in_time)):
            entries = [(rows, 1, saved), (rows[~is_first], -1, saved[~is_first] - 1)]
            entries.append((rows, -way * big_m, step))
            steps.add_sums("best_ride", len(rows), entries, most=(way < 0) * big_m)
        sure = (soonest[leaves] - road).clip(0)
        row, move = spans(road + sure + 1 - sign * today[leaves], most - sure)
        later = steps.step(self._anchor[leaves][row], sign, move)
        entries = [(rows, 1, saved), (row, -sign, later)]
        steps.add_sums("ride_saves", len(rows), entries, most=sure if sign > 0 else most)

        people = group.shares[origin] * group.travellers.counts[place]
        cost = np.bincount(saved, -people * np.roll(is_first, -1), steps.size).astype(float)
        everybody = group.shares.sum() * group.travellers.counts.sum()
        cost[steps.always] += everybody * group.longest_wait
        return cost

    def _made(self, steps: StepModel) -> Ints:
        """For each event, the step that is 1 if the train stops there."""
        railway = self._railway
        made = np.full(len(railway.events.today), steps.always)
        for step, (train, station, *_) in zip(
            steps.stops_made, railway.stops.values(), strict=True
        ):
            own = np.array(stay(railway.today.trains[train], station))
            made[railway.events.first[train] + own] = step
        return made
