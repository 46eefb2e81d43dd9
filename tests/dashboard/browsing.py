"""A real server, and a visitor who drives it in Chromium. Every step waits on a condition."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, nullcontext, suppress
from urllib.parse import urlsplit

from playwright.sync_api import Error, expect, sync_playwright

from ahsync.storage.case.writer import case_files

PATIENCE_MS = 90_000
CLICK_MS = 5_000
HOST = "127.0.0.1"
LAPTOP = {"width": 1280, "height": 900}
# The example in the formulation as printed: it runs until it is cancelled.
ENDLESS = "/solve?formulation=paper&time_limit=600"
# The headless shell is the same engine without a window's own interface, and so much lighter.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser")
CHROMIUM = next(filter(None, map(shutil.which, _BROWSERS)), None)
SHARED_APP = (sys.executable, "-m", "ahsync", "app", "--shared", "--port")


@contextmanager
def chromium(*flags):
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", *flags])


@contextmanager
def serving(folder, command=SHARED_APP):
    """Start a server by a command that lacks only its port. Yields its address."""
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    environment = os.environ | {"AHSYNC_DATA_DIR": str(folder / "data"), "AHSYNC_WORKERS": "2"}
    log = folder / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, str(port)], cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        while not _listens(port):
            assert server.poll() is None, log.read_text()
            time.sleep(0.1)
        yield f"http://{HOST}:{port}"
        served = log.read_text()
    finally:
        server.terminate()
        try:
            server.wait(PATIENCE_MS / 1000)
        finally:
            server.kill()  # one that does not stop fails its test, and must not hang the run
    assert "Traceback" not in served, served
    # Streamlit itself may trip over a socket that closes just as it stops.
    stopped = log.read_text().removeprefix(served)
    is_a_late_socket = stopped.count("Traceback") == stopped.count(".WebSocketDisconnected: ")
    assert is_a_late_socket, stopped


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def _attempts():
    """Each swallows its failure, but for the last."""
    return [*[suppress(AssertionError, Error)] * (PATIENCE_MS // CLICK_MS), nullcontext()]


def new_tab(browser, **look):
    """In a browser context of its own: no cookie and no storage in common with any other."""
    context = browser.new_context(viewport=LAPTOP, **look)
    context.set_default_timeout(PATIENCE_MS)
    return context.new_page()


class Visitor:
    """Somebody who comes to a tab with no cookie and no storage, and may `leave` it so."""

    def __init__(
        self, tab, address, watched=True, viewport=LAPTOP, color_scheme="light", headers=None
    ):
        self.address, self.requests, self.downloaded = address, [], []
        self.page, self.context = tab, tab.context
        self.main = tab.get_by_test_id("stMain")
        tab.set_viewport_size(viewport)
        tab.emulate_media(color_scheme=color_scheme)
        self.context.set_extra_http_headers(headers or {})
        if watched:
            self.context.on("request", self._note)

    def _note(self, request):
        self.requests.append(request.url)

    def leave(self):
        """Returns the tab, with nothing left of this visit but the browser's compiled scripts."""
        if self.page.url.startswith("http"):
            self.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.page.goto("about:blank")
        self.context.clear_cookies()
        self.context.set_offline(False)
        self.context.remove_listener("request", self._note)
        return self.page

    def strays(self):
        """Requests to another host, or for the images that the awkward names would show."""
        parts = (urlsplit(url) for url in self.requests if url.startswith("http"))
        return [p.geturl() for p in parts if p.hostname != HOST or p.path in ("/x", "/b")]

    def open(self, path):
        self.page.goto(path if "://" in path else self.address + path)
        expect(self.main.get_by_role("heading", level=1)).to_be_visible()
        self.settle()

    def go(self, title):
        """Streamlit drops a change of page in the same instant as a field's new value."""
        link = self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first
        for attempt in _attempts():
            with attempt:
                link.click(delay=50)
                expect(self.page).to_have_title(f"{title} · ahsync", timeout=CLICK_MS)
                self.settle()
                # The old page's last value can arrive late, and bring that page back.
                name = "Trains that meet flights" if title == "Overview" else title
                expect(self.main.get_by_role("heading", level=1)).to_have_text(
                    name, timeout=CLICK_MS
                )
                break

    def settle(self):
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def sees(self, text):
        # A table keeps hidden copies of its cells, which may come before the text on show.
        expect(self.main.get_by_text(text).filter(visible=True).first).to_be_visible()

    def figure(self, name):
        return self.page.locator(f".st-key-figure_{name}").get_by_test_id("stMetricValue")

    def counts(self, synchronizations):
        """Today's connections, or those of the chosen plan."""
        shown = self.figure("synchronizations").or_(self.main.locator(".glance .chosen"))
        expect(shown.first).to_have_text(re.compile(rf"^{synchronizations}( \(|$)"))

    def choose_plan(self, name):
        button = self.page.locator(f".st-key-plan_{name} button:visible")
        button.click()
        expect(button).to_have_attribute("kind", "primary")

    def press(self, label):
        self.page.get_by_role("button", name=label).first.click()

    def slider(self, name):
        return self.page.locator(f".st-key-sidebar_{name}").get_by_role("slider").first

    def drag(self, name, value):
        """Take a slider by its thumb, and let go at this value."""
        thumb = self.slider(name)
        box = thumb.locator("..").locator("..").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        for _ in range(50):
            if not (short := value - float(thumb.input_value())):
                break
            self.page.mouse.move(x := x + 3 * short, y)
        self.page.mouse.up()

    def tab(self, name):
        tab = self.main.get_by_role("tab", name=name)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")

    def choose(self, label, option):
        box = self.page.get_by_role("combobox", name=label)
        for attempt in _attempts():  # scrolling closes the list
            with attempt:
                box.click()
                box.fill(option)
                self.page.get_by_role("option", name=option).first.click(timeout=CLICK_MS)
                break

    def click_mark(self, chart, place, box, option):
        """Click a chart's mark, which chooses this option. A chart being redrawn misses clicks."""
        mark = self.page.locator(f".st-key-chart_{chart} .scatterlayer .point").nth(place)
        chosen = self.page.get_by_role("combobox", name=box)
        for attempt in _attempts():
            with attempt:
                mark.click(force=True, timeout=CLICK_MS)  # Plotly lays a sheet over its marks
                expect(chosen).to_have_value(re.compile(re.escape(option)), timeout=CLICK_MS)
                break

    def upload(self, files):
        chosen = [{"name": n, "mimeType": "text/plain", "buffer": b} for n, b in files.items()]
        self.main.locator("input[type=file][multiple]").first.set_input_files(chosen)

    def load(self, case, query=""):
        self.open(f"/data{query}")
        self.upload(case_files(case))
        self.sees(f"Loaded {case.name}")

    def solve(self, case, query=""):
        self.load(case, query)
        self.press("Go on to solve it")
        self.sees("Trains moved")
        expect(self.main.get_by_text("Solving…")).to_have_count(0)
        self.settle()
        return self

    def save(self, name, outcome=None):
        self.go("Scenarios")
        self.main.get_by_role("textbox", name="Name").fill(name)
        self.page.locator(".st-key-save").get_by_role("button").click()
        self.sees(outcome or f"Saved as {name}")

    def link(self):
        """That of the oldest saved scenario."""
        self.main.get_by_role("button", name="Share").last.click()
        return self.page.locator("code:visible").inner_text()

    def click_row(self, row, x=80):
        """In the open sheet. Its left edge selects the row, and the row after the last adds one."""
        self.settle()
        sheet = self.main.locator("[class*=st-key-sheet_] .dvn-scroller")
        sheet.click(position={"x": x, "y": 35 * (row + 1) + 17})

    def type_in_cell(self, row, column, text):
        """The cell is left open."""
        self.click_row(row)
        cell = self.main.locator("[class*=st-key-sheet_] td[aria-selected=true]")
        expect(cell).to_have_id(re.compile(f"-{row}$"))
        first = int(cell.get_attribute("aria-colindex"))
        for step in range(1, column + 1):
            self.page.keyboard.press("ArrowRight")
            expect(cell).to_have_attribute("aria-colindex", str(first + step))
        self.page.keyboard.press("Enter")
        self.page.locator("#portal").locator("textarea, input").first.fill(text)

    def has_cell(self, text):
        """A table draws on a canvas, and keeps hidden copies of its cells for screen readers."""
        expect(self.main.locator("td").filter(has_text=text).first).to_be_attached()

    def download(self, label, place=0):
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=label).nth(place).click()
        self.downloaded.append(started.value.suggested_filename)
        return started.value.path().read_bytes()
