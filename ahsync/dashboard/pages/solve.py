"""The sections of the Solve and compare page."""

from functools import partial

import streamlit as st

from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.result import Result
from ahsync.charts import gains, shifts
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import by_hand, downloads, elements, frame, other_plan, train_diagram
from ahsync.dashboard.widgets.text import bullets, plain
from ahsync.reports import railway_tables, result_tables, rules, summary, verdict, words

_GAINS = ("synchronizations", "coverage", "penalty")
_STOPS_NAMED = 3  # the table under Moved trains has them all


def headline(workspace: Workspace, result: Result) -> Interchange:
    """The verdict: what passengers gain, what the railway pays, and whether it could be run."""
    sentence = st.container()
    with st.container(horizontal=True, vertical_alignment="center"):
        interchange = elements.choose_interchange(result.today, result.parameters)
        downloads.menu(workspace)
    direction = direction_of(interchange.arriving)
    sentence.subheader(plain(verdict.headline(result, direction)), anchor=False)
    passengers, railway = st.columns([6, 5], border=True)
    with passengers:
        st.markdown("**What passengers gain**")
        names = [*_GAINS, *words.asked_for(result.today, result.parameters, direction)]
        elements.figures(names, direction, result.after, result.before, border=False)
        bullets(verdict.passengers(result, direction))
        _losses(workspace, result, direction)
    with railway:
        st.markdown("**What the railway pays**")
        elements.figures(words.COSTS, direction, result.after, border=False)
        bullets([*verdict.railway(result), *summary.extra_stops(result)[:_STOPS_NAMED]])
    st.caption(summary.reading(result.today, result.parameters, direction))
    with st.container(gap="xsmall"):
        _judged(result.proven, summary.certainty(result))
        _solve_again(workspace, result)
        _judged(result.cost.operable, rules.operability(result).replace(" (--operable)", ""))
        other_plan.line(workspace, direction)
    return interchange


def _judged(good: bool, text: str) -> None:
    with st.container():
        if good:
            st.markdown(f":green[:material/check_circle:] {plain(text)}")
        else:
            st.warning(plain(text), icon=":material/warning:")


def _losses(workspace: Workspace, result: Result, direction: str) -> None:
    if losses := summary.losses_elsewhere(result, direction):
        remedy = "To count both, see Arriving flights, under Advanced."
        st.markdown(f":red[:material/trending_down:] {losses} {remedy}")
    covered = words.for_direction("coverage", direction)
    fewer = getattr(result.after, covered) < getattr(result.before, covered)
    if fewer and result.parameters.direction in (direction, "both"):

        def solve() -> None:
            workspace.change(keep_covered=True)
            workspace.solve()

        st.button("Solve again, losing no flight that is served today", on_click=solve)


def _solve_again(workspace: Workspace, result: Result) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if workspace.result and not result.proven and not workspace.solves.awaited:
            help = "This result stays unless a better one is found."
            st.button("Solve again", on_click=workspace.solve, help=help)
            if any(stage.status == "time_limit" for stage in result.stages):
                st.caption("To give it longer, raise the time limit in Solver, under Advanced.")


def charts(result: Result, interchange: Interchange) -> None:
    left, right = st.columns(2)
    with left:
        elements.chart(
            "Synchronizations before and after",
            gains.synchronizations_chart(result, interchange),
            "The connections of the feeders, as in the paper's Figure 5.",
        )
    with right:
        elements.chart(
            "Distribution of shifts",
            shifts.shift_distribution_chart(result),
            f"{words.MEASURES['mean_shift'].help} As in the paper's Figure 7.",
        )


def details(workspace: Workspace, result: Result, interchange: Interchange) -> None:
    views = {
        "Moved trains": partial(_cost, result),
        "Connections": partial(_gain, result, interchange),
        "Diagram": partial(_paths, result, interchange),
        "Change by hand": partial(by_hand.view, workspace, result, interchange),
        "All times": partial(_times, result),
        "How sure it is": partial(_certainty, result),
    }
    elements.tabs("details", views)


def _cost(result: Result) -> None:
    empty = "None: every train keeps its times. Widen the window to let trains move."
    elements.table(railway_tables.moves(result), empty)
    if result.parameters.max_extra_stops:
        elements.table(railway_tables.extra_stops(result), "None would gain anything.")


def _gain(result: Result, interchange: Interchange) -> None:
    direction = direction_of(interchange.arriving)
    st.markdown(summary.turnover(result, direction))
    if result.parameters.direction not in (direction, "both"):
        st.caption("These flights were not optimized for: see Arriving flights, under Advanced.")
    if len(result.today.headings) > 1:
        elements.table(result_tables.by_heading(result, direction))
    elements.table(result_tables.connections(result, direction), "No connection changes.")
    left, right = st.columns(2)
    with left:
        elements.chart(
            "Transfer times",
            gains.transfers_chart(result, interchange),
            "Business passengers dislike long waits (v1), and leisure passengers tight transfers "
            "(v2), as in the paper's Figure 2.",
        )
    with right:
        elements.table(result_tables.penalties(result, direction))
        frame.link("accessibility", "See which cities benefit")


@st.fragment
def _paths(result: Result, interchange: Interchange) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        train = train_diagram.choose_train(result, "Follow a train")
        heading = train_diagram.choose_heading(result.today)
    train_diagram.draw(result, interchange, train, heading)
    if train:
        links = result_tables.connections(result, direction_of(interchange.arriving), train)
        elements.table(links, "This train gains no flight, and loses none.")
        elements.table(result_tables.changes(result, train), "This train keeps every time.")


def _times(result: Result) -> None:
    if result.after.moved_trains:
        elements.chart("Shift per train", shifts.shifts_chart(result), "The paper's equation 30.")
    elements.table(result_tables.changes(result), "Every train keeps its times.")


def _certainty(result: Result) -> None:
    st.markdown(
        "Each objective is made as good as it can be without harming those before it, and every "
        "figure is recounted from the times. "
        + plain(rules.rules_kept(result.today, result.parameters))
    )
    elements.table(result_tables.stages(result))
    elements.table(result_tables.figures(result), rows=20)
    elements.table(railway_tables.costs(result), rows=20)
    frame.link("robustness", "See what delays do to it")
