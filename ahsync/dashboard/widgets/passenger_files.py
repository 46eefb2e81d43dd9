"""The Data page's tab of passengers: counted riders, and when travellers show up."""

from dataclasses import replace

import polars as pl
import streamlit as st

from ahsync.dashboard.state import edits, notes
from ahsync.dashboard.state.uploads import Upload, Uploads
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import accounts, elements, frame
from ahsync.dashboard.widgets.import_counts import counts_steps
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.domain.case import Case
from ahsync.domain.errors import AhsyncError
from ahsync.domain.naming import train_labels
from ahsync.exchange.request import Source
from ahsync.exchange.riders.adding import account_of, without_counts
from ahsync.reports import words
from ahsync.reports.table import Table, Time, Trains, worded
from ahsync.storage.case.riders import riders_template
from ahsync.storage.case.show_up import show_up_template


def passengers_tab(workspace: Workspace) -> None:
    _counts(workspace)
    _show_up(workspace)


def use_counts(workspace: Workspace, counted: Case) -> None:
    workspace.load(counted, "the new counts")
    frame.finish(account_of(counted)[0].message)


def _counts(workspace: Workspace) -> None:
    case = workspace.case
    uploads: Uploads = st.session_state.setdefault("count_uploads", Uploads(key="counts"))
    key = f"counts_file_{uploads.turn}"  # a new key empties the uploader

    def keep() -> None:
        if file := st.session_state[key]:
            uploads.remove(*uploads.files)
            uploads.files[file.name] = Upload(Source(file.getvalue(), file.name), "riders")

    def remove() -> None:
        workspace.load(without_counts(workspace.case), "the removal of the counts")
        notes.add("Removed the counts. All riders are assumed again.")

    elements.section("Counts of passengers", _about_counts(case))
    label = "Boardings or loads by train and stop, or trips or entries by hour (CSV, Excel or zip)"
    st.file_uploader(label, key=key, on_change=keep)
    for name, upload in list(uploads.files.items()):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(f"{name} is not in use yet."), width="content")
            st.button("Put it away", on_click=uploads.remove, args=(name,), type="tertiary")
        if counted := counts_steps(uploads, upload.source, case):
            use_counts(workspace, counted)
        return
    with st.container(horizontal=True):
        elements.download("Template for counts", lambda: riders_template(case), "riders.csv")
        if case.riders or case.travellers_on_line is not None:
            st.button("Remove the counts", icon=":material/delete:", on_click=remove)
    accounts.show(case, "counts")
    if case.riders:
        elements.table(_riders_by_train(case))


def _about_counts(case: Case) -> str:
    text = "No train is counted, so each has the assumed number of riders."
    if trains := len({stop.train for stop in case.riders}):
        boardings = sum(stop.boardings for stop in case.riders)
        text = f"{trains:,} of {words.counted(len(case.trains), 'train')} are counted, with"
        text += f" {boardings:,.0f} boardings a day."
    if case.travellers_per_flight is not None:
        text += f" Counted airport trips give {case.travellers_per_flight:g} travellers per flight."
    return text


def _riders_by_train(case: Case) -> Table:
    boardings: dict[str, float] = {}
    for stop in case.riders:
        boardings[stop.train] = boardings.get(stop.train, 0) + stop.boardings
    rows = pl.DataFrame(
        [
            (t.name, t.calls[0].station, t.times[0], t.calls[-1].station, boardings.get(t.name))
            for t in case.trains
        ],
        dict.fromkeys(["train", "start"], str) | {"leaves": int, "end": str, "boardings": float},
        orient="row",
    ).with_columns(pl.col("boardings").round(1))
    return worded(
        "Riders by train",
        rows,
        train=Trains(train_labels(case)),
        start="From",
        leaves=Time("Leaves"),
        end="To",
        boardings="Counted boardings",
    )


def _show_up(workspace: Workspace) -> None:
    case = workspace.case
    key = f"show_up_file_{st.session_state.setdefault('show_up_uploads', 0)}"

    def use() -> None:
        if not (file := st.session_state[key]):
            return
        st.session_state.show_up_uploads += 1  # empties the uploader
        try:
            changed = edits.with_show_up(workspace.case, file.getvalue(), file.name)
        except AhsyncError as error:
            st.session_state.show_up_refusal = error
        else:
            workspace.load(changed, "the new times of showing up")
            notes.add(f"Travellers now show up as {file.name} says.")

    def remove() -> None:
        workspace.load(
            replace(workspace.case, show_up=()), "the removal of the times of showing up"
        )
        notes.add("Travellers show up as the parameters assume again.")

    elements.section(
        "When travellers show up",
        "A row gives the share of departing travellers who want to be at the airport's station "
        "from so many to so many minutes before take-off. Without such a table, they are assumed "
        "to be spread evenly.",
    )
    st.file_uploader("A table with the columns from, to and share", key=key, on_change=use)
    if error := st.session_state.pop("show_up_refusal", None):
        show_problems(error, "Nothing was changed: the loaded case stays as it is")
    with st.container(horizontal=True):
        elements.download("Template for showing up", show_up_template, "show_up.csv")
        if case.show_up:
            st.button("Remove these times", icon=":material/delete:", on_click=remove)
    if case.show_up:
        whole = sum(band.share for band in case.show_up)
        bands = [(b.least, b.most, round(100 * b.share / whole, 1)) for b in case.show_up]
        headings = ["From (min before take-off)", "To (min before take-off)", "Share (%)"]
        elements.table(Table("Times of showing up", pl.DataFrame(bands, headings, orient="row")))
