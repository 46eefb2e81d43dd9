"""The pieces that pages are made of: headings, figures, charts and tables."""

import html
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import plotly.graph_objects as go
import polars as pl
import streamlit as st

from ahsync.analysis.connections import Interchange, direction_of, interchanges
from ahsync.analysis.figures import Figures
from ahsync.analysis.recount import Recount
from ahsync.charts import style
from ahsync.dashboard.widgets.text import bullets, plain
from ahsync.domain.case import Case
from ahsync.domain.parameters import Parameters
from ahsync.reports import summary, words
from ahsync.reports.table import Table

_ROW_PIXELS = 33
_MOST_ROWS = 10
_USUAL_COLUMN, _WIDEST_COLUMN = 150, 520
_MANY_COLUMNS = 8
_KEY_FIGURES = ("Hours saved",)


def section(title: str, note: str | None = None) -> None:
    with st.container(gap=None):
        st.header(title, anchor=False)
        if note:
            st.caption(note)


def statement(text: str) -> None:
    """The sentence that a page or a tab leads with."""
    st.header(plain(text), anchor=False)


def caveats(sentences: Sequence[str]) -> None:
    """What the reader must know of a statement, if anything, on one line."""
    if sentences:
        st.markdown(f":orange[:material/warning:] {plain(' '.join(sentences))}", width="content")


def begin_page(title: str, synthetic: bool) -> None:
    """The page's downloads are named after this title."""
    st.session_state.update(download_title=(title, "", synthetic), outdated=False)


def name_plan(plan: str) -> None:
    """The downloads that follow are of this plan, and have it in their names."""
    title, _, synthetic = st.session_state.download_title
    st.session_state.download_title = title, plan, synthetic


@contextmanager
def downloads_named(title: str, synthetic: bool, plan: str = "") -> Iterator[None]:
    """For a part of the page that is about something else."""
    usual = st.session_state.get("download_title")
    st.session_state.download_title = title, plan, synthetic
    yield
    st.session_state.download_title = usual


def figures(
    names: Sequence[str],
    direction: str,
    after: Figures,
    before: Figures | None = None,
    key: str = "figure",
) -> None:
    """A row of cards, which wraps. With `before`, each shows its change, in green or in red."""
    row = st.container(horizontal=True)
    for name in names:
        measure, field = words.MEASURES[name], words.for_direction(name, direction)
        now, change = getattr(after, field), {}
        if before:
            was = getattr(before, field)
            change = _change(round(now - was, measure.digits), measure)
            change["delta_description"] = f"from {measure.write(was)}"
        with row.container(key=f"{key}_{name}"):
            st.metric(measure.title, measure.write(now), help=measure.help, border=True, **change)


def sentences(sections: Mapping[str, Sequence[str]]) -> None:
    for title, lines in sections.items():
        with st.container(gap=None):
            st.subheader(title, anchor=False)
            bullets(lines)


def _change(change: float, measure: words.Measure) -> dict[str, Any]:
    if not change:
        return {"delta": "same", "delta_color": "off", "delta_arrow": "off"}
    text = f"{change:+,.{measure.digits}f}"
    return {"delta": text, "delta_color": "normal" if measure.good > 0 else "inverse"}


def chart(title: str, figure: go.Figure, help: str | None = None, sets: str | None = None) -> None:
    """`sets` is the key of a select box. A click on a mark chooses its `customdata` there."""
    key = f"chart_{_slug(title)}"
    clicks: dict[str, Any] = {}
    if sets:
        clicks = {"on_select": partial(_clicked, key, sets), "selection_mode": "points"}
    with st.container(gap=None):
        st.subheader(plain(title), anchor=False, help=help)
        st.plotly_chart(figure, config=style.CONFIG, key=key, alt=title, **clicks)


def _clicked(chart: str, box: str) -> None:
    for point in st.session_state[chart].selection.points:
        if "customdata" in point:
            st.session_state[box] = html.unescape(point["customdata"])


