"""The sections of the Robustness page."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ahsync.analysis.figures import count_figures
from ahsync.analysis.result import Result
from ahsync.charts.delays import chances_chart
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import controls, elements, frame, solve_status
from ahsync.dashboard.widgets.text import show_problems
from ahsync.domain.errors import AhsyncError
from ahsync.reports import comparison, result_tables, summary
from ahsync.storage.case.delays import read_delays

_PLANS = {"Plain plan": False, "Robust plan": True}
_TRIAL_DELAY = 3.0


def delays(workspace: Workspace) -> None:
    st.markdown(
        "The most connections on paper come from trains at the very edge of a flight's window, "
        "where a short delay loses the connection. A robust plan counts what is expected to hold."
    )
    for column, whose in zip(st.columns(2, border=True), ("train", "flight"), strict=True):
        with column:
            controls.widget(workspace, f"{whose}_delay", "robustness")
            _observed(workspace, whose)


def assumptions(workspace: Workspace) -> None:
    lines = summary.delay_assumptions(workspace.case, workspace.parameters)
    with st.expander("Assumptions", expanded=True):
        st.markdown("\n".join(f"- {line}" for line in lines))


def _observed(workspace: Workspace, whose: str) -> None:
    field = f"{whose}_delays"
    file = st.file_uploader(
        f"Or a file of observed {whose} delays",
        key=f"{field}_{workspace.loads}",
        help="A table with a column of minutes, named delay or dep_delay.",
        max_upload_size=100,
    )
    observed = None
    if file:
        try:
            observed = read_delays(file.getvalue(), file.name)
        except AhsyncError as error:
            show_problems(error)
    known = getattr(workspace.case, field)
    if known and st.button(f"Remove the {len(known):,} listed delays", key=field, type="tertiary"):
        observed = ()
    if observed is not None:
        changes: dict[str, Any] = {field: observed}
        workspace.load(replace(workspace.case, **changes))
        workspace.loads += 1  # empties the uploader, even if the file held nothing new
        if observed:
            workspace.change(**{f"{whose}_delay": None})
        st.rerun()


def today_or_stop(workspace: Workspace) -> str:
    """Today's expectation. If delays can break nothing, the page ends with what to enter."""
    case, parameters = workspace.case, workspace.parameters
    elements.section("Today")
    direction = elements.choose_direction(workspace)
    first = "flight" if direction == "arrivals" else "train"
    mean = getattr(parameters, f"{first}_delay")
    if not (getattr(case, f"{first}_delays") if mean is None else mean):
        st.info(f"While {first}s are on time, every connection holds. Enter a mean {first} delay.")
        trial = {f"{first}_delay": _TRIAL_DELAY}
        st.button(f"Try {_TRIAL_DELAY:g} minutes", on_click=workspace.change, kwargs=trial)
        st.stop()
    names = ["synchronizations", "expected_synchronizations", "coverage"]
    elements.figures(names, direction, count_figures(case, case, parameters))
    return direction


def plans_or_stop(workspace: Workspace) -> dict[str, Result]:
    """The plain and the robust plan, as far as they are solved."""
    elements.section("Planning for delays")
    wanted = {name: replace(workspace.parameters, robust=on) for name, on in _PLANS.items()}
    plans = {name: workspace.results[p] for name, p in wanted.items() if p in workspace.results}
    missing = [parameters for name, parameters in wanted.items() if name not in plans]
    with st.container():
        for parameters in missing:
            if error := workspace.failures.get(parameters):
                show_problems(error)
        if workspace.jobs:
            solve_status.progress(workspace)
        if not set(missing) <= set(workspace.jobs):
            st.markdown("Solve the plain and the robust plan to see what robustness costs.")
            solve_status.solve_button(workspace, "Solve both plans", *missing)
    if not plans:
        st.stop()
    return plans


def trade(workspace: Workspace, plans: dict[str, Result], direction: str) -> None:
    if len(plans) == len(_PLANS):
        plain, robust = plans.values()
        st.subheader(summary.robust_trade(plain, robust, direction), anchor=False)
        elements.table(comparison.figures(plans), rows=20)
        if st.button("Open the robust plan"):
            workspace.open(robust)
            frame.go_to("solve")
    elements.chart("Connections by chance of holding", chances_chart([*plans.values()], direction))


def fragile(plans: dict[str, Result], direction: str) -> None:
    below = f"{result_tables.FRAGILE_BELOW:.0%}"
    elements.section("Where it breaks", f"Connections whose chance of holding is under {below}.")
    for tab, (name, plan) in zip(st.tabs(list(plans)), plans.items(), strict=True):
        with tab:
            elements.table(result_tables.fragile(plan, direction), key=name)
