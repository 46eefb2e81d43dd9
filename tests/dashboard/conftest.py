import pytest

from tests.dashboard.browsing import CHROMIUM, Visitor, chromium, serving


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("the browser tests need chromium on PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server")) as address:
        yield address


@pytest.fixture
def visitor(browser, request):
    """Makes visitors. None may have met a traceback, or asked another host for anything."""
    made = []

    def visitor(at=None, **look):
        made.append(Visitor(browser, at or request.getfixturevalue("address"), **look))
        return made[-1]

    yield visitor
    faults = [(v.strays(), v.page.get_by_test_id("stException").all_inner_texts()) for v in made]
    for each in made:
        each.context.close()
    assert faults == [([], [])] * len(made)
