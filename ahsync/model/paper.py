"""The formulation of Ke et al. (2020), written out in Pyomo with none of our reformulation.

It has a binary for every pair of trains on a segment and for every feeder with every flight, and
one big M for all rows. It is what `formulation = "paper"` solves. The tests check it and our own
formulation against brute force and against each other. It suits small cases only.

It is not quite as printed, since it must solve the same problem as our own formulation:

- The slopes of the penalty (25, 26) follow the paper's words, unless `penalty_as_printed` is set.
- The headway (16-20) holds on every shared segment, and a conflict that today's timetable already
  has may stay. Opposing trains on single track are in the same family.
- A case may have both headings and several transfer stations, and a train may have its own window.
- Least change follows the paper's three objectives.

Any other rule or objective beyond the paper is refused.
"""

from typing import Any

import numpy as np
from pyomo.core import (
    Binary,
    ConcreteModel,
    ConstraintList,
    NonNegativeIntegers,
    NonNegativeReals,
    Var,
    VarList,
    maximize,
    minimize,
)

from ahsync.analysis.connections import Interchange, interchanges
from ahsync.domain.case import Case, Flight
from ahsync.domain.clock import LAST_MINUTE
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.objectives import COVERAGE, PENALTY, SYNCHRONIZATIONS
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.linear.to_pyomo import add_objectives
from ahsync.rules.events import Events
from ahsync.rules.precedences import precedences_of
from ahsync.rules.runs import duration_bounds, leeway

_FAMILIES = (
    "running_time",
    "dwell_time",
    "window",
    "headway",
    "synchronization",
    "coverage",
    "penalty",
    "move",
)
# The model grows with the square of the trains. At this many it takes several gigabytes.
_MOST_TRAINS = 300
# The parameters that must have their defaults.
_BEYOND_THE_PAPER = [
    "weighted",
    "direction",
    "robust",
    *(
        name
        for name, declaration in DECLARATIONS.items()
        if declaration.group in ("limits", "railway", "levers") and name != "crossing_margin"
    ),
]


