"""The diagram, in which a planner changes trains by hand, sees what that gives, and holds them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import streamlit as st

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.result import Result
from ahsync.dashboard.state import hand_changes
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, frame, train_diagram
from ahsync.dashboard.widgets.text import plain, problems_shown, show_problems
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.errors import refusal
from ahsync.domain.naming import journeys
from ahsync.reports import plans, railway_tables, result_tables, rules, verdict, words
from ahsync.tables import cells, times

_SHOWN = ("synchronizations", "coverage", "moved_trains")
_LARGEST_MOVE = 720


def view(workspace: Workspace, result: Result, interchange: Interchange) -> None:
    direction, judged = direction_of(interchange.arriving), None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = train_diagram.choose_train(result, "Follow or change a train")
        heading = train_diagram.choose_heading(result.today)
        frame.undo_buttons(workspace)
    with st.container():
        with problems_shown("The changes by hand cannot be made"):
            judged = workspace.changed_by_hand(result) if workspace.by_hand else None
        if name:
            _controls(workspace, result, hand_changes.train_named((judged or result).plan, name))
    with st.container():
        for train, entry in workspace.by_hand.items():
            remove = partial(workspace.change_by_hand, train, None)
            _listed("edit", f"By hand: {words.held(entry, result.train_labels)}", "Remove", remove)
        if judged:
            _judgement(workspace, judged)
        _held(workspace, result)
    shown = judged or result
    if judged:
        elements.name_plan(f"{plans.title_of(result)}, changed by hand")
    train_diagram.draw(shown, interchange, name, heading)
    if judged:
        st.subheader("With your changes, against the solved plan", anchor=False)
        elements.figures(_SHOWN, direction, judged.after, result.after, "by_hand")
        if judged.faults or judged.objections:
            elements.table(railway_tables.faults(judged), rows=6)
    if name:
        links = result_tables.connections(shown, direction, name)
        elements.table(links, "This train gains no flight, and loses none.", f"{name} {direction}")
        elements.table(result_tables.changes(shown, name), "This train keeps every time.", name)


def _controls(workspace: Workspace, result: Result, train: Train) -> None:
    today = result.today
    was = hand_changes.train_named(today, train.name)
    st.markdown(f"**Now:** {plain(_run(today, train))}  \n**Today:** {plain(_run(today, was))}")
    change: Callable[[], str] | None = None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
            minutes = st.number_input(
                "Minutes later, or − earlier", -_LARGEST_MOVE, _LARGEST_MOVE, 5, width=170
            )
            if st.button("Move it"):
                change = partial(hand_changes.moved, today, train, minutes)
        if (now := hand_changes.airport_time(today, train)) is not None:
            with st.container(horizontal=True, vertical_alignment="bottom", width="content"):
                text = st.text_input("Time at the airport", placeholder=clock(now), width=170)
                if st.button("Set the time"):
                    change = partial(_at_airport, train, text)
        if st.button("Give it today's times"):
            change = partial(hand_changes.moved, today, was, 0)
    if change:
        with problems_shown("Nothing was changed"):
            entry = change()
            hand_changes.changed_plan(result, {train.name: entry})  # refuses what cannot be
            workspace.change_by_hand(train.name, entry)
            st.rerun()


def _at_airport(train: Train, text: str) -> str:
    """Only this one time is held, so a solve may fit the others."""
    try:
        return f"{train.name}={clock(times.seconds(text) // 60)}"
    except cells.CellError as error:
        raise refusal(f"{text!r} is no time.", str(error)) from error


def _run(today: Case, train: Train) -> str:
    way = journeys(replace(today, trains=(train,)))[train.name]
    places = {way.first_stop: way.leaves}
    if (at_airport := hand_changes.airport_time(today, train)) is not None:
        places[today.transfer_station] = at_airport
    places[way.last_stop] = way.arrives
    return ", ".join(f"{station} {clock(minute)}" for station, minute in places.items())


def _judgement(workspace: Workspace, judged: Comparison) -> None:
    headline, reasons = verdict.headline(judged), rules.why_it_cannot_be_run(judged)
    headline = headline.removesuffix("It cannot be run.") if reasons else headline
    text = plain(f"With your changes: {headline} {reasons} {rules.broken(judged)}")
    (st.error if judged.faults else st.warning if reasons else st.info)(text)
    st.button(
        "Hold these trains and solve the rest",
        type="primary" if workspace.result else "secondary",
        icon=":material/push_pin:",
        help="Your changes then become a plan, which you can save or download.",
        on_click=workspace.hold,
    )


def _held(workspace: Workspace, result: Result) -> None:
    held = workspace.parameters.held_times
    if error := workspace.hold_refusal:
        show_problems(error, "Nothing was held: the rest cannot be solved around these times")
    for entry in held:
        others = tuple(other for other in held if other != entry)
        release = partial(workspace.set_held, others)
        _listed("push_pin", f"Held: {words.held(entry, result.train_labels)}", "Release", release)


def _listed(icon: str, text: str, label: str, action: Callable[[], object]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/{icon}: {plain(text)}.", width="content")
        if st.button(label, key=f"{label} {text}"):
            action()
            st.rerun()
