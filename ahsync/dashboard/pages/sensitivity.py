"""The sections of the Sensitivity page: what to sweep, and how each sweep is drawn."""

from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import polars as pl
import streamlit as st

from ahsync.analysis.figures import count_figures
from ahsync.charts.hours import assumptions_chart, demand_chart
from ahsync.charts.sweeps import grid_chart, sweep_chart
from ahsync.dashboard.state.running_sweep import Sweep
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import controls, elements, solve_status
from ahsync.dashboard.widgets.frontiers import column, frontier
from ahsync.dashboard.widgets.sweep_status import POINT, follow, start_grid
from ahsync.dashboard.widgets.text import bullets
from ahsync.demand.assumptions import counted_trains
from ahsync.domain.parameters import DECLARATIONS
from ahsync.reports import passenger_side, result_tables, summary, words

_MOST_STEPS = 13
_MOST_GRID_STEPS = 7
_SWEPT = [n for n, d in DECLARATIONS.items() if d.kind != "names" and d.group != "solver"]
_DEMAND = [n for n, d in DECLARATIONS.items() if d.group == "passengers" and n != "move_price"]
_SHOWN = (
    "synchronizations",
    "coverage",
    "net_hours_saved",
    "moved_trains",
    "penalty",
    "mean_shift",
)


def window(workspace: Workspace) -> None:
    elements.section(
        "What does more freedom to move give?",
        "Even a width of 0 can gain, since it fixes only the two ends of each run.",
    )
    vary: dict[str, list[Any]] = {"window": _values("window", "window", 5, _MOST_STEPS, (0, 40))}
    if workspace.plan != "passengers":
        vary["priority"] = ["synchronizations", "coverage"]
    start_grid(workspace, "window", vary, f"As in Figures 6 and 8 of {words.PAPER}.")
    follow(workspace, "window", partial(_lines, _SHOWN))


def demand(workspace: Workspace) -> None:
    elements.section(
        "How do the hours depend on the assumed demand?",
        "The charts keep the plan as it is, and change only the assumptions. The sliders set them "
        "for every page, and are also in the side panel, under Advanced.",
    )
    for name, place in zip(_DEMAND, cycle(st.columns(3)), strict=False):
        with place:
            controls.widget(workspace, name, "demand")
    if result := solve_status.result_to_show(workspace):
        bullets(passenger_side.time_saved(result))
        elements.chart("Which assumption moves the hours most", assumptions_chart(result))
        elements.table(result_tables.hours_by_assumption(result))
        if len(counted_trains(result.today)) < len(result.today.trains):
            elements.chart("Passengers' hours under other demand", demand_chart(result))


def weights(workspace: Workspace) -> None:
    elements.section(
        "Does it matter whose dislike counts more?",
        "As business passengers' weight (v1) rises, leisure passengers' (v2) falls, so that the "
        "two add up to 1.",
    )
    if workspace.plan == "passengers":
        st.info(
            "These weights do not change the plan that is best for passengers, only its penalty."
        )
    pairs = [(v1, round(1 - v1, 6)) for v1 in _values("v1", "weights", 9, _MOST_STEPS, (0.1, 0.9))]
    start_grid(workspace, "weights", {"v1/v2": pairs}, f"As in Table 3 of {words.PAPER}.")
    shown = ("penalty", "mean_penalty", "synchronizations", "mean_shift")
    follow(workspace, "weights", partial(_lines, shown))


def pair(workspace: Workspace) -> None:
    elements.section("How do any two parameters act together?")
    vary: dict[str, list[Any]] = {}
    for axis, first in (("Across", "window"), ("Up", "min_transfer")):
        left, right = st.columns([1, 2])
        options = [name for name in _SWEPT if name not in vary]
        name = left.selectbox(
            axis,
            options,
            options.index(first) if first in options else 0,
            words.parameter_title,
            key=f"pair_{axis}",
            persist_state="session",
        )
        with right:
            vary[name] = _values(name, f"pair_{axis}", 3, _MOST_GRID_STEPS)
    start_grid(workspace, "pair", vary)
    follow(workspace, "pair", _heat_map)


def trains_frontier(workspace: Workspace) -> None:
    elements.section(
        "How much of the gain do a few trains give?", "Each point limits the trains moved."
    )
    frontier(workspace, "moved_trains")


def coverage_frontier(workspace: Workspace) -> None:
    elements.section("What does it cost to serve more flights?")
    frontier(workspace, "coverage")


def stops_frontier(workspace: Workspace) -> None:
    elements.section(
        "What would it give if trains that pass the airport stopped there?",
        "Each point limits the extra stops. Rule out trains in Extra stops and held times, under "
        "Advanced.",
    )
    frontier(workspace, "extra_stops")


def _values(
    name: str, key: str, steps: int, most: int, ends: tuple[float, float] | None = None
) -> list[Any]:
    """Evenly spaced values of a parameter, from a range slider."""
    declaration = DECLARATIONS[name]
    if declaration.kind in ("switch", "choice"):
        return list(declaration.choices or (False, True))
    limits = controls.span(declaration)
    low, high, step = limits.values()
    if not ends and declaration.default:
        ends = (declaration.default / 2, min(declaration.default * 1.5, high))
    left, right = st.columns([3, 1])
    first, last = left.slider(
        f"{words.parameter_title(name)}, from and to",
        value=tuple(type(step)(end) for end in ends or (low, high)),
        help=declaration.help,
        key=f"{key}_{name}_range",
        persist_state="session",
        **limits,
    )
    count = right.number_input("Steps", 2, most, steps, key=f"{key}_steps", persist_state="session")
    digits = None if declaration.kind == "whole" else 3
    return list(dict.fromkeys(round(float(v), digits) for v in np.linspace(first, last, count)))


def _lines(shown: tuple[str, ...], sweep: Sweep, rows: pl.DataFrame) -> None:
    case = sweep.origin.case
    x, today = sweep.varied[0], count_figures(case, case, sweep.origin.parameters)
    for place, name in zip([c for _ in shown[::2] for c in st.columns(2)], shown, strict=True):
        with place:
            across, up = (x, words.parameter_title(x)), column(sweep, name)
            # Today's figures do not depend on the window, but the penalty does on its weights.
            level = getattr(today, up[0], 0) if x == "window" else None
            elements.chart(up[1], sweep_chart(case, rows, across, up, level), sets=POINT)


def _heat_map(sweep: Sweep, rows: pl.DataFrame) -> None:
    case, parameters = sweep.origin.case, sweep.origin.parameters
    direction = summary.main_direction(case, parameters)
    options = [*words.service_figures(case, parameters, direction), *words.HOURS, *words.COSTS]
    name = st.selectbox(
        "Figure",
        options,
        format_func=lambda name: words.MEASURES[name].title,
        key="pair_figure",
        persist_state="session",
        width=360,
    )
    figure = column(sweep, name)
    x, y = ((name, words.parameter_title(name)) for name in rows.columns[:2])
    elements.chart(figure[1], grid_chart(case, rows, x, y, figure), sets=POINT)
