import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

from ahsync.dashboard.state.solves import Solves
from ahsync.dashboard.state.workspace import Workspace
from ahsync.domain.parameters import Parameters
from ahsync.solving.solve import solve
from ahsync.storage.examples import bundled, example_case
from ahsync.storage.scenarios import Scenarios
from tests.dashboard.browsing import CHROMIUM, Visitor, chromium, new_tab, serving
from tests.dashboard.driving import checked
from tests.dashboard.idle import IdlePool

TINY = example_case("tiny")


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        pytest.skip("the browser tests need chromium on PATH")
    # No page lives long enough to repay the optimizing compilers, which take a core from the rest.
    with chromium("--js-flags=--no-turbofan --no-maglev") as browser:
        yield browser


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as address:
        yield address


@pytest.fixture(scope="session")
def free_tabs():
    """Tabs whose visitors have left. A new one would take seconds to compile the page's scripts."""
    return []


@pytest.fixture
def visitor(browser, free_tabs, request):
    """Makes visitors. None may have met a traceback, or asked another host for anything."""
    made = []

    def visitor(at=None, **look):
        # With no GPU, animations are dear.
        tab = free_tabs.pop() if free_tabs else new_tab(browser, reduced_motion="reduce")
        made.append(Visitor(tab, at or request.getfixturevalue("address"), **look))
        return made[-1]

    yield visitor
    faults = [(v.strays(), v.page.get_by_test_id("stException").all_inner_texts()) for v in made]
    free_tabs += [each.leave() for each in reversed(made)]
    assert faults == [([], [])] * len(made)


@pytest.fixture(scope="module")
def close_the_pool():
    yield
    st.cache_resource.clear()


@pytest.fixture
def visit(tmp_path, monkeypatch, close_the_pool):
    monkeypatch.setenv("AHSYNC_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("AHSYNC_WORKERS", "1")

    def visit(page, work=TINY, visitor=None, **query):
        app = AppTest.from_file(bundled("app.py"), default_timeout=120)
        app.switch_page(f"pages/{page}.py")
        app.session_state.advanced = True
        if visitor:
            app.session_state.visitor = visitor
        kept = {"scenario": Scenarios(tmp_path, "other", True).keep(work)} if work else {}
        app.query_params.update(kept | query)
        return checked(app.run())

    return visit


@pytest.fixture(scope="module")
def two_way():
    return solve(example_case("two-way"), Parameters.operable(window=10))


@pytest.fixture
def fresh(tmp_path):
    return lambda visitor="planner": Workspace(
        store=Scenarios(tmp_path, visitor, True), solves=Solves(IdlePool(), example_case())
    )


@pytest.fixture
def solved(fresh):
    workspace = fresh()
    workspace.open(solve(TINY))
    workspace.catch_up()
    return workspace
