"""The sections of the Scenarios page."""

from dataclasses import replace
from datetime import datetime, timedelta, timezone

import streamlit as st

from ahsync.analysis.result import Result
from ahsync.charts.scenarios import figures_chart, scenarios_diagram
from ahsync.dashboard.state import address, notes
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import downloads, elements, frame, solve_status, train_diagram
from ahsync.dashboard.widgets.text import plain, problems_shown
from ahsync.domain.errors import AhsyncError
from ahsync.reports import comparison, limits, plans, summary, verdict, words
from ahsync.storage.results import read_snapshot, snapshot_bytes
from ahsync.storage.scenarios import NAME_CHARACTERS, NOTE_CHARACTERS, Scenario, Scenarios

_PER_PAGE = 10
_MOST_COMPARED = 6


def save(workspace: Workspace) -> None:
    elements.section("Save this scenario")
    with st.container(border=True):
        solve_status.wait_briefly(workspace)
        if not (result := workspace.result):
            if workspace.solves.awaited:
                solve_status.progress(workspace)
            else:
                st.markdown("There is no result for this data and these parameters yet.")
                frame.link("solve", "Solve, then come back to save it")
            return
        plan, sentence = _judged(result)
        st.markdown(f"**{plain(plan)}.** {plain(sentence)}")
        downloads.without_hand_changes(workspace)
        _name_and_note("new")
        icon = ":material/bookmark_add:"
        st.button(
            "Save", "save", on_click=_save, args=(workspace, result), type="primary", icon=icon
        )


def _judged(result: Result) -> tuple[str, str]:
    """A result's plan, and the verdict on it with any limits."""
    in_force = limits.in_force(result.parameters, limits.not_set_by_user(result))
    sentences = verdict.headline(result), in_force
    return plans.title_of(result), " ".join(filter(None, sentences))


@st.cache_data(max_entries=1_000, show_spinner="Checking the scenario")
def _judged_anew(_store: Scenarios, id: str) -> tuple[str, str]:
    """For a scenario that an earlier release saved."""
    try:
        return _judged(_store.result(id))
    except AhsyncError:
        return "", ""


def _save(workspace: Workspace, result: Result) -> None:
    state = st.session_state
    try:
        scenario = workspace.store.save(result, state.new_name, state.new_note, *_judged(result))
    except AhsyncError as error:
        notes.add("The scenario was not saved", error)
        return
    workspace.solves.ids[result.parameters] = scenario.id
    state.update(new_name="", new_note="")
    notes.add(f"Saved as {scenario.name}. Its link is under Share, in the list.")


