"""The whole problem as one model, for people to read, add to, and give to any solver.

It is the model of the feeders and the model of all times together, with nothing left out. The
search merges times that move alike, drops rules that cannot bind, and adds the rules on tracks only
when it needs them. Here every time is a variable, and every rule is a constraint from the start.
"""

from collections.abc import Hashable, Sequence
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
from ahsync.model.network import ORIGIN, Network, tight
from ahsync.model.passengers.whole_cost import PassengerCost
from ahsync.model.railway import Railway
from ahsync.model.scores import Scores
from ahsync.model.steps import Requirements, StepModel
from ahsync.model.times import TimeModel
from ahsync.rules.tracks import possible_crowds

_MOST_CROWDS = 100_000


class WholeModel(TimeModel):
    """All variables, constraints and objectives of a complete case.

    The case must have a timetable that keeps its held times, which `hold_times` checks.
    """

    def __init__(self, today: Case, parameters: Parameters) -> None:
        railway = self.railway = Railway(today, parameters, merged=False)
        network = _all_rules(railway)
        change = Change(railway)

        passengers = (
            PassengerCost(railway) if parameters.chosen_priority.is_for_passengers else None
        )
        scores = Scores(railway, network, more=passengers.nodes if passengers else None)
        requirements = Requirements(tuple(scores.required.tolist()), parameters.min_coverage or 0)
        steps = StepModel(railway, scores, tight(network), loose=network).requiring(requirements)
        Limits(steps, change)  # which adds its variables and rows to `steps`
        goals = goals_of(scores, parameters)
        if passengers:
            goals["passengers"] = Objective(passengers.add_to(steps), -1)

        super().__init__(change, network, steps)
        self._stop_made(steps)
        self.objectives = goals | {
            "shift": Objective(self.total(), 1 / len(today.trains)),
            "all_moves": Objective(self.all_moves()),
        }

    def _modelled_nodes(self) -> Ints:
        return np.arange(len(self.network.low))

    def _add_time_variables(self) -> None:
        """time = today's + later - earlier, which gives the absolute values of equation 30."""
        railway, events = self.railway, self.railway.events
        self._time_unmoved[railway.node] = railway.minute
        self._time_variable = np.zeros_like(self._time_unmoved)  # by node

        event_count = len(events.today)
        labels = [(events.train_name(e), events.station_name(e)) for e in range(event_count)]
        self._add_times("departure", railway.node[0:event_count:2], labels[0::2])
        self._add_times("arrival", railway.node[1:event_count:2], labels[1::2])
        self._add_times("stop_follower", railway.node[flat([railway.followers])])
        self._add_times("midnight", np.array([ORIGIN]))
        terms = [*self._time(self.nodes, 1), *self._move(self.nodes, -1)]
        self.add_rows("move", terms, self._time_unmoved, self._time_unmoved)

    def _add_times(self, name: str, nodes: Ints, labels: Sequence[Hashable] = ()) -> None:
        """Add a variable for the time of each node. Its bounds are the windows (10-15).

        With the binaries fixed, only a limit on the shift can leave a time fractional. Without that
        limit the times are real variables, which is much faster to solve.
        """
        low = self._time_unmoved[nodes] + self.network.low[nodes]
        high = self._time_unmoved[nodes] + self.network.high[nodes]
        self._time_variable[nodes] = self.add_variables(
            name, low, high, integer="end moves" in self.change.limits, index=labels
        )

    def _time(self, nodes: Ints, sign: int) -> list[Term]:
        return [(sign, self._time_variable[nodes])]

    def _stop_made(self, steps: StepModel) -> None:
        """extra_stop[train, station] = y[stop, 1], the step from which on the stop is made."""
        trains = self.railway.today.trains
        labels = [(trains[stop.train].name, stop.station) for stop in self.railway.stops.values()]
        zeros = np.zeros(len(labels), dtype=np.int64)
        extra_stop = self.add_variables("extra_stop", zeros, zeros + 1, index=labels)
        self.add_rows("stop_made", [(1, extra_stop), (-1, steps.stops_made)], 0, 0)


def _all_rules(railway: Railway) -> Network:
    """The railway's network with the held times, and with every rule on tracks that could bind."""
    network = railway.with_held_times(railway.network)
    if not railway.parameters.respect_tracks:
        return network
    earliest, latest = railway.minutes(network.low), railway.minutes(network.high)
    crowds = list(islice(possible_crowds(railway.events, earliest, latest), _MOST_CROWDS + 1))
    if len(crowds) > _MOST_CROWDS:
        message = (
            f"One model would need over {_MOST_CROWDS:,} constraints for the stations' tracks."
        )
        remedy = "Narrow the window, or solve with no model and no solver of your own."
        raise refusal(message, remedy)
    return railway.with_tracks(network, crowds)
