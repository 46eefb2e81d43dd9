"""The changes of train that an import assumed: listed, so that the user can drop them."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st

from ahsync.dashboard.state import edits
from ahsync.dashboard.state.workspace import Workspace
from ahsync.domain.case import Case, Link
from ahsync.reports.words import counted
from ahsync.storage.case.links import link_cells


def assumed_links(workspace: Workspace) -> None:
    case = workspace.case
    if not (links := [link for link in case.links if link.assumed]):
        return
    with st.expander(f"{counted(len(links), 'assumed link')} between trains", key="assumed_links"):
        st.caption(
            "The timetable states none of these changes, but implies them: the wait is short, and "
            "no other train follows soon. The operable rules keep them. A change beyond the line "
            "binds the train's nearest time on it, so its least minutes can be negative."
        )
        rows = st.dataframe(
            edits.LINKS.frame(list(map(link_cells, links))).drop("Kind", "Most (min)"),
            key=f"assumed_links_{hash(tuple(links))}",  # a selection is of these rows alone
            on_select="rerun",
            hide_index=True,
            placeholder="",
            alt="Assumed links",
        ).selection.rows
        with st.container(horizontal=True):
            for label, dropped in (("the ticked links", [links[k] for k in rows]), ("all", links)):
                arguments = workspace, case, dropped
                st.button(f"Drop {label}", disabled=not dropped, on_click=_drop, args=arguments)


def _drop(workspace: Workspace, case: Case, dropped: Collection[Link]) -> None:
    if workspace.case is case:
        unwanted = set(dropped)
        kept = tuple(link for link in case.links if link not in unwanted)
        workspace.load(replace(case, links=kept), "the dropping of assumed links")
