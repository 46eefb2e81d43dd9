"""Widgets for the parameters, each drawn from its declaration."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from ahsync.dashboard.state.open_case import LIVE_SECONDS
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets.text import plain
from ahsync.domain.declaration import Declaration
from ahsync.domain.grouping import grouped
from ahsync.domain.naming import train_labels
from ahsync.domain.parameters import DECLARATIONS
from ahsync.reports import words

_ADVANCED = {
    "objective": "Priority",
    "passengers": "Demand",
    "demand": "Demand",
    "options": "Extra trains and prices",
    "railway": "Railway rules",
    "limits": "Planner's limits",
    "levers": "Extra stops and held times",
    "arrivals": "Arriving flights",
    "delays": "Delays",
    "rules": "Headway and penalty",
    "completion": "Filling in the timetable",
    "solver": "Solver",
}
# The two ends of a range share a slider, so that they cannot cross.
_RANGES = {
    "min_transfer": ("max_transfer", "Transfer range"),
    "min_arrival_transfer": ("max_arrival_transfer", "Transfer range after landing"),
    "min_dwell": ("max_dwell", "Length of a stop"),
}
_UPPER_ENDS = {upper for upper, _ in _RANGES.values()}


def parameters(workspace: Workspace) -> None:
    with st.container(gap="xxsmall"):
        widget(workspace, "window")
        meaning = words.window_meaning(workspace.parameters.window)
        st.caption(f"A train's start and end may move {meaning}.")
    widget(workspace, "v1")
    widget(workspace, "v2")
    group(workspace, "transfer")
    _live(workspace)
    changed = words.differences(workspace.parameters, workspace.defaults(workspace.plan))
    advanced = st.expander("Advanced", key="advanced", on_change="rerun")
    if advanced.open:  # thirty hidden widgets would slow every page
        with advanced:
            _advanced(workspace)
    if hidden := [name for name in changed if DECLARATIONS[name].group in _ADVANCED]:
        st.caption(plain(words.describe(workspace.parameters, hidden)))
    if set(changed) - {"held_times"}:
        st.button("Reset parameters", type="tertiary", on_click=workspace.reset)


def _live(workspace: Workspace) -> None:
    st.session_state.sidebar_live = workspace.live
    st.toggle(
        "Live sliders",
        key="sidebar_live",
        on_change=lambda: workspace.set_live(st.session_state.sidebar_live),
        help="Once the case is solved, each change of a parameter solves it again. This pauses "
        f"while a solve takes over {LIVE_SECONDS} seconds.",
    )
    with st.container():
        if workspace.live and workspace.paused:
            st.caption("Paused, since this case takes long.")


def _advanced(workspace: Workspace) -> None:
    for title, groups in grouped((title, name) for name, title in _ADVANCED.items()).items():
        with st.expander(title, type="compact", key=f"advanced_{groups[0]}"):
            for name in groups:
                if lacking := _lacking(workspace, name):
                    st.caption(lacking)
                group(workspace, name)


def group(workspace: Workspace, name: str, place: str = "sidebar") -> None:
    for declaration in DECLARATIONS.values():
        if declaration.group == name and declaration.name not in _UPPER_ENDS:
            widget(workspace, declaration.name, place)


def widget(workspace: Workspace, name: str, place: str = "sidebar") -> None:
    """The workspace holds the value. The widget shows it, and reports a change."""
    declaration, key = DECLARATIONS[name], f"{place}_{name}"
    names = [name, _RANGES[name][0]] if name in _RANGES else [name]
    values = [getattr(workspace.parameters, each) for each in names]
    shown = tuple(values) if name in _RANGES else values[0]
    # Set in every run: on another page, the browser's widget would start from its lowest value.
    st.session_state[key] = list(shown) if declaration.kind == "names" else shown
    label = f"{_RANGES[name][1]} (min)" if name in _RANGES else words.parameter_title(name)
    common: dict[str, Any] = {
        "label": label,
        "help": " ".join(DECLARATIONS[each].help for each in names),
        "key": key,
        "on_change": _change,
        "args": (workspace, names, key),
    }
    match declaration.kind:
        case "switch":
            st.toggle(**common)
        case "choice":
            st.radio(options=declaration.choices, format_func=words.choice_title, **common)
        case "names":
            options = sorted({*_names(workspace, name), *shown})
            st.multiselect(
                options=options,
                format_func=_wording(workspace, name),
                placeholder="None",
                accept_new_options=name == "held_times",
                **common,
            )
        case _ if declaration.optional:
            limits = span(declaration, [declaration.low, declaration.high])
            st.number_input(value=None, placeholder="Not set", **limits, **common)
        case _:
            limits = span(declaration, values, DECLARATIONS[names[-1]])
            st.slider(**limits, **common)


def span(
    declaration: Declaration, values: Sequence[float] = (), upper: Declaration | None = None
) -> dict[str, Any]:
    """A slider's usual ends, widened to hold these values."""
    ends = [end for d in (declaration, upper or declaration) for end in d.usual or (d.low, d.high)]
    kind = int if declaration.kind == "whole" else float
    low, high = min(*ends, *values), max(*ends, *values)
    return {"min_value": kind(low), "max_value": kind(high), "step": kind(declaration.step)}


def _change(workspace: Workspace, names: list[str], key: str) -> None:
    if names == ["held_times"]:  # a planner's work, which Undo takes back
        workspace.set_held(tuple(st.session_state[key]))
        return
    values = st.session_state[key] if len(names) > 1 else [st.session_state[key]]
    tidy = (round(value, 6) if isinstance(value, float) else value for value in values)
    workspace.change(**dict(zip(names, tidy, strict=True)))


def _names(workspace: Workspace, name: str) -> list[str]:
    case = workspace.case
    if name == "held_times":
        return []
    if name == "turning_stations":
        return [station.name for station in case.stations]
    return [each.name for each in (case.flights if name == "keep_flights" else case.trains)]


def _wording(workspace: Workspace, name: str) -> Callable[[str], str]:
    """How the entries of a list are shown. Trains go by the labels that people know."""
    if name not in ("held_times", "locked_trains", "no_stop_trains"):
        return str
    labels = train_labels(workspace.case)
    if name == "held_times":
        return partial(words.held, labels=labels)
    return lambda train: labels.get(train, train)


def _lacking(workspace: Workspace, group: str) -> str | None:
    if group == "demand" and not words.has_weights(workspace.case):
        return "Every weight is 1. Give flights or stations their weights on the Data page."
    if group == "arrivals" and not workspace.case.arrivals:
        return "This case has no arriving flights. Add them on the Data page."
    return None
