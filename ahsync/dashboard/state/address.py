"""A workspace as an address's query: `scenario=ID`, `operable=true`, parameters, `by_hand`
and `package=ID`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any
from urllib.parse import urlencode

from ahsync.dashboard.state.history import History
from ahsync.dashboard.state.workspace import Workspace
from ahsync.domain.errors import InputError, Problem
from ahsync.domain.parameters import DECLARATIONS, Parameters
from ahsync.reports.words import differences
from ahsync.rules.held import check_entries, held_train
from ahsync.storage.examples import example_case

SCENARIO = "scenario"
OPERABLE = "operable"
BY_HAND = "by_hand"
PACKAGE = "package"
Query = dict[str, list[str]]
_DECLARED = {OPERABLE: replace(DECLARATIONS["keep_order"], name=OPERABLE), **DECLARATIONS}


def query_of(workspace: Workspace, keep_result: bool = True) -> Query:
    """The query that restores this workspace. What the store lacks is kept there as a draft.

    Writing a result takes a moment. Without `keep_result`, its data and parameters stand for it.
    """
    changes = {BY_HAND: list(workspace.by_hand.values())} if workspace.by_hand else {}
    if workspace.package_id:
        changes[PACKAGE] = [workspace.package_id]
    return _plan_query(workspace, keep_result) | changes


def _plan_query(workspace: Workspace, keep_result: bool) -> Query:
    store, parameters, ids = workspace.store, workspace.parameters, workspace.solves.ids
    if result := workspace.result:
        if store.holds(ids.get(parameters, "")):
            return {SCENARIO: [ids[parameters]]}
        if keep_result:
            ids[parameters] = id = store.keep(result)
            return {SCENARIO: [id]}
    query = {}
    if workspace.case != example_case():
        if not store.holds(workspace.solves.case_id):
            workspace.solves.case_id = store.keep(workspace.case)
        query[SCENARIO] = [workspace.solves.case_id]
    if workspace.rules == "operable":
        query[OPERABLE] = ["true"]
    for name in differences(parameters, workspace.defaults(workspace.rules)):
        value = getattr(parameters, name)
        query[name] = list(value) if isinstance(value, tuple) else [str(value).lower()]
    return query


def restore(workspace: Workspace, query: Mapping[str, Sequence[str]]) -> None:
    """Open a query's scenario, and then set its parameters: all of them, or none."""
    if SCENARIO in query:
        id = query[SCENARIO][-1]
        workspace.open(workspace.store.open(id), id)
        workspace.history = History()
    values: dict[str, Any] = {}
    problems: list[Problem] = []
    for name, declaration in _DECLARED.items():
        if texts := query.get(name):
            try:
                is_list = declaration.kind == "names"
                values[name] = tuple(texts) if is_list else declaration.parse(texts[-1])
            except InputError as error:
                problems += error.problems
    by_hand = tuple(query.get(BY_HAND, ()))
    if problems := problems + check_entries(workspace.case, Parameters(held_times=by_hand)):
        raise InputError(problems)
    operable = values.pop(OPERABLE, workspace.rules == "operable")
    replace(workspace.parameters, **values)  # a contradiction is raised before the rules change
    workspace.choose_rules("operable" if operable else "paper")
    workspace.change(**values)
    workspace.by_hand = {held_train(entry): entry for entry in by_hand}
    if PACKAGE in query:
        workspace.take_package(workspace.store.result(query[PACKAGE][-1]), query[PACKAGE][-1])


def unknown_names(query: Mapping[str, Sequence[str]]) -> list[Problem]:
    """What `restore` passes over, each with the name that was probably meant."""
    known, problems = [SCENARIO, BY_HAND, PACKAGE, *_DECLARED], []
    for name in query:
        if name not in known:
            near = get_close_matches(name.lower(), known, 1)
            remedy = f"Did you mean {near[0]!r}?" if near else "Use a parameter's name."
            problems.append(Problem(f"{name!r} is no parameter, so it has no effect.", remedy))
    return problems


def link_to(page_address: str, id: str) -> str:
    """The link to a scenario's result, from the address of any page."""
    return f"{page_address.rpartition('/')[0]}/solve?{urlencode({SCENARIO: id})}"
