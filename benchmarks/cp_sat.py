"""The yardstick: the whole line under the same rules in CP-SAT, for the paper's three objectives.

It gets our reductions: narrowed ranges, no rule that cannot bind, no overtake where no train can
wait, and a binary for each minute of a feeder. OR-Tools and HiGHS cannot share a process.
"""

import time
from collections import defaultdict
from itertools import groupby
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ahsync.domain.case import Case
from ahsync.domain.objectives import COVERAGE, PENALTY, SYNCHRONIZATIONS
from ahsync.domain.parameters import Parameters
from ahsync.solving.instance import Instance

# CP-SAT takes whole coefficients only.
_SCALE = 100


def solve(today: Case, parameters: Parameters) -> tuple[list[float], bool]:
    """The values reached, and whether all three are proven within the time limit."""
    deadline = time.perf_counter() + parameters.time_limit
    instance, model = Instance(today, parameters), cp_model.CpModel()
    ranges = zip(instance.network.low.tolist(), instance.network.high.tolist(), strict=True)
    moves = [model.new_int_var(low, high, "") for low, high in ranges]
    _add_rules(model, instance, moves)
    _add_limits(model, instance, moves)
    synchronizations, coverage, penalty = _objectives(model, instance, moves)
    first_two = [synchronizations, coverage][:: -1 if parameters.priority == "coverage" else 1]
    solver, values = cp_model.CpSolver(), list[float]()
    solver.parameters.num_workers = 2  # faster here than four or eight
    for objective in (*first_two, penalty):
        model.minimize(objective)
        solver.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0)
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            values.append(abs(solver.objective_value) / _SCALE)
        if status != cp_model.OPTIMAL:
            return values, False
        model.add(objective <= round(solver.objective_value))
        model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            model.add_hint(model.get_int_var_from_proto_index(index), value)
    return values, True


def _add_rules(model: Any, instance: Instance, moves: list[Any]) -> None:
    switches = {}
    arcs = np.stack(instance.network.arcs.columns, axis=1).tolist()
    for _, group in groupby(arcs, key=lambda arc: arc[4]):
        rule_arcs = list(group)
        options = sorted({arc[3] for arc in rule_arcs})
        if len(options) == 2:
            switches[options[0]] = model.new_bool_var("")
            switches[options[1]] = ~switches[options[0]]
        elif len(options) > 2:
            switches |= {option: model.new_bool_var("") for option in options}
            model.add_exactly_one(switches[option] for option in options)
        for tail, head, least, option, *_ in rule_arcs:
            row = model.add(moves[head] - moves[tail] >= least)
            if option in switches:
                row.only_enforce_if(switches[option])
    for one, other in instance.network.exclusions.tolist():
        model.add_implication(switches[one], ~switches[other])


def _add_limits(model: Any, instance: Instance, moves: list[Any]) -> None:
    change = instance.change
    if "moved trains" in change.limits:
        moved = [model.new_bool_var("") for _ in change.first_node]
        for train, node in zip(*change.train_nodes, strict=True):
            model.add(moves[node] == 0).only_enforce_if(~moved[train])
        model.add(sum(moved) <= change.limits["moved trains"])
    if "end moves" in change.limits:
        shifts = []
        for node in (*change.first_node, *change.last_node):
            shifts.append(model.new_int_var(0, change.limits["end moves"], ""))
            model.add_abs_equality(shifts[-1], moves[node])
        model.add(sum(shifts) <= change.limits["end moves"])


def _objectives(model: Any, instance: Instance, moves: list[Any]) -> tuple[Any, Any, Any]:
    scores, network = instance.scores, instance.network
    slots = np.flatnonzero(scores.move <= network.high[scores.node]).tolist()
    taken = {slot: model.new_bool_var("") for slot in slots}
    for node, group in groupby(slots, key=lambda slot: scores.node[slot]):
        node_slots = [taken[slot] for slot in group]
        model.add_exactly_one(node_slots)
        model.add_map_domain(moves[node], node_slots, int(network.low[node]))
    flights, nodes, first, last = scores.reach
    reaching = defaultdict(list)
    for flight, start, end in zip(
        flights.tolist(), scores.slot(nodes, first), scores.slot(nodes, last), strict=True
    ):
        reaching[flight] += [taken[slot] for slot in range(start, end + 1)]
    served = {flight: model.new_bool_var("") for flight in reaching}
    for flight, reaching_slots in reaching.items():
        model.add(served[flight] <= sum(reaching_slots))
    model.add_bool_and(served[flight] for flight in instance.requirements.flights)
    if len(scores.stops):
        passing = [taken[slot] for slot in scores.slot(scores.stops, 0 * scores.stops)]
        model.add(len(passing) - sum(passing) <= instance.parameters.max_extra_stops)

    def total(variables: dict[int, Any], values: Any) -> Any:
        return sum(round(_SCALE * values[key]) * variable for key, variable in variables.items())

    return (
        total(taken, -scores.by_slot(SYNCHRONIZATIONS)),
        total(served, -scores.by_flight(COVERAGE)),
        total(taken, scores.by_slot(PENALTY)),
    )
