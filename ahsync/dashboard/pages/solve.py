"""The sections of the Solve and compare page."""

from functools import partial

import streamlit as st

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.figures import count_figures
from ahsync.analysis.result import Result
from ahsync.charts import gains, hours, shifts
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import (
    by_hand,
    demand_caveats,
    downloads,
    elements,
    frame,
    three_plans,
)
from ahsync.dashboard.widgets.text import bullets
from ahsync.reports import (
    chart_tables,
    demand_words,
    passenger_side,
    railway_tables,
    result_tables,
    summary,
    verdict,
    words,
)

_SHORT = {"height": 260}  # so that both charts fit on a laptop's first screen


def before_solving(workspace: Workspace) -> None:
    case, parameters = workspace.case, workspace.parameters
    elements.section("Today", "These figures follow the sliders, and need no solve.")
    today = count_figures(case, case, parameters)
    elements.figures(words.GAINS, summary.main_direction(case, parameters), today)


def at_a_glance(workspace: Workspace, result: Result) -> Interchange:
    with st.container(gap="xxsmall"):
        with st.container(gap=None):
            elements.statement(verdict.headline(result))
            with st.container(horizontal=True, vertical_alignment="center"):
                demand_caveats.show(workspace, Origin.of(result))
                frame.link("options", "What to ask for")
        above = st.container()  # the table follows the choice of flights, which stands below it
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(demand_words.basis(result.today, result.parameters), width="content")
            interchange = elements.choose_interchange(result.today, result.parameters)
            downloads.menu(workspace)
        with above:
            three_plans.side_by_side(workspace, direction_of(interchange.arriving))
        _solve_again(workspace, result)
    return interchange


def _solve_again(workspace: Workspace, result: Result) -> None:
    if workspace.result and not result.proven and not workspace.solves.awaited:
        with st.container(horizontal=True, vertical_alignment="center"):
            help = "This result stays unless a better one is found."
            st.button("Solve again", on_click=workspace.solve, help=help)
            longer = " To give it longer, raise the time limit in Solver, under Advanced."
            timed_out = any(stage.status == "time_limit" for stage in result.stages)
            st.caption(summary.certainty(result) + longer * timed_out)


def views(workspace: Workspace, result: Result, interchange: Interchange) -> None:
    every = {
        "Charts": partial(_charts, result, interchange),
        "Who gains": partial(_who_gains, result),
        "Diagram and editing": partial(by_hand.view, workspace, result, interchange),
        "Trains": partial(_trains, result),
        "Connections": partial(_connections, result, interchange),
        "Costs and proof": partial(_details, workspace, result),
    }
    elements.tabs("details", every)


def _charts(result: Result, interchange: Interchange) -> None:
    left, right = st.columns(2)
    with left:
        elements.chart(
            "Connections",
            gains.synchronizations_chart(result, interchange).update_layout(_SHORT),
            summary.reading(result.today, result.parameters, direction_of(interchange.arriving)),
        )
    with right:
        elements.chart(
            "Shifts",
            shifts.shift_distribution_chart(result).update_layout(_SHORT),
            words.TERMS["Shift"],
        )


def _who_gains(result: Result) -> None:
    if not (sentences := list(passenger_side.time_saved(result))):
        st.markdown("No passenger's time changes.")
        return
    bullets(sentences)
    elements.chart("Which assumption moves the hours most", hours.assumptions_chart(result))
    left, right = st.columns(2)
    with left:
        elements.chart("By station", hours.stations_chart(result))
    with right:
        elements.chart("By hour of the day", hours.day_chart(result))
    for what in ("train", "station", "hour"):
        elements.table(result_tables.hours_by(result, what))
    elements.table(result_tables.hours_by_assumption(result))


def _trains(result: Result) -> None:
    elements.table(railway_tables.moves(result), "Every train keeps its times.")
    if result.parameters.max_extra_stops:
        elements.table(railway_tables.extra_stops(result), "None would gain anything.")
    if result.after.moved_trains:
        elements.chart("Shift per train", shifts.shifts_chart(result), words.TERMS["Shift"])
        elements.table(chart_tables.shifts(result))
        elements.table(result_tables.changes(result))


def _connections(result: Result, interchange: Interchange) -> None:
    direction = direction_of(interchange.arriving)
    st.caption(summary.reading(result.today, result.parameters, direction))
    bullets(passenger_side.service(result, direction))
    if result.parameters.direction not in (direction, "both"):
        st.caption("To plan for these flights too, see Arriving flights, under Advanced.")
    if len(result.today.headings) > 1:
        elements.table(result_tables.by_heading(result, direction), of=direction)
    elements.table(
        result_tables.connections(result, direction), "No connection changes.", direction
    )
    left, right = st.columns(2)
    with left:
        elements.chart(
            "Transfer times",
            gains.transfers_chart(result, interchange),
            "Business passengers dislike long waits (v1), and leisure passengers tight transfers "
            f"(v2), as in Figure 2 of {words.PAPER}.",
        )
    with right:
        elements.table(result_tables.penalties(result, direction), of=direction)
        frame.link("accessibility", "See which cities benefit")
    per_train = chart_tables.connections_per_train(result, interchange)
    elements.table(per_train, of=f"{direction} {interchange.station}")
    elements.table(result_tables.connections(result, direction, kept=True), of=direction)


def _details(workspace: Workspace, result: Result) -> None:
    elements.sentences(verdict.details(result))
    counted = summary.counted_directions(result.today, result.parameters)
    if any(words.gain_in(result, words.for_direction("coverage", way)) < 0 for way in counted):

        def solve() -> None:
            workspace.change(keep_covered=True)
            workspace.solve()

        st.button("Solve again, losing no flight that is served today", on_click=solve)
    elements.table(result_tables.stages(result))
    elements.table(result_tables.figures(result), rows=20)
    elements.table(railway_tables.costs(result), rows=20)
    frame.link("robustness", "See what delays do to it")
