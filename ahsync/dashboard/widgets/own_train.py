"""The visitor's own extra train, or a listed one at another time: its value, and if it fits."""

from functools import partial

import streamlit as st

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.counterparts import ends_of
from ahsync.asking.change import Change, with_changes
from ahsync.asking.option import Option
from ahsync.asking.options import Options
from ahsync.asking.package import clashes
from ahsync.asking.proposing import at_another_time, nearest_free_minutes
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements
from ahsync.dashboard.widgets.text import plain, problems_shown
from ahsync.domain.clock import clock
from ahsync.domain.errors import refusal
from ahsync.reports import options as option_words
from ahsync.reports.railway_side import night_flags
from ahsync.tables.findings import quoted
from ahsync.tables.times import parse_time

_MOST_REASONS = 3
# An extra train to give another time, or the two ends of a new one.
Start = Change | tuple[str, str]


def form(workspace: Workspace, found: Options, chosen: list[Change]) -> None:
    if not (starts := _starts(found, chosen)):
        st.markdown("No extra train can run on this line until you name its turning stations.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        label = st.selectbox("Extra train", starts, key="own_train", width=520)
        start = starts[label]
        usual = clock(start.trains[0].times[0]) if isinstance(start, Change) else ""
        time = st.text_input(
            "Leaves at", usual, placeholder="05:30", key=f"own_time_{label}", width=120
        )
    if time.strip():
        with problems_shown():
            option = workspace.derived(
                "own train", partial(_valued, found, start, time), start, time
            )
            _judgement(workspace, found, chosen, option, start)


def _starts(found: Options, chosen: list[Change]) -> dict[str, Start]:
    starts: dict[str, Start] = {}
    for change in (*(option.change for option in found), *chosen):
        if change.kind == "train":
            (extra,) = change.trains
            starts.setdefault(
                f"The {clock(extra.times[0])} from {' to '.join(ends_of(extra))}", change
            )
    ends = sorted({ends_of(pattern) for pattern in found.patterns})
    return starts | {f"A new one from {origin} to {end}": (origin, end) for origin, end in ends}


def _valued(found: Options, start: Start, time: str) -> Option:
    if (minute := parse_time(time.strip()).minute) is None:
        raise refusal(f"The time cannot be {quoted(time)}.", "Write a time such as 05:30.")
    if isinstance(start, Change):
        return found.valued(Change("train", (at_another_time(start.trains[0], minute),)))
    return found.extra_train(*start, minute)


def _judgement(
    workspace: Workspace, found: Options, chosen: list[Change], option: Option, start: Start
) -> None:
    others = [change for change in chosen if change not in (start, option.change)]
    (extra,) = option.change.trains
    st.markdown(f"**{plain(option.description)}**")
    pays = option_words.pays(option, found)
    st.markdown(plain(f"On its own: {option_words.in_one_line(option)}. Pays: {pays}."))
    known = clashes(found.today, others, found.parameters)
    if faults := [
        f
        for f in clashes(found.today, [*others, option.change], found.parameters)
        if f not in known
    ]:
        running = with_changes(found.today, others)
        free = nearest_free_minutes(found.today, running, extra, found.parameters)
        advice = (
            f"It would fit at {' or at '.join(map(clock, free))}."
            if free
            else "It fits at no time."
        )
        reasons = " ".join(fault.message for fault in faults[:_MOST_REASONS])
        st.error(plain(f"It does not fit. {reasons} {advice}"), icon=":material/block:")
        return
    elements.caveats(list(night_flags(Comparison(found.today, option.plan, found.parameters))))
    if option.change in chosen:
        st.caption("It fits, and it is in your package.")
        return
    package = workspace.package.with_chosen([*others, option.change], option.change)
    st.button(
        "Use this time in the package" if start in chosen else "Add it to the package",
        icon=":material/add:",
        on_click=workspace.set_package,
        args=(package, f"adding the extra train at {clock(extra.times[0])}"),
    )