def table(table: Table, empty: str = "None.", of: str = "", rows: int = _MOST_ROWS) -> None:
    """A titled table with its download. Before and after share a column only on the page.

    `of` is what was chosen for it, such as a train or a direction, and goes into the file's name.
    """
    with st.container(gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(table.title, anchor=False)
            if table.frame.height > rows:
                st.caption(words.counted(table.frame.height, "row"), width="content")
            if table.frame.height:
                name = _slug(f"{table.title} {of}")
                download("CSV", table.csv, f"{name}.csv", type="tertiary")
        if not table.frame.height:
            st.caption(empty)
            return
        shown = table.compact.shown
        st.dataframe(
            shown,
            height=_ROW_PIXELS * (min(table.frame.height, rows) + 1) + 2,
            row_height=_ROW_PIXELS,
            hide_index=True,
            column_order=_key_figures_first(shown.columns),
            column_config={column.name: _layout(column, shown.columns) for column in shown},
            placeholder="",
            alt=table.title,
        )


def _key_figures_first(names: list[str]) -> list[str]:
    """They follow the row's name, so that a narrow page does not cut them off."""
    return [names[0], *sorted(names[1:], key=lambda name: name not in _KEY_FIGURES)]


def _layout(column: pl.Series, names: list[str]) -> Any:
    """Headings are always on the left, so a number on the right would seem to be the next one's."""
    texts: list[str] = column.drop_nulls().to_list() if column.dtype == pl.String else []
    longest = max(texts, key=lambda text: len(text.encode()), default="")
    # Left to itself, the grid cuts long names and lists of cities short.
    pixels = sum(14 if not c.isascii() else 9 if c.isupper() else 6 for c in longest) + 20
    # Among many columns, long names would push the last one, or a reason, out of sight.
    is_prose = column.name == names[-1] or column.name.startswith("Why")
    is_crowded = len(names) >= _MANY_COLUMNS and not is_prose
    widest = _USUAL_COLUMN if is_crowded else _WIDEST_COLUMN
    width = min(pixels, widest) if pixels > _USUAL_COLUMN else None
    return st.column_config.Column(alignment="left", width=width)


def download(
    label: str, data: Callable[[], bytes | str], file_name: str, key: str = "", **look: Any
) -> None:
    """The file is made only when asked for."""
    title, plan, synthetic = st.session_state.download_title
    st.download_button(
        label,
        data,
        words.download_name(title, file_name, synthetic, plan),
        key=f"download_{key}{file_name}",
        on_click="ignore",
        icon=":material/download:",
        disabled=st.session_state.get("outdated", False),
        **look,
    )


def tabs(key: str, views: Mapping[str, Callable[[], None]]) -> None:
    """Only the open tab is drawn, and it is still open after a visit to another page."""
    if key not in st.session_state and f"last_{key}" in st.session_state:
        st.session_state[key] = st.session_state[f"last_{key}"]
    for tab, name in zip(st.tabs(list(views), key=key, on_change="rerun"), views, strict=True):
        if tab.open:
            st.session_state[f"last_{key}"] = name
            with tab:
                views[name]()


def choose_direction(case: Case, parameters: Parameters) -> str:
    """Departing or arriving flights. A case with only one kind is not asked."""
    first = summary.main_direction(case, parameters)
    if len(directions := words.directions_of(case)) == 1:
        return first
    return choose("Flights shown", directions, first, words.DIRECTIONS.__getitem__)


def choose_interchange(case: Case, parameters: Parameters) -> Interchange:
    """A direction, and a transfer station if it has several."""
    with st.container(horizontal=True):
        direction = choose_direction(case, parameters)
        every = interchanges(case, parameters)
        places = {p.station: p for p in every if direction_of(p.arriving) == direction}
        first = next(iter(places))
        if len(places) == 1:
            return places[first]
        chosen = choose("Transfer station shown", list(places), first, plain)
        st.caption("Figures count all transfer stations.", width="content")
        return places[chosen]


def what_the_statement_counts(result: Recount, direction: str) -> None:
    """The verdict is of the flights that are optimized for, whichever are shown below it."""
    counted = summary.counted_directions(result.plan, result.parameters)
    if counted != [direction]:
        flights = " and ".join(words.DIRECTIONS[way].split()[0].lower() for way in counted)
        st.caption(f"The verdict counts the connections of {flights} flights.")


def choose(label: str, options: list[str], first: str, write: Callable[[str], str]) -> str:
    chosen = st.segmented_control(
        label,
        options,
        default=first,
        required=True,
        format_func=write,
        key=f"{label} {first} {options}",
        label_visibility="collapsed",
        wrap=True,
        persist_state="session",
    )
    return chosen or first


def _slug(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower()).strip("-")
