"""What surrounds every page: the navigation, the title, the case's name and the parameters."""

from importlib import import_module
from pathlib import Path
from typing import Any

import streamlit as st

from ahsync.dashboard.state import session
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import controls
from ahsync.dashboard.widgets.text import plain, show_problems
from ahsync.domain.errors import InputError
from ahsync.reports import words
from ahsync.rules.agreement import check_agreement
from ahsync.storage.examples import bundled

# A page's file name is its address, which is promised for ever. The overview is at the root.
PAGES = {
    "overview": "Overview",
    "data": "Data",
    "solve": "Solve and compare",
    "accessibility": "Accessibility",
    "sensitivity": "Sensitivity",
    "robustness": "Robustness",
    "scenarios": "Scenarios",
}
_LOGO = str(Path(__file__).with_name("logo.svg"))
_WORDMARK = str(Path(__file__).with_name("wordmark.svg"))


def navigation() -> Any:
    st.set_page_config(page_icon=_LOGO, layout="wide")
    import_module("pandas")  # now, or the first page with a table would wait a second for it
    st.session_state.navigated = True
    return st.navigation([_page(name) for name in PAGES], position="top")


def open_page(name: str, title: str | None = None) -> Workspace:
    """Every page starts with this."""
    if "navigated" not in st.session_state:  # a server's first visit to a page skips app.py
        navigation()
        st.rerun()
    st.set_page_config(page_title=f"{PAGES[name]} · ahsync")
    st.logo(_WORDMARK, size="large", icon_image=_LOGO)
    workspace = session.current_workspace()
    session.publish(workspace)
    with st.sidebar:
        controls.parameters(workspace)
        session.set_cookie()
    with st.container(gap=None):
        st.title(title or PAGES[name], anchor=False)
        _case_line(workspace)
    with st.container():  # always there, so that what follows keeps its place
        _troubles(workspace)
    return workspace


def go_to(name: str) -> None:
    st.switch_page(_page(name))


def link(name: str, label: str) -> None:
    st.page_link(_page(name), label=label, icon=":material/arrow_forward:")


def _page(name: str) -> Any:
    return st.Page(bundled("pages") / f"{name}.py", title=PAGES[name], default=name == "overview")


def _case_line(workspace: Workspace) -> None:
    line = f":gray[{plain(workspace.case.name)}]"
    if saved := workspace.store.find(workspace.ids.get(workspace.parameters, "")):
        line += f" :blue-badge[:material/bookmark: {plain(saved.name)}]"
    if workspace.case.synthetic:
        line += f" :orange-badge[{words.SYNTHETIC}]"
    st.markdown(line)


def _troubles(workspace: Workspace) -> None:
    if trouble := st.session_state.pop("trouble", None):
        show_problems(*trouble)
    if message := st.session_state.pop("done", None):
        st.success(plain(message), icon=":material/check_circle:")
    try:
        check_agreement(workspace.case, workspace.parameters)
    except InputError as error:
        show_problems(error, "The parameters do not fit this data")


def finish(message: str) -> None:
    """Draw the page again after a change, and say what was done."""
    st.session_state.done = message
    st.rerun()
