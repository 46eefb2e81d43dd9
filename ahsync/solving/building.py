"""Giving a user the Pyomo model of a case, and finding out what they have done to it."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.core as pyo

from ahsync.completion.complete import complete
from ahsync.domain.case import Case, Train
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.linear.watch import Watch
from ahsync.model.paper import PaperModel
from ahsync.model.whole import WholeModel
from ahsync.rules.runs import retimed
from ahsync.rules.stops import with_stops
from ahsync.solving.holds import hold_times
from ahsync.solving.infeasibility import check_reach
from ahsync.solving.instance import Instance
from ahsync.tables.findings import some

_REBUILD = "Build it with ahsync.build_model, from the case and the parameters that you solve."


class Changes(NamedTuple):
    """The names of what a user has added or fixed, and of the families that they have loosened."""

    added: list[str]
    loosened: list[str]


@dataclass
class _AsBuilt:
    """Kept on a model, so that a clone has it too."""

    today: Case
    expressions: dict[str, list[Any]]
    variables: dict[str, list[Any]]


def build_model(case: Case, parameters: Parameters | None = None) -> Any:
    """The whole problem as a Pyomo `ConcreteModel`, which `solve` takes back as `model`.

    `model.arrival[train, station]` and `model.departure[train, station]` are minutes of the day,
    and start at today's values. `model.objective` comes first. Those that follow it are in
    `model.later_objective`, inactive.
    """
    parameters = parameters or Parameters()
    if not (isinstance(case, Case) and isinstance(parameters, Parameters)):
        raise TypeError(
            "build_model takes a Case, as from ahsync.read_case, and ahsync.Parameters."
        )
    instance = Instance(complete(case, parameters), parameters)
    check_reach(instance)
    hold_times(instance, Watch(parameters.time_limit))
    return model_of(instance.today, parameters)


def model_of(today: Case, parameters: Parameters) -> Any:
    kind = PaperModel if parameters.formulation == "paper" else WholeModel
    model = kind(today, parameters).pyomo()
    model.name = "ahsync"
    for train in today.trains:
        for variable, minute in zip(_times(model, train), train.times, strict=True):
            variable.set_value(minute, skip_validation=True)
    for family in ("extra_stop", "option"):  # a solver may begin with today's stops and orders
        for variable in getattr(model, family, {}).values():
            variable.set_value(0)
    model._parameters = parameters
    model._as_built = _AsBuilt(today, _expressions(model), _variables(model))
    return model


def changes_to(model: Any, today: Case, parameters: Parameters) -> Changes:
    """Refuses a model of another problem, and one whose objectives are no longer ours."""
    built = getattr(model, "_as_built", None)
    if not isinstance(built, _AsBuilt):
        raise refusal("The model does not come from ahsync.build_model.", _REBUILD)
    ours = replace(
        model._parameters, time_limit=parameters.time_limit, prove_shift=parameters.prove_shift
    )
    if other := [name for name in DECLARATIONS if getattr(ours, name) != getattr(parameters, name)]:
        raise refusal(f"The model was built with another {some(other)}.", _REBUILD)
    if replace(built.today, name=today.name) != today:
        message = f"The model was built for another case, named {built.today.name!r}."
        raise refusal(message, _REBUILD)
    expressions, variables = _expressions(model), _variables(model)
    altered = [
        name
        for name in built.expressions | expressions
        if list(map(id, built.expressions.get(name, ())))
        != list(map(id, expressions.get(name, ())))
    ]
    if objectives := [name for name in altered if name.startswith("objective ")]:
        message = f"The model has a changed or added {some(objectives)}."
        remedy = "State your wish as a constraint, or solve the model with Pyomo's SolverFactory."
        raise refusal(message, remedy)
    kept = {name: set(map(id, expressions.get(name, ()))) for name in altered}
    loosened = [n for n in altered if not kept[n].issuperset(map(id, built.expressions.get(n, ())))]
    added = [name for name in altered if name not in loosened]
    added += [name for name, own in variables.items() if own != built.variables.get(name, own)]
    return Changes(added, loosened)


def plan_in(model: Any, today: Case, parameters: Parameters) -> Case:
    """The timetable that the model's variables hold. It may break any rule."""
    made = {stop for stop, own in getattr(model, "extra_stop", {}).items() if round(own.value)}
    stopping = {
        place: with_stops(train, [s for name, s in made if name == train.name], parameters)
        for place, train in enumerate(today.trains)
    }
    times = [tuple(round(own.value) for own in _times(model, train)) for train in today.trains]
    return retimed(today, times, stopping)


def times_of(model: Any) -> list[Any]:
    return [*model.arrival.values(), *model.departure.values()]


def objectives_of(model: Any) -> dict[str, Any]:
    return {model.objective.doc: model.objective, **model.later_objective}


def _times(model: Any, train: Train) -> list[Any]:
    stations = [call.station for call in train.calls]
    return [
        variable
        for here, there in pairwise(stations)
        for variable in (model.departure[train.name, here], model.arrival[train.name, there])
    ]


def _expressions(model: Any) -> dict[str, list[Any]]:
    """Those of the active constraints of any kind, and of the objectives, active or not."""
    found = {
        family.name: [getattr(own, "expr", own) for own in family.values() if own.active]
        for family in model.component_objects(active=True)
        if family.ctype.__name__.endswith(("Constraint", "Disjunction"))
    }
    for family in model.component_objects(pyo.Objective):
        if family.name in ("objective", "later_objective") or family.active:
            parts = [part for own in family.values() for part in (own.expr, own.sense)]
            found[f"objective ({family.name})"] = parts
    return found


def _variables(model: Any) -> dict[str, list[Any]]:
    return {
        family.name: [(v.bounds, v.is_integer(), v.fixed) for v in family.values()]
        for family in model.component_objects(pyo.Var)
    }
