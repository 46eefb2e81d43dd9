"""Who is visiting, and which workspace is theirs."""

import atexit
import os
import re
import secrets
import threading
from importlib import import_module
from urllib.parse import urlsplit

import streamlit as st

from ahsync.dashboard.state import address, notes
from ahsync.dashboard.state.abandoned_work import Attendance
from ahsync.dashboard.state.solves import Solves
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.undocumented import SCRIPT, is_open, this_tab
from ahsync.domain.errors import AhsyncError, InputError
from ahsync.storage.examples import example_case
from ahsync.storage.scenarios import Scenarios, data_folder
from ahsync.workers.pool import WorkerPool

_COOKIE = "ahsync_visitor"
_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow; every visit renews it
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")
_LOCAL_NAMES = ("127.0.0.1", "::1", "localhost")
_TABS_REMEMBERED = 32

# By visitor and tab, the latest address and workspace, so that a reload finds its work again.
_latest: dict[tuple[str, str], tuple[address.Query, Workspace]] = {}
_lock = threading.Lock()


def current_workspace() -> Workspace:
    """On a first visit, the workspace that the address describes."""
    if "workspace" not in st.session_state:
        st.session_state.workspace = _arrive()
    workspace: Workspace = st.session_state.workspace
    if tab := this_tab():
        _attendance().add(tab, workspace)
    workspace.catch_up()
    return workspace


def publish(workspace: Workspace, keep_result: bool) -> None:
    """Keep the address bar a link to what is on the page."""
    query: address.Query = {}
    try:
        query = address.query_of(workspace, keep_result)
    except AhsyncError as error:
        notes.add("This work will not survive a reload", error)
    if query != _query():
        st.query_params.from_dict(query)
    with _lock:
        key = _visitor(), this_tab() or ""
        _latest.pop(key, None)
        _latest[key] = query, workspace
        for old in list(_latest)[:-_TABS_REMEMBERED]:
            del _latest[old]


def warm_up() -> None:
    """Start what the next click would wait for. Any sooner, it would hold up the first page."""
    _pool().warm_up()
    import_module("pandas")  # Streamlit's tables need it


def prepare_browser() -> None:
    """Set the visitor's cookie, and install what the pages need of the browser."""
    cookie = f"{_COOKIE}={_visitor()}; Max-Age={_COOKIE_SECONDS}; Path=/; SameSite=Lax"
    secure = "(location.protocol === 'https:' ? '; Secure' : '')"
    script = f"<script>document.cookie = '{cookie}' + {secure};{SCRIPT}</script>"
    st.html(script, unsafe_allow_javascript=True)


def is_shared() -> bool:
    """Whether others may reach this server. In doubt they may, and see only their own."""
    host = urlsplit("//" + st.context.headers.get("Host", "localhost")).hostname
    local = st.get_option("server.address") in _LOCAL_NAMES and host in _LOCAL_NAMES
    proxied = any(header in st.context.headers for header in _PROXY_HEADERS)
    return os.environ.get("AHSYNC_SHARED") == "1" or proxied or not local


@st.cache_resource(show_spinner=False, max_entries=1, on_release=WorkerPool.close)
def _pool() -> WorkerPool:
    pool = WorkerPool()
    atexit.register(pool.close)
    return pool


@st.cache_resource(show_spinner=False, max_entries=1)
def _attendance() -> Attendance:
    attendance = Attendance(is_open)
    threading.Thread(target=attendance.keep_checking, daemon=True).start()
    return attendance


def _arrive() -> Workspace:
    query = _query()
    if earlier := _left_at(query):
        return earlier.copy()
    store = Scenarios(data_folder(), _visitor(), is_shared())
    workspace = Workspace(store=store, solves=Solves(_pool(), example_case()))
    if unknown := address.unknown_names(query):
        notes.add("Part of the address was not understood", InputError(unknown))
    try:
        address.restore(workspace, query)
    except AhsyncError as error:
        notes.add("The link could not be followed", error)
    return workspace


def _left_at(query: address.Query) -> Workspace | None:
    """The visitor's latest workspace at this address. A reload takes over its closed tab's."""
    visitor = _visitor()
    with _lock:
        tabs = [key for key, (at, _) in _latest.items() if key[0] == visitor and at == query]
        if closed := [key for key in tabs if not is_open(key[1])]:
            return _latest.pop(closed[-1])[1]
        return _latest[tabs[-1]][1] if tabs else None


def _visitor() -> str:
    """A random key that the browser keeps in a cookie."""
    if "visitor" not in st.session_state:
        given = str(st.context.cookies.get(_COOKIE))
        is_ours = re.fullmatch("[0-9a-f]{32}", given)
        st.session_state.visitor = given if is_ours else secrets.token_hex(16)
    return str(st.session_state.visitor)


def _query() -> address.Query:
    return {key: st.query_params.get_all(key) for key in st.query_params}
