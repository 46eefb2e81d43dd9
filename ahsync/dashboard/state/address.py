"""A workspace as the query of an address: `?scenario=ID`, and parameters by their names."""

from collections.abc import Mapping, Sequence
from urllib.parse import urlencode

from ahsync.dashboard.state.workspace import Workspace
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.reports.words import differences
from ahsync.storage.examples import example_case

SCENARIO = "scenario"
Query = dict[str, list[str]]


def query_of(workspace: Workspace) -> Query:
    """The query that restores this workspace. What the store lacks is kept there as a draft."""
    result, parameters = workspace.result, workspace.parameters
    query = {}
    if result or workspace.case != example_case():
        key = parameters if result else None
        if not workspace.store.holds(workspace.ids.get(key, "")):
            workspace.ids[key] = workspace.store.keep(result or workspace.case)
        query[SCENARIO] = [workspace.ids[key]]
    for name in [] if result else differences(parameters, Parameters()):
        value = getattr(parameters, name)
        query[name] = list(value) if isinstance(value, tuple) else [str(value).lower()]
    return query


def restore(workspace: Workspace, query: Mapping[str, Sequence[str]]) -> None:
    """Open a query's scenario, and then set its parameters: all of them, or none."""
    if SCENARIO in query:
        id = query[SCENARIO][-1]
        workspace.open(workspace.store.open(id), id)
    values = {}
    problems: list[Problem] = []
    for name, declaration in DECLARATIONS.items():
        if texts := query.get(name):
            try:
                is_list = declaration.kind == "names"
                values[name] = tuple(texts) if is_list else declaration.parse(texts[-1])
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(problems)
    workspace.change(**values)


def link_to(page_address: str, id: str) -> str:
    """The link to a scenario's result, from the address of any page."""
    return f"{page_address.rpartition('/')[0]}/solve?{urlencode({SCENARIO: id})}"
