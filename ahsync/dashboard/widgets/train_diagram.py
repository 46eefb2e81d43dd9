"""The time-distance diagram with its controls, for a plan, a draft or changes by hand."""

import streamlit as st

from ahsync.analysis.connections import Interchange
from ahsync.analysis.recount import Recount
from ahsync.charts.diagram import diagram
from ahsync.dashboard.widgets import elements
from ahsync.dashboard.widgets.text import plain
from ahsync.domain.case import Case, Heading
from ahsync.reports import words

FOLLOWED = "followed_train"  # the key of the box in which a train is chosen


def choose_train(recount: Recount, label: str = "Follow a train") -> str | None:
    rows = recount.shifts.sort("moved", "feeder", "first_departure", descending=[True, True, False])
    feeders = {train.name for train in recount.plan.feeders}
    # The browser knows a choice by its label, so that must not change when the train moves.
    notes = dict.fromkeys(feeders, " (feeder)")
    notes |= {train.name: " (other operator)" for train in recount.plan.trains if train.operator}
    names = *recount.train_changes.filter(change="added")["train"], *rows["train"]
    labels = {name: recount.train_labels[name] + notes.get(name, "") for name in names}
    return st.selectbox(
        label,
        labels,
        index=None,
        format_func=labels.__getitem__,
        placeholder="Choose one, or click its dot below",
        key=FOLLOWED,
        persist_state="session",
        width=300,
    )


def choose_heading(case: Case) -> Heading | None:
    """None stands for both."""
    if len(case.headings) == 1:
        return None
    names = dict([("both", "Both directions"), *words.heading_names(case).items()])
    chosen = elements.choose("Trains shown", list(names), "both", lambda key: plain(names[key]))
    return next((heading for heading in case.headings if heading == chosen), None)


def draw(
    recount: Recount, interchange: Interchange, train: str | None, heading: Heading | None
) -> None:
    elements.chart(
        "Time-distance diagram",
        diagram(recount, interchange, train, heading),
        "Each line is a train. Drag the diagram to go along the day.",
        FOLLOWED,
    )
