"""A real server, and a visitor who drives it in Chromium. Every step waits on a condition."""

import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import Error, expect

from ahsync.storage.case.folder import case_files

PATIENCE_MS = 90_000
CLICK_MS = 5_000
HOST = "127.0.0.1"


@contextmanager
def serving(folder):
    """`ahsync app` as a shared server. Yields its address."""
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    command = [sys.executable, "-m", "ahsync", "app", "--port", str(port), "--shared"]
    environment = os.environ | {"AHSYNC_DATA_DIR": str(folder / "data"), "AHSYNC_WORKERS": "2"}
    log = folder / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        while not _listens(port):
            assert server.poll() is None, log.read_text()
            time.sleep(0.1)
        yield f"http://{HOST}:{port}"
    finally:
        server.terminate()
        server.wait()
    assert "Traceback" not in log.read_text(), log.read_text()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


class Visitor:
    """A browser context of its own: no cookie and no storage in common with any other."""

    def __init__(self, browser, address):
        self.address, self.requests = address, []
        self.context = browser.new_context(viewport={"width": 1280, "height": 900})
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.page = self.context.new_page()
        self.main = self.page.get_by_test_id("stMain")

    def strays(self):
        """Requests to another host, or for the images that the awkward names would show."""
        parts = (urlsplit(url) for url in self.requests if url.startswith("http"))
        return [p.geturl() for p in parts if p.hostname != HOST or p.path in ("/x", "/b")]

    def open(self, path):
        self.page.goto(path if "://" in path else self.address + path)
        expect(self.main.get_by_role("heading", level=1)).to_be_visible()
        self.settle()

    def go(self, title):
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
        expect(self.page).to_have_title(f"{title} · ahsync")
        self.settle()

    def settle(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def sees(self, text):
        # A table keeps hidden copies of its cells, which may come before the text on show.
        expect(self.main.get_by_text(text).filter(visible=True).first).to_be_visible()

    def figure(self, name):
        return self.page.locator(f".st-key-figure_{name}").get_by_test_id("stMetricValue")

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()

    def slider(self, name):
        return self.page.locator(f".st-key-sidebar_{name}").get_by_role("slider").first

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label)
        box.click()
        box.fill(option)  # typing opens the list again, if scrolling has closed it
        self.page.get_by_role("option", name=option).click()

    def click_mark(self, chart, place, box, option):
        """Click a chart's mark, which chooses this option. A chart being redrawn misses clicks."""
        mark = self.page.locator(f".st-key-chart_{chart} .scatterlayer .point").nth(place)
        chosen = self.page.get_by_role("combobox", name=box)
        for clicks_left in reversed(range(PATIENCE_MS // CLICK_MS)):
            try:
                mark.click(force=True, timeout=CLICK_MS)  # Plotly lays a sheet over its marks
                expect(chosen).to_have_value(re.compile(re.escape(option)), timeout=CLICK_MS)
                break
            except (AssertionError, Error):
                if not clicks_left:
                    raise

    def upload(self, files):
        chosen = [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()]
        # The uploaders of other tabs may be drawn first, and they take one file each.
        self.main.locator("input[type=file][multiple]").first.set_input_files(chosen)

    def load(self, case):
        self.open("/data")
        self.upload(case_files(case))
        self.sees(f"Loaded {case.name}")

    def save(self, name):
        self.go("Scenarios")
        self.main.get_by_role("textbox", name="Name").fill(name)
        self.main.get_by_test_id("stFormSubmitButton").get_by_role("button").first.click()
        self.sees(f"Saved as {name}")

    def download(self, label, place=0):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).nth(place).click()
        return started.value.path().read_bytes()
