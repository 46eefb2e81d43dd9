"""The app as a hosting service starts it: `streamlit run app.py`, with ahsync not installed."""

import http.client
import sysconfig
import venv
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from ahsync.dashboard.widgets.frame import PAGES
from ahsync.storage.examples import bundled, example_case
from tests.dashboard.browsing import serving

# Writes down each module that asks for a garbage collection.
COUNT_COLLECTIONS = """
import gc, sys
log, collect = open({log!r}, "a"), gc.collect
def logged(*args):
    print(sys._getframe(1).f_globals["__name__"], file=log, flush=True)
    return collect(*args)
gc.collect = logged
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("hosted")


@pytest.fixture(scope="module")
def hosted(folder):
    venv.create(home := folder / "environment", symlinks=True)
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    for package in Path(sysconfig.get_path("purelib")).iterdir():
        if "ahsync" not in package.name:
            Path(paths["purelib"], package.name).symlink_to(package)
    counting = COUNT_COLLECTIONS.format(log=str(folder / "collections"))
    Path(paths["purelib"], "counting.py").write_text(counting)
    Path(paths["purelib"], "counting.pth").write_text("import counting")
    python = Path(paths["scripts"], "python")
    run = ("-m", "streamlit", "run", bundled("app.py"), "--server.headless=true", "--server.port")
    with serving(folder, (python, "-E", *run)) as address:
        yield address


def test_every_page_opens_from_a_cold_link(visitor, hosted):
    planner = visitor(hosted)  # the first test here, since a server's first visit skips app.py
    for name, title in reversed(PAGES.items()):
        planner.open("/" if name == "overview" else f"/{name}")
        expect(planner.page).to_have_title(f"{title} · ahsync")
        expect(planner.page.get_by_test_id("stTopNavLink").first).to_be_visible()
        planner.sees("Synthetic example")
        assert planner.page.get_by_test_id("stException").count() == 0
    planner.sees("Unserved gap")


def test_streamlit_collects_no_garbage_after_drawing_a_page(visitor, hosted, folder):
    planner = visitor(hosted)
    planner.open("/data")
    planner.go("Overview")
    assert "streamlit" not in (folder / "collections").read_text()


def test_it_solves_and_a_failed_save_names_the_folder_only_to_its_owner(visitor, hosted, folder):
    (folder / "data").mkdir(exist_ok=True)
    (folder / "data" / "scenarios").write_text("a file is in the way")
    by_proxy = {"X-Forwarded-For": "127.0.0.1"}
    for planner, advice in (
        (visitor(hosted), "AHSYNC_DATA_DIR"),
        (visitor(hosted, headers=by_proxy), "Tell whoever runs this server"),
    ):
        planner.solve(example_case("tiny"))
        planner.save("Kept", "The scenario was not saved")
        planner.sees(advice)
        expect(planner.main.get_by_role("textbox", name="Name")).to_have_value("Kept")
    assert str(folder) not in planner.main.inner_text()


@pytest.mark.parametrize(("name", "status"), [("localhost", 101), ("rebound.invalid", 403)])
def test_it_answers_only_to_this_machines_names(hosted, name, status):
    headers = {
        "Host": name,
        "Origin": f"http://{name}",
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    connection = http.client.HTTPConnection(urlsplit(hosted).netloc)
    connection.request("GET", "/_stcore/stream", headers=headers)
    assert connection.getresponse().status == status
    connection.close()
