"""The most that extra stops can be worth to passengers, which rules most out with no solve."""

import numpy as np

from ahsync.demand.demand import Demand
from ahsync.demand.travellers import Rides, Travellers
from ahsync.domain.arrays import Floats, Ints
from ahsync.linear.graphs import spans
from ahsync.model.network import Network
from ahsync.model.passengers.whole_trains import lags_of, stopping_events
from ahsync.model.patterns import Pattern
from ahsync.model.railway import Railway


class StopGains:
    """Compares one train with the `fixed_rides`, those of the trains that can get no extra stop.

    Each fixed ride is taken at its worst, leaving at its earliest and arriving at its latest, so
    the train's gain is never understated. One more train never adds to another's gain, so the sum
    of several trains' gains is a bound on what they gain together.
    """

    def __init__(self, railway: Railway, network: Network, demand: Demand) -> None:
        self._railway, self._demand = railway, demand
        self._earliest, self._latest = railway.minutes(network.low), railway.minutes(network.high)
        may_stop = np.isin(railway.events.train, list(railway.possible_stops))  # by event
        self.fixed_rides: list[Rides] = []
        self._worst_losses: list[Floats] = []  # for each group, by station and deadline
        for group in demand.travellers:
            rides = group.todays_rides.only(~may_stop[group.todays_rides.leaves])
            leaving, arriving = self._earliest, self._latest
            if group.arriving:  # their clock runs backwards
                leaving, arriving = arriving, leaving
            self.fixed_rides.append(rides)
            self._worst_losses.append(
                group.loss.minutes(group.choices(rides, leaving, arriving).wait)
            )

    def most(self, train: int, stops: Pattern) -> float:
        """What a train with these stops gains travellers at its best move, less longer rides."""
        events, lags = self._railway.events, lags_of(self._railway, {train: stops})
        minutes, is_its_own = events.today + lags, events.train == train
        lowest = (self._earliest - minutes)[is_its_own].max()
        highest = (self._latest - minutes)[is_its_own].min()
        if lowest > highest:
            return -np.inf
        moves = np.arange(lowest, highest + 1)
        is_stop = stopping_events(self._railway, {train: stops}) & is_its_own
        gains = np.zeros(len(moves))
        for group, losses in zip(self._demand.travellers, self._worst_losses, strict=True):
            rides = group.rides(events, is_stop)
            if len(rides.origin):
                gains += _gains_by_move(group, rides, minutes, moves, losses)
        lost_on_board = self._demand.riders.lost_on_board(lags).sum() if stops else 0
        return float(gains.max() - lost_on_board)


def _gains_by_move(
    travellers: Travellers, rides: Rides, minutes: Ints, moves: Ints, losses: Floats
) -> Floats:
    """For each move of one train, what its rides save those who otherwise have these losses."""
    sign, origins, farthest = travellers.sign, travellers.origins, abs(moves).max()
    arrives = sign * minutes[rides.arrives]
    ideal = sign * minutes[rides.leaves] + origins.fastest[rides.origin]
    # Pair each ride with the deadlines that it could serve at any of the moves.
    start, end = np.searchsorted(
        travellers.deadlines, [arrives - farthest, ideal + travellers.loss.longest + farthest]
    )
    ride, place = spans(start, (end - start).clip(0))
    origin = rides.origin[ride]
    # A train that moves one way meets deadlines as if those had moved the other. A row is a move.
    deadline = travellers.deadlines[place] - sign * moves[:, None]
    saved = (losses[origin, place] - travellers.loss.minutes(deadline - ideal[ride])).clip(0)
    is_in_time = arrives[ride] <= deadline
    gains: Floats = (saved * is_in_time) @ (origins.share[origin] * travellers.people[place])
    return gains