def listing(workspace: Workspace) -> list[Scenario]:
    store = workspace.store
    whose = "Only this browser lists them. Others need a link." if store.shared else None
    elements.section("Saved scenarios", whose or f"They are kept in {plain(str(store.folder))}.")
    if not (saved := store.listed()):
        st.markdown("None yet. Solve a case, and save it above.")
    page = st.pagination(-(-len(saved) // _PER_PAGE)) if len(saved) > _PER_PAGE else 1
    for scenario in saved[(page - 1) * _PER_PAGE : page * _PER_PAGE]:
        key = f"scenario_{scenario.id}"
        with st.container(border=True, key=key, horizontal=True, vertical_alignment="center"):
            if not scenario.plan:
                plan, sentence = _judged_anew(store, scenario.id)
                scenario = replace(scenario, plan=plan, verdict=sentence)
            _describe(scenario)
            with st.container(horizontal=True, width="content", gap="xsmall"):
                _actions(workspace, scenario)
    return saved


def compare(workspace: Workspace, saved: list[Scenario]) -> None:
    elements.section("Side by side")
    oldest_first = saved[::-1]
    names = words.distinct(scenario.name for scenario in oldest_first)
    labels = {scenario.id: name for scenario, name in zip(oldest_first, names, strict=True)}
    # The browser knows a choice by its label, so it is told again after a change of name.
    state = st.session_state
    state.compared = [id for id in state.get("compared_ids", []) if id in labels]
    chosen = st.multiselect(
        "Scenarios to compare",
        labels,
        format_func=labels.__getitem__,
        max_selections=_MOST_COMPARED,
        placeholder="Choose two or more" if len(saved) > 1 else "Save two scenarios first",
        key="compared",
        on_change=lambda: state.update(compared_ids=state.compared),
    )
    if len(chosen) < 2:
        return
    with problems_shown():
        results = {labels[id]: _result(workspace.store, id) for id in chosen}
        if synthetic := [name for name, result in results.items() if result.source.synthetic]:
            st.caption(f"On synthetic data: {plain(', '.join(synthetic))}.")
        if len({result.source for result in results.values()}) > 1:
            st.warning(
                "These scenarios do not have the same data, so their figures differ for that too."
            )
            elements.table(comparison.data(results))
        with elements.downloads_named(" vs ".join(results), bool(synthetic)):
            _side_by_side(results)


def _side_by_side(results: dict[str, Result]) -> None:
    first = next(iter(results.values()))

    def figures() -> None:
        direction = summary.main_direction(first.today, first.parameters)
        elements.chart("The figures", figures_chart(results, direction))
        elements.table(comparison.parameters(results), "The parameters are the same.")
        elements.table(comparison.figures(results), rows=20)

    def trains() -> None:
        heading = train_diagram.choose_heading(first.today)
        elements.chart("All in one diagram", scenarios_diagram(results, heading))
        elements.table(comparison.trains(results), "Every train has the same times.")

    def connections() -> None:
        elements.table(comparison.connections(results), "The connections are the same.")

    elements.tabs(
        "side_by_side", {"Figures": figures, "Trains": trains, "Connections": connections}
    )


def open_snapshot(workspace: Workspace) -> None:
    elements.section("Open a snapshot", "It is checked and recounted, and needs no solve.")
    if file := st.file_uploader("Snapshot file", max_upload_size=200, key="snapshot"):
        with problems_shown("The snapshot was not opened"):
            workspace.open(read_snapshot(file.getvalue(), file.name))
            frame.go_to("solve")


def _name_and_note(key: str, name: str = "", note: str = "") -> tuple[str, str]:
    """What is typed stays, also after a visit to another page."""
    return (
        st.text_input("Name", name, NAME_CHARACTERS, f"{key}_name", persist_state="session"),
        st.text_area("Note", note, 68, NOTE_CHARACTERS, f"{key}_note", persist_state="session"),
    )


def _describe(scenario: Scenario) -> None:
    zone = timezone(-timedelta(minutes=st.context.timezone_offset or 0))
    facts = [
        plain(scenario.case),
        words.counted(scenario.synchronizations, "connection"),
        f"{words.counted(scenario.coverage, 'flight')} served",
        f"{words.counted(scenario.moved_trains, 'train')} moved",
        f"{datetime.fromisoformat(scenario.saved).astimezone(zone):%d %b %Y, %H:%M}",
    ]
    badge = " :orange-badge[Synthetic]" if scenario.synthetic else ""
    if scenario.operable is not None:
        badge += " :green-badge[Can be run]" if scenario.operable else " :red-badge[Cannot be run]"
    with st.container(gap=None):
        st.markdown(f"### {plain(scenario.name)}{badge}", anchors=False)
        if scenario.plan:
            st.markdown(f"**{plain(scenario.plan)}.** {plain(scenario.verdict)}")
        st.caption(" · ".join(facts))
        if scenario.note:
            st.text(scenario.note)


def _actions(workspace: Workspace, scenario: Scenario) -> None:
    store, id = workspace.store, scenario.id
    if st.button("Open", key=f"open_{id}"):
        with problems_shown():
            workspace.open(_result(store, id), id)
            frame.go_to("solve")
    with st.popover("Share", key=f"share_{id}"):
        st.caption("Whoever has this link and can reach this server sees the result and its data.")
        st.code(address.link_to(st.context.url or "/", id), language=None, wrap_lines=True)
        with elements.downloads_named(scenario.name, scenario.synthetic, scenario.plan):
            label = "Snapshot, for another machine"
            elements.download(label, lambda: snapshot_bytes(store.result(id)), "snapshot.zip", id)
    renaming = f"rename_{id}_{hash((scenario.name, scenario.note))}"  # a new key closes it
    with st.popover("Rename", key=renaming), st.form(f"names_{id}", border=False):
        name, note = _name_and_note(renaming, scenario.name, scenario.note)
        if st.form_submit_button("Save the new name"):
            with problems_shown():
                store.rename(id, name, note)
                frame.finish(f"Renamed to {name}.")
    with st.popover("Delete", key=f"delete_{id}"):
        st.markdown("Its link will stop working. This cannot be undone.")
        if st.button("Delete for good", key=f"confirm_{id}"):
            with problems_shown():
                store.delete(id)
                frame.finish(f"Deleted {scenario.name}.")


@st.cache_resource(max_entries=2 * _MOST_COMPARED, show_spinner="Checking the scenario")
def _result(_store: Scenarios, id: str) -> Result:
    """A saved snapshot never changes, so its id is the whole key."""
    return _store.result(id)
