"""What surrounds every page: the navigation, the title, the case's name and the parameters."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st

from ahsync.dashboard import undocumented
from ahsync.dashboard.state import notes, session
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import controls, elements
from ahsync.dashboard.widgets.import_wizard import import_pending
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.domain.errors import InputError
from ahsync.reports import plans, words
from ahsync.rules.agreement import check_agreement
from ahsync.storage.examples import bundled

# A page's file name is its address, which is promised for ever. The overview is at the root.
PAGES = {
    "overview": "Overview",
    "data": "Data",
    "options": "What to ask for",
    "solve": "Solve and compare",
    "accessibility": "Accessibility",
    "sensitivity": "Sensitivity",
    "robustness": "Robustness",
    "scenarios": "Scenarios",
}
_SHOW_A_PLAN = ("accessibility", "sensitivity", "robustness", "scenarios")
_SYNTHETIC = ":orange-badge[Synthetic example]"
_LOGO = str(Path(__file__).with_name("logo.svg"))
_WORDMARK = str(Path(__file__).with_name("wordmark.svg"))
_OUR_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
_STYLE = f"<style>{_OUR_STYLE}{undocumented.STYLE}</style>"


def navigation() -> Any:
    st.set_page_config(page_icon=_LOGO, layout="wide")
    st.session_state.navigated = True
    return st.navigation([_page(name) for name in PAGES], position="top")


@contextmanager
def page(name: str, title: str | None = None) -> Iterator[Workspace]:
    """Every page is drawn inside this. What can wait until the page is on show comes after it."""
    if "navigated" not in st.session_state:  # a server's first visit to a page skips app.py
        navigation()
        st.rerun()
    st.set_page_config(page_title=f"{PAGES[name]} · ahsync")
    st.logo(_WORDMARK, size="large", icon_image=_LOGO)
    st.html(_STYLE)
    workspace = session.current_workspace()
    is_misplaced = workspace.has_opened_package and name == "solve"
    workspace.has_opened_package = False
    if is_misplaced:  # links and snapshots lead to that page, but a package has its own
        go_to("options")
    session.publish(workspace, keep_result=False)
    with st.container(horizontal=True, vertical_alignment="center", key="page_head"):
        st.title(title or PAGES[name], anchor=False, width="content")
        _case_line(workspace, with_plan=name in _SHOW_A_PLAN)
    with st.container():  # always there, so that what follows keeps its place
        _messages(workspace, name)
    with st.sidebar:
        controls.parameters(workspace)
        session.prepare_browser()
    yield workspace
    session.publish(workspace, keep_result=True)
    session.warm_up()


def go_to(name: str) -> None:
    st.switch_page(_page(name))


def link(name: str, label: str) -> None:
    st.page_link(_page(name), label=label, icon=":material/arrow_forward:")


def finish(message: str) -> None:
    """Draw the page again after a change, and say what was done."""
    notes.add(message)
    st.rerun()


def undo_buttons(workspace: Workspace) -> None:
    """They are there even with nothing to do, so that an edit moves nothing on the page."""
    history = workspace.history
    with st.container(horizontal=True, width="content"):
        _step_button("Undo", "Undid", history.to_undo, workspace.undo)
        _step_button("Redo", "Redid", history.to_redo, workspace.redo)


def _step_button(label: str, done: str, change: str | None, take: Callable[[], None]) -> None:
    def press() -> None:
        take()
        notes.add(f"{done} {change}.")

    st.button(
        label,
        key=label.lower(),
        icon=f":material/{label.lower()}:",
        disabled=not change,
        help=change and plain(f"{label} {change}."),
        on_click=press,
    )


def _page(name: str) -> Any:
    return st.Page(bundled("pages") / f"{name}.py", title=PAGES[name], default=name == "overview")


def _case_line(workspace: Workspace, with_plan: bool) -> None:
    case = workspace.case
    line = plain(case.name)
    if case.synthetic:
        line = f"{plain(case.name.removesuffix(' (synthetic example)'))} {_SYNTHETIC}"
    if with_plan:
        line += f" :gray-badge[Plan: {plans.title(workspace.plan, workspace.parameters).lower()}]"
        if workspace.result and not workspace.result.cost.operable:
            line += " :red-badge[Cannot be run]"
    if saved := workspace.store.find(workspace.solves.ids.get(workspace.parameters, "")):
        line += f" :blue-badge[:material/bookmark: {plain(saved.name)}]"
    st.markdown(line, width="content", help=words.SYNTHETIC if case.synthetic else None)
    elements.begin_page(saved.name if saved else case.name, case.synthetic)


def _messages(workspace: Workspace, name: str) -> None:
    # An edit leaves the notes, or the page would move under the cursor.
    for note in notes.for_view((name, workspace.parameters, workspace.case.name)):
        if note.error:
            show_problems(note.error, note.text)
        else:
            st.success(plain(note.text), icon=":material/check_circle:")
    if workspace.unapplied and name != "data":
        sheets = " and the ".join(sheet.title for sheet in workspace.unapplied)
        st.warning(f"Your last edit of the {sheets} is not in use yet. Finish it on the Data page.")
    if import_pending() and name != "data":
        st.warning("Your files are not in use yet. Finish their import on the Data page.")
    try:
        check_agreement(workspace.case, workspace.parameters)
    except InputError as error:
        show_problems(error, "The parameters do not fit this data")
