"""How long a visitor waits, in Chromium: `python -m benchmarks.pages [CASE]`.

The browser's own clock times each wait, up to the first frame that shows what was waited for.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import ahsync
from ahsync.storage.examples import EXAMPLES
from tests.dashboard.browsing import Visitor, chromium, serving

_REST_SECONDS = 3  # for the workers to start, and for the last page to be drawn to its end
_WINDOWS = (20, 26, 14, 22, 10, 28, 18, 24, 12, 16)
_FIGURE = ".st-key-figure_max_shift [data-stale=false] [data-testid=stMetricValue]"
_SHOWN = """
window.shown = (test) => new Promise((resolve) => {
  const look = () => test() ? resolve(performance.now()) : requestAnimationFrame(look);
  look();
});
window.there = (selector) => document.querySelector(selector);
window.firstPage = Promise.all([
  shown(() => there("h1")),
  shown(() => there("[data-testid=stMetricValue]")?.checkVisibility()),
  shown(() => there(".scatterlayer .point")),
]);
"""
_AFTER_LETTING_GO = """(figure) => {
  window.waited = new Promise((resolve) => addEventListener("pointerup", async (event) => {
    await shown(() => there(".outdated"));
    resolve(await shown(() => !there(".outdated") && there(figure)) - event.timeStamp);
  }, {once: true, capture: true}));
}"""


def slider(case: str | Path, operable: bool = True, repeats: int = 5) -> float:
    """Seconds from letting go of the window's slider to the new figures, at a new width."""
    data = ahsync.example_case(str(case)) if case in EXAMPLES else ahsync.read_case(case)
    with _visitors() as visitor:
        planner = visitor().solve(data, f"?operable={operable}")
        waits = []
        for window in _WINDOWS[:repeats]:
            time.sleep(_REST_SECONDS)
            planner.page.evaluate(_AFTER_LETTING_GO, _FIGURE)
            planner.drag("window", window)
            waits.append(planner.page.evaluate("waited") / 1000)
    return median(waits)


def first_page(repeats: int = 5) -> dict[str, float]:
    """Seconds from the address to the example's text, figures and chart, with nothing cached."""
    with _visitors() as visitor:
        waits = []
        for _ in range(repeats):
            guest = visitor()
            time.sleep(_REST_SECONDS)
            guest.page.goto(guest.address, wait_until="commit")
            waits.append(guest.page.evaluate("firstPage"))
            guest.context.close()
    medians = (median(each) / 1000 for each in zip(*waits, strict=True))
    return dict(zip(("text", "figures", "chart"), medians, strict=True))


@contextmanager
def _visitors() -> Iterator[Callable[[], Visitor]]:
    with TemporaryDirectory() as folder, serving(Path(folder)) as address, chromium() as browser:

        def visitor() -> Visitor:
            made = Visitor(browser, address, watched=False)
            made.context.add_init_script(_SHOWN)
            return made

        yield visitor


if __name__ == "__main__":
    print("First page (s):", first_page())
    print("Slider (s):", slider(sys.argv[1] if sys.argv[1:] else "two-way"))