class PaperModel:
    """Builds the model. Its variables have the paper's names, but for the times.

    O is 1 if two trains keep today's order on a segment, P is 1 if a feeder and a flight connect,
    p is the penalty of that connection, and C is 1 if a flight is served. `t[i, e]` is the time of
    train i's event e: the paper's d for an even e, and its a for an odd one.
    """

    def __init__(self, today: Case, parameters: Parameters) -> None:
        _check_suits(today, parameters)
        self.today = today
        self.parameters = parameters
        self._events = Events(today)
        last_arrivals = (train.times[-1] + leeway(train, parameters)[1] for train in today.trains)
        latest = max(*last_arrivals, *(flight.time for flight in today.flights))
        self._end_of_day = min(latest, LAST_MINUTE)
        longest_gaps = DECLARATIONS["headway"].high + DECLARATIONS["max_transfer"].high
        self.big_m = self._end_of_day + int(longest_gaps)

        model = self._model = ConcreteModel()
        self.t = self._add_times()
        # The absolute move of each time. A train's shift is the mean of those of its two ends.
        model.shift = Var(list(self.t), domain=NonNegativeReals)
        model.O = VarList(domain=Binary)
        model.P = VarList(domain=Binary)
        model.C = VarList(domain=Binary)
        model.p = VarList(domain=NonNegativeReals)  # (27)
        for family in _FAMILIES:
            model.add_component(family, ConstraintList())

        self._running_and_dwell_time()
        self._window()
        self._headway()
        for interchange in interchanges(today, parameters):
            if not interchange.arriving:
                self._add_flights(interchange)
        self._move()
        self._add_objectives()

    def pyomo(self) -> Any:
        return self._model

    def _add_times(self) -> dict[tuple[int, int], Any]:
        """Add `departure` and `arrival` by train and station, and return them as `t`."""
        model, events = self._model, self._events
        labels = [(events.train_name(e), events.station_name(e)) for e in range(len(events.today))]
        day = 0, self._end_of_day
        model.departure = Var(labels[0::2], domain=NonNegativeIntegers, bounds=day)
        model.arrival = Var(labels[1::2], domain=NonNegativeIntegers, bounds=day)
        t = {}
        for number, label in enumerate(labels):
            i, e = int(events.train[number]), events.event(number).index
            t[i, e] = model.arrival[label] if e % 2 else model.departure[label]
        return t

    def _running_and_dwell_time(self) -> None:
        """least <= t[i, e + 1] - t[i, e] <= most, for each run (6, 7) and each stop (8, 9)."""
        t, model = self.t, self._model
        for i, train in enumerate(self.today.trains):
            for e, (least, most) in enumerate(duration_bounds(train)):
                family = model.dwell_time if e % 2 else model.running_time
                family.add((least, t[i, e + 1] - t[i, e], most))

    def _window(self) -> None:
        """A train's first and last time are within half its window of today's (10-15)."""
        for i, train in enumerate(self.today.trains):
            ends = 0, len(train.times) - 1
            for e, most in zip(ends, leeway(train, self.parameters), strict=True):
                self._model.window.add((-most, self.t[i, e] - train.times[e], most))

    def _headway(self) -> None:
        """t[after] - t[before] + M * (1 - O) >= the headway, at both ends of a segment (16-19).

        Equation 20 says that one of two trains goes first, so 1 - O stands for the other order.
        """
        model, big_m = self._model, self.big_m
        time = list(self.t.values())  # by the number of the event
        earliest, latest = np.zeros(len(time), np.int64), np.full(len(time), self._end_of_day)
        pairs = precedences_of(self._events, self.parameters, earliest, latest)
        for kept, swapped in np.stack([pairs.before, pairs.after, pairs.least], axis=-1).tolist():
            is_kept = model.O.add()
            for order, is_taken in ((kept, is_kept), (swapped, 1 - is_kept)):
                for before, after, least in order:
                    model.headway.add(time[after] - time[before] + big_m * (1 - is_taken) >= least)

    def _add_flights(self, interchange: Interchange) -> None:
        """C[flight] <= the sum of P[feeder, flight] (24), with the rows of each P."""
        model = self._model
        arrivals = [
            self.t[i, interchange.event_of(train)]
            for i, train in enumerate(self.today.trains)
            if interchange.minute_of(train) is not None
        ]
        for flight in interchange.flights:
            connections = [self._add_connection(interchange, flight, a) for a in arrivals]
            model.coverage.add(model.C.add() <= sum(connections))

    def _add_connection(self, interchange: Interchange, flight: Flight, arrival: Any) -> Any:
        """Add P and p for one feeder's arrival and one flight, and return P.

        If P = 1, the arrival is in the flight's window (1, 2, 22, 23), and p is at least the
        penalty for its distance from the middle of that window (25, 26).
        """
        model, parameters = self._model, self.parameters
        opens, closes = interchange.window_of(flight)
        middle = (opens + closes) / 2
        too_early = parameters.v1 * parameters.business_share
        too_late = parameters.v2 * (1 - parameters.business_share)
        if parameters.penalty_as_printed:
            too_early, too_late = too_late, too_early

        connects, penalty = model.P.add(), model.p.add()
        unless_connected = self.big_m * (1 - connects)
        model.synchronization.add(arrival >= opens - unless_connected)
        model.synchronization.add(arrival <= closes + unless_connected)
        model.penalty.add(penalty >= too_late * (arrival - middle) - unless_connected)
        model.penalty.add(penalty >= too_early * (middle - arrival) - unless_connected)
        return connects

    def _move(self) -> None:
        """shift[i, e] >= |t[i, e] - today's|: the absolute values of equation 30, for all times."""
        for (i, e), shift in self._model.shift.items():
            move = self.t[i, e] - self.today.trains[i].times[e]
            self._model.move.add(shift >= move)
            self._model.move.add(shift >= -move)

    def _add_objectives(self) -> None:
        """Equations 3, 4 and 5 in the order of the priority, the mean of 30, and all moves."""
        model, trains = self._model, self.today.trains
        shifts_of_ends = (
            model.shift[i, e] for i, train in enumerate(trains) for e in (0, len(train.times) - 1)
        )
        objectives = {
            "synchronizations": (sum(model.P.values()), maximize),
            "coverage": (sum(model.C.values()), maximize),
            "penalty": (sum(model.p.values()), minimize),
            "shift": (sum(shifts_of_ends) / 2 / len(trains), minimize),
            "all_moves": (sum(model.shift.values()), minimize),
        }
        order = *self.parameters.chosen_priority.stage_names, "all_moves"
        add_objectives(model, {name: objectives[name] for name in order})


def _check_suits(today: Case, parameters: Parameters) -> None:
    """Refuse a case or parameters that this formulation cannot express, with every reason."""
    lacks = [
        name
        for name in _BEYOND_THE_PAPER
        if getattr(parameters, name) != DECLARATIONS[name].default
    ]
    if not set(parameters.chosen_priority.goals) <= {SYNCHRONIZATIONS, COVERAGE, PENALTY}:
        lacks.append(f"priority for {parameters.priority}")
    if any(link.always_binds for link in today.links):
        lacks.append("links")
    reasons = [f"has no {name}" for name in lacks]
    if len(today.trains) > _MOST_TRAINS:
        reasons.append(f"takes {_MOST_TRAINS} trains at most")
    if reasons:
        remedy = "Use the tight formulation."
        raise InputError(Problem(f"The paper's formulation {why}.", remedy) for why in reasons)
