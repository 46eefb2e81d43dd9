"""Judging a timetable that was made elsewhere, such as next year's, against today's."""

from functools import partial

import streamlit as st

from ahsync.analysis.comparison import Comparison
from ahsync.analysis.connections import direction_of
from ahsync.completion.draft import compare
from ahsync.dashboard.state.workspace import Workspace
from ahsync.dashboard.widgets import elements, train_diagram
from ahsync.dashboard.widgets.text import plain, problems_shown
from ahsync.exchange.drafts import read_draft_files
from ahsync.reports import railway_tables, result_tables, rules, verdict, words


def judge(workspace: Workspace) -> None:
    elements.section(
        "Judge a draft",
        "A timetable made elsewhere is compared with the loaded one, under the chosen rules. "
        "Nothing is solved, and the loaded case stays.",
    )
    key = f"draft_{st.session_state.setdefault('draft_uploads', 0)}"
    st.file_uploader(
        "The draft: a table of trains, a GTFS feed, a case's files, or their zip",
        accept_multiple_files=True,
        key=key,
        on_change=_keep,
        args=(workspace, key),
        max_upload_size=200,
    )
    if not workspace.draft_files:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(f"Draft: {', '.join(workspace.draft_files)}"))
        st.button("Put it away", on_click=partial(setattr, workspace, "draft_files", {}))
    elements.name_plan("draft")
    with problems_shown("The draft cannot be read"):
        _judgement(_compared(workspace))


def _keep(workspace: Workspace, key: str) -> None:
    """An uploader forgets its files on another page."""
    if files := st.session_state[key]:
        workspace.draft_files = {file.name: file.getvalue() for file in files}
        st.session_state.draft_uploads += 1  # empties the uploader


def _compared(workspace: Workspace) -> Comparison:
    def read() -> Comparison:
        with st.spinner("Reading the draft"):
            draft = read_draft_files(workspace.draft_files, workspace.case)
            return compare(workspace.case, draft, workspace.parameters)

    return workspace.derived("draft", read, workspace.draft_files)


def _judgement(judged: Comparison) -> None:
    elements.statement(verdict.headline(judged))
    with st.container():  # always there, so that what follows keeps its place
        elements.caveats(verdict.caveats(judged))
    if judged.faults or not judged.cost.operable:
        st.error(plain(f"{rules.why_it_cannot_be_run(judged)} {rules.broken(judged)}"))
    else:
        st.success(plain(f"{rules.broken(judged)} {rules.todays_conflicts(judged)}"))
    interchange = elements.choose_interchange(judged.plan, judged.parameters)
    direction = direction_of(interchange.arriving)
    elements.what_the_statement_counts(judged, direction)
    elements.figures(words.GAINS, direction, judged.after, judged.before, "draft")
    elements.sentences(
        {title: lines for title, lines in verdict.details(judged).items() if title != "Rules"}
    )

    def trains() -> None:
        elements.table(railway_tables.train_changes(judged), "None is added, dropped or renamed.")
        elements.table(railway_tables.moves(judged))

    def flights() -> None:
        elements.table(result_tables.flight_changes(judged, direction), of=direction)
        connections = result_tables.connections(judged, direction)
        elements.table(connections, "No connection changes.", direction)

    def diagram() -> None:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            train = train_diagram.choose_train(judged)
            heading = train_diagram.choose_heading(judged.plan)
        train_diagram.draw(judged, interchange, train, heading)

    views = {
        "Broken rules": lambda: elements.table(railway_tables.faults(judged)),
        "Changed trains": trains,
        "Flights and connections": flights,
        "Cities": lambda: elements.table(result_tables.city_changes(judged)),
        "Diagram": diagram,
    }
    elements.tabs("draft", views)
