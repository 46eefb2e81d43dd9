"""Changing trains by hand, seeing at once what that gives and breaks, and holding them."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.connections import Interchange, direction_of
from ahsync.analysis.result import Result
from ahsync.dashboard.state import hand_changes
from ahsync.dashboard.state.hand_changes import HandChange
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, train_diagram
from ahsync.dashboard.widgets.text import plain, problems_shown, show_problems
from ahsync.domain.case import Case, Train
from ahsync.domain.clock import clock
from ahsync.domain.errors import InputError, Problem
from ahsync.reports import railway_tables, rules, words
from ahsync.tables import cells

_SHOWN = ("synchronizations", "coverage", "penalty", "moved_trains")
_LARGEST_MOVE = 720


def view(workspace: Workspace, result: Result, interchange: Interchange) -> None:
    st.caption(
        "Change a train, and see at once what that gives and which rules it breaks. Changes become "
        "a plan, to save or download, when you hold them and solve the rest."
    )
    name = train_diagram.choose_train(result, "Train to change")
    with st.container():
        if name:
            _controls(workspace, result, name)
    judged = hand_changes.judged(result, workspace.by_hand) if workspace.by_hand else None
    with st.container():
        if judged:
            _judgement(workspace, result, judged, direction_of(interchange.arriving))
        _held(workspace)
    train_diagram.draw(
        judged or result, interchange, name, train_diagram.choose_heading(result.today)
    )


def _controls(workspace: Workspace, result: Result, name: str) -> None:
    today = result.today
    train = hand_changes.train_named(hand_changes.changed_plan(result, workspace.by_hand), name)
    was = hand_changes.train_named(today, name)
    st.markdown(f"**Now:** {plain(_run(today, train))}  \n**Today:** {plain(_run(today, was))}")
    change: Callable[[], HandChange] | None = None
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
                    change = partial(_at_airport, today, train, text)
        if st.button("Give it today's times"):
            change = partial(hand_changes.as_today, today, train)
    if change:
        with problems_shown("Nothing was changed"):
            workspace.by_hand[name] = change()
            st.rerun()


def _at_airport(today: Case, train: Train, text: str) -> HandChange:
    try:
        minute = cells.seconds(text) // 60
    except cells.CellError as error:
        raise InputError([Problem(f"{text!r} is no time.", str(error))]) from error
    return hand_changes.at_airport(today, train, minute)


def _run(today: Case, train: Train) -> str:
    places = {train.calls[0].station: train.times[0]}
    if (at_airport := hand_changes.airport_time(today, train)) is not None:
        places[today.transfer_station] = at_airport
    places[train.calls[-1].station] = train.times[-1]
    return ", ".join(f"{station} {clock(minute)}" for station, minute in places.items())


def _judgement(workspace: Workspace, result: Result, judged: Comparison, direction: str) -> None:
    title = f"With {', '.join(workspace.by_hand)} changed, against the solved plan"
    st.subheader(plain(title), anchor=False)
    elements.figures(_SHOWN, direction, judged.after, result.after, "by_hand")
    (st.error if judged.faults else st.success)(plain(rules.broken(judged)))
    with st.container(horizontal=True):
        st.button(
            "Hold these trains and solve the rest",
            type="primary" if workspace.result else "secondary",
            icon=":material/push_pin:",
            on_click=workspace.hold,
        )
        st.button("Discard the changes", on_click=workspace.by_hand.clear)
    if judged.faults:
        elements.table(railway_tables.faults(judged), rows=6)


def _held(workspace: Workspace) -> None:
    if not (held := workspace.parameters.held_times):
        return
    if error := workspace.solves.failures.get(workspace.parameters):
        show_problems(error, "The rest cannot be solved around these times")
    with st.container(horizontal=True, vertical_alignment="center"):
        text = f"{words.counted(len(held), 'train')} held: {', '.join(held)}"
        st.markdown(f":material/push_pin: {plain(text)}")
        st.button("Release them", on_click=workspace.change, kwargs={"held_times": ()})
