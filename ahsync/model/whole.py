"""The whole problem as one model, for people to read, add to, and give to any solver."""

from itertools import islice

import numpy as np

from ahsync.domain.arrays import Ints, flat
from ahsync.domain.case import Case
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import Parameters
from ahsync.linear.model import Objective, Term
from ahsync.model.change import Change
from ahsync.model.goals import goals_of
from ahsync.model.limits import Limits
from ahsync.model.network import ORIGIN, Network
from ahsync.model.passenger_cost import PassengerCost
from ahsync.model.railway import Railway
from ahsync.model.scores import Scores
from ahsync.model.steps import Requirements, StepModel
from ahsync.model.times import TimeModel
from ahsync.rules.tracks import possible_crowds

_MOST_CROWDS = 100_000


class WholeModel(TimeModel):
    """The model of the feeders and the model of all times together, with nothing left out.

    The search merges times that move alike, drops rules that cannot bind, and adds those on tracks
    when it needs them. Here every time is a variable, and every rule a constraint from the start.
    """

    def __init__(self, today: Case, parameters: Parameters) -> None:
        railway = self.railway = Railway(today, parameters, merged=False)
        network, change = _all_rules(railway), Change(railway)
        narrow = network.tightened()
        assert narrow is not None  # the held times have been checked
        passengers = PassengerCost(railway) if parameters.priority == "passengers" else None
        scores = Scores(railway, network, more=passengers.nodes if passengers else None)
        demands = Requirements(tuple(scores.required.tolist()), parameters.min_coverage or 0)
        steps = StepModel(railway, scores, narrow, loose=network).requiring(demands)
        Limits(steps, change)
        goals = goals_of(scores, parameters)
        if passengers:
            goals["passengers"] = Objective(passengers.add_to(steps), -1)
        super().__init__(change, network, steps)
        self._extra_stop(steps)
        self.objectives = goals | {
            "shift": Objective(self.shift(), 1 / len(today.trains)),
            "all_moves": Objective(self.all_moves()),
        }

    def _nodes(self) -> Ints:
        return np.arange(len(self.network.low))

    def _add_times(self) -> None:
        """time = today's + later - earlier, which gives the absolute values of equation 30.

        The bounds of the times are the windows (10-15). With the binaries fixed, only a limit on
        the shift can leave a fraction. So times are otherwise real, which is much faster to solve.
        """
        integer = "shift" in self.change.limits
        railway, events = self.railway, self.railway.events
        self._zero[railway.node] = railway.minute
        self._columns, real = np.zeros_like(self._zero), np.arange(len(events.today))
        names = [(events.train_name(event), events.station_name(event)) for event in real.tolist()]
        for name, nodes, index in (
            ("departure", railway.node[real[::2]], names[::2]),
            ("arrival", railway.node[real[1::2]], names[1::2]),
            ("stop_follower", railway.node[flat([railway.followers])], []),
            ("midnight", np.array([ORIGIN]), []),
        ):
            low, high = ((self._zero + own)[nodes] for own in (self.network.low, self.network.high))
            self._columns[nodes] = self.add_variables(name, low, high, integer=integer, index=index)
        terms = [*self._time(self.nodes, 1), *self._move(self.nodes, -1)]
        self.add_rows("move", terms, self._zero, self._zero)

    def _time(self, nodes: Ints, sign: int) -> list[Term]:
        return [(sign, self._columns[nodes])]

    def _extra_stop(self, steps: StepModel) -> None:
        """extra_stop[train, station] = y[stop, 1], the step from which on the stop is made."""
        stops, trains = steps.scores.stops, self.railway.today.trains
        index = [(trains[stop.train].name, stop.station) for stop in self.railway.stops.values()]
        made = self.add_variables("extra_stop", 0 * stops, 0 * stops + 1, index=index)
        self.add_rows("stop_made", [(1, made), (-1, steps.stops_made)], 0, 0)


def _all_rules(railway: Railway) -> Network:
    network = railway.with_held_times(railway.network)
    if not railway.parameters.respect_tracks:
        return network
    ranges = railway.minutes(network.low), railway.minutes(network.high)
    crowds = list(islice(possible_crowds(railway.events, *ranges), _MOST_CROWDS + 1))
    if len(crowds) > _MOST_CROWDS:
        message = (
            f"One model would need over {_MOST_CROWDS:,} constraints for the stations' tracks."
        )
        remedy = "Narrow the window, or solve with no model and no solver of your own."
        raise refusal(message, remedy)
    return railway.with_tracks(network, crowds)
