"""The sections of the page What to ask for."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from ahsync.analysis.result import Result
from ahsync.asking.change import Change, carried_to
from ahsync.asking.option import Option
from ahsync.asking.options import Options, options
from ahsync.asking.package import package_of
from ahsync.charts.gaps import gaps_chart
from ahsync.dashboard.state import notes
from ahsync.dashboard.state.origin import Origin
from ahsync.dashboard.state.package import Package
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import (
    controls,
    demand_caveats,
    downloads,
    elements,
    frame,
    own_train,
    train_diagram,
)
from ahsync.dashboard.widgets.text import bullets, plain, problems_shown
from ahsync.domain.errors import AhsyncError
from ahsync.reports import demand_words, limits, railway_tables, verdict, words
from ahsync.reports import options as option_words
from ahsync.reports.brief import html_brief
from ahsync.storage.scenarios import NAME_CHARACTERS


def find(workspace: Workspace) -> Options | None:
    """The options of the present data, under the settings of the plan for passengers."""
    parameters, found = workspace.plans["passengers"], None
    search = partial(options, workspace.case, parameters)
    with st.container():  # always there, so that what follows keeps its place
        with (
            problems_shown("No options can be listed, and your package is kept"),
            st.spinner("Trying every extra train, stop and move"),
        ):
            found = workspace.derived("options", search, parameters)
        if found is None:
            controls.group(workspace, "options", "page")
    return found


def opening(workspace: Workspace, found: Options) -> None:
    elements.name_plan("Options")
    with st.container(gap="xsmall"):
        elements.statement(option_words.headline(found))
        demand_caveats.show(workspace, Origin(found.source, found.parameters))
        in_force = filter(None, [limits.in_force(found.parameters)])
        elements.caveats([*in_force, *(notice.message for notice in found.notices)])
    chart = workspace.derived("gaps", partial(gaps_chart, found.demand, found))
    help = f"{words.TERMS['Usable train']} The colours show which option gives them one."
    elements.chart("Travellers with no usable train today", chart, help)


def choose(workspace: Workspace, found: Options) -> Result | None:
    """The list to tick, beside the package that results. None if the ticked options clash."""
    chosen = ticked(workspace, found)
    left, right = st.columns([3, 2], gap="large")
    with left:
        _listing(workspace, found, chosen)
    with right:
        return _package(workspace, found, chosen)


def ticked(workspace: Workspace, found: Options) -> list[Change]:
    if workspace.package.chosen is None:
        return [option.change for option in found.worth_asking]
    return found.as_listed(carried_to(found.today, workspace.package.chosen, found.parameters))


def _listing(workspace: Workspace, found: Options, chosen: list[Change]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Options, the most valuable first", anchor=False)
        elements.download("CSV", option_words.figures(found).csv, "list.csv", type="tertiary")
    for number, option in enumerate(found, 1):
        _row(workspace, found, chosen, option, str(number))
    listed = {option.change for option in found}
    proposed = carried_to(found.today, workspace.package.proposed, found.parameters)
    others = [change for change in dict.fromkeys([*proposed, *chosen]) if change not in listed]
    for number, change in enumerate(others, len(found) + 1):
        option = workspace.derived(f"option {number}", partial(found.valued, change), change)
        _row(workspace, found, chosen, option, str(number), is_yours=True)
    st.caption(
        plain(
            " ".join(
                [demand_words.basis(found.today, found.parameters), *option_words.notes(found)]
            )
        )
    )


def _row(
    workspace: Workspace,
    found: Options,
    chosen: list[Change],
    option: Option,
    number: str,
    is_yours: bool = False,
) -> None:
    def toggle() -> None:
        others = [change for change in chosen if change != option.change]
        now = [*others, option.change] if st.session_state[key] else others
        verb = "ticking" if st.session_state[key] else "unticking"
        proposal = option.change if is_yours else None
        workspace.set_package(
            workspace.package.with_chosen(now, proposal), f"{verb} option {number}"
        )

    key, pays = f"option_{number}", option_words.pays(option, found)
    st.session_state[key] = option.change in chosen
    colour = "green" if pays == "Yes" else "orange" if option.pays else "red"
    badges = f":{colour}-badge[Pays: {plain(pays.lower())}]" + " :gray-badge[Yours]" * is_yours
    with st.container(gap=None):
        st.checkbox(f"**{number}.** {plain(option.description)}", key=key, on_change=toggle)
        st.caption(f"{badges} {plain(option_words.in_one_line(option))}")


def _package(workspace: Workspace, found: Options, chosen: list[Change]) -> Result | None:
    package = None
    with st.container(border=True, key="package"):
        st.subheader("Your package", anchor=False)
        with problems_shown("These options clash"):
            make = partial(package_of, found.source, found.today, chosen, found.parameters)
            package = workspace.derived("package", make, tuple(chosen))
        if workspace.package.chosen is None and chosen:
            st.caption("To begin with, it has the options that still pay beside each other.")
        if package:
            _summary(workspace, found, chosen, package)
        with st.container(horizontal=True, vertical_alignment="center"):
            frame.undo_buttons(workspace)
            if workspace.package.chosen is not None:
                cleared = Package(proposed=workspace.package.proposed), "ticking those that pay"
                st.button(
                    "Tick those that pay",
                    type="tertiary",
                    on_click=workspace.set_package,
                    args=cleared,
                )
    return package


def _summary(workspace: Workspace, found: Options, chosen: list[Change], package: Result) -> None:
    elements.name_plan("Package")
    if chosen:
        st.markdown(f"**{plain(verdict.headline(package))}**")
        bullets(option_words.of_package(package))
    else:
        st.markdown("Tick options to see what they bring together.")
    with st.container(horizontal=True, vertical_alignment="center"):
        brief = partial(html_brief, found, chosen)
        elements.download("Brief for the railway", brief, "brief.html", type="primary")
        if chosen:
            with st.popover("Download", icon=":material/download:"):
                downloads.files(package)
            with st.popover("Save", icon=":material/bookmark_add:"):
                _save(workspace, package)


def _save(workspace: Workspace, package: Result) -> None:
    with st.form("save_package", border=False):
        name = st.text_input("Name", max_chars=NAME_CHARACTERS)
        if st.form_submit_button("Save the package"):
            with problems_shown():
                saved = workspace.store.save(package, name)
                frame.finish(f"Saved as {saved.name}. Share and compare it under Scenarios.")


def views(workspace: Workspace, found: Options, package: Result | None) -> None:
    def diagram() -> None:
        if not package:
            st.caption("The diagram is drawn once the options no longer clash.")
            return
        with st.container(horizontal=True, vertical_alignment="bottom"):
            train = train_diagram.choose_train(package)
            heading = train_diagram.choose_heading(package.plan)
            interchange = elements.choose_interchange(package.plan, package.parameters)
        train_diagram.draw(package, interchange, train, heading)

    def details() -> None:
        if package:
            elements.table(railway_tables.train_changes(package), "No train is added.")
            elements.table(railway_tables.moves(package), "Every train keeps its times.")
            elements.sentences(verdict.details(package))

    every: dict[str, Callable[[], None]] = {
        "Diagram": diagram,
        "Your own train": partial(own_train.form, workspace, found, ticked(workspace, found)),
        "Prices and turning stations": partial(controls.group, workspace, "options", "page"),
        "Changes and costs": details,
    }
    elements.tabs("package_views", every)
    if package:
        try:
            workspace.keep_package(package)
        except AhsyncError as error:
            notes.add("This package will not survive a reload", error)
