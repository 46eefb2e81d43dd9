"""Finding out what a user has done to a model from `build_model`.

It matters for what a result may claim. With a constraint added, today's timetable may be no answer,
and an optimum holds only for that model. With one taken out, the plan may break an operating rule.

A model keeps a record of its parts as they were built. Pyomo makes a new expression object whenever
a constraint is set, so comparing the objects' identities shows each change, with no need to compare
their terms.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pyomo.core as pyo

from ahsync.domain.case import Case
from ahsync.domain.errors import refusal
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.tables.findings import some

_REBUILD = "Build it with ahsync.build_model, from the case and the parameters that you solve."


class Edits(NamedTuple):
    """The names of the components that a user has changed."""

    added: list[str]  # new constraints, families with more rows, and variables with other bounds
    loosened: list[str]  # families from which a row was removed, deactivated or replaced


@dataclass
class _AsBuilt:
    """The record of a model as it was built. It is kept on the model, so that a clone has it too.

    Each dictionary has a list under the name of each component.
    """

    today: Case
    constraints: dict[str, list[Any]]
    objectives: dict[str, list[Any]]
    variables: dict[str, list[Any]]


def remember_as_built(model: Any, today: Case, parameters: Parameters) -> None:
    model._parameters = parameters  # which `solve` takes if it is given none
    model._as_built = _AsBuilt(today, _constraints(model), _objectives(model), _variables(model))


def edits_to(model: Any, today: Case, parameters: Parameters) -> Edits:
    """What has changed since a model was built.

    It refuses a model of another problem, and one whose objectives are no longer ours.
    """
    built = _record_of(model, today, parameters)
    if altered := _altered(built.objectives, _objectives(model)):
        message = f"The model has a changed or added {some([f'objective ({n})' for n in altered])}."
        remedy = "State your wish as a constraint, or solve the model with Pyomo's SolverFactory."
        raise refusal(message, remedy)

    edits, constraints = Edits(added=[], loosened=[]), _constraints(model)
    for name in _altered(built.constraints, constraints):
        lost_rows = set(_identities(built.constraints, name)) - set(_identities(constraints, name))
        if lost_rows:
            edits.loosened.append(name)
        else:
            edits.added.append(name)
    for name, domains in _variables(model).items():
        if name in built.variables and domains != built.variables[name]:
            edits.added.append(name)
    return edits


def implied_rows(model: Any) -> list[Any]:
    """The active rows that we built only to sharpen the model. No row of a user's is one."""
    built = model._as_built.constraints
    families = (name for name in built if name.startswith("implied_"))
    ours = {identity for name in families for identity in _identities(built, name)}
    rows = model.component_data_objects(pyo.Constraint, active=True)
    return [row for row in rows if id(row.expr) in ours]


def _record_of(model: Any, today: Case, parameters: Parameters) -> _AsBuilt:
    """A model's record, if it was built for this case and these parameters."""
    built = getattr(model, "_as_built", None)
    if not isinstance(built, _AsBuilt):
        raise refusal("The model does not come from ahsync.build_model.", _REBUILD)
    differing = [
        name
        for name in DECLARATIONS
        if name not in ("time_limit", "prove_shift")  # which are no part of a model
        and getattr(model._parameters, name) != getattr(parameters, name)
    ]
    if differing:
        raise refusal(f"The model was built with another {some(differing)}.", _REBUILD)
    if replace(built.today, name=today.name) != today:
        message = f"The model was built for another case, named {built.today.name!r}."
        raise refusal(message, _REBUILD)
    return built


def _altered(before: dict[str, list[Any]], now: dict[str, list[Any]]) -> list[str]:
    """The names of the components that do not consist of the very same objects as before."""
    return [name for name in before | now if _identities(before, name) != _identities(now, name)]


def _identities(components: dict[str, list[Any]], name: str) -> list[int]:
    return [id(part) for part in components.get(name, ())]


def _constraints(model: Any) -> dict[str, list[Any]]:
    """The expressions of the active constraints of any kind, such as logical ones."""
    return {
        family.name: [getattr(row, "expr", row) for row in family.values() if row.active]
        for family in model.component_objects(active=True)
        if family.ctype.__name__.endswith(("Constraint", "Disjunction"))
    }


def _objectives(model: Any) -> dict[str, list[Any]]:
    """The expressions and senses of our objectives, active or not, and of any other active one."""
    return {
        family.name: [part for each in family.values() for part in (each.expr, each.sense)]
        for family in model.component_objects(pyo.Objective)
        if family.name in ("objective", "later_objective") or family.active
    }


def _variables(model: Any) -> dict[str, list[Any]]:
    """For each variable, its bounds, and whether it is an integer and is fixed."""
    return {
        family.name: [(each.bounds, each.is_integer(), each.fixed) for each in family.values()]
        for family in model.component_objects(pyo.Var)
    }
