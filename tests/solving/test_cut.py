"""The minimum cut, on programs so small that every solution can be tried."""

from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from ahsync import Parameters
from ahsync.demand.demand import Demand
from ahsync.linear.cut import optima_by_cut
from ahsync.linear.minimizer import Minimizer
from ahsync.linear.model import Model
from ahsync.linear.watch import Watch
from ahsync.model.passengers.terms import EventMoves, Waits, kept_order
from ahsync.rules.events import Events
from tests.builders import case, flight, train

NODES = 11


@pytest.mark.parametrize("seed", range(30))
def test_with_a_row_that_is_no_arc_every_bound_is_true_and_the_last_answer_best(seed):
    rng, model = np.random.default_rng(seed), Model()
    nodes = model.add_variables("y", np.zeros(NODES, int), np.ones(NODES, int))
    slacks = model.add_variables("slack", np.zeros(6, int), np.ones(6, int), integer=False)
    tail, head = np.array([rng.choice(NODES, 2, replace=False) for _ in range(9)]).T
    model.add_rows("soft", [(1, head[:6]), (-1, tail[:6]), (1, slacks)], least=0)
    model.add_rows("hard", [(1, head[6:]), (-1, tail[6:])], least=0)
    weights = rng.integers(2, 20, NODES)
    model.add_sums("limit", 1, [(0 * nodes, weights, nodes)], most=weights.sum() // 3)
    cost = np.append(rng.uniform(-30, 5, NODES), rng.uniform(0.1, 9, 6))

    every = np.array(list(product((0, 1), repeat=NODES)))
    is_cut = every[:, tail] > every[:, head]
    is_valid = ~is_cut[:, 6:].any(axis=1) & (every @ weights <= weights.sum() // 3)
    best = (np.hstack([every, is_cut[:, :6]]) @ cost)[is_valid].min()

    answers = list(optima_by_cut(model.program(), cost, Minimizer(Watch(60))))
    assert max(answer.bound for answer in answers) <= best + 1e-6
    assert answers[-1].is_proven
    assert cost @ answers[-1].values == pytest.approx(best)


@pytest.mark.parametrize("elastic", [False, True])
@pytest.mark.parametrize("arriving", [False, True])
def test_the_capacities_are_the_second_differences_of_the_travellers_loss(arriving, elastic):
    """Up to the very minute at which they go by road. Else the cut would be another problem."""
    trains = [train(f"T{m}", f"A 8:{m}, B 9:{m}-9:{m + 2}, C 10:{m}") for m in (10, 30, 55)]
    times = ("8:10", "8:35") if arriving else ("10:30", "10:55")
    events = Events(case(trains, [flight(t, t, arriving=arriving) for t in times]))
    (group,) = Demand.of(events, Parameters(longest_wait=18, elastic_demand=elastic)).travellers
    moving = EventMoves(events.train + 1, lag=0 * events.train, known=events.train >= 0)
    ranges = SimpleNamespace(low=np.array([-9]), high=np.array([8]))
    waits = Waits(group, group.todays_rides, moving, kept_order(events), ranges)
    term, a, b = np.array(list(product(range(len(waits.one)), range(-8, 9), range(-8, 9)))).T
    mixed = sum(
        sign * waits.cost(term, a - i, b - j)
        for sign, i, j in ((1, 1, 0), (1, 0, 1), (-1, 0, 0), (-1, 1, 1))
    )
    assert mixed.max() > 0
    assert waits.capacity(term, a, b) == pytest.approx(mixed, abs=1e-9)
