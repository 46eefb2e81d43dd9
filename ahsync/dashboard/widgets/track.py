"""Marking the segments of a line as single or double track, in an import and in a loaded case."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import streamlit as st

from ahsync.domain.case import Station

_KINDS = {"single_track": "Single track", "double_track": "Double track"}


def track_fields(
    stations: Sequence[Station], key: str, on_change: Callable[[tuple[Station, ...]], None]
) -> None:
    """A segment that is marked as the one kind loses the other mark."""
    segments = {f"{a.name} – {b.name}": a for a, b in pairwise(stations)}

    def mark(kind: str, chosen: Collection[str]) -> None:
        starts = {segments[segment].name for segment in chosen}
        on_change(tuple(_marked(station, kind, station.name in starts) for station in stations))

    st.caption(
        "A timetable does not say where opposing trains can meet. On single track no new meet "
        "is allowed, and on double track any is. On a segment with no mark, the operable rules let "
        "trains meet only if some meet there today."
    )
    for kind, label in _KINDS.items():
        widget_key = f"{key}_{kind}"
        st.session_state[widget_key] = [
            name for name, start in segments.items() if getattr(start, kind)
        ]
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.multiselect(
                label,
                segments,
                key=widget_key,
                on_change=lambda kind=kind, widget_key=widget_key: mark(
                    kind, st.session_state[widget_key]
                ),
                placeholder="Choose segments",
                select_all=False,
            )
            st.button(
                f"All {label.lower()}", f"{widget_key}_all", on_click=mark, args=(kind, segments)
            )


def _marked(station: Station, kind: str, is_chosen: bool) -> Station:
    single, double = (
        is_chosen if track_kind == kind else getattr(station, track_kind) and not is_chosen
        for track_kind in _KINDS
    )
    return replace(station, single_track=single, double_track=double)
