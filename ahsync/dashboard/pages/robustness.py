"""The sections of the Robustness page."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ahsync.analysis.figures import count_figures
from ahsync.analysis.result import Result
from ahsync.charts.delays import chances_chart
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import controls, elements, frame, provenance, solve_status
from ahsync.dashboard.widgets.text import bullets, show_problems
from ahsync.domain.errors import AhsyncError
from ahsync.domain.parameters import Parameters
from ahsync.reports import chart_tables, comparison, result_tables, summary, words
from ahsync.storage.case.delays import read_delays

_PLANS = {"Plain plan": False, "Robust plan": True}
_TRIAL_DELAY = 3.0
_CHANGE = "the change of the observed delays"


def delays(workspace: Workspace) -> None:
    st.markdown(
        "The most connections come from trains at the very edge of a flight's transfer range, "
        "where a short delay loses the connection. A robust plan counts what is expected to hold."
    )
    for column, whose in zip(st.columns(2, border=True), ("train", "flight"), strict=True):
        with column:
            controls.widget(workspace, f"{whose}_delay", "robustness")
            _observed(workspace, whose)
    if _CHANGE in (workspace.history.to_undo, workspace.history.to_redo):
        frame.undo_buttons(workspace)


def assumptions(workspace: Workspace) -> None:
    lines = summary.delay_assumptions(workspace.case, workspace.parameters)
    with st.expander("Assumptions", expanded=True):
        bullets(lines)


def _observed(workspace: Workspace, whose: str) -> None:
    field = f"{whose}_delays"
    file = st.file_uploader(
        f"Or a file of observed {whose} delays",
        key=f"{field}_{st.session_state.setdefault('delay_uploads', 0)}",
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
        with workspace.undoable(_CHANGE):
            workspace.load(replace(workspace.case, **changes), _CHANGE)
            if observed:
                workspace.change(**{f"{whose}_delay": None})
        st.session_state.delay_uploads += 1  # empties the uploader
        done = f"Read {len(observed):,} delays of {whose}s." if observed else "Removed the delays."
        if workspace.last or workspace.sweeps:
            done += " Earlier plans and sweeps stay, marked as out of date, until made again."
        frame.finish(done)


def today(workspace: Workspace) -> str | None:
    """Today's expectation, and the direction shown. None if delays can break nothing."""
    case, parameters = workspace.case, workspace.parameters
    elements.section("Today")
    direction = elements.choose_direction(case, parameters)
    first = "flight" if direction == "arrivals" else "train"
    if not words.has_delays(case, parameters, direction):
        st.info(f"While {first}s are on time, every connection holds. Enter a mean {first} delay.")
        trial = {f"{first}_delay": _TRIAL_DELAY}
        st.button(f"Try {_TRIAL_DELAY:g} minutes", on_click=workspace.change, kwargs=trial)
        return None
    names = ["synchronizations", "expected_synchronizations", "coverage"]
    elements.figures(names, direction, count_figures(case, case, parameters))
    return direction


def plans(workspace: Workspace) -> dict[str, Result]:
    """The plain and the robust plan, as far as they are solved; or else the last two, marked."""
    elements.section("Planning for delays")
    if workspace.plan == "passengers":
        st.info("Passengers' hours leave out delays. Only the other two plans can be made robust.")
        result = solve_status.result_to_show(workspace)
        return {"Best for passengers": result} if result else {}
    solves = workspace.solves
    wanted = {name: replace(workspace.parameters, robust=on) for name, on in _PLANS.items()}
    last: dict[str, Result] = st.session_state.get("last_plans", {})
    if any(result.source.name != workspace.case.name for result in last.values()):
        last = {}

    def missing() -> list[Parameters]:
        return [each for each in wanted.values() if each not in solves.results]

    with st.container():
        mark = st.empty()
        if last and missing():
            provenance.declare(workspace, Origin.of(last["Plain plan"]), mark, ["robust"])
            if workspace.live and not workspace.paused and not solves.failures.keys() & missing():
                workspace.solve(*missing())
        solve_status.wait_briefly(workspace)
        for error in {str(e): e for p in missing() if (e := solves.failures.get(p))}.values():
            show_problems(error)
        if solves.awaited:
            solve_status.progress(workspace)
        if not set(missing()) <= set(solves.jobs):
            st.markdown("Solve the plain and the robust plan to see what robustness costs.")
            solve_status.solve_button(workspace, "Solve both plans", *missing())
    found = {name: solves.results[p] for name, p in wanted.items() if p in solves.results}
    if missing() and last:
        return last
    provenance.declare(workspace, workspace.origin, mark)
    if not missing():
        st.session_state.last_plans = found
    return found


def trade(workspace: Workspace, plans: dict[str, Result], direction: str) -> None:
    if len(plans) == len(_PLANS):
        plain, robust = plans.values()
        st.subheader(summary.robust_trade(plain, robust, direction), anchor=False)
        if st.button("Open the robust plan"):
            workspace.show(robust)
            frame.go_to("solve")
    elements.chart("Connections by chance of holding", chances_chart([*plans.values()], direction))
    elements.table(chart_tables.chances(plans, direction), of=direction)
    elements.table(comparison.figures(plans), of=" and ".join(plans))


def fragile(plans: dict[str, Result], direction: str) -> None:
    below = f"{result_tables.FRAGILE_BELOW:.0%}"
    elements.section("Where it breaks", f"Connections whose chance of holding is under {below}.")
    for tab, (name, plan) in zip(st.tabs(list(plans)), plans.items(), strict=True):
        with tab:
            elements.name_plan(Origin.of(plan).plan_title)
            elements.table(result_tables.fragile(plan, direction), of=f"{direction} {name}")
