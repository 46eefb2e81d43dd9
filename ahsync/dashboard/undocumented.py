"""All that the dashboard takes from Streamlit beyond its documented interface.

Streamlit has no public way to do any of this, and any release may break it. So its version is
capped in pyproject.toml, and each item has a browser test that fails once it stops working:

    which tabs are open        tests/dashboard/test_attendance.py
    the history and the style  tests/dashboard/test_browser_undocumented.py
    an edit before a link      tests/dashboard/test_browser_keeping.py
    runner.postScriptGC        tests/dashboard/test_browser_starting.py

The last is a hidden option that can only be set in .streamlit/config.toml. It keeps Streamlit from
a full garbage collection after every click, which would hold up all visitors.

Style that needs only our own classes, or the public `st-key-` ones, belongs in widgets/style.css.
"""

from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx


def this_tab() -> str | None:
    """The id of the browser tab for which the page is being drawn."""
    context = get_script_run_ctx()
    return context.session_id if context else None


def is_open(tab: str) -> bool:
    """Streamlit's public caches tell when a tab's connection drops, but not when it is back."""
    return runtime.exists() and runtime.get_instance().is_active_session(tab)


# Each change of `st.query_params` adds an entry to the browser's history, so Back would walk
# through every move of a slider. Widgets with `bind="query-params"` add none, but they cannot name
# a stored scenario, and they drop a bad value without a word.
ONE_HISTORY_ENTRY_A_PAGE = """
history.pushState = (state, title, url) => {
  const stays = new URL(url, location.href).pathname === location.pathname;
  History.prototype[stays ? "replaceState" : "pushState"].call(history, state, title, url);
};
"""

# A sheet sends its edit a moment after its cell is left. If the click that leaves it also changes
# the page, the sheet can be gone by then. So that click is held back, and then made again.
EDITS_BEFORE_LINKS = """
if (!("holdLinksUntil" in window)) {
  window.holdLinksUntil = 0;
  addEventListener("pointerdown", () => {
    if (document.querySelector("#portal :is(textarea, input)")) {
      window.holdLinksUntil = performance.now() + 600;
    }
  }, true);
  addEventListener("click", (event) => {
    const link = event.target.closest("a[href]");
    if (link && event.isTrusted && window.holdLinksUntil > event.timeStamp) {
      event.preventDefault();
      event.stopPropagation();
      setTimeout(() => link.click(), 600);
    }
  }, true);
}
"""

SCRIPT = ONE_HISTORY_ENTRY_A_PAGE + EDITS_BEFORE_LINKS

STYLE = """
/* All that follows the mark of an outdated result is dimmed, and cannot be downloaded. */
[data-testid="stLayoutWrapper"]:has(.outdated) ~ * {
  opacity: 0.55;

  /* Streamlit dims what it is about to draw again. Once is enough. */
  & [data-stale="true"] {
    opacity: 1;
  }

  & [class*="st-key-download_"],
  & .modebar-container,
  & .st-key-keeping {
    visibility: hidden;
  }
}

/* The mark floats, so that it shows wherever the visitor has scrolled to, and moves nothing. */
[data-testid="stElementContainer"]:has(.outdated) {
  position: fixed;
  inset: auto 1rem 1rem auto;
  z-index: 1000;
  width: fit-content;
  max-width: min(44rem, 100vw - 2rem);
}

/* A container that only holds a place for what may come takes no room until then. */
[data-testid="stLayoutWrapper"]:has(> * > :only-child > [data-testid="stEmpty"]) {
  display: none;
}

/* On a narrow page, tabs go on in a second row, and charts stand below each other. */
[role="tablist"] {
  flex-wrap: wrap;
  row-gap: 0;
}

[data-testid="stColumn"]:has([data-testid="stPlotlyChart"]) {
  min-width: min(20rem, 100%);
}

/* On a phone, the buttons of the three plans have no room for their icons. */
@media (width < 640px) {
  .st-key-plans button span:has(> [data-testid="stIconMaterial"]) {
    display: none;
  }
}

/* Streamlit dims captions to less than a contrast of 4.5 to 1. */
[data-testid="stCaptionContainer"] {
  opacity: 0.8;
}

/* On a dark page, no blue is both light enough as text and dark enough behind white. */
button[kind^="primary"]:enabled,
[data-testid="stMultiSelect"] [data-tag] {
  color: light-dark(white, #10151c) !important;
}
"""
