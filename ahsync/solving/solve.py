"""The one entry to solving: complete the case, choose a method, and return what it has proven.

Whichever method runs, it only gives timetables and bounds to an `Incumbent`. So a solve can be
stopped at any moment, and still has a valid result that says how far it got.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ahsync.analysis.objectives import idle_settings
from ahsync.analysis.result import Result
from ahsync.completion.complete import complete
from ahsync.demand.assumptions import defaults_for
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.linear.minimizer import Minimizer
from ahsync.linear.watch import Stopped, Watch
from ahsync.rules.check import faults
from ahsync.rules.runs import retimed
from ahsync.rules.stops import added_stops, with_stops
from ahsync.solving.holds import hold_times
from ahsync.solving.incumbent import Incumbent
from ahsync.solving.infeasibility import check_reach
from ahsync.solving.instance import Instance
from ahsync.solving.least_change import LeastChange
from ahsync.solving.strategy import optimize


def solve(
    case: Case,
    parameters: Parameters | None = None,
    *,
    start: Result | None = None,
    on_progress: Callable[[Result], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    model: Any = None,
    solver: str | None = None,
) -> Result:
    """Find the best timetable for a case, with proof unless the time limit comes first.

    `on_progress` gets ever better timetables as checked results, beginning with today's if that is
    an answer. Once `cancelled()` is true, the best so far is returned. `start` is another result of
    the case: a solve that is stopped early is no worse than it, and one that is not does not depend
    on it.

    With a `model` from `build_model`, or the name of a Pyomo `solver`, the whole model is solved
    for one objective after another, in place of our own search, by default with HiGHS.
    """
    parameters = parameters or getattr(model, "_parameters", None) or defaults_for(case)
    if not (isinstance(case, Case) and isinstance(parameters, Parameters)):
        raise TypeError("solve takes a Case, as from ahsync.read_case, and ahsync.Parameters.")
    started = time.perf_counter()
    watch = Watch(parameters.time_limit, cancelled)
    instance_type, search = _method(parameters)
    today = complete(case, parameters)
    if idle := idle_settings(parameters):
        today = replace(today, notices=(*idle, *today.notices))
    instance = instance_type(today, parameters)

    in_stages = None
    if model is not None or solver is not None or parameters.formulation == "paper":
        from ahsync.solving.stages import InStages  # only this needs Pyomo's slow imports

        in_stages = InStages(instance, model, solver)
    is_changed = in_stages is not None and any(in_stages.edits)

    check_reach(instance)
    with watch.lenient():
        first_moves = hold_times(instance, watch)
    incumbent = Incumbent(case, instance, first_moves, started, on_progress, is_changed)
    if start and not is_changed and (plan := _usable_plan(instance, start)):
        incumbent.fall_back_on(instance.railway.moves(plan))

    try:
        # If the whole model has no solution, the search runs too, to say which requirements clash.
        if in_stages is None or not in_stages.solve(incumbent, watch):
            search(incumbent, Minimizer(watch))
    except Stopped as stop:
        if stop.status == "time_limit" and search is optimize and in_stages is None:
            _undo_needless_moves(incumbent, watch)
        return incumbent.result(stop.status)
    return incumbent.result("work_limit")


def _method(
    parameters: Parameters,
) -> tuple[type[Instance], Callable[[Incumbent, Minimizer], None]]:
    """The kind of instance, and the search, that the priority needs."""
    if parameters.chosen_priority.method == "cut":
        # Only this search needs SciPy, which is slow to load.
        from ahsync.solving.passengers import PassengerInstance, search_for_passengers

        return PassengerInstance, search_for_passengers
    return Instance, optimize


def _undo_needless_moves(incumbent: Incumbent, watch: Watch) -> None:
    """After the time limit, spend the grace period on least change in the incumbent's order."""
    if incumbent.costs:
        with suppress(Stopped), watch.lenient():
            LeastChange(incumbent, Minimizer(watch)).in_order()


def _usable_plan(instance: Instance, start: Result) -> Case | None:
    """Another result's times and stops, if they are valid for this case and these parameters."""
    today, parameters, others = instance.today, instance.parameters, start.plan.trains
    if [len(train.times) for train in others] != [len(train.times) for train in today.trains]:
        return None
    stopping = {
        place: with_stops(train, added_stops(train, others[place]), parameters)
        for place, train in enumerate(today.trains)
    }
    plan = retimed(today, [train.times for train in others], stopping)
    return None if faults(today, plan, parameters) else plan
