"""The three plans side by side. Their titles are the buttons that choose one."""

from collections import defaultdict
from html import escape
from itertools import count

import streamlit as st

from ahsync.analysis.result import Result
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.reports import limits, plans, verdict, words
from ahsync.reports.plans import PlanName

_REFRESH_SECONDS = 0.5


def side_by_side(workspace: Workspace, direction: str | None = None) -> None:
    """`direction` is that of the flights on show, which the table then counts too.

    The other plans start at the first refresh. Any sooner, they would hold up this drawing.
    """
    coming, drawings = bool(workspace.plans_to_come), count()

    def show() -> None:
        if is_refresh := next(drawings) and coming:
            workspace.solve_other_plans()
        _show(workspace, direction)  # before any rerun, which would drop a click on a plan
        if is_refresh and not workspace.plans_to_come:
            st.rerun()  # ends the refreshing

    st.fragment(show, run_every=_REFRESH_SECONDS if coming else None)()


def solved(workspace: Workspace) -> dict[PlanName, Result]:
    results = workspace.solves.results
    return {
        name: results[plan_settings]
        for name, plan_settings in workspace.plans.items()
        if plan_settings in results
    }


def _show(workspace: Workspace, direction: str | None) -> None:
    results = solved(workspace)
    last = workspace.last
    if last and not workspace.result and not any(last is each for each in results.values()):
        # The page is marked with the settings of this result, so no other may stand beside it.
        results = {plans.plan_of(last.parameters): last}
    with st.container(gap=None, key="plans"):
        with st.container(key="plan_titles"):
            for name in plans.PLANS:
                _button(workspace, name)
        if results:
            st.html(_table(workspace, results, direction))
            titled = {plans.title_of(result): result for result in results.values()}
            on_show = workspace.result or last or next(iter(results.values()))
            their_limits = limits.of_other_plans(on_show.parameters, titled)
            elements.caveats([*their_limits, *verdict.better_for_passengers(titled)])
        _why_not_solved(workspace)


def _why_not_solved(workspace: Workspace) -> None:
    """Of the other plans. The chosen one's reason stands at the top of the page."""
    titles = defaultdict(list)
    for name, parameters in workspace.plans.items():
        error = workspace.solves.failures.get(parameters)
        if error and name != workspace.plan and parameters not in workspace.solves.results:
            titles[str(error).splitlines()[0]].append(f"“{plans.title(name, parameters)}”")
    for reason, names in titles.items():
        elements.caveats([f"Not solved: {words.joined(names)}.", reason])


def _button(workspace: Workspace, name: PlanName) -> None:
    is_chosen = name == workspace.plan
    if st.button(
        plans.title(name, workspace.plans[name]),
        key=f"plan_{name}",
        help=plans.PLANS[name].meaning,
        type="primary" if is_chosen else "secondary",
        icon=f":material/radio_button_{'checked' if is_chosen else 'unchecked'}:",
        width="stretch",
    ):
        workspace.choose_plan(name)
        if not workspace.result and workspace.last:
            workspace.solve()
        st.rerun()


def _table(workspace: Workspace, results: dict[PlanName, Result], direction: str | None) -> str:
    """The buttons stand for the head of the table, which only a screen reader is given."""
    glance = verdict.glance(
        {str(name): result for name, result in results.items()}, direction
    ).frame
    settings, coming = workspace.plans, workspace.plans_to_come
    titles = [plans.title(name, plan_settings) for name, plan_settings in settings.items()]
    tones = {name: verdict.tones(result) for name, result in results.items()}
    rows = []
    for place, row in enumerate(glance.iter_rows(named=True)):
        cells = [f'<th scope="row">{escape(row["Figure"])}</th>']
        for name, parameters in settings.items():
            lacking = "" if place else "Solving…" if parameters in coming else "Not solved"
            text = row.get(name, lacking)
            tone = tones.get(name, {}).get(row["Figure"], "")
            looks = f"{name} {'chosen' * (name == workspace.plan)} {tone}"
            cells.append(f'<td class="{looks}">{escape(text)}</td>')
        rows.append(f"<tr>{''.join(cells)}</tr>")
    head = "".join(f'<th scope="col">{title}</th>' for title in ["Figure", *titles])
    body = "".join(rows)
    return f'<table class="glance"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
