"""How long a visitor waits, in Chromium: `python -m benchmarks.pages [CASE]`.

The browser's own clock times each wait, up to the first frame that shows what was waited for.
"""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

import ahsync
from ahsync.storage.examples import EXAMPLES
from tests.dashboard.browsing import HOST, SHARED_APP, Visitor, chromium, new_tab, serving

_REST_SECONDS = 3  # for the workers to start, and for the last page to be drawn to its end
_WINDOWS = (20, 26, 14, 22, 10, 28, 18, 24, 12, 16)
_FIGURE = "[data-stale=false] .glance .chosen"
_SHOWN = """
window.shown = (test) => new Promise((resolve) => {
  const look = () => test() ? resolve(performance.now()) : requestAnimationFrame(look);
  look();
});
window.there = (selector) => document.querySelector(selector);
window.first = {
  text: shown(() => there("h1")),
  figures: shown(() => there("[data-testid=stMetricValue]")?.checkVisibility()),
  chart: shown(() => there(".point")),
};
"""
_PARTS = ("text", "figures", "chart")
# What Streamlit and Plotly take by themselves.
_BARE_PAGE = """
import streamlit as st
st.title("Text")
st.metric("Figure", 1)
if "chart" in st.query_params:
    st.plotly_chart({"data": [{"y": [1], "mode": "markers"}]})
"""
_AFTER_LETTING_GO = """(figure) => {
  window.waited = new Promise((resolve) => addEventListener("pointerup", async (event) => {
    await shown(() => there(".outdated"));
    resolve(await shown(() => !there(".outdated") && there(figure)) - event.timeStamp);
  }, {once: true, capture: true}));
}"""
_AFTER_A_TICK = """(verdict) => {
  const was = there(verdict)?.innerText;
  window.waited = new Promise((resolve) => addEventListener("pointerup", async (event) => {
    resolve(await shown(() => there(verdict)?.innerText !== was) - event.timeStamp);
  }, {once: true, capture: true}));
}"""


def slider(case: str | Path, operable: bool = True, repeats: int = 5) -> float:
    """Seconds from letting go of the window's slider to the new figures, at a new width."""
    with chromium() as browser, _visitors(browser) as visitor:
        planner = visitor().solve(_read(case), f"?operable={operable}")
        waits = []
        for window in _WINDOWS[:repeats]:
            time.sleep(_REST_SECONDS)
            planner.page.evaluate(_AFTER_LETTING_GO, _FIGURE)
            planner.drag("window", window)
            waits.append(planner.page.evaluate("waited") / 1000)
    return median(waits)


def tick(case: str | Path, repeats: int = 5) -> float:
    """Seconds from ticking or unticking the best option to the package's new figures."""
    with chromium() as browser, _visitors(browser) as visitor:
        planner = visitor()
        planner.load(_read(case))
        planner.go("What to ask for")
        waits = []
        for _ in range(repeats):
            time.sleep(_REST_SECONDS)
            planner.page.evaluate(_AFTER_A_TICK, ".st-key-package strong")
            planner.page.locator(".st-key-option_1 label").click()
            waits.append(planner.page.evaluate("waited") / 1000)
    return median(waits)


def _read(case: str | Path) -> ahsync.Case:
    return ahsync.example_case(str(case)) if case in EXAMPLES else ahsync.read_case(case)


def first_page(repeats: int = 7) -> dict[str, tuple[float, float]]:
    """Seconds from the address to each part, with nothing cached: ours, and a bare page's."""
    with TemporaryDirectory() as folder:
        script = Path(folder, "bare.py")
        script.write_text(_BARE_PAGE)
        quiet = ("--server.headless=true", "--browser.gatherUsageStats=false")
        run = ("-m", "streamlit", "run", script, *quiet, f"--server.address={HOST}")
        with (
            chromium() as browser,
            _visitors(browser) as ours,
            _visitors(browser, (sys.executable, *run, "--server.port")) as bare,
        ):
            rounds = [
                _waits(ours(), "", _PARTS)
                + _waits(bare(), "", _PARTS[:2])  # alone, or Plotly's start would hold them up
                + _waits(bare(), "?chart", _PARTS[2:])
                for _ in range(repeats)
            ]
    medians = [median(each) for each in zip(*rounds, strict=True)]
    return dict(zip(_PARTS, zip(medians[:3], medians[3:], strict=True), strict=True))


def _waits(guest: Visitor, query: str, parts: Sequence[str]) -> list[float]:
    time.sleep(_REST_SECONDS)
    guest.page.goto(guest.address + query, wait_until="commit")
    seconds = [guest.page.evaluate(f"first.{part}") / 1000 for part in parts]
    guest.context.close()
    return seconds


@contextmanager
def _visitors(
    browser: Browser, command: Sequence[str | Path] = SHARED_APP
) -> Iterator[Callable[[], Visitor]]:
    with TemporaryDirectory() as folder, serving(Path(folder), command) as address:

        def visitor() -> Visitor:
            made = Visitor(new_tab(browser), address, watched=False)
            made.context.add_init_script(_SHOWN)
            return made

        yield visitor


if __name__ == "__main__":
    print("First page (s):", first_page())
    print("Slider (s):", slider(sys.argv[1] if sys.argv[1:] else "two-way"))
