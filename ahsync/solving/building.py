"""The Pyomo model of a case, as a user gets it, and reading a timetable back from it.

Both formulations have the variables `arrival` and `departure` by train and station, and that is all
that is needed here. `user_edits` finds out what a user has done to such a model.
"""

from itertools import pairwise
from typing import Any

from ahsync.completion.complete import complete
from ahsync.demand.assumptions import defaults_for
from ahsync.domain.case import Case, Train
from ahsync.domain.parameters import Parameters
from ahsync.linear.watch import Watch
from ahsync.model.paper import PaperModel
from ahsync.model.whole import WholeModel
from ahsync.rules.runs import retimed
from ahsync.rules.stops import with_stops
from ahsync.solving.holds import hold_times
from ahsync.solving.infeasibility import check_reach
from ahsync.solving.instance import Instance
from ahsync.solving.user_edits import remember_as_built


def build_model(case: Case, parameters: Parameters | None = None) -> Any:
    """The whole problem as a Pyomo `ConcreteModel`, which `solve` takes back as `model`.

    `model.arrival[train, station]` and `model.departure[train, station]` are minutes of the day,
    and start at today's values. `model.objective` comes first. Those that follow it are in
    `model.later_objective`, inactive.
    """
    parameters = parameters or defaults_for(case)
    if not (isinstance(case, Case) and isinstance(parameters, Parameters)):
        raise TypeError(
            "build_model takes a Case, as from ahsync.read_case, and ahsync.Parameters."
        )
    # Refuse what a solve would refuse, with the same reasons, and not with an infeasible model.
    instance = Instance(complete(case, parameters), parameters)
    check_reach(instance)
    hold_times(instance, Watch(parameters.time_limit))
    return model_of(instance.today, parameters)


def model_of(today: Case, parameters: Parameters) -> Any:
    """The model of a complete case, with today's timetable in its variables as a start."""
    formulation = PaperModel if parameters.formulation == "paper" else WholeModel
    model = formulation(today, parameters).pyomo()
    model.name = "ahsync"
    for train in today.trains:
        for variable, minute in zip(_times_of_train(model, train), train.times, strict=True):
            variable.set_value(minute, skip_validation=True)
    for family in ("extra_stop", "option"):  # at 0, these are today's stops and orders
        for variable in getattr(model, family, {}).values():
            variable.set_value(0)
    remember_as_built(model, today, parameters)
    return model


def plan_in(model: Any, today: Case, parameters: Parameters) -> Case:
    """The timetable that the model's variables hold. It may break any rule."""
    extra_stop = getattr(model, "extra_stop", {})
    made = [label for label, variable in extra_stop.items() if round(variable.value)]
    stopping, timetable = {}, []
    for place, train in enumerate(today.trains):
        stations = [station for name, station in made if name == train.name]
        stopping[place] = with_stops(train, stations, parameters)
        timetable.append(tuple(round(time.value) for time in _times_of_train(model, train)))
    return retimed(today, timetable, stopping)


def times_of(model: Any) -> list[Any]:
    """The variables of all trains' times."""
    return [*model.arrival.values(), *model.departure.values()]


def objectives_of(model: Any) -> dict[str, Any]:
    """The model's objectives under their names. The first has its name in `doc`."""
    return {model.objective.doc: model.objective, **model.later_objective}


def _times_of_train(model: Any, train: Train) -> list[Any]:
    """The variables of a train's times, in the order of `Train.times`."""
    stations = [call.station for call in train.calls]
    return [
        variable
        for here, there in pairwise(stations)
        for variable in (model.departure[train.name, here], model.arrival[train.name, there])
    ]
